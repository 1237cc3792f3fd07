//! Pairs the records of one gap by how alike their texts are.

use std::ops::Range;

use super::{Item, Pairing};

/// How far from the diagonal of a gap a similar record is looked for, beyond the gap's surplus.
const SLACK: usize = 8;
/// How many comparisons one gap may take, and how many more for each of its records.
const GAP_COMPARISONS: (usize, usize) = (1 << 20, 4 * SLACK);

/// From this many records on, a gap is first tried for pairing them all in order.
const LONG_GAP: usize = 1000;

impl Pairing<'_, '_> {
    /// Pairs as many items of a gap as can be paired without crossing, and the most alike.
    pub(super) fn pair_similar(&mut self, old: Range<usize>, new: Range<usize>) {
        let (rows, columns) = (old.len(), new.len());
        if rows == columns && rows > LONG_GAP && self.is_in_step(old.start, new.start, rows) {
            return old.zip(new).for_each(|(old, new)| self.pair(old, new));
        }
        // Row `r` of the table holds the columns from `r - below` on.
        let below = rows.saturating_sub(columns) + SLACK;
        let width = (rows.abs_diff(columns) + 2 * SLACK + 1).min(columns + 1);
        if (rows + 1) * width > GAP_COMPARISONS.0 + GAP_COMPARISONS.1 * (rows + columns) {
            return self.pair_equal(old, new, |_| "");
        }
        let band = |row: usize| {
            row.saturating_sub(below)..(row.saturating_sub(below) + width).min(columns + 1)
        };
        let shapes = |items: &[Item]| {
            items
                .iter()
                .map(|item| Shape::of(item.text))
                .collect::<Vec<_>>()
        };
        let (old_shapes, new_shapes) = (
            shapes(&self.old[old.clone()]),
            shapes(&self.new[new.clone()]),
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
        let (old_items, new_items) = (self.old, self.new);
        let if_paired = |scores: &[u32], row: usize, column: usize| {
            (old_items[old.start + row].kind == new_items[new.start + column].kind).then(|| {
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
            (old_items[old.start + row].kind == new_items[new.start + row].kind)
                .then(|| 1 + old_shapes[row].likeness(&new_shapes[row]))
        };
        let diagonal = (rows == columns)
            .then(|| (0..rows).map(in_place).sum::<Option<u32>>())
            .flatten();
        if diagonal.is_some_and(|diagonal| diagonal + diagonal / 8 >= score(&scores, 0, 0)) {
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

    /// Whether, in each stretch of `count` items, the new ones are clearly most like the old ones in
    /// their own places.
    fn is_in_step(&self, old: usize, new: usize, count: usize) -> bool {
        const STRETCH: usize = 32;
        let (old, new) = (&self.old[old..old + count], &self.new[new..new + count]);
        old.chunks(STRETCH)
            .zip(new.chunks(STRETCH))
            .all(|(old, new)| {
                let [before, after] = [old, new].map(|items| {
                    items
                        .iter()
                        .map(|item| Shape::of(item.text))
                        .collect::<Vec<_>>()
                });
                let total = |before: &[Shape], after: &[Shape]| {
                    before
                        .iter()
                        .zip(after)
                        .map(|(a, b)| a.likeness(b))
                        .sum::<u32>()
                };
                let shifted = total(&before[1..], &after).max(total(&before, &after[1..]));
                total(&before, &after) > shifted + shifted / 8
                    && old.iter().zip(new).all(|(a, b)| a.kind == b.kind)
            })
    }
}

/// The pairs of neighbouring bytes in a text, hashed into bits.
struct Shape([u64; 4]);

impl Shape {
    fn of(text: &str) -> Self {
        let mut bits = [0; 4];
        for pair in text.as_bytes().windows(2) {
            let bit =
                (u32::from(pair[0]) << 8 | u32::from(pair[1])).wrapping_mul(0x9E37_79B1) >> 24;
            bits[bit as usize / 64] |= 1 << (bit % 64);
        }
        Self(bits)
    }

    /// From 0 to 100. Squared, so that one close match outweighs several loose ones.
    fn likeness(&self, other: &Self) -> u32 {
        let count = |join: fn(u64, u64) -> u64| {
            self.0
                .iter()
                .zip(other.0)
                .map(|(&a, b)| join(a, b).count_ones())
                .sum::<u32>()
        };
        let (shared, all) = (count(|a, b| a & b), count(|a, b| a | b).max(1));
        100 * shared * shared / (all * all)
    }
}
