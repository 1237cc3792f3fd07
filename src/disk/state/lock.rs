//! Marking a state file as in use, in a way that ends with the process.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use super::{PRIVATE_FILE, StateError};
use crate::disk::stamp::FileId;

pub(super) const EXTENSION: &str = "lock";

/// The sole right to one state file, which need not exist yet.
///
/// The lock is on a file beside it, because the state file may be replaced by a write.
#[derive(Debug)]
pub(super) struct Claim {
    path: PathBuf,
    lock: File,
}

impl Claim {
    /// `None` if someone else has the claim.
    pub(super) fn try_take(path: PathBuf) -> Result<Option<Self>, StateError> {
        let lock_path = lock_path(&path);
        let failed = StateError::at(&lock_path);
        loop {
            let mut options = File::options();
            options.write(true).create(true).mode(PRIVATE_FILE);
            let lock = options.open(&lock_path).map_err(&failed)?;
            match lock.try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Ok(None),
                Err(TryLockError::Error(error)) => return Err(failed(error)),
            }
            // The last holder may have removed the lock file since we opened it.
            let locked = FileId::of(&lock.metadata().map_err(&failed)?);
            match fs::metadata(&lock_path) {
                Ok(named) if FileId::of(&named) == locked => return Ok(Some(Self { path, lock })),
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(failed(error)),
                _ => {}
            }
        }
    }

    /// Claims a name that nobody else knows yet.
    pub(super) fn fresh(path: PathBuf) -> Result<Self, StateError> {
        Self::try_take(path.clone())?
            .ok_or_else(|| StateError::at(&path)(ErrorKind::AlreadyExists.into()))
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Removes the state file, if there is one.
    pub(super) fn remove_file(&self) -> Result<(), StateError> {
        match fs::remove_file(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            result => result.map_err(StateError::at(&self.path)),
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let _ = fs::remove_file(lock_path(&self.path));
        let _ = self.lock.unlock();
    }
}

fn lock_path(path: &Path) -> PathBuf {
    path.with_extension(EXTENSION)
}
