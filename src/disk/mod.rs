//! Reading, saving and watching files so that nobody's edit is lost. Knows bytes and paths only.
//!
//! - [`read()`] takes any file or pipe. [`read_settled`] refuses a file that is half written.
//! - [`files_in`] lists a folder.
//! - [`save()`] replaces a file only if it still holds the bytes that the caller expects.
//! - A [`Watcher`] says when to call [`read_if_changed`].
//! - A [`StateDir`] holds what outlives a run: an editor's [`Unsaved`] edits in a
//!   [`RecoverySlot`], found again by [`abandoned`]; the [`SyncBase`] of two files in a
//!   [`SyncSlot`]; and the old bytes of an [`interrupted_save`].
//!
//! `docs/saving.md` states the guarantees and the races that remain.

#[cfg(test)]
mod fixtures;
#[cfg(target_os = "linux")]
mod lease;
mod read;
mod route;
mod save;
mod staging;
mod stamp;
mod state;
mod walk;
mod watch;
mod wording;
mod writers;

pub(crate) use read::{
    Incoming, ReadError, read, read_if_changed, read_settled, read_stamped, read_stdin,
};
pub(crate) use save::{Access, SaveError, SaveOptions, is_write_protected, require_writable, save};
pub(crate) use staging::check_size_limit;
pub(crate) use stamp::{FileId, Stamp, is_same_file, settled_stamp, stamp_of};
pub(crate) use state::{
    Abandoned, Piece, RecoverySlot, Shared, StateDir, StateError, SyncBase, SyncSlot, Unsaved,
    abandoned, interrupted_save,
};
pub(crate) use walk::files_in;
pub(crate) use watch::{Watcher, change_detector};
