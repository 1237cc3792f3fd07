//! A file as it is on disk, and the check that stands before every write.

use std::sync::OnceLock;

use super::fitted::view_of;
use crate::lens::{Lens, Outline};
use crate::text::{
    DecodeError, Format, LineIndex, Position, Reading, Unencodable, common_ends, decode,
};

#[derive(Clone, Debug)]
pub(crate) struct Stored {
    pub bytes: Vec<u8>,
    pub text: String,
    pub format: Format,
    pub reading: Reading,
    lines: OnceLock<LineIndex>,
}

/// Why a view that fits its lens cannot be written all the same.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unwritable {
    #[error(transparent)]
    Unencodable(#[from] Unencodable),
    #[error("line {0} of the view would not read back as it is")]
    WouldDiffer(usize),
    #[error("the result would not open again: it {0}")]
    WouldNotDecode(#[from] DecodeError),
}

impl Stored {
    pub fn decode(bytes: Vec<u8>, reading: Reading) -> Result<Self, DecodeError> {
        let (text, format) = decode(&bytes, reading)?;
        Ok(Self {
            bytes,
            text,
            format,
            reading,
            lines: OnceLock::new(),
        })
    }

    /// A file that does not exist yet.
    pub fn absent(reading: Reading) -> Self {
        let format = if let Reading::As(encoding) = reading {
            Format::plain_in(encoding)
        } else {
            Format::PLAIN
        };
        Self {
            bytes: Vec::new(),
            text: String::new(),
            format,
            reading,
            lines: OnceLock::new(),
        }
    }

    pub fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::of(&self.text))
    }

    /// The file that holds `text` in this file's form, provided that opening it shows `view`.
    pub fn edited(&self, text: &str, lens: &Lens, view: &Outline) -> Result<Self, Unwritable> {
        let edited = Self::decode(self.format.encode(text, &self.text)?, self.reading)?;
        let (wanted, shown) = (
            view.usual_spelling(),
            view_of(lens, &edited.text).unwrap_or_default(),
        );
        if !lens.is_equivalent(&shown, view) {
            let (agreed, _) = common_ends(wanted.as_bytes(), shown.as_bytes());
            return Err(Unwritable::WouldDiffer(Position::of(wanted, agreed).line));
        }
        Ok(edited)
    }
}
