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
        let later = memchr::memchr_iter(b'\n', text.as_bytes()).map(|newline| newline as u32 + 1);
        Self {
            starts: std::iter::once(0).chain(later).collect(),
            length: text.len(),
        }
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
    /// It ends in a newline, which may be past its `length`.
    text: String,
    length: usize,
    lines: OnceLock<LineIndex>,
}

impl Lined {
    pub fn shared(mut text: String) -> Arc<Self> {
        let length = text.len();
        if !text.ends_with('\n') {
            text.reserve_exact(1);
            text.push('\n');
        }
        Arc::new(Self {
            text,
            length,
            lines: OnceLock::new(),
        })
    }

    pub fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::of(self))
    }

    /// The text, with a final newline if it has none.
    pub fn ended(&self) -> &str {
        &self.text
    }
}

impl Deref for Lined {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text[..self.length]
    }
}

impl AsRef<[u8]> for Lined {
    fn as_ref(&self) -> &[u8] {
        self.as_bytes()
    }
}

impl PartialEq for Lined {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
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

/// Whole lines of a shared text. Its own offsets and line numbers count from its start.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    pub text: Arc<Lined>,
    pub bytes: Range<usize>,
    /// The lines of `text` that end in it.
    pub lines: Range<usize>,
}

impl Stretch {
    pub fn of(text: &Arc<Lined>, bytes: Range<usize>) -> Self {
        Self {
            text: Arc::clone(text),
            lines: text.line_at(bytes.start)..text.line_at(bytes.end),
            bytes,
        }
    }

    pub fn all_of(text: &Arc<Lined>) -> Self {
        Self::of(text, 0..text.len())
    }

    pub fn as_str(&self) -> &str {
        &self.text[self.bytes.clone()]
    }

    pub fn split_at(&self, offset: usize) -> (Self, Self) {
        let Range { start, end } = self.bytes;
        (
            Self::of(&self.text, start..start + offset),
            Self::of(&self.text, start + offset..end),
        )
    }
}

impl Lines for Stretch {
    fn count(&self) -> usize {
        self.lines.len() + 1
    }

    fn line_at(&self, offset: usize) -> usize {
        let offset = self.bytes.start + offset.min(self.bytes.len());
        self.text.line_at(offset) - self.lines.start
    }

    fn line(&self, number: usize) -> (usize, &str) {
        let line = self
            .text
            .lines()
            .line(self.lines.start + number.min(self.count()));
        let [start, end] = [line.start, line.end].map(|offset| offset.min(self.bytes.end));
        (start - self.bytes.start, &self.text[start..end])
    }
}
