//! Merges into a long file, one edited stretch at a time.
//!
//! The result is their view with some lines replaced. For each stretch that I have edited, the
//! units that they have made of it are picked out of their view, wherever they are, and merged as
//! if they were all that there is. Each piece of that merge then goes where its unit was, or if I
//! placed it, directly after the unit that it follows.

use std::ops::Range;
use std::sync::Arc;

use super::counterparts::Counterparts;
use super::{Rebased, extents_in, my_side, renumbering, version_of};
use crate::document::draft::Draft;
use crate::document::extent::Extent;
use crate::document::merge::{Answer, Conflict, Merged, Piece, Place, Side, Tally, Version, merge};
use crate::document::paged::Excerpt;
use crate::document::preview::{Edited, Preview};
use crate::document::state::State;
use crate::lens::LensError;
use crate::progress;
use crate::text::{Lines, line_changes};

/// How many times over their pages may be opened before opening them all at once is the less work.
const OPENINGS: usize = 6;

/// The changes to their view.
#[derive(Default)]
struct Patch {
    /// Whole lines of their view, and the bytes of `text` that take their place.
    replacements: Vec<(Extent, Extent)>,
    text: String,
    /// Each of their records that is in a replacement, with its extent in `text`.
    records: Vec<(u32, Extent)>,
    /// For each of my cut records, the same record of theirs.
    renumbered: Vec<(usize, usize)>,
    conflicts: Vec<Conflict>,
    pages_opened: usize,
}

impl State {
    /// Gives way to `theirs`, having no edits.
    pub(super) fn reloaded(&self, theirs: &Self) -> Rebased {
        by_lines(&self.draft, theirs.with_draft(Arc::clone(&theirs.unedited)))
    }

    /// `None` if the files have to be opened whole.
    pub(in crate::document) fn rebase_long(
        &self,
        preview: &Preview,
        theirs: &Self,
        answers: &[(Conflict, Answer)],
    ) -> Result<Option<Rebased>, LensError> {
        let Some(batches) = preview.edited_batches() else {
            return Ok(None);
        };
        let Some(counterparts) = Counterparts::between(self, theirs)? else {
            return Ok(None);
        };
        let mut patch = Patch::default();
        for regions in batches {
            let edited = preview.edited(regions, &self.draft)?;
            progress::report(edited.old_views[0].start, Some(self.unedited.text.len()))?;
            let wanted = edited
                .old_views
                .iter()
                .flat_map(|old| counterparts.of(old.clone()));
            if patch
                .add(self, &edited, theirs, joined(wanted.collect()), answers)?
                .is_none()
            {
                return Ok(None);
            }
        }
        drop(counterparts);
        let is_ended = |draft: &Draft| draft.text.line(draft.text.count() - 1).1.is_empty();
        let deciding = if is_ended(&self.draft) == is_ended(&self.unedited) {
            &theirs.unedited
        } else {
            &self.draft
        };
        let Some(draft) = patch.applied(&theirs.unedited, is_ended(deciding)) else {
            return Ok(None);
        };
        let state = Self {
            lost: self.lost.clone(),
            ..theirs.with_draft(Arc::new(draft))
        };
        Ok(Some(Rebased {
            conflicts: patch.conflicts,
            records: patch.renumbered,
            ..by_lines(&self.draft, state)
        }))
    }
}

/// The same bytes, as ranges that are in order and apart.
fn joined(mut ranges: Vec<Range<usize>>) -> Vec<Range<usize>> {
    ranges.retain(|range| !range.is_empty());
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, range| {
        let joins = next.start <= range.end;
        range.end = if joins {
            range.end.max(next.end)
        } else {
            range.end
        };
        joins
    });
    ranges
}

fn holds(ranges: &[Range<usize>], offset: usize) -> bool {
    ranges
        .get(ranges.partition_point(|range| range.end <= offset))
        .is_some_and(|range| range.start <= offset)
}

