//! Where each piece of a source is in its view.

use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Copied text that identifies its record.
    Key,
    /// Any other copied text.
    Value,
    /// Fixed text, and text that the view spells in its own way.
    Punctuation,
    /// Source text that the view does not show.
    Hidden,
}

impl Role {
    /// Whether the text is the same in the source and in the view.
    pub fn is_copied(self) -> bool {
        matches!(self, Self::Key | Self::Value)
    }
}

/// A piece of the source and the piece of the view that stands for it. Either may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub role: Role,
    pub source: Range<usize>,
    pub view: Range<usize>,
    /// What the lens calls this field.
    pub name: Option<Arc<str>>,
}

#[derive(Debug, Default)]
pub(crate) struct SpanMap {
    /// In source order. Together they cover both texts.
    pub spans: Vec<Span>,
    /// The source text of each record of the view.
    pub records: Vec<Range<usize>>,
}
