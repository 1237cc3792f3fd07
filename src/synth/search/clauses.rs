//! Pairs the clauses of two sides.
//!
//! Examples decide first. Of the pairings that they leave open, the least strained is taken, then
//! that of clauses with the same constants, then the written order.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::assignment::assign;
use super::clause::{Clause, Label};
use super::opening::Sides;
use super::{Daring, Goal, Lesson, Search, Solution};
use crate::synth::Stop;
use crate::synth::recipe::Step;

type Branches<'e> = Vec<Rc<Solution<'e>>>;
type Pairs<'e> = Vec<(usize, usize, Solution<'e>)>;

fn labels(sides: &Sides) -> [Vec<Label>; 2] {
    let of = |clause: &Clause| Label::of(&clause.gaps);
    sides.each_ref().map(|side| side.iter().map(of).collect())
}

impl<'e> Search<'_, 'e> {
    /// Takes the clauses that have a partner out of `sides`, and gives the lens of each pair.
    ///
    /// Where only their order could decide, clauses wait while rewriting may yet bring out rivals.
    pub(super) fn pair_off(
        &mut self,
        goal: &Goal<'e>,
        sides: &mut Sides<'e>,
        effort: usize,
    ) -> Result<Branches<'e>, Stop> {
        let labels = labels(sides);
        let mut pairs = self.pair_rows(sides, &labels, effort)?;
        let rows = sides.iter().flatten().filter(|it| !it.atoms.is_empty());
        if rows.count() == 2 * pairs.len() {
            pairs.extend(self.pair_constants(goal, sides, &labels)?);
        }
        let mut is_paired = sides.each_ref().map(|side| vec![false; side.len()]);
        for (i, j, lens) in &mut pairs {
            (is_paired[0][*i], is_paired[1][*j]) = (true, true);
            let origins = [sides[0][*i].origin, sides[1][*j].origin];
            let is_shown = !sides[0][*i].visits.is_empty() && !origins.contains(&0);
            lens.lessons
                .extend(is_shown.then_some(Lesson::Alternatives(origins)));
        }
        for (clauses, is_paired) in sides.iter_mut().zip(is_paired) {
            let mut is_paired = is_paired.into_iter();
            clauses.retain(|_| is_paired.next() == Some(false));
        }
        pairs.sort_by_key(|pair| pair.0);
        Ok(pairs.into_iter().map(|pair| Rc::new(pair.2)).collect())
    }

    /// Pairs the clauses that have atoms.
    fn pair_rows(
        &mut self,
        sides: &Sides<'e>,
        labels: &[Vec<Label>; 2],
        effort: usize,
    ) -> Result<Pairs<'e>, Stop> {
        let (mut pairs, mut possible) = (Pairs::new(), Vec::new());
        let mut is_paired = sides.each_ref().map(|side| vec![false; side.len()]);
        let signatures = sides.each_ref().map(|side| {
            let rows = side.iter().enumerate();
            let rows = rows.filter(|(_, clause)| !clause.atoms.is_empty());
            rows.map(|(index, clause)| (index, clause.signature(&self.parts)))
                .collect::<Vec<_>>()
        });
        // Most clauses pair with no effort, and effort spent on a wrong pair is lost.
        for effort in [0].into_iter().chain((effort > 0).then_some(effort)) {
            let mut allowed = Vec::new();
            for &(i, ours) in signatures[0].iter().filter(|row| !is_paired[0][row.0]) {
                self.parts.clock.tick()?;
                for &(j, theirs) in signatures[1].iter().filter(|row| !is_paired[1][row.0]) {
                    let clauses = [&sides[0][i], &sides[1][j]];
                    if ours.may_match(theirs, self.daring == Daring::Plain)
                        && clauses[0].visits == clauses[1].visits
                        && let Some(lens) = self.pair_atoms(clauses, false, effort)?
                    {
                        let taught = self.taught.alternatives.get(&clauses[0].origin);
                        let is_untaught = taught != Some(&clauses[1].origin);
                        let cost = (
                            lens.strain,
                            is_untaught,
                            labels[0][i].distance(labels[1][j]),
                        );
                        allowed.push((cost, i, j, lens));
                        possible.push([i, j]);
                        // Nothing further on can be better, if this one is still free.
                        if cost == (0, taught.is_none(), 0) && i == j {
                            break;
                        }
                    }
                }
            }
            for (i, j, mut lens) in assign(allowed, sides.each_ref().map(Vec::len)) {
                (is_paired[0][i], is_paired[1][j]) = (true, true);
                lens.is_surprising |= i != j && !sides[0][i].visits.is_empty();
                pairs.push((i, j, lens));
            }
        }
        let mut has_rival = sides.each_ref().map(|side| vec![false; side.len()]);
        for [i, j] in possible {
            has_rival[0][i] |= !is_paired[1][j];
            has_rival[1][j] |= !is_paired[0][i];
        }
        pairs.retain(|&(i, j, _)| {
            labels[0][i].distance(labels[1][j]) < Label::UNLIKE
                || !(has_rival[0][i] || has_rival[1][j])
        });
        Ok(pairs)
    }

    fn pair_constants(
        &mut self,
        goal: &Goal<'e>,
        sides: &Sides<'e>,
        labels: &[Vec<Label>; 2],
    ) -> Result<Pairs<'e>, Stop> {
        let constants = sides.each_ref().map(|side| {
            let indices = (0..side.len()).filter(|&index| side[index].atoms.is_empty());
            indices.collect::<Vec<_>>()
        });
        let clause = |side: usize, rank: usize| &sides[side][constants[side][rank]];
        let [sources, views] = [0, 1].map(|side| 0..constants[side].len());
        let mut partners: Vec<Option<usize>> = vec![None; sources.len()];
        let mut is_taken = vec![false; views.len()];

        for ours in sources
            .clone()
            .filter(|&rank| !clause(0, rank).visits.is_empty())
        {
            let has_same_visits = |&rank: &usize| clause(1, rank).visits == clause(0, ours).visits;
            let Some(theirs) = views.clone().find(has_same_visits) else {
                continue;
            };
            let texts = [&clause(0, ours).gaps[0], &clause(1, theirs).gaps[0]];
            let mut is_exchange = texts[0] != texts[1];
            for (text, other) in texts.into_iter().zip([goal.sides[1], goal.sides[0]]) {
                let other = self.parts[other].regex;
                is_exchange &= self.parts.regexes().matches(other, text)?;
            }
            if !is_exchange || self.daring == Daring::Contrary {
                (partners[ours], is_taken[theirs]) = (Some(theirs), true);
            }
        }
        for (ours, partner) in partners.iter_mut().enumerate() {
            let is_free = |side: usize, rank: usize| clause(side, rank).visits.is_empty();
            let taught = self.taught.alternatives.get(&clause(0, ours).origin);
            if let Some(&origin) = taught.filter(|_| is_free(0, ours))
                && let Some(theirs) = views.clone().find(|&rank| {
                    clause(1, rank).origin == origin && is_free(1, rank) && !is_taken[rank]
                })
            {
                (*partner, is_taken[theirs]) = (Some(theirs), true);
            }
        }
        for tier in 0..=Label::UNLIKE {
            let key = |side: usize, rank: usize| {
                let key = labels[side][constants[side][rank]].keys()[tier];
                key.filter(|_| clause(side, rank).visits.is_empty())
            };
            let mut free: FxHashMap<u64, VecDeque<usize>> = FxHashMap::default();
            for theirs in views.clone().filter(|&rank| !is_taken[rank]) {
                if let Some(key) = key(1, theirs) {
                    free.entry(key).or_default().push_back(theirs);
                }
            }
            for (ours, partner) in partners.iter_mut().enumerate() {
                if partner.is_none()
                    && let Some(theirs) =
                        key(0, ours).and_then(|key| free.get_mut(&key)?.pop_front())
                {
                    (*partner, is_taken[theirs]) = (Some(theirs), true);
                }
            }
        }
        let pairs = partners.into_iter().enumerate();
        let pairs = pairs.filter_map(|(ours, theirs)| Some((ours, theirs?)));
        let lenses = pairs.map(|(ours, theirs)| {
            let [source, view] = [clause(0, ours), clause(1, theirs)].map(|it| it.gaps[0].clone());
            let differs = source != view;
            let mut lens = Solution::plain(Step::Text(source, view).into());
            lens.strain = u64::from(differs) * (1 + u64::from(ours != theirs));
            lens.is_surprising = differs && ours != theirs && !clause(0, ours).visits.is_empty();
            (constants[0][ours], constants[1][theirs], lens)
        });
        Ok(lenses.collect())
    }

    /// For a view that hides: gives every source clause a partner, and every view clause at least
    /// one. The result has a lens for each view clause.
    pub(super) fn cover(
        &mut self,
        sides: &Sides<'e>,
        effort: usize,
    ) -> Result<Option<Branches<'e>>, Stop> {
        let (labels, [sources, views]) = (labels(sides), sides);
        if sources.len() < views.len() {
            return Ok(None);
        }
        let (mut allowed, mut cheapest) = (Vec::new(), Vec::new());
        for (i, source) in sources.iter().enumerate() {
            let earlier = allowed.len();
            for (j, view) in views.iter().enumerate() {
                self.parts.clock.tick()?;
                let visits = source.visits.iter();
                let shared = visits.map(|visit| view.visits.binary_search(visit).ok());
                if let Some(shared) = shared.collect::<Option<Vec<_>>>()
                    && source
                        .signature(&self.parts)
                        .may_show_as(view.signature(&self.parts))
                    && let Some(lens) =
                        self.pair_atoms([source, &view.keeping(&shared)], true, effort)?
                {
                    let distance = labels[0][i].distance(labels[1][j]);
                    let cost = (shared.is_empty(), lens.strain, lens.loss, distance);
                    allowed.push((cost, i, j, Rc::new(lens)));
                }
            }
            // Of equal partners, the one that stands in the same part of its list.
            let level = (2 * i + 1) * views.len() / (2 * sources.len());
            let own = allowed[earlier..].iter();
            let Some((_, _, j, lens)) = own.min_by_key(|pair| (pair.0, pair.2.abs_diff(level)))
            else {
                return Ok(None);
            };
            cheapest.push((*j, Rc::clone(lens)));
        }
        let mut is_covered = vec![false; views.len()];
        cheapest.iter().for_each(|(j, _)| is_covered[*j] = true);
        if is_covered.contains(&false) {
            let pairs = assign(allowed, [sources.len(), views.len()]);
            if pairs.len() < views.len() {
                return Ok(None);
            }
            pairs
                .into_iter()
                .for_each(|(i, j, lens)| cheapest[i] = (j, lens));
        }
        let mut groups = vec![Vec::new(); views.len()];
        cheapest
            .iter()
            .for_each(|(j, lens)| groups[*j].push(&**lens));
        let merged = groups.into_iter().map(|group| {
            let recipe = Step::Merge(group.iter().map(|lens| lens.recipe.clone()).collect());
            let mut lens = Solution::made_of(recipe.into(), group.iter().copied());
            lens.loss = lens.loss.saturating_add(group.len() as u64 - 1);
            lens.is_surprising |= group.len() > 1;
            Rc::new(lens)
        });
        Ok(Some(merged.collect()))
    }
}
