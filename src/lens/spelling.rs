//! How a view differs from its usual spelling.

use std::ops::Range;

/// The stretches of a text that are usually spelled otherwise, in order.
#[derive(Debug, Default)]
pub(crate) struct Spelling {
    /// Each stretch, and where its usual spelling is in `usual`.
    changes: Vec<[Range<u32>; 2]>,
    usual: String,
}

fn wide(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl Spelling {
    pub fn is_usual(&self) -> bool {
        self.changes.is_empty()
    }

    pub(super) fn note(&mut self, typed: Range<usize>, usual: &str) {
        let start = self.usual.len() as u32;
        self.usual.push_str(usual);
        self.changes.push([
            typed.start as u32..typed.end as u32,
            start..self.usual.len() as u32,
        ]);
    }

    /// Puts the stretches in order, after those of several walks were noted.
    pub(super) fn sort(&mut self) {
        self.changes
            .sort_by_key(|[typed, _]| (typed.start, typed.end));
    }

    /// The usual spelling of `text`, piece by piece. It was read as if it had `length` bytes, of
    /// which the last may be a newline that it lacks.
    pub fn pieces<'t>(&'t self, text: &'t str, length: usize) -> impl Iterator<Item = &'t str> {
        let as_typed = move |bytes: Range<usize>| {
            let lent = if bytes.contains(&text.len()) {
                "\n"
            } else {
                ""
            };
            [
                &text[bytes.start.min(text.len())..bytes.end.min(text.len())],
                lent,
            ]
        };
        let (mut copied_to, last) = (0, self.changes.last());
        let rest = last.map_or(0, |[typed, _]| typed.end as usize)..length;
        let changed = self.changes.iter().flat_map(move |[typed, usual]| {
            let [same, lent] = as_typed(
                std::mem::replace(&mut copied_to, typed.end as usize)..typed.start as usize,
            );
            [same, lent, &self.usual[wide(usual)]]
        });
        changed.chain(as_typed(rest))
    }

    /// Each stretch as it is in the usual spelling, and as it was typed.
    pub fn stretches(&self) -> impl Iterator<Item = [Range<usize>; 2]> {
        let mut passed = (0, 0);
        self.changes.iter().map(move |[typed, usual]| {
            let start = passed.0 + typed.start as usize - passed.1;
            passed = (start + usual.len(), typed.end as usize);
            [start..passed.0, wide(typed)]
        })
    }
}
