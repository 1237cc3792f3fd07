//! Decides where the hidden text between the items of a list goes when the items change.
//!
//! The longest run of items that are still in their old order has not moved, and the hidden text
//! keeps its place among them. Every other item is written in the place of one that left, or else
//! directly after the item before it.

use std::ops::Range;

use super::plan::{NodeId, Plan, round};
use super::reader::Reader;
use super::track::Partner;
use super::{LensError, Side};
use crate::regex::Token;
use crate::text::in_order;

/// The hidden text before one old item.
#[derive(Clone, Default)]
struct Filler {
    /// What stays in its place.
    gap: Range<u32>,
    /// What moves with the item.
    above: Range<u32>,
}

/// An item that has no filler and no chunks inside it takes up two bits.
#[derive(Default)]
pub(super) struct OldList {
    pub count: usize,
    first_chunk: u32,
    /// The chunk of each item, unless they are consecutive.
    chunks: Vec<u32>,
    /// For each 64 items, which of them have filler, and how many before them do.
    blocks: Vec<(u64, u32)>,
    fillers: Vec<Filler>,
    /// The hidden text after the last item.
    tail: Range<u32>,
}

pub(super) enum Piece {
    /// Bytes of the old text.
    Filler(Range<u32>),
    NextItem,
}

impl OldList {
    pub fn read(plan: &Plan, [above, loose]: [&Token; 2], item: NodeId, old: &mut Reader) -> Self {
        let mut list = Self {
            first_chunk: old.place.chunks,
            ..Self::default()
        };
        let mut gap = old.place.text..old.place.text;
        loop {
            match old.choice() {
                round::STOP => {
                    list.tail = gap.start..old.place.text;
                    return list;
                }
                round::ITEM => {
                    let above = gap.end..old.place.text;
                    list.push(old.place.chunks, Filler { gap, above });
                    old.skip(plan, item, Side::Source);
                    gap = old.place.text..old.place.text;
                }
                kind => {
                    if kind == round::ABOVE {
                        old.token(above);
                    } else {
                        gap.end = old.token(loose).end as u32;
                    }
                }
            }
        }
    }

    fn push(&mut self, chunk: u32, filler: Filler) {
        let item = self.count;
        if item.is_multiple_of(64) {
            self.blocks.push((0, self.fillers.len() as u32));
        }
        if filler.gap.start < filler.above.end {
            self.blocks[item / 64].0 |= 1 << (item % 64);
            self.fillers.push(filler);
        }
        if !self.chunks.is_empty() || chunk != self.first_chunk + item as u32 {
            if self.chunks.is_empty() {
                self.chunks.extend((self.first_chunk..).take(item));
            }
            self.chunks.push(chunk);
        }
        self.count += 1;
    }

    fn filler(&self, item: usize) -> Filler {
        let ((bits, before), bit) = (self.blocks[item / 64], 1 << (item % 64));
        if bits & bit == 0 {
            return Filler::default();
        }
        self.fillers[(before + (bits & (bit - 1)).count_ones()) as usize].clone()
    }

    /// Which item is the given chunk of the layer.
    pub fn item_of(&self, chunk: u32) -> Option<usize> {
        if self.chunks.is_empty() {
            return Some(chunk.checked_sub(self.first_chunk)? as usize)
                .filter(|&item| item < self.count);
        }
        self.chunks.binary_search(&chunk).ok()
    }

    /// Writes the new list, given which old item each new one is. All filler occurs in it once.
    pub fn arrange(
        &self,
        mut old_items: Vec<Partner>,
        mut write: impl FnMut(Piece) -> Result<(), LensError>,
    ) -> Result<(), LensError> {
        // A second copy of an item is a new item as far as the filler goes.
        let mut survives = vec![false; self.count];
        for old in &mut old_items {
            *old = old
                .get()
                .filter(|&old| !std::mem::replace(&mut survives[old], true))
                .into();
        }
        // Of two items that traded places, one that opens a paragraph is the one that stayed.
        let unmoved = in_order(&old_items, |old| !self.filler(old).gap.is_empty());
        // The gap between two items that moved together goes with them.
        let carries_gap = |new: usize| {
            new > 0
                && !unmoved[new]
                && !unmoved[new - 1]
                && old_items[new].get().is_some()
                && old_items[new - 1].get().map(|before| before + 1) == old_items[new].get()
        };
        let mut carried: Vec<usize> = (0..old_items.len())
            .filter(|&new| carries_gap(new))
            .filter_map(|new| old_items[new].get())
            .filter(|&old| !self.filler(old).gap.is_empty())
            .collect();
        carried.sort_unstable();

        let mut pieces = Pieces(&mut write);
        let (mut next_old, mut next_new) = (0, 0);
        let anchors = (0..old_items.len())
            .filter(|&new| unmoved[new])
            .filter_map(|new| Some((old_items[new].get()?, new)));
        for (anchor, new) in anchors.chain([(self.count, old_items.len())]) {
            let mut arrivals = Some(next_new..new);
            let mut arrive = |pieces: &mut Pieces<_>| {
                arrivals
                    .take()
                    .into_iter()
                    .flatten()
                    .try_for_each(|arrival| {
                        let filler = old_items[arrival].get().map(|old| self.filler(old));
                        let Filler { gap, above } = filler.unwrap_or_default();
                        if !gap.is_empty() && carries_gap(arrival) {
                            pieces.filler(gap)?;
                        }
                        pieces.item(above)
                    })
            };
            if next_old == anchor && anchor > 0 {
                arrive(&mut pieces)?;
            }
            for (departed, &survives) in (next_old..).zip(&survives[next_old..anchor]) {
                let Filler { gap, above } = self.filler(departed);
                if !gap.is_empty() && carried.binary_search(&departed).is_err() {
                    pieces.filler(gap)?;
                }
                if !survives {
                    pieces.filler(above)?;
                }
                arrive(&mut pieces)?;
            }

            // What opens the file stays at its top.
            let own = (anchor < self.count).then(|| self.filler(anchor));
            pieces.filler(own.as_ref().map_or(&self.tail, |own| &own.gap).clone())?;
            arrive(&mut pieces)?;
            if let Some(own) = own {
                pieces.item(own.above)?;
            }
            (next_old, next_new) = (anchor + 1, new + 1);
        }
        Ok(())
    }
}

struct Pieces<W>(W);

impl<W: FnMut(Piece) -> Result<(), LensError>> Pieces<W> {
    fn filler(&mut self, range: Range<u32>) -> Result<(), LensError> {
        match range.is_empty() {
            true => Ok(()),
            false => self.0(Piece::Filler(range)),
        }
    }

    fn item(&mut self, above: Range<u32>) -> Result<(), LensError> {
        self.filler(above)?;
        self.0(Piece::NextItem)
    }
}
