//! Finds a long common subsequence of two lists of numbers, in near-linear time.
//!
//! Myers's greedy search finds a longest one, at a cost that is the square of the number of edits.
//! So it looks only [`HORIZON`] edits ahead, settles for the path that got furthest, and starts
//! again from there. That can lose its way at a long block that was moved, added or removed. If
//! the end was not in sight, the search is therefore run once more, through anchors: places that
//! look alike in both lists and like no other. The better of the two results is taken.

use super::count_steps;
use crate::text::in_order;

/// The most edits that one search tries. A list costs about half as many steps for each item.
const HORIZON: usize = 128;
/// How many items in a row may be needed to tell a place from all others.
const ANCHOR_WIDTHS: [usize; 4] = [1, 4, 16, 64];

/// For each item of the old list and of the new, whether it is in the subsequence.
pub(super) type Kept = [Vec<bool>; 2];

/// The subsequence is a longest one if that leaves out no more than [`HORIZON`] items.
pub(super) fn common_subsequence(old: &[u32], new: &[u32]) -> Kept {
    let mut direct = Search::new(old, new);
    if direct.walk_to([old.len(), new.len()]) {
        return direct.kept;
    }
    let mut anchored = Search::new(old, new);
    let partners = partners(old, new);
    let is_anchor = in_order(&partners, |_| false);
    if !is_anchor.contains(&true) {
        return direct.kept;
    }
    for place in (0..new.len()).filter(|&place| is_anchor[place]) {
        anchored.walk_to([partners[place].0 as usize, place]);
    }
    anchored.walk_to([old.len(), new.len()]);
    let length = |search: &Search| search.kept[0].iter().filter(|&&kept| kept).count();
    std::cmp::max_by_key(direct, anchored, length).kept
}

struct Search<'a> {
    lists: [&'a [u32]; 2],
    /// How far each list is settled.
    at: [usize; 2],
    kept: Kept,
    /// A row for each number of edits. In it, for each number of those that are deletions, how far
    /// into the old list such a path gets. A path may run past the end, where nothing matches.
    reached: Vec<usize>,
}

impl<'a> Search<'a> {
    fn new(old: &'a [u32], new: &'a [u32]) -> Self {
        Self {
            lists: [old, new],
            at: [0, 0],
            kept: [vec![false; old.len()], vec![false; new.len()]],
            reached: Vec::new(),
        }
    }

    /// Settles the lists up to `end`. Says whether one search did it, and so with fewest edits.
    fn walk_to(&mut self, end: [usize; 2]) -> bool {
        let mut searches = 0;
        while self.at[0] < end[0] && self.at[1] < end[1] {
            let [old, new] = [0, 1].map(|side| &self.lists[side][self.at[side]..end[side]]);
            let (edits, deletions) = self.search(old, new);
            self.keep_path(edits, deletions);
            let passed = position(row(&self.reached, edits), deletions);
            self.at = [0, 1].map(|side| self.at[side] + passed[side]);
            searches += 1 + usize::from(passed[0] < old.len() || passed[1] < new.len());
        }
        self.at = end;
        searches <= 1
    }

    /// The edits and the deletions of the path that ends both lists, or else gets furthest.
    fn search(&mut self, old: &[u32], new: &[u32]) -> (usize, usize) {
        self.reached.clear();
        for edits in 0..=HORIZON {
            let start = self.reached.len();
            self.reached.resize(start + edits + 1, 0);
            let (earlier, current) = self.reached.split_at_mut(start);
            let above = &earlier[start - edits..];
            for (deletions, reached) in current.iter_mut().enumerate() {
                let (from, _) = last_edit(above, deletions);
                let (mut x, mut y) = (from, from + edits - 2 * deletions);
                while x < old.len() && y < new.len() && old[x] == new[y] {
                    (x, y) = (x + 1, y + 1);
                }
                count_steps(1 + x - from);
                *reached = x;
                if x >= old.len() && y >= new.len() {
                    return (edits, deletions);
                }
            }
        }
        // Between paths that get equally far, the one that heads for the end is the best guess.
        let fair_share = HORIZON * old.len() / (old.len() + new.len());
        let best = (0..=HORIZON).max_by_key(|&deletions| {
            let [x, y] = position(row(&self.reached, HORIZON), deletions);
            let progress = x.min(old.len()) + y.min(new.len());
            (progress, HORIZON - deletions.abs_diff(fair_share))
        });
        (HORIZON, best.unwrap_or(0))
    }

