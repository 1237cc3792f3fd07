//! Values as the `paths` view writes them.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

use super::append::append;
use super::dialect::Syntax;
use super::fault::Fault;
use super::reader::{Container, Form, Scalar, Shape, Style};
use super::scan::{after_spaces, control_or, line_end};

/// What stands before each line of a document that is not well-formed.
pub(super) const ODD_MARK: &str = "?? ";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Literal<'t> {
    Text(Cow<'t, str>),
    /// A number, a boolean, an expression or the arguments of a statement, as the file spells it.
    Bare(Cow<'t, str>),
    Empty(Shape),
    Odd(Cow<'t, str>),
    /// What follows the tag of a container, and what an empty file holds.
    Nothing,
}

impl<'t> Literal<'t> {
    pub(super) fn of(scalar: &'t Scalar) -> Self {
        let text = Cow::Borrowed(&*scalar.text);
        match scalar.style {
            Style::Bare => Self::Bare(text),
            Style::Odd => Self::Odd(text),
            Style::Absent => Self::Nothing,
            _ => Self::Text(text),
        }
    }

    /// What a container with no members shows as.
    pub(super) fn of_empty(container: Container) -> Self {
        match container.form {
            Form::Element => Self::Text("".into()),
            _ => Self::Empty(container.shape),
        }
    }

    /// Adds what follows the `=` or the tag of a line, with its newline.
    #[inline(always)]
    pub fn push_to(&self, view: &mut String) {
        let is_plain = |text: &str| control_or(text.as_bytes(), 0, *b"\"\\") == text.len();
        match self {
            Self::Text(text) if is_plain(text) => {
                append(view, " \"");
                append(view, text);
                append(view, "\"\n");
            }
            Self::Bare(text) if !text.is_empty() && is_plain(text) => {
                append(view, " ");
                append(view, text);
                append(view, "\n");
            }
            _ => self.push_unusual(view),
        }
    }

    fn push_unusual(&self, view: &mut String) {
        match self {
            Self::Text(text) if has_lines(text) => {
                for line in text.split('\n') {
                    view.push_str(if line.is_empty() { "\n|" } else { "\n| " });
                    view.push_str(line);
                }
            }
            Self::Text(text) => {
                view.push(' ');
                push_quoted(view, text);
            }
            Self::Bare(text) if text.is_empty() => {}
            Self::Bare(text) => {
                for (number, line) in text.split('\n').enumerate() {
                    view.push_str(if number == 0 {
                        " "
                    } else if line.is_empty() {
                        "\n|"
                    } else {
                        "\n| "
                    });
                    view.push_str(line);
                }
            }
            Self::Odd(text) => {
                view.push(' ');
                view.push_str(text);
            }
            Self::Empty(Shape::Object) => view.push_str(" {}"),
            Self::Empty(Shape::List) => view.push_str(" []"),
            Self::Nothing => {}
        }
        view.push('\n');
    }
}

/// Whether a string shows over several lines. Those have no escapes for control characters.
fn has_lines(text: &str) -> bool {
    text.trim().contains('\n') && !text.bytes().any(|b| b < b' ' && b != b'\n' && b != b'\t')
}

/// Adds `text` in double quotes, with JSON's escapes.
pub(crate) fn push_quoted(out: &mut String, text: &str) {
    out.push('"');
    push_escaped(out, text, b'"');
    out.push('"');
}

pub(super) fn push_escaped(out: &mut String, text: &str, quote: u8) {
    let mut passed = 0;
    loop {
        let next = control_or(text.as_bytes(), passed, [quote, b'\\']);
        out.push_str(&text[passed..next]);
        match text.as_bytes().get(next) {
            None => return,
            Some(b'\n') => out.push_str("\\n"),
            Some(b'\t') => out.push_str("\\t"),
            Some(b'\r') => out.push_str("\\r"),
            Some(8) => out.push_str("\\b"),
            Some(12) => out.push_str("\\f"),
            Some(control @ ..b' ') => drop(write!(out, "\\u{control:04x}")),
            Some(&other) => out.extend(['\\', char::from(other)]),
        }
        passed = next + 1;
    }
}

/// The number that `digits` hexadecimal digits at `at` are.
pub(super) fn hexadecimal(text: &str, at: usize, digits: usize) -> Option<u32> {
    let digits = text.get(at..at + digits)?;
    let is_valid = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    u32::from_str_radix(digits, 16).ok().filter(|_| is_valid)
}

/// The character of the JSON escape whose backslash is at `at`, and the end of that. Half of a
/// surrogate pair is U+FFFD.
pub(super) fn json_escape(text: &str, at: usize) -> Option<(char, usize)> {
    let character = match text.as_bytes().get(at + 1)? {
        b'n' => '\n',
        b't' => '\t',
        b'r' => '\r',
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        &same @ (b'"' | b'\\' | b'/') => char::from(same),
        b'u' => {
            let high = hexadecimal(text, at + 2, 4)?;
            let low = hexadecimal(text, at + 8, 4).filter(|_| text[at + 6..].starts_with("\\u"));
            let (code, length) = match (high, low) {
                (0xd800..0xdc00, Some(low @ 0xdc00..0xe000)) => {
                    (0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00), 12)
                }
                _ => (high, 6),
            };
            return Some((char::from_u32(code).unwrap_or('\u{fffd}'), at + length));
        }
        _ => return None,
    };
    Some((character, at + 2))
}

/// The string whose opening quote is at `start`, and the end of its closing one.
pub(super) fn parse_quoted(text: &str, start: usize) -> Result<(Cow<'_, str>, usize), Fault> {
    let (mut decoded, mut passed, mut at) = (String::new(), start + 1, start + 1);
    loop {
        at = control_or(text.as_bytes(), at, *b"\"\\");
        match text.as_bytes().get(at) {
            Some(b'"') if passed == start + 1 => return Ok((text[passed..at].into(), at + 1)),
            Some(b'"') => return Ok(((decoded + &text[passed..at]).into(), at + 1)),
            Some(b'\\') => {
                let wanted = "an escape such as \\n, \\\" or \\u00e9 (a backslash is \\\\)";
                let (character, end) =
                    json_escape(text, at).ok_or_else(|| Fault::expected(text, at + 1, wanted))?;
                decoded.push_str(&text[passed..at]);
                decoded.push(character);
                (passed, at) = (end, end);
            }
            None | Some(b'\n') => return Err(Fault::expected(text, at, "a closing quote")),
            Some(_) => at += 1,
        }
    }
}

/// The value of a line of the view.
#[derive(Clone, Debug)]
pub(crate) struct Value<'t> {
    pub tag: &'t str,
    pub literal: Literal<'t>,
    /// Where the literal is, with its quotes.
    pub bytes: Range<usize>,
}

