//! The file as it would be written, kept up to date a region at a time.
//!
//! A region is a run of the base's pages, with the part of the view that stands for them now. An
//! edit makes the regions that it touches stale. Those are woven again as one excerpt, along with
//! any that they have traded records with, and the result is cut into regions once more.
//!
//! A region whose records are all deleted is *hollow*: it has no view, and stays as it is while the
//! text on both sides of it is edited.

mod ahead;
mod batches;
mod edited;
mod gather;
mod later;
mod places;
mod refresh;
mod reverting;
mod seams;
mod weave;

use std::cell::RefCell;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::change::Change;
use super::changes::Changes;
use super::draft::Draft;
use super::extent::Extent;
use super::losses::Losses;
use super::paged::{Joint, Paged};
use super::repair::Problem;
use super::state::State;
use crate::lens::LensError;
use crate::text::{Hunk, Lined, Lines, Stretch, line_changes};
pub(super) use edited::Edited;
pub(crate) use places::Places;
use weave::Detail;

/// How much of the start of the text is enough to choose and try a lens by.
const OPENING: usize = 1 << 20;

/// Clones share what is woven.
#[derive(Clone, Debug)]
pub(crate) struct Preview {
    base: Arc<Paged>,
    unedited: Arc<Draft>,
    on_disk: Arc<Lined>,
    /// What leads from the base to the file on disk.
    ahead: Arc<[Hunk]>,
    regions: Vec<Region>,
    /// How it differs from the file on disk.
    pub changes: Changes,
    pub problems: Vec<Problem>,
    /// The span maps of the regions that were looked at lately, by their first page.
    details: RefCell<FxHashMap<usize, Detail>>,
}

#[derive(Clone, Debug)]
struct Region {
    page: usize,
    /// Where it begins in the view as typed. Between two stale regions this means nothing.
    view: usize,
    /// Where it begins in the preview, in bytes and in lines.
    offset: usize,
    line: usize,
    content: Stretch,
    /// The line of the base at which it begins.
    old_line: usize,
    /// How it and the region above were woven, or if both are stale, are expected to be.
    joint: Joint,
    is_stale: bool,
    /// While it is one of many that are stale: pages that it has traded records with since.
    strays: Vec<usize>,
    /// `None` while it is as in the base.
    woven: Option<Arc<Woven>>,
    /// If the base is far ahead of the file: its line there, and its changes from that line on.
    from_disk: OnceLock<(usize, Changes)>,
}

/// What is known of a region that has been woven. View offsets and new lines count from its start.
#[derive(Debug, Default)]
struct Woven {
    /// Its view when it last fitted, and the records that were in that.
    good: Vec<Stretch>,
    good_extents: Vec<(u32, Extent)>,
    /// Pages that it has traded records with.
    partners: Vec<usize>,
    /// Whether it has new serial numbers or tokens, which depend on those of other regions.
    is_numbered: bool,
    problems: Vec<Problem>,
    dropped: Losses,
    hunks: Vec<Hunk>,
    changes: OnceLock<Changes>,
}

impl Region {
    /// Where it is in the preview.
    fn bytes(&self) -> Range<usize> {
        self.offset..self.offset + self.content.bytes.len()
    }

    /// Whether all is hollow from its start to that of a `later` region.
    fn is_hollow_up_to(&self, later: &Self) -> bool {
        self.view == later.view && [self.joint, later.joint] == [Joint::Deleted; 2]
    }

    fn may_misfit(&self) -> bool {
        self.is_stale || (self.woven.as_ref()).is_some_and(|woven| !woven.problems.is_empty())
    }
}

