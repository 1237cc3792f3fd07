//! The words, strings and comments of each dialect of blocks in braces.

use std::ops::Range;

use super::statements::comment;
use crate::nested::dialect::Dialect;
use crate::nested::fault::Fault;
use crate::nested::patch::{Piece, patch};
use crate::nested::reader::{Scalar, Spelled, Style};
use crate::nested::scan::{line_end, solid};
use crate::nested::value::parse_quoted;

/// A run of words, and where the sign that ends it is: `;`, `{`, `}` or the end of the text.
pub(super) struct Words {
    pub bytes: Vec<Range<usize>>,
    pub end: usize,
}

impl Dialect {
    pub(super) fn comment(self, text: &str) -> Option<usize> {
        let is_directive = || {
            ["#include", "#clear", "#x-apt-configure-index"]
                .iter()
                .any(|name| text.starts_with(name))
        };
        match self {
            Self::Nginx | Self::Logrotate | Self::Dhcpd => comment(text, true, false),
            Self::Apt => comment(text, !is_directive(), true),
            Self::Bind => comment(text, true, true),
            Self::Policy => comment(text, false, true),
        }
    }

    fn has_slash_comments(self) -> bool {
        matches!(self, Self::Apt | Self::Bind | Self::Policy)
    }

    /// Passes spacing and comments.
    pub(super) fn skip(self, text: &str, mut at: usize) -> Result<usize, Fault> {
        loop {
            at = solid(text.as_bytes(), at);
            match self.comment(&text[at..]) {
                Some(length) => at += length,
                None if self.has_slash_comments() && text[at..].starts_with("/*") => {
                    return Err(Fault::new(at, "this comment has no */"));
                }
                None => return Ok(at),
            }
        }
    }

    fn is_quote(self, byte: u8) -> bool {
        byte == b'"' || byte == b'\'' && matches!(self, Self::Nginx | Self::Logrotate)
    }

    /// The end of the string whose opening quote is at `start`.
    fn string_end(self, text: &str, start: usize) -> Result<usize, Fault> {
        let (bytes, mut at) = (text.as_bytes(), start + 1);
        let has_lines = matches!(self, Self::Nginx | Self::Bind | Self::Dhcpd);
        loop {
            at += match bytes.get(at) {
                Some(&quote) if quote == bytes[start] => return Ok(at + 1),
                Some(b'\\') if self != Self::Apt => 2,
                Some(&other) if has_lines || other != b'\n' => 1,
                _ => return Err(Fault::new(start, "this quote is not closed")),
            }
        }
    }

    /// In nginx, a quote, a `#` and a `}` are only signs at the start of a word.
    fn word_end(self, text: &str, start: usize) -> Result<usize, Fault> {
        let (bytes, mut at, is_nginx) = (text.as_bytes(), start, self == Self::Nginx);
        loop {
            at = match bytes[at..] {
                [] | [b' ' | b'\t' | b'\r' | b'\n', ..] => return Ok(at),
                [b'$', b'{', ..] | [b'\\', _, ..] if is_nginx => at + 2,
                [b';', ..] if self == Self::Logrotate => at + 1,
                [b';' | b'{', ..] => return Ok(at),
                [b'}', ..] if !is_nginx || at == start => return Ok(at),
                [b'/', b'/' | b'*', ..] if self.has_slash_comments() => return Ok(at),
                [b'#', ..]
                    if at > start && matches!(self, Self::Apt | Self::Bind | Self::Dhcpd) =>
                {
                    return Ok(at);
                }
                [quote, ..] if self.is_quote(quote) && (!is_nginx || at == start) => {
                    let end = self.string_end(text, at)?;
                    if is_nginx
                        && bytes
                            .get(end)
                            .is_some_and(|next| !b" \t\r\n;{)".contains(next))
                    {
                        return Err(Fault::expected(text, end, "a space or a ; after the quote"));
                    }
                    end
                }
                _ => at + 1,
            }
        }
    }

    pub(super) fn words(self, text: &str, mut at: usize) -> Result<Words, Fault> {
        let mut bytes = Vec::new();
        loop {
            let start = self.skip(text, at)?;
            at = self.word_end(text, start)?;
            if at == start {
                return Ok(Words { bytes, end: at });
            }
            bytes.push(start..at);
        }
    }

