//! Changes a string in a file so that its unchanged parts keep their escapes and line breaks.

use std::ops::Range;

use crate::text::{common_text_ends, word_changes};

/// A piece of a string's spelling, and how many bytes of its text that stands for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece<'r> {
    pub raw: &'r str,
    pub length: usize,
    /// Whether it is in an XML CDATA section.
    pub is_cdata: bool,
}

impl<'r> Piece<'r> {
    pub fn new(raw: &'r str, length: usize) -> Self {
        let is_cdata = false;
        Self {
            raw,
            length,
            is_cdata,
        }
    }

    pub fn verbatim(raw: &'r str) -> Self {
        Self::new(raw, raw.len())
    }
}

/// The bytes of `old` that differ from `new`, each with its replacement.
fn changes<'n>(old: &str, new: &'n str) -> Vec<(Range<usize>, &'n str)> {
    let (head, tail) = common_text_ends(old, new);
    let (old, new) = (&old[head..old.len() - tail], &new[head..new.len() - tail]);
    let (removed, added) = word_changes(old, new);
    let trimmed = |(removed, added): (Range<usize>, Range<usize>)| {
        let added = new.get(added)?;
        let (start, end) = common_text_ends(old.get(removed.clone())?, added);
        let bytes = head + removed.start + start..head + removed.end - end;
        Some((bytes, &added[start..added.len() - end]))
    };
    let found: Option<_> = removed.into_iter().zip(added).map(trimmed).collect();
    found.unwrap_or_else(|| vec![(head..head + old.len(), new)])
}

/// The spelling of `new`, given the `pieces` that spell `old`. Those that stand for no text, such
/// as quotes and comments, all stay. `escape` adds text as it is written beside some piece.
pub(super) fn patch(
    pieces: &[Piece],
    [old, new]: [&str; 2],
    escape: impl Fn(&mut String, &str, &Piece) -> Option<()>,
) -> Option<String> {
    let (mut out, mut changes) = (String::new(), changes(old, new).into_iter().peekable());
    // Where the piece begins in the old text, and the end of the latest change.
    let (mut start, mut replaced_to) = (0, 0);
    for piece in pieces {
        let end = start + piece.length;
        let text = old.get(start..end)?;
        let (mut passed, mut is_whole) = (replaced_to.clamp(start, end), replaced_to <= start);
        let keep = |out: &mut String, part: Range<usize>, is_whole: bool| {
            if is_whole && part == (start..end) {
                out.push_str(piece.raw);
            } else if piece.raw == text {
                out.push_str(&old[part]);
            } else {
                escape(out, &old[part], piece)?;
            }
            Some(())
        };
        // Text that is added between two pieces goes with the first.
        let is_here = |(bytes, _): &(Range<usize>, _)| {
            piece.length > 0 && (bytes.start < end || bytes.end == end)
        };
        while let Some((bytes, added)) = changes.next_if(is_here) {
            if passed < bytes.start {
                keep(&mut out, passed..bytes.start, is_whole)?;
            }
            escape(&mut out, added, piece)?;
            is_whole &= bytes.end == start;
            (passed, replaced_to) = (bytes.end.min(end), bytes.end);
        }
        if passed < end || piece.length == 0 {
            keep(&mut out, passed..end, is_whole || piece.length == 0)?;
        }
        start = end;
    }
    (changes.next().is_none() && start == old.len()).then_some(out)
}
