//! Where each piece of a source is in its view.

use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Copied text that identifies its record.
    Key,
    /// Any other copied text.
    Value,
    /// Fixed text, and text that the view spells in its own way.
    Punctuation,
    /// The part of a path that the line above has too.
    Repeated,
    /// Source text that the view does not show.
    Hidden,
}

impl Role {
    /// Whether the text is the same in the source and in the view.
    pub fn is_copied(self) -> bool {
        matches!(self, Self::Key | Self::Value)
    }
}

/// A piece of the source and the piece of the view that stands for it. Either may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub role: Role,
    pub source: Range<usize>,
    pub view: Range<usize>,
    /// What the lens calls this field.
    pub name: Option<Arc<str>>,
}

impl Span {
    /// Whether each byte of one range stands for the byte at the same place in the other.
    fn is_one_to_one(&self) -> bool {
        self.role.is_copied() && self.source.len() == self.view.len()
    }
}

/// The part of `whole` that stands for `part` of `other`. Unless the two go byte for byte, all of
/// `whole` goes to the first to ask.
fn share(
    whole: &Range<usize>,
    (other, part): (&Range<usize>, &Range<usize>),
    is_one_to_one: bool,
    is_taken: &mut bool,
) -> Range<usize> {
    match (is_one_to_one, std::mem::replace(is_taken, true)) {
        (true, _) => whole.start + part.start - other.start..whole.start + part.end - other.start,
        (false, false) => whole.clone(),
        (false, true) => whole.end..whole.end,
    }
}

/// The spans of a composition, from those between its source and its middle (`outer`) and those
/// between that and its view (`inner`).
pub(super) fn composed(outer: &[Span], inner: &[Span], end: usize) -> Vec<Span> {
    let mut spans = Vec::new();
    let mut is_placed = vec![false; inner.len()];
    for span in outer {
        let (middle, mut is_taken) = (&span.view, false);
        let first = inner.partition_point(|next| next.source.end < middle.start);
        let touching = (first..inner.len()).take_while(|&at| inner[at].source.start <= middle.end);
        for at in touching {
            let next = &inner[at];
            let common = next.source.start.max(middle.start)..next.source.end.min(middle.end);
            let is_insertion = next.source.is_empty() && !is_placed[at];
            if common.is_empty() && !(is_insertion && middle.contains(&common.start)) {
                continue;
            }
            let source = share(
                &span.source,
                (middle, &common),
                span.is_one_to_one(),
                &mut is_taken,
            );
            let place = (&next.source, &common);
            let view = share(&next.view, place, next.is_one_to_one(), &mut is_placed[at]);
            let role = match (view.is_empty(), span.role.is_copied()) {
                (true, _) => Role::Hidden,
                (false, false) if !next.role.is_copied() || source.len() != view.len() => {
                    Role::Punctuation
                }
                _ => next.role,
            };
            let name = next.name.clone().or_else(|| span.name.clone());
            spans.push(Span {
                role,
                source,
                view,
                name,
            });
        }
        if !is_taken {
            let last = inner.last().map_or(0, |last| last.view.end);
            let at = inner.get(first).map_or(last, |next| next.view.start);
            let hidden = Span {
                role: Role::Hidden,
                view: at..at,
                ..span.clone()
            };
            spans.push(hidden);
        }
    }
    let unplaced = inner
        .iter()
        .zip(is_placed)
        .filter(|(_, is_placed)| !is_placed);
    spans.extend(unplaced.map(|(next, _)| Span {
        source: end..end,
        ..next.clone()
    }));
    spans
}
