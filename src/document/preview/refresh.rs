//! Weaves the stale regions again, and cuts the result into new ones.

use std::sync::{Arc, OnceLock};

use super::seams::{Seam, Sure};
use super::weave::{Detail, Group};
use super::{Preview, Region, Woven};
use crate::document::draft::Draft;
use crate::document::extent::Extent;
use crate::document::repair::Problem;
use crate::document::weaving::{Mapping, Weaving};
use crate::lens::LensError;
use crate::progress;
use crate::text::{Stretch, line_changes};

/// A longer excerpt gets no span map until some of it is looked at.
const MAPPED_AT_ONCE: usize = if cfg!(test) { 300 } else { 1 << 20 };

/// How much of a view is known to fit, or not to.
#[derive(PartialEq, Eq)]
enum Checked {
    All,
    /// The search for problems gave up. Edited regions in which it found none stay stale.
    UpToProblems,
}

impl Preview {
    /// Brings the preview up to date with the edits that it has followed.
    pub(in crate::document) fn refresh(&mut self, draft: &Draft) {
        match self.weave_stale(draft) {
            Ok(()) => self.gather(),
            Err(error) => self.give_up(&error),
        }
    }

    fn weave_stale(&mut self, draft: &Draft) -> Result<(), LensError> {
        let stale = self.stale_regions();
        if self.first_batch(stale.iter().copied()).len() == stale.len() {
            let is_in_sight = |&region: &usize| {
                self.details
                    .borrow()
                    .contains_key(&self.regions[region].page)
            };
            let mapped = if stale.iter().any(is_in_sight) {
                usize::MAX
            } else {
                MAPPED_AT_ONCE
            };
            return self.weave_regions(stale, draft, mapped).map(drop);
        }
        self.part_stale(&stale, draft);
        loop {
            let stale = (0..self.regions.len()).filter(|&region| self.regions[region].is_stale);
            // Each new number depends on all before it, so that batches would only grow.
            let batch = match self.woven().any(|(_, woven)| woven.is_numbered) {
                true => stale.collect(),
                false => self.first_batch(stale),
            };
            let Some(&first) = batch.first() else {
                return Ok(());
            };
            progress::report(self.old_bytes(first).start, Some(self.base.text.len()))?;
            // Span maps of all the batches would take many times the size of the file.
            if self.weave_regions(batch, draft, 0)? == Checked::UpToProblems {
                return Ok(());
            }
        }
    }

    /// An excerpt of up to `mapped` bytes keeps its span map.
    fn weave_regions(
        &mut self,
        wanted: Vec<usize>,
        draft: &Draft,
        mapped: usize,
    ) -> Result<Checked, LensError> {
        if wanted.is_empty() {
            return Ok(Checked::All);
        }
        let mapping = |group: &Group| match group.typed.text.len() <= mapped {
            true => Mapping::Spans,
            false => Mapping::None,
        };
        let sure = self.weave_surely(wanted, draft, mapping)?;
        let checked = if sure.weaving.has_more_problems {
            Checked::UpToProblems
        } else {
            Checked::All
        };
        let mapping = mapping(&sure.group);
        self.replace_regions(sure, mapping, draft);
        Ok(checked)
    }

