//! How places in the typed view and in the preview stand for one another.

use std::ops::Range;
use std::sync::Arc;

use super::{Document, Preview};
use crate::lens::{Blank, Outline, Role, Side, Span};
use crate::records::{Catalog, Detail, SpanMap, Window};

/// A record's bytes in the typed view and in the preview, as far as they are in one leaf.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Placed {
    pub view: Range<usize>,
    pub source: Range<usize>,
}

fn shifted(range: &Range<usize>, by: usize) -> Range<usize> {
    range.start + by..range.end + by
}

/// The numbers of the records around `offset`, innermost first. One that ends there counts if that
/// is `within_line`.
fn records_around(
    outline: &Outline,
    offset: usize,
    within_line: bool,
) -> impl Iterator<Item = usize> {
    let around = outline.lineage(outline.begun_by(offset + 1).checked_sub(1));
    around.filter(move |&record| offset < outline.range(record).end + usize::from(within_line))
}

/// A field's name as far as its first aside, as "an address" in "an address such as 192.0.2.1".
pub(super) fn short_name(name: &str) -> &str {
    let asides = [" (", ", ", ": ", " such as ", " from ", " without "];
    let end = asides.iter().filter_map(|aside| name.find(aside)).min();
    &name[..end.unwrap_or(name.len())]
}

impl Preview {
    /// The offset in the tree's view that one in the typed view stands for.
    pub(super) fn fitting_offset(&self, typed: usize) -> usize {
        let offset = match self.misfits[..self
            .misfits
            .partition_point(|[_, misfit]| misfit.start < typed)]
            .last()
        {
            None => typed,
            Some([good, misfit]) if typed < misfit.end => good.start,
            Some([good, misfit]) => typed - misfit.end + good.end,
        };
        offset.min(self.tree.view().len())
    }

    /// The least and the most that an offset of the tree's view can stand for in the typed one.
    fn typed_bounds(&self, offset: usize) -> Range<usize> {
        let offset = offset.min(self.tree.view().len());
        match self.misfits[..self
            .misfits
            .partition_point(|[good, _]| good.start <= offset)]
            .last()
        {
            None => offset..offset,
            Some([good, typed]) if offset == good.start && !good.is_empty() => {
                typed.start..typed.start
            }
            Some([good, typed]) if offset < good.end || offset == good.start => typed.clone(),
            Some([good, typed]) => offset - good.end + typed.end..offset - good.end + typed.end,
        }
    }

    /// The typed text that is certainly these bytes of the tree's view.
    pub(super) fn narrowed(&self, range: Range<usize>) -> Range<usize> {
        let (start, end) = (
            self.typed_bounds(range.start).end,
            self.typed_bounds(range.end).start,
        );
        if end > start && end - start <= range.len() {
            start..end
        } else {
            start.min(end)..start.min(end)
        }
    }

    /// The typed text that a record of the tree's view stands for. Lines that were typed between
    /// two records belong to neither.
    pub(super) fn typed_record(&self, range: Range<usize>) -> Range<usize> {
        let start = self.typed_bounds(range.start).end;
        start..self.typed_bounds(range.end).start.max(start)
    }

    fn leaf_at(&self, side: Side, offset: usize) -> Option<(Window, Arc<SpanMap>)> {
        let leaf = self.tree.window_over(side, offset..offset);
        self.span_map(&leaf).map(|map| (leaf, map))
    }

    fn spans(&self, side: Side, Range { mut start, end }: Range<usize>) -> Vec<Span> {
        let mut spans = Vec::new();
        while let Some((leaf, map)) = self.leaf_at(side, start) {
            let own = if side == Side::Source {
                &leaf.source
            } else {
                &leaf.view
            };
            let wanted = start.saturating_sub(own.start)..end.saturating_sub(own.start);
            let placed = |span: &Span| Span {
                view: self.narrowed(shifted(&span.view, leaf.view.start)),
                source: shifted(&span.source, leaf.source.start),
                ..span.clone()
            };
            match side {
                Side::Source => spans.extend(map.in_source(wanted).map(placed)),
                Side::View => spans.extend(map.in_view(wanted).map(placed)),
            }
            if own.end >= end || leaf.is_last() {
                break;
            }
            start = own.end;
        }
        spans
    }

    /// The spans that overlap some bytes of the preview, in order.
    pub fn spans_in_source(&self, range: Range<usize>) -> Vec<Span> {
        self.spans(Side::Source, range)
    }

    /// The spans that overlap some bytes of the view, in order.
    pub fn spans_in_view(&self, range: Range<usize>) -> Vec<Span> {
        let mut spans = self.spans(
            Side::View,
            self.fitting_offset(range.start)..self.fitting_offset(range.end),
        );
        spans.retain(|span| {
            !span.view.is_empty() && span.view.start < range.end && range.start < span.view.end
        });
        spans
    }

