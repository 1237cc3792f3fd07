//! Spells YAML scalars so that readers of version 1.1 and of 1.2 get the same string. Each spelling
//! is tried on the parser before it is used.

use std::fmt::Write;
use std::sync::LazyLock;

use granit_parser::Event;
use regex::Regex;

use super::yaml::parser;
use super::yaml_templates::{Masked, directives};
use crate::nested::patch::{Piece, patch};
use crate::nested::reader::{Place, Spelled, Style, needs_quotes};
use crate::nested::value::{json_escape, push_escaped};
use crate::text::Encoding;

/// Whether YAML 1.1 or 1.2 reads a plain scalar as something other than a string.
pub(super) fn is_no_string(text: &str) -> bool {
    static NUMBER_OR_DATE: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let number = r"0b[01_]+|0o[0-7_]+|0x[0-9a-fA-F_]+|\.(inf|Inf|INF|nan|NaN|NAN)
            |([0-9][0-9_]*(:[0-5]?[0-9])*(\.[0-9_]*)?|\.[0-9_]+)([eE][-+]?[0-9]+)?|_[0-9_]*";
        let time = r"\d\d?:\d\d:\d\d(\.\d*)?(\s*(Z|[-+]\d\d?(:\d\d)?))?";
        let date = format!(r"\d{{4}}-\d\d-\d\d|\d{{4}}-\d\d?-\d\d?([Tt]|\s+){time}");
        Regex::new(&format!(r"(?x-u)^([-+]?({number})|{date})$")).ok()
    });
    match text.as_bytes() {
        [b'0'..=b'9' | b'+' | b'-' | b'.', ..] => {
            text.bytes().all(|byte| byte.is_ascii_digit())
                || NUMBER_OR_DATE
                    .as_ref()
                    .is_none_or(|pattern| pattern.is_match(text))
        }
        _ => matches!(
            text,
            "" | "~"
                | "="
                | "<<"
                | "null"
                | "Null"
                | "NULL"
                | "true"
                | "True"
                | "TRUE"
                | "false"
                | "False"
                | "FALSE"
                | "y"
                | "Y"
                | "yes"
                | "Yes"
                | "YES"
                | "n"
                | "N"
                | "no"
                | "No"
                | "NO"
                | "on"
                | "On"
                | "ON"
                | "off"
                | "Off"
                | "OFF"
        ),
    }
}

pub(super) fn check_bare(text: &str) -> Result<(), String> {
    let is_alias = text.strip_prefix('*').is_some_and(|name| {
        !name.is_empty() && !name.contains([' ', '\t', ',', '[', ']', '{', '}'])
    });
    let date = text
        .get(..10)
        .filter(|date| date.as_bytes()[4] == b'-' && date.as_bytes()[7] == b'-');
    if is_no_string(text) && date.is_some_and(|date| date.parse::<toml::value::Datetime>().is_err())
    {
        return Err(needs_quotes(text, "a day of the calendar"));
    }
    // Readers of YAML 1.1 have no value for these two.
    match is_no_string(text) && text != "=" && text != "<<"
        || is_alias
        || !directives(text).is_empty()
    {
        true => Ok(()),
        false => Err(needs_quotes(
            text,
            "a number, a boolean, null, a date or an alias",
        )),
    }
}

/// Whether only an escape can stand for it. YAML 1.1 ends a line at three of these.
fn needs_escape(character: char, encoding: Encoding) -> bool {
    character.is_control() && character != '\n' && character != '\t'
        || matches!(
            character,
            '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}'
        )
        || !encoding.has(character)
}

/// Whether `raw` is a string at `place`, and is `text`.
fn reads_as(raw: &str, style: Style, text: &str, place: Place) -> bool {
    let masked = Masked::of(raw).filter(|_| place.is_template);
    let shown = masked
        .as_ref()
        .map_or(raw, |masked| masked.text.trim_start_matches('#'));
    let is_unsafe_as_plain = || {
        is_no_string(text)
            || shown.contains('\t')
            || shown.starts_with("---")
            || shown.starts_with("...")
            || masked.is_some()
            || place.is_in_brackets && shown.contains([':', '?'])
    };
    if style == Style::Plain && is_unsafe_as_plain() {
        return false;
    }
    let document = match place.is_in_brackets {
        true => format!("[{shown}]"),
        false => format!("{}k: {shown}\n", place.indent),
    };
    let Ok(events) = parser(&document, false).collect::<Result<Vec<_>, _>>() else {
        return false;
    };
    let nodes: Vec<&Event> = events
        .iter()
        .map(|event| &event.0)
        .filter(|event| event.is_node())
        .collect();
    match nodes.get(if place.is_in_brackets { 1 } else { 2 }..) {
        Some(
            [
                Event::Scalar {
                    value,
                    anchor_id: 0,
                    tag: None,
                    ..
                },
            ],
        ) => match &masked {
            Some(masked) => masked.restore(value, 0, raw) == text,
            None => value == text,
        },
        _ => false,
    }
}

