//! Messages that point at a place in a file.

use std::fmt;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::visible;

/// How many characters of a long line are shown on each side of the caret.
const CONTEXT: usize = 80;

/// A place in a text. Both numbers count from 1, the column in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

    /// Where `later` is, if it counts from here.
    pub fn then(self, later: Self) -> Self {
        let column = if later.line == 1 {
            self.column + later.column - 1
        } else {
            later.column
        };
        Self {
            line: self.line + later.line - 1,
            column,
        }
    }

    /// The place of the byte at `offset`, or of the end if the text is shorter.
    pub fn of(text: &str, offset: usize) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        Self {
            line: memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1,
            column: before[line_start..].chars().count() + 1,
        }
    }
}

/// A message about a place in a file.
///
/// It displays as `file:line:column: message`, then the line with a caret under the place, then
/// any notes. Control characters are shown as pictures, so it is safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts {
    file: String,
    position: Position,
    message: String,
    before: String,
    marked: String,
    after: String,
    notes: Vec<String>,
    is_shortage: bool,
}

impl Diagnostic {
    /// Points at the bytes `span` of `text`, of which only the first line is shown.
    pub(crate) fn new(
        file: &str,
        text: &str,
        span: Range<usize>,
        message: impl Into<String>,
    ) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..]
            .find('\n')
            .map_or(text.len(), |length| start + length);
        let end = text.floor_char_boundary(span.end).clamp(start, line_end);
        Self(Box::new(Parts {
            file: file.to_owned(),
            position: Position::of(text, start),
            message: message.into(),
            before: drawable(&last_chars(&text[line_start..start])),
            marked: drawable(&first_chars(&text[start..end])),
            after: drawable(&first_chars(&text[end..line_end])),
            notes: Vec::new(),
            is_shortage: false,
        }))
    }

    /// For a text that is the part of its file from `start` on.
    pub(crate) fn after(mut self, start: Position) -> Self {
        self.0.position = start.then(self.0.position);
        self
    }

    /// Adds an explanation, of one line or several, below the caret.
    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// Blames the system, which ran short of something. The text may be faultless.
    pub(crate) fn into_shortage(mut self) -> Self {
        self.0.is_shortage = true;
        self
    }

    pub(crate) fn is_shortage(&self) -> bool {
        self.0.is_shortage
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.0.position.line
    }

    /// The column, in characters and counted from 1.
    pub fn column(&self) -> usize {
        self.0.position.column
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

fn first_chars(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

fn last_chars(text: &str) -> String {
    match text.char_indices().nth_back(CONTEXT) {
        Some((cut, _)) => format!("…{}", &text[cut..]),
        None => text.to_owned(),
    }
}

fn drawable(text: &str) -> String {
    visible(&text.replace('\t', "    ")).into_owned()
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Parts {
            file,
            position,
            message,
            before,
            marked,
            after,
            notes,
            is_shortage: _,
        } = &*self.0;
        let Position { line, column } = position;
        let gutter = " ".repeat(line.to_string().len());
        writeln!(f, "{}:{line}:{column}: {}", visible(file), visible(message))?;
        writeln!(f, " {line} | {before}{marked}{after}")?;
        let indent = " ".repeat(before.width());
        write!(
            f,
            " {gutter} | {indent}{}",
            "^".repeat(marked.width().max(1))
        )?;
        for note in notes {
            for (index, text) in note.lines().enumerate() {
                let lead = if index == 0 { '=' } else { ' ' };
                write!(f, "\n {gutter} {lead} {}", visible(text))?;
            }
        }
        Ok(())
    }
}

impl std::error::Error for Diagnostic {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_caret_stands_under_the_place_after_tabs_and_wide_characters() {
        let shown = Diagnostic::new("f", "one\n\t語x y\n", 8..9, "odd").with_note("a\nb");
        assert_eq!(
            shown.to_string(),
            "f:2:3: odd\n 2 |     語x y\n   |       ^\n   = a\n     b"
        );
    }

    #[test]
    fn a_long_line_is_cut_around_the_place() {
        let shown = Diagnostic::new("f", &"x".repeat(100_000), 50_000..50_001, "odd").to_string();
        assert!(shown.starts_with("f:1:50001: odd\n 1 | …xx"));
        assert!(shown.len() < 400);
    }
}
