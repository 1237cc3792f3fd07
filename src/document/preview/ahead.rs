//! How the preview differs from the file on disk, when the base does too.

use std::ops::Range;

use super::Preview;
use crate::document::changes::Changes;
use crate::document::fitted::is_made_of;
use crate::document::paged::runs;
use crate::text::{Lines, line_changes, map_line};

/// With more bytes than this to compare, each region is compared alone, and only once.
const COMPARED_AT_ONCE: usize = if cfg!(test) { 600 } else { 256 << 10 };

/// More lines than this that only the file has are not compared with anything.
const LONG_REMOVAL: usize = if cfg!(test) { 8 } else { 1000 };

impl Preview {
    pub(super) fn changes_from_disk(&self) -> Changes {
        let differing: Vec<usize> = (0..self.regions.len())
            .filter(|&region| self.may_differ(region))
            .collect();
        let size = |run: Range<usize>| {
            self.regions[run.end - 1].bytes().end - self.regions[run.start].offset
                + self.disk_text(&self.disk_lines(&run)).len()
        };
        let (old, new) = (|line| self.on_disk.line(line).1, |line| self.line(line).1);
        if runs(&differing).map(size).sum::<usize>() <= COMPARED_AT_ONCE {
            let placed = |run: Range<usize>| {
                let (line, lines) = (self.regions[run.start].line, self.disk_lines(&run));
                let text: String = self.regions[run]
                    .iter()
                    .map(|region| region.content.as_str())
                    .collect();
                let hunks = line_changes(self.disk_text(&lines).as_bytes(), text.as_bytes());
                hunks
                    .into_iter()
                    .map(move |hunk| hunk.shifted(lines.start, line))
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
                self.compare_alone(number)
            });
            changes.append(own, *old_line, region.line);
        }
        changes
    }

    fn is_text_on_disk(&self) -> bool {
        let pieces = self.regions.iter().map(|region| region.content.as_str());
        let length = (self.regions.last()).map_or(0, |last| last.bytes().end);
        length == self.on_disk.len() && is_made_of(&self.on_disk, pieces)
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

    /// The lines on disk that stand for some regions.
    fn disk_lines(&self, run: &Range<usize>) -> Range<usize> {
        let line = |region| match region {
            0 => 0,
            _ => map_line(&self.ahead, self.base_line(region)),
        };
        line(run.start)..line(run.end)
    }

    fn disk_text(&self, lines: &Range<usize>) -> &str {
        &self.on_disk[self.on_disk.lines().bytes(lines)]
    }

    /// The line on disk at which a region begins, and its changes from there on.
    fn compare_alone(&self, number: usize) -> (usize, Changes) {
        let (region, lines) = (
            &self.regions[number],
            self.disk_lines(&(number..number + 1)),
        );
        let (content, mut changes) = (&region.content, Changes::default());
        let compare = |changes: &mut Changes, old: Range<usize>, new: Range<usize>| {
            let text = &content.as_str()[content.line(new.start).0..content.line(new.end).0];
            let hunks = line_changes(self.disk_text(&old).as_bytes(), text.as_bytes());
            let found = Changes::of(
                &hunks,
                &|line| self.on_disk.line(old.start + line).1,
                &|line| content.line(new.start + line).1,
            );
            changes.append(&found, old.start - lines.start, new.start);
        };
        let passed = self
            .ahead
            .partition_point(|hunk| hunk.new.end <= lines.start);
        let (mut old_line, mut line) = (lines.start, 0);
        for hunk in self.ahead[passed..]
            .iter()
            .take_while(|hunk| hunk.new.start < lines.end)
        {
            let removed = hunk.new.start.max(lines.start)..hunk.new.end.min(lines.end);
            if removed.len() > LONG_REMOVAL {
                let own_hunks = region.woven.as_ref().map_or(&[][..], |woven| &woven.hunks);
                let place = map_line(own_hunks, hunk.old.start.saturating_sub(region.old_line))
                    .clamp(line, content.lines.len());
                compare(&mut changes, old_line..removed.start, line..place);
                changes.append(
                    &Changes::removal(removed.len()),
                    removed.start - lines.start,
                    place,
                );
                (old_line, line) = (removed.end, place);
            }
        }
        compare(&mut changes, old_line..lines.end, line..content.count());
        (lines.start, changes)
    }
}
