//! A text that is edited, and kept in many versions, without copying the rest of it.

use std::borrow::Cow;
use std::ops::{Add, Range};
use std::sync::Arc;

use memchr::memchr_iter;

use super::Position;
use super::diff::{common_ends, line_changes};
use super::splices::{Splices, common_text_ends};
use super::sum_tree::{Measured, SumTree};

/// How many bytes a piece has at most, and so how far a search for a line has to read.
const PIECE: usize = if cfg!(test) { 16 } else { 4 << 10 };

#[cfg(test)]
thread_local! {
    /// For tests of how much text some work reads in one piece.
    pub(crate) static LONGEST_SLICE: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Slices of shared strings, end to end. A file that was read into one string is not copied, and
/// can be borrowed whole again. What follows the last newline counts as a line, even if empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rope(SumTree<Piece>);

/// Some bytes of a shared string.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub text: SharedText,
    pub bytes: Range<usize>,
}

pub(crate) type SharedText = Arc<String>;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Length {
    bytes: usize,
    characters: usize,
    newlines: usize,
    /// The bytes in pieces that have no newline.
    unbroken: usize,
}

impl Add for Length {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            bytes: self.bytes + other.bytes,
            characters: self.characters + other.characters,
            newlines: self.newlines + other.newlines,
            unbroken: self.unbroken + other.unbroken,
        }
    }
}

impl Measured for Piece {
    type Size = Length;

    fn size(&self) -> Length {
        let newlines = memchr_iter(b'\n', self.as_str().as_bytes()).count();
        Length {
            bytes: self.bytes.len(),
            characters: self.as_str().chars().count(),
            newlines,
            unbroken: if newlines == 0 { self.bytes.len() } else { 0 },
        }
    }
}

impl Piece {
    fn as_str(&self) -> &str {
        &self.text[self.bytes.clone()]
    }
}

/// The line of `text` that holds the byte at `offset`, without its newline.
pub(crate) fn line_around(text: &str, offset: usize) -> Range<usize> {
    let (before, after) = text.as_bytes().split_at(offset.min(text.len()));
    let start = memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1);
    start..before.len() + memchr::memchr(b'\n', after).unwrap_or(after.len())
}

/// Counting a block's newlines at once is far faster than finding each.
fn nth_newline(text: &[u8], mut number: usize) -> Option<usize> {
    const BLOCK: usize = 128;
    for (start, block) in (0..).step_by(BLOCK).zip(text.chunks(BLOCK)) {
        let count = usize::from(block.iter().fold(0_u8, |count, &byte| {
            count.wrapping_add(u8::from(byte == b'\n'))
        }));
        if number < count {
            return memchr_iter(b'\n', block)
                .nth(number)
                .map(|newline| start + newline);
        }
        number -= count;
    }
    None
}

/// Gives many short slices of a rope, one after another, without a search for each.
pub(crate) struct RopeReader<'r> {
    rope: &'r Rope,
    start: usize,
    text: Cow<'r, str>,
}

impl RopeReader<'_> {
    pub fn slice(&mut self, range: Range<usize>) -> &str {
        if range.start < self.start || range.end > self.start + self.text.len() {
            let end = self.rope.floor_char_boundary(range.end + PIECE);
            (self.start, self.text) = (range.start, self.rope.slice(range.start..end));
        }
        &self.text[range.start - self.start..self.text.len().min(range.end - self.start)]
    }
}

impl From<&SharedText> for Rope {
    fn from(text: &SharedText) -> Self {
        let mut start = 0;
        let next = || {
            let bytes = start..text.ceil_char_boundary(start + PIECE);
            start = bytes.end;
            let text = Arc::clone(text);
            (!bytes.is_empty()).then_some(Piece { text, bytes })
        };
        Self(std::iter::from_fn(next).collect())
    }
}

impl From<String> for Rope {
    fn from(mut text: String) -> Self {
        text.shrink_to_fit();
        Self::from(&Arc::new(text))
    }
}

impl PartialEq for Rope {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.common_start(other) == self.len()
    }
}

