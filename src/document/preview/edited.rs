//! The edited regions, in batches that have no records in common.

use std::ops::Range;

use super::Preview;
use super::weave::Group;
use crate::document::draft::Draft;
use crate::document::paged::{Excerpt, runs};
use crate::document::weaving::{Mapping, Weaving};
use crate::lens::LensError;

/// One batch, woven along with whatever else it needs.
pub(in crate::document) struct Edited {
    pub excerpt: Excerpt,
    pub typed: Draft,
    pub weaving: Weaving,
    /// Each of its runs of regions: in the whole view of the base, and in `typed`.
    pub old_views: Vec<Range<usize>>,
    pub views: Vec<Range<usize>>,
}

impl Preview {
    /// `None` while some regions are stale.
    pub(in crate::document) fn edited_batches(&self) -> Option<Vec<Vec<usize>>> {
        if self.regions.iter().any(|region| region.is_stale) {
            return None;
        }
        let mut is_due: Vec<bool> = self
            .regions
            .iter()
            .map(|region| region.woven.is_some())
            .collect();
        let mut batches = Vec::new();
        for first in 0..self.regions.len() {
            if is_due[first] {
                let run = (first..self.regions.len()).take_while(|&region| is_due[region]);
                let batch = self.with_partners(self.first_batch(run));
                batch.iter().for_each(|&region| is_due[region] = false);
                batches.push(batch);
            }
        }
        Some(batches)
    }

    pub(in crate::document) fn edited(
        &self,
        batch: Vec<usize>,
        draft: &Draft,
    ) -> Result<Edited, LensError> {
        let group = self.group(self.completed(batch.iter().copied()), draft)?;
        let weaving = self.weave(&group, Mapping::None)?;
        let Group {
            regions,
            excerpt,
            typed,
            starts,
            ..
        } = group;
        let old_view = |run: Range<usize>| {
            self.base.start(self.regions[run.start].page).view
                ..self.base.start(self.pages_of(run.end - 1).end).view
        };
        let start = |region: usize| {
            starts
                .get(regions.partition_point(|&member| member < region))
                .map_or(typed.text.len(), |&start| start)
        };
        Ok(Edited {
            old_views: runs(&batch).map(old_view).collect(),
            views: runs(&batch)
                .map(|run| start(run.start)..start(run.end))
                .collect(),
            excerpt,
            typed,
            weaving,
        })
    }
}
