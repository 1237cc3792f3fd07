//! Holds every query to a matcher that tries all splits, over all short texts.

use fastrand::Rng;

use super::*;

const LETTERS: [char; 3] = ['a', 'b', 'é'];
const LONGEST: usize = 5;

#[derive(Debug)]
enum Plain {
    Text(String),
    NoneOf(char),
    Concat(Box<Plain>, Box<Plain>),
    Union(Box<Plain>, Box<Plain>),
    Both(Box<Plain>, Box<Plain>),
    Without(Box<Plain>, Box<Plain>),
    Repeat(Box<Plain>, u32, Option<u32>),
}

fn splits(text: &str) -> impl Iterator<Item = (&str, &str)> {
    (0..=text.len()).filter_map(|cut| text.split_at_checked(cut))
}

impl Plain {
    fn random(rng: &mut Rng, depth: u32) -> Self {
        let kind = rng.u8(..if depth == 0 { 3 } else { 11 });
        let letter = |rng: &mut Rng| LETTERS[rng.usize(..LETTERS.len())];
        let (min, extra) = (rng.u32(..3), rng.u32(..4));
        let mut part = || Box::new(Self::random(rng, depth - 1));
        match kind {
            0 | 1 => Self::Text((0..rng.u8(..3)).map(|_| letter(rng)).collect()),
            2 => Self::NoneOf(letter(rng)),
            3 | 4 => Self::Concat(part(), part()),
            5 | 6 => Self::Union(part(), part()),
            7 => Self::Both(part(), part()),
            8 => Self::Without(part(), part()),
            _ => Self::Repeat(part(), min, (extra < 2).then_some(min + extra)),
        }
    }

    fn matches(&self, text: &str) -> bool {
        match self {
            Self::Text(only) => text == only,
            Self::NoneOf(c) => text.chars().count() == 1 && !text.starts_with(*c),
            Self::Concat(left, right) => {
                splits(text).any(|(x, y)| left.matches(x) && right.matches(y))
            }
            Self::Union(left, right) => left.matches(text) || right.matches(text),
            Self::Both(left, right) => left.matches(text) && right.matches(text),
            Self::Without(left, right) => left.matches(text) && !right.matches(text),
            Self::Repeat(body, min, max) => body.rounds(text, *min, *max),
        }
    }

    fn rounds(&self, text: &str, min: u32, max: Option<u32>) -> bool {
        if text.is_empty() {
            return min == 0 || self.matches("");
        }
        max != Some(0)
            && splits(text).skip(1).any(|(first, rest)| {
                self.matches(first)
                    && self.rounds(rest, min.saturating_sub(1), max.map(|max| max - 1))
            })
    }

    fn build(&self, regexes: &mut Regexes) -> Regex {
        let mut binary =
            |left: &Self, right: &Self, join: fn(&mut Regexes, Regex, Regex) -> Regex| {
                let (left, right) = (left.build(regexes), right.build(regexes));
                join(regexes, left, right)
            };
        match self {
            Self::Concat(left, right) => binary(left, right, Regexes::concat),
            Self::Union(left, right) => binary(left, right, Regexes::union),
            Self::Both(left, right) => binary(left, right, Regexes::intersection),
            Self::Without(left, right) => binary(left, right, Regexes::difference),
            Self::Text(text) => regexes.literal(text),
            Self::NoneOf(c) => {
                let others = LETTERS.into_iter().filter(|other| other != c);
                regexes.class(CharSet::from_ranges(others.map(|other| (other, other))))
            }
            Self::Repeat(body, min, max) => {
                let body = body.build(regexes);
                regexes.repeat(body, *min, *max)
            }
        }
    }
}

/// Every text up to [`LONGEST`] letters, shortest first.
fn short_texts() -> Vec<String> {
    let mut texts = vec![String::new()];
    let mut next = 0;
    while texts[next].chars().count() < LONGEST {
        texts.extend(LETTERS.map(|c| format!("{}{c}", texts[next])));
        next += 1;
    }
    texts
}

/// Checks that `witness` has the property, and is as short as any text that has it.
fn assert_shortest(
    witness: Option<&str>,
    texts: &[String],
    holds: impl Fn(&str) -> bool,
    case: &str,
) {
    assert!(
        witness.is_none_or(&holds),
        "{witness:?} is no witness: {case}"
    );
    let length = |text: &str| text.chars().count();
    let shortest = texts
        .iter()
        .find(|text| holds(text))
        .map(|text| length(text));
    assert_eq!(
        witness.map(length).filter(|&length| length <= LONGEST),
        shortest,
        "{case}"
    );
}

