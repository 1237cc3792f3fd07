//! Breadth-first search of an automaton for a shortest text, under a budget.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::arena::{Node, Regex, Regexes};
use super::charset::Letter;
use super::derivative::Edge;

/// How many automaton states one question may visit.
pub(super) const MAX_STATES: usize = 250_000;
/// A state that is a union of this many alternatives counts as one state more.
const ALTERNATIVES_PER_STATE: usize = 16;

/// A question about a regular expression that is past the limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum TooComplex {
    #[error("its automaton needs more than {MAX_STATES} states")]
    States,
    #[error("its intersections and differences nest more than {0} deep")]
    Nesting(u32),
    #[error("the program's automata need too much memory")]
    Memory,
}

/// What one question has used of its states.
#[derive(Default)]
pub(super) struct Budget(usize);

impl Budget {
    /// Pays for a visit to a state made of the given expressions.
    pub fn visit(&mut self, regexes: &Regexes, parts: &[Regex]) -> Result<(), TooComplex> {
        self.0 += ALTERNATIVES_PER_STATE;
        self.0 += parts
            .iter()
            .map(|&part| alternatives(regexes, part))
            .sum::<usize>();
        if self.0 > MAX_STATES * (ALTERNATIVES_PER_STATE + 2) {
            Err(TooComplex::States)
        } else {
            Ok(())
        }
    }
}

fn alternatives(regexes: &Regexes, regex: Regex) -> usize {
    let count = |regex| match regexes.node(regex) {
        Node::Union(members) => members.len(),
        _ => 1,
    };
    match *regexes.node(regex) {
        Node::Intersection(left, right) | Node::Difference(left, right) => {
            count(left) + count(right)
        }
        _ => count(regex),
    }
}

/// Ranges of letters, best first, that break ties between texts of one length.
pub(super) type Preference = &'static [(char, char)];

/// The order of default texts: the space, then by code.
pub(super) const SPACE_FIRST: Preference = &[(' ', ' ')];
/// The order of texts shown to a person.
pub(super) const READABLE: Preference =
    &[('a', 'z'), ('0', '9'), ('A', 'Z'), (' ', '~'), ('\n', '\n')];

/// The best letter of a range, behind its rank.
fn best(preference: Preference, low: Letter, high: Letter) -> (usize, Letter) {
    let preferred = preference
        .iter()
        .enumerate()
        .find_map(|(rank, &(from, to))| {
            let letter = low.max(from.into());
            (letter <= high.min(to.into())).then_some((rank, letter))
        });
    preferred.unwrap_or((preference.len(), low))
}

/// A state of some product of automata.
pub(super) trait State: Copy + Eq + Hash {
    fn parts(self) -> [Regex; 2];
    fn accepts(self, regexes: &Regexes) -> bool;
    fn successors(self, regexes: &mut Regexes) -> Result<Vec<Edge<Self>>, TooComplex>;
}

/// Each letter of a text with the state that it leads to.
pub(super) type Path<S> = Vec<(Letter, S)>;

/// The path of a shortest text that `start` accepts.
pub(super) fn shortest<S: State>(
    regexes: &mut Regexes,
    start: S,
    preference: Preference,
) -> Result<Option<Path<S>>, TooComplex> {
    struct Visit<S> {
        state: S,
        parent: usize,
        letter: Letter,
    }
    let mut visits = vec![Visit {
        state: start,
        parent: 0,
        letter: 0,
    }];
    let mut seen = FxHashSet::from_iter([start]);
    let mut budget = Budget::default();
    let mut current = 0;
    while let Some(&Visit { state, .. }) = visits.get(current) {
        if state.accepts(regexes) {
            let mut path = Vec::new();
            while current != 0 {
                path.push((visits[current].letter, visits[current].state));
                current = visits[current].parent;
            }
            path.reverse();
            return Ok(Some(path));
        }
        let mut edges = state.successors(regexes)?;
        edges.retain(|edge| !seen.contains(&edge.to));
        edges.sort_by_cached_key(|edge| best(preference, edge.low, edge.high));
        for Edge { low, high, to } in edges {
            if seen.insert(to) {
                budget.visit(regexes, &to.parts())?;
                visits.push(Visit {
                    state: to,
                    parent: current,
                    letter: best(preference, low, high).1,
                });
            }
        }
        current += 1;
    }
    Ok(None)
}

/// The text of a path, without its markers.
pub(super) fn spell<S>(path: &[(Letter, S)]) -> String {
    path.iter()
        .filter_map(|&(letter, _)| char::from_u32(letter))
        .collect()
}
