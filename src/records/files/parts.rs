//! The headers that part a text of several files, and the cuts in it.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use memchr::memmem;
use rustc_hash::FxHashMap;

use crate::lens::{Failure, LensError, ListId, Side, Stretch};
use crate::text::{Rope, header_line, path_in_header};

/// How a header's line ends: in a rare kind of space, which shows as nothing.
const MARK: &str = " <==\u{2008}\n";
/// No header is longer, even with every byte of its path escaped.
const LONGEST_HEADER: usize = 40 << 10;

fn header(name: &str) -> String {
    format!("{}\u{2008}\n", header_line(name))
}

/// Whether a text has what only a header may have.
pub(crate) fn has_header_mark(text: &str) -> bool {
    text.contains(&MARK[..MARK.len() - 1])
}

/// The one text of some files, each given with its name.
pub(crate) fn joined<'t>(files: impl Iterator<Item = (&'t str, &'t str)>) -> String {
    let mut all = String::new();
    for (name, text) in files {
        all.extend([if all.is_empty() { "" } else { "\n" }, &header(name), text]);
    }
    all
}

fn header_lines(text: &str) -> impl Iterator<Item = Range<usize>> {
    memmem::find_iter(text.as_bytes(), MARK)
        .map(|mark| crate::text::line_around(text, mark).start..mark + MARK.len())
}

/// The name of each file in such a text, and its bytes there.
pub(crate) fn split(text: &str) -> Vec<(&str, Range<usize>)> {
    let headers: Vec<_> = header_lines(text).collect();
    let ends = headers
        .iter()
        .skip(1)
        .map(|next| next.start - 1)
        .chain([text.len()]);
    let file = |(header, end): (&Range<usize>, usize)| {
        (
            path_in_header(&text[header.clone()]).unwrap_or_default(),
            header.end..end.max(header.end),
        )
    };
    headers.iter().zip(ends).map(file).collect()
}

/// The lines, each with its newline, of the headers from the line of `range.start` to that of `range.end`.
pub(crate) fn headers_in(text: &Rope, range: Range<usize>) -> Vec<Range<usize>> {
    let start = text.floor_char_boundary(
        text.line_around(range.start)
            .start
            .max(range.start.saturating_sub(LONGEST_HEADER)),
    );
    let end = text
        .floor_char_boundary((text.line_around(range.end).end + 1).min(range.end + LONGEST_HEADER));
    header_lines(&text.slice(start..end))
        .map(|header| start + header.start..start + header.end)
        .collect()
}

/// Which files there are, and which of them each cut is in.
#[derive(Debug)]
pub(crate) struct Layout {
    headers: Vec<String>,
    /// The lists of the files' own lenses, numbered on from the cuts before the headers.
    lists: Mutex<Lists>,
}

#[derive(Debug, Default)]
struct Lists {
    all: Vec<(usize, ListId)>,
    numbers: FxHashMap<(usize, u32), usize>,
}

/// What a stretch has of one file.
pub(super) struct Part<'t> {
    pub file: usize,
    /// All its bytes in the stretch, with its header and the newline after its text if it has those.
    pub bytes: Range<usize>,
    /// Its own text, and where that begins.
    pub own: Stretch<'t>,
    pub start: usize,
}

impl Part<'_> {
    pub fn end(&self) -> usize {
        self.start + self.own.text.len()
    }

    /// The same failure, placed in the whole stretch.
    pub fn placed<T>(&self, outcome: Result<T, Failure>) -> Result<T, Failure> {
        outcome.map_err(|failure| failure.shifted(self.start))
    }
}

impl Layout {
    pub(super) fn new<'n>(names: impl Iterator<Item = &'n str>) -> Self {
        Self {
            headers: names.map(header).collect(),
            lists: Mutex::default(),
        }
    }

    pub(super) fn header(&self, file: usize) -> &str {
        &self.headers[file]
    }

    /// The cut in one list of a file, or with none, before its header.
    pub(super) fn cut(&self, file: usize, list: Option<ListId>) -> ListId {
        let Some(list) = list else {
            return ListId(file as u32);
        };
        let Lists { all, numbers } =
            &mut *self.lists.lock().unwrap_or_else(PoisonError::into_inner);
        let number = *numbers.entry((file, list.0)).or_insert_with(|| {
            all.push((file, list));
            all.len() - 1
        });
        ListId((self.headers.len() + number) as u32)
    }

    /// The file and the list that a stretch which begins at `cut` begins in.
    pub(super) fn place(&self, cut: Option<ListId>) -> (usize, Option<ListId>) {
        let cut = cut.map_or(0, |cut| cut.0 as usize);
        cut.checked_sub(self.headers.len())
            .map_or((cut, None), |number| {
                let (file, list) = self
                    .lists
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .all[number];
                (file, Some(list))
            })
    }

    pub(super) fn parts<'t>(
        &self,
        stretch: Stretch<'t>,
        side: Side,
    ) -> Result<Vec<Part<'t>>, Failure> {
        let (text, (first, start)) = (stretch.text, self.place(stretch.start));
        let (last, end) = match stretch.end.map(|end| self.place(Some(end))) {
            None => (self.headers.len() - 1, None),
            Some((next, None)) => (next - 1, None),
            Some(inside) => inside,
        };
        let misfit =
            |offset| LensError::new(side, text, offset, "a header cannot be edited".to_owned());
        let (mut later, mut parts, mut passed) = (
            header_lines(text).skip(usize::from(start.is_none())),
            Vec::new(),
            0,
        );
        for file in first..=last {
            let (start, end) = (
                start.filter(|_| file == first),
                end.filter(|_| file == last),
            );
            let header = if start.is_none() {
                self.header(file)
            } else {
                ""
            };
            let bytes = passed..if file < last {
                later.next().ok_or_else(|| misfit(passed))?.start
            } else {
                text.len()
            };
            let separator = if end.is_none() && file + 1 < self.headers.len() {
                "\n"
            } else {
                ""
            };
            let own = text[bytes.clone()]
                .strip_prefix(header)
                .and_then(|rest| rest.strip_suffix(separator));
            let own = own.ok_or_else(|| misfit(passed))?;
            if let Some(mark) = own.find(&MARK[..MARK.len() - 1]) {
                let message =
                    "only a header can end like this in a view of several files".to_owned();
                return Err(
                    LensError::new(side, text, passed + header.len() + mark, message).into(),
                );
            }
            passed = bytes.end;
            parts.push(Part {
                file,
                own: Stretch {
                    text: own,
                    start,
                    end,
                },
                start: bytes.start + header.len(),
                bytes,
            });
        }
        Ok(parts)
    }
}
