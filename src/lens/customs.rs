//! What a whole source has to say about the hidden text of its new records.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::LensId;

/// Hidden texts vote on a style if they begin within this many bytes of the start.
pub(crate) const STYLE_REACH: usize = if cfg!(test) { 600 } else { 256 << 10 };

/// A part of a source that is opened alone is given the customs of the whole.
#[derive(Clone, Debug, Default)]
pub(crate) struct Customs {
    /// The spellings of each style, and how often each occurs.
    styles: FxHashMap<LensId, FxHashMap<String, u32>>,
    numbers: Numbers,
    /// What unique tokens are made from.
    pub(super) seed: u64,
}

/// The serial numbers that each lens hides, as runs of consecutive ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbers(FxHashMap<LensId, Vec<(u64, u64)>>);

impl Numbers {
    pub(super) fn note(&mut self, lens: LensId, text: &str) {
        let Ok(number) = text.parse::<u64>() else {
            return;
        };
        let runs = self.0.entry(lens).or_default();
        match runs.last_mut() {
            Some((_, last)) if last.checked_add(1) == Some(number) => *last = number,
            _ => runs.push((number, number)),
        }
    }

    fn sort(&mut self) {
        for runs in self.0.values_mut() {
            runs.sort_unstable();
            runs.dedup_by(|next, run| {
                let joins = next.0 <= run.1.saturating_add(1);
                run.1 = if joins { run.1.max(next.1) } else { run.1 };
                joins
            });
        }
    }
}

impl Customs {
    pub(super) fn vote(&mut self, style: LensId, spelling: &str) {
        let counts = self.styles.entry(style).or_default();
        match counts.get_mut(spelling) {
            Some(count) => *count += 1,
            None => drop(counts.insert(spelling.to_owned(), 1)),
        }
    }

    pub(super) fn note_number(&mut self, lens: LensId, text: &str) {
        self.numbers.note(lens, text);
    }

    /// Ends the noting. `numbers` are those of all of `source`, if only its start was noted.
    pub(super) fn settle(&mut self, source: &str, numbers: Option<Numbers>, has_tokens: bool) {
        if let Some(numbers) = numbers {
            self.numbers = numbers;
        }
        self.numbers.sort();
        if has_tokens {
            // A lens may have been shown another number of final newlines.
            self.seed = xxh3_64(source.trim_end_matches('\n').as_bytes());
        }
    }

    /// The most common spelling. A tie goes to `default`, and then to the shortest.
    pub(super) fn usual<'s>(&'s self, style: LensId, default: &'s str) -> &'s str {
        let counts = self.styles.get(&style).into_iter().flatten();
        let rank = |&(text, count): &(&'s String, &u32)| {
            (*count, text == default, Reverse((text.len(), text)))
        };
        counts.max_by_key(rank).map_or(default, |(text, _)| text)
    }

    /// The least number from `least` on that `lens` hides nowhere.
    pub(super) fn free_number(&self, lens: LensId, least: u64) -> u64 {
        let runs = self.numbers.0.get(&lens).map_or(&[][..], Vec::as_slice);
        match runs[..runs.partition_point(|run| run.0 <= least)].last() {
            Some(run) => least.max(run.1.saturating_add(1)),
            None => least,
        }
    }
}
