//! The view's lines, cursor and selection, on top of `tui-textarea`.
//!
//! Edits are made in the document, which knows what each does to the records, and are then
//! followed here. All offsets are bytes of the document's view.

use std::ops::Range;

use tui_textarea::{CursorMove, TextArea};
use unicode_segmentation::GraphemeCursor;

use crate::document::{Document, Untouched};

/// Past this many changed lines, starting anew is quicker than editing.
const MANY_LINES: usize = 50_000;

/// A motion that does not depend on how the lines are laid out.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Left,
    Right,
    WordLeft,
    WordRight,
    LineStart,
    LineEnd,
}

pub(super) struct Buffer {
    area: TextArea<'static>,
    pub cursor: usize,
    /// The other end of the selection.
    pub anchor: usize,
}

impl Buffer {
    pub fn new(document: &Document) -> Self {
        let mut area = TextArea::new(document.view().split('\n').map(str::to_owned).collect());
        area.set_max_histories(0);
        Self {
            area,
            cursor: 0,
            anchor: 0,
        }
    }

    pub fn selection(&self) -> Range<usize> {
        self.cursor.min(self.anchor)..self.cursor.max(self.anchor)
    }

    /// Takes over the document's edits, and selects from `anchor` to `cursor`.
    pub fn follow(&mut self, document: &mut Document, anchor: usize, cursor: usize) {
        if let Some(untouched) = document.take_untouched() {
            self.replace_lines(document, untouched);
        }
        let within = |offset| document.view().floor_char_boundary(offset);
        (self.anchor, self.cursor) = (within(anchor), within(cursor));
    }

    fn replace_lines(&mut self, document: &Document, Untouched { above, below }: Untouched) {
        let lines = document.view_lines();
        let (old_end, new_end) = (self.area.lines().len() - below, lines.count() - below);
        if old_end.max(new_end) - above > MANY_LINES {
            *self = Self::new(document);
            return;
        }
        self.go_to_row(above);
        self.area.start_selection();
        self.go_to_row(old_end - 1);
        self.area.move_cursor(CursorMove::End);
        // The text area takes one carriage return off the end of each line.
        let text = &document.view()[lines.start(above)..lines.line(new_end - 1).end];
        self.area.insert_str(text.replace('\n', "\r\n") + "\r");
        self.area.cancel_selection();
    }

    /// Goes to the start of a row. A jump reaches only the first 65,536.
    fn go_to_row(&mut self, row: usize) {
        let distance = self.area.cursor().0.abs_diff(row);
        if row.saturating_sub(u16::MAX.into()) < distance {
            self.area
                .move_cursor(CursorMove::Jump(row.try_into().unwrap_or(u16::MAX), 0));
        }
        if self.area.lines().len() - row < self.area.cursor().0.abs_diff(row) {
            self.area.move_cursor(CursorMove::Bottom);
        }
        self.area.move_cursor(CursorMove::Head);
        let here = self.area.cursor().0;
        let step = if here < row {
            CursorMove::Down
        } else {
            CursorMove::Up
        };
        (0..here.abs_diff(row)).for_each(|_| self.area.move_cursor(step));
    }

    /// Where a step from the cursor leads. It never ends inside a glyph.
    pub fn target(&mut self, document: &Document, step: Step) -> usize {
        let (view, lines) = (document.view(), document.view_lines());
        let row = lines.line_at(self.cursor);
        self.go_to_row(row);
        self.area.move_cursor(CursorMove::End);
        view[self.cursor..lines.line(row).end]
            .chars()
            .for_each(|_| self.area.move_cursor(CursorMove::Back));
        self.area.move_cursor(match step {
            Step::Left => CursorMove::Back,
            Step::Right => CursorMove::Forward,
            Step::WordLeft => CursorMove::WordBack,
            Step::WordRight => CursorMove::WordForward,
            Step::LineStart => CursorMove::Head,
            Step::LineEnd => CursorMove::End,
        });
        let (mut to_row, mut column) = self.area.cursor();
        // The end of a line is a stop on the way to the next word.
        if to_row > row && self.cursor < lines.line(row).end {
            (to_row, column) = (row, usize::MAX);
        }
        let line = &self.area.lines()[to_row];
        let offset = line
            .char_indices()
            .nth(column)
            .map_or(line.len(), |(offset, _)| offset);
        let mut glyphs = GraphemeCursor::new(offset, line.len(), true);
        let boundary = match glyphs.is_boundary(line, 0) {
            Ok(false) if matches!(step, Step::Left | Step::WordLeft) => {
                glyphs.prev_boundary(line, 0)
            }
            Ok(false) => glyphs.next_boundary(line, 0),
            _ => Ok(None),
        };
        lines.start(to_row) + boundary.ok().flatten().unwrap_or(offset)
    }

    #[cfg(test)]
    pub fn text(&self) -> String {
        self.area.lines().join("\n")
    }
}
