//! HCL, the language of Terraform: attributes and blocks.
//!
//! A block is named by its type and its labels, and one with no label always has an index. An
//! object that has a line for each entry is a parent too. Any other expression shows as it is
//! written, and so do the `${ … }` in a string.

use std::fmt::Write;
use std::ops::Range;

use super::hcl_expressions::{
    Heredoc, escape, expression_end, interpolation_end, name_end, skip, skip_in_line, string_end,
};
use super::statements::{Statements, comment, reworded, with_margin};
use crate::nested::dialect::Syntax;
use crate::nested::fault::Fault;
use crate::nested::patch::{Piece, patch};
use crate::nested::path::Kind;
use crate::nested::reader::{Form, Head, Mode, Place, Reader, Scalar, Sink, Spelled, Style};
use crate::nested::scan::after_spaces;
use crate::text::quoted;

#[derive(Debug)]
pub(in crate::nested) struct Hcl;

impl Hcl {
    pub fn is_expression(text: &str) -> bool {
        expression_end(text, 0).is_ok_and(|end| end == text.len())
    }

    /// Whether a string has a `${` or a `%{` that is not escaped.
    pub fn has_interpolation(text: &str) -> bool {
        next_interpolation(text, 0).is_some()
    }
}

impl Reader for Hcl {
    fn syntax(&self) -> Syntax {
        Syntax::Hcl
    }

    fn read<'t>(&self, text: &'t str, _: Mode, sink: &mut dyn Sink<'t>) -> Result<(), Fault> {
        let (mut found, mut at) = (Statements::new(), skip(text, 0)?);
        while at < text.len() {
            let is_in_object = found
                .block()
                .is_some_and(|(_, block)| block.form == Form::Entries);
            at = match text.as_bytes()[at] {
                b'}' => found
                    .close(at)
                    .and_then(|()| line_ended(text, at + 1, &found))?,
                _ if is_in_object => {
                    let (head, value) =
                        entry(text, at).ok_or_else(|| Fault::expected(text, at, "a key"))?;
                    attribute(text, head, value, &mut found)?
                }
                _ => statement(text, at, &mut found)?,
            };
            at = skip(text, at)?;
        }
        found.report(at, sink)
    }

    fn comment(&self, text: &str) -> Option<usize> {
        comment(text, true, true)
    }

    fn key(&self, name: &str, like: Option<&str>, place: Place) -> Result<String, String> {
        let old = like.unwrap_or_default();
        let is_name = !name.is_empty() && name_end(name, 0) == name.len();
        if place.is_in_brackets {
            return match is_name && name != "for" && !old.starts_with('"') {
                true => Ok(name.to_owned()),
                false if is_plain(name) => Ok(format!("\"{name}\"")),
                false => Err(
                    "a key here cannot have a quote, a backslash, a line break or a { in it"
                        .to_owned(),
                ),
            };
        }
        if !place.is_block {
            let refusal = || format!("{} cannot be the name of an attribute", quoted(name));
            return is_name.then(|| name.to_owned()).ok_or_else(refusal);
        }
        let (mut words, mut at) = (Vec::new(), 0);
        while at < name.len() {
            let end = match name[at..].starts_with('"') {
                true => string_end(name, at).map_err(|fault| fault.message)?,
                false => name[at..]
                    .find(' ')
                    .map_or(name.len(), |length| at + length),
            };
            words.push(match &name[at..end] {
                word if at == 0 && name_end(word, 0) == end && end > 0 => word.to_owned(),
                word if at > 0 && word.starts_with('"') => word.to_owned(),
                word if at > 0 && is_plain(word) && !word.is_empty() => format!("\"{word}\""),
                _ => {
                    return Err(
                        "a block is named by its type and its labels, with one space between them"
                            .to_owned(),
                    );
                }
            });
            at = end + usize::from(name[end..].starts_with(' '));
        }
        reworded(&words, old, &head_words(old, 0).unwrap_or_default())
    }

    fn string(&self, text: &str, like: Option<Spelled>, place: Place) -> Result<String, String> {
        let unfit = |fault: Fault| {
            format!(
                "{} (a ${{ or %{{ that is only text is written $${{ or %%{{)",
                fault.message
            )
        };
        let (mut raw, mut at) = (String::from('"'), 0);
        while let Some(start) = next_interpolation(text, at) {
            push_escaped(&mut raw, &text[at..start]);
            at = interpolation_end(text, start).map_err(unfit)?;
            raw.push_str(&text[start..at]);
        }
        push_escaped(&mut raw, &text[at..]);
        raw.push('"');
        string_end(&raw, 0).map_err(unfit)?;
        Ok(heredoc(text, like, place).unwrap_or(raw))
    }

    fn patched(&self, old: Spelled, text: &str, _: Place) -> Option<String> {
        if old.style != Style::Double
            || Self::has_interpolation(old.text)
            || Self::has_interpolation(text)
        {
            return None;
        }
        patch(&unquoted(old.raw)?.1, [old.text, text], |out, text, _| {
            push_escaped(out, text);
            Some(())
        })
    }

    fn check_bare(&self, text: &str) -> Result<(), String> {
        let cause = match expression_end(text, 0) {
            Ok(end) if end < text.len() => {
                "a comment, a comma or a line follows its end".to_owned()
            }
            Ok(end) if is_table(text, 0..end) => {
                return Err(
                    "each entry of an object has a line of its own, as in tags.key = 1".to_owned(),
                );
            }
            Ok(_) => return Ok(()),
            Err(fault) => fault.message,
        };
        Err(format!(
            "this is not an expression ({cause}); to make it a string, quote it"
        ))
    }
}

