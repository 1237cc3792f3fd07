//! Lining up a tab-separated text as a table.

use std::borrow::Cow;

use super::glyphs::{CELL_GAP, Tabs, width};
use crate::text::Rope;

/// How many lines from the top decide whether a text is a table.
const SAMPLE_LINES: usize = 100;
/// How much of a line is measured for a table's columns.
const SAMPLE_BYTES: usize = 4000;
/// Where a table is too wide for its pane, a column gets a third of that, within these bounds.
const CLIPPED_WIDTHS: [usize; 2] = [10, 48];

fn top(lines: &Rope) -> impl Iterator<Item = Cow<'_, str>> {
    (0..lines.line_count().min(SAMPLE_LINES))
        .map(|number| lines.line_head(number, SAMPLE_BYTES))
        .filter(|line| !line.is_empty())
}

/// Whether most lines at the top have cells. Tabs that only indent make no table.
pub(super) fn is_tabular(lines: &Rope) -> bool {
    let has_cells = |line: &&str| line.trim_start_matches('\t').contains('\t');
    let head = lines.head(SAMPLE_LINES, SAMPLE_LINES * SAMPLE_BYTES / 10);
    let rows = || head.split('\n').filter(|line| !line.is_empty());
    head.contains('\t') && 2 * rows().filter(has_cells).count() > rows().count()
}

/// The number of cells that most lines at the top have.
pub(super) fn usual_cell_count(lines: &Rope) -> usize {
    let mut counts: Vec<usize> = top(lines).map(|line| line.split('\t').count()).collect();
    counts.sort_unstable();
    let most = counts
        .chunk_by(|a, b| a == b)
        .max_by_key(|equal| equal.len());
    most.map_or(1, |equal| equal[0])
}

/// The width of each column that another follows.
pub(super) struct Columns(Vec<usize>);

impl Columns {
    /// The columns for `room`, going by the top of a text and the lines `in_sight`.
    pub fn of(lines: &Rope, in_sight: impl Iterator<Item = usize>, room: usize) -> Self {
        let in_sight = in_sight.filter(|&line| line >= SAMPLE_LINES);
        let mut widths: Vec<usize> = Vec::new();
        for line in top(lines).chain(in_sight.map(|number| lines.line_head(number, SAMPLE_BYTES))) {
            // A line that has no cells is not a part of the first column.
            for (number, cell) in line.split('\t').enumerate().filter(|_| line.contains('\t')) {
                widths.resize(widths.len().max(number + 1), 1);
                widths[number] = widths[number].max(width(cell));
            }
        }
        let fits = |&widest: &usize| {
            let columns = widths.iter().map(|&width| width.min(widest) + CELL_GAP);
            columns.sum::<usize>() <= room + CELL_GAP
        };
        let least = (room / 3).clamp(CLIPPED_WIDTHS[0], CLIPPED_WIDTHS[1]);
        let widest = (least..=room).rfind(fits).unwrap_or(least);
        widths.pop();
        Self(widths.into_iter().map(|width| width.min(widest)).collect())
    }

    /// Makes room for all of a cell.
    pub fn widen(&mut self, column: usize, cell: &str) {
        if let Some(own) = self.0.get_mut(column) {
            *own = width(cell).max(*own);
        }
    }

    pub fn tabs(&self, clips: bool) -> Tabs {
        let starts = self.0.iter().scan(0, |start, width| {
            *start += width + CELL_GAP;
            Some(*start)
        });
        Tabs::Table {
            starts: starts.collect(),
            clips,
        }
    }
}
