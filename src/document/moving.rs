//! Moving records and sections past their neighbours, and adding a record beside one.

use std::ops::Range;

use super::comments::DISABLED_MARK;
use super::{Document, Stroke};
use crate::lens::Blank;
use crate::records::{Direction, Edit, Erasure, Gesture, Siblings};
use crate::text::Splices;

impl Document {
    pub(super) fn refresh_records(&mut self) {
        self.draft.forget_what_last_fitted();
        self.preview.is_behind |= self.draft.is_stale();
        self.refresh();
    }

    /// The whole lines, without the last newline, of the record at `offset`, or else its line.
    /// Of nested records it takes the innermost that has its lines to itself, or given `apart_from`,
    /// the outermost that does not reach into that range.
    fn block_at(&self, offset: usize, apart_from: Option<&Range<usize>>) -> Range<usize> {
        self.record_lines_at(offset, apart_from)
            .unwrap_or_else(|| self.view_text().line_around(offset))
    }

    /// The whole lines of some typed text, without the last newline. Blank lines at its end go with it.
    fn lines_of(&self, record: &Range<usize>) -> (Range<usize>, Range<usize>) {
        let view = self.view_text();
        let content = view.trim_newlines(record.start.min(view.len())..record.end.min(view.len()));
        let end = content
            .end
            .max(record.end.saturating_sub(1))
            .min(view.len());
        (
            content.start..end,
            view.line_around(content.start).start..view.line_around(end).end,
        )
    }

    fn record_lines_at(
        &self,
        offset: usize,
        apart_from: Option<&Range<usize>>,
    ) -> Option<Range<usize>> {
        let line = self.view_text().line_around(offset);
        let pick = |records: &[Range<usize>]| {
            let placed = records
                .iter()
                .map(|record| self.lines_of(record))
                .enumerate();
            let mut blocks =
                placed.filter(|(_, (own, _))| own.start <= line.start && line.end <= own.end);
            let found = match apart_from {
                None => blocks.next(),
                Some(other) => blocks
                    .take_while(|(_, (_, lines))| {
                        lines.end < other.start || lines.start > other.end
                    })
                    .last(),
            };
            found.map(|(record, _)| record)
        };
        let nearest =
            apart_from.map_or(line.start, |other| line.start.clamp(other.start, other.end));
        let record = self.preview.whole_record_at(
            line.start,
            nearest.min(line.start)..nearest.max(line.end + 1),
            pick,
        )?;
        Some(self.lines_of(&record).1)
    }

    /// What `block` would trade places with. Blank lines between two records stay where they are.
    /// The next record in sight is passed together with the hidden ones before it.
    fn neighbour(&self, block: &Range<usize>, direction: Direction) -> Option<Range<usize>> {
        match direction {
            Direction::Up => {
                let start = self.in_sight_up_to(block.start.checked_sub(1)?)? + 1;
                let next = self.adjacent(&(start..block.end), direction)?;
                Some(
                    next.start..if start < block.start {
                        block.start - 1
                    } else {
                        next.end
                    },
                )
            }
            Direction::Down => {
                let end = self.in_sight_from(block.end + 1)? - 1;
                let next = self.adjacent(&(block.start..end), direction)?;
                Some(
                    if end > block.end {
                        block.end + 1
                    } else {
                        next.start
                    }..next.end,
                )
            }
        }
    }

