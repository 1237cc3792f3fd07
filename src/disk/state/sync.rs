//! What a file and its view file held when they were last in step.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::format::{self, Opened, Stored};
use super::lock::Claim;
use super::{StateDir, StateError, key};
use crate::disk::route::Route;

const FOLDER: &str = "sync";
const EXTENSION: &str = "base";

/// The common ancestor for the next merge of a file and its view file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SyncBase {
    pub(crate) lens: String,
    pub(crate) source: Vec<u8>,
    pub(crate) view: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
struct About {
    /// Only for a person who looks through the folder.
    files: [String; 2],
    lens: String,
}

/// The place for one pair's [`SyncBase`]. Only one can be open at a time.
#[derive(Debug)]
pub(crate) struct SyncSlot {
    files: [PathBuf; 2],
    claim: Claim,
}

impl SyncSlot {
    pub(crate) fn open(
        state: &StateDir,
        file: &Path,
        view_file: &Path,
    ) -> Result<Self, StateError> {
        let files = [file, view_file].map(|path| Route::to(path).target);
        let name = format!("{}.{EXTENSION}", key(&[&files[0], &files[1]]));
        let claim =
            Claim::try_take(state.private_folder(FOLDER)?.join(name))?.ok_or_else(|| {
                StateError::AlreadySyncing {
                    file: file.into(),
                    view_file: view_file.into(),
                }
            })?;
        Ok(Self { files, claim })
    }

    /// `None` if the pair has never been in step.
    pub(crate) fn load(&self) -> Result<Option<SyncBase>, StateError> {
        let stored = Opened::at(self.claim.path())?
            .map(|file| file.stored::<About>())
            .transpose()?;
        Ok(stored.map(
            |Stored {
                 about,
                 source,
                 view,
             }| SyncBase {
                lens: about.lens,
                source,
                view,
            },
        ))
    }

    /// Replaces the base, atomically and durably, unless the stored one cannot be read.
    pub(crate) fn store(&self, base: &SyncBase) -> Result<(), StateError> {
        if self.load()?.as_ref() == Some(base) {
            return Ok(());
        }
        let about = About {
            files: self
                .files
                .each_ref()
                .map(|path| path.to_string_lossy().into_owned()),
            lens: base.lens.clone(),
        };
        format::store(self.claim.path(), about, &base.source, &base.view)
    }
}
