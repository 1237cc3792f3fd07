//! What is wrong with a text, and where.

use crate::lens::{Failure, LensError, Side};

/// How many containers a value may be inside.
pub(super) const MAX_DEPTH: usize = 1000;

/// Why a text is not well-formed, or cannot be written.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub offset: usize,
    pub message: String,
}

impl Fault {
    pub(super) fn new(offset: usize, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { offset, message }
    }

    /// Says that `wanted` is not what `text` has at `offset`.
    pub(super) fn expected(text: &str, offset: usize, wanted: &str) -> Self {
        let found = match text.get(offset..).and_then(|rest| rest.chars().next()) {
            None => "the end of the text".to_owned(),
            Some('\n') => "the end of the line".to_owned(),
            Some(other) => crate::text::quoted(&other.to_string()),
        };
        Self::new(offset, format!("expected {wanted}, but found {found}"))
    }

    pub(super) fn in_text(&self, side: Side, text: &str) -> Failure {
        let offset = text.floor_char_boundary(self.offset);
        LensError::new(side, text, offset, self.message.clone()).into()
    }

    pub(super) fn too_deep(offset: usize) -> Self {
        let message = format!("this nests deeper than the limit of {MAX_DEPTH} levels");
        Self::new(offset, message)
    }
}
