//! Differences between two texts, by lines or by words, in near-linear time on any input.
//!
//! [`stretches`] passes over what the texts plainly share. [`tokens`] numbers the lines of the
//! rest, lets [`subsequence`] choose those that stay, and tidies the hunks between them.

mod stretches;
mod subsequence;
#[cfg(test)]
mod tests;
mod tokens;

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use tokens::token_changes;

/// How many bytes are compared at a time.
const BLOCK: usize = 256;
/// How many unchanged lines a unified diff shows around a change.
const CONTEXT: usize = 3;
/// Past this many bytes, the part of two lines that differs is taken as one word.
const LONGEST_COMPARED: usize = 8 << 10;

/// Some lines of the old text, and the lines that stand in their place. Lines count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hunk {
    pub old: Range<usize>,
    pub new: Range<usize>,
}

impl Hunk {
    /// Adds it to the end of a list, as a part of the last hunk if it touches that.
    pub fn add_to(self, hunks: &mut Vec<Self>) {
        match hunks
            .last_mut()
            .filter(|last| last.old.end == self.old.start)
        {
            Some(last) => (last.old.end, last.new.end) = (self.old.end, self.new.end),
            None => hunks.push(self),
        }
    }

    /// The same hunk, with that many lines above it in each text.
    pub fn shifted(&self, old: usize, new: usize) -> Self {
        Self {
            old: old + self.old.start..old + self.old.end,
            new: new + self.new.start..new + self.new.end,
        }
    }

    /// If it only removes or only adds: 0 for the old text or 1 for the new, and its lines there.
    fn only_side(&self) -> Option<(usize, Range<usize>)> {
        match (self.old.is_empty(), self.new.is_empty()) {
            (false, true) => Some((0, self.old.clone())),
            (true, false) => Some((1, self.new.clone())),
            _ => None,
        }
    }
}

/// Lets tests bound the work without a clock.
#[inline]
fn count_steps(_steps: usize) {
    #[cfg(test)]
    tests::STEPS.set(tests::STEPS.get() + _steps);
}

/// How many bytes two texts share at their start, and how many of the rest at their end.
pub(crate) fn common_ends(old: &[u8], new: &[u8]) -> (usize, usize) {
    let prefix = common_start(old, new);
    (prefix, common_end(&old[prefix..], &new[prefix..]))
}

fn common_start(old: &[u8], new: &[u8]) -> usize {
    let blocks = old.chunks_exact(BLOCK).zip(new.chunks_exact(BLOCK));
    let same = blocks.take_while(|(a, b)| a == b).count() * BLOCK;
    count_steps(same / BLOCK);
    let bytes = old[same..].iter().zip(&new[same..]);
    same + bytes.take_while(|(a, b)| a == b).count()
}

fn common_end(old: &[u8], new: &[u8]) -> usize {
    let blocks = old.rchunks_exact(BLOCK).zip(new.rchunks_exact(BLOCK));
    let same = blocks.take_while(|(a, b)| a == b).count() * BLOCK;
    count_steps(same / BLOCK);
    let bytes = old.iter().rev().zip(new.iter().rev()).skip(same);
    same + bytes.take_while(|(a, b)| a == b).count()
}

fn count_newlines(text: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', text).count()
}

fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let end = memchr::memchr(b'\n', text).map_or(text.len(), |newline| newline + 1);
        text.split_off(..end).filter(|line| !line.is_empty())
    })
}

/// The changes from `old` to `new`, in order. A line's end is part of it. A hunk that only adds or
/// only removes stands as low as it can, unless it can be part of the hunk above.
pub(crate) fn line_changes(old: &[u8], new: &[u8]) -> Vec<Hunk> {
    let (texts, pairs) = ([old, new], stretches::differing(old, new));
    let (mut hunks, mut passed, mut above) = (Vec::new(), [0, 0], [0, 0]);
    for (index, pair) in pairs.iter().enumerate() {
        for side in [0, 1] {
            above[side] += count_newlines(&texts[side][passed[side]..pair[side].start]);
            passed[side] = pair[side].start;
        }
        let parts = [0, 1].map(|side| &texts[side][pair[side].clone()]);
        let mut found = token_changes(lines(parts[0]), lines(parts[1]));
        // The last hunk may slide on, into the equal lines that were passed over.
        if let Some(last) = found.last_mut()
            && let Some((side, run)) = last.only_side()
            && lines(parts[side]).nth(run.end).is_none()
        {
            let (text, end) = (texts[side], pair[side].end);
            let before: usize = lines(parts[side]).take(run.start).map(<[u8]>::len).sum();
            let limit = pairs
                .get(index + 1)
                .map_or(text.len(), |next| next[side].start);
            let same = stretches::common_lines(&text[end..limit], &text[passed[side] + before..]);
            let distance = count_newlines(&text[end..end + same]);
            *last = last.shifted(distance, distance);
        }
        for hunk in found {
            hunk.shifted(above[0], above[1]).add_to(&mut hunks);
        }
    }
    hunks
}

