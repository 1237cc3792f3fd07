//! An expression taken apart as it was written, for those who care about more than its language.

use super::arena::{Node, Regex, Regexes};
use super::charset::CharSet;
use super::search::TooComplex;

#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// Just this text, which may be empty.
    Text(String),
    /// Any one of no characters, or of several.
    Class(CharSet),
    Concat(Regex, Regex),
    Union(Vec<Regex>),
    Repeat {
        body: Regex,
        min: u32,
        max: Option<u32>,
    },
    Intersection(Regex, Regex),
    Difference(Regex, Regex),
    /// Every beginning of a text of the operand.
    Prefixes(Regex),
}

impl Regexes {
    pub fn form(&self, regex: Regex) -> Form {
        if let Some(text) = self.spelling(regex) {
            return Form::Text(text);
        }
        match *self.node(regex) {
            Node::Epsilon => Form::Text(String::new()),
            Node::Class(ref set) => Form::Class(CharSet::clone(set)),
            Node::Concat(left, right) => Form::Concat(left, right),
            Node::Choice(left, right) => Form::Union(vec![left, right]),
            Node::Union(ref members) => Form::Union(members.to_vec()),
            Node::Repeat { body, min, max } => Form::Repeat { body, min, max },
            Node::Intersection(left, right) => Form::Intersection(left, right),
            Node::Difference(left, right) => Form::Difference(left, right),
            Node::Prefixes(whole) => Form::Prefixes(whole),
        }
    }

    /// The operands of a chain of `|` in their written order, however it was bracketed. One that
    /// is written twice comes once.
    pub fn alternatives(&self, regex: Regex) -> Vec<Regex> {
        let (mut found, mut pending) = (Vec::new(), vec![regex]);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(next) = pending.pop() {
            match *self.node(next) {
                _ if !seen.insert(next) => {}
                Node::Choice(left, right) => pending.extend([right, left]),
                Node::Union(ref members) => pending.extend(members.iter().rev()),
                _ => found.push(next),
            }
        }
        found
    }

    /// The language as a set, if each of its texts is one character.
    pub fn as_class(&mut self, regex: Regex) -> Result<Option<CharSet>, TooComplex> {
        let any = self.class(CharSet::default().complement());
        let others = self.difference(regex, any);
        if self.example(others)?.is_some() {
            return Ok(None);
        }
        let edges = self.transitions(regex)?;
        let ends = edges.iter().filter(|edge| self.nullable(edge.to));
        Ok(Some(CharSet::from_letters(
            ends.map(|edge| (edge.low, edge.high)),
        )))
    }

    /// The text of an expression that is made of single characters and concatenation alone.
    pub(super) fn spelling(&self, regex: Regex) -> Option<String> {
        let length = self.summary(regex).literal_length?;
        let (mut text, mut pending) = (String::with_capacity(length as usize), vec![regex]);
        while let Some(next) = pending.pop() {
            match *self.node(next) {
                Node::Concat(left, right) => pending.extend([right, left]),
                Node::Class(ref set) => text.push(set.only()?),
                _ => {}
            }
        }
        Some(text)
    }
}
