//! What a program says about its chunks and keys.

use std::sync::Arc;

/// How the old and the new chunks of one name are paired.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Species {
    /// The i-th with the i-th.
    Positional,
    /// The cheapest pair first.
    Greedy,
    /// The cheapest pairing without crossings. Of equal ones, that which pairs early or late.
    Diffy { pairs_early: bool },
    /// The cheapest pairing.
    Setlike,
    /// By equal keys, and what is left by its neighbours and by similarity, so that a record
    /// whose key was edited is still the same record.
    Tracked,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tag {
    pub name: Arc<str>,
    pub species: Species,
    /// What percentage of two keys must be common to both for their chunks to pair.
    pub threshold: u8,
    /// Whether text that no [`KeyMark`] reaches is part of the key.
    pub unmarked_is_key: bool,
    /// Whether the program wrote no tag, so that one which it wrote for this name counts instead.
    pub is_implied: bool,
}

impl Tag {
    /// The tag of the chunks of one name that have these two, if they can go together.
    pub fn with(&self, other: &Self) -> Option<Self> {
        match (self.name == other.name, self.is_implied, other.is_implied) {
            (true, true, _) => Some(other.clone()),
            (true, _, true) => Some(self.clone()),
            _ => (self == other).then(|| self.clone()),
        }
    }
}

/// Says whether some view text is part of its chunk's key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct KeyMark {
    pub is_key: bool,
    /// Whether the mark overwrites the marks inside it.
    pub forced: bool,
    /// Whether it belongs to a pattern, and so also marks the loose text of a canonizer.
    pub marks_source: bool,
}
