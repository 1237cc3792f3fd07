//! Follows a record through an edit, which is what keeps its identity.

use super::draft::{Draft, Erasure, Splice};
use super::extent::Extent;
use super::paged::Paged;
use crate::text::line_around;

/// Splices that are about to be made, and where each will begin.
pub(super) struct Spliced<'e> {
    pub draft: &'e Draft,
    pub splices: &'e [Splice],
    pub new_starts: &'e [usize],
    pub erasure: Erasure<'e>,
}

impl Spliced<'_> {
    fn new_end(&self, index: usize) -> usize {
        self.new_starts[index] + self.splices[index].text.len()
    }

    /// Where an offset will be, given that `passed` splices lie before it.
    fn shifted(&self, offset: usize, passed: usize) -> usize {
        passed.checked_sub(1).map_or(offset, |last| {
            offset - self.splices[last].range.end + self.new_end(last)
        })
    }

    /// The extent of `record` once the splices are made.
    pub fn follow(&self, record: usize) -> Extent {
        let Extent { start, end } = self.draft.extents[record];
        let (start, end) = (start as usize, end as usize);
        if start == end {
            return self.follow_erased(start);
        }
        // Each end moves inwards to the nearest byte that survives.
        let before = self
            .splices
            .partition_point(|splice| splice.range.end <= start);
        let cut_start = self
            .splices
            .get(before)
            .is_some_and(|splice| splice.range.start <= start);
        let new_start = if cut_start {
            self.new_end(before)
        } else {
            self.shifted(start, before)
        };
        let reached = self
            .splices
            .partition_point(|splice| splice.range.start < end);
        let cut_end = reached > 0 && self.splices[reached - 1].range.end >= end;
        let new_end = if cut_end {
            self.new_starts[reached - 1]
        } else {
            self.shifted(end, reached)
        };
        if new_start < new_end {
            return Extent::of(new_start..new_end);
        }

        let splice = &self.splices[before];
        let replacement = self.new_starts[before]..self.new_end(reached - 1);
        match self.erasure {
            Erasure::Deleted => Extent::GONE,
            Erasure::Rewritten if replacement.is_empty() && self.removes_newline(splice) => {
                Extent::GONE
            }
            Erasure::Rewritten => Extent::of(
                replacement.start..replacement.end - usize::from(splice.text.ends_with('\n')),
            ),
            Erasure::Typed(base) => self.after_typing(record, splice, base),
        }
    }

    fn removes_newline(&self, splice: &Splice) -> bool {
        self.draft.text[splice.range.clone()].contains('\n')
    }

    /// The last of a record's old text is gone. It lives on in what was typed beside that text.
    fn after_typing(&self, record: usize, splice: &Splice, base: &Paged) -> Extent {
        let (text, own) = (&self.draft.text, self.draft.extents[record]);
        if self.removes_newline(splice) || splice.text.contains('\n') || !splice.carried.is_empty()
        {
            return Extent::GONE;
        }
        let line = line_around(text, splice.range.start);
        let is_neighbour = |other: &Extent| {
            other.touches(&line) && !other.touches(&(own.start as usize..own.end as usize))
        };
        let shares_line = self.draft.touching(&line).any(|(_, other)| {
            is_neighbour(other) || other.end == own.start || other.start == own.end
        });
        let rest_is_blank = text[line.start..splice.range.start].trim().is_empty()
            && text[splice.range.end..line.end].trim().is_empty();
        if !shares_line && !rest_is_blank {
            Extent::of(line.start..line.end + splice.text.len() - splice.range.len())
        } else if !shares_line && base.is_one_field(record) {
            Extent::of(splice.range.start..splice.range.start + splice.text.len())
        } else {
            Extent::GONE
        }
    }

    /// An erased record is filled by typing on its line, and deleted with that line.
    fn follow_erased(&self, at: usize) -> Extent {
        let passed = self.splices.partition_point(|splice| splice.range.end < at);
        let Some(splice) = self
            .splices
            .get(passed)
            .filter(|splice| splice.range.start <= at)
        else {
            let at = self.shifted(at, passed);
            return Extent::of(at..at);
        };
        let (start, end) = (self.new_starts[passed], self.new_end(passed));
        let ends_above = splice.range.end == at
            && line_around(&self.draft.text, splice.range.start).start == splice.range.start;
        match (self.removes_newline(splice), splice.text.as_str()) {
            (true, _) if !ends_above => Extent::GONE,
            (false, "\n") => Extent::of(start..start),
            (false, text) if !text.contains('\n') && splice.carried.is_empty() => {
                Extent::of(start..end)
            }
            _ => Extent::of(end..end),
        }
    }
}
