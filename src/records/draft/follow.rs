//! Follows a record through an edit, which is what keeps its identity.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Draft, Edit, Footprint};
use crate::text::{Rope, narrow, wide};

/// How many bytes to each side of a keystroke have a say in which record it belongs to.
const NEAR: usize = 200;

/// What becomes of a record when an edit takes all of its text.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Erasure {
    /// The person typed: the record is deleted, unless it is a single field.
    Typed,
    /// The text is being rewritten, and the record with it.
    Rewritten,
    Deleted,
}

/// `range` and the rest of its lines, or of long lines the nearest part.
pub(super) fn near(text: &Rope, range: Range<usize>) -> Range<usize> {
    let [from, to] = [range.start.saturating_sub(NEAR), range.end + NEAR]
        .map(|offset| text.floor_char_boundary(offset));
    text.line_around(range.start).start.max(from)..text.line_around(range.end).end.min(to)
}

impl Draft {
    /// Moves the changes and the footprints as an edit will, each splice of which lies in a change.
    pub(super) fn follow(&mut self, edit: &Edit) {
        let (splices, follower) = (edit.splices, Follower { draft: self, edit });
        let carried = || {
            edit.carried.iter().flat_map(|(offset, cutting)| {
                cutting
                    .footprints
                    .iter()
                    .map(|record| record.moved(0, *offset))
            })
        };
        let carried_ids: FxHashSet<_> = carried().map(|record| record.id).collect();
        let (mut changes, mut footprints, mut passed) = (Vec::clone(&self.changes), Vec::new(), 0);
        for (number, change) in changes.iter_mut().enumerate() {
            for record in self
                .footprints_in(number)
                .iter()
                .filter(|record| !carried_ids.contains(&record.id))
            {
                match follower.follow(record) {
                    Some(bytes) => footprints.push(Footprint {
                        bytes: narrow(bytes),
                        ..*record
                    }),
                    None => change.has_deleted = true,
                }
            }
            let (typed, before) = (wide(&change.new), passed);
            while splices
                .get(passed)
                .is_some_and(|splice| splice.old.end <= typed.end)
            {
                passed += 1;
            }
            change.new =
                narrow(splices.shifted(typed.start, before)..splices.shifted(typed.end, passed));
            if passed > before {
                (change.gesture, change.is_lossy) = (edit.gesture, false);
            }
        }
        footprints.extend(carried());
        footprints.sort_by_cached_key(|footprint| footprint.bytes.start);
        let homes = edit
            .carried
            .iter()
            .filter(|_| edit.gesture == super::Gesture::Bulk);
        self.homes.splice(
            ..0,
            homes.flat_map(|(_, cutting)| cutting.homes.iter().cloned()),
        );
        (self.changes, self.footprints) = (Arc::new(changes), Arc::new(footprints));
    }
}

/// An edit that is about to be made. Its splices are known by their numbers.
struct Follower<'e> {
    draft: &'e Draft,
    edit: &'e Edit<'e>,
}

impl Follower<'_> {
    /// The bytes of a record once the splices are made, unless it is deleted.
    fn follow(&self, record: &Footprint) -> Option<Range<usize>> {
        let (Range { start, end }, splices) = (wide(&record.bytes), self.edit.splices);
        if start == end {
            return self.follow_erased(start);
        }
        // Each end moves inwards to the nearest byte that survives.
        let before = splices.count_while(|old| old.end <= start);
        let reached = splices.count_while(|old| old.start < end);
        let first = splices.get(before).filter(|first| first.old.start <= start);
        let last = reached
            .checked_sub(1)
            .and_then(|last| splices.get(last))
            .filter(|last| last.old.end >= end);
        let new_start = first
            .as_ref()
            .map_or_else(|| splices.shifted(start, before), |first| first.new.end);
        let new_end = last
            .as_ref()
            .map_or_else(|| splices.shifted(end, reached), |last| last.new.start);
        if new_start < new_end {
            return Some(new_start..new_end);
        }
        let (first, last) = (splices.get(before)?, splices.get(reached.checked_sub(1)?)?);
        match self.edit.erasure {
            Erasure::Deleted => None,
            Erasure::Rewritten
                if first.new.start == last.new.end && self.removes_newline(&first.old) =>
            {
                None
            }
            Erasure::Rewritten => {
                Some(first.new.start..last.new.end - usize::from(first.text.ends_with('\n')))
            }
            Erasure::Typed => self.after_typing(record, first.old, first.text),
        }
    }

    fn removes_newline(&self, old: &Range<usize>) -> bool {
        self.draft.typed.line_at(old.start) < self.draft.typed.line_at(old.end)
    }

    /// Whether the new text of a splice brings lines or records of its own.
    fn is_more_than_typing(&self, text: &str) -> bool {
        text.contains('\n')
            || self
                .edit
                .carried
                .iter()
                .any(|(_, cutting)| !cutting.is_empty())
    }

    /// The last of a record's old text is gone. It lives on in what was typed beside that text.
    fn after_typing(
        &self,
        record: &Footprint,
        old: Range<usize>,
        typed: &str,
    ) -> Option<Range<usize>> {
        if self.edit.gesture != super::Gesture::Typing
            || self.removes_newline(&old)
            || self.is_more_than_typing(typed)
        {
            return None;
        }
        let (text, own) = (&self.draft.typed, &record.bytes);
        let line = near(text, old.clone());
        let is_neighbour = |other: &Footprint| {
            !other.touches(&wide(own))
                || other.bytes.end == own.start
                || other.bytes.start == own.end
        };
        if self
            .draft
            .footprints
            .iter()
            .any(|other| other.id != record.id && other.touches(&line) && is_neighbour(other))
        {
            return None;
        }
        match [line.start..old.start, old.end..line.end]
            .into_iter()
            .all(|rest| text.slice(rest).trim().is_empty())
        {
            false => Some(line.start..line.end + typed.len() - old.len()),
            true => record
                .is_one_field
                .then(|| old.start..old.start + typed.len()),
        }
    }

    /// An erased record is filled by typing on its line, and deleted with that line.
    fn follow_erased(&self, at: usize) -> Option<Range<usize>> {
        let splices = self.edit.splices;
        let passed = splices.count_while(|old| old.end < at);
        let Some(splice) = splices.get(passed).filter(|splice| splice.old.start <= at) else {
            return Some(splices.shifted(at, passed)..splices.shifted(at, passed));
        };
        let Range { start, end } = splice.new;
        let ends_above = splice.old.end == at
            && self.draft.typed.line_around(splice.old.start).start == splice.old.start;
        match (self.removes_newline(&splice.old), splice.text) {
            (true, _) if !ends_above => None,
            (false, "\n") => Some(start..start),
            (false, text) if !self.is_more_than_typing(text) => Some(start..end),
            _ => Some(end..end),
        }
    }
}
