//! Groups the characters that a grammar never tells apart, to keep its table narrow.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Grammar;
use crate::regex::charset::Letter;

pub(super) type Class = u32;

#[derive(Debug)]
pub(super) struct Alphabet {
    /// The class of the characters that each byte begins, or one of the two extra columns.
    pub bytes: [Class; 256],
    /// The first letter of each class, in order. A class is a run of letters.
    starts: Vec<Letter>,
}

impl Alphabet {
    pub fn of(grammar: &Grammar) -> Self {
        let mut dfas = FxHashSet::default();
        let ranges: FxHashSet<(Letter, Letter)> = grammar
            .tokens()
            .filter(|token| dfas.insert(Arc::as_ptr(&token.dfa)))
            .flat_map(|token| token.dfa.all_edges().map(|edge| (edge.low, edge.high)))
            .collect();
        // Surrogates are in no text, so the run before them may as well go on through them.
        let mut starts: Vec<Letter> = ranges
            .iter()
            .flat_map(|&(low, high)| [low, high + 1])
            .collect();
        starts.extend([0, 128]);
        starts.retain(|&start| char::from_u32(start).is_some());
        starts.sort_unstable();
        starts.dedup();

        let (inside, undecided) = (starts.len() as Class, starts.len() as Class + 1);
        let bytes = std::array::from_fn(|byte| {
            let lead = byte as Letter;
            let (first, count) = match byte {
                ..0x80 => (lead, 1),
                0x80..0xC0 => return inside,
                0xC0..0xE0 => ((lead & 0x1F) << 6, 1 << 6),
                0xE0..0xF0 => ((lead & 0x0F) << 12, 1 << 12),
                _ => ((lead & 0x07) << 18, 1 << 18),
            };
            let class = class_of(&starts, if byte < 0x80 { first } else { first.max(0x80) });
            if class == class_of(&starts, first + count - 1) {
                class
            } else {
                undecided
            }
        });
        Self { bytes, starts }
    }

    /// How many classes there are. A table has two more columns: one for the bytes inside a
    /// character, and one for first bytes that do not tell the class.
    pub fn size(&self) -> usize {
        self.starts.len()
    }

    pub fn member(&self, class: Class) -> Letter {
        self.starts[class as usize]
    }

    /// All the characters of a class, if they are ASCII. No class is partly so.
    pub fn ascii_members(&self, class: Class) -> Option<Range<u8>> {
        let end = *self.starts.get(class as usize + 1)?;
        (end <= 128).then(|| self.member(class) as u8..end as u8)
    }

    /// The class of the character that begins at `at`.
    #[inline(always)]
    pub fn classify(&self, text: &str, at: usize) -> Class {
        match self.bytes[usize::from(text.as_bytes()[at])] {
            class if (class as usize) < self.size() => class,
            _ => class_of(
                &self.starts,
                text[at..].chars().next().unwrap_or(char::MAX).into(),
            ),
        }
    }
}

fn class_of(starts: &[Letter], letter: Letter) -> Class {
    starts.partition_point(|&start| start <= letter) as Class - 1
}
