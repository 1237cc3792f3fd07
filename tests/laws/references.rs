//! Matching with references agrees with the sets of strings that its paper defines.

use std::collections::BTreeSet;

use fastrand::Rng;
use lensed::Program;

/// Languages are compared up to this length.
const LONGEST: usize = 4;

enum Expression {
    Letter(char),
    /// Counted from the outermost binder.
    Variable(usize),
    Concat(Box<[Self; 2]>),
    Union(Box<[Self; 2]>),
    Star(Box<Self>),
    Bind(Box<[Self; 2]>),
}

type Texts = BTreeSet<String>;

fn product(left: &Texts, right: &Texts) -> Texts {
    let all = left
        .iter()
        .flat_map(|a| right.iter().map(move |b| format!("{a}{b}")));
    all.filter(|text| text.len() <= LONGEST).collect()
}

impl Expression {
    fn random(rng: &mut Rng, depth: u32, scope: usize) -> Self {
        let choice = rng.u8(if depth == 0 { 0..3 } else { 2..9 });
        let mut part = |depth, scope| Self::random(rng, depth, scope);
        match choice {
            1 | 2 if scope > 0 => Self::Variable(rng.usize(..scope)),
            0..=2 => Self::Letter(rng.char('a'..='b')),
            3 | 4 => Self::Concat([part(depth - 1, scope), part(depth - 1, scope)].into()),
            5 => Self::Union([part(depth - 1, scope), part(depth - 1, scope)].into()),
            6 => Self::Star(part(depth - 1, scope).into()),
            _ => Self::binding(rng, depth - 1, scope),
        }
    }

    /// Its type always has a short text, so that cutting languages off loses no match.
    fn binding(rng: &mut Rng, depth: u32, scope: usize) -> Self {
        let texts = Self::Union([Self::Letter('b'), Self::random(rng, depth.min(2), scope)].into());
        Self::Bind([texts, Self::random(rng, depth, scope + 1)].into())
    }

    fn texts(&self, values: &[String]) -> Texts {
        match self {
            Self::Letter(letter) => [letter.to_string()].into(),
            Self::Variable(number) => [values[*number].clone()].into(),
            Self::Concat(parts) => product(&parts[0].texts(values), &parts[1].texts(values)),
            Self::Union(parts) => &parts[0].texts(values) | &parts[1].texts(values),
            Self::Star(body) => {
                let round = &body.texts(values) | &[String::new()].into();
                (1..LONGEST).fold(round.clone(), |rounds, _| product(&rounds, &round))
            }
            Self::Bind(parts) => {
                let with = |value| parts[1].texts(&[values, &[value]].concat());
                parts[0].texts(values).into_iter().flat_map(with).collect()
            }
        }
    }

    fn written(&self, scope: usize) -> String {
        let both = |parts: &[Self; 2], operator| {
            format!(
                "({} {operator} {})",
                parts[0].written(scope),
                parts[1].written(scope)
            )
        };
        match self {
            Self::Letter(letter) => format!("[{letter}]"),
            Self::Variable(number) => format!("x{number}"),
            Self::Concat(parts) => both(parts, '.'),
            Self::Union(parts) => both(parts, '|'),
            Self::Star(body) => format!("({}* )", body.written(scope)),
            Self::Bind(parts) => {
                format!(
                    "(bind x{scope} : {} in {})",
                    parts[0].written(scope),
                    parts[1].written(scope + 1)
                )
            }
        }
    }
}

#[test]
fn matching_agrees_with_the_denotation() {
    let letters = Expression::Union([Expression::Letter('a'), Expression::Letter('b')].into());
    let all = Expression::Star(letters.into()).texts(&[]);
    let rng = &mut Rng::with_seed(1);
    let expressions: Vec<_> = (0..600).map(|_| Expression::binding(rng, 3, 0)).collect();

    let list: Vec<_> = all.iter().map(|text| format!("{text:?}")).collect();
    let mut program = format!(
        r#"module Random = let matched (r : regexp) = ins (List.fold_left{{string}}{{string}}
           (fun (so_far : string) (text : string) -> so_far . (match matches r text with true -> text . "," | _ -> ""))
           "" #{{string}}[{}])"#,
        list.join("; ")
    );
    for (number, expression) in expressions.iter().enumerate() {
        program += &format!("\nlet r{number} = matched {}", expression.written(0));
    }
    let program = Program::from_source("random.boom", &program).unwrap();
    for (number, expression) in expressions.iter().enumerate() {
        let expected: String = expression
            .texts(&[])
            .iter()
            .map(|text| format!("{text},"))
            .collect();
        let actual = program
            .lens(Some(&format!("r{number}")))
            .unwrap()
            .get("")
            .unwrap();
        assert_eq!(actual, expected, "{}", expression.written(0));
    }
}
