//! Differences between two texts, by lines or by words.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};
use unicode_segmentation::UnicodeSegmentation;

use super::apart;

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
}

/// How many bytes two texts share at their start, and how many of the rest at their end.
pub(crate) fn common_ends(old: &[u8], new: &[u8]) -> (usize, usize) {
    const BLOCK: usize = 256;
    let blocks = old
        .chunks_exact(BLOCK)
        .zip(new.chunks_exact(BLOCK))
        .take_while(|(a, b)| a == b)
        .count()
        * BLOCK;
    let prefix = blocks
        + old[blocks..]
            .iter()
            .zip(&new[blocks..])
            .take_while(|(a, b)| a == b)
            .count();
    let (old, new) = (&old[prefix..], &new[prefix..]);
    let blocks = old
        .rchunks_exact(BLOCK)
        .zip(new.rchunks_exact(BLOCK))
        .take_while(|(a, b)| a == b)
        .count()
        * BLOCK;
    let bytes = old
        .iter()
        .rev()
        .zip(new.iter().rev())
        .skip(blocks)
        .take_while(|(a, b)| a == b)
        .count();
    (prefix, blocks + bytes)
}

/// The changes from `old` to `new`, in order. A line's end is part of it.
pub(crate) fn line_changes(old: &[u8], new: &[u8]) -> Vec<Hunk> {
    if old.len() + new.len() <= apart::LONGEST_PAIR {
        return shortest_changes(old, new);
    }
    // Comparing takes many times the size of the lines.
    let (mut hunks, mut passed, mut lines) = (Vec::new(), [0, 0], [0, 0]);
    for pair in apart::differing(old, new) {
        for (side, text) in [old, new].into_iter().enumerate() {
            lines[side] +=
                memchr::memchr_iter(b'\n', &text[passed[side]..pair[side].start]).count();
            passed[side] = pair[side].start;
        }
        let [before, after] = pair;
        for hunk in shortest_changes(&old[before], &new[after]) {
            hunk.shifted(lines[0], lines[1]).add_to(&mut hunks);
        }
    }
    hunks
}

/// Where an old line begins in the new text: below any that were added above it, and within a hunk
/// the same share of the way.
pub(crate) fn map_line(hunks: &[Hunk], line: usize) -> usize {
    match hunks[..hunks.partition_point(|hunk| hunk.old.start <= line)].last() {
        None => line,
        Some(Hunk { old, new }) if line >= old.end => line - old.end + new.end,
        Some(Hunk { old, new }) => new.start + (line - old.start) * new.len() / old.len(),
    }
}

