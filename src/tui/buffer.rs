//! The cursor and the selection. `tui-textarea` says where a step from the cursor leads.
//!
//! Edits are made in the document, which knows what each does to the records. All offsets are
//! bytes of the document's view.

use std::ops::Range;

use tui_textarea::{CursorMove, TextArea};
use unicode_segmentation::GraphemeCursor;

use crate::text::Rope;

/// How many bytes to each side of the cursor the text area is given, and so how far one step goes.
const REACH: usize = 1000;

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

#[derive(Default)]
pub(super) struct Buffer {
    pub cursor: usize,
    /// The other end of the selection.
    pub anchor: usize,
}

impl Buffer {
    pub fn selection(&self) -> Range<usize> {
        self.cursor.min(self.anchor)..self.cursor.max(self.anchor)
    }

    /// Where a step from the cursor leads. It never ends inside a glyph.
    pub fn target(&self, view: &Rope, step: Step) -> usize {
        let own_line = view.line_around(self.cursor);
        let motion = match step {
            Step::LineStart => return own_line.start,
            Step::LineEnd => return own_line.end,
            Step::Left => CursorMove::Back,
            Step::Right => CursorMove::Forward,
            Step::WordLeft => CursorMove::WordBack,
            Step::WordRight => CursorMove::WordForward,
        };
        let [start, end] = [self.cursor.saturating_sub(REACH), self.cursor + REACH]
            .map(|offset| view.floor_char_boundary(offset));
        let (near, above) = (view.slice(start..end), view.slice(start..self.cursor));
        let (row, column) = (
            above.matches('\n').count(),
            above.chars().rev().take_while(|&c| c != '\n').count(),
        );
        let mut area = TextArea::new(near.split('\n').map(str::to_owned).collect());
        area.move_cursor(CursorMove::Jump(row as u16, column as u16));
        area.move_cursor(motion);
        let (to_row, column) = area.cursor();
        // The end of a line is a stop on the way to the next word.
        if to_row > row && self.cursor < own_line.end {
            return own_line.end;
        }
        let line = &area.lines()[to_row];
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
        let line_start: usize = area.lines()[..to_row]
            .iter()
            .map(|line| line.len() + 1)
            .sum();
        start + line_start + boundary.ok().flatten().unwrap_or(offset)
    }
}
