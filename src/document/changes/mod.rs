//! The differences between the file on disk and the file to be written, as a person counts them.

mod comparison;
mod finding;

use std::num::NonZeroU32;
use std::ops::Range;
use std::sync::Arc;

use crate::text::Hunk;

pub(super) use comparison::Comparison;
pub(crate) use comparison::whole_lines;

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

/// The changes in order, each known by its number. Clones and longer lists share their runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Changes(Vec<PlacedRun>);

#[derive(Clone, Debug)]
struct PlacedRun {
    run: Arc<Run>,
    /// The lines that its own count from.
    old_line: usize,
    new_line: usize,
    /// How many entries come before it, and how many changes a person counts those as.
    first: usize,
    counted: usize,
    /// How many more lines its last entry removes and adds, in the stretches that follow.
    further: [usize; 2],
}

/// The changes of one stretch, of which there is at least one.
#[derive(Debug)]
struct Run {
    entries: Box<[Entry]>,
    /// The numbers of the entries that end a move which an earlier one began, in order.
    later_ends: Box<[u32]>,
}

/// A [`LineChange`] in 20 bytes.
#[derive(Debug)]
struct Entry {
    old: Range<u32>,
    new: Range<u32>,
    /// One more than its number in the run.
    other_end: Option<NonZeroU32>,
}

impl Entry {
    fn new(old: Range<usize>, new: Range<usize>) -> Self {
        let [old, new] = [old, new].map(|lines| lines.start as u32..lines.end as u32);
        Self {
            old,
            new,
            other_end: None,
        }
    }
}

impl PlacedRun {
    fn placed(&self, entry: &Entry) -> LineChange {
        let lines = |own: &Range<u32>, from| from + own.start as usize..from + own.end as usize;
        let is_last = self
            .run
            .entries
            .last()
            .is_some_and(|last| std::ptr::eq(last, entry));
        let [removed, added] = if is_last { self.further } else { [0; 2] };
        let (old, new) = (
            lines(&entry.old, self.old_line),
            lines(&entry.new, self.new_line),
        );
        LineChange {
            old: old.start..old.end + removed,
            new: new.start..new.end + added,
            other_end: (entry.other_end).map(|other| self.first + other.get() as usize - 1),
        }
    }
}