/// Whether it stands between quotes just as it is.
fn is_plain(text: &str) -> bool {
    !text.contains(|c: char| c.is_control() || "\"\\{".contains(c))
}

fn is_line_end(text: &str, at: usize) -> bool {
    matches!(text.as_bytes().get(at), None | Some(b'\n'))
}

/// Passes what may follow a member that ends at `at`: in an object a comma, and then a comment.
fn line_ended(text: &str, at: usize, found: &Statements) -> Result<usize, Fault> {
    let (mut at, block) = (skip_in_line(text, at)?, found.block().map(|block| block.1));
    if block.is_some_and(|block| block.form == Form::Entries) && text[at..].starts_with(',') {
        at = skip_in_line(text, at + 1)?;
    }
    let is_on_one_line = block.is_some_and(|block| {
        skip_in_line(text, block.body).is_ok_and(|first| !is_line_end(text, first))
    });
    match is_on_one_line {
        true if !text[at..].starts_with('}') => Err(Fault::expected(
            text,
            at,
            "a }, since the block is on one line",
        )),
        false if !is_line_end(text, at) => Err(Fault::expected(text, at, "the end of the line")),
        _ => Ok(at),
    }
}

/// The name at `at`, and the labels that follow it.
fn head_words(text: &str, mut at: usize) -> Result<Vec<Range<usize>>, Fault> {
    let mut words = Vec::new();
    loop {
        let end = match text[at..].starts_with('"') && !words.is_empty() {
            true => string_end(text, at)?,
            false => name_end(text, at),
        };
        if end == at {
            return Ok(words);
        }
        words.push(at..end);
        at = skip_in_line(text, end)?;
    }
}

