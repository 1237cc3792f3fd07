//! Finds the columns of a fixed-width report. Places count characters.

use super::fields::is_most;

/// Wider lines are not taken for a report.
const MAX_WIDTH: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Column {
    /// Where a value may stand. A space lies between one column's end and the next one's start.
    pub start: usize,
    pub end: usize,
    pub is_right_aligned: bool,
    /// The last column of lines that are not padded has no end.
    pub is_open: bool,
}

pub(super) fn find(lines: &[&str]) -> Option<Vec<Column>> {
    let has_padding = lines.iter().any(|line| line.trim().contains("  "));
    if !has_padding
        || lines
            .iter()
            .any(|line| line.contains('\t') || line.len() > 4 * MAX_WIDTH)
    {
        return None;
    }
    let mut rows: Vec<Vec<bool>> = lines
        .iter()
        .map(|line| line.chars().map(|c| c != ' ').collect())
        .collect();
    let width = rows
        .iter()
        .map(Vec::len)
        .max()
        .filter(|&width| width <= MAX_WIDTH)?;
    let has_ink = |row: &[bool], place: usize| row.get(place) == Some(&true);

    // A title or a total may run across the places where most lines have the edge of a value.
    let is_edge = |ink: usize, gap: usize| {
        let at_edge = rows
            .iter()
            .filter(|row| has_ink(row, ink) && !has_ink(row, gap));
        is_most(at_edge.count(), rows.len())
    };
    let gaps: Vec<_> = (1..width)
        .filter(|&gap| is_edge(gap - 1, gap) || is_edge(gap + 1, gap))
        .collect();
    rows.retain(|row| !gaps.iter().any(|&gap| has_ink(row, gap)));

    let is_inked: Vec<_> = (0..width)
        .map(|place| rows.iter().any(|row| has_ink(row, place)))
        .collect();
    let mut inked: Vec<(usize, usize)> = Vec::new();
    for place in (0..width).filter(|&place| is_inked[place]) {
        match inked.last_mut() {
            Some(last) if last.1 == place => last.1 += 1,
            _ => inked.push((place, place + 1)),
        }
    }
    let is_flush = |(start, end): (usize, usize), place: usize| {
        let mut filled = rows
            .iter()
            .filter(|row| (start..end).any(|at| has_ink(row, at)));
        filled.all(|row| has_ink(row, place))
    };
    // A gap that few lines have ink beside is a space that long values happen to share.
    inked.dedup_by(|next, kept| {
        let is_rare = 2 * rows.iter().filter(|row| has_ink(row, next.0)).count() < rows.len();
        let is_accident = next.0 == kept.1 + 1
            && is_rare
            && !is_flush(*kept, kept.1 - 1)
            && !rows.iter().all(|row| has_ink(row, next.1 - 1));
        if is_accident {
            kept.1 = next.1;
        }
        is_accident
    });
    let is_number = |(start, end): (usize, usize)| {
        let cells = lines
            .iter()
            .flat_map(|line| line.chars().take(end).skip(start));
        cells.clone().any(|c| c.is_ascii_digit())
            && cells
                .clone()
                .all(|c| c.is_ascii_digit() || " .,".contains(c))
    };
    let mut columns: Vec<_> = inked
        .iter()
        .map(|&(start, end)| Column {
            start,
            end,
            is_right_aligned: is_flush((start, end), end - 1)
                && (!is_flush((start, end), start) || (start > 0 && is_number((start, end)))),
            is_open: false,
        })
        .collect();
    for index in 1..columns.len() {
        let spare = columns[index].start - columns[index - 1].end - 1;
        let (before, after) = match (
            columns[index - 1].is_right_aligned,
            columns[index].is_right_aligned,
        ) {
            (false, false) => (spare, 0),
            (false, true) => (spare / 2, spare - spare / 2),
            (true, true) => (0, spare),
            (true, false) => (0, 0),
        };
        columns[index - 1].end += before;
        columns[index].start -= after;
    }
    if let Some(first) = columns.first_mut().filter(|first| first.is_right_aligned) {
        first.start = 0;
    }
    let last = columns.last_mut().filter(|last| last.start > 0)?;
    match (
        last.is_right_aligned,
        rows.iter().all(|row| row.len() == width),
    ) {
        (true, _) => {}
        (false, true) if rows.iter().any(|row| !has_ink(row, width - 1)) => last.end = width,
        (false, _) => last.is_open = true,
    }
    (columns.len() > 1).then_some(columns)
}

/// The bytes of each column's value, as far as the line has columns. One that runs across a gap
/// has none.
pub(super) fn cells(columns: &[Column], line: &str) -> Vec<(usize, usize)> {
    let offsets: Vec<_> = line.char_indices().map(|(at, _)| at).collect();
    let offset = |place: usize| offsets.get(place).map_or(line.len(), |&at| at);
    let (mut cells, mut reached) = (Vec::new(), 0);
    for column in columns.iter().take_while(|it| it.start < offsets.len()) {
        let start = offset(column.start);
        let end = if column.is_open {
            line.len()
        } else {
            offset(column.end)
        };
        if line[reached..start].contains(|c| c != ' ') {
            return Vec::new();
        }
        let cell = &line[start..end];
        cells.push(match column.is_right_aligned {
            true => (end - cell.trim_start_matches(' ').len(), end),
            false => (start, start + cell.trim_end_matches(' ').len()),
        });
        reached = end;
    }
    cells
}