/// Adds text as it is written inside a scalar whose later lines begin with `indent`.
fn escape(
    out: &mut String,
    text: &str,
    style: Style,
    folds: bool,
    indent: &str,
    encoding: Encoding,
) -> Option<()> {
    let mut characters = text.chars().peekable();
    let mut follows_break = false;
    while let Some(character) = characters.next() {
        match (character, style) {
            (' '.., Style::Double) if needs_escape(character, encoding) => {
                let _ = match u32::from(character) {
                    code @ ..0x10000 => write!(out, "\\u{code:04X}"),
                    code => write!(out, "\\U{code:08X}"),
                };
            }
            (_, Style::Double) => push_escaped(out, character.encode_utf8(&mut [0; 4]), b'"'),
            _ if needs_escape(character, encoding) => return None,
            ('\n', _) => {
                out.push_str(if folds && !follows_break {
                    "\n\n"
                } else {
                    "\n"
                });
                if characters.peek() != Some(&'\n') {
                    out.push_str(indent);
                }
            }
            ('\'', Style::Single) => out.push_str("''"),
            _ => out.push(character),
        }
        follows_break = character == '\n';
    }
    Some(())
}

/// A string on one line. A template's directives stay as they are.
fn on_one_line(text: &str, style: Style, place: Place, encoding: Encoding) -> Option<String> {
    let quote = match style {
        _ if style != Style::Double && text.contains('\n') => return None,
        Style::Double => "\"",
        Style::Single => "'",
        _ => "",
    };
    let (mut out, mut passed) = (quote.to_owned(), 0);
    let kept = if place.is_template {
        directives(text)
    } else {
        Vec::new()
    };
    for directive in kept
        .into_iter()
        .chain(std::iter::once(text.len()..text.len()))
    {
        escape(
            &mut out,
            &text[passed..directive.start],
            style,
            false,
            "",
            encoding,
        )?;
        passed = directive.end;
        out.push_str(&text[directive]);
    }
    Some(out + quote)
}

/// The indentation of the later lines of a scalar.
fn inner_indent(old: Option<Spelled>, place: Place) -> String {
    let lines = old.into_iter().flat_map(|old| old.raw.split('\n').skip(1));
    let widths = lines.filter(|line| !line.trim().is_empty());
    let least = widths
        .map(|line| line.len() - line.trim_start_matches(' ').len())
        .min();
    match least.filter(|&width| width > place.indent.len()) {
        Some(width) => " ".repeat(width),
        None => [place.indent, place.unit].concat(),
    }
}

/// A block scalar, with the indentation and the comment of the `old` one.
fn block(
    text: &str,
    old: Option<Spelled>,
    folds: bool,
    place: Place,
    encoding: Encoding,
) -> Option<String> {
    let (indent, solid) = (inner_indent(old, place), text.trim_end_matches('\n'));
    let header = old
        .and_then(|old| old.raw.lines().next())
        .unwrap_or_default();
    let mut out = String::from(if folds { '>' } else { '|' });
    if solid.trim_start_matches('\n').starts_with([' ', '\t']) {
        let _ = write!(out, "{}", indent.len() - place.indent.len());
    }
    out.push_str(match text.len() - solid.len() {
        _ if solid.trim().is_empty() => return None,
        0 => "-",
        1 if !header.split(' ').next()?.contains('+') => "",
        _ => "+",
    });
    out.push_str(header.find([' ', '\t']).map_or("", |rest| &header[rest..]));
    out.push('\n');
    if !solid.starts_with('\n') {
        out.push_str(&indent);
    }
    escape(&mut out, solid, Style::Block, folds, &indent, encoding)?;
    Some(out + text[solid.len()..].get(1..).unwrap_or_default())
}

pub(super) fn spell(text: &str, like: Option<Spelled>, place: Place, encoding: Encoding) -> String {
    let old_block = like.filter(|like| like.style == Style::Block);
    let wants_block = old_block.is_some() || text.trim().contains('\n') && !place.has_comment;
    let is_quoted = like.is_some_and(|like| like.style == Style::Double);
    if wants_block && !place.is_in_brackets && !is_quoted {
        let folds = old_block.is_some_and(|old| old.raw.starts_with('>'));
        let mut blocks = [folds, false]
            .into_iter()
            .filter_map(|folds| block(text, old_block, folds, place, encoding));
        if let Some(raw) = blocks.find(|raw| reads_as(raw, Style::Block, text, place)) {
            return raw;
        }
    }
    let first = match like.map(|like| like.style) {
        Some(quotes @ (Style::Single | Style::Double)) => quotes,
        _ => Style::Plain,
    };
    let fitting = |style| {
        on_one_line(text, style, place, encoding).filter(|raw| reads_as(raw, style, text, place))
    };
    let untemplated = Place {
        is_template: false,
        ..place
    };
    [first, place.quotes, Style::Double]
        .into_iter()
        .find_map(fitting)
        .or_else(|| on_one_line(text, Style::Double, untemplated, encoding))
        .unwrap_or_default()
}

