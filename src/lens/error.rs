//! Why a lens could not run on a text.

use std::fmt;
use std::ops::Range;

use crate::progress::Cancelled;
use crate::regex::{ParseError, Parser, Tape};
use crate::text::{Diagnostic, Position};

/// One of the two texts that a lens relates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The text with everything in it, usually a file.
    Source,
    /// The text that a person edits.
    View,
}

impl Side {
    pub(super) fn other(self) -> Self {
        match self {
            Self::Source => Self::View,
            Self::View => Self::Source,
        }
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Source => "source",
            Self::View => "view",
        })
    }
}

/// A source or a view that does not fit a lens, or is past its limits.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {}, column {} of the {}: {}", .0.position.line, .0.position.column, .0.side, .0.message)]
pub struct LensError(Box<Parts>);

/// Boxed, since every step of a walk returns a result.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts {
    side: Side,
    offset: usize,
    position: Position,
    message: String,
    is_past_limit: bool,
    /// How many bytes before the error a place is that the message names, and where it does so.
    mention: Option<(usize, Range<usize>)>,
}

impl LensError {
    pub(crate) fn new(side: Side, text: &str, offset: usize, message: String) -> Self {
        Self(Box::new(Parts {
            side,
            offset,
            position: Position::of(text, offset),
            message,
            is_past_limit: false,
            mention: None,
        }))
    }

    /// The same error, as one that says nothing about whether the text fits.
    pub(crate) fn past_limit(self) -> Self {
        Self(Box::new(Parts {
            is_past_limit: true,
            ..*self.0
        }))
    }

    pub(crate) fn is_past_limit(&self) -> bool {
        self.0.is_past_limit
    }

    /// An error in some text that was made along the way, blamed on where that came from.
    pub(crate) fn moved(self, side: Side, text: &str, offset: usize) -> Self {
        let position = Position::of(text, offset);
        Self(Box::new(Parts {
            side,
            offset,
            position,
            ..*self.0
        }))
    }

    /// An error in `text` that was found by a lens that has it on the other side.
    pub(super) fn turned(self, text: &str) -> Self {
        let (side, offset) = (self.0.side.other(), self.0.offset);
        self.moved(side, text, offset)
    }

    /// An error in a text that is the part of `text` from `start` on.
    pub(super) fn within(self, side: Side, text: &str, start: usize) -> Self {
        let inside = if self.0.side == side {
            self.0.offset
        } else {
            0
        };
        self.moved(side, text, start + inside)
    }

    /// An error in a text that had `length` bytes before it, and so began at `start`.
    pub(super) fn after(self, length: usize, start: Position) -> Self {
        Self(Box::new(Parts {
            offset: self.0.offset + length,
            position: start.then(self.0.position),
            ..*self.0
        }))
    }

    /// An error in a part of a text that has `length` bytes before it. Its line and column stay
    /// those in the part, until it is [`Self::placed_in`] the whole.
    pub(crate) fn shifted(self, length: usize) -> Self {
        self.after(length, Position::START)
    }

    pub(crate) fn placed_in(self, text: &str) -> Self {
        let (side, offset) = (self.0.side, self.0.offset.min(text.len()));
        let message = self.message_at(offset, |earlier| Position::of(text, earlier));
        Self(Box::new(Parts {
            message,
            mention: None,
            ..*self.moved(side, text, offset).0
        }))
    }

    /// An error whose message names an `earlier` place in `text`, between two `words`.
    pub(super) fn mentioning(
        side: Side,
        text: &str,
        [earlier, offset]: [usize; 2],
        words: [&str; 2],
    ) -> Self {
        let Position { line, column } = Position::of(text, earlier);
        let place = format!("{line}:{column}");
        let mut error = Self::new(side, text, offset, words.join(&place));
        error.0.mention = Some((
            offset - earlier,
            words[0].len()..words[0].len() + place.len(),
        ));
        error
    }

    /// The message for the same error at `offset` of a longer text.
    pub(crate) fn message_at(
        &self,
        offset: usize,
        position_of: impl Fn(usize) -> Position,
    ) -> String {
        let mut message = self.0.message.clone();
        if let Some((distance, words)) = &self.0.mention {
            let Position { line, column } = position_of(offset.saturating_sub(*distance));
            message.replace_range(words.clone(), &format!("{line}:{column}"));
        }
        message
    }

    /// The text that is at fault.
    pub fn side(&self) -> Side {
        self.0.side
    }

    /// The offset, in bytes, at which the text stops fitting.
    pub fn offset(&self) -> usize {
        self.0.offset
    }

    /// What was expected there, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Shows the place in `text`, which came from `file`.
    pub(crate) fn diagnostic(&self, file: &str, text: &str) -> Diagnostic {
        Diagnostic::new(file, text, self.0.offset..self.0.offset, &self.0.message)
    }
}

/// The tape of `text[range]`.
pub(super) fn parse(
    parser: &Parser,
    side: Side,
    text: &str,
    range: Range<usize>,
) -> Result<Tape, LensError> {
    parser
        .parse(text, range)
        .map_err(|error| blame(error, side, text))
}

pub(super) fn blame(error: ParseError, side: Side, text: &str) -> LensError {
    let message = match error {
        ParseError::Misfit(misfit) => {
            return LensError::new(side, text, misfit.offset, misfit.to_string());
        }
        ParseError::TooLong => {
            format!("the {side} or the list of its parts is longer than the limit of 4 GB")
        }
        ParseError::TooAmbiguous => {
            format!("the lens has to look too far ahead in this {side} to parse it within 512 MB")
        }
        ParseError::Cancelled => Cancelled.to_string(),
    };
    LensError::new(side, text, 0, message).past_limit()
}

impl From<Cancelled> for LensError {
    fn from(_: Cancelled) -> Self {
        blame(ParseError::Cancelled, Side::Source, "")
    }
}
