//! Collects the regions' problems and their changes to the file.

use super::{Preview, Region};
use crate::document::changes::Changes;
use crate::document::repair::Problem;
use crate::progress;
use crate::text::Lines;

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
            changes = self.changes_from_disk();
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
                    self.report_reaching(region);
                    Changes::of(&woven.hunks, &|line| old(region.old_line + line), &|line| {
                        new(region.line + line)
                    })
                };
                changes.append(woven.changes.get_or_init(own), region.old_line, region.line);
            }
        }
        self.changes = changes;
    }

    pub(super) fn report_reaching(&self, region: &Region) {
        // If this is cancelled, the preview is thrown away, and need not be hurried.
        let _ = progress::report(
            self.base.start(region.page).source,
            Some(self.base.text.len()),
        );
    }
}
