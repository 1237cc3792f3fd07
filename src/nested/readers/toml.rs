//! TOML. A table that is taken up again after other tables is reported again, as a namesake.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;
use toml_parser::Source;
use toml_parser::decoder::ScalarKind;
use toml_parser::parser::{Event, EventKind, parse_document};

use crate::nested::dialect::Syntax;
use crate::nested::fault::Fault;
use crate::nested::patch::{Piece, patch};
use crate::nested::path::{Kind, Step};
use crate::nested::reader::{
    Container, Form, Head, Mode, Place, Reader, Scalar, Shape, Sink, Spelled, Style, needs_quotes,
};
use crate::nested::scan::line_end;
use crate::nested::value::push_escaped;

#[derive(Debug)]
pub(in crate::nested) struct Toml;

/// Reports the events of a document that is known to be valid.
struct Reporter<'t, 's> {
    text: &'t str,
    sink: &'s mut dyn Sink<'t>,
    /// The open containers below the root.
    open: Vec<(Step<'t>, Form)>,
    /// The parts of the key that is being read.
    key: Vec<Head<'t>>,
    /// How many tables each array of tables has so far.
    lengths: FxHashMap<Vec<Step<'t>>, u32>,
    /// The end of the latest value or header.
    passed: usize,
}

fn container(shape: Shape, form: Form, body: usize) -> Container {
    Container {
        can_be_cut: false,
        ..Container::new(shape, form, body)
    }
}

impl<'t> Reporter<'t, '_> {
    fn close_to(&mut self, depth: usize) {
        while self.open.len() > depth {
            self.open.pop();
            self.sink.close(self.passed..self.passed);
        }
    }

    fn open(
        &mut self,
        mut head: Head<'t>,
        shape: Shape,
        form: Form,
        body: usize,
    ) -> Result<(), Fault> {
        self.open.push((head.step.clone(), form));
        self.sink.open(&mut head, container(shape, form, body))
    }

    fn header(&mut self, bytes: Range<usize>, is_item: bool) -> Result<(), Fault> {
        let (mut heads, count) = (Vec::<Head>::new(), self.key.len());
        for (number, part) in std::mem::take(&mut self.key).into_iter().enumerate() {
            heads.push(Head {
                start: bytes.start,
                ..part
            });
            let path: Vec<Step> = heads.iter().map(|head| head.step.clone()).collect();
            if is_item && number + 1 == count {
                *self.lengths.entry(path.clone()).or_default() += 1;
            }
            if let Some(length) = self.lengths.get(&path) {
                let mut item = Head::unnamed(Kind::Item, bytes.start);
                item.step.label = Some(length - 1);
                heads.push(item);
            }
        }
        let is_open = |((step, form), head): &(&(Step, Form), &Head)| {
            *step == head.step && *form != Form::InKey
        };
        let shared = self
            .open
            .iter()
            .zip(&heads)
            .take_while(is_open)
            .count()
            .min(heads.len() - 1);
        self.close_to(shared);
        let mut heads = heads.into_iter().skip(shared).peekable();
        while let Some(head) = heads.next() {
            match heads.peek().map(|next| next.step.kind) {
                Some(Kind::Item) => self.open(head, Shape::List, Form::InHeader, bytes.start)?,
                Some(_) => self.open(head, Shape::Object, Form::InHeader, bytes.start)?,
                None => self.open(head, Shape::Object, Form::Section, bytes.end)?,
            }
        }
        self.passed = bytes.end;
        Ok(())
    }

