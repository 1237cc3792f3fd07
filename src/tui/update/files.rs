//! Saving and quitting, and following changes to the file and to its lens.

use std::path::{Path, PathBuf};

use crate::document::{Document, NotSaved, Recoverable, Resync, SwitchError, TakenIn, Tally};
use crate::library::Loaded;
use crate::records::Losses;
use crate::tui::action::Action;
use crate::tui::dialog;
use crate::tui::editor::{Editor, Exit, LensState};
use crate::tui::work::Task;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum AfterSave {
    Stay,
    Quit,
}

/// What became of a save.
struct Saving {
    had_edits: bool,
    merges: Vec<TakenIn>,
    saved: Result<(), NotSaved>,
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
    pub fn save(&mut self, elsewhere: Option<&Path>, agreed: Losses, after: AfterSave) {
        let elsewhere = elsewhere.map(Path::to_owned);
        let path = elsewhere.clone();
        let save = move |document: &mut Document| {
            let (mut merges, had_edits) = (Vec::new(), document.is_modified());
            let saved = match path {
                Some(path) => document.save_as(&path, &agreed),
                None => document.save(&agreed, |merge| merges.push(merge)),
            };
            Saving {
                had_edits,
                merges,
                saved,
            }
        };
        self.run(
            Task::Saving,
            self.size_with_disk(),
            save,
            move |editor, saving| editor.saved(saving, elsewhere, after),
        );
    }

    /// How many bytes a merge goes over. Another program may have made a short file long.
    fn size_with_disk(&self) -> usize {
        self.document.size().max(self.document.size_on_disk())
    }

    fn saved(
        &mut self,
        Saving {
            had_edits,
            merges,
            saved,
        }: Saving,
        elsewhere: Option<PathBuf>,
        after: AfterSave,
    ) {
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
            // Keys that were pressed before a question came must not answer it.
            Err(error @ (NotSaved::WouldDrop(_) | NotSaved::Conflicts | NotSaved::Lost(_)))
                if self.has_input_waiting() =>
            {
                let save = self.key_for(Action::Save);
                self.warn(format!("Not saved: {error}. {save} asks what to do."));
            }
            Err(NotSaved::WouldDrop(dropped)) => {
                dialog::drop_hidden_text(self, dropped, elsewhere.as_deref(), after)
            }
            Err(NotSaved::Conflicts) => {
                self.has_unseen_conflicts = false;
                dialog::conflicts(self);
            }
            Err(NotSaved::Lost(_)) => dialog::save_elsewhere(self, None, after),
            Err(error @ (NotSaved::Misfit | NotSaved::BrokenRule(..))) => {
                self.warn(format!("Not saved: {error}."))
            }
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
                if elsewhere.is_some() && !self.has_input_waiting() {
                    dialog::save_elsewhere(self, elsewhere, after);
                }
            }
        }
    }

    pub(super) fn look_at_file(&mut self) {
        self.run(
            Task::Merging,
            self.size_with_disk(),
            Document::resync,
            Self::resynced,
        );
    }

    pub fn resynced(&mut self, resync: Resync) {
        match resync {
            Resync::TakenIn(merge) => {
                self.edited(merge.follow(self.buffer.cursor));
                self.dialog.take_if(|dialog| !dialog.outlives_merge());
                if merge.has_new_first_line && !self.document.lens().parameters.is_empty() {
                    // Parameters such as the names of columns are looked up in the first line.
                    self.reload_lens(false);
                }
                self.tell(describe(&merge));
            }
            Resync::Conflicts => self.has_unseen_conflicts = true,
            Resync::Unchanged | Resync::Busy | Resync::Lost => {}
        }
    }

    pub fn has_conflicts_to_show(&self) -> bool {
        self.has_unseen_conflicts && !self.is_typing && self.dialog.is_none()
    }

    /// Shows the conflicts as they stand after the latest edits.
    pub fn show_conflicts(&mut self) {
        self.has_unseen_conflicts = false;
        self.run(
            Task::Merging,
            self.size_with_disk(),
            Document::resync,
            |editor, resync| {
                editor.resynced(resync);
                if !editor.has_input_waiting() {
                    editor.has_unseen_conflicts = false;
                    dialog::conflicts(editor);
                }
            },
        );
    }

    pub fn recover(&mut self, edits: Recoverable) {
        let (library, size) = (self.library.clone(), self.document.size().max(edits.size()));
        let recover = move |document: &mut Document| document.recover(edits, &library);
        self.run(Task::Recovering, size, recover, |editor, recovered| {
            editor.edited(0);
            match recovered {
                Ok(resync) => {
                    editor.resynced(resync);
                    editor.go_to(0);
                    editor.pick_change(0);
                    editor.tell("Recovered. The edits are not saved yet.");
                }
                Err(cause) => editor.warn(format!(
                    "Not recovered, and kept for the next time: {cause}"
                )),
            }
        });
    }

    /// Goes on with the lens that `load` gives, with the cursor at the same place in the file.
    /// `sequel` hears why not, if it could not be loaded or else if it cannot be used.
    pub fn switch_lens<E: Send + 'static>(
        &mut self,
        load: impl FnOnce(&Document) -> Result<Loaded, E> + Send + 'static,
        sequel: impl FnOnce(&mut Self, Result<Result<(), SwitchError>, E>) + 'static,
    ) {
        let cursor = self.buffer.cursor;
        let switch = move |document: &mut Document| {
            let stays = cursor == 0 || !document.preview().problems.is_empty();
            let place = document.preview().source_offset(cursor);
            let switched = document.switch_lens(load(document)?);
            Ok(switched.map(|()| {
                if stays {
                    cursor
                } else {
                    document.preview().view_offset(place)
                }
            }))
        };
        self.run(
            Task::SwitchingLens,
            self.document.size(),
            switch,
            |editor, switched| {
                let switched =
                    switched.map(|switched| switched.map(|cursor| editor.lens_switched(cursor)));
                sequel(editor, switched);
            },
        );
    }

    fn lens_switched(&mut self, cursor: usize) {
        self.lens_state = LensState::Current;
        self.edited(cursor);
        self.dialog.take_if(|dialog| !dialog.outlives_merge());
        if self.document.trouble().is_some() || !self.document.conflicts().is_empty() {
            self.look_at_file();
        }
    }

    pub fn reload_lens(&mut self, says_so: bool) {
        let library = self.library.clone();
        let load = move |document: &Document| {
            let loaded = library.load(&document.lens().choice, &document.preview().opening());
            loaded.map_err(|error| format!("\n{error}"))
        };
        // One that is cancelled must not begin again by itself.
        if self.lens_state == LensState::Waiting {
            self.lens_state = LensState::Current;
        }
        self.switch_lens(load, move |editor, switched| match switched {
            Ok(Ok(())) if says_so => editor.tell("Reloaded the lens."),
            Ok(Ok(())) => {}
            Ok(Err(SwitchError::ViewMisfits)) => editor.lens_state = LensState::Waiting,
            Ok(Err(error)) => {
                editor.lens_state = LensState::Broken(format!("The new one is not used: {error}"))
            }
            Err(error) => editor.lens_state = LensState::Broken(error),
        });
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
