//! Finds the places at which a weaving can be cut into regions, or have regions left out of it.

use std::cell::LazyCell;
use std::ops::Range;

use super::weave::Group;
use super::{Preview, Region};
use crate::document::draft::Draft;
use crate::document::paged::{Joint, gaps, runs};
use crate::document::repair::Problem;
use crate::document::weaving::{Mapping, Weaving};
use crate::lens::{Boundary, LensError};
use crate::text::{LineIndex, Lines};

/// How many pages an excerpt can have and still grow a little at a time.
const MANY: usize = 100;

/// Where a new region begins.
#[derive(Clone, Copy)]
pub(super) struct Seam {
    pub page: usize,
    pub joint: Joint,
    /// In the group's view as typed and as it fits, and in its new text.
    pub typed: usize,
    pub good: usize,
    pub offset: usize,
}

impl Seam {
    const TOP: Self = Self {
        page: 0,
        joint: Joint::Kept,
        typed: 0,
        good: 0,
        offset: 0,
    };

    fn precedes(&self, later: &Self) -> bool {
        self.typed <= later.typed && self.good <= later.good && self.offset <= later.offset
    }
}

/// A weaving that is right whatever was left out of its group.
pub(super) struct Sure {
    pub group: Group,
    pub weaving: Weaving,
    /// Where each run of the group's regions begins.
    starts: Vec<Seam>,
}

/// A weaving, as seen from the old records.
struct Cutting<'w> {
    preview: &'w Preview,
    group: &'w Group,
    weaving: &'w Weaving,
    /// For each record of the excerpt, its number in the new view.
    new_numbers: Vec<Option<usize>>,
}

impl<'w> Cutting<'w> {
    fn new(preview: &'w Preview, group: &'w Group, weaving: &'w Weaving) -> Self {
        let mut new_numbers = vec![None; group.records.len()];
        for (new, old) in weaving.alignment.0.iter().enumerate() {
            old.iter().for_each(|&old| new_numbers[old] = Some(new));
        }
        Self {
            preview,
            group,
            weaving,
            new_numbers,
        }
    }

    /// The end of the weaving, as if `page` began there.
    fn end(&self, page: usize) -> Seam {
        let good = self.weaving.repaired.as_ref().unwrap_or(&self.group.typed);
        Seam {
            page,
            joint: Joint::Kept,
            typed: self.group.typed.text.len(),
            good: good.text.len(),
            offset: self.weaving.text.len(),
        }
    }

    fn seam(&self, page: usize, joint: Joint, typed: usize, cut: &Boundary) -> Seam {
        let end = self.end(page);
        Seam {
            page,
            joint,
            typed: typed.min(end.typed),
            good: cut.view.min(end.good),
            offset: cut.source,
        }
    }

    /// The start of `page`, if it is at `typed` between the same two records as before.
    fn between_neighbours(&self, page: usize, typed: usize) -> Option<Seam> {
        let Weaving {
            cuts,
            outline,
            alignment,
            ..
        } = self.weaving;
        let (_, cut) = cuts
            .get(cuts.partition_point(|cut| cut.0 < typed))
            .filter(|cut| cut.0 == typed)?;
        (self
            .group
            .excerpt
            .is_seam(&self.preview.base.pages, page, cut, outline, alignment))
        .then(|| self.seam(page, Joint::Kept, typed, cut))
    }

    /// The start of `page`, if the records above and below it have fared as the joints say, of
    /// which one or both say deleted. With `typed`, it has to be there.
    fn at_deleted(
        &self,
        page: usize,
        [above, below]: [Joint; 2],
        typed: Option<usize>,
    ) -> Option<Seam> {
        let Weaving {
            vacancies,
            outline,
            alignment,
            ..
        } = self.weaving;
        let excerpt = &self.group.excerpt;
        let first = excerpt.start_of(page).records;
        let passed = vacancies.partition_point(|(_, vacancy)| vacancy.records.end <= first);
        let (place, vacancy) = vacancies.get(passed).filter(|(place, vacancy)| {
            vacancy.records.contains(&first) && typed.is_none_or(|typed| typed == *place)
        })?;
        let is_deleted = |record: usize| self.new_numbers.get(record) == Some(&None);
        let holds_above = match above {
            Joint::Kept => excerpt.keeps_record_above(page, &vacancy.at, outline, alignment),
            Joint::Deleted => excerpt.record_above(page).is_some_and(is_deleted),
        };
        let holds_below = match below {
            Joint::Kept => excerpt.keeps_record_below(page, &vacancy.at, alignment),
            Joint::Deleted => is_deleted(first),
        };
        (holds_above && holds_below).then(|| self.seam(page, below, *place, &vacancy.at))
    }

