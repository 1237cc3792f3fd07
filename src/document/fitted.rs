//! Runs a lens on texts whose final newline may be missing or extra.

use crate::lens::{Base, Lens, LensError, Outline};

/// How many bytes a glimpse of a view is made from, and at how many line ends it tries to stop.
const GLIMPSE: usize = 128 << 10;
const GLIMPSE_TRIES: usize = 200;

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
    let mut counts = vec![1, newlines.saturating_sub(1).max(1), newlines];
    counts.dedup();
    let shortened = |count| {
        Some((
            attempt(&text[..text.len() - count]).ok()?,
            Ending::NewlinesRemoved(count),
        ))
    };
    counts.into_iter().find_map(shortened).ok_or(error)
}

/// The view of a file's text.
pub(crate) fn view_of(lens: &Lens, text: &str) -> Result<String, LensError> {
    fit(text, |text| lens.get(text)).map(|(view, _)| view)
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

    /// The text that was opened.
    pub fn text(&self) -> String {
        self.file_text(self.base.source().to_owned())
    }
}
