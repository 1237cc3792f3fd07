//! Compares two lists of tokens, which are lines or words.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::subsequence::{Kept, common_subsequence};
use super::{Hunk, count_steps};

/// The number of a new token that the old list does not have.
const UNKNOWN: u32 = u32::MAX;

pub(super) fn token_changes<'t>(
    old: impl Iterator<Item = &'t [u8]>,
    new: impl Iterator<Item = &'t [u8]>,
) -> Vec<Hunk> {
    let lists = numbered(old.collect(), new);
    let mut hunks = hunks_between(&kept(&lists));
    join_upwards(&mut hunks, &lists);
    slide_down(&mut hunks, &lists);
    hunks
}

/// Names each token by the first place at which the old list has it.
fn numbered<'t>(old: Vec<&[u8]>, new: impl Iterator<Item = &'t [u8]>) -> [Vec<u32>; 2] {
    let hasher = DefaultHashBuilder::default();
    let mut places = HashTable::<u32>::with_capacity(old.len());
    let old_numbers = (0..).zip(&old).map(|(place, &token)| {
        let entry = places.entry(
            hasher.hash_one(token),
            |&known| old[known as usize] == token,
            |&known| hasher.hash_one(old[known as usize]),
        );
        *entry.or_insert(place).get()
    });
    let old_numbers = old_numbers.collect();
    let new_numbers = new.map(|token| {
        let known = places.find(hasher.hash_one(token), |&known| {
            old[known as usize] == token
        });
        known.copied().unwrap_or(UNKNOWN)
    });
    [old_numbers, new_numbers.collect()]
}

/// A token that only one list has cannot be kept, so the search need not spend an edit on it.
fn kept(lists: &[Vec<u32>; 2]) -> Kept {
    let mut in_both = vec![false; lists[0].len()];
    for &number in lists[1].iter().filter(|&&number| number != UNKNOWN) {
        in_both[number as usize] = true;
    }
    let is_shared = |number: &u32| in_both.get(*number as usize) == Some(&true);
    let [old, new]: [Vec<u32>; 2] =
        [0, 1].map(|side| lists[side].iter().copied().filter(is_shared).collect());
    let kept = common_subsequence(&old, &new);
    [0, 1].map(|side| {
        let mut kept = kept[side].iter();
        let is_kept = |number| is_shared(number) && kept.next() == Some(&true);
        lists[side].iter().map(is_kept).collect()
    })
}

fn hunks_between([old, new]: &Kept) -> Vec<Hunk> {
    let changed = |kept: &[bool], start: usize| {
        start..start + kept[start..].iter().take_while(|&&kept| !kept).count()
    };
    let (mut hunks, mut x, mut y) = (Vec::new(), 0, 0);
    while x <= old.len() {
        let (old, new) = (changed(old, x), changed(new, y));
        (x, y) = (old.end + 1, new.end + 1);
        if !old.is_empty() || !new.is_empty() {
            hunks.push(Hunk { old, new });
        }
    }
    hunks
}

/// Joins each hunk that only adds or only removes to the one above, if it can slide that far.
fn join_upwards(hunks: &mut Vec<Hunk>, lists: &[Vec<u32>; 2]) {
    hunks.reverse();
    hunks.dedup_by(|above, hunk| {
        let gap = hunk.old.start - above.old.end;
        count_steps(gap);
        let reaches = hunk.only_side().is_some_and(|(side, run)| {
            lists[side][run.start - gap..run.start] == lists[side][run.end - gap..run.end]
        });
        if reaches {
            hunk.old = above.old.start..hunk.old.end - gap;
            hunk.new = above.new.start..hunk.new.end - gap;
        }
        reaches
    });
    hunks.reverse();
}

/// Puts each hunk that only adds or only removes as low as it goes, so that both ends of a move
/// agree on which tokens moved.
fn slide_down(hunks: &mut Vec<Hunk>, lists: &[Vec<u32>; 2]) {
    let slide = |hunk: &mut Hunk, limit: usize| {
        if let Some((side, run)) = hunk.only_side() {
            let pairs = lists[side][run.start..].iter().zip(&lists[side][run.end..]);
            let pairs = pairs.take(limit - hunk.old.end);
            let distance = pairs.take_while(|(first, after)| first == after).count();
            count_steps(distance);
            *hunk = hunk.shifted(distance, distance);
        }
    };
    hunks.dedup_by(|below, hunk| {
        slide(hunk, below.old.start);
        let touches = hunk.old.end == below.old.start;
        if touches {
            (hunk.old.end, hunk.new.end) = (below.old.end, below.new.end);
        }
        touches
    });
    if let Some(last) = hunks.last_mut() {
        slide(last, lists[0].len());
    }
}
