//! Finds the only parse of a text in linear time.
//!
//! A [`Grammar`] is a graph of tokens and choices. A *thread* is a state of one token's
//! automaton, and the parser runs a lazily built deterministic automaton whose states are sets of
//! threads. Most of its transitions just advance every thread inside its token and cost one table
//! look-up. The others are logged. Whenever a single thread is left, the past is decided: the log
//! is read backwards along that thread and its marks go onto the tape. Where the next character
//! always decides, the log stays empty and parsing is one forward pass.
//!
//! The tape is a list of numbers in reading order: the option taken at each choice, and the end
//! offset of each token that has more than one text.

mod alphabet;
mod grammar;
mod misfit;
mod table;

use std::ops::Range;
use std::sync::Mutex;

use alphabet::Alphabet;
use grammar::TOKEN_END;
pub(crate) use grammar::{Grammar, StepId, Token};
pub(crate) use misfit::Misfit;
use table::{Action, Logged, Table};

/// The longest text whose offsets fit a tape.
const MAX_TEXT: usize = TOKEN_END as usize - 1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ParseError {
    Misfit(Misfit),
    /// The text is longer than 4 GB.
    TooLong,
    /// The text stays undecided among so many readings that remembering them is past the limit.
    TooAmbiguous,
}

#[derive(Debug)]
pub(crate) struct Parser {
    grammar: Grammar,
    start: StepId,
    alphabet: Alphabet,
    /// Kept between parses. A second thread that finds it taken builds its own.
    table: Mutex<Option<Table>>,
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
            table: Mutex::new(None),
        }
    }

    /// The tape of `text[range]`, with offsets into `text`.
    pub fn parse(&self, text: &str, range: Range<usize>) -> Result<Vec<u32>, ParseError> {
        if range.end > MAX_TEXT {
            return Err(ParseError::TooLong);
        }
        let kept = self.table.lock().ok().and_then(|mut slot| slot.take());
        let mut table = kept.unwrap_or_else(|| Table::new(self));
        let tape = self.run(&mut table, &text[..range.end], range.start);
        if let Ok(mut slot) = self.table.lock() {
            *slot = Some(table);
        }
        tape
    }

    fn run(&self, table: &mut Table, text: &str, mut at: usize) -> Result<Vec<u32>, ParseError> {
        let bytes = text.as_bytes();
        let mut tape = Vec::new();
        let mut log: Vec<Logged> = Vec::new();
        let mut state = Table::START;
        while at < bytes.len() {
            let (class, width) = self.alphabet.classify(text, at);
            let cell = table.cell(state, class);
            match cell.action {
                Action::Advance => {}
                Action::Skip(stops) => {
                    at = stops.find(bytes, at + width);
                    continue;
                }
                Action::Log(crossing) => log.push(Logged {
                    at: at as u32,
                    crossing,
                }),
                Action::Decide(crossing) if log.is_empty() => {
                    tape.extend(
                        table
                            .marks(crossing, 0)
                            .1
                            .iter()
                            .map(|&mark| stamp(mark, at as u32)),
                    );
                }
                Action::Decide(crossing) => {
                    log.push(Logged {
                        at: at as u32,
                        crossing,
                    });
                    trace_back(table, &mut log, 0, &mut tape);
                }
                Action::Unknown => {
                    state = table.explore(self, state, class, &mut log)?;
                    continue;
                }
                Action::Fail => return Err(self.misfit(table.threads(state), text, at)),
            }
            state = cell.next;
            at += width;
        }
        let Some((thread, marks)) = table.finish(self, state) else {
            return Err(self.misfit(table.threads(state), text, at));
        };
        trace_back(table, &mut log, thread, &mut tape);
        tape.extend(marks.iter().map(|&mark| stamp(mark, at as u32)));
        Ok(tape)
    }
}

fn stamp(mark: u32, at: u32) -> u32 {
    if mark == TOKEN_END { at } else { mark }
}

/// Empties the log onto the tape, following the history of `thread`.
fn trace_back(table: &Table, log: &mut Vec<Logged>, mut thread: usize, tape: &mut Vec<u32>) {
    let decided = tape.len();
    while let Some(Logged { at, crossing }) = log.pop() {
        let (parent, marks) = table.marks(crossing, thread);
        tape.extend(marks.iter().rev().map(|&mark| stamp(mark, at)));
        thread = parent;
    }
    tape[decided..].reverse();
}
