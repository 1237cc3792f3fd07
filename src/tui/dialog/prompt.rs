//! Asking for one line of text, in the row above the status line.

use std::path::PathBuf;

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::{Dialog, Hint, Next, hints, is_dismissal};
use crate::records::Losses;
use crate::tui::action::Action;
use crate::tui::areas::split_rows;
use crate::tui::draw::Canvas;
use crate::tui::editor::Editor;
use crate::tui::field::Field;
use crate::tui::keymap::Input;
use crate::tui::update::AfterSave;

/// Takes the text, or says what is wrong with it.
type OnEnter = Box<dyn Fn(&mut Editor, &str) -> Result<(), String>>;

pub(super) struct Prompt {
    label: &'static str,
    field: Field,
    on_enter: OnEnter,
}

impl Prompt {
    pub fn new(
        label: &'static str,
        text: &str,
        on_enter: impl Fn(&mut Editor, &str) -> Result<(), String> + 'static,
    ) -> Self {
        Self {
            label,
            field: Field::line(text),
            on_enter: Box::new(on_enter),
        }
    }
}

/// Draws a label in the last row of the bar, and returns the rest of that row.
pub(super) fn draw_label(editor: &Editor, canvas: &mut Canvas, label: &str) -> Rect {
    let row = split_rows(editor.areas.bar, editor.areas.bar.height.saturating_sub(1)).1;
    canvas.fill(row, " ", Style::new());
    canvas.text(row, &format!(" {label} "), canvas.theme.hint_key)
}

pub(in crate::tui) fn go_to_line(editor: &mut Editor) {
    editor.open(Prompt::new("Go to line:", "", |editor, text| {
        let (line, column) = text.split_once(':').unwrap_or((text, "1"));
        let index = |number: &str| {
            number
                .trim()
                .parse::<usize>()
                .map(|number| number.saturating_sub(1))
        };
        let (Ok(line), Ok(column)) = (index(line), index(column)) else {
            return Err(
                "Expected a line such as 12, or a line and a column such as 12:5.".to_owned(),
            );
        };
        let lines = editor.document.view_text();
        let line = line.min(lines.line_count() - 1);
        let (start, text) = (lines.line_start(line), lines.line(line));
        let within = text.char_indices().nth(column);
        editor.go_to(start + within.map_or(text.len(), |(offset, _)| offset));
        Ok(())
    }));
}

pub(in crate::tui) fn add_comment(editor: &mut Editor) {
    let lens = editor.document.lens();
    if lens.conventions.comment_mark.is_none() {
        let (name, key) = (&lens.name, editor.key_for(Action::EditAsText));
        return editor.tell(format!(
            "The lens {name} knows of no comments. {key} edits the file as plain text."
        ));
    }
    let prompt = Prompt::new("Comment:", "", |editor, words| {
        if !words.trim().is_empty() {
            editor.add_comment(words.to_owned());
        }
        Ok(())
    });
    // Enter accepts, but a paste may bring several lines.
    editor.open(Prompt {
        field: Field::lines(""),
        ..prompt
    });
}

/// `tried` is a file that could not be saved to.
pub(in crate::tui) fn save_elsewhere(
    editor: &mut Editor,
    tried: Option<PathBuf>,
    after: AfterSave,
) {
    let suggestion = tried.unwrap_or_else(|| {
        let mut path = editor.document.path().to_owned();
        if !editor.document.has_vanished() {
            path.as_mut_os_string().push(".new");
        }
        path
    });
    let shown = suggestion.to_string_lossy().into_owned();
    editor.open(Prompt::new(
        "Save to a new file:",
        &shown.clone(),
        move |editor, text| {
            let home = directories::BaseDirs::new().zip(text.strip_prefix("~/"));
            let path = match home {
                _ if text.is_empty() => return Err("Expected the name of a file.".to_owned()),
                // The suggested name may hold bytes that cannot be shown.
                _ if text == shown => suggestion.clone(),
                Some((folders, rest)) => folders.home_dir().join(rest),
                None => PathBuf::from(text),
            };
            editor.save(Some(&path), Losses::default(), after);
            Ok(())
        },
    ));
}

impl Dialog for Prompt {
    fn update(&mut self, editor: &mut Editor, input: &Input) -> Next {
        if *input == Input::Action(Action::NewLine) {
            match (self.on_enter)(editor, &self.field.text()) {
                Ok(()) => return Next::Close,
                Err(reason) => editor.warn(reason),
            }
        }
        self.field.update(input, editor.document.clipboard());
        if is_dismissal(input) {
            Next::Close
        } else {
            Next::Stay
        }
    }

    fn draw(&self, editor: &Editor, canvas: &mut Canvas) {
        let label = match self.field.line_and_count() {
            (_, 1) => self.label.to_owned(),
            (line, count) => format!("{} (line {line} of {count})", self.label),
        };
        let rest = draw_label(editor, canvas, &label);
        self.field.draw(canvas, rest);
    }

    fn hints(&self, editor: &Editor) -> Vec<Hint> {
        hints(
            editor,
            &[],
            &[(Action::NewLine, "Accept"), (Action::Cut, "Clear")],
            "Cancel",
        )
    }

    fn is_in_bar(&self) -> bool {
        true
    }
}
