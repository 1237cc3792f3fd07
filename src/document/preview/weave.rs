//! Weaves some regions as one excerpt.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::seams::Sure;
use super::{Preview, Region};
use crate::document::draft::Draft;
use crate::document::extent::Extent;
use crate::document::fitted::outline_of;
use crate::document::paged::{Excerpt, Joint};
use crate::document::splices::Splice;
use crate::document::weaving::{Mapping, Weaving};
use crate::lens::LensError;
use crate::text::Stretch;

/// How many regions' span maps are kept.
const KEPT_DETAILS: usize = 200;

/// A weaving that holds a region, and where the region begins in its view and its text.
#[derive(Clone, Debug)]
pub(super) struct Detail {
    pub weaving: Arc<Weaving>,
    pub view: usize,
    pub offset: usize,
}

/// Some regions with all between them left out.
pub(super) struct Group {
    pub regions: Vec<usize>,
    pub excerpt: Excerpt,
    pub typed: Draft,
    /// Where each region begins in `typed`.
    pub starts: Vec<usize>,
    /// The number in the base of each record of the excerpt.
    pub records: Vec<usize>,
}

impl Group {
    /// Whether `offset` is the end of a view that has no final newline.
    pub fn ends_unfinished_at(&self, offset: usize) -> bool {
        let text = self.typed.text.as_str();
        offset == text.len() && text.bytes().next_back().is_some_and(|last| last != b'\n')
    }
}

impl Preview {
    /// The regions that must be woven along with `wanted`: the first, the last, those with new
    /// numbers, all that records have moved between, and new neighbours if those matter.
    pub(super) fn completed(&self, wanted: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let is_numbered = |&region: &usize| {
            self.regions[region]
                .woven
                .as_ref()
                .is_some_and(|woven| woven.is_numbered)
        };
        let all = wanted
            .into_iter()
            .chain((0..self.regions.len()).filter(is_numbered))
            .chain([0, self.regions.len() - 1]);
        let looks_back = self.base.pages.look_back();
        closure(all.collect(), |region| {
            let neighbours = looks_back.then(|| self.new_neighbours(region));
            self.partners(region)
                .chain(neighbours.into_iter().flatten())
        })
    }

    /// The same regions and all that records have moved between, in order.
    pub(super) fn with_partners(&self, regions: Vec<usize>) -> Vec<usize> {
        closure(regions, |region| self.partners(region))
    }

    fn partners(&self, region: usize) -> impl Iterator<Item = usize> {
        let Region { woven, strays, .. } = &self.regions[region];
        let pages = woven.iter().flat_map(|woven| &woven.partners).chain(strays);
        pages.map(|&page| self.region_of_page(page))
    }

    /// Where records were deleted above or below `region`, the regions at the other end of that.
    fn new_neighbours(&self, region: usize) -> impl Iterator<Item = usize> {
        let has_text = |&other: &usize| {
            let Region {
                content, is_stale, ..
            } = &self.regions[other];
            !self.is_hollow(other) || !is_stale && !content.bytes.is_empty()
        };
        let own = &self.regions[region];
        // Records may have come back to a stale run that still seems hollow.
        let has_new_start = own.joint == Joint::Deleted
            && (!self.is_hollow(region) || own.is_stale && !self.regions[region - 1].is_stale);
        let above = has_new_start.then(|| (0..region).rfind(has_text)).flatten();
        let next = self
            .regions
            .get(region + 1)
            .filter(|next| next.joint == Joint::Deleted);
        above
            .into_iter()
            .chain(next.map(|next| self.region_in_view(next.view)))
    }

    pub(super) fn group(&self, regions: Vec<usize>, draft: &Draft) -> Result<Group, LensError> {
        let excerpt = self
            .base
            .excerpt(regions.iter().flat_map(|&region| self.pages_of(region)))?;
        let views: Vec<_> = regions
            .iter()
            .map(|&region| self.view_of(region, draft))
            .collect();
        let (mut text, mut starts) = (String::new(), Vec::new());
        for view in &views {
            starts.push(text.len());
            text.extend(draft.text.pieces(view.clone()));
        }
        let local = |offset: u32| {
            let member = views.partition_point(|view| view.start <= offset as usize) - 1;
            starts[member] + (offset as usize).min(views[member].end) - views[member].start
        };
        let records: Vec<usize> = excerpt.records(&self.base).collect();
        let extents = records
            .iter()
            .map(|&record| match draft.extents.get(record) {
                Extent::GONE => Extent::GONE,
                Extent { start, end } => Extent::of(local(start)..local(end)),
            });
        Ok(Group {
            typed: Draft::new(text, extents.collect()),
            regions,
            excerpt,
            starts,
            records,
        })
    }

