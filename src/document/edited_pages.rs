//! Finds the pages whose view differs in a view that was edited out of sight.

use std::ops::Range;

use memchr::memmem;

use super::extent::Extent;
use super::extents::Extents;
use super::paged::{Paged, gaps};
use crate::text::common_ends;

/// How many pages in a row are looked for in vain before a view counts as rearranged throughout.
const SEARCHES: usize = 64;
/// How far beyond its old place a page is looked for at first, in bytes. Each miss doubles it.
const FIRST_REACH: usize = 64 << 10;

/// The pages that an excerpt needs.
pub(super) struct EditedPages {
    pub pages: Vec<usize>,
    /// Each run of pages that is left out, and its bytes in the new view.
    pub gaps: Vec<(Range<usize>, Range<usize>)>,
}

impl EditedPages {
    pub fn find(base: &Paged, old_view: &str, view: &str) -> Self {
        let places = find_pages(base, old_view, view);
        let length = |page: usize| base.start(page + 1).view - base.start(page).view;
        let follows = |page: usize| {
            places[page].is_some()
                && places[page] == places[page - 1].map(|place| place + length(page - 1))
        };
        // The unchanged pages on both sides of a gap stay in, to show that it is one.
        let is_left_out =
            |page: usize| page > 0 && page + 1 < base.count() && follows(page) && follows(page + 1);
        let pages: Vec<usize> = (0..base.count())
            .filter(|&page| !is_left_out(page))
            .collect();
        let placed = |gap: Range<usize>| Some((gap.clone(), places[gap.start]?..places[gap.end]?));
        let gaps = gaps(&pages).filter_map(placed).collect();
        Self { pages, gaps }
    }

    /// The bytes of the excerpt and of its new view.
    pub fn size(&self, base: &Paged, view: &str) -> usize {
        let left_out = |(pages, bytes): &(Range<usize>, Range<usize>)| {
            base.start(pages.end).source - base.start(pages.start).source + bytes.len()
        };
        base.text.len() + view.len() - self.gaps.iter().map(left_out).sum::<usize>()
    }

    /// The new view of the excerpt, and the place of each gap in it.
    pub fn view_within(&self, view: &str) -> Option<(String, Vec<usize>)> {
        let (mut short_view, mut seams, mut copied_to) = (String::new(), Vec::new(), 0);
        for (_, bytes) in &self.gaps {
            short_view.push_str(view.get(copied_to..bytes.start)?);
            seams.push(short_view.len());
            copied_to = bytes.end;
        }
        short_view.push_str(view.get(copied_to..)?);
        Some((short_view, seams))
    }

    /// Where a record of the excerpt's view, whose gaps are at `seams`, is in the whole one.
    pub fn in_whole_view(&self, Extent { start, end }: Extent, seams: &[usize]) -> Extent {
        let gaps_above = seams.partition_point(|&seam| seam <= start as usize);
        let shift = (gaps_above.checked_sub(1)).map_or(0, |gap| self.gaps[gap].1.end - seams[gap]);
        Extent::of(start as usize + shift..end as usize + shift)
    }

    /// Each record that is in a gap, and its place in the new view.
    pub fn records_left_out(
        &self,
        base: &Paged,
        old: &Extents,
    ) -> impl Iterator<Item = (usize, Extent)> {
        self.gaps.iter().flat_map(move |(pages, bytes)| {
            let (start, end) = (base.start(pages.start), base.start(pages.end));
            (start.records..end.records)
                .map(move |record| (record, old.get(record).moved(start.view, bytes.start)))
        })
    }
}

/// Where the view of each page is in `new`, if it is there unchanged and in its old order.
fn find_pages(base: &Paged, old: &str, new: &str) -> Vec<Option<usize>> {
    let (old, new, count) = (old.as_bytes(), new.as_bytes(), base.count());
    let bytes_of = |page| base.start(page).view..base.start(page + 1).view;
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
            false if misses < SEARCHES && searched < 2 * new.len() => {
                let found = memmem::find(reach, wanted);
                searched += found.unwrap_or(reach.len());
                found
            }
            false => None,
        };
        places[page] = found.map(|distance| next + distance);
        (next, misses) = places[page].map_or((next, misses + 1), |place| (place + wanted.len(), 0));
        page += 1;
    }
    (page..count)
        .for_each(|page| places[page] = Some(bytes_of(page).start + new.len() - old.len()));
    places
}