impl Changes {
    /// `old` and `new` give the text of a line.
    pub(super) fn of<'t>(
        hunks: &[Hunk],
        old: &dyn Fn(usize) -> &'t str,
        new: &dyn Fn(usize) -> &'t str,
    ) -> Self {
        Self::with(finding::entries(hunks, old, new))
    }

    /// The removal of the first `lines`.
    pub(super) fn removal(lines: usize) -> Self {
        Self::with(vec![Entry::new(0..lines, 0..0)])
    }

    fn with(entries: Vec<Entry>) -> Self {
        let is_later_end = |&number: &u32| {
            (entries[number as usize].other_end).is_some_and(|other| other.get() <= number)
        };
        let later_ends = (0..entries.len() as u32).filter(is_later_end).collect();
        let run = (!entries.is_empty()).then(|| PlacedRun {
            run: Arc::new(Run {
                entries: entries.into(),
                later_ends,
            }),
            old_line: 0,
            new_line: 0,
            first: 0,
            counted: 0,
            further: [0; 2],
        });
        Self(run.into_iter().collect())
    }

    /// Adds the changes of a later stretch, which begins at the given lines.
    pub(super) fn append(&mut self, later: &Self, old_line: usize, new_line: usize) {
        let (first, counted) = (self.len(), self.count());
        let is_unmoved = |change: &LineChange| change.other_end.is_none();
        if later.len() == 1
            && let Some(next) = later.get(0)
            && let Some(last) = first
                .checked_sub(1)
                .and_then(|last| self.get(last))
                .filter(is_unmoved)
            && (last.old.is_empty() && next.old.is_empty()
                || last.new.is_empty() && next.new.is_empty())
            && (last.old.end, last.new.end)
                == (old_line + next.old.start, new_line + next.new.start)
            && let Some(PlacedRun { further, .. }) = self.0.last_mut()
        {
            *further = [further[0] + next.old.len(), further[1] + next.new.len()];
            return;
        }
        self.0.extend(later.0.iter().map(|placed| PlacedRun {
            run: Arc::clone(&placed.run),
            old_line: old_line + placed.old_line,
            new_line: new_line + placed.new_line,
            first: first + placed.first,
            counted: counted + placed.counted,
            further: placed.further,
        }));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// How many entries there are, with both ends of each move.
    pub fn len(&self) -> usize {
        (self.0.last()).map_or(0, |last| last.first + last.run.entries.len())
    }

    /// How many changes there are, counting the two ends of a move as one.
    pub fn count(&self) -> usize {
        self.0.last().map_or(0, |last| {
            last.counted + last.run.entries.len() - last.run.later_ends.len()
        })
    }

    fn run_of(&self, change: usize) -> Option<&PlacedRun> {
        self.0[..self.0.partition_point(|placed| placed.first <= change)].last()
    }

    pub fn get(&self, change: usize) -> Option<LineChange> {
        let placed = self.run_of(change)?;
        Some(placed.placed(placed.run.entries.get(change - placed.first)?))
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = LineChange> {
        (0..self.len()).filter_map(|change| self.get(change))
    }

    /// Which of the [`Self::count`] changes an entry is, from 1.
    pub fn ordinal(&self, change: usize) -> usize {
        let other_end = self.get(change).and_then(|found| found.other_end);
        let first_end = other_end.map_or(change, |other| other.min(change));
        self.run_of(first_end).map_or(0, |placed| {
            let within = first_end - placed.first;
            let uncounted = (placed.run.later_ends).partition_point(|&end| (end as usize) < within);
            placed.counted + within + 1 - uncounted
        })
    }

    /// How many entries begin at or above a line of the preview.
    fn begun_by(&self, line: usize) -> usize {
        let has_begun = |placed: &PlacedRun, entry: &Entry| placed.placed(entry).new.start <= line;
        let runs = (self.0).partition_point(|placed| has_begun(placed, &placed.run.entries[0]));
        self.0[..runs].last().map_or(0, |placed| {
            placed.first + (placed.run.entries).partition_point(|entry| has_begun(placed, entry))
        })
    }

    /// The number of the change that is closest to a line of the preview.
    pub fn nearest(&self, line: usize) -> Option<usize> {
        let begun = self.begun_by(line);
        let distance =
            |&change: &usize| {
                let lines = self.get(change)?.new;
                Some(line.abs_diff(
                    line.clamp(lines.start, lines.end.saturating_sub(1).max(lines.start)),
                ))
            };
        (begun.saturating_sub(1)..self.len().min(begun + 1)).min_by_key(distance)
    }

    /// The change that covers a line of the preview, or that removed lines directly above it.
    pub fn at_line(&self, line: usize) -> Option<LineChange> {
        self.get(self.begun_by(line).checked_sub(1)?)
            .filter(|change| line < change.new.end || change.new.start == line)
    }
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
    fn a_removal_or_addition_that_goes_on_through_later_stretches_is_one_change() {
        let mut all = changes("a b c", "A b");
        all.append(&Changes::removal(2), 3, 2);
        all.append(&changes("f g", "g"), 5, 2);
        all.append(&changes("h i", "i"), 7, 3);
        all.append(&changes("j", "j k"), 9, 4);
        all.append(&changes("m", "l m"), 10, 6);
        let lines: Vec<_> = all.iter().map(|change| (change.old, change.new)).collect();
        assert_eq!(
            lines,
            [(0..1, 0..1), (2..6, 2..2), (7..8, 3..3), (10..10, 5..7)]
        );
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
            changes("a port=1 host=x z", "a port=2 fresh host=y z")
                .iter()
                .collect::<Vec<_>>(),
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
    fn a_move_out_of_two_hunks_that_touch_removes_no_line_twice() {
        let (old, new) = (["a", "b", "c"], ["c", "a", "b"]);
        let hunks = [(0..1, 0..0), (1..2, 0..0), (3..3, 1..3)].map(|(old, new)| Hunk { old, new });
        let changes = Changes::of(&hunks, &|line| old[line], &|line| new[line]);
        assert!(changes.iter().flat_map(|change| change.old).eq([0, 1]));
    }

    #[test]
    fn a_move_is_one_change_with_two_ends() {
        let moved = changes("a b - c d e f", "c d e a b - f");
        assert_eq!(moved.count(), 1);
        let [first, second] = &moved.iter().collect::<Vec<_>>()[..] else {
            panic!("{moved:?}")
        };
        assert_eq!((first.other_end, second.other_end), (Some(1), Some(0)));
        assert_eq!(first.old.len() + first.new.len(), 3);
    }

    #[test]
    fn runs_end_to_end_answer_as_one_list_does() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..200 {
            let (mut all, mut list, mut old_line, mut new_line) =
                (Changes::default(), Vec::new(), 0, 0);
            for _ in 0..rng.usize(..5) {
                let mut words = vec!["a", "b", "c", "d", "e", "f"];
                let old = words.join(" ");
                words.swap(rng.usize(..6), rng.usize(..6));
                words.splice(
                    rng.usize(..4)..4,
                    ["x", "y"].into_iter().take(rng.usize(..3)),
                );
                let (run, first) = (changes(&old, &words.join(" ")), list.len());
                list.extend(run.iter().map(|change| LineChange {
                    old: old_line + change.old.start..old_line + change.old.end,
                    new: new_line + change.new.start..new_line + change.new.end,
                    other_end: change.other_end.map(|other| first + other),
                }));
                all.append(&run, old_line, new_line);
                (old_line, new_line) = (old_line + 6, new_line + words.len());
            }
            assert_eq!(all.iter().collect::<Vec<_>>(), list);
            let first_end = |number: usize| list[number].other_end.unwrap_or(number).min(number);
            let counted = |end: usize| {
                (0..end)
                    .filter(|&number| first_end(number) == number)
                    .count()
            };
            assert_eq!(all.count(), counted(list.len()));
            assert!(
                (0..list.len()).all(|number| all.ordinal(number) == counted(first_end(number) + 1))
            );
            for line in 0..new_line + 1 {
                let begun = list
                    .iter()
                    .filter(|change| change.new.start <= line)
                    .count();
                assert_eq!(all.begun_by(line), begun);
            }
        }
    }
}
