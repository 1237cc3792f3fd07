//! Chooses among the readings of an edited list the one that needs the least editing.
//!
//! A reading says which old record each new one is. Keys give one, positions another, and the
//! other fields a third. Where two disagree, the cheaper wins, and a close call is noted.

use rustc_hash::FxHashSet;

use super::fields::{DELETION, fields, has_words};
use super::{List, Pairing, Partner, feature};
use crate::lens::Item;
use crate::text::in_order;

/// A move costs only 1, since a record that is found whole elsewhere has seldom been retyped. In
/// judging whether a call is close, a reading that moves any costs this much more.
const REARRANGING: u64 = 16;
/// What it costs besides to move a record and also edit it.
const MOVING_AND_EDITING: u64 = 8;
/// A reading is about as short as another if it costs this much more, or an eighth more.
const CLOSE: u64 = 15;
/// How many close calls are noted.
const MAX_DOUBTS: usize = 100;

/// A new record that may as well be another old one than its partner, or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Doubt {
    pub new: usize,
    pub other: Option<usize>,
}

pub(in crate::lens) fn least_editing<'t>(
    old: List<'_, 't>,
    new: List<'_, 't>,
) -> (Vec<Partner>, Vec<Doubt>) {
    let mut by_keys = Pairing::of(old, new);
    by_keys.add_unique(old, new, |item| {
        is_telling(&item.around_key()).then(|| other_fields(item))
    });
    by_keys.add_unique(old, new, |item| {
        let longest = item
            .around_key()
            .into_iter()
            .flat_map(fields)
            .max_by_key(|field| field.len())?;
        let rest: usize = item.around_key().map(str::len).iter().sum();
        (is_telling(&[longest]) && 3 * longest.len() >= rest).then(|| feature(item.kind, longest))
    });
    by_keys.add_similar(old, new);
    let mut choice = Choice {
        old,
        new,
        best: by_keys.partners,
        doubts: Vec::new(),
    };
    let has_lost_fields = |(number, partner): (usize, &Partner)| {
        let item = (new.item)(number);
        partner
            .get()
            .map(old.item)
            .is_none_or(|old| old.text != item.text && old.around_key() != item.around_key())
    };
    let is_edited = choice.best.iter().enumerate().any(has_lost_fields);

    if old.len == new.len {
        let in_place =
            |number: usize| ((old.item)(number).kind == (new.item)(number).kind).then_some(number);
        choice.compare((0..new.len).map(|number| in_place(number).into()).collect());
    } else if is_edited {
        let mut in_order = Pairing::new(old.len, new.len);
        in_order.add_similar(old, new);
        choice.compare(in_order.partners);
    }
    if is_edited {
        let mut by_fields = Pairing::new(old.len, new.len);
        by_fields.add_unique(old, new, |item| {
            item.around_key()
                .into_iter()
                .any(has_words)
                .then(|| other_fields(item))
        });
        by_fields.keep_what_is_free(&choice.best);
        by_fields.add_similar(old, new);
        choice.compare(by_fields.partners);
    }
    let Choice {
        best, mut doubts, ..
    } = choice;
    let is_replaced = |&number: &usize| {
        best[number]
            .get()
            .is_some_and(|partner| (new.item)(number).replaces(&(old.item)(partner)))
    };
    let replaced = (0..new.len).take_while(|_| is_edited).filter(is_replaced);
    doubts.extend(
        replaced
            .take(MAX_DOUBTS)
            .map(|new| Doubt { new, other: None }),
    );
    (best, doubts)
}

fn other_fields(item: &Item) -> u64 {
    let [before, after] = item.around_key();
    feature(item.kind, before).rotate_left(1) ^ feature(item.kind, after)
}

/// Whether two records that both have these texts are unlikely to have them by chance, as they
/// might have a `1` or a `true`.
fn is_telling(texts: &[&str]) -> bool {
    let letters = || {
        texts
            .iter()
            .flat_map(|text| text.chars())
            .filter(|c| c.is_alphanumeric())
    };
    letters().nth(5).is_some() || letters().nth(3).is_some() && letters().any(char::is_numeric)
}

struct Choice<'l, 't> {
    old: List<'l, 't>,
    new: List<'l, 't>,
    best: Vec<Partner>,
    doubts: Vec<Doubt>,
}

struct Reading<'p> {
    partners: &'p [Partner],
    /// For each old record, the new one that it is.
    successors: Vec<Partner>,
    stayed: Vec<bool>,
}

