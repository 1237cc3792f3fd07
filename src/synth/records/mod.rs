//! A lens from a file of records, and some of those as they should look.
//!
//! `grouping` proposes which lines make a record, and `fields` layouts of those. `reader` reads the
//! example as fields of each. Unless `doubts` finds a line to ask about, `program` writes the cheapest
//! reading out. That is loaded, and run on the whole file.

mod columns;
mod doubts;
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

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::budget::Clock;
use super::{Budget, Stop};
use crate::lens::Lens;
use crate::text::{Diagnostic, quoted};
use fields::{Cut, Layout, is_most};
use grouping::Grouping;
use program::Frame;
use reader::{Pair, Reader};
use sample::{File, Guess};
use template::Template;

/// How many lines the fields are first inferred from. Lines that then stand out are added.
const SAMPLE: usize = 5000;
/// The same, while it is still open which lines the example shows.
const GLANCE: usize = 40;
/// How much more than the cheapest reading one may cost that explains the lines which that cannot.
const SLACK: u32 = 4;
const MAX_PASSES: usize = 6;
/// How many readings are loaded in the hope that one is accepted.
const MAX_LOADS: usize = 8;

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
    /// Several lenses fit the example, and differ on this line of the file. If there is one view,
    /// the line is unlike those of the example, and may be no record at all.
    Choice {
        /// Counted from 1.
        line: usize,
        text: String,
        /// The line as each of them shows it.
        views: Vec<String>,
    },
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
    example: &'a str,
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
    // Records of several lines may end in a blank one, which need not be typed after the last.
    let example = &format!("{example}\n\n");
    let lines = File::new(text);
    let mut learner = Learner {
        file: lines.clone(),
        file_name,
        example,
        load,
        clock: Clock::start(budget),
    };
    match learn_records(&mut learner, &lines) {
        Err(failure @ NotLearned::Failed { .. }) => match lines.without_comments(example) {
            Some(lines) => learn_records(&mut learner, &lines),
            None => Err(failure),
        },
        outcome => outcome,
    }
}

