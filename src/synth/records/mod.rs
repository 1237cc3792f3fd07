//! A lens from a file of records, and some of those as they should look.
//!
//! `grouping` proposes which lines make a record, and `fields` layouts of those. `reader` reads the
//! example as fields of each. Unless `doubts` finds a line to ask about, `program` writes the cheapest
//! reading out. `trial` loads that, and runs it on the whole file.

mod columns;
mod doubts;
mod example;
mod exclusions;
mod fields;
mod grouping;
mod patterns;
mod program;
mod reader;
mod remarks;
mod runs;
mod sample;
mod separators;
mod template;
mod trial;

use std::ops::Range;

use super::budget::Clock;
use super::{Budget, Stop};
use crate::lens::Lens;
use crate::text::Diagnostic;
use doubts::{Doubt, Question};
use example::Example;
use fields::{Cut, Layout, is_most};
use grouping::Grouping;

use reader::{Pair, Reader};
use sample::{File, Guess};
use template::Template;

/// How many lines the fields are inferred from while it is still open which lines the example shows.
const GLANCE: usize = 40;
/// How much more than the cheapest reading one may cost that explains the lines which that cannot.
const SLACK: u32 = 4;

/// A program that shows a file as an example did.
#[derive(Clone, Debug)]
pub(crate) struct Learned {
    pub program: String,
    /// What a person should know before relying on it, each a sentence.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum NotLearned {
    Failed {
        cause: String,
        /// The bytes of the example that are at fault, if some are.
        at: Option<Range<usize>>,
    },
    Question(Question),
    Cancelled,
    /// The system ran short of something, so the example is not at fault.
    Shortage(String),
}

fn failed(cause: impl Into<String>) -> NotLearned {
    NotLearned::Failed {
        cause: cause.into(),
        at: None,
    }
}

impl From<Stop> for NotLearned {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Cancelled => Self::Cancelled,
            _ => failed("no lens was found in the time allowed"),
        }
    }
}

/// Loads a program, and gives its lenses `main` and `record`.
pub(crate) type Load<'a> = &'a dyn Fn(&str) -> Result<[Lens; 2], Diagnostic>;

/// Equally cheap readings in one layout, the plainest first.
struct Readings<'t> {
    cost: u32,
    layout: Layout<'t>,
    templates: Vec<Template>,
    /// How many lines the first lacks fields for.
    odd: usize,
}

struct Learner<'a> {
    file: File<'a>,
    file_name: &'a str,
    example: &'a Example,
    load: Load<'a>,
    clock: Clock<'a>,
}

pub(crate) fn learn(
    file_name: &str,
    text: &str,
    example: &str,
    budget: &Budget,
    load: Load,
) -> Result<Learned, NotLearned> {
    let ended = (!text.ends_with('\n')).then(|| format!("{text}\n"));
    let text = ended.as_deref().unwrap_or(text);
    let example = &Example::parse(example, text.matches('\n').count())?;
    let mut lines = File::new(text);
    for line in &example.hidden {
        lines.hide(line - 1);
    }
    let mut learner = Learner {
        file: lines.clone(),
        file_name,
        example,
        load,
        clock: Clock::start(budget),
    };
    match learn_records(&mut learner, &lines) {
        Err(failure @ NotLearned::Failed { .. }) => {
            match lines.without_comments(&example.records) {
                Some(lines) => learn_records(&mut learner, &lines),
                None => Err(failure),
            }
        }
        outcome => outcome,
    }
}

/// Tries the ways to group these `lines` into records.
fn learn_records<'a>(learner: &mut Learner<'a>, lines: &File<'a>) -> Result<Learned, NotLearned> {
    let example = &learner.example.records;
    learner.file = lines.clone();
    let guesses = lines.guesses(example)?;
    let (cost, guess) = learner.best_guess(&guesses)?;
    let in_one_line = lines.likeness(&guess);
    // Reading is slow, so a grouping waits for its turn unless it is evident, or holds more of the example.
    let (mut readable, mut waiting, mut is_evident) = (Vec::new(), Vec::new(), true);
    for (grouping, extra) in lines.groupings() {
        if grouping == Grouping::Single {
            readable.extend(cost.map(|cost| (cost, grouping, guess.clone())));
            is_evident = false;
        } else if let Some(file) = lines.grouped(grouping)
            && let Some((likeness, guesses)) = file.likeliest_guesses(example)
        {
            if likeness > in_one_line || likeness == in_one_line && (is_evident || cost.is_none()) {
                learner.file = file;
                let (cost, guess) = learner.best_guess(&guesses)?;
                readable.extend(cost.map(|cost| (cost + extra, grouping, guess)));
            } else if likeness == in_one_line
                && extra == 0
                && guesses.iter().all(|guess| file.has_long_records(guess))
            {
                waiting.push((grouping, guesses));
            }
        }
    }
    let Some(least) = readable.iter().map(|it| it.0).min() else {
        learner.file = lines.clone();
        return Err(learner.blame(&guess)?);
    };
    let cheapest = readable.into_iter().filter(|it| it.0 == least);
    let cheapest = cheapest.map(|(_, grouping, guess)| (grouping, vec![guess]));
    let mut refusal = None;
    for (grouping, guesses) in cheapest.chain(waiting) {
        if let Some(file) = lines.grouped(grouping) {
            learner.file = file;
        }
        let may_regroup = !learner.file.has_long_records(&guesses[0]);
        let outcome = match &guesses[..] {
            [guess] if refusal.is_none() => learner.learn(guess),
            _ => match learner.best_guess(&guesses) {
                Ok((Some(cost), guess)) if cost <= least + SLACK => learner.learn(&guess),
                Ok(_) => continue,
                Err(cause) => Err(cause),
            },
        };
        match outcome {
            Ok(_) | Err(NotLearned::Cancelled) => return outcome,
            // Records of several lines may explain a line that is unlike the example's.
            Err(NotLearned::Question(Question {
                doubt: Doubt::Unlike(_),
                ..
            })) if may_regroup => refusal = refusal.or(outcome.err()),
            Err(NotLearned::Question(_)) => return outcome,
            Err(cause) => refusal = refusal.or(Some(cause)),
        }
    }
    Err(refusal.unwrap_or_else(|| failed("no lens was found")))
}

