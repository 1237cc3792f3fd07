//! `get`, which streams a long file in constant memory.

use std::path::Path;

use super::console::print;
use super::context::{COMMAND_LIMIT, Context, Input, is_stdin, name_of};
use super::failure::Failure;
use crate::disk::Incoming;
use crate::lens::{LooseEnd, ViewStream};
use crate::library::AnyLens;
use crate::nested::NestedStream;
use crate::progress;
use crate::records::{Narrowed, Tree};
use crate::text::PieceDecoder;

/// A file up to this long is read whole, so that a misfit leaves no part of its view behind.
const HEAD: usize = 4 << 20;
/// How much of a longer file is read at a time, and how much of it the lens is chosen by.
const PIECE: usize = 128 << 10;

pub(super) fn get(context: &Context, file: &Path) -> Result<(), Failure> {
    let reading = context.options.reading();
    let mut incoming = if is_stdin(file) {
        Incoming::stdin()
    } else {
        Incoming::open(file)?
    };
    let mut bytes = Vec::new();
    let is_long = incoming.read(&mut bytes, HEAD)?;
    if is_long
        && context.options.only.is_none()
        && let Some((decoder, bom)) = PieceDecoder::new(&bytes, reading)
    {
        let sample = bytes[..PieceDecoder::whole_part(&bytes[..PIECE])].to_vec();
        // A lens that has to see all of the file does not load for a part of it.
        let loaded = context
            .lens_for(&Input::decode(file, sample, reading)?)
            .ok();
        let stream = loaded
            .as_ref()
            .filter(|loaded| !loaded.sees_whole_file)
            .and_then(|loaded| match &loaded.lens {
                AnyLens::Strings(lens) => Some(Stream::Strings(
                    Box::new(lens.stream()?),
                    LooseEnd::default(),
                )),
                AnyLens::Nested(lens) => lens.stream().map(Stream::Nested),
            });
        if let Some(stream) = stream {
            bytes.drain(..bom);
            return stream_view(file, incoming, bytes, decoder, stream);
        }
    }
    if is_long {
        bytes = incoming.read_rest(&bytes, COMMAND_LIMIT)?;
    }
    let input = Input::decode(file, bytes, reading)?;
    let (loaded, text) = (context.lens_for(&input)?, &input.stored.text);
    if let Some(lens) = loaded
        .lens
        .nested()
        .filter(|_| is_long && context.options.only.is_none())
    {
        let mut printed = Ok(());
        let read = lens.view_in_pieces(text, |piece| {
            if printed.is_ok() {
                printed = print(piece.as_bytes());
            }
        });
        return printed.and(read.map_err(|error| input.misfit(&error)));
    }
    let view = match &context.options.only {
        None => loaded.lens.view_of_file(text),
        Some(filter) => Tree::open(&loaded.lens, text)
            .and_then(|tree| Ok(Narrowed::new(&tree, filter, loaded.has_header())?.view())),
    };
    print(view.map_err(|error| input.misfit(&error))?.as_bytes())
}

/// `get` on a text that comes in pieces.
enum Stream<'l> {
    Strings(Box<ViewStream<'l>>, LooseEnd),
    Nested(NestedStream<'l>),
}

impl Stream<'_> {
    /// Reads the next piece of the file `name`, and prints as much of the view as is certain.
    fn print(&mut self, text: &str, is_last: bool, name: &str) -> Result<(), Failure> {
        match self {
            Self::Strings(stream, end) => {
                let read = end.push(stream, text).and_then(|()| match is_last {
                    true => std::mem::take(end).finish(stream),
                    false => Ok(()),
                });
                read.map_err(|error| stream.diagnostic(&error, name))?;
                stream.take_view(|view| print(view.as_bytes()))
            }
            Self::Nested(stream) => {
                print(stream.push(text).as_bytes())?;
                print(if is_last { stream.finish(name)? } else { "" }.as_bytes())
            }
        }
    }
}

fn stream_view(
    file: &Path,
    mut incoming: Incoming,
    mut bytes: Vec<u8>,
    mut decoder: PieceDecoder,
    mut stream: Stream,
) -> Result<(), Failure> {
    let (name, mut done, mut goes_on) = (name_of(file), 0, true);
    loop {
        let length = if goes_on {
            PieceDecoder::whole_part(&bytes)
        } else {
            bytes.len()
        };
        let text = decoder
            .decode(&bytes[..length], || is_all_utf8(file))
            .map_err(|error| Failure::trouble(format!("{name}: {error}")))?;
        stream.print(&text, !goes_on, &name)?;
        if !goes_on {
            return Ok(());
        }
        done += length;
        progress::report(done, incoming.length()).map_err(Failure::trouble)?;
        bytes.drain(..length);
        goes_on = incoming.read(&mut bytes, PIECE)?;
    }
}

/// Reads ahead to learn the encoding. `None` for what can be read only once.
fn is_all_utf8(file: &Path) -> Option<bool> {
    let mut incoming = (!is_stdin(file) && file.is_file())
        .then(|| Incoming::open(file))?
        .ok()?;
    let mut bytes = Vec::new();
    while incoming.read(&mut bytes, PIECE).ok()? {
        let length = PieceDecoder::whole_part(&bytes);
        if str::from_utf8(&bytes[..length]).is_err() {
            return Some(false);
        }
        bytes.drain(..length);
    }
    Some(str::from_utf8(&bytes).is_ok())
}