    /// The place of some regions that were left out, which is at `typed` unless they are hollow.
    fn gap(&self, gap: Range<usize>, typed: usize) -> Option<Seam> {
        let [first, next] = [gap.start, gap.end].map(|region| &self.preview.regions[region]);
        match [first.joint, next.joint] {
            [Joint::Kept, Joint::Kept] => self.between_neighbours(next.page, typed),
            // In the excerpt, the record below has a new neighbour that it does not really have.
            [Joint::Deleted, Joint::Kept] if self.preview.base.pages.look_back() => None,
            joints => {
                let is_hollow = first.is_hollow_up_to(next);
                let begins_line = || self.group.typed.text.line_around(typed).start == typed;
                self.at_deleted(next.page, joints, (!is_hollow).then_some(typed))
                    .filter(|_| is_hollow || begins_line())
            }
        }
    }

    /// The start of a page whose first record may be anywhere.
    fn by_records(&self, page: usize) -> Option<Seam> {
        let Some(record) = self.new_numbers[self.group.excerpt.start_of(page).records] else {
            return self.at_deleted(page, [Joint::Deleted; 2], None);
        };
        let cuts = &self.weaving.cuts;
        let cut = cuts[..cuts.partition_point(|cut| cut.1.records <= record)].last()?;
        self.between_neighbours(page, cut.0)
    }

    /// All the seams from `first` up to `end`, which is at the page after the last.
    fn within(&self, first: Seam, end: Seam, old_lines: &impl Fn(usize) -> usize) -> Vec<Seam> {
        let mut seams = vec![first];
        let mut problems = (self
            .weaving
            .problems
            .iter()
            .map(|problem| problem.range.start))
        .filter(|start| (first.typed..=end.typed).contains(start));
        let last_problem = problems.next_back();
        // A misfit stays in one region with its cause. Only hollow ones after it are cut off.
        let is_free = |seam: &Seam| {
            last_problem.is_none_or(|start| {
                (seam.joint, seam.typed) == (Joint::Deleted, end.typed)
                    && (start < end.typed || self.group.ends_unfinished_at(start))
            })
        };
        // With no records any place will do, and the same line makes for the best diff.
        let by_lines = |page: usize| {
            let text = &self.group.typed.text;
            let (line, old_line) = (text.line_at(first.typed), old_lines(first.page));
            let is_as_long = text.line_at(end.typed) - line == old_lines(end.page) - old_line;
            let place = is_as_long.then(|| text.line_start(line + old_lines(page) - old_line))?;
            self.between_neighbours(page, place)
        };
        for page in first.page + 1..end.page {
            let seam = match self.preview.base.pages.have_records() {
                true => self.by_records(page),
                false => by_lines(page),
            };
            let is_next = |seam: &Seam| {
                let last = &seams[seams.len() - 1];
                let has_text_around = last.typed < seam.typed && seam.typed < end.typed;
                last.precedes(seam)
                    && seam.precedes(&end)
                    && (has_text_around || seam.joint == Joint::Deleted)
            };
            seams.extend(seam.filter(is_next).filter(is_free));
        }
        seams
    }
}

