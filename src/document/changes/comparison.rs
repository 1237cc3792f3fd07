//! The diff between a fixed text and one that is being edited, kept up to date an edit at a time.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::Changes;
use crate::progress;
use crate::text::{Hunk, Rope, line_changes};

/// About how many lines a block has, and so how many a later edit there compares again.
const BLOCK: usize = if cfg!(test) { 3 } else { 128 };
/// With more changed lines than this, a move is found only within its own block. As many removed
/// lines beside an edit are compared with it.
const MANY_LINES: usize = if cfg!(test) { 40 } else { 1000 };
/// How many bytes of a line say whether it has moved, and which other line it is like.
const COMPARED_BYTES: usize = 4 << 10;

/// Clones share their blocks.
#[derive(Clone, Debug)]
pub(in crate::document) struct Comparison {
    pub old: Rope,
    pub new: Rope,
    /// In order. All lines outside them are the same in both texts.
    blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
struct Block {
    lines: Hunk,
    inside: Arc<Inside>,
}

#[derive(Debug)]
struct Inside {
    /// Their lines count from the start of the block.
    hunks: Vec<Hunk>,
    changes: OnceLock<Changes>,
}

/// How many lines a text has, not counting an empty one after the last newline.
pub(crate) fn whole_lines(text: &Rope) -> usize {
    text.line_count() - usize::from(!text.lacks_final_newline())
}

impl Comparison {
    pub fn between(old: &Rope, new: &Rope) -> Self {
        let mut comparison = Self {
            old: old.clone(),
            new: old.clone(),
            blocks: Vec::new(),
        };
        comparison.follow(new);
        comparison
    }

    /// The runs of lines that differ between the new text and a `later` one.
    fn edited_lines(&self, later: &Rope) -> Vec<Hunk> {
        let mut edits: Vec<Hunk> = Vec::new();
        for [before, after] in self.new.differences(later) {
            let begins_line =
                |text: &Rope, offset: usize| offset == 0 || text.byte(offset - 1) == Some(b'\n');
            let rest =
                usize::from(!(begins_line(&self.new, before.end) && begins_line(later, after.end)));
            let lines = |text: &Rope, bytes: Range<usize>| {
                text.line_at(bytes.start)..(text.line_at(bytes.end) + rest).min(whole_lines(text))
            };
            let Hunk { old, new } = Hunk {
                old: lines(&self.new, before),
                new: lines(later, after),
            };
            // Each run makes blocks of its own, so a block for every few lines is to be avoided.
            match edits
                .last_mut()
                .filter(|last| old.start <= last.old.end + BLOCK / 4)
            {
                Some(last) => (last.old.end, last.new.end) = (old.end, new.end),
                None => edits.push(Hunk { old, new }),
            }
        }
        edits
    }

    /// Takes `later` as the new text.
    pub fn follow(&mut self, later: &Rope) {
        let mut edits = self.edited_lines(later).into_iter().peekable();
        let mut earlier = VecDeque::from(std::mem::take(&mut self.blocks));
        self.new = later.clone();
        if self.old == *later {
            return;
        }
        // What is added to a line number of the earlier text to get that in the old and in the later.
        let (mut to_old, mut to_later) = (0_usize, 0_usize);
        loop {
            let is_near = |block: &Block, edit: &Hunk| {
                let Hunk { old, new } = &block.lines;
                let is_short = old.len() <= MANY_LINES + 2 * edit.new.len();
                new.start < edit.old.end && edit.old.start < new.end
                    || is_short && new.start <= edit.old.end && edit.old.start <= new.end
            };
            // A long removal parts an edit from all that is above it.
            let is_above = |block: &Block| {
                edits.peek().is_none_or(|edit| {
                    block.lines.new.end <= edit.old.start && !is_near(block, edit)
                })
            };
            if earlier.iter().take(2).any(is_above)
                && let Some(mut block) = earlier.pop_front()
            {
                let Hunk { old, new } = &mut block.lines;
                to_old = old.end.wrapping_sub(new.end);
                *new = new.start.wrapping_add(to_later)..new.end.wrapping_add(to_later);
                self.blocks.push(block);
                continue;
            }
            let Some(mut edit) = edits.next() else { return };
            let start = earlier
                .front()
                .map_or(usize::MAX, |block| block.lines.new.start)
                .min(edit.old.start);
            let (starts, mut end) = (
                [to_old, to_later].map(|shift| start.wrapping_add(shift)),
                edit.old.end,
            );
            loop {
                to_later = edit.new.end.wrapping_sub(edit.old.end);
                while let Some(Block { lines, .. }) = earlier
                    .pop_front_if(|block| block.lines.new.start < end || is_near(block, &edit))
                {
                    (end, to_old) = (
                        end.max(lines.new.end),
                        lines.old.end.wrapping_sub(lines.new.end),
                    );
                }
                let Some(next) = edits.next_if(|next| next.old.start < end) else {
                    break;
                };
                (end, edit) = (end.max(next.old.end), next);
            }
            self.compare(
                starts[0]..end.wrapping_add(to_old),
                starts[1]..end.wrapping_add(to_later),
            );
        }
    }

