//! Find, and replace match by match or all at once.

use super::prompt::{Prompt, draw_label};
use super::{Dialog, Hint, Next, hints, is_dismissal, letter};
use crate::document::Document;
use crate::tui::action::Action;
use crate::tui::draw::Canvas;
use crate::tui::editor::{Editor, Pane};
use crate::tui::field::Field;
use crate::tui::keymap::Input;
use crate::tui::replacements::{NotReplaced, Replacements};
use crate::tui::search::Search;
use crate::tui::update::{Found, first_match};
use crate::tui::work::Task;

struct Finding {
    field: Field,
    /// The selection's two ends when the search began.
    origin: (usize, usize),
    is_for_replacing: bool,
    has_match: bool,
}

pub(in crate::tui) fn find(editor: &mut Editor) {
    open(editor, false);
}

pub(in crate::tui) fn replace(editor: &mut Editor) {
    open(editor, true);
}

fn open(editor: &mut Editor, is_for_replacing: bool) {
    let origin = (editor.buffer.anchor, editor.buffer.cursor);
    editor.focus = Pane::View;
    editor.open(Finding {
        field: Field::line(""),
        origin,
        is_for_replacing,
        has_match: true,
    });
}

impl Finding {
    fn search_anew(&mut self, editor: &mut Editor) {
        let (anchor, cursor) = self.origin;
        (editor.search, editor.shows_matches) = (Search::new(&self.field.text()), true);
        let Some(search) = editor.search.clone() else {
            self.has_match = true;
            return editor.select(anchor, cursor);
        };
        if editor.has_letter_waiting() {
            return;
        }
        let (is_for_replacing, start) = (self.is_for_replacing, anchor.min(cursor));
        editor.run(
            Task::Finding,
            editor.document.size(),
            move |document| match is_for_replacing {
                true => search
                    .next(&document.view_in_sight(), start)
                    .map(Found::Shown),
                false => first_match(&search, document, start),
            },
            move |editor, found| {
                editor.resume(|finding: &mut Self, editor| {
                    finding.has_match = found.is_some();
                    match found {
                        Some(found) => editor.show_match(found),
                        None => editor.select(anchor, cursor),
                    }
                    Next::Stay
                })
            },
        );
    }
}

impl Dialog for Finding {
    fn update(&mut self, editor: &mut Editor, input: &Input) -> Next {
        match (input, editor.search.clone()) {
            _ if is_dismissal(input) => {
                editor.shows_matches = false;
                editor.select(self.origin.0, self.origin.1);
                return Next::Close;
            }
            (Input::Action(Action::NewLine), search) => {
                match search {
                    _ if !self.has_match => editor.tell("No match."),
                    Some(search) if self.is_for_replacing => ask_for_replacement(editor, search),
                    // With nothing typed, the last search goes on.
                    Some(_) if self.field.text().is_empty() => editor.find_again(true),
                    _ => {}
                }
                return Next::Close;
            }
            (&Input::Action(action @ (Action::ToggleSetting | Action::EditAsText)), _)
                if self.has_match =>
            {
                editor.perform(action);
                return Next::Close;
            }
            (Input::Action(Action::Down | Action::Find | Action::FindNext), Some(_)) => {
                editor.find_again(true)
            }
            (Input::Action(Action::Up | Action::FindPrevious), Some(_)) => editor.find_again(false),
            _ if self.field.update(input, editor.document.clipboard()) => self.search_anew(editor),
            _ => {}
        }
        Next::Stay
    }

    fn draw(&self, editor: &Editor, canvas: &mut Canvas) {
        let mut rest = draw_label(
            editor,
            canvas,
            if self.is_for_replacing {
                "Replace:"
            } else {
                "Find:"
            },
        );
        if !self.has_match {
            rest = canvas.text_at_right(rest, " no match ", canvas.theme.problem);
        }
        if editor
            .search
            .as_ref()
            .is_some_and(|search| search.is_literal)
        {
            rest = canvas.text_at_right(rest, " as plain text ", canvas.theme.hint);
        }
        self.field.draw(canvas, rest);
    }

