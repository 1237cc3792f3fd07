//! What a new record gets for the text that its view does not show.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::LensId;
use super::base::Index;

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
pub(super) struct Creator<'a> {
    /// What each lens gives a new record at this point, where that is known.
    spellings: FxHashMap<LensId, &'a str>,
    next_numbers: FxHashMap<LensId, u64>,
    source_hash: Option<u64>,
    tokens: FxHashSet<u64>,
}

impl<'a> Creator<'a> {
    pub fn note_kept(&mut self, creation: Creation, lens: LensId, text: &'a str) {
        if creation == Creation::Ditto {
            self.spellings.insert(lens, text);
        }
    }

    /// The text for the record whose view is `record`.
    pub fn create(
        &mut self,
        (creation, lens): (Creation, LensId),
        default: &'a str,
        index: &'a Index,
        record: &str,
    ) -> Cow<'a, str> {
        match creation {
            Creation::Default | Creation::Frame => default.into(),
            Creation::Usual | Creation::Ditto => {
                let usual = || index.styles.usual(lens, default);
                Cow::Borrowed(self.spellings.entry(lens).or_insert_with(usual))
            }
            Creation::Serial => {
                let first = default.parse().unwrap_or_default();
                let next = self.next_numbers.entry(lens).or_insert(first);
                while index.numbers.contains(&(lens, *next)) {
                    *next += 1;
                }
                *next += 1;
                (*next - 1).to_string().into()
            }
            Creation::Unique => {
                let source = index.layers.first().map_or("", |layer| &layer.text);
                let seed = (self.source_hash).get_or_insert_with(|| xxh3_64(source.as_bytes()));
                let mut token = xxh3_64_with_seed(record.as_bytes(), *seed);
                if !self.tokens.insert(token) {
                    token = xxh3_64_with_seed(&self.tokens.len().to_le_bytes(), token);
                    self.tokens.insert(token);
                }
                let token = format!("{token:0TOKEN_DIGITS$x}");
                default.replace(TOKEN_PLACE, &token).into()
            }
        }
    }
}
