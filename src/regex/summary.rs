//! Facts about a language that follow from its parts, and settle most checks with no automaton.

use super::charset::CharSet;

/// A superset of some letters: a bit for each ASCII character, with all others on the bit of NUL.
pub(super) type Letters = u128;

const LONGEST_LITERAL: u32 = 1 << 20;

pub(super) fn letters(low: u32, high: u32) -> Letters {
    let ascii = if low < 128 {
        (u128::MAX << low) & (u128::MAX >> (127 - high.min(127)))
    } else {
        0
    };
    ascii | u128::from(high >= 128)
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Summary {
    /// Whether the language holds the empty text.
    pub nullable: bool,
    /// The length of an expression that is a concatenation of single characters, unless that is
    /// too long to spell out. Shared parts can make it far longer than the expression.
    pub literal_length: Option<u32>,
    /// The letters that can begin a text.
    pub first: Letters,
    /// The letters that can follow a whole text inside a longer one.
    pub extenders: Letters,
    /// The letters that can occur at all.
    pub all: Letters,
    /// How deep intersections and differences nest, which is how deep derivation recurses.
    pub depth: u32,
}

impl Summary {
    pub fn epsilon() -> Self {
        Self {
            nullable: true,
            literal_length: Some(0),
            ..Self::default()
        }
    }

    pub fn class(set: &CharSet) -> Self {
        let first = set
            .ranges()
            .iter()
            .fold(0, |bits, &(low, high)| bits | letters(low, high));
        Self {
            first,
            all: first,
            literal_length: set.only().map(|_| 1),
            ..Self::default()
        }
    }

    /// Whether one letter of lookahead always shows where this language ends and `next` begins.
    pub fn ends_before(self, next: Self) -> bool {
        self.extenders & next.first == 0
    }

    pub fn concat(self, next: Self) -> Self {
        let all = self.all | next.all;
        let extenders = match (self.ends_before(next), next.nullable) {
            (true, true) => self.extenders | next.extenders,
            (true, false) => next.extenders,
            (false, _) => all,
        };
        Self {
            nullable: self.nullable && next.nullable,
            literal_length: self
                .literal_length
                .zip(next.literal_length)
                .map(|(a, b)| a + b)
                .filter(|&length| length <= LONGEST_LITERAL),
            first: if self.nullable {
                self.first | next.first
            } else {
                self.first
            },
            extenders,
            all,
            depth: self.depth.max(next.depth),
        }
    }

    pub fn union(self, other: Self) -> Self {
        let nullable = self.nullable || other.nullable;
        let (first, all) = (self.first | other.first, self.all | other.all);
        let extenders = if self.first & other.first != 0 {
            all
        } else {
            self.extenders | other.extenders | if nullable { first } else { 0 }
        };
        Self {
            nullable,
            literal_length: None,
            first,
            extenders,
            all,
            depth: self.depth.max(other.depth),
        }
    }

    pub fn repeat(self, min: u32, max: Option<u32>) -> Self {
        let extenders = if max != Some(1) && !self.ends_before(self) {
            self.all
        } else if max == Some(min) {
            self.extenders
        } else {
            self.extenders | self.first
        };
        Self {
            nullable: self.nullable || min == 0,
            literal_length: None,
            extenders,
            ..self
        }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self {
            nullable: self.nullable && other.nullable,
            literal_length: None,
            first: self.first & other.first,
            extenders: self.extenders & other.extenders,
            all: self.all & other.all,
            depth: self.depth.max(other.depth) + 1,
        }
    }

    pub fn prefixes(self) -> Self {
        Self {
            nullable: true,
            literal_length: None,
            extenders: self.all,
            depth: self.depth + 1,
            ..self
        }
    }

    pub fn difference(self, other: Self) -> Self {
        Self {
            nullable: self.nullable && !other.nullable,
            literal_length: None,
            depth: self.depth.max(other.depth) + 1,
            ..self
        }
    }
}
