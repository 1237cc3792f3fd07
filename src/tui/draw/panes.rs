//! The view and the preview, coloured from the span map.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};

use super::canvas::{Canvas, Layer, style_at};
use crate::document::{LineChange, Unfinished};
use crate::lens::Role;
use crate::tui::areas::{PaneArea, split_columns, split_rows};
use crate::tui::editor::{Editor, Pane};
use crate::tui::glyphs::{Glyph, Glyphs, Look};
use crate::tui::layout::INDENT;
use crate::tui::scroll::{Row, Rows, Viewport};
use crate::tui::sheet::Sheet;
use crate::tui::theme::Theme;

/// How far around a row matches of the search are looked for.
const SEARCH_REACH: usize = 1000;

/// What the gutter and the background say about a line.
#[derive(Default)]
struct LineLook {
    sign: Option<(&'static str, Style)>,
    is_lit: bool,
    /// The columns that the guides of its sections take.
    indent: u16,
    is_header: bool,
    number: Option<usize>,
}

pub(super) fn view(editor: &Editor, canvas: &mut Canvas) {
    let ((sheet, area), theme) = (editor.view_sheet(), canvas.theme);
    let (preview, came_in) = (editor.document.preview(), editor.document.came_in());
    let cursor_line = sheet.lines.line_at(editor.buffer.cursor);
    let look = |line: usize| {
        let bytes = editor.document.view_text().line_range(line);
        let has_problem = preview
            .problems
            .iter()
            .any(|problem| sheet.lines.line_at(problem.range.start) == line);
        let arrival = came_in.get(came_in.partition_point(|range| range.end < bytes.start));
        let sign = match (arrival, editor.document.unfinished(line)) {
            _ if has_problem => Some(("!", theme.problem)),
            _ if editor.extra_cells(line).is_some() => Some(("»", theme.problem)),
            (Some(range), _) if range.start <= bytes.end => Some(("*", theme.came_in)),
            (_, Some(Unfinished::Untranslated)) => Some(("○", theme.changed)),
            (_, Some(Unfinished::Fuzzy)) => Some(("?", theme.changed)),
            (_, None) => None,
        };
        LineLook {
            sign,
            is_lit: line == cursor_line,
            indent: editor.indent(line),
            is_header: line == 0 && editor.document.lens().has_header()
                || editor.document.has_header_in(bytes),
            number: Some(line + 1),
        }
    };
    let layers = |bytes: Range<usize>| {
        let mut layers: Vec<Layer> = editor
            .document
            .preview()
            .spans_in_view(bytes.clone())
            .into_iter()
            .map(|span| (span.view, role_style(theme, span.role, true)))
            .collect();
        let line = sheet.lines.line_at(bytes.start);
        if editor.document.shows_disabled_setting(line) {
            layers = vec![(bytes.clone(), theme.hidden)];
        }
        layers.extend(editor.extra_cells(line).map(|cells| (cells, theme.problem)));
        if let Some(search) = editor.search.as_ref().filter(|_| editor.shows_matches) {
            let view = editor.document.view_text();
            let line = view.line_around(bytes.start);
            let near = |offset: usize| view.floor_char_boundary(offset.clamp(line.start, line.end));
            let (start, end) = (
                near(bytes.start.saturating_sub(SEARCH_REACH)),
                near(bytes.end + SEARCH_REACH),
            );
            layers.extend(
                search
                    .all(&view.slice(start..end))
                    .map(|found| (start + found.start..start + found.end, theme.found)),
            );
        }
        // Where something is missing at the end of a line, the empty place is underlined.
        layers.extend(preview.problems.iter().map(|problem| {
            (
                problem.range.start..problem.range.end.max(problem.range.start + 1),
                theme.misfit,
            )
        }));
        layers.push((editor.buffer.selection(), theme.selection));
        layers
    };
    let (mut pane, mut port) = (editor.areas.view, editor.view_port);
    let mut rows = Vec::new();
    if editor.has_sticky_header() {
        let (body, rest) = split_rows(pane.body, 1);
        let top = Row::default();
        paint(
            editor,
            canvas,
            PaneArea { body, ..pane },
            &sheet,
            Viewport { top, ..port },
            look,
            layers,
        );
        (pane.body, port.top) = (rest, sheet.moved(port.top, 1));
        rows.push(top);
    }
    paint(editor, canvas, pane, &sheet, port, look, layers);
    rows.extend(sheet.from(port.top).take(pane.body.height.into()));

    let (row, column) = sheet.place_of(editor.buffer.cursor);
    let screen_row = rows.iter().position(|&shown| shown == row);
    if let (Some(row), Some(column), Pane::View) = (
        screen_row,
        column.checked_sub(editor.view_port.left),
        editor.focus,
    ) {
        canvas.cursor(area, column + usize::from(editor.indent(cursor_line)), row);
    }
}

pub(super) fn preview(editor: &Editor, canvas: &mut Canvas) {
    let (sheet, theme, preview) = (
        editor.preview_sheet().0,
        canvas.theme,
        editor.document.preview(),
    );

    let spotlight = editor
        .spotlight
        .as_ref()
        .map(|spotlight| spotlight.bytes.clone());
    let record = preview
        .record_at(editor.buffer.cursor)
        .map(|record| record.source);
    let lit = match spotlight.clone().or(record) {
        Some(Range { start, end }) => {
            sheet.lines.line_at(start)..=sheet.lines.line_at(end.saturating_sub(1).max(start))
        }
        None => editor.preview_line()..=editor.preview_line(),
    };
    // To a lens such as `plain` a field is a whole line, or more.
    let field = preview
        .field_at(editor.buffer.cursor)
        .map(|field| field.source)
        .filter(|_| spotlight.is_none())
        .filter(|field| sheet.lines.line_at(field.start) == sheet.lines.line_at(field.end));
    let look = |line| LineLook {
        sign: preview
            .changes
            .at_line(line)
            .map(|change| sign(theme, &change)),
        is_lit: lit.contains(&line),
        number: editor.document.line_in_file(false, line).1,
        ..LineLook::default()
    };
    let layers = |bytes| {
        let roles = preview
            .spans_in_source(bytes)
            .into_iter()
            .map(|span| (span.source, role_style(theme, span.role, false)));
        let pointed_out = theme.selection.remove_modifier(Modifier::DIM);
        roles
            .chain(field.clone().map(|field| (field, theme.field)))
            .chain(spotlight.clone().map(|bytes| (bytes, pointed_out)))
            .collect()
    };
    paint(
        editor,
        canvas,
        editor.areas.file,
        &sheet,
        editor.preview_port,
        look,
        layers,
    );
}

fn sign(theme: &Theme, change: &LineChange) -> (&'static str, Style) {
    match (
        change.old.is_empty(),
        change.new.is_empty(),
        change.other_end,
    ) {
        (true, _, Some(_)) => (">", theme.moved),
        (_, _, Some(_)) => ("<", theme.moved),
        (true, _, None) => ("+", theme.added),
        (_, true, None) => ("-", theme.removed),
        (false, false, None) => ("~", theme.changed),
    }
}

fn role_style(theme: &Theme, role: Role, is_view: bool) -> Style {
    match role {
        Role::Key => theme.key,
        Role::Value => theme.value,
        Role::Repeated => theme.hidden,
        Role::Hidden if !is_view => theme.hidden,
        Role::Hidden | Role::Punctuation => theme.punctuation,
    }
}

fn paint(
    editor: &Editor,
    canvas: &mut Canvas,
    pane: PaneArea,
    sheet: &Sheet,
    port: Viewport,
    look: impl Fn(usize) -> LineLook,
    layers: impl Fn(Range<usize>) -> Vec<Layer>,
) {
    let (gutter, area) = editor.gutter_and_text(pane, sheet.lines);
    let mut passage = sheet.passage(port.top);
    for (y, row @ Row { item: line, within }) in
        (area.top()..area.bottom()).zip(sheet.from(port.top))
    {
        if y > area.top() && (within == 0 || within >= passage.first_row + passage.row_starts.len())
        {
            passage = sheet.passage(row);
        }
        let starts = &passage.row_starts[within - passage.first_row..];
        let (start, next) = (starts[0], starts.get(1).copied());
        let (gutter, area) = (
            Rect {
                y,
                height: 1,
                ..gutter
            },
            Rect {
                y,
                height: 1,
                ..area
            },
        );
        let look = look(line);
        draw_gutter(canvas, gutter, look.number.filter(|_| within == 0), &look);
        if look.is_lit {
            canvas.tint(area, canvas.theme.record);
        }
        if look.is_header {
            canvas.tint(
                area,
                Style::new().add_modifier(Modifier::BOLD | Modifier::UNDERLINED),
            );
        }
        let (guides, area) = split_columns(area, look.indent);
        for guide in guides.columns().step_by(INDENT.into()) {
            canvas.text(guide, "┊", canvas.theme.border);
        }

        let (mut glyphs, left) = (
            Glyphs::new(&passage.text, sheet.tabs),
            start.column + port.left,
        );
        glyphs.at = start;
        let first = glyphs.advance(usize::MAX, left);
        let right = next.map_or(left + usize::from(area.width), |next| next.column);
        let shown: Vec<Glyph> =
            std::iter::from_fn(|| (glyphs.at.column < right).then(|| glyphs.next())?).collect();
        let bytes = passage.start..passage.start + passage.text.len();
        let layers = layers(bytes.start + first.offset..bytes.start + glyphs.at.offset + 1);
        for glyph in &shown {
            canvas.glyph(
                area,
                left,
                glyph,
                sheet.tabs,
                style_at(&layers, bytes.start + glyph.at.offset),
            );
        }
        let is_whole = glyphs.at.offset == bytes.len() && glyphs.at.column <= right;
        if is_whole && passage.ends_line {
            let marks: Vec<Layer> = layers
                .into_iter()
                .filter(|layer| [canvas.theme.selection, canvas.theme.misfit].contains(&layer.1))
                .collect();
            let line_end = Glyph {
                at: glyphs.at,
                width: 1,
                look: Look::Itself(" "),
            };
            canvas.glyph(
                area,
                left,
                &line_end,
                sheet.tabs,
                style_at(&marks, bytes.end),
            );
        } else if !is_whole && next.is_none() && area.width > 1 {
            continues(canvas, area);
        }
    }
}

/// Shows that a line goes on past the right edge.
pub(super) fn continues(canvas: &mut Canvas, row: Rect) {
    let last = split_columns(row, row.width.saturating_sub(1)).1;
    canvas.text(last, "…", canvas.theme.line_number);
}

fn draw_gutter(canvas: &mut Canvas, gutter: Rect, number: Option<usize>, look: &LineLook) {
    let theme = canvas.theme;
    let rest = canvas.text(gutter, if look.is_lit { "▌" } else { " " }, theme.hint_key);
    let rest = canvas.text_at_right(rest, if gutter.width > 2 { " " } else { "" }, Style::new());
    let (sign, style) = look.sign.unwrap_or((" ", theme.line_number));
    let rest = canvas.text_at_right(rest, sign, style);
    canvas.text_at_right(
        rest,
        &number.map_or(String::new(), |number| number.to_string()),
        style,
    );
}
