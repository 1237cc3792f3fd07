//! What the bar above the status line says.

use super::action::Action;
use super::editor::{Editor, LensState, Notice};
use super::glyphs::width;
use crate::document::Cell;
use crate::library::ODD_MARK;

/// The most bytes of a cell that are spelled out.
const LONGEST_SPELLED: usize = 2000;

impl Editor {
    /// Says what there is to know about a file that has just been opened.
    pub fn greet(&mut self, warnings: Vec<String>, note: Option<String>, needs_lens: bool) {
        let (name, is_read_only) = (self.document.shown_name(), self.document.is_read_only());
        let [save, save_as, lenses] =
            [Action::Save, Action::SaveAs, Action::ChooseLens].map(|action| self.key_for(action));
        let is_problem = is_read_only || !warnings.is_empty();
        let notes = [
            is_read_only.then(|| format!("{name} is read-only. {save_as} saves to a new file.")),
            (self.document.is_new()).then(|| format!("{name} is a new file. {save} creates it.")),
            needs_lens.then(|| format!("Shown as plain text. {lenses} chooses a lens.")),
            note,
        ];
        let lines: Vec<String> = warnings
            .into_iter()
            .chain(notes.into_iter().flatten())
            .collect();
        self.notice = (!lines.is_empty()).then(|| Notice {
            text: lines.join("\n"),
            is_problem,
        });
    }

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
        let lasting = [
            conflicts,
            trouble,
            self.document.trouble_with_file(),
            misfit,
            lens,
            self.about_extra_cells(),
        ]
        .into_iter()
        .flatten()
        .map(|text| Notice {
            text,
            is_problem: true,
        });
        let asides = [
            self.about_spotlight(),
            self.about_plain_text(),
            self.original_text(),
            self.whole_cell(),
        ];
        let asides = asides.into_iter().flatten().map(|text| Notice {
            text,
            is_problem: false,
        });
        self.notice
            .clone()
            .into_iter()
            .chain(lasting)
            .chain(asides)
            .collect()
    }

    fn about_extra_cells(&self) -> Option<String> {
        self.extra_cells(self.cursor_line())?;
        let cells = |line| crate::document::cells_of(self.document.view_text(), line).len();
        Some(format!(
            "This row has {} cells, and the header only {}.",
            cells(self.cursor_line()),
            cells(0)
        ))
    }

    /// Offers the file's own text where the lens is in the way.
    fn about_plain_text(&self) -> Option<String> {
        let (document, key) = (&self.document, || self.key_for(Action::EditAsText));
        if document.misfit_can_be_plain_text() {
            return Some(format!(
                "{} goes on with this as the file's own text.",
                key()
            ));
        }
        let lens = document
            .file_at(self.buffer.cursor)
            .map_or(document.lens(), |file| &file.lens);
        let is_odd = document
            .view_text()
            .line_head(self.cursor_line(), ODD_MARK.len())
            == ODD_MARK;
        (is_odd && !lens.conventions.is_free_text && document.preview().problems.is_empty()).then(
            || {
                let way = match document.files() {
                    [] => format!(" {} edits the file's own text.", key()),
                    _ => String::new(),
                };
                format!(
                    "?? marks a line that {} does not understand, and saves as it stands.{way}",
                    lens.name
                )
            },
        )
    }

    fn about_spotlight(&self) -> Option<String> {
        let spotlight = self.spotlight.as_ref()?;
        let line = self
            .document
            .preview()
            .text()
            .line_at(spotlight.bytes.start)
            + 1;
        let (what, action, does) = match spotlight.is_disabled_setting {
            true => ("is a disabled setting", Action::ToggleSetting, "enables"),
            false => ("has this hidden text", Action::EditAsText, "edits"),
        };
        Some(format!(
            "Line {line} of the file {what}. {} {does} it.",
            self.key_for(action)
        ))
    }

    /// The start of some bytes of the view.
    fn spelled_out(&self, bytes: std::ops::Range<usize>) -> String {
        let view = self.document.view_text();
        let end = view.floor_char_boundary(bytes.end.min(bytes.start + LONGEST_SPELLED));
        view.slice(bytes.start..end).trim_end().replace('\t', " │ ")
    }

    /// The cell that the cursor is in, if the pane is too narrow for it.
    fn whole_cell(&self) -> Option<String> {
        let (sheet, _) = self.view_sheet();
        let cell =
            (self.is_table() && !sheet.wraps).then(|| Cell::at(sheet.lines, self.buffer.cursor))?;
        let is_lone = cell.bytes == sheet.lines.line_around(self.buffer.cursor);
        Some(self.spelled_out(cell.bytes)).filter(|text| !is_lone && width(text) >= sheet.width)
    }

    /// What is being translated, unless all of it is in sight beside the translation.
    fn original_text(&self) -> Option<String> {
        let ((sheet, _), line) = (self.view_sheet(), self.cursor_line());
        let part = self.document.guarded_part(line);
        let part = part.filter(|part| !sheet.wraps && part.end <= self.buffer.cursor)?;
        let [room, end] = [
            part.end - 1,
            Cell::at(sheet.lines, self.buffer.cursor).bytes.end,
        ]
        .map(|offset| sheet.place_of(offset).1);
        Some(self.spelled_out(part)).filter(|text| width(text) > room || end >= sheet.width)
    }
}
