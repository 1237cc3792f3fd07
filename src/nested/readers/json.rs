//! JSON, with all that JSON5 adds, and JSON Lines.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

use crate::nested::dialect::Syntax;
use crate::nested::fault::{Fault, MAX_DEPTH};
use crate::nested::patch::{Piece, patch};
use crate::nested::path::Kind;
use crate::nested::reader::{
    Container, Form, Head, Mode, Place, Reader, Recording, Scalar, Shape, Sink, Spelled, Style,
    needs_quotes, odd_lines,
};
use crate::nested::scan::{after_spaces, control_or, line_end, solid};
use crate::nested::value::{hexadecimal, json_escape, push_escaped};
use crate::text::Encoding;

/// Any file may have JSON5's forms. They are only written to one that is meant to.
#[derive(Debug)]
pub(in crate::nested) struct Json {
    pub is_json5: bool,
    pub encoding: Encoding,
}

impl Json {
    /// Whether a text that begins so is JSON Lines: a whole value on one line, and then another.
    pub fn has_lines(text: &str) -> bool {
        let start = solid(text.as_bytes(), 0);
        let end = line_end(text, start);
        let next = &text[solid(text.as_bytes(), end)..];
        let first = Head::unnamed(Kind::Item, start);
        next.starts_with(['{', '['])
            && text[start..end].trim_end().ends_with(['}', ']'])
            && document(&text[..end], first, &mut Recording::default()).is_ok()
    }

    /// Adds text with escapes for all that the encoding lacks, or else for all that is not ASCII.
    fn escape(&self, out: &mut String, text: &str, quote: u8, is_ascii: bool) {
        let mut escaped = String::new();
        push_escaped(&mut escaped, text, quote);
        for character in escaped.chars() {
            if character.is_ascii() || !is_ascii && self.encoding.has(character) {
                out.push(character);
            } else {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    let _ = write!(out, "\\u{unit:04x}");
                }
            }
        }
    }

    fn quoted(&self, text: &str, like: Option<Spelled>) -> String {
        let is_single = like.is_some_and(|like| like.style == Style::Single);
        let quote = if is_single { b'\'' } else { b'"' };
        let mut out = String::from(char::from(quote));
        self.escape(&mut out, text, quote, like.is_some_and(is_kept_ascii));
        out.push(char::from(quote));
        out
    }
}

/// Whether a string has other scripts, and has escapes for all of them.
fn is_kept_ascii(string: Spelled) -> bool {
    string.raw.is_ascii() && !string.text.is_ascii()
}

impl Reader for Json {
    fn syntax(&self) -> Syntax {
        Syntax::Json
    }

