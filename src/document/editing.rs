//! The edits that a person can make to a view. Each returns where the cursor belongs afterwards.

use std::ops::Range;
use std::sync::{Arc, Weak};

use super::change::Change;
use super::extent::Extent;
use super::follow::Erasure;
use super::paged::Paged;
use super::splices::{Splice, Splices};
use super::{Document, Stroke};
use crate::lens::Blank;
use crate::text::Lines;

/// What was last cut or copied.
#[derive(Clone, Debug, Default)]
pub(super) struct Clip {
    text: String,
    /// Whole lines are pasted above the cursor's line.
    is_whole_line: bool,
    /// The records that were cut, with their extents in the text.
    records: Vec<(usize, Extent)>,
    /// The base that they are records of, which undo may bring back.
    base: Weak<Paged>,
}

impl Clip {
    fn records_of(&self, base: &Arc<Paged>) -> &[(usize, Extent)] {
        if self.base.as_ptr() == Arc::as_ptr(base) {
            &self.records
        } else {
            &[]
        }
    }

    /// Follows a merge, given each old record that the new base has, in order, and its number there.
    pub fn renumber(&mut self, [old, new]: [&Arc<Paged>; 2], numbers: &[(usize, usize)]) {
        let renumbered = |&(record, extent): &(usize, Extent)| {
            let found = numbers.binary_search_by_key(&record, |pair| pair.0).ok()?;
            Some((numbers[found].1, extent))
        };
        self.records = self.records_of(old).iter().filter_map(renumbered).collect();
        self.base = Arc::downgrade(new);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Up,
    Down,
}

impl Document {
    pub(super) fn edit(&mut self, stroke: Stroke, splices: &[Splice], erasure: Option<Erasure>) {
        let erasure = erasure.unwrap_or(Erasure::Typed(&self.state.base));
        self.make(stroke, self.state.draft.change(splices, erasure));
    }

    fn make(&mut self, stroke: Stroke, change: Change) {
        (self.joint, self.linked) = (None, Vec::new());
        if !(change.removed.is_empty() && change.inserted.is_empty()) {
            self.follow(&change);
            self.history.edited(stroke, change);
        }
    }

    /// Makes a change, but does not note it for undoing.
    pub(super) fn follow(&mut self, change: &Change) {
        (self.joint, self.linked) = (None, Vec::new());
        self.preview.follow(change);
        self.marks.follow(change, self.state.draft_mut());
    }

    /// Types `text` over `range`, or erases it.
    pub fn replace(&mut self, range: Range<usize>, text: &str, stroke: Stroke) -> usize {
        if let Some(cursor) = self.replace_in_copies(&range, text, stroke) {
            return cursor;
        }
        let end = range.start + text.len();
        // Erasing on from where two lines were joined must not hand a record to the other line's text.
        let (view, joint) = (
            self.view_text(),
            self.joint
                .filter(|joint| [range.start, range.end].contains(joint)),
        );
        let has_text = |offset| !view.line(view.line_at(offset)).1.trim().is_empty();
        let joins = view.line_at(range.start) < view.line_at(range.end)
            && has_text(range.start)
            && has_text(range.end);
        let new_joint = (text.is_empty() && (joins || joint.is_some())).then_some(range.start);
        self.edit(
            stroke,
            &[Splice::new(range, text)],
            joint.map(|_| Erasure::Deleted),
        );
        self.joint = new_joint;
        self.fold_after_pasting(text.len());
        end
    }

    /// Makes all the replacements that `gather` gives, as one edit. Every record stays itself.
    pub fn replace_all<T, E>(
        &mut self,
        gather: impl FnOnce(&mut Splices) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut splices = Splices::new(&self.state.draft);
        let gathered = gather(&mut splices)?;
        self.make(Stroke::Other, splices.change(Erasure::Rewritten));
        Ok(gathered)
    }

    /// Copies `range`, or if it is empty, its line. A pasted copy is a new record.
    pub fn copy(&mut self, range: Range<usize>) -> &str {
        let (view, is_whole_line) = (self.view_text(), range.is_empty());
        let text = if is_whole_line {
            format!("{}\n", view.line(view.line_at(range.start)).1)
        } else {
            view.slice(range).into_owned()
        };
        self.clip = Clip {
            text,
            is_whole_line,
            records: Vec::new(),
            base: Arc::downgrade(&self.state.base),
        };
        &self.clip.text
    }

