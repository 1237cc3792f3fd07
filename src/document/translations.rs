//! What a translator needs: to know which entries are left to do, and a guard on the original text.

use std::ops::Range;

use super::places::short_name;
use super::{Cell, Document};
use crate::lens::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unfinished {
    Untranslated,
    Fuzzy,
}

impl Document {
    pub fn has_translations(&self) -> bool {
        let conventions = &self.lens.conventions;
        conventions.untranslated.is_some() || conventions.fuzzy.is_some()
    }

    /// What is left to do in the entry on a line of the view.
    pub fn unfinished(&self, line: usize) -> Option<Unfinished> {
        let (conventions, bytes) = (&self.lens.conventions, self.view_text().line_range(line));
        if !self.has_translations() || bytes.is_empty() {
            return None;
        }
        let source = self
            .preview
            .text()
            .slice(self.preview.record_at(bytes.start)?.source);
        [
            (&conventions.untranslated, Unfinished::Untranslated),
            (&conventions.fuzzy, Unfinished::Fuzzy),
        ]
        .into_iter()
        .find_map(|(sources, state)| sources.as_ref()?.matches(&source).then_some(state))
    }

    pub fn has_guarded_fields(&self) -> bool {
        !self.lens.conventions.guarded_fields.is_empty()
    }

    /// The start of a line of the view, through the tab after its last guarded field. A field that
    /// is not on disk as it stands, as in a new row, is not guarded.
    pub fn guarded_part(&self, line: usize) -> Option<Range<usize>> {
        let (view, names) = (self.view_text(), &self.lens.conventions.guarded_fields);
        let bytes = Some(view.line_range(line)).filter(|_| !names.is_empty())?;
        let is_guarded = |span: &Span| {
            (span.name.as_deref())
                .is_some_and(|name| names.iter().any(|own| own == short_name(name)))
        };
        let last = self
            .preview
            .spans_in_view(bytes.clone())
            .into_iter()
            .rfind(is_guarded)?;
        let change = (self.preview.changes).at_line(self.preview.text().line_at(last.source.start));
        let is_on_disk =
            change.is_none_or(|change| change.new.is_empty() || change.other_end.is_some());
        let end = Cell::at(view, last.view.end.min(bytes.end)).bytes.end + 1;
        is_on_disk.then_some(bytes.start..end)
    }

    /// Whether putting `text` in the place of `range` would change a guarded field of a row that stays.
    pub fn is_guarded(&self, range: &Range<usize>, text: &str) -> bool {
        let view = self.view_text();
        let [first, last] = [range.start, range.end].map(|offset| view.line_around(offset));
        let leaves_last_row = range.end == last.start && (text.is_empty() || text.ends_with('\n'));
        let takes_last_row = range.end == last.end && !range.is_empty();
        let restores_tab = range.start == last.end && text.starts_with('\t');
        if range.start == first.start && (leaves_last_row || takes_last_row) || restores_tab {
            return false;
        }
        [range.start, range.end].into_iter().any(|offset| {
            self.guarded_part(view.line_at(offset))
                .is_some_and(|part| range.start < part.end && part.start <= range.end)
        })
    }
}
