//! Choosing a lens and its parameters, with its view of the file in sight.

use std::convert::Infallible;

use ratatui::layout::Rect;

use super::menu::{Entry, Menu};
use super::{Dialog, Hint, Next, hints, is_dismissal};
use crate::document::Document;
use crate::library::{Fit, LensChoice, Listing, Loaded};
use crate::text::Rope;
use crate::tui::action::Action;
use crate::tui::areas::{cells, split_rows};
use crate::tui::draw::Canvas;
use crate::tui::editor::Editor;
use crate::tui::field::Field;
use crate::tui::keymap::Input;
use crate::tui::table::{Columns, is_tabular};
use crate::tui::work::{SLOW, Task};

const WIDEST: usize = 120;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Offer {
    Lens,
    NewLens,
}

struct Picker {
    menu: Menu<Offer>,
    /// The chosen lens's parameters and which is being typed, once the choice is made.
    parameters: Option<(Vec<(String, Field)>, usize)>,
    trial: Option<Trial>,
}

/// A lens that has been tried on the start of the file.
struct Trial {
    choice: LensChoice,
    lens: Option<Loaded>,
    view: Result<String, String>,
}

pub(in crate::tui) fn choose_lens(editor: &mut Editor) {
    let library = editor.library.clone();
    // Naming the lenses is quick. Trying each on the file is not.
    let names = library.list().unwrap_or_default();
    let untried = names.into_iter().map(|listing| Entry {
        name: listing.name,
        detail: listing.description,
        is_faint: true,
        group: Some("Trying each lens on this file…"),
        value: Offer::Lens,
    });
    editor.open(Picker::of(untried.collect()));
    let rank =
        move |document: &mut Document| library.rank(document.path(), &document.edited_text());
    editor.run(Task::TryingLenses, SLOW, rank, |editor, ranked| {
        editor.resume(|picker: &mut Picker, editor| match ranked {
            Ok(ranked) => {
                *picker = Picker::of(entries_of(ranked));
                picker.try_choice(editor);
                Next::Stay
            }
            Err(error) => {
                editor.warn(error.to_string());
                Next::Close
            }
        })
    });
}

fn entries_of(ranked: Vec<(Listing, Fit)>) -> Vec<Entry<Offer>> {
    const SUITING: &str = "For this file";
    let entry = |(listing, fit): (Listing, Fit)| Entry {
        group: Some(match fit {
            Fit::ByName | Fit::ByContent => SUITING,
            Fit::Opens if listing.is_for_any_text() => SUITING,
            Fit::Opens => "Meant for other files",
            Fit::Misreads | Fit::Misfits => "Cannot read this file",
        }),
        detail: match fit > Fit::Opens {
            true => format!("(cannot read it) {}", listing.description),
            false => listing.description,
        },
        name: listing.name,
        is_faint: fit > Fit::Opens,
        value: Offer::Lens,
    };
    let mut entries: Vec<_> = ranked.into_iter().map(entry).collect();
    let new_lens = Entry {
        name: "new".to_owned(),
        detail: "New lens from an example".to_owned(),
        is_faint: false,
        group: Some(SUITING),
        value: Offer::NewLens,
    };
    let suiting = entries
        .iter()
        .take_while(|entry| entry.group == Some(SUITING));
    entries.insert(suiting.count(), new_lens);
    entries
}

impl Picker {
    fn of(entries: Vec<Entry<Offer>>) -> Self {
        Self {
            menu: Menu::new(entries),
            parameters: None,
            trial: None,
        }
    }

    fn choice(&self, editor: &Editor) -> Option<LensChoice> {
        let typed = self.menu.filter.text();
        let name = if typed.contains(".boom") {
            typed
        } else {
            self.menu
                .chosen()
                .filter(|entry| entry.value == Offer::Lens)?
                .name
                .clone()
        };
        let present = &editor.document.lens().choice;
        let arguments = match &self.parameters {
            Some((fields, _)) => fields
                .iter()
                .map(|(name, field)| (name.clone(), field.text()))
                .filter(|(_, value)| !value.is_empty())
                .collect(),
            None if present.name == name => present.arguments.clone(),
            None => Vec::new(),
        };
        Some(LensChoice { name, arguments })
    }

    fn try_choice(&mut self, editor: &mut Editor) {
        let choice = self.choice(editor);
        if editor.has_letter_waiting()
            || choice.as_ref() == self.trial.as_ref().map(|trial| &trial.choice)
        {
            return;
        }
        let Some(choice) = choice else {
            self.trial = None;
            return;
        };
        let library = editor.library.clone();
        let trial = move |document: &mut Document| {
            let lens = library.load(&choice, &document.edited_text());
            let view = match &lens {
                Ok(lens) => (document.glimpse(&lens.lens))
                    .map_err(|error| format!("The file does not fit at {error}")),
                Err(error) => Err(error.to_string()),
            };
            Trial {
                choice,
                lens: lens.ok(),
                view,
            }
        };
        editor.run(
            Task::TryingLenses,
            editor.document.size(),
            trial,
            |editor, trial| {
                editor.resume(|picker: &mut Self, _| {
                    picker.trial = Some(trial);
                    Next::Stay
                })
            },
        );
    }

