//! One open file: its base, the view as edited, the preview, and merging. Needs no terminal.
//!
//! A [`Document`] holds the file as [`Stored`] on disk, that text opened through a lens, and a
//! draft of the view. Every edit is one invertible change of the draft, which keeps track of where
//! each old record is; that is the alignment with which the [`Preview`] is `put`, always against
//! the base. [`Document::resync`] merges in other programs' changes, [`Document::save`] writes, and
//! a [`Journal`] keeps unsaved edits safe in the meantime.
//!
//! A long base is cut into pages, and all of this works on excerpts of a few of them. [`Viewed`] is
//! `put` alone, for a view that was edited elsewhere.

mod change;
mod changes;
mod draft;
mod edited_pages;
mod editing;
mod extent;
mod extents;
mod fitted;
mod folding;
mod follow;
mod history;
mod linked;
mod losses;
mod marks;
mod merge;
mod outside;
mod paged;
mod preview;
mod put;
mod rebase;
mod recovery;
mod repair;
mod reverting;
mod saving;
mod snapshot;
mod splices;
mod state;
mod stored;
#[cfg(test)]
pub(crate) mod tests;
mod weaving;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use changes::{Changes, LineChange};
use editing::Clip;
pub(crate) use editing::Direction;
pub(crate) use fitted::{LooseEnd, outline_of, view_of};
use history::History;
pub(crate) use history::Stroke;
pub(crate) use losses::Losses;
use marks::Marks;
pub(crate) use marks::Untouched;
pub(crate) use merge::{Answer, Conflict, Tally};
use outside::Trouble;
pub(crate) use outside::{Resync, TakenIn};
pub(crate) use preview::{Places, Preview};
pub(crate) use put::Viewed;
pub(crate) use recovery::{Journal, Recoverable};
pub(crate) use saving::NotSaved;
pub(crate) use splices::Splices;
use state::State;
pub(crate) use stored::{Stored, Unwritable};

use crate::disk::{Abandoned, Access, SaveOptions};
use crate::lens::{Lens, LensError};
use crate::library::Loaded;
use crate::progress::{self, Cancelled};
use crate::text::{Lined, Patchwork};

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub read_only: bool,
    /// The most bytes that the file may grow to and still be read again.
    pub size_limit: u64,
    pub save: SaveOptions,
}

#[derive(Debug)]
pub(crate) struct Document {
    path: PathBuf,
    /// The file's permissions when it was opened, for a copy saved after it is gone.
    access: Access,
    options: Options,
    lens: Loaded,
    stored: Stored,
    state: State,
    preview: Preview,
    history: History,
    marks: Marks,
    clip: Clip,
    /// Where the latest edits have been erasing, if they have joined two lines there.
    joint: Option<usize>,
    /// The copies of the linked text that the latest edit was in.
    linked: Vec<Range<usize>>,
    trouble: Option<Trouble>,
    /// The recovery file that the edits came from, until a new one holds them.
    recovered: Option<Abandoned>,
}

impl Document {
    /// Opens `stored`, which is what the file at `path` held when it was last read.
    pub fn open(
        path: &Path,
        stored: Stored,
        lens: Loaded,
        options: Options,
    ) -> Result<Self, LensError> {
        let state = State::open(&lens.lens, &stored.text)?;
        Ok(Self {
            path: path.to_owned(),
            access: Access::of(path),
            preview: state.first_preview(&stored.text),
            options,
            lens,
            stored,
            state,
            history: History::default(),
            marks: Marks::default(),
            clip: Clip::default(),
            joint: None,
            linked: Vec::new(),
            trouble: None,
            recovered: None,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn lens(&self) -> &Loaded {
        &self.lens
    }

    pub fn stored(&self) -> &Stored {
        &self.stored
    }

    pub fn is_read_only(&self) -> bool {
        self.options.read_only
    }

    /// The view in one piece, which after an edit takes a copy of it.
    pub fn view(&self) -> &str {
        self.view_text().as_str()
    }

    pub fn view_text(&self) -> &Patchwork {
        &self.state.draft.text
    }

    /// The parts of the view that the latest merge brought in.
    pub fn came_in(&self) -> &[Range<usize>] {
        &self.marks.came_in
    }

    /// Which lines of the view have not changed since this was last asked; `None` if none has.
    pub fn take_untouched(&mut self) -> Option<Untouched> {
        self.marks.untouched.take()
    }

    /// The preview as of the last [`Self::refresh`].
    pub fn preview(&self) -> &Preview {
        &self.preview
    }

    /// How the view and the preview relate, as of the last [`Self::refresh`].
    pub fn places(&self) -> Places<'_> {
        Places {
            preview: &self.preview,
            draft: &self.state.draft,
        }
    }

    /// Brings the preview up to date with the edits.
    pub fn refresh(&mut self) {
        if std::mem::take(&mut self.marks.preview_is_stale) {
            self.preview.refresh(&self.state.draft);
        }
    }

    /// Whether there are edits that the file on disk lacks, as of the last [`Self::refresh`].
    pub fn has_unsaved_edits(&self) -> bool {
        !self.preview.is_unchanged()
    }

    pub fn is_modified(&mut self) -> bool {
        self.refresh();
        self.has_unsaved_edits()
    }

    /// Replaces the view by one that was edited elsewhere.
    pub fn set_view(&mut self, view: &Arc<Lined>) -> Result<(), LensError> {
        self.state = self.state.with_view(view)?;
        self.history = History::default();
        self.base_changed();
        Ok(())
    }

    /// The start of the view that another lens would give.
    pub fn glimpse(&self, lens: &Lens) -> Result<String, LensError> {
        fitted::start_of_view(lens, &self.preview.opening())
    }

    /// Goes on with another lens, or a new version of the same one. Unsaved edits carry over.
    /// On an error nothing has changed.
    pub fn switch_lens(&mut self, lens: Loaded) -> Result<(), SwitchError> {
        self.refresh();
        let mut state = progress::cancellable(|| {
            State::showing(
                &lens.lens,
                &self.stored.text,
                self.preview.text(),
                &self.dropped(),
            )
        })??;
        if !self.preview.problems.is_empty() {
            // Text that does not fit means something only if the rest of the view is as it was.
            let fitting = Lined::shared(self.preview.last_good_view());
            stored::check_meaning(&lens.lens, state.draft.text.as_str(), &fitting)
                .map_err(|_| SwitchError::ViewMisfits)?;
            state.draft_mut().rewrite(self.view_text().clone().as_str());
        }
        self.history = History::default();
        if self.has_unsaved_edits()
            && let Ok(unedited) = state.of_file(&self.stored.text)
        {
            self.history.replaced(unedited);
        }
        (self.lens, self.state) = (lens, state);
        self.base_changed();
        Ok(())
    }

    fn base_changed(&mut self) {
        self.marks = Marks::all_new();
        (self.joint, self.linked) = (None, Vec::new());
        self.preview = self.state.first_preview(&self.stored.text);
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum SwitchError {
    #[error("the file does not fit it at {0}")]
    FileMisfits(#[from] LensError),
    #[error("the view has edits that do not fit the present lens, and they would be lost")]
    ViewMisfits,
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}