    /// The head of the value at `start`, once the tables that its key names are open.
    fn head(&mut self, start: usize) -> Result<Head<'t>, Fault> {
        let mut parts = std::mem::take(&mut self.key);
        let statement = parts.first().map(|first| first.start);
        let (Some(last), Some(statement)) = (parts.pop(), statement) else {
            return Ok(Head::unnamed(Kind::Item, start));
        };
        if self
            .open
            .last()
            .is_some_and(|open| open.1 == Form::Brackets)
        {
            let bodies: Vec<usize> = parts
                .iter()
                .skip(1)
                .chain([&last])
                .map(|part| part.start)
                .collect();
            for (part, body) in parts.into_iter().zip(bodies) {
                self.open(part, Shape::Object, Form::Pair, body)?;
            }
            return Ok(last);
        }
        let section = self
            .open
            .iter()
            .rposition(|open| open.1 != Form::InKey)
            .map_or(0, |last| last + 1);
        let shared = self.open[section..]
            .iter()
            .zip(&parts)
            .take_while(|(open, part)| open.0 == part.step)
            .count();
        self.close_to(section + shared);
        for part in parts.into_iter().skip(shared) {
            self.open(
                Head {
                    start: statement,
                    ..part
                },
                Shape::Object,
                Form::InKey,
                statement,
            )?;
        }
        Ok(Head {
            start: statement,
            ..last
        })
    }

    fn end_value(&mut self, end: usize) {
        self.passed = end;
        self.close_to(
            self.open
                .iter()
                .rposition(|open| open.1 != Form::Pair)
                .map_or(0, |last| last + 1),
        );
    }

    fn report(&mut self, events: &[Event]) -> Result<(), Fault> {
        let (source, mut header) = (Source::new(self.text), 0);
        for event in events {
            let (bytes, mut text) = (event.span().start()..event.span().end(), Cow::Borrowed(""));
            match event.kind() {
                EventKind::StdTableOpen | EventKind::ArrayTableOpen => header = bytes.start,
                EventKind::StdTableClose => self.header(header..bytes.end, false)?,
                EventKind::ArrayTableClose => self.header(header..bytes.end, true)?,
                EventKind::SimpleKey => {
                    source
                        .get(event)
                        .into_iter()
                        .for_each(|raw| raw.decode_key(&mut text, &mut ()));
                    self.key.push(Head::named(Kind::Key, text, bytes));
                }
                kind @ (EventKind::InlineTableOpen | EventKind::ArrayOpen) => {
                    let shape = if kind == EventKind::ArrayOpen {
                        Shape::List
                    } else {
                        Shape::Object
                    };
                    let head = self.head(bytes.start)?;
                    self.open(head, shape, Form::Brackets, bytes.end)?;
                }
                EventKind::InlineTableClose | EventKind::ArrayClose => {
                    self.open.pop();
                    self.sink.close(bytes.clone());
                    self.end_value(bytes.end);
                }
                EventKind::Scalar => {
                    let kind = source
                        .get(event)
                        .map(|raw| raw.decode_scalar(&mut text, &mut ()));
                    let (mut head, end) = (self.head(bytes.start)?, bytes.end);
                    let scalar = match (kind, self.text[bytes.start..].starts_with('\'')) {
                        (Some(ScalarKind::String), true) => Scalar {
                            bytes,
                            style: Style::Single,
                            text,
                        },
                        (Some(ScalarKind::String), false) => Scalar {
                            bytes,
                            style: Style::Double,
                            text,
                        },
                        _ => Scalar::verbatim(Style::Bare, self.text, bytes),
                    };
                    self.sink.scalar(&mut head, &scalar)?;
                    self.end_value(end);
                }
                _ => {}
            }
        }
        self.close_to(0);
        Ok(())
    }
}

/// The value that `raw` is on a line of its own.
fn value_of(raw: &str) -> Option<toml::Value> {
    let mut table: toml::Table = format!("k = {raw}").parse().ok()?;
    table.remove("k").filter(|_| table.is_empty())
}

fn reads_as(raw: &str, text: &str) -> bool {
    value_of(raw).is_some_and(|value| value.as_str() == Some(text))
}

/// The quotes that a string begins and ends with.
fn quotes(raw: &str) -> &str {
    let is_long = raw.starts_with("\"\"\"") || raw.starts_with("'''");
    raw.get(..if is_long { 3 } else { 1 }).unwrap_or("\"")
}

fn escape(out: &mut String, text: &str, quotes: &str) {
    if quotes.starts_with('\'') {
        return out.push_str(text);
    }
    for (number, line) in text.split('\n').enumerate() {
        if number > 0 {
            out.push_str(if quotes.len() == 3 { "\n" } else { "\\n" });
        }
        let mut escaped = String::new();
        push_escaped(&mut escaped, line, b'"');
        out.push_str(&escaped.replace('\u{7f}', "\\u007f"));
    }
}

fn quoted(text: &str, quotes: &str) -> String {
    let mut out = quotes.to_owned();
    out.extend((quotes.len() == 3 && text.contains('\n')).then_some('\n'));
    escape(&mut out, text, quotes);
    out + quotes
}

impl Reader for Toml {
    fn syntax(&self) -> Syntax {
        Syntax::Toml
    }

