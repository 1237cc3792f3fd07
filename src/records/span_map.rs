//! Where each piece of one leaf's source is in its view.

use std::ops::Range;

use super::tree::certain;
use super::{Detail, Tree, Window};
use crate::lens::{Copies, LensError, OldText, Outline, Partner, Side, Span};
use crate::text::wide;

/// Its offsets count from the start of its window, so it holds wherever that comes to stand.
#[derive(Debug)]
pub(crate) struct SpanMap {
    pub outline: Outline,
    /// The source of each record.
    pub sources: Vec<Range<usize>>,
    /// The places of each linked text that the view shows more than once.
    pub copies: Vec<Copies>,
    /// In source order. Together they cover both texts.
    spans: Vec<Span>,
    /// The numbers of the spans that show in the view, in its order.
    shown: Vec<u32>,
}

impl Tree {
    pub fn span_map(&self, window: &Window) -> Result<SpanMap, LensError> {
        let (catalog, view) = (
            self.catalog(window, Detail::Source)?,
            self.text_of(Side::View, window),
        );
        let partners: Vec<Partner> = (0..catalog.outline.len())
            .map(|record| Some(record).into())
            .collect();
        let source = self.text_of(Side::Source, window);
        let old = OldText::alone([&source, &view], &partners);
        let mut spans = Vec::new();
        certain(
            self.format
                .put(window.stretch(&view), &old, Some(&mut spans)),
        )?;
        spans.retain(|span| !(span.source.is_empty() && span.view.is_empty()));
        let mut shown: Vec<u32> = (0..spans.len() as u32)
            .filter(|&span| !spans[span as usize].view.is_empty())
            .collect();
        shown.sort_by_cached_key(|&span| spans[span as usize].view.start);
        Ok(SpanMap {
            sources: catalog
                .places
                .iter()
                .map(|place| wide(&place.text))
                .collect(),
            outline: catalog.outline,
            copies: catalog.copies,
            spans,
            shown,
        })
    }
}

impl SpanMap {
    /// The spans that overlap some bytes of the source, in order.
    pub fn in_source(&self, range: Range<usize>) -> impl Iterator<Item = &Span> {
        let first = self
            .spans
            .partition_point(|span| span.source.end <= range.start);
        self.spans[first..]
            .iter()
            .take_while(move |span| span.source.start < range.end)
    }

    /// The spans that overlap some bytes of the view, in order.
    pub fn in_view(&self, range: Range<usize>) -> impl Iterator<Item = &Span> {
        let span = |&number: &u32| &self.spans[number as usize];
        let first = self
            .shown
            .partition_point(|number| span(number).view.end <= range.start);
        self.shown[first..]
            .iter()
            .map(span)
            .take_while(move |span| span.view.start < range.end)
    }

    /// The end in the source of the last span that shows before `offset` of the view.
    pub fn source_before(&self, offset: usize) -> usize {
        let span = |&number: &u32| &self.spans[number as usize];
        self.shown[..self
            .shown
            .partition_point(|number| span(number).view.start < offset)]
            .last()
            .map_or(0, |last| span(last).source.end)
    }
}
