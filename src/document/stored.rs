//! A file as it is on disk, and the check that stands before every write.

use std::sync::Arc;

use super::fitted::{outline_of, shows_as, view_of};
use crate::lens::Lens;
use crate::text::{
    DecodeError, Format, Lined, Position, Reading, Unencodable, common_ends, decode, plain_text,
};

/// Clones share their bytes.
#[derive(Clone, Debug)]
pub(crate) struct Stored {
    /// `None` if they are those of the text.
    bytes: Option<Arc<Vec<u8>>>,
    pub text: Arc<Lined>,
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
}

impl Stored {
    pub fn decode(bytes: Vec<u8>, reading: Reading) -> Result<Self, DecodeError> {
        let ((text, format), bytes) = match plain_text(bytes, reading) {
            Ok(text) => ((text, Format::PLAIN), None),
            Err(bytes) => (decode(&bytes, reading)?, Some(Arc::new(bytes))),
        };
        Ok(Self {
            bytes,
            text: Lined::shared(text),
            format,
            reading,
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
            bytes: None,
            text: Lined::shared(String::new()),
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
    pub fn edited(&self, text: String, lens: &Lens, view: &str) -> Result<Self, Unwritable> {
        let bytes = if self.format == Format::PLAIN {
            text.into_bytes()
        } else {
            self.format.encode(&text, &self.text)?
        };
        let edited = Self::decode(bytes, self.reading)?;
        if shows_as(lens, &edited.text, view) {
            return Ok(edited);
        }
        let shown = view_of(lens, &edited.text);
        let outline = outline_of(lens, view);
        let wanted = outline
            .as_ref()
            .map_or(view, |outline| outline.usual_spelling());
        match (&shown, &outline) {
            (Ok(shown), Ok(outline)) if lens.is_equivalent(shown, outline) => Ok(edited),
            _ => {
                let (agreed, _) =
                    common_ends(wanted.as_bytes(), shown.unwrap_or_default().as_bytes());
                Err(Unwritable::WouldDiffer(Position::of(wanted, agreed).line))
            }
        }
    }
}