    /// The key or value that a cursor at `offset` is in or at the end of.
    pub fn field_at(&self, offset: usize) -> Option<Span> {
        self.spans_in_view(offset.saturating_sub(1)..offset + 1)
            .into_iter()
            .rfind(|span| span.role.is_copied())
    }

    /// The name of the field at `offset`, without the advice that it carries for error messages.
    pub fn field_name_at(&self, offset: usize) -> Option<String> {
        let name = self.field_at(offset)?.name?;
        Some(short_name(&name).to_owned()).filter(|name| !name.is_empty())
    }

    /// Whether some bytes of the preview reach into words that the view does not show.
    pub fn is_hidden(&self, range: Range<usize>) -> bool {
        self.spans_in_source(range.clone()).iter().any(|span| {
            let common = span.source.start.max(range.start)..span.source.end.min(range.end);
            span.role == Role::Hidden
                && common.start < common.end
                && self.text().slice(common).contains(char::is_alphanumeric)
        })
    }

    /// For each of some offsets of the view, which are in order, all the source of the innermost
    /// record there.
    pub(super) fn sources_at(&self, offsets: &[usize]) -> Vec<Range<usize>> {
        self.sources_around(offsets, 0)
    }

    /// For each of some offsets of the view, which are in order, all the source of the record that
    /// is so many `levels` out from the innermost there.
    pub(super) fn sources_around(&self, offsets: &[usize], levels: usize) -> Vec<Range<usize>> {
        let offsets: Vec<usize> = offsets.iter().map(|&at| self.fitting_offset(at)).collect();
        let Some((&first, &last)) = offsets.first().zip(offsets.last()) else {
            return Vec::new();
        };
        let records = |catalog: &Catalog| -> Vec<usize> {
            let record = |offset: &usize| {
                records_around(&catalog.outline, offset - catalog.window.view.start, false)
                    .nth(levels)
            };
            offsets.iter().filter_map(record).collect()
        };
        let are_whole = |catalog: &Catalog| {
            (records(catalog).iter()).all(|&record| !catalog.outline.is_partial(record))
        };
        let window = self.tree.window_over(Side::View, first..last + 1);
        let Ok(catalog) = self.tree.catalog_until(window, Detail::Source, are_whole) else {
            return Vec::new();
        };
        let source = |record| {
            let Range { start, end } = catalog.source_of(record);
            (self.text()).trim_newlines(start.min(self.text().len())..end.min(self.text().len()))
        };
        records(&catalog).into_iter().map(source).collect()
    }

    fn is_within_line(&self, offset: usize) -> bool {
        offset > 0 && self.tree.view().byte(offset - 1) != Some(b'\n')
    }

    /// The innermost record around `offset` of the view.
    pub fn record_at(&self, offset: usize) -> Option<Placed> {
        let offset = self.fitting_offset(offset);
        let (leaf, map) = self.leaf_at(Side::View, offset)?;
        let record = records_around(
            &map.outline,
            offset - leaf.view.start,
            self.is_within_line(offset),
        )
        .next()?;
        Some(Placed {
            view: self.typed_record(shifted(&map.outline.range(record), leaf.view.start)),
            source: shifted(&map.sources[record], leaf.source.start),
        })
    }

    /// All the typed text of the record that `pick` takes from those around `offset`. They come
    /// innermost first, and may be cut short outside `in_sight`.
    pub(super) fn whole_record_at(
        &self,
        offset: usize,
        in_sight: Range<usize>,
        pick: impl Fn(&[Range<usize>]) -> Option<usize>,
    ) -> Option<Range<usize>> {
        let offset = self.fitting_offset(offset);
        let picked = |catalog: &Catalog| {
            let around = records_around(
                &catalog.outline,
                offset - catalog.window.view.start,
                self.is_within_line(offset),
            );
            let (records, mut views): (Vec<_>, Vec<_>) = around
                .map(|record| (record, self.typed_record(catalog.view_of(record))))
                .unzip();
            pick(&views).map(|picked| (records[picked], views.swap_remove(picked)))
        };
        let (start, end) = (
            self.fitting_offset(in_sight.start).min(offset),
            self.fitting_offset(in_sight.end).max(offset),
        );
        // A record that is cut short inside a misfit would seem to end before all of it.
        let misfit = self.misfits.iter().rfind(|[good, _]| good.start <= end);
        let bytes = start.saturating_sub(1)..misfit.map_or(end, |[good, _]| good.end.max(end)) + 1;
        let is_whole = |catalog: &Catalog| {
            picked(catalog).is_none_or(|(record, _)| !catalog.outline.is_partial(record))
        };
        let catalog = self
            .tree
            .catalog_until(
                self.tree.window_over(Side::View, bytes),
                Detail::View,
                is_whole,
            )
            .ok()?;
        Some(picked(&catalog)?.1)
    }

