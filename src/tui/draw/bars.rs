//! The rows at the bottom: notices, the status line and the key hints.

use ratatui::layout::Rect;

use super::canvas::Canvas;
use crate::tui::action::Action;
use crate::tui::areas::{cells, split_columns};
use crate::tui::editor::{Editor, Pane};
use crate::tui::glyphs::width;

pub(super) fn notices(editor: &Editor, canvas: &mut Canvas) {
    let bar = editor.areas.bar;
    let mut area = Rect {
        width: bar.width.saturating_sub(2),
        ..split_columns(bar, 1).1
    };
    for notice in editor.notices() {
        area = canvas.paragraph(
            area,
            &notice.text,
            if notice.is_problem {
                canvas.theme.problem
            } else {
                canvas.theme.notice
            },
        );
    }
}

pub(super) fn status(editor: &Editor, canvas: &mut Canvas) {
    let (document, area, style) = (&editor.document, editor.areas.status, canvas.theme.status);
    let (line, column) = editor.position_of(editor.buffer.cursor);
    let state = match (document.has_unsaved_edits(), document.is_read_only()) {
        (true, true) => "modified, read-only",
        (true, false) => "modified",
        (false, true) => "read-only",
        (false, false) => "unchanged",
    };
    let changes = match document.preview().changes.count() {
        1 => "1 change".to_owned(),
        count => format!("{count} changes"),
    };
    let facts = [
        &document.lens().full_name(),
        &document.stored().format.describe(),
        &format!("{line}:{column}"),
        state,
        &changes,
    ];
    let name = document.shown_name();
    let roomy = format!(" {} ", facts.join(" │ "));
    let facts = if width(&roomy) + width(&name).min(16) < area.width.into() {
        roomy
    } else {
        format!(" {}", facts.join(" "))
    };

    canvas.fill(area, " ", style);
    if let Some(progress) = editor.progress() {
        let rest = canvas.text(area, &format!(" {progress}"), style);
        if width(&facts) <= rest.width.into() {
            canvas.text_at_right(rest, &facts, style);
        }
        return;
    }
    let name_width = area
        .width
        .saturating_sub(cells(width(&facts)))
        .max(area.width / 5);
    let (left, right) = split_columns(area, name_width);
    canvas.text(right, &facts, style);
    let rest = canvas.text(left, &format!(" {name}"), style);
    if width(&name) >= left.width.into() {
        canvas.text_at_right(left, "…", style);
    }
    let field = document
        .preview()
        .field_at(editor.buffer.cursor)
        .and_then(|field| field.name)
        .filter(|name| !name.is_empty());
    if let Some(field) = field.filter(|field| width(field) + 6 < rest.width.into()) {
        canvas.text_at_right(rest, &format!("{field} │"), style);
    }
}

pub(super) fn hints(editor: &Editor, canvas: &mut Canvas) {
    let usual: &[(Action, &str)] = if editor.shows_diff {
        &[
            (Action::Save, "Save"),
            (Action::Diff, "Preview"),
            (Action::NextChange, "Next"),
            (Action::PreviousChange, "Previous"),
            (Action::RevertChange, "Revert"),
            (Action::Help, "Help"),
            (Action::OtherPane, "Other pane"),
            (Action::Quit, "Quit"),
        ]
    } else if editor.focus == Pane::File {
        &[
            (Action::OtherPane, "Back to the view"),
            (Action::NextChange, "Next change"),
            (Action::Diff, "Diff"),
            (Action::Help, "Help"),
        ]
    } else {
        &[
            (Action::Save, "Save"),
            (Action::Quit, "Quit"),
            (Action::Help, "Help"),
            (Action::Diff, "Diff"),
            (Action::ChooseLens, "Lens"),
            (Action::Commands, "Commands"),
            (Action::MoveUp, "Move up"),
            (Action::MoveDown, "Move down"),
            (Action::NewRecord, "New record"),
            (Action::Find, "Find"),
            (Action::Replace, "Replace"),
            (Action::Undo, "Undo"),
        ]
    };
    let bound = |&(action, what): &(Action, &'static str)| {
        Some((
            editor.settings.keymap.keys(action).next()?.to_string(),
            what,
        ))
    };
    let hints: Vec<_> = match &editor.dialog {
        Some(dialog) => dialog.hints(editor),
        None => usual.iter().filter_map(bound).collect(),
    };
    let mut area = editor.areas.hints;
    for (key, what) in hints {
        if width(&key) + width(what) + 2 > area.width.into() {
            break;
        }
        area = canvas.text(area, &format!(" {key}"), canvas.theme.hint_key);
        area = canvas.text(area, &format!(" {what} "), canvas.theme.hint);
    }
}
