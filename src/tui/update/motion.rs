//! Moving the cursor, and scrolling the other pane by keys.

use crate::document::Document;
use crate::tui::action::Action;
use crate::tui::buffer::Step;
use crate::tui::dialog;
use crate::tui::editor::{Editor, Pane};
use crate::tui::scroll::{Row, Rows};
use crate::tui::work::Task;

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
        let (cursor, goal_column) = match motion {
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
        self.select(
            if is_selecting {
                self.buffer.anchor
            } else {
                cursor
            },
            cursor,
        );
        self.goal_column = goal_column;
    }

    fn rows_away(&self, distance: isize) -> (usize, Option<usize>) {
        let sheet = self.view_sheet().0;
        let (row, column) = sheet.place_of(self.buffer.cursor);
        let goal = self.goal_column.unwrap_or(column);
        let cursor = match sheet.moved(row, distance) {
            target if target != row => sheet.offset_at(target, goal),
            _ if distance < 0 => 0,
            _ => self.document.view_text().len(),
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
            None => self.tell("No problems: the view fits the lens."),
        }
    }

    /// Selects the match after the selection, or the one before it.
    pub fn find_again(&mut self, is_forwards: bool) {
        let (Some(search), selection) = (self.search.clone(), self.buffer.selection()) else {
            return dialog::find(self);
        };
        let find = move |document: &mut Document| {
            let view = &*document.view();
            if !is_forwards {
                return search.previous(view, selection.start);
            }
            let next = search.next(view, selection.end);
            next.filter(|found| *found != selection)
                .or_else(|| search.next(view, selection.end + 1))
        };
        self.shows_matches = true;
        let size = self.document.view_text().len();
        self.run(Task::Finding, size, find, |editor, found| match found {
            Some(found) => editor.select(found.start, found.end),
            None => editor.tell("No match."),
        });
    }
}
