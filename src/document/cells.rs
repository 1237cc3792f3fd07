//! The cells of a view whose lines are tab-separated.

use std::ops::Range;

use crate::text::Rope;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cell {
    /// From 0.
    pub column: usize,
    /// Without the tabs around it.
    pub bytes: Range<usize>,
}

/// The bytes of each cell of a line. There is at least one.
pub(crate) fn cells_of(view: &Rope, line: usize) -> Vec<Range<usize>> {
    let (line, mut cells) = (view.line_range(line), Vec::new());
    let (mut start, mut passed) = (line.start, line.start);
    for (text, bytes) in view.runs(line.clone()) {
        for tab in memchr::memchr_iter(b'\t', &text.as_bytes()[bytes.clone()]) {
            cells.push(start..passed + tab);
            start = passed + tab + 1;
        }
        passed += bytes.len();
    }
    cells.push(start..line.end);
    cells
}

impl Cell {
    /// The cell that a cursor at `offset` is in or at the end of.
    pub fn at(view: &Rope, offset: usize) -> Self {
        let mut cells = cells_of(view, view.line_at(offset));
        let column = (cells.partition_point(|cell| cell.end < offset)).min(cells.len() - 1);
        Self {
            column,
            bytes: cells.swap_remove(column),
        }
    }
}
