//! Keeping unsaved edits where they outlive the editor, and taking them up again.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

use super::history::History;
use super::state::State;
use super::stored::Stored;
use super::{Document, Resync};
use crate::disk::{self, Abandoned, RecoverySlot, StateDir, StateError, Unsaved};
use crate::library::{LensChoice, Library};
use crate::text::{Reading, Stretch, visible};

/// Writes recovery files on a thread of its own, so that typing never waits for the disk.
/// Dropping it waits for the last write.
pub(crate) struct Journal {
    entries: Option<Sender<Entry>>,
    writer: Option<JoinHandle<()>>,
}

struct Entry {
    file: PathBuf,
    /// Copying a long text is left to the writer too.
    unsaved: Option<Box<dyn FnOnce() -> Unsaved + Send>>,
    /// An older recovery file, which this entry makes needless once it is safe on disk.
    replaces: Option<Abandoned>,
}

impl Journal {
    pub fn start(state: StateDir, on_error: impl Fn(StateError) + Send + 'static) -> Self {
        let (entries, received) = mpsc::channel::<Entry>();
        let writer = thread::spawn(move || {
            let mut slot: Option<(PathBuf, RecoverySlot)> = None;
            let mut replaced = Vec::new();
            while let Ok(first) = received.recv() {
                let mut latest = None;
                for entry in std::iter::once(first).chain(received.try_iter()) {
                    replaced.extend(entry.replaces);
                    latest = Some((entry.file, entry.unsaved));
                }
                let Some((file, unsaved)) = latest else {
                    continue;
                };
                let written = write(
                    &state,
                    &mut slot,
                    &file,
                    unsaved.map(|make| make()).as_ref(),
                );
                if let Err(error) =
                    written.and_then(|()| replaced.drain(..).try_for_each(Abandoned::discard))
                {
                    on_error(error);
                }
            }
        });
        Self {
            entries: Some(entries),
            writer: Some(writer),
        }
    }

    /// Keeps the document's unsaved edits, or forgets them if it has none.
    pub fn keep(&self, document: &mut Document) {
        let unsaved = document.is_modified().then(|| document.unsaved());
        self.send(Entry {
            file: document.path.clone(),
            unsaved,
            replaces: document.recovered.take(),
        });
    }

    /// Forgets the edits, which the person has given up.
    pub fn forget(&self, document: &mut Document) {
        self.send(Entry {
            file: document.path.clone(),
            unsaved: None,
            replaces: document.recovered.take(),
        });
    }

    fn send(&self, entry: Entry) {
        // The writer outlives the sender, so this cannot fail.
        if let Some(entries) = &self.entries {
            let _ = entries.send(entry);
        }
    }
}

fn write(
    state: &StateDir,
    slot: &mut Option<(PathBuf, RecoverySlot)>,
    file: &Path,
    unsaved: Option<&Unsaved>,
) -> Result<(), StateError> {
    let mut outdated = slot.take_if(|(known, _)| known != file || unsaved.is_none());
    if let Some(unsaved) = unsaved {
        slot.get_or_insert_with(|| (file.to_owned(), RecoverySlot::new(state, file)))
            .1
            .store(unsaved)?;
    }
    outdated.as_mut().map_or(Ok(()), |(_, slot)| slot.clear())
}

impl Drop for Journal {
    fn drop(&mut self) {
        self.entries = None;
        let _ = self.writer.take().map(JoinHandle::join);
    }
}

/// The edits that an editor left behind when it died.
#[derive(Debug)]
pub(crate) struct Recoverable(Abandoned);

impl Recoverable {
    /// The newest edits left behind for `file`, and what the person should know of any others.
    pub fn find(state: &StateDir, file: &Path) -> (Option<Self>, Vec<String>) {
        let (mut newest, mut warnings) = (None, Vec::new());
        for found in disk::abandoned(state, file) {
            match found {
                Ok(abandoned) => drop(newest.get_or_insert(Self(abandoned))),
                Err(error) => warnings.push(error.to_string()),
            }
        }
        warnings.extend(disk::interrupted_save(file, state).map(|copy| {
            let copy = visible(&copy.to_string_lossy()).into_owned();
            format!("A save of this file was interrupted. Its old text is in {copy}; delete that when you have checked the file.")
        }));
        (newest, warnings)
    }

    /// The file as it was when the edits were made.
    pub fn stored(&self) -> Result<Stored, String> {
        let Unsaved {
            encoding,
            raw,
            base,
            ..
        } = &self.0.unsaved;
        let reading = match encoding {
            _ if *raw => Reading::Raw,
            Some(encoding) => Reading::As(encoding.parse()?),
            None => Reading::Detected,
        };
        Stored::decode(base.clone(), reading).map_err(|error| format!("the old file {error}"))
    }

    pub fn discard(self) -> Result<(), StateError> {
        self.0.discard()
    }
}

impl Document {
    fn unsaved(&self) -> Box<dyn FnOnce() -> Unsaved + Send> {
        let (
            LensChoice {
                name: lens,
                arguments,
            },
            stored,
        ) = (self.lens.choice.clone(), self.stored.clone());
        let (rebuilt, misfit_view) = (
            self.preview.stretches(),
            (!self.preview.problems.is_empty()).then(|| self.view_text().stretches()),
        );
        Box::new(move || Unsaved {
            lens,
            arguments,
            encoding: if let Reading::As(encoding) = stored.reading {
                Some(encoding.to_string())
            } else {
                None
            },
            raw: stored.reading == Reading::Raw,
            base: stored.bytes().to_vec(),
            rebuilt: rebuilt.iter().map(Stretch::as_str).collect(),
            misfit_view: misfit_view.map(|view| view.iter().map(Stretch::as_str).collect()),
        })
    }

    /// Takes up old edits in the lens that they were made in, and merges them with the file as it
    /// is now. On an error the recovery file stays.
    pub fn recover(&mut self, edits: Recoverable, library: &Library) -> Result<Resync, String> {
        let stored = edits.stored()?;
        let Unsaved {
            lens,
            arguments,
            rebuilt,
            misfit_view,
            ..
        } = &edits.0.unsaved;
        let lens = match library.load(
            &LensChoice {
                name: lens.clone(),
                arguments: arguments.clone(),
            },
            rebuilt,
        ) {
            Ok(lens) => lens,
            // The rebuilt text is whole in any lens, but a view means something only in its own.
            Err(_) if misfit_view.is_none() => self.lens.clone(),
            Err(error) => return Err(error.to_string()),
        };
        let mut state = State::showing(&lens.lens, &stored.text, rebuilt.clone(), &[])
            .map_err(|error| error.to_string())?;
        let mut history = History::default();
        if let Ok(unedited) = State::open(&lens.lens, &stored.text) {
            history.replaced(unedited);
        }
        if let Some(view) = misfit_view {
            state.draft_mut().rewrite(view);
        }
        (
            self.lens,
            self.stored,
            self.state,
            self.history,
            self.recovered,
        ) = (lens, stored, state, history, Some(edits.0));
        self.base_changed(None);
        Ok(self.resync())
    }
}
