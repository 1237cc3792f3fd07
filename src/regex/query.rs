//! The questions that typing asks about languages. Each answer is a shortest witness.

use rustc_hash::FxHashMap;

use super::arena::{Node, Regex, Regexes};
use super::derivative::{Edge, follow};
use super::search::{Preference, READABLE, SPACE_FIRST, State, TooComplex, shortest, spell};
use super::summary::letters;

/// A text that splits in two ways: after `first` bytes, or after `second` bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Ambiguity {
    pub text: String,
    pub first: usize,
    pub second: usize,
}

#[derive(Default)]
pub(super) struct Answers {
    shortest: FxHashMap<(Regex, Preference), Option<String>>,
    splits: FxHashMap<(Regex, Regex), Option<Ambiguity>>,
    pub extensions: FxHashMap<Regex, Option<Regex>>,
}

impl Regexes {
    /// The least of the shortest texts, with the space ordered before all other characters.
    pub fn representative(&mut self, regex: Regex) -> Result<Option<String>, TooComplex> {
        self.shortest_text(regex, SPACE_FIRST)
    }

    /// A shortest text, chosen to be easy to read. `None` means that the language is empty.
    pub fn example(&mut self, regex: Regex) -> Result<Option<String>, TooComplex> {
        self.shortest_text(regex, READABLE)
    }

    /// A shortest text in both languages. `None` means that they are disjoint.
    pub fn common_text(&mut self, left: Regex, right: Regex) -> Result<Option<String>, TooComplex> {
        let both = self.intersection(left, right);
        let summary = self.summary(both);
        if !summary.nullable && summary.first == 0 {
            return Ok(None);
        }
        if let Some((left, right)) = self.covers_of(left, right)
            && self.common_text(left, right)?.is_none()
        {
            return Ok(None);
        }
        self.example(both)
    }

    /// A shortest text in just one of the languages. `None` means that they are the same.
    pub fn distinguishing_text(
        &mut self,
        left: Regex,
        right: Regex,
    ) -> Result<Option<String>, TooComplex> {
        let (only_left, only_right) = (self.difference(left, right), self.difference(right, left));
        let either = self.union(only_left, only_right);
        self.example(either)
    }

    /// A shortest text that splits into a `left` and a `right` in two ways.
    pub fn ambiguous_concat(
        &mut self,
        left: Regex,
        right: Regex,
    ) -> Result<Option<Ambiguity>, TooComplex> {
        if self.summary(left).ends_before(self.summary(right)) {
            return Ok(None);
        }
        if let Some(known) = self.answers.splits.get(&(left, right)) {
            return Ok(known.clone());
        }
        if let Some((left, right)) = self.covers_of(left, right)
            && self.ambiguous_concat(left, right)?.is_none()
        {
            return Ok(None);
        }
        if self.plainly_splits(left, right) {
            self.answers.splits.insert((left, right), None);
            return Ok(None);
        }
        self.refine_extenders(left)?;
        let ambiguity = if self.summary(left).ends_before(self.summary(right)) {
            None
        } else {
            shortest(self, Split::Neither { left, right }, READABLE)?.map(|path| {
                let before_first = path
                    .iter()
                    .take_while(|step| matches!(step.1, Split::Neither { .. }))
                    .count();
                let before_second = path
                    .iter()
                    .take_while(|step| !matches!(step.1, Split::Both(..)))
                    .count()
                    + 1;
                Ambiguity {
                    text: spell(&path),
                    first: spell(&path[..before_first]).len(),
                    second: spell(&path[..before_second]).len(),
                }
            })
        };
        self.answers.splits.insert((left, right), ambiguity.clone());
        Ok(ambiguity)
    }

    /// A shortest text whose first round of `body` can end in two places. If `body` holds the
    /// empty text, that text is the witness.
    pub fn ambiguous_star(&mut self, body: Regex) -> Result<Option<Ambiguity>, TooComplex> {
        if self.nullable(body) {
            return Ok(Some(Ambiguity {
                text: String::new(),
                first: 0,
                second: 0,
            }));
        }
        let rest = self.star(body);
        self.ambiguous_concat(body, rest)
    }

    pub fn matches(&mut self, regex: Regex, text: &str) -> Result<bool, TooComplex> {
        Ok(self.longest_match(regex, text)? == Some(text.len()))
    }

