//! The extents of all the records, which an edit shifts a block at a time.

use std::ops::Range;

use super::extent::Extent;

const BLOCK: usize = if cfg!(test) { 4 } else { 1024 };

/// One extent for each record of the base, by its number there.
#[derive(Clone, Debug)]
pub(super) struct Extents {
    /// Each as it was before its block's shift.
    unshifted: Vec<Extent>,
    blocks: Vec<Block>,
}

#[derive(Clone, Copy, Debug)]
struct Block {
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
    fn of(extents: &[Extent]) -> Self {
        let widened = |hull: Extent, extent: &Extent| Extent {
            start: hull.start.min(extent.start),
            end: hull.end.max(extent.end),
        };
        Self {
            shift: 0,
            hull: extents.iter().fold(Extent::GONE, widened),
        }
    }

    /// Adds the shift to its `extents`.
    fn settle(&mut self, extents: &mut [Extent]) {
        let shift = std::mem::take(&mut self.shift);
        if shift != 0 {
            (extents.iter_mut()).for_each(|extent| *extent = shifted(*extent, shift));
        }
    }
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
    fn from(unshifted: Vec<Extent>) -> Self {
        Self {
            blocks: unshifted.chunks(BLOCK).map(Block::of).collect(),
            unshifted,
        }
    }
}

impl Extents {
    pub fn len(&self) -> usize {
        self.unshifted.len()
    }

    pub fn get(&self, record: usize) -> Extent {
        shifted(self.unshifted[record], self.blocks[record / BLOCK].shift)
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
        for (block, extents) in self.blocks.iter_mut().zip(self.unshifted.chunks_mut(BLOCK)) {
            if block.hull.start > end {
                block.shift = block.shift.wrapping_add(growth);
                block.hull = shifted(block.hull, growth);
            } else if block.hull.end > end {
                block.settle(extents);
                let beyond = extents.iter_mut().filter(|extent| extent.start > end);
                beyond.for_each(|extent| *extent = shifted(*extent, growth));
                *block = Block::of(extents);
            }
        }
        let mut unmeasured = Vec::new();
        for Moved { record, after, .. } in moved {
            let block = record as usize / BLOCK;
            if unmeasured.last() != Some(&block) {
                let records = self.records_of(block);
                self.blocks[block].settle(&mut self.unshifted[records]);
                unmeasured.push(block);
            }
            self.unshifted[record as usize] = after;
        }
        unmeasured.sort_unstable();
        unmeasured.dedup();
        for block in unmeasured {
            self.blocks[block] = Block::of(&self.unshifted[self.records_of(block)]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_give_what_shifting_every_extent_gives() {
        for seed in 0..50 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut model: Vec<_> = (0..rng.usize(1..40))
                .map(|record| Extent::of(record * 10..record * 10 + 9))
                .collect();
            let mut extents = Extents::from(model.clone());
            for _ in 0..100 {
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
            }
        }
    }
}
