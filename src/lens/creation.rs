//! What a new record gets for the text that its view does not show.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Customs, LensId};

/// Stands for the token in the default of [`Creation::Unique`].
pub(super) const TOKEN_PLACE: &str = "%";
pub(super) const TOKEN_DIGITS: usize = 16;

/// How a constant lens uses its default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Creation {
    Default,
    /// The text that the lens most often hides in the old source.
    Usual,
    /// The text that the lens wrote last, or else the usual one.
    Ditto,
    /// The least number from the default on that the lens hides nowhere.
    Serial,
    /// The default, with a token that depends on the old source and the record.
    Unique,
    /// The default, which an empty source also gets as soon as its view is not empty.
    Frame,
}

/// Makes the hidden text of new records during one `put`.
#[derive(Default)]
pub(super) struct Creator {
    /// What each lens gives a new record at this point, where that is known.
    spellings: FxHashMap<LensId, String>,
    next_numbers: FxHashMap<LensId, u64>,
    tokens: FxHashSet<u64>,
    /// Set by each text that depends on those that were made before it.
    pub has_numbered: bool,
}

impl Creator {
    #[inline]
    pub fn note_kept(&mut self, creation: Creation, lens: LensId, text: &str) {
        if creation == Creation::Ditto {
            text.clone_into(self.spellings.entry(lens).or_default());
        }
    }

    /// Adds to `source` the text for the record whose view is `record`.
    pub fn create(
        &mut self,
        (creation, lens): (Creation, LensId),
        default: &str,
        customs: &Customs,
        record: &str,
        source: &mut String,
    ) {
        self.has_numbered |= matches!(creation, Creation::Serial | Creation::Unique);
        match creation {
            Creation::Default | Creation::Frame => source.push_str(default),
            Creation::Usual | Creation::Ditto => {
                let usual = || customs.usual(lens, default).to_owned();
                source.push_str(self.spellings.entry(lens).or_insert_with(usual));
            }
            Creation::Serial => {
                let first = default.parse().unwrap_or_default();
                let next = self.next_numbers.entry(lens).or_insert(first);
                let number = customs.free_number(lens, *next);
                *next = number.saturating_add(1);
                let _ = write!(source, "{number}");
            }
            Creation::Unique => {
                let mut token = xxh3_64_with_seed(record.as_bytes(), customs.seed);
                if !self.tokens.insert(token) {
                    token = xxh3_64_with_seed(&self.tokens.len().to_le_bytes(), token);
                    self.tokens.insert(token);
                }
                let token = format!("{token:0TOKEN_DIGITS$x}");
                source.push_str(&default.replace(TOKEN_PLACE, &token));
            }
        }
    }
}
