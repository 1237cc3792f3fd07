//! The editor's state, and what follows from it for the screen.

use std::time::Instant;

use ratatui::layout::{Position, Rect};

use super::action::Action;
use super::areas::{Areas, PaneArea, TWO_SIDES_FROM, cells, split_columns};
use super::buffer::Buffer;
use super::dialog::Dialog;
use super::diff::Diff;
use super::glyphs::{Tabs, rows};
use super::scroll::Viewport;
use super::search::Search;
use super::settings::Settings;
use super::sheet::{Sheet, table_tabs};
use crate::document::Document;
use crate::library::Library;
use crate::text::Lines;

/// How many rows stay between the cursor and the edge of the view.
const MARGIN: u16 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pane {
    View,
    /// The preview or the diff.
    File,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Notice {
    pub text: String,
    pub is_problem: bool,
}

/// How the editor ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    /// The person quit, with their edits saved or given up.
    Quit,
    /// Something else ended it, such as this signal.
    Interrupted(i32),
}

/// What a held mouse button is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Drag {
    Selecting,
    Resizing,
}

/// What has become of the lens's own files since it was loaded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum LensState {
    Current,
    Broken(String),
    /// A new version waits until the view fits again.
    Waiting,
}

pub(super) struct Editor {
    pub document: Document,
    pub library: Library,
    pub settings: Settings,
    pub buffer: Buffer,
    pub dialog: Option<Box<dyn Dialog>>,
    pub lens_state: LensState,
    /// Stays until the next key.
    pub notice: Option<Notice>,
    pub search: Option<Search>,
    pub shows_matches: bool,

    pub areas: Areas,
    pub focus: Pane,
    pub shows_diff: bool,
    pub view_port: Viewport,
    pub preview_port: Viewport,
    pub diff_port: Viewport,
    pub view_tabs: Tabs,
    pub file_tabs: Tabs,
    /// The column that Up and Down try to keep.
    pub goal_column: Option<usize>,
    /// Whether the panes have yet to scroll to the cursor.
    pub has_moved: bool,
    /// The change that was gone to, until the cursor moves on.
    pub picked_change: Option<usize>,
    pub drag: Option<Drag>,
    pub last_click: Option<(Position, Instant)>,

    /// While the person types, no dialog opens by itself: their next letter would answer it.
    pub is_typing: bool,
    pub has_unseen_conflicts: bool,
    /// Whether the recovery file may be out of date.
    pub has_news_for_journal: bool,
    /// Text for the system's clipboard.
    pub copied: Option<String>,
    pub exit: Option<Exit>,
}

impl Editor {
    pub fn new(document: Document, library: Library, settings: Settings, screen: Rect) -> Self {
        let tabs = Tabs::Every(settings.layout.tab_width);
        Self {
            buffer: Buffer::new(&document),
            document,
            library,
            dialog: None,
            lens_state: LensState::Current,
            notice: None,
            search: None,
            shows_matches: false,
            areas: Areas::new(screen, &settings.layout, false, 0),
            settings,
            focus: Pane::View,
            shows_diff: false,
            view_port: Viewport::default(),
            preview_port: Viewport::default(),
            diff_port: Viewport::default(),
            view_tabs: tabs.clone(),
            file_tabs: tabs,
            goal_column: None,
            has_moved: true,
            picked_change: None,
            drag: None,
            last_click: None,
            is_typing: false,
            has_unseen_conflicts: false,
            has_news_for_journal: false,
            copied: None,
            exit: None,
        }
    }

