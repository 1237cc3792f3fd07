//! One edit of a draft, which can be inverted.

use std::ops::{Deref, Range};
use std::sync::Arc;

use super::extents::Moved;
use crate::text::Lined;

/// Clones share their texts and their records.
#[derive(Clone, Debug)]
pub(super) struct Change {
    pub start: usize,
    pub removed: Passage,
    pub inserted: Passage,
    moved: Arc<Vec<Moved>>,
    /// Whether `moved` is to be read from after to before.
    is_inverted: bool,
}

/// The text on one side of a change.
#[derive(Clone, Debug)]
pub(super) enum Passage {
    Own(Arc<str>),
    /// These bytes of the whole view on that side. A change to most of the view shares the two
    /// views with the draft, instead of holding them again.
    Within(Arc<Lined>, Range<usize>),
}

impl Deref for Passage {
    type Target = str;

    fn deref(&self) -> &str {
        match self {
            Self::Own(text) => text,
            Self::Within(view, bytes) => &view[bytes.clone()],
        }
    }
}

impl Passage {
    /// Whether `length` bytes of a view of `total` are better held [`Self::Within`] it.
    pub fn is_most(length: usize, total: usize) -> bool {
        length > total / 2
    }
}

impl Change {
    pub fn new(start: usize, removed: Passage, inserted: Passage, mut moved: Vec<Moved>) -> Self {
        moved.shrink_to_fit();
        Self {
            start,
            removed,
            inserted,
            moved: Arc::new(moved),
            is_inverted: false,
        }
    }

    pub fn inverted(&self) -> Self {
        Self {
            start: self.start,
            removed: self.inserted.clone(),
            inserted: self.removed.clone(),
            moved: Arc::clone(&self.moved),
            is_inverted: !self.is_inverted,
        }
    }

    /// The records that do not simply shift.
    pub fn moved(&self) -> impl Iterator<Item = Moved> {
        self.moved.iter().map(|&moved| match self.is_inverted {
            false => moved,
            true => Moved {
                before: moved.after,
                after: moved.before,
                ..moved
            },
        })
    }

    /// Where an offset of the text before the change is after it.
    pub fn map(&self, offset: usize) -> usize {
        match offset.checked_sub(self.start + self.removed.len()) {
            Some(beyond) => self.start + self.inserted.len() + beyond,
            None => offset.min(self.start),
        }
    }
}