    /// Cuts `range`, or if it is empty, its line. What the cut records hide goes with them.
    pub fn cut(&mut self, range: Range<usize>) -> usize {
        self.copy(range.clone());
        let mut range = if range.is_empty() {
            self.view_text().line_around(range.start)
        } else {
            range
        };
        self.clip.records = self.state.draft.records_within(&range);
        if self.clip.is_whole_line && range.end < self.view_text().len() {
            range.end += 1;
        } else if self.clip.is_whole_line && !range.is_empty() {
            range.start = range.start.saturating_sub(1);
        }
        self.edit(
            Stroke::Other,
            &[Splice::new(range.clone(), "")],
            Some(Erasure::Deleted),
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

    /// Pastes over `range` what was last cut or copied.
    pub fn paste(&mut self, range: Range<usize>) -> usize {
        let Clip {
            text,
            is_whole_line,
            ..
        } = &self.clip;
        let (carried, length) = (self.cut_records().collect(), text.len());
        let line_start = self.view_text().line_around(range.start).start;
        let cursor = range.start + text.len();
        let range = if *is_whole_line && range.is_empty() {
            line_start..line_start
        } else {
            range
        };
        self.edit(
            Stroke::Other,
            &[Splice {
                range,
                text: text.clone(),
                carried,
            }],
            None,
        );
        self.fold_after_pasting(length);
        cursor
    }

    /// The records in the clipboard that are nowhere in the view.
    pub(super) fn cut_records(&self) -> impl Iterator<Item = (usize, Extent)> {
        let records = self.clip.records_of(&self.state.base).iter().copied();
        records.filter(|&(record, _)| self.state.draft.extents.get(record) == Extent::GONE)
    }

    /// The whole lines, without the last newline, of the record at `offset`, or else its line.
    /// Of nested records it takes the innermost that has its lines to itself, or given `apart_from`,
    /// the outermost that does not reach into that range.
    fn block_at(&self, offset: usize, apart_from: Option<&Range<usize>>) -> Range<usize> {
        self.record_lines_at(offset, apart_from)
            .unwrap_or_else(|| self.view_text().line_around(offset))
    }

    fn record_lines_at(
        &self,
        offset: usize,
        apart_from: Option<&Range<usize>>,
    ) -> Option<Range<usize>> {
        let (view, line) = (self.view_text(), self.view_text().line_around(offset));
        let mut blocks = self
            .places()
            .records_at(line.start)
            .into_iter()
            .filter_map(|record| {
                let content = view.trim_newlines(
                    record.view.start.min(view.len())..record.view.end.min(view.len()),
                );
                // Blank lines at its end go with it.
                let end = content
                    .end
                    .max(record.view.end.saturating_sub(1))
                    .min(view.len());
                let lines = view.line_around(content.start).start..view.line_around(end).end;
                (end >= line.end && content.start <= line.start).then_some(lines)
            });
        match apart_from {
            None => blocks.next(),
            Some(other) => blocks
                .take_while(|block| block.end < other.start || block.start > other.end)
                .last(),
        }
    }

    /// What `block` would trade places with. Blank lines between two records stay where they are.
    fn neighbour(&self, block: &Range<usize>, direction: Direction) -> Option<Range<usize>> {
        let view = self.view_text();
        let (next, solid) = match direction {
            Direction::Up => (
                block
                    .start
                    .checked_sub(1)
                    .filter(|_| block.start < view.len())?,
                view.trim_newlines(0..block.start).end,
            ),
            Direction::Down => (
                Some(block.end + 1).filter(|&next| next < view.len())?,
                match view.trim_newlines(block.end..view.len()) {
                    rest if rest.is_empty() => view.len(),
                    rest => rest.start,
                },
            ),
        };
        let record = [next, solid]
            .into_iter()
            .find_map(|offset| self.record_lines_at(offset, Some(block)));
        Some(record.unwrap_or_else(|| view.line_around(next)))
    }

    /// Moves the record at `selection`, or all the selected ones, past the next. Returns the
    /// selection's new place, or `None` at the top or bottom.
    pub fn move_record(
        &mut self,
        selection: Range<usize>,
        direction: Direction,
    ) -> Option<Range<usize>> {
        self.refresh();
        let view = self.view_text();
        let last = if selection.is_empty() {
            selection.end
        } else {
            view.floor_char_boundary(selection.end - 1)
        };
        let block = self.block_at(selection.start, None).start..self.block_at(last, None).end;
        let neighbour = self.neighbour(&block, direction)?;
        let (upper, lower) = if direction == Direction::Up {
            (neighbour, block)
        } else {
            (block, neighbour)
        };
        let between = view.slice(upper.end..lower.start);
        let draft = &self.state.draft;
        let mut carried = draft.records_within(&lower);
        carried.extend(
            draft
                .records_within(&upper)
                .into_iter()
                .map(|(record, extent)| (record, extent.moved(0, lower.len() + between.len()))),
        );
        let text = format!(
            "{}{between}{}",
            view.slice(lower.clone()),
            view.slice(upper.clone())
        );
        let shift = |offset: usize| match direction {
            Direction::Up => offset - upper.len() - between.len(),
            Direction::Down => (offset + lower.len() + between.len()).min(view.len()),
        };
        let moved = shift(selection.start)..shift(selection.end);
        self.edit(
            Stroke::Other,
            &[Splice {
                range: upper.start..lower.end,
                text,
                carried,
            }],
            Some(Erasure::Rewritten),
        );
        Some(moved)
    }

    /// Adds a blank record below the one at `offset`, shaped like it. Returns its first field.
    pub fn insert_blank_record(&mut self, offset: usize) -> usize {
        self.refresh();
        let (view, block) = (self.view_text(), self.block_at(offset, None));
        let Blank { text, first_field } =
            self.places().blank_record(block.start).unwrap_or_default();
        let shape = text.strip_suffix('\n').unwrap_or(&text);
        let is_at_empty_end = block.start == view.len();
        let (start, text) = if is_at_empty_end {
            (block.end, format!("{shape}\n"))
        } else {
            (block.end + 1, format!("\n{shape}"))
        };
        let cursor = start + first_field.unwrap_or(0).min(shape.len());
        self.edit(
            Stroke::Other,
            &[Splice::new(block.end..block.end, text)],
            None,
        );
        cursor
    }
}