pub(super) fn key(
    name: &str,
    like: Option<&str>,
    place: Place,
    encoding: Encoding,
) -> Result<String, String> {
    let style = match like.and_then(|like| like.bytes().next()) {
        Some(b'"') => Style::Double,
        Some(b'\'') => Style::Single,
        _ => Style::Plain,
    };
    // Where the keys are numbers, such as the codes of responses, a new one is too.
    let is_number = |key: &str| {
        key.parse::<u32>()
            .is_ok_and(|number| number.to_string() == key)
    };
    let is_directive = place.is_template && style == Style::Plain && !directives(name).is_empty();
    if is_directive || is_number(name) && like.is_some_and(is_number) {
        return Ok(name.to_owned());
    }
    let like = Some(Spelled {
        raw: "",
        style,
        text: "",
    });
    let raw = spell(
        name,
        like,
        Place {
            has_comment: true,
            ..place
        },
        encoding,
    );
    match raw.chars().count() {
        ..1024 => Ok(raw),
        _ => Err("a YAML key may have at most 1,024 characters".to_owned()),
    }
}

/// Cuts the inside of a scalar into pieces, by following the `text` that the parser made of it.
fn pieces<'r>(raw: &'r str, style: Style, text: &str) -> Option<Vec<Piece<'r>>> {
    const BLANKS: [char; 3] = [' ', '\t', '\n'];
    let blanks = |text: &str| text.len() - text.trim_start_matches(BLANKS).len();
    let (mut pieces, mut rest, mut text) = (Vec::new(), raw, text);
    while let Some(first) = rest.chars().next() {
        let (length, shown) = match (first, style) {
            ('\\', Style::Double) if rest[1..].starts_with('\n') => {
                let length = 2 + blanks(&rest[2..]);
                (length, rest[2..length].matches('\n').count())
            }
            ('\\', Style::Double) => {
                let length = match rest.as_bytes().get(1)? {
                    b'x' => 4,
                    b'U' => 10,
                    _ => json_escape(rest, 0).map_or(2, |escape| escape.1),
                };
                (length, text.chars().next()?.len_utf8())
            }
            ('\'', Style::Single) => (2, 1),
            _ if rest[..blanks(rest)].contains('\n') => {
                let breaks = rest[..blanks(rest)].matches('\n').count();
                (
                    blanks(rest),
                    if style == Style::Block {
                        blanks(text)
                    } else {
                        (breaks - 1).max(1)
                    },
                )
            }
            _ => {
                let word = &rest[blanks(rest).max(first.len_utf8())..];
                let length = rest.len() - word.len()
                    + word
                        .find([' ', '\t', '\n', '\\', '\''])
                        .unwrap_or(word.len());
                (length, length)
            }
        };
        pieces.push(Piece::new(rest.get(..length)?, shown));
        (rest, text) = (&rest[length..], text.get(shown..)?);
    }
    Some(pieces)
}

pub(super) fn patched(
    old: Spelled,
    text: &str,
    place: Place,
    encoding: Encoding,
) -> Option<String> {
    let (raw, mut texts) = (old.raw, [old.text, text]);
    let inside = match old.style {
        Style::Plain => 0..raw.len(),
        Style::Block => {
            texts = texts.map(|text| text.trim_matches(['\n', ' ']));
            let lines = &raw[raw.find('\n')?..];
            raw.len() - lines.trim_start().len()..raw.trim_end().len()
        }
        _ => 1..raw.len() - 1,
    };
    // A string that grows to several lines is better off as a block.
    if old.style != Style::Double && !raw.contains('\n') && text.contains('\n') {
        return None;
    }
    let pieces = pieces(raw.get(inside.clone())?, old.style, texts[0])?;
    let (indent, folds) = (inner_indent(Some(old), place), !raw.starts_with('|'));
    let changed = patch(&pieces, texts, |out, text, _| {
        escape(out, text, old.style, folds, &indent, encoding)
    })?;
    let raw = [&raw[..inside.start], &changed, &raw[inside.end..]].concat();
    reads_as(&raw, old.style, text, place).then_some(raw)
}
