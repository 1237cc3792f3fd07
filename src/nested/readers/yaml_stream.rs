//! YAML files: cuts one into its documents, so that a broken one or a template affects no other.

use std::ops::Range;

use super::yaml::{self, Reading};
use super::yaml_scalars;
use super::yaml_templates::Masked;
use crate::nested::dialect::Syntax;
use crate::nested::fault::Fault;
use crate::nested::path::Kind;
use crate::nested::reader::{
    Container, Form, Head, Mode, Place, Reader, Recording, Scalar, Shape, Sink, Spelled, Style,
    odd_lines,
};
use crate::nested::scan::line_end;
use crate::text::Encoding;
use crate::threads::both_if_long;

/// About how many bytes of documents are parsed before their nodes are handed on.
const BATCH: usize = 1 << 20;

#[derive(Debug)]
pub(in crate::nested) struct Yaml {
    pub encoding: Encoding,
}

/// The text of one document.
#[derive(Clone, Debug)]
pub(super) struct Chunk {
    pub bytes: Range<usize>,
    /// The end of its `---`, or else its start.
    pub content: usize,
    pub has_directives: bool,
}

fn is_marker(line: &str, marker: &str) -> bool {
    line.strip_prefix(marker)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '\t', '\r']))
}

/// A marker at the start of a line always is one, whatever it seems to be inside.
fn chunks(text: &str) -> Vec<Chunk> {
    let (mut chunks, mut open) = (Vec::new(), None::<Chunk>);
    // Where the text after the last document begins, and the directives in that.
    let (mut start, mut free, mut directives) = (0, 0, None);
    while start < text.len() {
        let end = line_end(text, start);
        let line = text[start..end].trim_start_matches('\u{feff}');
        let chunk = |first: usize, content, has_directives| Chunk {
            bytes: first..text.len(),
            content,
            has_directives,
        };
        let ended = |chunk: Chunk, end| Chunk {
            bytes: chunk.bytes.start..end,
            ..chunk
        };
        if is_marker(line, "---") {
            let next = chunk(
                directives.unwrap_or(start),
                end - line.len() + 3,
                directives.is_some(),
            );
            chunks.extend(open.replace(next).map(|chunk| ended(chunk, start)));
            directives = None;
        } else if is_marker(line, "...") && directives.is_none() {
            free = text.len().min(end + 1);
            chunks.extend(open.take().map(|chunk| ended(chunk, free)));
        } else if open.is_none() {
            let solid = line.trim();
            let is_directive_alone = ["{{", "{%", "{#"]
                .iter()
                .any(|opener| solid.starts_with(opener))
                && Masked::of(solid).is_some_and(|masked| masked.text.starts_with('#'));
            if line.starts_with('%') {
                directives.get_or_insert(start);
            } else if !(solid.is_empty() || solid.starts_with('#') || is_directive_alone) {
                open = Some(chunk(free, free, directives.take().is_some()));
            }
        }
        start = end + 1;
    }
    let unfinished = directives.map(|start| Chunk {
        bytes: start..text.len(),
        content: start,
        has_directives: true,
    });
    chunks.extend(open.or(unfinished));
    chunks
}

/// The nodes of a document. It is a template if it has directives, and is no YAML as it stands or
/// seems to use a mapping as the first key of another.
fn record<'t>(reading: Reading<'t, '_>) -> Result<Recording<'t>, Fault> {
    let mut recording = Recording::default();
    let read = yaml::read(reading, None, &mut recording);
    if !matches!(read, Ok(yaml::Outcome::Sure))
        && let Some(masked) = Masked::of(&reading.text[reading.chunk.bytes.clone()])
    {
        let mut template = Recording::default();
        match yaml::read(reading, Some(&masked), &mut template) {
            Ok(_) => return Ok(template),
            Err(fault) if read.is_err() => return Err(fault),
            Err(_) => {}
        }
    }
    read.map(|_| recording)
}

impl Yaml {
    pub fn has_several_documents(text: &str) -> bool {
        chunks(text).len() > 1
    }
}

impl Reader for Yaml {
    fn syntax(&self) -> Syntax {
        Syntax::Yaml
    }

    fn read<'t>(&self, text: &'t str, mode: Mode, sink: &mut dyn Sink<'t>) -> Result<(), Fault> {
        let (chunks, end) = (chunks(text), text.len());
        let reading = |number: usize, kind| Reading {
            text,
            chunk: &chunks[number],
            kind,
            is_continued: chunks[number].bytes.start < mode.abridged,
        };
        match &chunks[..] {
            [] if !mode.is_stream => {
                let absent = Scalar::verbatim(Style::Absent, text, end..end);
                return sink.scalar(&mut Head::unnamed(Kind::Text, end), &absent);
            }
            [_] if !mode.is_stream && Masked::may_be_needed(text) => {
                return record(reading(0, Kind::Text))?.replay(sink);
            }
            [_] if !mode.is_stream => {
                return yaml::read(reading(0, Kind::Text), None, sink).map(drop);
            }
            _ => {}
        }
        let stream = Container::new(Shape::List, Form::Documents, 0);
        sink.open(&mut Head::unnamed(Kind::Text, 0), stream)?;
        let mut next = 0;
        while next < chunks.len() {
            let start = chunks[next].bytes.start;
            let past =
                |size: usize| chunks.partition_point(|chunk| chunk.bytes.start <= start + size);
            let batch = next..past(BATCH);
            let size = chunks[batch.end - 1].bytes.end - start;
            let middle = past(size / 2).min(batch.end);
            let record_all = |numbers: Range<usize>| -> Vec<_> {
                numbers
                    .map(|number| record(reading(number, Kind::Item)))
                    .collect()
            };
            let (first, second) = both_if_long(
                size,
                || record_all(next..middle),
                || record_all(middle..batch.end),
            );
            for (recording, chunk) in first.into_iter().chain(second).zip(&chunks[next..]) {
                match recording {
                    Ok(mut recording) => recording.replay(sink)?,
                    Err(fault) => odd_lines(text, chunk.bytes.clone(), fault, sink)?,
                }
            }
            next = batch.end;
        }
        sink.close(end..end);
        Ok(())
    }

    fn comment(&self, text: &str) -> Option<usize> {
        text.starts_with('#').then(|| line_end(text, 0))
    }

    fn key(&self, name: &str, like: Option<&str>, place: Place) -> Result<String, String> {
        yaml_scalars::key(name, like, place, self.encoding)
    }

    fn string(&self, text: &str, like: Option<Spelled>, place: Place) -> Result<String, String> {
        Ok(yaml_scalars::spell(text, like, place, self.encoding))
    }

    fn patched(&self, old: Spelled, text: &str, place: Place) -> Option<String> {
        yaml_scalars::patched(old, text, place, self.encoding)
    }

    fn check_bare(&self, text: &str) -> Result<(), String> {
        yaml_scalars::check_bare(text)
    }
}