impl Rope {
    pub fn len(&self) -> usize {
        self.0.size().bytes
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The parts of the pieces that hold `range`, which may reach past the end.
    fn pieces_of(&self, range: Range<usize>) -> impl Iterator<Item = (&SharedText, Range<usize>)> {
        let first = self.0.find(|passed, _| passed.bytes > range.start);
        let (index, mut offset) = first.map_or((0, 0), |first| (first.index, first.before.bytes));
        let parts = self
            .0
            .iter_from(index)
            .map_while(move |Piece { text, bytes }| {
                let start = offset;
                offset += bytes.len();
                let within = |at: usize| bytes.start + at.saturating_sub(start).min(bytes.len());
                (start < range.end).then(|| (text, within(range.start)..within(range.end)))
            });
        parts.filter(|(_, bytes)| !bytes.is_empty())
    }

    /// The bytes `range`, in the longest runs that lie together in memory.
    pub fn runs(&self, range: Range<usize>) -> impl Iterator<Item = (&SharedText, Range<usize>)> {
        let mut pieces = self.pieces_of(range).peekable();
        std::iter::from_fn(move || {
            let (text, mut bytes) = pieces.next()?;
            while let Some((_, more)) =
                pieces.next_if(|(next, more)| Arc::ptr_eq(next, text) && more.start == bytes.end)
            {
                bytes.end = more.end;
            }
            Some((text, bytes))
        })
    }

    pub fn slice(&self, range: Range<usize>) -> Cow<'_, str> {
        #[cfg(test)]
        LONGEST_SLICE.set(LONGEST_SLICE.get().max(range.len()));
        let mut runs = self.runs(range.clone()).map(|(text, bytes)| &text[bytes]);
        let mut slice = Cow::Borrowed(runs.next().unwrap_or_default());
        for run in runs {
            let rest = range.end.min(self.len()) - range.start - slice.len();
            slice.to_mut().reserve_exact(rest);
            slice.to_mut().push_str(run);
        }
        slice
    }

