//! The filter, which narrows the view as it is typed.

use regex::Regex;

use super::prompt::draw_label;
use super::{Dialog, Hint, Next, hints, is_dismissal};
use crate::document::Document;
use crate::tui::action::Action;
use crate::tui::draw::Canvas;
use crate::tui::editor::{Editor, Pane};
use crate::tui::field::Field;
use crate::tui::keymap::Input;
use crate::tui::scroll::Row;
use crate::tui::search::Search;
use crate::tui::work::Task;

struct Filter {
    field: Field,
    /// Where the cursor was, which a letter too many must not lose.
    origin: usize,
}

/// Opens with the present filter, and applies that again.
pub(in crate::tui) fn filter(editor: &mut Editor) {
    let (present, origin) = (editor.document.filter().cloned(), editor.buffer.cursor);
    editor.focus = Pane::View;
    editor.open(Filter {
        field: Field::line(present.as_ref().map_or("", Regex::as_str)),
        origin,
    });
    if present.is_some() {
        editor.apply_filter(present, origin);
    }
}

impl Editor {
    /// Shows the records that `filter` matches, or else all, with the cursor as near to `cursor` as it can be.
    pub fn apply_filter(&mut self, filter: Option<Regex>, cursor: usize) {
        let size = filter
            .as_ref()
            .map_or(0, |_| self.document.view_text().len());
        let narrow = |document: &mut Document| document.narrow(filter);
        self.run(Task::Narrowing, size, narrow, move |editor, ()| {
            if editor.document.filter().is_some() {
                editor.view_port.top = Row::default();
            }
            editor.go_to(cursor);
        });
    }
}

impl Dialog for Filter {
    fn update(&mut self, editor: &mut Editor, input: &Input) -> Next {
        if is_dismissal(input) {
            editor.apply_filter(None, self.origin);
            return Next::Close;
        }
        if *input == Input::Action(Action::NewLine) {
            return Next::Close;
        }
        if self.field.update(input, editor.document.clipboard()) && !editor.has_letter_waiting() {
            let filter = Search::new(&self.field.text()).map(|search| search.regex);
            editor.apply_filter(filter, self.origin);
        }
        Next::Stay
    }

    fn draw(&self, editor: &Editor, canvas: &mut Canvas) {
        let rest = draw_label(editor, canvas, "Show only:");
        self.field.draw(canvas, rest);
    }

    fn hints(&self, editor: &Editor) -> Vec<Hint> {
        hints(editor, &[], &[(Action::NewLine, "Accept")], "Show all")
    }

    fn is_in_bar(&self) -> bool {
        true
    }
}
