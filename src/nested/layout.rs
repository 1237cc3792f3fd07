//! Which of the text around a member belongs to it: the comments directly above, its comma, and the
//! comments at the end of its line, or in YAML indented below it. The rest is the *gap* between two members.

use std::ops::Range;

use super::reader::{Form, Reader};
use super::scan::{after_spaces, line_end, line_start, solid};

/// What follows a member and belongs to it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Trail {
    /// Or the semicolon of a statement.
    pub comma: Option<usize>,
    pub end: usize,
}

impl Trail {
    pub fn none(end: usize) -> Self {
        Self { comma: None, end }
    }

    /// The trail of the member `bytes` of a container of this form.
    pub fn after(
        reader: &dyn Reader,
        text: &str,
        Range { start, end }: Range<usize>,
        form: Form,
    ) -> Self {
        let has_commas = matches!(form, Form::Brackets | Form::Entries);
        let comma = (form == Form::Statements)
            .then(|| semicolon(reader, text, end))
            .flatten();
        let mut at = comma.map_or(end, |semicolon| semicolon + 1);
        let mut trail = Self { comma, end: at };
        loop {
            at = after_spaces(text, at);
            match text.as_bytes().get(at) {
                Some(b'\n') if form == Form::Block => {
                    return Self::none(deeper_comments(text, at, start - line_start(text, start)));
                }
                None | Some(b'\n') => return Self { end: at, ..trail },
                Some(b',') if has_commas && trail.comma.is_none() => {
                    (trail.comma, trail.end) = (Some(at), at + 1);
                    at += 1;
                }
                Some(_) => match reader.comment(&text[at..]) {
                    Some(length) => at += length,
                    None => return trail,
                },
            }
        }
    }
}

/// Where the semicolon is that follows `at`, after nothing but spacing and comments.
fn semicolon(reader: &dyn Reader, text: &str, mut at: usize) -> Option<usize> {
    loop {
        at = solid(text.as_bytes(), at);
        if text[at..].starts_with(';') {
            return Some(at);
        }
        at += reader.comment(&text[at..])?;
    }
}

/// The end of the YAML comments and directives after the line that ends at `end`, as far as they
/// are further in than `column`. They are inside the member that is in that column.
pub(super) fn deeper_comments(text: &str, mut end: usize, column: usize) -> usize {
    let mut passed = end;
    while passed < text.len() {
        let start = after_spaces(text, passed + 1);
        let is_deeper = start - (passed + 1) > column;
        passed = match text.as_bytes()[start..] {
            [b'\n', ..] => start,
            [b'#', ..] | [b'{', b'{' | b'%' | b'#', ..] if is_deeper => {
                end = line_end(text, start);
                end
            }
            _ => break,
        };
    }
    end
}

/// Where the text of the member at `start` begins, given that the gap before it begins at `at`.
/// If it begins a line, that is with the indentation of the first comment directly above.
pub(super) fn lead(
    reader: &dyn Reader,
    text: &str,
    mut at: usize,
    start: usize,
    follows_dash: bool,
) -> usize {
    if follows_dash {
        at = after_spaces(text, at).min(start);
    }
    // The start of the line, while that has only comments, and of the comment lines above it.
    let mut line = (follows_dash || at == 0 || text.as_bytes()[at - 1] == b'\n').then_some(at);
    let (mut above, mut has_comment) = (None, false);
    loop {
        at = after_spaces(text, at);
        if at >= start {
            return line.map_or(start, |line| above.unwrap_or(line));
        } else if text.as_bytes()[at] == b'\n' {
            above = above.or(line).filter(|_| has_comment && line.is_some());
            (at, line, has_comment) = (at + 1, Some(at + 1), false);
        } else if let Some(length) = reader.comment(&text[at..start]) {
            (at, has_comment) = (at + length, true);
        } else {
            (at, line) = (text.ceil_char_boundary(at + 1), None);
        }
    }
}

/// The line breaks that a gap begins with: none, one, or two for a blank line.
pub(super) fn line_breaks(gap: &str) -> &'static str {
    match gap.split_once('\n') {
        None => "",
        Some((first, rest))
            if first.trim().is_empty() && rest[after_spaces(rest, 0)..].starts_with('\n') =>
        {
            "\n\n"
        }
        Some(_) => "\n",
    }
}

/// Whether a gap has more than spacing and a comma.
pub(super) fn has_words(gap: &str) -> bool {
    gap.contains(|c: char| !c.is_whitespace() && c != ',')
}

/// A gap without its comments, which sets members apart in the same way.
pub(super) fn skeleton(gap: &str) -> String {
    let (breaks, last) = (
        line_breaks(gap),
        gap.rsplit('\n').next().unwrap_or_default(),
    );
    match (has_words(last), breaks) {
        (false, _) => [breaks, last].concat(),
        (true, "") => " ".to_owned(),
        (true, _) => [breaks, &last[..after_spaces(last, 0)]].concat(),
    }
}

/// Where the comma is in a gap of a list that puts its commas first.
pub(super) fn comma_in(reader: &dyn Reader, gap: &str) -> Option<usize> {
    let mut at = 0;
    while at < gap.len() && !gap[at..].starts_with(',') {
        at = gap.ceil_char_boundary(at + reader.comment(&gap[at..]).unwrap_or(1));
    }
    (at < gap.len()).then_some(at)
}
