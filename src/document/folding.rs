//! Makes the preview the base after a long paste.
//!
//! Pasted records have no pages where they now are, so each key near them would weave them all.

use std::sync::Arc;

use super::Document;
use super::extent::Extent;
use super::losses::Losses;
use super::put::Put;
use super::state::State;
use crate::text::Lined;

/// How many bytes make a paste long.
const LONG_PASTE: usize = if cfg!(test) { 400 } else { 1 << 20 };

impl Document {
    pub(super) fn fold_after_pasting(&mut self, length: usize) {
        let base = &self.state.base;
        // Where hidden text goes by position, the next edit may need what this one drops.
        let can_fold = !base.is_short() && base.count() > 1 && !base.pages.are_positional();
        if length < LONG_PASTE || !can_fold || self.cut_records().next().is_some() {
            return;
        }
        if let Some(state) = self.folded() {
            self.go_on_from(state);
        }
    }

    /// `None` if the view does not fit, or the lens would pair its records otherwise than the edits did.
    fn folded(&self) -> Option<State> {
        let (lens, draft) = (&self.lens.lens, &self.state.draft);
        let view = Arc::clone(draft.text.clone().whole());
        let Put {
            text,
            dropped,
            extents,
            ..
        } = self.state.put(&view, usize::MAX).ok()?;
        let agrees = |(followed, found): (Extent, Extent)| match found.range() {
            Some(record) => followed.is_within(&record),
            None => followed == Extent::GONE,
        };
        if !draft.extents.iter().zip(extents).all(agrees) {
            return None;
        }
        let lost = self.lost_from_disk(Losses::from(&dropped[..]));
        drop(dropped);
        let mut state = State::open_like(lens, &Lined::shared(text), Some(&view)).ok()?;
        state.respell_as(&view.into()).ok()?;
        Some(State { lost, ..state })
    }
}
