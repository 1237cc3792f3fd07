//! The layout of a recovery file: a log that holds each text once.
//!
//! After a TOML header, a zero byte and the mark come entries. Each has the bytes that are new, and
//! then contents, which name places anywhere in the log. Only the last whole entry's contents count.
//! The mark says how much is known to be on disk, which tells damage from an unfinished entry.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::{Arc, Weak};

use xxhash_rust::xxh3::Xxh3;

use super::{StateError, write_private};
use crate::disk::staging::check_size_limit;

pub(super) const VERSION: i64 = 2;
/// How many hexadecimal digits each number has.
const DIGITS: usize = 16;
/// A log is written anew once it is this much longer than twice what it needs.
const SLACK: usize = if cfg!(test) { 4 << 10 } else { 1 << 20 };

/// Bytes that never change, and so are known by their address.
pub(crate) type Shared = Arc<dyn AsRef<[u8]> + Send + Sync>;

/// Part of a text. What a log holds of that text already is not written again.
#[derive(Clone)]
pub(crate) struct Piece {
    pub(crate) text: Shared,
    pub(crate) bytes: Range<usize>,
}

/// Where the parts of a text begin and end in the log.
pub(super) type Places = Vec<[usize; 2]>;

/// What a writer knows of its file.
#[derive(Debug)]
pub(super) struct Log {
    /// By the address of their text and their offset in it. None overlap.
    held: BTreeMap<(usize, usize), Held>,
    mark_offset: usize,
    length: usize,
    checksum: u64,
}

#[derive(Debug)]
struct Held {
    /// Keeps the address from going to another text.
    text: Weak<dyn AsRef<[u8]> + Send + Sync>,
    end: usize,
    place: usize,
}

/// An entry that is being put together.
pub(super) struct Entry<'l, 't> {
    log: &'l mut Log,
    new: Vec<&'t [u8]>,
    /// Where the next new byte will be in the log.
    end: usize,
    /// All that the contents name.
    needed: Places,
}

impl<'t> Entry<'_, 't> {
    /// Where a text will be, once this entry is written.
    pub(super) fn place(&mut self, pieces: &'t [Piece]) -> Places {
        let mut places = Places::new();
        for piece in pieces {
            let mut start = piece.bytes.start;
            while start < piece.bytes.end {
                let place = self.place_start(piece, start);
                start += place.len();
                match places.last_mut() {
                    Some([_, end]) if *end == place.start => *end = place.end,
                    _ => places.push([place.start, place.end]),
                }
            }
        }
        self.needed.extend(&places);
        places
    }

    /// The place of as much of a piece, from `start`, as is all held or all new.
    fn place_start(&mut self, Piece { text, bytes }: &'t Piece, start: usize) -> Range<usize> {
        let (held, address) = (&mut self.log.held, Arc::as_ptr(text).addr());
        if let Some((&(_, from), known)) = held.range((address, 0)..=(address, start)).next_back()
            && start < known.end
        {
            return known.place + start - from..known.place + known.end.min(bytes.end) - from;
        }
        let next = held.range((address, start)..(address, bytes.end)).next();
        let (end, place) = (next.map_or(bytes.end, |(key, _)| key.1), self.end);
        self.new.push(&(**text).as_ref()[start..end]);
        self.end += end - start;
        let text = Arc::downgrade(text);
        held.insert((address, start), Held { text, end, place });
        place..self.end
    }

    fn is_mostly_needless(&mut self) -> bool {
        self.needed.sort_unstable();
        let (mut needed, mut reached) = (0, 0);
        for &[start, end] in &self.needed {
            needed += end.saturating_sub(start.max(reached));
            reached = reached.max(end);
        }
        self.end > 2 * needed + SLACK
    }

    /// Hands its parts to `write`, along with the mark that holds once they are on disk.
    fn finish<T>(self, contents: &str, write: impl FnOnce(&[&[u8]], &[u8]) -> T) -> T {
        let new_length = self.end - self.log.length - 2 * DIGITS;
        let lengths = hex(new_length as u64) + &hex(contents.len() as u64);
        let mut parts = [&[lengths.as_bytes()], &self.new[..], &[contents.as_bytes()]].concat();
        self.log.checksum = checksum(self.log.checksum, &parts);
        self.log.length = self.end + contents.len() + DIGITS;
        let checksum = hex(self.log.checksum);
        parts.push(checksum.as_bytes());
        write(&parts, mark(self.log.length).as_bytes())
    }
}

