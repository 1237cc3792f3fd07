//! The keys as they are bound, and the meaning of the signs.

use ratatui::layout::Rect;

use super::{Dialog, Hint, Next, hints, is_dismissal};
use crate::tui::action::{ACTIONS, Action};
use crate::tui::areas::{cells, split_columns};
use crate::tui::draw::Canvas;
use crate::tui::editor::Editor;
use crate::tui::glyphs::width;
use crate::tui::keymap::Input;

const SIGNS: [(&str, &str); 11] = [
    ("~", "A changed line"),
    ("+", "An added line"),
    ("-", "Lines were removed above"),
    ("< >", "Lines moved away, or here"),
    ("*", "Came in from the file on disk"),
    ("!", "Does not fit the lens"),
    ("»", "More cells than the header"),
    ("○", "Untranslated"),
    ("?", "A fuzzy translation"),
    ("┊", "Inside the section above"),
    ("??", "A line that the lens leaves as it is"),
];
const GAP: usize = 3;

enum Line {
    Heading(&'static str),
    /// Keys or signs, and their meaning.
    Entry(String, &'static str),
    Blank,
}

struct Help {
    lines: Vec<Line>,
    key_width: usize,
    column_width: usize,
    first_row: usize,
}

pub(in crate::tui) fn help(editor: &mut Editor) {
    let mut lines = Vec::new();
    for group in ACTIONS.chunk_by(|a, b| a.group == b.group) {
        lines.push(Line::Heading(group[0].group.heading()));
        lines.extend(group.iter().map(|about| {
            Line::Entry(
                editor.settings.keymap.names(about.action),
                about.description,
            )
        }));
        lines.push(Line::Blank);
    }
    lines.push(Line::Heading("Signs"));
    lines.extend(SIGNS.map(|(sign, meaning)| Line::Entry(sign.to_owned(), meaning)));
    let (key_width, meaning_width) = lines.iter().fold((0, 0), |widest, line| match line {
        Line::Entry(keys, meaning) => (width(keys).max(widest.0), width(meaning).max(widest.1)),
        _ => widest,
    });
    editor.open(Help {
        lines,
        key_width: key_width + 2,
        column_width: key_width + 2 + meaning_width + GAP,
        first_row: 0,
    });
}

impl Help {
    /// How many columns fit, and how many rows each then has.
    fn shape(&self, panes: Rect) -> (usize, usize) {
        let columns =
            ((usize::from(panes.width) + GAP).saturating_sub(4) / self.column_width).clamp(1, 3);
        (columns, self.lines.len().div_ceil(columns))
    }
}

impl Dialog for Help {
    fn update(&mut self, editor: &mut Editor, input: &Input) -> Next {
        let page = usize::from(editor.areas.panes.height.saturating_sub(2)).max(1);
        self.first_row = match input {
            Input::Action(Action::Up) => self.first_row.saturating_sub(1),
            Input::Action(Action::Down) => self.first_row + 1,
            Input::Action(Action::PageUp) => self.first_row.saturating_sub(page),
            Input::Action(Action::PageDown) | Input::Typed(' ') => self.first_row + page,
            Input::Action(Action::Help | Action::NewLine) | Input::Typed('q') => {
                return Next::Close;
            }
            _ if is_dismissal(input) => return Next::Close,
            _ => self.first_row,
        }
        .min(self.shape(editor.areas.panes).1.saturating_sub(page));
        Next::Stay
    }

    fn draw(&self, editor: &Editor, canvas: &mut Canvas) {
        let (columns, rows) = self.shape(editor.areas.panes);
        let mut rest = canvas.window(
            editor.areas.panes,
            "Help",
            columns * self.column_width - GAP,
            rows,
        );
        for lines in self.lines.chunks(rows) {
            let column;
            (column, rest) = split_columns(rest, cells(self.column_width));
            for (line, row) in lines.iter().skip(self.first_row).zip(column.rows()) {
                let (left, right) = split_columns(row, cells(self.key_width).min(row.width / 2));
                match line {
                    Line::Heading(heading) => {
                        canvas.text(row, heading, canvas.theme.title);
                    }
                    Line::Entry(keys, meaning) => {
                        canvas.text(left, keys, canvas.theme.hint_key);
                        canvas.text(right, meaning, canvas.theme.text);
                    }
                    Line::Blank => {}
                }
            }
        }
    }

    fn hints(&self, editor: &Editor) -> Vec<Hint> {
        hints(
            editor,
            &[],
            &[(Action::Down, "Scroll"), (Action::PageDown, "Next page")],
            "Close",
        )
    }
}
