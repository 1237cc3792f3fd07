//! Works out the edit of the view that takes back some changes to the file.

use std::ops::Range;

use super::Preview;
use crate::document::draft::Draft;
use crate::document::extent::Extent;
use crate::document::fitted::{outline_of, view_of};
use crate::document::paged::{Joint, runs};
use crate::document::splices::Splice;
use crate::lens::Record;
use crate::text::{common_ends, line_around};

/// How many bytes of the base may be opened for this.
const OPENED: usize = 4 << 20;

impl Preview {
    /// The splices, in order, after which the preview has these `replacements`, which are in order
    /// too. `None` if no edit of the regions around them has just that effect, or they are too long.
    pub(in crate::document) fn splices_for(
        &self,
        replacements: &[(Range<usize>, String)],
        draft: &Draft,
    ) -> Option<Vec<Splice>> {
        let near = |(bytes, _): &(Range<usize>, _)| {
            self.region_at(bytes.start).saturating_sub(1)
                ..self.regions.len().min(self.region_at(bytes.end) + 2)
        };
        let regions = self.completed(replacements.iter().flat_map(near));
        if regions
            .iter()
            .map(|&region| self.old_bytes(region).len())
            .sum::<usize>()
            > OPENED
        {
            return None;
        }
        let group = self.group(regions, draft).ok()?;
        let runs: Vec<_> = runs(&group.regions).collect();
        let (mut wanted, mut seams, mut pending) =
            (String::new(), Vec::new(), replacements.iter().peekable());
        for run in &runs {
            let regions = &self.regions[run.clone()];
            let text: String = regions
                .iter()
                .map(|region| region.content.as_str())
                .collect();
            let (start, mut copied_to) = (regions[0].offset, 0);
            seams.push(wanted.len());
            while let Some((bytes, new)) =
                pending.next_if(|(bytes, _)| bytes.end <= start + text.len())
            {
                wanted.extend([text.get(copied_to..bytes.start.checked_sub(start)?)?, new]);
                copied_to = bytes.end - start;
            }
            wanted.push_str(&text[copied_to..]);
        }

        let (lens, fitted) = (&self.base.lens, &group.excerpt.fitted);
        let view = view_of(lens, &wanted).ok()?;
        let outline = outline_of(lens, &view).ok()?;
        let alignment = fitted.base.align(&outline);
        let woven = fitted.base.put(&outline, &alignment).ok()?;
        let cuts: Vec<_> = self.base.pages.cuts_in(&woven, &view).collect();
        if fitted.file_text(woven.source) != wanted {
            return None;
        }
        let mut starts = vec![0];
        for (above, (run, seam)) in runs.iter().zip(runs.iter().zip(seams).skip(1)) {
            let cut = cuts.iter().find(|cut| cut.source == seam)?;
            let page = self.regions[run.start].page;
            let is_seam = group
                .excerpt
                .is_seam(&self.base.pages, page, cut, &outline, &alignment);
            let joints = [above.end, run.start].map(|region| self.regions[region].joint);
            if !is_seam || joints != [Joint::Kept; 2] {
                return None;
            }
            starts.push(cut.view);
        }
        starts.push(view.len());

        let place = |(record, partner): (&Record, &Option<usize>)| {
            Some((
                group.records[(*partner)?],
                Extent::of_record(&view, record.range()),
            ))
        };
        let mut places = outline
            .records()
            .iter()
            .zip(&alignment.0)
            .filter_map(place)
            .peekable();
        let mut splices = Vec::new();
        for (run, new) in runs.iter().zip(starts.windows(2)) {
            let is_inside =
                |place: &(usize, Extent)| (place.1.start as usize) < new[1] || new[1] == view.len();
            let carried = std::iter::from_fn(|| places.next_if(is_inside));
            let splice = Splice {
                range: self.regions[run.start].view..self.view_of(run.end - 1, draft).end,
                text: view[new[0]..new[1]].to_owned(),
                carried: carried
                    .map(|(record, extent)| (record, extent.moved(new[0], 0)))
                    .collect(),
            };
            splices.extend(narrowed(splice, draft));
        }
        Some(splices)
    }
}

/// The same splice, less the lines at its ends that keep their text and their records.
fn narrowed(
    Splice {
        range,
        text,
        mut carried,
    }: Splice,
    draft: &Draft,
) -> Option<Splice> {
    let old = draft.text.slice(range.clone());
    let (mut start, suffix) = common_ends(old.as_bytes(), text.as_bytes());
    let mut end = text.len() - suffix;
    let stays = |(record, extent): &(usize, Extent), start: usize, end: usize| {
        let was = draft.extents.get(*record);
        (extent.end as usize) < start && was == extent.moved(0, range.start)
            || extent.start as usize >= end && was == extent.moved(text.len(), range.end)
    };
    if *old == text && carried.iter().all(|place| stays(place, usize::MAX, 0)) {
        return None;
    }
    // A record is inside the splice or outside it, and taking one in may take in others.
    loop {
        let moving = carried.iter().filter(|place| !stays(place, start, end));
        let (first, last) = moving.fold((start, end), |(first, last), (_, extent)| {
            (
                first.min(extent.start as usize),
                last.max(extent.end as usize),
            )
        });
        let first = line_around(&text, first).start;
        let is_line_end = last > first
            && text.as_bytes()[last - 1] == b'\n'
            && old.as_bytes()[..old.len() - (text.len() - last)].ends_with(b"\n");
        let last = if is_line_end {
            last
        } else {
            text.len().min(line_around(&text, last).end + 1)
        };
        if (first, last) == (start, end) {
            break;
        }
        (start, end) = (first, last);
    }
    carried.retain(|place| !stays(place, start, end));
    carried
        .iter_mut()
        .for_each(|(_, extent)| *extent = extent.moved(start, 0));
    Some(Splice {
        range: range.start + start..range.end - (text.len() - end),
        text: text[start..end].to_owned(),
        carried,
    })
}