    fn hints(&self, editor: &Editor) -> Vec<Hint> {
        hints(
            editor,
            &[],
            &[
                (Action::NewLine, "Accept"),
                (Action::Down, "Next"),
                (Action::Up, "Previous"),
            ],
            "Cancel",
        )
    }

    fn is_in_bar(&self) -> bool {
        true
    }
}

fn ask_for_replacement(editor: &mut Editor, search: Search) {
    editor.open(Prompt::new(
        "With ($1 is the first group):",
        "",
        move |editor, template| {
            let (search, template) = (search.clone(), template.to_owned());
            let origin = editor.buffer.selection().start;
            let is_guarding = editor.is_guarding && editor.document.has_guarded_fields();
            editor.open(Replacing(None));
            editor.run(
                Task::Finding,
                editor.document.view_text().len(),
                move |document| {
                    let lines = 0..if is_guarding {
                        document.view_text().line_count()
                    } else {
                        0
                    };
                    let guarded = lines
                        .filter_map(|line| document.guarded_part(line))
                        .collect();
                    let guarded = document.with_fenced_lines(guarded);
                    Replacements::new(
                        &search,
                        &template,
                        document.view_text().shared(),
                        guarded,
                        origin,
                    )
                },
                |editor, all| {
                    editor.resume(|replacing: &mut Replacing, editor| {
                        go_on(replacing.0.insert(all), editor)
                    })
                },
            );
            Ok(())
        },
    ));
}

/// It holds nothing until the matches have been counted.
struct Replacing(Option<Replacements>);

fn go_on(replacements: &Replacements, editor: &mut Editor) -> Next {
    if let Some(found) = replacements.current() {
        editor.select(found.start, found.end);
        return Next::Stay;
    }
    editor.shows_matches = false;
    editor.go_to(editor.buffer.selection().start);
    match replacements.done {
        1 => editor.tell("Replaced 1 match."),
        done => editor.tell(format!("Replaced {done} matches.")),
    }
    Next::Close
}

fn follow(
    made: Result<usize, NotReplaced>,
    replacements: &Replacements,
    editor: &mut Editor,
) -> Next {
    match made {
        Ok(cursor) => {
            editor.edited(cursor);
            go_on(replacements, editor)
        }
        Err(error) => {
            editor.warn(format!("Not replaced: {error}."));
            Next::Close
        }
    }
}

impl Dialog for Replacing {
    fn update(&mut self, editor: &mut Editor, input: &Input) -> Next {
        let Some(replacements) = &mut self.0 else {
            editor.shows_matches = false;
            return Next::Close;
        };
        match letter(input) {
            Some('y') => {
                return follow(
                    replacements.make_one(&mut editor.document),
                    replacements,
                    editor,
                );
            }
            Some('n') => replacements.skip(),
            Some('a') => {
                let mut rest = replacements.clone();
                let make = move |document: &mut Document| (rest.make_all(document), rest);
                editor.run(
                    Task::Replacing,
                    editor.document.size(),
                    make,
                    |editor, (made, rest)| {
                        follow(made, &rest, editor);
                    },
                );
                return Next::Close;
            }
            _ if is_dismissal(input) => replacements.left = 0,
            _ => {}
        }
        go_on(replacements, editor)
    }

    fn draw(&self, editor: &Editor, canvas: &mut Canvas) {
        let rest = draw_label(editor, canvas, "Replace this match? (y/n/a)");
        if let Some(Replacements { left, .. }) = self.0 {
            canvas.text(rest, &format!("{left} to go"), canvas.theme.hint);
        }
    }

    fn hints(&self, editor: &Editor) -> Vec<Hint> {
        hints(
            editor,
            &[('y', "Replace"), ('n', "Skip"), ('a', "Replace all")],
            &[],
            "Stop",
        )
    }

    fn is_in_bar(&self) -> bool {
        true
    }

    fn outlives_merge(&self) -> bool {
        false
    }
}