    /// Marks the matches on a path of the latest search, from its end backwards.
    fn keep_path(&mut self, edits: usize, mut deletions: usize) {
        for edits in (0..=edits).rev() {
            let end = position(row(&self.reached, edits), deletions);
            let above = edits.checked_sub(1).map(|fewer| row(&self.reached, fewer));
            let (from, is_deletion) = last_edit(above.unwrap_or_default(), deletions);
            if from < end[0] {
                for side in [0, 1] {
                    let stop = self.at[side] + end[side];
                    self.kept[side][stop - (end[0] - from)..stop].fill(true);
                }
            }
            deletions -= usize::from(is_deletion);
        }
    }
}

fn row(reached: &[usize], edits: usize) -> &[usize] {
    &reached[edits * (edits + 1) / 2..][..=edits]
}

/// How far into each list the path of a row gets that has so many deletions.
fn position(row: &[usize], deletions: usize) -> [usize; 2] {
    let (x, edits) = (row[deletions], row.len() - 1);
    [x, x + edits - 2 * deletions]
}

/// Where in the old list the best path is after one edit more than those of the row `above`, and
/// whether that edit is a deletion.
#[inline]
fn last_edit(above: &[usize], deletions: usize) -> (usize, bool) {
    let by_insertion = above.get(deletions).copied().unwrap_or(0);
    let by_deletion = deletions.checked_sub(1).map_or(0, |fewer| above[fewer] + 1);
    (by_insertion.max(by_deletion), by_deletion > by_insertion)
}

/// A place in the old list, or none, in a quarter of the room of an `Option<usize>`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Partner(u32);

impl Partner {
    const NONE: Self = Self(u32::MAX);
}

impl From<Partner> for Option<usize> {
    fn from(partner: Partner) -> Self {
        (partner != Partner::NONE).then_some(partner.0 as usize)
    }
}

/// For each new place, the old one that begins with the same items, if no third place does.
/// Only hashes are compared: a wrong partner makes for a longer diff, never for a wrong one.
fn partners(old: &[u32], new: &[u32]) -> Vec<Partner> {
    const FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;
    let mut partners = vec![Partner::NONE; new.len()];
    // Places count through both lists. A key is a hash with a place in its low bits.
    let mut is_paired = vec![false; old.len() + new.len()];
    let place_bits = is_paired.len().next_power_of_two() as u64 - 1;
    let mut keys = Vec::with_capacity(is_paired.len());
    for width in ANCHOR_WIDTHS {
        keys.clear();
        let oldest_factor = FACTOR.wrapping_pow(width as u32);
        for (list, first) in [(old, 0), (new, old.len())] {
            let mut hash = 0_u64;
            for (index, &item) in list.iter().enumerate() {
                hash = hash.wrapping_add(item.into()).wrapping_mul(FACTOR);
                if let Some(start) = (index + 1).checked_sub(width) {
                    if !is_paired[first + start] {
                        keys.push(hash & !place_bits | (first + start) as u64);
                    }
                    hash = hash.wrapping_sub(oldest_factor.wrapping_mul(list[start].into()));
                }
            }
        }
        count_steps(is_paired.len());
        keys.sort_unstable();
        for alike in keys.chunk_by(|a, b| a ^ b <= place_bits) {
            if let &[before, after] = alike
                && let [before, after] = [before, after].map(|key| (key & place_bits) as usize)
                && before < old.len()
                && after >= old.len()
            {
                partners[after - old.len()] = Partner(before as u32);
                (is_paired[before], is_paired[after]) = (true, true);
            }
        }
    }
    partners
}