    /// Makes way for the view, and comes back if the lens cannot be used.
    fn switch_to(mut self, lens: Loaded, editor: &mut Editor) {
        editor.switch_lens(
            |_| Ok::<_, Infallible>(lens),
            |editor, Ok(switched)| {
                let Err(reason) =
                    switched.map_err(|error| format!("This lens cannot be used: {error}"))
                else {
                    return;
                };
                if let Some(trial) = &mut self.trial {
                    trial.view = Err(reason);
                }
                editor.open(self);
            },
        );
    }

    fn accept(&mut self, editor: &mut Editor) -> Next {
        let Some(Trial { choice, lens, .. }) = &mut self.trial else {
            if self.menu.chosen().is_some() {
                super::example::new_lens(editor);
            }
            return Next::Stay;
        };
        match (&mut self.parameters, lens) {
            (None, Some(lens)) if !lens.parameters.is_empty() => {
                let value = |name: &String| {
                    choice
                        .arguments
                        .iter()
                        .find(|argument| argument.0 == *name)
                        .map_or("", |argument| &argument.1)
                };
                self.parameters = Some((
                    lens.parameters
                        .iter()
                        .map(|name| (name.clone(), Field::line(value(name))))
                        .collect(),
                    0,
                ));
            }
            (Some((fields, current)), _) if *current + 1 < fields.len() => *current += 1,
            (_, Some(lens)) => {
                let lens = lens.clone();
                std::mem::replace(self, Self::of(Vec::new())).switch_to(lens, editor);
                return Next::Close;
            }
            (_, None) => {}
        }
        Next::Stay
    }
}

/// Draws the start of a view, or the reason why there is none.
pub(super) fn draw_view(
    editor: &Editor,
    canvas: &mut Canvas,
    area: Rect,
    view: &Result<String, String>,
) {
    match view {
        Ok(view) if view.is_empty() => {
            _ = canvas.text(area, "The view is empty.", canvas.theme.hint)
        }
        Ok(view) => {
            let lines = Rope::from(view.clone());
            let tabs = match is_tabular(&lines) {
                true => Columns::of(&lines, 0..0, area.width.into()).tabs(true),
                false => editor.file_tabs.clone(),
            };
            view.lines()
                .zip(area.rows())
                .for_each(|(line, row)| canvas.layered_text(row, line, &tabs, 0, &[]));
        }
        Err(reason) => _ = canvas.paragraph(area, reason, canvas.theme.problem),
    }
}

impl Dialog for Picker {
    fn update(&mut self, editor: &mut Editor, input: &Input) -> Next {
        match (&mut self.parameters, input) {
            (_, Input::Action(Action::NewLine)) => return self.accept(editor),
            (None, _) if is_dismissal(input) => return Next::Close,
            (None, _) => self.menu.update(input, editor.document.clipboard()),
            (Some(_), _) if is_dismissal(input) => self.parameters = None,
            (Some((fields, current)), Input::Action(Action::Down)) => {
                *current = (*current + 1) % fields.len()
            }
            (Some((fields, current)), Input::Action(Action::Up)) => {
                *current = (*current + fields.len() - 1) % fields.len()
            }
            (Some((fields, current)), _) => drop(
                fields[*current]
                    .1
                    .update(input, editor.document.clipboard()),
            ),
        }
        self.try_choice(editor);
        Next::Stay
    }

    fn draw(&self, editor: &Editor, canvas: &mut Canvas) {
        let inside = canvas.window(
            editor.areas.panes,
            "Choose a lens",
            WIDEST,
            usize::from(u16::MAX),
        );
        let wanted = self
            .parameters
            .as_ref()
            .map_or(self.menu.height(), |(fields, _)| fields.len() + 1);
        let (top, rest) = split_rows(inside, cells(wanted).min(inside.height.div_ceil(2)));
        let (rule, rest) = split_rows(rest, 1);
        canvas.fill(rule, "─", canvas.theme.border);
        if let Some(trial) = &self.trial {
            draw_view(editor, canvas, rest, &trial.view);
        }
        let Some((fields, current)) = &self.parameters else {
            return self.menu.draw(canvas, top);
        };
        let (heading, rows) = split_rows(top, 1);
        canvas.text(
            heading,
            self.menu.chosen().map_or("", |entry| &entry.detail),
            canvas.theme.hint,
        );
        for (number, ((name, field), row)) in fields.iter().zip(rows.rows()).enumerate() {
            let rest = canvas.text(row, &format!("{name}: "), canvas.theme.hint_key);
            if number == *current {
                field.draw(canvas, rest);
            } else {
                canvas.text(rest, &field.text(), canvas.theme.text);
            }
        }
    }

    fn hints(&self, editor: &Editor) -> Vec<Hint> {
        match self.parameters {
            Some(_) => hints(
                editor,
                &[],
                &[(Action::NewLine, "Accept (empty keeps the default)")],
                "Back",
            ),
            None => hints(
                editor,
                &[],
                &[(Action::NewLine, "Use this lens"), (Action::Down, "Next")],
                "Cancel",
            ),
        }
    }
}