    fn read<'t>(&self, text: &'t str, mode: Mode, sink: &mut dyn Sink<'t>) -> Result<(), Fault> {
        let root = |start| Head::unnamed(Kind::Text, start);
        if !mode.is_stream {
            return match skip(text, 0)? {
                end if end == text.len() => sink.scalar(
                    &mut root(end),
                    &Scalar::verbatim(Style::Absent, text, end..end),
                ),
                start => document(text, root(start), sink),
            };
        }
        sink.open(&mut root(0), Container::new(Shape::List, Form::Lines, 0))?;
        let (mut start, mut recording) = (0, Recording::default());
        while start < text.len() {
            let end = line_end(text, start);
            let read = skip(&text[..end], start).and_then(|first| match first < end {
                true => document(
                    &text[..end],
                    Head::unnamed(Kind::Item, first),
                    &mut recording,
                ),
                false => Ok(()),
            });
            match read {
                Ok(()) => recording.replay(sink)?,
                Err(fault) => odd_lines(text, start..end, fault, sink)?,
            }
            recording.clear();
            start = end + 1;
        }
        sink.close(text.len()..text.len());
        Ok(())
    }

    fn comment(&self, text: &str) -> Option<usize> {
        comment(text)
    }

    fn key(&self, name: &str, like: Option<&str>, _: Place) -> Result<String, String> {
        let is_name = name.is_ascii() && !name.is_empty() && name_end(name, 0) == name.len();
        let style = match like.and_then(|like| like.bytes().next()) {
            None | Some(b'"') => Style::Double,
            Some(b'\'') => Style::Single,
            Some(_) if is_name && !name.contains('\\') => return Ok(name.to_owned()),
            Some(_) => Style::Double,
        };
        let (raw, text) = ("", "");
        Ok(self.quoted(name, Some(Spelled { raw, style, text })))
    }

    fn string(&self, text: &str, like: Option<Spelled>, place: Place) -> Result<String, String> {
        let usual = Spelled {
            raw: "",
            style: place.quotes,
            text: "",
        };
        Ok(self.quoted(text, like.or(Some(usual))))
    }

    fn patched(&self, old: Spelled, text: &str, _: Place) -> Option<String> {
        let (quote, end) = (*old.raw.as_bytes().first()?, old.raw.len() - 1);
        let (mut pieces, mut at) = (vec![Piece::new(&old.raw[..1], 0)], 1);
        while at < end {
            let next = old.raw[at..].find('\\').map_or(end, |length| at + length);
            pieces.push(Piece::verbatim(&old.raw[at..next]));
            at = next;
            if at < end {
                let (character, after) = escape(old.raw, at)?;
                pieces.push(Piece::new(
                    &old.raw[at..after],
                    character.map_or(0, char::len_utf8),
                ));
                at = after;
            }
        }
        pieces.push(Piece::new(&old.raw[end..], 0));
        patch(&pieces, [old.text, text], |out, text, _| {
            self.escape(out, text, quote, is_kept_ascii(old));
            Some(())
        })
    }

    fn check_bare(&self, text: &str) -> Result<(), String> {
        match is_strict_word(text.as_bytes()) || self.is_json5 && is_json5_number(text) {
            true => Ok(()),
            false => Err(needs_quotes(text, "a number, true, false or null")),
        }
    }
}

fn comment(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'/', b'/', ..] => Some(text.find(['\n', '\r']).unwrap_or(text.len())),
        [b'/', b'*', ..] => text[2..].find("*/").map(|length| length + 4),
        _ => None,
    }
}

/// Passes spacing and comments.
#[inline(always)]
fn skip(text: &str, at: usize) -> Result<usize, Fault> {
    let at = solid(text.as_bytes(), at);
    match text.as_bytes().get(at) {
        Some(b'/' | 11 | 12 | 0x80..) => skip_unusual(text, at),
        _ => Ok(at),
    }
}

