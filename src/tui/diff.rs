//! The rows of the diff: each change with its context, and folds for the rest.

use super::scroll::{Row, Rows};
use crate::document::{Changes, LineChange};

/// How many unchanged lines are shown on each side of a change.
const CONTEXT: usize = 3;

/// Lines count from 0, `old` in the file on disk and `new` in the preview.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DiffRow {
    Fold(usize),
    Same {
        old: usize,
        new: usize,
    },
    Changed {
        change: usize,
        old: Option<usize>,
        new: Option<usize>,
    },
}

/// Each item is a change with the unchanged lines above it. The last also has those below.
pub(super) struct Diff<'d> {
    pub changes: &'d Changes,
    pub old_line_count: usize,
    pub has_two_sides: bool,
}

/// The unchanged lines between two changes.
struct Gap {
    old: usize,
    new: usize,
    length: usize,
    /// How many are shown before the fold and after it.
    head: usize,
    tail: usize,
}

impl Gap {
    fn is_folded(&self) -> bool {
        self.length > self.head + self.tail + 1
    }

    fn height(&self) -> usize {
        self.length.min(self.head + self.tail + 1)
    }

    fn row(&self, within: usize) -> DiffRow {
        if self.is_folded() && within == self.head {
            return DiffRow::Fold(self.length - self.head - self.tail);
        }
        let line = if within <= self.head {
            within
        } else {
            within + self.length - self.height()
        };
        DiffRow::Same {
            old: self.old + line,
            new: self.new + line,
        }
    }
}

impl Diff<'_> {
    fn gap_before(&self, change: usize) -> Gap {
        let (before, after) = (
            change
                .checked_sub(1)
                .and_then(|before| self.changes.get(before)),
            self.changes.get(change),
        );
        let (old, new) = before
            .as_ref()
            .map_or((0, 0), |before| (before.old.end, before.new.end));
        Gap {
            old,
            new,
            length: after
                .as_ref()
                .map_or(self.old_line_count, |after| after.old.start)
                .saturating_sub(old),
            head: before.map_or(0, |_| CONTEXT),
            tail: after.map_or(0, |_| CONTEXT),
        }
    }

    fn change_height(&self, change: usize) -> usize {
        self.changes
            .get(change)
            .map_or(0, |LineChange { old, new, .. }| {
                if self.has_two_sides {
                    old.len().max(new.len())
                } else {
                    old.len() + new.len()
                }
            })
    }

    /// The first and the last row of a change.
    pub fn rows_of(&self, change: usize) -> [Row; 2] {
        let first = self.gap_before(change).height();
        [first, first + self.change_height(change).saturating_sub(1)].map(|within| Row {
            item: change,
            within,
        })
    }

    pub fn row(
        &self,
        Row {
            item: change,
            within,
        }: Row,
    ) -> DiffRow {
        let gap = self.gap_before(change);
        let (Some(line), Some(LineChange { old, new, .. })) =
            (within.checked_sub(gap.height()), self.changes.get(change))
        else {
            return gap.row(within);
        };
        if let Some(below) = line.checked_sub(self.change_height(change)) {
            return self.gap_before(change + 1).row(below);
        }
        let new_line = if self.has_two_sides {
            Some(line)
        } else {
            line.checked_sub(old.len())
        };
        DiffRow::Changed {
            change,
            old: old.clone().nth(line),
            new: new_line.and_then(|line| new.clone().nth(line)),
        }
    }
}

impl Rows for Diff<'_> {
    fn count(&self) -> usize {
        self.changes.len().max(1)
    }

    fn height(&self, change: usize) -> usize {
        let below = if change + 1 == self.changes.len() {
            self.gap_before(change + 1).height()
        } else {
            0
        };
        (self.gap_before(change).height() + self.change_height(change) + below).max(1)
    }
}
