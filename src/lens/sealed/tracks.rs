//! Which outermost record of one long view each one of another is.

use std::ops::Range;

use super::{Loose, Sealed, scan};
use crate::lens::track::{Features, Pairing, Partner, feature};
use crate::lens::{Lens, LensError};

pub(crate) struct Tracks {
    /// Where the records of each view are.
    pub old: Vec<Range<u32>>,
    pub new: Vec<Range<u32>>,
    /// For each new record, whether it is none of the old ones.
    pub is_new: Vec<bool>,
    successors: Vec<Partner>,
}

impl Tracks {
    /// The new record that an old one is.
    pub fn successor(&self, old: usize) -> Option<usize> {
        self.successors[old].get()
    }
}

impl Lens {
    /// Pairs the records of two views that `get` made, as if they were `tracked`. `None` for a lens
    /// whose records cannot be sealed.
    pub(crate) fn track_long<'t>(
        &self,
        old: &'t str,
        new: &'t str,
    ) -> Result<Option<Tracks>, LensError> {
        let Some(sealing) = self.sealing() else {
            return Ok(None);
        };
        let read = |text: &'t str| {
            let mut keys = Vec::new();
            let note = |kind: usize, key: &str, _| keys.push(feature(sealing.kinds[kind].tag, key));
            scan::view(self, sealing, Loose::exactly(text), note).map(|(view, _)| (view, keys))
        };
        let ((old, old_keys), (new, new_keys)) = (read(old)?, read(new)?);
        let item = |view: &Sealed<'t>, record: usize| {
            (
                sealing.tag(view.kinds[record]),
                &view.text[view.range(record)],
            )
        };
        let text =
            |view: &Sealed<'t>, record: usize| feature(item(view, record).0, item(view, record).1);
        let mut pairing = Pairing::by_features(
            Features {
                keys: &old_keys,
                text: &|record| text(&old, record),
            },
            Features {
                keys: &new_keys,
                text: &|record| text(&new, record),
            },
        );
        pairing.add_similar(&|record| item(&old, record), &|record| item(&new, record));
        let mut successors = vec![Partner::from(None); old.records.len()];
        for (record, partner) in pairing.partners.iter().enumerate() {
            partner
                .get()
                .into_iter()
                .for_each(|old| successors[old] = Some(record).into());
        }
        Ok(Some(Tracks {
            is_new: pairing
                .partners
                .iter()
                .map(|partner| partner.get().is_none())
                .collect(),
            old: old.records,
            new: new.records,
            successors,
        }))
    }
}
