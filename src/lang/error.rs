//! Places in programs, and what went wrong there.

use std::ops::Range;

/// The index of a file in [`Sources`](super::source::Sources).
pub(super) type FileId = u32;

/// A range of bytes in a program file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Offsets fit, because a file is at most [`FILE_BYTES`](super::limits::FILE_BYTES) long.
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self {
            file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self {
            end: last.end,
            ..self
        }
    }

    pub fn contains(self, inner: Self) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    pub fn error(self, message: impl Into<String>) -> Error {
        Box::new(Problem {
            span: self,
            message: message.into(),
            notes: Vec::new(),
            callers: Vec::new(),
            is_fatal: false,
        })
    }
}

/// A diagnostic that has not been laid out yet, since a test may still catch it.
#[derive(Debug)]
pub(super) struct Problem {
    pub span: Span,
    pub message: String,
    pub notes: Vec<String>,
    /// The calls that led here, innermost first.
    pub callers: Vec<Span>,
    /// Evaluation gave up. That says nothing about the program, so no test may expect it.
    pub is_fatal: bool,
}

impl Problem {
    pub fn fatal(mut self: Box<Self>) -> Error {
        self.is_fatal = true;
        self
    }

    pub fn with_note(mut self: Box<Self>, note: impl Into<String>) -> Error {
        self.notes.push(note.into());
        self
    }
}

pub(super) type Error = Box<Problem>;
pub(super) type Result<T> = std::result::Result<T, Error>;
