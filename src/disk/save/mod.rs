//! Saving: compare with what the caller expects, then replace by the safest way that serves.

mod attributes;
mod create;
#[cfg(all(test, target_os = "linux"))]
mod fault_tests;
mod in_place;
mod original;
mod replace;
#[cfg(test)]
mod tests;

use std::io;
use std::path::{Path, PathBuf};

use rustix::fs::access;

use super::route::Route;
use super::staging::Destination;
use super::state::{StateDir, StateError};
use super::wording::{cause, shown};
pub(crate) use create::Access;
use original::Original;
use replace::{Outcome, Replacement};

/// How to save.
#[derive(Clone, Debug)]
pub(crate) struct SaveOptions {
    /// Whether to keep the old bytes as `NAME~`.
    pub(crate) backup: bool,
    /// Where the old bytes are kept during a write in place.
    pub(crate) state: StateDir,
    /// What a newly created file's permissions must not exceed.
    pub(crate) like: Option<Access>,
}

/// Why a save failed.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SaveError {
    /// The file differs from what was expected, is being written, or was expected not to exist.
    #[error("{}: another program has changed it", shown(path))]
    Changed { path: PathBuf },
    #[error("{}: the file no longer exists", shown(path))]
    Vanished { path: PathBuf },
    #[error("{}: is not a regular file", shown(path))]
    NotRegular { path: PathBuf },
    #[error("{}: {}", shown(path), cause(error))]
    Io { path: PathBuf, error: io::Error },
    #[error("{}: cannot write the backup: {}", shown(path), cause(error))]
    Backup { path: PathBuf, error: io::Error },
    #[error("{}: cannot keep a recovery copy: {error}", shown(path))]
    RecoveryCopy { path: PathBuf, error: StateError },
    /// A write in place failed, and so did putting the old bytes back.
    #[error(
        "{}: {}; it may be half written, and its old text is in {}",
        shown(path),
        cause(error),
        shown(copy)
    )]
    HalfWritten {
        path: PathBuf,
        error: io::Error,
        copy: PathBuf,
    },
    /// Other programs wrote two versions during the save, and only one can have the name.
    #[error(
        "{}: another program wrote it during the save; a second version is in {}",
        shown(path),
        shown(kept)
    )]
    Collided { path: PathBuf, kept: PathBuf },
}

impl SaveError {
    fn io(path: &Path, error: impl Into<io::Error>) -> Self {
        Self::Io {
            path: path.into(),
            error: error.into(),
        }
    }

    fn changed(path: &Path) -> Self {
        Self::Changed { path: path.into() }
    }
}

/// Whether a file exists and is not meant to be written, even if the superuser could.
pub(crate) fn is_write_protected(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| {
        file.permissions().readonly() || access(path, rustix::fs::Access::WRITE_OK).is_err()
    })
}

/// Fails if this process may not write the file.
pub(crate) fn require_writable(path: &Path) -> Result<(), SaveError> {
    access(path, rustix::fs::Access::WRITE_OK).map_err(|error| SaveError::io(path, error))
}

/// Makes the file hold `bytes`, provided that it now holds `expected`, or for `None`, that it
/// does not exist.
pub(crate) fn save(
    path: &Path,
    expected: Option<&[u8]>,
    bytes: &[u8],
    options: &SaveOptions,
) -> Result<(), SaveError> {
    let destination = Destination::claim(Route::to(path).target);
    let Some(expected) = expected else {
        return create::new_file(path, &destination, bytes, options.like);
    };
    let original = Original::find(path, &destination, expected)?;
    if bytes == expected {
        return Ok(());
    }
    // A rename asks only the folder's permission, and would get past a read-only file.
    require_writable(path)?;
    let replacement = Replacement::prepare(&original, bytes)?;
    if options.backup {
        create::backup(&original)?;
    }
    if let Some(replacement) = replacement
        && replacement.commit()? == Outcome::Replaced
    {
        return Ok(());
    }
    in_place::overwrite(&original, bytes, &options.state)
}
