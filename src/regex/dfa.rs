//! One expression's automaton, standing free of the arena.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::arena::{Regex, Regexes};
use super::derivative::{Edge, follow};
use super::search::{Budget, TooComplex};

/// A state of a [`Dfa`]. The start is 0.
pub(super) type DfaState = u32;

/// A deterministic automaton in which every edge leads on towards an accepting state.
#[derive(Debug)]
pub(crate) struct Dfa {
    accepting: Vec<bool>,
    edges: Vec<Vec<Edge<DfaState>>>,
    only_text: Option<String>,
    /// For each state and ASCII character, the next state or [`DEAD`]. Made for the first match.
    ascii_table: OnceLock<Vec<[u8; 128]>>,
}

/// In the table of an automaton that has fewer states than this, the state that accepts nothing.
const DEAD: u8 = u8::MAX;

impl Dfa {
    fn of_text(text: String) -> Self {
        let letters = text.chars().map(u32::from).zip(1..);
        let steps = letters.map(|(low, to)| vec![Edge { low, high: low, to }]);
        let edges: Vec<_> = steps.chain([Vec::new()]).collect();
        Self {
            accepting: edges.iter().map(Vec::is_empty).collect(),
            edges,
            only_text: Some(text),
            ascii_table: OnceLock::new(),
        }
    }

    /// The same as [`Self::matches`], but faster for an automaton that is asked again and again.
    pub fn matches_quickly(&self, text: &str) -> bool {
        if self.edges.len() >= DEAD.into() || !text.is_ascii() {
            return self.matches(text);
        }
        let row = |edges: &Vec<Edge<DfaState>>| {
            std::array::from_fn(|c| follow(edges, c as u32).map_or(DEAD, |to| to as u8))
        };
        let table = self
            .ascii_table
            .get_or_init(|| self.edges.iter().map(row).collect());
        let end = text.bytes().try_fold(0_u8, |state, byte| {
            Some(table.get(usize::from(state))?[usize::from(byte & 127)])
        });
        end.is_some_and(|state| state != DEAD && self.accepts(state.into()))
    }

    pub fn matches(&self, text: &str) -> bool {
        let end = text
            .chars()
            .try_fold(0, |state, c| follow(self.edges(state), c.into()));
        end.is_some_and(|state| self.accepts(state))
    }

    /// The offset and the state after each prefix of `text` that can still match, shortest first.
    pub fn states<'a>(&'a self, text: &'a str) -> impl Iterator<Item = (usize, u32)> + 'a {
        let mut characters = text.chars();
        std::iter::successors(Some((0, 0)), move |&(offset, state)| {
            let c = characters.next()?;
            Some((offset + c.len_utf8(), follow(self.edges(state), c.into())?))
        })
    }

    /// The lengths of the prefixes of `text` that match, shortest first.
    pub fn prefixes<'a>(&'a self, text: &'a str) -> impl Iterator<Item = usize> + 'a {
        let states = self.states(text);
        states.filter_map(|(offset, state)| self.accepts(state).then_some(offset))
    }

    /// The language's text, if it has just one.
    pub fn only_text(&self) -> Option<&str> {
        self.only_text.as_deref()
    }

    pub(super) fn size(&self) -> DfaState {
        self.edges.len() as DfaState
    }

    /// The language's ranges of characters, if each of its texts is one character.
    pub fn characters(&self) -> Option<Vec<(char, char)>> {
        let range = |edge: &Edge<DfaState>| {
            let range = (char::from_u32(edge.low)?, char::from_u32(edge.high)?);
            self.edges(edge.to).is_empty().then_some(range)
        };
        let ranges: Option<_> = self.edges(0).iter().map(range).collect();
        ranges.filter(|_| !self.accepts(0))
    }

