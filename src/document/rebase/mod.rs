//! Carries a draft's edits over to another program's version of the file.

mod counterparts;
mod long;

use std::ops::Range;
use std::sync::Arc;

use super::draft::Draft;
use super::extent::Extent;
use super::fitted::outline_of;
use super::merge::{Answer, Conflict, Merged, Side, Tally, Version, merge};
use super::preview::Preview;
use super::state::State;
use super::weaving::Weaving;
use crate::lens::{Item, Lens, LensError, Outline, track};

/// From this many bytes on, a file is opened whole for a merge only if it has to be.
const LONG: usize = 2 << 20;

/// The outcome of merging a state with another program's version of the file.
pub(super) struct Rebased {
    pub state: State,
    pub conflicts: Vec<Conflict>,
    pub tally: Tally,
    /// The parts of the new view that came from the other program.
    pub came_in: Vec<Range<usize>>,
    /// For each stretch of the old view that is still there, where it is now.
    pub places: Vec<(Range<usize>, Range<usize>)>,
    /// Each record of the old base that is not in the draft, and the same record in the new, in order.
    pub records: Vec<(usize, usize)>,
}

impl State {
    /// Carries the edits of this state, whose preview is given, over to `theirs`.
    pub fn rebase(
        &self,
        preview: &Preview,
        theirs: &Self,
        answers: &[(Conflict, Answer)],
    ) -> Result<Rebased, LensError> {
        let is_long = self.base.text.len() >= LONG;
        if is_long && preview.is_unchanged() {
            return Ok(self.reloaded(theirs));
        }
        let long =
            (is_long && self.base.count() > 1).then(|| self.rebase_long(preview, theirs, answers));
        let mut rebased = match long.transpose()?.flatten() {
            Some(rebased) => rebased,
            None => self.rebase_whole(preview, theirs, answers)?,
        };
        rebased.records.sort_unstable();
        Ok(rebased)
    }

    pub fn rebase_whole(
        &self,
        preview: &Preview,
        theirs: &Self,
        answers: &[(Conflict, Answer)],
    ) -> Result<Rebased, LensError> {
        let (lens, weaving) = (&self.base.lens, preview.whole(&self.draft)?);
        let (old_whole, their_whole) = (self.base.whole()?, theirs.base.whole()?);
        let (old_view, their_view) = (old_whole.base.outline(), their_whole.base.outline());
        let base = version_of(old_view);
        let mine = my_side(self.draft.text.as_str(), &weaving, &base, |_| true);
        let their_side = Side::guessed(version_of(their_view), &base);
        let merged = merge(&base, &mine, &their_side, (answers, 0));

        let records = renumbering([old_view, their_view], &base, &their_side)
            .filter(|&(old, _)| self.draft.extents.get(old) == Extent::GONE)
            .collect();
        let extents = extents_in(lens, &merged, their_view, &their_side.version);
        let Merged {
            text,
            pieces,
            conflicts,
            tally,
        } = merged;
        let mut places: Vec<_> = pieces
            .iter()
            .filter_map(|piece| {
                Some((
                    mine.version.units[piece.mine?].range.clone(),
                    piece.range.clone(),
                ))
            })
            .collect();
        places.sort_by_key(|place| place.0.start);
        let came_in = pieces
            .into_iter()
            .filter(|piece| piece.came_in)
            .map(|piece| piece.range)
            .collect();
        Ok(Rebased {
            state: Self {
                lost: self.lost.clone(),
                ..theirs.with_draft(Arc::new(Draft::new(text, extents)))
            },
            conflicts,
            tally,
            came_in,
            places,
            records,
        })
    }
}

