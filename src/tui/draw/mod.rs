//! Draws a frame from the editor's state, visible rows only.

mod bars;
mod canvas;
mod diff;
mod panes;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

use super::action::Action;
use super::editor::{Editor, Pane};
pub(super) use canvas::{Canvas, Layer};

/// Returns where the terminal's cursor belongs, if it is to be seen.
pub(super) fn draw(editor: &Editor, buffer: &mut Buffer) -> Option<Position> {
    let canvas = &mut Canvas {
        buffer,
        theme: &editor.settings.theme,
        cursor: None,
    };
    let areas = &editor.areas;
    canvas.fill(areas.screen, " ", Style::new());
    if !areas.is_stacked {
        canvas.fill(areas.divider, "│", canvas.theme.border);
        canvas.fill(
            Rect {
                height: areas.view.title.height,
                ..areas.divider
            },
            "┬",
            canvas.theme.border,
        );
    }
    title(
        canvas,
        areas.view.title,
        &view_title(editor),
        editor.focus == Pane::View,
    );
    panes::view(editor, canvas);
    if editor.shows_diff {
        diff::draw(editor, canvas);
    } else if !areas.file.body.is_empty() {
        let file = editor.document.file_at(editor.buffer.cursor);
        let name = file.map_or(String::new(), |file| format!(": {}", file.name));
        let state = if editor.document.preview().has_every_edit() {
            ""
        } else {
            ", minus the misfit"
        };
        title(
            canvas,
            areas.file.title,
            &format!("File to be written{name}{state}"),
            editor.focus == Pane::File,
        );
        panes::preview(editor, canvas);
    }
    bars::notices(editor, canvas);
    bars::status(editor, canvas);
    bars::hints(editor, canvas);
    if let Some(dialog) = &editor.dialog {
        canvas.cursor = None;
        dialog.draw(editor, canvas);
    }
    canvas.cursor
}

/// The lens, and the section that the cursor is in.
fn view_title(editor: &Editor) -> String {
    /// How many bytes of a heading are shown.
    const HEADING: usize = 200;
    let document = &editor.document;
    if let Some(lens) = &editor.resting_lens {
        let key = editor.key_for(Action::EditAsText);
        return format!(
            "File to be written, as plain text ({key} goes back to {})",
            lens.name
        );
    }
    let mut title = format!("View through {}", document.lens().name);
    if let Some(filter) = document.filter() {
        title += &format!(", only {filter}");
    }
    if let Some(&line) = document.headings_over(editor.cursor_line()).last() {
        title += &format!(
            " › {}",
            document.view_text().line_head(line, HEADING).trim()
        );
    }
    title
}

fn title(canvas: &mut Canvas, area: Rect, text: &str, is_active: bool) {
    let theme = canvas.theme;
    canvas.fill(area, "─", theme.border);
    let rest = canvas.text(area, "─", theme.border);
    canvas.label(
        rest,
        text,
        if is_active {
            theme.title_active
        } else {
            theme.title
        },
    );
}
