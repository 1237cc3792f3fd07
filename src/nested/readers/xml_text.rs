//! The text of XML elements and attributes: references, CDATA sections and the comments in between.

use std::borrow::Cow;
use std::fmt::Write;

use super::xml::{aside, name_end};
use crate::nested::fault::Fault;
use crate::nested::patch::{Piece, patch};
use crate::nested::path::Kind;
use crate::nested::reader::{Place, Spelled, Style};
use crate::nested::scan::control_or;
use crate::text::Encoding;

const CDATA: [&str; 2] = ["<![CDATA[", "]]>"];

fn is_allowed(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

fn forbidden(character: char) -> String {
    format!(
        "XML does not allow the character U+{:04X}",
        u32::from(character)
    )
}

/// The end of the ASCII character at `at`.
pub(super) fn check_character(text: &str, at: usize) -> Result<usize, Fault> {
    match char::from(text.as_bytes()[at]) {
        character if is_allowed(character) => Ok(at + 1),
        character => Err(Fault::new(at, forbidden(character))),
    }
}

/// The character of the reference at `at`, unless a DTD has to define it, and the end of that.
pub(super) fn reference(text: &str, at: usize) -> Result<(Option<char>, usize), Fault> {
    let malformed = || Fault::new(at, "an & has to begin a reference such as &amp;");
    let (character, end) = if let Some(number) = text[at..].strip_prefix("&#") {
        let (digits, radix) = number
            .strip_prefix('x')
            .map_or((number, 10), |hex| (hex, 16));
        let length = digits
            .find(|c: char| !c.is_digit(radix))
            .unwrap_or(digits.len());
        let code = u32::from_str_radix(&digits[..length], radix).ok();
        let character = code.and_then(char::from_u32).filter(|&c| is_allowed(c));
        let refusal = || Fault::new(at, "this is no character that XML allows");
        (
            Some(character.ok_or_else(refusal)?),
            text.len() - digits.len() + length,
        )
    } else {
        let end = name_end(text, at + 1).map_err(|_| malformed())?;
        let names = ["lt", "gt", "amp", "quot", "apos"].into_iter();
        let known = names
            .zip("<>&\"'".chars())
            .find(|known| known.0 == &text[at + 1..end]);
        (known.map(|known| known.1), end)
    };
    text[end..]
        .starts_with(';')
        .then_some((character, end + 1))
        .ok_or_else(malformed)
}

/// Cuts well-formed text into pieces, and gives each with what it stands for.
fn each_piece<'r>(
    raw: &'r str,
    style: Style,
    mut visit: impl FnMut(Piece<'r>, &str),
) -> Option<()> {
    let is_quoted = style != Style::Plain;
    let (mut at, end) = (usize::from(is_quoted), raw.len() - usize::from(is_quoted));
    let (mut is_cdata, mut buffer) = (false, [0; 4]);
    visit(Piece::new(&raw[..at], 0), "");
    while at < end {
        let rest = &raw[at..end];
        let (length, text): (usize, &str) = match rest.as_bytes()[0] {
            b'\r' => (
                1 + usize::from(rest.starts_with("\r\n")),
                if is_quoted { " " } else { "\n" },
            ),
            b'\n' | b'\t' if is_quoted => (1, " "),
            _ if rest.starts_with(CDATA[usize::from(is_cdata)]) => {
                is_cdata = !is_cdata;
                (CDATA[usize::from(!is_cdata)].len(), "")
            }
            b'<' if !is_cdata => (aside(rest, 0).ok()??, ""),
            b'&' if !is_cdata => match reference(rest, 0).ok()? {
                (Some(character), length) => (length, character.encode_utf8(&mut buffer)),
                (None, length) => (length, &rest[..length]),
            },
            _ => {
                let length = control_or(rest.as_bytes(), 1, *b"<&]");
                (length, &rest[..length])
            }
        };
        visit(
            Piece {
                raw: &rest[..length],
                length: text.len(),
                is_cdata,
            },
            text,
        );
        at += length;
    }
    visit(Piece::new(&raw[end..], 0), "");
    Some(())
}

/// What an attribute's value with its quotes stands for, or the [`Style::Plain`] text of an element.
#[inline]
pub(super) fn decode(raw: &str, style: Style) -> Cow<'_, str> {
    let inner = if style == Style::Plain {
        raw
    } else {
        &raw[1..raw.len() - 1]
    };
    if control_or(inner.as_bytes(), 0, *b"<&") == inner.len() {
        return inner.into();
    }
    let mut text = String::new();
    each_piece(raw, style, |_, piece| text.push_str(piece));
    text.into()
}

