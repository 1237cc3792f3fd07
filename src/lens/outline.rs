//! The records of a text: where each one is, its key, and how they nest.

use std::ops::{Deref, Range};

use crate::text::{narrow, wide};

/// Tells kinds of record apart. Only records of one kind pair.
pub(crate) type TagId = u32;

const NO_PARENT: u32 = u32::MAX;

#[derive(Clone, Debug)]
struct Record {
    tag: TagId,
    parent: u32,
    /// The number of the first later record that is not inside it.
    family_end: u32,
    text: Range<u32>,
    key: Range<u32>,
}

/// Records are numbered in the order in which they begin, so a record's descendants follow it
/// directly. An outline of part of a file also has the records that reach into that part.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    records: Vec<Record>,
    keys: String,
    /// How many of the first records began before the text.
    begun_before: usize,
    /// The innermost record that has begun and not ended.
    open: Option<usize>,
}

/// A record as pairing sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item<'t> {
    pub kind: TagId,
    pub key: &'t str,
    pub text: &'t str,
}

impl<'t> Item<'t> {
    /// A line that is in no record, and so is its own key.
    pub fn line(text: &'t str) -> Self {
        Self {
            kind: 0,
            key: text,
            text,
        }
    }
}

/// An outline with the text that it is of.
#[derive(Clone, Copy)]
pub(crate) struct OutlinedText<'t> {
    pub outline: &'t Outline,
    pub text: &'t str,
}

impl Deref for OutlinedText<'_> {
    type Target = Outline;

    fn deref(&self) -> &Outline {
        self.outline
    }
}

impl<'t> OutlinedText<'t> {
    pub fn item(self, record: usize) -> Item<'t> {
        let Range { start, end } = self.range(record);
        Item {
            kind: self.tag(record),
            key: self.outline.key(record),
            text: &self.text[start.min(self.text.len())..end.min(self.text.len())],
        }
    }
}

impl Outline {
    /// Begins a record at `start`, inside those that have not ended.
    pub fn begin(&mut self, tag: TagId, start: usize) {
        let parent = self.open.replace(self.records.len());
        self.records.push(Record {
            tag,
            parent: parent.map_or(NO_PARENT, |parent| parent as u32),
            family_end: 0,
            text: narrow(start..start),
            key: 0..0,
        });
    }

    /// Ends the innermost open record.
    pub fn end(&mut self, end: usize, key: &str) {
        if let Some(record) = self.open {
            self.records[record].family_end = self.records.len() as u32;
            self.records[record].text.end = end as u32;
            self.set_key(record, key);
            self.open = self.parent(record);
        }
    }

    pub fn set_key(&mut self, record: usize, key: &str) {
        self.records[record].key = narrow(self.keys.len()..self.keys.len() + key.len());
        self.keys.push_str(key);
    }

