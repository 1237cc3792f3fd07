//! How a text of a language can go on and still be in it, worked out from the language's parts.
//!
//! `A . B` splits in two ways only if a text of `B` begins with something that extends a text of
//! `A`. The *extensions* of `A` are an expression such that whatever extends one of its texts
//! begins with a non-empty text of that expression. They follow from those of the parts by reading
//! two expressions side by side until they part, which is nearly always within a few letters. So
//! most concatenations are cleared without a look at the automaton of all that comes before.

use rustc_hash::FxHashSet;

use super::arena::{Node, Regex, Regexes};
use super::search::TooComplex;

/// How many states are read for one part before its extensions count as unknown.
const MAX_STATES: usize = 3000;

type Known<T> = Result<Option<T>, TooComplex>;

impl Regexes {
    /// Whether `left . right` plainly splits in one way. `false` settles nothing.
    pub(super) fn plainly_splits(&mut self, left: Regex, right: Regex) -> bool {
        let overhang = match self.extensions(left) {
            Some(extensions) => self.overhang(extensions, right),
            None => return false,
        };
        matches!(overhang, Ok(Some(_)))
    }

    fn extensions(&mut self, regex: Regex) -> Option<Regex> {
        let mut pending = vec![regex];
        while let Some(&next) = pending.last() {
            if self.answers.extensions.contains_key(&next) {
                pending.pop();
                continue;
            }
            if self.summary(next).extenders == 0 {
                self.answers.extensions.insert(next, Some(Regex::EMPTY));
                continue;
            }
            let operands = match *self.node(next) {
                Node::Concat(left, right) | Node::Choice(left, right) => vec![left, right],
                Node::Repeat { body, .. } => vec![body],
                Node::Union(ref members) => {
                    let members = members.clone();
                    let (left, right) = members.split_at(members.len() / 2);
                    vec![self.union_of(left), self.union_of(right)]
                }
                _ => Vec::new(),
            };
            let known = operands
                .iter()
                .map(|it| self.answers.extensions.get(it).copied());
            let Some(known) = known.collect::<Option<Vec<_>>>() else {
                pending.extend(operands);
                continue;
            };
            let found = known
                .into_iter()
                .collect::<Option<Vec<_>>>()
                .and_then(|known| {
                    let from_parts = self.extensions_from(next, &operands, &known).ok()?;
                    from_parts.or_else(|| self.exact_extensions(next).ok()?)
                });
            self.answers.extensions.insert(next, found);
        }
        self.answers.extensions[&regex]
    }

    /// From `known`, which are the extensions of the expression's `operands`.
    fn extensions_from(
        &mut self,
        regex: Regex,
        operands: &[Regex],
        known: &[Regex],
    ) -> Known<Regex> {
        let found = match (self.node(regex), operands, known) {
            (Node::Concat(..), &[_, right], &[of_left, of_right]) => {
                let overhang = self.overhang(of_left, right)?;
                overhang.map(|overhang| [overhang, vec![of_right]].concat())
            }
            (&Node::Repeat { min, max, .. }, &[body], &[of_body]) if !self.nullable(body) => {
                let rounds = if max == Some(1) {
                    Regex::EPSILON
                } else {
                    self.star(body)
                };
                let further = (max != Some(min)).then_some(body);
                let overhang = self.overhang(of_body, rounds)?;
                overhang.map(|overhang| overhang.into_iter().chain(further).collect())
            }
            (_, &[left, right], _) => self.side_by_side(left, right)?.map(|pairs| {
                let both_ways = pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
                let longer = both_ways.filter(|pair| self.nullable(pair.0));
                longer
                    .map(|pair| pair.1)
                    .chain(known.iter().copied())
                    .collect()
            }),
            _ => None,
        };
        Ok(found.map(|found| self.extensions_among(found)))
    }

    fn extensions_among(&mut self, mut states: Vec<Regex>) -> Regex {
        states.retain(|&state| state != Regex::EPSILON);
        self.union_of(&states)
    }

    /// What is left of `extensions` after each text of `next` that is a proper beginning of one.
    /// `None` means that a text of `next` may begin with a whole extension.
    fn overhang(&mut self, extensions: Regex, next: Regex) -> Known<Vec<Regex>> {
        let Some(pairs) = self.side_by_side(extensions, next)? else {
            return Ok(None);
        };
        if pairs[1..].iter().any(|pair| self.nullable(pair.0)) {
            return Ok(None);
        }
        let ends = pairs.into_iter().filter(|pair| self.nullable(pair.1));
        Ok(Some(ends.map(|pair| pair.0).collect()))
    }

    /// The two themselves, and then every pair of states that one non-empty text leads them to.
    fn side_by_side(&mut self, left: Regex, right: Regex) -> Known<Vec<(Regex, Regex)>> {
        let mut pairs = vec![(left, right)];
        if self.summary(left).first & self.summary(right).first == 0 {
            return Ok(Some(pairs));
        }
        let mut seen = FxHashSet::default();
        for current in 0..MAX_STATES {
            let Some(&(left, right)) = pairs.get(current) else {
                return Ok(Some(pairs));
            };
            let targets = self
                .joint_transitions(left, right)?
                .into_iter()
                .map(|edge| edge.to);
            pairs.extend(targets.filter(|&pair| seen.insert(pair)));
        }
        Ok(None)
    }

    /// Read off the automaton, for a part that is ambiguous inside or has no parts to go by.
    fn exact_extensions(&mut self, regex: Regex) -> Known<Regex> {
        Ok(self.side_by_side(regex, regex)?.map(|pairs| {
            let states = pairs.into_iter().map(|pair| pair.0);
            let ends = states.filter(|&state| self.nullable(state)).collect();
            self.extensions_among(ends)
        }))
    }
}
