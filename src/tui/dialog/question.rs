//! Questions that are answered with `y` or `n`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Dialog, Hint, Next, hints, letter};
use crate::document::{Document, Recoverable};
use crate::records::Losses;
use crate::tui::action::Action;
use crate::tui::areas::split_rows;
use crate::tui::draw::Canvas;
use crate::tui::editor::{Editor, Exit};
use crate::tui::glyphs::{rows, width};
use crate::tui::keymap::Input;
use crate::tui::update::AfterSave;

/// The widest that a question's window gets.
const WIDEST: usize = 100;
/// How many pieces of dropped text are listed.
const LISTED: usize = 20_000;
/// How many changed lines of unsaved edits are listed.
const LISTED_EDITS: usize = 500;

type OnAnswer = Box<dyn FnOnce(&mut Editor, bool)>;

struct Question {
    title: &'static str,
    text: String,
    /// Lines that scroll below the text.
    details: Vec<String>,
    first_detail: usize,
    /// What `y`, `n` and Esc do.
    meanings: [&'static str; 3],
    on_answer: Option<OnAnswer>,
}

impl Question {
    fn new(
        title: &'static str,
        text: String,
        meanings: [&'static str; 3],
        on_answer: impl FnOnce(&mut Editor, bool) + 'static,
    ) -> Self {
        Self {
            title,
            text,
            details: Vec::new(),
            first_detail: 0,
            meanings,
            on_answer: Some(Box::new(on_answer)),
        }
    }
}

pub(in crate::tui) fn save_before_quitting(editor: &mut Editor) {
    let text = format!(
        "Save changes to {} before quitting? (y/n)",
        editor.document.shown_name()
    );
    let meanings = ["Save and quit", "Quit without saving", "Keep editing"];
    editor.open(Question::new(
        "Unsaved edits",
        text,
        meanings,
        |editor, saves| {
            if saves {
                editor.save(None, Losses::default(), AfterSave::Quit);
            } else {
                editor.exit = Some(Exit::Quit);
            }
        },
    ));
}

pub(in crate::tui) fn drop_hidden_text(
    editor: &mut Editor,
    dropped: Losses,
    elsewhere: Option<&Path>,
    after: AfterSave,
) {
    let details = listed(&dropped, &editor.document);
    let elsewhere = elsewhere.map(Path::to_owned);
    let text = match dropped.len() {
        ..=LISTED => {
            "Saving will drop this hidden text from the file. Save anyway? (y/n)".to_owned()
        }
        count => format!(
            "Saving will drop {count} pieces of hidden text from the file. Save anyway? (y/n)"
        ),
    };
    let question = Question::new(
        "Hidden text",
        text,
        ["Drop it and save", "Do not save", "Cancel"],
        move |editor, saves| {
            if saves {
                editor.save(elsewhere.as_deref(), dropped, after);
            } else {
                editor.tell("Not saved.");
            }
        },
    );
    editor.open(Question {
        details,
        ..question
    });
}

pub(in crate::tui) fn save_as_text(
    editor: &mut Editor,
    elsewhere: Option<PathBuf>,
    after: AfterSave,
) {
    let text = format!(
        "This is no view for the lens {}. Save it as the file's own text? (y/n)",
        editor.document.lens().name
    );
    let meanings = ["Save it as typed", "Do not save", "Cancel"];
    editor.open(Question::new(
        "New file",
        text,
        meanings,
        move |editor, saves| {
            if saves {
                editor.go_on_as_text(move |editor| {
                    editor.save(elsewhere.as_deref(), Losses::default(), after)
                });
            }
        },
    ));
}

pub(in crate::tui) fn recreate_files(
    editor: &mut Editor,
    names: Vec<String>,
    agreed: Losses,
    after: AfterSave,
) {
    let details = names.clone();
    let question = Question::new(
        "Deleted files",
        "These files have been deleted. Create them again with your edits? (y/n)".to_owned(),
        ["Create them and save", "Do not save", "Cancel"],
        move |editor, saves| {
            if saves {
                editor.document.agree_to_recreate(&names);
                editor.save(None, agreed, after);
            } else {
                let key = editor.key_for(Action::RevertChange);
                editor.tell(format!(
                    "Not saved. {key} takes back an edit, so that the other files can be."
                ));
            }
        },
    );
    editor.open(Question {
        details,
        ..question
    });
}

/// A line for each line of the file that the first pieces are on.
fn listed(dropped: &Losses, document: &Document) -> Vec<String> {
    let on_disk = document.preview().on_disk();
    let numbered: Vec<(usize, &str)> = (dropped.iter().take(LISTED))
        .flat_map(|(offset, text)| (on_disk.line_at(offset) + 1..).zip(text.lines()))
        .filter(|(_, text)| !text.trim().is_empty())
        .collect();
    let digits = numbered
        .iter()
        .map(|line| line.0.ilog10() as usize + 1)
        .max()
        .unwrap_or(0);
    let details = numbered.chunk_by(|a, b| a.0 == b.0).map(|pieces| {
        let texts: Vec<&str> = pieces.iter().map(|piece| piece.1.trim()).collect();
        let (file, number) = document.line_in_file(true, pieces[0].0 - 1);
        let name = file.map_or(String::new(), |file| format!("{}, ", file.name));
        format!(
            "{name}line {:>digits$}: {}",
            number.unwrap_or(0),
            texts.join(" … ")
        )
    });
    let unlisted = dropped.len().saturating_sub(LISTED);
    details
        .chain((unlisted > 0).then(|| format!("and {unlisted} more pieces of hidden text")))
        .collect()
}

/// A length of time in its largest unit, such as "3 hours".
fn roughly(time: Duration) -> String {
    let units = [(86_400, "day"), (3_600, "hour"), (60, "minute")];
    match units.into_iter().find(|unit| time.as_secs() >= unit.0) {
        Some((length, name)) if time.as_secs() < 2 * length => format!("1 {name}"),
        Some((length, name)) => format!("{} {name}s", time.as_secs() / length),
        None => "less than a minute".to_owned(),
    }
}

pub(in crate::tui) fn recover(editor: &mut Editor, edits: Recoverable) {
    let age = (edits.age()).map_or(String::new(), |age| {
        format!(" Its last edit was {} ago.", roughly(age))
    });
    let text = format!(
        "An editor ended before it saved {}.{age}\nRecover unsaved edits? (y/n)",
        editor.document.shown_name()
    );
    let (lines, count) = edits.changed_lines(LISTED_EDITS);
    let digits = lines
        .iter()
        .map(|line| line.0.ilog10() as usize + 1)
        .max()
        .unwrap_or(0);
    let listed =
        (lines.iter()).map(|(number, sign, text)| format!("{sign} {number:>digits$}  {text}"));
    let unlisted =
        (count > lines.len()).then(|| format!("and {} more changed lines", count - lines.len()));
    let misfit = (edits.has_misfit())
        .then(|| "There is also typing that did not fit the lens yet.".to_owned());
    let details = listed.chain(unlisted).chain(misfit).collect();
    let question = Question::new(
        "Recovery",
        text,
        ["Recover them", "Delete them", "Ask next time"],
        |editor, recovers| {
            if recovers {
                editor.recover(edits);
            } else if let Err(error) = edits.discard() {
                editor.warn(error.to_string());
            }
        },
    );
    editor.open(Question {
        details,
        ..question
    });
}

impl Dialog for Question {
    fn update(&mut self, editor: &mut Editor, input: &Input) -> Next {
        let page = usize::from(editor.areas.panes.height / 2).max(1);
        self.first_detail = match (input, letter(input)) {
            (_, Some(answer @ ('y' | 'n'))) => {
                if let Some(on_answer) = self.on_answer.take() {
                    on_answer(editor, answer == 'y');
                }
                return Next::Close;
            }
            (Input::Action(Action::Cancel), _) => return Next::Close,
            (Input::Action(Action::Up), _) => self.first_detail.saturating_sub(1),
            (Input::Action(Action::Down), _) => self.first_detail + 1,
            (Input::Action(Action::PageUp), _) => self.first_detail.saturating_sub(page),
            (Input::Action(Action::PageDown), _) => self.first_detail + page,
            _ => self.first_detail,
        }
        .min(self.details.len().saturating_sub(1));
        Next::Stay
    }

