//! What a new record gets for the text that its view does not show.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::LensId;
use super::style::{FileStyle, Numbers, Votes};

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
    style: FileStyle,
    /// What each lens gives a new record at this point, where that is known.
    spellings: FxHashMap<LensId, String>,
    next_numbers: FxHashMap<LensId, u64>,
    given_numbers: Numbers,
}

impl Creator {
    pub fn new(style: FileStyle) -> Self {
        Self {
            style,
            ..Self::default()
        }
    }

    /// The style, with the numbers and tokens that have been given out.
    pub fn into_style(mut self) -> FileStyle {
        self.style.take_numbers(self.given_numbers);
        self.style
    }

    #[inline]
    pub fn note_kept(&mut self, creation: Creation, lens: LensId, text: &str) {
        if creation == Creation::Ditto {
            text.clone_into(self.spellings.entry(lens).or_default());
        }
    }

    /// Whether a new record would repeat an earlier one, and none has been seen.
    pub fn lacks_model(&self, (creation, lens): (Creation, LensId)) -> bool {
        creation == Creation::Ditto && !self.spellings.contains_key(&lens)
    }

    /// Adds to `source` the text for the record whose view is `record`. `count` reads the votes
    /// of a source.
    pub fn create<E>(
        &mut self,
        (creation, lens): (Creation, LensId),
        default: &str,
        record: &str,
        count: impl FnOnce(&str) -> Result<Votes, E>,
        source: &mut String,
    ) -> Result<(), E> {
        let style = &mut self.style;
        match creation {
            Creation::Default | Creation::Frame => source.push_str(default),
            Creation::Usual | Creation::Ditto => {
                if style.votes.get().is_none() {
                    let _ = style.votes.set(count(&style.head)?);
                }
                let usual = || {
                    style
                        .votes
                        .get()
                        .map_or(default, |votes| votes.usual(lens, default))
                        .to_owned()
                };
                source.push_str(self.spellings.entry(lens).or_insert_with(usual));
            }
            Creation::Serial => {
                let first = default.parse().unwrap_or_default();
                let next = self.next_numbers.entry(lens).or_insert(first);
                let number = style.free_number(lens, *next);
                *next = number.saturating_add(1);
                self.given_numbers.note(lens, &number.to_string());
                source.push_str(&number.to_string());
            }
            Creation::Unique => {
                let (tokens, mut token) = (
                    Arc::make_mut(&mut style.tokens),
                    xxh3_64_with_seed(record.as_bytes(), style.seed),
                );
                if !tokens.insert(token) {
                    token = xxh3_64_with_seed(&tokens.len().to_le_bytes(), token);
                    tokens.insert(token);
                }
                let token = format!("{token:0TOKEN_DIGITS$x}");
                source.push_str(&default.replace(TOKEN_PLACE, &token));
            }
        }
        Ok(())
    }
}
