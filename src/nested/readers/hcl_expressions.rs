//! Finds where an expression of HCL ends. It checks that brackets and quotes pair up, and that
//! operands and operators take turns.

use std::ops::Range;

use super::statements::comment;
use crate::nested::fault::{Fault, MAX_DEPTH};
use crate::nested::scan::{after_spaces, line_end};
use crate::nested::value::hexadecimal;

/// The end of the identifier at `at`, which is `at` if there is none.
pub(super) fn name_end(text: &str, at: usize) -> usize {
    let rest = &text[at..];
    match rest.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        true => {
            at + rest
                .find(|c: char| !c.is_alphanumeric() && c != '_' && c != '-')
                .unwrap_or(rest.len())
        }
        false => at,
    }
}

/// Passes spaces and comments, but no end of a line.
pub(super) fn skip_in_line(text: &str, mut at: usize) -> Result<usize, Fault> {
    loop {
        at = after_spaces(text, at);
        match comment(&text[at..], true, true) {
            Some(length) => at += length,
            None if text[at..].starts_with("/*") => {
                return Err(Fault::new(at, "this comment has no */"));
            }
            None => return Ok(at),
        }
    }
}

/// The character of the escape whose backslash is at `at`, and the end of that.
pub(super) fn escape(text: &str, at: usize) -> Option<(char, usize)> {
    let numbered = |digits| {
        Some((
            char::from_u32(hexadecimal(text, at + 2, digits)?)?,
            at + 2 + digits,
        ))
    };
    let character = match text.as_bytes().get(at + 1)? {
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        b'"' => '"',
        b'\\' => '\\',
        b'u' => return numbered(4),
        b'U' => return numbered(8),
        _ => return None,
    };
    Some((character, at + 2))
}

pub(super) struct Heredoc<'t> {
    pub marker: &'t str,
    /// Whether it opens with `<<-`, so that its lines lose their margin.
    pub is_indented: bool,
    pub lines: Range<usize>,
    pub end: usize,
}

