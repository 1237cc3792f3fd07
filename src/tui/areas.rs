//! Divides the screen. Any area may be empty.

use ratatui::layout::Rect;

use crate::config::{Layout, Panes};

/// The narrowest screen on which the panes stand side by side.
const BESIDE_FROM: u16 = 72;
/// The narrowest diff that stands beside the view.
const DIFF_BESIDE_FROM: u16 = 110;
/// The narrowest screen on which a table stands beside the preview.
const TABLE_BESIDE_FROM: u16 = 140;
/// The narrowest pane in which the diff has two sides.
pub(super) const TWO_SIDES_FROM: u16 = 80;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct PaneArea {
    pub title: Rect,
    pub body: Rect,
}

/// What the panes hold, which decides how they share the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    ViewAlone,
    Preview,
    TableAndPreview,
    /// With as many rows as it would like.
    Diff(u16),
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Areas {
    pub screen: Rect,
    /// Both panes and what divides them.
    pub panes: Rect,
    pub view: PaneArea,
    pub file: PaneArea,
    /// What can be dragged to resize the panes.
    pub divider: Rect,
    pub is_stacked: bool,
    /// How many thirds of its configured share the view gets.
    pub thirds: u16,
    /// For notices and prompts.
    pub bar: Rect,
    pub status: Rect,
    pub hints: Rect,
}

/// The first `rows` of an area, and the rest.
pub(super) fn split_rows(area: Rect, rows: u16) -> (Rect, Rect) {
    let height = rows.min(area.height);
    (
        Rect { height, ..area },
        Rect {
            y: area.y + height,
            height: area.height - height,
            ..area
        },
    )
}

/// The first `columns` of an area, and the rest.
pub(super) fn split_columns(area: Rect, columns: u16) -> (Rect, Rect) {
    let width = columns.min(area.width);
    (
        Rect { width, ..area },
        Rect {
            x: area.x + width,
            width: area.width - width,
            ..area
        },
    )
}

/// A count of rows or columns, as far as a screen can have that many.
pub(super) fn cells(count: usize) -> u16 {
    count.try_into().unwrap_or(u16::MAX)
}

impl PaneArea {
    pub fn of(area: Rect) -> Self {
        let (title, body) = split_rows(area, u16::from(area.height > 2));
        Self { title, body }
    }
}

impl Areas {
    pub fn new(screen: Rect, layout: &Layout, content: Content, bar_rows: usize) -> Self {
        let off_bottom = |area: Rect, rows: u16| split_rows(area, area.height.saturating_sub(rows));
        let (rest, hints) = off_bottom(screen, u16::from(screen.height >= 6));
        let (rest, status) = off_bottom(rest, u16::from(screen.height >= 3));
        let (panes, bar) = off_bottom(rest, cells(bar_rows).min((rest.height / 2).max(1)));

        let share =
            |length: u16, percent: u16| (u32::from(length) * u32::from(percent) / 100) as u16;
        let is_stacked = match (layout.panes, content) {
            (Panes::Stacked, _) | (_, Content::ViewAlone) => true,
            (Panes::Beside, _) => false,
            (Panes::Auto, Content::Preview) => panes.width < BESIDE_FROM,
            (Panes::Auto, Content::TableAndPreview) => panes.width < TABLE_BESIDE_FROM,
            // A diff gets the whole width unless its own share is enough for two sides.
            (Panes::Auto, Content::Diff(_)) => {
                panes.width - share(panes.width, layout.split * 2 / 3) < DIFF_BESIDE_FROM
            }
        };
        // The diff shows two files, and a table is of more use than the text that it stands for.
        let thirds = match content {
            Content::Diff(_) => 2,
            Content::TableAndPreview if is_stacked => 4,
            _ => 3,
        };
        let percent = (layout.split * thirds / 3).min(*Layout::SPLITS.end());
        let view_width = share(panes.width, percent);
        let (view, divider, file) = if is_stacked {
            let own = share(panes.height, percent).max(1);
            let rows = match content {
                _ if panes.height < 4 => panes.height,
                Content::ViewAlone => panes.height,
                Content::Diff(rows) => {
                    own.max(panes.height.saturating_sub(rows.max(2).saturating_add(1)))
                }
                _ => own,
            };
            let (view, file) = split_rows(panes, rows);
            (view, PaneArea::of(file).title, file)
        } else {
            let (view, rest) = split_columns(panes, view_width.max(1));
            let (divider, file) = split_columns(rest, 1);
            (view, divider, file)
        };
        Self {
            screen,
            panes,
            view: PaneArea::of(view),
            file: PaneArea::of(file),
            divider,
            is_stacked,
            thirds,
            bar,
            status,
            hints,
        }
    }
}
