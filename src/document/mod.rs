//! One open file: its edits, their preview, undo, saving and outside changes. Needs no terminal.
//!
//! A [`Document`] holds the file as [`Stored`] on disk, that text as a record tree (the *base*), and
//! a draft of the view. The [`Preview`] is the file that the draft would make, with its diff from the
//! file on disk. [`Document::resync`] merges in other programs' changes, [`Document::save`] writes,
//! and a [`Journal`] keeps unsaved edits safe in the meantime. A filter can hide some lines of the view,
//! and the "file" can be the text of several [`OpenFile`]s.

mod cells;
mod changes;
mod comments;
mod editing;
mod fences;
mod files;
mod history;
mod linked;
mod members;
mod moving;
mod narrowing;
mod outline;
mod outside;
mod places;
mod preview;
mod recovery;
mod reverting;
mod saving;
mod scope;
mod snapshot;
mod stored;
mod switching;
mod table;
#[cfg(test)]
pub(crate) mod tests;
mod translations;
mod zoom;

use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use cells::{Cell, cells_of};
pub(crate) use changes::{Changes, LineChange, whole_lines};
pub(crate) use comments::Toggled;
use editing::Clip;
pub(crate) use files::OpenFile;
use history::History;
pub(crate) use history::Stroke;
use narrowing::{Narrowing, Origin};
pub(crate) use outline::Shift;
use outside::Trouble;
pub(crate) use outside::{Resync, TakenIn, Tally};
pub(crate) use preview::Preview;
pub(crate) use recovery::{Journal, Recoverable};
pub(crate) use saving::NotSaved;
pub(crate) use stored::{Stored, Unwritable};
pub(crate) use switching::SwitchError;
pub(crate) use table::Order;
pub(crate) use translations::Unfinished;
pub(crate) use zoom::Zoom;

use crate::disk::{self, Abandoned, Access, SaveOptions};
use crate::lens::LensError;
use crate::library::Loaded;
use crate::progress;
use crate::records::{Draft, Id, Losses, Tree};
use crate::text::Rope;

/// Up to this long a view is held to its lens's rules after each edit, and a longer one on saving.
const LIVE_RULES: usize = 256 << 10;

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
    /// Whether the file has never existed, so that saving creates it.
    is_new: bool,
    is_write_protected: bool,
    lens: Loaded,
    stored: Stored,
    /// The tree of the file on disk, or if that does not fit the lens, the same as `ahead`.
    base: Tree,
    /// The file with the edits that this lens cannot express, such as those made through another.
    ahead: Option<Tree>,
    draft: Draft,
    /// Its files, if it has several.
    files: Arc<Vec<OpenFile>>,
    narrowing: Option<Narrowing>,
    /// Records that were deleted while a filter hid them.
    unseen_deletions: Arc<Vec<Id>>,
    /// Why the latest edit was not made.
    refusal: Option<&'static str>,
    /// Hidden text that was changed in plain sight since the last save, and needs no question.
    seen_losses: Vec<Losses>,
    /// Hidden text that was dropped through an earlier lens, and has not been asked about.
    earlier_losses: Losses,
    /// Records with this id or a greater one were made here since the last save.
    first_unsaved: Id,
    preview: Preview,
    history: History,
    /// The parts of the view that the latest merge brought in, in order.
    came_in: Vec<Range<usize>>,
    clip: Clip,
    /// Where the latest edits have been erasing, if they have joined two lines there.
    joined_at: Option<usize>,
    /// The copies of the linked text that the latest edit was in.
    linked: Vec<Range<usize>>,
    trouble: Option<Trouble>,
    /// The recovery file that the edits came from, until a new one holds them.
    recovered: Option<Abandoned>,
    /// Whether it is only a copy to draw, while another thread works on the document.
    is_snapshot: bool,
}

impl Document {
    /// Opens `stored`, which is what the file at `path` held when it was last read.
    pub fn open(
        path: &Path,
        stored: Stored,
        lens: Loaded,
        options: Options,
    ) -> Result<Self, LensError> {
        let tree = Tree::open(&lens.lens, &stored.text)?;
        Self::of_tree(path, stored, tree, lens, options)
    }

    fn of_tree(
        path: &Path,
        stored: Stored,
        tree: Tree,
        lens: Loaded,
        options: Options,
    ) -> Result<Self, LensError> {
        let draft = Draft::new(tree)?;
        let base = draft.preview().clone();
        let mut preview = Preview::of(&base, base.source());
        preview.follow(&draft);
        Ok(Self {
            path: path.to_owned(),
            access: Access::of(path),
            options,
            is_new: stored.bytes().is_empty() && matches!(path.try_exists(), Ok(false)),
            is_write_protected: disk::is_write_protected(path),
            lens,
            stored,
            base,
            ahead: None,
            draft,
            files: Arc::default(),
            narrowing: None,
            unseen_deletions: Arc::default(),
            refusal: None,
            seen_losses: Vec::new(),
            earlier_losses: Losses::default(),
            first_unsaved: Id::fresh(),
            preview,
            history: History::default(),
            came_in: Vec::new(),
            clip: Clip::default(),
            joined_at: None,
            linked: Vec::new(),
            trouble: None,
            recovered: None,
            is_snapshot: false,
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

    /// Whether it was opened for reading only, or its file is not meant to be written.
    pub fn is_read_only(&self) -> bool {
        self.options.read_only || self.is_write_protected
    }

    /// Whether saving will create the file.
    pub fn is_new(&self) -> bool {
        self.is_new
    }

    /// The view in one piece, which after an edit takes a copy of it.
    pub fn view(&self) -> Cow<'_, str> {
        self.view_text().whole()
    }

    pub fn view_text(&self) -> &Rope {
        self.draft.typed()
    }

    /// The parts of the view that the latest merge brought in.
    pub fn came_in(&self) -> &[Range<usize>] {
        &self.came_in
    }

    /// The preview as of the last [`Self::refresh`].
    pub fn preview(&self) -> &Preview {
        &self.preview
    }

    /// Brings the preview up to date with the edits, unless that is cancelled.
    pub fn refresh(&mut self) {
        if self.preview.is_behind && !self.is_snapshot {
            match self.draft.refresh() {
                Err(_) if progress::go_on().is_err() => return,
                Err(error) => self.draft.give_up(&error),
                Ok(()) => {}
            }
            self.preview.follow(&self.draft);
            if self.preview.problems.is_empty() && self.view_text().len() <= LIVE_RULES {
                // A save tries again, and reports whatever kept the rules from being read.
                self.preview.problems = self
                    .draft
                    .preview()
                    .broken_rules(&self.base)
                    .unwrap_or_default();
            }
            // Until it has been tried on all of the view, a filter hides less than it should.
            self.preview.is_behind =
                self.refresh_hidden_lines().is_err() && progress::go_on().is_err();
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

    /// Takes a draft that did not come about by an edit of the present one.
    fn go_on_with(&mut self, draft: Draft) {
        self.follow_hidden_lines(draft.typed(), None, Origin::History);
        (self.draft, self.preview.is_behind) = (draft, true);
        (self.joined_at, self.linked, self.came_in) = (None, Vec::new(), Vec::new());
    }

    /// The same, once the file on disk is another.
    fn start_from_disk(&mut self, draft: Draft) {
        self.follow_hidden_lines(draft.typed(), None, Origin::Disk);
        self.preview = match self.ahead {
            Some(_) => Preview::of(&self.base, &Rope::from(&self.stored.text)),
            None => Preview::of(&self.base, self.base.source()),
        };
        self.go_on_with(draft);
        self.refresh();
    }
}
