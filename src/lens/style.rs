//! What a whole file has to say about the hidden text of its new records.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::LensId;

/// Hidden texts vote on a style if they begin within this many bytes of the start.
pub(super) const STYLE_REACH: usize = if cfg!(test) { 600 } else { 256 << 10 };

/// It is fixed when the file is opened, except that more numbers and tokens get taken.
#[derive(Clone, Debug, Default)]
pub(super) struct FileStyle {
    /// A source that begins as the file does. Its votes are counted when a record first needs them.
    pub head: Arc<str>,
    pub votes: Arc<OnceLock<Votes>>,
    pub numbers: Arc<Numbers>,
    /// What unique tokens are made from, and those that have been made.
    pub seed: u64,
    pub tokens: Arc<FxHashSet<u64>>,
}

/// The spellings of each style, and how often each occurs.
#[derive(Debug, Default)]
pub(super) struct Votes(FxHashMap<LensId, FxHashMap<String, u32>>);

/// The serial numbers that each lens hides, as runs of consecutive ones.
#[derive(Clone, Debug, Default)]
pub(super) struct Numbers(FxHashMap<LensId, Vec<(u64, u64)>>);

impl FileStyle {
    /// The seed of a source, whatever number of final newlines it was given.
    pub fn seed_of(source: &str) -> u64 {
        xxh3_64(source.trim_end_matches('\n').as_bytes())
    }

    /// Notes that `more` numbers are taken.
    pub fn take_numbers(&mut self, more: Numbers) {
        for (lens, more) in more.0 {
            let runs = Arc::make_mut(&mut self.numbers).0.entry(lens).or_default();
            runs.extend(more);
            runs.sort();
            runs.dedup_by(|next, run| {
                let joins = next.0 <= run.1.saturating_add(1);
                run.1 = if joins { run.1.max(next.1) } else { run.1 };
                joins
            });
        }
    }

    /// The least number from `least` on that `lens` hides nowhere.
    pub fn free_number(&self, lens: LensId, least: u64) -> u64 {
        let runs = self.numbers.0.get(&lens).map_or(&[][..], Vec::as_slice);
        match runs[..runs.partition_point(|run| run.0 <= least)].last() {
            Some(run) => least.max(run.1.saturating_add(1)),
            None => least,
        }
    }
}

impl Numbers {
    pub fn note(&mut self, lens: LensId, text: &str) {
        let Ok(number) = text.parse::<u64>() else {
            return;
        };
        let runs = self.0.entry(lens).or_default();
        match runs.last_mut() {
            Some((_, last)) if last.checked_add(1) == Some(number) => *last = number,
            _ => runs.push((number, number)),
        }
    }

    pub fn append(&mut self, later: Self) {
        for (lens, runs) in later.0 {
            self.0.entry(lens).or_default().extend(runs);
        }
    }
}

impl Votes {
    pub fn vote(&mut self, style: LensId, spelling: &str) {
        let counts = self.0.entry(style).or_default();
        match counts.get_mut(spelling) {
            Some(count) => *count += 1,
            None => drop(counts.insert(spelling.to_owned(), 1)),
        }
    }

    /// The most common spelling. A tie goes to `default`, and then to the shortest.
    pub fn usual<'s>(&'s self, style: LensId, default: &'s str) -> &'s str {
        let counts = self.0.get(&style).into_iter().flatten();
        let rank = |&(text, count): &(&'s String, &u32)| {
            (*count, text == default, Reverse((text.len(), text)))
        };
        counts.max_by_key(rank).map_or(default, |(text, _)| text)
    }
}
