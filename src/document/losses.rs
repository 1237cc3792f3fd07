//! A list of hidden text that is dropped, which can run to millions of pieces.

use std::sync::Arc;

use crate::lens::Dropped;

/// How many bytes may be searched to rule out warnings of dropped text.
const SEARCHED: usize = 2 << 30;

/// Clones and longer lists share their blocks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Losses(Vec<Arc<Block>>);

/// At least one piece.
#[derive(Debug, Default)]
struct Block {
    text: String,
    /// Where each piece was in the file, and where it ends in `text`.
    pieces: Vec<(u32, u32)>,
}

impl Losses {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|block| block.pieces.len()).sum()
    }

    /// Each piece, after its offset in the file.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &str)> {
        self.0.iter().flat_map(|block| {
            let mut start = 0;
            block.pieces.iter().map(move |&(offset, end)| {
                let start = std::mem::replace(&mut start, end as usize);
                (offset as usize, &block.text[start..end as usize])
            })
        })
    }

    pub(super) fn append(&mut self, later: &Self) {
        self.0.extend_from_slice(&later.0);
    }

    /// Whether both have the same pieces, wherever in the file.
    pub(super) fn has_texts_of(&self, other: &Self) -> bool {
        (self.iter().map(|piece| piece.1)).eq(other.iter().map(|piece| piece.1))
    }

    /// Keeps the pieces that `is_lost` finds by searching `length` bytes, or all if they are too many.
    pub(super) fn retain(&mut self, length: usize, is_lost: impl Fn(&str) -> bool) {
        if self.len().saturating_mul(length) <= SEARCHED {
            *self = self.iter().filter(|piece| is_lost(piece.1)).collect();
        }
    }
}

impl<'t> FromIterator<(usize, &'t str)> for Losses {
    fn from_iter<I: IntoIterator<Item = (usize, &'t str)>>(pieces: I) -> Self {
        let mut block = Block::default();
        for (offset, text) in pieces {
            block.text.push_str(text);
            block.pieces.push((offset as u32, block.text.len() as u32));
        }
        block.text.shrink_to_fit();
        block.pieces.shrink_to_fit();
        Self(Vec::from_iter(
            (!block.pieces.is_empty()).then(|| Arc::new(block)),
        ))
    }
}

impl From<&[Dropped]> for Losses {
    fn from(dropped: &[Dropped]) -> Self {
        dropped
            .iter()
            .map(|piece| (piece.offset, &*piece.text))
            .collect()
    }
}
