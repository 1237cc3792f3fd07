//! What another thread needs of a preview, to write it down or to draw it.

use super::Preview;
use crate::text::Stretch;

impl Preview {
    /// Whether it has yet to follow some edit.
    pub fn is_behind(&self) -> bool {
        self.regions.iter().any(|region| region.is_stale)
    }

    /// Drops the span maps that are not of the view as it is now.
    pub(in crate::document) fn forget_stale_details(&mut self) {
        for region in self.regions.iter().filter(|region| region.is_stale) {
            self.details.get_mut().remove(&region.page);
        }
    }

    /// The text as it is now, with none of it copied.
    pub(in crate::document) fn stretches(&self) -> Vec<Stretch> {
        (self.regions.iter().map(|region| region.content.clone())).collect()
    }
}
