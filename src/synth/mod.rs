//! Lenses from formats and examples.
//!
//! [`synthesize`] takes a [`Task`]: two regexps, example pairs and the lenses in scope. `parts`
//! analyses the regexps, `search` finds a recipe, `tidy` and `chunking` put it in shape, and it is
//! built with the checks of any other lens. [`Found::code`] writes it out. [`learn`] needs no
//! regexps: it infers a format from a file.
//!
//! The method follows "Synthesizing Bijective Lenses" and "Synthesizing Symmetric Lenses" by
//! Miltner et al., and "Synthesizing Quotient Lenses" by Maina et al.

mod budget;
mod chunking;
mod explain;
mod layout;
mod parts;
mod print;
mod recipe;
mod records;
mod search;
mod sharing;
mod signature;
mod tidy;

pub(crate) use budget::{Budget, Progress};
pub(crate) use print::Names;
pub(crate) use records::{Learned, NotLearned, learn};

use crate::lens::{LensId, Lenses, TypeError};
use crate::regex::{Regex, Regexes, TooComplex};
use crate::text::quoted;
use budget::Clock;
use chunking::Chunker;
use layout::{Code, Grip};
use parts::{MAX_DEPTH, PartId, Parts};
use print::Printer;
use recipe::{Builder, Built, Recipe};
use search::{Goal, Search};

/// How many parts a lens that is found may have, written out.
const MAX_STEPS: usize = 500_000;
/// The part of the budget that the search may use. The rest goes to finding why it failed.
const SEARCH_SHARE: f64 = 0.9;

pub(crate) struct Task<'t> {
    /// The source's format and the view's.
    pub sides: [Regex; 2],
    pub examples: &'t [[String; 2]],
    /// Whether the view may leave parts of the source out.
    pub may_hide: bool,
    /// Bijections with no chunks and no quotients, the latest last.
    pub known: &'t [LensId],
}

/// Why there is no lens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Failure {
    pub message: String,
    pub notes: Vec<String>,
    /// The index of the example that is at fault, if one is.
    pub example: Option<usize>,
    /// A limit or a cancellation ended the search, which says nothing about the task.
    pub is_fatal: bool,
}

impl Failure {
    fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            notes: Vec::new(),
            example: None,
            is_fatal: false,
        }
    }

    fn fatal(message: impl Into<String>) -> Self {
        Self {
            is_fatal: true,
            ..Self::new(message)
        }
    }

    fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    fn about(self, example: usize) -> Self {
        Self {
            example: Some(example),
            ..self
        }
    }
}

impl From<TooComplex> for Failure {
    fn from(cause: TooComplex) -> Self {
        Self::fatal(format!("a format is too complex: {cause}"))
    }
}

impl From<TypeError> for Failure {
    fn from(cause: TypeError) -> Self {
        let failure = match cause {
            TypeError::TooComplex(cause) => return cause.into(),
            _ => Self::new("the lens between these formats is refused").with_note(cause.message()),
        };
        cause.notes().into_iter().fold(failure, Self::with_note)
    }
}

/// Why a search ended without an answer.
#[derive(Debug)]
enum Stop {
    /// One attempt has used its share.
    Fuel,
    Time,
    Cancelled,
    TooDeep,
    TooComplex(TooComplex),
}

impl From<TooComplex> for Stop {
    fn from(cause: TooComplex) -> Self {
        Self::TooComplex(cause)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Fuel | Stop::Time => Self::new("no lens was found in the time allowed"),
            Stop::Cancelled => Self::fatal("the search was cancelled"),
            Stop::TooDeep => Self::fatal(format!("a format nests more than {MAX_DEPTH} deep")),
            Stop::TooComplex(cause) => cause.into(),
        }
    }
}

pub(crate) struct Found {
    pub lens: LensId,
    /// Whether the examples could be met only by exchanging texts, as a slip in one would cause.
    pub is_far_fetched: bool,
    recipe: Recipe,
    /// The lens of each step of the recipe.
    built: Built,
}

impl Found {
    /// The lens as an expression that follows `lead` on its line, with `lead` in front. It is
    /// wrapped in the quotients whose canonizers are given as code, and bracketed unless it
    /// `stands_alone`.
    pub fn code(
        &self,
        lenses: &mut Lenses,
        names: &Names,
        canonizers: [Option<&str>; 2],
        (lead, stands_alone): (&str, bool),
    ) -> String {
        let (definitions, mut code) = sharing::with_names(&self.recipe, &self.built, lenses, names);
        if let Some(view) = canonizers[1] {
            code = Code::call(names.standard("Prelude.rquot"), [code, Code::atom(view)]);
        }
        if let Some(source) = canonizers[0] {
            code = Code::call(names.standard("Prelude.lquot"), [Code::atom(source), code]);
        }
        code.with_definitions(definitions)
            .at_least(if stands_alone {
                Grip::Loose
            } else {
                Grip::Repetition
            })
            .after(lead)
    }

