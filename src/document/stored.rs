//! A file as it is on disk, and the check that stands before every write.

use std::sync::Arc;

use super::fitted::{Spelled, is_made_of, outline_of, shows_as, view_of};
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
    /// `spelled` saves time if it is known.
    pub fn edited(
        &self,
        text: String,
        lens: &Lens,
        view: &Lined,
        spelled: Option<Spelled>,
    ) -> Result<Self, Unwritable> {
        let edited = self.holding(text)?;
        let shows = |spelled: &Spelled| shows_as(lens, &edited.text, spelled.pieces(view));
        let is_shown = match spelled {
            Some(spelled) => shows(&spelled),
            None => match shows_as(lens, &edited.text, std::iter::once(&**view)) {
                Ok(false) => Spelled::of(lens, view).and_then(|spelled| shows(&spelled)),
                known => known,
            },
        };
        if is_shown != Ok(true) {
            let shown = view_of(lens, &edited.text).map_err(|_| Unwritable::WouldDiffer(1))?;
            compare(lens, &shown, view)?;
        }
        Ok(edited)
    }

    /// The same, unchecked.
    pub(super) fn holding(&self, text: String) -> Result<Self, Unwritable> {
        let bytes = if self.format == Format::PLAIN {
            text.into_bytes()
        } else {
            self.format.encode(&text, &self.text)?
        };
        Ok(Self::decode(bytes, self.reading)?)
    }
}

/// Checks that `shown`, the view of a new file, means the same as `view`. Returns how `view` is
/// spelled, if that alone tells the two apart.
pub(super) fn check_meaning(
    lens: &Lens,
    shown: &str,
    view: &Lined,
) -> Result<Option<Spelled>, Unwritable> {
    let is_usual = |spelled: &Spelled| is_made_of(shown, spelled.pieces(view));
    match Spelled::of(lens, view).ok().filter(is_usual) {
        None => compare(lens, shown, view).map(|()| None),
        spelled => Ok(spelled),
    }
}

/// The same, by opening both whole.
fn compare(lens: &Lens, shown: &str, view: &str) -> Result<(), Unwritable> {
    let outline = outline_of(lens, view);
    if outline
        .as_ref()
        .is_ok_and(|outline| lens.is_equivalent(shown, outline))
    {
        return Ok(());
    }
    let wanted = outline
        .as_ref()
        .map_or(view, |outline| outline.usual_spelling());
    let (agreed, _) = common_ends(wanted.as_bytes(), shown.as_bytes());
    Err(Unwritable::WouldDiffer(Position::of(wanted, agreed).line))
}
