//! Clicks, drags and the wheel.

use std::time::{Duration, Instant};

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};
use unicode_segmentation::UnicodeSegmentation;

use super::motion::SIDEWAYS;
use crate::tui::action::Action;
use crate::tui::diff::DiffRow;
use crate::tui::editor::{Drag, Editor, Pane};
use crate::tui::keymap::Input;
use crate::tui::scroll::{Row, Rows, Viewport};
use crate::tui::sheet::Sheet;

const WHEEL_ROWS: isize = 3;
const DOUBLE_CLICK: Duration = Duration::from_millis(400);

/// The offset under the pointer, which may be outside the area.
fn offset_under((sheet, area): (Sheet, Rect), port: Viewport, pointer: Position) -> usize {
    let row = sheet.moved(port.top, pointer.y as isize - area.y as isize);
    sheet.offset_at(
        row,
        (port.left + usize::from(pointer.x)).saturating_sub(area.x.into()),
    )
}

impl Editor {
    /// The same for the view, with its guides and its header.
    fn view_offset_under(&self, mut pointer: Position) -> usize {
        let ((sheet, area), mut port) = (self.view_sheet(), self.view_port);
        if self.has_sticky_header() && pointer.y == area.y && self.drag.is_none() {
            port.top = Row::default();
        }
        let row = sheet.moved(port.top, pointer.y as isize - area.y as isize);
        pointer.x = pointer.x.saturating_sub(self.indent(row.item));
        offset_under((sheet, area), port, pointer)
    }

    pub(super) fn mouse(
        &mut self,
        MouseEvent {
            kind,
            column,
            row,
            modifiers,
        }: MouseEvent,
    ) {
        if self.dialog.is_some() {
            return match kind {
                MouseEventKind::ScrollUp => self.take(&Input::Action(Action::Up)),
                MouseEventKind::ScrollDown => self.take(&Input::Action(Action::Down)),
                _ => {}
            };
        }
        self.lay_out();
        let pointer = Position::new(column, row);
        let pane = if self.areas.file.body.contains(pointer) {
            Pane::File
        } else {
            Pane::View
        };
        match (kind, self.drag) {
            (MouseEventKind::ScrollUp, _) => self.scroll(pane, -WHEEL_ROWS),
            (MouseEventKind::ScrollDown, _) => self.scroll(pane, WHEEL_ROWS),
            (MouseEventKind::ScrollLeft, _) => self.scroll_sideways(pane, -SIDEWAYS),
            (MouseEventKind::ScrollRight, _) => self.scroll_sideways(pane, SIDEWAYS),
            (MouseEventKind::Down(MouseButton::Left), _) => {
                self.press(pointer, modifiers.contains(KeyModifiers::SHIFT))
            }
            (MouseEventKind::Drag(_), Some(Drag::Selecting)) => {
                self.select(self.buffer.anchor, self.view_offset_under(pointer));
            }
            (MouseEventKind::Drag(_), Some(Drag::Resizing)) => {
                let Rect { width, height, .. } = self.areas.panes;
                let (place, length) = if self.areas.is_stacked {
                    (row, height)
                } else {
                    (column, width)
                };
                self.resize(
                    (u32::from(place) * 300 / u32::from(self.areas.thirds))
                        .div_ceil(length.max(1).into())
                        .min(100) as u16,
                );
            }
            (MouseEventKind::Up(_), _) => self.drag = None,
            _ => {}
        }
    }

    fn press(&mut self, pointer: Position, extends: bool) {
        let earlier = self.last_click.replace((pointer, Instant::now()));
        let is_double =
            earlier.is_some_and(|(place, time)| place == pointer && time.elapsed() < DOUBLE_CLICK);
        if self.areas.divider.contains(pointer) {
            self.drag = Some(Drag::Resizing);
        } else if self.areas.view.body.contains(pointer) {
            (self.drag, self.is_filling_cells) = (None, false);
            let offset = self.view_offset_under(pointer);
            (self.focus, self.drag) = (Pane::View, Some(Drag::Selecting));
            if is_double {
                self.select_word(offset);
            } else {
                self.select(if extends { self.buffer.anchor } else { offset }, offset);
            }
        } else if self.areas.file.body.contains(pointer) {
            self.focus = Pane::View;
            self.press_in_file(pointer);
        }
    }

    fn select_word(&mut self, offset: usize) {
        let line = self.document.view_text().line_around(offset);
        let text = self.document.view_text().slice(line.clone());
        let words = text.split_word_bound_indices();
        let word = words
            .map(|(start, word)| line.start + start..line.start + start + word.len())
            .take_while(|word| word.start <= offset)
            .last();
        let word = word.unwrap_or(line);
        self.select(word.start, word.end);
    }

    fn press_in_file(&mut self, pointer: Position) {
        let preview = self.document.preview();
        let offset = if self.shows_diff {
            let diff = self.diff();
            match diff.row(diff.moved(
                self.diff_port.top,
                (pointer.y - self.areas.file.body.y) as isize,
            )) {
                DiffRow::Changed { change, .. } => return self.pick_change(change),
                DiffRow::Same { new, .. } => preview.text().line_start(new),
                DiffRow::Fold(_) => return,
            }
        } else {
            offset_under(self.preview_sheet(), self.preview_port, pointer)
        };
        let ports = (self.preview_port, self.diff_port);
        self.go_to(self.document.preview().view_offset(offset));
        // What was clicked stays under the pointer.
        self.lay_out();
        (self.preview_port, self.diff_port) = ports;
    }
}
