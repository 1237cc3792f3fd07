//! How each species pairs one list of siblings.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Aligner, Cost, Partners, Refusal, Siblings, by_position, keys, munkres, weight};
use crate::lens::track::{Pairing, feature};
use crate::lens::{OutlinedText, Species, Tag};

/// What it costs to list a record, in steps of comparing.
pub(super) const STEPS_PER_RECORD: usize = 100;
/// The most pairs of one list whose costs are held at once.
const MAX_PAIRS: usize = 16_000_000;
/// The most records of one `setlike` list, old and new together.
const MAX_SETLIKE: usize = 2_000;
/// The most pairs with one key whose nested records a dictionary compares.
const MAX_NAMESAKE_PAIRS: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Delete,
    Create,
    Pair,
}

impl<'v> Aligner<'v> {
    pub(super) fn positional(
        &mut self,
        tag: &Tag,
        siblings @ Siblings { old, new }: &Siblings,
    ) -> Result<Partners, Refusal> {
        for (&old, &new) in old.iter().zip(new).filter(|_| tag.threshold > 0) {
            self.key_cost(tag, old, new)?
                .ok_or(Refusal::Forbidden { old, new })?;
        }
        Ok(by_position(siblings))
    }

    /// Greedy among equal keys only, which hashing finds in linear time.
    pub(super) fn dictionary(&mut self, tag: &Tag, siblings: &Siblings) -> Partners {
        let key = |view: OutlinedText<'v>, record| view.item(record).key;
        if self.are_flat(siblings) {
            let features = |view: OutlinedText, records: &[usize]| -> Vec<u64> {
                records
                    .iter()
                    .map(|&record| feature(view.tag(record), view.key(record)))
                    .collect()
            };
            let pairing = Pairing::by_keys(
                &features(self.old, &siblings.old),
                &features(self.new, &siblings.new),
            );
            return pairing.into_partners();
        }
        let mut partners = vec![None; siblings.new.len()];
        // Of several records with one key, those with the most alike records inside pair first.
        let mut namesakes: FxHashMap<&str, Siblings> = FxHashMap::default();
        for &old in &siblings.old {
            namesakes
                .entry(key(self.old, old))
                .or_default()
                .old
                .push(old);
        }
        for &new in &siblings.new {
            namesakes
                .entry(key(self.new, new))
                .or_default()
                .new
                .push(new);
        }
        let can_forbid = self
            .tags
            .iter()
            .any(|tag| tag.species == Species::Positional && tag.threshold > 0);
        for group in namesakes.values() {
            let pairs = group.old.len() * group.new.len();
            let compared = (pairs <= MAX_NAMESAKE_PAIRS && (pairs > 1 || can_forbid))
                .then(|| self.greedy(tag, group).ok());
            let found = compared.flatten().unwrap_or_else(|| {
                let mut found = vec![None; group.new.len()];
                if pairs > 1 {
                    self.pair_equal(group, &mut found, |view, record| {
                        keys(view, record).collect::<Vec<_>>()
                    });
                }
                self.pair_equal(group, &mut found, |_, _| ());
                found
            });
            for (new, partner) in group.new.iter().zip(found) {
                let index =
                    |list: &[usize], record: &usize| list.partition_point(|other| other < record);
                partners[index(&siblings.new, new)] =
                    partner.map(|old| index(&siblings.old, &group.old[old]));
            }
        }
        partners
    }

    pub(super) fn greedy(&mut self, tag: &Tag, siblings: &Siblings) -> Result<Partners, Refusal> {
        let Siblings { old, new } = siblings;
        let mut partners = vec![None; new.len()];
        if self.are_flat(siblings) {
            self.pair_equal(siblings, &mut partners, |view, record| {
                view.item(record).key
            });
        }
        let mut is_taken = taken(&partners, old.len());
        let free_old: Vec<usize> = (0..old.len()).filter(|&j| !is_taken[j]).collect();
        let free_new: Vec<usize> = (0..new.len()).filter(|&i| partners[i].is_none()).collect();
        if free_old.len() * free_new.len() > MAX_PAIRS {
            return Err(Refusal::TooMany(new[free_new[0]]));
        }
        let mut allowed = Vec::new();
        for &i in &free_new {
            for &j in &free_old {
                allowed.extend(
                    self.cost(tag, old[j], new[i])?
                        .map(|cost| (cost, i as u32, j as u32)),
                );
            }
        }
        allowed.sort_unstable();
        for (_, i, j) in allowed {
            if partners[i as usize].is_none() && !std::mem::replace(&mut is_taken[j as usize], true)
            {
                partners[i as usize] = Some(j as usize);
            }
        }
        Ok(partners)
    }

