//! XML 1.0. A first pass checks the text, and finds what an element's path depends on later text
//! for: whether a sibling has its name, and whether it has mixed content. A second reports it.

use std::ops::Range;

use memchr::memmem;

use super::xml_text::{self, check_character, reference};
use crate::nested::dialect::Syntax;
use crate::nested::fault::{Fault, MAX_DEPTH};
use crate::nested::path::Kind;
use crate::nested::reader::{
    Container, Form, Head, Mode, Place, Reader, Scalar, Shape, Sink, Spelled, Style, needs_quotes,
};
use crate::nested::scan::{control_or, solid};
use crate::nested::tally::Tally;
use crate::text::{Encoding, quoted};

#[derive(Debug)]
pub(in crate::nested) struct Xml {
    pub encoding: Encoding,
}

impl Reader for Xml {
    fn syntax(&self) -> Syntax {
        Syntax::Xml
    }

    fn read<'t>(&self, text: &'t str, _: Mode, sink: &mut dyn Sink<'t>) -> Result<(), Fault> {
        let start = after_prolog(text)?;
        let mut root = Head::unnamed(Kind::Text, start);
        if text.trim().is_empty() {
            return sink.scalar(
                &mut root,
                &Scalar::verbatim(Style::Absent, text, start..start),
            );
        }
        let (elements, end) = survey(text, start)?;
        match after_asides(text, end)? {
            rest if rest < text.len() => {
                return Err(Fault::new(
                    rest,
                    "only comments may follow the root element",
                ));
            }
            _ => sink.open(
                &mut root,
                Container::new(Shape::Object, Form::Prolog, start),
            )?,
        }
        report(&text[..end], start, &elements, sink)?;
        sink.close(end..end);
        Ok(())
    }

    fn comment(&self, text: &str) -> Option<usize> {
        aside(text, 0).ok().flatten()
    }

    fn key(&self, name: &str, _: Option<&str>, _: Place) -> Result<String, String> {
        match name_end(name, 0) {
            Ok(end) if end == name.len() => Ok(name.to_owned()),
            _ => Err(format!("XML does not allow the name {}", quoted(name))),
        }
    }

    fn string(&self, text: &str, like: Option<Spelled>, place: Place) -> Result<String, String> {
        xml_text::spell(text, like, place, self.encoding)
    }

    fn patched(&self, old: Spelled, text: &str, _: Place) -> Option<String> {
        xml_text::patched(old, text, self.encoding)
    }

    fn check_bare(&self, text: &str) -> Result<(), String> {
        Err(needs_quotes(text, "in quotes, and XML has only strings"))
    }
}

fn is_name_start(c: char) -> bool {
    matches!(c, ':' | '_' | 'A'..='Z' | 'a'..='z' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}'
        | '\u{f8}'..='\u{2ff}' | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}'
        | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}'
        | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
        | '\u{10000}'..='\u{effff}')
}

