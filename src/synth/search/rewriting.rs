//! Rewrites two formats, the most promising way first, until their clauses pair off.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::Clause;
use super::opening::Sides;
use super::{Answer, Goal, Search, Solution};
use crate::synth::Stop;
use crate::synth::parts::{Kind, Part};
use crate::synth::recipe::Step;
use crate::synth::signature::digest;

/// What a rewrite adds to a state's priority, in the units of its distance: one that gives some
/// clause a partner, one that unrolls a star again, one that takes a word apart, and any other.
const MOVE_COSTS: [isize; 4] = [-1, 12, 8, 3];
/// How many more states are expanded in the hope of a lens that unrolls no star twice.
const SECOND_THOUGHTS: usize = 60;
/// How many clauses the waiting states of one goal may hold.
const WAITING_CLAUSES: usize = 100_000;

struct State<'e> {
    /// The clauses that have no partner yet.
    sides: Sides<'e>,
    branches: Vec<Rc<Solution<'e>>>,
    moves: usize,
    repeats: usize,
    cost: isize,
}

impl State<'_> {
    fn size(&self) -> usize {
        self.sides[0].len() + self.sides[1].len()
    }

    fn visits(&self) -> usize {
        self.sides[0].iter().map(|clause| clause.visits.len()).sum()
    }

    fn identity(&self) -> u64 {
        let shapes = self.sides.each_ref().map(|clauses| {
            let shapes = clauses.iter().map(|clause| {
                let parts: Vec<_> = clause.atoms.iter().map(|atom| atom.part).collect();
                // The hasher alone is too nearly linear for its results to be summed.
                let hash = digest((parts, &clause.gaps));
                digest(hash ^ hash >> 29)
            });
            shapes.fold(0, u64::wrapping_add)
        });
        digest(shapes)
    }
}

