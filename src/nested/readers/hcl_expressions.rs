//! Finds where an expression of HCL ends, and checks its syntax on the way.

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

/// Passes spacing, comments and the ends of lines.
pub(super) fn skip(text: &str, mut at: usize) -> Result<usize, Fault> {
    loop {
        at = skip_in_line(text, at)?;
        if !text[at..].starts_with('\n') {
            return Ok(at);
        }
        at += 1;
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
    Parentheses,
    /// The arguments of a function.
    Call,
    Index,
    Tuple,
    ObjectKey,
    ObjectValue,
    /// A `for` expression, with the sign that closes it.
    For(u8, Clause),
    /// With the number of its `%{ if }` and `%{ for }` that have not ended.
    Quotes(usize),
    /// `${ }` or `%{ }`.
    Interpolation,
}

/// The parts of `{for a in collection : key => value if condition}`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Clause {
    Collection,
    Key,
    Value,
    Condition,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wants {
    Operand,
    /// After an opening bracket or a comma.
    OperandOrCloser,
    /// After a dot.
    Member,
    Operator,
    /// After `...`, or a directive such as `%{ else`.
    End,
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
        Self {
            text,
            at,
            open: Vec::new(),
            conditions: 0,
            wants: Wants::Operand,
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
                None => return Err(Fault::new(start, "this bracket is not closed")),
                Some(b'\n') => self.line_break(inside)?,
                Some(_) => self.token()?,
            }
        }
        Ok(())
    }

    /// Passes spacing and comments, and the ends of lines where those mean nothing.
    fn next_token(&self, at: usize) -> Result<usize, Fault> {
        match self.open.last() {
            None | Some((Inside::ObjectKey | Inside::ObjectValue, ..)) => {
                skip_in_line(self.text, at)
            }
            Some(_) => skip(self.text, at),
        }
    }

    /// In an object, the end of a line stands for a comma.
    fn line_break(&mut self, inside: Inside) -> Result<(), Fault> {
        match inside {
            Inside::ObjectKey if self.wants != Wants::OperandOrCloser => {
                return Err(Fault::expected(self.text, self.at, "an = after the key"));
            }
            Inside::ObjectValue => {
                self.require_complete(self.at)?;
                self.go_on_in(Inside::ObjectKey, 1, Wants::OperandOrCloser);
            }
            _ => self.at += 1,
        }
        Ok(())
    }

    /// Passes a sign that leads to the next part of the innermost brackets.
    fn go_on_in(&mut self, part: Inside, length: usize, wants: Wants) {
        if let Some((inside, ..)) = self.open.last_mut() {
            *inside = part;
        }
        (self.at, self.wants) = (self.at + length, wants);
    }

    /// Enters a tuple or an object, or the `for` expression that makes one.
    fn collection(&mut self, inside: Inside, closer: u8) -> Result<(), Fault> {
        let first = skip(self.text, self.at + 1)?;
        match &self.text[first..name_end(self.text, first)] {
            "for" => {
                let length = after_variables(self.text, first + "for".len())? - self.at;
                self.enter(
                    Inside::For(closer, Clause::Collection),
                    length,
                    Wants::Operand,
                )
            }
            _ => self.enter(inside, 1, Wants::OperandOrCloser),
        }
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
        let (change, wants, end) = match &text[word.clone()] {
            "if" => (1, Wants::Operand, word.end),
            "for" => (1, Wants::Operand, after_variables(text, word.end)?),
            "else" => (0, Wants::End, word.end),
            "endif" | "endfor" => (-1, Wants::End, word.end),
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
        self.enter(Inside::Interpolation, end - start, wants)
    }

    fn token(&mut self) -> Result<(), Fault> {
        let (text, at, inside) = (self.text, self.at, self.open.last().map(|open| open.0));
        let closer = match (inside, &text.as_bytes()[at..]) {
            (Some(Inside::Interpolation), [b'~', b'}', ..]) => 2,
            (Some(Inside::Interpolation | Inside::ObjectValue), [b'}', ..])
            | (Some(Inside::Parentheses | Inside::Call), [b')', ..])
            | (Some(Inside::Index | Inside::Tuple), [b']', ..]) => 1,
            (Some(Inside::ObjectKey), [b'}', ..]) => {
                usize::from(self.wants == Wants::OperandOrCloser)
            }
            (Some(Inside::For(closer, Clause::Value | Clause::Condition)), [next, ..]) => {
                usize::from(closer == *next)
            }
            _ => 0,
        };
        if closer > 0 {
            return self.require_complete(at).map(|()| self.leave(closer));
        }
        let rest = &text.as_bytes()[at..];
        let (length, wants) = match (self.wants, rest) {
            (Wants::Operand | Wants::OperandOrCloser, _) => return self.operand(),
            (Wants::Member, [b'*', ..]) => (1, Wants::Operator),
            (Wants::Member, [b'0'..=b'9', ..]) => (digits(rest), Wants::Operator),
            (Wants::Member, _) if name_end(text, at) > at => {
                (name_end(text, at) - at, Wants::Operator)
            }
            (Wants::Member, _) => return Err(Fault::expected(text, at, "a name after the dot")),
            (Wants::End, _) | (_, [b'.', b'.', b'.', ..]) => return self.separator(inside),
            (_, [b'.', ..]) => (1, Wants::Member),
            (_, [b'=' | b'!' | b'<' | b'>', b'=', ..] | [b'&', b'&', ..] | [b'|', b'|', ..]) => {
                (2, Wants::Operand)
            }
            (_, [b'+' | b'-' | b'*' | b'/' | b'%' | b'<' | b'>', ..]) => (1, Wants::Operand),
            (_, [b'?', ..]) => {
                self.conditions += 1;
                (1, Wants::Operand)
            }
            (_, [b':', ..]) if self.conditions > 0 => {
                self.conditions -= 1;
                (1, Wants::Operand)
            }
            (_, [b'[', ..]) => {
                let star = self.next_token(at + 1)?;
                let closer = text[star..]
                    .starts_with('*')
                    .then(|| self.next_token(star + 1))
                    .transpose()?;
                match closer.filter(|&closer| text[closer..].starts_with(']')) {
                    Some(closer) => (closer + 1 - at, Wants::Operator),
                    None => return self.enter(Inside::Index, 1, Wants::Operand),
                }
            }
            _ => return self.separator(inside),
        };
        (self.at, self.wants) = (at + length, wants);
        Ok(())
    }

    /// Reads the sign or the keyword between two expressions in brackets.
    fn separator(&mut self, inside: Option<Inside>) -> Result<(), Fault> {
        use Clause::{Collection, Condition, Key, Value};
        let (text, at) = (self.text, self.at);
        let is_if = &text[at..name_end(text, at)] == "if";
        let unexpected = |wanted| Err(Fault::expected(text, at, wanted));
        let Some(inside) = inside else {
            return unexpected("an operator or the end of the value");
        };
        self.require_complete(at)?;
        let (part, length, wants) = match (inside, &text.as_bytes()[at..]) {
            (Inside::For(closer, Value), _) if is_if => {
                (Inside::For(closer, Condition), 2, Wants::Operand)
            }
            _ if self.wants == Wants::End => return unexpected("a closing bracket"),
            (Inside::Call | Inside::For(b'}', Value), [b'.', b'.', b'.', ..]) => {
                (inside, 3, Wants::End)
            }
            (Inside::Call | Inside::Tuple, [b',', ..]) => (inside, 1, Wants::OperandOrCloser),
            (Inside::ObjectKey, [b'=' | b':', ..]) => (Inside::ObjectValue, 1, Wants::Operand),
            (Inside::ObjectValue, [b',', ..]) => (Inside::ObjectKey, 1, Wants::OperandOrCloser),
            (Inside::For(b']', Collection), [b':', ..]) => {
                (Inside::For(b']', Value), 1, Wants::Operand)
            }
            (Inside::For(closer, Collection), [b':', ..]) => {
                (Inside::For(closer, Key), 1, Wants::Operand)
            }
            (Inside::For(closer, Key), [b'=', b'>', ..]) => {
                (Inside::For(closer, Value), 2, Wants::Operand)
            }
            (Inside::ObjectKey, _) => return unexpected("an = after the key"),
            (Inside::For(_, Collection), _) => return unexpected("a : after the collection"),
            (Inside::For(_, Key), _) => return unexpected("=> after the key"),
            _ => return unexpected("an operator or the end of the value"),
        };
        self.go_on_in(part, length, wants);
        Ok(())
    }

    fn operand(&mut self) -> Result<(), Fault> {
        let (text, at) = (self.text, self.at);
        let rest = &text.as_bytes()[at..];
        let (length, wants) = match rest {
            [b'(', ..] => return self.enter(Inside::Parentheses, 1, Wants::Operand),
            [b'[', ..] => return self.collection(Inside::Tuple, b']'),
            [b'{', ..] => return self.collection(Inside::ObjectKey, b'}'),
            [b'"', ..] => return self.enter(Inside::Quotes(0), 1, Wants::Operator),
            [b'<', b'<', ..] => (Heredoc::at(text, at)?.end - at, Wants::Operator),
            [b'-' | b'!', ..] => (1, Wants::Operand),
            [b'0'..=b'9', ..] => match number(rest) {
                length
                    if rest.get(length) == Some(&b'.') && !rest[length..].starts_with(b"...") =>
                {
                    return Err(Fault::new(at, "this is not a number"));
                }
                length => (length, Wants::Operator),
            },
            _ => return self.variable_or_call(),
        };
        (self.at, self.wants) = (at + length, wants);
        Ok(())
    }

    /// Only the name of a function may have several parts, as `provider::aws::arn_parse` has.
    fn variable_or_call(&mut self) -> Result<(), Fault> {
        let (text, start) = (self.text, self.at);
        let mut part = start;
        loop {
            let end = name_end(text, part);
            if end == part {
                return Err(Fault::expected(text, part, "a value"));
            }
            let next = self.next_token(end)?;
            match text.as_bytes()[next..] {
                [b':', b':', ..] => part = after_spaces(text, next + 2),
                [b'(', ..] => {
                    self.at = next;
                    return self.enter(Inside::Call, 1, Wants::OperandOrCloser);
                }
                _ if part > start => {
                    return Err(Fault::expected(text, next, "a ( after the function's name"));
                }
                _ => {
                    (self.at, self.wants) = (end, Wants::Operator);
                    return Ok(());
                }
            }
        }
    }
}

/// Passes the `a, b in` that follows a `for`.
fn after_variables(text: &str, at: usize) -> Result<usize, Fault> {
    let after_name = |at: usize| match skip(text, at)? {
        start if name_end(text, start) > start => skip(text, name_end(text, start)),
        start => Err(Fault::expected(
            text,
            start,
            "the name of a variable after for (as a key, for needs quotes)",
        )),
    };
    let mut at = after_name(at)?;
    if text[at..].starts_with(',') {
        at = after_name(at + 1)?;
    }
    match &text[at..name_end(text, at)] {
        "in" => Ok(at + "in".len()),
        _ => Err(Fault::expected(text, at, "in")),
    }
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
