//! Find, and replace match by match or all at once.

use super::prompt::{Prompt, draw_label};
use super::{Dialog, Hint, Next, hints, is_dismissal, letter};
use crate::tui::action::Action;
use crate::tui::draw::Canvas;
use crate::tui::editor::{Editor, Pane};
use crate::tui::field::Field;
use crate::tui::keymap::Input;
use crate::tui::replacements::Replacements;
use crate::tui::search::Search;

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
        let found = editor
            .search
            .as_ref()
            .map(|search| search.next(editor.document.view(), anchor.min(cursor)));
        self.has_match = found != Some(None);
        match found.flatten() {
            Some(found) => editor.select(found.start, found.end),
            None => editor.select(anchor, cursor),
        }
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
            let (view, origin) = (editor.document.view_text(), editor.buffer.selection().start);
            let replacing = Replacing(Replacements::new(&search, template, view.whole(), origin));
            if replacing.go_on(editor) == Next::Stay {
                editor.open(replacing);
            }
            Ok(())
        },
    ));
}

struct Replacing(Replacements);

impl Replacing {
    fn go_on(&self, editor: &mut Editor) -> Next {
        if let Some(found) = self.0.current() {
            editor.select(found.start, found.end);
            return Next::Stay;
        }
        editor.shows_matches = false;
        editor.go_to(editor.buffer.selection().start);
        editor.tell(format!(
            "Replaced {} {}.",
            self.0.done,
            if self.0.done == 1 { "match" } else { "matches" }
        ));
        Next::Close
    }
}

impl Dialog for Replacing {
    fn update(&mut self, editor: &mut Editor, input: &Input) -> Next {
        let made = match letter(input) {
            Some('y') => Some(self.0.make_one(&mut editor.document)),
            Some('a') => Some(self.0.make_all(&mut editor.document)),
            Some('n') => {
                self.0.skip();
                None
            }
            _ if is_dismissal(input) => {
                self.0.left = 0;
                None
            }
            _ => None,
        };
        match made {
            Some(Ok(cursor)) => editor.edited(cursor),
            Some(Err(error)) => editor.warn(format!("Not replaced: {error}.")),
            None => {}
        }
        self.go_on(editor)
    }

    fn draw(&self, editor: &Editor, canvas: &mut Canvas) {
        let rest = draw_label(editor, canvas, "Replace this match? (y/n/a)");
        canvas.text(rest, &format!("{} to go", self.0.left), canvas.theme.hint);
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
