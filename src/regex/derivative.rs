//! The transitions of an expression: for each letter, the expression for what may follow it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::arena::{Node, Regex, Regexes};
use super::charset::Letter;
use super::search::TooComplex;

/// How deep intersections and differences may nest.
const MAX_DEPTH: u32 = 200;
/// How many expressions an arena may hold, derivatives included: about 1 GB.
const MAX_EXPRESSIONS: usize = 5_000_000;
/// How many parts of one expression may be looked at to find its first letters.
const MAX_WAYS: usize = 600_000;

/// The letters from `low` to `high` lead to `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Edge<T> {
    pub low: Letter,
    pub high: Letter,
    pub to: T,
}

/// Sorted edges that do not overlap. A letter with no edge leads to the empty language.
pub(super) type Transitions = Arc<[Edge<Regex>]>;

/// Where `letter` leads among sorted edges.
pub(super) fn follow<T: Copy>(edges: &[Edge<T>], letter: Letter) -> Option<T> {
    let edge = edges.get(edges.partition_point(|edge| edge.high < letter))?;
    (edge.low <= letter).then_some(edge.to)
}

/// The edges of `left`, cut where `right` changes, each with the target on both sides.
pub(super) fn overlay(left: &[Edge<Regex>], right: &[Edge<Regex>]) -> Vec<Edge<(Regex, Regex)>> {
    let mut edges = Vec::new();
    let mut others = right.iter().peekable();
    for edge in left {
        let mut low = edge.low;
        while low <= edge.high {
            while others.next_if(|other| other.high < low).is_some() {}
            let (high, other) = match others.peek() {
                Some(other) if other.low <= low => (other.high.min(edge.high), other.to),
                Some(other) => ((other.low - 1).min(edge.high), Regex::EMPTY),
                None => (edge.high, Regex::EMPTY),
            };
            edges.push(Edge {
                low,
                high,
                to: (edge.to, other),
            });
            low = high + 1;
        }
    }
    edges
}

impl Regexes {
    pub(super) fn transitions(&mut self, regex: Regex) -> Result<Transitions, TooComplex> {
        if let Some(known) = &self.entry_mut(regex).transitions {
            return Ok(Arc::clone(known));
        }
        if self.summary(regex).depth > MAX_DEPTH {
            return Err(TooComplex::Nesting(MAX_DEPTH));
        }
        let overlapping = match *self.node(regex) {
            Node::Intersection(left, right) => self.combine(left, right, Self::intersection)?,
            Node::Difference(left, right) => self.combine(left, right, Self::difference)?,
            Node::Choice(left, right) => match self.either(left, right) {
                Some(edges) => edges,
                None => self.first_steps(regex)?,
            },
            Node::Prefixes(whole) => {
                // That leaves only the edges that lead on to a whole text.
                self.minimize(whole)?;
                let mut edges = self.transitions(whole)?.to_vec();
                for edge in &mut edges {
                    edge.to = self.intern(Node::Prefixes(edge.to));
                }
                edges
            }
            _ => self.first_steps(regex)?,
        };
        let transitions = self.determinize(overlapping);
        self.entry_mut(regex).transitions = Some(Arc::clone(&transitions));
        Ok(transitions)
    }

    /// The edges on which both expressions move.
    pub(super) fn joint_transitions(
        &mut self,
        left: Regex,
        right: Regex,
    ) -> Result<Vec<Edge<(Regex, Regex)>>, TooComplex> {
        let mut edges = overlay(&self.transitions(left)?, &self.transitions(right)?);
        edges.retain(|edge| edge.to.1 != Regex::EMPTY);
        Ok(edges)
    }

    fn combine(
        &mut self,
        left: Regex,
        right: Regex,
        operator: fn(&mut Self, Regex, Regex) -> Regex,
    ) -> Result<Vec<Edge<Regex>>, TooComplex> {
        let edges = overlay(&self.transitions(left)?, &self.transitions(right)?);
        let combined = |Edge {
                            low,
                            high,
                            to: (left, right),
                        }| Edge {
            low,
            high,
            to: operator(self, left, right),
        };
        Ok(edges.into_iter().map(combined).collect())
    }