impl<'t> Heredoc<'t> {
    /// The one whose `<<` is at `start`.
    pub fn at(text: &'t str, start: usize) -> Result<Self, Fault> {
        let is_indented = text[start + 2..].starts_with('-');
        let name = start + 2 + usize::from(is_indented);
        let marker = &text[name..name_end(text, name)];
        let first = line_end(text, name) + 1;
        if marker.is_empty() || text[name..first - 1].trim_end_matches('\r') != marker {
            return Err(Fault::new(
                start,
                "after << comes a word such as EOT, and the end of the line",
            ));
        }
        let mut line = first;
        while line < text.len() {
            let (own, end) = (&text[line..line_end(text, line)], line_end(text, line));
            if own.trim() == marker {
                let (lines, end) = (
                    first..line,
                    line + own.trim_end_matches([' ', '\t', '\r']).len(),
                );
                return Ok(Self {
                    marker,
                    is_indented,
                    lines,
                    end,
                });
            }
            line = end + 1;
        }
        Err(Fault::new(
            start,
            format!("this has no line {marker} to close it"),
        ))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Inside {
    /// With the sign that closes them.
    Brackets(u8),
    /// With the number of its `%{ if }` and `%{ for }` that have not ended.
    Quotes(usize),
    /// `${ }` or `%{ }`.
    Interpolation,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wants {
    Operand,
    /// After an opening bracket or a comma.
    OperandOrCloser,
    /// After a dot.
    Member,
    Operator,
}

struct Scanner<'t> {
    text: &'t str,
    at: usize,
    /// Each with its start, and with the number of `?` outside it that still need a `:`.
    open: Vec<(Inside, usize, usize)>,
    conditions: usize,
    wants: Wants,
}

/// The end of the expression at `start`, before any spacing or comment that follows it.
pub(super) fn expression_end(text: &str, start: usize) -> Result<usize, Fault> {
    let mut scanner = Scanner::new(text, start);
    loop {
        scanner.token()?;
        scanner.finish_open()?;
        let (end, next) = (scanner.at, skip_in_line(text, scanner.at)?);
        if matches!(text.as_bytes().get(next), None | Some(b'\n' | b'}' | b',')) {
            return scanner.require_complete(next).map(|()| end);
        }
        scanner.at = next;
    }
}

/// The end of the string whose opening quote is at `start`.
pub(super) fn string_end(text: &str, start: usize) -> Result<usize, Fault> {
    let mut scanner = Scanner::new(text, start);
    scanner.token()?;
    scanner.finish_open().map(|()| scanner.at)
}

/// The end of the `${ … }` or `%{ … }` at `start`.
pub(super) fn interpolation_end(text: &str, start: usize) -> Result<usize, Fault> {
    let mut scanner = Scanner::new(text, start);
    scanner.interpolation()?;
    scanner.finish_open().map(|()| scanner.at)
}

impl<'t> Scanner<'t> {
    fn new(text: &'t str, at: usize) -> Self {
        let (open, conditions, wants) = (Vec::new(), 0, Wants::Operand);
        Self {
            text,
            at,
            open,
            conditions,
            wants,
        }
    }

    fn require_complete(&self, at: usize) -> Result<(), Fault> {
        match self.wants {
            Wants::Operand | Wants::Member => Err(Fault::expected(self.text, at, "a value")),
            _ if self.conditions > 0 => {
                Err(Fault::expected(self.text, at, "the : of the condition"))
            }
            _ => Ok(()),
        }
    }

    fn enter(&mut self, inside: Inside, length: usize, wants: Wants) -> Result<(), Fault> {
        if self.open.len() == MAX_DEPTH {
            return Err(Fault::too_deep(self.at));
        }
        self.open
            .push((inside, self.at, std::mem::take(&mut self.conditions)));
        (self.at, self.wants) = (self.at + length, wants);
        Ok(())
    }

    fn leave(&mut self, length: usize) {
        self.conditions = self.open.pop().map_or(0, |open| open.2);
        (self.at, self.wants) = (self.at + length, Wants::Operator);
    }

    /// Reads on until no bracket or quote is open.
    fn finish_open(&mut self) -> Result<(), Fault> {
        while let Some(&(inside, start, _)) = self.open.last() {
            if let Inside::Quotes(unended) = inside {
                self.in_quotes(start, unended)?;
                continue;
            }
            self.at = skip_in_line(self.text, self.at)?;
            match self.text.as_bytes().get(self.at) {
                None => return Err(Fault::new(start, "this is not closed")),
                Some(b'\n') => self.at += 1,
                Some(_) => self.token()?,
            }
        }
        Ok(())
    }

    fn in_quotes(&mut self, start: usize, unended: usize) -> Result<(), Fault> {
        match self.text.as_bytes()[self.at..] {
            [] | [b'\n', ..] => return Err(Fault::new(start, "this quote is not closed")),
            [b'"', ..] if unended > 0 => {
                return Err(Fault::new(
                    start,
                    "this string lacks an %{ endif } or %{ endfor }",
                ));
            }
            [b'"', ..] => self.leave(1),
            [b'\\', ..] => {
                let wrong = || Fault::new(self.at, "this escape is not valid");
                self.at = escape(self.text, self.at).ok_or_else(wrong)?.1;
            }
            [b'$', b'$', b'{', ..] | [b'%', b'%', b'{', ..] => self.at += 3,
            [b'$' | b'%', b'{', ..] => self.interpolation()?,
            _ => self.at += 1,
        }
        Ok(())
    }

    fn interpolation(&mut self) -> Result<(), Fault> {
        let (text, start) = (self.text, self.at);
        let inner = start + 2 + usize::from(text[start + 2..].starts_with('~'));
        if text[start..].starts_with('$') {
            return self.enter(Inside::Interpolation, inner - start, Wants::Operand);
        }
        let word = after_spaces(text, inner)..name_end(text, after_spaces(text, inner));
        let (change, wants) = match &text[word.clone()] {
            "if" | "for" => (1, Wants::Operand),
            "else" => (0, Wants::Operator),
            "endif" | "endfor" => (-1, Wants::Operator),
            _ => {
                return Err(Fault::expected(
                    text,
                    word.start,
                    "if, else, endif, for or endfor",
                ));
            }
        };
        if let Some((Inside::Quotes(unended), ..)) = self.open.last_mut() {
            let counted = unended
                .checked_add_signed(change)
                .filter(|&now| now > 0 || change < 0);
            *unended = counted
                .ok_or_else(|| Fault::new(start, "this has no %{ if } or %{ for } before it"))?;
        }
        self.enter(Inside::Interpolation, word.end - start, wants)
    }

    fn token(&mut self) -> Result<(), Fault> {
        let (text, at, inside) = (self.text, self.at, self.open.last().map(|open| open.0));
        let (rest, name) = (&text.as_bytes()[at..], &text[at..name_end(text, at)]);
        let closer = match (inside, rest) {
            (Some(Inside::Interpolation), [b'~', b'}', ..]) => 2,
            (Some(Inside::Interpolation), [b'}', ..]) => 1,
            (Some(Inside::Brackets(closer)), [next, ..]) => usize::from(closer == *next),
            _ => 0,
        };
        if closer > 0 {
            return self.require_complete(at).map(|()| self.leave(closer));
        }
        let is_in_object = inside == Some(Inside::Brackets(b'}'));
        let begins_line = || text[..at].trim_end_matches([' ', '\t']).ends_with('\n');
        let (length, wants) = match (self.wants, rest) {
            (Wants::Member, _) if !name.is_empty() => (name.len(), Wants::Operator),
            (Wants::Member, [b'*', ..]) => (1, Wants::Operator),
            (Wants::Member, [b'0'..=b'9', ..]) => (digits(rest), Wants::Operator),
            (Wants::Member, _) => return Err(Fault::expected(text, at, "a name after the dot")),
            (Wants::Operator, [b'.', b'.', b'.', ..]) if inside.is_some() => (3, Wants::Operator),
            (Wants::Operator, [b'.', ..]) => (1, Wants::Member),
            (Wants::Operator, [b':', b':', ..]) => (2, Wants::Member),
            (
                Wants::Operator,
                [b'=' | b'!' | b'<' | b'>', b'=', ..] | [b'&', b'&', ..] | [b'|', b'|', ..],
            ) => (2, Wants::Operand),
            (Wants::Operator, [b'+' | b'-' | b'*' | b'/' | b'%' | b'<' | b'>', ..]) => {
                (1, Wants::Operand)
            }
            (Wants::Operator, [b'?', ..]) => {
                self.conditions += 1;
                (1, Wants::Operand)
            }
            (Wants::Operator, [b':', ..]) if self.conditions > 0 || inside.is_some() => {
                self.conditions = self.conditions.saturating_sub(1);
                (1, Wants::Operand)
            }
            (Wants::Operator, [b'=', b'>', ..]) if is_in_object => (2, Wants::Operand),
            (Wants::Operator, [b'=', ..]) if is_in_object => (1, Wants::Operand),
            (Wants::Operator, [b',', ..]) if inside.is_some() => (1, Wants::OperandOrCloser),
            (Wants::Operator, _)
                if inside.is_some() && matches!(name, "in" | "if") && !is_key(text, at) =>
            {
                (2, Wants::Operand)
            }
            (_, [b'(', ..]) => {
                return self.enter(Inside::Brackets(b')'), 1, Wants::OperandOrCloser);
            }
            (_, [b'[', b'*', b']', ..]) => (3, Wants::Operator),
            (_, [b'[', ..]) => {
                return self.enter(Inside::Brackets(b']'), 1, Wants::OperandOrCloser);
            }
            // In an object, the end of a line stands for a comma.
            (Wants::Operator, _) if !(is_in_object && begins_line()) => {
                return Err(Fault::expected(
                    text,
                    at,
                    "an operator or the end of the value",
                ));
            }
            (_, [b'{', ..]) => {
                return self.enter(Inside::Brackets(b'}'), 1, Wants::OperandOrCloser);
            }
            (_, [b'"', ..]) => return self.enter(Inside::Quotes(0), 1, Wants::Operator),
            (_, [b'<', b'<', ..]) => (Heredoc::at(text, at)?.end - at, Wants::Operator),
            (_, [b'-' | b'!', ..]) => (1, Wants::Operand),
            (_, [b'0'..=b'9', ..]) => match number(rest) {
                length if rest.get(length) == Some(&b'.') => {
                    return Err(Fault::new(at, "this is not a number"));
                }
                length => (length, Wants::Operator),
            },
            (Wants::OperandOrCloser, _) if name == "for" && !is_key(text, at) => {
                (3, Wants::Operand)
            }
            _ if name.is_empty() => return Err(Fault::expected(text, at, "a value")),
            _ => (name.len(), Wants::Operator),
        };
        (self.at, self.wants) = (at + length, wants);
        Ok(())
    }
}

/// Whether the word at `at` has an `=` after it, so that it is no keyword.
fn is_key(text: &str, at: usize) -> bool {
    text[after_spaces(text, name_end(text, at))..].starts_with('=')
}

fn digits(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count()
}

/// The length of the number that `bytes` begin with.
fn number(bytes: &[u8]) -> usize {
    let mut length = digits(bytes);
    if let [b'.', b'0'..=b'9', ..] = bytes[length..] {
        length += 1 + digits(&bytes[length + 1..]);
    }
    match bytes[length..] {
        [b'e' | b'E', b'0'..=b'9', ..] => length + 1 + digits(&bytes[length + 1..]),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => length + 2 + digits(&bytes[length + 2..]),
        _ => length,
    }
}
