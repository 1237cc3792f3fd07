//! Finds the files of a view of several, and opens them on all cores.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use rustc_hash::FxHashSet;

use super::context::{Context, Input, is_stdin, name_of};
use super::failure::Failure;
use crate::disk::{self, FileId, Stamp};
use crate::document::Stored;
use crate::library::{Library, Loaded};
use crate::text::DecodeError;

/// How many of the files that could not be opened are named.
const LISTED: usize = 10;
/// As much as the main thread has, on which the same work runs for one file.
const STACK: usize = 8 << 20;

pub(super) fn are_several(paths: &[PathBuf]) -> bool {
    paths.len() > 1 || paths.iter().any(|path| path.is_dir())
}

pub(super) struct Candidate {
    pub path: PathBuf,
    /// Whether it was on the command line, and not only in a folder that was.
    is_named: bool,
}

/// A file with its lens.
#[derive(Clone)]
pub(super) struct Opened {
    pub input: Input,
    pub loaded: Loaded,
    pub stamp: Option<Stamp>,
}

pub(super) enum PassedOver {
    Binary,
    NoLens,
    Failed(Failure),
}

impl From<Failure> for PassedOver {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

pub(super) struct Gathering<'c> {
    context: &'c Context,
    library: Library,
    pub candidates: Vec<Candidate>,
    /// What the person should know of the files that are not in the view.
    pub notes: Vec<String>,
}

/// The results of `work` for all the items, in their order.
pub(super) fn in_parallel<I: Sync, T: Send>(items: &[I], work: impl Fn(&I) -> T + Sync) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let work_on = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let done = numbers.map_while(|number| Some((number, work(items.get(number)?))));
        done.collect::<Vec<_>>()
    };
    let cores = thread::available_parallelism()
        .map_or(1, NonZero::get)
        .min(items.len());
    let mut done = thread::scope(|scope| {
        let start = |_| {
            thread::Builder::new()
                .stack_size(STACK)
                .spawn_scoped(scope, work_on)
                .ok()
        };
        let others: Vec<_> = (1..cores).filter_map(start).collect();
        let mut done = work_on();
        for other in others {
            done.extend(
                other
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        done
    });
    done.sort_by_cached_key(|done| done.0);
    done.into_iter().map(|done| done.1).collect()
}

fn counted(count: usize, one: &str, several: &str) -> Option<String> {
    (count > 0).then(|| format!("{count} {}", if count == 1 { one } else { several }))
}

impl<'c> Gathering<'c> {
    pub fn new(context: &'c Context, paths: &[PathBuf]) -> Result<Self, Failure> {
        let (mut candidates, mut notes) = (Vec::new(), Vec::new());
        for path in paths {
            if is_stdin(path) {
                return Err(Failure::trouble(
                    "standard input cannot be one of several files",
                ));
            }
            let is_named = !path.is_dir();
            let (files, troubles) = if is_named {
                (vec![path.clone()], Vec::new())
            } else {
                disk::files_in(path)
            };
            candidates.extend(files.into_iter().map(|path| Candidate { path, is_named }));
            notes.extend(
                troubles
                    .into_iter()
                    .map(|trouble| format!("lensed: {trouble}")),
            );
        }
        Ok(Self {
            library: context.library.remembering(),
            context,
            candidates,
            notes,
        })
    }

    pub fn open(
        &self,
        Candidate { path, is_named }: &Candidate,
        limit: u64,
    ) -> Result<Opened, PassedOver> {
        let options = &self.context.options;
        // Trying every lens's signature on each source file of a project would take minutes.
        let goes_by_name = options.lens.is_none() && !is_named && path.extension().is_some();
        if goes_by_name && !self.library.knows_name(path).map_err(Failure::from)? {
            return Err(PassedOver::NoLens);
        }
        let (bytes, stamp) = disk::read_stamped(path, limit).map_err(Failure::from)?;
        let stored = match Stored::decode(bytes, options.reading()) {
            Err(DecodeError::Nul(_) | DecodeError::Controls) => return Err(PassedOver::Binary),
            decoded => {
                decoded.map_err(|error| Failure::trouble(format!("{}: {error}", name_of(path))))?
            }
        };
        let (encoding, text) = (stored.format.encoding(), &stored.text);
        let loaded = match &options.lens {
            Some(name) => self
                .library
                .load_for(path, encoding, &self.context.choice(name), text)
                .map(Some),
            None => (self
                .library
                .for_file(path, encoding)
                .detect(path, text, &options.arguments))
            .map(|detection| detection.chosen.map(|chosen| chosen.0)),
        };
        let loaded = loaded.map_err(|error| Failure::from(error).about(&name_of(path)))?;
        Ok(Opened {
            loaded: loaded.ok_or(PassedOver::NoLens)?,
            input: Input {
                path: path.clone(),
                name: name_of(path),
                stored,
            },
            stamp,
        })
    }

    /// What `show` makes of each file, unless it leaves that out. A file that has several names comes
    /// once. It fails for a named file that cannot be opened, and if no file at all can be.
    pub fn show<T: Send>(
        &mut self,
        limit: u64,
        show: impl Fn(Opened) -> Result<Option<T>, Failure> + Sync,
    ) -> Result<Vec<T>, Failure> {
        let outcomes = in_parallel(&self.candidates, |candidate| {
            let opened = self.open(candidate, limit)?;
            let (file, doubts) = (
                opened.stamp.map(Stamp::file),
                opened.input.doubts(Some(&opened.loaded)),
            );
            Ok(show(opened)?.map(|shown| (file, doubts, shown)))
        });
        let (mut all, mut seen, mut failures) =
            (Vec::new(), FxHashSet::<FileId>::default(), Vec::new());
        let (mut binary, mut lensless, mut has_opened) = (0, 0, false);
        for (outcome, candidate) in outcomes.into_iter().zip(&self.candidates) {
            has_opened |= outcome.is_ok();
            match outcome {
                Ok(Some((file, doubts, shown))) if file.is_none_or(|file| seen.insert(file)) => {
                    self.notes
                        .extend(doubts.into_iter().map(|doubt| format!("lensed: {doubt}")));
                    all.push(shown)
                }
                Ok(_) => {}
                Err(PassedOver::Binary) => binary += 1,
                Err(PassedOver::NoLens) => lensless += 1,
                Err(PassedOver::Failed(failure)) if candidate.is_named => return Err(failure),
                Err(PassedOver::Failed(failure)) => failures.push(failure),
            }
        }
        if !has_opened && !failures.is_empty() {
            return Err(failures.swap_remove(0));
        }
        let first_line = |failure: &Failure| {
            failure
                .message
                .lines()
                .next()
                .unwrap_or_default()
                .to_owned()
        };
        self.notes
            .extend(failures.iter().take(LISTED).map(first_line));
        let counts = [
            counted(binary, "binary file", "binary files"),
            counted(lensless, "file with no lens", "files with no lens"),
            counted(
                failures.len(),
                "file that could not be opened",
                "files that could not be opened",
            ),
        ];
        let counts: Vec<String> = counts.into_iter().flatten().collect();
        self.notes.extend(
            (!counts.is_empty()).then(|| format!("lensed: passed over {}", counts.join(", "))),
        );
        Ok(all)
    }
}

/// A file's path from the current folder, if it is in that. `git apply` takes no other.
pub(super) fn path_from_here(path: &Path) -> Option<PathBuf> {
    let (folder, target) = (std::env::current_dir().ok()?, path.canonicalize().ok()?);
    Some(target.strip_prefix(folder).ok()?.to_owned())
}