impl Preview {
    /// The preview of a state, where no earlier one says what last fitted.
    pub(super) fn new(
        State {
            base,
            unedited,
            draft,
            ..
        }: &State,
        on_disk: &Arc<Lined>,
    ) -> Self {
        let region = |page| {
            let content = Stretch::of(
                &base.text,
                base.start(page).source..base.start(page + 1).source,
            );
            let (offset, line) = (content.bytes.start, content.lines.start);
            Region {
                page,
                view: base.start(page).view,
                offset,
                line,
                content,
                old_line: line,
                joint: Joint::Kept,
                is_stale: false,
                strays: Vec::new(),
                woven: None,
                from_disk: OnceLock::new(),
            }
        };
        let mut preview = Self {
            base: Arc::clone(base),
            on_disk: Arc::clone(on_disk),
            unedited: Arc::clone(unedited),
            ahead: match Arc::ptr_eq(&base.text, on_disk) {
                true => Arc::default(),
                false => line_changes(base.text.as_bytes(), on_disk.as_bytes()).into(),
            },
            regions: (0..base.count()).map(region).collect(),
            changes: Changes::default(),
            problems: Vec::new(),
            details: RefCell::default(),
        };
        match (Arc::ptr_eq(draft, unedited), base.count()) {
            (true, _) => {}
            (false, 1) => preview.regions[0].is_stale = true,
            (false, _) => preview.follow_differences(unedited, draft),
        }
        preview.refresh(draft);
        preview
    }

    /// Notes an edit of the view.
    pub(super) fn follow(&mut self, change: &Change) {
        let first = self
            .regions
            .partition_point(|region| region.view < change.start)
            .saturating_sub(1);
        let end = self
            .regions
            .partition_point(|region| region.view <= change.start + change.removed.len());
        let edges = [change.start, change.start + change.removed.len()];
        for region in first..end {
            let is_beside = region > first
                && self.is_hollow(region)
                && edges.contains(&self.regions[region].view);
            self.regions[region].is_stale |= !is_beside;
        }
        self.regions[first + 1..]
            .iter_mut()
            .for_each(|region| region.view = change.map(region.view));
        // A record may come from far away, where it had been cut.
        for moved in change.moved() {
            if moved.before != moved.after {
                let home = self.region_of_page(self.base.page_of_record(moved.record as usize));
                self.regions[home].is_stale = true;
            }
        }
    }

    /// How many bytes of the base and of the view the next refresh goes over at least.
    pub(super) fn stale_size(&self, draft: &Draft) -> usize {
        let stale = (0..self.regions.len()).filter(|&region| self.regions[region].is_stale);
        let size = |region: usize| {
            self.regions[region].content.bytes.len() + self.view_of(region, draft).len()
        };
        self.completed(stale).into_iter().map(size).sum()
    }

    /// Notes all the edits that lead from the base's view to `draft`.
    fn follow_differences(&mut self, unedited: &Draft, draft: &Draft) {
        let hunks = line_changes(
            unedited.text.whole().as_bytes(),
            draft.text.clone().whole().as_bytes(),
        );
        let mut hunks = hunks
            .iter()
            .map(|hunk| {
                (
                    unedited.text.bytes_of(&hunk.old),
                    draft.text.bytes_of(&hunk.new),
                )
            })
            .peekable();
        let mut passed = (0, 0);
        for (page, region) in self.regions.iter_mut().enumerate() {
            let (start, end) = (self.base.start(page).view, self.base.start(page + 1).view);
            while let Some((old, new)) = hunks.next_if(|(old, _)| old.end < start) {
                passed = (old.end, new.end);
            }
            let next = hunks.peek();
            region.is_stale = next.is_some_and(|(old, _)| old.start <= end);
            region.view = next.map_or(start, |(old, _)| old.start.min(start)) - passed.0 + passed.1;
        }
        for page in 0..self.regions.len() {
            let (start, view) = (self.base.start(page), self.regions[page].view);
            for record in start.records..self.base.start(page + 1).records {
                let extent = draft.extents.get(record);
                if self.regions[page].is_stale
                    || extent != unedited.extents.get(record).moved(start.view, view)
                {
                    let host = extent
                        .range()
                        .map_or(page, |range| self.region_in_view(range.start));
                    (self.regions[page].is_stale, self.regions[host].is_stale) = (true, true);
                }
            }
        }
    }