/// Tries the ways to group these `lines` into records.
fn learn_records<'a>(learner: &mut Learner<'a>, lines: &File<'a>) -> Result<Learned, NotLearned> {
    let example = learner.example;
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
            } else if likeness == in_one_line && extra == 0 {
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
            // Other records may explain a line that is none, but not how to show one that is.
            Err(NotLearned::Choice { ref views, .. }) if views.len() > 1 && refusal.is_none() => {
                return outcome;
            }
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

    fn learn(&mut self, guess: &Guess<'a>) -> Result<Learned, NotLearned> {
        let mut unusual = Vec::new();
        for pass in 1..=MAX_PASSES {
            let numbers = self.file.sample(guess, SAMPLE, &unusual);
            match self.learn_from(guess, &numbers, pass == MAX_PASSES)? {
                Ok(learned) => return Ok(learned),
                Err(more) => unusual.extend(more),
            }
        }
        Err(failed("no lens was found"))
    }

    /// The readings in each layout, the best first.
    fn readings<'t>(
        &mut self,
        lines: &'t [&'t str],
        pairs: &[Pair],
    ) -> Result<Vec<Readings<'t>>, Stop> {
        let mut all = Vec::new();
        for layout in self.layouts(lines, pairs) {
            self.clock.tick()?;
            self.clock.states += 1;
            let mut reader = Reader::new(&layout, pairs);
            let Some((cost, mut templates)) = reader.cheapest() else {
                continue;
            };
            let odd = |template: &Template| {
                let lacks = |&line: &usize| {
                    template
                        .fields()
                        .any(|it| layout.value(it.run, line).is_none())
                };
                (0..lines.len()).filter(lacks).count()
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
                    !is_most(lines.len() - odd, lines.len()),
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

    /// A program from the lines at `numbers`, or else more lines that it should have known of.
    fn learn_from(
        &mut self,
        guess: &Guess<'a>,
        numbers: &[usize],
        is_last_pass: bool,
    ) -> Result<Result<Learned, Vec<usize>>, NotLearned> {
        let lines = self.lines(numbers);
        let all = self.readings(&lines, &pairs(guess, numbers))?;
        let Some(least) = all.first().map(|readings| readings.cost) else {
            return Err(self.blame(guess)?);
        };
        let mut refusal = None;
        let equals = all.iter().filter(|it| it.cost == least);
        let equals: Vec<_> = equals.take(MAX_LOADS).collect();
        for &chosen in &equals {
            let Readings {
                layout, templates, ..
            } = chosen;
            let doubt = [
                doubts::rivalry(layout, templates),
                doubts::stranger(layout, &templates[0]),
            ]
            .into_iter()
            .flatten()
            .min_by_key(|doubt| doubt.0)
            .or_else(|| doubts::cut_short(layout, &templates[0]))
            .or_else(|| doubts::fuller_rival(chosen, &equals));
            if let Some((line, views)) = doubt {
                return Err(NotLearned::Choice {
                    line: self.file.line_number(numbers[line]),
                    text: lines[line].to_owned(),
                    views,
                });
            }
            let (program, [main, record]) = match self.program(layout, &templates[0], guess)? {
                Ok(loaded) => loaded,
                Err(cause) => {
                    refusal.get_or_insert(cause);
                    continue;
                }
            };
            let mut rivals = Vec::new();
            let is_sampled = numbers.len() < self.file.records(guess).count();
            for template in templates[1..].iter().take(MAX_LOADS).filter(|_| is_sampled) {
                rivals.extend(
                    self.program(layout, template, guess)?
                        .ok()
                        .map(|(_, [_, record])| record),
                );
            }
            // The budget is for the search. Reading the file takes what its size takes.
            let (mut odd, mut unusual, mut total) = (Vec::new(), Vec::new(), 0);
            let mut kinds: FxHashSet<_> = lines.iter().map(|line| doubts::kind(line)).collect();
            let pause = std::time::Instant::now();
            for number in self.file.records(guess) {
                total += 1;
                if total % 4096 == 0 {
                    self.clock.heed_cancellation()?;
                }
                let line = self.file.with_newline(number);
                let view = record.get(line).ok();
                odd.extend(view.is_none().then_some(number));
                let is_new_kind = is_sampled && kinds.insert(doubts::kind(line));
                let stands_out = view.is_none()
                    || is_new_kind
                    || rivals.iter().any(|rival| rival.get(line).ok() != view);
                if stands_out && unusual.len() < SAMPLE && numbers.binary_search(&number).is_err() {
                    unusual.push(number);
                }
            }
            let whole = main.get(self.file.text);
            self.clock.allowed += pause.elapsed();
            if !unusual.is_empty() && !is_last_pass {
                return Ok(Err(unusual));
            }
            let first_odd = odd.first().map(|&number| {
                format!(
                    "line {}, {}",
                    self.file.line_number(number),
                    quoted(self.file.lines[number])
                )
            });
            let first_odd = first_odd.unwrap_or_default();
            match whole {
                Err(misfit) => refusal.get_or_insert(failed(format!("the lens does not fit the file: {misfit}"))),
                Ok(_) if 2 * odd.len() > total => refusal.get_or_insert(failed(format!(
                    "only {} of the file's {total} records have the fields of the example; the first that lacks them is {first_odd}",
                    total - odd.len()
                ))),
                Ok(_) => return Ok(Ok(Learned { program, notes: self.notes(guess, &templates[0], odd.len(), &first_odd) })),
            };
        }
        Err(refusal.unwrap_or_else(|| failed("no lens was found")))
    }

    /// The program of a reading with its lenses, or why it is refused.
    fn program(
        &mut self,
        layout: &Layout,
        template: &Template,
        guess: &Guess,
    ) -> Result<Result<(String, [Lens; 2]), NotLearned>, Stop> {
        let head = self.file.head(guess);
        let shown = guess
            .0
            .iter()
            .map(|&(_, line)| self.file.with_newline(line));
        let source: String = [head].into_iter().chain(shown).collect();
        let view: String = guess
            .0
            .iter()
            .map(|(record, _)| format!("{record}\n"))
            .collect();
        let frame = Frame {
            file_name: self.file_name,
            head,
            grouping: self.file.grouping,
            comment_mark: self.file.comment_mark,
            has_rulers: self.file.has_rulers(guess),
            test: [&source, &view],
        };
        let mut cause = String::new();
        for is_strict in [false, true] {
            self.clock.tick()?;
            let program = program::write(layout, template, &frame, is_strict);
            cause = match (self.load)(&program) {
                Ok(lenses) if lenses[0].get(&source).as_ref() == Ok(&view) => return Ok(Ok((program, lenses))),
                Ok(_) => "the example shows a field that some of its lines lack, in a way that no lens here can".to_owned(),
                Err(refusal) if refusal.message().contains("the view") => format!(
                    "a view like this could not be read back: put a mark between the fields that none of them holds ({})",
                    refusal.message()
                ),
                Err(refusal) => format!("the fields of the file cannot be told apart ({})", refusal.message()),
            };
        }
        Ok(Err(failed(cause)))
    }
}
