//! A base with a draft of its view, and the ways to make one from another.

use std::sync::Arc;

use super::draft::Draft;
use super::fitted::{is_made_of, view_of};
use super::losses::Losses;
use super::paged::Paged;
use super::preview::Preview;
use super::put::{Put, Viewed};
use super::stored::{Unwritable, check_meaning};
use crate::lens::{Lens, LensError, Side};
use crate::text::{Lined, Patchwork};

#[derive(Clone, Debug)]
pub(super) struct State {
    /// Usually the file on disk. It is ahead of the file when it holds edits that this lens
    /// cannot express, such as those made through another lens, and after a long paste.
    pub base: Arc<Paged>,
    /// The view of the base, with which the draft shares all that it has kept.
    pub unedited: Arc<Draft>,
    /// Shared with snapshots, until it is edited.
    pub draft: Arc<Draft>,
    /// Hidden text that the base has already lost, and the file on disk has not.
    pub lost: Losses,
}

impl State {
    pub fn open(lens: &Lens, text: &Arc<Lined>) -> Result<Self, LensError> {
        Self::open_like(lens, text, None)
    }

    /// The same, sharing the `likely` view if that is its own.
    pub fn open_like(
        lens: &Lens,
        text: &Arc<Lined>,
        likely: Option<&Arc<Lined>>,
    ) -> Result<Self, LensError> {
        let (base, view, extents) = Paged::survey(lens, Arc::clone(text), true, likely)?;
        let draft = Arc::new(Draft::sharing(&view, extents));
        Ok(Self {
            base: Arc::new(base),
            unedited: Arc::clone(&draft),
            draft,
            lost: Losses::default(),
        })
    }

    /// Checks that its view means the same as `typed`, and spells it so, to keep the cursor in place.
    pub fn respell_as(&mut self, typed: &Patchwork) -> Result<(), Unwritable> {
        let (lens, shown) = (&self.base.lens, self.draft.text.as_str());
        if !is_made_of(shown, typed.pieces(0..typed.len())) {
            let typed = Arc::clone(typed.clone().whole());
            let spelled = check_meaning(lens, shown, &typed)?;
            Arc::make_mut(&mut self.draft).respell(&typed, spelled.as_ref(), lens);
        }
        Ok(())
    }

    pub fn draft_mut(&mut self) -> &mut Draft {
        Arc::make_mut(&mut self.draft)
    }

    /// Another draft of the same base.
    pub fn with_draft(&self, draft: Arc<Draft>) -> Self {
        Self {
            base: Arc::clone(&self.base),
            unedited: Arc::clone(&self.unedited),
            draft,
            lost: Losses::default(),
        }
    }

    /// The file on disk with no edits, in the lens of this state.
    pub fn of_file(&self, on_disk: &Arc<Lined>) -> Result<Self, LensError> {
        match Arc::ptr_eq(&self.base.text, on_disk) {
            true => Ok(self.with_draft(Arc::clone(&self.unedited))),
            false => Self::open(&self.base.lens, on_disk),
        }
    }

    pub fn put(&self, view: &Lined, listed: usize) -> Result<Put, LensError> {
        Viewed::following(&self.base, &self.unedited).put(view, listed)
    }

    /// The same base with a view that was edited out of sight, so that the lens has to pair its
    /// records.
    pub fn with_view(&self, view: &Arc<Lined>) -> Result<Self, LensError> {
        let draft = match self.put(view, 0) {
            Ok(Put { extents, .. }) => Draft::sharing(view, extents),
            Err(error) if error.side() == Side::View && !error.is_past_limit() => {
                let mut draft = Draft::clone(&self.unedited);
                draft.rewrite(view);
                draft
            }
            Err(error) => return Err(error),
        };
        Ok(self.with_draft(Arc::new(draft)))
    }

    /// A state whose preview is `text`: an edited view of the file on disk if there is such a view.
    /// `lost` is hidden text that `text` may lack.
    pub fn showing(
        lens: &Lens,
        on_disk: &Arc<Lined>,
        text: String,
        lost: &Losses,
    ) -> Result<Self, LensError> {
        if text == ***on_disk {
            return Self::open(lens, on_disk);
        }
        let (view, mut lost) = (Lined::shared(view_of(lens, &text)?), lost.clone());
        if let Ok(unedited) = Self::open(lens, on_disk) {
            let put = unedited.put(&view, if lost.is_empty() { usize::MAX } else { 0 })?;
            if put.text == text {
                return Ok(unedited.with_draft(Arc::new(Draft::sharing(&view, put.extents))));
            }
            lost.append(&put.dropped[..].into());
        }
        drop(view);
        lost.retain(text.len(), |hidden| {
            text.matches(hidden).count() < on_disk.matches(hidden).count()
        });
        Ok(Self {
            lost,
            ..Self::open(lens, &Lined::shared(text))?
        })
    }

    /// The preview, where no earlier one says what last fitted.
    pub fn first_preview(&self, on_disk: &Arc<Lined>) -> Preview {
        Preview::new(self, on_disk)
    }
}