    fn draw(&self, editor: &Editor, canvas: &mut Canvas) {
        let room = usize::from(editor.areas.panes.width.saturating_sub(4)).min(WIDEST);
        let in_sight = self.details[self.first_detail..]
            .iter()
            .take(editor.areas.panes.height.into());
        let columns = self
            .text
            .lines()
            .chain(in_sight.clone().map(String::as_str))
            .map(width)
            .max()
            .unwrap_or(0)
            .min(room);
        let details: usize = in_sight
            .clone()
            .map(|detail| rows(detail, columns).take(u16::MAX.into()).count())
            .sum();
        let height = rows(&self.text, columns).count() + details + usize::from(details > 0);
        // On all but the smallest screens, the panes' titles stay in sight.
        let height = height.min(usize::from(editor.areas.panes.height.saturating_sub(4)).max(12));
        let inside = canvas.window(editor.areas.panes, self.title, columns, height);
        let mut area = split_rows(canvas.paragraph(inside, &self.text, canvas.theme.text), 1).1;
        for (shown, detail) in in_sight.enumerate() {
            let left = self.details.len() - self.first_detail - shown;
            if area.height == 1 && left > 1 {
                canvas.text(
                    area,
                    &format!(
                        "and {left} more lines; {} shows them",
                        editor.key_for(Action::Down)
                    ),
                    canvas.theme.hint,
                );
                break;
            }
            let style = if detail.starts_with('+') {
                canvas.theme.added
            } else {
                canvas.theme.removed
            };
            area = canvas.paragraph(area, detail, style);
        }
    }

    fn hints(&self, editor: &Editor) -> Vec<Hint> {
        let [yes, no, cancel] = self.meanings;
        hints(editor, &[('y', yes), ('n', no)], &[], cancel)
    }
}
