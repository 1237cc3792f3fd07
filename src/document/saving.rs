//! Writing a document to disk.

use std::path::Path;

use super::Document;
use super::losses::Losses;
use super::outside::{Resync, TakenIn};
use super::state::State;
use super::stored::{Stored, Unwritable};
use crate::disk::{self, SaveError, SaveOptions};
use crate::lens::LensError;
use crate::progress::{self, Cancelled};

/// Why nothing was written.
#[derive(Debug, thiserror::Error)]
pub(crate) enum NotSaved {
    #[error("the file was opened with --read-only")]
    ReadOnly,
    #[error("the view does not fit the lens")]
    Misfit,
    #[error("there is a conflict with a change to the file")]
    Conflicts,
    #[error("{0}")]
    Lost(String),
    #[error("another program is writing the file; try again in a moment")]
    Busy,
    /// Saving would drop hidden text that the caller has not agreed to lose.
    #[error("hidden text would be dropped")]
    WouldDrop(Losses),
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    #[error(transparent)]
    Unwritable(#[from] Unwritable),
    #[error(transparent)]
    Lens(#[from] LensError),
    #[error(transparent)]
    Disk(#[from] SaveError),
}

/// How many times a save merges and tries again while other programs keep changing the file.
const ATTEMPTS: usize = 5;

impl Document {
    /// Saves, first merging in whatever has changed on disk; `taken_in` hears of each such merge.
    /// `agreed` is the hidden text that may go, as [`NotSaved::WouldDrop`] listed it.
    pub fn save(
        &mut self,
        agreed: &Losses,
        mut taken_in: impl FnMut(TakenIn),
    ) -> Result<(), NotSaved> {
        if self.options.read_only {
            return Err(NotSaved::ReadOnly);
        }
        for _ in 0..ATTEMPTS {
            match self.resync() {
                Resync::Unchanged => {}
                Resync::TakenIn(merge) => taken_in(merge),
                Resync::Busy => return Err(NotSaved::Busy),
                Resync::Conflicts => return Err(NotSaved::Conflicts),
                Resync::Lost => return Err(NotSaved::Lost(self.trouble().unwrap_or_default())),
            }
            let (edited, state) = self.checked(agreed)?;
            progress::commit()?;
            match disk::save(
                &self.path,
                Some(self.stored.bytes()),
                edited.bytes(),
                &self.options.save,
            ) {
                Err(SaveError::Changed { .. } | SaveError::Vanished { .. }) => {}
                saved => return Ok(saved.map(|()| self.written(edited, state))?),
            }
        }
        Err(NotSaved::Busy)
    }

    /// Saves to a file that does not exist yet, which becomes the document's file.
    pub fn save_as(&mut self, path: &Path, agreed: &Losses) -> Result<(), NotSaved> {
        let (edited, state) = self.checked(agreed)?;
        let options = SaveOptions {
            like: Some(self.access),
            ..self.options.save.clone()
        };
        progress::commit()?;
        disk::save(path, None, edited.bytes(), &options)?;
        (self.path, self.trouble, self.options.read_only) = (path.to_owned(), None, false);
        self.written(edited, state);
        Ok(())
    }

    /// The file that a save would write and its state, if nothing forbids it.
    fn checked(&mut self, agreed: &Losses) -> Result<(Stored, State), NotSaved> {
        self.refresh();
        let dropped = self.dropped();
        if dropped.is_empty() || dropped.has_texts_of(agreed) {
            return self.reopened();
        }
        // It is a waste to agree to a save that cannot be made, but more so to read a long file twice.
        if self.state.base.is_short() || !self.preview.problems.is_empty() {
            self.reopened()?;
        }
        Err(NotSaved::WouldDrop(dropped))
    }

    /// The file that the edits would make if no other program had changed it, if the view fits.
    pub fn rebuilt(&mut self) -> Result<Stored, NotSaved> {
        self.refresh();
        Ok(self.reopened()?.0)
    }

    /// Encodes the preview, opens the result, and checks that it shows the view.
    fn reopened(&self) -> Result<(Stored, State), NotSaved> {
        if !self.preview.problems.is_empty() {
            return Err(NotSaved::Misfit);
        }
        let (lens, typed) = (&self.lens.lens, self.view_text());
        progress::cancellable(|| {
            let edited = self.stored.holding(self.preview.text())?;
            let mut state = State::open_like(lens, &edited.text, typed.if_whole()).map_err(
                |error| match error.is_past_limit() {
                    true => NotSaved::Lens(error),
                    false => Unwritable::WouldDiffer(1).into(),
                },
            )?;
            state.respell_as(typed)?;
            Ok((edited, state))
        })?
    }

    /// The hidden text that is in the file on disk and not in the preview.
    pub(super) fn dropped(&self) -> Losses {
        self.lost_from_disk(self.preview.dropped())
    }

    /// The same, given what the base loses.
    pub(super) fn lost_from_disk(&self, mut dropped: Losses) -> Losses {
        if !dropped.is_empty() && !self.preview.is_base_on_disk() {
            let on_disk = &self.stored.text;
            dropped.retain(on_disk.len(), |hidden| on_disk.contains(hidden));
        }
        dropped.append(&self.state.lost);
        dropped
    }

    fn written(&mut self, stored: Stored, state: State) {
        if stored.bytes() != self.stored.bytes() {
            self.stored = stored;
            self.go_on_from(state);
        }
    }

    /// Takes a state that has the edits in its base. Undo goes back past this.
    pub(super) fn go_on_from(&mut self, state: State) {
        let before = std::mem::replace(&mut self.state, state);
        self.history.saved(before);
        self.base_changed();
    }
}
