//! What a sealed `put` finds out on its way.

use std::ops::Range;

use super::{Paired, Wanted};
use crate::lens::Dropped;

pub(in crate::lens) struct Findings {
    wanted: Wanted,
    dropped: Vec<Dropped>,
    dropped_count: usize,
    /// Filled in only where records nest.
    places: Vec<Option<Range<u32>>>,
}

impl Findings {
    pub fn new(wanted: Wanted, paired: &Paired) -> Self {
        Self {
            wanted,
            dropped: Vec::new(),
            dropped_count: 0,
            places: vec![None; paired.numbers.last().map_or(0, |&count| count as usize)],
        }
    }

    pub fn note_dropped(&mut self, dropped: impl Iterator<Item = Dropped>) {
        if self.wanted.dropped == 0 {
            return;
        }
        let before = self.dropped.len();
        self.dropped.extend(dropped);
        self.dropped_count += self.dropped.len() - before;
        if self.dropped.len() / 2 > self.wanted.dropped {
            self.keep_first_dropped();
        }
    }

    fn keep_first_dropped(&mut self) {
        self.dropped.sort_by_key(|dropped| dropped.offset);
        self.dropped.truncate(self.wanted.dropped);
    }

    pub fn note_places(&mut self, places: Vec<(u32, Range<u32>)>) {
        for (record, place) in places {
            self.places[record as usize] = Some(place);
        }
    }

    /// The first dropped texts, how many there are, and the place of each old record.
    pub fn finish(mut self, paired: &Paired) -> (Vec<Dropped>, usize, Vec<Option<Range<u32>>>) {
        self.keep_first_dropped();
        if self.wanted.places && paired.numbers.is_empty() {
            self.places = vec![None; paired.source.records.len()];
            for (partner, place) in paired.partners.iter().zip(&paired.view.records) {
                if let Some(old) = partner.get() {
                    self.places[old] = Some(place.clone());
                }
            }
        }
        (self.dropped, self.dropped_count, self.places)
    }
}
