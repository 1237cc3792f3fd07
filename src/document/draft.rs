//! The view as the person has edited it, with the place of each old record in it.

use std::ops::Range;

use super::extent::Extent;
use super::fitted::outline_of;
use super::follow::Spliced;
use super::paged::Paged;
use crate::lens::{Alignment, Lens, Outline};
use crate::text::{LineIndex, Lines, common_ends, line_changes};

#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub text: String,
    pub lines: LineIndex,
    /// One for each record of the base.
    pub extents: Vec<Extent>,
    /// Whether it is known to be the view of its base.
    pub is_unedited: bool,
}

/// One edit of a draft, which can be inverted.
#[derive(Clone, Debug)]
pub(super) struct Change {
    pub start: usize,
    pub removed: String,
    pub inserted: String,
    /// The records that do not simply shift: each with its extent before and after.
    pub extents: Vec<(usize, Extent, Extent)>,
}

impl Change {
    pub fn inverted(&self) -> Self {
        Self {
            start: self.start,
            removed: self.inserted.clone(),
            inserted: self.removed.clone(),
            extents: self
                .extents
                .iter()
                .map(|&(record, before, after)| (record, after, before))
                .collect(),
        }
    }

    /// Where an offset of the text before the change is after it.
    pub fn map(&self, offset: usize) -> usize {
        match offset.checked_sub(self.start + self.removed.len()) {
            Some(beyond) => self.start + self.inserted.len() + beyond,
            None => offset.min(self.start),
        }
    }
}

/// Text to put in the place of some bytes.
#[derive(Clone, Debug)]
pub(super) struct Splice {
    pub range: Range<usize>,
    pub text: String,
    /// Old records that come with the text, with their extents in it.
    pub carried: Vec<(usize, Extent)>,
}

impl Splice {
    pub fn new(range: Range<usize>, text: impl Into<String>) -> Self {
        Self {
            range,
            text: text.into(),
            carried: Vec::new(),
        }
    }
}

/// What becomes of a record when an edit takes all of its text.
#[derive(Clone, Copy)]
pub(super) enum Erasure<'o> {
    /// The person typed: the record is deleted, unless the base shows that it is a single field.
    Typed(&'o Paged),
    /// The text is being rewritten, and the record with it.
    Rewritten,
    Deleted,
}

impl Lines for Draft {
    fn count(&self) -> usize {
        self.lines.count()
    }

    fn line_at(&self, offset: usize) -> usize {
        self.lines.line_at(offset)
    }

    fn line(&self, number: usize) -> (usize, &str) {
        let bytes = self.lines.line(number);
        (bytes.start, &self.text[bytes])
    }
}

impl Draft {
    pub fn new(text: String, extents: Vec<Extent>) -> Self {
        Self {
            lines: LineIndex::of(&text),
            text,
            extents,
            is_unedited: false,
        }
    }

    /// A view in which each record is the old record that `alignment` says, of `old_count`.
    pub fn aligned(text: String, view: &Outline, alignment: &Alignment, old_count: usize) -> Self {
        let mut extents = vec![Extent::GONE; old_count];
        for (new, record) in view.records().iter().enumerate() {
            if let Some(old) = alignment.partner(new) {
                extents[old] = Extent::of_record(&text, record.range());
            }
        }
        Self::new(text, extents)
    }

    /// `text`, which spells `view`, with each record being itself.
    pub fn unedited(text: &str, view: &Outline) -> Self {
        let extents = view
            .records()
            .iter()
            .map(|record| Extent::of_record(text, record.range()))
            .collect();
        Self::new(text.to_owned(), extents)
    }

    /// Makes the change, and returns the lines that hold its new text.
    pub fn apply(&mut self, change: &Change) -> Range<usize> {
        let (removed, inserted_end) = (
            change.start..change.start + change.removed.len(),
            change.start + change.inserted.len(),
        );
        self.text.replace_range(removed.clone(), &change.inserted);
        self.lines.splice(removed.clone(), &change.inserted);
        self.is_unedited = false;
        let (end, growth) = (
            removed.end as u32,
            (inserted_end as u32).wrapping_sub(removed.end as u32),
        );
        // Without a branch, this runs on vectors.
        for extent in &mut self.extents {
            let shift = if extent.start > end && extent.start != Extent::GONE.start {
                growth
            } else {
                0
            };
            *extent = Extent {
                start: extent.start.wrapping_add(shift),
                end: extent.end.wrapping_add(shift),
            };
        }
        for &(record, _, after) in &change.extents {
            self.extents[record] = after;
        }
        self.lines.line_at(change.start)..self.lines.line_at(inserted_end) + 1
    }

    /// The records whose extents touch `range`.
    pub fn touching(&self, range: &Range<usize>) -> impl Iterator<Item = (usize, &Extent)> {
        const BLOCK: usize = 256;
        let (start, end) = (range.start as u32, range.end as u32);
        // Ruling out a whole block takes no branch, and so runs on vectors.
        let may_touch = move |block: &[Extent]| {
            block.iter().fold(false, |any, extent| {
                any | ((extent.start <= end) & (start <= extent.end))
            })
        };
        let blocks = self
            .extents
            .chunks(BLOCK)
            .enumerate()
            .filter(move |(_, block)| may_touch(block));
        blocks
            .flat_map(|(number, block)| (number * BLOCK..).zip(block))
            .filter(|(_, extent)| extent.touches(range))
    }