impl Log {
    /// Replaces the file at `path` atomically by a log of one entry, which `fill` gives contents.
    pub(super) fn create<'t>(
        path: &Path,
        header: &str,
        fill: impl FnOnce(&mut Entry<'_, 't>) -> io::Result<String>,
    ) -> Result<Self, StateError> {
        let mut log = Self {
            held: BTreeMap::new(),
            mark_offset: header.len() + 1,
            length: header.len() + 1 + 2 * DIGITS,
            checksum: checksum(0, &[header.as_bytes()]),
        };
        let mut entry = log.entry();
        let contents = fill(&mut entry).map_err(StateError::at(path))?;
        entry.finish(&contents, |parts, mark| {
            write_private(path, &[&[header.as_bytes(), &[0], mark], parts].concat())
        })?;
        Ok(log)
    }

    /// Adds an entry durably. `None` if that fails or is not worth it: the file then still reads as
    /// it did, and has to be created anew.
    pub(super) fn extended<'t>(
        mut self,
        path: &Path,
        fill: impl FnOnce(&mut Entry<'_, 't>) -> io::Result<String>,
    ) -> Option<Self> {
        let mut file = File::options().write(true).open(path).ok()?;
        let (old_length, mark_offset) = (self.length as u64, self.mark_offset as u64);
        self.held.retain(|_, held| held.text.strong_count() > 0);
        let mut entry = self.entry();
        let contents = fill(&mut entry).ok()?;
        if file.seek(io::SeekFrom::End(0)).ok()? != old_length || entry.is_mostly_needless() {
            return None;
        }
        check_size_limit(entry.end + contents.len() + DIGITS).ok()?;
        let written = entry.finish(&contents, |parts, mark| {
            let appended = parts.iter().try_for_each(|part| file.write_all(part));
            if appended.is_err() {
                // On a full disk, the half of an entry would only take the last room.
                let _ = file.set_len(old_length);
            }
            appended.and_then(|()| file.sync_data())?;
            // The mark may lag behind, so it needs no sync of its own.
            file.write_all_at(mark, mark_offset)
        });
        written.ok().map(|()| self)
    }

    fn entry<'t>(&mut self) -> Entry<'_, 't> {
        Entry {
            end: self.length + 2 * DIGITS,
            log: self,
            new: Vec::new(),
            needed: Vec::new(),
        }
    }
}

/// The contents of the last whole entry; `None` if the log is damaged.
pub(super) fn last_contents<'b>(header: &[u8], log: &'b [u8]) -> Option<&'b [u8]> {
    let number = |at: usize| {
        let digits = str::from_utf8(log.get(at..at + DIGITS)?).ok()?;
        usize::from_str_radix(digits, 16).ok()
    };
    let entry_at = |start: usize, seed: u64| {
        let contents = (start + 2 * DIGITS).checked_add(number(start)?)?;
        let end = contents.checked_add(number(start + DIGITS)?)?;
        let sum = checksum(seed, &[log.get(start..end)?]);
        (log[end..].starts_with(hex(sum).as_bytes()))
            .then(|| (&log[contents..end], end + DIGITS, sum))
    };
    let mark_offset = header.len() + 1;
    let (mut last, mut end, mut seed) = (None, mark_offset + 2 * DIGITS, checksum(0, &[header]));
    while let Some((contents, next, sum)) = entry_at(end, seed) {
        (last, end, seed) = (Some(contents), next, sum);
    }
    // A mark that was being overwritten follows an entry that is on disk, and is the last.
    let on_disk = number(mark_offset)
        .filter(|&length| log[mark_offset..].starts_with(mark(length).as_bytes()));
    last.filter(|_| end >= on_disk.unwrap_or(log.len()))
}

fn mark(length: usize) -> String {
    let length = hex(length as u64);
    format!("{length}{}", hex(checksum(0, &[length.as_bytes()])))
}

fn hex(number: u64) -> String {
    format!("{number:0DIGITS$x}")
}

fn checksum(seed: u64, parts: &[&[u8]]) -> u64 {
    let mut hasher = Xxh3::with_seed(seed);
    parts.iter().for_each(|part| hasher.update(part));
    hasher.digest()
}