fn escape(out: &mut String, text: &str, style: Style, encoding: Encoding) -> Result<(), String> {
    for character in text.chars() {
        match (character, style) {
            _ if !is_allowed(character) => return Err(forbidden(character)),
            (_, Style::Markup) if character.is_ascii() => out.push(character),
            ('&', _) => out.push_str("&amp;"),
            ('<', _) => out.push_str("&lt;"),
            ('>', _) => out.push_str("&gt;"),
            ('"', Style::Double) => out.push_str("&quot;"),
            ('\'', Style::Single) => out.push_str("&apos;"),
            ('\n' | '\t', Style::Plain) => out.push(character),
            _ if character < ' ' || !encoding.has(character) => {
                let _ = write!(out, "&#{};", u32::from(character));
            }
            _ => out.push(character),
        }
    }
    Ok(())
}

/// Adds text inside a CDATA section, which is broken off for what it cannot hold.
fn escape_in_cdata(out: &mut String, text: &str, encoding: Encoding) -> Result<(), String> {
    for character in text.chars() {
        if character == '>' && out.ends_with("]]") {
            out.extend([CDATA[1], CDATA[0], ">"]);
        } else if character == '\r' || !is_allowed(character) || !encoding.has(character) {
            out.push_str(CDATA[1]);
            escape(out, &character.to_string(), Style::Plain, encoding)?;
            out.push_str(CDATA[0]);
        } else {
            out.push(character);
        }
    }
    Ok(())
}

pub(super) fn spell(
    text: &str,
    like: Option<Spelled>,
    place: Place,
    encoding: Encoding,
) -> Result<String, String> {
    let was_markup = like.is_some_and(|like| like.style == Style::Markup);
    if was_markup
        && !text.contains('<')
        && text
            .match_indices('&')
            .any(|(at, _)| reference(text, at).is_ok())
    {
        return Err(
            "with no tags left this is plain text, so write & for &amp;, and likewise the others"
                .to_owned(),
        );
    }
    let mut out = String::new();
    let (style, ends) = match (place.kind, like.map_or(place.quotes, |like| like.style)) {
        (Kind::Attribute, Style::Single) => (Style::Single, ["'"; 2]),
        (Kind::Attribute, _) => (Style::Double, ["\""; 2]),
        (_, Style::Markup) if text.contains('<') => (Style::Markup, [""; 2]),
        _ if like.is_some_and(|like| like.raw.trim_start().starts_with(CDATA[0])) => {
            (Style::Plain, CDATA)
        }
        _ => (Style::Plain, [""; 2]),
    };
    out.push_str(ends[0]);
    match ends {
        CDATA => escape_in_cdata(&mut out, text, encoding)?,
        _ => escape(&mut out, text, style, encoding)?,
    }
    Ok(out + ends[1])
}

pub(super) fn patched(old: Spelled, text: &str, encoding: Encoding) -> Option<String> {
    if old.style == Style::Markup {
        return None;
    }
    let mut pieces = Vec::new();
    each_piece(old.raw, old.style, |piece, _| pieces.push(piece))?;
    let raw = patch(&pieces, [old.text, text], |out, text, piece| {
        match piece.is_cdata {
            true => escape_in_cdata(out, text, encoding).ok(),
            false => escape(out, text, old.style, encoding).ok(),
        }
    })?;
    // A deletion can join what is left into a delimiter or a reference.
    let (mut read, mut is_sound) = (String::new(), true);
    each_piece(&raw, old.style, |piece, text| {
        is_sound &= piece.is_cdata
            || old.style != Style::Plain
            || !text.starts_with("]>")
            || !read.ends_with(']');
        read.push_str(text);
    })?;
    (is_sound && read == text).then_some(raw)
}
