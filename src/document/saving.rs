//! Writing a document to disk.

use std::path::Path;

use super::Document;
use super::outside::{Resync, TakenIn};
use super::state::State;
use super::stored::{Stored, Unwritable};
use crate::disk::{self, SaveError, SaveOptions};
use crate::lens::{Dropped, LensError};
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
    WouldDrop(Vec<Dropped>),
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
        agreed: &[Dropped],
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
            let edited = self.checked(agreed)?;
            progress::commit()?;
            match disk::save(
                &self.path,
                Some(self.stored.bytes()),
                edited.bytes(),
                &self.options.save,
            ) {
                Err(SaveError::Changed { .. } | SaveError::Vanished { .. }) => {}
                saved => return self.written(saved.map(|()| edited)?),
            }
        }
        Err(NotSaved::Busy)
    }

    /// Saves to a file that does not exist yet, which becomes the document's file.
    pub fn save_as(&mut self, path: &Path, agreed: &[Dropped]) -> Result<(), NotSaved> {
        let edited = self.checked(agreed)?;
        let options = SaveOptions {
            like: Some(self.access),
            ..self.options.save.clone()
        };
        progress::commit()?;
        disk::save(path, None, edited.bytes(), &options)?;
        (self.path, self.trouble, self.options.read_only) = (path.to_owned(), None, false);
        self.written(edited)
    }

    /// The bytes that a save would write, if nothing forbids it.
    fn checked(&mut self, agreed: &[Dropped]) -> Result<Stored, NotSaved> {
        let edited = self.rebuilt()?;
        let dropped = self.dropped();
        let is_agreed = dropped.is_empty()
            || dropped
                .iter()
                .map(|piece| &piece.text)
                .eq(agreed.iter().map(|piece| &piece.text));
        if is_agreed {
            Ok(edited)
        } else {
            Err(NotSaved::WouldDrop(dropped))
        }
    }

    /// The file that the edits would make if no other program had changed it, if the view fits.
    pub fn rebuilt(&mut self) -> Result<Stored, NotSaved> {
        self.refresh();
        if !self.preview.problems.is_empty() {
            return Err(NotSaved::Misfit);
        }
        Ok(progress::cancellable(|| {
            self.stored
                .edited(self.preview.text(), &self.lens.lens, self.view(), None)
        })??)
    }

    /// The hidden text that is in the file on disk and not in the preview.
    pub(super) fn dropped(&self) -> Vec<Dropped> {
        let mut dropped = self.preview.dropped();
        if !dropped.is_empty() && !self.preview.is_base_on_disk() {
            dropped.retain(|dropped| self.stored.text.contains(&dropped.text));
        }
        dropped.extend_from_slice(&self.state.lost);
        dropped
    }

    fn written(&mut self, stored: Stored) -> Result<(), NotSaved> {
        if stored.bytes() == self.stored.bytes() {
            return Ok(());
        }
        let mut state = State::open(&self.lens.lens, &stored.text)?;
        // The view stays as it was typed, so that the cursor does not jump.
        if state.draft.text.as_str() != self.view() {
            state
                .draft_mut()
                .respell(self.view(), &self.state.base.lens);
        }
        self.stored = stored;
        let before = std::mem::replace(&mut self.state, state);
        self.history.saved(before);
        self.base_changed(None);
        Ok(())
    }
}
