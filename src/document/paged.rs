//! A base that is opened a few pages at a time.
//!
//! A long file is mostly one list of records. Leaving whole rounds out of a list gives a shorter
//! file that fits the same lens, and whose view is the old view less those rounds. So a `put` into
//! such an [`Excerpt`] does for its pages what a `put` into the whole file would do, as long as the
//! records at both edges of each gap stay neighbours, or are both deleted.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::extent::Extent;
use super::fitted::{Ending, Fitted, read_view};
use crate::lens::{
    Alignment, Boundary, Customs, Lens, LensError, Numbers, Outline, Pages, STYLE_REACH, Surveyed,
};
use crate::text::Lined;

/// How long a page is at least, in bytes.
const PAGE: usize = if cfg!(test) { 20 } else { 4 << 10 };
/// A text up to this long is one page.
const SHORT: usize = if cfg!(test) { 1 } else { 64 << 10 };

#[derive(Debug)]
pub(crate) struct Paged {
    pub(super) lens: Lens,
    pub(super) text: Arc<Lined>,
    pub(super) pages: Pages,
    /// A text of one page, once it has been opened.
    whole: OnceLock<Arc<Fitted>>,
    numbers: Numbers,
    habits: OnceLock<(Arc<Customs>, Ending)>,
}

/// Some pages of a base, the first and the last among them, opened as a text of their own.
pub(super) struct Excerpt {
    pub fitted: Arc<Fitted>,
    /// Each page, and where it begins here.
    pub pages: Vec<(usize, Boundary)>,
}

/// What has become of the two records that a page began between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Joint {
    Kept,
    Deleted,
}

impl Paged {
    /// The base, its view, and if they are wanted, the places of its records in that view. If the
    /// view is the `likely` one, it is not held twice.
    pub(super) fn survey(
        lens: &Lens,
        text: Arc<Lined>,
        finds_records: bool,
        likely: Option<&Arc<Lined>>,
    ) -> Result<(Self, Arc<Lined>, Vec<Extent>), LensError> {
        let whole = OnceLock::new();
        let surveyor = (text.len() > SHORT).then(|| lens.surveyor(PAGE, finds_records));
        let (
            view,
            Surveyed {
                records,
                pages,
                numbers,
            },
        ) = match surveyor.flatten() {
            Some(mut stream) => {
                let view = read_view(&mut stream, &text, likely)?;
                let surveyed = stream.into_survey(&text, &view);
                (view, surveyed)
            }
            None => {
                let fitted = Fitted::open(lens, &text)?;
                let base = &whole.get_or_init(|| Arc::new(fitted)).base;
                (
                    Lined::shared(base.view().to_owned()),
                    base.as_one_page(text.len()),
                )
            }
        };
        let extents = records
            .into_iter()
            .map(|record| Extent::of_record(&view, record.start as usize..record.end as usize))
            .collect();
        let base = Self {
            lens: lens.clone(),
            text,
            pages,
            whole,
            numbers,
            habits: OnceLock::new(),
        };
        Ok((base, view, extents))
    }

    /// Whether opening it whole takes no time to speak of.
    pub(super) fn is_short(&self) -> bool {
        self.text.len() <= SHORT
    }

    pub(super) fn count(&self) -> usize {
        self.pages.starts.len() - 1
    }

    /// Where a page begins; past the last, where the text ends.
    pub(super) fn start(&self, page: usize) -> Boundary {
        self.pages.starts[page]
    }

    pub(super) fn page_in_view(&self, offset: usize) -> usize {
        self.pages.starts[..self.count()].partition_point(|start| start.view <= offset) - 1
    }

    pub(super) fn page_of_record(&self, record: usize) -> usize {
        self.pages.starts[..self.count()].partition_point(|start| start.records <= record) - 1
    }

    /// The whole text opened at once, which takes many times its size.
    pub(super) fn whole(&self) -> Result<Arc<Fitted>, LensError> {
        Ok(self.excerpt(0..self.count())?.fitted)
    }

    /// `pages` must be in order.
    pub(super) fn excerpt(&self, pages: impl Iterator<Item = usize>) -> Result<Excerpt, LensError> {
        if self.count() == 1 {
            let whole = match self.whole.get() {
                Some(whole) => Arc::clone(whole),
                None => Arc::new(Fitted::open(&self.lens, &self.text)?),
            };
            return Ok(Excerpt {
                fitted: Arc::clone(self.whole.get_or_init(|| whole)),
                pages: vec![(0, Boundary::default())],
            });
        }
        let (text, pages) = self.gather(pages);
        let fitted = Arc::new(Fitted::excerpt(&self.lens, &text, &self.habits()?.0)?);
        Ok(Excerpt { fitted, pages })
    }

