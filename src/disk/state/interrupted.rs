//! The old bytes of a file, kept while it is written in place.

use std::path::{Path, PathBuf};

use super::lock::Claim;
use super::{StateDir, StateError, key, unique_name, write_private};
use crate::disk::route::Route;

const FOLDER: &str = "interrupted";
/// The version is in the name, so that the content can be put back with a plain `cp`.
const EXTENSION: &str = "v1";

/// A synced copy of a file, under a name of its own. It stays unless it is removed.
pub(in crate::disk) struct RecoveryCopy(Claim);

impl RecoveryCopy {
    pub(in crate::disk) fn keep(
        state: &StateDir,
        resolved: &Path,
        bytes: &[u8],
    ) -> Result<Self, StateError> {
        let name = unique_name(&key(&[resolved]), EXTENSION);
        let claim = Claim::fresh(state.private_folder(FOLDER)?.join(name))?;
        write_private(claim.path(), &[bytes])?;
        Ok(Self(claim))
    }

    pub(in crate::disk) fn path(&self) -> &Path {
        self.0.path()
    }

    pub(in crate::disk) fn remove(self) {
        // A copy that stays costs a needless warning, which is no reason to fail a save.
        let _ = self.0.remove_file();
    }
}

/// The old bytes of `path` from the latest write in place that never finished. The copy stays,
/// and is reported, until the user deletes it.
pub(crate) fn interrupted_save(path: &Path, state: &StateDir) -> Option<PathBuf> {
    let copies = state
        .list(FOLDER, &key(&[&Route::to(path).target]), EXTENSION)
        .ok()?;
    copies.into_iter().find(|copy| {
        let still_saving = matches!(Claim::try_take(copy.clone()), Ok(None));
        !still_saving && copy.exists()
    })
}
