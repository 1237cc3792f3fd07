//! Lets many files share what is the same for them: the list of lenses, and each run of a program
//! for the files that give it the same answers.

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};

use super::{LensChoice, Library, Listing, LoadError, Loaded, sample_of};
use crate::lang::{Conditions, Signatures};
use crate::text::Encoding;

/// How many runs of one program are kept. Trying a file on more would take as long as a new run.
const MOST_RUNS: usize = 64;

#[derive(Debug, Default)]
pub(crate) struct Memory {
    listings: OnceLock<Arc<Vec<Listing>>>,
    lenses: Runs<Loaded>,
    signatures: Runs<Arc<Signatures>>,
}

/// The outcomes of one program, each with the files that it serves.
type Outcomes<T> = Vec<(Conditions, T)>;

#[derive(Debug)]
struct Runs<T> {
    known: RwLock<Vec<(LensChoice, Outcomes<T>)>>,
    /// Held while a program runs for the first time, so that other threads wait for it.
    first_run: Mutex<()>,
}

/// An outcome, with its conditions if they were asked for and it serves other files.
type Run<T> = Result<(T, Option<Conditions>), LoadError>;

impl<T> Default for Runs<T> {
    fn default() -> Self {
        Self {
            known: RwLock::default(),
            first_run: Mutex::default(),
        }
    }
}

impl<T: Clone> Runs<T> {
    /// The outcome whose conditions hold, or else how many are kept, unless the program has never run.
    fn find(
        &self,
        program: &LensChoice,
        hold: &dyn Fn(&Conditions) -> bool,
    ) -> Result<T, Option<usize>> {
        let known = self.known.read().unwrap_or_else(PoisonError::into_inner);
        let (_, runs) = known.iter().find(|known| known.0 == *program).ok_or(None)?;
        let found = runs.iter().find(|run| hold(&run.0));
        found.map(|run| run.1.clone()).ok_or(Some(runs.len()))
    }

    /// `run` is told whether to work out the conditions.
    fn find_or_run(
        &self,
        program: &LensChoice,
        hold: &dyn Fn(&Conditions) -> bool,
        run: &dyn Fn(bool) -> Run<T>,
    ) -> Result<T, LoadError> {
        let (mut found, mut turn) = (self.find(program, hold), None);
        if let Err(None) = found {
            turn = Some(
                self.first_run
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner),
            );
            found = self.find(program, hold);
        }
        found.or_else(|count| {
            turn.take_if(|_| count.is_some());
            let (outcome, conditions) = run(count.is_none_or(|count| count < MOST_RUNS))?;
            let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
            let run = conditions.map(|conditions| (conditions, outcome.clone()));
            match known.iter_mut().find(|known| known.0 == *program) {
                Some((_, runs)) => runs.extend(run),
                None => known.push((program.clone(), Vec::from_iter(run))),
            }
            Ok(outcome)
        })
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
        let for_all =
            |memory: &Arc<Memory>| memory.lenses.find(choice, &Conditions::hold_for_all).ok();
        match self.memory.as_ref().and_then(for_all) {
            Some(shared) if shared.request.is_none() => Ok(shared),
            _ => self.for_file(path, encoding).load(choice, text),
        }
    }

    /// Loads a lens for use on `text`.
    pub fn load(&self, choice: &LensChoice, text: &str) -> Result<Loaded, LoadError> {
        let run = |is_kept| self.load_anew(choice, text, is_kept);
        let Some(memory) = &self.memory else {
            return Ok(run(false)?.0);
        };
        let hold = |conditions: &Conditions| conditions.hold_for(&self.file, sample_of(text));
        let mut loaded = memory.lenses.find_or_run(choice, &hold, &run)?;
        if let Some(request) = &loaded.request {
            loaded.lens = request.lens(&self.file, text)?;
        }
        Ok(loaded)
    }

    /// For each of some lenses that have a signature, whether it matches `text`. They are all in
    /// `folder`, or all built in.
    pub(super) fn signatures_matching(
        &self,
        listings: &[&Listing],
        folder: Option<&Path>,
        text: &str,
    ) -> Result<Vec<bool>, LoadError> {
        let run = |is_kept: bool| {
            let openings = Vec::from_iter(
                listings
                    .iter()
                    .filter_map(|listing| listing.opening.as_deref()),
            );
            let signatures = self
                .loader(folder, &[], text)
                .signatures(&openings)
                .map_err(LoadError::no_thread)?;
            let conditions = is_kept.then(|| signatures.conditions()).flatten();
            Ok((Arc::new(signatures), conditions))
        };
        let signatures = match &self.memory {
            None => run(false)?.0,
            Some(memory) => {
                let names = Vec::from_iter(listings.iter().map(|listing| &*listing.name));
                let hold =
                    |conditions: &Conditions| conditions.hold_for(&self.file, sample_of(text));
                memory
                    .signatures
                    .find_or_run(&LensChoice::named(&names.join("/")), &hold, &run)?
            }
        };
        Ok(signatures.matching(sample_of(text)))
    }
}
