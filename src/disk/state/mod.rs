//! The user's private folder of things that outlive a run.

mod format;
mod interrupted;
mod lock;
mod log;
mod recovery;
mod sync;
#[cfg(test)]
mod tests;

use std::fs::{self, DirBuilder, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::UNIX_EPOCH;

use directories::ProjectDirs;
use xxhash_rust::xxh3::Xxh3;

use super::staging::Destination;
use super::wording::{cause, shown};

pub(super) use interrupted::RecoveryCopy;
pub(crate) use interrupted::interrupted_save;
pub(crate) use log::{Piece, Shared};
pub(crate) use recovery::{Abandoned, RecoverySlot, Unsaved, abandoned};
pub(crate) use sync::{SyncBase, SyncSlot};

const PRIVATE_FOLDER: u32 = 0o700;
const PRIVATE_FILE: u32 = 0o600;

/// Why state could not be stored or loaded.
#[derive(Debug, thiserror::Error)]
pub(crate) enum StateError {
    #[error("there is no home folder to keep state in; set HOME")]
    NoHome,
    #[error("{}: {}", shown(path), cause(error))]
    Io { path: PathBuf, error: io::Error },
    #[error("{}: is damaged; move it away to go on without it", shown(path))]
    Damaged { path: PathBuf },
    #[error(
        "{}: has format version {version}, which this lensed cannot read",
        shown(path)
    )]
    UnknownVersion { path: PathBuf, version: i64 },
    #[error(
        "{}: another lensed is already keeping it in step with {}",
        shown(file),
        shown(view_file)
    )]
    AlreadySyncing { file: PathBuf, view_file: PathBuf },
}

impl StateError {
    fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| Self::Io {
            path: path.into(),
            error,
        }
    }
}

/// Where state is kept. Nothing is created until something is stored.
#[derive(Clone, Debug)]
pub(crate) struct StateDir {
    root: Option<PathBuf>,
}

impl StateDir {
    /// The platform's place for state: on Linux, `lensed` in `$XDG_STATE_HOME`.
    pub(crate) fn for_user() -> Self {
        let root = ProjectDirs::from("", "", "lensed")
            .map(|dirs| dirs.state_dir().unwrap_or(dirs.data_local_dir()).to_owned());
        Self { root }
    }

    /// State in the given folder.
    #[cfg(test)]
    pub(crate) fn at(path: impl Into<PathBuf>) -> Self {
        Self {
            root: Some(path.into()),
        }
    }

    /// Creates the subfolder `name` if need be, and keeps other users out of it.
    fn private_folder(&self, name: &str) -> Result<PathBuf, StateError> {
        let folder = self.root.as_ref().ok_or(StateError::NoHome)?.join(name);
        make_private_folder(&folder).map_err(StateError::at(&folder))?;
        Ok(folder)
    }

    /// The files in the subfolder `name` that have this key and extension, newest first.
    fn list(&self, name: &str, key: &str, extension: &str) -> Result<Vec<PathBuf>, StateError> {
        let Some(root) = &self.root else {
            return Ok(Vec::new());
        };
        let folder = root.join(name);
        let entries = match fs::read_dir(&folder) {
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return Ok(Vec::new());
            }
            entries => entries.map_err(StateError::at(&folder))?,
        };
        let mut found = Vec::new();
        for entry in entries {
            let entry = entry.map_err(StateError::at(&folder))?;
            let path = entry.path();
            if entry.file_name().as_bytes().starts_with(key.as_bytes())
                && path.extension().is_some_and(|found| found == extension)
            {
                found.push((entry.metadata().and_then(|of| of.modified()).ok(), path));
            }
        }
        found.sort();
        Ok(found.into_iter().rev().map(|(_, path)| path).collect())
    }
}

fn make_private_folder(folder: &Path) -> io::Result<()> {
    let missing = folder.ancestors().take_while(|path| !path.exists()).count();
    DirBuilder::new()
        .recursive(true)
        .mode(PRIVATE_FOLDER)
        .create(folder)?;
    // A synced file is still lost in a power cut if the new folders above it are.
    for parent in folder.ancestors().skip(1).take(missing) {
        let _ = File::open(parent).and_then(|parent| parent.sync_all());
    }
    if fs::metadata(folder)?.permissions().mode() & 0o077 != 0 {
        fs::set_permissions(folder, Permissions::from_mode(PRIVATE_FOLDER))?;
    }
    Ok(())
}

/// The start of the names of all state about these resolved paths.
fn key(paths: &[&Path]) -> String {
    let mut hasher = Xxh3::new();
    for path in paths {
        hasher.update(path.as_os_str().as_bytes());
        hasher.update(&[0]);
    }
    format!("{:032x}", hasher.digest128())
}

/// A name under `key` that no other call gives, in this process or another.
fn unique_name(key: &str, extension: &str) -> String {
    static CALLS: AtomicU64 = AtomicU64::new(0);
    let time = UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
    let call = CALLS.fetch_add(1, Ordering::Relaxed);
    format!("{key}-{time}-{}-{call}.{extension}", process::id())
}

/// Replaces the file at `path` atomically and durably.
fn write_private(path: &Path, parts: &[&[u8]]) -> Result<(), StateError> {
    let destination = Destination::claim(path.into());
    let write = || {
        let staged = destination.stage(PRIVATE_FILE)?;
        staged.fill(parts)?;
        staged.finish()?.persist(path)?;
        destination.sync_folder()
    };
    write().map_err(StateError::at(path))
}
