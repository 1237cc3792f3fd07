//! The keys that treat a tab-separated view as a spreadsheet.

use std::ops::Range;

use crate::document::{Cell, Document, Order, cells_of, whole_lines};
use crate::progress;
use crate::text::Rope;
use crate::tui::action::Action;
use crate::tui::editor::{Editor, Pane};
use crate::tui::table::usual_cell_count;
use crate::tui::work::Task;

/// A longer line is not searched for its cells at every frame.
const LONGEST_ROW: usize = 1 << 20;

/// The bytes of the cells of a line that are beyond the header's.
fn extra_cells(document: &Document, line: usize) -> Option<Range<usize>> {
    let view = Some(document.view_text()).filter(|_| document.lens().has_header())?;
    let is_short = |line| view.line_range(line).len() <= LONGEST_ROW;
    let cells = (is_short(0) && is_short(line)).then(|| cells_of(view, line))?;
    Some(cells.get(cells_of(view, 0).len())?.start..cells.last()?.end)
}

/// Every line once, from the one after `line` and round again.
fn lines_after(view: &Rope, line: usize) -> impl Iterator<Item = usize> {
    let count = view.line_count();
    (1..=count)
        .take_while(move |&done| done % 1024 != 0 || progress::report(done, Some(count)).is_ok())
        .map(move |ahead| (line + ahead) % count)
}

impl Editor {
    /// Whether Tab goes from cell to cell. In free text, a tab is there to be typed.
    pub fn has_cells(&self) -> bool {
        !self.document.lens().conventions.is_free_text && self.is_table()
    }

    pub fn extra_cells(&self, line: usize) -> Option<Range<usize>> {
        extra_cells(&self.document, line)
    }

    pub fn cell(&self) -> Cell {
        Cell::at(self.document.view_text(), self.buffer.cursor)
    }

    /// What the header calls the cursor's column.
    pub fn column_name(&self) -> Option<String> {
        let view = Some(self.document.view_text()).filter(|_| self.document.lens().has_header())?;
        let column = self.cell().column;
        let name = cells_of(view, 0)
            .get(column)
            .map(|cell| view.slice(cell.clone()));
        Some(match name.as_deref().map(str::trim) {
            None | Some("") => format!("column {}", column + 1),
            Some(name) => name.to_owned(),
        })
    }

    /// The cells of a line that can be typed in.
    fn open_cells(&self, line: usize) -> Vec<Range<usize>> {
        let mut cells = cells_of(self.document.view_text(), line);
        if let Some(part) = self
            .document
            .guarded_part(line)
            .filter(|_| self.is_guarding)
        {
            cells.retain(|cell| cell.start >= part.end);
        }
        cells
    }

    /// Selects a cell, so that typing replaces it.
    fn select_cell(&mut self, cell: &Range<usize>) {
        (self.focus, self.is_filling_cells) = (Pane::View, true);
        self.select(cell.start, cell.end);
        self.typed_line = self.typed_line.filter(|&line| line == self.cursor_line());
    }

    pub(super) fn next_cell(&mut self) {
        let (view, line, own) = (self.document.view_text(), self.cursor_line(), self.cell());
        if let Some(next) = self
            .open_cells(line)
            .iter()
            .find(|cell| cell.start > own.bytes.end)
        {
            return self.select_cell(next);
        }
        let width = match self.document.lens().has_header() {
            // A header with no rows below it is still being written.
            true if line == 0 && whole_lines(view) <= 1 && !own.bytes.is_empty() => usize::MAX,
            true => cells_of(view, 0).len(),
            false => usual_cell_count(view),
        };
        // Merely passing through a short row must not change it.
        let is_being_filled = self.typed_line == Some(line)
            || own.bytes.start == view.len()
            || self.open_cells(line).is_empty();
        if own.column + 1 < width && is_being_filled {
            self.go_to(own.bytes.end);
            self.type_text("\t");
        } else if line + 1 < view.line_count() {
            let end = view.line_range(line + 1).end;
            self.select_cell(self.open_cells(line + 1).first().unwrap_or(&(end..end)));
        } else if !view.line(line).trim_matches('\t').is_empty() {
            self.go_to(own.bytes.end);
            self.type_text("\n");
        } else if self.typed_line == Some(line) && own.column > 0 {
            // A new row that has only been passed through begins again.
            let row = view.line_range(line);
            self.select(row.start, row.end);
            self.type_text("");
        }
    }

    pub(super) fn previous_cell(&mut self) {
        if !self.is_table() {
            return;
        }
        let (line, own) = (self.cursor_line(), self.cell().bytes);
        let earlier = |line| {
            self.open_cells(line)
                .into_iter()
                .rfind(|cell| cell.end < own.start)
        };
        if let Some(cell) = earlier(line).or_else(|| earlier(line.checked_sub(1)?)) {
            self.select_cell(&cell);
        }
    }

