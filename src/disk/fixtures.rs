//! Scratch folders and staged faults for the tests of this module.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{SaveError, SaveOptions, StateDir, save};

/// A folder with one file named `file`, and a state folder apart from it.
pub(super) struct Scratch {
    pub(super) root: TempDir,
    pub(super) folder: PathBuf,
    pub(super) file: PathBuf,
    pub(super) options: SaveOptions,
}

impl Scratch {
    pub(super) fn with(text: &str) -> Self {
        let root = TempDir::new().unwrap();
        let folder = root.path().canonicalize().unwrap().join("folder");
        let file = folder.join("file");
        fs::create_dir(&folder).unwrap();
        fs::write(&file, text).unwrap();
        let state = StateDir::at(root.path().join("state"));
        Self {
            root,
            folder,
            file,
            options: SaveOptions {
                backup: false,
                state,
                like: None,
            },
        }
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub(super) fn save(&self, expected: &str, text: &str) -> Result<(), SaveError> {
        save(
            &self.file,
            Some(expected.as_bytes()),
            text.as_bytes(),
            &self.options,
        )
    }

    pub(super) fn names(&self) -> Vec<String> {
        let paths = paths_in(&self.folder);
        paths
            .iter()
            .map(|path| path.file_name().unwrap().to_string_lossy().into())
            .collect()
    }

    pub(super) fn state_files(&self, subfolder: &str) -> Vec<PathBuf> {
        paths_in(&self.root.path().join("state").join(subfolder))
    }
}

fn paths_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

pub(super) fn text(path: &Path) -> String {
    fs::read_to_string(path).unwrap()
}

pub(super) fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o7777
}

pub(super) fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

pub(super) fn append_to(path: &Path) -> File {
    File::options().append(true).open(path).unwrap()
}

pub(super) fn rename_over(path: &Path, text: &str) {
    let temporary = path.with_extension("new");
    fs::write(&temporary, text).unwrap();
    fs::rename(&temporary, path).unwrap();
}

#[cfg(target_os = "linux")]
pub(super) use linux::*;

/// Linux keeps credentials and mounts per thread, so these leave other tests alone.
#[cfg(target_os = "linux")]
mod linux {
    use std::fs::File;
    use std::thread;
    use std::time::{Duration, SystemTime};

    use rustix::mount::{MountPropagationFlags, mount_change};
    use rustix::process::{Gid, Uid, geteuid};
    use rustix::thread::{
        UnshareFlags, set_thread_groups, set_thread_res_gid, set_thread_res_uid, unshare_unsafe,
    };

    pub(in crate::disk) const NOBODY: u32 = 65534;

    pub(in crate::disk) fn make_old(file: &File) {
        file.set_modified(SystemTime::now() - Duration::from_secs(60))
            .unwrap();
    }

    /// Runs `test` without root's power to ignore permissions.
    pub(in crate::disk) fn as_ordinary_user(test: impl FnOnce() + Send) {
        let (user, group) = (Uid::from_raw(NOBODY), Gid::from_raw(NOBODY));
        let drop_root = || {
            if !geteuid().is_root() {
                return Ok(());
            }
            set_thread_groups(&[])?;
            set_thread_res_gid(group, group, group)?;
            set_thread_res_uid(user, user, user)
        };
        on_own_thread("become an ordinary user", drop_root, test);
    }

    /// Runs `test` where its mounts are seen by nobody else and end with it.
    pub(in crate::disk) fn with_private_mounts(test: impl FnOnce() + Send) {
        let isolate = || {
            // SAFETY: only unsharing the descriptor table is unsound, and it stays shared.
            unsafe { unshare_unsafe(UnshareFlags::NEWNS) }?;
            mount_change(
                "/",
                MountPropagationFlags::PRIVATE | MountPropagationFlags::REC,
            )
        };
        on_own_thread("mount", isolate, test);
    }

    fn on_own_thread(
        need: &str,
        prepare: impl FnOnce() -> rustix::io::Result<()> + Send,
        test: impl FnOnce() + Send,
    ) {
        thread::scope(|scope| {
            scope.spawn(|| match prepare() {
                Ok(()) => test(),
                Err(error) => panic!("cannot {need}: {error}"),
            });
        });
    }
}
