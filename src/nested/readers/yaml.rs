//! One YAML document. The parser says what each node is, and where a scalar ends. A cursor that
//! follows it finds the dashes, colons, anchors and tags in between.

use std::borrow::Cow;
use std::ops::Range;

use granit_parser::{Event, Parser, ScalarStyle, StrInput, StructureStyle};

use super::yaml_scalars::is_no_string;
use super::yaml_stream::Chunk;
use super::yaml_templates::Masked;
use crate::nested::fault::{Fault, MAX_DEPTH};
use crate::nested::layout::deeper_comments;
use crate::nested::path::{Kind, Step};
use crate::nested::reader::{Container, Form, Head, Scalar, Shape, Sink, Style};
use crate::nested::scan::{after_spaces, line_end, line_start, solid};
use crate::threads::for_each_ahead;

/// A document that is to be read.
#[derive(Clone, Copy)]
pub(super) struct Reading<'t, 'c> {
    /// The whole stream.
    pub text: &'t str,
    pub chunk: &'c Chunk,
    /// The step of its outermost node.
    pub kind: Kind,
    /// Whether its anchors may stand in text that has been left out.
    pub is_continued: bool,
}

pub(super) enum Outcome {
    Sure,
    /// It has `{{` or `{%` where a node begins, which is YAML only by chance.
    MayBeTemplate,
}

struct Level<'t> {
    container: Container,
    /// The member whose key has been read, and whose value has not.
    keyed: Option<Head<'t>>,
    /// If this collection is a key, where that member and the key begin.
    as_key: Option<[usize; 2]>,
    /// How far in its members are, if it is a block.
    column: usize,
}

struct Cursor<'t, 'r> {
    reading: Reading<'t, 'r>,
    masked: Option<&'r Masked>,
    /// The document as the parser has it, and the offset of that in the stream.
    parsed: &'r str,
    base: usize,
    /// The end of all that has been passed, in the stream.
    at: usize,
    levels: Vec<Level<'t>>,
    /// How many of the levels are keys. Nothing inside those is reported.
    keys: usize,
    sink: &'r mut dyn Sink<'t>,
}

pub(super) fn parser(text: &str, is_continued: bool) -> Parser<'_, StrInput<'_>> {
    let options = granit_parser::options! {
        emit_unresolved_aliases: is_continued,
        // As PyYAML, libyaml and ruamel.yaml have it.
        block_scalar_eof_without_line_feed: true,
        flow_nesting_limit: MAX_DEPTH + 1,
        block_nesting_limit: MAX_DEPTH + 1,
    };
    Parser::new_from_str_with_options(text, options)
}

