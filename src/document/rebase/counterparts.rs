//! Finds what has become of some stretches of a long view in another program's version of it.

use std::ops::Range;

use crate::document::extent::Extent;
use crate::document::state::State;
use crate::lens::{LensError, Tracks};
use crate::text::{Hunk, Lined, Lines, line_around, line_changes, map_line};

pub(super) struct Counterparts<'v> {
    old: &'v Lined,
    new: &'v Lined,
    way: Way,
}

enum Way {
    Records(Tracks),
    Lines(Vec<Hunk>),
}

impl<'v> Counterparts<'v> {
    /// `None` if the records cannot be paired without opening the files whole.
    pub fn between(base: &'v State, theirs: &'v State) -> Result<Option<Self>, LensError> {
        let (old, new) = (base.unedited.text.whole(), theirs.unedited.text.whole());
        let way = if base.unedited.extents.len() + theirs.unedited.extents.len() == 0 {
            Some(Way::Lines(line_changes(old.as_bytes(), new.as_bytes())))
        } else {
            base.base.lens.track_long(old, new)?.map(Way::Records)
        };
        Ok(way.map(|way| Self { old, new, way }))
    }

    /// The whole lines of the new view that stand for some of the old: each record that was in
    /// them, and all after it up to the next record that is not new.
    pub fn of(&self, old: Range<usize>) -> Vec<Range<usize>> {
        let tracks = match &self.way {
            Way::Records(tracks) => tracks,
            Way::Lines(hunks) => {
                let place = |offset| match offset {
                    0 => 0,
                    _ if offset == self.old.len() => self.new.len(),
                    _ => self.new.line(map_line(hunks, self.old.line_at(offset))).0,
                };
                return std::iter::once(place(old.start)..place(old.end)).collect();
            }
        };
        let line_of = |text: &str, record: &Range<u32>| {
            let extent = Extent::of_record(text, record.start as usize..record.end as usize);
            line_around(text, extent.start as usize).start
        };
        let up_to_old_record = |from: usize| {
            let next = (from..tracks.new.len()).find(|&record| !tracks.is_new[record]);
            next.map_or(self.new.len(), |record| {
                line_of(self.new, &tracks.new[record])
            })
        };
        let begun_by = |offset| {
            tracks
                .old
                .partition_point(|record| line_of(self.old, record) < offset)
        };
        let records =
            (begun_by(old.start)..begun_by(old.end)).filter_map(|record| tracks.successor(record));
        let top = (old.start == 0).then(|| 0..up_to_old_record(0));
        top.into_iter()
            .chain(
                records.map(|record| {
                    line_of(self.new, &tracks.new[record])..up_to_old_record(record + 1)
                }),
            )
            .collect()
    }
}
