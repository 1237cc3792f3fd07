//! Puts the units of a merge in order.
//!
//! Their order is the backbone. What I added or moved hangs on it after the unit that it follows
//! in my version.

use rustc_hash::FxHashMap;

use super::Side;
use crate::text::in_order;

/// One unit of the merge, as each version has it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub base: Option<usize>,
    pub mine: Option<usize>,
    pub theirs: Option<usize>,
    pub theirs_moved: bool,
}

/// Where a row stands among their units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::document) enum Place {
    At(usize),
    /// After this many of them.
    After(usize),
}

/// One version, and how its units relate to the base's.
struct Arranged<'s, 't> {
    side: &'s Side<'t>,
    /// Where each unit of the base is in this version.
    places: Vec<Option<usize>>,
    stayed: Vec<bool>,
}

impl<'s, 't> Arranged<'s, 't> {
    fn new(side: &'s Side<'t>, base_count: usize, favoured: impl Fn(usize) -> bool) -> Self {
        let mut places = vec![None; base_count];
        for (unit, base) in side.partners.iter().enumerate() {
            if let Some(base) = *base {
                places[base] = Some(unit);
            }
        }
        let mut near = side.partners.clone();
        side.far_moves.iter().for_each(|&unit| near[unit] = None);
        Self {
            side,
            places,
            stayed: in_order(&near, favoured),
        }
    }

    fn base(&self, unit: usize) -> Option<usize> {
        self.side.partners[unit]
    }

    fn kind(&self, unit: usize) -> u32 {
        self.side.version.units[unit].item.kind
    }

    fn moved(&self, unit: usize) -> bool {
        self.base(unit).is_some() && !self.stayed[unit]
    }

    /// The nearest unit above that the base has too, as a unit of the base.
    fn predecessor(&self, unit: usize) -> Option<usize> {
        (0..unit).rev().find_map(|above| self.base(above))
    }

    /// Whether a unit that moved took a neighbour with it, as a section does.
    fn moved_in_block(&self, unit: usize) -> bool {
        let beside = |first: Option<usize>, second: Option<usize>| {
            first
                .zip(second)
                .is_some_and(|(first, second)| first + 1 == second)
        };
        let successor = (unit + 1..self.stayed.len()).find_map(|below| self.base(below));
        beside(self.predecessor(unit), self.base(unit)) || beside(self.base(unit), successor)
    }

    /// The run of added units that begins at `unit`.
    fn added_from(&self, unit: usize) -> std::ops::Range<usize> {
        unit..(unit..self.stayed.len())
            .find(|&next| self.base(next).is_some())
            .unwrap_or(self.stayed.len())
    }
}