pub(super) fn read<'t>(
    reading: Reading<'t, '_>,
    masked: Option<&Masked>,
    sink: &mut dyn Sink<'t>,
) -> Result<Outcome, Fault> {
    let (base, own) = (
        reading.chunk.bytes.start,
        &reading.text[reading.chunk.bytes.clone()],
    );
    let parsed = masked.map_or(own, |masked| &masked.text);
    let (at, levels, keys) = (reading.chunk.content, Vec::new(), 0);
    let mut cursor = Cursor {
        reading,
        masked,
        parsed,
        base,
        at,
        levels,
        keys,
        sink,
    };
    let (mut outcome, mut has_root) = (Outcome::Sure, false);
    for_each_ahead(
        parsed.len(),
        parser(parsed, reading.is_continued),
        |event| {
            let (event, span) = event.map_err(|error| {
                let offset = own.floor_char_boundary(error.marker().byte_offset().unwrap_or(0));
                match own[offset..].split([' ', '\n', ',', ']', '}']).next() {
                    Some(alias)
                        if matches!(error.kind(), granit_parser::ErrorKind::UnknownAnchor) =>
                    {
                        Fault::new(
                            base + offset,
                            format!("the alias {alias} has no anchor before it"),
                        )
                    }
                    _ if cursor.levels.len() >= MAX_DEPTH || error.info().contains("limit") => {
                        Fault::too_deep(base + offset)
                    }
                    _ => Fault::new(base + offset, error.info()),
                }
            })?;
            let span = span.byte_range().unwrap_or_default();
            let properties = [event.anchor_id().is_some(), event.tag().is_some()];
            let is_node = event.is_node();
            if is_node && cursor.levels.is_empty() && std::mem::replace(&mut has_root, true) {
                return Err(Fault::new(
                    base + span.start,
                    "a new document needs a line of ---",
                ));
            }
            match event {
                Event::Scalar { value, style, .. } => {
                    cursor.scalar(properties, span, Some((value, style)))?
                }
                Event::Alias { .. } | Event::UnresolvedAlias { .. } => {
                    cursor.scalar([false; 2], span, None)?
                }
                Event::SequenceStart { style, .. } => {
                    cursor.open(properties, Shape::List, style, span)?
                }
                Event::MappingStart { style, .. } => {
                    if matches!(
                        parsed.as_bytes().get(span.start..),
                        Some([b'{', b'{' | b'%' | b'#', ..])
                    ) {
                        outcome = Outcome::MayBeTemplate;
                    }
                    cursor.open(properties, Shape::Object, style, span)?;
                }
                Event::SequenceEnd { .. } | Event::MappingEnd { .. } => cursor.close(),
                _ => {}
            }
            Ok(())
        },
    )?;
    if !has_root {
        let (mut head, end) = (Head::unnamed(reading.kind, base), reading.chunk.bytes.end);
        let (bytes, style, text) = (end..end, Style::Bare, "null".into());
        cursor
            .sink
            .scalar(&mut head, &Scalar { bytes, style, text })?;
    }
    Ok(outcome)
}

