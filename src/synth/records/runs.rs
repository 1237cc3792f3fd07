//! The values that a view can show: a field, or some neighbouring pieces of one.

use super::fields::{Cut, Field, FieldId, Layout, MAX_PACKED, Span};
use super::separators::{LINE_END, Separator};

/// Neighbouring pieces of one field, taken as one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Run {
    pub field: FieldId,
    pub from: usize,
    /// One past the last.
    pub to: usize,
}

impl Layout<'_> {
    pub fn piece(&self, field: FieldId, index: usize) -> &Field {
        &self.fields[self.fields[field].pieces[index]]
    }

    /// Whether the run is all the rest of its field, however many pieces a line has.
    pub fn is_rest(&self, run: Run) -> bool {
        let field = &self.fields[run.field];
        matches!(field.cut, Cut::Delimited(_))
            && run.to == field.pieces.len()
            && run.to - run.from > 1
            && (0..self.lines.len()).any(|line| {
                self.span(run, line).is_some()
                    && self.piece(run.field, run.to - 1).spans[line].is_none()
            })
    }

    pub fn span(&self, run: Run, line: usize) -> Span {
        let (start, _) = self.piece(run.field, run.from).spans[line]?;
        let last = self.piece(run.field, run.to - 1).spans[line];
        let field = &self.fields[run.field];
        let is_open = run.to == field.pieces.len() && matches!(field.cut, Cut::Delimited(_));
        let (_, end) = last.or(field.spans[line].filter(|_| is_open))?;
        Some((start, end.max(start)))
    }

    /// The run's text, which is empty if the line ends just before it.
    pub fn value(&self, run: Run, line: usize) -> Option<&str> {
        match self.span(run, line) {
            Some((start, end)) => Some(&self.lines[line][start..end]),
            None => self.ends_before(run, line).then_some(""),
        }
    }

    pub fn is_filled(&self, run: Run, line: usize) -> bool {
        self.value(run, line).is_some_and(|value| !value.is_empty())
    }

    pub fn is_always_in_example(&self, run: Run) -> bool {
        self.shown.iter().all(|&line| self.is_filled(run, line))
    }

    pub fn ends_before(&self, run: Run, line: usize) -> bool {
        let has = |index: usize| self.piece(run.field, index).spans[line].is_some();
        run.from > 0 && has(run.from - 1) && !has(run.from)
    }

    pub fn overlap(&self, a: Run, b: Run) -> bool {
        let holds = |outer: Run, inner: Run| {
            let mut around = self.ancestors(inner.field);
            around.any(|(field, piece)| {
                field == outer.field && (outer.from..outer.to).contains(&piece)
            })
        };
        (a.field == b.field && a.from < b.to && b.from < a.to) || holds(a, b) || holds(b, a)
    }

    /// The runs that a view could show.
    pub fn runs(&self) -> Vec<Run> {
        let mut runs = Vec::new();
        for (field, Field { cut, pieces, .. }) in self.fields.iter().enumerate() {
            for from in 0..pieces.len() {
                let ends = (from + 1..=pieces.len()).map(|to| Run { field, from, to });
                runs.extend(ends.filter(|&run| match cut {
                    Cut::Packed => {
                        (2..=MAX_PACKED).contains(&(run.to - from)) && run.to - from < pieces.len()
                    }
                    _ if run.to == from + 1 => true,
                    Cut::Columns(_) => run.to - from <= 4,
                    Cut::Delimited(Separator::Comment | Separator::Bracket(..) | LINE_END) => false,
                    // Inner marks, as in a time of day, belong to the value.
                    Cut::Delimited(Separator::Char(_)) if field > 0 && run.to - from <= 6 => {
                        run.to - from < pieces.len()
                    }
                    _ => run.to == pieces.len() && (from > 0 || field == 0) && self.is_rest(run),
                }));
            }
        }
        runs
    }
}
