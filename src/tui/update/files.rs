//! Saving and quitting, and following changes to the file.

use std::path::{Path, PathBuf};

use crate::document::{Document, NotSaved, Recoverable, Resync, TakenIn, Tally};
use crate::records::Losses;
use crate::text::Rope;
use crate::tui::action::Action;
use crate::tui::dialog;
use crate::tui::editor::{Editor, Exit};
use crate::tui::work::Task;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum AfterSave {
    Stay,
    Quit,
}

/// What became of a save.
struct Saving {
    /// The hidden text that was allowed to go.
    agreed: Losses,
    /// The view before the save, if that has numbered its items afresh.
    typed_view: Option<Rope>,
    had_edits: bool,
    merges: Vec<TakenIn>,
    saved: Result<(), NotSaved>,
    /// The view as it was, if the lens shows the saved file otherwise.
    former_view: Option<Rope>,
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
        let (path, library) = (elsewhere.clone(), self.library.clone());
        let save = move |document: &mut Document| {
            let (mut merges, had_edits) = (Vec::new(), document.is_modified() || document.is_new());
            let typed = document.view_text().clone();
            let saved = match path {
                Some(path) => document.save_as(&path, &agreed),
                None => document.save(&agreed, |merge| merges.push(merge)),
            };
            let (view, goes_on) = (
                document.view_text().clone(),
                saved.is_ok() && after == AfterSave::Stay,
            );
            Saving {
                typed_view: (merges.is_empty() && typed != view).then_some(typed),
                former_view: (goes_on && had_edits && document.refit_lens(&library))
                    .then_some(view),
                agreed,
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
            agreed,
            had_edits,
            merges,
            saved,
            former_view,
            typed_view,
        }: Saving,
        elsewhere: Option<PathBuf>,
        after: AfterSave,
    ) {
        let cursor = merges
            .iter()
            .fold(self.buffer.cursor, |cursor, merge| merge.follow(cursor));
        let cursor = (former_view.as_ref().or(typed_view.as_ref())).map_or(cursor, |view| {
            view.place_in(self.document.view_text(), view.floor_char_boundary(cursor))
        });
        let anchor = if merges.is_empty() && former_view.is_none() && typed_view.is_none() {
            self.buffer.anchor
        } else {
            cursor
        };
        self.edited(cursor);
        self.select(anchor, cursor);
        let name = match self.document.files() {
            [] => self.document.shown_name(),
            _ => "the files that had changed".to_owned(),
        };
        match saved {
            Ok(()) if after == AfterSave::Quit => self.exit = Some(Exit::Quit),
            Ok(()) if !had_edits && elsewhere.is_none() => self.tell("No changes to save."),
            Ok(()) if former_view.is_some() => {
                let doubt = self.document.lens().doubt.as_ref();
                let why = doubt.map_or(String::new(), |doubt| format!(": {doubt}"));
                self.warn(format!(
                    "Saved {name}. The lens now reads it differently{why}."
                ));
            }
            Ok(()) => self.tell(match merges.last() {
                Some(merge) => format!("Saved {name}. {}", describe(merge)),
                None => format!("Saved {name}."),
            }),
            // Keys that were pressed before a question came must not answer it.
            Err(
                error @ (NotSaved::WouldDrop(_)
                | NotSaved::WouldRecreate(_)
                | NotSaved::Conflicts
                | NotSaved::Lost(_)),
            ) if self.has_input_waiting() => {
                let save = self.key_for(Action::Save);
                self.warn(format!("Not saved: {error}. {save} asks what to do."));
            }
            Err(NotSaved::WouldDrop(dropped)) => {
                dialog::drop_hidden_text(self, dropped, elsewhere.as_deref(), after)
            }
            Err(NotSaved::WouldRecreate(names)) => {
                dialog::recreate_files(self, names, agreed, after)
            }
            Err(NotSaved::Conflicts) => {
                self.has_unseen_conflicts = false;
                dialog::conflicts(self);
            }
            Err(error @ NotSaved::OnlySome(..)) => self.warn(format!(
                "Not all saved: {error}. The other edits are still here."
            )),
            Err(error) if !self.document.files().is_empty() => {
                self.warn(format!("Not saved: {error}. No file was written."))
            }
            Err(NotSaved::Lost(_)) => dialog::save_elsewhere(self, None, after),
            Err(NotSaved::Misfit)
                if self.document.misfit_can_be_plain_text() && !self.has_input_waiting() =>
            {
                dialog::save_as_text(self, elsewhere, after)
            }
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
