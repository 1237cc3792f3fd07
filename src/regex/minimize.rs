//! Shrinks an expression's automaton in place.
//!
//! Derivatives of a difference hold many states that mean the same, and many that can never
//! accept. A product with such an automaton pays for each of them again and again. So each edge
//! is pointed at one chosen state of those that mean the same, which changes no language.

use rustc_hash::FxHashMap;

use super::arena::{Regex, Regexes};
use super::derivative::Edge;
use super::search::TooComplex;

/// How many edges may be looked at in all before shrinking is given up as not worth it.
const MAX_WORK: usize = 2_000_000;
/// The class of the states that accept nothing.
const DEAD: u32 = 0;

impl Regexes {
    pub(super) fn minimize(&mut self, regex: Regex) -> Result<(), TooComplex> {
        if self.entry_mut(regex).is_minimized {
            return Ok(());
        }
        let states = self.reachable(regex)?;
        let numbers: FxHashMap<Regex, u32> = states.iter().copied().zip(0..).collect();
        let mut edges = Vec::with_capacity(states.len());
        for &state in &states {
            edges.push(retarget(&self.transitions(state)?, |to| Some(numbers[&to])));
        }
        let accepting: Vec<bool> = states.iter().map(|&state| self.nullable(state)).collect();
        let classes = equivalence_classes(&edges, &accepting);

        let mut chosen: FxHashMap<u32, Regex> = FxHashMap::default();
        for (&state, &class) in states
            .iter()
            .zip(&classes)
            .filter(|(_, class)| **class != DEAD)
        {
            chosen
                .entry(class)
                .and_modify(|known| *known = state.min(*known))
                .or_insert(state);
        }
        for (&state, edges) in states.iter().zip(&edges) {
            let entry = self.entry_mut(state);
            entry.transitions =
                Some(retarget(edges, |to| chosen.get(&classes[to as usize]).copied()).into());
            entry.is_minimized = true;
        }
        Ok(())
    }
}

/// The edges with other targets, less those that get none, and joined where they come to agree.
fn retarget<A: Copy, B: Copy + Eq>(
    edges: &[Edge<A>],
    target: impl Fn(A) -> Option<B>,
) -> Vec<Edge<B>> {
    let mut joined: Vec<Edge<B>> = Vec::with_capacity(edges.len());
    for &Edge { low, high, to } in edges {
        match (target(to), joined.last_mut()) {
            (Some(to), Some(last)) if last.to == to && last.high + 1 == low => last.high = high,
            (Some(to), _) => joined.push(Edge { low, high, to }),
            (None, _) => {}
        }
    }
    joined
}

/// Moore's refinement. If it takes too long, each live state is left in a class of its own.
fn equivalence_classes(edges: &[Vec<Edge<u32>>], accepting: &[bool]) -> Vec<u32> {
    let live = live_states(edges, accepting);
    let mut classes: Vec<u32> = live
        .iter()
        .zip(accepting)
        .map(|(&live, &accepts)| u32::from(live) + u32::from(accepts))
        .collect();
    let size = edges.iter().map(Vec::len).sum::<usize>() + 1;
    for _ in 0..(MAX_WORK / size).min(100) {
        let split = refine(edges, &mut classes);
        if !split {
            return classes;
        }
    }
    live.iter()
        .zip(1..)
        .map(|(&live, own)| if live { own } else { DEAD })
        .collect()
}

/// Splits each class by the classes that its states lead to, and says whether any was split.
fn refine(edges: &[Vec<Edge<u32>>], classes: &mut [u32]) -> bool {
    let mut sizes = vec![0_u32; classes.iter().max().map_or(0, |&last| last as usize + 1)];
    classes.iter().for_each(|&class| sizes[class as usize] += 1);
    // Most states are soon alone in their class, and need no second look.
    let (mut moves, mut signatures) = (Vec::<Edge<u32>>::new(), Vec::new());
    for (state, &class) in classes.iter().enumerate() {
        if class == DEAD || sizes[class as usize] == 1 {
            continue;
        }
        let start = moves.len();
        for &Edge { low, high, to } in &edges[state] {
            match (classes[to as usize], moves[start..].last_mut()) {
                (DEAD, _) => {}
                (to, Some(last)) if last.to == to && last.high + 1 == low => last.high = high,
                (to, _) => moves.push(Edge { low, high, to }),
            }
        }
        signatures.push((state, start..moves.len()));
    }
    let mut parts = FxHashMap::default();
    parts.reserve(signatures.len());
    let mut unused = sizes.len() as u32;
    for (state, signature) in signatures {
        let class = classes[state];
        // The first part of a class keeps its number.
        classes[state] = *parts.entry((class, &moves[signature])).or_insert_with(|| {
            if std::mem::take(&mut sizes[class as usize]) > 0 {
                return class;
            }
            unused += 1;
            unused - 1
        });
    }
    unused as usize > sizes.len()
}

/// Which states some text leads from to acceptance.
fn live_states(edges: &[Vec<Edge<u32>>], accepting: &[bool]) -> Vec<bool> {
    let mut sources = vec![Vec::new(); edges.len()];
    for (state, edges) in edges.iter().enumerate() {
        for edge in edges {
            sources[edge.to as usize].push(state);
        }
    }
    let mut live = accepting.to_vec();
    let mut pending: Vec<usize> = (0..live.len()).filter(|&state| live[state]).collect();
    while let Some(state) = pending.pop() {
        for &source in &sources[state] {
            if !std::mem::replace(&mut live[source], true) {
                pending.push(source);
            }
        }
    }
    live
}
