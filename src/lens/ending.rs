//! Runs a lens on texts whose final newline may be missing or extra.

use std::borrow::Cow;

use super::{Lens, LensError, ViewStream};

/// How many final newlines a stream may do without.
const HELD_NEWLINES: usize = 1000;

/// What was done to the end of a text to make it fit: it was given this many more newlines.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ending(isize);

impl Ending {
    /// A source that `put` made, ending as the file did.
    pub fn restore(self, source: &mut String) {
        match self.0 {
            // A blank last line cannot lose its newline and still be there.
            1.. if source.ends_with('\n') && !source.ends_with("\n\n") && source.len() > 1 => {
                source.pop();
            }
            1.. => {}
            fewer => source.extend(std::iter::repeat_n('\n', fewer.unsigned_abs())),
        }
    }

    /// Makes the same change to the end of `text` again.
    pub fn give(self, text: &mut Cow<str>) {
        match (self.0, text) {
            (1.., text) => text.to_mut().push('\n'),
            (fewer, Cow::Borrowed(text)) => *text = &text[..text.len() - fewer.unsigned_abs()],
            (fewer, Cow::Owned(text)) => text.truncate(text.len() - fewer.unsigned_abs()),
        }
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

/// Tries `text` as it is, and if only its end is at fault, with other numbers of final newlines.
pub(super) fn fit<T>(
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

impl ViewStream<'_> {
    /// Reads a whole text into a new stream.
    pub(super) fn read_loosely(&mut self, text: &str) -> Result<(), LensError> {
        let (solid, mut end) = (text.trim_end_matches('\n'), LooseEnd::default());
        self.push_first(solid)?;
        end.push(self, &text[solid.len()..])?;
        end.finish(self)
    }
}

impl Lens {
    /// The view of a file's text.
    pub(crate) fn view_of_file(&self, text: &str) -> Result<String, LensError> {
        match self.stream_for(text) {
            Some(mut stream) => stream.read_loosely(text).map(|()| stream.finished_view()),
            None => fit(text, |text| self.get(text)).map(|(view, _)| view),
        }
    }

    /// A file's text that shows as `view`, with defaults for all that a view hides.
    pub(crate) fn create_file(&self, view: &str) -> Result<String, LensError> {
        fit(view, |view| self.create(view)).map(|(source, _)| source)
    }
}
