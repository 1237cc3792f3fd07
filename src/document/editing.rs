//! The edits that a person can make to a view. Each returns where the cursor belongs afterwards.

use std::ops::Range;

use super::{Document, Origin, Stroke};
use crate::records::{Cutting, Edit, Erasure, Gesture};
use crate::text::Splices;

/// What was last cut or copied.
#[derive(Clone, Debug, Default)]
pub(super) struct Clip {
    pub text: String,
    /// Whole lines are pasted above the cursor's line.
    pub is_whole_line: bool,
    /// The records that were cut.
    pub records: Cutting,
}

impl Document {
    /// Makes an edit. If the lens is past its limits there, the view stays as it is.
    pub(super) fn edit(&mut self, stroke: Stroke, edit: &Edit) {
        (self.joined_at, self.linked) = (None, Vec::new());
        let Some(first) = edit
            .splices
            .iter()
            .find(|splice| !(splice.old.is_empty() && splice.text.is_empty()))
        else {
            return;
        };
        if self.refuses_for_headers(edit.splices) {
            return;
        }
        self.preview.is_behind = true;
        let edited = self
            .draft
            .settle_before(&first.old, edit.gesture)
            .and_then(|()| {
                let mut draft = self.draft.clone();
                draft.edit(edit).map(|()| draft)
            });
        match edited {
            Ok(draft) => {
                self.history.edited(&self.draft, edit.splices, stroke);
                self.follow_hidden_lines(draft.typed(), Some(edit.splices), Origin::Edit);
                self.draft = draft;
                self.came_in.iter_mut().for_each(|range| {
                    *range = edit.splices.map(range.start)..edit.splices.map(range.end)
                });
                self.came_in.retain(|range| !range.is_empty());
            }
            Err(error) => self.draft.give_up(&error),
        }
    }

    /// Replaces `range`. Anything but a keystroke that is more than one line is an edit in bulk.
    fn splice(&mut self, stroke: Stroke, range: Range<usize>, text: &str, erasure: Erasure) {
        let (view, is_lines) = (self.view_text(), |length: usize, has_newline: bool| {
            length > 1 && has_newline
        });
        let is_bulk = is_lines(text.len(), text.contains('\n'))
            || is_lines(
                range.len(),
                view.line_at(range.start) < view.line_at(range.end),
            );
        let gesture = if is_bulk {
            Gesture::Bulk
        } else {
            Gesture::Typing
        };
        self.edit(
            stroke,
            &Edit {
                splices: &Splices::one(range, text),
                gesture,
                erasure,
                carried: &[],
            },
        );
    }

    /// Types `text` over `range`, or erases it.
    pub fn replace(&mut self, range: Range<usize>, text: &str, stroke: Stroke) -> usize {
        if let Some(cursor) = self.replace_around_fences(&range, text) {
            return cursor;
        }
        if let Some(cursor) = self.replace_in_copies(&range, text, stroke) {
            return cursor;
        }
        let end = range.start + text.len();
        // Erasing on from where two lines were joined must not hand a record to the other line's text.
        let (view, joint) = (
            self.view_text(),
            self.joined_at
                .filter(|joint| [range.start, range.end].contains(joint)),
        );
        let has_text = |offset| !view.line_head(view.line_at(offset), 1000).trim().is_empty();
        let joins = view.line_at(range.start) < view.line_at(range.end)
            && has_text(range.start)
            && has_text(range.end);
        let new_joint = (text.is_empty() && (joins || joint.is_some())).then_some(range.start);
        self.splice(
            stroke,
            range,
            text,
            joint.map_or(Erasure::Typed, |_| Erasure::Deleted),
        );
        self.joined_at = new_joint;

        end
    }

    /// Makes all the replacements as one edit. Every record stays itself.
    pub fn replace_all(&mut self, splices: &Splices) {
        self.edit(Stroke::Other, &Edit::bulk(splices, Erasure::Rewritten));
    }

    /// Copies `range`, or if it is empty, its line. A pasted copy is a new record.
    pub fn copy(&mut self, range: Range<usize>) -> &str {
        let (view, is_whole_line) = (self.view_text(), range.is_empty());
        let text = if is_whole_line {
            self.text_between_fences(view.line_around(range.start)) + "\n"
        } else {
            self.text_between_fences(range)
        };
        self.clip = Clip {
            text,
            is_whole_line,
            records: Cutting::default(),
        };
        &self.clip.text
    }

    /// Cuts `range`, or if it is empty, its line. What the cut records hide goes with them.
    pub fn cut(&mut self, range: Range<usize>) -> usize {
        if let Some(cursor) = self.cut_around_fences(&range) {
            return cursor;
        }
        self.copy(range.clone());
        let mut range = if range.is_empty() {
            self.view_text().line_around(range.start)
        } else {
            range
        };
        let records = self
            .draft
            .settle_before(&range, Gesture::Bulk)
            .and_then(|()| self.draft.cutting(&range));
        self.clip.records = records.unwrap_or_default();
        if self.clip.is_whole_line && range.end < self.view_text().len() {
            range.end += 1;
        } else if self.clip.is_whole_line && !range.is_empty() {
            range.start = range.start.saturating_sub(1);
        }
        let gesture = if self.clip.records.is_empty() && !self.clip.text.contains('\n') {
            Gesture::Typing
        } else {
            Gesture::Bulk
        };
        self.edit(
            Stroke::Other,
            &Edit {
                splices: &Splices::one(range.clone(), ""),
                gesture,
                erasure: Erasure::Deleted,
                carried: &[],
            },
        );
        if self.clip.is_whole_line {
            self.view_text().line_around(range.start).start
        } else {
            range.start
        }
    }

    pub fn clipboard(&self) -> &str {
        &self.clip.text
    }

    /// Whether a paste with nothing selected goes above the cursor's line.
    pub fn pastes_whole_line(&self) -> bool {
        self.clip.is_whole_line
    }

    /// Pastes over `range` what was last cut or copied.
    pub fn paste(&mut self, range: Range<usize>) -> usize {
        let text = self.clip.text.clone();
        if self.clip.records.is_empty()
            && let Some(cursor) = self.replace_line_by_line(&range, &text)
        {
            return cursor;
        }
        let emptied = self.replace_around_fences(&range, "");
        if self.refusal.is_some() {
            return range.start;
        }
        let range = emptied.map_or(range, |cursor| cursor..cursor);

        let line_start = self.view_text().line_around(range.start).start;
        let cursor = range.start + text.len();
        let range = if self.clip.is_whole_line && range.is_empty() {
            line_start..line_start
        } else {
            range
        };
        match self
            .draft
            .absent(&self.clip.records)
            .ok()
            .filter(|records| !records.is_empty())
        {
            Some(records) => {
                let (carried, splices) = (&[(range.start, &records)], &Splices::one(range, &text));
                self.edit(
                    Stroke::Other,
                    &Edit {
                        splices,
                        gesture: Gesture::Bulk,
                        erasure: Erasure::Typed,
                        carried,
                    },
                );
            }
            None => self.splice(Stroke::Other, range, &text, Erasure::Typed),
        }
        cursor
    }
}