impl<'t> Cursor<'t, '_> {
    fn rest(&self, at: usize) -> &str {
        self.parsed.get(at - self.base..).unwrap_or_default()
    }

    /// Where the next token begins.
    fn next(&self) -> usize {
        let mut at = self.at - self.base;
        loop {
            at = solid(self.parsed.as_bytes(), at);
            match self.parsed.as_bytes().get(at..) {
                Some([b'#', ..]) => at = line_end(self.parsed, at),
                Some([0xef, 0xbb, 0xbf, ..]) => at += 3,
                _ => return self.base + at.min(self.parsed.len()),
            }
        }
    }

    /// Passes `indicator` if it comes next. Unless `is_flow`, it only is one before spacing.
    fn pass(&mut self, indicator: char, is_flow: bool) {
        let next = self.next();
        let is_spaced = |rest: &str| rest.is_empty() || rest.starts_with([' ', '\t', '\n', '\r']);
        if self
            .rest(next)
            .strip_prefix(indicator)
            .is_some_and(|rest| is_flow || is_spaced(rest))
        {
            self.at = next + 1;
        }
    }

    /// Passes all that comes before a node's content. Also says whether the node is a key.
    fn begin(&mut self, mut properties: [bool; 2]) -> (Head<'t>, bool) {
        let parent = self
            .levels
            .last_mut()
            .map(|level| (level.container, level.keyed.take()));
        let is_flow = parent
            .as_ref()
            .is_some_and(|parent| parent.0.form != Form::Block);
        let (mut head, is_key) = match parent {
            None => (Head::unnamed(self.reading.kind, self.base), false),
            Some((_, Some(head))) => {
                self.pass(':', is_flow);
                (head, false)
            }
            Some((container, None)) => {
                if container.form == Form::Brackets {
                    self.pass(',', true);
                }
                let mut head = Head::unnamed(Kind::Item, self.next());
                self.at = head.start;
                match container.shape {
                    Shape::Object => self.pass('?', false),
                    Shape::List if !is_flow => self.pass('-', false),
                    Shape::List => {}
                }
                head.key = self.at..self.at;
                (head, container.shape == Shape::Object)
            }
        };
        while properties != [false; 2] {
            let start = self.next();
            let rest = self.rest(start);
            let is_tag = rest.starts_with('!');
            let length = match rest.starts_with("!<") {
                true => rest.find('>').map(|closer| closer + 1),
                false => rest.find([' ', '\t', '\n', '\r', ',', '[', ']', '{', '}']),
            };
            self.at = start + length.unwrap_or(rest.len());
            *(if is_tag {
                &mut head.tag
            } else {
                &mut head.anchor
            }) = start..self.at;
            if !std::mem::take(&mut properties[usize::from(is_tag)]) {
                break;
            }
        }
        (head, is_key)
    }

    /// Takes a key that has been passed. With no `name`, it shows as its own text.
    fn take_key(&mut self, start: usize, key: Range<usize>, name: Option<Step<'t>>) {
        let own = self.reading.text[key.clone()].trim();
        let step = name.unwrap_or_else(|| Step::new(Kind::Key, own));
        if let Some(level) = self.levels.last_mut() {
            level.keyed = Some(Head {
                start,
                step,
                key,
                ..Head::default()
            });
        }
    }

    /// `value` is `None` for an alias.
    fn scalar(
        &mut self,
        properties: [bool; 2],
        span: Range<usize>,
        value: Option<(Cow<str>, ScalarStyle)>,
    ) -> Result<(), Fault> {
        let (mut head, is_key) = self.begin(properties);
        let (text, start) = (self.reading.text, self.next());
        let is_empty = value.as_ref().is_some_and(|(value, style)| {
            matches!(style, ScalarStyle::Plain { .. })
                && (value.is_empty() || *value == "~" && self.parsed.get(span.clone()) != Some("~"))
        });
        let bytes = match &value {
            _ if is_empty => self.at..self.at,
            Some((value, ScalarStyle::Literal { .. } | ScalarStyle::Folded { .. })) => {
                start..self.base + block_end(self.parsed, start - self.base, span.end, value)
            }
            _ => start..start.max(self.base + span.end),
        };
        self.at = bytes.end;
        let raw = &text[bytes.clone()];
        let Some((value, style)) = value.filter(|_| !is_empty) else {
            if is_key {
                self.take_key(head.start, bytes, None);
                return Ok(());
            }
            let (style, text) = (Style::Bare, if is_empty { "null" } else { raw }.into());
            return self.report(head, Scalar { bytes, style, text });
        };
        let restored = self
            .masked
            .map(|masked| masked.restore(&value, start - self.base, &text[self.base..]));
        let has_directive = matches!(restored, Some(Cow::Owned(_)));
        let inner = if matches!(style, ScalarStyle::Plain { .. }) {
            Some(raw)
        } else {
            raw.get(1..raw.len() - 1)
        };
        let text: Cow<'t, str> = match (restored, inner) {
            (Some(Cow::Owned(restored)), _) => restored.into(),
            (_, Some(inner)) if inner == value => inner.into(),
            _ => value.to_string().into(),
        };
        if is_key {
            let step = match raw {
                "<<" => Step::new(Kind::Merge, ""),
                _ => Step::new(Kind::Key, text),
            };
            self.take_key(head.start, bytes, Some(step));
            return Ok(());
        }
        if self.levels.is_empty() && head.step.kind == Kind::Text && properties == [false; 2] {
            head.start = start;
        }
        let style = match style {
            ScalarStyle::Plain { .. }
                if has_directive && !text.contains('\n') || is_no_string(&text) =>
            {
                Style::Bare
            }
            ScalarStyle::Plain { .. } => Style::Plain,
            ScalarStyle::SingleQuoted { .. } => Style::Single,
            ScalarStyle::DoubleQuoted { .. } => Style::Double,
            _ => Style::Block,
        };
        self.report(head, Scalar { bytes, style, text })
    }

    fn report(&mut self, mut head: Head<'t>, scalar: Scalar<'t>) -> Result<(), Fault> {
        match self.keys {
            0 => self.sink.scalar(&mut head, &scalar),
            _ => Ok(()),
        }
    }

    fn open(
        &mut self,
        properties: [bool; 2],
        shape: Shape,
        style: StructureStyle,
        span: Range<usize>,
    ) -> Result<(), Fault> {
        let (mut head, is_key) = self.begin(properties);
        if self.levels.len() == MAX_DEPTH {
            return Err(Fault::too_deep(head.start));
        }
        let start = self.next();
        let is_in_flow = self
            .levels
            .last()
            .is_some_and(|level| level.container.form != Form::Block);
        let form = match self.parsed.get(span) {
            _ if style != StructureStyle::Flow && !is_in_flow => Form::Block,
            Some(opener) if shape == Shape::List || opener.starts_with('{') => Form::Brackets,
            _ => Form::Pair,
        };
        if form == Form::Brackets {
            self.at = start + 1;
        }
        let is_template = self.masked.is_some();
        let Chunk {
            bytes,
            content,
            has_directives,
        } = self.reading.chunk;
        // Such a document reads as it does only with all that stands before it.
        let needs_prefix = *has_directives || bytes.start > 0 && bytes.start == *content;
        let container = Container {
            can_be_cut: form == Form::Block && !is_template && !needs_prefix,
            is_template,
            ..Container::new(shape, form, self.at)
        };
        let (keyed, as_key) = (None, is_key.then_some([head.start, start]));
        let column = if form == Form::Block {
            start - line_start(self.reading.text, start)
        } else {
            0
        };
        self.levels.push(Level {
            container,
            keyed,
            as_key,
            column,
        });
        self.keys += usize::from(is_key);
        match self.keys {
            0 => self.sink.open(&mut head, container),
            _ => Ok(()),
        }
    }

    fn close(&mut self) {
        let Some(Level {
            container,
            as_key,
            column,
            ..
        }) = self.levels.pop()
        else {
            return;
        };
        let mut start = self.at;
        if container.form == Form::Brackets {
            self.pass(',', true);
            start = self.next();
            self.at = (start + 1).min(self.reading.chunk.bytes.end);
        } else if container.form == Form::Block {
            // It ends with the line of its last member.
            let end = after_spaces(self.reading.text, self.at);
            match self.reading.text.as_bytes().get(end) {
                Some(b'#') => start = line_end(self.reading.text, end),
                None | Some(b'\n') => start = end,
                Some(_) => {}
            }
            // A template's directives among the members are in the block too.
            let own = &self.reading.text[..self.reading.chunk.bytes.end];
            if own[start..].starts_with('\n') {
                start = deeper_comments(own, start, column);
            }
            self.at = start;
            if container.is_template
                && own[start..].starts_with('\n')
                && let Some(outer) = self.levels.last()
            {
                self.at = deeper_comments(own, start, outer.column);
                start = self.at;
            } else if container.is_template && self.levels.is_empty() {
                self.at = own.trim_end().len().max(start);
                start = self.at;
            }
        }
        if self.keys == 0 {
            self.sink.close(start..self.at);
        }
        if let Some([member, key]) = as_key {
            self.keys -= 1;
            self.take_key(member, key..self.at.max(key), None);
        }
    }
}

/// The end, before the newline, of the last line that adds to the `value` of a block scalar.
fn block_end(text: &str, header: usize, limit: usize, value: &str) -> usize {
    const BLANKS: [char; 3] = [' ', '\t', '\n'];
    let solid = value.trim_end_matches(BLANKS).len();
    let newlines = value[solid..].matches('\n').count();
    let (last, more_lines) = match solid {
        0 => (
            header,
            newlines + usize::from(!value.is_empty() && !value.ends_with('\n')),
        ),
        _ => (
            text[..limit].trim_end().len().max(header),
            newlines - usize::from(value.ends_with('\n')),
        ),
    };
    let next_line = |end: usize, _| {
        if end + 1 < text.len() {
            line_end(text, end + 1)
        } else {
            end
        }
    };
    (0..more_lines).fold(line_end(text, last), next_line)
}