    /// Adds the blocks for some lines of each text.
    fn compare(&mut self, old: Range<usize>, new: Range<usize>) {
        let bytes = [self.old.bytes_of(&old), self.new.bytes_of(&new)];
        // A line may be far too long to read at every key.
        let is_plain = old.is_empty() != new.is_empty()
            || (old.len(), new.len()) == (1, 1) && bytes[0].len() != bytes[1].len();
        let hunks = match (is_plain, bytes) {
            (true, _) => vec![Hunk {
                old: 0..old.len(),
                new: 0..new.len(),
            }],
            (false, [before, after]) => line_changes(
                self.old.slice(before).as_bytes(),
                self.new.slice(after).as_bytes(),
            ),
        };
        let mut pieces = hunks
            .into_iter()
            .flat_map(|hunk| in_pieces(hunk.shifted(old.start, new.start)))
            .peekable();
        while let Some(first) = pieces.next() {
            let (mut lines, mut hunks) = (first.clone(), vec![first]);
            while let Some(next) = pieces.next_if(|next| {
                next.old.end <= lines.old.start + BLOCK && next.new.end <= lines.new.start + BLOCK
            }) {
                (lines.old.end, lines.new.end) = (next.old.end, next.new.end);
                hunks.push(next);
            }
            let relative = |Hunk { old, new }| Hunk {
                old: old.start - lines.old.start..old.end - lines.old.start,
                new: new.start - lines.new.start..new.end - lines.new.start,
            };
            let inside = Arc::new(Inside {
                hunks: hunks.into_iter().map(relative).collect(),
                changes: OnceLock::new(),
            });
            self.blocks.push(Block { lines, inside });
        }
    }

    /// The differences as a person counts them.
    pub fn changes(&self) -> Changes {
        let hunks = self.blocks.iter().flat_map(|Block { lines, inside }| {
            inside
                .hunks
                .iter()
                .map(|hunk| hunk.shifted(lines.old.start, lines.new.start))
        });
        let changed_lines = hunks
            .clone()
            .take(MANY_LINES + 1)
            .map(|hunk| hunk.old.len() + hunk.new.len());
        if changed_lines.sum::<usize>() <= MANY_LINES {
            let mut all = Vec::new();
            hunks.for_each(|hunk| hunk.add_to(&mut all));
            return self.changes_in(&all, 0, 0);
        }
        let mut changes = Changes::default();
        for Block { lines, inside } in &self.blocks {
            let own = || match &inside.hunks[..] {
                [only] if only.new.is_empty() => Changes::removal(only.old.len()),
                hunks => {
                    // If this is cancelled, the result is thrown away, and need not be hurried.
                    let _ = progress::report(
                        self.new.line_start(lines.new.start),
                        Some(self.new.len()),
                    );
                    self.changes_in(hunks, lines.old.start, lines.new.start)
                }
            };
            changes.append(
                inside.changes.get_or_init(own),
                lines.old.start,
                lines.new.start,
            );
        }
        changes
    }

    /// The changes in some hunks, whose lines count from the given ones.
    fn changes_in(&self, hunks: &[Hunk], old_line: usize, new_line: usize) -> Changes {
        fn texts(
            text: &Rope,
            first: usize,
            lines: impl Iterator<Item = usize>,
        ) -> FxHashMap<usize, Cow<'_, str>> {
            lines
                .map(|line| (line, text.line_head(first + line, COMPARED_BYTES)))
                .collect()
        }
        let old = texts(
            &self.old,
            old_line,
            hunks.iter().flat_map(|hunk| hunk.old.clone()),
        );
        let new = texts(
            &self.new,
            new_line,
            hunks.iter().flat_map(|hunk| hunk.new.clone()),
        );
        Changes::of(hunks, &|line| &old[&line], &|line| &new[&line])
    }
}

/// A hunk in pieces of at most a block, but for one last run of removed lines.
fn in_pieces(Hunk { mut old, mut new }: Hunk) -> impl Iterator<Item = Hunk> {
    std::iter::from_fn(move || {
        let removed = if new.is_empty() {
            old.len()
        } else {
            old.len().min(BLOCK)
        };
        let piece = Hunk {
            old: old.start..old.start + removed,
            new: new.start..new.end.min(new.start + BLOCK),
        };
        (old.start, new.start) = (piece.old.end, piece.new.end);
        Some(piece).filter(|piece| !(piece.old.is_empty() && piece.new.is_empty()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::Splices;

    #[test]
    fn after_any_edits_the_changes_lead_from_the_old_text_to_the_new() {
        for seed in 0..150 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let lines = |rng: &mut fastrand::Rng, most| {
                (0..rng.usize(..most))
                    .map(|_| format!("{}\n", rng.usize(..30)))
                    .collect::<String>()
            };
            let old = Rope::from(lines(&mut rng, 120));
            let mut comparison = Comparison::between(&old, &old);
            for _ in 0..25 {
                let (mut splices, mut end, length) = (Splices::default(), 0, comparison.new.len());
                for _ in 0..rng.usize(1..4) {
                    let (start, most) = (rng.usize(end..=length), [1, 3, 10, 200][rng.usize(..4)]);
                    end = length.min(start + rng.usize(..most));
                    splices.push(
                        start..end,
                        &[lines(&mut rng, 2), lines(&mut rng, 9), "x".to_owned()][rng.usize(..3)],
                    );
                }
                comparison.follow(&comparison.new.spliced(&splices));
                let (before, after) = (old.whole(), comparison.new.whole());
                let [mut patched, new_lines]: [Vec<&str>; 2] =
                    [&before, &after].map(|text| text.split_inclusive('\n').collect());
                for change in comparison.changes().iter().rev() {
                    patched.splice(change.old, new_lines[change.new].iter().copied());
                }
                assert_eq!(patched, new_lines, "seed {seed}");
            }
            comparison.follow(&Rope::from(old.whole().into_owned()));
            assert!(comparison.changes().is_empty());
        }
    }
}