    /// One of the shortest texts that it accepts.
    pub fn shortest_text(&self) -> Option<String> {
        // For each state that has been reached, the state and the character that led there.
        let mut reached_by = vec![None; self.edges.len()];
        let mut pending = VecDeque::from_iter((!self.edges.is_empty()).then_some(0));
        while let Some(state) = pending.pop_front() {
            if self.accepts(state) {
                let back = |&(from, _): &(DfaState, char)| reached_by[from as usize];
                let steps: Vec<_> =
                    std::iter::successors(reached_by[state as usize], back).collect();
                return Some(steps.iter().rev().map(|step| step.1).collect());
            }
            for edge in self.edges(state) {
                if let Some(letter) = char::from_u32(edge.low)
                    && edge.to != 0
                    && reached_by[edge.to as usize].is_none()
                {
                    reached_by[edge.to as usize] = Some((state, letter));
                    pending.push_back(edge.to);
                }
            }
        }
        None
    }

    /// Whether each character of each of its texts is ASCII and passes `test`.
    pub fn has_only(&self, test: impl Fn(u8) -> bool) -> bool {
        let passes = |letter| u8::try_from(letter).is_ok_and(|byte| byte.is_ascii() && test(byte));
        self.all_edges()
            .all(|edge| (edge.low..=edge.high).all(passes))
    }

    pub fn accepts(&self, state: DfaState) -> bool {
        self.accepting[state as usize]
    }

    pub(super) fn edges(&self, state: DfaState) -> &[Edge<DfaState>] {
        &self.edges[state as usize]
    }

    pub(super) fn all_edges(&self) -> impl Iterator<Item = &Edge<DfaState>> {
        self.edges.iter().flatten()
    }

    /// The text that must come next from `state`, and the state after it.
    pub(super) fn forced_text(&self, mut state: DfaState) -> (String, DfaState) {
        let mut text = String::new();
        while let (false, [edge]) = (self.accepts(state), self.edges(state))
            && edge.low == edge.high
        {
            text.extend(char::from_u32(edge.low));
            state = edge.to;
        }
        (text, state)
    }
}

impl Regexes {
    pub fn dfa(&mut self, regex: Regex) -> Result<Arc<Dfa>, TooComplex> {
        if let Some(known) = self.dfas.get(&regex) {
            return Ok(Arc::clone(known));
        }
        let dfa = Arc::new(match self.spelling(regex) {
            Some(text) => Dfa::of_text(text),
            None => self.automaton(regex)?,
        });
        self.dfas.insert(regex, Arc::clone(&dfa));
        Ok(dfa)
    }

    fn automaton(&mut self, regex: Regex) -> Result<Dfa, TooComplex> {
        self.minimize(regex)?;
        let states = self.reachable(regex)?;
        let numbers: FxHashMap<Regex, DfaState> = states.iter().copied().zip(0..).collect();
        let mut dfa = Dfa {
            accepting: Vec::new(),
            edges: Vec::new(),
            only_text: None,
            ascii_table: OnceLock::new(),
        };
        for state in states {
            let numbered = |&Edge { low, high, to }| Edge {
                low,
                high,
                to: numbers[&to],
            };
            dfa.edges
                .push(self.transitions(state)?.iter().map(numbered).collect());
            dfa.accepting.push(self.nullable(state));
        }
        let (text, end) = dfa.forced_text(0);
        dfa.only_text = (dfa.accepts(end) && dfa.edges(end).is_empty()).then_some(text);
        Ok(dfa)
    }

    /// Every state of the automaton, with `start` first.
    pub(super) fn reachable(&mut self, start: Regex) -> Result<Vec<Regex>, TooComplex> {
        let mut states = vec![start];
        let mut seen = FxHashSet::from_iter([start]);
        let mut budget = Budget::default();
        let mut current = 0;
        while let Some(&state) = states.get(current) {
            budget.visit(self, &[state])?;
            states.extend(
                self.transitions(state)?
                    .iter()
                    .map(|edge| edge.to)
                    .filter(|&to| seen.insert(to)),
            );
            current += 1;
        }
        Ok(states)
    }
}
