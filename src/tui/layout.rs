//! What follows from the editor's state for the screen: the panes' texts, areas and scrolling.

use ratatui::layout::Rect;

use super::areas::{Areas, PaneArea, TWO_SIDES_FROM, cells, split_columns};
use super::diff::Diff;
use super::editor::{Editor, LensState, Pane};
use super::glyphs::{Tabs, rows};
use super::scroll::Viewport;
use super::sheet::{Sheet, table_tabs};
use crate::document::whole_lines;
use crate::text::Rope;

/// How many rows stay between the cursor and the edge of the view.
const MARGIN: u16 = 2;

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
                tabs,
                width,
                wraps: self.settings.layout.wrap,
            },
            area,
        )
    }

    pub fn view_sheet(&self) -> (Sheet<'_>, Rect) {
        self.sheet(self.areas.view, self.document.view_text(), &self.view_tabs)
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
        let screen = self.areas.screen;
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
        let areas = Areas::new(
            screen,
            &self.settings.layout,
            self.shows_diff,
            notice_rows + prompt_rows,
        );
        self.has_moved |= areas.view.body.width != self.areas.view.body.width
            || areas.screen != self.areas.screen;
        self.areas = areas;

        let (lines, height) = (
            self.document.view_text(),
            usize::from(areas.view.body.height),
        );
        let (top, cursor_line) = (self.view_port.top.item, lines.line_at(self.buffer.cursor));
        let top = if self.has_moved {
            top.clamp(cursor_line.saturating_sub(height), cursor_line)
        } else {
            top
        };
        // Whole blocks of lines are measured, so that the columns do not twitch at every row.
        let in_sight =
            top.saturating_sub(height) / 100 * 100..(top + 2 * height).next_multiple_of(100);
        self.view_tabs = table_tabs(self.document.view_text(), in_sight)
            .unwrap_or_else(|| self.file_tabs.clone());
        if std::mem::take(&mut self.has_moved) {
            self.reveal_cursor();
        }
        self.scroll(Pane::View, 0);
        self.scroll(Pane::File, 0);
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
        self.view_port = reveal(
            self.view_sheet(),
            self.view_port,
            &[cursor],
            if self.drag.is_some() { 0 } else { MARGIN },
        );
        let height = self.areas.file.body.height;
        if preview.is_behind() {
            return;
        }
        if !self.shows_diff {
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
