//! Saving into the file itself, behind a recovery copy.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};

use super::SaveError;
use super::original::Original;
use crate::disk::read::holds;
use crate::disk::staging::check_size_limit;
use crate::disk::stamp::FileId;
use crate::disk::state::{RecoveryCopy, StateDir};

pub(super) fn overwrite(
    original: &Original,
    bytes: &[u8],
    state: &StateDir,
) -> Result<(), SaveError> {
    let path = original.path;
    check_size_limit(bytes.len()).map_err(|error| SaveError::io(path, error))?;
    let copy = RecoveryCopy::keep(state, original.destination.path(), original.bytes).map_err(
        |error| SaveError::RecoveryCopy {
            path: path.into(),
            error,
        },
    )?;
    let result = compare_and_write(original, bytes, &copy);
    if !matches!(result, Err(SaveError::HalfWritten { .. })) {
        copy.remove();
    }
    result
}

fn compare_and_write(
    original: &Original,
    bytes: &[u8],
    copy: &RecoveryCopy,
) -> Result<(), SaveError> {
    let path = original.path;
    let failed = |error| SaveError::io(path, error);
    original.reopen()?;
    let file = File::options()
        .read(true)
        .write(true)
        .custom_flags(libc::O_NOFOLLOW)
        .open(original.destination.path())
        .map_err(failed)?;
    let undo = |error, overwritten: &[u8]| match restore(&file, original, overwritten) {
        Ok(()) => failed(error),
        Err(_) => SaveError::HalfWritten {
            path: path.into(),
            error,
            copy: copy.path().into(),
        },
    };
    let (head, growth) = bytes.split_at(bytes.len().min(original.bytes.len()));
    {
        // Where it is granted, nobody can open the file between the comparison and the write.
        #[cfg(target_os = "linux")]
        let _lease = crate::disk::lease::Lease::against_everyone(&file);
        if !holds(&file, original.bytes).map_err(failed)?
            || !original.is_untouched(&file.metadata().map_err(failed)?)
        {
            return Err(SaveError::changed(path));
        }
        // Growing first lets a full disk show before any old byte is touched.
        file.write_all_at(growth, head.len() as u64)
            .map_err(|error| undo(error, &[]))?;
        file.write_all_at(head, 0)
            .map_err(|error| undo(error, original.bytes))?;
        if bytes.len() < original.bytes.len() {
            file.set_len(bytes.len() as u64)
                .map_err(|error| undo(error, original.bytes))?;
        }
    }
    restore_mode(&file, original);
    file.sync_all()
        .map_err(|error| undo(error, original.bytes))?;
    // A rename by another program would have taken the name away from what we wrote.
    match fs::metadata(path) {
        Ok(now) if FileId::of(&now) == FileId::of(&original.metadata) => Ok(()),
        Ok(_) => Err(SaveError::changed(path)),
        Err(_) => Err(SaveError::Vanished { path: path.into() }),
    }
}

fn restore(file: &File, original: &Original, overwritten: &[u8]) -> io::Result<()> {
    file.set_len(original.bytes.len() as u64)?;
    file.write_all_at(overwritten, 0)?;
    restore_mode(file, original);
    file.sync_all()
}

/// A write clears the set-user-ID and set-group-ID bits. Only the owner can set them again.
fn restore_mode(file: &File, original: &Original) {
    if original.metadata.mode() & 0o6000 != 0 {
        let _ = file.set_permissions(original.metadata.permissions());
    }
}
