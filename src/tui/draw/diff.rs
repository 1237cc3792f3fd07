//! The file on disk beside the file to be written, or the two interleaved.

use std::borrow::Cow;
use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::canvas::{Canvas, Layer};
use super::panes::continues;
use super::title;
use crate::document::LineChange;
use crate::text::word_changes;
use crate::tui::areas::split_columns;
use crate::tui::diff::DiffRow;
use crate::tui::editor::{Editor, Pane};
use crate::tui::glyphs::Glyphs;
use crate::tui::scroll::Rows;

/// One line of either file.
#[derive(Clone, Copy)]
struct Line<'e> {
    is_old: bool,
    number: usize,
    change: Option<&'e LineChange>,
}

pub(super) fn draw(editor: &Editor, canvas: &mut Canvas) {
    let (diff, area, current) = (editor.diff(), editor.areas.file, editor.current_change());
    let count = editor.document.preview().changes.count();
    let place = current.map_or(String::new(), |change| {
        format!(
            ": change {} of {count}",
            editor.document.preview().changes.ordinal(change)
        )
    });
    let is_active = editor.focus == Pane::File;
    let halves = |row: Rect| {
        let (left, rest) = split_columns(row, row.width / 2);
        let (rule, right) = split_columns(rest, 1);
        [left, rule, right]
    };
    if diff.has_two_sides {
        let [left, rule, right] = halves(area.title);
        title(canvas, left, "File on disk", is_active);
        canvas.fill(rule, "┬", canvas.theme.border);
        title(
            canvas,
            right,
            &format!("File to be written{place}"),
            is_active,
        );
    } else {
        title(
            canvas,
            area.title,
            &format!("Diff from the file on disk{place}"),
            is_active,
        );
    }
    if diff.changes.is_empty() {
        canvas.text(
            area.body,
            " No changes: the file on disk is as it would be written.",
            canvas.theme.hint,
        );
        return;
    }
    for (row, area) in diff.from(editor.diff_port.top).zip(area.body.rows()) {
        let (change, old, new) = match diff.row(row) {
            DiffRow::Fold(lines) => {
                let next = Some(diff.moved(row, 1)).filter(|&next| next != row);
                let file = next
                    .and_then(|next| diff.changes.get(next.item))
                    .and_then(|change| editor.document.line_in_file(false, change.new.start).0);
                let name = file.map_or(String::new(), |file| format!(", then {}", file.name));
                canvas.fill(area, "┄", canvas.theme.border);
                canvas.text(
                    split_columns(area, 4).1,
                    &format!(" {lines} unchanged lines{name} "),
                    canvas.theme.hint,
                );
                continue;
            }
            DiffRow::Same { old, new } => (None, Some(old), Some(new)),
            DiffRow::Changed { change, old, new } => (Some(change), old, new),
        };
        let lines = change.and_then(|change| diff.changes.get(change));
        let line = |is_old, number: Option<usize>| {
            number.map(|number| Line {
                is_old,
                number,
                change: lines.as_ref(),
            })
        };
        let (old, new) = (line(true, old), line(false, new));
        let marker = if change.is_some() && change == current {
            "▌"
        } else {
            " "
        };
        if diff.has_two_sides {
            let [left, rule, right] = halves(area);
            canvas.fill(rule, "│", canvas.theme.border);
            for (area, line, other) in [(left, old, new), (right, new, old)] {
                let area = canvas.text(area, marker, canvas.theme.hint_key);
                match (line, other.and_then(|other| move_note(editor, other))) {
                    (Some(line), _) => draw_line(editor, canvas, area, &[Some(line)]),
                    (None, Some(note)) => {
                        canvas.text(area, &note, canvas.theme.moved);
                    }
                    (None, None) => {}
                }
            }
        } else {
            let mut area = canvas.text(area, marker, canvas.theme.hint_key);
            if let Some(note) = old.or(new).and_then(|line| move_note(editor, line)) {
                area = canvas.text_at_right(area, &note, canvas.theme.moved);
            }
            draw_line(editor, canvas, area, &[old, new]);
        }
    }
}

