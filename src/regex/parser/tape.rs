//! A parse, written flat: one byte for most choices, and four for the end of a token.

use std::ops::Deref;

use super::grammar::TOKEN_END;

/// Stands before an option whose number takes four bytes.
const WIDE: u8 = u8::MAX;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tape(Vec<u8>);

impl Tape {
    #[inline]
    pub fn push_choice(&mut self, option: u32) {
        if option < WIDE.into() {
            self.0.push(option as u8);
        } else {
            self.0.push(WIDE);
            self.0.extend_from_slice(&option.to_le_bytes());
        }
    }

    /// Adds a mark of a grammar, which was passed at the offset `at`.
    #[inline]
    pub fn push_mark(&mut self, mark: u32, at: usize) {
        match mark {
            TOKEN_END => self.0.extend_from_slice(&(at as u32).to_le_bytes()),
            option => self.push_choice(option),
        }
    }

    pub fn append(&mut self, later: &Self) {
        self.0.extend_from_slice(later);
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Reads the option at `place` of a tape, and moves on.
    #[inline]
    pub fn choice(tape: &[u8], place: &mut u32) -> u32 {
        *place += 1;
        match tape[*place as usize - 1] {
            WIDE => Self::offset(tape, place),
            option => option.into(),
        }
    }

    /// Reads the end of a token, and moves on.
    #[inline]
    pub fn offset(tape: &[u8], place: &mut u32) -> u32 {
        let mut bytes = [0; 4];
        bytes.copy_from_slice(&tape[*place as usize..*place as usize + 4]);
        *place += 4;
        u32::from_le_bytes(bytes)
    }
}

impl Deref for Tape {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_of_any_size_read_back() {
        let (options, mut tape, mut place) = ([0, 254, 255, 70_000], Tape::default(), 0);
        options.iter().for_each(|&option| tape.push_choice(option));
        tape.push_mark(TOKEN_END, 9);
        assert_eq!(options.map(|_| Tape::choice(&tape, &mut place)), options);
        assert_eq!(Tape::offset(&tape, &mut place), 9);
    }
}
