//! Settling conflicts one at a time, with the two versions side by side.

use ratatui::layout::Rect;

use super::{Dialog, Hint, Next, hints, is_dismissal, letter};
use crate::document::Resync;
use crate::records::{Answer, Conflict};
use crate::text::word_changes;
use crate::tui::action::Action;
use crate::tui::areas::{cells, split_columns, split_rows};
use crate::tui::draw::{Canvas, Layer};
use crate::tui::editor::Editor;
use crate::tui::field::Field;
use crate::tui::glyphs::{Glyphs, PLAIN_TABS, rows};
use crate::tui::keymap::Input;
use crate::tui::work::Task;

const WIDEST: usize = 140;

struct Settling {
    conflict: Conflict,
    /// How many are open, this one included.
    count: usize,
    /// The person's own wording, once they have asked to write one.
    rewrite: Option<Field>,
    first_row: usize,
}

/// Opens the first conflict, if there is one.
pub(in crate::tui) fn conflicts(editor: &mut Editor) {
    if let [conflict, rest @ ..] = editor.document.conflicts() {
        editor.open(Settling {
            conflict: conflict.clone(),
            count: rest.len() + 1,
            rewrite: None,
            first_row: 0,
        });
    }
}

impl Settling {
    fn has_lines(&self) -> bool {
        [&self.conflict.mine, &self.conflict.theirs]
            .into_iter()
            .flatten()
            .any(|text| text.contains('\n'))
    }

    fn accepting_key(&self) -> Action {
        if self.has_lines() {
            Action::Save
        } else {
            Action::NewLine
        }
    }

    fn draw_version(&self, canvas: &mut Canvas, area: Rect, is_mine: bool) {
        let Conflict { mine, theirs, .. } = &self.conflict;
        let (heading, area) = split_rows(area, 1);
        canvas.text(
            heading,
            if is_mine { "Mine" } else { "Theirs, on disk" },
            canvas.theme.hint_key,
        );
        let Some(text) = (if is_mine { mine } else { theirs }) else {
            canvas.text(area, "(deleted)", canvas.theme.removed);
            return;
        };
        let words = mine
            .as_ref()
            .zip(theirs.as_ref())
            .map(|(mine, theirs)| word_changes(mine, theirs))
            .unwrap_or_default();
        let words = if is_mine { words.0 } else { words.1 };
        let mut screen_rows = area.rows();
        let (mut line_start, mut to_skip) = (0, self.first_row);
        for line in text.split('\n') {
            let starts = Glyphs::new(line, &PLAIN_TABS).wrapped(area.width.into());
            for (number, start) in starts.iter().enumerate().skip(to_skip) {
                let Some(row) = screen_rows.next() else {
                    return;
                };
                let end = starts
                    .get(number + 1)
                    .map_or(line.len(), |next| next.offset);
                let within = |offset: usize| offset.saturating_sub(line_start + start.offset);
                let layers: Vec<Layer> = words
                    .iter()
                    .map(|word| (within(word.start)..within(word.end), canvas.theme.found))
                    .collect();
                canvas.layered_text(row, &line[start.offset..end], &PLAIN_TABS, 0, &layers);
            }
            (line_start, to_skip) = (
                line_start + line.len() + 1,
                to_skip.saturating_sub(starts.len()),
            );
        }
    }
}

impl Dialog for Settling {
    fn update(&mut self, editor: &mut Editor, input: &Input) -> Next {
        let accepts = [Action::Save, self.accepting_key()]
            .map(Input::Action)
            .contains(input);
        let answer = match (&mut self.rewrite, letter(input)) {
            (Some(field), _) if accepts => Answer::Edited(field.text()),
            (None, Some('m')) => Answer::Mine,
            (None, Some('t')) => Answer::Theirs,
            (None, _) if is_dismissal(input) => return Next::Close,
            (rewrite, letter) => {
                match (rewrite.as_mut(), input) {
                    (Some(_), _) if is_dismissal(input) => *rewrite = None,
                    (Some(field), _) => {
                        field.update(input, editor.document.clipboard());
                    }
                    (None, _) if letter == Some('e') && !self.conflict.is_move => {
                        *rewrite = self
                            .conflict
                            .mine
                            .as_ref()
                            .or(self.conflict.theirs.as_ref())
                            .map(|text| Field::lines(text));
                    }
                    (None, Input::Action(Action::Up)) => {
                        self.first_row = self.first_row.saturating_sub(1)
                    }
                    (None, Input::Action(Action::Down)) => self.first_row += 1,
                    (None, _) => {}
                }
                return Next::Stay;
            }
        };
        let conflict = self.conflict.clone();
        editor.run(
            Task::Settling,
            editor.document.size(),
            |document| document.answer(conflict, answer),
            |editor, resync| match resync {
                Resync::Conflicts => conflicts(editor),
                resync => editor.resynced(resync),
            },
        );
        Next::Close
    }

    fn draw(&self, editor: &Editor, canvas: &mut Canvas) {
        let Conflict {
            mine,
            theirs,
            is_move,
            ..
        } = &self.conflict;
        let columns = usize::from(editor.areas.panes.width.saturating_sub(4)).min(WIDEST);
        let half = columns.saturating_sub(3) / 2;
        let text = format!(
            "{} {}. Nothing is saved until every conflict is settled.\nKeep mine (m){}?",
            if *is_move {
                "You and another program moved this record to different places in"
            } else {
                "You and another program both changed this record of"
            },
            (editor.document.file_with(&self.conflict))
                .map_or_else(|| editor.document.shown_name(), |file| file.name.clone()),
            if *is_move {
                " or theirs (t)"
            } else {
                ", take theirs (t), or edit (e)"
            },
        );
        let tallest = [mine, theirs]
            .into_iter()
            .flatten()
            .map(|text| rows(text, half).take(u16::MAX.into()).count())
            .max();
        let versions = tallest.unwrap_or(0).max(1) + 1;
        let rewrite = self
            .rewrite
            .as_ref()
            .map_or(0, |field| field.text().split('\n').count() + 2);
        let title = if self.count == 1 {
            "1 conflict".to_owned()
        } else {
            format!("{} conflicts", self.count)
        };
        let inside = canvas.window(
            editor.areas.panes,
            &title,
            columns,
            rows(&text, columns).count() + 1 + versions + rewrite,
        );
        let area = split_rows(canvas.paragraph(inside, &text, canvas.theme.text), 1).1;
        let (area, below) = split_rows(area, area.height - cells(rewrite).min(area.height * 2 / 3));
        let (left, rest) = split_columns(area, cells(half));
        self.draw_version(canvas, left, true);
        canvas.fill(
            split_columns(split_columns(rest, 1).1, 1).0,
            "│",
            canvas.theme.border,
        );
        self.draw_version(canvas, split_columns(rest, 3).1, false);
        if let Some(field) = &self.rewrite {
            let (heading, area) = split_rows(split_rows(below, u16::from(below.height > 2)).1, 1);
            canvas.text(heading, "Result", canvas.theme.hint_key);
            field.draw(canvas, area);
        }
    }

    fn hints(&self, editor: &Editor) -> Vec<Hint> {
        let choices = [('m', "Mine"), ('t', "Theirs"), ('e', "Edit")];
        match self.rewrite {
            Some(_) => hints(editor, &[], &[(self.accepting_key(), "Accept")], "Back"),
            None => hints(
                editor,
                &choices[..if self.conflict.is_move { 2 } else { 3 }],
                &[],
                "Later",
            ),
        }
    }

    fn outlives_merge(&self) -> bool {
        false
    }
}
