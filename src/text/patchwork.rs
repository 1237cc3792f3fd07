//! A text that is edited without moving the rest of it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::lines::{Lined, Lines, Stretch};

/// Stretches of shared texts, end to end. An edit makes a new stretch of the lines that it touches,
/// so neither it nor a clone depends on the length of the text.
#[derive(Clone, Debug)]
pub(crate) struct Patchwork {
    /// None is empty, and all but the last end in a newline. With none, `whole` is set.
    patches: Vec<Patch>,
    /// All of it in one piece, if it has been asked for since the last edit.
    whole: OnceLock<Arc<Lined>>,
}

#[derive(Clone, Debug)]
struct Patch {
    /// Where it begins, in bytes and in lines.
    offset: usize,
    line: usize,
    content: Stretch,
}

impl From<Arc<Lined>> for Patchwork {
    fn from(text: Arc<Lined>) -> Self {
        Self {
            patches: Vec::new(),
            whole: text.into(),
        }
    }
}

impl Patchwork {
    /// The text in one piece. After an edit, that takes a copy of all of it.
    pub fn whole(&self) -> &Arc<Lined> {
        self.whole.get_or_init(|| {
            let pieces = self.patches.iter().map(|patch| patch.content.as_str());
            Lined::shared(pieces.collect::<Vec<_>>().concat())
        })
    }

    /// See [`Self::whole`].
    pub fn as_str(&self) -> &str {
        self.whole()
    }

    /// The same, unless it would take a copy.
    pub fn if_whole(&self) -> Option<&Arc<Lined>> {
        self.whole.get()
    }

    /// The whole lines `range`, with none of their text copied.
    pub fn stretches_of(&self, range: Range<usize>) -> Vec<Stretch> {
        let Some((first, last)) = self.patch_at(range.start).zip(self.patch_at(range.end)) else {
            return vec![Stretch::of(self.whole(), range)];
        };
        let part = |Patch {
                        offset, content, ..
                    }: &Patch| {
            let within = |at: usize| {
                content.bytes.start + at.saturating_sub(*offset).min(content.bytes.len())
            };
            Stretch::of(&content.text, within(range.start)..within(range.end))
        };
        self.patches[first..=last].iter().map(part).collect()
    }

    pub fn stretches(&self) -> Vec<Stretch> {
        match &self.patches[..] {
            [] => vec![Stretch::all_of(self.whole())],
            patches => patches.iter().map(|patch| patch.content.clone()).collect(),
        }
    }

    pub fn len(&self) -> usize {
        match self.patches.last() {
            Some(last) => last.offset + last.content.bytes.len(),
            None => self.whole().len(),
        }
    }

    fn patch_at(&self, offset: usize) -> Option<usize> {
        let begun = self.patches.partition_point(|patch| patch.offset <= offset);
        begun.checked_sub(1)
    }

    /// The bytes `range`, in as many pieces as they lie in.
    pub fn pieces(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = &str> {
        let (whole, patches) = match self.patch_at(range.start).zip(self.patch_at(range.end)) {
            Some((first, last)) => (None, &self.patches[first..=last]),
            None => (Some(&self.whole()[range.clone()]), &[][..]),
        };
        let piece = move |patch: &Patch| {
            let within = |offset: usize| {
                (offset.saturating_sub(patch.offset)).min(patch.content.bytes.len())
            };
            within(range.start)..within(range.end)
        };
        let pieces = patches
            .iter()
            .map(move |patch| &patch.content.as_str()[piece(patch)]);
        (whole.into_iter().chain(pieces)).filter(|piece| !piece.is_empty())
    }

    /// Part of one line is never copied.
    pub fn slice(&self, range: Range<usize>) -> Cow<'_, str> {
        let mut pieces = self.pieces(range.clone());
        match (pieces.next(), pieces.next()) {
            (only, None) => Cow::Borrowed(only.unwrap_or_default()),
            _ => Cow::Owned(self.pieces(range).collect::<Vec<_>>().concat()),
        }
    }

    /// The offset of a line; past the last line, the length of the text.
    pub fn line_start(&self, line: usize) -> usize {
        self.line(line).0
    }

