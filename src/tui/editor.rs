//! The editor's state.

use std::any::Any;
use std::ops::Range;
use std::time::Instant;

use ratatui::layout::{Position, Rect};

use super::action::Action;
use super::areas::{Areas, Content};
use super::buffer::Buffer;
use super::dialog::{Dialog, Next};
use super::glyphs::Tabs;
use super::scroll::Viewport;
use super::search::Search;
use super::settings::Settings;
use super::terminal::Suspension;
use super::work::Work;
use crate::document::Document;
use crate::library::{Library, Loaded};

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

/// A line of the file and perhaps a column, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub line: usize,
    pub column: Option<usize>,
}

/// Hidden text that is pointed out in the preview, until the cursor moves on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Spotlight {
    pub bytes: Range<usize>,
    pub is_disabled_setting: bool,
    /// The lines in it that were just commented out. Those between them were comments before.
    pub disabled_lines: Vec<usize>,
}

/// The place that Up and Down try to keep.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    /// The cell of a table, from whose start the column then counts.
    pub cell: Option<usize>,
    pub column: usize,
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
    /// A snapshot, while a worker has the document itself.
    pub document: Document,
    pub work: Work,
    pub library: Library,
    pub settings: Settings,
    pub buffer: Buffer,
    pub dialog: Option<Box<dyn Dialog>>,
    pub lens_state: LensState,
    /// Stays until the next key.
    pub notice: Option<Notice>,
    pub search: Option<Search>,
    pub shows_matches: bool,
    pub spotlight: Option<Spotlight>,
    /// The lines of the preview that were commented out and are still shown, until the cursor moves.
    pub just_disabled: Vec<usize>,
    /// The lens to go back to, while the file is edited as plain text for a moment.
    pub resting_lens: Option<Loaded>,
    /// Whether the file did not fit that lens when it was last looked at.
    pub is_mending: bool,
    /// The lenses that the view was narrowed from, the latest last.
    pub wider_lenses: Vec<crate::library::LensChoice>,
    /// Whether the lens's guarded fields refuse edits.
    pub is_guarding: bool,
    /// The line that was last typed in, until Tab leaves it.
    pub typed_line: Option<usize>,
    /// Whether the cursor came to its cell by Tab or the like, so that Enter goes on to the one below.
    pub is_filling_cells: bool,

    pub areas: Areas,
    pub focus: Pane,
    pub shows_diff: bool,
    pub shows_preview: bool,
    pub view_port: Viewport,
    pub preview_port: Viewport,
    pub diff_port: Viewport,
    pub view_tabs: Tabs,
    pub file_tabs: Tabs,
    /// Each line in the view's pane, and how far it is indented for the sections that it is in.
    pub indents: Vec<(usize, u16)>,
    pub goal: Option<Goal>,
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
    /// Whether the clipboard has yet to be offered to the system's.
    pub has_copied: bool,
    pub suspension: Option<Suspension>,
    pub exit: Option<Exit>,
}

