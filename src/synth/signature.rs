//! Numbers that no rewrite changes, which tell most unlike formats apart at once.
//!
//! Count the texts of a format, taking `R*` to have `1 / (1 - R)` of them modulo a prime. Opening
//! and distributing keep that count, and so does unrolling, since it solves `x = 1 + R x`. The
//! one exception is a star over a single text, whose count is only a guess.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

const PRIME: u64 = (1 << 61) - 1;
/// The expected rounds of a star that goes on four times in five, and the bits of their number.
const ROUNDS: (u64, u64) = (4, 4);

pub(super) fn digest(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

fn multiply(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

fn inverse(value: u64) -> u64 {
    (0..61).rev().fold(1, |power, bit| {
        let squared = multiply(power, power);
        match (PRIME - 2) >> bit & 1 {
            1 => multiply(squared, value),
            _ => squared,
        }
    })
}

fn kind(of: impl Hash) -> u128 {
    1 << (digest(of) % 127)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Signature {
    pub count: u64,
    pub is_guess: bool,
    /// A bit for each kind of star inside. Finite formats have none.
    pub stars: u128,
    /// The same for the stars with no other inside them.
    pub fields: u128,
    /// Holds something that is known to match a format of another signature.
    pub is_wild: bool,
    /// About how many bits a text carries.
    pub bits: u64,
}

impl Signature {
    pub fn finite(count: u64) -> Self {
        Self {
            count,
            is_guess: false,
            stars: 0,
            fields: 0,
            is_wild: false,
            bits: count.next_power_of_two().ilog2().into(),
        }
    }

    /// Of a format that is never taken apart.
    pub fn opaque(identity: usize) -> Self {
        Self {
            count: digest(identity) % PRIME,
            stars: kind(identity),
            fields: kind(identity),
            ..Self::finite(1 << 20)
        }
    }

    fn joined(self, other: Self, count: u64, bits: u64) -> Self {
        Self {
            count,
            is_guess: self.is_guess || other.is_guess,
            stars: self.stars | other.stars,
            fields: self.fields | other.fields,
            is_wild: self.is_wild || other.is_wild,
            bits,
        }
    }

    pub fn then(self, next: Self) -> Self {
        let bits = self.bits.saturating_add(next.bits);
        self.joined(next, multiply(self.count, next.count), bits)
    }

    pub fn or(self, other: Self) -> Self {
        let bits = self.bits.midpoint(other.bits).saturating_add(1);
        self.joined(other, (self.count + other.count) % PRIME, bits)
    }

    pub fn star(self) -> Self {
        let own = kind((self.stars, (!self.is_guess).then_some(self.count)));
        Self {
            count: match self.count {
                1 => digest("one text") % PRIME,
                count => inverse((1 + PRIME - count) % PRIME),
            },
            is_guess: self.is_guess || self.count == 1,
            stars: self.stars | own,
            fields: if self.stars == 0 { own } else { self.fields },
            bits: self.bits.saturating_mul(ROUNDS.0).saturating_add(ROUNDS.1),
            ..self
        }
    }

    /// Whether the search could find a bijection. Trusting guesses rules out only those that
    /// unroll a star over a single text.
    pub fn may_match(self, other: Self, trusts_guesses: bool) -> bool {
        let counts_agree = self.count == other.count || (self.is_guess && !trusts_guesses);
        self.is_wild || other.is_wild || (self.stars == other.stars && counts_agree)
    }

    /// Whether this could be shown as `view`, with parts left out.
    pub fn may_show_as(self, view: Self) -> bool {
        let has_enough = self.stars != 0 || self.count >= view.count;
        self.is_wild || view.is_wild || (view.fields & !self.fields == 0 && has_enough)
    }
}
