//! Regular languages: building them, asking questions about them, and parsing with them.
//!
//! [`Regexes`] is an arena of hash-consed expressions and a [`Regex`] is an id into it. Every
//! expression is also a state of a deterministic automaton, whose transitions are its derivatives
//! and are found on demand. The questions (is it empty, are two the same, can a text be split in
//! two ways) are breadth-first searches of those automata, so each answer comes with a shortest
//! witness, and each stops with [`TooComplex`] at a budget.
//!
//! A [`Dfa`] is one expression's automaton, copied out of the arena. A [`Grammar`] strings such
//! automata together with choices and loops, and its [`Parser`] turns a text into a flat tape of
//! choices and offsets in linear time, or says where it stops fitting. A [`Matcher`] does
//! the like for an expression that may be ambiguous, and gives a [`Tree`].

mod arena;
mod charset;
mod cuts;
mod derivative;
mod dfa;
mod display;
mod extensions;
mod form;
mod minimize;
mod orders;
mod parser;
mod pattern;
mod query;
#[cfg(test)]
mod random;
mod respell;
mod search;
mod substitute;
mod summary;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use arena::{Regex, Regexes};
pub(crate) use charset::CharSet;
pub(crate) use dfa::Dfa;
pub(crate) use form::Form;
pub(crate) use orders::Disorder;
pub(crate) use parser::{
    Checkpoint, Grammar, ParseError, Parser, Passed, Scan, StepId, Tape, Token,
};
pub(crate) use query::Ambiguity;
pub(crate) use search::TooComplex;
pub(crate) use tree::{Event, Groups, Matcher, Shape, TooLarge, TreeWriter};
pub use tree::{Mismatch, Tree};
