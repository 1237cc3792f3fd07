//! Says what a parser expected where a text stopped fitting.

use std::fmt;

use super::grammar::{Stop, Thread};
use super::{ParseError, Parser};
use crate::regex::charset::CharSet;
use crate::regex::display::{set_in_words, text_in_words};

/// How many alternatives a message lists.
const LISTED: usize = 6;

/// The first place at which a text cannot go on as it does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Misfit {
    /// In bytes.
    pub offset: usize,
    /// What could have come there, each in words.
    pub expected: Vec<String>,
    /// What came, in words.
    pub found: String,
}

impl Parser {
    pub(super) fn misfit(&self, threads: &[Thread], text: &str, offset: usize) -> ParseError {
        let mut expected = Vec::new();
        let mut can_end = false;
        for &thread in threads {
            self.grammar.stops(thread, |stop, _| {
                let Stop::Token { token, state, .. } = stop else {
                    return can_end = true;
                };
                let edges = token.dfa.edges(state);
                let words = match (&token.name, token.dfa.forced_text(state).0) {
                    _ if edges.is_empty() => return,
                    (Some(name), _) => name.to_string(),
                    (None, forced) if !forced.is_empty() => text_in_words(&forced),
                    (None, _) => set_in_words(&CharSet::from_letters(
                        edges.iter().map(|edge| (edge.low, edge.high)),
                    )),
                };
                if !words.is_empty() && expected.len() <= LISTED && !expected.contains(&words) {
                    expected.push(words);
                }
            });
        }
        if can_end && expected.is_empty() {
            expected.push(text_in_words(""));
        }
        let found = text_in_words(&text[offset..text.ceil_char_boundary(offset + 1)]);
        ParseError::Misfit(Misfit {
            offset,
            expected,
            found,
        })
    }
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let found = &self.found;
        match self.expected.split_last() {
            None => write!(f, "did not expect {found}"),
            Some((only, [])) => write!(f, "expected {only}, but found {found}"),
            Some((_, listed)) if listed.len() == LISTED => {
                write!(
                    f,
                    "expected {} or the like, but found {found}",
                    listed.join(", ")
                )
            }
            Some((last, others)) => write!(
                f,
                "expected {} or {last}, but found {found}",
                others.join(", ")
            ),
        }
    }
}
