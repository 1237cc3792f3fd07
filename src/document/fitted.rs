//! Runs a lens on texts whose final newline may be missing or extra.

use crate::lens::{Base, Lens, LensError, Outline, ViewStream};

/// How many bytes a glimpse of a view is made from, and at how many line ends it tries to stop.
const GLIMPSE: usize = 128 << 10;
const GLIMPSE_TRIES: usize = 200;
/// From this many bytes on, a text is streamed.
const LONG: usize = if cfg!(test) { 50 } else { 64 << 10 };
/// How many final newlines a stream may do without.
const HELD_NEWLINES: usize = 1000;

/// What was done to the end of a text to make it fit.
#[derive(Clone, Copy, Debug)]
enum Ending {
    Unchanged,
    NewlineAdded,
    NewlinesRemoved(usize),
}

/// Tries `text` as it is, and if only its end is at fault, with other numbers of final newlines.
fn fit<T>(
    text: &str,
    attempt: impl Fn(&str) -> Result<T, LensError>,
) -> Result<(T, Ending), LensError> {
    let error = match attempt(text) {
        Ok(fitted) => return Ok((fitted, Ending::Unchanged)),
        Err(error) => error,
    };
    let newlines = text.len() - text.trim_end_matches('\n').len();
    if error.offset() < text.len() - newlines {
        return Err(error);
    }
    if newlines == 0 {
        return attempt(&format!("{text}\n")).map(|fitted| (fitted, Ending::NewlineAdded));
    }
    let shortened = |count| {
        Some((
            attempt(&text[..text.len() - count]).ok()?,
            Ending::NewlinesRemoved(count),
        ))
    };
    fewer_newlines(newlines).find_map(shortened).ok_or(error)
}

/// How many of a text's final `newlines` to try taking off, in turn.
fn fewer_newlines(newlines: usize) -> impl Iterator<Item = usize> {
    let mut counts = vec![1, newlines.saturating_sub(1).max(1), newlines];
    counts.dedup();
    counts.into_iter()
}

/// Feeds a stream, but holds final newlines back until it is known whether more follows.
#[derive(Default)]
pub(crate) struct LooseEnd {
    newlines: usize,
}

impl LooseEnd {
    pub fn push(&mut self, stream: &mut ViewStream, piece: &str) -> Result<(), LensError> {
        let solid = piece.trim_end_matches('\n');
        let held = (piece.len() - solid.len() + if solid.is_empty() { self.newlines } else { 0 })
            .min(HELD_NEWLINES);
        let due = self.newlines + piece.len() - held;
        let earlier = due.min(self.newlines);
        stream.push(&"\n".repeat(earlier))?;
        self.newlines = held;
        stream.push(&piece[..due - earlier])
    }

    pub fn finish(self, stream: &mut ViewStream) -> Result<(), LensError> {
        let others: Vec<usize> = match self.newlines {
            0 => vec![1],
            newlines => fewer_newlines(newlines)
                .map(|count| newlines - count)
                .collect(),
        };
        let fitting = std::iter::once(self.newlines)
            .chain(others)
            .find(|&count| stream.would_end_with(&"\n".repeat(count)));
        stream.push(&"\n".repeat(fitting.unwrap_or(self.newlines.max(1))))?;
        stream.finish()
    }
}

/// Feeds a whole text to a new stream. With `take`, the view is handed over as it is made.
pub(super) fn read_loosely(
    stream: &mut ViewStream,
    text: &str,
    mut take: Option<&mut dyn FnMut(&str)>,
) -> Result<(), LensError> {
    let (solid, mut end) = (text.trim_end_matches('\n'), LooseEnd::default());
    stream.push_first(solid, take.as_mut().map(|take| &mut **take as _))?;
    end.push(stream, &text[solid.len()..])?;
    end.finish(stream)?;
    take.into_iter().for_each(|take| stream.take_view(take));
    Ok(())
}

/// The view of a file's text.
pub(crate) fn view_of(lens: &Lens, text: &str) -> Result<String, LensError> {
    fit(text, |text| lens.get(text)).map(|(view, _)| view)
}

/// Whether the view of a file's text is exactly `view`. It is never held whole.
pub(super) fn shows_as(lens: &Lens, text: &str, view: &str) -> bool {
    let Some(mut stream) = (text.len() > LONG).then(|| lens.stream()).flatten() else {
        return view_of(lens, text).is_ok_and(|shown| shown == view);
    };
    let mut rest = Some(view);
    let mut compare = |shown: &str| rest = rest.and_then(|rest| rest.strip_prefix(shown));
    read_loosely(&mut stream, text, Some(&mut compare)).is_ok() && rest == Some("")
}

/// The view of the first records of a text, however long it is.
pub(super) fn start_of_view(lens: &Lens, text: &str) -> Result<String, LensError> {
    let line_ends = text.match_indices('\n').map(|(newline, _)| newline + 1);
    for end in line_ends
        .skip_while(|&end| end < GLIMPSE)
        .take(GLIMPSE_TRIES)
    {
        match view_of(lens, &text[..end]) {
            // The cut went through a record.
            Err(error) if error.offset() + 1 >= end => {}
            seen => return seen,
        }
    }
    view_of(lens, text)
}

/// The records of a view as a person left it.
pub(crate) fn outline_of(lens: &Lens, view: &str) -> Result<Outline, LensError> {
    fit(view, |view| lens.outline(view.to_owned())).map(|(outline, _)| outline)
}

/// A file's text, opened through a lens.
#[derive(Debug)]
pub(crate) struct Fitted {
    pub base: Base,
    ending: Ending,
}

impl Fitted {
    pub fn open(lens: &Lens, text: &str) -> Result<Self, LensError> {
        fit(text, |text| lens.open(text.to_owned())).map(|(base, ending)| Self { base, ending })
    }

    /// A source that `put` made, ending as the file did.
    pub fn file_text(&self, mut source: String) -> String {
        match self.ending {
            // A blank last line cannot lose its newline and still be there.
            Ending::NewlineAdded
                if source.ends_with('\n') && !source.ends_with("\n\n") && source.len() > 1 =>
            {
                source.pop();
            }
            Ending::NewlinesRemoved(count) => source.extend(std::iter::repeat_n('\n', count)),
            Ending::NewlineAdded | Ending::Unchanged => {}
        }
        source
    }
}