impl Patch {
    /// Merges one batch with the `wanted` bytes of their view. `None` if it has no sure place there.
    fn add(
        &mut self,
        mine: &State,
        edited: &Edited,
        theirs: &State,
        wanted: Vec<Range<usize>>,
        answers: &[(Conflict, Answer)],
    ) -> Result<Option<()>, LensError> {
        let paged = &*theirs.base;
        let pages_of = |bytes: &Range<usize>| {
            paged.page_in_view(bytes.start)..=paged.page_in_view(bytes.end - 1)
        };
        let mut pages: Vec<usize> = wanted
            .iter()
            .flat_map(pages_of)
            .chain([0, paged.count() - 1])
            .collect();
        pages.sort_unstable();
        pages.dedup();
        self.pages_opened += pages.len().saturating_sub(2);
        if self.pages_opened > OPENINGS * (paged.count() + mine.base.count()) {
            return Ok(None);
        }
        let excerpt = paged.excerpt(pages.into_iter())?;
        let (old_view, their_view) = (
            edited.excerpt.fitted.base.outline(),
            excerpt.fitted.base.outline(),
        );
        let base = version_of(old_view).only(|offset| {
            holds(
                &edited.old_views,
                edited.excerpt.view_offset_in(&mine.base, offset),
            )
        });
        let mut my_side = my_side(
            edited.typed.text.as_str(),
            &edited.weaving,
            &base,
            |offset| holds(&edited.views, offset),
        );
        let run_of = |runs: &[Range<usize>], offset| runs.partition_point(|run| run.end <= offset);
        let old_run = |unit: usize| {
            run_of(
                &edited.old_views,
                edited
                    .excerpt
                    .view_offset_in(&mine.base, base.units[unit].range.start),
            )
        };
        let is_far = |&unit: &usize| {
            let run = run_of(&edited.views, my_side.version.units[unit].range.start);
            my_side.partners[unit].is_some_and(|old| old_run(old) != run)
        };
        my_side.far_moves = (0..my_side.partners.len()).filter(is_far).collect();
        let version = version_of(their_view)
            .only(|offset| holds(&wanted, excerpt.view_offset_in(paged, offset)));
        let their_side = Side::guessed(version, &base);
        let merged = merge(
            &base,
            &my_side,
            &their_side,
            (answers, edited.old_views[0].start),
        );

        // What I placed goes after a unit of its own run, unless they have deleted the run's start.
        let is_placed = |piece: &Piece| matches!(piece.place, Place::After(_));
        let mut is_kept = vec![false; base.units.len()];
        their_side
            .partners
            .iter()
            .flatten()
            .for_each(|&unit| is_kept[unit] = true);
        let is_lost_start = |unit: usize| !is_kept[unit] && old_run(unit - 1) != old_run(unit);
        if merged.pieces.iter().any(is_placed)
            && (their_side.partners.is_empty() || (1..base.units.len()).any(is_lost_start))
        {
            return Ok(None);
        }

        let their_records: Vec<usize> = excerpt.records(paged).collect();
        let old_records: Vec<usize> = edited.excerpt.records(&mine.base).collect();
        let renumbered = renumbering([old_view, their_view], &base, &their_side)
            .map(|(old, new)| (old_records[old], their_records[new]));
        self.renumbered
            .extend(renumbered.filter(|&(old, _)| mine.draft.extents.get(old) == Extent::GONE));
        let (whole, changed) = in_place(&merged, &their_side.version);
        let extents = extents_in(&paged.lens, &whole, their_view, &their_side.version);
        self.note(&whole, &changed, &excerpt, theirs, |unit| {
            let records = their_side.version.units[unit].records.clone();
            records
                .map(|record| (their_records[record] as u32, extents[record]))
                .collect()
        });
        self.conflicts.extend(merged.conflicts);
        Ok(Some(()))
    }

    /// `records_of` gives the records of one of their units, with their extents in `merged`.
    fn note(
        &mut self,
        merged: &Merged,
        changed: &[Changed],
        excerpt: &Excerpt,
        theirs: &State,
        records_of: impl Fn(usize) -> Vec<(u32, Extent)>,
    ) {
        for Changed { unit, old, pieces } in changed {
            // The end of a unit may be where a later page of the excerpt begins.
            let start = excerpt.view_offset_in(&theirs.base, *unit) + old.start - unit;
            let first = self.text.len();
            for piece in &merged.pieces[pieces.clone()] {
                let records = piece.theirs.into_iter().flat_map(&records_of);
                let alive = records.filter(|(_, extent)| *extent != Extent::GONE);
                (self.records).extend(alive.map(|(record, extent)| {
                    (record, extent.moved(piece.range.start, self.text.len()))
                }));
                self.text.extend([&merged.text[piece.range.clone()], "\n"]);
            }
            self.replacements.push((
                Extent::of(start..start + old.len()),
                Extent::of(first..self.text.len()),
            ));
        }
    }