    /// The change that makes all the `splices`, which are in order, do not overlap and are not none.
    pub fn change(&self, splices: &[Splice], erasure: Erasure) -> Change {
        let whole = splices[0].range.start..splices[splices.len() - 1].range.end;
        let mut inserted = String::new();
        let mut new_starts = Vec::with_capacity(splices.len());
        let mut copied_to = whole.start;
        for splice in splices {
            inserted.push_str(&self.text[copied_to..splice.range.start]);
            new_starts.push(whole.start + inserted.len());
            inserted.push_str(&splice.text);
            copied_to = splice.range.end;
        }

        let edit = Spliced {
            draft: self,
            splices,
            new_starts: &new_starts,
            erasure,
        };
        let touched = self.touching(&whole);
        let mut extents: Vec<_> = touched
            .map(|(record, &before)| (record, before, edit.follow(record)))
            .collect();
        for (splice, &start) in splices.iter().zip(&new_starts) {
            let arrived = |&(record, extent): &(usize, Extent)| {
                (record, self.extents[record], extent.moved(0, start))
            };
            extents.extend(splice.carried.iter().map(arrived));
        }
        Change {
            start: whole.start,
            removed: self.text[whole].to_owned(),
            inserted,
            extents,
        }
    }

    /// The change that turns this draft into `other`, which has the same base.
    pub fn change_into(&self, other: &Self) -> Change {
        let (prefix, suffix) = common_ends(self.text.as_bytes(), other.text.as_bytes());
        let start = self.text.floor_char_boundary(prefix);
        let suffix = self.text.len() - self.text.ceil_char_boundary(self.text.len() - suffix);
        let middle = |text: &str| text[start..text.len() - suffix].to_owned();
        let pairs = self.extents.iter().zip(&other.extents).enumerate();
        let extents = pairs
            .map(|(record, (&before, &after))| (record, before, after))
            .collect();
        Change {
            start,
            removed: middle(&self.text),
            inserted: middle(&other.text),
            extents,
        }
    }

    /// Becomes `text`, of which nothing is known but its lines. A rewritten line stays its record.
    pub fn rewrite(&mut self, text: &str) {
        let lines = LineIndex::of(text);
        let mut splices = Vec::new();
        for hunk in line_changes(self.text.as_bytes(), text.as_bytes()) {
            let paired = hunk.old.len().min(hunk.new.len());
            let line_by_line = (0..paired).map(|n| {
                (
                    hunk.old.start + n..hunk.old.start + n + 1,
                    hunk.new.start + n..hunk.new.start + n + 1,
                )
            });
            let rest = (
                hunk.old.start + paired..hunk.old.end,
                hunk.new.start + paired..hunk.new.end,
            );
            let splice = |(old, new)| Splice::new(self.lines.bytes(&old), &text[lines.bytes(&new)]);
            splices.extend(line_by_line.chain([rest]).map(splice));
        }
        if !splices.is_empty() {
            self.apply(&self.change(&splices, Erasure::Rewritten));
        }
    }

    /// Becomes `text`, which is another spelling of the same records.
    pub fn respell(&mut self, text: &str, lens: &Lens) {
        match outline_of(lens, text) {
            Ok(outline) if outline.records().len() == self.extents.len() => {
                *self = Self::unedited(text, &outline)
            }
            _ => self.rewrite(text),
        }
    }

    /// The records that lie wholly in `range`, with their extents from its start.
    pub fn records_within(&self, range: &Range<usize>) -> Vec<(usize, Extent)> {
        // An erased record at the very end of the range is on the line after it.
        let is_on_next_line = |extent: Extent| {
            extent.start as usize == range.end && self.text[range.clone()].ends_with('\n')
        };
        let within = self
            .touching(range)
            .filter(|(_, extent)| extent.is_within(range) && !is_on_next_line(**extent));
        within
            .map(|(record, extent)| (record, extent.moved(range.start, 0)))
            .collect()
    }

    /// Which old record each record of `view`, the outline of this text, is.
    pub fn alignment(&self, base: &Outline, view: &Outline) -> Alignment {
        // Records of one tag never nest, so each list is in order.
        let mut by_tag: Vec<Vec<usize>> = Vec::new();
        for (number, record) in view.records().iter().enumerate() {
            by_tag.resize(by_tag.len().max(record.tag as usize + 1), Vec::new());
            by_tag[record.tag as usize].push(number);
        }
        let mut partners: Vec<Option<usize>> = vec![None; view.records().len()];
        for (old, extent) in self.extents.iter().enumerate() {
            let (Some(range), Some(candidates)) =
                (extent.range(), by_tag.get(base.records()[old].tag as usize))
            else {
                continue;
            };
            let span =
                |&number: &usize| Extent::of_record(&self.text, view.records()[number].range());
            let reaches = |span: Extent| {
                span.end as usize > range.start
                    || (range.is_empty() && span.end as usize == range.start)
            };
            let found = candidates.get(candidates.partition_point(|number| !reaches(span(number))));
            let Some(&new) = found
                .filter(|number| (span(number).start as usize) < range.end.max(range.start + 1))
            else {
                continue;
            };
            // Where two records were joined, the one that kept more of its text lives on.
            let length = |old: usize| self.extents[old].end - self.extents[old].start;
            if partners[new].is_none_or(|rival| length(rival) < length(old)) {
                partners[new] = Some(old);
            }
        }
        Alignment(partners)
    }
}