/// Reads an attribute, or the head of a block.
fn statement<'t>(text: &'t str, start: usize, found: &mut Statements<'t>) -> Result<usize, Fault> {
    let words = head_words(text, start)?;
    let last = words
        .last()
        .ok_or_else(|| Fault::expected(text, start, "the name of an attribute or a block"))?;
    let (key, sign) = (start..last.end, skip_in_line(text, last.end)?);
    match text.as_bytes().get(sign) {
        Some(b'=') if words.len() == 1 => {
            let head = Head::named(Kind::Key, &text[key.clone()], key);
            attribute(text, head, skip_in_line(text, sign + 1)?, found)
        }
        Some(b'{') => {
            if let Some((_, outer)) = found
                .block()
                .filter(|(_, outer)| !text[outer.body..start].contains('\n'))
            {
                return Err(Fault::new(
                    outer.body,
                    "a block on one line cannot have a block inside it",
                ));
            }
            let label = |word: &Range<usize>| {
                let inner = text[word.clone()]
                    .strip_prefix('"')
                    .and_then(|rest| rest.strip_suffix('"'));
                let is_word =
                    |inner: &&str| is_plain(inner) && !inner.is_empty() && !inner.contains(' ');
                inner.filter(is_word).unwrap_or(&text[word.clone()])
            };
            let name = words.iter().map(label).collect::<Vec<_>>().join(" ");
            let head = Head {
                is_repeated: words.len() == 1,
                ..Head::named(Kind::Element, name, key)
            };
            found.open(head, Form::Statements, sign).map(|()| sign + 1)
        }
        _ if words.len() == 1 => Err(Fault::expected(text, sign, "an = or a {")),
        _ => Err(Fault::expected(text, sign, "a { after the labels")),
    }
}

/// Reads the value at `start`, or only its opening brace if its entries are members.
fn attribute<'t>(
    text: &'t str,
    head: Head<'t>,
    start: usize,
    found: &mut Statements<'t>,
) -> Result<usize, Fault> {
    let bytes = start..expression_end(text, start)?;
    if is_table(text, bytes.clone()) {
        return found.open(head, Form::Entries, start).map(|()| start + 1);
    }
    let raw = &text[bytes.clone()];
    let heredoc = raw
        .starts_with("<<")
        .then(|| Heredoc::at(raw, 0).ok())
        .flatten();
    let string = match heredoc.filter(|heredoc| heredoc.end == raw.len()) {
        Some(Heredoc {
            is_indented, lines, ..
        }) => {
            let lines = &raw[lines];
            Some((
                Style::Plain,
                without_margin(lines, if is_indented { margin(lines).len() } else { 0 }),
            ))
        }
        None => unquoted(raw).map(|(text, _)| (Style::Double, text)),
    };
    let end = bytes.end;
    found.scalar(
        head,
        match string {
            Some((style, text)) => Scalar {
                bytes,
                style,
                text: text.into(),
            },
            None => Scalar::verbatim(Style::Bare, text, bytes),
        },
    );
    line_ended(text, end, found)
}

/// The head of an object's entry and the start of its value, if its key is a constant.
fn entry(text: &str, start: usize) -> Option<(Head<'_>, usize)> {
    let (name, end) = match text[start..].strip_prefix('"') {
        Some(rest) => rest
            .split_once('"')
            .map(|(name, _)| (name, start + name.len() + 2))?,
        None => (&text[start..name_end(text, start)], name_end(text, start)),
    };
    let sign = after_spaces(text, end);
    let is_constant = end > start && is_plain(name) && text[sign..].starts_with(['=', ':']);
    let value = is_constant.then(|| skip_in_line(text, sign + 1).ok())??;
    Some((
        Head::named(Syntax::Hcl.kind_of(name, false), name, start..end),
        value,
    ))
}

/// Whether an expression is an empty object, or one with constant keys and a line for each entry.
fn is_table(text: &str, bytes: Range<usize>) -> bool {
    let check = || {
        let mut at = text[bytes.clone()]
            .starts_with('{')
            .then_some(bytes.start + 1)?;
        if after_spaces(text, at) + 1 == bytes.end {
            return Some(());
        }
        loop {
            at = skip_in_line(text, at)
                .ok()
                .filter(|&at| is_line_end(text, at))?;
            at = skip(text, at).ok()?;
            if text[at..].starts_with('}') {
                return (at + 1 == bytes.end).then_some(());
            }
            let end = expression_end(text, entry(text, at)?.1).ok()?;
            at = skip_in_line(text, end).ok()?;
            at += usize::from(text[at..].starts_with(','));
        }
    };
    check().is_some()
}

