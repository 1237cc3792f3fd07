//! The keys that change the view.

use crate::document::{Document, Shift, Stroke};
use crate::records::Direction;
use crate::tui::action::Action;
use crate::tui::buffer::{Buffer, Step};
use crate::tui::editor::Editor;
use crate::tui::work::Task;

/// The most indentation that a new line is given.
const LONGEST_INDENT: usize = 1000;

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
        if self.refuses_edit(&text) {
            return;
        }
        (self.is_typing, self.shows_matches) = (true, false);
        self.typed_line = Some(self.document.view_text().line_at(selection.start));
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
            match self.refuses_edit("") {
                true => self.buffer.anchor = self.buffer.cursor,
                false => self.replace_selection("", Stroke::Erasing),
            }
        } else {
            self.replace_selection("", Stroke::Other);
        }
    }

    /// Whether putting `text` in the place of the selection would change guarded text. It says so.
    fn refuses_edit(&mut self, text: &str) -> bool {
        let refuses = self.is_guarding && self.document.is_guarded(&self.buffer.selection(), text);
        if refuses {
            let [next, unlock] = [Action::Tab, Action::Guard].map(|action| self.key_for(action));
            self.warn(format!(
                "The source text is locked. {next} goes to the translation, and {unlock} unlocks."
            ));
        }
        refuses
    }

    fn refuses_paste(&mut self) -> bool {
        let goes_above = self.buffer.selection().is_empty() && self.document.pastes_whole_line();
        self.document.has_guarded_fields() && !goes_above && {
            let text = self.document.clipboard().to_owned();
            self.refuses_edit(&text)
        }
    }

    /// In free text, the new line is indented as far as the cursor's.
    fn break_line(&mut self) {
        let (view, selection) = (self.document.view_text(), self.buffer.selection());
        if !self.document.lens().conventions.is_free_text {
            return self.type_text("\n");
        }
        let line = view.line_around(selection.start);
        let before = view.line_head(
            view.line_at(line.start),
            LONGEST_INDENT.min(selection.start - line.start),
        );
        let indent = &before[..before.len() - before.trim_start_matches([' ', '\t']).len()];
        let text = format!("\n{indent}");
        // A line that is left with nothing but its indentation is left empty.
        if !indent.is_empty() && line.start + indent.len() == selection.start {
            self.select(line.start, selection.end);
        }
        self.type_text(&text);
    }

    pub(super) fn shift_sections(&mut self, shift: Shift) {
        let (lines, Buffer { anchor, cursor }) = (self.selected_lines(), &self.buffer);
        let ends = [*anchor, *cursor];
        self.run(
            Task::Editing,
            self.document.view_text().len(),
            move |document| document.shift_sections(lines, shift),
            move |editor, shifted| match shifted {
                Ok(splices) => {
                    let [anchor, cursor] = ends.map(|offset| splices.map(offset));
                    editor.edited(cursor);
                    editor.select(anchor, cursor);
                }
                Err(reason) => editor.warn(format!("Not changed: {reason}.")),
            },
        );
    }

    pub(super) fn edit(&mut self, action: Action) {
        let selection = self.buffer.selection();
        match action {
            Action::NewLine if self.is_inside_row() => self.go_to_cell_below(),
            Action::NewLine => self.break_line(),
            Action::TypeTab => self.type_text("\t"),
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
            Action::Cut if !selection.is_empty() && self.refuses_edit("") => {}
            Action::Paste if self.refuses_paste() => {}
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
        let library = self.library.clone();
        let step = move |document: &mut Document| {
            let may_need_refit = document.borders_on_other_lens();
            let cursor = step(document)?;
            if may_need_refit {
                document.refit_lens(&library);
            }
            Some(cursor)
        };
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
