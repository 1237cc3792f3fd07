//! Building a file out of sight, so that it appears whole or not at all.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Resource, getrlimit};
use tempfile::TempPath;
use xxhash_rust::xxh3::xxh3_64;

use super::route::folder_of;

/// Any program can lock a folder and keep it locked, so the wait for one is bounded.
const LOCK_PATIENCE: Duration = Duration::from_secs(2);
const LOCK_RETRY: Duration = Duration::from_millis(2);
const TEMPORARY_SUFFIX: &str = ".tmp";

/// A path about to be written. Holds a lock on its folder, so that our processes take turns.
pub(super) struct Destination {
    path: PathBuf,
    /// `None` if the folder may not be read.
    folder: Option<File>,
}

impl Destination {
    /// Also removes the temporary files of an earlier write to `path` that was killed.
    pub(super) fn claim(path: PathBuf) -> Self {
        let folder = File::options()
            .read(true)
            .custom_flags(libc::O_DIRECTORY)
            .open(folder_of(&path))
            .ok();
        let destination = Self { path, folder };
        if destination.folder.as_ref().is_some_and(lock_patiently) {
            destination.remove_litter();
        }
        destination
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// An empty file in the same folder, created with `mode` less the umask.
    pub(super) fn stage(&self, mode: u32) -> io::Result<Staged<'_>> {
        #[cfg(target_os = "linux")]
        if let Some(file) = nameless::create(folder_of(&self.path), mode) {
            return Ok(Staged {
                destination: self,
                file,
                name: None,
            });
        }
        let (file, name) = self.under_temporary_name(|name| {
            File::options()
                .write(true)
                .create_new(true)
                .mode(mode)
                .open(name)
        })?;
        Ok(Staged {
            destination: self,
            file,
            name: Some(name),
        })
    }

    /// Makes a rename in the folder survive a power cut, where the file system can.
    pub(super) fn sync_folder(&self) -> io::Result<()> {
        match self.folder.as_ref().map(File::sync_all) {
            Some(Err(error)) if !is_unsupported(&error) => Err(error),
            _ => Ok(()),
        }
    }

    fn under_temporary_name<T>(
        &self,
        create: impl FnMut(&Path) -> io::Result<T>,
    ) -> io::Result<(T, TempPath)> {
        tempfile::Builder::new()
            .prefix(&self.temporary_prefix())
            .suffix(TEMPORARY_SUFFIX)
            .make_in(folder_of(&self.path), create)
            .map(tempfile::NamedTempFile::into_parts)
    }

    /// Holds a hash because the name itself may already be as long as a name can be.
    fn temporary_prefix(&self) -> String {
        let name = self.path.file_name().unwrap_or_default();
        format!(".lensed-{:016x}-", xxh3_64(name.as_bytes()))
    }

    fn remove_litter(&self) {
        let prefix = self.temporary_prefix();
        for entry in fs::read_dir(folder_of(&self.path))
            .into_iter()
            .flatten()
            .flatten()
        {
            let name = entry.file_name();
            let name = name.as_bytes();
            if name.starts_with(prefix.as_bytes()) && name.ends_with(TEMPORARY_SUFFIX.as_bytes()) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}

fn lock_patiently(folder: &File) -> bool {
    let started = Instant::now();
    loop {
        match folder.try_lock() {
            Err(TryLockError::WouldBlock) if started.elapsed() < LOCK_PATIENCE => {
                thread::sleep(LOCK_RETRY);
            }
            outcome => return outcome.is_ok(),
        }
    }
}

/// A file under construction. Dropping it leaves nothing behind.
pub(super) struct Staged<'a> {
    destination: &'a Destination,
    file: File,
    name: Option<TempPath>,
}

impl Staged<'_> {
    pub(super) fn file(&self) -> &File {
        &self.file
    }

    /// Writes the whole content.
    pub(super) fn fill(&self, parts: &[&[u8]]) -> io::Result<()> {
        check_size_limit(parts.iter().map(|part| part.len()).sum())?;
        parts
            .iter()
            .try_for_each(|part| (&self.file).write_all(part))
    }

    /// Syncs and closes the file, and gives the temporary name from which to rename it.
    pub(super) fn finish(self) -> io::Result<TempPath> {
        self.file.sync_all()?;
        #[cfg(target_os = "linux")]
        if self.name.is_none() {
            let link = |name: &Path| nameless::link(&self.file, name);
            return Ok(self.destination.under_temporary_name(link)?.1);
        }
        self.name.ok_or_else(|| ErrorKind::NotFound.into())
    }
}

/// Refuses a length past `ulimit -f` beforehand, since the write itself would raise SIGXFSZ.
pub(crate) fn check_size_limit(length: usize) -> io::Result<()> {
    match getrlimit(Resource::Fsize).current {
        Some(limit) if length as u64 > limit => Err(ErrorKind::FileTooLarge.into()),
        _ => Ok(()),
    }
}

/// Whether the kernel or the file system lacks the operation that failed.
pub(super) fn is_unsupported(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::Unsupported | ErrorKind::InvalidInput
    ) || error.raw_os_error() == Some(libc::ENOTSUP)
}

/// Files that have no name until they are complete, so that a kill leaves nothing.
#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, linkat};

    pub(super) fn create(folder: &Path, mode: u32) -> Option<File> {
        let mut options = File::options();
        options.write(true).custom_flags(libc::O_TMPFILE).mode(mode);
        options
            .open(folder)
            .ok()
            .filter(|file| proc_path(file).exists())
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(linkat(
            CWD,
            proc_path(file),
            CWD,
            name,
            AtFlags::SYMLINK_FOLLOW,
        )?)
    }

    fn proc_path(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}
