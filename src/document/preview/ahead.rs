//! How the preview differs from the file on disk, when the base does too.

use std::ops::Range;

use super::Preview;
use crate::document::changes::Changes;
use crate::document::paged::runs;
use crate::text::{Hunk, Lines, line_changes, map_line};

/// With more bytes than this to compare, each region is compared alone, and only once.
const COMPARED_AT_ONCE: usize = if cfg!(test) { 600 } else { 256 << 10 };

impl Preview {
    pub(super) fn changes_from_disk(&self) -> Changes {
        let differing: Vec<usize> = (0..self.regions.len())
            .filter(|&region| self.may_differ(region))
            .collect();
        let size = |run: Range<usize>| {
            let last = &self.regions[run.end - 1];
            last.offset + last.content.bytes.len() - self.regions[run.start].offset
                + self.disk_text(&run).1.len()
        };
        let (old, new) = (|line| self.on_disk.line(line).1, |line| self.line(line).1);
        if runs(&differing).map(size).sum::<usize>() <= COMPARED_AT_ONCE {
            let placed = |run: Range<usize>| {
                let (line, (old_line, hunks)) =
                    (self.regions[run.start].line, self.hunks_from_disk(run));
                hunks
                    .into_iter()
                    .map(move |hunk| hunk.shifted(old_line, line))
            };
            return Changes::of(
                &runs(&differing).flat_map(placed).collect::<Vec<_>>(),
                &old,
                &new,
            );
        }
        let mut changes = Changes::default();
        // Where a region begins on disk is a guess, which must not make equal texts differ.
        if self.is_text_on_disk() {
            return changes;
        }
        for number in differing {
            let region = &self.regions[number];
            let (old_line, own) = region.from_disk.get_or_init(|| {
                self.report_reaching(region);
                let (old_line, hunks) = self.hunks_from_disk(number..number + 1);
                (
                    old_line,
                    Changes::of(&hunks, &|line| old(old_line + line), &|line| {
                        new(region.line + line)
                    }),
                )
            });
            changes.append(own, *old_line, region.line);
        }
        changes
    }

    fn is_text_on_disk(&self) -> bool {
        let mut pieces = self.regions.iter().map(|region| region.content.as_str());
        let length: usize = self
            .regions
            .iter()
            .map(|region| region.content.bytes.len())
            .sum();
        length == self.on_disk.len()
            && pieces
                .try_fold(&**self.on_disk, str::strip_prefix)
                .is_some()
    }

    /// The line of the base at which a region begins, or past the last, at which it ends.
    fn base_line(&self, region: usize) -> usize {
        (self.regions.get(region)).map_or(self.base.text.count(), |region| region.old_line)
    }

    fn may_differ(&self, region: usize) -> bool {
        let next = (self.ahead).partition_point(|hunk| hunk.old.end < self.base_line(region));
        self.ahead
            .get(next)
            .is_some_and(|hunk| hunk.old.start <= self.base_line(region + 1))
            || (self.regions[region].woven.as_ref()).is_some_and(|woven| !woven.hunks.is_empty())
    }

    /// The lines on disk that stand for some regions, after the number of the first.
    fn disk_text(&self, run: &Range<usize>) -> (usize, &str) {
        let line = |region| match region {
            0 => 0,
            _ => map_line(&self.ahead, self.base_line(region)),
        };
        let lines = line(run.start)..line(run.end);
        (
            lines.start,
            &self.on_disk[self.on_disk.lines().bytes(&lines)],
        )
    }

    /// Their old lines count from the line on disk that comes with them.
    fn hunks_from_disk(&self, run: Range<usize>) -> (usize, Vec<Hunk>) {
        let (first, old) = self.disk_text(&run);
        let new: String = self.regions[run]
            .iter()
            .map(|region| region.content.as_str())
            .collect();
        (first, line_changes(old.as_bytes(), new.as_bytes()))
    }
}