impl<'e> Search<'_, 'e> {
    pub(super) fn rewrite(&mut self, goal: &Goal<'e>, effort: usize) -> Answer<'e> {
        let mut sides = [0, 1].map(|side| {
            let texts = goal.examples.iter().map(|pair| pair[side]);
            vec![Clause::whole(&self.parts, goal.sides[side], texts)]
        });
        let shows_nothing = sides[1][0].atoms.is_empty();
        if !(goal.may_hide && shows_nothing) {
            for clauses in sides.iter_mut().filter(|side| !side[0].atoms.is_empty()) {
                *clauses = clauses[0].opened(&mut self.parts, 0)?;
            }
        }
        let mut first = State {
            sides,
            branches: Vec::new(),
            moves: 0,
            repeats: 0,
            cost: 0,
        };
        if !self.settle(goal, &mut first, effort)? {
            return Ok(None);
        }
        let mut seen = FxHashSet::from_iter([first.identity()]);
        let mut held = first.size();
        let mut waiting = BTreeMap::new();
        let mut best: Option<State> = None;
        let mut expansions = effort;
        match first.size() {
            0 => best = Some(first),
            _ => _ = waiting.insert((0, 0), first),
        }
        while let Some((_, parent)) = waiting.pop_first() {
            let Some(fewer) = expansions.checked_sub(1) else {
                self.was_cut_short = true;
                break;
            };
            (expansions, held) = (fewer, held - parent.size());
            for next in self.moves(&parent.sides, goal.may_hide) {
                let repeats = parent.repeats + usize::from(next.is_repeat);
                if best.as_ref().is_some_and(|best| repeats >= best.repeats) {
                    continue;
                }
                let Some(sides) = self.moved(&parent.sides, next)? else {
                    continue;
                };
                let mut state = State {
                    sides,
                    branches: parent.branches.clone(),
                    moves: parent.moves + 1,
                    repeats,
                    cost: parent.cost,
                };
                if !self.settle(goal, &mut state, effort)? {
                    continue;
                }
                if state.size() == 0 {
                    if repeats == 0 || goal.examples.is_empty() {
                        return Ok(Some(Rc::new(union(state))));
                    }
                    expansions += if best.is_none() { SECOND_THOUGHTS } else { 0 };
                    best = Some(state);
                } else if seen.insert(state.identity()) {
                    // Pairing what no example visits only sets the examples apart.
                    let is_progress = state.branches.len() > parent.branches.len()
                        && (state.visits() < parent.visits() || state.visits() == 0);
                    let mut inside = self.parts[next.part].kind.inside().iter();
                    let is_in_word = inside.any(|&part| self.parts[part].chars.is_some());
                    let [progress, repeat, in_word, other] = MOVE_COSTS;
                    state.cost += match (next.is_repeat, is_progress, is_in_word) {
                        (true, ..) => repeat,
                        (_, true, _) => progress,
                        (.., true) => in_word,
                        _ => other,
                    };
                    held += state.size();
                    waiting.insert(
                        (state.cost + self.distance(&state.sides), seen.len()),
                        state,
                    );
                }
                while (held > WAITING_CLAUSES || waiting.len() > effort + SECOND_THOUGHTS)
                    && let Some((_, dropped)) = waiting.pop_last()
                {
                    held -= dropped.size();
                    self.was_cut_short = true;
                }
            }
        }
        Ok(best.map(union).map(Rc::new))
    }

    /// Does all that takes no choice, and says whether the state can still lead to a lens.
    fn settle(
        &mut self,
        goal: &Goal<'e>,
        state: &mut State<'e>,
        effort: usize,
    ) -> Result<bool, Stop> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Fuel)?;
        self.parts.clock.states += 1;
        if goal.may_hide {
            if !matches!(self.parts[goal.sides[1]].kind, Kind::Text(_)) {
                self.spread(&mut state.sides)?;
            }
            if let Some(branches) = self.cover(&state.sides, effort)? {
                (state.sides, state.branches) = (Sides::default(), branches);
            }
            return Ok(true);
        }
        self.spread(&mut state.sides)?;
        loop {
            let branches = self.pair_off(goal, &mut state.sides, effort)?;
            state.branches.extend(branches);
            if state.sides.iter().any(Vec::is_empty) {
                return Ok(state.size() == 0);
            }
            if self.spread(&mut state.sides)? {
                continue;
            }
            let Some(forced) = self.forced_move(&state.sides) else {
                return Ok(true);
            };
            let Some(sides) = self.moved(&state.sides, forced)? else {
                return Ok(true);
            };
            state.sides = sides;
            self.spread(&mut state.sides)?;
        }
    }

    /// The family of the first class in a part, if both formats have it. This tells apart fields
    /// that have equally many texts, such as words and names.
    fn first_shared_class(&self, part: &Part) -> Option<usize> {
        let first_inside = |part: &Part| {
            let mut inside = part.kind.inside().iter().copied();
            inside.find(|&inner| !matches!(self.parts[inner].kind, Kind::Text(_)))
        };
        let mut path =
            std::iter::successors(first_inside(part), |&it| first_inside(&self.parts[it]));
        let family = self
            .parts
            .family(path.find(|&it| self.parts[it].chars.is_some())?);
        self.within
            .iter()
            .all(|side| side.contains(&family))
            .then_some(family)
    }

    /// A guess at how much rewriting is left. For each kind of atom it compares the sides on the
    /// fewest that a clause has, and on the most: only a rewrite can change those.
    fn distance(&self, sides: &Sides) -> isize {
        #[derive(Clone, Copy, Default)]
        struct Tally {
            clauses: usize,
            fewest: usize,
            most: usize,
        }
        let mut tallies: FxHashMap<_, [Tally; 2]> = FxHashMap::default();
        let mut counts: FxHashMap<_, usize> = FxHashMap::default();
        for (side, clauses) in sides.iter().enumerate() {
            for clause in clauses {
                let mut pending: Vec<_> = clause.atoms.iter().map(|atom| atom.part).collect();
                // Shared parts can be far too many to write out.
                for _ in 0..1000 {
                    let Some(part) = pending.pop().map(|part| &self.parts[part]) else {
                        break;
                    };
                    let is_star = matches!(part.kind, Kind::Star(_));
                    let kind = (part.signature.count, is_star, self.first_shared_class(part));
                    match &part.kind {
                        Kind::Concat(halves) => pending.extend(halves),
                        Kind::Text(_) => {}
                        _ => *counts.entry(kind).or_default() += 1,
                    }
                }
                for (kind, count) in counts.drain() {
                    let tally = &mut tallies.entry(kind).or_default()[side];
                    *tally = Tally {
                        clauses: tally.clauses + 1,
                        fewest: if tally.clauses == 0 {
                            count
                        } else {
                            tally.fewest.min(count)
                        },
                        most: tally.most.max(count),
                    };
                }
            }
        }
        let lengths = sides.each_ref().map(Vec::len);
        let by_kind = tallies.values().map(|tally| {
            let [ours, theirs] = [0, 1].map(|side| {
                let is_in_all = tally[side].clauses == lengths[side];
                usize::from(is_in_all) * tally[side].fewest
            });
            3 * ours.abs_diff(theirs) + 2 * tally[0].most.abs_diff(tally[1].most)
        });
        let imbalance = lengths[0].abs_diff(lengths[1]) + 1;
        (by_kind.sum::<usize>() + imbalance.ilog2() as usize) as isize
    }
}

fn union(state: State) -> Solution {
    let branches = state.branches.iter().map(|branch| branch.recipe.clone());
    let recipe = Step::Union(branches.collect()).into();
    let mut solution = Solution::made_of(recipe, state.branches.iter().map(Rc::as_ref));
    solution.strain = solution.strain.saturating_add(state.moves as u64);
    solution
}
