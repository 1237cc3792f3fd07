//! Writing the files that have no content to protect: new files and backups.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use super::original::Original;
use super::{SaveError, attributes};
use crate::disk::staging::{Destination, Staged};

const OWNER_ONLY: u32 = 0o600;
const EVERYONE: u32 = 0o666;

/// Who may read and write a file, noted so that a copy of its text can be as private.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Access {
    mode: u32,
    /// Whom the group bits are about; with an ACL they are only a mask.
    group: Option<u32>,
}

impl Access {
    /// A file that cannot be looked at counts as private.
    pub(crate) fn of(path: &Path) -> Self {
        let has_acl = matches!(
            xattr::get_deref(path, "system.posix_acl_access"),
            Ok(Some(_))
        );
        match fs::metadata(path) {
            Ok(found) => Self {
                mode: found.mode() & EVERYONE | OWNER_ONLY,
                group: (!has_acl).then(|| found.gid()),
            },
            Err(_) => Self {
                mode: OWNER_ONLY,
                group: None,
            },
        }
    }
}

/// Creates the file, unless something has its name by then.
pub(super) fn new_file(
    path: &Path,
    destination: &Destination,
    bytes: &[u8],
    like: Option<Access>,
) -> Result<(), SaveError> {
    let failed = |error| SaveError::io(path, error);
    let names_a_folder = path.as_os_str().as_bytes().ends_with(b"/") || path.is_dir();
    match fs::metadata(path) {
        _ if names_a_folder => return Err(failed(ErrorKind::IsADirectory.into())),
        Ok(_) => return Err(SaveError::changed(path)),
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        Err(error) => return Err(failed(error)),
    }
    let staged = match like {
        Some(model) => stage_like(destination, model),
        None => destination.stage(EVERYONE),
    }
    .map_err(failed)?;
    staged.fill(&[bytes]).map_err(failed)?;
    let temporary = staged.finish().map_err(failed)?;
    match temporary
        .persist_noclobber(destination.path())
        .map_err(io::Error::from)
    {
        Ok(()) => destination.sync_folder().map_err(failed),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Err(SaveError::changed(path)),
        Err(error) => Err(failed(error)),
    }
}

fn stage_like(destination: &Destination, Access { mode, group }: Access) -> io::Result<Staged<'_>> {
    let staged = destination.stage(mode)?;
    if group == Some(staged.file().metadata()?.gid()) {
        return Ok(staged);
    }
    // The group bits would speak of other people here, who get only what everyone has.
    let everyone_as_group = (mode & 0o006) << 3;
    destination.stage(mode & (0o606 | everyone_as_group))
}

/// Keeps the old bytes beside the file, as `NAME~`.
pub(super) fn backup(original: &Original) -> Result<(), SaveError> {
    let file = original.reopen()?;
    let mut path = original.destination.path().as_os_str().to_owned();
    path.push("~");
    let path = PathBuf::from(path);
    write_backup(original, &file, &path).map_err(|error| SaveError::Backup { path, error })
}

fn write_backup(original: &Original, file: &File, path: &Path) -> io::Result<()> {
    let destination = original.destination;
    let private = original.metadata.mode() & OWNER_ONLY;
    let staged = destination.stage(private)?;
    staged.fill(&[original.bytes])?;
    if attributes::copy(file, staged.file()).is_err() {
        staged
            .file()
            .set_permissions(Permissions::from_mode(private))?;
    }
    staged.finish()?.persist(path)?;
    destination.sync_folder()
}