    /// What the view leaves out, in words. `None` means that the lens is a bijection.
    pub fn loss(&self, regexes: &Regexes, names: &Names) -> Option<String> {
        let mut hidden = Vec::new();
        self.recipe.hidden(&mut hidden);
        let mut words: Vec<String> = Vec::new();
        for regex in hidden {
            let mention = Printer::new(regexes, names).mention(regex);
            words.extend((!words.contains(&mention)).then_some(mention));
        }
        if self.recipe.merges() {
            words.push("the choice among alternatives that look alike".to_owned());
        }
        (!words.is_empty()).then(|| words.join(", "))
    }
}

/// A lens between the task's formats that fits its examples. `names` is for messages.
pub(crate) fn synthesize(
    lenses: &mut Lenses,
    task: &Task,
    names: &Names,
    budget: &Budget,
) -> Result<Found, Failure> {
    explain::check_examples(lenses, task)?;
    let mut parts = Parts::new(lenses, Clock::start(budget));
    let sides = [parts.add(task.sides[0])?, parts.add(task.sides[1])?];
    parts.bridge(task.known)?;
    parts.clock.allowed = budget.time.mul_f64(SEARCH_SHARE);
    let mut search = Search::new(parts);
    let ran_out = match search.run(&goal(sides, task, task.examples), u32::MAX) {
        Ok(Some(recipe)) => {
            let is_far_fetched = search.was_contrary() && !task.examples.is_empty();
            return Ok(Found {
                is_far_fetched,
                ..finish(search.parts.lenses, task, &recipe)?
            });
        }
        Ok(None) => false,
        Err(Stop::Time) => true,
        Err(other) => return Err(other.into()),
    };
    search.parts.clock.allowed = budget.time;
    let mut failure = Failure::new(match ran_out {
        true => format!("no lens was found in {} s", budget.time.as_secs_f64()),
        false => "there is no lens between these formats".to_owned(),
    });
    let free = match task.examples {
        [] => None,
        _ => search.run(&goal(sides, task, &[]), 2).ok().flatten(),
    };
    let Some(free) = free else {
        failure.notes = explain::mismatch(&search.parts, sides, task, names);
        return Err(failure);
    };
    let free = finish(
        search.parts.lenses,
        &Task {
            examples: &[],
            ..*task
        },
        &free,
    )?;
    let free = search.parts.lenses.compile(free.lens)?;
    failure.message = failure
        .message
        .replace("between these formats", "that fits the examples");
    Err(blame_examples(&mut search, sides, task, &free, failure))
}

fn goal<'e>(sides: [PartId; 2], task: &Task, examples: &'e [[String; 2]]) -> Goal<'e> {
    let examples = examples.iter().map(|[source, view]| [&**source, view]);
    Goal::new(sides, examples, task.may_hide)
}

/// Finds the first example that cannot be added to those before it. `free` is a lens that was
/// found with none.
fn blame_examples<'e>(
    search: &mut Search<'_, 'e>,
    sides: [PartId; 2],
    task: &Task<'e>,
    free: &crate::lens::Lens,
    failure: Failure,
) -> Failure {
    let mut fits = |examples| matches!(search.run(&goal(sides, task, examples), 1), Ok(Some(_)));
    let all = task.examples;
    let index = (1..all.len()).take_while(|&end| fits(&all[..end])).count();
    let number = index + 1;
    let mut failure = failure
        .about(index)
        .with_note("the formats have a lens without the examples");
    if index > 0 && fits(&all[index..number]) {
        return failure.with_note(format!(
            "example {number} has one too, but disagrees with those before it"
        ));
    }
    if let Ok(view) = free.get(&all[index][0]) {
        failure = failure
            .with_note(format!("for example {number} it gives {}", quoted(&view)))
            .with_note(format!("and not {}", quoted(&all[index][1])));
    }
    failure
}

fn finish(lenses: &mut Lenses, task: &Task, recipe: &Recipe) -> Result<Found, Failure> {
    if recipe.deduct_from(MAX_STEPS).is_none() {
        return Err(Failure::fatal(format!(
            "the lens has more than {MAX_STEPS} parts"
        )));
    }
    let regexes = &mut lenses.regexes;
    let recipe = Chunker { regexes, kinds: 0 }.outer(&tidy::factored(recipe));
    let recipe = chunking::with_keys(&tidy::with_copies_joined(&recipe, regexes), regexes);
    let recipe = sharing::shared(&recipe, &mut Default::default());
    let mut builder = Builder {
        lenses,
        known: task.known,
        built: Built::default(),
    };
    let (lens, built) = (builder.build(&recipe)?, builder.built);
    if !task.examples.is_empty() {
        let compiled = lenses.compile(lens)?;
        for (index, [source, view]) in task.examples.iter().enumerate() {
            if compiled.get(source).as_ref() != Ok(view) {
                let message = format!("example {} can be read in more than one way", index + 1);
                return Err(Failure::new(message).about(index));
            }
        }
    }
    Ok(Found {
        lens,
        is_far_fetched: false,
        recipe,
        built,
    })
}