/// The value that follows the `=` before `at`, and the end of its last line, before the newline.
pub(super) fn parse(text: &str, at: usize, syntax: Syntax) -> Result<(Value<'_>, usize), Fault> {
    let (mut start, mut end, mut tag) = (after_spaces(text, at), line_end(text, at), "");
    let is_as_written = syntax.has_statements();
    if text[start..].starts_with('!') && !is_as_written {
        tag = text[start..end]
            .split([' ', '\t'])
            .next()
            .unwrap_or_default();
        start = after_spaces(text, start + tag.len());
    }
    let rest = text[start..end].trim_end_matches([' ', '\t', '\r']);
    let mut bytes = start..start + rest.len();
    let literal = match rest {
        "{}" => Literal::Empty(Shape::Object),
        "[]" if !is_as_written => Literal::Empty(Shape::List),
        _ if text[end..].starts_with("\n|") && (rest.is_empty() || is_as_written) => {
            let (mut lines, first) = (Vec::new(), if rest.is_empty() { end + 1 } else { start });
            lines.extend((!rest.is_empty()).then(|| &text[start..end]));
            while text[end..].starts_with("\n|") {
                let line = &text[end + 2..line_end(text, end + 2)];
                lines.push(line.strip_prefix(' ').unwrap_or(line));
                end += 2 + line.len();
            }
            bytes = first..end;
            match rest {
                "" => Literal::Text(lines.join("\n").into()),
                _ => Literal::Bare(lines.join("\n").into()),
            }
        }
        _ if is_as_written => match rest.starts_with('"').then(|| parse_quoted(text, start)) {
            Some(Ok((string, after))) if after == bytes.end => Literal::Text(string),
            _ => Literal::Bare(rest.into()),
        },
        "" if !tag.is_empty() => Literal::Nothing,
        "" => {
            return Err(Fault::expected(
                text,
                start,
                "a value such as \"text\", 42 or {}",
            ));
        }
        _ if rest.starts_with('"') => match parse_quoted(text, start)? {
            (string, after) if after == bytes.end => Literal::Text(string),
            (_, after) => {
                let wanted = "the end of the line (a quote inside a string is \\\")";
                return Err(Fault::expected(text, after_spaces(text, after), wanted));
            }
        },
        _ => Literal::Bare(rest.into()),
    };
    Ok((
        Value {
            tag,
            literal,
            bytes,
        },
        end,
    ))
}