    /// The place in the preview that stands for `offset` of the view; it may be inside a character.
    pub fn source_offset(&self, offset: usize) -> usize {
        let fitting = self.fitting_offset(offset);
        let place = match (
            self.field_at(offset),
            self.record_at(offset),
            self.leaf_at(Side::View, fitting),
        ) {
            (Some(field), ..) => {
                field.source.start
                    + offset
                        .saturating_sub(field.view.start)
                        .min(field.source.len())
            }
            (None, Some(record), _) => record.source.start,
            (None, None, Some((leaf, map))) => {
                leaf.source.start + map.source_before(fitting - leaf.view.start)
            }
            (None, None, None) => 0,
        };
        place.min(self.text().len())
    }

    /// The place in the view that stands for `offset` of the preview; it may be inside a character,
    /// or past the end.
    pub fn view_offset(&self, offset: usize) -> usize {
        let (Some(span), Some((leaf, map))) = (
            self.spans_in_source(offset..offset + 1).pop(),
            self.leaf_at(Side::Source, offset),
        ) else {
            return usize::MAX;
        };
        if span.role.is_copied() {
            return span.view.start + (offset - span.source.start).min(span.view.len());
        }
        // Hidden text after a record's last line would otherwise lead to the next record.
        let owner = map
            .sources
            .iter()
            .rposition(|source| source.contains(&(offset - leaf.source.start)));
        let owner = owner
            .map(|record| self.typed_record(shifted(&map.outline.range(record), leaf.view.start)));
        owner
            .filter(|record| record.end <= span.view.start)
            .map_or(span.view.start, |record| record.start)
    }

    /// A blank record shaped like the one that begins the line at `offset`, or else like the last.
    pub(super) fn blank_record(&self, offset: usize) -> Option<Blank> {
        let (offset, view) = (self.fitting_offset(offset), self.tree.view());
        let model_in = |catalog: &Catalog| {
            let begins_line = |&record: &usize| !self.is_within_line(catalog.view_of(record).start);
            let mut around = records_around(
                &catalog.outline,
                offset - catalog.window.view.start,
                self.is_within_line(offset),
            );
            around
                .find(begins_line)
                .or_else(|| catalog.outline.children(None).last())
        };
        let is_whole = |catalog: &Catalog| {
            model_in(catalog).is_none_or(|model| !catalog.outline.is_partial(model))
        };
        let catalog = self
            .tree
            .catalog_until(
                self.tree.window_over(Side::View, offset..offset),
                Detail::View,
                is_whole,
            )
            .ok()?;
        self.tree.format().blank_record(
            catalog
                .window
                .stretch(&view.slice(catalog.window.view.clone())),
            model_in(&catalog),
        )
    }

    /// The copies of the linked text that `range` of the view is in, that one included.
    pub(super) fn copies_around(&self, range: &Range<usize>) -> Vec<Range<usize>> {
        if self.has_paths_at(range.start) {
            return self.copies_of_name(range).unwrap_or_default();
        }
        let offset = self.fitting_offset(range.start);
        let copies = [offset, offset.saturating_sub(1)]
            .into_iter()
            .find_map(|offset| {
                let (leaf, map) = self.leaf_at(Side::View, offset)?;
                let placed = |copies: &Vec<_>| {
                    copies
                        .iter()
                        .map(|copy| self.narrowed(shifted(copy, leaf.view.start)))
                        .collect::<Vec<_>>()
                };
                let holds =
                    |copy: &Range<usize>| copy.start <= range.start && range.end <= copy.end;
                map.copies
                    .iter()
                    .map(placed)
                    .rfind(|copies| copies.iter().any(holds))
            });
        copies.unwrap_or_default()
    }
}

impl Document {
    /// The start of the first line of the view that shows some of these bytes of the preview.
    pub fn start_in_view(&self, bytes: Range<usize>) -> Option<usize> {
        let spans = self.preview.spans_in_source(bytes.clone());
        let shown = spans
            .iter()
            .filter(|span| !span.view.is_empty() && !span.source.is_empty());
        let first = shown
            .map(|span| self.preview.view_offset(span.source.start.max(bytes.start)))
            .min()?;
        Some(
            self.view_text()
                .line_around(first.min(self.view_text().len()))
                .start,
        )
    }
}