impl<'p> Reading<'p> {
    fn new(partners: &'p [Partner], old_count: usize) -> Self {
        let mut successors = vec![Partner::NONE; old_count];
        for (new, old) in partners.iter().enumerate() {
            old.get()
                .into_iter()
                .for_each(|old| successors[old] = Some(new).into());
        }
        Self {
            partners,
            successors,
            stayed: in_order(partners, |_| false),
        }
    }

    fn has_moved(&self, new: usize) -> bool {
        self.partners[new].get().is_some() && !self.stayed[new]
    }
}

impl Choice<'_, '_> {
    /// Takes `other` wherever it is cheaper than the best reading so far.
    fn compare(&mut self, other: Vec<Partner>) {
        let best = self.best.clone();
        let mut is_open: Vec<bool> = best
            .iter()
            .zip(&other)
            .map(|(one, other)| one != other)
            .collect();
        if !is_open.contains(&true) {
            return;
        }
        let readings = [&best, &other].map(|partners| Reading::new(partners, self.old.len));
        for first in 0..is_open.len() {
            if !is_open[first] {
                continue;
            }
            let dispute = dispute_from(first, &readings, &mut is_open);
            let [own, own_in_all] = self.cost(&dispute, [&readings[0], &readings[1]], u64::MAX);
            let [rival, rival_in_all] = self.cost(
                &dispute,
                [&readings[1], &readings[0]],
                2 * own_in_all + CLOSE,
            );
            let (winner, loser) = if rival < own {
                (&readings[1], &best)
            } else {
                (&readings[0], &other)
            };
            if own_in_all.abs_diff(rival_in_all) <= CLOSE.max(own.min(rival) / 8)
                || self.moves_twins(&dispute, winner)
            {
                let doubt = |&new: &u32| Doubt {
                    new: new as usize,
                    other: loser[new as usize].get(),
                };
                let room = MAX_DOUBTS.saturating_sub(self.doubts.len());
                self.doubts.extend(dispute.iter().take(room).map(doubt));
            }
            for new in dispute.into_iter().map(|new| new as usize) {
                self.best[new] = winner.partners[new];
            }
        }
    }

    /// What the records of a dispute cost in one reading, counted until that is past `limit`; and
    /// the same with the cost of rearranging.
    fn cost(&self, dispute: &[u32], [reading, rival]: [&Reading; 2], limit: u64) -> [u64; 2] {
        let (mut total, mut is_rearranged) = (0, false);
        for new in dispute.iter().map(|&new| new as usize) {
            let item = (self.new.item)(new);
            let editing = match reading.partners[new].get() {
                Some(old) => item.cost_from(&(self.old.item)(old)),
                None => item.cost_to_create(rival.partners[new].get().map(self.old.item)),
            };
            let is_deleted = |old: usize| reading.successors[old] == Partner::NONE;
            total +=
                editing + DELETION * u64::from(rival.partners[new].get().is_some_and(is_deleted));
            if reading.has_moved(new) {
                total += 1 + MOVING_AND_EDITING * u64::from(editing > 0);
                is_rearranged = true;
            }
            if total > limit {
                break;
            }
        }
        [total, total + REARRANGING * u64::from(is_rearranged)]
    }

    /// Whether a reading moves records that are one cell with a common value. Nothing in the view
    /// bears that out.
    fn moves_twins(&self, dispute: &[u32], reading: &Reading) -> bool {
        let moved = dispute
            .iter()
            .map(|&new| new as usize)
            .filter(|&new| reading.has_moved(new));
        let mut cells = moved
            .map(self.new.item)
            .take_while(|item| item.text.trim() == item.key && !item.is_named());
        let mut seen = FxHashSet::default();
        cells.any(|item| !seen.insert(feature(item.kind, item.text)))
    }
}

/// The new records, in order, that must all be read one way or all the other: those with a claim
/// on the same old records as `first`, and their disputed neighbours.
fn dispute_from(first: usize, readings: &[Reading; 2], is_open: &mut [bool]) -> Vec<u32> {
    let (mut dispute, mut visited) = (vec![first as u32], 0);
    is_open[first] = false;
    while let Some(&new) = dispute.get(visited) {
        let new = new as usize;
        let rival =
            |own: usize| readings[1 - own].successors[readings[own].partners[new].get()?].get();
        for next in [new.checked_sub(1), Some(new + 1), rival(0), rival(1)]
            .into_iter()
            .flatten()
        {
            if is_open.get_mut(next).is_some_and(std::mem::take) {
                dispute.push(next as u32);
            }
        }
        visited += 1;
    }
    dispute.sort_unstable();
    dispute
}
