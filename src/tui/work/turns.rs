//! Which events go ahead during long work, and which wait for their turn.

use crossterm::event::MouseEvent;

use super::Task;
use crate::tui::action::Action;
use crate::tui::editor::Editor;
use crate::tui::keymap::Input;

/// An event that has to be taken in its order.
#[derive(Debug, PartialEq, Eq)]
pub(in crate::tui) enum Turn {
    Input(Input),
    Mouse(MouseEvent),
    FileChanged,
    LensChanged,
    Pause,
}

impl Turn {
    fn is_from_person(&self) -> bool {
        matches!(self, Self::Input(_) | Self::Mouse(_))
    }

    /// Whether it only moves the cursor or changes what is in sight, where no dialog is open.
    fn only_looks(&self) -> bool {
        use Action::{Diff, GrowView, LineNumbers, OtherPane, Preview, ShrinkView, Stack, Wrap};
        match *self {
            Self::Mouse(_) | Self::Input(Input::Selecting(_)) => true,
            Self::Input(Input::Action(action)) => {
                action.is_motion()
                    || [
                        Diff,
                        OtherPane,
                        Preview,
                        GrowView,
                        ShrinkView,
                        Stack,
                        Wrap,
                        LineNumbers,
                    ]
                    .contains(&action)
            }
            _ => false,
        }
    }

    /// Whether it can be taken while the preview is behind the view, so that a burst of typing
    /// takes one refresh.
    pub(super) fn is_typing(&self) -> bool {
        use Action::{EraseLeft, EraseRight, NewLine, Tab, TypeTab};
        matches!(
            self,
            Self::Input(
                Input::Typed(_) | Input::Action(NewLine | Tab | TypeTab | EraseLeft | EraseRight)
            )
        )
    }
}

impl Editor {
    /// Takes an event now if it can be, and otherwise after all that came before it.
    pub fn queue(&mut self, turn: Turn) {
        let is_escape = turn == Turn::Input(Input::Action(Action::Cancel));
        let is_next =
            self.dialog.is_none() && self.work.jobs.is_empty() && !self.has_input_waiting();
        match &self.work.running {
            Some(running) if is_escape && self.escape_cancels() => {
                let task = running.task;
                self.cancel_work();
                // These serve a dialog, which goes with them.
                if matches!(task, Task::Finding | Task::TryingLenses) {
                    self.work.waiting.push_front(turn);
                }
            }
            Some(running)
                if is_next && (turn.only_looks() || (is_escape && running.is_shown())) =>
            {
                self.take_turn(turn)
            }
            _ if !turn.is_from_person() && self.work.waiting.back() == Some(&turn) => {}
            _ => self.work.waiting.push_back(turn),
        }
    }

    pub(super) fn escape_cancels(&self) -> bool {
        self.work.running.as_ref().is_some_and(|running| {
            // Keys that were meant for a dialog must not land in the view.
            let is_due = match running.task {
                task if task.only_reads() => !self.has_input_waiting(),
                Task::Settling => !self.has_input_waiting() && running.is_shown(),
                _ => running.is_shown(),
            };
            is_due && running.can_cancel()
        })
    }

    pub fn has_input_waiting(&self) -> bool {
        self.work.waiting.iter().any(Turn::is_from_person)
    }

    /// Whether a typed letter is next, after which a search for what is typed would start again.
    pub fn has_letter_waiting(&self) -> bool {
        matches!(
            self.work.waiting.front(),
            Some(Turn::Input(Input::Typed(_)))
        )
    }
}
