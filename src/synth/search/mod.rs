//! The search for a lens between two parts.
//!
//! A [`Goal`] is two parts and the slices of the examples that they match. It is met by a lens in
//! scope or a copy (`known`), by pairing the bodies of two stars, or else by `rewriting` both
//! parts into lists of clauses until those pair off (`clauses`). Two clauses pair if their atoms
//! do (`atoms`), and each pair of atoms is a goal of its own. Goals are remembered, so choices that
//! do not depend on one another never multiply.

mod assignment;
mod atoms;
mod attempts;
mod clause;
mod clauses;
mod known;
mod opening;
mod rewriting;
mod stars;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Stop;
use super::parts::{Kind, PartId, Parts};
use super::recipe::Recipe;
use crate::lens::{Lens, LensId};
use clause::Place;

/// How many goals are remembered before the failures among them are forgotten.
const REMEMBERED: usize = 200_000;
/// The most states that one goal expands.
const MAX_EFFORT: usize = 3000;
/// By how many rounds the more daring attempts trail the plain ones.
const LAG: u32 = 2;

/// A source and its view.
pub(super) type Example<'e> = [&'e str; 2];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Goal<'e> {
    pub sides: [PartId; 2],
    /// Sorted, with no repeat.
    examples: Rc<[Example<'e>]>,
    /// Whether the view may leave parts of the source out.
    pub may_hide: bool,
}

impl<'e> Goal<'e> {
    pub fn new(
        sides: [PartId; 2],
        examples: impl IntoIterator<Item = Example<'e>>,
        may_hide: bool,
    ) -> Self {
        let mut examples: Vec<_> = examples.into_iter().collect();
        examples.sort_unstable();
        examples.dedup();
        Self {
            sides,
            examples: examples.into(),
            may_hide,
        }
    }

    /// Whether no source has two views, and no view of a bijection two sources.
    fn is_consistent(&self) -> bool {
        let is_distinct = |side: usize| {
            let mut seen = FxHashSet::default();
            self.examples.iter().all(|pair| seen.insert(pair[side]))
        };
        is_distinct(0) && (self.may_hide || is_distinct(1))
    }
}

/// What the examples showed in one use of a format, which other uses of it should follow.
#[derive(Clone)]
enum Lesson<'e> {
    Partners([Place; 2]),
    Alternatives([Place; 2]),
    Example([PartId; 2], Example<'e>),
    Hidden(Place, Rc<str>),
}

#[derive(Clone)]
pub(super) struct Solution<'e> {
    pub recipe: Recipe,
    /// How many texts it maps to others, or out of their order. Of two pairings, the one with less
    /// is more likely to be meant.
    strain: u64,
    /// About how many bits it hides.
    loss: u64,
    lessons: Vec<Lesson<'e>>,
    /// Whether the examples overruled the written order somewhere.
    is_surprising: bool,
}

impl<'e> Solution<'e> {
    fn plain(recipe: Recipe) -> Self {
        Self {
            recipe,
            strain: 0,
            loss: 0,
            lessons: Vec::new(),
            is_surprising: false,
        }
    }

    fn made_of<'s>(recipe: Recipe, pieces: impl IntoIterator<Item = &'s Self>) -> Self
    where
        'e: 's,
    {
        let mut whole = Self::plain(recipe);
        for piece in pieces {
            whole.strain = whole.strain.saturating_add(piece.strain);
            whole.loss = whole.loss.saturating_add(piece.loss);
            whole.lessons.extend_from_slice(&piece.lessons);
            whole.is_surprising |= piece.is_surprising;
        }
        whole
    }
}

type Answer<'e> = Result<Option<Rc<Solution<'e>>>, Stop>;

/// What the search is willing to try. Each allows more than the last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Daring {
    Plain,
    /// Unrolls stars over a single text, and maps one class to another though both sides have both.
    Thorough,
    /// Lets examples exchange two texts that both sides have, and rotate the rounds of a star.
    Contrary,
}

enum Memory<'e> {
    Solved(Rc<Solution<'e>>),
    Failed {
        daring: Daring,
        effort: usize,
        was_cut_short: bool,
    },
}

#[derive(Default)]
struct Taught<'e> {
    partners: FxHashSet<[Place; 2]>,
    alternatives: FxHashMap<Place, Place>,
    examples: FxHashMap<[PartId; 2], Vec<Example<'e>>>,
    hidden: FxHashMap<Place, Rc<str>>,
}

pub(super) struct Search<'a, 'e> {
    pub parts: Parts<'a>,
    memory: FxHashMap<Goal<'e>, Memory<'e>>,
    /// The pairs of parts that are being rewritten, which must not be again further in.
    under_way: FxHashSet<([PartId; 2], bool)>,
    compiled: FxHashMap<LensId, Option<Lens>>,
    taught: Taught<'e>,
    /// The families in each of the task's formats.
    within: [FxHashSet<usize>; 2],
    daring: Daring,
    /// How many more states this attempt may look at.
    fuel: u64,
    /// Whether more effort might have found a lens.
    was_cut_short: bool,
}

impl<'a, 'e> Search<'a, 'e> {
    pub fn new(parts: Parts<'a>) -> Self {
        Self {
            parts,
            memory: FxHashMap::default(),
            under_way: FxHashSet::default(),
            compiled: FxHashMap::default(),
            taught: Taught::default(),
            within: Default::default(),
            daring: Daring::Plain,
            fuel: 0,
            was_cut_short: false,
        }
    }

