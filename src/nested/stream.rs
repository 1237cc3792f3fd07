//! `get` on a long file. JSON comes in pieces, and is forgotten up to each cut.

use std::sync::Arc;

use super::NestedLens;
use super::fault::Fault;
use super::frame::{Frame, Framed, Part};
use super::reader::Shape;
use super::value::Literal;
use super::walk::{Printer, Visit, Wants, walk};
use crate::lens::LensError;
use crate::text::{Diagnostic, Position};

/// How many bytes are read at a time, and about how many of those are read again the next time.
const BATCH: usize = if cfg!(test) { 60 } else { 512 << 10 };
const SPACING: usize = BATCH / 48;

pub(crate) struct NestedStream<'l> {
    lens: &'l NestedLens,
    printer: Box<dyn Printer + 'l>,
    /// The text from the latest cut on, after the frame of that.
    text: String,
    frame: Option<Arc<Frame>>,
    position: Position,
    /// How long the text has to be before it is read again.
    wanted: usize,
}

impl<'l> NestedStream<'l> {
    pub(super) fn new(lens: &'l NestedLens) -> Self {
        let (printer, text) = (lens.view().printer(true), String::new());
        Self {
            lens,
            printer,
            text,
            frame: None,
            position: Position::START,
            wanted: BATCH,
        }
    }

    fn own_start(&self) -> usize {
        self.frame.as_ref().map_or(0, |frame| frame.before.len())
    }

    fn walk(&mut self) -> super::walk::Walked {
        let edges = Part {
            text: "",
            start: self.frame.clone(),
            end: None,
        };
        let framed = Framed {
            text: self.text.as_str().into(),
            own: self.own_start()..self.text.len(),
            edges,
        };
        self.printer.view().clear();
        let wants = Wants {
            printer: Some(&mut *self.printer),
            spacing: Some(SPACING),
            ..Wants::default()
        };
        walk(self.lens.scope(), &framed, wants)
    }

    /// Takes the next piece. Returns the part of the view that is new and can no longer change.
    pub fn push(&mut self, piece: &str) -> &str {
        self.text.push_str(piece);
        if self.text.len() < self.wanted {
            return "";
        }
        // The text stops in the middle, so a fault says nothing until it has ended.
        let Some(cut) = self.walk().cuts.pop() else {
            self.wanted *= 2;
            return "";
        };
        let start = self.own_start();
        self.position = self
            .position
            .then(Position::of(&self.text[start..], cut.source));
        self.text
            .replace_range(..start + cut.source, &cut.frame.before);
        (self.frame, self.wanted) = (Some(Arc::new(cut.frame)), BATCH);
        &self.printer.view()[..cut.view]
    }

    /// The rest of the view, or the place in `file` at which it is not well-formed.
    pub fn finish(&mut self, file: &str) -> Result<&str, Diagnostic> {
        match self.walk().fault {
            Some(Fault { offset, message }) => {
                let (start, offset) = (self.own_start(), offset.saturating_sub(self.own_start()));
                Err(
                    Diagnostic::new(file, &self.text[start..], offset..offset, message)
                        .after(self.position),
                )
            }
            None => Ok(self.printer.view()),
        }
    }
}

/// Hands on the view whenever a good deal of it has been made, so that it need not be held whole.
struct Flushing<'p, F> {
    printer: Box<dyn Printer + 'p>,
    take: F,
}

impl<F: FnMut(&str)> Printer for Flushing<'_, F> {
    fn scalar(&mut self, visit: &Visit, literal: Literal) {
        self.printer.scalar(visit, literal);
    }

    fn open(&mut self, visit: &Visit, shape: Shape) {
        let view = self.printer.view();
        if view.len() > BATCH / 4 {
            (self.take)(view);
            view.clear();
        }
        self.printer.open(visit, shape);
    }

    fn close(&mut self, visit: &Visit, empty: Option<Literal>) {
        self.printer.close(visit, empty);
    }

    fn view(&mut self) -> &mut String {
        self.printer.view()
    }
}

impl NestedLens {
    /// Gives the view of a whole text to `take`, in pieces.
    pub fn view_in_pieces(&self, text: &str, take: impl FnMut(&str)) -> Result<(), LensError> {
        let mut flushing = Flushing {
            printer: self.view().printer(true),
            take,
        };
        self.print(text, &mut flushing)?;
        (flushing.take)(flushing.printer.view());
        Ok(())
    }
}
