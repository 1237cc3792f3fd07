//! Moving the cursor, and scrolling the other pane by keys.

use crate::document::{Cell, cells_of, whole_lines};
use crate::tui::action::Action;
use crate::tui::buffer::Step;
use crate::tui::editor::{Editor, Goal, Pane, Place};
use crate::tui::glyphs::{Glyphs, PLAIN_TABS, Tabs, width};
use crate::tui::scroll::{Row, Rows};

/// How many columns one key or one notch of a wheel scrolls sideways.
pub(super) const SIDEWAYS: isize = 8;

impl Editor {
    pub(super) fn move_cursor(&mut self, motion: Action, is_selecting: bool) {
        if self.has_moved
            && (self.settings.layout.wrap || matches!(motion, Action::PageUp | Action::PageDown))
        {
            self.lay_out();
        }
        let (selection, page) = (
            self.buffer.selection(),
            self.areas.view.body.height.max(2) as isize - 1,
        );
        let leaves_selection = !is_selecting && !selection.is_empty();
        let step = |step| (self.buffer.target(self.document.view_text(), step), None);
        let (cursor, goal) = match motion {
            Action::Left if leaves_selection => (selection.start, None),
            Action::Right if leaves_selection => (selection.end, None),
            Action::Left => step(Step::Left),
            Action::Right => step(Step::Right),
            Action::WordLeft => step(Step::WordLeft),
            Action::WordRight => step(Step::WordRight),
            Action::LineStart => step(Step::LineStart),
            Action::LineEnd => step(Step::LineEnd),
            Action::Up => self.rows_away(-1),
            Action::Down => self.rows_away(1),
            Action::PageUp | Action::PageDown => {
                let distance = if motion == Action::PageUp {
                    -page
                } else {
                    page
                };
                self.scroll(Pane::View, distance);
                self.rows_away(distance)
            }
            Action::Top => (0, None),
            _ => (usize::MAX, None),
        };
        let goes_back = matches!(motion, Action::Left | Action::WordLeft);
        let cursor = goes_back
            .then(|| self.document.in_sight_up_to(cursor))
            .flatten()
            .unwrap_or(cursor);
        self.select(
            if is_selecting {
                self.buffer.anchor
            } else {
                cursor
            },
            cursor,
        );
        (self.goal, self.is_filling_cells) = (goal, false);
    }

    fn rows_away(&self, distance: isize) -> (usize, Option<Goal>) {
        let (sheet, cursor) = (self.view_sheet().0, self.buffer.cursor);
        let (row, column) = sheet.place_of(cursor);
        let goal = self.goal.unwrap_or_else(|| match sheet.tabs {
            // The columns of a table change their widths as the cursor moves.
            Tabs::Table { clips: true, .. } => {
                let cell = Cell::at(sheet.lines, cursor);
                Goal {
                    cell: Some(cell.column),
                    column: width(&sheet.lines.slice(cell.bytes.start..cursor)),
                }
            }
            _ => Goal { cell: None, column },
        });
        let cursor = match (sheet.moved(row, distance), goal.cell) {
            (target, Some(cell)) if target != row && sheet.height(target.item) == 1 => {
                match cells_of(sheet.lines, target.item).get(cell) {
                    Some(cell) => {
                        let text = sheet.lines.slice(cell.clone());
                        cell.start
                            + Glyphs::new(&text, &PLAIN_TABS)
                                .advance(usize::MAX, goal.column)
                                .offset
                    }
                    None => sheet.lines.line_range(target.item).end,
                }
            }
            (target, _) if target != row => sheet.offset_at(target, goal.column),
            _ if distance < 0 => 0,
            _ => sheet.lines.len(),
        };
        (cursor, Some(goal))
    }

    pub(super) fn scroll_sideways(&mut self, pane: Pane, distance: isize) {
        if !self.settings.layout.wrap || (pane == Pane::File && self.shows_diff) {
            let port = self.viewport(pane);
            port.left = port.left.saturating_add_signed(distance);
        }
    }

    pub(super) fn scroll_file(&mut self, motion: Action) {
        self.lay_out();
        let page = self.areas.file.body.height.max(2) as isize - 1;
        match motion {
            Action::Up => self.scroll(Pane::File, -1),
            Action::Down => self.scroll(Pane::File, 1),
            Action::PageUp => self.scroll(Pane::File, -page),
            Action::PageDown => self.scroll(Pane::File, page),
            Action::Left | Action::WordLeft => self.scroll_sideways(Pane::File, -SIDEWAYS),
            Action::Right | Action::WordRight => self.scroll_sideways(Pane::File, SIDEWAYS),
            Action::Top | Action::LineStart => *self.viewport(Pane::File) = Default::default(),
            _ => {
                self.viewport(Pane::File).top = Row {
                    item: usize::MAX,
                    within: usize::MAX,
                }
            }
        }
    }

    pub(super) fn go_to_problem(&mut self) {
        let mut starts = self
            .document
            .preview()
            .problems
            .iter()
            .map(|problem| problem.range.start);
        match starts
            .clone()
            .find(|&start| start > self.buffer.cursor)
            .or(starts.next())
        {
            Some(start) => {
                self.focus = Pane::View;
                self.go_to(start);
            }
            None if !self.document.conflicts().is_empty() => self.show_conflicts(),
            None => self.go_to_extra_cells(),
        }
    }

    /// Goes to a line of the file. One that the view does not show is pointed out in the preview.
    pub fn go_to_place(&mut self, Place { line, column }: Place) {
        let preview = self.document.preview();
        let text = preview.text();
        let line = line.min(whole_lines(text)).saturating_sub(1);
        let bytes = text.line_range(line);
        let within = column.map(|column| {
            let own = text.line(line);
            own.char_indices()
                .nth(column.saturating_sub(1))
                .map_or(own.len(), |found| found.0)
        });
        match (self.document.start_in_view(bytes.clone()), within) {
            (None, _) if preview.is_hidden(bytes.clone()) => self.point_out(bytes),
            (Some(start), None) => self.go_to(start),
            (_, within) => self.go_to(preview.view_offset(bytes.start + within.unwrap_or(0))),
        }
    }
}
