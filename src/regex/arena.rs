//! Hash-consed regular expressions and their constructors.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Dfa;
use super::charset::{CharSet, LAST_CHAR};
use super::derivative::Transitions;
use super::orders::Covers;
use super::query::Answers;
use super::summary::Summary;

/// A regular expression in a [`Regexes`]. Equal ids mean equal structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Regex(u32);

impl Regex {
    /// The language with no text in it.
    pub const EMPTY: Self = Self(0);
    /// The language of the empty text.
    pub const EPSILON: Self = Self(1);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Epsilon,
    Class(Arc<CharSet>),
    Concat(Regex, Regex),
    /// A union as it was written.
    Choice(Regex, Regex),
    /// A union of derivatives: sorted, with no repeat and no other inside, so that an expression
    /// has finitely many.
    Union(Arc<[Regex]>),
    Repeat {
        body: Regex,
        min: u32,
        max: Option<u32>,
    },
    Intersection(Regex, Regex),
    Difference(Regex, Regex),
    /// The beginnings of the texts of a language that is not empty.
    Prefixes(Regex),
}

pub(super) struct Entry {
    pub node: Node,
    pub summary: Summary,
    pub transitions: Option<Transitions>,
    pub is_minimized: bool,
}

/// The arena that owns regular expressions and remembers what was found out about them.
pub(crate) struct Regexes {
    entries: Vec<Entry>,
    ids: FxHashMap<Node, Regex>,
    pub(super) answers: Answers,
    pub(super) covers: Covers,
    pub(super) dfas: FxHashMap<Regex, Arc<Dfa>>,
}

impl Default for Regexes {
    fn default() -> Self {
        let mut regexes = Self {
            entries: Vec::new(),
            ids: FxHashMap::default(),
            answers: Answers::default(),
            covers: Covers::default(),
            dfas: FxHashMap::default(),
        };
        regexes.class(CharSet::default());
        regexes.intern(Node::Epsilon);
        regexes
    }
}

impl Regexes {
    /// Any one character of `set`.
    pub fn class(&mut self, set: CharSet) -> Regex {
        self.intern(Node::Class(Arc::new(set)))
    }

    /// The `index`th of an endless supply of letters that no text holds.
    pub fn marker(&mut self, index: u32) -> Regex {
        let letter = LAST_CHAR + 1 + index;
        self.class(CharSet::from_letters([(letter, letter)]))
    }

    /// Just `text`.
    pub fn literal(&mut self, text: &str) -> Regex {
        text.chars().rev().fold(Regex::EPSILON, |rest, c| {
            let first = self.class(CharSet::single(c));
            self.concat(first, rest)
        })
    }

    pub fn concat(&mut self, left: Regex, right: Regex) -> Regex {
        match (left, right) {
            (Regex::EMPTY, _) | (_, Regex::EMPTY) => Regex::EMPTY,
            (Regex::EPSILON, other) | (other, Regex::EPSILON) => other,
            _ => self.intern(Node::Concat(left, right)),
        }
    }

    pub fn union(&mut self, left: Regex, right: Regex) -> Regex {
        match (left, right) {
            (Regex::EMPTY, other) | (other, Regex::EMPTY) => other,
            _ if left == right => left,
            _ => self.intern(Node::Choice(left, right)),
        }
    }

    pub(super) fn union_of(&mut self, operands: &[Regex]) -> Regex {
        if let [only] = operands {
            return *only;
        }
        let mut members = Vec::with_capacity(operands.len());
        for &operand in operands {
            match self.node(operand) {
                Node::Union(inner) => members.extend_from_slice(inner),
                _ if operand == Regex::EMPTY => {}
                _ => members.push(operand),
            }
        }
        members.sort();
        members.dedup();
        match members[..] {
            [] => Regex::EMPTY,
            [only] => only,
            _ => self.intern(Node::Union(members.into())),
        }
    }

    /// From `min` to `max` rounds of `body`; `None` sets no bound.
    pub fn repeat(&mut self, body: Regex, min: u32, max: Option<u32>) -> Regex {
        if max.is_some_and(|max| max < min) || (body == Regex::EMPTY && min > 0) {
            return Regex::EMPTY;
        }
        if max == Some(0) || body == Regex::EMPTY || body == Regex::EPSILON {
            return Regex::EPSILON;
        }
        let is_star = matches!(
            self.node(body),
            Node::Repeat {
                min: 0,
                max: None,
                ..
            }
        );
        if is_star || (min, max) == (1, Some(1)) {
            return body;
        }
        let min = if self.nullable(body) { 0 } else { min };
        self.intern(Node::Repeat { body, min, max })
    }

    pub fn star(&mut self, body: Regex) -> Regex {
        self.repeat(body, 0, None)
    }

    pub fn intersection(&mut self, left: Regex, right: Regex) -> Regex {
        match (left.min(right), left.max(right)) {
            (Regex::EMPTY, _) => Regex::EMPTY,
            (Regex::EPSILON, other) if self.nullable(other) => Regex::EPSILON,
            (Regex::EPSILON, _) => Regex::EMPTY,
            (low, high) if low == high => low,
            (low, high) => self.intern(Node::Intersection(low, high)),
        }
    }

    /// The texts of `left` that are not in `right`.
    pub fn difference(&mut self, left: Regex, right: Regex) -> Regex {
        if left == right || left == Regex::EMPTY {
            return Regex::EMPTY;
        }
        if right == Regex::EMPTY {
            return left;
        }
        match *self.node(left) {
            Node::Difference(kept, removed) => {
                let removed = self.union_of(&[removed, right]);
                self.intern(Node::Difference(kept, removed))
            }
            _ => self.intern(Node::Difference(left, right)),
        }
    }

    /// Whether the language holds the empty text.
    pub fn nullable(&self, regex: Regex) -> bool {
        self.summary(regex).nullable
    }

    pub(super) fn node(&self, regex: Regex) -> &Node {
        &self.entries[regex.0 as usize].node
    }

    pub(super) fn summary(&self, regex: Regex) -> Summary {
        self.entries[regex.0 as usize].summary
    }

    pub(super) fn known_transitions(&self, regex: Regex) -> Option<&Transitions> {
        self.entries[regex.0 as usize].transitions.as_ref()
    }

    pub(super) fn entry_mut(&mut self, regex: Regex) -> &mut Entry {
        &mut self.entries[regex.0 as usize]
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn intern(&mut self, node: Node) -> Regex {
        if let Some(&known) = self.ids.get(&node) {
            return known;
        }
        let id = Regex(self.entries.len() as u32);
        let summary = self.summarize(&node);
        self.ids.insert(node.clone(), id);
        self.entries.push(Entry {
            node,
            summary,
            transitions: None,
            is_minimized: false,
        });
        id
    }

    fn summarize(&self, node: &Node) -> Summary {
        match *node {
            Node::Epsilon => Summary::epsilon(),
            Node::Class(ref set) => Summary::class(set),
            Node::Concat(left, right) => self.summary(left).concat(self.summary(right)),
            Node::Choice(left, right) => self.summary(left).union(self.summary(right)),
            Node::Union(ref members) => members.iter().fold(Summary::default(), |sum, &member| {
                sum.union(self.summary(member))
            }),
            Node::Repeat { body, min, max } => self.summary(body).repeat(min, max),
            Node::Intersection(left, right) => self.summary(left).intersection(self.summary(right)),
            Node::Difference(left, right) => self.summary(left).difference(self.summary(right)),
            Node::Prefixes(whole) => self.summary(whole).prefixes(),
        }
    }
}
