//! Which hidden texts a `put` has carried over.

use std::ops::Range;

use super::Index;

/// For each layer, a bit for each place on its tape.
#[derive(Default)]
pub(in crate::lens) struct Kept(Vec<Vec<u64>>);

impl Kept {
    pub fn nothing_of(index: &Index) -> Self {
        Self::nothing_beside(index, 0)
    }

    /// The same, where the first layer's tape is held elsewhere and is this long.
    pub fn nothing_beside(index: &Index, first_tape: usize) -> Self {
        let others = std::iter::once(first_tape).chain(std::iter::repeat(0));
        let lengths = index
            .layers
            .iter()
            .zip(others)
            .map(|(layer, other)| layer.tape.len().max(other));
        Self(lengths.map(|length| vec![0; length / 64 + 1]).collect())
    }

    #[inline]
    pub fn keep(&mut self, layer: u32, place: u32) {
        self.0[layer as usize][place as usize / 64] |= 1 << (place % 64);
    }

    pub fn keep_all(&mut self, layer: u32, places: Range<u32>) {
        places.for_each(|place| self.keep(layer, place));
    }

    pub fn has(&self, layer: u32, place: u32) -> bool {
        self.0[layer as usize][place as usize / 64] >> (place % 64) & 1 == 1
    }
}
