//! The view's lines, cursor and selection, on top of `tui-textarea`.
//!
//! Edits are made in the document, which knows what each does to the records, and are then
//! followed here. All offsets are bytes of the document's view.

use std::ops::Range;

use tui_textarea::{CursorMove, TextArea};
use unicode_segmentation::GraphemeCursor;

use crate::document::{Document, Untouched};
use crate::text::Lines;

/// Of a longer view, the text area holds this many lines around the cursor. Its own rows end at
/// 65,535, and a copy of a million lines would take longer to make than the view.
const WINDOW: usize = if cfg!(test) { 8 } else { 20_000 };
/// The same, once the view is known to be longer.
const SMALL_WINDOW: usize = if cfg!(test) { 4 } else { 400 };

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
    /// The line of the view that is the text area's first, and how many lines the view has.
    first: usize,
    line_count: usize,
    pub cursor: usize,
    /// The other end of the selection.
    pub anchor: usize,
}

impl Buffer {
    pub fn new(document: &Document) -> Self {
        let mut buffer = Self {
            area: TextArea::default(),
            first: 0,
            line_count: 0,
            cursor: 0,
            anchor: 0,
        };
        buffer.load(document, 0);
        buffer
    }

    fn load(&mut self, document: &Document, line: usize) {
        let lines = document.view_text();
        self.line_count = lines.count();
        let length = if self.line_count <= WINDOW {
            self.line_count
        } else {
            SMALL_WINDOW
        };
        self.first = line
            .saturating_sub(length / 2)
            .min(self.line_count - length);
        self.area = TextArea::new(
            (self.first..self.first + length)
                .map(|line| lines.line(line).1.to_owned())
                .collect(),
        );
        self.area.set_max_histories(0);
    }

    /// Whether the text area has these lines.
    fn holds(&self, lines: Range<usize>) -> bool {
        self.first <= lines.start
            && lines.end.min(self.line_count) <= self.first + self.area.lines().len()
    }

    pub fn selection(&self) -> Range<usize> {
        self.cursor.min(self.anchor)..self.cursor.max(self.anchor)
    }

    /// Takes over the document's edits, and selects from `anchor` to `cursor`.
    pub fn follow(&mut self, document: &mut Document, anchor: usize, cursor: usize) {
        if let Some(untouched) = document.take_untouched() {
            self.replace_lines(document, untouched);
        }
        let within = |offset| document.view_text().floor_char_boundary(offset);
        (self.anchor, self.cursor) = (within(anchor), within(cursor));
    }

    fn replace_lines(&mut self, document: &Document, Untouched { above, below }: Untouched) {
        let lines = document.view_text();
        let (old_end, new_end) = (self.line_count - below, lines.count() - below);
        if !self.holds(above..old_end) || self.area.lines().len() + new_end - old_end > WINDOW {
            return self.load(document, above);
        }
        self.line_count = lines.count();
        self.go_to_row(above);
        self.area.start_selection();
        self.go_to_row(old_end - 1);
        self.area.move_cursor(CursorMove::End);
        // The text area takes one carriage return off the end of each line.
        let text = lines.slice(lines.line_start(above)..lines.line_range(new_end - 1).end);
        self.area.insert_str(text.replace('\n', "\r\n") + "\r");
        self.area.cancel_selection();
    }

    fn go_to_row(&mut self, line: usize) {
        self.area
            .move_cursor(CursorMove::Jump((line - self.first) as u16, 0));
    }

    /// Where a step from the cursor leads. It never ends inside a glyph.
    pub fn target(&mut self, document: &Document, step: Step) -> usize {
        let lines = document.view_text();
        let row = lines.line_at(self.cursor);
        if !self.holds(row.saturating_sub(1)..row + 2) {
            self.load(document, row);
        }
        self.go_to_row(row);
        self.area.move_cursor(CursorMove::End);
        lines
            .slice(self.cursor..lines.line_range(row).end)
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
        let (mut to_row, mut column) = (self.first + self.area.cursor().0, self.area.cursor().1);
        // The end of a line is a stop on the way to the next word.
        if to_row > row && self.cursor < lines.line_range(row).end {
            (to_row, column) = (row, usize::MAX);
        }
        let line = &self.area.lines()[to_row - self.first];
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
        lines.line_start(to_row) + boundary.ok().flatten().unwrap_or(offset)
    }

    #[cfg(test)]
    pub fn is_in_step(&self, document: &Document) -> bool {
        let lines = document.view_text();
        self.line_count == lines.count()
            && self
                .area
                .lines()
                .iter()
                .zip(self.first..)
                .all(|(line, number)| line == lines.line(number).1)
    }
}
