//! The lens language: a small, strict, typed functional language whose values include regular
//! expressions and lenses.
//!
//! A [`Loader`] takes a file through three steps:
//!
//! 1. `syntax` drops the prose and parses the code.
//! 2. `check` finds the sort of everything and loads the modules that the file names. It leaves
//!    terms, in which names are slots and each operator is one primitive.
//! 3. `eval` runs the terms in order, enforcing refinements and running tests. Its primitives
//!    call the constructors of `regex` and `lens`, which is where a lens can be refused.
//!
//! The result is a [`Program`], from which lenses are taken by name. Each step fails with one
//! located diagnostic, and `limits` bounds what a program can cost.
//!
//! The standard modules are programs in `lenses/std`. To add a primitive, give it a row in
//! `eval::primitives` and a sort in one of those.

mod check;
mod conditions;
mod error;
mod eval;
mod header;
mod limits;
mod loader;
mod pattern;
mod program;
mod signatures;
mod source;
mod spelling;
mod syntax;
mod term;

pub(crate) use conditions::Conditions;
pub(crate) use header::{Header, headers};
#[cfg(test)]
pub(crate) use limits::THREADS_BEFORE_REFUSAL;
pub(crate) use limits::no_thread;
pub(crate) use loader::{FileFacts, Loader, Tests};
pub use pattern::Pattern;
pub use program::Program;
pub(crate) use signatures::Signatures;
pub(crate) use spelling::{SpelledOut, lens_from_example};