fn pairs<'t>(guess: &Guess<'t>, numbers: &[usize]) -> Vec<Pair<'t>> {
    let pair = |&(record, line): &Pair<'t>| (record, numbers.partition_point(|&it| it < line));
    guess.0.iter().map(pair).collect()
}

impl<'a> Learner<'a> {
    fn lines(&self, numbers: &[usize]) -> Vec<&'a str> {
        numbers
            .iter()
            .map(|&number| self.file.lines[number])
            .collect()
    }

    fn layouts<'t>(
        &self,
        lines: &'t [&'t str],
        pairs: &[Pair],
    ) -> impl Iterator<Item = Layout<'t>> + use<'t> {
        let shown = pairs.iter().map(|pair| pair.1).collect();
        Layout::all(lines, shown, self.file.is_grouped())
    }

    /// The readings in each layout, the best first.
    fn readings<'t>(
        &mut self,
        lines: &'t [&'t str],
        pairs: &[Pair],
    ) -> Result<Vec<Readings<'t>>, Stop> {
        let all = self.readings_in(self.layouts(lines, pairs), pairs)?;
        if !all.is_empty() || self.file.is_grouped() {
            return Ok(all);
        }
        // A phrase takes in any extra word of a line, so it is the last resort.
        self.readings_in(Layout::with_phrase(lines, pairs).into_iter(), pairs)
    }

    fn readings_in<'t>(
        &mut self,
        layouts: impl Iterator<Item = Layout<'t>>,
        pairs: &[Pair],
    ) -> Result<Vec<Readings<'t>>, Stop> {
        let mut all = Vec::new();
        for layout in layouts {
            self.clock.tick()?;
            self.clock.states += 1;
            let mut reader = Reader::new(&layout, pairs);
            let Some((cost, mut templates)) = reader.cheapest() else {
                continue;
            };
            let odd = |template: &Template| {
                let lacks = |&line: &usize| !template.has_fields(&layout, line);
                (0..layout.lines.len()).filter(lacks).count()
            };
            let depth = |template: &Template| -> usize {
                template
                    .fields()
                    .map(|it| layout.ancestors(it.run.field).count())
                    .sum()
            };
            templates.sort_by_cached_key(|template| (odd(template), depth(template)));
            templates.extend(reader.with_unseen_fields(&templates[0]));
            let odd = odd(&templates[0]);
            if !matches!(layout.fields[0].cut, Cut::Columns(_)) {
                (templates.iter_mut()).for_each(|it| it.tie_blanks_to_last_field(&layout));
            }
            all.push(Readings {
                cost,
                layout,
                templates,
                odd,
            });
        }
        // Values with spaces in them, in columns, are misread by every other layout.
        all.sort_by_cached_key(
            |Readings {
                 cost, layout, odd, ..
             }| {
                let root = &layout.fields[0];
                let has_spaces =
                    |&piece: &usize| layout.values(piece).any(|value| value.contains(' '));
                let is_report =
                    matches!(root.cut, Cut::Columns(_)) && root.pieces.iter().any(has_spaces);
                (
                    !is_most(layout.lines.len() - odd, layout.lines.len()),
                    *cost,
                    if is_report { 0 } else { *odd },
                )
            },
        );
        Ok(all)
    }

    /// Which lines the example shows, judged by the cost of reading it in their neighbourhood,
    /// and that cost if it can be read.
    fn best_guess(
        &mut self,
        guesses: &[Guess<'a>],
    ) -> Result<(Option<u32>, Guess<'a>), NotLearned> {
        let mut best: Option<(u32, &Guess)> = None;
        let mut ranked: Vec<_> = guesses
            .iter()
            .map(|guess| (self.file.strays(guess), guess))
            .collect();
        ranked.sort_by_key(|ranked| ranked.0);
        let mut fewest = usize::MAX;
        for (strays, guess) in ranked {
            // Reading is slow, and lines that lack more of the example's words are not the ones it shows.
            if strays > fewest {
                break;
            }
            let numbers = self.file.sample(guess, GLANCE, &[]);
            let lines = self.lines(&numbers);
            let readings = self.readings(&lines, &pairs(guess, &numbers))?;
            if let Some(cost) = readings.iter().map(|readings| readings.cost).min()
                && best.is_none_or(|best| cost < best.0)
            {
                (best, fewest) = (Some((cost, guess)), strays);
            }
        }
        match (best, guesses.first()) {
            (Some((cost, guess)), _) => Ok((Some(cost), guess.clone())),
            (None, Some(guess)) => Ok((None, guess.clone())),
            (None, None) => Err(failed("the example has more records than the file")),
        }
    }
}
