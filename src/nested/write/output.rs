//! The text that is being written, into which old text can be copied at another indentation.

use std::rc::Rc;

use crate::nested::scan::after_spaces;

/// Replaces one indentation by another at the start of each line.
#[derive(Clone, Debug, Default)]
pub(super) struct Shift(Option<Rc<[String; 2]>>);

impl Shift {
    pub fn new(from: String, to: String) -> Self {
        Self((from != to).then(|| Rc::new([from, to])))
    }

    pub fn of(&self, line: &str) -> String {
        match self.0.as_deref() {
            None => line.to_owned(),
            Some([from, to]) => {
                let shared = line
                    .bytes()
                    .zip(from.bytes())
                    .take_while(|(own, other)| own == other);
                [to, &line[shared.count()..]].concat()
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Output {
    pub text: String,
    line_start: usize,
    /// While the last line must have nothing more on it, the indentation of the next.
    pub closed_line: Option<String>,
}

impl Output {
    pub fn push(&mut self, mut text: &str) {
        if text.is_empty() {
            return;
        }
        if let Some(indent) = self.closed_line.take()
            && !text
                .trim_start_matches([' ', '\t'])
                .starts_with(['\n', '\r'])
        {
            self.push("\n");
            self.push(&indent);
            text = text.trim_start_matches(' ');
        }
        if let Some(newline) = memchr::memrchr(b'\n', text.as_bytes()) {
            self.line_start = self.text.len() + newline + 1;
        }
        self.text.push_str(text);
    }

    pub fn copy(&mut self, text: &str, shift: &Shift) {
        if shift.0.is_none() {
            return self.push(text);
        }
        for line in text.split_inclusive('\n') {
            match self.begins_line() && line != "\n" {
                true => self.push(&shift.of(line)),
                false => self.push(line),
            }
        }
    }

    pub fn begins_line(&self) -> bool {
        self.line_start == self.text.len()
    }

    pub fn line_indent(&self) -> String {
        self.text[self.line_start..after_spaces(&self.text, self.line_start)].to_owned()
    }

    /// As many spaces as the last line has characters.
    pub fn column(&self) -> String {
        " ".repeat(
            self.text[self.line_start..]
                .trim_start_matches('\u{feff}')
                .chars()
                .count(),
        )
    }
}
