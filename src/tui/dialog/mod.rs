//! What takes the keys for a while: questions, prompts and menus. Each function here opens one.

mod columns;
mod conflict;
mod example;
mod filter;
mod finding;
mod help;
mod menu;
mod palette;
mod picker;
mod prompt;
mod question;

use std::any::Any;

use super::action::Action;
use super::draw::Canvas;
use super::editor::Editor;
use super::keymap::Input;

pub(super) use columns::{add_column, pick_columns};
pub(super) use conflict::conflicts;
pub(super) use filter::filter;
pub(super) use finding::{find, replace};
pub(super) use help::help;
pub(super) use palette::commands;
pub(super) use picker::choose_lens;
pub(super) use prompt::{add_comment, go_to_line, save_elsewhere};
pub(super) use question::{
    drop_hidden_text, recover, recreate_files, save_as_text, save_before_quitting,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Next {
    Stay,
    Close,
}

/// A key's name, and what it does.
pub(super) type Hint = (String, &'static str);

pub(super) trait Dialog: Any {
    /// A dialog that this opens takes its place.
    fn update(&mut self, editor: &mut Editor, input: &Input) -> Next;

    fn draw(&self, editor: &Editor, canvas: &mut Canvas);

    fn hints(&self, editor: &Editor) -> Vec<Hint>;

    /// Whether it needs a row above the status line, rather than a window.
    fn is_in_bar(&self) -> bool {
        false
    }

    /// Whether it still makes sense once the view has changed beneath it.
    fn outlives_merge(&self) -> bool {
        true
    }
}

/// Whether an input closes a dialog with nothing done.
fn is_dismissal(input: &Input) -> bool {
    matches!(input, Input::Action(Action::Cancel | Action::Quit))
}

fn letter(input: &Input) -> Option<char> {
    match input {
        Input::Typed(letter) => Some(letter.to_ascii_lowercase()),
        _ => None,
    }
}

/// Hints for letters, then for actions, and last for cancelling.
fn hints(
    editor: &Editor,
    letters: &[(char, &'static str)],
    actions: &[(Action, &'static str)],
    cancel: &'static str,
) -> Vec<Hint> {
    let letters = letters
        .iter()
        .map(|&(letter, what)| (letter.to_string(), what));
    let actions = actions.iter().copied().chain([(Action::Cancel, cancel)]);
    letters
        .chain(actions.map(|(action, what)| (editor.key_for(action), what)))
        .collect()
}
