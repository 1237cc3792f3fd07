//! A file as it is on disk, and the check that stands before every write.

use std::sync::Arc;

use crate::lens::{LensError, Side};
use crate::library::AnyLens;
use crate::records::Tree;
use crate::text::{
    DecodeError, Format, Reading, Rope, SharedText, Unencodable, decode, plain_text,
};

/// Clones share their bytes.
#[derive(Clone, Debug)]
pub(crate) struct Stored {
    /// `None` if they are those of the text.
    bytes: Option<Arc<Vec<u8>>>,
    pub text: SharedText,
    pub format: Format,
    pub reading: Reading,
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
    #[error(transparent)]
    PastLimit(#[from] LensError),
}

impl Stored {
    pub fn decode(bytes: Vec<u8>, reading: Reading) -> Result<Self, DecodeError> {
        let ((text, format), bytes) = match plain_text(bytes, reading) {
            Ok(text) => ((text, Format::PLAIN), None),
            Err(bytes) => (decode(&bytes, reading)?, Some(Arc::new(bytes))),
        };
        Ok(Self {
            bytes,
            text: Arc::new(text),
            format,
            reading,
        })
    }

    /// A text that is no one file.
    pub(super) fn of_text(text: String) -> Self {
        Self {
            text: Arc::new(text),
            ..Self::absent(Reading::Raw)
        }
    }

    /// A file that does not exist yet.
    pub fn absent(reading: Reading) -> Self {
        let format = if let Reading::As(encoding) = reading {
            Format::plain_in(encoding)
        } else {
            Format::PLAIN
        };
        Self {
            bytes: None,
            text: Arc::new(String::new()),
            format,
            reading,
        }
    }

    pub fn bytes(&self) -> &[u8] {
        self.bytes
            .as_ref()
            .map_or(self.text.as_bytes(), |bytes| bytes)
    }

    /// The file that holds `text` in this file's form, provided that opening it shows `view`.
    pub fn edited(&self, text: String, lens: &AnyLens, view: &Rope) -> Result<Self, Unwritable> {
        let bytes = if self.format == Format::PLAIN {
            text.into_bytes()
        } else {
            self.format.encode(&text, &self.text)?
        };
        let edited = Self::decode(bytes, self.reading)?;
        match Tree::open(lens, &edited.text).and_then(|tree| tree.require_view(view)) {
            Ok(()) => Ok(edited),
            Err(error) if error.is_past_limit() => Err(error.into()),
            Err(error) if error.side() == Side::View => {
                Err(Unwritable::WouldDiffer(view.line_at(error.offset()) + 1))
            }
            Err(_) => Err(Unwritable::WouldDiffer(1)),
        }
    }
}
