//! Runs a lens on texts whose final newline may be missing or extra.

use std::sync::Arc;

use crate::lens::{Base, Customs, Lens, LensError, Loose, Outline, Spelling, ViewStream};
use crate::text::Lined;

/// How many bytes a glimpse of a view is made from, and at how many line ends it tries to stop.
const GLIMPSE: usize = 128 << 10;
const GLIMPSE_TRIES: usize = 200;
/// From this many bytes on, a text is streamed.
pub(super) const LONG: usize = if cfg!(test) { 50 } else { 64 << 10 };
/// How many final newlines a stream may do without.
const HELD_NEWLINES: usize = 1000;

/// What was done to the end of a text to make it fit: it was given this many more newlines.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ending(isize);

impl Ending {
    pub fn given_to(self, text: &Lined) -> Loose<'_> {
        Loose::exactly(&text.ended()[..text.len().saturating_add_signed(self.0)])
    }

    /// How many of a source's last bytes decide how it is to end.
    pub fn reach(self) -> usize {
        if self.0 > 0 { 2 } else { 0 }
    }

    /// A source that `put` made, ending as the file did.
    pub fn restore(self, mut source: String) -> String {
        match self.0 {
            // A blank last line cannot lose its newline and still be there.
            1.. if source.ends_with('\n') && !source.ends_with("\n\n") && source.len() > 1 => {
                source.pop();
            }
            1.. => {}
            fewer => source.extend(std::iter::repeat_n('\n', fewer.unsigned_abs())),
        }
        source
    }
}

/// The numbers of final newlines to try in turn for a text that has `newlines`. If none fits, the
/// last is the one to blame.
fn newline_counts(newlines: usize) -> Vec<usize> {
    let mut counts = match newlines {
        0 => vec![0, 1],
        _ => vec![newlines, newlines - 1, newlines.min(2) - 1, 0, newlines],
    };
    counts.dedup();
    counts
}

/// A text with each number of final newlines that is worth trying.
pub(super) fn loosely(text: &Lined) -> Loose<'_> {
    let solid = text.trim_end_matches('\n').len();
    let counts = newline_counts(text.len() - solid);
    Loose {
        text: text.ended(),
        lengths: counts.into_iter().map(|count| solid + count).collect(),
    }
}

/// Tries `text` as it is, and if only its end is at fault, with other numbers of final newlines.
fn fit<T>(
    text: &str,
    attempt: impl Fn(&str) -> Result<T, LensError>,
) -> Result<(T, Ending), LensError> {
    let (solid, mut outcome) = (text.trim_end_matches('\n').len(), attempt(text));
    let mut length = text.len();
    for count in newline_counts(text.len() - solid).into_iter().skip(1) {
        if !outcome.as_ref().is_err_and(|error| error.offset() >= solid) {
            break;
        }
        length = solid + count;
        outcome = text
            .get(..length)
            .map_or_else(|| attempt(&[text, "\n"].concat()), &attempt);
    }
    outcome.map(|fitted| (fitted, Ending(length as isize - text.len() as isize)))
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
        let endings: Vec<String> = newline_counts(self.newlines)
            .into_iter()
            .map(|count| "\n".repeat(count))
            .collect();
        let fitting = endings.iter().find(|ending| stream.would_end_with(ending));
        stream.push(fitting.or(endings.last()).map_or("", String::as_str))?;
        stream.finish()
    }
}

