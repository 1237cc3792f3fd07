//! What a view hides of a stretch, and where each piece of the stretch is in the view.

use std::ops::Range;

use super::document::Document;
use super::reader::{Form, Style};
use super::scan::line_end;
use crate::lens::{Role, Span};

/// The bytes of all keys, tags and values, in order.
fn data<'t>(document: &'t Document<'t>) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    for node in document.nodes() {
        let is_statement = matches!(
            node.parent().and_then(|parent| parent.form()),
            Some(Form::Section | Form::InKey)
        );
        let start = if is_statement {
            node.head.start
        } else {
            node.head.key.start
        };
        ranges.extend([start..node.head.key.end.max(start), node.head.tag.clone()]);
        let (value, raw) = (node.value(), node.text(node.value()));
        match (node.scalar().map(|scalar| scalar.style), node.form()) {
            // The header of a block scalar and the text of an element can have comments in them.
            (Some(Style::Block), _) => {
                let indicators = raw.find(char::is_whitespace).unwrap_or(raw.len());
                ranges.extend([
                    value.start..value.start + indicators,
                    value.start + line_end(raw, 0)..value.end,
                ]);
            }
            (Some(Style::Plain), _)
                if raw.contains("-->")
                    && raw.contains("<!--")
                    && !raw.contains("<![")
                    && node.head.key.is_empty() =>
            {
                let mut at = 0;
                while let Some((start, length)) = raw[at..].find('<').and_then(|start| {
                    Some((at + start, document.reader.comment(&raw[at + start..])?))
                }) {
                    ranges.push(value.start + at..value.start + start);
                    at = start + length;
                }
                ranges.push(value.start + at..value.end);
            }
            (Some(_), _) => ranges.push(value),
            (_, Some(Form::Element)) => ranges.push(node.body().end..node.end),
            (_, Some(Form::Section)) => ranges.push(node.head.start..value.start),
            _ => {}
        }
    }
    ranges.retain(|range| !range.is_empty());
    ranges.sort_by_key(|range| range.start);
    ranges
}

/// The comments of a stretch, and whatever else has words in it and is no key, tag or value.
pub(super) fn asides<'t>(document: &'t Document<'t>) -> Vec<Range<usize>> {
    let (text, own) = (&*document.framed.text, &document.framed.own);
    let is_filler = |c: char| c.is_whitespace() || ",;:=[]{}<>/?-.".contains(c);
    let (mut found, mut at) = (Vec::new(), own.start);
    for next in data(document)
        .into_iter()
        .chain(std::iter::once(own.end..own.end))
    {
        let gap = &text[..next.start.min(own.end)];
        while let Some(first) = gap.get(at..).and_then(|rest| rest.chars().next()) {
            let length = match document.reader.comment(&gap[at..]) {
                Some(length) => length,
                None if is_filler(first) && !gap[at..].starts_with("{{") => first.len_utf8(),
                None if first == '&' => gap[at..]
                    .find(char::is_whitespace)
                    .unwrap_or(gap.len() - at),
                None => line_end(gap, at) - at,
            };
            found.extend(
                gap[at..at + length]
                    .contains(char::is_alphanumeric)
                    .then_some(at..at + length),
            );
            at += length;
        }
        at = at.max(next.end);
    }
    found
}

/// The `fields`, and spans for all that lies between them, in the order of the source. Their
/// offsets then count from the start of the stretch.
pub(super) fn complete(
    mut fields: Vec<Span>,
    hidden: Vec<Range<usize>>,
    own: &Range<usize>,
    view_length: usize,
) -> Vec<Span> {
    let span = |role, source, view| Span {
        role,
        source,
        view,
        name: None,
    };
    let within = |offset: usize| offset.clamp(own.start, own.end) - own.start;
    let mut spans = Vec::with_capacity(2 * fields.len() + hidden.len() + 1);
    fields.sort_by_key(|field| field.view.start);
    let (mut passed, mut place) = (0, 0);
    for field in fields {
        let source = if field.source.end == 0 {
            place..place
        } else {
            within(field.source.start)..within(field.source.end)
        };
        spans.push(span(
            Role::Punctuation,
            source.start..source.start,
            passed..field.view.start.max(passed),
        ));
        (passed, place) = (field.view.end.max(passed), source.end);
        spans.push(Span { source, ..field });
    }
    spans.push(span(
        Role::Punctuation,
        place..place,
        passed..view_length.max(passed),
    ));
    spans.extend(hidden.into_iter().map(|bytes| {
        span(
            Role::Hidden,
            within(bytes.start)..within(bytes.end),
            usize::MAX..usize::MAX,
        )
    }));
    spans.sort_by_key(|span| (span.source.start, span.source.end));

    let (mut all, mut passed, mut place) = (Vec::with_capacity(2 * spans.len() + 2), 0, 0);
    for mut next in spans.into_iter().chain([span(
        Role::Hidden,
        own.len()..own.len(),
        view_length..view_length,
    )]) {
        if next.view.start == usize::MAX {
            next.view = place..place;
        }
        // A key that two runs of lines show belongs to the first.
        next.source = next.source.start.max(passed)..next.source.end.max(passed);
        all.push(span(
            Role::Punctuation,
            passed..next.source.start,
            place..place,
        ));
        (passed, place) = (next.source.end, next.view.end);
        all.push(next);
    }
    all
}