    fn read<'t>(&self, text: &'t str, _: Mode, sink: &mut dyn Sink<'t>) -> Result<(), Fault> {
        // This also limits the depth, for the parser below recurses.
        toml::de::DeTable::parse(text).map_err(|error| {
            Fault::new(error.span().map_or(0, |span| span.start), error.message())
        })?;
        let mut events = Vec::new();
        parse_document(&Source::new(text).lex().into_vec(), &mut events, &mut ());
        let invalid = events
            .iter()
            .filter(|event: &&Event| event.kind() == EventKind::Scalar)
            .find(|event| {
                let raw = &text[event.span().start()..event.span().end()];
                raw.as_bytes().get(4) == Some(&b'-')
                    && raw.starts_with(|c: char| c.is_ascii_digit())
                    && value_of(raw).is_none()
            });
        if let Some(date) = invalid {
            return Err(Fault::new(
                date.span().start(),
                "this is no day of the calendar",
            ));
        }
        sink.open(
            &mut Head::unnamed(Kind::Text, 0),
            container(Shape::Object, Form::Section, 0),
        )?;
        let (open, key, lengths) = Default::default();
        Reporter {
            text,
            sink,
            open,
            key,
            lengths,
            passed: 0,
        }
        .report(&events)?;
        sink.close(text.len()..text.len());
        Ok(())
    }

    fn comment(&self, text: &str) -> Option<usize> {
        text.starts_with('#').then(|| line_end(text, 0))
    }

    fn key(&self, name: &str, _: Option<&str>, _: Place) -> Result<String, String> {
        let is_bare = |byte: u8| byte.is_ascii_alphanumeric() || b"_-".contains(&byte);
        Ok(match !name.is_empty() && name.bytes().all(is_bare) {
            true => name.to_owned(),
            false => quoted(name, "\""),
        })
    }

    fn string(&self, text: &str, like: Option<Spelled>, place: Place) -> Result<String, String> {
        let own = like.map_or(
            if place.quotes == Style::Single {
                "'"
            } else {
                "\""
            },
            |like| quotes(like.raw),
        );
        let long = if text.trim().contains('\n') {
            "\"\"\""
        } else {
            "\""
        };
        let own = if own == "\"" { long } else { own };
        let fitting = [own, long]
            .into_iter()
            .map(|quotes| quoted(text, quotes))
            .find(|raw| reads_as(raw, text));
        Ok(fitting.unwrap_or_else(|| quoted(text, "\"")))
    }

    fn patched(&self, old: Spelled, text: &str, _: Place) -> Option<String> {
        let (raw, quotes) = (old.raw, quotes(old.raw));
        let start = quotes.len() + usize::from(quotes.len() == 3 && raw[3..].starts_with('\n'));
        let (mut rest, mut shown) = (raw.get(start..raw.len() - quotes.len())?, old.text);
        let mut pieces = vec![Piece::new(&raw[..start], 0)];
        while !rest.is_empty() {
            let piece = match rest.as_bytes() {
                _ if old.style == Style::Single => Piece::verbatim(rest),
                [b'\\', b' ' | b'\t' | b'\n', ..] => {
                    Piece::new(&rest[..rest.len() - rest[1..].trim_ascii_start().len()], 0)
                }
                [b'\\', letter, ..] => {
                    let digits = [(b'x', 2), (b'u', 4), (b'U', 8)]
                        .into_iter()
                        .find(|form| form.0 == *letter);
                    Piece::new(
                        rest.get(..2 + digits.map_or(0, |form| form.1))?,
                        shown.chars().next()?.len_utf8(),
                    )
                }
                _ => Piece::verbatim(rest.split('\\').next().filter(|run| !run.is_empty())?),
            };
            (rest, shown) = (&rest[piece.raw.len()..], shown.get(piece.length..)?);
            pieces.push(piece);
        }
        pieces.push(Piece::new(quotes, 0));
        let raw = patch(&pieces, [old.text, text], |out, text, _| {
            escape(out, text, quotes);
            Some(())
        })?;
        reads_as(&raw, text).then_some(raw)
    }

    fn check_bare(&self, text: &str) -> Result<(), String> {
        match value_of(text) {
            Some(value)
                if !(value.is_str()
                    || value.is_array()
                    || value.is_table()
                    || text.contains('#')) =>
            {
                Ok(())
            }
            _ => Err(needs_quotes(text, "a number, a boolean or a date")),
        }
    }
}