impl Preview {
    /// Weaves `wanted` along with as many more regions as it takes to leave out the rest.
    pub(super) fn weave_surely(
        &self,
        mut wanted: Vec<usize>,
        draft: &Draft,
        mapping: impl Fn(&Group) -> Mapping,
    ) -> Result<Sure, LensError> {
        let mut reach = 1;
        loop {
            let group = self.group(self.completed(wanted), draft)?;
            let weaving = self.weave(&group, mapping(&group))?;
            let unsure = match self.starts_of_runs(&group, &weaving) {
                Ok(starts) => {
                    return Ok(Sure {
                        group,
                        weaving,
                        starts,
                    });
                }
                Err(unsure) => unsure,
            };
            // The edit reaches further than its regions, so take in more from each side of the gap.
            // A long excerpt is too slow to weave many times over.
            reach = reach.max(group.excerpt.pages.len().saturating_sub(MANY));
            wanted = group.regions;
            for gap in unsure {
                let solid = gap.clone().filter(|&region| !self.is_hollow(region));
                wanted.extend(solid.clone().take(reach).chain(solid.rev().take(reach)));
                wanted.extend(gap.clone().take(reach).chain(gap.rev().take(reach)));
            }
            reach *= 2;
        }
    }

    /// Fails with the regions that were left out where the result does not allow for that.
    fn starts_of_runs(
        &self,
        group: &Group,
        weaving: &Weaving,
    ) -> Result<Vec<Seam>, Vec<Range<usize>>> {
        let cutting = Cutting::new(self, group, weaving);

        let start_of = |member: usize| group.starts.get(member).map_or(usize::MAX, |&start| start);
        let (mut starts, mut unsure, mut member) = (vec![Seam::TOP], Vec::new(), 0);
        for (above, run) in runs(&group.regions).zip(runs(&group.regions).skip(1)) {
            member += above.len();
            let (gap, typed) = (
                above.end..run.start,
                start_of(member)..start_of(member + run.len()),
            );
            // A misfit far from any edit has its cause above, and its true place in a gap.
            let is_stray = |problem: &Problem| {
                typed.contains(&problem.range.start)
                    && !self.regions[run.clone()].iter().any(Region::may_misfit)
                    && !group.ends_unfinished_at(problem.range.start)
            };
            if weaving.problems.iter().any(is_stray) {
                return Err(gaps(&group.regions).collect());
            }
            // Between two stale regions the edge is a guess, and may be the cause of a misfit.
            let misfits = |member: usize| {
                let is_inside = |problem: &Problem| {
                    (start_of(member)..=start_of(member + 1)).contains(&problem.range.start)
                };
                self.regions[group.regions[member]].is_stale
                    && weaving.problems.iter().any(is_inside)
            };
            let mut solid = gap.clone().filter(|&region| !self.is_hollow(region));
            let is_doubtful = !weaving.has_more_problems
                && (misfits(member - 1) || misfits(member))
                && [solid.next(), solid.next_back()]
                    .into_iter()
                    .flatten()
                    .any(|edge| self.regions[edge].is_stale);
            let is_sure = |seam: &Seam| !is_doubtful && starts[starts.len() - 1].precedes(seam);
            match cutting.gap(gap.clone(), typed.start).filter(is_sure) {
                Some(seam) => starts.push(seam),
                None => unsure.push(gap),
            }
        }
        if unsure.is_empty() {
            Ok(starts)
        } else {
            Err(unsure)
        }
    }

    /// Every place at which the result can be cut, with the runs of old regions that begin there.
    pub(super) fn seams(
        &self,
        Sure {
            group,
            weaving,
            starts,
        }: &Sure,
    ) -> Vec<(Range<usize>, Vec<Seam>)> {
        let (cutting, old_view) = (
            Cutting::new(self, group, weaving),
            group.excerpt.fitted.base.view(),
        );
        let (lines, pages) = (
            LazyCell::new(|| LineIndex::of(old_view)),
            &group.excerpt.pages,
        );
        // The line of the excerpt's view at which a page begins, or would.
        let old_lines = |page: usize| {
            let next = pages.get(pages.partition_point(|known| known.0 < page));
            lines.line_at(next.map_or(old_view.len(), |next| next.1.view))
        };
        let cut_up = |(number, run): (usize, Range<usize>)| {
            let page = self.pages_of(run.end - 1).end;
            let end = starts
                .get(number + 1)
                .map_or(cutting.end(page), |&next| Seam { page, ..next });
            (run, cutting.within(starts[number], end, &old_lines))
        };
        runs(&group.regions).enumerate().map(cut_up).collect()
    }
}
