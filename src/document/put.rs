//! `put` for a view that was edited out of sight. Of a long file, it opens only the pages whose
//! view has changed.

use std::sync::Arc;
use std::thread;

use memchr::memmem;

use super::fitted::outline_of;
use super::paged::{Paged, runs};
use crate::lens::{Dropped, Lens, LensError};
use crate::text::{Lined, common_ends};

/// How many pages in a row are looked for in vain before a view counts as rearranged throughout.
const SEARCHES: usize = 64;
/// How far beyond its old place a page is looked for at first, in bytes. Each miss doubles it.
const FIRST_REACH: usize = 64 << 10;

/// A file's text, with its view.
pub(crate) struct Viewed {
    base: Paged,
    pub view: String,
}

pub(crate) struct Put {
    pub text: String,
    pub dropped: Vec<Dropped>,
}

impl Viewed {
    pub fn open(lens: &Lens, text: &Arc<Lined>) -> Result<Self, LensError> {
        Paged::survey(lens, Arc::clone(text), false).map(|(base, view, _)| Self { base, view })
    }

    /// The text that shows as `view`, with records paired as the lens says.
    pub fn put(self, view: &str) -> Result<Put, LensError> {
        let places = self.find_pages(view);
        let Self {
            base,
            view: old_view,
        } = self;
        drop(old_view);
        if let Some(put) = put_changed_pages(&base, &places, view) {
            return Ok(put);
        }
        let (whole, outline) = thread::scope(|scope| {
            let outline =
                thread::Builder::new().spawn_scoped(scope, || outline_of(&base.lens, view));
            let whole = base.whole();
            (
                whole,
                outline
                    .ok()
                    .and_then(|thread| thread.join().ok())
                    .unwrap_or_else(|| outline_of(&base.lens, view)),
            )
        });
        let (whole, outline) = (whole?, outline?);
        let woven = whole.base.put(&outline, &whole.base.try_align(&outline)?)?;
        Ok(Put {
            text: whole.file_text(woven.source),
            dropped: woven.dropped,
        })
    }

    /// Where the view of each page is in `view`, if it is there unchanged and in its old order.
    fn find_pages(&self, view: &str) -> Vec<Option<usize>> {
        let (old, new, count) = (self.view.as_bytes(), view.as_bytes(), self.base.count());
        let bytes_of = |page| self.base.start(page).view..self.base.start(page + 1).view;
        let suffix = common_ends(old, new).1;
        let mut places = vec![None; count];
        let (mut page, mut next, mut misses, mut searched) = (0, 0, 0, 0);
        while page < count && bytes_of(page).start < old.len() - suffix {
            let (wanted, rest) = (&old[bytes_of(page)], &new[next..new.len() - suffix]);
            let reach = &rest[..rest
                .len()
                .min((FIRST_REACH << misses.min(24)) + wanted.len())];
            let found = match rest.starts_with(wanted) {
                true => Some(0),
                // All searches together take no more than a few passes.
                false if misses < SEARCHES && searched < 4 * new.len() => {
                    let found = memmem::find(reach, wanted);
                    searched += found.unwrap_or(reach.len());
                    found
                }
                false => None,
            };
            places[page] = found.map(|distance| next + distance);
            (next, misses) =
                places[page].map_or((next, misses + 1), |place| (place + wanted.len(), 0));
            page += 1;
        }
        (page..count)
            .for_each(|page| places[page] = Some(bytes_of(page).start + new.len() - old.len()));
        places
    }
}

/// `None` if the whole file has to be opened after all, which also finds any error's true place.
fn put_changed_pages(base: &Paged, places: &[Option<usize>], view: &str) -> Option<Put> {
    let length = |page: usize| base.start(page + 1).view - base.start(page).view;
    let follows = |page: usize| {
        places[page].is_some()
            && places[page] == places[page - 1].map(|place| place + length(page - 1))
    };
    // The unchanged pages on both sides of a gap stay in, to show that it is one.
    let is_left_out =
        |page: usize| page > 0 && page + 1 < base.count() && follows(page) && follows(page + 1);
    let kept: Vec<usize> = (0..base.count())
        .filter(|&page| !is_left_out(page))
        .collect();
    if kept.len() * 4 > base.count() * 3 {
        return None;
    }

    let (mut short_view, mut gaps, mut copied_to) = (String::new(), Vec::new(), 0);
    for (above, below) in runs(&kept).zip(runs(&kept).skip(1)) {
        short_view.push_str(view.get(copied_to..places[above.end]?)?);
        copied_to = places[below.start]?;
        gaps.push((short_view.len(), above.end..below.start));
    }
    short_view.push_str(view.get(copied_to..)?);
    let (excerpt, outline) = (
        base.excerpt(kept.iter().copied()).ok()?,
        outline_of(&base.lens, &short_view).ok()?,
    );
    let old = &excerpt.fitted.base;
    let alignment = old
        .try_align(&outline)
        .ok()
        .filter(|_| old.aligns_locally(&outline))?;
    let woven = old.put(&outline, &alignment).ok()?;
    let cuts: Vec<_> = base.pages.cuts_in(&woven, outline.text()).collect();

    let short_text = excerpt.fitted.file_text(woven.source);
    let (mut text, mut copied_to) = (String::with_capacity(base.text.len() + short_text.len()), 0);
    for (place, pages) in gaps {
        let cut = &cuts[cuts.binary_search_by_key(&place, |cut| cut.view).ok()?];
        if base.pages.have_records() && !excerpt.is_seam(pages.end, cut, &outline, &alignment) {
            return None;
        }
        text.extend([
            short_text.get(copied_to..cut.source)?,
            &base.text[base.start(pages.start).source..base.start(pages.end).source],
        ]);
        copied_to = cut.source;
    }
    text.push_str(&short_text[copied_to..]);
    let placed = |Dropped { offset, text }| Dropped {
        offset: excerpt.offset_in(base, offset),
        text,
    };
    Some(Put {
        text,
        dropped: woven.dropped.into_iter().map(placed).collect(),
    })
}
