//! Typing in one copy of a linked text changes all of them.

use std::ops::Range;

use super::Document;

use super::history::Stroke;
use crate::records::{Edit, Erasure, Gesture};
use crate::text::Splices;

impl Document {
    /// Makes a replacement in every copy, if `range` is in one. Returns where the cursor belongs.
    pub(super) fn replace_in_copies(
        &mut self,
        range: &Range<usize>,
        text: &str,
        stroke: Stroke,
    ) -> Option<usize> {
        let holds = |copy: &Range<usize>| copy.start <= range.start && range.end <= copy.end;
        // The copies are remembered, since the view may not fit while they are being retyped.
        let mut copies = std::mem::take(&mut self.linked);
        if !(self.lens.lens.has_links() || self.base.has_paths()) || text.contains('\n') {
            return None;
        }
        let was_linked = copies.iter().any(holds);
        if !was_linked {
            self.refresh();
            copies = self.preview.copies_around(range);
        }
        let own = copies.iter().position(holds)?;
        let (view, inside) = (self.view_text(), range.start - copies[own].start);
        let text_of = |copy: &Range<usize>| {
            let is_place = |offset| view.floor_char_boundary(offset) == offset;
            (is_place(copy.start) && is_place(copy.end)).then(|| view.slice(copy.clone()))
        };
        if copies
            .iter()
            .any(|copy| text_of(copy) != text_of(&copies[own]))
        {
            return None;
        }
        let mut splices = Splices::default();
        copies.iter().for_each(|copy| {
            splices.push(copy.start + inside..copy.start + inside + range.len(), text)
        });
        let edit = Edit {
            splices: &splices,
            gesture: Gesture::Typing,
            erasure: Erasure::Rewritten,
            carried: &[],
        };
        let would_fit = || {
            let mut draft = self.draft.clone();
            draft.edit(&edit).and_then(|()| draft.refresh()).is_ok()
                && draft.problems().len() <= self.preview.problems.len()
        };
        // What is typed at the edge of a copy may belong to the text beside it.
        if !was_linked
            && range.is_empty()
            && (inside == 0 || range.start == copies[own].end)
            && !would_fit()
        {
            return None;
        }
        self.edit(stroke, &edit);
        let moved = |offset: usize, edits: usize| offset + edits * text.len() - edits * range.len();
        self.linked = copies
            .iter()
            .zip(0..)
            .map(|(copy, before)| moved(copy.start, before)..moved(copy.end, before + 1))
            .collect();
        Some(self.linked[own].start + inside + text.len())
    }
}
