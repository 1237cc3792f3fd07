//! What the person is told of work that is running.

use super::Turn;
use crate::progress::Report;
use crate::tui::action::Action;
use crate::tui::editor::Editor;

impl Editor {
    /// What the status line says of work that has been running for a while.
    pub fn progress(&self) -> Option<String> {
        let running = self
            .work
            .running
            .as_ref()
            .filter(|running| running.is_shown())?;
        let seconds = running.worker.started.elapsed().as_secs_f32();
        let mut text = format!("{}: {seconds:.1} s", running.task.doing());
        if let Some(Report {
            pass,
            done,
            total: Some(total),
        }) = running.worker.remote.report()
        {
            text += &format!(", pass {pass} at {}%", done * 100 / total.max(1));
        }
        let is_key = |turn: &&Turn| matches!(turn, Turn::Input(_));
        match self.work.waiting.iter().filter(is_key).count() {
            0 => text += ".",
            1 => text += ". 1 key waits.",
            keys => text += &format!(". {keys} keys wait."),
        }
        if running.worker.remote.is_cancelled() {
            text += " Cancelling.";
        } else if self.escape_cancels() {
            text += &format!(" {} cancels.", self.key_for(Action::Cancel));
        }
        Some(text)
    }
}