    pub fn tell(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice {
            text: text.into(),
            is_problem: false,
        });
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice {
            text: text.into(),
            is_problem: true,
        });
    }

    pub fn open(&mut self, dialog: impl Dialog + 'static) {
        self.dialog = Some(Box::new(dialog));
    }

    pub fn key_for(&self, action: Action) -> String {
        self.settings.keymap.name(action)
    }

    pub fn select(&mut self, anchor: usize, cursor: usize) {
        self.buffer.follow(&mut self.document, anchor, cursor);
        (self.has_moved, self.goal_column, self.picked_change) = (true, None, None);
    }

    pub fn go_to(&mut self, cursor: usize) {
        self.select(cursor, cursor);
    }

    /// Follows a change of the document, after which the cursor belongs at `cursor`.
    pub fn edited(&mut self, cursor: usize) {
        self.go_to(cursor);
        self.has_news_for_journal = true;
    }

    /// The gutter of a pane that shows `lines`, and the rest of its body.
    pub fn gutter_and_text(&self, pane: PaneArea, lines: &dyn Lines) -> (Rect, Rect) {
        let numbers = if self.settings.layout.line_numbers {
            lines.count().max(10).ilog10() as u16 + 1
        } else {
            0
        };
        let width = [numbers + 3, 2, 0]
            .into_iter()
            .find(|width| pane.body.width >= width * 3)
            .unwrap_or(0);
        split_columns(pane.body, width)
    }

    fn sheet<'e>(
        &'e self,
        pane: PaneArea,
        lines: &'e dyn Lines,
        tabs: &'e Tabs,
    ) -> (Sheet<'e>, Rect) {
        let area = self.gutter_and_text(pane, lines).1;
        // The last column is for the cursor.
        let wrap = self
            .settings
            .layout
            .wrap
            .then_some(usize::from(area.width.max(2)) - 1);
        (Sheet { lines, tabs, wrap }, area)
    }

    pub fn view_sheet(&self) -> (Sheet<'_>, Rect) {
        self.sheet(self.areas.view, self.document.view_text(), &self.view_tabs)
    }

    pub fn preview_sheet(&self) -> (Sheet<'_>, Rect) {
        self.sheet(self.areas.file, self.document.preview(), &self.file_tabs)
    }

    pub fn diff(&self) -> Diff<'_> {
        let lines = self.document.stored().text.lines();
        Diff {
            changes: &self.document.preview().changes.0,
            old_line_count: lines.count() - usize::from(lines.line(lines.count() - 1).is_empty()),
            has_two_sides: self.areas.file.body.width >= TWO_SIDES_FROM,
        }
    }

    /// The line of the preview that the cursor stands for.
    pub fn preview_line(&self) -> usize {
        self.document
            .preview()
            .line_at(self.document.places().source_offset(self.buffer.cursor))
    }

    /// The change that was gone to, or else the one nearest to the cursor.
    pub fn current_change(&self) -> Option<usize> {
        let changes = &self.document.preview().changes;
        self.picked_change
            .filter(|&change| change < changes.0.len())
            .or_else(|| changes.nearest(self.preview_line()))
    }

    /// What the bar above the status line says.
    pub fn notices(&self) -> Vec<Notice> {
        let (save, next) = (
            self.key_for(Action::Save),
            self.key_for(Action::NextProblem),
        );
        let (lines, problems) = (
            self.document.view_lines(),
            &self.document.preview().problems,
        );
        let here = problems.iter().find(|problem| {
            lines.line_at(problem.range.start) == lines.line_at(self.buffer.cursor)
        });
        let misfit = here.or(problems.first()).map(|problem| {
            let way = if here.is_some() {
                String::new()
            } else {
                format!(" ({next} goes there)")
            };
            let (line, column) = self.position_of(problem.range.start);
            format!("Line {line}, column {column}: {}{way}", problem.message)
        });
        let conflicts =
            (!self.document.conflicts().is_empty() && self.dialog.is_none()).then(|| {
                format!("Your edits conflict with a change to the file. {save} shows the conflict.")
            });
        let trouble = self.document.trouble().map(|cause| {
            format!("{cause}. Your text is kept here, and {save} saves it elsewhere.")
        });
        let lens = match &self.lens_state {
            LensState::Current => None,
            LensState::Broken(error) => Some(format!("The last good lens stays in use. {error}")),
            LensState::Waiting => {
                Some("The lens has changed, and will be used once the view fits.".to_owned())
            }
        };
        let lasting = [conflicts, trouble, misfit, lens]
            .into_iter()
            .flatten()
            .map(|text| Notice {
                text,
                is_problem: true,
            });
        self.notice.clone().into_iter().chain(lasting).collect()
    }

    /// The line and the column of an offset of the view, from 1.
    pub fn position_of(&self, offset: usize) -> (usize, usize) {
        let (view, lines) = (self.document.view(), self.document.view_lines());
        let line = lines.line_at(offset);
        (
            line + 1,
            view[lines.start(line)..view.floor_char_boundary(offset)]
                .chars()
                .count()
                + 1,
        )
    }

    /// Brings the preview, the layout and the scrolling up to date, ahead of a frame.
    pub fn settle(&mut self) {
        self.document.refresh();
        if self.lens_state == LensState::Waiting && self.document.preview().problems.is_empty() {
            self.reload_lens();
        }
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
            self.document.view_lines(),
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
                    port.reveal_column(
                        if sheet.wrap.is_some() { 0 } else { column },
                        area.width.into(),
                    );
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
        if !self.shows_diff {
            let place = match self
                .picked_change
                .and_then(|change| preview.changes.0.get(change))
            {
                Some(change) => preview.line(change.new.start).0,
                None => self.document.places().source_offset(cursor),
            };
            // As much of the record is shown as fits below the place.
            let line = preview.line_at(place);
            let last = self
                .document
                .places()
                .records_at(cursor)
                .first()
                .map_or(line, |record| {
                    preview.line_at(record.source.end.saturating_sub(1))
                });
            let below = preview
                .line(last.clamp(line, line + usize::from(height / 2)))
                .0;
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
