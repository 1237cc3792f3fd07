//! Gathers any number of replacements into one change.

use std::ops::Range;

use super::change::{Change, Passage};
use super::draft::Draft;
use super::extent::Extent;
use super::extents::Moved;
use super::follow::{Erasure, Spliced};
use crate::text::Lined;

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

/// Replacements that are about to be made in a draft, at 16 bytes each beside the new text.
pub(crate) struct Splices<'d> {
    pub(super) draft: &'d Draft,
    /// What the draft will hold from the start of the first to the end of the last.
    inserted: String,
    /// The bytes of each before and after.
    pub(super) places: Vec<(Extent, Extent)>,
    /// The records that come with a splice, each after that splice's number.
    carried: Vec<(usize, Moved)>,
}

impl<'d> Splices<'d> {
    pub(super) fn new(draft: &'d Draft) -> Self {
        Self {
            draft,
            inserted: String::new(),
            places: Vec::new(),
            carried: Vec::new(),
        }
    }

    /// Replaces `range`, which lies after all the earlier ones.
    pub fn push(&mut self, range: Range<usize>, text: &str) {
        let mut start = range.start;
        if !self.places.is_empty() {
            let replaced = self.replaced();
            (self.inserted).extend(self.draft.text.pieces(replaced.end..range.start));
            start = replaced.start + self.inserted.len();
        }
        self.inserted.push_str(text);
        (self.places).push((Extent::of(range), Extent::of(start..start + text.len())));
    }

    pub(super) fn push_carrying(&mut self, splice: &Splice) {
        let number = self.places.len();
        self.push(splice.range.clone(), &splice.text);
        let start = self.places[number].1.start as usize;
        let arrived = |&(record, extent): &(usize, Extent)| Moved {
            record: record as u32,
            before: self.draft.extents.get(record),
            after: extent.moved(0, start),
        };
        let carried = splice.carried.iter().map(arrived);
        self.carried.extend(carried.map(|moved| (number, moved)));
    }

    /// How long the view will be.
    pub fn new_length(&self) -> usize {
        self.draft.text.len() - self.replaced().len() + self.inserted.len()
    }

    /// From the start of the first to the end of the last.
    fn replaced(&self) -> Range<usize> {
        (self.places.first().zip(self.places.last())).map_or(0..0, |(first, last)| {
            first.0.start as usize..last.0.end as usize
        })
    }

    pub(super) fn text_of(&self, splice: usize) -> &str {
        let Extent { start, end } = self.places[splice].1.moved(self.replaced().start, 0);
        &self.inserted[start as usize..end as usize]
    }

    pub(super) fn carries_records(&self, splice: usize) -> bool {
        self.carried.iter().any(|carried| carried.0 == splice)
    }

    /// The change that makes them all.
    pub(super) fn change(self, erasure: Erasure) -> Change {
        let (text, range) = (&self.draft.text, self.replaced());
        let edit = Spliced {
            splices: &self,
            erasure,
        };
        let touched = (self.draft.extents.touching(&range))
            .filter(|_| !self.places.is_empty())
            .map(|(record, before)| Moved {
                record: record as u32,
                before,
                after: edit.follow(record),
            });
        let moved = touched
            .chain(self.carried.iter().map(|carried| carried.1))
            .collect();

        let removed = if Passage::is_most(range.len(), text.len()) {
            Passage::Within(text.whole().clone(), range.clone())
        } else {
            Passage::Own(text.slice(range.clone()).into())
        };
        let inserted = if Passage::is_most(self.inserted.len(), self.new_length()) {
            let (bytes, mut view) = (
                range.start..range.start + self.inserted.len(),
                self.inserted,
            );
            view.insert_str(0, &text.slice(0..range.start));
            view.extend(text.pieces(range.end..text.len()));
            view.shrink_to_fit();
            Passage::Within(Lined::shared(view), bytes)
        } else {
            Passage::Own(self.inserted.into())
        };
        Change::new(range.start, removed, inserted, moved)
    }
}
