//! Going on with edits that were made elsewhere: in another editor, or through another lens.

use super::history::History;
use super::{Document, Narrowing, Stored};
use crate::lens::{LensError, PairBy};
use crate::library::{AnyLens, Library, Loaded};
use crate::progress::{self, Cancelled};
use crate::records::{Draft, Id, Tree};
use crate::text::{Rope, SharedText};

#[derive(Debug, thiserror::Error)]
pub(crate) enum SwitchError {
    #[error("the file does not fit it at {0}")]
    FileMisfits(#[from] LensError),
    #[error("the view has edits that do not fit the present lens, and they would be lost")]
    ViewMisfits,
    #[error("each of several files keeps its own lens")]
    SeveralFiles,
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// A file and an edited text of it, both opened through one lens.
pub(super) struct Reopened {
    base: Tree,
    ahead: Option<Tree>,
    pub draft: Draft,
}

impl Reopened {
    pub fn new(
        lens: &AnyLens,
        on_disk: &SharedText,
        edited: &SharedText,
    ) -> Result<Self, LensError> {
        let Ok(base) = Tree::open(lens, on_disk).and_then(Draft::new) else {
            let draft = Draft::new(Tree::open(lens, edited)?)?;
            return Ok(Self {
                base: draft.preview().clone(),
                ahead: Some(draft.preview().clone()),
                draft,
            });
        };
        Self::with_base(&base, on_disk, edited)
    }

    /// The same, where `base` is the file on disk.
    pub fn with_base(
        base: &Draft,
        on_disk: &SharedText,
        edited: &SharedText,
    ) -> Result<Self, LensError> {
        let (base, tree) = (base.preview().clone(), base.preview().reread(edited)?);
        let is_view_edit = on_disk == edited
            || base
                .put(&tree.view().whole(), PairBy::Tracking)
                .is_ok_and(|put| put.into_text() == **edited);
        Ok(Self {
            base,
            ahead: (!is_view_edit).then(|| tree.clone()),
            draft: Draft::new(tree)?,
        })
    }
}

impl Document {
    /// Replaces the view by one that was edited elsewhere. Returns the place in it of a record
    /// that may have been taken for another.
    pub fn set_view(&mut self, view: &str, by: PairBy) -> Result<Option<usize>, LensError> {
        let old = self.unedited();
        // Tags that refuse to pair these records must not leave the edits stranded.
        let put = old.put(view, by).or_else(|error| {
            if by == PairBy::Lens {
                old.put(view, PairBy::Tracking)
            } else {
                Err(error)
            }
        })?;
        let doubt = put.doubt;
        let tree = put.to_tree()?;
        tree.require_rules(old)?;
        let draft = Draft::new(tree)?;
        self.history = History::default();
        self.go_on_with(draft);
        Ok(doubt)
    }

    /// The tree that [`Self::set_view`] puts a view back into.
    pub fn unedited(&self) -> &Tree {
        self.ahead.as_ref().unwrap_or(&self.base)
    }

    /// Whether `view` is a spelling of the preview's view.
    pub fn shows(&self, view: &SharedText) -> bool {
        self.draft.preview().require_view(&Rope::from(view)).is_ok()
    }

    /// Whether there is text that does not fit, and that can go on as the file's own: so far the view
    /// is just the file, as in a new one.
    pub fn misfit_can_be_plain_text(&self) -> bool {
        let tree = &self.preview.tree;
        !self.preview.misfits.is_empty()
            && self.files.is_empty()
            && self.stored.text.is_empty()
            && tree.source() == tree.view()
    }

    /// The start of the view that another lens would give.
    pub fn glimpse(&self, lens: &AnyLens) -> Result<String, LensError> {
        /// How many bytes a glimpse is made from, and at how many line ends it tries to stop.
        const GLIMPSE: usize = 128 << 10;
        const TRIES: usize = 200;
        if let AnyLens::Nested(lens) = lens {
            let mut view = lens.view_of_file(&self.preview.text().whole())?;
            view.truncate(view.floor_char_boundary(GLIMPSE));
            return Ok(view);
        }
        let text = self.preview.opening();
        let line_ends = text.match_indices('\n').map(|(newline, _)| newline + 1);
        for end in line_ends.skip_while(|&end| end < GLIMPSE).take(TRIES) {
            match lens.view_of_file(&text[..end]) {
                // The cut went through a record.
                Err(error) if error.offset() + 1 >= end => {}
                seen => return seen,
            }
        }
        lens.view_of_file(&text)
    }

    /// Goes on with another lens, or a new version of the same one. Unsaved edits carry over.
    /// On an error nothing has changed.
    pub fn switch_lens(&mut self, lens: Loaded) -> Result<(), SwitchError> {
        if !self.files.is_empty() {
            return Err(SwitchError::SeveralFiles);
        }
        self.refresh();
        let edited = self.edited_text();
        let mut reopened =
            progress::cancellable(|| Reopened::new(&lens.lens, &self.stored.text, &edited))??;
        if !self.draft.problems().is_empty() {
            // Text that does not fit means something only if the rest of the view is as it was.
            let fitting = reopened.draft.preview().respelled(self.preview.tree.view());
            reopened.draft = Draft::new(fitting.map_err(|_| SwitchError::ViewMisfits)?)?;
            reopened.draft.rewrite(self.view_text())?;
        }
        // What only the new lens hides was changed in plain sight.
        self.earlier_losses = self.unseen_losses()?;
        if self.earlier_losses.is_empty() {
            self.seen_losses = vec![reopened.base.losses(reopened.draft.preview())?];
        }
        let mut history = std::mem::take(&mut self.history);
        history.lens_changed(self.view_text().len());
        self.take_up(lens, self.stored.clone(), reopened, history);
        Ok(())
    }

    /// Loads the lens again, and goes on with that if it shows the file otherwise. A lens may look
    /// at the start of a file to find its header or its dialect, and edits can change what it finds.
    pub fn refit_lens(&mut self, library: &Library) -> bool {
        self.refresh();
        let refitted =
            (!self.lens.is_plain() && self.lens.lens.nested().is_none() && self.files.is_empty())
                .then(|| library.load(&self.lens.choice, &self.edited_text()).ok())
                .flatten();
        let differs =
            |lens: &Loaded| self.glimpse(&lens.lens).ok() != self.glimpse(&self.lens.lens).ok();
        refitted
            .filter(differs)
            .is_some_and(|lens| self.switch_lens(lens).is_ok())
    }

    /// Goes on with edits of `stored`. Those that `history` does not reach are undone as one.
    pub(super) fn take_up(
        &mut self,
        lens: Loaded,
        stored: Stored,
        Reopened { base, ahead, draft }: Reopened,
        history: History,
    ) {
        (self.lens, self.stored, self.base, self.ahead) = (lens, stored, base, ahead);
        (self.history, self.first_unsaved) = (history, Id::fresh());
        self.clip.records = Default::default();
        let filter = self.narrowing.take().map(Narrowing::into_filter);
        self.start_from_disk(draft);
        self.narrow(filter);
        if !self.history.is_whole()
            && let Ok(unedited) = Draft::new(self.base.clone())
            && self.has_unsaved_edits()
            && *self.base.source() == Rope::from(&self.stored.text)
        {
            self.history.begin_with(unedited);
        }
    }
}
