//! What follows from the editor's state for the screen: the panes' texts, areas and scrolling.

use ratatui::layout::Rect;

use super::areas::{Areas, Content, PaneArea, TWO_SIDES_FROM, cells, split_columns};
use super::diff::Diff;
use super::editor::{Editor, LensState, Pane};
use super::glyphs::{Tabs, rows};
use super::scroll::{Row, Rows, Viewport};
use super::sheet::{LONGEST_MEASURED, Sheet};
use super::table::{Columns, is_tabular};
use crate::document::{Cell, whole_lines};
use crate::text::Rope;

/// How many rows stay between the cursor and the edge of the view.
const MARGIN: u16 = 2;
/// How many columns a line is indented by for each section that it is in.
pub(super) const INDENT: u16 = 2;

impl Editor {
    /// The gutter of a pane that shows `lines`, and the rest of its body.
    pub fn gutter_and_text(&self, pane: PaneArea, lines: &Rope) -> (Rect, Rect) {
        let numbers = if self.settings.layout.line_numbers {
            lines.line_count().max(10).ilog10() as u16 + 1
        } else {
            0
        };
        let width = [numbers + 3, 2, 0]
            .into_iter()
            .find(|width| pane.body.width >= width * 3)
            .unwrap_or(0);
        split_columns(pane.body, width)
    }

