//! `get` in one pass, on a source that comes in pieces and is forgotten as it is shown.

mod machine;
mod pipeline;
mod program;
mod survey;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use super::{Lens, LensError, Side};
use crate::regex::{ParseError, Scan};
use crate::text::{Diagnostic, Position};
use machine::{Machine, Mode};
use program::Program;
pub(super) use survey::Survey;

/// How many bytes of source are read at a time, and how many are kept to show with an error.
const PIECE: usize = 64 << 10;
const CONTEXT: usize = if cfg!(test) { 3 } else { 400 };

/// The programs of one lens, each made when it is first needed.
#[derive(Debug, Default)]
pub(super) struct Programs {
    plain: OnceLock<Option<Program>>,
    surveying: OnceLock<Option<Program>>,
}

pub(crate) struct ViewStream<'l> {
    scan: Scan<'l>,
    machine: Machine<'l>,
    /// The source from where it may still be needed, and the place at which that begins.
    text: String,
    position: Position,
}

impl Lens {
    /// `None` only for a lens near the limits of size.
    pub(crate) fn stream(&self) -> Option<ViewStream<'_>> {
        let program = self
            .plan
            .programs
            .plain
            .get_or_init(|| Program::new(&self.plan, false));
        program
            .as_ref()
            .map(|program| ViewStream::new(self, program, None))
    }

    /// A stream for `source`, if that is long enough to be worth the automaton that a stream needs.
    pub(super) fn stream_for(&self, source: &str) -> Option<ViewStream<'_>> {
        (source.len() > PIECE).then(|| self.stream())?
    }

    /// A stream that also fills in `survey`.
    pub(super) fn surveyor(&self, survey: Survey) -> Result<ViewStream<'_>, LensError> {
        let program = self
            .plan
            .programs
            .surveying
            .get_or_init(|| Program::new(&self.plan, true));
        let too_large = || {
            LensError::new(
                Side::Source,
                "",
                0,
                "the lens has too many parts".to_owned(),
            )
            .past_limit()
        };
        Ok(ViewStream::new(
            self,
            program.as_ref().ok_or_else(too_large)?,
            Some(survey),
        ))
    }
}

impl<'l> ViewStream<'l> {
    fn new(lens: &'l Lens, program: &'l Program, survey: Option<Survey>) -> Self {
        let machine = Machine {
            plan: &lens.plan,
            run: lens.run(),
            ops: &program.ops,
            view: String::new(),
            mode: Mode::Hiding,
            from: 0,
            parts: Vec::new(),
            scratch: String::new(),
            survey,
            has_serial_numbers: lens.plan.has_serial_numbers(),
            forgotten: 0,
            taken: 0,
            error: None,
        };
        Self {
            scan: Scan::new(&program.parser),
            machine,
            text: String::new(),
            position: Position::START,
        }
    }

    /// Reads the next part of the source.
    pub fn push(&mut self, mut source: &str) -> Result<(), LensError> {
        while !source.is_empty() {
            let piece;
            (piece, source) = source.split_at(source.ceil_char_boundary(PIECE));
            self.forget();
            let Self {
                scan,
                machine,
                text,
                ..
            } = self;
            let start = text.len();
            text.push_str(piece);
            let mut pass = |marks: &[u32], at| machine.pass(text, marks, at);
            let fed = scan
                .feed(text, start, &mut pass)
                .map(|()| scan.hand_on_decided(&mut pass));
            self.check(fed)?;
        }
        Ok(())
    }

    /// Drops the source that has been dealt with, once that is most of what is kept.
    fn forget(&mut self) {
        let (machine, decided) = (
            &mut self.machine,
            self.scan.first_undecided().unwrap_or(self.text.len()),
        );
        machine.catch_up(&self.text, decided);
        let length = machine.needless(&self.text);
        if length > self.text.len() / 2 {
            self.position = self.position.then(Position::of(&self.text, length));
            self.text.drain(..length);
            self.shift_back(length);
        }
    }

    /// Follows the loss of the first `length` bytes of the text.
    fn shift_back(&mut self, length: usize) {
        self.scan.forget(length);
        self.machine.from -= length;
        self.machine.forgotten += length;
    }

    fn check(&mut self, scanned: Result<(), ParseError>) -> Result<(), LensError> {
        self.machine
            .check(&self.text, scanned)
            .map_err(|error| error.after(self.machine.forgotten, self.position))
    }

    /// Whether the source would fit if `rest` were all that is left of it.
    pub fn would_end_with(&self, rest: &str) -> bool {
        self.scan.would_end_with(rest)
    }

    /// Ends the source.
    pub fn finish(&mut self) -> Result<(), LensError> {
        let Self {
            scan,
            machine,
            text,
            ..
        } = self;
        let finished = scan.finish(text, &mut |marks, at| machine.pass(text, marks, at));
        self.check(finished)
    }

    /// Hands over the part of the view that is new and can no longer change.
    pub fn take_view<T>(&mut self, take: impl FnOnce(&str) -> T) -> T {
        self.machine.take_view(take)
    }

    /// All of the view that has not been taken, once the source has ended.
    pub fn finished_view(&mut self) -> String {
        std::mem::take(&mut self.machine.view)
    }

    pub(super) fn into_survey(self) -> Survey {
        self.machine.survey.unwrap_or_default()
    }

    /// Shows the place of an error that this stream has just given.
    pub fn diagnostic(&self, error: &LensError, file: &str) -> Diagnostic {
        let offset = error.offset().saturating_sub(self.machine.forgotten);
        Diagnostic::new(file, &self.text, offset..offset, error.message()).after(self.position)
    }
}
