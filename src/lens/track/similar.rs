//! Pairs the records of one gap by how alike their texts are.

use std::ops::Range;

use super::{List, Pairing, alike, entries};
use crate::lens::Item;
use crate::threads::both;

/// How far from the diagonal of a gap a similar record is looked for, beyond the gap's surplus.
const SLACK: usize = 8;
/// The likeness of two records that have about half of their text in common.
const REAL_LIKENESS: u32 = 25;
/// How many comparisons one gap may take, and how many more for each of its records.
const GAP_COMPARISONS: (usize, usize) = (1 << 20, 4 * SLACK);

/// From this many records on, the ends of a gap are first tried for pairing in order, a stretch at
/// a time.
const LONG_GAP: usize = 1000;
const STRETCH: usize = 32;

impl Pairing {
    /// Pairs as many items of a gap as can be paired without crossing, and the most alike.
    pub(super) fn pair_similar(
        &mut self,
        texts: [List; 2],
        mut old: Range<usize>,
        mut new: Range<usize>,
    ) {
        let stretches = old.len().min(new.len()) / STRETCH;
        if stretches * STRETCH > LONG_GAP {
            let from_start =
                |n: usize| is_in_step(texts, old.start + n * STRETCH, new.start + n * STRETCH);
            let from_end = |n: usize| {
                is_in_step(
                    texts,
                    old.end - (n + 1) * STRETCH,
                    new.end - (n + 1) * STRETCH,
                )
            };
            let count = |is_in_step: &(dyn Fn(usize) -> bool + Sync), tried: Range<usize>| {
                tried.start + tried.take_while(|&n| is_in_step(n)).count()
            };
            // Each end is followed up to the middle, and then as far as the other has left.
            let halves = [stretches / 2, stretches - stretches / 2];
            let (mut head, mut tail) = both(
                || count(&from_start, 0..halves[0]),
                || count(&from_end, 0..halves[1]),
            );
            if head == halves[0] {
                head = count(&from_start, head..stretches - tail);
            } else if tail == halves[1] {
                tail = count(&from_end, tail..stretches - head);
            }
            // The step may be lost just inside the last stretch that seems to be in it.
            let [head, tail] = [head, tail].map(|stretches| stretches.saturating_sub(1) * STRETCH);
            (0..head).for_each(|n| self.pair(old.start + n, new.start + n));
            (1..=tail).for_each(|n| self.pair(old.end - n, new.end - n));
            (old, new) = (
                old.start + head..old.end - tail,
                new.start + head..new.end - tail,
            );
        }
        self.pair_by_table(texts, old, new);
    }

    fn pair_by_table(
        &mut self,
        [old_texts, new_texts]: [List; 2],
        old: Range<usize>,
        new: Range<usize>,
    ) {
        let (rows, columns) = (old.len(), new.len());
        // Row `r` of the table holds the columns from `r - below` on.
        let below = rows.saturating_sub(columns) + SLACK;
        let width = (rows.abs_diff(columns) + 2 * SLACK + 1).min(columns + 1);
        if (rows + 1) * width > GAP_COMPARISONS.0 + GAP_COMPARISONS.1 * (rows + columns) {
            let kinds =
                |texts: List, numbers| entries(numbers, |number| (texts.item)(number).kind.into());
            return alike(
                [kinds(old_texts, old), kinds(new_texts, new)],
                |old, new| self.pair_in_order(old, new),
            );
        }
        let band = |row: usize| {
            row.saturating_sub(below)..(row.saturating_sub(below) + width).min(columns + 1)
        };
        let shapes = |texts: List, numbers: Range<usize>| -> Vec<Shape> {
            numbers
                .map(|number| Shape::of((texts.item)(number)))
                .collect()
        };
        let (old_shapes, new_shapes) = (
            shapes(old_texts, old.clone()),
            shapes(new_texts, new.clone()),
        );

        // Each cell is the best score of the items from its row and column on.
        let mut scores = vec![0_u32; (rows + 1) * width];
        let score = |scores: &[u32], row: usize, column: usize| {
            if band(row).contains(&column) {
                scores[row * width + column - band(row).start]
            } else {
                0
            }
        };
        let if_paired = |scores: &[u32], row: usize, column: usize| {
            (old_shapes[row].kind == new_shapes[column].kind).then(|| {
                1 + old_shapes[row].likeness(&new_shapes[column])
                    + score(scores, row + 1, column + 1)
            })
        };
        for row in (0..rows).rev() {
            for column in band(row).rev().filter(|&column| column < columns) {
                let skipping = score(&scores, row + 1, column).max(score(&scores, row, column + 1));
                scores[row * width + column - band(row).start] =
                    skipping.max(if_paired(&scores, row, column).unwrap_or(0));
            }
        }
        // Where the counts agree, leaving some items out must be clearly better than leaving none.
        let in_place = |row: usize| {
            (old_shapes[row].kind == new_shapes[row].kind)
                .then(|| 1 + old_shapes[row].likeness(&new_shapes[row]))
        };
        let diagonal = (rows == columns)
            .then(|| (0..rows).map(in_place).sum::<Option<u32>>())
            .flatten();
        if diagonal.is_some_and(|diagonal| {
            diagonal + (diagonal / 8).max(REAL_LIKENESS) >= score(&scores, 0, 0)
        }) {
            return old.zip(new).for_each(|(old, new)| self.pair(old, new));
        }
        let (mut row, mut column) = (0, 0);
        while row < rows && column < columns {
            let best = score(&scores, row, column);
            if if_paired(&scores, row, column) == Some(best) {
                self.pair(old.start + row, new.start + column);
                (row, column) = (row + 1, column + 1);
            } else if score(&scores, row + 1, column) == best {
                row += 1;
            } else {
                column += 1;
            }
        }
    }
}

/// Whether the new items of a stretch are clearly most like the old ones in their own places.
fn is_in_step([old_texts, new_texts]: [List; 2], old: usize, new: usize) -> bool {
    let before: [Shape; STRETCH] = std::array::from_fn(|n| Shape::of((old_texts.item)(old + n)));
    let after: [Shape; STRETCH] = std::array::from_fn(|n| Shape::of((new_texts.item)(new + n)));
    let total = |before: &[Shape], after: &[Shape]| {
        before
            .iter()
            .zip(after)
            .map(|(a, b)| a.likeness(b))
            .sum::<u32>()
    };
    let shifted = total(&before[1..], &after).max(total(&before, &after[1..]));
    total(&before, &after) > shifted + shifted / 8
        && before.iter().zip(&after).all(|(a, b)| a.kind == b.kind)
}

/// The pairs of neighbouring bytes in a record, hashed into bits.
struct Shape {
    kind: u32,
    bits: [u64; 4],
    /// How many of the bits are set.
    count: u32,
}

impl Shape {
    fn of(Item { kind, text, .. }: Item) -> Self {
        let mut bits = [0_u64; 4];
        for pair in text.as_bytes().windows(2) {
            let bit =
                (u32::from(pair[0]) << 8 | u32::from(pair[1])).wrapping_mul(0x9E37_79B1) >> 24;
            bits[bit as usize / 64] |= 1 << (bit % 64);
        }
        let count = bits.iter().map(|word| word.count_ones()).sum();
        Self { kind, bits, count }
    }

    /// From 0 to 100. Squared, so that one close match outweighs several loose ones.
    fn likeness(&self, other: &Self) -> u32 {
        let words = self.bits.iter().zip(other.bits);
        let shared: u32 = words.map(|(&a, b)| (a & b).count_ones()).sum();
        let all = (self.count + other.count - shared).max(1);
        100 * shared * shared / (all * all)
    }
}
