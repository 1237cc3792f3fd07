//! The keys that change the view.

use crate::document::{Document, Stroke};
use crate::records::Direction;
use crate::tui::action::Action;
use crate::tui::buffer::Step;
use crate::tui::editor::Editor;
use crate::tui::work::Task;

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
        let (selection, text) = (self.buffer.selection(), text.to_owned());
        (self.is_typing, self.shows_matches) = (true, false);
        self.run(
            Task::Editing,
            selection.len() + text.len(),
            move |document| document.replace(selection, &text, stroke),
            Self::edited,
        );
    }

    fn erase(&mut self, step: Step) {
        if self.buffer.selection().is_empty() {
            self.buffer.anchor = self.buffer.target(self.document.view_text(), step);
            self.replace_selection("", Stroke::Erasing);
        } else {
            self.replace_selection("", Stroke::Other);
        }
    }

    pub(super) fn edit(&mut self, action: Action) {
        let selection = self.buffer.selection();
        match action {
            Action::NewLine => self.type_text("\n"),
            Action::Tab => self.type_text("\t"),
            Action::EraseLeft => self.erase(Step::Left),
            Action::EraseRight => self.erase(Step::Right),
            Action::EraseWordLeft => self.erase(Step::WordLeft),
            Action::EraseWordRight => self.erase(Step::WordRight),
            Action::MoveUp => self.move_record(Direction::Up),
            Action::MoveDown => self.move_record(Direction::Down),
            Action::Copy => {
                self.document.copy(selection);
                self.has_copied = true;
                self.tell("Copied.");
            }
            Action::Cut => self.run(
                Task::Editing,
                selection.len(),
                |document| document.cut(selection),
                |editor, cursor| {
                    editor.has_copied = true;
                    editor.edited(cursor);
                },
            ),
            Action::Paste if self.document.clipboard().is_empty() => self.tell(
                "Nothing has been cut or copied here. Your terminal's paste key pastes from other programs.",
            ),
            Action::Paste => self.run(
                Task::Editing,
                selection.len() + self.document.clipboard().len(),
                |document| document.paste(selection),
                Self::edited,
            ),
            Action::NewRecord => {
                self.tell("Fill in the new record.");
                let cursor = self.document.insert_blank_record(self.buffer.cursor);
                self.edited(cursor);
            }
            Action::Undo => self.travel(Task::Undoing, self.document.undo_size(), Document::undo, "Nothing to undo."),
            Action::Redo => self.travel(Task::Redoing, self.document.redo_size(), Document::redo, "Nothing to redo."),
            _ => {}
        }
    }

    fn travel(
        &mut self,
        task: Task,
        size: usize,
        step: fn(&mut Document) -> Option<usize>,
        at_end: &'static str,
    ) {
        self.run(task, size, step, move |editor, cursor| match cursor {
            Some(cursor) => editor.edited(cursor),
            None => editor.tell(at_end),
        });
    }

    fn move_record(&mut self, direction: Direction) {
        let (selection, is_backwards) = (
            self.buffer.selection(),
            self.buffer.cursor < self.buffer.anchor,
        );
        self.run(
            Task::Editing,
            selection.len(),
            move |document| document.move_record(selection, direction),
            move |editor, moved| {
                let (anchor, cursor) =
                    match moved {
                        Some(moved) if is_backwards => (moved.end, moved.start),
                        Some(moved) => (moved.start, moved.end),
                        None => return editor.tell(
                            "It has no neighbour of its level there. Cut and paste to move it on.",
                        ),
                    };
                editor.edited(cursor);
                editor.select(anchor, cursor);
            },
        );
    }
}
