//! Decides where the hidden text between the items of a list goes when the items change.
//!
//! The longest run of items that are still in their old order has not moved, and the hidden text
//! keeps its place among them. Every other item is written in the place of one that left, or else
//! directly after the item before it.

use std::ops::Range;

use super::Side;
use super::plan::{NodeId, Plan, round};
use super::reader::Reader;
use crate::regex::Token;
use crate::text::in_order;

/// The hidden text before one old item.
struct OldItem {
    chunk: u32,
    /// What stays in its place.
    gap: Range<u32>,
    /// What moves with the item.
    above: Range<u32>,
}

pub(super) struct OldList {
    items: Vec<OldItem>,
    /// The hidden text after the last item.
    tail: Range<u32>,
}

pub(super) enum Piece {
    /// Bytes of the old text.
    Filler(Range<u32>),
    NextItem {
        stayed: bool,
    },
}

impl OldList {
    /// Reads a list, and marks all its filler as `kept`, counting tape entries from the list's first.
    pub fn read(
        plan: &Plan,
        [above, loose]: [&Token; 2],
        item: NodeId,
        old: &mut Reader,
        kept: &mut [bool],
    ) -> Self {
        let first_entry = old.place.tape;
        let mut items = Vec::new();
        let mut gap = old.place.text..old.place.text;
        loop {
            match old.choice() {
                round::STOP => {
                    return Self {
                        items,
                        tail: gap.start..old.place.text,
                    };
                }
                round::ITEM => {
                    items.push(OldItem {
                        chunk: old.place.chunks,
                        above: gap.end..old.place.text,
                        gap,
                    });
                    old.skip(plan, item, Side::Source);
                    gap = old.place.text..old.place.text;
                }
                kind => {
                    kept[(old.place.tape - first_entry) as usize] = true;
                    if kind == round::ABOVE {
                        old.token(above);
                    } else {
                        gap.end = old.token(loose).end as u32;
                    }
                }
            }
        }
    }

    /// Which item is the given chunk of the layer.
    pub fn item_of(&self, chunk: u32) -> Option<usize> {
        let (first, last) = (self.items.first()?.chunk, self.items.last()?.chunk);
        if (last - first) as usize + 1 == self.items.len() {
            return (first..=last)
                .contains(&chunk)
                .then(|| (chunk - first) as usize);
        }
        self.items
            .binary_search_by_key(&chunk, |item| item.chunk)
            .ok()
    }

    /// The new list, given which old item each new one is. Every filler piece occurs in it once.
    pub fn arrange(&self, old_items: &[Option<usize>]) -> Vec<Piece> {
        // A second copy of an item is a new item as far as the filler goes.
        let mut survives = vec![false; self.items.len()];
        let first_uses: Vec<Option<usize>> = old_items
            .iter()
            .map(|old| old.filter(|&old| !std::mem::replace(&mut survives[old], true)))
            .collect();
        // Of two items that traded places, one that opens a paragraph is the one that stayed.
        let unmoved = in_order(&first_uses, |old| !self.items[old].gap.is_empty());
        // The gap between two items that moved together goes with them.
        let mut carried = vec![false; self.items.len()];
        for new in (1..first_uses.len()).filter(|&new| !unmoved[new] && !unmoved[new - 1]) {
            if let (Some(before), Some(old)) = (first_uses[new - 1], first_uses[new]) {
                carried[old] = before + 1 == old;
            }
        }

        // Looked up in a loop of their own, many of these are fetched from memory at once.
        let aboves: Vec<_> = first_uses
            .iter()
            .map(|old| old.map_or(0..0, |old| self.items[old].above.clone()))
            .collect();
        let mut pieces = Pieces(Vec::new());
        let (mut next_old, mut next_new) = (0, 0);
        let anchors = (0..first_uses.len())
            .filter(|&new| unmoved[new])
            .filter_map(|new| Some((first_uses[new]?, new)));
        for (anchor, new) in anchors.chain([(self.items.len(), first_uses.len())]) {
            let mut arrivals = Some(next_new..new);
            let mut arrive = |pieces: &mut Pieces| {
                for arrival in arrivals.take().into_iter().flatten() {
                    if let Some(old) = first_uses[arrival].filter(|&old| carried[old]) {
                        pieces.filler(&self.items[old].gap);
                    }
                    pieces.filler(&aboves[arrival]);
                    pieces.0.push(Piece::NextItem { stayed: false });
                }
            };
            if next_old == anchor && anchor > 0 {
                arrive(&mut pieces);
            }
            for departed in next_old..anchor {
                let item = &self.items[departed];
                if !carried[departed] {
                    pieces.filler(&item.gap);
                }
                if !survives[departed] {
                    pieces.filler(&item.above);
                }
                arrive(&mut pieces);
            }
            // What opens the file stays at its top.
            pieces.filler(self.items.get(anchor).map_or(&self.tail, |item| &item.gap));
            arrive(&mut pieces);
            if let Some(item) = self.items.get(anchor) {
                pieces.filler(&item.above);
                pieces.0.push(Piece::NextItem { stayed: true });
            }
            (next_old, next_new) = (anchor + 1, new + 1);
        }
        pieces.0
    }
}

struct Pieces(Vec<Piece>);

impl Pieces {
    fn filler(&mut self, range: &Range<u32>) {
        if !range.is_empty() {
            self.0.push(Piece::Filler(range.clone()));
        }
    }
}