    fn adjacent(&self, block: &Range<usize>, direction: Direction) -> Option<Range<usize>> {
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

    /// Moves the record at `selection`, or all the selected ones, past the next. A heading takes its
    /// section past a sibling. Returns the selection's new place, or `None` if there is nothing to pass.
    pub fn move_record(
        &mut self,
        selection: Range<usize>,
        direction: Direction,
    ) -> Option<Range<usize>> {
        self.refresh_records();
        let view = self.view_text();
        let last = if selection.is_empty() {
            selection.end
        } else {
            view.floor_char_boundary(selection.end - 1)
        };
        let block = self.block_at(selection.start, None).start..self.block_at(last, None).end;
        let (tree, start) = (
            &self.preview.tree,
            self.preview
                .fitting_offset(view.line_around(selection.start).start),
        );
        let sections = tree
            .is_heading_at(start)
            .then(|| tree.sibling_sections(start, direction).ok().flatten());
        // A selection that reaches out of the section moves just as it is.
        let holds_selection = |sections: &Option<Siblings>| match sections {
            Some(sections) => {
                let own = sections.views()[usize::from(direction == Direction::Up)].clone();
                block.end <= self.lines_of(&self.preview.typed_record(own)).1.end
            }
            None => block == self.block_at(selection.start, None),
        };
        let sections = sections.filter(holds_selection);
        let is_one_member = self.preview.has_paths_at(selection.start)
            && view.line_at(selection.start) == view.line_at(last);
        let [upper, lower] = match (&sections, direction) {
            _ if is_one_member => {
                let members = self
                    .preview
                    .neighbouring_members(selection.start, direction)?;
                members.map(|member| self.lines_of(&member).1)
            }
            (Some(sections), _) => sections
                .as_ref()?
                .views()
                .map(|section| self.lines_of(&self.preview.typed_record(section)).1),
            (None, Direction::Up) => [self.neighbour(&block, direction)?, block],
            (None, Direction::Down) => [block.clone(), self.neighbour(&block, direction)?],
        };
        // Text that does not fit can join two sections on one line.
        if upper.end >= lower.start || self.has_header_in(upper.start..lower.end) {
            return None;
        }
        let parts = [lower.clone(), upper.end..lower.start, upper.clone()];
        let splices = Splices::one(
            upper.start..lower.end,
            &parts.map(|part| view.slice(part)).concat(),
        );
        let shift = |offset: usize| match direction {
            Direction::Up => upper.start + offset.saturating_sub(lower.start),
            Direction::Down => (offset + (lower.end - upper.end)).min(view.len()),
        };
        let moved = shift(selection.start)..shift(selection.end);

        if let Some(draft) = sections
            .flatten()
            .and_then(|sections| self.draft.with_swapped(&sections, &view.spliced(&splices)))
        {
            self.history.edited(&self.draft, &splices, Stroke::Other);
            self.go_on_with(draft);
            return Some(moved);
        }
        self.draft
            .settle_before(&(upper.start..lower.end), Gesture::Moving)
            .ok()?;
        let (rising, sinking) = (
            self.draft.cutting(&lower).ok()?,
            self.draft.cutting(&upper).ok()?,
        );
        let carried = &[(upper.start, &rising), (lower.end - upper.len(), &sinking)];
        self.edit(
            Stroke::Other,
            &Edit {
                splices: &splices,
                gesture: Gesture::Moving,
                erasure: Erasure::Rewritten,
                carried,
            },
        );
        Some(moved)
    }

    /// Adds a blank record below the one at `offset`, shaped like it. Returns its first field.
    pub fn insert_blank_record(&mut self, offset: usize) -> usize {
        self.refresh_records();
        let (view, mut block) = (self.view_text(), self.block_at(offset, None));
        let Blank { text, first_field } = match self.preview.blank_member(offset) {
            Some((blank, end)) => {
                block.end = view.line_around(end).end;
                blank
            }
            None => self.preview.blank_record(block.start).unwrap_or_default(),
        };
        let shape = text.strip_suffix('\n').unwrap_or(&text);
        let (shape, first_field) = match shape.strip_prefix(DISABLED_MARK) {
            Some(live) if self.shows_disabled_setting(view.line_at(block.start)) => (
                live,
                first_field.map(|at| at.saturating_sub(DISABLED_MARK.len())),
            ),
            _ => (shape, first_field),
        };
        let is_at_empty_end = block.start == view.len();
        let (start, text) = if is_at_empty_end {
            (block.end, format!("{shape}\n"))
        } else {
            (block.end + 1, format!("\n{shape}"))
        };
        let cursor = start + first_field.unwrap_or(0).min(shape.len());
        let splices = &Splices::one(block.end..block.end, &text);
        self.edit(
            Stroke::Other,
            &Edit {
                splices,
                gesture: Gesture::Typing,
                erasure: Erasure::Typed,
                carried: &[],
            },
        );
        cursor
    }
}
