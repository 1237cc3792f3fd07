//! What a program says about its chunks and keys.

use std::sync::Arc;

/// How the old and the new chunks of one name are paired.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Species {
    /// The i-th with the i-th.
    Positional,
    /// By equal keys, in order.
    Dictionary,
    /// By equal keys, and what is left by its neighbours and by similarity, so that a record
    /// whose key was edited is still the same record.
    Tracked,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tag {
    pub name: Arc<str>,
    pub species: Species,
    /// Whether text that no [`KeyMark`] reaches is part of the key.
    pub unmarked_is_key: bool,
}

/// Says whether some view text is part of its chunk's key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct KeyMark {
    pub is_key: bool,
    /// Whether the mark overwrites the marks inside it.
    pub forced: bool,
}
