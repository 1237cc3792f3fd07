//! Making a new lens by typing the first records as they should look.

use std::convert::Infallible;

use ratatui::layout::Rect;

use super::picker::draw_view;
use super::{Dialog, Hint, Next, hints, is_dismissal};
use crate::document::Document;
use crate::lang::Program;
use crate::library::{LensChoice, Library};
use crate::synth::{Learned, NotLearned};
use crate::tui::action::Action;
use crate::tui::areas::split_rows;
use crate::tui::draw::Canvas;
use crate::tui::editor::Editor;
use crate::tui::field::Field;
use crate::tui::keymap::Input;
use crate::tui::work::{SLOW, Task};

const WIDEST: usize = 120;

struct Example {
    field: Field,
    /// The program for what is typed, once it has been found.
    program: Option<String>,
    /// What that shows and the notes on it, or why there is none.
    outcome: Option<Result<String, String>>,
}

pub(super) fn new_lens(editor: &mut Editor) {
    editor.open(Example {
        field: Field::lines(""),
        program: None,
        outcome: None,
    });
}

/// The lens for an example, and the start of its view.
fn learn(document: &Document, example: &str) -> Result<(Learned, String), String> {
    let learned = Library::learn(document.path(), &document.preview().text().whole(), example);
    let learned = learned.map_err(|failure| match failure {
        NotLearned::Failed { cause, .. } | NotLearned::Shortage(cause) => format!("No lens was found: {cause}"),
        NotLearned::Cancelled => "Cancelled.".to_owned(),
        NotLearned::Question(question) => format!(
            "Add how line {} should look, or `{}` if it is no record. The lines between are not needed.\n{}\n{}",
            question.line,
            question.hiding_answer(),
            question.text,
            question.reasons().join("\n")
        ),
    })?;
    let lens = Program::from_source("new.boom", &learned.program)
        .and_then(|program| program.lens(None))
        .map_err(|error| error.to_string())?;
    let view = document
        .glimpse(&crate::library::AnyLens::Strings(lens))
        .map_err(|error| error.to_string())?;
    Ok((learned, view))
}

impl Example {
    fn search(&self, editor: &mut Editor) {
        let example = self.field.text().trim_end_matches('\n').to_owned() + "\n";
        let search = move |document: &mut Document| learn(document, &example);
        editor.run(Task::Learning, SLOW, search, |editor, found| {
            editor.resume(|dialog: &mut Self, editor| {
                dialog.outcome = Some(found.map(|(Learned { program, notes }, view)| {
                    dialog.program = Some(program);
                    if !notes.is_empty() {
                        editor.tell(notes.join("\n"));
                    }
                    view
                }));
                Next::Stay
            })
        });
    }

    fn keep(program: &str, editor: &mut Editor) -> Result<(), String> {
        let name = (editor.library.add(program))
            .map_err(|error| format!("The lens could not be saved: {error}"))?;
        let lens = (editor.library.load(&LensChoice::named(&name), ""))
            .map_err(|error| error.to_string())?;
        let file = lens
            .files
            .first()
            .map_or(name, |path| path.to_string_lossy().into_owned());
        editor.switch_lens(
            |_| Ok::<_, Infallible>(lens),
            move |editor, Ok(switched)| match switched {
                Ok(()) => editor.tell(format!("The new lens is in {file}.")),
                Err(error) => editor.warn(format!(
                    "The lens is in {file}, but cannot be used now: {error}"
                )),
            },
        );
        Ok(())
    }
}

impl Dialog for Example {
    fn update(&mut self, editor: &mut Editor, input: &Input) -> Next {
        match (input, &self.program) {
            _ if is_dismissal(input) => return Next::Close,
            (Input::Action(Action::Save), None) => self.search(editor),
            (Input::Action(Action::Save), Some(program)) => match Self::keep(program, editor) {
                Ok(()) => return Next::Close,
                Err(reason) => self.outcome = Some(Err(reason)),
            },
            _ if self.field.update(input, editor.document.clipboard()) => self.program = None,
            _ => {}
        }
        Next::Stay
    }

    fn draw(&self, editor: &Editor, canvas: &mut Canvas) {
        let inside = canvas.window(
            editor.areas.panes,
            "New lens from an example",
            WIDEST,
            usize::from(u16::MAX),
        );
        let mut rest = inside;
        let mut section = |canvas: &mut Canvas, heading: &str, rows: u16| -> Rect {
            let (title, body);
            (title, rest) = split_rows(rest, 1);
            (body, rest) = split_rows(rest, rows);
            canvas.text(title, heading, canvas.theme.hint_key);
            body
        };
        let (preview, third) = (
            editor.document.preview().text(),
            (inside.height / 3).max(2) - 1,
        );
        for (line, row) in
            (0..preview.line_count()).zip(section(canvas, "The file begins", third).rows())
        {
            canvas.text(
                row,
                &preview.line_head(line, 4 * usize::from(row.width)),
                canvas.theme.text,
            );
        }
        let typing = section(
            canvas,
            "Type its first two or three records as you want to see them",
            third.saturating_sub(1).max(1),
        );
        if let Some(outcome) = &self.outcome {
            let area = section(
                canvas,
                if outcome.is_ok() {
                    "The view would be"
                } else {
                    ""
                },
                u16::MAX,
            );
            draw_view(editor, canvas, area, outcome);
        }
        self.field.draw(canvas, typing);
    }

    fn hints(&self, editor: &Editor) -> Vec<Hint> {
        hints(
            editor,
            &[],
            &[(
                Action::Save,
                if self.program.is_some() {
                    "Keep this lens and use it"
                } else {
                    "Find the lens"
                },
            )],
            "Cancel",
        )
    }
}
