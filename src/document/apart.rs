//! Takes in a change to a long file without opening it whole, if no edit is near the change.

use std::ops::Range;
use std::sync::Arc;

use super::draft::Draft;
use super::extent::Extent;
use super::merge::Tally;
use super::preview::Preview;
use super::state::{Rebased, State};
use crate::text::{common_ends, line_changes};

impl State {
    /// Gives way to `theirs`, having no edits.
    pub fn reloaded(&self, theirs: Self) -> Rebased {
        by_lines(&self.draft, theirs, Vec::new())
    }

    /// The merge with `theirs`, if all that differs in its view lies in pages that are unedited here.
    pub fn rebased_apart(&self, preview: &Preview, theirs: &Self) -> Option<Rebased> {
        let (old, mine, new) = (self.base.unedited().ok()?, &self.draft, &theirs.draft);
        let (prefix, suffix) =
            common_ends(old.text.whole().as_bytes(), new.text.whole().as_bytes());
        let (pages, own) = preview.regions_around(prefix..old.text.len() - suffix, mine);
        let (start, end) = (self.base.start(pages.start), self.base.start(pages.end));
        let new_end = new.text.len() - (old.text.len() - end.view);
        let new_records = (end.records + new.extents.len()).checked_sub(old.extents.len())?;
        if new_records < start.records {
            return None;
        }

        let agree = |records: Range<usize>, from, other: &Draft, first: usize, to| {
            let others = other.extents.of(first..first + records.len());
            (old.extents.of(records).map(|extent| extent.moved(from, to))).eq(others)
        };
        let middle = start.records..end.records;
        let is_apart = mine.text.slice(own.clone()) == old.text.slice(start.view..end.view)
            && agree(middle.clone(), start.view, mine, start.records, own.start)
            && agree(0..start.records, 0, new, 0, 0)
            && agree(
                end.records..old.extents.len(),
                end.view,
                new,
                new_records,
                new_end,
            );
        if !is_apart {
            return None;
        }

        let text = [
            mine.text.slice(0..own.start),
            new.text.slice(start.view..new_end),
            mine.text.slice(own.end..mine.text.len()),
        ]
        .concat();
        let kept = |extent: Extent| match extent.range() {
            Some(range) if range.start >= own.end => {
                extent.moved(own.end, own.start + new_end - start.view)
            }
            _ => extent,
        };
        let arrived = new
            .extents
            .of(start.records..new_records)
            .map(|extent| extent.moved(start.view, own.start));
        let extents = mine
            .extents
            .of(0..start.records)
            .map(kept)
            .chain(arrived)
            .chain(mine.extents.of(end.records..mine.extents.len()).map(kept));
        let records = (0..start.records)
            .map(Some)
            .chain(middle.map(|_| None))
            .chain((new_records..new.extents.len()).map(Some));
        let state = Self {
            base: theirs.base.clone(),
            draft: Arc::new(Draft::new(text, extents.collect())),
            lost: self.lost.clone(),
        };
        Some(by_lines(mine, state, records.collect()))
    }
}

/// Says what came in by the lines that differ.
fn by_lines(old: &Draft, state: State, records: Vec<Option<usize>>) -> Rebased {
    let new = &state.draft;
    let (mut tally, mut came_in, mut places, mut unchanged) =
        (Tally::default(), Vec::new(), Vec::new(), (0, 0));
    for hunk in line_changes(old.text.whole().as_bytes(), new.text.whole().as_bytes()) {
        let paired = hunk.old.len().min(hunk.new.len());
        tally.changed += paired;
        tally.removed += hunk.old.len() - paired;
        tally.added += hunk.new.len() - paired;
        let (before, after) = (old.text.bytes_of(&hunk.old), new.text.bytes_of(&hunk.new));
        places.extend([
            (unchanged.0..before.start, unchanged.1..after.start),
            (before.clone(), after.clone()),
        ]);
        unchanged = (before.end, after.end);
        came_in.extend((!after.is_empty()).then(|| after.start..after.end - 1));
    }
    places.push((unchanged.0..old.text.len(), unchanged.1..new.text.len()));
    Rebased {
        state,
        conflicts: Vec::new(),
        tally,
        came_in,
        places,
        records,
    }
}
