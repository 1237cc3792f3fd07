//! Groups the characters that a grammar never tells apart, to keep its table narrow.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Grammar;
use crate::regex::charset::Letter;

pub(super) type Class = u32;

#[derive(Debug)]
pub(super) struct Alphabet {
    ascii: [Class; 128],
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

        let ascii = std::array::from_fn(|letter| class_of(&starts, letter as Letter));
        Self { ascii, starts }
    }

    pub fn size(&self) -> usize {
        self.starts.len()
    }

    pub fn member(&self, class: Class) -> Letter {
        self.starts[class as usize]
    }

    /// The class and the length in bytes of the character at `at`.
    #[inline]
    pub fn classify(&self, text: &str, at: usize) -> (Class, usize) {
        match self.ascii.get(usize::from(text.as_bytes()[at])) {
            Some(&class) => (class, 1),
            None => self.classify_wide(&text[at..]),
        }
    }

    fn classify_wide(&self, text: &str) -> (Class, usize) {
        let c = text.chars().next().unwrap_or(char::MAX);
        (class_of(&self.starts, c.into()), c.len_utf8())
    }
}

fn class_of(starts: &[Letter], letter: Letter) -> Class {
    starts.partition_point(|&start| start <= letter) as Class - 1
}