    fn may_meet(&self, goal: &Goal) -> bool {
        let [source, view] = goal.sides.map(|side| self.parts[side].signature);
        if goal.may_hide {
            source.may_show_as(view)
        } else {
            source.may_match(view, self.daring == Daring::Plain)
        }
    }

    /// `effort` is how many states each goal may expand with rewrites that are not forced.
    fn solve(&mut self, goal: &Goal<'e>, effort: usize) -> Answer<'e> {
        if !self.may_meet(goal) {
            return Ok(None);
        }
        match self.memory.get(goal) {
            Some(Memory::Solved(solution)) => return Ok(Some(Rc::clone(solution))),
            Some(&Memory::Failed {
                daring,
                effort: spent,
                was_cut_short,
            }) if daring >= self.daring && (spent >= effort || !was_cut_short) => {
                self.was_cut_short |= was_cut_short;
                return Ok(None);
            }
            _ => {}
        }
        self.parts.clock.tick()?;
        let is_nested = self.under_way.contains(&(goal.sides, goal.may_hide));
        let outer = std::mem::take(&mut self.was_cut_short);
        let solution = self.solve_as_taught(goal, effort)?;
        if self.memory.len() > REMEMBERED {
            self.memory.clear();
        }
        let memory = match &solution {
            Some(solution) => Some(Memory::Solved(Rc::clone(solution))),
            None => (!is_nested).then_some(Memory::Failed {
                daring: self.daring,
                effort,
                was_cut_short: self.was_cut_short,
            }),
        };
        self.memory
            .extend(memory.map(|memory| (goal.clone(), memory)));
        self.was_cut_short |= outer;
        Ok(solution)
    }

    fn solve_as_taught(&mut self, goal: &Goal<'e>, effort: usize) -> Answer<'e> {
        if let Some(elsewhere) = self.taught.examples.get(&goal.sides) {
            let all = elsewhere.iter().chain(goal.examples.iter()).copied();
            let wider = Goal::new(goal.sides, all, goal.may_hide);
            if wider != *goal
                && let Some(solution) = self.solve(&wider, effort)?
            {
                return Ok(Some(solution));
            }
        }
        let Some(mut solution) = self.solve_afresh(goal, effort)? else {
            return Ok(None);
        };
        if solution.is_surprising {
            let examples = goal.examples.iter();
            let lessons = examples.map(|&pair| Lesson::Example(goal.sides, pair));
            Rc::make_mut(&mut solution).lessons.extend(lessons);
        }
        Ok(Some(solution))
    }

    /// Letters are exchanged only if nothing else helps, since that can hide any misalignment.
    fn daring_needed(&mut self, goal: &Goal) -> Daring {
        let regexes = goal.sides.map(|side| self.parts[side].regex);
        let is_exchange = goal.examples.iter().any(|&[source, view]| {
            let mut has = |side: usize, text: &str| {
                text.chars().count() == 1
                    && self.parts.regexes().matches(regexes[side], text) == Ok(true)
            };
            source != view && has(1, source) && has(0, view)
        });
        if is_exchange {
            return Daring::Contrary;
        }
        if self.daring > Daring::Plain || !goal.examples.is_empty() {
            return Daring::Plain;
        }
        let classes = goal.sides.map(|side| {
            let mut parts = self
                .parts
                .closure([side].into_iter(), |part| part.kind.inside());
            parts.retain(|&part| {
                self.parts[part]
                    .chars
                    .as_ref()
                    .is_some_and(|set| set.size() > 1)
            });
            parts
                .into_iter()
                .map(|part| self.parts.family(part))
                .collect::<FxHashSet<_>>()
        });
        let have_twins = (0..2).all(|side| classes[side].is_subset(&self.within[1 - side]));
        match have_twins && classes[0] != classes[1] && classes.iter().all(|it| !it.is_empty()) {
            true => Daring::Thorough,
            false => Daring::Plain,
        }
    }

    fn solve_afresh(&mut self, goal: &Goal<'e>, effort: usize) -> Answer<'e> {
        if !goal.is_consistent() {
            return Ok(None);
        }
        if goal.may_hide {
            let exact = Goal {
                may_hide: false,
                ..goal.clone()
            };
            if let Some(solution) = self.solve(&exact, effort)? {
                return Ok(Some(solution));
            }
        } else if let Some(recipe) = self.known(goal) {
            return Ok(Some(Rc::new(Solution::plain(recipe))));
        }
        if self.daring_needed(goal) > self.daring {
            return Ok(None);
        }
        if let [Kind::Star(source), Kind::Star(view)] =
            goal.sides.map(|side| self.parts[side].kind.clone())
        {
            let solution = self.stars(goal, [source, view], effort)?;
            // However two stars are unrolled, what is left of them must pair round by round.
            let bodies = Goal::new([source, view], [], false);
            if solution.is_some()
                || self.daring < Daring::Contrary
                || self.solve(&bodies, effort)?.is_none()
            {
                return Ok(solution);
            }
        }
        if !self.under_way.insert((goal.sides, goal.may_hide)) {
            return Ok(None);
        }
        let solution = self.rewrite(goal, effort);
        self.under_way.remove(&(goal.sides, goal.may_hide));
        solution
    }
}
