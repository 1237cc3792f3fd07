//! Puts the units of one merged list in order.
//!
//! Their order is the backbone. What I added or moved hangs on it after the unit that it follows
//! in my version.

use rustc_hash::FxHashMap;

use super::units::{Lineage, Units};
use crate::lens::Partner;

/// One unit of the merge, as each version has it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub units: [Partner; 3],
    /// Whether it stands where they have it.
    pub is_in_their_place: bool,
}

/// One side of a merge, and how its units relate to those of the base.
struct Side<'s> {
    units: &'s Units<'s>,
    lineage: Lineage,
    /// Where each unit of the base is on this side.
    places: Vec<Partner>,
}

impl<'s> Side<'s> {
    fn new(units: &'s Units, base: &Units, favoured: impl Fn(usize) -> bool) -> Self {
        let (lineage, mut places) = (
            units.lineage(base, favoured),
            vec![Partner::NONE; base.all.len()],
        );
        for (unit, base) in lineage.partners.iter().enumerate() {
            base.get()
                .into_iter()
                .for_each(|base| places[base] = Some(unit).into());
        }
        Self {
            units,
            lineage,
            places,
        }
    }

    fn len(&self) -> usize {
        self.units.all.len()
    }

    fn base(&self, unit: usize) -> Option<usize> {
        self.lineage.partners[unit].get()
    }

    fn has_moved(&self, unit: usize) -> bool {
        self.base(unit).is_some() && !self.lineage.stayed[unit]
    }

    /// The nearest unit above that the base has too, as a unit of the base.
    fn predecessor(&self, unit: usize) -> Option<usize> {
        (0..unit).rev().find_map(|above| self.base(above))
    }

    /// The run of added units that begins at `unit`.
    fn added_from(&self, unit: usize) -> std::ops::Range<usize> {
        unit..(unit..self.len())
            .find(|&next| self.base(next).is_some())
            .unwrap_or(self.len())
    }
}

/// What the order of a list depends on besides its units.
pub(super) trait Judge {
    /// Whether two units that were added, mine and theirs, say the same.
    fn are_equal(&self, mine: &super::units::Unit, theirs: &super::units::Unit) -> bool;

    /// Settles a unit that both sides moved, given its number on each.
    fn my_place_wins(&mut self, units: [&Units; 2], mine: usize, theirs: usize) -> bool;
}

/// The rows of the merge in order, with a row for each unit that just one side deleted.
pub(super) fn arrange([base, mine, theirs]: &[Units; 3], judge: &mut impl Judge) -> Vec<Row> {
    let mine = Side::new(mine, base, |_| false);
    let theirs = Side::new(theirs, base, |base| {
        mine.places[base]
            .get()
            .is_some_and(|unit| mine.has_moved(unit))
    });
    let their_row = |unit: usize| Row {
        units: [
            theirs.lineage.partners[unit],
            theirs
                .base(unit)
                .map_or(Partner::NONE, |base| mine.places[base]),
            Some(unit).into(),
        ],
        is_in_their_place: true,
    };
    let mut backbone: Vec<Row> = (0..theirs.len()).map(their_row).collect();
    let added = (0..theirs.len()).filter(|&unit| theirs.base(unit).is_none());
    let their_additions: FxHashMap<u32, usize> = added
        .filter_map(|unit| Some((theirs.units.record(unit)?, unit)))
        .collect();
    // Where both made the node, their lines are all that mine can be known by.
    let shared_lines = base
        .all
        .is_empty()
        .then(|| mine.units.lineage(theirs.units, |_| false).partners);

    // Each row that hangs, after the number of units of the backbone that come before it.
    let (mut hanging, mut slot, mut unit) = (Vec::new(), 0, 0);
    let my_row = |unit: usize| Row {
        units: [
            mine.lineage.partners[unit],
            Some(unit).into(),
            Partner::NONE,
        ],
        is_in_their_place: false,
    };
    while unit < mine.len() {
        let Some(base) = mine.base(unit) else {
            let (added, rivals) = (mine.added_from(unit), theirs.added_from(slot));
            let are_equal = |(own, rival): (usize, usize)| {
                judge.are_equal(&mine.units.all[own], &theirs.units.all[rival])
            };
            let is_same_run =
                added.len() == rivals.len() && added.clone().zip(rivals.clone()).all(are_equal);
            for own in added.clone() {
                let twin = match (mine.units.record(own), &shared_lines) {
                    _ if is_same_run => Some(rivals.start + own - added.start),
                    (Some(record), _) => their_additions.get(&record).copied(),
                    (None, lines) => lines.as_ref().and_then(|lines| lines[own].get()),
                };
                match twin.filter(|&twin| backbone[twin].units[1] == Partner::NONE) {
                    Some(twin) => {
                        backbone[twin].units[1] = Some(own).into();
                        slot = if twin == slot || shared_lines.is_some() {
                            slot.max(twin + 1)
                        } else {
                            slot
                        };
                    }
                    None => hanging.push((slot, my_row(own))),
                }
            }
            unit = added.end;
            continue;
        };
        match theirs.places[base].get() {
            None => hanging.push((slot, my_row(unit))),
            Some(place) if !mine.has_moved(unit) => {
                slot = if theirs.has_moved(place) {
                    slot
                } else {
                    place + 1
                }
            }
            Some(place)
                if theirs.has_moved(place)
                    && mine.predecessor(unit) == theirs.predecessor(place) =>
            {
                slot = place + 1
            }
            Some(place)
                if theirs.has_moved(place)
                    && !judge.my_place_wins([mine.units, theirs.units], unit, place) => {}
            Some(place) => {
                backbone[place].is_in_their_place = false;
                hanging.push((slot, backbone[place]));
            }
        }
        unit += 1;
    }
    hanging.sort_by_cached_key(|row| row.0);
    let (mut rows, mut hanging) = (
        Vec::with_capacity(backbone.len() + hanging.len()),
        hanging.into_iter().peekable(),
    );
    for (place, row) in backbone.into_iter().enumerate() {
        rows.extend(std::iter::from_fn(|| hanging.next_if(|row| row.0 <= place)).map(|row| row.1));
        rows.extend(row.is_in_their_place.then_some(row));
    }
    rows.extend(hanging.map(|row| row.1));
    rows
}
