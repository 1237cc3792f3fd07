//! Where an old record is in a view that is being edited.

use std::ops::Range;

use crate::lens::{LensError, Outline, Side, TagId};
use crate::records::{Detail, Id, Tree};
use crate::text::narrow;

/// The bytes that still belong to one old record; of a record that holds others, those before the
/// first of them. It does not grow at its ends, so text typed beside a record and then split off
/// with Enter is a new record.
///
/// An empty footprint is a record of one field whose text has all been erased: typing there goes on
/// being that record.
#[derive(Clone, Debug)]
pub(in crate::records) struct Footprint {
    pub id: Id,
    pub tag: TagId,
    pub bytes: Range<u32>,
    /// Whether all that the view shows of the record is its key, or it has none.
    pub is_one_field: bool,
    /// Whether the record is to get its hidden text anew.
    pub is_blank: bool,
}

/// A record's bytes up to the first record inside it.
#[derive(Clone, Debug)]
pub(in crate::records) struct Head {
    pub bytes: Range<u32>,
    pub has_children: bool,
}

impl Head {
    pub fn of(outline: &Outline, record: usize) -> Self {
        let (own, has_children) = (outline.range(record), outline.family(record).len() > 1);
        let end = if has_children {
            outline.range(record + 1).start
        } else {
            own.end
        };
        Self {
            bytes: narrow(own.start..end),
            has_children,
        }
    }
}

/// The bytes of the footprint of each record of `text`: its head without the line ends around it,
/// or if that leaves nothing, the footprint of the first record inside it.
pub(in crate::records) fn footprints(
    text: &str,
    heads: impl DoubleEndedIterator<Item = Head>,
) -> Vec<Range<u32>> {
    let mut found: Vec<Range<u32>> = Vec::new();
    for Head {
        bytes,
        has_children,
    } in heads.rev()
    {
        let [start, end] = [bytes.start, bytes.end].map(|offset| text.len().min(offset as usize));
        let from_content = text[start..end].trim_start_matches('\n');
        let length = from_content.trim_end_matches('\n').len();
        found.push(match found.last() {
            Some(child) if length == 0 && has_children => child.clone(),
            _ if length == 0 => narrow(start..start),
            _ => narrow(end - from_content.len()..end - from_content.len() + length),
        });
    }
    found.reverse();
    found
}

impl Footprint {
    pub fn is_within(&self, range: &Range<u32>) -> bool {
        range.start <= self.bytes.start && self.bytes.end <= range.end
    }

    pub fn touches(&self, range: &Range<usize>) -> bool {
        self.bytes.start as usize <= range.end && range.start <= self.bytes.end as usize
    }

    /// The same record, when what stood at `from` comes to stand at `to`.
    pub fn moved(&self, from: usize, to: usize) -> Self {
        let shift = |offset: u32| offset as usize + to - from;
        Self {
            bytes: narrow(shift(self.bytes.start)..shift(self.bytes.end)),
            ..*self
        }
    }
}

impl crate::records::Catalog {
    /// The footprint of each record that begins in the window, whose view is `text`.
    pub(in crate::records) fn footprints(&self, text: &str) -> Vec<Footprint> {
        let footprint = |(record, bytes): (usize, Range<u32>)| {
            let item = self.outline.of(text).item(record);
            let is_one_field = item.key.is_empty() || item.key.trim() == item.text.trim();
            Footprint {
                id: self.ids[record],
                tag: item.kind,
                bytes,
                is_one_field,
                is_blank: false,
            }
            .moved(0, self.window.view.start)
        };
        let heads = self.own().map(|record| Head::of(&self.outline, record));
        self.own()
            .zip(footprints(text, heads))
            .map(footprint)
            .collect()
    }
}

impl Tree {
    /// The footprints in all the leaves that some ranges of the view, which are in order, touch.
    pub(super) fn footprints_near(
        &self,
        ranges: impl Iterator<Item = Range<usize>>,
    ) -> Result<Vec<Footprint>, LensError> {
        let (mut found, mut next_leaf, mut read_to) = (Vec::new(), 0, 0);
        for range in ranges {
            if range.end < read_to {
                continue;
            }
            let first = self
                .leaf_at(Side::View, range.start.saturating_sub(1))
                .max(next_leaf);
            for leaf in first..=self.leaf_at(Side::View, range.end) {
                let window = self.window(leaf..leaf + 1);
                crate::progress::report(window.view.start, Some(self.view.len()))?;
                found.extend(
                    self.catalog(&window, Detail::View)?
                        .footprints(&self.text_of(Side::View, &window)),
                );
                (next_leaf, read_to) = (leaf + 1, window.view.end);
            }
        }
        Ok(found)
    }
}
