//! `put` for a view that was edited out of sight.
//!
//! Of a long file it opens only the pages whose view has changed. If those are many, it seals the
//! records instead, and only if the lens allows for neither does it open the file whole.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;

use super::draft::Draft;
use super::edited_pages::EditedPages;
use super::extent::Extent;
use super::fitted::{Spelled, loosely, outline_of, view_of};
use super::paged::Paged;
use crate::lens::{Alignment, Dropped, Lens, LensError, LongSource, Outline, Record, Wanted, both};
use crate::text::Lined;

/// How many keys are looked for in the pages that are left out.
const KEYS_AT_LARGE: usize = 24;
/// An excerpt takes some twenty times its size, so sealing is tried first if it is this part of a file.
const LARGE_PART: usize = if cfg!(test) { 2 } else { 32 };

/// A file's text, with its view.
pub(crate) struct Viewed {
    base: Arc<Paged>,
    pub view: Arc<Lined>,
    /// The view again, if its records are to be followed.
    unedited: Option<Arc<Draft>>,
}

pub(crate) struct Put {
    pub text: String,
    /// The first pieces of hidden text that were left out, and how many there are.
    pub dropped: Vec<Dropped>,
    pub dropped_count: usize,
    /// Where each old record is in the new view, if they were followed.
    pub(super) extents: Vec<Extent>,
    /// How the view is spelled, if that was found out on the way.
    pub spelled: Option<Spelled>,
}

impl Viewed {
    pub fn open(lens: &Lens, text: &Arc<Lined>) -> Result<Self, LensError> {
        let (base, view, _) = Paged::survey(lens, Arc::clone(text), false, None)?;
        Ok(Self {
            base: Arc::new(base),
            view,
            unedited: None,
        })
    }

    pub(super) fn following(base: &Arc<Paged>, unedited: &Arc<Draft>) -> Self {
        Self {
            base: Arc::clone(base),
            view: Arc::clone(unedited.text.whole()),
            unedited: Some(Arc::clone(unedited)),
        }
    }

    /// Frees the view, unless it is held elsewhere too.
    fn take_view(&mut self) -> Option<Arc<Lined>> {
        Some(std::mem::replace(
            &mut self.view,
            Lined::shared(String::new()),
        ))
        .filter(|view| !view.is_empty())
    }

    fn view_again(&self) -> Result<Arc<Lined>, LensError> {
        match &self.unedited {
            Some(draft) => Ok(Arc::clone(draft.text.whole())),
            None => view_of(&self.base.lens, &self.base.text).map(Lined::shared),
        }
    }

    /// The text that shows as `view`, with records paired as the lens says. Of the hidden text
    /// that it drops, the first `listed` pieces are given.
    pub fn put(mut self, view: &Lined, listed: usize) -> Result<Put, LensError> {
        let base = Arc::clone(&self.base);
        let changed = EditedPages::find(&base, &self.view, view);
        let is_small = changed.size(&base, view) * LARGE_PART <= base.text.len() + view.len()
            || base.is_short();
        let mut put = None;
        if is_small {
            self.take_view();
            put = self.put_changed(&changed, view);
        }
        if put.is_none() && !base.is_short() && base.count() > 1 {
            put = match self.put_sealed(view, listed) {
                // Records that are followed are paired even if their tags refuse to.
                Err(_) if self.unedited.is_some() && Spelled::of(&base.lens, view).is_ok() => None,
                put => put?,
            };
        }
        self.take_view();
        let put = put.or_else(|| (!is_small).then(|| self.put_changed(&changed, view))?);
        let mut put = put.map_or_else(|| self.put_whole(view), Ok)?;
        put.dropped.truncate(listed);
        Ok(put)
    }

    fn put_whole(&self, view: &str) -> Result<Put, LensError> {
        let base = &*self.base;
        let (whole, outline) = both(|| base.whole(), || outline_of(&base.lens, view));
        let (whole, outline) = (whole?, outline?);
        let mut extents = vec![
            Extent::GONE;
            self.unedited
                .as_ref()
                .map_or(0, |draft| draft.extents.len())
        ];
        let alignment = match self.unedited {
            Some(_) => whole.base.align(&outline),
            None => whole.base.try_align(&outline)?,
        };
        for (old, place) in places(&outline, &alignment).filter(|_| self.unedited.is_some()) {
            extents[old] = Extent::of_record(view, place);
        }
        let woven = whole.base.put(&outline, &alignment)?;
        Ok(Put {
            text: whole.file_text(woven.source),
            dropped_count: woven.dropped.len(),
            dropped: woven.dropped,
            extents,
            spelled: None,
        })
    }