    /// `None` if two batches have laid claim to one unit.
    fn applied(&mut self, theirs: &Draft, is_ended: bool) -> Option<Draft> {
        let old = theirs.text.as_str();
        // Their last line is taken to have a newline, like every other.
        let ended_length = old.len() + usize::from(!old.is_empty() && !old.ends_with('\n'));
        let mut text = String::with_capacity(old.len() + 1);
        let copy = |text: &mut String, bytes: Range<usize>| {
            text.push_str(old.get(bytes.start.min(old.len())..bytes.end.min(old.len()))?);
            text.extend((bytes.start <= old.len() && old.len() < bytes.end).then_some('\n'));
            Some(())
        };
        let mut order: Vec<u32> = (0..self.replacements.len() as u32).collect();
        order.sort_by_key(|&number| self.replacements[number as usize].0.start);
        let (mut starts, mut copied_to) = (vec![0; order.len()], 0);
        for &number in &order {
            let (replaced, new) = self.replacements[number as usize];
            if (replaced.start as usize) < copied_to {
                return None;
            }
            copy(&mut text, copied_to..replaced.start as usize)?;
            starts[number as usize] = text.len() as u32;
            text.push_str(&self.text[new.start as usize..new.end as usize]);
            copied_to = replaced.end as usize;
        }
        copy(&mut text, copied_to..ended_length)?;
        self.text = String::new();
        if !is_ended && !text.ends_with("\n\n") {
            text.pop();
        }

        let shifted = |extent: Extent| {
            let begun = order.partition_point(|&number| {
                self.replacements[number as usize].0.start <= extent.start
            });
            let Some(&last) = order[..begun].last() else {
                return extent;
            };
            match self.replacements[last as usize] {
                (replaced, _) if extent.start < replaced.end => Extent::GONE,
                (replaced, new) => extent.moved(
                    replaced.end as usize,
                    (starts[last as usize] + new.end - new.start) as usize,
                ),
            }
        };
        let mut extents: Vec<Extent> = theirs.extents.iter().map(shifted).collect();
        for &(record, extent) in &self.records {
            let number = self
                .replacements
                .partition_point(|(_, new)| new.end <= extent.start);
            extents[record as usize] = extent.moved(
                self.replacements.get(number)?.1.start as usize,
                starts[number] as usize,
            );
        }
        Some(Draft::new(text, extents))
    }
}

/// Some bytes of their excerpt, at the unit that begins at `unit`, and the pieces that replace them.
struct Changed {
    unit: usize,
    old: Range<usize>,
    pieces: Range<usize>,
}

/// The merge of some units of a text, put back among all the rest of it, and what it has changed.
fn in_place(merged: &Merged, theirs: &Version) -> (Merged, Vec<Changed>) {
    let (mut whole, mut changed, mut copied_to) = (Merged::default(), Vec::new(), 0);
    let mut pieces = merged.pieces.iter().peekable();
    for (number, unit) in theirs.units.iter().enumerate() {
        whole
            .text
            .push_str(&theirs.text[copied_to..unit.range.start]);
        copied_to = theirs.text.len().min(unit.range.end + 1);
        let is_here = |piece: &&Piece| match piece.place {
            Place::At(own) => own == number,
            Place::After(count) => count <= number + 1,
        };
        let first = whole.pieces.len();
        while let Some(piece) = pieces.next_if(is_here) {
            let range = whole.text.len()..whole.text.len() + piece.range.len();
            whole.text.extend([&merged.text[piece.range.clone()], "\n"]);
            whole.pieces.push(Piece { range, ..*piece });
        }
        let is_kept = |piece: &Piece| {
            piece.place == Place::At(number) && whole.text[piece.range.clone()] == *unit.item.text
        };
        let (mut old, mut new) = (
            unit.range.start..unit.range.end + 1,
            first..whole.pieces.len(),
        );
        if whole.pieces.get(first).is_some_and(is_kept) {
            (old.start, new.start) = (old.end, first + 1);
        }
        if !(old.is_empty() && new.is_empty()) {
            changed.push(Changed {
                unit: unit.range.start,
                old,
                pieces: new,
            });
        }
    }
    whole.text.push_str(&theirs.text[copied_to..]);
    (whole, changed)
}

/// Says what came in by the lines that differ.
fn by_lines(old: &Draft, state: State) -> Rebased {
    let (old, new) = (old.text.clone(), &state.draft.text);
    let (mut tally, mut came_in, mut places, mut unchanged) =
        (Tally::default(), Vec::new(), Vec::new(), (0, 0));
    for hunk in line_changes(old.whole().as_bytes(), new.whole().as_bytes()) {
        let paired = hunk.old.len().min(hunk.new.len());
        tally.changed += paired;
        tally.removed += hunk.old.len() - paired;
        tally.added += hunk.new.len() - paired;
        let (before, after) = (old.bytes_of(&hunk.old), new.bytes_of(&hunk.new));
        places.extend([
            (unchanged.0..before.start, unchanged.1..after.start),
            (before.clone(), after.clone()),
        ]);
        unchanged = (before.end, after.end);
        came_in.extend((!after.is_empty()).then(|| after.start..after.end - 1));
    }
    places.push((unchanged.0..old.len(), unchanged.1..new.len()));
    Rebased {
        state,
        conflicts: Vec::new(),
        tally,
        came_in,
        places,
        records: Vec::new(),
    }
}