fn shortest_changes(old: &[u8], new: &[u8]) -> Vec<Hunk> {
    let (prefix, suffix) = common_ends(old, new);
    let start = memchr::memrchr(b'\n', &old[..prefix]).map_or(0, |newline| newline + 1);
    let tail =
        memchr::memchr(b'\n', &old[old.len() - suffix..]).map_or(0, |newline| suffix - newline - 1);
    let skipped = memchr::memchr_iter(b'\n', &old[..start]).count();

    let input = InternedInput::new(&old[start..old.len() - tail], &new[start..new.len() - tail]);
    let mut diff = Diff::compute(Algorithm::Myers, &input);
    diff.postprocess_no_heuristic(&input);
    let lines = |range: Range<u32>| skipped + range.start as usize..skipped + range.end as usize;
    let mut hunks: Vec<Hunk> = diff
        .hunks()
        .map(|hunk| Hunk {
            old: lines(hunk.before),
            new: lines(hunk.after),
        })
        .collect();
    // Like the others, the last hunk slides down over equal lines, so that both ends of a move agree.
    if let Some(last) = hunks
        .last_mut()
        .filter(|last| last.old.is_empty() || last.new.is_empty())
    {
        let (text, run) = if last.old.is_empty() {
            (new, &last.new)
        } else {
            (old, &last.old)
        };
        let lines = text[start..]
            .split_inclusive(|&byte| byte == b'\n')
            .skip(run.start - skipped);
        let slide = lines
            .clone()
            .zip(lines.skip(run.len()))
            .take_while(|(first, after)| first == after)
            .count();
        for range in [&mut last.old, &mut last.new] {
            *range = range.start + slide..range.end + slide;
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
    fn words(text: &str) -> Vec<&str> {
        let is_in_word = |c: char| c.is_alphanumeric() && c.len_utf8() < 3;
        let starts = text.grapheme_indices(true).map(|(start, _)| start);
        let mut ends: Vec<usize> = starts
            .filter(|&at| !(text[..at].ends_with(is_in_word) && text[at..].starts_with(is_in_word)))
            .collect();
        ends.push(text.len());
        ends.windows(2)
            .map(|pair| &text[pair[0]..pair[1]])
            .collect()
    }
    let (old, new) = (words(old), words(new));
    let mut input = InternedInput::default();
    input.update_before(old.iter().copied());
    input.update_after(new.iter().copied());
    let bytes = |words: &[&str], range: Range<u32>| {
        let offset = |count: u32| {
            words[..count as usize]
                .iter()
                .map(|word| word.len())
                .sum::<usize>()
        };
        offset(range.start)..offset(range.end)
    };
    let diff = Diff::compute(Algorithm::Myers, &input);
    diff.hunks()
        .map(|hunk| (bytes(&old, hunk.before), bytes(&new, hunk.after)))
        .unzip()
}

/// The changes in the form that `patch` reads; empty if there are none.
pub(crate) fn unified_diff(name: &str, old: &[u8], new: &[u8]) -> Vec<u8> {
    fn lines_of(text: &[u8]) -> Vec<&[u8]> {
        text.split_inclusive(|&byte| byte == b'\n').collect()
    }
    let hunks = line_changes(old, new);
    if hunks.is_empty() {
        return Vec::new();
    }
    let (old, new) = (lines_of(old), lines_of(new));
    let mut out = format!("--- {name}\n+++ {name}\n").into_bytes();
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

fn write_lines(out: &mut Vec<u8>, sign: u8, lines: &[&[u8]]) {
    for line in lines {
        out.push(sign);
        out.extend_from_slice(line);
        if !line.ends_with(b"\n") {
            out.extend_from_slice(b"\n\\ No newline at end of file\n");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn applying_the_hunks_gives_the_new_text() {
        let mut rng = fastrand::Rng::with_seed(5);
        let mut text = || -> String {
            (0..rng.usize(..12))
                .map(|_| ['a', 'b', '\n'][rng.usize(..3)])
                .collect()
        };
        for _ in 0..5000 {
            let (old, new) = (text(), text());
            let (mut lines, new_lines): (Vec<_>, Vec<_>) = (
                old.split_inclusive('\n').collect(),
                new.split_inclusive('\n').collect(),
            );
            for hunk in line_changes(old.as_bytes(), new.as_bytes())
                .into_iter()
                .rev()
            {
                lines.splice(hunk.old, new_lines[hunk.new].iter().copied());
            }
            assert_eq!(lines.concat(), new);
        }
    }

    #[test]
    fn long_texts_are_compared_a_stretch_at_a_time_with_few_lines_to_spare() {
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let old: Vec<String> = (0..800).map(|n| format!("line {n}\n")).collect();
            let (mut new, mut edited) = (old.clone(), 0);
            for _ in 0..rng.usize(..5) {
                let (start, longest) = (rng.usize(..=new.len()), [3, 500][rng.usize(..2)]);
                let removed = start..new.len().min(start + rng.usize(..longest));
                let added = [0, removed.len(), rng.usize(..longest)][rng.usize(..3)];
                edited += removed.len() + added;
                new.splice(removed, (0..added).map(|n| format!("new {start} {n}\n")));
            }
            if let Some(last) = new.last_mut().filter(|_| seed % 3 == 0) {
                last.pop();
            }
            let hunks = line_changes(old.concat().as_bytes(), new.concat().as_bytes());
            let mut patched = old.clone();
            for hunk in hunks.iter().rev() {
                patched.splice(hunk.old.clone(), new[hunk.new.clone()].iter().cloned());
            }
            assert_eq!(patched, new, "seed {seed}");
            let listed: usize = hunks
                .iter()
                .map(|hunk| hunk.old.len() + hunk.new.len())
                .sum();
            assert!(
                listed <= 3 * edited + 2,
                "seed {seed}: {listed} lines for {edited}"
            );
        }
    }

    #[test]
    fn changed_words_are_marked_whole() {
        assert_eq!(
            word_changes("size = 128M ; é", "size = 256M ; é!"),
            (vec![7..11, 16..16], vec![7..11, 16..17])
        );
    }

    #[test]
    fn a_unified_diff_has_context_and_notes_a_missing_newline() {
        let diff = unified_diff("f", b"1\n2\n3\n4\n5", b"1\n2\n3\n4\nV\n");
        let expected =
            "--- f\n+++ f\n@@ -2,4 +2,4 @@\n 2\n 3\n 4\n-5\n\\ No newline at end of file\n+V\n";
        assert_eq!(String::from_utf8(diff).unwrap(), expected);
        assert_eq!(
            unified_diff("f", b"", b"a\n"),
            b"--- f\n+++ f\n@@ -0,0 +1,1 @@\n+a\n"
        );
    }
}