    pub fn reader(&self) -> RopeReader<'_> {
        RopeReader {
            rope: self,
            start: 0,
            text: Cow::Borrowed(""),
        }
    }

    /// The text in one piece. After an edit, that takes a copy of all of it.
    pub fn whole(&self) -> Cow<'_, str> {
        self.slice(0..self.len())
    }

    /// The same as a string that others may hold too.
    pub fn shared(&self) -> SharedText {
        match self.runs(0..self.len()).next() {
            Some((text, bytes)) if bytes.len() == self.len() && bytes.len() == text.len() => {
                Arc::clone(text)
            }
            _ => Arc::new(self.whole().into_owned()),
        }
    }

    pub fn byte(&self, offset: usize) -> Option<u8> {
        let found = self.0.find(|passed, _| passed.bytes > offset)?;
        found
            .item
            .as_str()
            .as_bytes()
            .get(offset - found.before.bytes)
            .copied()
    }

    /// Whether it has a last line that no newline ends.
    pub fn lacks_final_newline(&self) -> bool {
        !self.is_empty() && self.byte(self.len() - 1) != Some(b'\n')
    }

    /// The start of the character at `offset`, or else the end of the text.
    pub fn floor_char_boundary(&self, offset: usize) -> usize {
        self.0
            .find(|passed, _| passed.bytes > offset)
            .map_or(0, |found| {
                let start = found.before.bytes;
                start + found.item.as_str().floor_char_boundary(offset - start)
            })
    }

    pub fn position_of(&self, offset: usize) -> Position {
        let line = self.line_at(offset);
        Position {
            line: line + 1,
            column: self.characters_in(self.line_start(line)..self.floor_char_boundary(offset)) + 1,
        }
    }

    fn characters_in(&self, range: Range<usize>) -> usize {
        let before = |offset: usize| {
            let found = self.0.find(|passed, _| passed.bytes > offset);
            found.map_or(0, |found| {
                found.before.characters
                    + found.item.as_str()[..offset - found.before.bytes]
                        .chars()
                        .count()
            })
        };
        before(range.end) - before(range.start)
    }

    pub fn line_count(&self) -> usize {
        self.0.size().newlines + 1
    }

    /// A length that no line exceeds.
    pub fn line_length_bound(&self) -> usize {
        self.0.size().unbroken + 2 * (PIECE + char::MAX.len_utf8())
    }

    /// The number, from 0, of the line that holds the byte at `offset`.
    pub fn line_at(&self, offset: usize) -> usize {
        self.0
            .find(|passed, _| passed.bytes > offset)
            .map_or(0, |found| {
                let text = found.item.as_str().as_bytes();
                let above = &text[..text.len().min(offset - found.before.bytes)];
                found.before.newlines + memchr_iter(b'\n', above).count()
            })
    }

    /// The offset of a line; past the last line, the length of the text.
    pub fn line_start(&self, line: usize) -> usize {
        let found = self
            .0
            .find(|passed, _| passed.newlines >= line)
            .filter(|_| line > 0);
        found.map_or(0, |found| {
            let newline = nth_newline(
                found.item.as_str().as_bytes(),
                line - 1 - found.before.newlines,
            );
            newline.map_or(self.len(), |newline| found.before.bytes + newline + 1)
        })
    }

    /// The bytes of a line, without its newline.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let start = self.line_start(line);
        let end_in_piece = self
            .0
            .find(|passed, _| passed.bytes > start)
            .and_then(|found| {
                memchr::memchr(
                    b'\n',
                    &found.item.as_str().as_bytes()[start - found.before.bytes..],
                )
            });
        let is_ended = line + 1 < self.line_count();
        start
            ..end_in_piece.map_or_else(
                || self.line_start(line + 1) - usize::from(is_ended),
                |length| start + length,
            )
    }

    pub fn line(&self, line: usize) -> Cow<'_, str> {
        self.slice(self.line_range(line))
    }

    /// The first bytes of a line, at most `most` of them.
    pub fn line_head(&self, line: usize, most: usize) -> Cow<'_, str> {
        let Range { start, end } = self.line_range(line);
        self.slice(start..self.floor_char_boundary(end.min(start + most)))
    }

    /// The first `count` lines, or the first `most` bytes of them.
    pub fn head(&self, count: usize, most: usize) -> Cow<'_, str> {
        self.slice(0..self.floor_char_boundary(self.line_start(count).min(most)))
    }

    /// The bytes of whole lines, with their newlines.
    pub fn bytes_of(&self, lines: &Range<usize>) -> Range<usize> {
        self.line_start(lines.start)..self.line_start(lines.end)
    }

    /// The line that holds the byte at `offset`, without its newline.
    pub fn line_around(&self, offset: usize) -> Range<usize> {
        self.line_range(self.line_at(offset))
    }

    /// `range` without the newlines at its ends. Of nothing but newlines, its start is left.
    pub fn trim_newlines(&self, range: Range<usize>) -> Range<usize> {
        let is_solid = |&offset: &usize| self.byte(offset) != Some(b'\n');
        match (range.clone().find(is_solid), range.clone().rfind(is_solid)) {
            (Some(first), Some(last)) => first..last + 1,
            _ => range.start..range.start,
        }
    }

    /// The bytes `range`, with none of them copied.
    pub fn part(&self, range: Range<usize>) -> Self {
        Self(self.pieces_in(range))
    }

    fn pieces_in(&self, range: Range<usize>) -> SumTree<Piece> {
        let [Some(first), Some(last)] =
            [range.start, range.end].map(|offset| self.0.find(|passed, _| passed.bytes > offset))
        else {
            return SumTree::default();
        };
        let cut = |range: Range<usize>| {
            let piece = |(text, bytes): (&SharedText, _)| Piece {
                text: Arc::clone(text),
                bytes,
            };
            self.pieces_of(range).map(piece).collect::<SumTree<_>>()
        };
        let whole = first.index + usize::from(first.before.bytes < range.start)
            ..last.index + usize::from(range.end == self.len());
        if whole.is_empty() {
            return cut(range);
        }
        let [start, end] = [whole.start, whole.end].map(|index| self.0.size_before(index).bytes);
        cut(range.start..start)
            .then(self.0.part(whole))
            .then(cut(end..range.end))
    }

    pub fn spliced(&self, splices: &Splices) -> Self {
        let mut splices = splices.iter().peekable();
        self.with_parts(std::iter::from_fn(|| {
            let first = splices.next()?;
            let (mut text, mut end) = (first.text.to_owned(), first.old.end);
            // Short stretches between splices are copied, or the pieces would outweigh the text.
            while let Some(next) = splices.next_if(|next| next.old.start - end < PIECE / 4) {
                text.extend(
                    self.pieces_of(end..next.old.start)
                        .map(|(old, bytes)| &old[bytes]),
                );
                text.push_str(next.text);
                end = next.old.end;
            }
            Some((first.old.start..end, Self::from(text)))
        }))
    }

    /// The text with others in the place of some of its bytes, which are in order. None is copied.
    pub fn with_parts(&self, parts: impl IntoIterator<Item = (Range<usize>, Self)>) -> Self {
        let (mut pieces, mut kept_from) = (SumTree::default(), 0);
        for (old, new) in parts {
            pieces = pieces
                .then(self.pieces_in(kept_from..old.start))
                .then(new.0);
            kept_from = old.end;
        }
        Self(pieces.then(self.pieces_in(kept_from..self.len())))
    }

    /// The runs of bytes, here and in `other`, that are not in pieces which the two share.
    fn unshared(&self, other: &Self) -> impl Iterator<Item = [Range<usize>; 2]> {
        let bytes = |rope: &Self, pieces: Range<usize>| {
            rope.0.size_before(pieces.start).bytes..rope.0.size_before(pieces.end).bytes
        };
        let runs = self.0.unshared(&other.0).into_iter();
        runs.map(move |[own, others]| [bytes(self, own), bytes(other, others)])
    }

    /// How many of its bytes only this text keeps in memory, beside `other`.
    pub fn unshared_len(&self, other: &Self) -> usize {
        self.unshared(other).map(|[own, _]| own.len()).sum()
    }

    /// How many bytes the two texts share at their start.
    pub fn common_start(&self, other: &Self) -> usize {
        let start = self
            .unshared(other)
            .next()
            .map_or(self.len(), |[own, _]| own.start);
        let [mut own, mut others] = [self, other].map(|rope| {
            let pieces = rope.pieces_of(start..rope.len());
            pieces.map(|(text, bytes)| &text.as_bytes()[bytes])
        });
        let (mut same, mut left, mut right) = (start, &[][..], &[][..]);
        loop {
            left = if left.is_empty() {
                own.next().unwrap_or_default()
            } else {
                left
            };
            right = if right.is_empty() {
                others.next().unwrap_or_default()
            } else {
                right
            };
            let length = left.len().min(right.len());
            if length == 0 || left[..length] != right[..length] {
                return same + common_ends(left, right).0;
            }
            (same, left, right) = (same + length, &left[length..], &right[length..]);
        }
    }

    /// The stretches in which the two texts differ, here and in `other`. Between two versions of
    /// one rope, the work is in proportion to the edits.
    pub fn differences(&self, other: &Self) -> Vec<[Range<usize>; 2]> {
        let mut found = Vec::new();
        for [own, others] in self.unshared(other) {
            let (old, new) = (self.slice(own.clone()), other.slice(others.clone()));
            let mut lines = [&old, &new].map(|text| (text.split_inclusive('\n'), 0, 0));
            let mut offset_of = |side: usize, line: usize| {
                let (rest, passed, offset) = &mut lines[side];
                *offset += rest.take(line - *passed).map(str::len).sum::<usize>();
                *passed = line;
                *offset
            };
            for hunk in line_changes(old.as_bytes(), new.as_bytes()) {
                let removed = offset_of(0, hunk.old.start)..offset_of(0, hunk.old.end);
                let added = offset_of(1, hunk.new.start)..offset_of(1, hunk.new.end);
                let (start, end) = common_text_ends(&old[removed.clone()], &new[added.clone()]);
                let placed =
                    |bytes: Range<usize>, base| base + bytes.start + start..base + bytes.end - end;
                found.push([placed(removed, own.start), placed(added, others.start)]);
            }
        }
        found
    }

    /// Where an offset is in a `later` version: in the same text, or else in the same line.
    pub fn place_in(&self, later: &Self, offset: usize) -> usize {
        let line = self.line_at(offset);
        let last_before =
            |runs: Vec<[Range<usize>; 2]>| runs.into_iter().rfind(|[old, _]| old.start < offset);
        let line_in = |[old, new]: &[Range<usize>; 2]| {
            let below = line - self.line_at(old.start);
            later.line_range((later.line_at(new.start) + below).min(later.line_at(new.end)))
        };
        let lines =
            |text: &Self, bytes: &Range<usize>| text.line_at(bytes.end) - text.line_at(bytes.start);
        let Some(mut run) = last_before(self.unshared(later).collect()) else {
            return offset;
        };
        // After a replacement in every line, comparing them all would hold up the screen.
        if offset < run[0].end && lines(self, &run[0]) == lines(later, &run[1]) {
            run = [self.line_range(line), line_in(&run)];
        }
        if offset < run[0].end {
            let [old, new] = &run;
            let inside = self.part(old.clone()).differences(&later.part(new.clone()));
            let placed = |own: Range<usize>, start: usize| start + own.start..start + own.end;
            let inside = inside
                .into_iter()
                .map(|[before, after]| [placed(before, old.start), placed(after, new.start)]);
            run = last_before(inside.collect())
                .unwrap_or([old.start..old.start, new.start..new.start]);
        }
        match offset.checked_sub(run[0].end) {
            Some(beyond) => run[1].end + beyond,
            None => (line_in(&run).start + offset - self.line_start(line)).min(line_in(&run).end),
        }
    }

    /// The splices that turn this text into `other`.
    pub fn splices_to(&self, other: &Self) -> Splices {
        let mut splices = Splices::default();
        for [old, new] in self.differences(other) {
            splices.push(old, &other.slice(new));
        }
        splices
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rope_reads_as_the_string_that_had_the_same_edits() {
        for seed in 0..60 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut model = "one\n\ntwo é\n".repeat(rng.usize(..16));
            let mut text = Rope::from(model.clone());
            for _ in 0..60 {
                let (mut splices, mut end) = (Splices::default(), 0);
                for _ in 0..rng.usize(1..4) {
                    let start = model.floor_char_boundary(rng.usize(end..=model.len()));
                    end = model
                        .floor_char_boundary(start + rng.usize(..=[2, 5, 40][seed as usize % 3]));
                    splices.push(start..end, ["", "a", "\n", "b\n\né", "è"][rng.usize(..5)]);
                }
                let (old, old_model) = (text.clone(), model.clone());
                text = text.spliced(&splices);
                for splice in splices.iter() {
                    model.replace_range(
                        splice.new.start..splice.new.start + splice.old.len(),
                        splice.text,
                    );
                }
                assert_eq!(text.whole(), model);
                assert!(
                    model
                        .split('\n')
                        .all(|line| line.len() <= text.line_length_bound())
                );
                assert_eq!(text.characters_in(0..text.len()), model.chars().count());
                assert_eq!(old.spliced(&old.splices_to(&text)).whole(), model);
                assert_eq!(
                    old.common_start(&text),
                    common_ends(old_model.as_bytes(), model.as_bytes()).0
                );
                assert!(
                    (0..text.line_count())
                        .map(|line| text.line(line))
                        .eq(model.split('\n'))
                );
                for offset in (0..model.len() + 2).chain([usize::MAX]) {
                    assert_eq!(text.line_around(offset), line_around(&model, offset));
                    assert_eq!(
                        text.floor_char_boundary(offset),
                        model.floor_char_boundary(offset)
                    );
                }
            }
        }
    }
}