/// Feeds a whole text to a new stream. With `take`, the view is handed over as it is made.
fn read_loosely(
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

/// The same, for its view. As long as that agrees with the `likely` one, it is not kept.
pub(super) fn read_view(
    stream: &mut ViewStream,
    text: &str,
    likely: Option<&Arc<Lined>>,
) -> Result<Arc<Lined>, LensError> {
    let Some(likely) = likely else {
        read_loosely(stream, text, None)?;
        return Ok(Lined::shared(stream.finished_view()));
    };
    let (mut agreed, mut other) = (0, None::<String>);
    let mut compare = |shown: &str| match &mut other {
        Some(view) => view.push_str(shown),
        None if likely[agreed..].starts_with(shown) => agreed += shown.len(),
        None => other = Some([&likely[..agreed], shown].concat()),
    };
    read_loosely(stream, text, Some(&mut compare))?;
    Ok(match other {
        Some(view) => Lined::shared(view),
        None if agreed < likely.len() => Lined::shared(likely[..agreed].to_owned()),
        None => Arc::clone(likely),
    })
}

/// The view of a file's text.
pub(crate) fn view_of(lens: &Lens, text: &str) -> Result<String, LensError> {
    match (text.len() > LONG).then(|| lens.stream()).flatten() {
        Some(mut stream) => read_loosely(&mut stream, text, None).map(|()| stream.finished_view()),
        None => fit(text, |text| lens.get(text)).map(|(view, _)| view),
    }
}

/// Whether the view of a file's text is exactly these pieces. It is never held whole.
pub(super) fn shows_as<'v>(
    lens: &Lens,
    text: &str,
    view: impl Iterator<Item = &'v str>,
) -> Result<bool, LensError> {
    let mut expected = Expected::new(view);
    match (text.len() > LONG).then(|| lens.stream()).flatten() {
        Some(mut stream) => read_loosely(
            &mut stream,
            text,
            Some(&mut |shown| expected.compare(shown)),
        )?,
        None => expected.compare(&view_of(lens, text)?),
    }
    Ok(expected.is_met())
}

pub(super) fn is_made_of<'p>(text: &str, pieces: impl Iterator<Item = &'p str>) -> bool {
    let mut expected = Expected::new(pieces);
    expected.compare(text);
    expected.is_met()
}

/// Compares two texts that are cut into pieces in different ways.
struct Expected<'v, I> {
    piece: &'v [u8],
    later: I,
    has_differed: bool,
}

impl<'v, I: Iterator<Item = &'v str>> Expected<'v, I> {
    pub fn new(pieces: I) -> Self {
        Self {
            piece: &[],
            later: pieces,
            has_differed: false,
        }
    }

    pub fn compare(&mut self, found: &str) {
        let mut found = found.as_bytes();
        while !found.is_empty() && !self.has_differed {
            if self.piece.is_empty() {
                match self.later.next() {
                    Some(next) => self.piece = next.as_bytes(),
                    None => self.has_differed = true,
                }
            }
            let length = found.len().min(self.piece.len());
            self.has_differed |= found[..length] != self.piece[..length];
            (found, self.piece) = (&found[length..], &self.piece[length..]);
        }
    }

    pub fn is_met(&mut self) -> bool {
        !self.has_differed && self.piece.is_empty() && self.later.all(str::is_empty)
    }
}

/// How a view that fits differs from its usual spelling.
pub(crate) struct Spelled {
    /// How long it is with the final newlines that make it fit.
    pub(super) length: usize,
    pub(super) spelling: Spelling,
}

impl Spelled {
    pub(super) fn of(lens: &Lens, view: &Lined) -> Result<Self, LensError> {
        let long = (view.len() > LONG).then(|| lens.spelling_of_long(loosely(view)));
        let (length, spelling) = match long.flatten() {
            Some(found) => found?,
            None => outline_of(lens, view)
                .map(|outline| (outline.text().len(), outline.into_spelling()))?,
        };
        Ok(Self { length, spelling })
    }

    /// The usual spelling, piece by piece.
    pub(super) fn pieces<'v>(&'v self, view: &'v str) -> impl Iterator<Item = &'v str> {
        self.spelling.pieces(view, self.length)
    }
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
    pub(super) ending: Ending,
}

impl Fitted {
    pub fn open(lens: &Lens, text: &str) -> Result<Self, LensError> {
        fit(text, |text| lens.open(text.to_owned())).map(|(base, ending)| Self { base, ending })
    }

    /// Opens a part of the text that has these `customs`.
    pub fn excerpt(lens: &Lens, text: &str, customs: &Arc<Customs>) -> Result<Self, LensError> {
        fit(text, |text| lens.open_excerpt(text.to_owned(), customs))
            .map(|(base, ending)| Self { base, ending })
    }

    /// A source that `put` made, ending as the file did.
    pub fn file_text(&self, source: String) -> String {
        self.ending.restore(source)
    }
}
