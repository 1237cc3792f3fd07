//! Collects the regions' problems and their changes to the file.

use std::ops::Range;

use super::{Preview, Region};
use crate::document::changes::Changes;
use crate::document::paged::runs;
use crate::document::repair::Problem;
use crate::progress;
use crate::text::{Hunk, Lines, line_changes, map_line};

/// With more changed lines than this, a move is found only within its own region.
const MOVES_ANYWHERE: usize = if cfg!(test) { 40 } else { 1000 };

impl Preview {
    pub(super) fn gather(&mut self) {
        let placed = |region: &Region, Problem { range, message }: &Problem| Problem {
            range: region.view + range.start..region.view + range.end,
            message: message.clone(),
        };
        // Those of a stale region are of a text that is gone.
        self.problems = (self.woven().filter(|(region, _)| !region.is_stale))
            .flat_map(|(region, woven)| {
                woven
                    .problems
                    .iter()
                    .map(move |problem| placed(region, problem))
            })
            .collect();

        let lines_changed: usize = (self.woven().flat_map(|(_, woven)| &woven.hunks))
            .map(|hunk| hunk.old.len() + hunk.new.len())
            .take(MOVES_ANYWHERE + 1)
            .sum();
        let mut changes = std::mem::take(&mut self.changes);
        let (old, new) = (|line| self.on_disk.line(line).1, |line| self.line(line).1);
        if !self.ahead.is_empty() {
            changes = Changes::of(&self.hunks_from_disk(), &old, &new);
        } else if lines_changed <= MOVES_ANYWHERE {
            let mut hunks = Vec::new();
            for (region, woven) in self.woven() {
                let placed = woven
                    .hunks
                    .iter()
                    .map(|hunk| hunk.shifted(region.old_line, region.line));
                placed.for_each(|hunk| hunk.add_to(&mut hunks));
            }
            changes = Changes::of(&hunks, &old, &new);
        } else {
            changes.clear();
            for (region, woven) in self.woven() {
                let own = || {
                    // If this is cancelled, the preview is thrown away, and need not be hurried.
                    let _ = progress::report(
                        self.base.start(region.page).source,
                        Some(self.base.text.len()),
                    );
                    Changes::of(&woven.hunks, &|line| old(region.old_line + line), &|line| {
                        new(region.line + line)
                    })
                };
                changes.append(woven.changes.get_or_init(own), region.old_line, region.line);
            }
        }
        self.changes = changes;
    }

    /// How the preview differs from the file on disk, when the base does too.
    fn hunks_from_disk(&self) -> Vec<Hunk> {
        let base_line = |region: usize| {
            self.regions
                .get(region)
                .map_or(self.base.text.count(), |region| region.old_line)
        };
        let differs = |&region: &usize| {
            let next = self
                .ahead
                .partition_point(|hunk| hunk.old.end < base_line(region));
            self.ahead
                .get(next)
                .is_some_and(|hunk| hunk.old.start <= base_line(region + 1))
                || (self.regions[region].woven.as_ref())
                    .is_some_and(|woven| !woven.hunks.is_empty())
        };
        let hunks_of = |run: Range<usize>| {
            let first = if run.start == 0 {
                0
            } else {
                map_line(&self.ahead, base_line(run.start))
            };
            let lines = first..map_line(&self.ahead, base_line(run.end));
            let (regions, old) = (
                &self.regions[run],
                &self.on_disk[self.on_disk.lines().bytes(&lines)],
            );
            let new: String = regions
                .iter()
                .map(|region| region.content.as_str())
                .collect();
            let hunks = line_changes(old.as_bytes(), new.as_bytes()).into_iter();
            hunks.map(move |hunk| hunk.shifted(first, regions[0].line))
        };
        runs(&(0..self.regions.len()).filter(differs).collect::<Vec<_>>())
            .flat_map(hunks_of)
            .collect()
    }
}
