//! Follows a record through an edit, which is what keeps its identity.

use std::ops::Range;

use super::extent::Extent;
use super::paged::Paged;
use super::splices::Splices;
use crate::text::Lines;

/// What becomes of a record when an edit takes all of its text.
#[derive(Clone, Copy)]
pub(super) enum Erasure<'o> {
    /// The person typed: the record is deleted, unless the base shows that it is a single field.
    Typed(&'o Paged),
    /// The text is being rewritten, and the record with it.
    Rewritten,
    Deleted,
}

/// Splices that are about to be made, each known by its number.
pub(super) struct Spliced<'e> {
    pub splices: &'e Splices<'e>,
    pub erasure: Erasure<'e>,
}

impl Spliced<'_> {
    /// The bytes that a splice replaces, unless it is past the last.
    fn old(&self, splice: usize) -> Option<Range<usize>> {
        self.splices.places.get(splice)?.0.range()
    }

    fn new_start(&self, splice: usize) -> usize {
        self.splices.places[splice].1.start as usize
    }

    fn new_end(&self, splice: usize) -> usize {
        self.splices.places[splice].1.end as usize
    }

    /// How many splices there are from the first, whose old bytes are as `holds` says.
    fn count_while(&self, holds: impl Fn(Range<usize>) -> bool) -> usize {
        (self.splices.places)
            .partition_point(|(old, _)| holds(old.start as usize..old.end as usize))
    }

    /// Where an offset will be, given that `passed` splices lie before it.
    fn shifted(&self, offset: usize, passed: usize) -> usize {
        passed.checked_sub(1).map_or(offset, |last| {
            offset - self.splices.places[last].0.end as usize + self.new_end(last)
        })
    }

    /// The extent of `record` once the splices are made.
    pub fn follow(&self, record: usize) -> Extent {
        let Extent { start, end } = self.splices.draft.extents.get(record);
        let (start, end) = (start as usize, end as usize);
        if start == end {
            return self.follow_erased(start);
        }
        // Each end moves inwards to the nearest byte that survives.
        let before = self.count_while(|old| old.end <= start);
        let cut_start = self.old(before).is_some_and(|old| old.start <= start);
        let new_start = if cut_start {
            self.new_end(before)
        } else {
            self.shifted(start, before)
        };
        let reached = self.count_while(|old| old.start < end);
        let cut_end = reached > 0 && self.old(reached - 1).is_some_and(|old| old.end >= end);
        let new_end = if cut_end {
            self.new_start(reached - 1)
        } else {
            self.shifted(end, reached)
        };
        if new_start < new_end {
            return Extent::of(new_start..new_end);
        }

        let replacement = self.new_start(before)..self.new_end(reached - 1);
        match self.erasure {
            Erasure::Deleted => Extent::GONE,
            Erasure::Rewritten if replacement.is_empty() && self.removes_newline(before) => {
                Extent::GONE
            }
            Erasure::Rewritten => Extent::of(
                replacement.start
                    ..replacement.end - usize::from(self.splices.text_of(before).ends_with('\n')),
            ),
            Erasure::Typed(base) => self.after_typing(record, before, base),
        }
    }

    fn removes_newline(&self, splice: usize) -> bool {
        let text = &self.splices.draft.text;
        self.old(splice)
            .is_some_and(|old| text.line_at(old.start) < text.line_at(old.end))
    }

    /// Whether a splice brings lines or records of its own.
    fn is_more_than_typing(&self, splice: usize) -> bool {
        self.splices.text_of(splice).contains('\n') || self.splices.carries_records(splice)
    }

    /// The last of a record's old text is gone. It lives on in what was typed beside that text.
    fn after_typing(&self, record: usize, splice: usize, base: &Paged) -> Extent {
        let is_within_line = !self.removes_newline(splice) && !self.is_more_than_typing(splice);
        let Some(old) = self.old(splice).filter(|_| is_within_line) else {
            return Extent::GONE;
        };
        let (draft, typed) = (self.splices.draft, self.splices.text_of(splice));
        let (text, own) = (&draft.text, draft.extents.get(record));
        let line = text.line_around(old.start);
        let is_neighbour = |other: Extent| {
            other.touches(&line) && !other.touches(&(own.start as usize..own.end as usize))
        };
        let shares_line = draft.extents.touching(&line).any(|(_, other)| {
            is_neighbour(other) || other.end == own.start || other.start == own.end
        });
        let rest_is_blank = text.slice(line.start..old.start).trim().is_empty()
            && text.slice(old.end..line.end).trim().is_empty();
        if !shares_line && !rest_is_blank {
            Extent::of(line.start..line.end + typed.len() - old.len())
        } else if !shares_line && base.is_one_field(record) {
            Extent::of(old.start..old.start + typed.len())
        } else {
            Extent::GONE
        }
    }

    /// An erased record is filled by typing on its line, and deleted with that line.
    fn follow_erased(&self, at: usize) -> Extent {
        let passed = self.count_while(|old| old.end < at);
        let Some(old) = self.old(passed).filter(|old| old.start <= at) else {
            let at = self.shifted(at, passed);
            return Extent::of(at..at);
        };
        let (start, end) = (self.new_start(passed), self.new_end(passed));
        let ends_above =
            old.end == at && self.splices.draft.text.line_around(old.start).start == old.start;
        match (self.removes_newline(passed), self.splices.text_of(passed)) {
            (true, _) if !ends_above => Extent::GONE,
            (false, "\n") => Extent::of(start..start),
            (false, _) if !self.is_more_than_typing(passed) => Extent::of(start..end),
            _ => Extent::of(end..end),
        }
    }
}
