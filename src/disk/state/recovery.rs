//! Unsaved edits, kept for the case that their editor dies.

use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::format::{Opened, Stored};
use super::lock::{self, Claim};
use super::log::{self, Entry, Log, Piece, Places};
use super::{StateDir, StateError, key, unique_name};
use crate::disk::route::Route;
use crate::disk::staging::Destination;

const FOLDER: &str = "recovery";
const EXTENSION: &str = "unsaved";

/// Edits that are not in the file yet, and all that is needed to take them up again. Its texts are
/// [`Piece`]s on their way to the disk, [`Places`] in the file, and whole when they are read back.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Unsaved<Bytes = Vec<u8>, Text = String> {
    pub(crate) lens: String,
    pub(crate) arguments: Vec<(String, String)>,
    pub(crate) encoding: Option<String>,
    pub(crate) raw: bool,
    /// Counts the releases that changed how a file is decoded or shown. The first wrote none.
    #[serde(default)]
    pub(crate) edition: u32,
    /// The file's bytes that the edits were made against.
    pub(crate) base: Bytes,
    /// The file's text with the edits in it.
    pub(crate) rebuilt: Text,
    /// The view, if it did not fit the lens and so holds edits that `rebuilt` lacks.
    pub(crate) misfit_view: Option<Text>,
}

impl<Bytes, Text> Unsaved<Bytes, Text> {
    fn with_texts<B, T>(&self, base: B, rebuilt: T, misfit_view: Option<T>) -> Unsaved<B, T> {
        Unsaved {
            lens: self.lens.clone(),
            arguments: self.arguments.clone(),
            encoding: self.encoding.clone(),
            raw: self.raw,
            edition: self.edition,
            base,
            rebuilt,
            misfit_view,
        }
    }
}

#[derive(Serialize)]
struct Header {
    version: i64,
    /// Only for a person who looks through the folder.
    file: String,
}

/// What a file of version 1 says beside its two texts.
#[derive(Deserialize)]
struct About {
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
    log: Option<Log>,
}

impl RecoverySlot {
    pub(crate) fn new(state: &StateDir, file: &Path) -> Self {
        Self {
            state: state.clone(),
            file: Route::to(file).target,
            claim: None,
            log: None,
        }
    }

    /// Replaces what the slot holds, atomically and durably.
    pub(crate) fn store<'t>(
        &mut self,
        unsaved: &'t Unsaved<Vec<Piece>, Vec<Piece>>,
    ) -> Result<(), StateError> {
        let folder = self.state.private_folder(FOLDER)?;
        let fresh = || Claim::fresh(folder.join(unique_name(&key(&[&self.file]), EXTENSION)));
        let path = match &mut self.claim {
            Some(claim) => claim,
            // An editor that is starting may take the first name's lock for a dead editor's.
            vacant => vacant.insert(fresh().or_else(|_| fresh())?),
        }
        .path();
        let fill = |entry: &mut Entry<'_, 't>| {
            let (base, rebuilt) = (entry.place(&unsaved.base), entry.place(&unsaved.rebuilt));
            let misfit_view = unsaved.misfit_view.as_ref().map(|view| entry.place(view));
            toml::to_string(&unsaved.with_texts(base, rebuilt, misfit_view))
                .map_err(io::Error::other)
        };
        self.log = self.log.take().and_then(|log| log.extended(path, fill));
        if self.log.is_none() {
            let header = toml::to_string(&Header {
                version: log::VERSION,
                file: self.file.to_string_lossy().into_owned(),
            });
            let header = header.map_err(|error| StateError::at(path)(io::Error::other(error)))?;
            self.log = Some(Log::create(path, &header, fill)?);
        }
        Ok(())
    }

    /// Empties the slot, once the edits are saved or given up.
    pub(crate) fn clear(&mut self) -> Result<(), StateError> {
        if let Some(claim) = &self.claim {
            claim.remove_file()?;
        }
        (self.claim, self.log) = (None, None);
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
    /// How long ago the last of them was kept.
    pub(crate) fn age(&self) -> Option<std::time::Duration> {
        let file = self.claim.path().metadata().ok()?;
        Some(crate::disk::stamp::age(&file))
    }

    /// Deletes the edits for good.
    pub(crate) fn discard(self) -> Result<(), StateError> {
        self.claim.remove_file()
    }

    fn take(path: PathBuf) -> Result<Option<Self>, StateError> {
        let Some(claim) = Claim::try_take(path)? else {
            return Ok(None);
        };
        // That removes the temporary file of a write that was killed.
        drop(Destination::claim(claim.path().into()));
        let Some(file) = Opened::at(claim.path())? else {
            return Ok(None);
        };
        let unsaved = match file.version {
            log::VERSION => from_log(&file),
            _ => from_version_1(file.stored()?),
        };
        let unsaved = unsaved.ok_or_else(|| file.damaged())?;
        Ok(Some(Self { unsaved, claim }))
    }
}

fn from_log(file: &Opened) -> Option<Unsaved> {
    let contents = log::last_contents(file.header(), &file.bytes)?;
    let places: Unsaved<Places, Places> = toml::from_slice(contents).ok()?;
    let bytes = |places: &Places| {
        let parts = places
            .iter()
            .map(|&[start, end]| file.bytes.get(start..end));
        Some(parts.collect::<Option<Vec<_>>>()?.concat())
    };
    let text = |places| String::from_utf8(bytes(places)?).ok();
    let misfit_view = match &places.misfit_view {
        Some(view) => Some(text(view)?),
        None => None,
    };
    Some(places.with_texts(bytes(&places.base)?, text(&places.rebuilt)?, misfit_view))
}

fn from_version_1(
    Stored {
        about,
        source,
        view,
    }: Stored<About>,
) -> Option<Unsaved> {
    let mut rebuilt = String::from_utf8(view).ok()?;
    if about
        .view_start
        .is_some_and(|start| !rebuilt.is_char_boundary(start))
    {
        return None;
    }
    Some(Unsaved {
        lens: about.lens,
        arguments: about.arguments,
        encoding: about.encoding,
        raw: about.raw,
        edition: 0,
        base: source,
        misfit_view: about.view_start.map(|start| rebuilt.split_off(start)),
        rebuilt,
    })
}

/// The unsaved edits to `file` whose editors no longer run, newest first. What an editor left that
/// died before its first write was done is removed.
pub(crate) fn abandoned(state: &StateDir, file: &Path) -> Vec<Result<Abandoned, StateError>> {
    let list = |extension| state.list(FOLDER, &key(&[&Route::to(file).target]), extension);
    let mut paths = match list(EXTENSION) {
        Ok(paths) => paths,
        Err(error) => return vec![Err(error)],
    };
    for lock in list(lock::EXTENSION).unwrap_or_default() {
        let path = lock.with_extension(EXTENSION);
        if !paths.contains(&path) {
            paths.push(path);
        }
    }
    (paths
        .into_iter()
        .filter_map(|path| Abandoned::take(path).transpose()))
    .collect()
}
