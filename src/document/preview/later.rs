//! The preview's text for another thread to read.

use super::Preview;
use crate::text::Stretch;

impl Preview {
    /// The text as it is now, with none of it copied.
    pub(in crate::document) fn stretches(&self) -> Vec<Stretch> {
        (self.regions.iter().map(|region| region.content.clone())).collect()
    }
}
