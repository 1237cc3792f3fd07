//! Saving by renaming a complete new file over the old one.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use tempfile::TempPath;

use super::original::Original;
use super::{SaveError, attributes};
use crate::disk::read::{holds, open_regular};
use crate::disk::staging::is_unsupported;
use crate::disk::stamp::FileId;
use crate::disk::writers::{Writers, writers};

/// How an attempt to rename ended.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Replaced,
    /// Nothing has changed, and the file can only be written in place.
    RenameCannotServe,
}

/// The new file, complete and synced under a temporary name.
pub(super) struct Replacement<'a> {
    original: &'a Original<'a>,
    bytes: &'a [u8],
    id: FileId,
    temporary: TempPath,
}

impl<'a> Replacement<'a> {
    /// `None` if a new file could not stand in for the old one in every respect.
    pub(super) fn prepare(
        original: &'a Original<'a>,
        bytes: &'a [u8],
    ) -> Result<Option<Self>, SaveError> {
        let file = original.reopen()?;
        // Other names, and programs that keep the file open, would be left with the old file.
        if original.metadata.nlink() > 1 || writers(&file) == Writers::Present {
            return Ok(None);
        }
        match Self::build(original, &file, bytes) {
            Ok(replacement) => Ok(Some(replacement)),
            Err(error) if rules_out_rename(&error) => Ok(None),
            Err(error) => Err(SaveError::io(original.path, error)),
        }
    }

    fn build(original: &'a Original<'a>, file: &File, bytes: &'a [u8]) -> io::Result<Self> {
        let staged = original
            .destination
            .stage(original.metadata.mode() & 0o600)?;
        staged.fill(&[bytes])?;
        attributes::copy(file, staged.file())?;
        let id = FileId::of(&staged.file().metadata()?);
        Ok(Self {
            original,
            bytes,
            id,
            temporary: staged.finish()?,
        })
    }

    /// Compares once more, and puts the new file in place.
    pub(super) fn commit(self) -> Result<Outcome, SaveError> {
        let original = self.original;
        let failed = |error| SaveError::io(original.path, error);
        if !holds(&original.reopen()?, original.bytes).map_err(failed)? {
            return Err(SaveError::changed(original.path));
        }
        // Comparing a large file takes a while.
        original.reopen()?;
        self.swap_in()
    }

    fn swap_in(self) -> Result<Outcome, SaveError> {
        let Original {
            path,
            destination,
            bytes,
            ..
        } = *self.original;
        let renamed = match exchange(&self.temporary, destination.path()) {
            Ok(()) if self.displaced_is(bytes, |found| self.original.is_same_file(found)) => {
                drop(self.temporary);
                Ok(())
            }
            Ok(()) => return Err(self.swap_back()),
            Err(error) if is_unsupported(&error) => self
                .temporary
                .persist(destination.path())
                .map_err(io::Error::from),
            Err(error) => Err(error),
        };
        match renamed {
            Ok(()) => {
                destination
                    .sync_folder()
                    .map_err(|error| SaveError::io(path, error))?;
                Ok(Outcome::Replaced)
            }
            Err(error) if rules_out_rename(&error) => Ok(Outcome::RenameCannotServe),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Err(SaveError::Vanished { path: path.into() })
            }
            Err(error) => Err(SaveError::io(path, error)),
        }
    }

    /// Whether the file under the temporary name is a known one, and so safe to delete.
    fn displaced_is(&self, bytes: &[u8], is_known: impl Fn(&Metadata) -> bool) -> bool {
        fs::symlink_metadata(&self.temporary).is_ok_and(|found| is_known(&found))
            && open_regular(&self.temporary).is_ok_and(|(file, _)| {
                // In this order: what a writer wrote before it left shows in the bytes.
                writers(&file) != Writers::Present && holds(&file, bytes).unwrap_or(false)
            })
    }

    /// Gives the name back to the file that another program wrote after the last comparison.
    fn swap_back(mut self) -> SaveError {
        let Original {
            path, destination, ..
        } = *self.original;
        let error = if exchange(&self.temporary, destination.path()).is_ok()
            && self.displaced_is(self.bytes, |found| FileId::of(found) == self.id)
        {
            SaveError::changed(path)
        } else {
            self.temporary.disable_cleanup(true);
            // Under its temporary name, the next save would take it for litter.
            let mut kept = self.temporary.with_extension("kept");
            if fs::rename(&self.temporary, &kept).is_err() {
                kept = self.temporary.to_path_buf();
            }
            SaveError::Collided {
                path: path.into(),
                kept,
            }
        };
        let _ = destination.sync_folder();
        error
    }
}

/// Whether `error` comes from the folder, a mount, or an attribute that we may not set. After
/// any other, such as a full disk, a write in place would only put the file at risk.
fn rules_out_rename(error: &io::Error) -> bool {
    is_unsupported(error)
        || matches!(
            error.kind(),
            ErrorKind::PermissionDenied
                | ErrorKind::ReadOnlyFilesystem
                | ErrorKind::ResourceBusy
                | ErrorKind::CrossesDevices
        )
}

#[cfg(target_os = "linux")]
fn exchange(one: &Path, other: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE)?)
}

#[cfg(not(target_os = "linux"))]
fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::disk::fixtures::{Scratch, append_to, rename_over, text};
    use crate::disk::staging::Destination;

    /// Runs `rest` on a save of "mine" over "old" that has made its last comparison.
    fn after_comparing<T>(file: &Path, rest: impl FnOnce(Replacement) -> T) -> T {
        let destination = Destination::claim(file.into());
        let original = Original::find(file, &destination, b"old").unwrap();
        rest(Replacement::prepare(&original, b"mine").unwrap().unwrap())
    }

    #[test]
    fn a_write_after_the_last_comparison_is_swapped_back() {
        let in_place = |file: &Path, text: &str| fs::write(file, text).unwrap();
        for write in [in_place, rename_over] {
            let scratch = Scratch::with("old");
            let result = after_comparing(&scratch.file, |replacement| {
                write(&scratch.file, "new");
                replacement.swap_in()
            });
            assert!(matches!(result, Err(SaveError::Changed { .. })));
            assert_eq!(text(&scratch.file), "new");
            assert_eq!(scratch.names(), ["file"]);
        }
    }

    #[test]
    fn a_writer_that_has_only_opened_the_file_keeps_it() {
        let scratch = Scratch::with("old");
        after_comparing(&scratch.file, |replacement| {
            let mut writer = append_to(&scratch.file);
            assert!(matches!(
                replacement.swap_in(),
                Err(SaveError::Changed { .. })
            ));
            writer.write_all(b" and more").unwrap();
        });
        assert_eq!(text(&scratch.file), "old and more");
    }

    #[test]
    fn a_file_deleted_after_the_last_comparison_stays_deleted() {
        let scratch = Scratch::with("old");
        let result = after_comparing(&scratch.file, |replacement| {
            fs::remove_file(&scratch.file).unwrap();
            replacement.swap_in()
        });
        assert!(matches!(result, Err(SaveError::Vanished { .. })));
        assert!(scratch.names().is_empty());
    }

    #[test]
    fn writes_on_both_sides_of_the_swap_are_both_kept() {
        let scratch = Scratch::with("old");
        let error = after_comparing(&scratch.file, |replacement| {
            rename_over(&scratch.file, "first");
            exchange(&replacement.temporary, &scratch.file).unwrap();
            rename_over(&scratch.file, "second");
            replacement.swap_back()
        });
        let SaveError::Collided { kept, .. } = error else {
            panic!("{error}")
        };
        scratch.save("first", "later").unwrap();
        assert_eq!(text(&kept), "second");
    }
}
