//! Lets many files share what is the same for all of them: the list of lenses, and each lens that
//! does not look at its file.

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};

use super::{LensChoice, Library, Listing, LoadError, Loaded};
use crate::lang::Dependence;
use crate::text::Encoding;

#[derive(Debug, Default)]
pub(crate) struct Memory {
    listings: OnceLock<Arc<Vec<Listing>>>,
    lenses: RwLock<Vec<Known>>,
    /// Held while a lens is loaded for the first time, so that other threads wait for it.
    first_load: Mutex<()>,
}

/// A lens that has been loaded.
#[derive(Debug)]
struct Known {
    choice: LensChoice,
    /// That of the files which it is for, unless it is for all.
    extension: Option<String>,
    shared: Option<Loaded>,
}

impl Memory {
    /// `None` if it has not been loaded yet, and `Some(None)` if each file needs its own.
    fn known(&self, choice: &LensChoice, extension: Option<&str>) -> Option<Option<Loaded>> {
        let lenses = self.lenses.read().unwrap_or_else(PoisonError::into_inner);
        lenses
            .iter()
            .find(|known| {
                known.choice == *choice
                    && known
                        .extension
                        .as_deref()
                        .is_none_or(|own| Some(own) == extension)
            })
            .map(|known| known.shared.clone())
    }
}

impl Library {
    /// The same library, which reads its lenses only once, and so never sees them change.
    pub fn remembering(&self) -> Self {
        Self {
            memory: Some(Arc::default()),
            ..self.clone()
        }
    }

    pub(super) fn listings(&self) -> Result<Arc<Vec<Listing>>, LoadError> {
        let Some(memory) = &self.memory else {
            return self.list().map(Arc::new);
        };
        match memory.listings.get() {
            Some(known) => Ok(Arc::clone(known)),
            None => self
                .list()
                .map(|listed| Arc::clone(memory.listings.get_or_init(|| Arc::new(listed)))),
        }
    }

    /// Loads a lens for use on the `text` of a file.
    pub fn load_for(
        &self,
        path: &Path,
        encoding: Encoding,
        choice: &LensChoice,
        text: &str,
    ) -> Result<Loaded, LoadError> {
        let known = (self.memory.as_ref()).and_then(|memory| memory.known(choice, None));
        match known.flatten() {
            Some(shared) if shared.request.is_none() => Ok(shared),
            _ => self.for_file(path, encoding).load(choice, text),
        }
    }

    /// Loads a lens for use on `text`.
    pub fn load(&self, choice: &LensChoice, text: &str) -> Result<Loaded, LoadError> {
        let Some(memory) = &self.memory else {
            return self.load_anew(choice, text);
        };
        let extension = self.file.extension();
        let mut known = memory.known(choice, Some(extension));
        if known.is_none() {
            let _turn = memory
                .first_load
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            known = memory.known(choice, Some(extension));
            if known.is_none() {
                let loaded = self.load_anew(choice, text)?;
                let mut lenses = memory
                    .lenses
                    .write()
                    .unwrap_or_else(PoisonError::into_inner);
                lenses.push(Known {
                    choice: choice.clone(),
                    extension: (loaded.dependence == Dependence::Extension)
                        .then(|| extension.to_owned()),
                    shared: (loaded.dependence < Dependence::File).then(|| loaded.clone()),
                });
                return Ok(loaded);
            }
        }
        let Some(mut shared) = known.flatten() else {
            return self.load_anew(choice, text);
        };
        if let Some(request) = &shared.request {
            shared.lens = request.lens(&self.file, text)?;
        }
        Ok(shared)
    }
}