    /// The text of a value that is one string, and the pieces that spell it.
    fn unquoted(self, raw: &str) -> Option<(String, Vec<Piece<'_>>)> {
        if self == Self::Logrotate {
            let (text, end) = raw.starts_with('"').then(|| parse_quoted(raw, 0).ok())??;
            return (end == raw.len()).then(|| (text.into_owned(), Vec::new()));
        }
        if !self.is_quote(*raw.as_bytes().first()?) || self.string_end(raw, 0).ok()? < raw.len() {
            return None;
        }
        let (mut text, mut pieces, mut rest) = (
            String::new(),
            vec![Piece::new(&raw[..1], 0)],
            &raw[1..raw.len() - 1],
        );
        while !rest.is_empty() {
            let backslash = rest.find('\\').filter(|_| self != Self::Apt);
            let length = match backslash {
                Some(0) => rest.ceil_char_boundary(2),
                other => other.unwrap_or(rest.len()),
            };
            let piece = &rest[..length];
            let meaning = match (self, piece) {
                _ if backslash != Some(0) => piece,
                (_, "\\\"") => "\"",
                (Self::Bind, _) => piece,
                (_, "\\\\" | "\\'") => &piece[1..],
                (_, "\\n") => "\n",
                (_, "\\r") => "\r",
                (_, "\\t") => "\t",
                (Self::Nginx, _) => piece,
                (_, "\\b") => "\u{8}",
                // A byte by its number is no character, so such a string shows as it is written.
                _ if piece.ends_with(|c: char| c.is_ascii_digit() || c == 'x') => return None,
                _ => &piece[1..],
            };
            text.push_str(meaning);
            pieces.push(Piece::new(piece, meaning.len()));
            rest = &rest[length..];
        }
        pieces.push(Piece::new(&raw[raw.len() - 1..], 0));
        Some((text, pieces))
    }

    /// A statement's arguments: a string if they are one, and else as they are written.
    pub(super) fn value(self, text: &str, bytes: Range<usize>) -> Scalar<'_> {
        let style = if text[bytes.clone()].starts_with('\'') {
            Style::Single
        } else {
            Style::Double
        };
        match self.unquoted(&text[bytes.clone()]) {
            Some((text, _)) => Scalar {
                bytes,
                style,
                text: text.into(),
            },
            None => Scalar::verbatim(Style::Bare, text, bytes),
        }
    }

    fn escape(self, out: &mut String, text: &str, quote: char) {
        for character in text.chars() {
            match (self, character) {
                (Self::Apt, _) => out.push(character),
                _ if character == quote => out.extend(['\\', quote]),
                (Self::Bind, _) => out.push(character),
                (_, '\\') => out.push_str("\\\\"),
                (_, '\n') => out.push_str("\\n"),
                (_, '\r') => out.push_str("\\r"),
                (_, '\t') => out.push_str("\\t"),
                _ => out.push(character),
            }
        }
    }

    fn spells(self, raw: &str, text: &str) -> bool {
        self.unquoted(raw).is_some_and(|read| read.0 == text)
    }

    /// `None` if the dialect has no way to write `text`.
    pub(super) fn quoted(self, text: &str, quote: char) -> Option<String> {
        let mut raw = String::from(quote);
        self.escape(&mut raw, text, quote);
        raw.push(quote);
        self.spells(&raw, text).then_some(raw)
    }

    pub(super) fn patched(self, old: Spelled, text: &str) -> Option<String> {
        let (quote, (_, pieces)) = (old.raw.chars().next()?, self.unquoted(old.raw)?);
        let raw = patch(&pieces, [old.text, text], |out, text, _| {
            self.escape(out, text, quote);
            Some(())
        });
        raw.filter(|raw| self.spells(raw, text))
    }

    /// Whether `text` is some arguments on one line, with no sign in it that would end them.
    pub(in crate::nested) fn has_only_arguments(self, text: &str) -> bool {
        let is_one_run = |Words { bytes, end }| {
            let gaps = bytes
                .windows(2)
                .map(|pair: &[Range<usize>]| &text[pair[0].end..pair[1].start]);
            end == text.len()
                && bytes.first().map_or(0, |first| first.start) == 0
                && bytes.last().map_or(0, |last| last.end) == end
                && gaps.into_iter().all(|gap| gap.trim().is_empty())
        };
        !text.contains(['\n', '\r'])
            && (self == Self::Logrotate
                || !text.ends_with('\\') && self.words(text, 0).is_ok_and(is_one_run))
            && self.unquoted(text).is_none()
    }
}

/// The end of the Lua whose opening brace is at `start`.
pub(super) fn lua_end(text: &str, start: usize) -> Result<usize, Fault> {
    let unclosed = || Fault::new(start, "this { has no } to close it");
    // The end of a string or a comment such as `[==[ … ]==]`, if one begins here.
    let long = |at: usize| {
        let rest = text[at..].strip_prefix('[')?;
        let level = &rest[..rest.len() - rest.trim_start_matches('=').len()];
        let closer = rest[level.len()..]
            .starts_with('[')
            .then(|| format!("]{level}]"))?;
        Some(
            text[at..]
                .find(&closer)
                .map_or(text.len(), |length| at + length + closer.len()),
        )
    };
    let (mut at, mut depth) = (start, 0_usize);
    loop {
        at = match text.as_bytes()[at..] {
            [] => return Err(unclosed()),
            [b'}', ..] if depth == 1 => return Ok(at + 1),
            [brace @ (b'{' | b'}'), ..] => {
                depth = if brace == b'{' { depth + 1 } else { depth - 1 };
                at + 1
            }
            [b'"' | b'\'', ..] => Dialect::Nginx.string_end(text, at)?,
            [b'-', b'-', ..] => long(at + 2).unwrap_or_else(|| line_end(text, at)),
            [b'[', ..] => long(at).unwrap_or(at + 1),
            _ => at + 1,
        }
    }
}
