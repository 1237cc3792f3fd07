//! Every command by name.

use super::menu::{Entry, Menu};
use super::{Dialog, Hint, Next, hints, is_dismissal};
use crate::tui::action::{ACTIONS, About, Action};
use crate::tui::draw::Canvas;
use crate::tui::editor::Editor;
use crate::tui::keymap::Input;

const WIDTH: usize = 60;

struct Palette(Menu<Action>);

pub(in crate::tui) fn commands(editor: &mut Editor) {
    let is_listed = |about: &&About| {
        !about.action.is_motion() && !matches!(about.action, Action::Commands | Action::Cancel)
    };
    let entry = |about: &About| Entry {
        name: about.description.to_owned(),
        detail: editor.settings.keymap.names(about.action),
        is_faint: false,
        group: None,
        value: about.action,
    };
    editor.open(Palette(Menu::new(
        ACTIONS.iter().filter(is_listed).map(entry).collect(),
    )));
}

impl Dialog for Palette {
    fn update(&mut self, editor: &mut Editor, input: &Input) -> Next {
        match (input, self.0.chosen()) {
            (Input::Action(Action::NewLine), Some(entry)) => editor.perform(entry.value),
            _ if is_dismissal(input) => {}
            _ => {
                self.0.update(input, editor.document.clipboard());
                return Next::Stay;
            }
        }
        Next::Close
    }

    fn draw(&self, editor: &Editor, canvas: &mut Canvas) {
        let inside = canvas.window(editor.areas.panes, "Commands", WIDTH, self.0.height());
        self.0.draw(canvas, inside);
    }

    fn hints(&self, editor: &Editor) -> Vec<Hint> {
        hints(
            editor,
            &[],
            &[(Action::NewLine, "Run"), (Action::Down, "Next")],
            "Cancel",
        )
    }
}
