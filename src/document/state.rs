//! A base with a draft of its view, and the ways to make one from another.

use std::ops::Range;
use std::sync::Arc;

use super::draft::Draft;
use super::extent::Extent;
use super::fitted::outline_of;
use super::merge::{Answer, Conflict, Merged, Side, Tally, Version, merge};
use super::paged::Paged;
use super::preview::Preview;
use super::weaving::Weaving;
use crate::lens::{Dropped, Item, Lens, LensError, Outline, track};
use crate::text::Lined;

#[derive(Clone, Debug)]
pub(super) struct State {
    /// Usually the file on disk. It is ahead of the file when it holds edits that this lens
    /// cannot express, such as those made through another lens.
    pub base: Arc<Paged>,
    /// Shared with snapshots, until it is edited.
    pub draft: Arc<Draft>,
    /// Hidden text that the base has already lost, and the file on disk has not.
    pub lost: Vec<Dropped>,
}

/// The outcome of merging a state with another program's version of the file.
pub(super) struct Rebased {
    pub state: State,
    pub conflicts: Vec<Conflict>,
    pub tally: Tally,
    /// The parts of the new view that came from the other program.
    pub came_in: Vec<Range<usize>>,
    /// For each stretch of the old view that is still there, where it is now.
    pub places: Vec<(Range<usize>, Range<usize>)>,
    /// For each record of the old base, the same record in the new.
    pub records: Vec<Option<usize>>,
}

impl State {
    pub fn open(lens: &Lens, text: &Arc<Lined>) -> Result<Self, LensError> {
        let (base, draft) = Paged::open(lens, Arc::clone(text))?;
        Ok(Self {
            base: Arc::new(base),
            draft: Arc::new(draft),
            lost: Vec::new(),
        })
    }

    pub fn draft_mut(&mut self) -> &mut Draft {
        Arc::make_mut(&mut self.draft)
    }

    /// A view that was edited out of sight, so that the lens has to pair its records.
    pub fn with_view(base: &Arc<Paged>, view: &str) -> Result<Self, LensError> {
        let whole = &base.whole()?.base;
        let draft = match outline_of(&base.lens, view) {
            Ok(outline) => Draft::aligned(
                view.to_owned(),
                &outline,
                &whole.align(&outline),
                whole.outline().records().len(),
            ),
            Err(_) => {
                let mut draft = Draft::unedited(whole.view(), whole.outline());
                draft.rewrite(view);
                draft
            }
        };
        Ok(Self {
            base: Arc::clone(base),
            draft: Arc::new(draft),
            lost: Vec::new(),
        })
    }

    /// A state whose preview is `text`: an edited view of the file on disk if there is such a view.
    /// `lost` is hidden text that `text` may lack.
    pub fn showing(
        lens: &Lens,
        on_disk: &Arc<Lined>,
        text: String,
        lost: &[Dropped],
    ) -> Result<Self, LensError> {
        if text == ***on_disk {
            return Self::open(lens, on_disk);
        }
        let text = Lined::shared(text);
        let target = Self::open(lens, &text)?;
        let mut lost = lost.to_vec();
        if let Ok(unedited) = Self::open(lens, on_disk) {
            let (whole, view) = (
                unedited.base.whole()?,
                lens.outline(target.draft.text.as_str().to_owned())?,
            );
            let alignment = whole.base.align(&view);
            let woven = whole.base.put(&view, &alignment)?;
            if whole.file_text(woven.source) == **text {
                return Ok(Self {
                    draft: Arc::new(Draft::aligned(
                        target.draft.text.as_str().to_owned(),
                        &view,
                        &alignment,
                        unedited.draft.extents.len(),
                    )),
                    ..unedited
                });
            }
            if lost.is_empty() {
                lost = woven.dropped;
            }
        }
        lost.retain(|dropped| {
            text.matches(&dropped.text).count() < on_disk.matches(&dropped.text).count()
        });
        Ok(Self { lost, ..target })
    }

    /// The preview, where no earlier one says what last fitted.
    pub fn first_preview(&self, on_disk: &Arc<Lined>) -> Preview {
        Preview::new(&self.base, &self.draft, on_disk)
    }

    /// Carries the edits of this state, whose preview is given, over to `theirs`.
    pub fn rebase(
        &self,
        preview: &Preview,
        theirs: &Arc<Paged>,
        answers: &[(Conflict, Answer)],
    ) -> Result<Rebased, LensError> {
        let (lens, weaving) = (&self.base.lens, preview.whole(&self.draft)?);
        let (old_whole, their_whole) = (self.base.whole()?, theirs.whole()?);
        let (old_view, their_view) = (old_whole.base.outline(), their_whole.base.outline());
        let base = version_of(old_view);
        let mine = self.my_side(&weaving, &base);
        let version = version_of(their_view);
        let their_side = Side {
            partners: version.partners_in(&base),
            version,
        };
        let merged = merge(&base, &mine, &their_side, answers);

        let mut records = vec![None; self.draft.extents.len()];
        for (unit, partner) in their_side.version.units.iter().zip(&their_side.partners) {
            let Some(old) = partner.map(|partner| &base.units[partner].records) else {
                continue;
            };
            for (new, partner) in
                pair_families(old_view, old.clone(), their_view, unit.records.clone())
            {
                records[partner] = Some(new);
            }
        }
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
                base: Arc::clone(theirs),
                draft: Arc::new(Draft::new(text, extents)),
                lost: self.lost.clone(),
            },
            conflicts,
            tally,
            came_in,
            places,
            records,
        })
    }

    /// My records need no guessing: the draft knows which each one is.
    fn my_side<'t>(&'t self, weaving: &'t Weaving, base: &Version<'t>) -> Side<'t> {
        let outline = &weaving.outline;
        let records = outline.children(None).map(|record| {
            (
                weaving.records[record].view.clone(),
                outline.item(record),
                outline.family(record),
            )
        });
        let version = Version::new(
            self.draft.text.as_str(),
            records.filter(|(range, item, _)| !range.is_empty() || item.text.is_empty()),
        );
        let mut partners = version.line_partners_in(base);
        let (base_records, mut taken) = (base.numbers(true), vec![false; base.units.len()]);
        for unit in version.numbers(true) {
            let old_records = version.units[unit]
                .records
                .clone()
                .filter_map(|record| weaving.alignment.partner(record));
            let mut old_units =
                old_records.filter_map(|record| base.unit_of(record, &base_records));
            partners[unit] = old_units
                .next()
                .filter(|&old| !std::mem::replace(&mut taken[old], true));
        }
        Side { version, partners }
    }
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
