//! Parse trees of expressions that may be ambiguous, and their bit codes.
//!
//! A [`Shape`] is an expression with every bracket and operator kept. Its [`Matcher`] finds the
//! bit code of a text's greedy parse, and [`Shape::replay`] reads a code back as the [`Event`]s
//! that make up its [`Tree`].

mod code;
mod liveness;
mod matcher;
mod shape;

use std::fmt;

use code::Branch;
pub(crate) use code::Event;
pub(crate) use matcher::Matcher;
pub use matcher::Mismatch;
pub(crate) use shape::{Shape, TooLarge};

use crate::text::literal;

/// How a text matches a [`Pattern`](crate::Pattern).
///
/// It displays as a value of the lens language would: `("a", Left 'b', ['1'; '2'])`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tree {
    /// What a string matched. An intersection or a difference also matches as a whole.
    Text(String),
    /// What a class matched.
    Char(char),
    /// The operands of a chain of `.`.
    Sequence(Vec<Tree>),
    /// The left operand of `|`.
    Left(Box<Tree>),
    /// The right operand of `|`.
    Right(Box<Tree>),
    /// The rounds of `*`, `+`, `?` or `{n,m}`.
    List(Vec<Tree>),
    /// What stands in round brackets.
    Group(Box<Tree>),
}

impl Tree {
    /// The text that was matched.
    pub fn flatten(&self) -> String {
        let mut text = String::new();
        self.visit(&mut |event| event.spell(&mut text));
        text
    }

    /// The text of each group, in the order in which they begin. A repeated group has one for
    /// each round, and a group in a branch that was not taken has none.
    pub fn groups(&self) -> Vec<String> {
        let mut groups = Groups::default();
        self.visit(&mut |event| groups.take(event));
        groups.texts().map(str::to_owned).collect()
    }

    fn visit(&self, sink: &mut impl FnMut(Event)) {
        let (branch, parts) = match self {
            Self::Text(text) => return sink(Event::Text(text)),
            Self::Char(c) => return sink(Event::Char(*c)),
            Self::Sequence(parts) => (Branch::Sequence, &parts[..]),
            Self::List(rounds) => (Branch::List, &rounds[..]),
            Self::Left(inner) => (Branch::Left, std::slice::from_ref(&**inner)),
            Self::Right(inner) => (Branch::Right, std::slice::from_ref(&**inner)),
            Self::Group(inner) => (Branch::Group, std::slice::from_ref(&**inner)),
        };
        sink(Event::Open(branch));
        parts.iter().for_each(|part| part.visit(sink));
        sink(Event::Close(branch));
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut writer = TreeWriter::default();
        self.visit(&mut |event| writer.take(event));
        f.write_str(&writer.text)
    }
}

/// Collects what the groups of a tree hold.
#[derive(Default)]
pub(crate) struct Groups {
    text: String,
    ranges: Vec<std::ops::Range<usize>>,
    open: Vec<usize>,
}

impl Groups {
    pub fn take(&mut self, event: Event) {
        let here = self.text.len();
        match event {
            Event::Open(Branch::Group) => {
                self.open.push(self.ranges.len());
                self.ranges.push(here..here);
            }
            Event::Close(Branch::Group) => {
                if let Some(group) = self.open.pop() {
                    self.ranges[group].end = here;
                }
            }
            _ => event.spell(&mut self.text),
        }
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.ranges.iter().map(|range| &self.text[range.clone()])
    }
}

/// Writes a tree out without building it. Groups do not show.
#[derive(Default)]
pub(crate) struct TreeWriter {
    pub text: String,
    /// For each open branch: whether it has had a part, and what closes it.
    open: Vec<(Branch, bool, &'static str)>,
}

impl TreeWriter {
    pub fn take(&mut self, event: Event) {
        let is_argument = matches!(self.open.last(), Some((Branch::Left | Branch::Right, ..)));
        let (start, end) = match event {
            Event::Open(Branch::Group) | Event::Close(Branch::Group) => return,
            Event::Close(_) => return self.text.extend(self.open.pop().map(|open| open.2)),
            Event::Open(Branch::Sequence) => ("(", ")"),
            Event::Open(Branch::List) => ("[", "]"),
            Event::Open(Branch::Left) if is_argument => ("(Left ", ")"),
            Event::Open(Branch::Right) if is_argument => ("(Right ", ")"),
            Event::Open(Branch::Left) => ("Left ", ""),
            Event::Open(Branch::Right) => ("Right ", ""),
            Event::Text(_) | Event::Char(_) => ("", ""),
        };
        if let Some((parent, has_part, _)) = self.open.last_mut()
            && std::mem::replace(has_part, true)
        {
            self.text += if *parent == Branch::List { "; " } else { ", " };
        }
        self.text += start;
        match event {
            Event::Open(branch) => self.open.push((branch, false, end)),
            Event::Text(text) => self.text += &literal(text),
            Event::Char('\'') => self.text += r"'\039'",
            Event::Char(c) if c.is_ascii_graphic() => self.text.extend(['\'', c, '\'']),
            Event::Char(c) => {
                let string = literal(c.encode_utf8(&mut [0; 4]));
                self.text.extend(["'", &string[1..string.len() - 1], "'"]);
            }
            Event::Close(_) => {}
        }
    }
}