/// The rows of the merge in order, with a row for each unit that either side deleted.
/// `my_place_wins` settles a unit that both moved, given its number in each version.
pub(super) fn arrange(
    base_count: usize,
    mine: &Side,
    theirs: &Side,
    mut my_place_wins: impl FnMut(usize, usize) -> bool,
) -> Vec<(Place, Row)> {
    let mine = Arranged::new(mine, base_count, |_| false);
    let theirs = Arranged::new(theirs, base_count, |base| {
        mine.places[base].is_some_and(|unit| mine.moved(unit))
    });
    let their_row = |unit: usize| {
        let base = theirs.base(unit);
        Row {
            base,
            mine: base.and_then(|base| mine.places[base]),
            theirs: Some(unit),
            theirs_moved: theirs.moved(unit),
        }
    };
    let mut backbone: Vec<Option<Row>> = (0..theirs.stayed.len())
        .map(|unit| Some(their_row(unit)))
        .collect();
    let mut hanging: Vec<(usize, Row)> = Vec::new();
    let mut twins = Twins::new(&theirs);

    // How many units of the backbone come before what is hung next.
    let mut slot = 0;
    let mut unit = 0;
    while unit < mine.stayed.len() {
        let Some(base) = mine.base(unit) else {
            let (added, theirs_added) = (mine.added_from(unit), theirs.added_from(slot));
            unit = added.end;
            let text = |side: &Arranged<'_, '_>, unit: usize| {
                side.side.version.units[unit].item.text.to_owned()
            };
            let is_same_run = added
                .clone()
                .map(|unit| text(&mine, unit))
                .eq(theirs_added.clone().map(|unit| text(&theirs, unit)));
            // What goes on with the list above comes before what starts another.
            let goes_on = |kind| slot > 0 && theirs.kind(slot - 1) == kind;
            if !is_same_run && !goes_on(mine.kind(added.start)) {
                slot += theirs_added
                    .clone()
                    .take_while(|&unit| goes_on(theirs.kind(unit)))
                    .count();
            }
            for (index, added) in added.enumerate() {
                let twin = if is_same_run {
                    Some(theirs_added.start + index)
                } else {
                    twins.take(&mine, added, slot)
                };
                match twin.and_then(|twin| {
                    backbone[twin]
                        .as_mut()
                        .filter(|row| row.mine.is_none())
                        .map(|row| (twin, row))
                }) {
                    Some((twin, row)) => {
                        row.mine = Some(added);
                        slot = if twin == slot { slot + 1 } else { slot };
                    }
                    None => hanging.push((
                        slot,
                        Row {
                            base: None,
                            mine: Some(added),
                            theirs: None,
                            theirs_moved: false,
                        },
                    )),
                }
            }
            continue;
        };
        match theirs.places[base] {
            None => hanging.push((
                slot,
                Row {
                    base: Some(base),
                    mine: Some(unit),
                    theirs: None,
                    theirs_moved: false,
                },
            )),
            Some(place)
                if !mine.moved(unit)
                    || (theirs.moved(place)
                        && mine.predecessor(unit) == theirs.predecessor(place)) =>
            {
                if !theirs.moved(place) || mine.moved(unit) || theirs.moved_in_block(place) {
                    slot = place + 1;
                }
            }
            Some(place) if theirs.moved(place) && !my_place_wins(unit, place) => {}
            Some(place) => {
                hanging.extend(backbone[place].take().map(|row| {
                    (
                        slot,
                        Row {
                            theirs_moved: false,
                            ..row
                        },
                    )
                }));
                if mine.moved_in_block(unit) {
                    let is_inside = mine.side.partners.get(unit + 1) == Some(&Some(base + 1));
                    let followers = theirs
                        .added_from(place + 1)
                        .take_while(|&added| is_inside || theirs.kind(added) == theirs.kind(place));
                    hanging.extend(
                        followers
                            .filter_map(|added| backbone[added].take())
                            .map(|row| (slot, row)),
                    );
                }
            }
        }
        unit += 1;
    }

    let backbone = backbone
        .into_iter()
        .enumerate()
        .filter_map(|(unit, row)| Some((Place::At(unit), row?)));
    let mut rows: Vec<(Place, Row)> = hanging
        .into_iter()
        .map(|(slot, row)| (Place::After(slot), row))
        .chain(backbone)
        .collect();
    rows.sort_by_key(|row| match row.0 {
        Place::After(count) => 2 * count,
        Place::At(unit) => 2 * unit + 1,
    });
    rows
}

/// The records that they added, to be found by one of mine with the same key in the same list.
struct Twins<'t> {
    by_key: FxHashMap<(usize, u32, &'t str), std::collections::VecDeque<usize>>,
    /// For each of their units, the number of its run of units of one kind.
    lists: Vec<usize>,
}

impl<'t> Twins<'t> {
    fn new(theirs: &Arranged<'_, 't>) -> Self {
        let mut twins = Self {
            by_key: FxHashMap::default(),
            lists: Vec::new(),
        };
        for (number, unit) in theirs.side.version.units.iter().enumerate() {
            let list = twins.lists.last().map_or(0, |list| {
                list + usize::from(theirs.kind(number - 1) != unit.item.kind)
            });
            twins.lists.push(list);
            if theirs.base(number).is_none() && unit.is_record() && !unit.item.key.is_empty() {
                twins
                    .by_key
                    .entry((list, unit.item.kind, unit.item.key))
                    .or_default()
                    .push_back(number);
            }
        }
        twins
    }

    fn take(&mut self, mine: &Arranged<'_, 't>, unit: usize, slot: usize) -> Option<usize> {
        let item = mine.side.version.units[unit].item;
        let mut neighbours = [slot.checked_sub(1), Some(slot)]
            .into_iter()
            .flatten()
            .filter_map(|place| self.lists.get(place));
        neighbours.find_map(|&list| {
            self.by_key
                .get_mut(&(list, item.kind, item.key))?
                .pop_front()
        })
    }
}