    pub(super) fn weave(&self, group: &Group, mapping: Mapping) -> Result<Weaving, LensError> {
        Weaving::new(
            &self.base.lens,
            &self.base.pages,
            &group.excerpt.fitted,
            &group.typed,
            || self.last_good(group),
            mapping,
        )
    }

    /// The group's view as each of its regions last fitted.
    fn last_good(&self, group: &Group) -> Draft {
        let base = &group.excerpt.fitted.base;
        let unedited = Draft::unedited(base.view(), base.outline());
        let (mut text, mut extents) = (String::new(), vec![Extent::GONE; group.records.len()]);
        for (member, &region) in group.regions.iter().enumerate() {
            let start_of = |region: usize| group.excerpt.start_of(self.regions[region].page);
            // Only hollow regions followed this line when it fitted without its newline.
            let has_text = (self.regions[region].woven.as_ref())
                .is_none_or(|woven| woven.good.iter().any(|good| !good.bytes.is_empty()));
            if has_text && !text.is_empty() && !text.ends_with('\n') {
                text.push('\n');
            }
            let Some(woven) = &self.regions[region].woven else {
                let (start, next) = (
                    start_of(region),
                    group.regions.get(member + 1).map(|&next| start_of(next)),
                );
                for record in start.records..next.map_or(extents.len(), |next| next.records) {
                    extents[record] = unedited.extents.get(record).moved(start.view, text.len());
                }
                text.push_str(
                    &unedited.text.as_str()
                        [start.view..next.map_or(unedited.text.len(), |next| next.view)],
                );
                continue;
            };
            for (record, extent) in &woven.good_extents {
                if let Ok(record) = group.records.binary_search(&(*record as usize)) {
                    extents[record] = extent.moved(0, text.len());
                }
            }
            text.extend(woven.good.iter().map(Stretch::as_str));
        }
        Draft::new(text, extents)
    }

    /// Whether the regions that some `splices` are in would fit after them.
    pub(in crate::document) fn would_fit(&self, splices: &[Splice], draft: &Draft) -> bool {
        let host = |splice: &Splice| self.region_around(splice.range.start, draft);
        let mut view = String::new();
        for region in self.completed(splices.iter().map(host)) {
            let (bytes, start) = (self.view_of(region, draft), view.len());
            view.extend(draft.text.pieces(bytes.clone()));
            for Splice { range, text, .. } in
                splices.iter().rev().filter(|splice| host(splice) == region)
            {
                let [from, to] = [range.start, range.end]
                    .map(|offset| start + offset.min(bytes.end) - bytes.start);
                view.replace_range(from..to, text);
            }
        }
        outline_of(&self.base.lens, &view).is_ok()
    }

    /// The whole view woven at once, which takes many times the size of the file.
    pub(in crate::document) fn whole(&self, draft: &Draft) -> Result<Weaving, LensError> {
        self.weave(
            &self.group((0..self.regions.len()).collect(), draft)?,
            Mapping::None,
        )
    }

    /// The span map of a region, unless the view has changed since the last refresh.
    pub(super) fn detail(&self, region: usize, draft: &Draft) -> Option<Detail> {
        let page = self.regions[region].page;
        if let Some(known) = self.details.borrow().get(&page) {
            return Some(known.clone());
        }
        let has_stale =
            |members: &[usize]| members.iter().any(|&member| self.regions[member].is_stale);
        if has_stale(&self.completed([region])) {
            return None;
        }
        let woven = self
            .weave_surely(vec![region], draft, |_| Mapping::Spans)
            .ok();
        let Sure { group, weaving, .. } = woven.filter(|sure| !has_stale(&sure.group.regions))?;
        let weaving = Arc::new(weaving);
        let (mut details, mut offset) = (self.details.borrow_mut(), 0);
        if details.len() > KEPT_DETAILS {
            details.clear();
        }
        for (&member, &view) in group.regions.iter().zip(&group.starts) {
            details.insert(
                self.regions[member].page,
                Detail {
                    weaving: Arc::clone(&weaving),
                    view,
                    offset,
                },
            );
            offset += self.regions[member].content.bytes.len();
        }
        details.get(&page).cloned()
    }
}

/// Some regions and all that they lead to, in order.
fn closure<I: Iterator<Item = usize>>(
    mut pending: Vec<usize>,
    next: impl Fn(usize) -> I,
) -> Vec<usize> {
    let mut members = BTreeSet::new();
    while let Some(region) = pending.pop() {
        if members.insert(region) {
            pending.extend(next(region));
        }
    }
    members.into_iter().collect()
}
