//! What has to be brought up to date after the view changes.

use std::ops::Range;

use super::change::Change;
use super::draft::Draft;
use crate::text::Lines;

/// How many lines at each end of the view are as they were.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Untouched {
    pub above: usize,
    pub below: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Marks {
    pub untouched: Option<Untouched>,
    pub preview_is_stale: bool,
    /// The parts of the view that the latest merge brought in, in order.
    pub came_in: Vec<Range<usize>>,
}

impl Marks {
    /// The marks for a view that was replaced whole, along with its preview.
    pub fn all_new() -> Self {
        Self {
            untouched: Some(Untouched::default()),
            ..Self::default()
        }
    }

    /// Makes a change to `draft`, and notes it.
    pub fn follow(&mut self, change: &Change, draft: &mut Draft) {
        let lines = draft.apply(change);
        let (above, below) = (lines.start, draft.text.count() - lines.end);
        let earlier = self.untouched.unwrap_or(Untouched { above, below });
        self.untouched = Some(Untouched {
            above: above.min(earlier.above),
            below: below.min(earlier.below),
        });
        self.preview_is_stale = true;
        for range in &mut self.came_in {
            *range = change.map(range.start)..change.map(range.end);
        }
        self.came_in.retain(|range| !range.is_empty());
    }
}
