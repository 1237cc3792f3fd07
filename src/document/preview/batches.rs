//! Parts a long run of stale regions, so that it can be woven a batch at a time.
//!
//! An edit that spans many regions leaves no word of where each now begins. Any guess will do,
//! since a weaving checks its seams and takes in more where they do not hold.

use std::ops::Range;

use super::Preview;
use crate::document::draft::Draft;
use crate::document::extent::Extent;
use crate::document::paged::{Joint, runs};
use crate::text::{Lines, in_order, line_changes, map_line};

/// About how many bytes of the base are woven at a time.
pub(super) const BATCH: usize = if cfg!(test) { 120 } else { 96 << 10 };

impl Preview {
    pub(super) fn stale_regions(&self) -> Vec<usize> {
        (0..self.regions.len())
            .filter(|&region| self.regions[region].is_stale)
            .collect()
    }

    /// The bytes of the base that a region stands for.
    pub(super) fn old_bytes(&self, region: usize) -> Range<usize> {
        let pages = self.pages_of(region);
        self.base.start(pages.start).source..self.base.start(pages.end).source
    }

    /// The first of `regions` that make a batch.
    pub(super) fn first_batch(&self, regions: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut size = 0;
        let fits = |&region: &usize| {
            let before = size;
            size += self.old_bytes(region).len();
            before < BATCH
        };
        regions.take_while(fits).collect()
    }

    /// Gives each stale region a place in the view, and notes which of them have traded records.
    pub(super) fn part_stale(&mut self, stale: &[usize], draft: &Draft) {
        for run in runs(stale).filter(|run| run.len() > 1) {
            let view = self.regions[run.start].view..self.view_of(run.end - 1, draft).end;
            let inner = run.start + 1..run.end;
            let guesses = match self.base.pages.have_records() {
                true => inner
                    .clone()
                    .map(|region| self.start_by_records(region, draft))
                    .collect(),
                false => self.starts_by_lines(&run, &view, draft),
            };
            let within = |guess: Option<usize>| guess.filter(|guess| view.contains(guess));
            let guesses: Vec<_> = guesses.into_iter().map(within).collect();
            // One with no guess is left empty, and its records are guests of the one above.
            let mut below = view.end;
            for ((region, guess), is_in_order) in
                inner.zip(&guesses).zip(in_order(&guesses, |_| false)).rev()
            {
                below = guess.filter(|_| is_in_order).unwrap_or(below);
                self.regions[region].view = below;
                self.regions[region].joint = self.expected_joint(region, draft);
            }
        }
        stale
            .iter()
            .for_each(|&region| self.regions[region].strays.clear());
        for home in self.with_partners(stale.to_vec()) {
            let (pages, view) = (self.pages_of(home), self.view_of(home, draft));
            let records = self.base.start(pages.start).records..self.base.start(pages.end).records;
            let mut hosts: Vec<usize> = (draft.extents.of(records))
                .filter_map(|extent| extent.range())
                .filter(|range| !(view.contains(&range.start) && range.end <= view.end))
                .flat_map(|range| {
                    [range.start, range.end].map(|offset| self.region_in_view(offset))
                })
                .collect();
            hosts.sort_unstable();
            hosts.dedup();
            for host in hosts {
                let page = self.regions[host].page;
                self.regions[host].strays.push(pages.start);
                self.regions[home].strays.push(page);
            }
        }
    }

    fn expected_joint(&self, region: usize, draft: &Draft) -> Joint {
        let first = self.base.start(self.regions[region].page).records;
        let is_deleted =
            |record| record < draft.extents.len() && draft.extents.get(record) == Extent::GONE;
        match self.base.pages.have_records()
            && first > 0
            && is_deleted(first - 1)
            && is_deleted(first)
        {
            true => Joint::Deleted,
            false => Joint::Kept,
        }
    }

    /// Where a region begins, if its first record follows the one before as closely as it did, or
    /// both are deleted.
    fn start_by_records(&self, region: usize, draft: &Draft) -> Option<usize> {
        let start = self.base.start(self.regions[region].page);
        if self.expected_joint(region, draft) == Joint::Deleted {
            let records = start.records..self.base.start(self.pages_of(region).end).records;
            let survivor = draft.extents.of(records).find_map(Extent::range)?;
            return Some(draft.text.line_around(survivor.start).start);
        }
        let above = start.records.checked_sub(1)?;
        // The line on which that record begins, and how far below the end of the one before.
        let place = |draft: &Draft| {
            let line = draft
                .text
                .line_at(draft.extents.get(start.records).range()?.start);
            let line_above = draft.text.line_at(draft.extents.get(above).range()?.end);
            Some((line, line.checked_sub(line_above)?))
        };
        let ((old_line, old_distance), (line, distance)) = (place(&self.unedited)?, place(draft)?);
        let lead = old_line.checked_sub(self.unedited.text.line_at(start.view))?;
        (distance == old_distance).then(|| draft.text.line_start(line.saturating_sub(lead)))
    }

    /// Where each region of a run but the first begins, going by the lines that differ.
    fn starts_by_lines(
        &self,
        run: &Range<usize>,
        view: &Range<usize>,
        draft: &Draft,
    ) -> Vec<Option<usize>> {
        let (old, start_of) = (&self.unedited.text, |page| self.base.start(page).view);
        let old_view =
            start_of(self.regions[run.start].page)..start_of(self.pages_of(run.end - 1).end);
        let hunks = line_changes(
            old.slice(old_view.clone()).as_bytes(),
            draft.text.slice(view.clone()).as_bytes(),
        );
        let (old_first, first) = (old.line_at(old_view.start), draft.text.line_at(view.start));
        let start = |region: usize| {
            let line = old.line_at(start_of(self.regions[region].page)) - old_first;
            Some(draft.text.line_start(first + map_line(&hunks, line)))
        };
        (run.start + 1..run.end).map(start).collect()
    }
}
