//! The file as a save found it, and the checks that it is still that file.

use std::fs::{self, File, Metadata};
use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::SaveError;
use crate::disk::read::{ReadError, holds_settled, open_regular};
use crate::disk::staging::Destination;
use crate::disk::stamp::{FileId, Stamp};

/// A file that was seen to hold the expected bytes.
pub(super) struct Original<'a> {
    /// The path as the caller spelled it, perhaps a symbolic link.
    pub(super) path: &'a Path,
    pub(super) destination: &'a Destination,
    pub(super) bytes: &'a [u8],
    pub(super) metadata: Metadata,
}

impl<'a> Original<'a> {
    pub(super) fn find(
        path: &'a Path,
        destination: &'a Destination,
        bytes: &'a [u8],
    ) -> Result<Self, SaveError> {
        let (is_as_expected, metadata) = holds_settled(path, bytes).map_err(refusal)?;
        if !is_as_expected {
            return Err(SaveError::changed(path));
        }
        Ok(Self {
            path,
            destination,
            bytes,
            metadata,
        })
    }

    /// Opens the file for reading, if both its paths still lead to it and it is untouched.
    pub(super) fn reopen(&self) -> Result<File, SaveError> {
        let (file, metadata) = open_regular(self.path).map_err(refusal)?;
        let resolved = fs::symlink_metadata(self.destination.path());
        if self.is_untouched(&metadata) && resolved.is_ok_and(|found| self.is_untouched(&found)) {
            Ok(file)
        } else {
            Err(SaveError::changed(self.path))
        }
    }

    pub(super) fn is_untouched(&self, now: &Metadata) -> bool {
        Stamp::of(now) == Stamp::of(&self.metadata)
    }

    /// Whether `now` is this file with the same owner, mode and links. A rename keeps these,
    /// though it changes the stamp.
    pub(super) fn is_same_file(&self, now: &Metadata) -> bool {
        let traits = |of: &Metadata| (FileId::of(of), of.uid(), of.gid(), of.mode(), of.nlink());
        traits(now) == traits(&self.metadata)
    }
}

fn refusal(error: ReadError) -> SaveError {
    match error {
        ReadError::Missing { path } => SaveError::Vanished { path },
        ReadError::Folder { path } => SaveError::io(&path, ErrorKind::IsADirectory),
        ReadError::NotRegular { path } => SaveError::NotRegular { path },
        ReadError::TooLarge { path, .. } | ReadError::BeingWritten { path } => {
            SaveError::Changed { path }
        }
        ReadError::Io { path, error } => SaveError::Io { path, error },
    }
}