#[inline]
pub(super) fn name_end(text: &str, start: usize) -> Result<usize, Fault> {
    const IS_USUAL: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte < 128 {
            table[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.' | b':' | b'_');
            byte += 1;
        }
        table
    };
    if !text
        .as_bytes()
        .get(start)
        .is_some_and(u8::is_ascii_alphabetic)
        && !text[start..].starts_with(is_name_start)
    {
        return Err(Fault::expected(text, start, "a name"));
    }
    let is_usual = |byte: &&u8| IS_USUAL[usize::from(**byte)];
    let end = start + text.as_bytes()[start..].iter().take_while(is_usual).count();
    if text.as_bytes().get(end).is_none_or(u8::is_ascii) {
        return Ok(end);
    }
    let is_in_name = |c: char| {
        is_name_start(c)
            || matches!(c, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
    };
    Ok(text[end..]
        .find(|c| !is_in_name(c))
        .map_or(text.len(), |length| end + length))
}

/// The end of the first `closer` from `at` on, for something that began at `start`.
fn after(text: &str, start: usize, at: usize, closer: &str) -> Result<usize, Fault> {
    let found = memmem::find(&text.as_bytes()[at..], closer.as_bytes());
    let missing = || Fault::new(start, format!("this has no {closer} to close it"));
    Ok(at + found.ok_or_else(missing)? + closer.len())
}

/// The end of the comment or processing instruction at `at`, if one is there.
pub(super) fn aside(text: &str, at: usize) -> Result<Option<usize>, Fault> {
    if text[at..].starts_with("<!--") {
        let end = after(text, at, at + 4, "--")?;
        return match text[end..].starts_with('>') {
            true => Ok(Some(end + 1)),
            false => Err(Fault::new(end - 2, "a comment may not have -- inside it")),
        };
    }
    match text[at..].starts_with("<?") {
        true => after(text, at, name_end(text, at + 2)?, "?>").map(Some),
        false => Ok(None),
    }
}

fn after_asides(text: &str, mut at: usize) -> Result<usize, Fault> {
    loop {
        at = solid(text.as_bytes(), at);
        match aside(text, at)? {
            Some(end) => at = end,
            None => return Ok(at),
        }
    }
}

/// Where the root element begins. Of a DOCTYPE, only the quotes and brackets are checked.
fn after_prolog(text: &str) -> Result<usize, Fault> {
    let start = after_asides(text, if text.starts_with('\u{feff}') { 3 } else { 0 })?;
    if !text[start..].starts_with("<!DOCTYPE") {
        return Ok(start);
    }
    let (mut at, mut is_in_subset) = (start + 1, false);
    while let Some(length) = text[at..].find(['"', '\'', '[', ']', '<', '>']) {
        at += length;
        at = match &text[at..=at] {
            ">" if !is_in_subset => return after_asides(text, at + 1),
            quote @ ("\"" | "'") => after(text, at, at + 1, quote)?,
            "<" => aside(text, at)?.unwrap_or(at + 1),
            other => {
                is_in_subset = other != "]";
                at + 1
            }
        };
    }
    Err(Fault::new(start, "this has no > to close it"))
}

/// What follows the name of a start tag, or one of its attributes.
enum InTag {
    /// The value has its quotes.
    Attribute {
        name: Range<usize>,
        value: Range<usize>,
    },
    End {
        end: usize,
        is_empty: bool,
    },
}

#[inline]
fn in_tag(text: &str, passed: usize) -> Result<InTag, Fault> {
    let bytes = text.as_bytes();
    let at = solid(bytes, passed);
    match bytes[at..] {
        [b'>', ..] => {
            return Ok(InTag::End {
                end: at + 1,
                is_empty: false,
            });
        }
        [b'/', b'>', ..] => {
            return Ok(InTag::End {
                end: at + 2,
                is_empty: true,
            });
        }
        _ if at == passed => return Err(Fault::expected(text, at, "a space, > or />")),
        _ => {}
    }
    let name = at..name_end(text, at)?;
    let equals = solid(bytes, name.end);
    if bytes.get(equals) != Some(&b'=') {
        return Err(Fault::expected(
            text,
            equals,
            "an = after the attribute's name",
        ));
    }
    let start = solid(bytes, equals + 1);
    let Some(&quote @ (b'"' | b'\'')) = bytes.get(start) else {
        return Err(Fault::expected(text, start, "a value in quotes"));
    };
    let mut end = start + 1;
    loop {
        end = control_or(bytes, end, [quote, b'<', b'&']);
        end = match bytes.get(end) {
            None | Some(b'<') => return Err(Fault::expected(text, end, "a closing quote")),
            Some(b'&') => reference(text, end)?.1,
            Some(..b' ') => check_character(text, end)?,
            Some(_) => {
                return Ok(InTag::Attribute {
                    name,
                    value: start..end + 1,
                });
            }
        }
    }
}

const REPEATED: u8 = 1;
const HAS_ELEMENTS: u8 = 2;
const HAS_TEXT: u8 = 4;
const MIXED: u8 = HAS_ELEMENTS | HAS_TEXT;

/// An element whose end tag is still to come.
struct Open<'t> {
    name: &'t str,
    start: usize,
    number: usize,
}

