//! One `put` of a view as it was typed, and how the result relates to that view.

use std::ops::Range;
use std::sync::Arc;

use super::draft::Draft;
use super::fitted::{Fitted, outline_of};
use super::repair::{Problem, repair};
use crate::lens::{
    Alignment, Boundary, Copies, Dropped, Lens, LensError, Outline, Pages, Record, Span, SpanMap,
    Vacancy,
};
use crate::text::{Lined, line_changes};

/// Whether a span map is wanted, which takes several times the size of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mapping {
    Spans,
    None,
}

/// A record's bytes in the view and in the preview.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Placed {
    pub view: Range<usize>,
    pub source: Range<usize>,
}

/// All view offsets here are into the view as typed, also where it had to be repaired.
#[derive(Debug)]
pub(super) struct Weaving {
    pub text: Arc<Lined>,
    pub problems: Vec<Problem>,
    /// Whether the search for them was given up, so that the text is that of the last good view.
    pub has_more_problems: bool,
    pub dropped: Vec<Dropped>,
    /// The view that it was made from, if that is not the typed one.
    pub repaired: Option<Draft>,
    pub outline: Outline,
    pub alignment: Alignment,
    /// One for each record of `outline`. Without a span map their sources are empty.
    pub records: Vec<Placed>,
    /// The places between rounds that pages could begin at, each with its offset as typed.
    pub cuts: Vec<(usize, Boundary)>,
    /// The same among deleted rounds. The offset is past the end if that lacks a newline.
    pub vacancies: Vec<(usize, Vacancy)>,
    pub copies: Vec<Copies>,
    /// Offsets in `text` near each serial number or unique token that was made.
    pub numbered: Vec<usize>,
    spans: Vec<Span>,
    /// The numbers of the spans that show in the view, in its order.
    shown_spans: Vec<u32>,
}

impl Weaving {
    /// `last_good` gives the latest view that fitted.
    pub fn new(
        lens: &Lens,
        pages: &Pages,
        fitted: &Fitted,
        typed: &Draft,
        last_good: impl FnOnce() -> Draft,
        mapping: Mapping,
    ) -> Result<Self, LensError> {
        let mut has_more_problems = false;
        let (problems, repaired, outline) = match outline_of(lens, typed.text.as_str()) {
            Ok(outline) => (Vec::new(), None, outline),
            Err(error) if error.is_past_limit() => return Err(error),
            Err(error) => {
                let last_good = last_good();
                match repair(lens, typed, &last_good, error) {
                    (problems, Some((repaired, outline))) => (problems, Some(repaired), outline),
                    (problems, None) => {
                        has_more_problems = true;
                        let outline = outline_of(lens, last_good.text.as_str())?;
                        (problems, Some(last_good), outline)
                    }
                }
            }
        };
        let good = repaired.as_ref().unwrap_or(typed);
        let alignment = good.alignment(fitted.base.outline(), &outline);
        let (mut woven, map) = match mapping {
            Mapping::Spans => fitted.base.put_mapped(&outline, &alignment)?,
            Mapping::None => (fitted.base.put(&outline, &alignment)?, SpanMap::default()),
        };

        let repairs = Repairs::between(good, typed);
        let sources = map.records.into_iter().chain(std::iter::repeat(0..0));
        let placed = |(record, source): (&Record, _)| Placed {
            view: repairs.widened(record.range()),
            source,
        };
        let records = outline.records().iter().zip(sources).map(placed).collect();
        let as_typed = |cut: Boundary| {
            Some(repairs.bounds(cut.view))
                .filter(|(least, most)| least == most)
                .map(|(typed, _)| (typed, cut))
        };
        let cuts = pages
            .cuts_in(&woven, good.text.as_str())
            .filter_map(as_typed)
            .collect();
        let text = Lined::shared(fitted.file_text(std::mem::take(&mut woven.source)));
        let vacancies = pages
            .vacancies_in(&woven, [&text, good.text.as_str()])
            .filter(|vacancy| vacancy.at.source + fitted.ending.reach() <= text.len())
            .filter_map(|vacancy| match vacancy.at.view > good.text.len() {
                true => Some((typed.text.len() + 1, vacancy)),
                false => Some((repairs.after_additions(vacancy.at.view)?, vacancy)),
            })
            .collect();
        let copies = map
            .copies
            .iter()
            .map(|copies| {
                copies
                    .iter()
                    .map(|copy| repairs.narrowed(copy.clone()))
                    .collect()
            })
            .collect();
        let mut spans = map.spans;
        spans
            .iter_mut()
            .for_each(|span| span.view = repairs.narrowed(span.view.clone()));
        let mut shown_spans: Vec<u32> = (0..spans.len() as u32)
            .filter(|&span| !spans[span as usize].view.is_empty())
            .collect();
        shown_spans.sort_by_key(|&span| spans[span as usize].view.start);

        Ok(Self {
            text,
            problems,
            has_more_problems,
            dropped: woven.dropped,
            numbered: woven.numbered,
            repaired,
            outline,
            alignment,
            records,
            cuts,
            vacancies,
            copies,
            spans,
            shown_spans,
        })
    }

    /// The spans that overlap some bytes of the preview, in order.
    pub fn spans_in_source(&self, range: Range<usize>) -> impl Iterator<Item = &Span> {
        let first = self
            .spans
            .partition_point(|span| span.source.end <= range.start);
        self.spans[first..]
            .iter()
            .take_while(move |span| span.source.start < range.end)
    }

