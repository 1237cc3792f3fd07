//! Turns the best reading into a program, and tries that on the whole file.
//!
//! Readings come from a sample of a long file. A trial that finds lines unlike any in the sample
//! adds them to it, and the search is repeated.

use rustc_hash::FxHashSet;

use super::doubts::{self, Expectations, Question};
use super::exclusions::{self, Exclusion};
use super::fields::Layout;
use super::grouping::initial;
use super::program::{self, Frame};
use super::sample::Guess;
use super::template::Template;
use super::{Learned, Learner, NotLearned, Readings, failed, pairs};
use crate::lens::Lens;
use crate::synth::Stop;

/// How many lines the fields are first inferred from.
const SAMPLE: usize = 5000;
const MAX_PASSES: usize = 6;
/// How many readings are loaded in the hope that one is accepted.
const MAX_LOADS: usize = 8;
/// How many records are checked at a time.
const BATCH: usize = 1024;

/// What came of one sample.
enum Pass {
    Learned(Learned),
    /// The sample should have had these records too.
    Incomplete(Vec<usize>),
    /// It should not have had these, which are like a line that a person has hidden.
    AlsoHidden(Vec<usize>),
}

enum Loading {
    Loaded(Candidate),
    Refused(String),
}

/// A program that shows the example rightly, with its lenses.
struct Candidate {
    program: String,
    main: Lens,
    record: Lens,
}

/// A reading, as it is tried on every record.
struct Trial<'a> {
    chosen: &'a Readings<'a>,
    expectations: &'a Expectations<'a>,
    record: &'a Lens,
    /// The record lenses of the readings that agree with it throughout the sample.
    rivals: &'a [Lens],
}

struct Findings {
    /// The records that lack the fields.
    odd: Vec<usize>,
    /// Those outside the sample that it should have had.
    unusual: Vec<usize>,
}

/// What sets a line apart, so that a sample of a long file can have one of each kind.
fn kind(line: &str) -> (Option<char>, usize) {
    (initial(line), line.split_whitespace().count())
}

impl<'a> Learner<'a> {
    pub(super) fn learn(&mut self, guess: &Guess<'a>) -> Result<Learned, NotLearned> {
        let mut unusual = Vec::new();
        for pass in 1..=MAX_PASSES {
            let numbers = self.file.sample(guess, SAMPLE, &unusual);
            match self.learn_from(guess, &numbers, pass == MAX_PASSES)? {
                Pass::Learned(learned) => {
                    return match doubts::record_inside_another(&self.file, guess) {
                        Some(question) => Err(NotLearned::Question(question)),
                        None => Ok(learned),
                    };
                }
                Pass::Incomplete(more) => unusual.extend(more),
                Pass::AlsoHidden(records) => {
                    unusual.retain(|record| records.binary_search(record).is_err());
                    records.into_iter().for_each(|it| self.file.hide(it));
                }
            }
        }
        Err(failed("no lens was found"))
    }

    /// Learns from the records at `numbers`.
    fn learn_from(
        &mut self,
        guess: &Guess<'a>,
        numbers: &[usize],
        is_last_pass: bool,
    ) -> Result<Pass, NotLearned> {
        let lines = self.lines(numbers);
        let all = self.readings(&lines, &pairs(guess, numbers))?;
        let Some(least) = all.first().map(|readings| readings.cost) else {
            return Err(self.blame(guess)?);
        };
        let hidden: Vec<_> = self.file.hidden_records(guess).collect();
        let mut refusal = None;
        for chosen in all.iter().filter(|it| it.cost == least).take(MAX_LOADS) {
            let (layout, template) = (&chosen.layout, &chosen.templates[0]);
            let expectations = Expectations::new(layout, template);
            let exclusions =
                exclusions::find(layout, template, &expectations, &self.lines(&hidden));
            let is_excluded = |&line: &usize| exclusions.iter().any(|it| it.applies(layout, line));
            let excluded = (0..lines.len()).filter(is_excluded);
            let excluded: Vec<_> = excluded.map(|line| numbers[line]).collect();
            if !excluded.is_empty() {
                return Ok(Pass::AlsoHidden(excluded));
            }
            if let Some((line, doubt)) = expectations.first_doubt(chosen, &all) {
                return Err(NotLearned::Question(Question {
                    line: self.file.line_number(numbers[line]),
                    text: lines[line].to_owned(),
                    doubt,
                }));
            }
            let candidate = match self.load(layout, template, guess, &exclusions)? {
                Loading::Loaded(candidate) => candidate,
                Loading::Refused(cause) => {
                    refusal.get_or_insert(cause);
                    continue;
                }
            };
            let mut rivals = Vec::new();
            if numbers.len() < self.file.records(guess).count() {
                for template in chosen.templates[1..].iter().take(MAX_LOADS) {
                    if let Loading::Loaded(rival) = self.load(layout, template, guess, &[])? {
                        rivals.push(rival.record);
                    }
                }
            }
            // The budget is for the search. Reading the file takes what its size takes.
            let pause = std::time::Instant::now();
            let trial = Trial {
                chosen,
                expectations: &expectations,
                record: &candidate.record,
                rivals: &rivals,
            };
            let Findings { odd, unusual } = self.run(&trial, guess, numbers)?;
            let misfit = self.misfit(&candidate, guess, &odd);
            self.clock.allowed += pause.elapsed();
            match misfit {
                _ if !unusual.is_empty() && !is_last_pass => return Ok(Pass::Incomplete(unusual)),
                Some(cause) => refusal = refusal.or(Some(cause)),
                None => {
                    return Ok(Pass::Learned(Learned {
                        program: candidate.program,
                        notes: self.notes(guess, template, &odd),
                    }));
                }
            }
        }
        Err(failed(refusal.as_deref().unwrap_or("no lens was found")))
    }