#[cold]
fn skip_unusual(text: &str, mut at: usize) -> Result<usize, Fault> {
    loop {
        let rest = text[at..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        at = text.len() - rest.len();
        match comment(rest) {
            Some(length) => at += length,
            None if rest.starts_with("/*") => return Err(Fault::new(at, "this comment has no */")),
            None => return Ok(at),
        }
    }
}

/// The character, if any, of the escape at `at`, and the end of that.
fn escape(text: &str, at: usize) -> Option<(Option<char>, usize)> {
    if let Some((character, end)) = json_escape(text, at) {
        return Some((Some(character), end));
    }
    let next = text[at + 1..].chars().next()?;
    let end = at + 1 + next.len_utf8();
    Some(match next {
        'x' => (char::from_u32(hexadecimal(text, end, 2)?), end + 2),
        '\r' if text[end..].starts_with('\n') => (None, end + 1),
        '\n' | '\r' | '\u{2028}' | '\u{2029}' => (None, end),
        'v' => (Some('\u{b}'), end),
        '0' => (Some('\0'), end),
        'u' | '1'..='9' => return None,
        same => (Some(same), end),
    })
}

/// The text of the string whose opening quote is at `start`, if it has no escapes.
#[inline(always)]
fn plain_string(text: &str, start: usize, quote: u8) -> Option<&str> {
    let bytes = text.as_bytes();
    let end = match quote {
        b'"' => control_or(bytes, start + 1, *b"\"\\"),
        _ => control_or(bytes, start + 1, *b"'\\"),
    };
    (bytes.get(end) == Some(&quote)).then(|| &text[start + 1..end])
}

/// The string whose opening quote is at `start`, and the end of its closing one.
fn escaped_string(text: &str, start: usize) -> Result<(Cow<'_, str>, usize), Fault> {
    let (bytes, mut decoded, mut at) = (text.as_bytes(), String::new(), start + 1);
    loop {
        let next = control_or(bytes, at, [bytes[start], b'\\']);
        decoded.push_str(&text[at..next]);
        at = match bytes.get(next) {
            None | Some(b'\n' | b'\r') => {
                return Err(Fault::expected(text, next, "a closing quote"));
            }
            Some(b'\\') => {
                let (character, end) = escape(text, next)
                    .ok_or_else(|| Fault::new(next, "this escape is not valid"))?;
                decoded.extend(character);
                end
            }
            Some(&control @ ..b' ') => {
                decoded.push(char::from(control));
                next + 1
            }
            Some(_) => return Ok((decoded.into(), next + 1)),
        }
    }
}

/// The end of the key with no quotes that begins at `at`.
fn name_end(text: &str, at: usize) -> usize {
    let is_in_name = |c: char| match c.is_ascii() {
        true => c.is_ascii_alphanumeric() || "_$\\".contains(c),
        false => !c.is_whitespace(),
    };
    let rest = &text[at..];
    match rest.starts_with(|c: char| c.is_ascii_digit()) {
        true => at,
        false => at + rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()),
    }
}

#[cold]
fn unquoted_key(text: &str, start: usize) -> Result<(Cow<'_, str>, usize), Fault> {
    let (end, mut name, mut at) = (name_end(text, start), String::new(), start);
    if end == start {
        return Err(Fault::expected(text, start, "a key in quotes, or }"));
    }
    while let Some(length) = text[at..end].find('\\') {
        let (character, after) = json_escape(&text[..end], at + length)
            .ok_or_else(|| Fault::new(at + length, "this escape is not valid"))?;
        name.push_str(&text[at..at + length]);
        name.push(character);
        at = after;
    }
    Ok(((name + &text[at..end]).into(), end))
}

#[inline(always)]
fn is_strict_word(word: &[u8]) -> bool {
    let digits = |at: usize| at + word[at..].iter().take_while(|b| b.is_ascii_digit()).count();
    let start = usize::from(word.first() == Some(&b'-'));
    let mut at = digits(start);
    if at == start || word[start] == b'0' && at > start + 1 {
        return matches!(word, b"true" | b"false" | b"null");
    }
    if word.get(at) == Some(&b'.') && digits(at + 1) > at + 1 {
        at = digits(at + 1);
    }
    if matches!(word.get(at), Some(b'e' | b'E')) {
        let first = at + 1 + usize::from(matches!(word.get(at + 1), Some(b'+' | b'-')));
        return first < word.len() && digits(first) == word.len();
    }
    at == word.len()
}

#[cold]
fn is_json5_number(word: &str) -> bool {
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    match unsigned.as_bytes() {
        b"Infinity" | b"NaN" => true,
        [b'0', b'x' | b'X', digits @ ..] => {
            !digits.is_empty() && digits.iter().all(u8::is_ascii_hexdigit)
        }
        [b'0', b'0'..=b'9', ..] => false,
        [b'0'..=b'9' | b'.', ..] => unsigned.parse::<f64>().is_ok(),
        _ => false,
    }
}