fn next_interpolation(text: &str, mut at: usize) -> Option<usize> {
    loop {
        at += match text.as_bytes()[at..] {
            [] => return None,
            [b'$', b'$', b'{', ..] | [b'%', b'%', b'{', ..] => 3,
            [b'$' | b'%', b'{', ..] => return Some(at),
            _ => 1,
        }
    }
}

/// The text of an expression that is one string in quotes, and the pieces that spell it.
fn unquoted(raw: &str) -> Option<(String, Vec<Piece<'_>>)> {
    if !raw.starts_with('"') || string_end(raw, 0).ok()? < raw.len() {
        return None;
    }
    let (mut text, mut pieces, mut at) = (String::new(), vec![Piece::new("\"", 0)], 1);
    while at < raw.len() - 1 {
        let (rest, length) = (&raw[at..raw.len() - 1], text.len());
        // A sign and a brace that an escape has spelled begin no expression.
        let has_brace =
            rest.starts_with('{') || rest.starts_with('\\') && escape(raw, at)?.0 == '{';
        text.extend(
            text.chars()
                .last()
                .filter(|&sign| has_brace && "$%".contains(sign)),
        );
        let end = match rest.as_bytes() {
            [b'\\', ..] => escape(raw, at).map(|(character, end)| {
                text.push(character);
                end
            })?,
            [b'$', b'$', b'{', ..] | [b'%', b'%', b'{', ..] => at + 3,
            [b'$' | b'%', b'{', ..] => interpolation_end(raw, at).ok()?,
            _ => {
                at + rest
                    .find(['\\', '$', '%'])
                    .map_or(rest.len(), |next| next.max(1))
            }
        };
        if !rest.starts_with('\\') {
            text.push_str(&raw[at..end]);
        }
        pieces.push(Piece::new(&raw[at..end], text.len() - length));
        at = end;
    }
    pieces.push(Piece::new("\"", 0));
    Some((text, pieces))
}

fn push_escaped(out: &mut String, text: &str) {
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if character.is_control() => drop(write!(out, "\\u{:04x}", u32::from(character))),
            _ => out.push(character),
        }
    }
}

/// The shortest indentation of the lines with text in them. HCL counts a tab as one space.
fn margin(lines: &str) -> &str {
    let solid = lines.split('\n').filter(|line| !line.trim().is_empty());
    let indents = solid.map(|line| &line[..after_spaces(line, 0)]);
    indents
        .min_by_key(|indent| indent.len())
        .unwrap_or_default()
}

fn without_margin(lines: &str, width: usize) -> String {
    let lines = lines.split_inclusive('\n');
    lines
        .map(|line| {
            if line.trim().is_empty() {
                line
            } else {
                &line[width..]
            }
        })
        .collect()
}

/// `text` as a heredoc, if it was one or is new and has several lines, and a heredoc can hold it.
fn heredoc(text: &str, like: Option<Spelled>, place: Place) -> Option<String> {
    let usual = [place.indent, place.unit].concat();
    let (marker, inner, outer) = match like {
        Some(like) => {
            let old = (like.style == Style::Plain).then(|| Heredoc::at(like.raw, 0).ok())??;
            let last = &like.raw[old.lines.end..];
            let inner = old.is_indented.then(|| margin(&like.raw[old.lines]));
            (old.marker, inner, &last[..after_spaces(last, 0)])
        }
        None if text.trim().contains('\n') => ("EOT", Some(&*usual), place.indent),
        None => return None,
    };
    let inner = inner.filter(|_| margin(text).is_empty());
    let can_hold = text.ends_with('\n')
        && !place.has_comment
        && !text.contains(|c: char| c.is_control() && c != '\n' && c != '\t')
        && text.split('\n').all(|line| line.trim() != marker);
    let (dash, lines) = (
        inner.map_or("", |_| "-"),
        with_margin(text, "", inner.unwrap_or("")),
    );
    can_hold.then(|| format!("<<{dash}{marker}\n{lines}{outer}{marker}"))
}