    fn run(&self, trial: &Trial, guess: &Guess, sample: &[usize]) -> Result<Findings, Stop> {
        let (layout, template) = (&trial.chosen.layout, &trial.chosen.templates[0]);
        let mut kinds: FxHashSet<_> = layout.lines.iter().map(|line| kind(line)).collect();
        let (mut odd, mut unusual, mut has_doubt) = (Vec::new(), Vec::new(), false);
        let records: Vec<_> = self.file.records(guess).collect();
        for numbers in records.chunks(BATCH) {
            self.clock.heed_cancellation()?;
            let lines = self.lines(numbers);
            let batch = layout.applied_to(&lines, &template.enclosing_fields(layout));
            for (index, &number) in numbers.iter().enumerate() {
                let line = self.file.with_newline(number);
                let view = trial.record.get(line).ok();
                odd.extend(view.is_none().then_some(number));
                if sample.binary_search(&number).is_ok() {
                    continue;
                }
                let stands_out = view.is_none()
                    || kinds.insert(kind(line))
                    || trial
                        .rivals
                        .iter()
                        .any(|rival| rival.get(line).ok() != view);
                // One is enough to ask about, and more would seem less rare than they are.
                let is_first_doubt = !has_doubt && !trial.expectations.are_met(&batch, index);
                has_doubt |= is_first_doubt;
                if is_first_doubt || stands_out && unusual.len() < SAMPLE {
                    unusual.push(number);
                }
            }
        }
        Ok(Findings { odd, unusual })
    }

    /// Why a program will not do for the whole file, where it hides the `odd` records.
    fn misfit(&self, candidate: &Candidate, guess: &Guess, odd: &[usize]) -> Option<String> {
        if let Err(misfit) = candidate.main.get(self.file.text) {
            return Some(format!("the lens does not fit the file: {misfit}"));
        }
        let total = self.file.records(guess).count();
        if 2 * odd.len() > total {
            return Some(format!(
                "only {} of the file's {total} records have the fields of the example; the first that lacks them is {}",
                total - odd.len(),
                self.file.cite(odd[0])
            ));
        }
        let is_shown = |&it: &usize| candidate.record.get(self.file.with_newline(it)).is_ok();
        let shown = self.file.hidden_records(guess).find(is_shown)?;
        Some(format!(
            "{}, cannot be hidden: records share each of its values, up to the last that is shown",
            self.file.cite(shown)
        ))
    }

    /// Writes the program of a reading, and loads it.
    fn load(
        &mut self,
        layout: &Layout,
        template: &Template,
        guess: &Guess,
        exclusions: &[Exclusion],
    ) -> Result<Loading, Stop> {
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
            exclusions,
            test: [&source, &view],
        };
        let mut cause = String::new();
        for is_strict in [false, true] {
            self.clock.tick()?;
            let program = program::write(layout, template, &frame, is_strict);
            cause = match (self.load)(&program) {
                Ok([main, record]) if main.get(&source).as_ref() == Ok(&view) => {
                    return Ok(Loading::Loaded(Candidate { program, main, record }));
                }
                Ok(_) => "the example shows a field that some of its lines lack, in a way that no lens here can".to_owned(),
                Err(refusal) if refusal.message().contains("the view") => format!(
                    "a view like this could not be read back: put a mark between the fields that none of them holds ({})",
                    refusal.message()
                ),
                Err(refusal) => format!("the fields of the file cannot be told apart ({})", refusal.message()),
            };
        }
        Ok(Loading::Refused(cause))
    }
}
