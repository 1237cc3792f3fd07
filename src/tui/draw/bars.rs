//! The rows at the bottom: notices, the status line and the key hints.

use ratatui::layout::Rect;

use super::canvas::Canvas;
use crate::document::Unfinished;
use crate::tui::action::Action;
use crate::tui::areas::{cells, split_columns};
use crate::tui::editor::{Editor, Pane};
use crate::tui::glyphs::{Glyphs, PLAIN_TABS, width};

/// How many of the usual hints come before those for the lens.
const HINTS_ALWAYS_FIRST: usize = 3;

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
        (false, false) if document.is_new() => "new file",
        (false, false) => "unchanged",
    };
    let changes = match document.preview().changes.count() {
        1 => "1 change".to_owned(),
        count => format!("{count} changes"),
    };
    let file = document.file_at(editor.buffer.cursor);
    let facts: [&str; 5] = [
        &file.map_or(document.lens(), |file| &file.lens).full_name(),
        &file
            .map_or(document.stored(), |file| &file.stored)
            .format
            .describe(),
        &format!("{line}:{column}"),
        state,
        &changes,
    ];
    let name = file.map_or_else(|| document.shown_name(), |file| file.name.clone());
    let field = field_name(editor);
    let wanted =
        width(&name).min(16) + field.as_deref().map_or(0, |field| width(field).min(24) + 3);
    // Where room is short, the rules go first, and then the facts that matter least.
    let [lens, _, position, state, _] = facts;
    let spellings = [
        format!(" {} ", facts.join(" │ ")),
        format!(" {}", facts.join(" ")),
        format!(" {lens} │ {position} │ {state} "),
    ];
    let fits = |facts: &&String| width(facts) + wanted < area.width.into();
    let facts = spellings.iter().find(fits).unwrap_or(&spellings[2]);

    canvas.fill(area, " ", style);
    if let Some(progress) = editor.progress() {
        let rest = canvas.text(area, &format!(" {progress}"), style);
        if width(facts) <= rest.width.into() {
            canvas.text_at_right(rest, facts, style);
        }
        return;
    }
    let name_width = area
        .width
        .saturating_sub(cells(width(facts)))
        .max(area.width / 5);
    let (left, right) = split_columns(area, name_width);
    canvas.text(right, facts, style);
    let rest = canvas.text(left, &format!(" {name}"), style);
    if width(&name) >= left.width.into() {
        canvas.text_at_right(left, "…", style);
    }
    if let Some(field) = field.filter(|_| rest.width > 8) {
        let room = usize::from(rest.width) - 3;
        let field = match Glyphs::new(&field, &PLAIN_TABS)
            .advance(usize::MAX, room - 1)
            .offset
        {
            end if width(&field) > room => format!("{}…", &field[..end]),
            _ => field,
        };
        canvas.text_at_right(rest, &format!("{field} │"), style);
    }
}

/// What the cursor is in: a table's column or a lens's field, and what is left to do there.
fn field_name(editor: &Editor) -> Option<String> {
    let (document, cursor) = (&editor.document, editor.buffer.cursor);
    let name = editor.column_name().or_else(|| {
        let name = document.preview().field_name_at(cursor)?;
        let bare = ["a ", "an ", "the "]
            .iter()
            .find_map(|article| name.strip_prefix(article));
        Some(bare.unwrap_or(&name).to_owned())
    });
    let state = document
        .unfinished(editor.cursor_line())
        .map(|state| match state {
            Unfinished::Untranslated => "untranslated".to_owned(),
            Unfinished::Fuzzy => "fuzzy".to_owned(),
        });
    name.into_iter()
        .chain(state)
        .reduce(|name, state| format!("{name}, {state}"))
}

/// The commands that this kind of view has and others lack.
fn hints_for_lens(editor: &Editor) -> &'static [(Action, &'static str)] {
    let (document, lens) = (&editor.document, editor.document.lens());
    if editor.resting_lens.is_some() {
        &[(Action::EditAsText, "Back to the view")]
    } else if document.filter().is_some() {
        &[(Action::Cancel, "Show all"), (Action::Filter, "Filter")]
    } else if document.has_translations() {
        &[(Action::NextUnfinished, "Next to translate")]
    } else if lens.has_header() {
        &[(Action::Sort, "Sort"), (Action::PickColumns, "Columns")]
    } else if document.is_outline() {
        &[(Action::Promote, "Promote"), (Action::Demote, "Demote")]
    } else if lens.has_parameter("disabled") {
        &[
            (Action::ToggleSetting, "On/off"),
            (Action::ShowDisabled, "Disabled"),
        ]
    } else {
        &[]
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
            (Action::EditAsText, "Edit as text"),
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
        None if editor.shows_diff || editor.focus == Pane::File => {
            usual.iter().filter_map(bound).collect()
        }
        None => {
            let (first, rest) = usual.split_at(HINTS_ALWAYS_FIRST);
            first
                .iter()
                .chain(hints_for_lens(editor))
                .chain(rest)
                .filter_map(bound)
                .collect()
        }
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
