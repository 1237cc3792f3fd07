//! The extents of all the records, which an edit shifts a block at a time.

use std::ops::Range;
use std::sync::Arc;

use super::extent::Extent;

const BLOCK: usize = if cfg!(test) { 4 } else { 1024 };

/// One extent for each record of the base, by its number there. Clones share all but the blocks
/// that edits have rewritten since.
#[derive(Clone, Debug)]
pub(super) struct Extents {
    original: Arc<Vec<Extent>>,
    blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
struct Block {
    /// Its extents, once they are no longer the original ones.
    rewritten: Option<Arc<[Extent]>>,
    /// What has yet to be added to its extents, wrapping.
    shift: u32,
    /// From the first start to the last end. Records that have moved make it wide.
    hull: Extent,
}

/// A record that an edit does more to than shift it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moved {
    pub record: u32,
    pub before: Extent,
    pub after: Extent,
}

impl Block {
    /// Its extents with the shift added, to be rewritten. The hull has to be measured afterwards.
    fn settled(&mut self, original: &[Extent]) -> &mut [Extent] {
        let extents = Arc::make_mut(self.rewritten.get_or_insert_with(|| original.into()));
        let shift = std::mem::take(&mut self.shift);
        if shift != 0 {
            (extents.iter_mut()).for_each(|extent| *extent = shifted(*extent, shift));
        }
        extents
    }
}

fn hull(extents: &[Extent]) -> Extent {
    let widened = |hull: Extent, extent: &Extent| Extent {
        start: hull.start.min(extent.start),
        end: hull.end.max(extent.end),
    };
    extents.iter().fold(Extent::GONE, widened)
}

fn shifted(extent: Extent, shift: u32) -> Extent {
    match extent {
        Extent::GONE => Extent::GONE,
        Extent { start, end } => Extent {
            start: start.wrapping_add(shift),
            end: end.wrapping_add(shift),
        },
    }
}

impl From<Vec<Extent>> for Extents {
    fn from(original: Vec<Extent>) -> Self {
        let block = |extents| Block {
            rewritten: None,
            shift: 0,
            hull: hull(extents),
        };
        Self {
            blocks: original.chunks(BLOCK).map(block).collect(),
            original: Arc::new(original),
        }
    }
}

impl Extents {
    pub fn len(&self) -> usize {
        self.original.len()
    }

    pub fn get(&self, record: usize) -> Extent {
        let block = &self.blocks[record / BLOCK];
        let unshifted = match &block.rewritten {
            Some(extents) => extents[record % BLOCK],
            None => self.original[record],
        };
        shifted(unshifted, block.shift)
    }

    pub fn of(&self, records: Range<usize>) -> impl Iterator<Item = Extent> {
        records.map(|record| self.get(record))
    }

    pub fn iter(&self) -> impl Iterator<Item = Extent> {
        self.of(0..self.len())
    }

    /// The records whose extents touch `range`.
    pub fn touching(&self, range: &Range<usize>) -> impl Iterator<Item = (usize, Extent)> {
        (0..self.blocks.len())
            .filter(|&block| self.blocks[block].hull.touches(range))
            .flat_map(|block| self.records_of(block))
            .map(|record| (record, self.get(record)))
            .filter(|(_, extent)| extent.touches(range))
    }

    fn records_of(&self, block: usize) -> Range<usize> {
        block * BLOCK..self.len().min((block + 1) * BLOCK)
    }

    /// Follows an edit whose old text ended at `old_end` and whose new text ends at `new_end`.
    pub fn follow(&mut self, old_end: usize, new_end: usize, moved: impl Iterator<Item = Moved>) {
        let (end, growth) = (
            old_end as u32,
            (new_end as u32).wrapping_sub(old_end as u32),
        );
        for (block, original) in self.blocks.iter_mut().zip(self.original.chunks(BLOCK)) {
            if block.hull.start > end {
                block.shift = block.shift.wrapping_add(growth);
                block.hull = shifted(block.hull, growth);
            } else if block.hull.end > end {
                let extents = block.settled(original);
                let beyond = extents.iter_mut().filter(|extent| extent.start > end);
                beyond.for_each(|extent| *extent = shifted(*extent, growth));
                block.hull = hull(extents);
            }
        }
        let block_of = |moved: &Moved| moved.record as usize / BLOCK;
        let (mut moved, mut unmeasured) = (moved.peekable(), Vec::new());
        while let Some(block) = moved.peek().map(block_of) {
            let extents = self.settled(block);
            while let Some(Moved { record, after, .. }) =
                moved.next_if(|next| block_of(next) == block)
            {
                extents[record as usize % BLOCK] = after;
            }
            unmeasured.push(block);
        }
        unmeasured.sort_unstable();
        unmeasured.dedup();
        for block in unmeasured {
            self.blocks[block].hull = hull(self.settled(block));
        }
    }

    fn settled(&mut self, block: usize) -> &mut [Extent] {
        let records = self.records_of(block);
        self.blocks[block].settled(&self.original[records])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_copies_only_the_block_that_it_is_in() {
        let lines = (0..10 * BLOCK).map(|record| Extent::of(record * 10..record * 10 + 9));
        let unedited = Extents::from(lines.collect::<Vec<_>>());
        let mut edited = unedited.clone();
        edited.follow(15, 16, std::iter::empty());
        assert!(Arc::ptr_eq(&edited.original, &unedited.original));
        assert_eq!(
            edited
                .blocks
                .iter()
                .filter(|block| block.rewritten.is_some())
                .count(),
            1
        );
    }

    #[test]
    fn blocks_give_what_shifting_every_extent_gives() {
        for seed in 0..50 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut model: Vec<_> = (0..rng.usize(1..40))
                .map(|record| Extent::of(record * 10..record * 10 + 9))
                .collect();
            let mut extents = Extents::from(model.clone());
            for _ in 0..100 {
                let earlier = (extents.clone(), model.clone());
                let start = rng.usize(..400);
                let (range, new_end) = (start..start + rng.usize(..12), start + rng.usize(..12));
                let touched: Vec<_> = (model.iter().copied().enumerate())
                    .filter(|(_, extent)| extent.touches(&range))
                    .collect();
                assert_eq!(extents.touching(&range).collect::<Vec<_>>(), touched);

                let from_afar = rng.usize(..model.len());
                let moved: Vec<_> = (touched.into_iter().chain([(from_afar, model[from_afar])]))
                    .map(|(record, before)| Moved {
                        record: record as u32,
                        before,
                        after: [Extent::GONE, Extent::of(start..new_end)][rng.usize(..2)],
                    })
                    .collect();
                for extent in &mut model {
                    if extent.range().is_some_and(|own| own.start > range.end) {
                        *extent = extent.moved(range.end, new_end);
                    }
                }
                (moved.iter()).for_each(|moved| model[moved.record as usize] = moved.after);
                extents.follow(range.end, new_end, moved.into_iter());
                assert_eq!(extents.iter().collect::<Vec<_>>(), model, "seed {seed}");
                assert_eq!(
                    earlier.0.iter().collect::<Vec<_>>(),
                    earlier.1,
                    "seed {seed}"
                );
            }
        }
    }
}
