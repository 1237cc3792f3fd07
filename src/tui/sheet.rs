//! A text laid out for a pane: where each offset is on screen, and what is at each place.

use std::ops::Range;

use super::glyphs::{CELL_GAP, Glyphs, Stop, Tabs, width};
use super::scroll::{Row, Rows};
use crate::text::Lines;

/// How many lines from the top decide whether a text is a table.
const SAMPLE_LINES: usize = 100;
/// How much of a line is measured for a table's columns.
const SAMPLE_BYTES: usize = 2000;
/// A cell wider than this pushes its own row out of line, instead of widening every row.
const WIDEST_CELL: usize = 48;

pub(super) struct Sheet<'t> {
    pub lines: &'t dyn Lines,
    pub tabs: &'t Tabs,
    /// The width to wrap at.
    pub wrap: Option<usize>,
}

impl<'t> Sheet<'t> {
    pub fn glyphs(&self, line: usize) -> Glyphs<'t> {
        Glyphs::new(self.lines.line(line).1, self.tabs)
    }

    pub fn row_starts(&self, line: usize) -> Vec<Stop> {
        self.wrap.map_or_else(
            || vec![Stop::default()],
            |width| self.glyphs(line).wrapped(width),
        )
    }

    /// The row and the column of an offset.
    pub fn place_of(&self, offset: usize) -> (Row, usize) {
        let item = self.lines.line_at(offset);
        let (offset, starts) = (offset - self.lines.line(item).0, self.row_starts(item));
        let within = starts.partition_point(|start| start.offset <= offset) - 1;
        let mut glyphs = self.glyphs(item);
        glyphs.at = starts[within];
        (
            Row { item, within },
            glyphs.advance(offset, usize::MAX).column - starts[within].column,
        )
    }

    /// The offset of the glyph at a place, or of the row's end.
    pub fn offset_at(&self, row: Row, column: usize) -> usize {
        let (mut glyphs, starts) = (self.glyphs(row.item), self.row_starts(row.item));
        glyphs.at = starts[row.within.min(starts.len() - 1)];
        let last = starts
            .get(row.within + 1)
            .map_or(usize::MAX, |next| next.offset - 1);
        self.lines.line(row.item).0
            + glyphs
                .advance(last, glyphs.at.column.saturating_add(column))
                .offset
    }
}

impl Rows for Sheet<'_> {
    fn count(&self) -> usize {
        self.lines.count()
    }

    fn height(&self, line: usize) -> usize {
        if self.wrap.is_some() {
            self.row_starts(line).len()
        } else {
            1
        }
    }
}

/// Tabs that line up the cells of a tab-separated text, going by its top and the lines `in_sight`.
pub(super) fn table_tabs(lines: &dyn Lines, in_sight: Range<usize>) -> Option<Tabs> {
    let line = |number| {
        let line = lines.line(number).1;
        &line[..line.floor_char_boundary(SAMPLE_BYTES)]
    };
    let top = (0..lines.count().min(SAMPLE_LINES))
        .map(line)
        .filter(|line| !line.is_empty());
    // Tabs that only indent make no table.
    let rows = top
        .clone()
        .filter(|line| line.trim_start_matches('\t').contains('\t'))
        .count();
    if rows * 2 <= top.clone().count() {
        return None;
    }
    let mut widths: Vec<usize> = Vec::new();
    for line in top.chain((in_sight.start..in_sight.end.min(lines.count())).map(line)) {
        let cells = line
            .rsplit_once('\t')
            .into_iter()
            .flat_map(|(all_but_last, _)| all_but_last.split('\t'));
        for (number, cell) in cells.enumerate() {
            widths.resize(widths.len().max(number + 1), 0);
            widths[number] = widths[number].max(width(cell).min(WIDEST_CELL));
        }
    }
    let starts = widths.iter().scan(0, |start, width| {
        *start += width + CELL_GAP;
        Some(*start)
    });
    Some(Tabs::Table(starts.collect()))
}
