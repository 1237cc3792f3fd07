//! The keys that change the view.

use crate::document::{Direction, Stroke};
use crate::tui::action::Action;
use crate::tui::buffer::Step;
use crate::tui::editor::Editor;

impl Editor {
    pub(super) fn type_text(&mut self, text: &str) {
        self.replace_selection(text, Stroke::Typing);
    }

    /// What was cut here and comes back through the system's clipboard keeps its records.
    pub(super) fn paste_text(&mut self, text: &str) {
        if text == self.document.clipboard() {
            self.edit(Action::Paste);
        } else {
            self.replace_selection(text, Stroke::Other);
        }
    }

    fn replace_selection(&mut self, text: &str, stroke: Stroke) {
        let cursor = self.document.replace(self.buffer.selection(), text, stroke);
        (self.is_typing, self.shows_matches) = (true, false);
        self.edited(cursor);
    }

    fn erase(&mut self, step: Step) {
        if self.buffer.selection().is_empty() {
            self.buffer.anchor = self.buffer.target(&self.document, step);
            self.replace_selection("", Stroke::Erasing);
        } else {
            self.replace_selection("", Stroke::Other);
        }
    }

    pub(super) fn edit(&mut self, action: Action) {
        let selection = self.buffer.selection();
        let cursor = match action {
            Action::NewLine => return self.type_text("\n"),
            Action::Tab => return self.type_text("\t"),
            Action::EraseLeft => return self.erase(Step::Left),
            Action::EraseRight => return self.erase(Step::Right),
            Action::EraseWordLeft => return self.erase(Step::WordLeft),
            Action::EraseWordRight => return self.erase(Step::WordRight),
            Action::MoveUp => return self.move_record(Direction::Up),
            Action::MoveDown => return self.move_record(Direction::Down),
            Action::Copy => {
                self.copied = Some(self.document.copy(selection).to_owned());
                return self.tell("Copied.");
            }
            Action::Cut => {
                let cursor = self.document.cut(selection);
                self.copied = Some(self.document.clipboard().to_owned());
                Ok(cursor)
            }
            Action::Paste if self.document.clipboard().is_empty() => Err(
                "Nothing has been cut or copied here. Your terminal's paste key pastes from other programs.",
            ),
            Action::Paste => Ok(self.document.paste(selection)),
            Action::NewRecord => {
                self.tell("Fill in the new record.");
                Ok(self.document.insert_blank_record(self.buffer.cursor))
            }
            Action::Undo => self.document.undo().ok_or("Nothing to undo."),
            Action::Redo => self.document.redo().ok_or("Nothing to redo."),
            _ => return,
        };
        match cursor {
            Ok(cursor) => self.edited(cursor),
            Err(reason) => self.tell(reason),
        }
    }

    fn move_record(&mut self, direction: Direction) {
        let is_backwards = self.buffer.cursor < self.buffer.anchor;
        if let Some(moved) = self
            .document
            .move_record(self.buffer.selection(), direction)
        {
            let (anchor, cursor) = if is_backwards {
                (moved.end, moved.start)
            } else {
                (moved.start, moved.end)
            };
            self.edited(cursor);
            self.select(anchor, cursor);
        }
    }
}
