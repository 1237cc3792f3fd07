//! How places in the view and in the preview stand for one another.

use std::ops::Range;

use super::Preview;
use super::weave::Detail;
use crate::document::draft::Draft;
use crate::document::weaving::Placed;
use crate::lens::{Blank, Span};

/// A preview with the view that it was last refreshed from.
#[derive(Clone, Copy)]
pub(crate) struct Places<'d> {
    pub(in crate::document) preview: &'d Preview,
    pub(in crate::document) draft: &'d Draft,
}

/// One region's span map, with the way from its offsets to the document's and back.
struct Local {
    detail: Detail,
    view: Range<usize>,
    source: Range<usize>,
}

impl Local {
    fn view_in(&self, offset: usize) -> usize {
        offset.clamp(self.view.start, self.view.end) - self.view.start + self.detail.view
    }

    fn source_in(&self, offset: usize) -> usize {
        offset.clamp(self.source.start, self.source.end) - self.source.start + self.detail.offset
    }

    fn view_out(&self, range: &Range<usize>) -> Range<usize> {
        let out = |offset: usize| {
            (offset.saturating_add(self.view.start)).saturating_sub(self.detail.view)
        };
        out(range.start)..out(range.end)
    }

    fn source_out(&self, range: &Range<usize>) -> Range<usize> {
        let out = |offset: usize| (offset + self.source.start).saturating_sub(self.detail.offset);
        out(range.start)..out(range.end)
    }

    fn span_out(&self, span: &Span) -> Span {
        Span {
            view: self.view_out(&span.view),
            source: self.source_out(&span.source),
            ..span.clone()
        }
    }
}

impl Places<'_> {
    fn local(&self, region: usize) -> Option<Local> {
        let own = &self.preview.regions[region];
        let (view, source) = (self.preview.view_of(region, self.draft), own.bytes());
        Some(Local {
            detail: self.preview.detail(region, self.draft)?,
            view,
            source,
        })
    }

    fn at_view(&self, offset: usize) -> Option<Local> {
        self.local(self.preview.region_around(offset, self.draft))
    }

    /// The spans that overlap some bytes of one line of the preview, in order.
    pub fn spans_in_source(&self, range: Range<usize>) -> Vec<Span> {
        self.local(self.preview.region_at(range.start))
            .map_or_else(Vec::new, |local| {
                let spans = local
                    .detail
                    .weaving
                    .spans_in_source(local.source_in(range.start)..local.source_in(range.end));
                spans.map(|span| local.span_out(span)).collect()
            })
    }

    /// The spans that overlap some bytes of one line of the view, in order.
    pub fn spans_in_view(&self, range: Range<usize>) -> Vec<Span> {
        self.at_view(range.start).map_or_else(Vec::new, |local| {
            let spans = local
                .detail
                .weaving
                .spans_in_view(local.view_in(range.start)..local.view_in(range.end));
            spans.map(|span| local.span_out(span)).collect()
        })
    }

    /// The key or value that a cursor at `offset` is in or at the end of.
    pub fn field_at(&self, offset: usize) -> Option<Span> {
        let local = self.at_view(offset)?;
        local
            .detail
            .weaving
            .field_at(local.view_in(offset))
            .map(|span| local.span_out(span))
    }

    /// The records around `offset` of the view, innermost first.
    pub fn records_at(&self, offset: usize) -> Vec<Placed> {
        self.at_view(offset).map_or_else(Vec::new, |local| {
            let weaving = &local.detail.weaving;
            let records = weaving
                .records_at(local.view_in(offset))
                .map(|record| &weaving.records[record]);
            records
                .map(|record| Placed {
                    view: local.view_out(&record.view),
                    source: local.source_out(&record.source),
                })
                .collect()
        })
    }

    /// The place in the preview that stands for `offset` of the view; it may be inside a character.
    pub fn source_offset(&self, offset: usize) -> usize {
        self.at_view(offset).map_or(0, |local| {
            let place = local.detail.weaving.source_offset(local.view_in(offset));
            local
                .source_out(&(place..place))
                .start
                .clamp(local.source.start, local.source.end)
        })
    }

    /// The place in the view that stands for `offset` of the preview; it may be inside a character,
    /// or past the end.
    pub fn view_offset(&self, offset: usize) -> usize {
        self.local(self.preview.region_at(offset))
            .map_or(0, |local| {
                let place = local.detail.weaving.view_offset(local.source_in(offset));
                local.view_out(&(place..place)).start
            })
    }

    /// A blank record shaped like the one that begins the line at `offset`, or else like the last.
    pub(in crate::document) fn blank_record(&self, offset: usize) -> Option<Blank> {
        let local = self.at_view(offset)?;
        let weaving = &local.detail.weaving;
        let begins_line = |&record: &usize| {
            let start = local.view_out(&weaving.records[record].view).start;
            self.draft.text.line_around(start).start == start
        };
        let model = weaving
            .records_at(local.view_in(offset))
            .find(begins_line)
            .or_else(|| weaving.outline.children(None).last());
        self.preview.base.lens.blank_record(&weaving.outline, model)
    }

    /// The copies of the linked text that `range` of the view is in, that one included.
    pub(in crate::document) fn copies_around(&self, range: &Range<usize>) -> Vec<Range<usize>> {
        let copies = self.at_view(range.start).and_then(|local| {
            let holds = |copy: &Range<usize>| copy.start <= range.start && range.end <= copy.end;
            let mut groups = local.detail.weaving.copies.iter().map(|copies| {
                copies
                    .iter()
                    .map(|copy| local.view_out(copy))
                    .collect::<Vec<_>>()
            });
            groups.rfind(|copies| copies.iter().any(holds))
        });
        copies.unwrap_or_default()
    }
}
