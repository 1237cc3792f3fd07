//! The view as the person has edited it, with the place of each old record in it.

use std::ops::Range;
use std::sync::Arc;

use super::change::{Change, Passage};
use super::extent::Extent;
use super::extents::{Extents, Moved};
use super::fitted::{LONG, Spelled, outline_of};
use super::follow::Erasure;
use super::splices::{Splice, Splices};
use crate::lens::{Alignment, Lens, Outline};
use crate::text::{LineIndex, Lined, Lines, Patchwork, common_ends, line_changes};

#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub text: Patchwork,
    pub extents: Extents,
}

impl Draft {
    pub fn new(text: String, extents: Vec<Extent>) -> Self {
        Self::sharing(&Lined::shared(text), extents)
    }

    pub fn sharing(text: &Arc<Lined>, extents: Vec<Extent>) -> Self {
        Self {
            text: Arc::clone(text).into(),
            extents: extents.into(),
        }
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
        let (start, old_end) = (change.start, change.start + change.removed.len());
        let new_end = start + change.inserted.len();
        match &change.inserted {
            Passage::Own(text) => self.text.replace(start..old_end, text),
            Passage::Within(view, _) => self.text = view.clone().into(),
        }
        self.extents.follow(old_end, new_end, change.moved());
        self.text.line_at(start)..self.text.line_at(new_end) + 1
    }

    /// The change that makes all the `splices`, which are in order and do not overlap.
    pub fn change(&self, splices: &[Splice], erasure: Erasure) -> Change {
        let mut all = Splices::new(self);
        splices.iter().for_each(|splice| all.push_carrying(splice));
        all.change(erasure)
    }

    /// The change that turns this draft into `other`, which has the same base.
    pub fn change_into(&self, other: &Self) -> Change {
        let (old, new) = (self.text.whole(), other.text.whole());
        let (prefix, suffix) = common_ends(old.as_bytes(), new.as_bytes());
        let start = old.floor_char_boundary(prefix);
        let suffix = old.len() - old.ceil_char_boundary(old.len() - suffix);
        let [removed, inserted] = [old, new].map(|view| match start..view.len() - suffix {
            middle if Passage::is_most(middle.len(), view.len()) => {
                Passage::Within(view.clone(), middle)
            }
            middle => Passage::Own(view[middle].into()),
        });
        let (old_end, new_end) = (old.len() - suffix, new.len() - suffix);
        let only_shifts = |&Moved { before, after, .. }: &Moved| match before.range() {
            Some(range) if range.start > old_end => after == before.moved(old_end, new_end),
            Some(range) => range.end < start && after == before,
            None => after == before,
        };
        let pairs = self.extents.iter().zip(other.extents.iter()).zip(0..);
        let moved = pairs.map(|((before, after), record)| Moved {
            record,
            before,
            after,
        });
        let moved = moved.filter(|moved| !only_shifts(moved)).collect();
        Change::new(start, removed, inserted, moved)
    }

    /// Becomes `text`, of which nothing is known but its lines. A rewritten line stays its record.
    pub fn rewrite(&mut self, text: &str) {
        let lines = LineIndex::of(text);
        let mut splices = Splices::new(self);
        for hunk in line_changes(self.text.clone().whole().as_bytes(), text.as_bytes()) {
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
            for (old, new) in line_by_line.chain([rest]) {
                splices.push(self.text.bytes_of(&old), &text[lines.bytes(&new)]);
            }
        }
        if !splices.places.is_empty() {
            self.apply(&splices.change(Erasure::Rewritten));
        }
    }

    /// Becomes `text`, which is another spelling of the same records, and if that is known, `spelled`.
    pub fn respell(&mut self, text: &Arc<Lined>, spelled: Option<&Spelled>, lens: &Lens) {
        if let Some(spelled) = spelled.filter(|_| text.len() > LONG) {
            let stretches: Vec<_> = spelled.spelling.stretches().collect();
            // A record takes in what was typed at its start, and not what follows its end.
            let typed = |offset: u32| {
                let begun = stretches.partition_point(|[usual, _]| usual.start < offset as usize);
                stretches[..begun]
                    .last()
                    .map_or(offset as usize, |[usual, typed]| {
                        typed.end + (offset as usize).saturating_sub(usual.end)
                    })
            };
            let extent = |Extent { start, end }| Extent::of_record(text, typed(start)..typed(end));
            self.extents = self.extents.iter().map(extent).collect::<Vec<_>>().into();
            self.text = Arc::clone(text).into();
            return;
        }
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
            extent.start as usize == range.end
                && self
                    .text
                    .pieces(range.clone())
                    .next_back()
                    .is_some_and(|last| last.ends_with('\n'))
        };
        let within = self
            .extents
            .touching(range)
            .filter(|(_, extent)| extent.is_within(range) && !is_on_next_line(*extent));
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
        let text = self.text.as_str();
        let mut partners: Vec<Option<usize>> = vec![None; view.records().len()];
        for (old, extent) in self.extents.iter().enumerate() {
            let (Some(range), Some(candidates)) =
                (extent.range(), by_tag.get(base.records()[old].tag as usize))
            else {
                continue;
            };
            let span = |&number: &usize| Extent::of_record(text, view.records()[number].range());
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
            let length = |old: usize| self.extents.get(old).range().map(|range| range.len());
            if partners[new].is_none_or(|rival| length(rival) < length(old)) {
                partners[new] = Some(old);
            }
        }
        Alignment(partners)
    }
}