    pub fn of<'t>(&'t self, text: &'t str) -> OutlinedText<'t> {
        OutlinedText {
            outline: self,
            text,
        }
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn tag(&self, record: usize) -> TagId {
        self.records[record].tag
    }

    pub fn key(&self, record: usize) -> &str {
        &self.keys[wide(&self.records[record].key)]
    }

    /// The bytes of a record. They include a final newline that the text may lack.
    pub fn range(&self, record: usize) -> Range<usize> {
        wide(&self.records[record].text)
    }

    /// Makes this the outline of another text that has the same records, such as the source.
    pub fn relocate(&mut self, range_of: impl Fn(usize) -> Range<usize>) {
        for (number, record) in self.records.iter_mut().enumerate() {
            record.text = narrow(range_of(number));
        }
    }

    /// The outline of the `kept` records alone, which are in order and include each one's parent.
    pub fn with_only(&self, kept: &[usize]) -> Self {
        let renumbered = |record: usize| kept.partition_point(|&other| other < record);
        let mut outline = Self {
            begun_before: self.begun_before,
            open: self.open.map(renumbered),
            ..Self::default()
        };
        for (number, &record) in kept.iter().enumerate() {
            outline.records.push(Record {
                parent: self
                    .parent(record)
                    .map_or(NO_PARENT, |parent| renumbered(parent) as u32),
                family_end: renumbered(self.family(record).end) as u32,
                ..self.records[record].clone()
            });
            outline.set_key(number, self.key(record));
        }
        outline
    }

    pub fn parent(&self, record: usize) -> Option<usize> {
        Some(self.records[record].parent)
            .filter(|&parent| parent != NO_PARENT)
            .map(|parent| parent as usize)
    }

    /// A record and all those around it, innermost first.
    pub fn lineage(&self, record: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(record, |&inner| self.parent(inner))
    }

    /// The numbers of a record and of all those inside it.
    pub fn family(&self, record: usize) -> Range<usize> {
        record..self.records[record].family_end as usize
    }

    /// The numbers of the records directly inside `parent`, or of the outermost ones.
    pub fn children(&self, parent: Option<usize>) -> impl Iterator<Item = usize> {
        let after = |record: usize| self.family(record).end;
        let (first, end) = parent.map_or((0, self.len()), |parent| (parent + 1, after(parent)));
        let within = move |record: &usize| *record < end;
        std::iter::successors(Some(first).filter(within), move |&record| {
            Some(after(record)).filter(within)
        })
    }

    /// How many records begin before `offset`.
    pub fn begun_by(&self, offset: usize) -> usize {
        self.records
            .partition_point(|record| (record.text.start as usize) < offset)
    }

    /// How many of the first records began before the text. Each is inside the one before it.
    pub fn begun_before(&self) -> usize {
        self.begun_before
    }

    /// The records that go on after the text, innermost first.
    pub fn unended(&self) -> impl Iterator<Item = usize> {
        self.lineage(self.open)
    }

    pub fn is_partial(&self, record: usize) -> bool {
        record < self.begun_before || self.unended().any(|unended| unended == record)
    }

    /// Keeps the records that begin from one place up to another, and those that are open at the
    /// first. Offsets then count from the first place.
    pub fn crop(&mut self, start: Mark, end: Option<Mark>) {
        let enclosing = self.open_at(start);
        let (first, count) = (start.begun(), end.map_or(self.len(), Mark::begun));
        let renumbered = |record: usize| match record.min(count).checked_sub(first) {
            Some(own) => enclosing.len() + own,
            None => enclosing.partition_point(|&outer| outer < record),
        };
        let last = end.map_or(u32::MAX, |end| end.offset);
        self.records.truncate(count);
        let kept: Vec<Record> = enclosing
            .iter()
            .map(|&outer| self.records[outer].clone())
            .collect();
        self.records.splice(..first, kept);
        for record in &mut self.records {
            let moved = |offset: u32| offset.clamp(start.offset, last) - start.offset;
            record.text = moved(record.text.start)..moved(record.text.end);
            record.family_end = renumbered(record.family_end as usize) as u32;
            if record.parent != NO_PARENT {
                record.parent = renumbered(record.parent as usize) as u32;
            }
        }
        self.begun_before = enclosing.len();
        self.open = end.and_then(Mark::open).map(renumbered);
    }

    /// Adds the outline of the text that follows, which begins at `offset`. Returns the number
    /// that each of its first records, which had begun here, has.
    pub fn append(&mut self, later: &Self, offset: usize) -> Vec<usize> {
        if self.records.is_empty() {
            self.begun_before = later.begun_before;
        }
        let continued = self.open_at(self.mark(offset));
        let first = self.len();
        let renumbered = |record: usize| {
            let own = || first + record - continued.len();
            continued.get(record).copied().unwrap_or_else(own)
        };
        let (offset, keys) = (offset as u32, self.keys.len() as u32);
        for (number, record) in later.records.iter().enumerate() {
            let family_end = renumbered(record.family_end as usize) as u32;
            let text = record.text.start + offset..record.text.end + offset;
            match continued.get(number) {
                Some(&own) => {
                    (self.records[own].family_end, self.records[own].text.end) =
                        (family_end, text.end)
                }
                None => self.records.push(Record {
                    tag: record.tag,
                    parent: later
                        .parent(number)
                        .map_or(NO_PARENT, |parent| renumbered(parent) as u32),
                    family_end,
                    text,
                    key: record.key.start + keys..record.key.end + keys,
                }),
            }
        }
        self.keys.push_str(&later.keys);
        self.open = later.open.map(renumbered);
        continued
    }

    /// Adds an outermost record, given by its tag, key and bytes, around those of a text that begins
    /// at `offset`. `edges` says whether it began before all the text, and whether it goes on after.
    pub fn push_around(
        &mut self,
        (tag, key, bytes): (TagId, &str, Range<usize>),
        [began_before, goes_on]: [bool; 2],
        (inner, offset): (&Self, usize),
        retag: impl Fn(TagId) -> TagId,
    ) {
        let (own, first) = (self.len(), self.len() + 1);
        self.records.push(Record {
            tag,
            parent: NO_PARENT,
            family_end: (first + inner.len()) as u32,
            text: narrow(bytes),
            key: 0..0,
        });
        self.set_key(own, key);
        let (offset, keys) = (offset as u32, self.keys.len() as u32);
        self.records.extend(
            inner
                .records
                .iter()
                .zip(0..)
                .map(|(record, number)| Record {
                    tag: retag(record.tag),
                    parent: inner.parent(number).map_or(own, |parent| first + parent) as u32,
                    family_end: first as u32 + record.family_end,
                    text: record.text.start + offset..record.text.end + offset,
                    key: record.key.start + keys..record.key.end + keys,
                }),
        );
        self.keys.push_str(&inner.keys);
        if began_before {
            self.begun_before = 1 + inner.begun_before;
        }
        self.open = goes_on.then(|| inner.open.map_or(own, |open| first + open));
    }

    /// The records around a place, outermost first.
    pub fn open_at(&self, mark: Mark) -> Vec<usize> {
        let mut open: Vec<usize> = self.lineage(mark.open()).collect();
        open.reverse();
        open
    }

    /// The place `offset`, which is where the records that have been added so far have come to.
    pub fn mark(&self, offset: usize) -> Mark {
        Mark {
            offset: offset as u32,
            begun: self.len() as u32,
            open: self.open.map_or(NO_PARENT, |open| open as u32),
        }
    }
}

/// A place in an outlined text. Its offset alone would not say on which side an empty record is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    offset: u32,
    begun: u32,
    open: u32,
}

impl Default for Mark {
    fn default() -> Self {
        Outline::default().mark(0)
    }
}

impl Mark {
    pub fn offset(self) -> usize {
        self.offset as usize
    }

    /// How many records begin before it.
    pub fn begun(self) -> usize {
        self.begun as usize
    }

    fn open(self) -> Option<usize> {
        (self.open != NO_PARENT).then_some(self.open as usize)
    }
}
