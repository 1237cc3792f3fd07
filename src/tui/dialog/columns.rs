//! Picking a table's columns from a list, and naming a new one.

use ratatui::style::Style;

use super::prompt::Prompt;
use super::{Dialog, Hint, Next, hints, is_dismissal, letter};
use crate::document::Document;
use crate::tui::action::Action;
use crate::tui::draw::Canvas;
use crate::tui::editor::Editor;
use crate::tui::glyphs::width;
use crate::tui::keymap::Input;
use crate::tui::work::Task;

const NARROWEST: usize = 36;
const PAGE: usize = 10;

#[derive(Clone, PartialEq, Eq)]
struct Column {
    label: String,
    /// What the `columns` parameter knows it by.
    argument: String,
    is_shown: bool,
}

#[derive(Default)]
struct Checklist {
    /// Those of the lens when none are picked.
    usual: Vec<Column>,
    columns: Vec<Column>,
    chosen: usize,
}

fn has_header(editor: &mut Editor) -> bool {
    let has_header = editor.document.lens().has_header();
    if !has_header {
        editor.tell("This view is no table with a header.");
    }
    has_header
}

pub(in crate::tui) fn add_column(editor: &mut Editor) {
    if has_header(editor) {
        editor.open(Prompt::new(
            "Name of the new column:",
            "",
            |editor, name| {
                if name.trim().is_empty() || name.contains('\t') {
                    return Err("Expected a name, with no tab in it.".to_owned());
                }
                editor.add_column(name.trim().to_owned());
                Ok(())
            },
        ));
    }
}

pub(in crate::tui) fn pick_columns(editor: &mut Editor) {
    if !has_header(editor) {
        return;
    }
    let library = editor.library.clone();
    let read = move |document: &mut Document| document.full_header(&library);
    editor.open(Checklist::default());
    editor.run(
        Task::TryingLenses,
        editor.document.size(),
        read,
        |editor, header| {
            editor.resume(|list: &mut Checklist, editor| match header {
                Ok(header) => {
                    *list =
                        Checklist::new(&header, editor.document.lens().choice.argument("columns"));
                    Next::Stay
                }
                Err(reason) => {
                    editor.warn(reason);
                    Next::Close
                }
            })
        },
    );
}

impl Checklist {
    /// Lists the `picked` columns in their order, and then the others.
    fn new(header: &[String], picked: Option<&str>) -> Self {
        let column = |(name, number): (&String, usize)| {
            let name = name.trim();
            let is_unique = header.iter().filter(|other| other.trim() == name).count() == 1;
            let can_be_named = is_unique && !name.is_empty() && !name.contains([',', '\\']);
            Column {
                label: if name.is_empty() {
                    format!("(column {number})")
                } else {
                    name.to_owned()
                },
                argument: if can_be_named {
                    name.to_owned()
                } else {
                    number.to_string()
                },
                is_shown: true,
            }
        };
        let usual: Vec<Column> = header.iter().zip(1..).map(column).collect();
        let named = |name: &str| {
            let numbered = || usual.get(name.parse::<usize>().ok()?.checked_sub(1)?);
            let known = usual
                .iter()
                .find(|column| column.label == name)
                .or_else(numbered);
            known.cloned().unwrap_or_else(|| Column {
                label: name.to_owned(),
                argument: name.to_owned(),
                is_shown: true,
            })
        };
        let mut columns: Vec<Column> = match picked.filter(|names| !names.is_empty()) {
            Some(names) => names.split(',').map(str::trim).map(named).collect(),
            None => usual.clone(),
        };
        let others: Vec<&Column> = usual
            .iter()
            .filter(|column| !columns.contains(column))
            .collect();
        columns.extend(others.into_iter().map(|column| Column {
            is_shown: false,
            ..column.clone()
        }));
        Self {
            usual,
            columns,
            chosen: 0,
        }
    }

    fn accept(&self, editor: &mut Editor) -> Next {
        let shown = self.columns.iter().filter(|column| column.is_shown);
        let names: Vec<&str> = shown
            .clone()
            .map(|column| column.argument.as_str())
            .collect();
        if names.is_empty() {
            editor.warn("Pick at least one column.");
            return Next::Stay;
        }
        let names = (!shown.eq(&self.usual)).then(|| names.join(","));
        let choice = editor
            .document
            .lens()
            .choice
            .with_argument("columns", names.as_deref());
        editor.use_lens(choice, |_| {});
        Next::Close
    }
}

impl Dialog for Checklist {
    fn update(&mut self, editor: &mut Editor, input: &Input) -> Next {
        let (Some(last), chosen) = (self.columns.len().checked_sub(1), self.chosen) else {
            return Next::Close;
        };
        let (above, below) = (chosen.saturating_sub(1), (chosen + 1).min(last));
        match (input, letter(input)) {
            _ if is_dismissal(input) => return Next::Close,
            (Input::Action(Action::NewLine), _) => return self.accept(editor),
            (_, Some(' ')) => self.columns[chosen].is_shown ^= true,
            (_, Some('a')) => {
                let shows = !self.columns.iter().all(|column| column.is_shown);
                self.columns
                    .iter_mut()
                    .for_each(|column| column.is_shown = shows);
            }
            (Input::Action(action), _) => {
                self.chosen = match action {
                    Action::Up | Action::MoveUp | Action::PreviousCell => above,
                    Action::Down | Action::MoveDown | Action::Tab => below,
                    Action::PageUp => chosen.saturating_sub(PAGE),
                    Action::PageDown => (chosen + PAGE).min(last),
                    Action::LineStart => 0,
                    Action::LineEnd => last,
                    _ => chosen,
                };
                if matches!(action, Action::MoveUp | Action::MoveDown) {
                    self.columns.swap(chosen, self.chosen);
                }
            }
            _ => {}
        }
        Next::Stay
    }

    fn draw(&self, editor: &Editor, canvas: &mut Canvas) {
        let widest = self
            .columns
            .iter()
            .map(|column| width(&column.label) + 6)
            .max();
        let inside = canvas.window(
            editor.areas.panes,
            "Columns to show",
            widest.unwrap_or(0).max(NARROWEST),
            self.columns.len(),
        );
        let first = (self.chosen + 1).saturating_sub(inside.height.into());
        for ((number, column), row) in self
            .columns
            .iter()
            .enumerate()
            .skip(first)
            .zip(inside.rows())
        {
            let style = if number == self.chosen {
                canvas.theme.chosen
            } else {
                Style::new()
            };
            let mark = if column.is_shown { 'x' } else { ' ' };
            canvas.fill(row, " ", style);
            canvas.text(row, &format!(" [{mark}] {}", column.label), style);
        }
    }

    fn hints(&self, editor: &Editor) -> Vec<Hint> {
        let actions = [(Action::NewLine, "Accept"), (Action::MoveUp, "Move up")];
        let others = hints(editor, &[('a', "All or none")], &actions, "Cancel");
        [("Space".to_owned(), "Show or hide")]
            .into_iter()
            .chain(others)
            .collect()
    }

    fn outlives_merge(&self) -> bool {
        false
    }
}
