//! The differences between the file on disk and the file to be written, as a person counts them.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::lens::{Item, track};
use crate::text::{Hunk, in_order};

/// An edited line, or a run of lines that were added, removed, or moved away or here.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LineChange {
    /// Lines of the file on disk, from 0.
    pub old: Range<usize>,
    /// Lines of the preview.
    pub new: Range<usize>,
    /// For one end of a move, the number of the change at its other end.
    pub other_end: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Changes(pub Vec<LineChange>);

impl Changes {
    /// `old` and `new` give the text of a line.
    pub(super) fn of<'t>(
        hunks: &[Hunk],
        old: &dyn Fn(usize) -> &'t str,
        new: &dyn Fn(usize) -> &'t str,
    ) -> Self {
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
            .map(|(number, change)| (change.old.start, number))
            .collect();
        for arrival in 0..changes.len() {
            let from = arrivals
                .get(&changes[arrival].new.start)
                .filter(|_| changes[arrival].old.is_empty());
            if let Some(&departure) = from.and_then(|old| departures.get(old)) {
                changes[arrival].other_end = Some(departure);
                changes[departure].other_end = Some(arrival);
            }
        }
        Self(changes)
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// Adds the changes of a later stretch, which begins at the given lines.
    pub(super) fn append(&mut self, later: &Self, old_line: usize, new_line: usize) {
        let first = self.0.len();
        self.0.extend(later.0.iter().map(
            |LineChange {
                 old,
                 new,
                 other_end,
             }| LineChange {
                old: old_line + old.start..old_line + old.end,
                new: new_line + new.start..new_line + new.end,
                other_end: other_end.map(|other| first + other),
            },
        ));
    }

    /// How many changes there are, counting the two ends of a move as one.
    pub fn count(&self) -> usize {
        self.0
            .iter()
            .filter(|change| change.other_end.is_none() || change.old.is_empty())
            .count()
    }

    /// Which of the [`Self::count`] changes an entry is, from 1.
    pub fn ordinal(&self, change: usize) -> usize {
        let first_end = self.0[change]
            .other_end
            .map_or(change, |other| other.min(change));
        (0..=first_end)
            .filter(|&number| self.0[number].other_end.is_none_or(|other| other > number))
            .count()
    }

    /// The number of the change that is closest to a line of the preview.
    pub fn nearest(&self, line: usize) -> Option<usize> {
        let begun = self.0.partition_point(|change| change.new.start <= line);
        let distance = |&change: &usize| {
            let lines = &self.0[change].new;
            line.abs_diff(line.clamp(lines.start, lines.end.saturating_sub(1).max(lines.start)))
        };
        (begun.saturating_sub(1)..self.0.len().min(begun + 1)).min_by_key(distance)
    }

    /// The change that covers a line of the preview, or that removed lines directly above it.
    pub fn at_line(&self, line: usize) -> Option<&LineChange> {
        let begun = &self.0[..self.0.partition_point(|change| change.new.start <= line)];
        begun
            .last()
            .filter(|change| line < change.new.end || change.new.start == line)
    }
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
                let mut claim = |&(old, new): &(usize, usize)| {
                    unclaimed.contains_key(&old)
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
        changes: &mut Vec<LineChange>,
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
                changes.push(LineChange {
                    old: old..old + length,
                    new: new..new,
                    other_end: None,
                });
                old += length;
            }
            while new < new_edited {
                let length = run_length(new..new_edited, arrival);
                changes.push(LineChange {
                    old: old..old,
                    new: new..new + length,
                    other_end: None,
                });
                new += length;
            }
            if old < hunk.old.end {
                changes.push(LineChange {
                    old: old..old + 1,
                    new: new..new + 1,
                    other_end: None,
                });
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

#[cfg(test)]
mod tests {
    use super::*;

    fn changes(old: &str, new: &str) -> Changes {
        let (old, new) = (old.replace(' ', "\n") + "\n", new.replace(' ', "\n") + "\n");
        let line = |text, number| str::lines(text).nth(number).unwrap();
        Changes::of(
            &crate::text::line_changes(old.as_bytes(), new.as_bytes()),
            &|number| line(&old, number),
            &|number| line(&new, number),
        )
    }

    #[test]
    fn neighbouring_edits_are_separate_changes() {
        let change = |old, new| LineChange {
            old,
            new,
            other_end: None,
        };
        let expected = [change(1..2, 1..2), change(2..2, 2..3), change(2..3, 3..4)];
        assert_eq!(
            changes("a port=1 host=x z", "a port=2 fresh host=y z").0,
            expected
        );
    }

    #[test]
    fn a_moved_section_takes_its_blank_lines_along() {
        assert_eq!(
            changes("A - a - B - b - b - C - c", "B - b - b - A - a - C - c").count(),
            1
        );
    }

    #[test]
    fn a_move_is_one_change_with_two_ends() {
        let moved = changes("a b - c d e f", "c d e a b - f");
        assert_eq!(moved.count(), 1);
        let [first, second] = &moved.0[..] else {
            panic!("{moved:?}")
        };
        assert_eq!((first.other_end, second.other_end), (Some(1), Some(0)));
        assert_eq!(first.old.len() + first.new.len(), 3);
    }
}
