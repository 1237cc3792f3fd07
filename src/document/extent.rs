//! Where an old record is in the edited view.

use std::ops::Range;

/// The bytes of the view that still belong to one old record. It does not grow at its ends, so
/// text typed beside a record and then split off with Enter is a new record.
///
/// An empty extent is a record of one field whose text has all been erased: typing there goes on
/// being that record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Extent {
    pub start: u32,
    pub end: u32,
}

impl Extent {
    /// The extent of a deleted record, which no edit touches.
    pub const GONE: Self = Self {
        start: u32::MAX,
        end: 0,
    };

    pub fn of(range: Range<usize>) -> Self {
        Self {
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    /// The extent of the record that fills `text[range]`, less the line ends around it.
    pub fn of_record(text: &str, range: Range<usize>) -> Self {
        let record = &text[range.start.min(text.len())..range.end.min(text.len())];
        let content = record.trim_matches('\n');
        let leading = if content.is_empty() {
            0
        } else {
            record.len() - record.trim_start_matches('\n').len()
        };
        let start = range.start.min(text.len()) + leading;
        Self::of(start..start + content.len())
    }

    pub fn range(self) -> Option<Range<usize>> {
        (self != Self::GONE).then_some(self.start as usize..self.end as usize)
    }

    pub fn touches(self, range: &Range<usize>) -> bool {
        self.start as usize <= range.end && range.start <= self.end as usize && self != Self::GONE
    }

    pub fn is_within(self, range: &Range<usize>) -> bool {
        range.start <= self.start as usize && self.end as usize <= range.end && self != Self::GONE
    }

    /// The same bytes, when what stood at `from` comes to stand at `to`.
    pub fn moved(self, from: usize, to: usize) -> Self {
        let shift = |offset: u32| (offset as usize + to - from) as u32;
        Self {
            start: shift(self.start),
            end: shift(self.end),
        }
    }
}