    /// The edges of a union from those of its operands, if they are known. A union that grows by
    /// one alternative at a time then shares its states with the last, as the nodes of a trie.
    fn either(&mut self, left: Regex, right: Regex) -> Option<Vec<Edge<Regex>>> {
        let (left, right) = (
            self.known_transitions(left)?,
            self.known_transitions(right)?,
        );
        let mut pairs = overlay(right, left);
        pairs.retain(|edge| edge.to.1 == Regex::EMPTY);
        pairs.extend(overlay(left, right));
        let joined = pairs.into_iter().map(|Edge { low, high, to }| Edge {
            low,
            high,
            to: self.union(to.0, to.1),
        });
        Some(joined.collect())
    }

    /// Every way to read one letter (Antimirov's partial derivatives). Each pending item is an
    /// expression that must supply the letter, and what follows that expression.
    fn first_steps(&mut self, regex: Regex) -> Result<Vec<Edge<Regex>>, TooComplex> {
        let mut steps = Vec::new();
        let mut pending = vec![(regex, Regex::EPSILON)];
        let mut seen = FxHashSet::default();
        while let Some((head, rest)) = pending.pop() {
            if !seen.insert((head, rest)) {
                continue;
            }
            if seen.len() > MAX_WAYS {
                return Err(TooComplex::States);
            }
            if self.len() > MAX_EXPRESSIONS {
                return Err(TooComplex::Memory);
            }
            match *self.node(head) {
                Node::Epsilon => {}
                Node::Class(ref set) => {
                    steps.extend(set.ranges().iter().map(|&(low, high)| Edge {
                        low,
                        high,
                        to: rest,
                    }));
                }
                Node::Concat(left, right) => {
                    if self.nullable(left) {
                        pending.push((right, rest));
                    }
                    pending.push((left, self.concat(right, rest)));
                }
                Node::Choice(left, right) => pending.extend([(left, rest), (right, rest)]),
                Node::Union(ref members) => {
                    pending.extend(members.iter().map(|&member| (member, rest)))
                }
                Node::Repeat { body, min, max } => {
                    let later = self.repeat(body, min.saturating_sub(1), max.map(|max| max - 1));
                    pending.push((body, self.concat(later, rest)));
                }
                Node::Intersection(..) | Node::Difference(..) | Node::Prefixes(_) => {
                    self.minimize(head)?;
                    for &edge in self.transitions(head)?.iter() {
                        steps.push(Edge {
                            to: self.concat(edge.to, rest),
                            ..edge
                        });
                    }
                }
            }
        }
        Ok(steps)
    }

    /// Sweeps the alphabet, sending each letter to the union of the steps that cover it.
    fn determinize(&mut self, mut steps: Vec<Edge<Regex>>) -> Transitions {
        steps.retain(|step| step.to != Regex::EMPTY);
        steps.sort_unstable_by_key(|step| step.low);
        let mut cuts: Vec<Letter> = steps
            .iter()
            .flat_map(|step| [step.low, step.high + 1])
            .collect();
        cuts.sort_unstable();
        cuts.dedup();

        let mut edges: Vec<Edge<Regex>> = Vec::new();
        let mut waiting = steps.into_iter().peekable();
        let (mut covering, mut targets) = (Vec::<Edge<Regex>>::new(), Vec::new());
        for cut in cuts.windows(2) {
            let (low, high) = (cut[0], cut[1] - 1);
            covering.retain(|step| step.high >= low);
            covering.extend(std::iter::from_fn(|| {
                waiting.next_if(|step| step.low == low)
            }));
            if covering.is_empty() {
                continue;
            }
            targets.clear();
            targets.extend(covering.iter().map(|step| step.to));
            let to = self.union_of(&targets);
            match edges.last_mut() {
                Some(last) if last.to == to && last.high + 1 == low => last.high = high,
                _ => edges.push(Edge { low, high, to }),
            }
        }
        edges.into()
    }
}