/// Checks the element at `at`. Returns the flags of each element in order, and the end.
fn survey(text: &str, mut at: usize) -> Result<(Vec<u8>, usize), Fault> {
    let (bytes, mut flags, mut open) = (text.as_bytes(), Vec::new(), Vec::<Open>::new());
    // For each depth, the first element with each name.
    let (mut names, mut attributes) = (Vec::<Tally<usize>>::new(), Tally::<()>::default());
    if bytes.get(at) != Some(&b'<') {
        return Err(Fault::expected(text, at, "the root element"));
    }
    loop {
        match (bytes.get(at + 1), open.last()) {
            (Some(b'/'), Some(Open { name, .. })) => {
                let is_its = bytes[at + 2..].starts_with(name.as_bytes());
                let end = solid(bytes, bytes.len().min(at + 2 + name.len()));
                if !is_its || bytes.get(end) != Some(&b'>') {
                    return Err(Fault::new(at, format!("expected </{name}> here")));
                }
                open.pop();
                at = end + 1;
            }
            (Some(b'!' | b'?'), Some(parent)) => match aside(text, at)? {
                Some(end) => at = end,
                None if text[at..].starts_with("<![CDATA[") => {
                    flags[parent.number] |= HAS_TEXT;
                    at = after(text, at, at, "]]>")?;
                }
                None => return Err(Fault::new(at, "expected <!-- or <![CDATA[ here")),
            },
            _ => {
                let (start, number, depth) = (at, flags.len(), open.len());
                if depth == MAX_DEPTH {
                    return Err(Fault::too_deep(at));
                }
                at = name_end(text, start + 1)?;
                let name = &text[start + 1..at];
                names.resize_with(names.len().max(depth + 2), Tally::default);
                names[depth + 1].clear();
                flags.push(0);
                let first = *names[depth].entry(name.into(), number);
                if first != number {
                    flags[first] |= REPEATED;
                    flags[number] |= REPEATED;
                }
                if let Some(parent) = open.last() {
                    flags[parent.number] |= HAS_ELEMENTS;
                }
                attributes.clear();
                at = loop {
                    match in_tag(text, at)? {
                        InTag::Attribute { name, value } => {
                            let known = attributes.len();
                            attributes.entry(text[name.clone()].into(), ());
                            if attributes.len() == known {
                                return Err(Fault::new(
                                    name.start,
                                    "this attribute is there twice",
                                ));
                            }
                            at = value.end;
                        }
                        InTag::End { end, is_empty } => {
                            open.extend((!is_empty).then_some(Open {
                                name,
                                start,
                                number,
                            }));
                            break end;
                        }
                    }
                };
            }
        }
        let Some(parent) = open.last() else {
            return Ok((flags, at));
        };
        at = solid(bytes, at);
        while bytes.get(at) != Some(&b'<') {
            flags[parent.number] |= HAS_TEXT;
            at = control_or(bytes, at, *b"<&]");
            at = match bytes[at..] {
                [] => {
                    let message = format!("this has no </{}> to close it", parent.name);
                    return Err(Fault::new(parent.start, message));
                }
                [b'<', ..] => at,
                [b'&', ..] => reference(text, at)?.1,
                [b']', b']', b'>', ..] => {
                    return Err(Fault::new(at, "text may not have ]]> in it"));
                }
                _ => check_character(text, at)?,
            }
        }
    }
}