    /// The bytes of a line, without its newline.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let (start, text) = self.line(line);
        start..start + text.len()
    }

    /// The bytes of whole lines, with their newlines.
    pub fn bytes_of(&self, lines: &Range<usize>) -> Range<usize> {
        self.line_start(lines.start)..self.line_start(lines.end)
    }

    /// The line that holds the byte at `offset`, without its newline.
    pub fn line_around(&self, offset: usize) -> Range<usize> {
        self.line_range(self.line_at(offset))
    }

    /// The start of the character at `offset`, or else the end of the text.
    pub fn floor_char_boundary(&self, offset: usize) -> usize {
        let (start, line) = self.line(self.line_at(offset));
        start + line.floor_char_boundary(offset - start)
    }

    /// `range` without the newlines at its ends. Of nothing but newlines, its start is left.
    pub fn trim_newlines(&self, range: Range<usize>) -> Range<usize> {
        let is_newline = |byte: &u8| *byte == b'\n';
        let bytes = || self.pieces(range.clone()).flat_map(str::bytes);
        match bytes().take_while(is_newline).count() {
            leading if leading == range.len() => range.start..range.start,
            leading => {
                range.start + leading..range.end - bytes().rev().take_while(is_newline).count()
            }
        }
    }

    pub fn replace(&mut self, range: Range<usize>, text: &str) {
        if let Some(whole) = self.whole.take().filter(|_| self.patches.is_empty()) {
            self.patches = vec![Patch {
                offset: 0,
                line: 0,
                content: Stretch::all_of(&whole),
            }];
        }
        let lines = self.line_at(range.start)..self.line_at(range.end) + 1;
        let Range { start, end } = self.bytes_of(&lines);
        let (before, after) = (self.slice(start..range.start), self.slice(range.end..end));
        let edited = Lined::shared([&before, text, &after].concat());

        let [first, last] = [start, end].map(|offset| self.patch_at(offset).unwrap_or(0));
        let (above, below) = (&self.patches[first], &self.patches[last]);
        let (mut offset, mut line) = (above.offset, above.line);
        let contents = [
            above.content.split_at(start - above.offset).0,
            Stretch::all_of(&edited),
            below.content.split_at(end - below.offset).1,
        ];
        let patches = contents
            .into_iter()
            .filter(|content| !content.bytes.is_empty())
            .map(|content| Patch {
                offset,
                line,
                content,
            });
        self.patches.splice(first..=last, patches);
        for patch in &mut self.patches[first..] {
            (patch.offset, patch.line) = (offset, line);
            offset += patch.content.bytes.len();
            line += patch.content.lines.len();
        }
    }
}

impl Lines for Patchwork {
    fn count(&self) -> usize {
        match self.patches.last() {
            Some(last) => last.line + last.content.lines.len() + 1,
            None => self.whole().count(),
        }
    }

    fn line_at(&self, offset: usize) -> usize {
        match self.patch_at(offset).map(|patch| &self.patches[patch]) {
            Some(patch) => patch.line + patch.content.line_at(offset - patch.offset),
            None => self.whole().line_at(offset),
        }
    }

    fn line(&self, number: usize) -> (usize, &str) {
        let begun = self.patches.partition_point(|patch| patch.line <= number);
        let Some(patch) = self.patches[..begun].last() else {
            return self.whole().line(number);
        };
        let (start, text) = patch.content.line(number - patch.line);
        (patch.offset + start, text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::line_around;

    #[test]
    fn a_patchwork_reads_as_the_string_that_had_the_same_edits() {
        for seed in 0..60 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut model = "one\n\ntwo é\n".repeat(rng.usize(..6));
            let mut text = Patchwork::from(Lined::shared(model.clone()));
            for _ in 0..100 {
                let mut some_range = |model: &str, longest: usize| {
                    let start = model.floor_char_boundary(rng.usize(..=model.len()));
                    start..model.floor_char_boundary(start + rng.usize(..=longest))
                };
                let range = some_range(&model, [2, 5, 40][seed as usize % 3]);
                let inserted = ["", "a", "\n", "b\n\né"][(range.start + range.end) % 4];
                model.replace_range(range.clone(), inserted);
                text.replace(range, inserted);

                let (range, flat) = (some_range(&model, 20), Lined::shared(model.clone()));
                assert_eq!((text.len(), text.count()), (model.len(), flat.count()));
                assert!((0..text.count() + 2).all(|line| text.line(line) == flat.line(line)));
                for offset in (0..model.len() + 2).chain([usize::MAX]) {
                    assert_eq!(text.line_around(offset), line_around(&model, offset));
                    assert_eq!(
                        text.floor_char_boundary(offset),
                        model.floor_char_boundary(offset)
                    );
                }
                assert_eq!(text.slice(range.clone()), model[range.clone()]);
                assert_eq!(
                    text.slice(text.trim_newlines(range.clone())),
                    model[range].trim_matches('\n')
                );
                if rng.usize(..15) == 0 {
                    assert_eq!(text.as_str(), model);
                }
            }
        }
    }
}