    /// Whether a line break would cut a row of a table in two, or is meant to end the entry of a cell.
    pub(super) fn is_inside_row(&self) -> bool {
        let (view, selection) = (self.document.view_text(), self.buffer.selection());
        let row = view.line_around(selection.start);
        let is_inside = match selection.is_empty() {
            true => row.start < selection.start && selection.end < row.end,
            false => selection.end <= row.end,
        };
        let is_filling = self.is_filling_cells && !row.is_empty() && row.end < view.len();
        (is_inside || is_filling && selection.is_empty()) && self.has_cells()
    }

    pub(super) fn go_to_cell_below(&mut self) {
        let (view, line) = (self.document.view_text(), self.cursor_line() + 1);
        if line < view.line_count() {
            let end = view.line_range(line).end;
            let (cells, open) = (cells_of(view, line), self.open_cells(line));
            let below = cells
                .get(self.cell().column)
                .filter(|cell| open.contains(cell));
            self.select_cell(below.or(open.first()).unwrap_or(&(end..end)));
        }
    }

    pub(super) fn sort_rows(&mut self) {
        if !self.is_table() {
            return self.tell("Only a table can be sorted.");
        }
        let lines = Some(self.selected_lines()).filter(|lines| lines.len() > 1);
        // A selection of whole lines ends in the first column, and begins where it was meant.
        let place = if lines.is_some() {
            self.buffer.anchor
        } else {
            self.buffer.cursor
        };
        let (column, selection) = (
            Cell::at(self.document.view_text(), place).column,
            self.selected_lines(),
        );
        self.go_to(place);
        let (name, is_partial) = (
            self.column_name()
                .unwrap_or_else(|| format!("column {}", column + 1)),
            lines.is_some(),
        );
        self.run(
            Task::Sorting,
            self.document.size(),
            move |document| document.sort_rows(lines, column),
            move |editor, sorted| match sorted {
                Ok(order) => {
                    // The cursor keeps its place on screen, and its column.
                    let view = editor.document.view_text();
                    let cell = |line| {
                        let cells = cells_of(view, line);
                        cells[column.min(cells.len() - 1)].clone()
                    };
                    let (first, last) = (cell(selection.start), cell(selection.end - 1));
                    editor.edited(first.start);
                    if is_partial {
                        editor.select(first.start, last.end);
                    }
                    editor.tell(match order {
                        Order::Ascending => format!(
                            "Sorted by {name}. {} reverses the order.",
                            editor.key_for(Action::Sort)
                        ),
                        Order::Descending => format!("Sorted by {name}, in descending order."),
                    });
                }
                Err(reason) => editor.warn(format!("Not sorted: {reason}.")),
            },
        );
    }

    pub fn add_column(&mut self, name: String) {
        let (line, library) = (self.cursor_line(), self.library.clone());
        self.run(
            Task::Editing,
            self.document.size(),
            move |document| document.add_column(&name, &library),
            move |editor, added| match added {
                Ok(()) => {
                    let view = editor.document.view_text();
                    // A short row has no cell in the new column, and typing there would spoil another.
                    let column = cells_of(view, 0).len() - 1;
                    let mut rows = (line.max(1)..view.line_count()).chain(1..line);
                    let cell = rows.find_map(|row| cells_of(view, row).get(column).cloned());
                    editor.edited(cell.map_or(view.len(), |cell| cell.end));
                    editor.is_filling_cells = true;
                }
                Err(reason) => editor.warn(format!("No column was added: {reason}.")),
            },
        );
    }

    pub(super) fn go_to_extra_cells(&mut self) {
        let line = self.cursor_line();
        let find = move |document: &mut Document| {
            let view = Some(document.view_text()).filter(|_| document.lens().has_header())?;
            lines_after(view, line).find_map(|line| extra_cells(document, line))
        };
        let size = if self.document.lens().has_header() {
            self.document.size()
        } else {
            0
        };
        self.run(Task::Finding, size, find, |editor, found| match found {
            Some(cells) => editor.select_cell(&(cells.start..cells.start)),
            None => editor.tell("No problems: the view fits the lens."),
        });
    }

    pub(super) fn go_to_unfinished(&mut self) {
        if !self.document.has_translations() {
            return self.tell("This file has no translations.");
        }
        let line = self.cursor_line();
        let find = move |document: &mut Document| {
            lines_after(document.view_text(), line)
                .find(|&line| document.unfinished(line).is_some())
        };
        self.run(
            Task::Finding,
            self.document.size(),
            find,
            |editor, found| {
                let Some(line) = found else {
                    return editor.tell("Every entry is translated.");
                };
                let (cells, guarded) = (
                    cells_of(editor.document.view_text(), line),
                    editor.document.guarded_part(line),
                );
                let mut own = cells
                    .iter()
                    .filter(|cell| guarded.as_ref().is_none_or(|part| cell.start >= part.end));
                let cell = own.clone().find(|cell| cell.is_empty()).or(own.next());
                let end = cell.or(cells.last()).map_or(0, |cell| cell.end);
                editor.select_cell(&(end..end));
            },
        );
    }

    pub(super) fn lock_or_unlock(&mut self) {
        if !self.document.has_guarded_fields() {
            return self.tell("Nothing is locked in this view.");
        }
        self.is_guarding ^= true;
        self.tell(if self.is_guarding {
            "The source text is locked."
        } else {
            "The source text can be edited."
        });
    }
}