/// The next start or end tag from `at` on, in a text that is well-formed.
#[inline]
fn next_tag(text: &str, mut at: usize) -> Result<usize, Fault> {
    let bytes = text.as_bytes();
    loop {
        at = solid(bytes, at);
        if bytes.get(at) != Some(&b'<') {
            at += memchr::memchr(b'<', &bytes[at..]).unwrap_or(bytes.len() - at);
        }
        at = match bytes.get(at + 1) {
            Some(b'!' | b'?') => aside(text, at)?.map_or_else(|| after(text, at, at, "]]>"), Ok)?,
            _ => return Ok(at),
        }
    }
}

/// Passes content up to its end tag, and counts the elements in it.
fn content_end(text: &str, mut at: usize, elements: &mut usize) -> Result<usize, Fault> {
    let mut depth = 0;
    loop {
        at = next_tag(text, at)?;
        match text.as_bytes().get(at + 1) {
            Some(b'/') if depth == 0 => return Ok(at),
            Some(b'/') => (at, depth) = (at + 1, depth - 1),
            _ => {
                let (end, is_empty) = start_tag_end(text, name_end(text, at + 1)?)?;
                (at, depth, *elements) = (end, depth + usize::from(!is_empty), *elements + 1);
            }
        }
    }
}

fn start_tag_end(text: &str, mut at: usize) -> Result<(usize, bool), Fault> {
    loop {
        match in_tag(text, at)? {
            InTag::Attribute { value, .. } => at = value.end,
            InTag::End { end, is_empty } => return Ok((end, is_empty)),
        }
    }
}

fn report<'t>(
    text: &'t str,
    mut at: usize,
    elements: &[u8],
    sink: &mut dyn Sink<'t>,
) -> Result<(), Fault> {
    let (mut number, mut attributes) = (0, Vec::new());
    while at < text.len() {
        let start = next_tag(text, at)?;
        if text.as_bytes()[start + 1] == b'/' {
            at = control_or(text.as_bytes(), start, *b">");
            at += text[at..].find('>').unwrap_or(0) + 1;
            sink.close(start..at);
            continue;
        }
        let (key, flags) = (start + 1..name_end(text, start + 1)?, elements[number]);
        (at, number) = (key.end, number + 1);
        let is_empty = loop {
            match in_tag(text, at)? {
                InTag::Attribute { name, value } => {
                    at = value.end;
                    attributes.push((name, value));
                }
                InTag::End { end, is_empty } => {
                    at = end;
                    break is_empty;
                }
            }
        };
        let mut head = Head {
            start,
            is_repeated: flags & REPEATED != 0,
            ..Head::named(Kind::Element, &text[key.clone()], key)
        };
        sink.open(&mut head, Container::new(Shape::Object, Form::Element, at))?;
        for (name, bytes) in attributes.drain(..) {
            let raw = &text[bytes.clone()];
            let style = if raw.starts_with('"') {
                Style::Double
            } else {
                Style::Single
            };
            let mut head = Head::named(Kind::Attribute, &text[name.clone()], name);
            let text = xml_text::decode(raw, style);
            sink.scalar(&mut head, &Scalar { bytes, style, text })?;
        }
        if is_empty {
            sink.close(at..at);
        } else if flags & MIXED != HAS_ELEMENTS {
            let bytes = at..content_end(text, at, &mut number)?;
            let (raw, mut head) = (&text[bytes.clone()], Head::unnamed(Kind::Text, at));
            at = bytes.end;
            if flags & MIXED == MIXED {
                sink.scalar(&mut head, &Scalar::verbatim(Style::Markup, text, bytes))?;
            } else if flags & HAS_TEXT != 0 || !raw.is_empty() && !raw.contains('<') {
                // Spacing around nothing but comments is no value.
                let (style, text) = (Style::Plain, xml_text::decode(raw, Style::Plain));
                if !text.is_empty() {
                    sink.scalar(&mut head, &Scalar { bytes, style, text })?;
                }
            }
        }
    }
    Ok(())
}
