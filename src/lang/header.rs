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
    /// If it has a `signature`, how many bytes of the program reach past that definition.
    pub opening: Option<usize>,
}

/// The header of each program, which is empty if the program does not parse.
pub(crate) fn headers(texts: &[&str]) -> io::Result<Vec<Header>> {
    let header = |text: &&str| read(text).unwrap_or_default();
    on_deep_stack(|| texts.iter().map(header).collect())
}

fn read(text: &str) -> Option<Header> {
    let mut sources = Sources::default();
    let file = sources.add("", text, Origin::User).ok()?;
    let code = sources.code(file);
    let (mut header, mut follows_signature) = (Header::default(), false);
    for declaration in parse(file, &code).ok()?.declarations {
        let Declaration::Let(binding) = declaration else {
            continue;
        };
        if follows_signature {
            let before = text.get(..binding.pattern.span.range().start);
            header.opening = before
                .and_then(|before| before.trim_end().strip_suffix("let"))
                .map(str::len)
                .or(header.opening);
        }
        follows_signature = matches!(binding.pattern.kind, PatternKind::Variable("signature"));
        match (binding.pattern.kind, &binding.value.kind) {
            (PatternKind::Variable("description"), _) => {
                header.description = string(&binding.value)
            }
            (PatternKind::Variable("globs"), ExprKind::List(_, globs)) => {
                header.globs = globs.iter().filter_map(string).collect();
            }
            (PatternKind::Variable("signature"), _) => header.opening = Some(text.len()),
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