    pub(super) fn put_sealed(
        &mut self,
        view: &Lined,
        listed: usize,
    ) -> Result<Option<Put>, LensError> {
        let old_view = self.take_view().map_or_else(|| self.view_again(), Ok)?;
        let base = &*self.base;
        let (customs, ending) = base.habits()?;
        let source = LongSource {
            text: ending.given_to(&base.text),
            view: old_view,
            view_again: &|| self.view_again(),
            customs,
        };
        let wanted = Wanted {
            dropped: listed,
            places: self.unedited.is_some(),
        };
        let put = base.lens.put_long(source, loosely(view), wanted)?;
        let extent = |place: Option<Range<u32>>| {
            place.map_or(Extent::GONE, |place| {
                Extent::of_record(view, place.start as usize..place.end as usize)
            })
        };
        Ok(put.map(|put| Put {
            text: ending.restore(put.source),
            dropped: put.dropped,
            dropped_count: put.dropped_count,
            extents: put.places.into_iter().map(extent).collect(),
            spelled: Some(Spelled {
                length: put.view_length,
                spelling: put.spelling,
            }),
        }))
    }

    /// `None` if more has to be opened after all, which also finds any error's true place.
    fn put_changed(&self, changed: &EditedPages, view: &str) -> Option<Put> {
        let (base, EditedPages { pages, gaps }) = (&*self.base, changed);
        if gaps.is_empty() {
            return None;
        }
        let (short_view, seams) = changed.view_within(view)?;
        let excerpt = base.excerpt(pages.iter().copied()).ok()?;
        let (old, outline) = (
            &excerpt.fitted.base,
            outline_of(&base.lens, &short_view).ok()?,
        );
        let alignment = old.try_align(&outline).ok()?;
        let woven = old.put(&outline, &alignment).ok()?;
        let cuts: Vec<_> = base.pages.cuts_in(&woven, outline.text()).collect();

        let short_text = excerpt.fitted.file_text(woven.source);
        let mut text = String::with_capacity(base.text.len() + short_text.len());
        let (mut runs, mut copied_to, mut passed) = (Vec::new(), 0, [0, 0]);
        for (&seam, (pages, _)) in seams.iter().zip(gaps) {
            let cut = &cuts[cuts.binary_search_by_key(&seam, |cut| cut.view).ok()?];
            if !excerpt.is_seam(&base.pages, pages.end, cut, &outline, &alignment) {
                return None;
            }
            text.extend([
                short_text.get(copied_to..cut.source)?,
                &base.text[base.start(pages.start).source..base.start(pages.end).source],
            ]);
            let ends = [excerpt.start_of(pages.end).records, cut.records];
            runs.push([passed[0]..ends[0], passed[1]..ends[1]]);
            (copied_to, passed) = (cut.source, ends);
        }
        text.push_str(&short_text[copied_to..]);
        runs.push([
            passed[0]..old.outline().records().len(),
            passed[1]..outline.records().len(),
        ]);
        let keys = base.lens.keys_at_large([old.outline(), &outline], &runs)?;
        let is_elsewhere = |key: &&str| {
            let finder = memmem::Finder::new(key);
            gaps.iter()
                .any(|(_, bytes)| finder.find(&view.as_bytes()[bytes.clone()]).is_some())
        };
        if keys.len() > KEYS_AT_LARGE || keys.iter().any(is_elsewhere) {
            return None;
        }

        let mut extents = Vec::new();
        if let Some(old_extents) = self.unedited.as_ref().map(|draft| &draft.extents) {
            extents = vec![Extent::GONE; old_extents.len()];
            for (record, extent) in changed.records_left_out(base, old_extents) {
                extents[record] = extent;
            }
            let records: Vec<usize> = excerpt.records(base).collect();
            for (old, place) in places(&outline, &alignment) {
                extents[records[old]] =
                    changed.in_whole_view(Extent::of_record(&short_view, place), &seams);
            }
        }
        let placed = |Dropped { offset, text }| Dropped {
            offset: excerpt.offset_in(base, offset),
            text,
        };
        Some(Put {
            text,
            dropped_count: woven.dropped.len(),
            dropped: woven.dropped.into_iter().map(placed).collect(),
            extents,
            spelled: None,
        })
    }
}

/// Each old record that has a partner, and where that is.
fn places(view: &Outline, alignment: &Alignment) -> impl Iterator<Item = (usize, Range<usize>)> {
    let place = |(new, record): (usize, &Record)| Some((alignment.partner(new)?, record.range()));
    view.records().iter().enumerate().filter_map(place)
}