    fn is_hollow(&self, region: usize) -> bool {
        matches!(&self.regions[region..], [own, next, ..]
            if own.is_hollow_up_to(next))
    }

    fn region_of_page(&self, page: usize) -> usize {
        self.regions.partition_point(|region| region.page <= page) - 1
    }

    fn region_in_view(&self, offset: usize) -> usize {
        self.regions.partition_point(|region| region.view <= offset) - 1
    }

    /// The same, except that the end of the view is in the last region that has any of it.
    fn region_around(&self, offset: usize, draft: &Draft) -> usize {
        (draft.text.len().checked_sub(1)).map_or(0, |last| self.region_in_view(offset.min(last)))
    }

    fn region_at(&self, offset: usize) -> usize {
        self.regions
            .partition_point(|region| region.offset <= offset)
            - 1
    }

    fn pages_of(&self, region: usize) -> Range<usize> {
        self.regions[region].page
            ..self
                .regions
                .get(region + 1)
                .map_or(self.base.count(), |next| next.page)
    }

    fn view_of(&self, region: usize, draft: &Draft) -> Range<usize> {
        self.regions[region].view
            ..self
                .regions
                .get(region + 1)
                .map_or(draft.text.len(), |next| next.view)
    }

    fn woven(&self) -> impl Iterator<Item = (&Region, &Woven)> {
        self.regions
            .iter()
            .filter_map(|region| Some((region, &**region.woven.as_ref()?)))
    }

    /// The hidden text of the base that is not in the preview.
    pub(super) fn dropped(&self) -> Losses {
        let mut all = Losses::default();
        self.woven()
            .for_each(|(_, woven)| all.append(&woven.dropped));
        all
    }

    /// The most pages that one region has.
    #[cfg(test)]
    pub(super) fn largest_region(&self) -> usize {
        (0..self.regions.len())
            .map(|region| self.pages_of(region).len())
            .max()
            .unwrap_or(0)
    }

    pub(super) fn is_base_on_disk(&self) -> bool {
        self.ahead.is_empty()
    }

    /// Whether the view fits and the text is that of the file on disk.
    pub(super) fn is_unchanged(&self) -> bool {
        self.problems.is_empty() && self.changes.is_empty()
    }

    /// The view as each region last fitted.
    pub(super) fn last_good_view(&self) -> String {
        let mut view = String::new();
        for (number, region) in self.regions.iter().enumerate() {
            match &region.woven {
                Some(woven) => view.extend(woven.good.iter().map(Stretch::as_str)),
                None => {
                    let end = self.base.start(self.pages_of(number).end);
                    view.extend(
                        self.unedited
                            .text
                            .pieces(self.base.start(region.page).view..end.view),
                    );
                }
            }
        }
        view
    }

    pub fn text(&self) -> String {
        let pieces = self.regions.iter().map(|region| region.content.as_str());
        pieces.collect::<Vec<_>>().concat()
    }

    /// The whole text, or if that is long, its first records.
    pub fn opening(&self) -> String {
        self.regions
            .iter()
            .take_while(|region| region.offset < OPENING)
            .map(|region| region.content.as_str())
            .collect()
    }

    /// A `put` past the parser's limits leaves the old text, and counts as a problem.
    fn give_up(&mut self, error: &LensError) {
        self.problems = vec![Problem {
            range: 0..0,
            message: error.message().to_owned(),
        }];
    }
}

impl Lines for Preview {
    fn count(&self) -> usize {
        self.regions
            .last()
            .map_or(0, |last| last.line + last.content.lines.len())
            + 1
    }

    fn line_at(&self, offset: usize) -> usize {
        let region = &self.regions[self.region_at(offset)];
        region.line + region.content.line_at(offset - region.offset)
    }

    fn line(&self, number: usize) -> (usize, &str) {
        let region =
            &self.regions[self.regions.partition_point(|region| region.line <= number) - 1];
        let (start, text) = region.content.line(number - region.line);
        (region.offset + start, text)
    }
}