/// The units of `typed` that begin where `is_wanted`. My records need no guessing: the draft knows
/// which each one is.
fn my_side<'t>(
    typed: &'t str,
    weaving: &'t Weaving,
    base: &Version<'t>,
    is_wanted: impl Fn(usize) -> bool,
) -> Side<'t> {
    let outline = &weaving.outline;
    let records = outline.children(None).map(|record| {
        (
            weaving.records[record].view.clone(),
            outline.item(record),
            outline.family(record),
        )
    });
    let version = Version::new(
        typed,
        records.filter(|(range, item, _)| !range.is_empty() || item.text.is_empty()),
    )
    .only(is_wanted);
    let mut partners = version.line_partners_in(base);
    let (base_records, mut taken) = (base.numbers(true), vec![false; base.units.len()]);
    for unit in version.numbers(true) {
        let old_records = version.units[unit]
            .records
            .clone()
            .filter_map(|record| weaving.alignment.partner(record));
        let mut old_units = old_records.filter_map(|record| base.unit_of(record, &base_records));
        partners[unit] = old_units
            .next()
            .filter(|&old| !std::mem::replace(&mut taken[old], true));
    }
    Side {
        version,
        partners,
        far_moves: Vec::new(),
    }
}

/// Each old record that they still have, and its number in their view.
fn renumbering<'r>(
    [old, new]: [&'r Outline; 2],
    base: &'r Version,
    theirs: &'r Side,
) -> impl Iterator<Item = (usize, usize)> + 'r {
    let units = theirs.version.units.iter().zip(&theirs.partners);
    let families = units.filter_map(|(unit, partner)| {
        Some((
            base.units[(*partner)?].records.clone(),
            unit.records.clone(),
        ))
    });
    let pairs = families.flat_map(move |(before, after)| pair_families(old, before, new, after));
    pairs.map(|(new, old)| (old, new))
}

fn version_of(view: &Outline) -> Version<'_> {
    let records = view.children(None).map(|record| {
        (
            view.records()[record].range(),
            view.item(record),
            view.family(record),
        )
    });
    Version::new(view.text(), records)
}

/// Pairs the records of two units that are known to be the same unit, as (new, old).
fn pair_families(
    old_view: &Outline,
    old: Range<usize>,
    new_view: &Outline,
    new: Range<usize>,
) -> Vec<(usize, usize)> {
    if old.len() == 1 && new.len() == 1 {
        return vec![(new.start, old.start)];
    }
    fn items<'t>(view: &'t Outline, records: &Range<usize>) -> Vec<Item<'t>> {
        records.clone().map(|record| view.item(record)).collect()
    }
    let partners = track(&items(old_view, &old), &items(new_view, &new));
    new.zip(partners)
        .filter_map(|(new, partner)| Some((new, old.start + partner?)))
        .collect()
}

/// Where each record of their view is in the merged text.
fn extents_in(lens: &Lens, merged: &Merged, their_view: &Outline, theirs: &Version) -> Vec<Extent> {
    let mut extents = vec![Extent::GONE; their_view.records().len()];
    let outline = std::cell::LazyCell::new(|| outline_of(lens, &merged.text).ok());
    for piece in &merged.pieces {
        let Some(unit) = piece
            .theirs
            .map(|unit| &theirs.units[unit])
            .filter(|unit| unit.is_record())
        else {
            continue;
        };
        if merged.text[piece.range.clone()] == *unit.item.text {
            for record in unit.records.clone() {
                let extent = Extent::of_record(theirs.text, their_view.records()[record].range());
                extents[record] = extent.moved(unit.range.start, piece.range.start);
            }
            continue;
        }
        extents[unit.records.start] = Extent::of_record(&merged.text, piece.range.clone());
        if let Some(outline) = (unit.records.len() > 1).then(|| outline.as_ref()).flatten() {
            let begun_by = |offset| {
                outline
                    .records()
                    .partition_point(|record| record.range().start < offset)
            };
            let records = begun_by(piece.range.start)..begun_by(piece.range.end + 1);
            for (new, old) in pair_families(their_view, unit.records.clone(), outline, records) {
                extents[old] = Extent::of_record(&merged.text, outline.records()[new].range());
            }
        }
    }
    extents
}
