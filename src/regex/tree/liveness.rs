//! For each offset of a text in turn, the places of a matcher from which the rest can be read.
//!
//! The sets are states of a deterministic automaton that runs backwards and is built on demand.
//! When they outgrow their memory the text is cut there, and each stretch is run again as the
//! forward pass comes to it. So no stretch is run more than twice.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::matcher::{Place, Step};
use crate::regex::charset::Letter;
use crate::regex::derivative::follow;

const STRETCH_BYTES: usize = if cfg!(test) { 1 << 10 } else { 64 << 20 };
const UNKNOWN: u32 = u32::MAX;

/// A bit for each place.
type Set = Rc<[u64]>;

fn bit((step, has_read): Place) -> (usize, u64) {
    let index = 2 * step as usize + usize::from(has_read);
    (index / 64, 1 << (index % 64))
}

fn holds(set: &[u64], place: Place) -> bool {
    let (word, mask) = bit(place);
    set[word] & mask != 0
}

pub(super) struct Liveness<'a> {
    steps: &'a [Step],
    text: &'a str,
    /// The first letter of each run of letters that no step tells apart.
    classes: Vec<Letter>,
    sets: Vec<Set>,
    numbers: FxHashMap<Set, u32>,
    /// For each set and class, the set one character earlier.
    earlier: Vec<u32>,
    /// The set at each offset that is left in this stretch, the nearest last.
    ahead: Vec<u32>,
    /// The start and the end of each later stretch with the set at its end, the nearest last.
    stretches: Vec<(usize, usize, Set)>,
}

impl<'a> Liveness<'a> {
    pub fn new(steps: &'a [Step], text: &'a str) -> Self {
        let edges = steps.iter().flat_map(|step| match step {
            Step::Read(edges) => &edges[..],
            _ => &[],
        });
        let mut classes: Vec<_> = edges.flat_map(|edge| [edge.low, edge.high + 1]).collect();
        classes.push(0);
        classes.sort_unstable();
        classes.dedup();
        let mut liveness = Self {
            steps,
            text,
            classes,
            sets: Vec::new(),
            numbers: FxHashMap::default(),
            earlier: Vec::new(),
            ahead: Vec::new(),
            stretches: Vec::new(),
        };
        let (mut end, mut set) = (text.len(), liveness.set_before(None));
        loop {
            let (start, first) = liveness.run_back(0, end, Rc::clone(&set));
            if start == 0 {
                return liveness;
            }
            liveness.stretches.push((start, end, set));
            (end, set) = (start, first);
        }
    }

    pub fn holds(&self, place: Place) -> bool {
        let here = self.ahead.last();
        here.is_some_and(|&set| holds(&self.sets[set as usize], place))
    }

    /// Moves on by one character.
    pub fn advance(&mut self) {
        if self.ahead.len() == 1
            && let Some((start, end, set)) = self.stretches.pop()
        {
            self.run_back(start, end, set);
        }
        self.ahead.pop();
    }

    /// Runs from `end` towards `start` while memory lasts. Says how far it got, and the set there.
    fn run_back(&mut self, start: usize, end: usize, set: Set) -> (usize, Set) {
        self.sets.clear();
        self.numbers.clear();
        self.earlier.clear();
        self.ahead.clear();
        let bytes_per_set = size_of_val(&*set) + 4 * self.classes.len() + 64;
        let (mut offset, mut state) = (end, self.number(set));
        self.ahead.push(state);
        for c in self.text[start..end].chars().rev() {
            let class = self.classes.partition_point(|&first| first <= c.into()) - 1;
            let cell = state as usize * self.classes.len() + class;
            if self.earlier[cell] == UNKNOWN {
                let set = self.set_before(Some((c, &self.sets[state as usize])));
                self.earlier[cell] = self.number(set);
            }
            (offset, state) = (offset - c.len_utf8(), self.earlier[cell]);
            self.ahead.push(state);
            if self.sets.len() * bytes_per_set + 4 * self.ahead.len() > STRETCH_BYTES {
                break;
            }
        }
        (offset, Rc::clone(&self.sets[state as usize]))
    }

    fn number(&mut self, set: Set) -> u32 {
        *self.numbers.entry(set).or_insert_with_key(|set| {
            self.sets.push(Rc::clone(set));
            self.earlier
                .resize(self.sets.len() * self.classes.len(), UNKNOWN);
            self.sets.len() as u32 - 1
        })
    }

    /// The set before a character, given the one after it, or else the set at the end of the text.
    fn set_before(&self, next: Option<(char, &[u64])>) -> Set {
        let mut set = vec![0; self.steps.len().div_ceil(32)];
        // In this order each place comes after those that it leads to.
        for has_read in [false, true] {
            for (id, step) in (0..).zip(self.steps) {
                let is_live = match (step, next) {
                    (Step::Accept, _) => next.is_none(),
                    (Step::Read(edges), Some((c, after))) => {
                        follow(edges, c.into()).is_some_and(|to| holds(after, (to, true)))
                    }
                    _ => {
                        let mut ways = step.ways(has_read).into_iter().flatten();
                        ways.any(|place| holds(&set, place))
                    }
                };
                let (word, mask) = bit((id, has_read));
                set[word] |= if is_live { mask } else { 0 };
            }
        }
        set.into()
    }
}

#[cfg(test)]
mod tests {
    use crate::Pattern;

    #[test]
    fn a_parse_survives_being_cut_into_stretches() {
        let mut rng = fastrand::Rng::with_seed(3);
        let text: String = (0..5000).map(|_| ['a', 'é'][rng.usize(..2)]).collect();
        let text = format!("{}a{text}", "é".repeat(12));
        let pattern = Pattern::new(r#"([aé]{12}) . "a" . ([aé]* )"#).unwrap();
        let tree = pattern.parse(&text).unwrap();
        assert_eq!(tree.groups(), [&text[..24], &text[25..]]);
    }
}
