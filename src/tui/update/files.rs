//! Saving and quitting, and following changes to the file and to its lens.

use std::path::Path;

use crate::document::{NotSaved, Recoverable, Resync, SwitchError, TakenIn, Tally};
use crate::lens::Dropped;
use crate::library::Loaded;
use crate::tui::action::Action;
use crate::tui::dialog;
use crate::tui::editor::{Editor, Exit, LensState};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum AfterSave {
    Stay,
    Quit,
}

impl Editor {
    pub(super) fn quit(&mut self) {
        // Where the file is gone, the editor holds its only copy.
        if self.document.is_modified() || self.document.has_vanished() {
            dialog::save_before_quitting(self);
        } else {
            self.exit = Some(Exit::Quit);
        }
    }

    /// Saves, to a new file if one is given. `agreed` is the hidden text that may go.
    pub fn save(&mut self, elsewhere: Option<&Path>, agreed: &[Dropped], after: AfterSave) {
        let (mut merges, had_edits) = (Vec::new(), self.document.is_modified());
        let saved = match elsewhere {
            Some(path) => self.document.save_as(path, agreed),
            None => self.document.save(agreed, |merge| merges.push(merge)),
        };
        let cursor = merges
            .iter()
            .fold(self.buffer.cursor, |cursor, merge| merge.follow(cursor));
        let anchor = if merges.is_empty() {
            self.buffer.anchor
        } else {
            cursor
        };
        self.edited(cursor);
        self.select(anchor, cursor);
        let name = self.document.shown_name();
        match saved {
            Ok(()) if after == AfterSave::Quit => self.exit = Some(Exit::Quit),
            Ok(()) if !had_edits && elsewhere.is_none() => self.tell("No changes to save."),
            Ok(()) => self.tell(match merges.last() {
                Some(merge) => format!("Saved {name}. {}", describe(merge)),
                None => format!("Saved {name}."),
            }),
            Err(NotSaved::WouldDrop(dropped)) => {
                dialog::drop_hidden_text(self, dropped, elsewhere, after)
            }
            Err(NotSaved::Conflicts) => self.show_conflicts(),
            Err(NotSaved::Lost(_)) => dialog::save_elsewhere(self, after),
            Err(error @ NotSaved::Misfit) => self.warn(format!("Not saved: {error}.")),
            Err(error) => {
                let way_out = if matches!(error, NotSaved::Disk(_) | NotSaved::ReadOnly) {
                    format!(
                        " Your edits are still here, and {} saves to a new file.",
                        self.key_for(Action::SaveAs)
                    )
                } else {
                    String::new()
                };
                self.warn(format!("Not saved: {error}.{way_out}"));
            }
        }
    }

    pub(super) fn look_at_file(&mut self) {
        let resync = self.document.resync();
        self.resynced(resync);
    }

    pub fn resynced(&mut self, resync: Resync) {
        match resync {
            Resync::TakenIn(merge) => {
                self.edited(merge.follow(self.buffer.cursor));
                self.dialog.take_if(|dialog| !dialog.outlives_merge());
                if merge.has_new_first_line && !self.document.lens().parameters.is_empty() {
                    // Parameters such as the names of columns are looked up in the first line.
                    self.reload_lens();
                }
                self.tell(describe(&merge));
            }
            Resync::Conflicts => self.has_unseen_conflicts = true,
            Resync::Unchanged | Resync::Busy | Resync::Lost => {}
        }
    }

    /// Shows the conflicts as they stand after the latest edits.
    pub(super) fn show_conflicts(&mut self) {
        self.look_at_file();
        self.has_unseen_conflicts = false;
        dialog::conflicts(self);
    }

    pub fn recover(&mut self, edits: Recoverable) {
        let recovered = self.document.recover(edits, &self.library);
        self.edited(0);
        match recovered {
            Ok(resync) => {
                self.resynced(resync);
                self.go_to(0);
                if self.current_change().is_some() {
                    self.pick_change(0);
                }
                self.tell("Recovered. The edits are not saved yet.");
            }
            Err(cause) => self.warn(format!(
                "Not recovered, and kept for the next time: {cause}"
            )),
        }
    }

    /// Goes on with another lens, with the cursor at the same place in the file.
    pub fn switch_lens(&mut self, lens: Loaded) -> Result<(), SwitchError> {
        self.document.refresh();
        let place = self.document.places().source_offset(self.buffer.cursor);
        let (was_at_start, misfits) = (
            self.buffer.cursor == 0,
            !self.document.preview().problems.is_empty(),
        );
        self.document.switch_lens(lens)?;
        self.lens_state = LensState::Current;
        self.edited(if was_at_start || misfits {
            self.buffer.cursor
        } else {
            self.document.places().view_offset(place)
        });
        self.dialog.take_if(|dialog| !dialog.outlives_merge());
        if self.document.trouble().is_some() || !self.document.conflicts().is_empty() {
            self.look_at_file();
        }
        Ok(())
    }

    pub fn reload_lens(&mut self) {
        let loaded = self.library.load(
            &self.document.lens().choice,
            &self.document.preview().opening(),
        );
        match loaded.map(|lens| self.switch_lens(lens)) {
            Ok(Ok(())) => self.tell("Reloaded the lens."),
            Ok(Err(SwitchError::ViewMisfits)) => self.lens_state = LensState::Waiting,
            Ok(Err(error)) => {
                self.lens_state = LensState::Broken(format!("The new one is not used: {error}"))
            }
            Err(error) => self.lens_state = LensState::Broken(format!("\n{error}")),
        }
    }
}

fn describe(merge: &TakenIn) -> String {
    let Tally {
        changed,
        added,
        removed,
        moved,
    } = merge.tally;
    let counts = [
        (changed, "changed"),
        (added, "added"),
        (removed, "removed"),
        (moved, "moved"),
    ];
    let counts: Vec<String> = counts
        .iter()
        .filter(|count| count.0 > 0)
        .map(|(count, what)| format!("{count} {what}"))
        .collect();
    let what = if counts.is_empty() {
        "nothing that the view shows".to_owned()
    } else {
        counts.join(", ")
    };
    if merge.had_edits {
        format!("The file changed on disk, and was merged with your edits: {what}.")
    } else {
        format!("The file changed on disk, and was reloaded: {what}.")
    }
}
