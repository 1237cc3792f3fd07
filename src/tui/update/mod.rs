//! What each event does to the editor.

mod cells;
mod changes;
mod comments;
mod editing;
mod files;
mod finding;
mod lenses;
mod motion;
mod mouse;
mod zoom;

use crossterm::event::{Event as TerminalEvent, KeyEventKind};
use ratatui::layout::Rect;

use super::action::Action;
use super::dialog::{self, Next};
use super::editor::{Editor, Exit, Pane};
use super::keymap::Input;
use super::terminal::Suspension;
use super::work::Turn;
use crate::config::{Layout, Panes};
use crate::document::{Shift, Zoom};
use crate::records::Losses;
pub(super) use files::AfterSave;
pub(super) use finding::{Found, first_match};

/// How many percent of the screen one key moves the divider by.
const RESIZE_STEP: i16 = 5;

#[derive(Debug)]
pub(super) enum Event {
    Terminal(TerminalEvent),
    FileChanged,
    LensChanged,
    /// The person has stopped typing for a moment.
    Pause,
    WorkEnded,
    Warning(String),
    Signal(i32),
}

impl Editor {
    pub fn update(&mut self, event: Event) {
        match event {
            Event::Terminal(TerminalEvent::Key(key)) if key.kind != KeyEventKind::Release => {
                if let Some(input) = self.settings.keymap.input(key.into()) {
                    self.queue(Turn::Input(input));
                }
            }
            // Terminals send the line ends of a paste as they send Enter.
            Event::Terminal(TerminalEvent::Paste(text)) => self.queue(Turn::Input(Input::Pasted(
                text.replace("\r\n", "\n").replace('\r', "\n"),
            ))),
            Event::Terminal(TerminalEvent::Mouse(mouse)) => self.queue(Turn::Mouse(mouse)),
            Event::Terminal(TerminalEvent::Resize(width, height)) => {
                self.areas.screen = Rect::new(0, 0, width, height);
                self.has_moved = true;
            }
            Event::Terminal(_) | Event::WorkEnded => {}
            Event::FileChanged => self.queue(Turn::FileChanged),
            Event::LensChanged => self.queue(Turn::LensChanged),
            Event::Pause => self.queue(Turn::Pause),
            Event::Warning(text) => self.warn(text),
            Event::Signal(signal) => self.exit = Some(Exit::Interrupted(signal)),
        }
        self.proceed();
    }

    pub fn take_turn(&mut self, turn: Turn) {
        match turn {
            Turn::Input(input) => self.take(&input),
            Turn::Mouse(mouse) => self.mouse(mouse),
            Turn::FileChanged => self.look_at_file(),
            Turn::LensChanged => self.reload_lens(true),
            Turn::Pause => {
                self.is_typing = false;
                self.offer_lens_if_mended();
            }
        }
    }

    fn take(&mut self, input: &Input) {
        self.notice.take_if(|_| !self.work.has_just_ended());
        if let Some(mut dialog) = self.dialog.take() {
            if dialog.update(self, input) == Next::Stay {
                self.dialog.get_or_insert(dialog);
            }
            return;
        }
        match *input {
            Input::Action(action) | Input::Selecting(action)
                if action.is_motion() && self.focus == Pane::File =>
            {
                self.scroll_file(action)
            }
            Input::Action(Action::NewLine) if self.focus == Pane::File => self.focus = Pane::View,
            Input::Typed(letter) if self.focus == Pane::File => match letter {
                'n' => self.perform(Action::NextChange),
                'p' => self.perform(Action::PreviousChange),
                'r' => self.perform(Action::RevertChange),
                _ => self.tell(format!(
                    "{} edits the file as plain text, and {} goes back to the view.",
                    self.key_for(Action::EditAsText),
                    self.key_for(Action::OtherPane)
                )),
            },
            Input::Action(action) => self.perform(action),
            Input::Selecting(action) => self.move_cursor(action, true),
            Input::Typed(c) => self.type_text(c.encode_utf8(&mut [0; 4])),
            Input::Pasted(ref text) => self.paste_text(text),
        }
    }