impl Editor {
    pub fn new(document: Document, library: Library, settings: Settings, screen: Rect) -> Self {
        let tabs = Tabs::Every(settings.layout.tab_width);
        // The first of several files begins below its header.
        let cursor = document
            .view_text()
            .line_start(usize::from(!document.files().is_empty()));
        Self {
            buffer: Buffer {
                cursor,
                anchor: cursor,
            },
            shows_preview: !document.lens().is_plain(),
            document,
            work: Work::default(),
            library,
            dialog: None,
            lens_state: LensState::Current,
            notice: None,
            search: None,
            shows_matches: false,
            spotlight: None,
            just_disabled: Vec::new(),
            resting_lens: None,
            is_mending: false,
            wider_lenses: Vec::new(),
            is_guarding: true,
            typed_line: None,
            is_filling_cells: false,
            areas: Areas::new(screen, &settings.layout, Content::Preview, 0),
            settings,
            focus: Pane::View,
            shows_diff: false,
            view_port: Viewport::default(),
            preview_port: Viewport::default(),
            diff_port: Viewport::default(),
            view_tabs: tabs.clone(),
            file_tabs: tabs,
            indents: Vec::new(),
            goal: None,
            has_moved: true,
            picked_change: None,
            drag: None,
            last_click: None,
            is_typing: false,
            has_unseen_conflicts: false,
            has_news_for_journal: false,
            has_copied: false,
            suspension: None,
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

    pub fn open(&mut self, dialog: impl Dialog) {
        self.dialog = Some(Box::new(dialog));
    }

    /// Lets the open dialog go on with the result of work that it asked for.
    pub fn resume<D: Dialog>(&mut self, go_on: impl FnOnce(&mut D, &mut Self) -> Next) {
        let Some(mut dialog) = self.dialog.take() else {
            return;
        };
        let own = (&mut *dialog as &mut dyn Any).downcast_mut();
        if own.is_none_or(|own| go_on(own, self) == Next::Stay) {
            self.dialog.get_or_insert(dialog);
        }
    }

    pub fn key_for(&self, action: Action) -> String {
        self.settings.keymap.name(action)
    }

    /// The first place from `offset` on that a cursor can be at, or else the last before it.
    pub fn nearest_in_sight(&self, offset: usize) -> usize {
        let (document, offset) = (
            &self.document,
            self.document.view_text().floor_char_boundary(offset),
        );
        (document
            .in_sight_from(offset)
            .or_else(|| document.in_sight_up_to(offset)))
        .unwrap_or(offset)
    }

    pub fn select(&mut self, anchor: usize, cursor: usize) {
        let within = |offset| self.nearest_in_sight(offset);
        self.buffer = Buffer {
            cursor: within(cursor),
            anchor: within(anchor),
        };
        (self.has_moved, self.goal, self.picked_change) = (true, None, None);
        (self.spotlight, self.just_disabled) = (None, Vec::new());
    }

    pub fn go_to(&mut self, cursor: usize) {
        self.select(cursor, cursor);
    }

    /// Follows a change of the document, after which the cursor belongs at `cursor`.
    pub fn edited(&mut self, cursor: usize) {
        match self.document.take_refusal() {
            Some(reason) => {
                self.warn(reason);
                self.go_to(self.buffer.cursor);
            }
            None => self.go_to(cursor),
        }
        self.has_news_for_journal = true;
    }

    /// Points out some hidden bytes of the preview, with the cursor as near to them as it can be.
    pub fn point_out(&mut self, bytes: Range<usize>) {
        self.go_to(self.document.preview().view_offset(bytes.start));
        self.shows_diff = false;
        self.spotlight = Some(Spotlight {
            is_disabled_setting: self.document.is_disabled_setting(bytes.start),
            disabled_lines: Vec::new(),
            bytes,
        });
    }

    pub fn cursor_line(&self) -> usize {
        self.document.view_text().line_at(self.buffer.cursor)
    }

    /// The lines that the selection has text of, or else the cursor's.
    pub fn selected_lines(&self) -> Range<usize> {
        let (view, Range { start, end }) = (self.document.view_text(), self.buffer.selection());
        view.line_at(start)..view.line_at(end.saturating_sub(1).max(start)) + 1
    }

    /// The line of the preview that the cursor stands for.
    pub fn preview_line(&self) -> usize {
        self.document
            .preview()
            .text()
            .line_at(self.document.preview().source_offset(self.buffer.cursor))
    }

    /// The change that was gone to, or else the one nearest to the cursor.
    pub fn current_change(&self) -> Option<usize> {
        let changes = &self.document.preview().changes;
        self.picked_change
            .filter(|&change| change < changes.len())
            .or_else(|| changes.nearest(self.preview_line()))
    }

    /// The line and the column of an offset of the view, from 1.
    pub fn position_of(&self, offset: usize) -> (usize, usize) {
        let crate::text::Position { line, column } = self.document.view_text().position_of(offset);
        (line, column)
    }
}
