//! Finding lines in a text.

use std::ops::{Deref, Range};
use std::sync::{Arc, OnceLock};

/// The line that holds the byte at `offset`, without its newline.
pub(crate) fn line_around(text: &str, offset: usize) -> Range<usize> {
    let (before, after) = text.as_bytes().split_at(offset.min(text.len()));
    let start = memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1);
    start..before.len() + memchr::memchr(b'\n', after).unwrap_or(after.len())
}

/// Where each line of a text begins. What follows the last newline is a line too, even if empty.
#[derive(Clone, Debug)]
pub(crate) struct LineIndex {
    starts: Vec<u32>,
    length: usize,
}

impl LineIndex {
    pub fn of(text: &str) -> Self {
        let mut index = Self {
            starts: vec![0],
            length: 0,
        };
        index.splice(0..0, text);
        index
    }

    /// Follows the replacement of the bytes `range` by `inserted`.
    pub fn splice(&mut self, range: Range<usize>, inserted: &str) {
        let (first, last) = (self.line_at(range.start) + 1, self.line_at(range.end) + 1);
        let growth = (inserted.len() as u32).wrapping_sub(range.len() as u32);
        self.starts[last..]
            .iter_mut()
            .for_each(|start| *start = start.wrapping_add(growth));
        let starts = memchr::memchr_iter(b'\n', inserted.as_bytes())
            .map(|newline| (range.start + newline + 1) as u32);
        self.starts.splice(first..last, starts);
        self.length = self.length + inserted.len() - range.len();
    }

    pub fn count(&self) -> usize {
        self.starts.len()
    }

    /// The number, from 0, of the line that holds the byte at `offset`.
    pub fn line_at(&self, offset: usize) -> usize {
        self.starts
            .partition_point(|&start| start as usize <= offset)
            - 1
    }

    /// The offset of a line; past the last line, the length of the text.
    pub fn start(&self, line: usize) -> usize {
        self.starts
            .get(line)
            .map_or(self.length, |&start| start as usize)
    }

    /// The bytes of a line, without its newline.
    pub fn line(&self, line: usize) -> Range<usize> {
        self.start(line)
            ..self
                .starts
                .get(line + 1)
                .map_or(self.length, |&next| next as usize - 1)
    }

    /// The bytes of whole lines, with their newlines.
    pub fn bytes(&self, lines: &Range<usize>) -> Range<usize> {
        self.start(lines.start)..self.start(lines.end)
    }
}

/// A text that is read line by line, however it is stored.
pub(crate) trait Lines {
    /// What follows the last newline is a line too.
    fn count(&self) -> usize;

    /// The number, from 0, of the line that holds the byte at `offset`.
    fn line_at(&self, offset: usize) -> usize;

    /// The offset of a line and its text, without its newline. Past the last line, the end.
    fn line(&self, number: usize) -> (usize, &str);
}

/// A text that does not change, and finds its lines when they are first asked for.
#[derive(Debug)]
pub(crate) struct Lined {
    text: String,
    lines: OnceLock<LineIndex>,
}

impl Lined {
    pub fn shared(text: String) -> Arc<Self> {
        Arc::new(Self {
            text,
            lines: OnceLock::new(),
        })
    }

    pub fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::of(&self.text))
    }
}

impl Deref for Lined {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl PartialEq for Lined {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Lines for Lined {
    fn count(&self) -> usize {
        self.lines().count()
    }

    fn line_at(&self, offset: usize) -> usize {
        self.lines().line_at(offset)
    }

    fn line(&self, number: usize) -> (usize, &str) {
        let bytes = self.lines().line(number);
        (bytes.start, &self.text[bytes])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_index_follows_its_text_through_edits() {
        let mut rng = fastrand::Rng::with_seed(3);
        let (mut text, mut index) = (String::new(), LineIndex::of(""));
        for _ in 0..2000 {
            let start = rng.usize(..=text.len());
            let range = start..rng.usize(start..=text.len().min(start + 4));
            let inserted = ["", "a", "\n", "b\n\nc"][rng.usize(..4)];
            text.replace_range(range.clone(), inserted);
            index.splice(range, inserted);
            assert!(
                (0..index.count())
                    .map(|line| &text[index.line(line)])
                    .eq(text.split('\n'))
            );
            assert_eq!(index.line(index.line_at(start)), line_around(&text, start));
        }
    }
}