    pub(super) fn diffy(
        &mut self,
        tag: &Tag,
        Siblings { old, new }: &Siblings,
        pairs_early: bool,
    ) -> Result<Partners, Refusal> {
        if old.len() * new.len() > MAX_PAIRS {
            return Err(Refusal::TooMany(new[0]));
        }
        let deletions: Vec<Cost> = old.iter().map(|&old| weight(self.old, old)).collect();
        let width = old.len() + 1;
        let mut last_steps = Vec::with_capacity((new.len() + 1) * width);
        // Each cell is the least cost and number of steps for so many new and old records.
        let (mut above, mut row) = (Vec::<(Cost, usize)>::new(), Vec::with_capacity(width));
        for i in 0..=new.len() {
            let creation = i.checked_sub(1).map(|i| weight(self.new, new[i]));
            for j in 0..width {
                let then =
                    |from: (Cost, usize), cost: Cost, step| ((from.0 + cost, from.1 + 1), step);
                let paired = match (i, j) {
                    (0, _) | (_, 0) => None,
                    _ => self.cost(tag, old[j - 1], new[i - 1])?,
                };
                let mut options = [
                    (j > 0).then(|| then(row[j - 1], deletions[j - 1], Step::Delete)),
                    creation.map(|cost| then(above[j], cost, Step::Create)),
                    paired.map(|cost| then(above[j - 1], cost, Step::Pair)),
                ];
                if !pairs_early {
                    options.reverse();
                }
                let best = options.into_iter().flatten().min_by_key(|option| option.0);
                let (cell, step) = best.unwrap_or(((0, 0), Step::Pair));
                row.push(cell);
                last_steps.push(step);
            }
            above = std::mem::replace(&mut row, Vec::with_capacity(width));
        }
        let (mut partners, mut i, mut j) = (vec![None; new.len()], new.len(), old.len());
        while i > 0 && j > 0 {
            let step = last_steps[i * width + j];
            i -= usize::from(step != Step::Delete);
            j -= usize::from(step != Step::Create);
            if step == Step::Pair {
                partners[i] = Some(j);
            }
        }
        Ok(partners)
    }

    pub(super) fn setlike(
        &mut self,
        tag: &Tag,
        Siblings { old, new }: &Siblings,
    ) -> Result<Partners, Refusal> {
        let size = old.len() + new.len();
        if size > MAX_SETLIKE {
            return Err(Refusal::TooMany(new[0]));
        }
        let mut costs = Vec::with_capacity(size);
        for &created in new {
            let pairs = old
                .iter()
                .map(|&old| Ok(self.cost(tag, old, created)?.unwrap_or(munkres::FORBIDDEN)));
            let mut row = pairs.collect::<Result<Vec<_>, _>>()?;
            row.resize(size, weight(self.new, created));
            costs.push(row);
        }
        let mut deletions: Vec<Cost> = old.iter().map(|&old| weight(self.old, old)).collect();
        deletions.resize(size, 0);
        costs.resize(size, deletions);
        let columns = munkres::assign(costs, |steps| self.spend(steps, new[0]))?;
        Ok(columns[..new.len()]
            .iter()
            .map(|column| column.filter(|&column| column < old.len()))
            .collect())
    }

    fn are_flat(&self, Siblings { old, new }: &Siblings) -> bool {
        let is_flat =
            |view: OutlinedText, list: &[usize]| list.iter().all(|&it| view.family(it).len() == 1);
        is_flat(self.old, old) && is_flat(self.new, new)
    }

    /// Pairs the free records that agree on `feature`, in order.
    fn pair_equal<F: Eq + Hash>(
        &self,
        Siblings { old, new }: &Siblings,
        partners: &mut Partners,
        feature: impl Fn(OutlinedText<'v>, usize) -> F,
    ) {
        // Each feature's first free record, and for each record the next with its feature.
        let (mut first, mut next) = (FxHashMap::default(), vec![None; old.len()]);
        let is_taken = taken(partners, old.len());
        first.reserve(old.len());
        for j in (0..old.len()).rev().filter(|&j| !is_taken[j]) {
            next[j] = first.insert(feature(self.old, old[j]), Some(j)).flatten();
        }
        for (&record, partner) in new.iter().zip(partners).filter(|pair| pair.1.is_none()) {
            if let Some(slot) = first.get_mut(&feature(self.new, record)) {
                *partner = *slot;
                *slot = slot.and_then(|j| next[j]);
            }
        }
    }
}

fn taken(partners: &Partners, old_count: usize) -> Vec<bool> {
    let mut is_taken = vec![false; old_count];
    partners
        .iter()
        .flatten()
        .for_each(|&old| is_taken[old] = true);
    is_taken
}