/// Where a run of moved lines went or came from, for the first of them.
fn move_note(
    editor: &Editor,
    Line {
        is_old,
        number,
        change,
    }: Line,
) -> Option<String> {
    let (change, changes) = (change?, &editor.document.preview().changes);
    let other = changes.get(change.other_end?)?;
    match is_old {
        true if number == change.old.start => Some(format!(
            " moved to line {}",
            editor.document.line_in_file(false, other.new.start).1?
        )),
        false if number == change.new.start => Some(format!(
            " moved from line {}",
            editor.document.line_in_file(true, other.old.start).1?
        )),
        _ => None,
    }
}

/// How many bytes of a line are read for a frame.
const DRAWN_BYTES: usize = 32 << 10;

/// The text of a line. A longer one than is drawn begins a little before it differs from `other`.
fn text_of(editor: &Editor, is_old: bool, number: usize, other: Option<usize>) -> Cow<'_, str> {
    let preview = editor.document.preview();
    let (own, rival) = if is_old {
        (preview.on_disk(), preview.text())
    } else {
        (preview.text(), preview.on_disk())
    };
    let line = own.line_range(number);
    let other = other
        .map(|other| rival.line_range(other))
        .filter(|other| line.len().max(other.len()) > DRAWN_BYTES);
    let same = other.map_or(0, |other| {
        own.part(line.clone()).common_start(&rival.part(other))
    });
    let start = own.floor_char_boundary(line.start + same.saturating_sub(DRAWN_BYTES / 2));
    own.slice(start..own.floor_char_boundary(line.end.min(start + DRAWN_BYTES)))
}

/// Draws the numbers of all the `lines`, which have the same text, and then that text.
fn draw_line(editor: &Editor, canvas: &mut Canvas, mut area: Rect, lines: &[Option<Line>]) {
    let Some(Line {
        is_old,
        number,
        change,
    }) = lines.iter().copied().flatten().next()
    else {
        return;
    };
    let theme = canvas.theme;
    let (sign, style, word_style) = match (change, is_old) {
        (None, _) => (" ", Style::new(), Style::new()),
        (
            Some(LineChange {
                other_end: Some(_), ..
            }),
            _,
        ) => (if is_old { "<" } else { ">" }, theme.moved, Style::new()),
        (Some(_), true) => ("-", theme.removed, theme.removed_word),
        (Some(_), false) => ("+", theme.added, theme.added_word),
    };
    let digits = editor
        .document
        .preview()
        .on_disk()
        .line_count()
        .max(editor.document.preview().text().line_count())
        .ilog10() as usize
        + 1;
    for line in lines {
        let number = line.and_then(|line| editor.document.line_in_file(line.is_old, line.number).1);
        let number = number.map_or(String::new(), |number| number.to_string());
        area = canvas.text(
            area,
            &format!("{number:>digits$} "),
            change.map_or(theme.line_number, |_| style),
        );
    }
    canvas.tint(area, style);
    area = canvas.text(area, &format!("{sign} "), style);

    let edited = change.filter(|change| change.old.len() == 1 && change.new.len() == 1);
    let other = edited.map(|change| {
        if is_old {
            change.new.start
        } else {
            change.old.start
        }
    });
    let text = &*text_of(editor, is_old, number, other);
    let words: Vec<Range<usize>> =
        match other.map(|other| text_of(editor, !is_old, other, Some(number))) {
            Some(new) if is_old => word_changes(text, &new).0,
            Some(old) => word_changes(&old, text).1,
            None => Vec::new(),
        };
    // A long line is shown from where it changed.
    let (tabs, width) = (&editor.file_tabs, usize::from(area.width));
    let column_of = |offset| Glyphs::new(text, tabs).advance(offset, usize::MAX).column;
    let out_of_sight = words.first().filter(|word| column_of(word.end) >= width);
    let left = editor.diff_port.left
        + out_of_sight.map_or(0, |word| {
            column_of(word.start)
                .saturating_sub(width / 3)
                .min((column_of(text.len()) + 2).saturating_sub(width))
        });
    let layers: Vec<Layer> = words.into_iter().map(|word| (word, word_style)).collect();
    canvas.layered_text(area, text, tabs, left, &layers);
    if Glyphs::new(text, tabs)
        .advance(usize::MAX, left + width)
        .offset
        < text.len()
    {
        continues(canvas, area);
    }
    if left > 0 {
        canvas.text(area, "…", theme.line_number);
    }
}
