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
    lenses: Cache<Loaded>,
    signatures: Cache<Arc<Signatures>>,
}

/// What the runs of programs have given.
#[derive(Debug)]
struct Cache<T> {
    known: RwLock<Vec<(LensChoice, Vec<Shared<T>>)>>,
    /// Held while a program runs for the first time, so that other threads wait for it.
    first_run: Mutex<()>,
}

/// What one run gave, with the conditions on which that serves a file.
type Shared<T> = (Conditions, T);

/// What a new run gave. It has conditions if they were asked for, and it can serve other files.
type Fresh<T> = Result<(T, Option<Conditions>), LoadError>;

enum Lookup<T> {
    Found(T),
    NeverRun,
    /// So many runs are kept, and none serves this file.
    NoneServes(usize),
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self {
            known: RwLock::default(),
            first_run: Mutex::default(),
        }
    }
}

impl<T: Clone> Cache<T> {
    fn find(&self, program: &LensChoice, hold: &dyn Fn(&Conditions) -> bool) -> Lookup<T> {
        let known = self.known.read().unwrap_or_else(PoisonError::into_inner);
        let Some((_, runs)) = known.iter().find(|known| known.0 == *program) else {
            return Lookup::NeverRun;
        };
        match runs.iter().find(|(conditions, _)| hold(conditions)) {
            Some((_, outcome)) => Lookup::Found(outcome.clone()),
            None => Lookup::NoneServes(runs.len()),
        }
    }

    /// `run` is told whether to work out the conditions.
    fn find_or_run(
        &self,
        program: &LensChoice,
        hold: &dyn Fn(&Conditions) -> bool,
        run: &dyn Fn(bool) -> Fresh<T>,
    ) -> Result<T, LoadError> {
        let (mut lookup, mut first_run) = (self.find(program, hold), None);
        if let Lookup::NeverRun = lookup {
            first_run = Some(
                self.first_run
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner),
            );
            lookup = self.find(program, hold);
        }
        let has_room = match lookup {
            Lookup::Found(outcome) => return Ok(outcome),
            Lookup::NeverRun => true,
            Lookup::NoneServes(count) => {
                drop(first_run.take());
                count < MOST_RUNS
            }
        };
        let (outcome, conditions) = run(has_room)?;
        let shared = conditions.map(|conditions| (conditions, outcome.clone()));
        let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
        match known.iter_mut().find(|known| known.0 == *program) {
            Some((_, runs)) => runs.extend(shared),
            None => known.push((program.clone(), Vec::from_iter(shared))),
        }
        Ok(outcome)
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
        let for_all = |memory: &Arc<Memory>| memory.lenses.find(choice, &Conditions::hold_for_all);
        match self.memory.as_ref().map(for_all) {
            Some(Lookup::Found(shared)) if shared.request.is_none() => Ok(shared),
            _ => self.for_file(path, encoding).load(choice, text),
        }
    }

    /// Loads a lens for use on `text`.
    pub fn load(&self, choice: &LensChoice, text: &str) -> Result<Loaded, LoadError> {
        let run = |finds_conditions| self.load_anew(choice, text, finds_conditions);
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
        let run = |finds_conditions: bool| {
            let openings = Vec::from_iter(
                listings
                    .iter()
                    .filter_map(|listing| listing.opening.as_deref()),
            );
            let signatures = self
                .loader(folder, &[], text)
                .signatures(&openings)
                .map_err(LoadError::no_thread)?;
            let conditions = finds_conditions.then(|| signatures.conditions()).flatten();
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
