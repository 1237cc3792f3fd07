//! The functions that the language cannot define for itself.
//!
//! Each table row has a name, a number of arguments (sort arguments included) and the code. The
//! sorts are declared in the standard modules, or in the checker's table of operators.

mod basic;
mod canonizers;
mod formats;
mod lenses;
mod lists;
mod patterns;
mod regexps;
mod running;
mod strings;

use super::Machine;
use super::heap::Value;
use crate::lang::error::{Result, Span};

type Code = fn(&mut Machine<'_>, &[Value]) -> Result<Value>;

pub(in crate::lang) struct Primitive {
    name: &'static str,
    pub(super) arity: u32,
    /// Is given exactly `arity` values.
    pub(super) run: Code,
}

const fn primitive(name: &'static str, arity: u32, run: Code) -> Primitive {
    Primitive { name, arity, run }
}

impl Primitive {
    pub(super) fn looks_at_file(&self) -> bool {
        basic::OF_FILE
            .iter()
            .any(|primitive| primitive.name == self.name)
    }

    pub(in crate::lang) fn named(name: &str, span: Span) -> Result<&'static Self> {
        [
            regexps::TABLE,
            lenses::TABLE,
            running::TABLE,
            canonizers::TABLE,
            patterns::TABLE,
            strings::TABLE,
            basic::TABLE,
            basic::OF_FILE,
            lists::TABLE,
            formats::TABLE,
        ]
        .into_iter()
        .flatten()
        .find(|primitive| primitive.name == name)
        .ok_or_else(|| span.error(format!("there is no primitive `{name}`")))
    }
}