    pub fn perform(&mut self, action: Action) {
        match action {
            Action::SaveAs
            | Action::ChooseLens
            | Action::EditAsText
            | Action::ToggleSetting
            | Action::ShowDisabled
            | Action::AddComment
            | Action::PickColumns
            | Action::AddColumn
                if !self.document.files().is_empty() =>
            {
                self.tell("That works in a view of one file.")
            }
            Action::Save => self.save(None, Losses::default(), AfterSave::Stay),
            Action::SaveAs => dialog::save_elsewhere(self, None, AfterSave::Stay),
            Action::Quit => self.quit(),
            Action::ChooseLens => dialog::choose_lens(self),
            Action::Commands => dialog::commands(self),
            Action::Help => dialog::help(self),
            Action::Suspend => self.suspension = Some(Suspension::Job),
            Action::Filter => dialog::filter(self),
            Action::Cancel => {
                let has_more_to_cancel = self.shows_matches
                    || self.focus != Pane::View
                    || self.spotlight.is_some()
                    || !self.buffer.selection().is_empty();
                if self.document.filter().is_some() && !has_more_to_cancel {
                    self.apply_filter(None, self.buffer.cursor);
                }
                (self.shows_matches, self.focus) = (false, Pane::View);
                self.has_moved |= self.spotlight.take().is_some();
                self.buffer.anchor = self.buffer.cursor;
            }
            Action::MoveUp
            | Action::MoveDown
            | Action::NewRecord
            | Action::Undo
            | Action::Redo
            | Action::Cut
            | Action::Copy
            | Action::Paste
            | Action::NewLine
            | Action::TypeTab
            | Action::EraseLeft
            | Action::EraseRight
            | Action::EraseWordLeft
            | Action::EraseWordRight => self.edit(action),
            Action::Promote => self.shift_sections(Shift::Promote),
            Action::Demote => self.shift_sections(Shift::Demote),
            Action::Narrow => self.narrow(Zoom::Paths),
            Action::NarrowToTable => self.narrow(Zoom::Table),
            Action::Widen => self.widen(),
            Action::ToggleSetting => self.toggle_setting(),
            Action::ShowDisabled => self.show_or_hide_disabled(),
            Action::AddComment => dialog::add_comment(self),
            Action::EditAsText => self.edit_as_text(),
            Action::Tab if self.has_cells() => self.next_cell(),
            Action::Tab if self.document.is_outline() => self.shift_sections(Shift::Demote),
            Action::Tab => self.edit(Action::TypeTab),
            Action::PreviousCell if self.document.is_outline() => {
                self.shift_sections(Shift::Promote)
            }
            Action::PreviousCell => self.previous_cell(),
            Action::Sort => self.sort_rows(),
            Action::PickColumns => dialog::pick_columns(self),
            Action::AddColumn => dialog::add_column(self),
            Action::NextUnfinished => self.go_to_unfinished(),
            Action::Guard => self.lock_or_unlock(),
            Action::NextProblem => self.go_to_problem(),
            Action::SelectAll => self.select(0, usize::MAX),
            Action::Find => dialog::find(self),
            Action::FindNext => self.find_again(true),
            Action::FindPrevious => self.find_again(false),
            Action::Replace => dialog::replace(self),
            Action::GoToLine => dialog::go_to_line(self),
            Action::Diff => {
                (self.shows_diff, self.has_moved) = (!self.shows_diff, true);
                if !self.shows_preview {
                    self.focus = Pane::View;
                }
            }
            Action::NextChange => self.go_to_change(true),
            Action::PreviousChange => self.go_to_change(false),
            Action::RevertChange => self.revert_change(),
            Action::Preview => {
                self.shows_preview = !(self.shows_preview || self.shows_diff);
                (self.shows_diff, self.spotlight) = (false, None);
                (self.focus, self.has_moved) = (Pane::View, true);
            }
            Action::OtherPane | Action::GrowView | Action::ShrinkView | Action::Stack
                if !self.shows_preview && !self.shows_diff =>
            {
                (self.shows_preview, self.has_moved) = (true, true);
                if action == Action::OtherPane {
                    self.focus = Pane::File;
                }
            }
            Action::OtherPane => {
                self.focus = if self.focus == Pane::View {
                    Pane::File
                } else {
                    Pane::View
                }
            }
            Action::GrowView => self.resize(
                self.settings
                    .layout
                    .split
                    .saturating_add_signed(RESIZE_STEP),
            ),
            Action::ShrinkView => self.resize(
                self.settings
                    .layout
                    .split
                    .saturating_add_signed(-RESIZE_STEP),
            ),
            Action::Stack => {
                self.settings.layout.panes = if self.areas.is_stacked {
                    Panes::Beside
                } else {
                    Panes::Stacked
                }
            }
            Action::Wrap => {
                (self.settings.layout.wrap, self.has_moved) = (!self.settings.layout.wrap, true)
            }
            Action::LineNumbers => self.settings.layout.line_numbers ^= true,
            Action::Left
            | Action::Right
            | Action::Up
            | Action::Down
            | Action::WordLeft
            | Action::WordRight
            | Action::LineStart
            | Action::LineEnd
            | Action::PageUp
            | Action::PageDown
            | Action::Top
            | Action::Bottom => self.move_cursor(action, false),
        }
    }

    fn resize(&mut self, split: u16) {
        self.settings.layout.split = split.clamp(*Layout::SPLITS.start(), *Layout::SPLITS.end());
        self.has_moved = true;
    }
}
