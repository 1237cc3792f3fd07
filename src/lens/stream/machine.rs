//! Carries out the marks of a [`Program`](super::program::Program).

use super::CONTEXT;
use super::program::Op;
use super::survey::Survey;
use crate::lens::error::{blame, parse};
use crate::lens::index::{Index, Notes};
use crate::lens::plan::{NodeId, Plan};
use crate::lens::reader::Reader;
use crate::lens::{LensError, Run, Side, get, links};
use crate::regex::{ParseError, Parser};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Hiding,
    Copying,
    Holding,
}

pub(super) struct Machine<'l> {
    pub plan: &'l Plan,
    pub run: Run<'l>,
    pub ops: &'l [Op],
    pub view: String,
    pub mode: Mode,
    /// Where the copied or held text begins.
    pub from: usize,
    /// Where each open part of a permutation begins in the view.
    pub parts: Vec<usize>,
    pub scratch: String,
    pub survey: Option<Survey>,
    pub has_serial_numbers: bool,
    /// How much of the source is no longer in the text.
    pub forgotten: usize,
    /// How much of the view has been taken.
    pub taken: usize,
    /// The first failure, with its place in the text.
    pub error: Option<LensError>,
}

impl Machine<'_> {
    #[inline]
    pub fn pass(&mut self, text: &str, marks: &[u32], at: usize) {
        for &mark in marks {
            match &self.ops[mark as usize] {
                Op::Toggle if self.mode == Mode::Copying => {
                    self.view.push_str(&text[self.from..at]);
                    self.mode = Mode::Hiding;
                }
                Op::Toggle => (self.mode, self.from) = (Mode::Copying, at),
                Op::Show(shown) => match shown.as_bytes() {
                    &[byte @ ..0x80] => self.view.push(byte.into()),
                    _ => self.view.push_str(shown),
                },
                Op::Part => self.parts.push(self.view.len()),
                Op::Reorder(order) => self.reorder(order),
                Op::Hold => (self.mode, self.from) = (Mode::Holding, at),
                &Op::Leaf(node) => {
                    let shown = get::leaf_view(
                        self.plan,
                        self.run,
                        node,
                        &text[self.from..at],
                        &mut self.view,
                    );
                    self.release(text, shown);
                }
                Op::Walk(node, parser) => {
                    let shown = self.walk(*node, parser.as_deref(), &text[self.from..at]);
                    self.release(text, shown);
                }
                &Op::Number(lens) => {
                    self.mode = Mode::Hiding;
                    if let Some(survey) = &mut self.survey {
                        survey.numbers.note(lens, &text[self.from..at]);
                    }
                }
                &Op::BeginList(list) => {
                    if let Some(survey) = &mut self.survey {
                        survey.begin_list(list, self.forgotten + at, self.taken + self.view.len());
                    }
                }
                &Op::EndRound(list) => {
                    if let Some(survey) = &mut self.survey {
                        survey.end_round(list, self.forgotten + at, self.taken + self.view.len());
                    }
                }
            }
        }
    }

    /// Copies what is being copied up to `decided`, before which no more marks will come.
    pub fn catch_up(&mut self, text: &str, decided: usize) {
        if self.mode == Mode::Copying {
            self.view.push_str(&text[self.from..decided]);
        }
        if self.mode != Mode::Holding {
            self.from = decided;
        }
    }

    /// How many bytes at the start of `text` are needed neither for the view nor for an error.
    pub fn needless(&self, text: &str) -> usize {
        text.floor_char_boundary(self.from.saturating_sub(CONTEXT))
    }

    pub fn take_view<T>(&mut self, take: impl FnOnce(&str) -> T) -> T {
        let length = self.parts.first().map_or(self.view.len(), |&part| part);
        let taken = take(&self.view[..length]);
        if length > 0 {
            self.view.drain(..length);
            self.parts.iter_mut().for_each(|part| *part -= length);
            self.taken += length;
        }
        taken
    }

    /// The first failure so far, of this machine or of the scan.
    pub fn check(&mut self, text: &str, scanned: Result<(), ParseError>) -> Result<(), LensError> {
        let run = self.run.on(self.forgotten + text.len());
        match self.error.take() {
            Some(error) => Err(error),
            None if self.taken + self.view.len() > run.limit() => {
                Err(run.too_long(Side::Source, text, text.len()))
            }
            None => scanned.map_err(|error| blame(error, Side::Source, text)),
        }
    }

    fn reorder(&mut self, order: &[usize]) {
        let first = self.parts.len() - order.len();
        let (parts, start) = (&self.parts[first..], self.parts[first]);

        self.scratch.clear();
        self.scratch.push_str(&self.view[start..]);
        self.view.truncate(start);
        for &part in order {
            let end = parts
                .get(part + 1)
                .map_or(self.scratch.len(), |next| next - start);
            self.view.push_str(&self.scratch[parts[part] - start..end]);
        }
        self.parts.truncate(first);
    }

    fn walk(&mut self, node: NodeId, parser: Option<&Parser>, text: &str) -> Result<(), LensError> {
        let tape = match parser {
            Some(parser) => parse(parser, Side::Source, text, 0..text.len())?,
            None => self.plan.source.parse(self.plan, text)?,
        };
        if self.plan.has_links {
            links::copies(self.plan, node, Side::Source, Reader::new(text, &tape))?;
        }
        let mut index = (self.survey.as_ref().filter(|_| self.has_serial_numbers))
            .map(|_| Index::of_source(Notes::Style));
        let run = self.run.on(text.len());
        self.view += &get::walk(
            self.plan,
            run,
            node,
            &mut Reader::new(text, &tape),
            index.as_mut(),
        )?;
        if let Some((survey, index)) = self.survey.as_mut().zip(index) {
            survey.numbers.append(index.numbers);
        }
        Ok(())
    }

    #[inline]
    fn release(&mut self, text: &str, shown: Result<(), LensError>) {
        self.mode = Mode::Hiding;
        if let (Err(error), None) = (shown, &self.error) {
            self.error = Some(error.within(Side::Source, text, self.from));
        }
    }
}
