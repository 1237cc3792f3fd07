//! The identity of records, which outlasts edits, saves and merges.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Names one record in every tree that has it. Ids that are given out later are greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(u64);

/// How many ids are reserved at a time. No text has more records.
const BLOCK: u64 = 1 << 32;

impl Id {
    /// Stands for a record that began before the leaves that were read.
    pub(super) const UNKNOWN: Self = Self(0);

    /// The first of a block of ids that nothing has yet.
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(BLOCK);
        Self(NEXT.fetch_add(BLOCK, Ordering::Relaxed))
    }

    /// This id, which then becomes the next.
    pub(super) fn take(&mut self) -> Self {
        std::mem::replace(self, Self(self.0 + 1))
    }
}

/// The ids of the records that begin in one leaf, as runs of consecutive ones.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ids(Arc<[Range<u64>]>);

impl Ids {
    /// New ids, for however many records there turn out to be.
    pub fn fresh() -> Self {
        let Id(first) = Id::fresh();
        Self(std::iter::once(first..first + BLOCK).collect())
    }

    pub fn of(ids: &[Id]) -> Self {
        let runs = ids.chunk_by(|id, next| id.0 + 1 == next.0);
        Self(
            runs.map(|run| run[0].0..run[0].0 + run.len() as u64)
                .collect(),
        )
    }

    pub fn iter(&self) -> impl Iterator<Item = Id> {
        self.0.iter().cloned().flatten().map(Id)
    }

    /// Those of some `sorted` ids that are here.
    pub fn among<'i>(&self, sorted: &'i [Id]) -> impl Iterator<Item = &'i Id> {
        let index = |bound: u64| sorted.partition_point(|id| id.0 < bound);
        self.0
            .iter()
            .flat_map(move |run| &sorted[index(run.start)..index(run.end)])
    }
}
