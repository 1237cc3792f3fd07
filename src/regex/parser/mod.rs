//! Finds the only parse of a text in linear time.
//!
//! A [`Grammar`] is a graph of tokens and choices. A *thread* is a state of one token's
//! automaton, and the parser runs a lazily built deterministic automaton whose states are sets of
//! threads. Most of its transitions just advance every thread inside its token and cost one table
//! look-up. The others are logged. From time to time the log is read backwards: from where the
//! histories of all live threads meet, the past is decided, and its marks are handed on. A [`Scan`]
//! does that on a text that comes in pieces, and holds on to no more than is undecided. Long runs
//! that leave no trace are not stepped through but [`skip`]ped.
//!
//! A [`Tape`] is a list of numbers in reading order: the option taken at each choice, and the end
//! offset of each token that has more than one text.

mod alphabet;
mod aside;
mod checkpoint;
mod grammar;
mod misfit;
mod scan;
mod skip;
mod table;
mod tape;

use std::ops::Range;
use std::sync::Mutex;

use crate::progress;
use alphabet::Alphabet;
pub(crate) use aside::Passed;
pub(crate) use checkpoint::Checkpoint;
use checkpoint::Checkpoints;
use grammar::TOKEN_END;
pub(crate) use grammar::{Grammar, StepId, Token};
pub(crate) use misfit::Misfit;
pub(crate) use scan::Scan;
use scan::Workspace;
pub(crate) use tape::Tape;

/// How many bytes are parsed between two reports of progress.
const REPORTED: usize = 1 << 20;
/// The longest text whose offsets fit a tape.
const MAX_TEXT: usize = TOKEN_END as usize - 1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ParseError {
    Misfit(Misfit),
    /// The text or its tape is longer than 4 GB.
    TooLong,
    /// The text stays undecided among so many readings that remembering them is past the limit.
    TooAmbiguous,
    Cancelled,
}

#[derive(Debug)]
pub(crate) struct Parser {
    grammar: Grammar,
    start: StepId,
    alphabet: Alphabet,
    /// Kept between scans: one for each that has run at the same time.
    workspaces: Mutex<Vec<Workspace>>,
    checkpoints: Mutex<Checkpoints>,
}

impl Parser {
    /// The parser of the texts that lead from `start` to [`Grammar::ACCEPT`]. The caller has
    /// checked that no text does so in two ways.
    pub fn new(grammar: Grammar, start: StepId) -> Self {
        let alphabet = Alphabet::of(&grammar);
        Self {
            grammar,
            start,
            alphabet,
            workspaces: Mutex::default(),
            checkpoints: Mutex::new(Checkpoints::new(start)),
        }
    }

    /// The tape of `text[range]`, with offsets into `text`.
    pub fn parse(&self, text: &str, range: Range<usize>) -> Result<Tape, ParseError> {
        let mut tape = Tape::default();
        Scan::new(self).parse(text, range, &mut tape).map(|()| tape)
    }
}

impl Scan<'_> {
    /// Starts afresh, and adds the tape of `text[range]` to `tape`.
    pub fn parse(
        &mut self,
        text: &str,
        range: Range<usize>,
        tape: &mut Tape,
    ) -> Result<(), ParseError> {
        if range.end > MAX_TEXT {
            return Err(ParseError::TooLong);
        }
        self.restart();
        let mut record =
            |marks: &[u32], at: usize| marks.iter().for_each(|&mark| tape.push_mark(mark, at));
        let text = &text[..range.end];
        let mut at = range.start;
        while at < text.len() {
            let end = text.ceil_char_boundary(at + REPORTED);
            progress::report(at - range.start, Some(range.len()))
                .map_err(|_| ParseError::Cancelled)?;
            self.feed(&text[..end], at, &mut record)?;
            at = end;
        }
        self.finish(text, &mut record)?;
        if tape.len() > MAX_TEXT {
            return Err(ParseError::TooLong);
        }
        Ok(())
    }
}