/// The bytes of the words that differ, in `old` and in `new`.
pub(crate) fn word_changes(old: &str, new: &str) -> (Vec<Range<usize>>, Vec<Range<usize>>) {
    if old.len().max(new.len()) > LONGEST_COMPARED {
        let (prefix, suffix) = common_ends(old.as_bytes(), new.as_bytes());
        let middle = |text: &str| {
            std::iter::once(text.floor_char_boundary(prefix)..text.len() - suffix).collect()
        };
        return (middle(old), middle(new));
    }
    /// Where each word begins, and where the last one ends.
    fn bounds(text: &str) -> Vec<usize> {
        let is_in_word = |c: char| c.is_alphanumeric() && c.len_utf8() < 3;
        let starts = text.grapheme_indices(true).map(|(start, _)| start);
        starts
            .filter(|&at| !(text[..at].ends_with(is_in_word) && text[at..].starts_with(is_in_word)))
            .chain([text.len()])
            .collect()
    }
    fn words<'t>(text: &'t str, bounds: &[usize]) -> impl Iterator<Item = &'t [u8]> {
        bounds
            .windows(2)
            .map(|pair| &text.as_bytes()[pair[0]..pair[1]])
    }
    let (before, after) = (bounds(old), bounds(new));
    let bytes = |bounds: &[usize], words: Range<usize>| bounds[words.start]..bounds[words.end];
    token_changes(words(old, &before), words(new, &after))
        .into_iter()
        .map(|hunk| (bytes(&before, hunk.old), bytes(&after, hunk.new)))
        .unzip()
}

/// The changes in the form that `patch` reads; empty if there are none.
pub(crate) fn unified_diff(names: [&[u8]; 2], old: &[u8], new: &[u8]) -> Vec<u8> {
    let hunks = line_changes(old, new);
    if hunks.is_empty() {
        return Vec::new();
    }
    let [old, new]: [Vec<_>; 2] = [old, new].map(|text| lines(text).collect());
    let [old_name, new_name] = names.map(header_name);
    let mut out = format!("--- {old_name}\n+++ {new_name}\n").into_bytes();
    for group in hunks.chunk_by(|a, b| b.old.start - a.old.end <= 2 * CONTEXT) {
        let (first, last) = (&group[0], &group[group.len() - 1]);
        let (before, after) = (
            first.old.start.min(CONTEXT),
            (old.len() - last.old.end).min(CONTEXT),
        );
        let header = |start: usize, end: usize| {
            let count = end - start + before + after;
            format!("{},{count}", start - before + usize::from(count > 0))
        };
        let (from, to) = (
            header(first.old.start, last.old.end),
            header(first.new.start, last.new.end),
        );
        out.extend(format!("@@ -{from} +{to} @@\n").bytes());
        let mut unchanged_from = first.old.start - before;
        for hunk in group {
            write_lines(&mut out, b' ', &old[unchanged_from..hunk.old.start]);
            write_lines(&mut out, b'-', &old[hunk.old.clone()]);
            write_lines(&mut out, b'+', &new[hunk.new.clone()]);
            unchanged_from = hunk.old.end;
        }
        write_lines(&mut out, b' ', &old[unchanged_from..unchanged_from + after]);
    }
    out
}

/// A file's name as `patch` and `git apply` read it: a C string, unless it is one plain word.
fn header_name(name: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b'"' | b'\\' | b'\t' | b'\n' => byte.escape_ascii().to_string(),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    let escaped: String = name.iter().map(escape).collect();
    if escaped.contains([' ', '\\']) {
        format!("\"{escaped}\"")
    } else {
        escaped
    }
}

fn write_lines(out: &mut Vec<u8>, sign: u8, lines: &[&[u8]]) {
    for line in lines {
        out.push(sign);
        out.extend_from_slice(line);
        if !line.ends_with(b"\n") {
            out.extend_from_slice(b"\n\\ No newline at end of file\n");
        }
    }
}