    /// What new records go by, and how the text has to end to fit.
    pub(super) fn habits(&self) -> Result<&(Arc<Customs>, Ending), LensError> {
        if let Some(known) = self.habits.get() {
            return Ok(known);
        }
        let voters = (0..self.count())
            .filter(|&page| self.start(page).source <= STYLE_REACH || page + 1 == self.count());
        let Fitted { base, ending } = Fitted::open(&self.lens, &self.gather(voters).0)?;
        let customs = base.into_customs_of(&self.text, self.numbers.clone());
        Ok(self.habits.get_or_init(|| (Arc::new(customs), ending)))
    }

    /// The text of some pages, and where each begins in it.
    fn gather(&self, pages: impl Iterator<Item = usize>) -> (String, Vec<(usize, Boundary)>) {
        let (mut text, mut next, mut starts) = (String::new(), Boundary::default(), Vec::new());
        for page in pages {
            let (start, end) = (self.start(page), self.start(page + 1));
            starts.push((page, next));
            text.push_str(&self.text[start.source..end.source]);
            next = Boundary {
                source: text.len(),
                view: next.view + end.view - start.view,
                records: next.records + end.records - start.records,
                rounds: next.rounds + end.rounds - start.rounds,
            };
        }
        (text, starts)
    }

    /// Whether all that the view shows of a record is its key, or it has none.
    pub(super) fn is_one_field(&self, record: usize) -> bool {
        let page = self.page_of_record(record);
        let mut pages = vec![0, page, self.count() - 1];
        pages.dedup();
        self.excerpt(pages.into_iter()).is_ok_and(|excerpt| {
            let item = excerpt
                .fitted
                .base
                .outline()
                .item(excerpt.start_of(page).records + record - self.start(page).records);
            item.key.is_empty() || item.key.trim() == item.text.trim()
        })
    }
}

impl Excerpt {
    /// Where one of its pages begins.
    pub fn start_of(&self, page: usize) -> Boundary {
        self.pages[self.pages.partition_point(|known| known.0 < page)].1
    }

    /// The numbers in the base of all its records, in order.
    pub fn records<'e>(&'e self, base: &'e Paged) -> impl Iterator<Item = usize> + 'e {
        self.pages
            .iter()
            .flat_map(|&(page, _)| base.start(page).records..base.start(page + 1).records)
    }

    /// The offset in the base of an offset of its source.
    pub fn offset_in(&self, base: &Paged, offset: usize) -> usize {
        let (page, start) =
            self.pages[self.pages.partition_point(|known| known.1.source <= offset) - 1];
        base.start(page).source + offset - start.source
    }

    /// The same for an offset of its view.
    pub fn view_offset_in(&self, base: &Paged, offset: usize) -> usize {
        let (page, start) =
            self.pages[self.pages.partition_point(|known| known.1.view <= offset) - 1];
        base.start(page).view + offset - start.view
    }

    /// Whether `cut`, a place between two rounds of the new source, still parts the two records
    /// that `page` began between, and has as many rounds before it if that matters.
    pub fn is_seam(
        &self,
        pages: &Pages,
        page: usize,
        cut: &Boundary,
        view: &Outline,
        alignment: &Alignment,
    ) -> bool {
        if pages.are_positional() && cut.rounds != self.start_of(page).rounds {
            return false;
        }
        !pages.have_records()
            || self.keeps_record_above(page, cut, view, alignment)
                && self.keeps_record_below(page, cut, alignment)
    }

    /// The outermost record that ends where `page` begins.
    pub fn record_above(&self, page: usize) -> Option<usize> {
        outermost_before(self.fitted.base.outline(), self.start_of(page).records)
    }

    /// Whether that record is the one above `cut`.
    pub fn keeps_record_above(
        &self,
        page: usize,
        cut: &Boundary,
        view: &Outline,
        alignment: &Alignment,
    ) -> bool {
        outermost_before(view, cut.records).map(|record| alignment.partner(record))
            == self.record_above(page).map(Some)
    }

    pub fn keeps_record_below(&self, page: usize, cut: &Boundary, alignment: &Alignment) -> bool {
        alignment.partner(cut.records) == Some(self.start_of(page).records)
    }
}

fn outermost_before(view: &Outline, record: usize) -> Option<usize> {
    std::iter::successors(record.checked_sub(1), |&inner| view.parent(inner)).last()
}

/// The stretches of consecutive numbers in a list that is in order.
pub(super) fn runs(numbers: &[usize]) -> impl Iterator<Item = Range<usize>> {
    numbers
        .chunk_by(|a, b| a + 1 == *b)
        .map(|run| run[0]..run[0] + run.len())
}

/// What lies between those stretches.
pub(super) fn gaps(numbers: &[usize]) -> impl Iterator<Item = Range<usize>> {
    let between = numbers.windows(2).map(|pair| pair[0] + 1..pair[1]);
    between.filter(|gap| !gap.is_empty())
}
