//! Writing a document to disk.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::Document;
use super::outside::{Resync, TakenIn};
use super::stored::{Stored, Unwritable};
use crate::disk::{self, Access, SaveError, SaveOptions};
use crate::lens::LensError;
use crate::progress::{self, Cancelled};
use crate::records::{Draft, Id, Losses, Problem, Tree};
use crate::text::Rope;

/// Why nothing was written.
#[derive(Debug, thiserror::Error)]
pub(crate) enum NotSaved {
    #[error("the file was opened with --read-only")]
    ReadOnly,
    #[error("the view does not fit the lens")]
    Misfit,
    #[error("line {0} of the view: {1}")]
    BrokenRule(usize, String),
    #[error("there is a conflict with a change to the file")]
    Conflicts,
    #[error("{0}")]
    Lost(String),
    #[error("another program is writing the file; try again in a moment")]
    Busy,
    /// Saving would drop hidden text that the caller has not agreed to lose.
    #[error("hidden text would be dropped")]
    WouldDrop(Losses),
    /// Of several files, these have edits and have been deleted.
    #[error("deleted files would be created again: {}", .0.join(", "))]
    WouldRecreate(Vec<String>),
    #[error("{0}: {1}")]
    InFile(String, Box<Self>),
    /// Of several files, these were written first.
    #[error("{1}. These were saved: {0}")]
    OnlySome(String, Box<Self>),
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
    pub fn save(&mut self, agreed: &Losses, taken_in: impl FnMut(TakenIn)) -> Result<(), NotSaved> {
        let mut saved = Vec::new();
        self.save_in_attempts(agreed, taken_in, &mut saved)
            .map_err(|error| error.after(&saved))
    }

    fn save_in_attempts(
        &mut self,
        agreed: &Losses,
        mut taken_in: impl FnMut(TakenIn),
        saved: &mut Vec<String>,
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
            if !self.files.is_empty() {
                match self.save_files(agreed, saved)? {
                    true => return Ok(()),
                    false => continue,
                }
            }
            let (edited, base) = self.checked(agreed)?;
            progress::commit()?;
            match disk::save(
                &self.path,
                (!self.is_new).then(|| self.stored.bytes()),
                edited.bytes(),
                &self.options.save,
            ) {
                Err(SaveError::Changed { .. } | SaveError::Vanished { .. }) => {}
                saved => return Ok(saved.map(|()| self.written(edited, base))?),
            }
        }
        Err(NotSaved::Busy)
    }

    /// Saves to a file that does not exist yet, which becomes the document's file.
    pub fn save_as(&mut self, path: &Path, agreed: &Losses) -> Result<(), NotSaved> {
        let (edited, base) = self.checked(agreed)?;
        let options = SaveOptions {
            like: (!self.is_new).then_some(self.access),
            ..self.options.save.clone()
        };
        progress::commit()?;
        disk::save(path, None, edited.bytes(), &options)?;
        (self.path, self.trouble, self.options.read_only) = (path.to_owned(), None, false);
        self.written(edited, base);
        Ok(())
    }

    /// The file that a save would write and its tree, if nothing forbids it.
    fn checked(&mut self, agreed: &Losses) -> Result<(Stored, Tree), NotSaved> {
        let edited = self.rebuilt()?;
        self.checked_base(&edited, agreed)
            .map(|base| (edited, base))
    }

    /// The tree of `edited`, which is the preview as it would be written, if no more is dropped than agreed.
    pub(super) fn checked_base(&self, edited: &Stored, agreed: &Losses) -> Result<Tree, NotSaved> {
        progress::cancellable(|| {
            let (tree, dropped) = (self.draft.preview(), self.unseen_losses()?);
            if !dropped.is_empty() && !dropped.has_texts_of(agreed) {
                return Err(NotSaved::WouldDrop(dropped));
            }
            // The file's form may not give back every character, as with a typed carriage return.
            let is_as_written = *tree.source() == Rope::from(&edited.text);
            let base = if is_as_written {
                tree.in_usual_spelling()
            } else {
                tree.reread(&edited.text)
            };
            Ok(base?)
        })?
    }

    /// The hidden text that a save would drop without the person having seen it go.
    pub(super) fn unseen_losses(&self) -> Result<Losses, LensError> {
        let tree = self.draft.preview();
        let pieces = self.seen_losses.iter().flat_map(Losses::iter);
        let seen: FxHashSet<&str> = pieces
            .flat_map(|(_, piece)| piece.lines().map(str::trim))
            .collect();
        let expendable = self.lens.conventions.expendable.as_ref();
        let may_go =
            |line: &str| seen.contains(line) || expendable.is_some_and(|lines| lines.matches(line));
        let dropped = self.base.losses_except(tree, &may_go)?;
        let dropped = (self.base).with_lost_records(dropped, &self.unseen_deletions, tree)?;
        if !dropped.is_empty() || self.earlier_losses.is_empty() {
            return Ok(dropped);
        }
        let (text, earlier) = (tree.source().whole(), &self.earlier_losses);
        let is_back = earlier.iter().all(|(_, piece)| text.contains(piece));
        Ok(if is_back { dropped } else { earlier.clone() })
    }

    /// The file that the edits would make if no other program had changed it. It has been opened
    /// again, and shows the view.
    pub fn rebuilt(&mut self) -> Result<Stored, NotSaved> {
        self.refresh();
        if !self.draft.problems().is_empty() {
            return Err(NotSaved::Misfit);
        }
        progress::cancellable(|| {
            self.draft.settle()?;
            let tree = self.draft.preview();
            self.preview.problems = tree.broken_rules(&self.base)?;
            if let Some(Problem { range, message }) = self.preview.problems.first() {
                return Err(NotSaved::BrokenRule(
                    tree.view().line_at(range.start) + 1,
                    message.clone(),
                ));
            }
            let text = tree.source_to_write(&self.base)?;
            Ok(self
                .stored
                .edited(text, &self.lens.lens, self.view_text())?)
        })?
    }

    pub(super) fn written(&mut self, stored: Stored, base: Tree) {
        self.history.close_step();
        if std::mem::take(&mut self.is_new) {
            self.access = Access::of(&self.path);
        }
        self.is_write_protected = disk::is_write_protected(&self.path);
        (self.seen_losses, self.earlier_losses) = Default::default();
        let draft = match base.source() == self.draft.preview().source() {
            // Items are numbered afresh, and each line goes to its parent.
            _ if base.has_paths() => Draft::new(base.clone()).ok(),
            true => None,
            false => base.respelled(self.view_text()).and_then(Draft::new).ok(),
        };
        (self.stored, self.base, self.ahead, self.first_unsaved) =
            (stored, base, None, Id::fresh());
        self.start_from_disk(draft.unwrap_or_else(|| self.draft.clone()));
    }
}
