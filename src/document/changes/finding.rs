//! Cuts the hunks of a diff into edited lines, moves, and runs that were added or removed.

use std::collections::VecDeque;
use std::num::NonZeroU32;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Entry;
use crate::lens::{Item, track};
use crate::text::{Hunk, in_order};

/// `old` and `new` give the text of a line.
pub(super) fn entries<'t>(
    hunks: &[Hunk],
    old: &dyn Fn(usize) -> &'t str,
    new: &dyn Fn(usize) -> &'t str,
) -> Vec<Entry> {
    let texts = Texts { old, new };
    let moves = texts.moves(hunks);
    let arrivals: FxHashMap<usize, usize> =
        moves.iter().map(|(old, run)| (run.start, *old)).collect();

    let mut changes = Vec::new();
    for hunk in hunks {
        texts.split(hunk, &moves, &arrivals, &mut changes);
    }
    let departures: FxHashMap<usize, usize> = changes
        .iter()
        .enumerate()
        .filter(|(_, change)| change.new.is_empty())
        .map(|(number, change)| (change.old.start as usize, number))
        .collect();
    for arrival in 0..changes.len() {
        let from = arrivals
            .get(&(changes[arrival].new.start as usize))
            .filter(|_| changes[arrival].old.is_empty());
        if let Some(&departure) = from.and_then(|old| departures.get(old)) {
            changes[arrival].other_end = NonZeroU32::new(departure as u32 + 1);
            changes[departure].other_end = NonZeroU32::new(arrival as u32 + 1);
        }
    }
    changes
}

struct Texts<'f, 't> {
    old: &'f dyn Fn(usize) -> &'t str,
    new: &'f dyn Fn(usize) -> &'t str,
}

impl Texts<'_, '_> {
    /// For the first old line of each run that moved, the new lines that it became.
    fn moves(&self, hunks: &[Hunk]) -> FxHashMap<usize, Range<usize>> {
        let mut removed: FxHashMap<&str, VecDeque<usize>> = FxHashMap::default();
        // For each removed line that is still unclaimed, the hunk that it is in.
        let mut unclaimed = FxHashMap::default();
        for (number, hunk) in hunks.iter().enumerate() {
            for line in hunk.old.clone() {
                removed.entry((self.old)(line)).or_default().push_back(line);
                unclaimed.insert(line, number);
            }
        }
        let mut moves = FxHashMap::default();
        for (number, hunk) in hunks.iter().enumerate() {
            let (mut line, mut free_from) = (hunk.new.start, hunk.new.start);
            while line < hunk.new.end {
                // A line with no word in it is no evidence of a move, but goes along with one.
                let text = (self.new)(line);
                let candidates = removed
                    .get_mut(text)
                    .filter(|_| text.contains(char::is_alphanumeric));
                let is_elsewhere =
                    |old: &usize| unclaimed.get(old).is_some_and(|&home| home != number);
                let Some(old) = candidates
                    .and_then(|lines| std::iter::from_fn(|| lines.pop_front()).find(is_elsewhere))
                else {
                    line += 1;
                    continue;
                };
                // A run is taken out of one hunk, also where another touches that.
                let home = unclaimed.get(&old).copied();
                let mut claim = |&(old, new): &(usize, usize)| {
                    unclaimed.get(&old).copied() == home
                        && (self.old)(old) == (self.new)(new)
                        && unclaimed.remove(&old).is_some()
                };
                let above = (0..old)
                    .rev()
                    .zip((free_from..line).rev())
                    .take_while(&mut claim)
                    .count();
                let below = (old..)
                    .zip(line..hunk.new.end)
                    .take_while(&mut claim)
                    .count();
                moves.insert(old - above, line - above..line + below);
                line += below;
                free_from = line;
            }
        }
        moves
    }

    /// Cuts a hunk into its moved runs, its edited lines and the runs between them.
    fn split(
        &self,
        hunk: &Hunk,
        moves: &FxHashMap<usize, Range<usize>>,
        arrivals: &FxHashMap<usize, usize>,
        changes: &mut Vec<Entry>,
    ) {
        let departure = |old: usize| moves.get(&old).map(Range::len);
        let arrival = |new: usize| arrivals.get(&new).map(|old| moves[old].len());
        let (old_free, new_free) = (unmoved(&hunk.old, departure), unmoved(&hunk.new, arrival));
        let old_items: Vec<Item> = old_free
            .iter()
            .map(|&line| Item::line((self.old)(line)))
            .collect();
        let new_items: Vec<Item> = new_free
            .iter()
            .map(|&line| Item::line((self.new)(line)))
            .collect();
        let partners = track(&old_items, &new_items);
        let uncrossed = in_order(&partners, |_| false);
        let edited = (0..new_free.len())
            .filter(|&new| uncrossed[new])
            .filter_map(|new| Some((old_free[partners[new]?], new_free[new])));

        let (mut old, mut new) = (hunk.old.start, hunk.new.start);
        for (old_edited, new_edited) in edited.chain([(hunk.old.end, hunk.new.end)]) {
            while old < old_edited {
                let length = run_length(old..old_edited, departure);
                changes.push(Entry::new(old..old + length, new..new));
                old += length;
            }
            while new < new_edited {
                let length = run_length(new..new_edited, arrival);
                changes.push(Entry::new(old..old, new..new + length));
                new += length;
            }
            if old < hunk.old.end {
                changes.push(Entry::new(old..old + 1, new..new + 1));
                (old, new) = (old + 1, new + 1);
            }
        }
    }
}

/// The lines that are in no moved run, given the length of the run that begins at a line.
fn unmoved(lines: &Range<usize>, moved_run: impl Fn(usize) -> Option<usize>) -> Vec<usize> {
    let (mut free, mut line) = (Vec::new(), lines.start);
    while line < lines.end {
        let run = moved_run(line);
        free.extend(run.is_none().then_some(line));
        line += run.unwrap_or(1);
    }
    free
}

/// The length of the moved run that begins `lines`, or else of the lines up to the next such run.
fn run_length(lines: Range<usize>, moved_run: impl Fn(usize) -> Option<usize>) -> usize {
    moved_run(lines.start)
        .unwrap_or_else(|| lines.take_while(|&line| moved_run(line).is_none()).count())
}