    fn sheet<'e>(&'e self, pane: PaneArea, lines: &'e Rope, tabs: &'e Tabs) -> (Sheet<'e>, Rect) {
        let area = self.gutter_and_text(pane, lines).1;
        // The last column is for the cursor.
        let width = usize::from(area.width.max(2)) - 1;
        (
            Sheet {
                lines,
                narrowed: None,
                tabs,
                width,
                wraps: self.settings.layout.wrap,
            },
            area,
        )
    }

    pub fn view_sheet(&self) -> (Sheet<'_>, Rect) {
        let (mut sheet, area) =
            self.sheet(self.areas.view, self.document.view_text(), &self.view_tabs);
        sheet.width -= usize::from(self.deepest_indent());
        sheet.narrowed = Some(&self.document).filter(|document| !document.hidden_runs().is_empty());
        (sheet, area)
    }

    fn deepest_indent(&self) -> u16 {
        let area = self
            .gutter_and_text(self.areas.view, self.document.view_text())
            .1;
        cells(self.document.section_levels()).min(area.width / (4 * INDENT)) * INDENT
    }

    fn indents_of(&self, lines: &[usize]) -> Vec<u16> {
        let deepest = self.deepest_indent();
        let indent = |depth| cells(depth).saturating_mul(INDENT).min(deepest);
        self.document
            .depths(lines)
            .into_iter()
            .map(indent)
            .collect()
    }

    /// How far a line of the view that is in sight is indented.
    pub fn indent(&self, line: usize) -> u16 {
        let row = self.indents.binary_search_by_key(&line, |indent| indent.0);
        row.map_or(0, |row| self.indents[row].1)
    }

    /// Whether the view is drawn in columns.
    pub fn is_table(&self) -> bool {
        self.document.lens().has_header() || is_tabular(self.document.view_text())
    }

    /// Whether the table's header covers the first row of the pane, having been scrolled past.
    pub fn has_sticky_header(&self) -> bool {
        self.document.lens().has_header()
            && self.view_port.top.item > 0
            && self.areas.view.body.height > 2
    }

    fn content(&self) -> Content {
        if self.shows_diff {
            let most = usize::from(self.areas.screen.height);
            Content::Diff(cells(self.diff().from(Row::default()).take(most).count()))
        } else if !self.shows_preview && self.spotlight.is_none() {
            Content::ViewAlone
        } else if self.is_table() {
            Content::TableAndPreview
        } else {
            Content::Preview
        }
    }

    pub fn preview_sheet(&self) -> (Sheet<'_>, Rect) {
        self.sheet(
            self.areas.file,
            self.document.preview().text(),
            &self.file_tabs,
        )
    }

    pub fn diff(&self) -> Diff<'_> {
        Diff {
            changes: &self.document.preview().changes,
            old_line_count: whole_lines(self.document.preview().on_disk()),
            has_two_sides: self.areas.file.body.width >= TWO_SIDES_FROM,
        }
    }

    /// Brings the preview, the layout and the scrolling up to date, ahead of a frame.
    pub fn settle(&mut self) {
        if self.refresh()
            && self.lens_state == LensState::Waiting
            && self.document.preview().problems.is_empty()
        {
            self.reload_lens(true);
            self.proceed();
        }
        self.lay_out();
    }

    pub fn lay_out(&mut self) {
        if !self.document.is_in_sight(self.buffer.cursor) {
            self.go_to(self.buffer.cursor);
        }
        // The bar can depend on the columns, which depend only on how wide the panes are.
        let (screen, former) = (self.areas.screen, self.areas.view.body);
        self.areas = Areas::new(screen, &self.settings.layout, self.content(), 0);
        self.has_moved |= self.areas.view.body.width != former.width;
        self.view_tabs = self.table_tabs().unwrap_or_else(|| self.file_tabs.clone());
        let notice_rows: usize = self
            .notices()
            .iter()
            .map(|notice| rows(&notice.text, usize::from(screen.width.saturating_sub(2))).count())
            .sum();
        let prompt_rows = usize::from(
            self.dialog
                .as_ref()
                .is_some_and(|dialog| dialog.is_in_bar()),
        );
        self.areas = Areas::new(
            screen,
            &self.settings.layout,
            self.content(),
            notice_rows + prompt_rows,
        );
        if std::mem::take(&mut self.has_moved) {
            self.reveal_cursor();
        }
        self.scroll(Pane::View, 0);
        self.scroll(Pane::File, 0);
        let (top, height) = (self.view_port.top.item, self.areas.view.body.height.into());
        let lines: Vec<usize> = self.view_sheet().0.items_from(top).take(height).collect();
        self.indents = lines.iter().copied().zip(self.indents_of(&lines)).collect();
    }

    /// The tabs that line up the view's cells, with room for all of the one that the cursor is in.
    fn table_tabs(&self) -> Option<Tabs> {
        let lines = Some(self.document.view_text()).filter(|_| self.is_table())?;
        let (height, line) = (usize::from(self.areas.view.body.height), self.cursor_line());
        let top = match self.view_port.top.item {
            top if self.has_moved => top.clamp(line.saturating_sub(height), line),
            top => top,
        };
        // Whole blocks of lines are measured, so that the columns do not twitch at every row.
        let in_sight =
            top.saturating_sub(height) / 100 * 100..(top + 2 * height).next_multiple_of(100);
        let sheet = self.view_sheet().0;
        let first = sheet.narrowed.map_or(in_sight.start, |_| {
            sheet
                .moved(
                    Row {
                        item: line,
                        within: 0,
                    },
                    -(height as isize),
                )
                .item
        });
        let mut columns = Columns::of(
            lines,
            sheet.items_from(first).take(in_sight.len()),
            sheet.width,
        );
        let own = lines.line_range(line);
        let clips = !self.settings.layout.wrap && own.len() <= LONGEST_MEASURED;
        if let Some(cell) = clips.then(|| Cell::at(lines, self.buffer.cursor))
            && cell.bytes.end < own.end
        {
            columns.widen(cell.column, &lines.slice(cell.bytes));
        }
        Some(columns.tabs(clips))
    }

    pub fn scroll(&mut self, pane: Pane, distance: isize) {
        let (mut view, mut preview, mut diff) = (self.view_port, self.preview_port, self.diff_port);
        match pane {
            Pane::View => view.scroll(&self.view_sheet().0, distance, self.areas.view.body.height),
            Pane::File if self.shows_diff => {
                diff.scroll(&self.diff(), distance, self.areas.file.body.height)
            }
            Pane::File => preview.scroll(
                &self.preview_sheet().0,
                distance,
                self.areas.file.body.height,
            ),
        }
        (self.view_port, self.preview_port, self.diff_port) = (view, preview, diff);
    }

    pub fn viewport(&mut self, pane: Pane) -> &mut Viewport {
        match pane {
            Pane::View => &mut self.view_port,
            Pane::File if self.shows_diff => &mut self.diff_port,
            Pane::File => &mut self.preview_port,
        }
    }

    fn reveal_cursor(&mut self) {
        let reveal =
            |(sheet, area): (Sheet, Rect), mut port: Viewport, offsets: &[usize], margin| {
                for &offset in offsets {
                    let (row, column) = sheet.place_of(offset);
                    port.reveal(&sheet, row, area.height, margin);
                    port.reveal_column(if sheet.wraps { 0 } else { column }, area.width.into());
                }
                port
            };
        let (cursor, preview) = (self.buffer.cursor, self.document.preview());
        let ((sheet, mut area), line) = (self.view_sheet(), self.cursor_line());
        area.width -= self.indents_of(&[line]).first().unwrap_or(&0);
        let margin = match self.drag {
            // A row under the header would be out of sight.
            Some(_) => u16::from(self.has_sticky_header()),
            None => MARGIN,
        };
        let mut port = reveal(
            (self.view_sheet().0, area),
            self.view_port,
            &[cursor],
            margin,
        );
        if let Tabs::Table { clips: true, .. } = sheet.tabs {
            let cell = Cell::at(sheet.lines, cursor).bytes;
            let [start, end, own] =
                [cell.start, cell.end, cursor].map(|offset| sheet.place_of(offset).1);
            port.left = self.view_port.left;
            port.reveal_columns(start..end, own, area.width.into());
        }
        self.view_port = port;
        let height = self.areas.file.body.height;
        if preview.is_behind() {
            return;
        }
        if let Some(spotlight) = self.spotlight.as_ref().filter(|_| !self.shows_diff) {
            let (bytes, text) = (&spotlight.bytes, preview.text());
            let ends = [bytes.end, bytes.start].map(|offset| text.floor_char_boundary(offset));
            self.preview_port = reveal(self.preview_sheet(), self.preview_port, &ends, height / 3);
        } else if !self.shows_diff {
            let place = match self
                .picked_change
                .and_then(|change| preview.changes.get(change))
            {
                Some(change) => preview.text().line_start(change.new.start),
                None => self.document.preview().source_offset(cursor),
            };
            // As much of the record is shown as fits below the place.
            let (text, record) = (preview.text(), preview.record_at(cursor));
            let (place, line) = (text.floor_char_boundary(place), text.line_at(place));
            let last = record.map_or(line, |record| {
                text.line_at(record.source.end.saturating_sub(1))
            });
            let below = text
                .line_start(last.clamp(line, line + usize::from(height / 2)))
                .max(place);
            self.preview_port = reveal(
                self.preview_sheet(),
                self.preview_port,
                &[below, place],
                cells(usize::from(height) / 5),
            );
        } else if let Some(change) = self.current_change() {
            let (diff, mut port) = (self.diff(), self.diff_port);
            diff.rows_of(change)
                .into_iter()
                .rev()
                .for_each(|row| port.reveal(&diff, row, height, 3));
            self.diff_port = port;
        }
    }
}
