//! One of the three texts of a merge, cut into the units that are merged.

use std::ops::Range;

use crate::lens::{Item, track};
use crate::text::{line_around, line_changes};

/// The kind of a unit that is no record.
const LINE: u32 = u32::MAX;

/// The lines of an outermost record, or one line that is in no record.
pub(in crate::document) struct Unit<'t> {
    /// Without the last newline.
    pub range: Range<usize>,
    pub item: Item<'t>,
    /// The numbers of the records in it, nested ones included.
    pub records: Range<usize>,
}

pub(in crate::document) struct Version<'t> {
    pub text: &'t str,
    pub units: Vec<Unit<'t>>,
}

impl<'t> Version<'t> {
    /// Takes each outermost record's bytes, kind and key, and the numbers of its family.
    pub fn new(
        text: &'t str,
        records: impl Iterator<Item = (Range<usize>, Item<'t>, Range<usize>)>,
    ) -> Self {
        let mut version = Self {
            text,
            units: Vec::new(),
        };
        for (range, item, family) in records {
            // A record may begin with the newline that ends the line before it.
            let first = range.start
                + usize::from(
                    range.len() > 1
                        && text[range.start..].starts_with('\n')
                        && !is_line_start(text, range.start),
                );
            let lines = line_around(text, first).start
                ..line_around(text, range.end.saturating_sub(1).max(first)).end;
            version.add_lines(lines.start);
            match version.units.last_mut() {
                Some(shared) if lines.start <= shared.range.end => {
                    shared.range.end = shared.range.end.max(lines.end);
                    shared.item.text = &text[shared.range.clone()];
                    shared.records.end = family.end;
                }
                _ if lines.start == text.len() => {}
                _ => version.units.push(Unit {
                    item: Item {
                        text: &text[lines.clone()],
                        ..item
                    },
                    range: lines,
                    records: family,
                }),
            }
        }
        version.add_lines(text.len());
        version
    }

    pub fn of_lines(text: &'t str) -> Self {
        Self::new(text, std::iter::empty())
    }

    /// Leaves out the units that do not begin where `is_wanted`.
    pub fn only(mut self, is_wanted: impl Fn(usize) -> bool) -> Self {
        self.units.retain(|unit| is_wanted(unit.range.start));
        self
    }

    fn add_lines(&mut self, end: usize) {
        let mut start = self.units.last().map_or(0, |last| last.range.end + 1);
        while start < end {
            let range = line_around(self.text, start);
            start = range.end + 1;
            self.units.push(Unit {
                item: Item {
                    kind: LINE,
                    ..Item::line(&self.text[range.clone()])
                },
                range,
                records: 0..0,
            });
        }
    }

    /// The unit that holds a record.
    pub fn unit_of(&self, record: usize, units_with_records: &[usize]) -> Option<usize> {
        let found =
            units_with_records.partition_point(|&unit| self.units[unit].records.end <= record);
        units_with_records
            .get(found)
            .copied()
            .filter(|&unit| self.units[unit].records.contains(&record))
    }

    /// The numbers of the units that are records, or of those that are not.
    pub fn numbers(&self, of_records: bool) -> Vec<usize> {
        (0..self.units.len())
            .filter(|&unit| self.units[unit].is_record() == of_records)
            .collect()
    }

    fn items(&self, numbers: &[usize]) -> Vec<Item<'t>> {
        numbers.iter().map(|&unit| self.units[unit].item).collect()
    }

    /// For each unit, the unit of `base` that it is, going by the texts alone.
    pub fn partners_in(&self, base: &Self) -> Vec<Option<usize>> {
        let mut partners = self.line_partners_in(base);
        let (old, new) = (base.numbers(true), self.numbers(true));
        for (&unit, partner) in new.iter().zip(track(&base.items(&old), &self.items(&new))) {
            partners[unit] = partner.map(|partner| old[partner]);
        }
        partners
    }

    /// The same for the units that are no records. Lines have no keys, so none is taken to have moved.
    pub fn line_partners_in(&self, base: &Self) -> Vec<Option<usize>> {
        let (old, new) = (base.numbers(false), self.numbers(false));
        let (old_items, new_items) = (base.items(&old), self.items(&new));
        let joined = |items: &[Item]| {
            items
                .iter()
                .flat_map(|item| [item.text, "\n"])
                .collect::<String>()
        };
        let mut partners = vec![None; self.units.len()];
        let mut hunks = line_changes(joined(&old_items).as_bytes(), joined(&new_items).as_bytes());
        hunks.push(crate::text::Hunk {
            old: old.len()..old.len(),
            new: new.len()..new.len(),
        });
        let mut unchanged = (0, 0);
        for hunk in hunks {
            let edited = track(&old_items[hunk.old.clone()], &new_items[hunk.new.clone()]);
            let edited = edited
                .into_iter()
                .map(|partner| partner.map(|partner| hunk.old.start + partner));
            for (line, partner) in
                (unchanged.1..).zip((unchanged.0..hunk.old.start).map(Some).chain(edited))
            {
                partners[new[line]] = partner.map(|partner| old[partner]);
            }
            unchanged = (hunk.old.end, hunk.new.end);
        }
        partners
    }
}

impl Unit<'_> {
    pub fn is_record(&self) -> bool {
        self.item.kind != LINE
    }
}

fn is_line_start(text: &str, offset: usize) -> bool {
    offset == 0 || text[..offset].ends_with('\n')
}
