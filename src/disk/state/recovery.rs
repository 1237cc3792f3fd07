//! Unsaved edits, kept for the case that their editor dies.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::format::{self, Stored};
use super::lock::Claim;
use super::{StateDir, StateError, key, unique_name};
use crate::disk::route::Route;

const FOLDER: &str = "recovery";
const EXTENSION: &str = "unsaved";

/// Edits that are not in the file yet, and all that is needed to take them up again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Unsaved {
    pub(crate) lens: String,
    pub(crate) arguments: Vec<(String, String)>,
    pub(crate) encoding: Option<String>,
    pub(crate) raw: bool,
    /// The file's bytes that the edits were made against.
    pub(crate) base: Vec<u8>,
    /// The file's text with the edits in it.
    pub(crate) rebuilt: String,
    /// The view, if it did not fit the lens and so holds edits that `rebuilt` lacks.
    pub(crate) misfit_view: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct About {
    /// Only for a person who looks through the folder.
    file: String,
    lens: String,
    arguments: Vec<(String, String)>,
    encoding: Option<String>,
    raw: bool,
    /// Where the misfit view begins in the second text, if there is one.
    view_start: Option<usize>,
}

/// One editor's place for its unsaved edits to one file. What it holds when it is dropped, or
/// when the process dies, becomes [`abandoned`].
#[derive(Debug)]
pub(crate) struct RecoverySlot {
    state: StateDir,
    file: PathBuf,
    claim: Option<Claim>,
}

impl RecoverySlot {
    pub(crate) fn new(state: &StateDir, file: &Path) -> Self {
        Self {
            state: state.clone(),
            file: Route::to(file).target,
            claim: None,
        }
    }

    /// Replaces what the slot holds, atomically and durably.
    pub(crate) fn store(&mut self, unsaved: &Unsaved) -> Result<(), StateError> {
        let folder = self.state.private_folder(FOLDER)?;
        let claim = match &mut self.claim {
            Some(claim) => claim,
            vacant => {
                let name = unique_name(&key(&[&self.file]), EXTENSION);
                vacant.insert(Claim::fresh(folder.join(name))?)
            }
        };
        let about = About {
            file: self.file.to_string_lossy().into_owned(),
            lens: unsaved.lens.clone(),
            arguments: unsaved.arguments.clone(),
            encoding: unsaved.encoding.clone(),
            raw: unsaved.raw,
            view_start: unsaved.misfit_view.as_ref().map(|_| unsaved.rebuilt.len()),
        };
        let edited = [
            &unsaved.rebuilt,
            unsaved.misfit_view.as_deref().unwrap_or(""),
        ]
        .concat();
        format::store(claim.path(), about, &unsaved.base, edited.as_bytes())
    }

    /// Empties the slot, once the edits are saved or given up.
    pub(crate) fn clear(&mut self) -> Result<(), StateError> {
        if let Some(claim) = &self.claim {
            claim.remove_file()?;
        }
        self.claim = None;
        Ok(())
    }
}

/// Edits whose editor is gone. While this value lives they are offered to nobody else;
/// dropping it leaves them for the next time.
#[derive(Debug)]
pub(crate) struct Abandoned {
    pub(crate) unsaved: Unsaved,
    claim: Claim,
}

impl Abandoned {
    /// Deletes the edits for good.
    pub(crate) fn discard(self) -> Result<(), StateError> {
        self.claim.remove_file()
    }

    fn take(path: PathBuf) -> Result<Option<Self>, StateError> {
        let Some(claim) = Claim::try_take(path)? else {
            return Ok(None);
        };
        let Some(Stored {
            about,
            source: base,
            view,
        }) = format::load(claim.path())?
        else {
            return Ok(None);
        };
        let About {
            lens,
            arguments,
            encoding,
            raw,
            view_start,
            ..
        } = about;
        let damaged = || StateError::Damaged {
            path: claim.path().into(),
        };
        let mut rebuilt = String::from_utf8(view).map_err(|_| damaged())?;
        if view_start.is_some_and(|start| !rebuilt.is_char_boundary(start)) {
            return Err(damaged());
        }
        let misfit_view = view_start.map(|start| rebuilt.split_off(start));
        let unsaved = Unsaved {
            lens,
            arguments,
            encoding,
            raw,
            base,
            rebuilt,
            misfit_view,
        };
        Ok(Some(Self { unsaved, claim }))
    }
}

/// The unsaved edits to `file` whose editors no longer run, newest first.
pub(crate) fn abandoned(state: &StateDir, file: &Path) -> Vec<Result<Abandoned, StateError>> {
    match state.list(FOLDER, &key(&[&Route::to(file).target]), EXTENSION) {
        Ok(paths) => paths
            .into_iter()
            .filter_map(|path| Abandoned::take(path).transpose())
            .collect(),
        Err(error) => vec![Err(error)],
    }
}
