//! The texts of a program's files, which turn a span into something to show.

use std::sync::Arc;

use super::error::{FileId, Problem, Result, Span};
use super::limits::FILE_BYTES;
use super::syntax::code_of;
use crate::text::{Diagnostic, Position};

/// The most characters of code that a message quotes.
const EXCERPT_LENGTH: usize = 60;

/// Where a file came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// The program itself, or a module from a folder.
    User,
    Embedded,
    Standard,
}

#[derive(Clone)]
struct File {
    name: String,
    code: Arc<str>,
    origin: Origin,
}

#[derive(Clone, Default)]
pub(super) struct Sources {
    files: Vec<File>,
}

impl Sources {
    /// Adds a file. Spans refer to its code, which has the lines of `text` but not its prose.
    pub fn add(&mut self, name: &str, text: &str, origin: Origin) -> Result<FileId> {
        let file = self.files.len() as FileId;
        self.files.push(File {
            name: name.to_owned(),
            code: code_of(&text[..text.floor_char_boundary(FILE_BYTES)]).into(),
            origin,
        });
        if text.len() > FILE_BYTES {
            let message = format!("a program file may hold at most {} MB", FILE_BYTES >> 20);
            return Err(Span::new(file, 0..0).error(message));
        }
        Ok(file)
    }

    fn file(&self, file: FileId) -> &File {
        &self.files[file as usize]
    }

    pub fn code(&self, file: FileId) -> Arc<str> {
        Arc::clone(&self.file(file).code)
    }

    pub fn origin(&self, file: FileId) -> Origin {
        self.file(file).origin
    }

    /// `file:line:column`.
    pub fn place(&self, span: Span) -> String {
        let File { name, code, .. } = self.file(span.file);
        let Position { line, column } = Position::of(code, span.range().start);
        format!("{name}:{line}:{column}")
    }

    /// The start of the code at `span`, on one line.
    pub fn excerpt(&self, span: Span) -> String {
        let code = self.file(span.file).code.get(span.range()).unwrap_or("");
        let mut characters = code
            .lines()
            .flat_map(|line| line.trim().chars().chain([' ']));
        let start: String = characters.by_ref().take(EXCERPT_LENGTH).collect();
        let cut = if characters.nth(1).is_some() {
            "…"
        } else {
            ""
        };
        format!("{}{cut}", start.trim_end())
    }

    pub fn diagnostic(&self, problem: &Problem) -> Diagnostic {
        let File { name, code, .. } = self.file(problem.span.file);
        let callers = problem.callers.iter();
        let callers = callers.map(|&call| format!("in the call at {}", self.place(call)));
        let bare = Diagnostic::new(name, code, problem.span.range(), &problem.message);
        let notes = problem.notes.iter().cloned().chain(callers);
        notes.fold(bare, Diagnostic::with_note)
    }
}