    fn replace_regions(&mut self, sure: Sure, mapping: Mapping, draft: &Draft) {
        let runs = self.seams(&sure);
        let Sure { group, weaving, .. } = sure;
        let group = &group;
        let seams: Vec<Seam> = runs.iter().flat_map(|run| run.1.iter().copied()).collect();
        let mut woven = self.share_out(group, &weaving, &seams).into_iter();
        let weaving = Arc::new(weaving);
        let mut ends = seams
            .iter()
            .skip(1)
            .map(|seam| seam.offset)
            .chain([weaving.text.len()]);

        let mut next_starts = (runs.iter().skip(1).map(|run| run.1[0].typed))
            .collect::<Vec<_>>()
            .into_iter();
        let (mut replacements, mut last_end) = (Vec::new(), 0);
        for (run, seams) in runs {
            let member = group.regions.partition_point(|&member| member < run.start);
            let view = self.regions[run.start].view + seams[0].typed - group.starts[member];
            if view != self.regions[run.start].view {
                (self.regions[last_end..run.start].iter_mut())
                    .for_each(|hollow| hollow.view = view);
            }
            last_end = run.end;
            let last_page = self.pages_of(run.end - 1).end;
            let end = next_starts.next().unwrap_or(usize::MAX);
            let is_unchecked = weaving.has_more_problems
                && !weaving
                    .problems
                    .iter()
                    .any(|problem| (seams[0].typed..end).contains(&problem.range.start))
                && run.clone().any(|region| self.regions[region].may_misfit());
            let page_ends = seams
                .iter()
                .skip(1)
                .map(|seam| seam.page)
                .chain([last_page]);
            let mut regions = Vec::new();
            for (((seam, end_page), end), mut woven) in
                seams.iter().zip(page_ends).zip(&mut ends).zip(&mut woven)
            {
                let content = Stretch::of(&weaving.text, seam.offset..end);
                let old = Stretch::of(
                    &self.base.text,
                    self.base.start(seam.page).source..self.base.start(end_page).source,
                );
                woven.hunks = line_changes(old.as_str().as_bytes(), content.as_str().as_bytes());
                // Unchanged text need not keep the whole result alive.
                let (old_line, content) = (
                    old.lines.start,
                    if woven.hunks.is_empty() { old } else { content },
                );
                let view = view + seam.typed - seams[0].typed;
                if weaving.repaired.is_none() {
                    let length: usize = woven.good.iter().map(|good| good.bytes.len()).sum();
                    woven.good = draft.text.stretches_of(view..view + length);
                }
                regions.push(Region {
                    page: seam.page,
                    view,
                    offset: 0,
                    line: 0,
                    content,
                    old_line,
                    joint: seam.joint,
                    is_stale: is_unchecked,
                    strays: Vec::new(),
                    woven: Some(Arc::new(woven)),
                    from_disk: OnceLock::new(),
                });
            }
            replacements.push((run, regions));
        }

        let details = self.details.get_mut();
        for &region in &group.regions {
            details.remove(&self.regions[region].page);
        }
        for seam in seams.iter().filter(|_| mapping == Mapping::Spans) {
            details.insert(
                seam.page,
                Detail {
                    weaving: Arc::clone(&weaving),
                    view: seam.typed,
                    offset: seam.offset,
                },
            );
        }
        for (run, regions) in replacements.into_iter().rev() {
            self.regions.splice(run, regions);
        }
        let (mut offset, mut line) = (0, 0);
        for region in &mut self.regions {
            (region.offset, region.line) = (offset, line);
            (offset, line) = (
                offset + region.content.bytes.len(),
                line + region.content.lines.len(),
            );
        }
    }

    /// Gives each new region its share of what the weaving found.
    fn share_out(&self, group: &Group, weaving: &Weaving, seams: &[Seam]) -> Vec<Woven> {
        let owner = |start: fn(&Seam) -> usize, place: usize| {
            seams.partition_point(|seam| start(seam) <= place) - 1
        };
        let good = weaving.repaired.as_ref().unwrap_or(&group.typed);
        let good_ends = seams
            .iter()
            .skip(1)
            .map(|seam| seam.good)
            .chain([good.text.len()]);
        let mut shares: Vec<Woven> = seams
            .iter()
            .zip(good_ends)
            .map(|(seam, end)| Woven {
                good: vec![Stretch::of(good.text.whole(), seam.good..end)],
                ..Woven::default()
            })
            .collect();

        for (local, &record) in group.records.iter().enumerate() {
            let home = owner(|seam| seam.page, self.base.page_of_record(record));
            let typed_host = group
                .typed
                .extents
                .get(local)
                .range()
                .map(|range| owner(|seam| seam.typed, range.start));
            let good_host = good
                .extents
                .get(local)
                .range()
                .map(|range| owner(|seam| seam.good, range.start));
            if let Some(host) = good_host {
                let Extent { start, end } = good.extents.get(local).moved(seams[host].good, 0);
                let extent = Extent {
                    start,
                    end: end.min(shares[host].good[0].bytes.len() as u32),
                };
                shares[host].good_extents.push((record as u32, extent));
            }
            for host in typed_host
                .into_iter()
                .chain(good_host)
                .filter(|&host| host != home)
            {
                shares[host].partners.push(seams[home].page);
                shares[home].partners.push(seams[host].page);
            }
        }
        for share in &mut shares {
            share.partners.sort_unstable();
            share.partners.dedup();
            share.good_extents.shrink_to_fit();
        }
        for &offset in &weaving.numbered {
            shares[owner(|seam| seam.offset, offset)].is_numbered = true;
        }
        for Problem { range, message } in &weaving.problems {
            // The end of an unfinished line is not in the hollow regions that follow it.
            let is_line_end = group.ends_unfinished_at(range.start);
            let share = owner(|seam| seam.typed, range.start - usize::from(is_line_end));
            let range = range.start - seams[share].typed..range.end - seams[share].typed;
            shares[share].problems.push(Problem {
                range,
                message: message.clone(),
            });
        }
        let dropped: Vec<_> = (weaving.dropped.iter())
            .map(|piece| {
                (
                    group.excerpt.offset_in(&self.base, piece.offset),
                    &*piece.text,
                )
            })
            .collect();
        let share =
            |offset| seams.partition_point(|seam| self.base.start(seam.page).source <= offset) - 1;
        for pieces in dropped.chunk_by(|a, b| share(a.0) == share(b.0)) {
            shares[share(pieces[0].0)]
                .dropped
                .append(&pieces.iter().copied().collect());
        }
        shares
    }
}
