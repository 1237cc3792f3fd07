//! What a lens says about itself, read without checking or running it.

use std::io;

use super::limits::on_deep_stack;
use super::source::{Origin, Sources};
use super::syntax::ast::{Declaration, Expr, ExprKind, Literal, PatternKind};
use super::syntax::parse;

/// A program's top-level `description` and `globs`, as far as they are written as literals.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Header {
    pub description: Option<String>,
    pub globs: Vec<String>,
}

/// The header of the program `text`, which is empty if the program does not parse.
pub(crate) fn header(text: &str) -> io::Result<Header> {
    on_deep_stack(|| read(text).unwrap_or_default())
}

fn read(text: &str) -> Option<Header> {
    let mut sources = Sources::default();
    let file = sources.add("", text, Origin::User).ok()?;
    let code = sources.code(file);
    let mut header = Header::default();
    for declaration in parse(file, &code).ok()?.declarations {
        let Declaration::Let(binding) = declaration else {
            continue;
        };
        match (binding.pattern.kind, &binding.value.kind) {
            (PatternKind::Variable("description"), _) => {
                header.description = string(&binding.value)
            }
            (PatternKind::Variable("globs"), ExprKind::List(_, globs)) => {
                header.globs = globs.iter().filter_map(string).collect();
            }
            _ => {}
        }
    }
    Some(header)
}

fn string(expression: &Expr) -> Option<String> {
    match &expression.kind {
        ExprKind::Literal(Literal::String(text)) => Some(text.clone()),
        _ => None,
    }
}