    /// The length of the longest beginning of `text` that `regex` matches.
    pub fn longest_match(&mut self, regex: Regex, text: &str) -> Result<Option<usize>, TooComplex> {
        let (mut state, mut longest) = (regex, self.nullable(regex).then_some(0));
        let (mut edges, mut accepts) = (self.transitions(state)?, longest.is_some());
        for (offset, c) in text.char_indices() {
            let Some(next) = follow(&edges, c.into()) else {
                break;
            };
            // Most characters leave the state as it is.
            if next != state {
                (state, edges, accepts) = (next, self.transitions(next)?, self.nullable(next));
            }
            if accepts {
                longest = Some(offset + c.len_utf8());
            }
        }
        Ok(longest)
    }

    /// Every beginning of a text of `regex`.
    pub fn prefixes(&mut self, regex: Regex) -> Result<Regex, TooComplex> {
        Ok(match self.example(regex)? {
            Some(_) => self.intern(Node::Prefixes(regex)),
            None => Regex::EMPTY,
        })
    }

    fn shortest_text(
        &mut self,
        regex: Regex,
        preference: Preference,
    ) -> Result<Option<String>, TooComplex> {
        if let Some(known) = self.answers.shortest.get(&(regex, preference)) {
            return Ok(known.clone());
        }
        if let Some(only) = self.spelling(regex) {
            return Ok(Some(only));
        }
        let text = shortest(self, regex, preference)?.map(|path| spell(&path));
        self.answers
            .shortest
            .insert((regex, preference), text.clone());
        Ok(text)
    }

    /// Reads the extenders off the automaton, so that longer concatenations that begin with
    /// `regex` need not explore it again.
    fn refine_extenders(&mut self, regex: Regex) -> Result<(), TooComplex> {
        let mut extenders = 0;
        for state in self.reachable(regex)? {
            if self.nullable(state) {
                extenders |= self
                    .transitions(state)?
                    .iter()
                    .fold(0, |bits, edge| bits | letters(edge.low, edge.high));
            }
        }
        self.entry_mut(regex).summary.extenders &= extenders;
        Ok(())
    }
}

impl State for Regex {
    fn parts(self) -> [Regex; 2] {
        [self, Regex::EMPTY]
    }

    fn accepts(self, regexes: &Regexes) -> bool {
        regexes.nullable(self)
    }

    fn successors(self, regexes: &mut Regexes) -> Result<Vec<Edge<Self>>, TooComplex> {
        Ok(regexes.transitions(self)?.to_vec())
    }
}

/// Two readings of one text, by how many of them have crossed from the left part to the right.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Split {
    Neither {
        left: Regex,
        right: Regex,
    },
    One {
        left: Regex,
        crossed: Regex,
        right: Regex,
    },
    Both(Regex, Regex),
}

impl State for Split {
    fn parts(self) -> [Regex; 2] {
        match self {
            Self::Neither { left, .. } => [left, Regex::EMPTY],
            Self::One { left, crossed, .. } => [left, crossed],
            Self::Both(first, second) => [first, second],
        }
    }

    fn accepts(self, regexes: &Regexes) -> bool {
        matches!(self, Self::Both(first, second) if regexes.nullable(first) && regexes.nullable(second))
    }

    fn successors(self, regexes: &mut Regexes) -> Result<Vec<Edge<Self>>, TooComplex> {
        let mut edges = Vec::new();
        match self {
            Self::Neither { left, right } => {
                for &Edge { low, high, to } in regexes.transitions(left)?.iter() {
                    edges.push(Edge {
                        low,
                        high,
                        to: Self::Neither { left: to, right },
                    });
                }
                if regexes.nullable(left) {
                    edges.extend(
                        Self::One {
                            left,
                            crossed: right,
                            right,
                        }
                        .successors(regexes)?,
                    );
                }
            }
            Self::One {
                left,
                crossed,
                right,
            } => {
                for Edge {
                    low,
                    high,
                    to: (left, crossed),
                } in regexes.joint_transitions(left, crossed)?
                {
                    edges.push(Edge {
                        low,
                        high,
                        to: Self::One {
                            left,
                            crossed,
                            right,
                        },
                    });
                    if regexes.nullable(left) {
                        edges.push(Edge {
                            low,
                            high,
                            to: Self::Both(crossed, right),
                        });
                    }
                }
            }
            Self::Both(first, second) => {
                for Edge { low, high, to } in regexes.joint_transitions(first, second)? {
                    edges.push(Edge {
                        low,
                        high,
                        to: Self::Both(to.0, to.1),
                    });
                }
            }
        }
        Ok(edges)
    }
}
