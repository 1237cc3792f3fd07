//! Weaves the stale regions again, and cuts the result into new ones.

use std::ops::Range;
use std::sync::Arc;

use super::weave::{Detail, Group};
use super::{Preview, Region, Woven};
use crate::document::draft::Draft;
use crate::document::extent::Extent;
use crate::document::paged::runs;
use crate::document::repair::Problem;
use crate::document::weaving::{Mapping, Weaving};
use crate::lens::{Dropped, LensError};
use crate::progress;
use crate::text::{LineIndex, Lines, Stretch, line_changes};

/// A longer excerpt gets no span map until some of it is looked at.
const MAPPED_AT_ONCE: usize = if cfg!(test) { 300 } else { 1 << 20 };

/// How much of a view is known to fit, or not to.
#[derive(PartialEq, Eq)]
enum Checked {
    All,
    /// The search for problems gave up. Edited regions in which it found none stay stale.
    UpToProblems,
}

/// Where a new region begins.
#[derive(Clone, Copy, Default)]
struct Seam {
    page: usize,
    /// In the group's view as typed and as it fits, and in its new text.
    typed: usize,
    good: usize,
    offset: usize,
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
            return self.weave_regions(stale, draft, MAPPED_AT_ONCE).map(drop);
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
        let (group, weaving) = self.weave_surely(wanted, draft, mapping)?;
        let checked = if weaving.has_more_problems {
            Checked::UpToProblems
        } else {
            Checked::All
        };
        self.replace_regions(&group, weaving, mapping(&group), draft);
        Ok(checked)
    }

    /// Weaves `wanted` along with as many more regions as it takes to leave out the rest.
    pub(super) fn weave_surely(
        &self,
        mut wanted: Vec<usize>,
        draft: &Draft,
        mapping: impl Fn(&Group) -> Mapping,
    ) -> Result<(Group, Weaving), LensError> {
        let mut reach = 1;
        loop {
            let group = self.group(self.completed(wanted), draft)?;
            let weaving = self.weave(&group, mapping(&group))?;
            let unsure = self.unsure_gaps(&group, &weaving);
            if unsure.is_empty() {
                return Ok((group, weaving));
            }
            // The edit reaches further than its regions, so take in more from each side of the gap.
            let nearest = |gap: Range<usize>| gap.clone().take(reach).chain(gap.rev().take(reach));
            wanted = unsure
                .into_iter()
                .flat_map(nearest)
                .chain(group.regions)
                .collect();
            reach *= 2;
        }
    }

    /// The place in the result at which `page` begins, if that is at `typed` in the view.
    fn seam(&self, group: &Group, weaving: &Weaving, page: usize, typed: usize) -> Option<Seam> {
        let (_, cut) = weaving
            .cuts
            .get(weaving.cuts.partition_point(|cut| cut.0 < typed))
            .filter(|cut| cut.0 == typed)?;
        let is_seam = group.excerpt.is_seam(
            &self.base.pages,
            page,
            cut,
            &weaving.outline,
            &weaving.alignment,
        );
        is_seam.then_some(Seam {
            page,
            typed,
            good: cut.view,
            offset: cut.source,
        })
    }

    /// The regions that were left out where the result does not allow for that.
    fn unsure_gaps(&self, group: &Group, weaving: &Weaving) -> Vec<Range<usize>> {
        let (mut unsure, mut member, mut last_end) = (Vec::new(), 0, 0);
        for run in runs(&group.regions) {
            let typed = group.starts[member]
                ..group
                    .starts
                    .get(member + run.len())
                    .map_or(usize::MAX, |&next| next);
            // A misfit far from any edit has its cause above, and its true place in a gap.
            let is_stray = |problem: &Problem| {
                typed.contains(&problem.range.start)
                    && !self.regions[run.clone()].iter().any(Region::may_misfit)
            };
            if member > 0 && weaving.problems.iter().any(is_stray) {
                return runs(&group.regions)
                    .zip(runs(&group.regions).skip(1))
                    .map(|(above, below)| above.end..below.start)
                    .collect();
            }
            // Between two stale regions the edge is a guess, and may be the cause of a misfit.
            let misfits = |member: usize| {
                let end = group
                    .starts
                    .get(member + 1)
                    .map_or(usize::MAX, |&next| next);
                self.regions[group.regions[member]].is_stale
                    && weaving
                        .problems
                        .iter()
                        .any(|problem| (group.starts[member]..=end).contains(&problem.range.start))
            };
            let is_doubtful = || {
                !weaving.has_more_problems
                    && (self.regions[last_end].is_stale || self.regions[run.start - 1].is_stale)
                    && (misfits(member - 1) || misfits(member))
            };
            if member > 0
                && (self
                    .seam(group, weaving, self.regions[run.start].page, typed.start)
                    .is_none()
                    || is_doubtful())
            {
                unsure.push(last_end..run.start);
            }
            (member, last_end) = (member + run.len(), run.end);
        }
        unsure
    }

    /// Every place at which the result can be cut, with the runs of old regions that begin there.
    fn seams(&self, group: &Group, weaving: &Weaving) -> Vec<(Range<usize>, Vec<Seam>)> {
        let old_view = group.excerpt.fitted.base.view();
        let old_lines = std::cell::LazyCell::new(|| LineIndex::of(old_view));
        let mut new_numbers = vec![None; group.records.len()];
        weaving
            .alignment
            .0
            .iter()
            .zip(0..)
            .for_each(|(old, new)| old.iter().for_each(|&old| new_numbers[old] = Some(new)));

        let mut member = 0;
        let cut_up = |run: Range<usize>| {
            let pages = self.regions[run.start].page..self.pages_of(run.end - 1).end;
            let typed = group.starts[member]
                ..group
                    .starts
                    .get(member + run.len())
                    .map_or(group.typed.text.len(), |&next| next);
            member += run.len();
            let first = if run.start == 0 {
                None
            } else {
                self.seam(group, weaving, pages.start, typed.start)
            };
            let mut seams = vec![first.unwrap_or_default()];
            // A misfit stays in one region with its cause.
            if weaving
                .problems
                .iter()
                .any(|problem| (typed.start..=typed.end).contains(&problem.range.start))
            {
                return (run, seams);
            }
            for page in pages.start + 1..pages.end {
                let start = group.excerpt.start_of(page);
                let place = if self.base.pages.have_records() {
                    let cuts_by =
                        |record: usize| weaving.cuts.partition_point(|cut| cut.1.records <= record);
                    new_numbers[start.records]
                        .and_then(|record| weaving.cuts[..cuts_by(record)].last())
                        .map(|cut| cut.0)
                } else {
                    // With no records any place will do, and the same line makes for the best diff.
                    let lines = old_lines.line_at(start.view)
                        - old_lines.line_at(group.excerpt.start_of(pages.start).view);
                    let old_end = group
                        .excerpt
                        .pages
                        .iter()
                        .find(|later| later.0 >= pages.end)
                        .map_or(old_view.len(), |later| later.1.view);
                    let [first, last] =
                        [typed.start, typed.end].map(|offset| group.typed.text.line_at(offset));
                    let is_as_long = last - first
                        == lines + old_lines.line_at(old_end) - old_lines.line_at(start.view);
                    is_as_long.then(|| group.typed.text.line_start(first + lines))
                };
                let is_next = |place: &usize| {
                    seams.last().is_some_and(|last| last.typed < *place) && *place < typed.end
                };
                seams.extend(
                    place
                        .filter(is_next)
                        .and_then(|place| self.seam(group, weaving, page, place)),
                );
            }
            (run, seams)
        };
        runs(&group.regions).map(cut_up).collect()
    }

    fn replace_regions(
        &mut self,
        group: &Group,
        weaving: Weaving,
        mapping: Mapping,
        draft: &Draft,
    ) {
        let runs = self.seams(group, &weaving);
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
        let mut replacements = Vec::new();
        for (run, seams) in runs {
            let (view, last_page) = (self.regions[run.start].view, self.pages_of(run.end - 1).end);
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
                    is_stale: is_unchecked,
                    strays: Vec::new(),
                    woven: Some(Arc::new(woven)),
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
            let share = owner(|seam| seam.typed, range.start);
            let range = range.start - seams[share].typed..range.end - seams[share].typed;
            shares[share].problems.push(Problem {
                range,
                message: message.clone(),
            });
        }
        for Dropped { offset, text } in &weaving.dropped {
            let offset = group.excerpt.offset_in(&self.base, *offset);
            let share =
                seams.partition_point(|seam| self.base.start(seam.page).source <= offset) - 1;
            shares[share].dropped.push(Dropped {
                offset,
                text: text.clone(),
            });
        }
        shares
    }
}
