//! Chooses among the readings of an edited list the one that needs the least editing.
//!
//! A reading says which old record each new one is. Keys give one, positions another, and the
//! other fields a third. Where two disagree, the cheaper wins, and a close call is noted.

use std::cell::OnceCell;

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
/// What it costs besides to give a record the name of another old one, which people seldom do.
const TAKING_A_NAME: u64 = 24;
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
    let (mut twins, mut is_edited) = (vec![Partner::NONE; new.len], false);
    for (number, &partner) in by_keys.partners.iter().enumerate() {
        let item = (new.item)(number);
        match partner.get().map(old.item) {
            Some(old) if old.text == item.text => twins[number] = partner,
            old => {
                is_edited = is_edited || old.is_none_or(|old| old.around_key() != item.around_key())
            }
        }
    }
    let mut choice = Choice {
        old,
        new,
        twins,
        names: OnceCell::new(),
        best: by_keys.partners,
        doubts: Vec::new(),
    };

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
    /// For each new record, an old one that is known to have the same text.
    twins: Vec<Partner>,
    /// The features of the names in all the old rows, sorted.
    names: OnceCell<Vec<u64>>,
    best: Vec<Partner>,
    doubts: Vec<Doubt>,
}

#[derive(Clone, Copy, Default)]
struct Cost {
    editing: u64,
    /// How many cells of that are names taken from other rows.
    taken_cells: u64,
    is_rearranged: bool,
}

impl Cost {
    fn in_all(self) -> u64 {
        self.editing + REARRANGING * u64::from(self.is_rearranged)
    }

    /// A reading that takes names is never sure, nor is one that wins only because the other does.
    fn is_close_to(self, other: Self) -> bool {
        let typing = |cost: &Self| cost.editing - TAKING_A_NAME * cost.taken_cells;
        self.in_all().abs_diff(other.in_all()) <= CLOSE.max(self.editing.min(other.editing) / 8)
            || std::cmp::min_by_key(self, other, typing).taken_cells > 0
    }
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
            let own = self.cost(&dispute, [&readings[0], &readings[1]], u64::MAX);
            let rival = self.cost(
                &dispute,
                [&readings[1], &readings[0]],
                2 * own.in_all() + CLOSE,
            );
            let (winner, loser) = if rival.editing < own.editing {
                (&readings[1], &best)
            } else {
                (&readings[0], &other)
            };
            if own.is_close_to(rival) || self.moves_twins(&dispute, winner) {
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

    /// What the records of a dispute cost in one reading, counted until that is past `limit`.
    fn cost(&self, dispute: &[u32], [reading, rival]: [&Reading; 2], limit: u64) -> Cost {
        let mut cost = Cost::default();
        for new in dispute.iter().map(|&new| new as usize) {
            let is_deleted = |old: usize| reading.successors[old] == Partner::NONE;
            let (partner, other) = (reading.partners[new].get(), rival.partners[new].get());
            let mut editing = 0;
            if partner.is_none() || partner != self.twins[new].get() {
                let (item, partner, other) = (
                    (self.new.item)(new),
                    partner.map(self.old.item),
                    other.map(self.old.item),
                );
                editing = partner.map_or_else(|| item.cost_to_create(), |old| item.cost_from(&old));
                let takes_key = item.is_named()
                    && partner.is_none_or(|old| old.key != item.key)
                    && other.is_some_and(|other| other.key == item.key);
                let cells = other.map_or(0, |other| self.names_taken(item, partner, other));
                cost.taken_cells += cells;
                cost.editing += editing + TAKING_A_NAME * (cells + u64::from(takes_key));
            }
            cost.editing += DELETION * u64::from(other.is_some_and(is_deleted));
            if reading.has_moved(new) {
                cost.editing += 1 + MOVING_AND_EDITING * u64::from(editing > 0);
                cost.is_rearranged = true;
            }
            if cost.editing > limit {
                break;
            }
        }
        cost
    }

    /// How many cells of a row are names that only the `other` old row had, and not its `partner`.
    fn names_taken(&self, item: Item, partner: Option<Item>, other: Item) -> u64 {
        let is_unique = |name: &str| {
            let all = self.names.get_or_init(|| {
                let names = (0..self.old.len).flat_map(|old| (self.old.item)(old).names());
                let mut all: Vec<u64> = names.map(|name| feature(0, name)).collect();
                all.sort_unstable();
                all
            });
            let name = feature(0, name);
            all.get(all.partition_point(|&other| other < name) + 1) != Some(&name)
        };
        let others: FxHashSet<&str> = other.names().collect();
        let had: FxHashSet<&str> = partner.iter().flat_map(Item::names).collect();
        item.names()
            .filter(|name| others.contains(name) && !had.contains(name) && is_unique(name))
            .count() as u64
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
