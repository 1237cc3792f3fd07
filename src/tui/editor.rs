//! The editor's state.

use std::any::Any;
use std::time::Instant;

use ratatui::layout::{Position, Rect};

use super::action::Action;
use super::areas::Areas;
use super::buffer::Buffer;
use super::dialog::{Dialog, Next};
use super::glyphs::Tabs;
use super::scroll::Viewport;
use super::search::Search;
use super::settings::Settings;
use super::work::Work;
use crate::document::Document;
use crate::library::Library;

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
    /// Whether the clipboard has yet to be offered to the system's.
    pub has_copied: bool,
    pub exit: Option<Exit>,
}

impl Editor {
    pub fn new(document: Document, library: Library, settings: Settings, screen: Rect) -> Self {
        let tabs = Tabs::Every(settings.layout.tab_width);
        Self {
            buffer: Buffer::default(),
            document,
            work: Work::default(),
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
            has_copied: false,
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

    pub fn select(&mut self, anchor: usize, cursor: usize) {
        let within = |offset| self.document.view_text().floor_char_boundary(offset);
        self.buffer = Buffer {
            cursor: within(cursor),
            anchor: within(anchor),
        };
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

    /// What the bar above the status line says.
    pub fn notices(&self) -> Vec<Notice> {
        let (save, next) = (
            self.key_for(Action::Save),
            self.key_for(Action::NextProblem),
        );
        let (lines, problems) = (self.document.view_text(), &self.document.preview().problems);
        let here = problems.iter().find(|problem| {
            lines.line_at(problem.range.start) == lines.line_at(self.buffer.cursor)
        });
        // A blank record does not fit yet, and the reason would only mislead.
        let is_told = here.is_some()
            && self
                .notice
                .as_ref()
                .is_some_and(|notice| !notice.is_problem);
        let misfit = here
            .or(problems.first())
            .filter(|_| !is_told)
            .map(|problem| {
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
        let crate::text::Position { line, column } = self.document.view_text().position_of(offset);
        (line, column)
    }
}
