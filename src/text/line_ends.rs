//! Takes the carriage returns out of line ends, and puts them back.

use std::borrow::Cow;
use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Hunk, line_changes};

/// A line that ends in a carriage return alone.
const LONE_RETURN: u32 = u32::MAX;
/// How many of a file's first line ends say whether a carriage return alone is one.
const VOTES: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum LineEnds {
    Lf,
    CrLf,
    Cr,
    /// How many carriage returns stand before each line feed, or [`LONE_RETURN`].
    Mixed(Vec<u32>),
}

impl LineEnds {
    /// `text` with `\n` for each line end, and what they were.
    pub fn take_from(text: String) -> (String, Self) {
        if memchr::memchr(b'\r', text.as_bytes()).is_none() {
            return (text, Self::Lf);
        }
        if !text.contains('\n') {
            return (text.replace('\r', "\n"), Self::Cr);
        }
        if Self::are_mostly_returns(text.as_bytes()) {
            return Self::take_any_from(&text);
        }
        Self::take_before_feeds(&text)
    }

    /// Old Macintosh spreadsheets end rows with a carriage return, and lines in a cell with a feed.
    fn are_mostly_returns(start: &[u8]) -> bool {
        let ends = memchr::memchr2_iter(b'\r', b'\n', start).take(VOTES);
        let vote = |at: usize| match (start[at], start.get(at + 1)) {
            (b'\n', _) => -1,
            (_, Some(b'\r' | b'\n') | None) => 0,
            _ => 1,
        };
        Self::may_be_returns(start) && ends.map(vote).sum::<i32>() > 1
    }

    /// Whether the first line of a text ends in a carriage return alone.
    pub fn may_be_returns(start: &[u8]) -> bool {
        memchr::memchr2(b'\r', b'\n', start)
            .is_some_and(|at| start[at] == b'\r' && start.get(at + 1) != Some(&b'\n'))
    }

    fn take_any_from(text: &str) -> (String, Self) {
        let bytes = text.as_bytes();
        let end = |at: usize| match (bytes[at], bytes.get(at + 1)) {
            (b'\n', _) => Some(u32::from(bytes[..at].ends_with(b"\r"))),
            (_, Some(b'\n')) => None,
            _ => Some(LONE_RETURN),
        };
        let ends = memchr::memchr2_iter(b'\r', b'\n', bytes).filter_map(end);
        (
            text.replace("\r\n", "\n").replace('\r', "\n"),
            Self::Mixed(ends.collect()),
        )
    }

    /// The same, where only a line feed ends a line.
    pub fn take_before_feeds(text: &str) -> (String, Self) {
        let (mut plain, mut returns) = (String::with_capacity(text.len()), Vec::new());
        for line in text.split_inclusive('\n') {
            let Some(ended) = line.strip_suffix('\n') else {
                plain.push_str(line);
                break;
            };
            let content = ended.trim_end_matches('\r');
            returns.push((ended.len() - content.len()) as u32);
            plain.push_str(content);
            plain.push('\n');
        }
        let all = |count| returns.iter().all(|&other| other == count);
        let ends = match (all(0), all(1)) {
            (true, _) => Self::Lf,
            (_, true) => Self::CrLf,
            _ => Self::Mixed(returns),
        };
        (plain, ends)
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Lf => "LF",
            Self::CrLf => "CRLF",
            Self::Cr => "CR",
            Self::Mixed(_) => "mixed ends",
        }
    }

    /// `new`, an edit of the text `old` that these line ends were taken from, with its line ends.
    pub fn restore<'t>(&self, new: &'t str, old: &str) -> Cow<'t, str> {
        match self {
            Self::Lf => Cow::Borrowed(new),
            Self::CrLf => Cow::Owned(new.replace('\n', "\r\n")),
            Self::Cr => Cow::Owned(new.replace('\n', "\r")),
            Self::Mixed(returns) => {
                let mut restored = String::with_capacity(new.len() + returns.len());
                for (line, count) in new.split_inclusive('\n').zip(returns_of(new, old, returns)) {
                    match line.strip_suffix('\n') {
                        Some(content) if count == LONE_RETURN => restored.extend([content, "\r"]),
                        Some(content) => {
                            restored.extend([content, &"\r".repeat(count as usize), "\n"])
                        }
                        None => restored.push_str(line),
                    }
                }
                Cow::Owned(restored)
            }
        }
    }
}

/// A line that stayed or moved keeps its end, an edited one takes that of the line it replaces,
/// and a new one that of the line above.
fn returns_of(new: &str, old: &str, old_returns: &[u32]) -> Vec<u32> {
    let (old_lines, new_lines): (Vec<&str>, Vec<&str>) =
        (old.split('\n').collect(), new.split('\n').collect());
    let of_old = |line: usize| {
        old_returns
            .get(line)
            .or(old_returns.last())
            .copied()
            .unwrap_or(0)
    };
    let hunks = line_changes(old.as_bytes(), new.as_bytes());
    let mut removed: FxHashMap<&str, VecDeque<usize>> = FxHashMap::default();
    for line in hunks.iter().flat_map(|hunk| hunk.old.clone()) {
        removed.entry(old_lines[line]).or_default().push_back(line);
    }

    let mut returns = Vec::with_capacity(new_lines.len());
    let mut next_old = 0;
    for Hunk { old, new } in hunks {
        returns.extend((next_old..old.start).map(of_old));
        next_old = old.end;
        let mut replaced = old.clone();
        for line in &new_lines[new] {
            let same = removed
                .get_mut(line)
                .and_then(VecDeque::pop_front)
                .or_else(|| replaced.next());
            returns.push(
                same.map(of_old)
                    .or(returns.last().copied())
                    .unwrap_or_else(|| of_old(old.end)),
            );
        }
    }
    returns.extend((next_old..old_lines.len()).map(of_old));
    returns
}