#[test]
fn queries_agree_with_trying_every_text() {
    let texts = short_texts();
    let regexes = &mut Regexes::default();
    let mut ambiguous = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let (x, y) = (Plain::random(rng, 3), Plain::random(rng, 2));
        let (left, right) = (x.build(regexes), y.build(regexes));
        let case = &format!("seed {seed}: {x:?} and {y:?}");

        let dfa = regexes.dfa(left).unwrap();
        for text in &texts {
            assert_eq!(
                regexes.matches(left, text).unwrap(),
                x.matches(text),
                "{text:?}, {case}"
            );
            assert_eq!(dfa.matches(text), x.matches(text), "{text:?}, {case}");
        }
        assert_shortest(
            regexes.example(left).unwrap().as_deref(),
            &texts,
            |t| x.matches(t),
            case,
        );
        let common = regexes.common_text(left, right).unwrap();
        assert_shortest(
            common.as_deref(),
            &texts,
            |t| x.matches(t) && y.matches(t),
            case,
        );
        let different = regexes.distinguishing_text(left, right).unwrap();
        assert_shortest(
            different.as_deref(),
            &texts,
            |t| x.matches(t) != y.matches(t),
            case,
        );

        let ambiguity = regexes.ambiguous_concat(left, right).unwrap();
        let fits = |(first, rest): &(&str, &str)| x.matches(first) && y.matches(rest);
        assert_shortest(
            ambiguity.as_ref().map(|a| &*a.text),
            &texts,
            |t| splits(t).filter(fits).count() > 1,
            case,
        );
        if let Some(Ambiguity {
            text,
            first,
            second,
        }) = ambiguity
        {
            assert!(
                first < second && fits(&text.split_at(first)) && fits(&text.split_at(second)),
                "{case}"
            );
            ambiguous += 1;
        }

        let either = regexes.union(left, right);
        for text in &texts[..40] {
            let fitting = splits(text).filter(fits).map(|(first, _)| first.len());
            let cuts = regexes.cuts(left, right, text);
            assert_eq!(cuts, Ok(fitting.collect()), "{text:?}, {case}");
            let is_either = x.matches(text) || y.matches(text);
            assert_eq!(regexes.matches(either, text), Ok(is_either), "{case}");
        }

        let ambiguity = regexes.ambiguous_star(left).unwrap();
        let fits = |(first, rest): &(&str, &str)| x.matches(first) && x.rounds(rest, 0, None);
        let twice = |t: &str| x.matches("") || splits(t).filter(fits).count() > 1;
        assert_shortest(ambiguity.as_ref().map(|a| &*a.text), &texts, twice, case);
    }
    assert!(ambiguous > 50, "only {ambiguous} cases were ambiguous");
}

#[test]
fn what_plainly_splits_has_no_text_that_splits_in_two_ways() {
    let texts = short_texts();
    let mut cleared = 0;
    for seed in 0..12_000 {
        let (regexes, rng) = (&mut Regexes::default(), &mut Rng::with_seed(seed));
        let (x, y) = (Plain::random(rng, 4), Plain::random(rng, 2));
        let (left, right) = (x.build(regexes), y.build(regexes));
        let is_open = !regexes.summary(left).ends_before(regexes.summary(right));
        if is_open && regexes.plainly_splits(left, right) {
            cleared += 1;
            for text in &texts {
                let cuts = regexes.cuts(left, right, text).unwrap();
                assert!(cuts.len() < 2, "seed {seed}: {text:?} in {x:?} and {y:?}");
            }
        }
    }
    assert!(cleared > 500, "only {cleared} cases were cleared");
}

fn some_of(regexes: &mut Regexes, ranges: &[(char, char)]) -> Regex {
    regexes.class(CharSet::from_ranges(ranges.iter().copied()))
}

#[test]
fn the_representative_prefers_a_space_and_then_the_least_character() {
    let regexes = &mut Regexes::default();
    let blank = some_of(regexes, &[('\t', '\n'), (' ', ' ')]);
    let letter = some_of(regexes, &[('x', 'z'), ('b', 'd')]);
    let both = regexes.concat(blank, letter);
    let many = regexes.repeat(both, 1, None);
    assert_eq!(regexes.representative(many).unwrap().as_deref(), Some(" b"));
    assert_eq!(regexes.display(many), r#"([\t\n ] . [b-dx-z])+"#);
}

#[test]
fn a_complement_holds_every_other_scalar_value() {
    let all = CharSet::default().complement();
    assert_eq!(all, CharSet::from_ranges([('\0', char::MAX)]));
    assert_eq!(all.complement(), CharSet::default());
    assert_eq!(
        CharSet::single('é').complement().complement(),
        CharSet::single('é')
    );
}

#[test]
fn an_exploding_automaton_stops_at_the_budget() {
    let regexes = &mut Regexes::default();
    let either = some_of(regexes, &[('a', 'b')]);
    let (any, a, tail) = (
        regexes.star(either),
        regexes.literal("a"),
        regexes.repeat(either, 40, Some(40)),
    );
    let start = regexes.concat(any, a);
    let exploding = regexes.concat(start, tail);
    assert_eq!(regexes.dfa(exploding).unwrap_err(), TooComplex::States);
    let long = regexes.repeat(a, u32::MAX, None);
    assert_eq!(regexes.example(long), Err(TooComplex::States));
}

#[test]
fn a_parse_survives_its_table_being_thrown_away() {
    // Which "a" is the twentieth letter from the end is open until the end, and the sets of
    // candidates are too many to keep.
    let regexes = &mut Regexes::default();
    let either = some_of(regexes, &[('a', 'b')]);
    let parts = [
        regexes.repeat(either, 19, Some(19)),
        regexes.literal("a"),
        regexes.star(either),
    ];
    let mut grammar = Grammar::default();
    let start = parts.into_iter().fold(Grammar::ACCEPT, |next, part| {
        grammar.token(&Token::new(regexes.dfa(part).unwrap(), None), next)
    });
    let mut rng = Rng::with_seed(1);
    let mut text: String = (0..30_000)
        .map(|_| if rng.bool() { 'a' } else { 'b' })
        .collect();
    text.replace_range(29_980..29_981, "a");
    let tape = Parser::new(grammar, start)
        .parse(&text, 0..text.len())
        .unwrap();
    assert_eq!(*tape, [29_980_u32, 30_000].map(u32::to_le_bytes).concat());
}