    /// The spans that overlap some bytes of the view, in order.
    pub fn spans_in_view(&self, range: Range<usize>) -> impl Iterator<Item = &Span> {
        let span = |&number: &u32| &self.spans[number as usize];
        let first = self
            .shown_spans
            .partition_point(|number| span(number).view.end <= range.start);
        self.shown_spans[first..]
            .iter()
            .map(span)
            .take_while(move |span| span.view.start < range.end)
    }

    /// The key or value that a cursor at `offset` is in or at the end of.
    pub fn field_at(&self, offset: usize) -> Option<&Span> {
        self.spans_in_view(offset.saturating_sub(1)..offset + 1)
            .filter(|span| span.role.is_copied())
            .last()
    }

    /// The numbers of the records around `offset` of the view, innermost first.
    pub fn records_at(&self, offset: usize) -> impl Iterator<Item = usize> {
        let begun = self
            .records
            .partition_point(|record| record.view.start <= offset);
        let innermost_begun = begun.checked_sub(1);
        std::iter::successors(innermost_begun, |&record| self.outline.parent(record)).filter(
            move |&record| {
                let view = &self.records[record].view;
                offset < view.end
                    || (offset == view.end && !self.outline.item(record).text.ends_with('\n'))
            },
        )
    }

    /// The innermost record around `offset` of the view.
    fn record_at(&self, offset: usize) -> Option<&Placed> {
        self.records_at(offset)
            .next()
            .map(|record| &self.records[record])
    }

    /// The place in the preview that stands for `offset` of the view.
    pub fn source_offset(&self, offset: usize) -> usize {
        match (self.field_at(offset), self.record_at(offset)) {
            (Some(field), _) => {
                field.source.start
                    + offset
                        .saturating_sub(field.view.start)
                        .min(field.source.len())
            }
            (None, Some(record)) => record.source.start,
            (None, None) => {
                let before = self
                    .shown_spans
                    .partition_point(|&span| self.spans[span as usize].view.start < offset);
                before.checked_sub(1).map_or(0, |last| {
                    self.spans[self.shown_spans[last] as usize].source.end
                })
            }
        }
    }

    /// The place in the view that stands for `offset` of the preview; it may be inside a character.
    pub fn view_offset(&self, offset: usize) -> usize {
        let Some(span) = self.spans_in_source(offset..offset + 1).next() else {
            return usize::MAX;
        };
        if span.role.is_copied() {
            return span.view.start + (offset - span.source.start).min(span.view.len());
        }
        // Hidden text after a record's last line would otherwise lead to the next record.
        let owner = self
            .records
            .iter()
            .rfind(|record| record.source.contains(&offset));
        owner
            .filter(|record| record.view.end <= span.view.start)
            .map_or(span.view.start, |record| record.view.start)
    }
}

/// The stretches in which a repaired view and the typed one differ, and the typed one's length.
struct Repairs(Vec<(Range<usize>, Range<usize>)>, usize);

impl Repairs {
    fn between(good: &Draft, typed: &Draft) -> Self {
        let hunks = line_changes(good.text.whole().as_bytes(), typed.text.whole().as_bytes());
        Self(
            hunks
                .iter()
                .map(|hunk| {
                    (
                        good.text.bytes_of(&hunk.old),
                        typed.text.bytes_of(&hunk.new),
                    )
                })
                .collect(),
            typed.text.len(),
        )
    }

    /// The least and the most that an offset of the repaired view can stand for.
    fn bounds(&self, offset: usize) -> (usize, usize) {
        let (least, most) = match self.0[..self.0.partition_point(|(good, _)| good.start <= offset)]
            .last()
        {
            None => (offset, offset),
            Some((good, typed)) if offset == good.start && good.is_empty() => {
                (typed.start, typed.end)
            }
            Some((good, typed)) if offset == good.start => (typed.start, typed.start),
            Some((good, typed)) if offset < good.end => (typed.start, typed.end),
            Some((good, typed)) => (offset - good.end + typed.end, offset - good.end + typed.end),
        };
        (least.min(self.1), most.min(self.1))
    }

    /// Whether lines were typed at this offset of the repaired view, which has none in their place.
    fn has_additions_at(&self, offset: usize) -> bool {
        self.0
            .binary_search_by_key(&(offset, offset), |(good, _)| (good.start, good.end))
            .is_ok()
    }

    /// What an offset of the repaired view stands for, unless it is inside a repair.
    fn after_additions(&self, offset: usize) -> Option<usize> {
        let (least, most) = self.bounds(offset);
        let is_inside = |(good, _): &(Range<usize>, _)| good.start < offset && offset < good.end;
        let above = self.0[..self.0.partition_point(|(good, _)| good.start < offset)].last();
        (!above.is_some_and(is_inside) && (least == most || self.has_additions_at(offset)))
            .then_some(most)
    }

    /// The typed text that is certainly this text of the repaired view.
    fn narrowed(&self, range: Range<usize>) -> Range<usize> {
        let (start, end) = (self.bounds(range.start).1, self.bounds(range.end).0);
        if end > start && end - start <= range.len() {
            start..end
        } else {
            start.min(end)..start.min(end)
        }
    }

    /// The typed text that this record of the repaired view stands for. Lines that were typed
    /// between two records belong to neither.
    fn widened(&self, range: Range<usize>) -> Range<usize> {
        let is_between = |offset| self.has_additions_at(offset);
        let ((first, after_first), (before_last, last)) =
            (self.bounds(range.start), self.bounds(range.end));
        let start = if is_between(range.start) {
            after_first
        } else {
            first
        };
        start..(if is_between(range.end) {
            before_last
        } else {
            last
        })
        .max(start)
    }
}
