//! Makes up a bijection, keeps only its two formats and a few of its pairs, and searches for it.

use fastrand::Rng;
use lensed::Program;

use crate::Folder;

/// The source's and the view's.
type Both = [String; 2];

enum Model {
    /// A run of the letters from the first on, which shows as those from the second on.
    Field([char; 2]),
    /// Parts in the source's order, the view's order of them, and a mark after each.
    Row(Vec<Model>, Vec<usize>, Vec<Both>),
    /// Branches with a mark before each, and the view's order of them.
    Choice(Vec<Model>, Vec<usize>, Vec<Both>),
    List(Box<Model>, Both),
}

/// Every mark is new, which keeps the formats unambiguous.
fn mark(count: &mut u32) -> Both {
    *count += 1;
    [format!("<{count}>"), format!("[{count}]")]
}

fn random(rng: &mut Rng, depth: u32, marks: &mut u32) -> Model {
    let kind = if depth == 0 { 0 } else { rng.u8(..6) };
    if kind == 0 {
        return Model::Field([['a', 'a'], ['a', 'a'], ['p', 'p'], ['a', 'K']][rng.usize(..4)]);
    }
    if kind == 1 {
        return Model::List(Box::new(random(rng, depth - 1, marks)), mark(marks));
    }
    let parts: Vec<_> = (0..rng.usize(2..5))
        .map(|_| random(rng, depth - 1, marks))
        .collect();
    let mut order: Vec<_> = (0..parts.len()).collect();
    rng.shuffle(&mut order);
    let marks = order.iter().map(|_| mark(marks)).collect();
    match kind {
        2 | 3 => Model::Row(parts, order, marks),
        _ => Model::Choice(parts, order, marks),
    }
}

fn letter(first: char, offset: u8) -> char {
    char::from(first as u8 + offset)
}

fn in_order(order: &[usize], side: usize) -> Vec<usize> {
    if side == 0 {
        (0..order.len()).collect()
    } else {
        order.to_vec()
    }
}

impl Model {
    /// One side's format, in one of several equal spellings.
    fn format(&self, side: usize, rng: &mut Rng) -> String {
        match self {
            Self::Field(first) => format!("[{}-{}]+", first[side], letter(first[side], 5)),
            Self::Row(parts, order, marks) => {
                let marked = in_order(order, side).into_iter().zip(marks);
                let parts = marked.map(|(at, mark)| {
                    format!("{} . {:?}", parts[at].format(side, rng), mark[side])
                });
                format!("({})", parts.collect::<Vec<_>>().join(" . "))
            }
            Self::Choice(parts, order, marks) => {
                let branches = in_order(order, side).into_iter();
                let branches = branches
                    .map(|at| format!("{:?} . {}", marks[at][side], parts[at].format(side, rng)));
                format!("({})", branches.collect::<Vec<_>>().join(" | "))
            }
            Self::List(item, mark) => {
                let round = format!("({} . {:?})", item.format(side, rng), mark[side]);
                match rng.u8(..4) {
                    0 => format!("({round}+)?"),
                    1 => format!("({round} . {round}* | \"\")"),
                    _ => format!("({round}* )"),
                }
            }
        }
    }

    fn pair(&self, rng: &mut Rng) -> Both {
        match self {
            Self::Field(first) => {
                let offsets: Vec<_> = (0..rng.u8(1..5)).map(|_| rng.u8(..6)).collect();
                first.map(|first| {
                    offsets
                        .iter()
                        .map(|&offset| letter(first, offset))
                        .collect()
                })
            }
            Self::Row(parts, order, marks) => {
                let pairs: Vec<_> = parts.iter().map(|part| part.pair(rng)).collect();
                [0, 1].map(|side| {
                    let parts = in_order(order, side).into_iter().zip(marks);
                    parts
                        .flat_map(|(at, mark)| [&*pairs[at][side], &mark[side]])
                        .collect()
                })
            }
            Self::Choice(branches, _, marks) => {
                let at = rng.usize(..branches.len());
                let pair = branches[at].pair(rng);
                [0, 1].map(|side| format!("{}{}", marks[at][side], pair[side]))
            }
            Self::List(item, mark) => {
                let pairs: Vec<_> = (0..rng.u8(..4)).map(|_| item.pair(rng)).collect();
                [0, 1].map(|side| {
                    pairs
                        .iter()
                        .flat_map(|pair| [&*pair[side], &mark[side]])
                        .collect()
                })
            }
        }
    }
}

/// A model, some of its pairs, and declarations that search for it under `name`.
fn task(seed: u64, name: &str) -> (Model, Vec<Both>, String) {
    let rng = &mut Rng::with_seed(seed);
    let model = random(rng, 3, &mut 0);
    let pairs: Vec<_> = (0..rng.u8(..5)).map(|_| model.pair(rng)).collect();
    let [source, view] = [0, 1].map(|side| model.format(side, rng));
    let examples: Vec<_> = pairs
        .iter()
        .map(|[source, view]| format!("({source:?}, {view:?})"))
        .collect();
    let code = format!(
        "let A = {source}\nlet B = {view}\nlet {name} : (lens in A <=> B) = synth A <=> B using {{{}}}\n",
        examples.join(", ")
    );
    (model, pairs, code)
}

#[test]
fn a_forgotten_bijection_is_found_again_and_obeys_the_laws() {
    for seed in 0..300 {
        let (model, pairs, code) = task(seed, "main");
        let program = Program::from_source("t.boom", &format!("module T =\n{code}"));
        let program = program.unwrap_or_else(|error| panic!("seed {seed}\n{code}\n{error}"));
        let lens = program.lens(None).unwrap();
        for [source, view] in &pairs {
            assert_eq!(lens.get(source).as_ref(), Ok(view), "seed {seed}");
            assert_eq!(lens.create(view).as_ref(), Ok(source), "seed {seed}");
        }
        let rng = &mut Rng::with_seed(seed);
        for _ in 0..10 {
            let ([source, _], [other, view]) = (model.pair(rng), model.pair(rng));
            let shown = lens.get(&source).unwrap();
            assert_eq!(
                lens.put(&shown, &other).as_ref(),
                Ok(&source),
                "seed {seed}"
            );
            assert_eq!(
                lens.get(&lens.put(&view, &source).unwrap()),
                Ok(view),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn what_is_found_can_be_printed_and_passes_its_examples() {
    let tasks: Vec<_> = (300..360).map(|seed| task(seed, "l")).collect();
    let code: String = tasks.iter().map(|task| &*task.2).collect();
    let folder = Folder::with(&[("t.boom", &format!("module T =\n{code}"))]);
    folder.spelled_out("t.boom");
    let examples: usize = tasks.iter().map(|task| task.1.len()).sum();
    assert_eq!(folder.passed("printed.boom"), examples);
}