#[inline(always)]
fn word(text: &str, start: usize) -> Result<Range<usize>, Fault> {
    let is_in_word =
        |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.');
    let end = start
        + text.as_bytes()[start..]
            .iter()
            .take_while(is_in_word)
            .count();
    let word = &text[start..end];
    if is_strict_word(word.as_bytes()) || is_json5_number(word) {
        Ok(start..end)
    } else if word.is_empty() {
        Err(Fault::expected(text, start, "a value"))
    } else {
        Err(Fault::new(
            start,
            needs_quotes(word, "a number, true, false or null"),
        ))
    }
}

/// Reads the value that `head` begins with, which has to be all that is left of `text`.
fn document<'t>(text: &'t str, mut head: Head<'t>, sink: &mut dyn Sink<'t>) -> Result<(), Fault> {
    let (bytes, mut at) = (text.as_bytes(), head.start);
    let mut closers: Vec<u8> = Vec::new();
    loop {
        let mut needs_comma = true;
        match bytes.get(at) {
            Some(&opener @ (b'{' | b'[')) => {
                if closers.len() == MAX_DEPTH {
                    return Err(Fault::too_deep(at));
                }
                let (shape, closer) = match opener {
                    b'{' => (Shape::Object, b'}'),
                    _ => (Shape::List, b']'),
                };
                (at, needs_comma) = (at + 1, false);
                closers.push(closer);
                sink.open(&mut head, Container::new(shape, Form::Brackets, at))?;
            }
            Some(&quote @ (b'"' | b'\'')) => {
                let style = if quote == b'"' {
                    Style::Double
                } else {
                    Style::Single
                };
                // Each arm makes its own scalar, since moving one would stall the reading of it.
                if let Some(plain) = plain_string(text, at, quote) {
                    let (bytes, text) = (at..at + plain.len() + 2, plain.into());
                    at = bytes.end;
                    sink.scalar(&mut head, &Scalar { bytes, style, text })?;
                } else {
                    let (text, end) = escaped_string(text, at)?;
                    let bytes = std::mem::replace(&mut at, end)..end;
                    sink.scalar(&mut head, &Scalar { bytes, style, text })?;
                }
            }
            _ => {
                let bytes = word(text, at)?;
                at = bytes.end;
                sink.scalar(&mut head, &Scalar::verbatim(Style::Bare, text, bytes))?;
            }
        }
        let closer = loop {
            at = skip(text, at)?;
            match (closers.last(), bytes.get(at)) {
                (None, None) => return Ok(()),
                (None, Some(_)) => {
                    return Err(Fault::expected(text, at, "the end of the document"));
                }
                (Some(_), Some(b',')) if needs_comma => (at, needs_comma) = (at + 1, false),
                (Some(closer), Some(next)) if closer == next => {
                    closers.pop();
                    sink.close(at..at + 1);
                    (at, needs_comma) = (at + 1, true);
                }
                (Some(&closer), _) if !needs_comma => break closer,
                (Some(b'}'), _) => return Err(Fault::expected(text, at, "a comma or }")),
                (Some(_), _) => return Err(Fault::expected(text, at, "a comma or ]")),
            }
        };
        if closer == b']' {
            head.reuse(Kind::Item, "".into(), at..at);
            continue;
        }
        let quote = bytes
            .get(at)
            .copied()
            .filter(|quote| matches!(quote, b'"' | b'\''));
        if let Some(name) = quote.and_then(|quote| plain_string(text, at, quote)) {
            head.reuse(Kind::Key, name.into(), at..at + name.len() + 2);
        } else {
            let read = if quote.is_some() {
                escaped_string
            } else {
                unquoted_key
            };
            let (name, end) = read(text, at)?;
            head.reuse(Kind::Key, name, at..end);
        }
        let end = head.key.end;
        at = skip(text, end)?;
        if bytes.get(at) != Some(&b':') {
            return Err(Fault::expected(
                text,
                after_spaces(text, end),
                "a colon after the key",
            ));
        }
        at = skip(text, at + 1 + usize::from(bytes.get(at + 1) == Some(&b' ')))?;
    }
}
