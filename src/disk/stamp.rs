//! Telling from metadata alone whether a file was replaced or changed.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::Duration;

/// What all names of one file have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileId {
    device: u64,
    inode: u64,
}

impl FileId {
    pub(super) fn of(metadata: &Metadata) -> Self {
        Self {
            device: metadata.dev(),
            inode: metadata.ino(),
        }
    }
}

/// Differs after any change to a file, except within one tick of the file system's clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    id: FileId,
    length: u64,
    modified: (i64, i64),
    status_changed: (i64, i64),
}

impl Stamp {
    pub(crate) fn file(self) -> FileId {
        self.id
    }

    pub(super) fn of(metadata: &Metadata) -> Self {
        Self {
            id: FileId::of(metadata),
            length: metadata.len(),
            modified: (metadata.mtime(), metadata.mtime_nsec()),
            status_changed: (metadata.ctime(), metadata.ctime_nsec()),
        }
    }
}

/// The time since the last write. A date in the future counts by its distance, so that a wrong
/// clock cannot keep a file fresh for ever.
pub(super) fn age(metadata: &Metadata) -> Duration {
    metadata.modified().map_or(Duration::MAX, |modified| {
        modified.elapsed().unwrap_or_else(|ahead| ahead.duration())
    })
}

/// `None` if there is no file to be seen.
pub(crate) fn stamp_of(path: &Path) -> Option<Stamp> {
    path.metadata().ok().as_ref().map(Stamp::of)
}

/// The same, unless the file is so new that the next change could leave it that stamp.
pub(crate) fn settled_stamp(path: &Path) -> Option<Stamp> {
    const CLOCK_TICK: Duration = Duration::from_millis(50);
    path.metadata()
        .ok()
        .filter(|file| age(file) > CLOCK_TICK)
        .as_ref()
        .map(Stamp::of)
}

/// Whether two paths lead to one file.
pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    let id = |path: &Path| path.metadata().ok().map(|found| FileId::of(&found));
    id(one).is_some_and(|one| Some(one) == id(other))
}
