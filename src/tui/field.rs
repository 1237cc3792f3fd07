//! The text that is typed into a prompt or a dialog.

use ratatui::layout::Rect;
use tui_textarea::{CursorMove, TextArea};

use super::action::Action;
use super::draw::Canvas;
use super::glyphs::width;
use super::keymap::Input;

pub(super) struct Field {
    area: TextArea<'static>,
    has_lines: bool,
}

impl Field {
    pub fn line(text: &str) -> Self {
        Self {
            has_lines: false,
            ..Self::lines(text)
        }
    }

    /// A field that takes line breaks too.
    pub fn lines(text: &str) -> Self {
        let mut area = TextArea::new(text.split('\n').map(str::to_owned).collect());
        area.move_cursor(CursorMove::Bottom);
        area.move_cursor(CursorMove::End);
        Self {
            area,
            has_lines: true,
        }
    }

    pub fn text(&self) -> String {
        self.area.lines().join("\n")
    }

    /// The cursor's line from 1, and how many there are.
    pub fn line_and_count(&self) -> (usize, usize) {
        (self.area.cursor().0 + 1, self.area.lines().len())
    }

    /// Returns whether the text changed.
    pub fn update(&mut self, input: &Input, clipboard: &str) -> bool {
        let (area, has_lines) = (&mut self.area, self.has_lines);
        let fitting = |text: &str| {
            if has_lines {
                text
            } else {
                text.lines().next().unwrap_or("")
            }
            .to_owned()
        };
        let motion = match input {
            Input::Typed(c) => return area.insert_str(c.to_string()),
            Input::Pasted(text) => return area.insert_str(fitting(text)),
            Input::Action(action) | Input::Selecting(action) => match action {
                Action::Paste => return area.insert_str(fitting(clipboard)),
                Action::Tab | Action::TypeTab => return area.insert_str("\t"),
                Action::NewLine if has_lines => return area.insert_str("\n"),
                Action::EraseLeft => return area.delete_char(),
                Action::EraseRight => return area.delete_next_char(),
                Action::EraseWordLeft => return area.delete_word(),
                Action::EraseWordRight => return area.delete_next_word(),
                Action::Cut => return area.delete_line_by_end() | area.delete_line_by_head(),
                Action::Undo => return area.undo(),
                Action::Redo => return area.redo(),
                Action::Left => CursorMove::Back,
                Action::Right => CursorMove::Forward,
                Action::Up => CursorMove::Up,
                Action::Down => CursorMove::Down,
                Action::WordLeft => CursorMove::WordBack,
                Action::WordRight => CursorMove::WordForward,
                Action::LineStart => CursorMove::Head,
                Action::LineEnd => CursorMove::End,
                _ => return false,
            },
        };
        area.move_cursor(motion);
        false
    }

    /// Draws the text, scrolled so that the cursor is in `area`.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let ((row, characters), lines) = (self.area.cursor(), self.area.lines());
        let column = width(&lines[row].chars().take(characters).collect::<String>());
        let top = (row + 1).saturating_sub(area.height.into());
        let left = (column + 1).saturating_sub(area.width.into());
        for (line, area) in lines[top.min(row)..].iter().zip(area.rows()) {
            canvas.scrolled_text(area, line, left, canvas.theme.text);
        }
        canvas.cursor(area, column.saturating_sub(left), row.saturating_sub(top));
    }
}
