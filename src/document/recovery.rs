//! Keeping unsaved edits where they outlive the editor, and taking them up again.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::history::History;
use super::stored::Stored;
use super::switching::Reopened;
use super::{Document, Resync};
use crate::disk::{self, Abandoned, Piece, RecoverySlot, Shared, StateDir, StateError, Unsaved};
use crate::library::{LensChoice, Library};
use crate::text::{Reading, Rope, SharedText, line_changes, visible};

/// Goes up when a release decodes some file otherwise, or changes a built-in view.
const EDITION: u32 = 1;
/// How much of a changed line is shown to say what the edits were.
const LISTED_BYTES: usize = 300;

/// Writes recovery files on a thread of its own, so that typing never waits for the disk.
/// Dropping it waits for the last write.
pub(crate) struct Journal {
    requests: Option<Sender<Request>>,
    writer: Option<JoinHandle<()>>,
}

struct Entry {
    file: PathBuf,
    edits: Option<Edits>,
    /// An older recovery file, which this entry makes needless once it is safe on disk.
    replaces: Option<Abandoned>,
}

enum Request {
    Write(Box<Entry>),
    /// The sender is dropped once all that came before is written.
    Wait(Sender<()>),
}

/// A document's unsaved edits, which share its texts.
struct Edits {
    lens: LensChoice,
    stored: Stored,
    rebuilt: Rope,
    misfit_view: Option<Rope>,
}

/// The bytes of a file, where they are not those of its text.
struct Encoded(Stored);

impl AsRef<[u8]> for Encoded {
    fn as_ref(&self) -> &[u8] {
        self.0.bytes()
    }
}

impl Edits {
    /// `encoded` lasts from call to call, so that the slot knows the same bytes again.
    fn in_pieces(self, encoded: &mut Option<Arc<Encoded>>) -> Unsaved<Vec<Piece>, Vec<Piece>> {
        let stored = &self.stored;
        encoded.take_if(|known| !std::ptr::eq(known.0.bytes(), stored.bytes()));
        let base: Shared = if std::ptr::eq(stored.bytes(), stored.text.as_bytes()) {
            stored.text.clone()
        } else {
            encoded
                .get_or_insert_with(|| Arc::new(Encoded(stored.clone())))
                .clone()
        };
        let pieces = |text: Rope| {
            let piece = |(text, bytes): (&SharedText, _)| Piece {
                text: text.clone(),
                bytes,
            };
            text.runs(0..text.len()).map(piece).collect()
        };
        Unsaved {
            lens: self.lens.name,
            arguments: self.lens.arguments,
            encoding: match stored.reading {
                Reading::As(encoding) => Some(encoding.to_string()),
                Reading::Detected | Reading::Raw => None,
            },
            raw: stored.reading == Reading::Raw,
            edition: EDITION,
            base: vec![Piece {
                text: base,
                bytes: 0..stored.bytes().len(),
            }],
            rebuilt: pieces(self.rebuilt),
            misfit_view: self.misfit_view.map(pieces),
        }
    }
}

impl Journal {
    pub fn start(
        state: StateDir,
        on_error: impl Fn(StateError) + Send + 'static,
    ) -> io::Result<Self> {
        let (requests, received) = mpsc::channel();
        let writer = thread::Builder::new().spawn(move || {
            let mut slot: Option<(PathBuf, RecoverySlot)> = None;
            let (mut replaced, mut encoded) = (Vec::new(), None);
            while let Ok(first) = received.recv() {
                let (mut latest, mut waiting) = (None, Vec::new());
                for request in std::iter::once(first).chain(received.try_iter()) {
                    match request {
                        Request::Write(entry) => {
                            replaced.extend(entry.replaces);
                            latest = Some((entry.file, entry.edits));
                        }
                        Request::Wait(sender) => waiting.push(sender),
                    }
                }
                let Some((file, edits)) = latest else {
                    continue;
                };
                encoded.take_if(|_| edits.is_none());
                let unsaved = edits.map(|edits| edits.in_pieces(&mut encoded));
                let written = write(&state, &mut slot, &file, unsaved.as_ref());
                if let Err(error) =
                    written.and_then(|()| replaced.drain(..).try_for_each(Abandoned::discard))
                {
                    on_error(error);
                }
            }
        })?;
        Ok(Self {
            requests: Some(requests),
            writer: Some(writer),
        })
    }

    /// Keeps the document's unsaved edits, or forgets them if it has none.
    pub fn keep(&self, document: &mut Document) {
        let edits =
            (document.is_modified() || document.preview.is_behind()).then(|| document.edits());
        self.send(Entry {
            file: document.path.clone(),
            edits,
            replaces: document.recovered.take(),
        });
    }

    /// Forgets the edits, which the person has given up.
    pub fn forget(&self, document: &mut Document) {
        self.send(Entry {
            file: document.path.clone(),
            edits: None,
            replaces: document.recovered.take(),
        });
    }

    /// Waits until all that it has been given is on disk.
    pub fn wait(&self) {
        let (sender, written) = mpsc::channel();
        self.request(Request::Wait(sender));
        let _ = written.recv();
    }

    fn send(&self, entry: Entry) {
        self.request(Request::Write(Box::new(entry)));
    }

    fn request(&self, request: Request) {
        // The writer outlives the sender, so this cannot fail.
        if let Some(requests) = &self.requests {
            let _ = requests.send(request);
        }
    }
}

fn write(
    state: &StateDir,
    slot: &mut Option<(PathBuf, RecoverySlot)>,
    file: &Path,
    unsaved: Option<&Unsaved<Vec<Piece>, Vec<Piece>>>,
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
        self.requests = None;
        let _ = self.writer.take().map(JoinHandle::join);
    }
}

/// The edits that an editor left behind when it died.
#[derive(Debug)]
pub(crate) struct Recoverable(Abandoned);

impl Recoverable {
    /// The newest edits left behind for `file`, and what the person should know of any others.
    pub fn find(state: &StateDir, file: &Path) -> (Option<Self>, Vec<String>) {
        Self::find_such(state, file, |_| true)
    }

    /// The same among those that are `wanted`.
    pub fn find_such(
        state: &StateDir,
        file: &Path,
        mut wanted: impl FnMut(&Self) -> bool,
    ) -> (Option<Self>, Vec<String>) {
        let (mut newest, mut warnings) = (None, Vec::new());
        for found in disk::abandoned(state, file) {
            match found {
                Ok(abandoned) => newest = newest.or(Some(Self(abandoned)).filter(&mut wanted)),
                Err(error) => warnings.push(error.to_string()),
            }
        }
        let is_in_doubt = |edits: &&Self| {
            edits.0.unsaved.edition != EDITION && edits.0.unsaved.misfit_view.is_some()
        };
        warnings.extend(newest.as_ref().filter(is_in_doubt).map(|_| {
            "The unsaved edits are from another version of lensed, whose view may differ. If you take them up, read the changes before you save.".to_owned()
        }));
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
            edition,
            base,
            ..
        } = &self.0.unsaved;
        let reading = match encoding {
            _ if *raw => Reading::Raw,
            Some(encoding) => Reading::As(encoding.parse()?),
            None if *edition == 0 => Reading::ignoring_declaration(base),
            None => Reading::Detected,
        };
        Stored::decode(base.clone(), reading).map_err(|error| format!("the old file {error}"))
    }

    /// How many bytes taking them up goes over.
    pub fn size(&self) -> usize {
        self.0.unsaved.base.len() + self.0.unsaved.rebuilt.len()
    }

    /// How long ago the last of them was made.
    pub fn age(&self) -> Option<Duration> {
        self.0.age()
    }

    /// The first `most` lines that they remove from the file or add to it, each after its number
    /// and a sign, and how many there are in all.
    pub fn changed_lines(&self, most: usize) -> (Vec<(usize, char, String)>, usize) {
        let old = self.stored().map(|stored| stored.text).unwrap_or_default();
        let new = &self.0.unsaved.rebuilt;
        let hunks = line_changes(old.as_bytes(), new.as_bytes());
        let count = hunks.iter().map(|hunk| hunk.old.len() + hunk.new.len());
        let mut texts = [old.lines().enumerate(), new.lines().enumerate()];
        let lines = hunks.iter().flat_map(|hunk| {
            // An edited line stands directly below its old self.
            let pair = |row| {
                [hunk.old.clone().nth(row), hunk.new.clone().nth(row)]
                    .into_iter()
                    .enumerate()
            };
            let rows = (0..hunk.old.len().max(hunk.new.len())).flat_map(pair);
            rows.filter_map(|(side, line)| Some((side, line?)))
        });
        let listed = lines.take(most).map(|(side, line)| {
            let text = texts[side].find(|found| found.0 == line);
            let text = text.map_or("", |found| found.1);
            let start = &text[..text.floor_char_boundary(LISTED_BYTES)];
            (line + 1, ['-', '+'][side], start.to_owned())
        });
        (listed.collect(), count.sum())
    }

    /// Whether some of them did not fit the lens, and so are in no line of the file.
    pub fn has_misfit(&self) -> bool {
        self.0.unsaved.misfit_view.is_some()
    }

    pub(super) fn unsaved(&self) -> &Unsaved {
        &self.0.unsaved
    }

    pub(super) fn into_abandoned(self) -> Abandoned {
        self.0
    }

    pub fn discard(self) -> Result<(), StateError> {
        self.0.discard()
    }
}

impl Document {
    fn edits(&self) -> Edits {
        Edits {
            lens: self.lens.choice.clone(),
            stored: self.stored.clone(),
            rebuilt: self.preview.text().clone(),
            misfit_view: (!self.preview.problems.is_empty() || self.preview.is_behind())
                .then(|| self.view_text().clone()),
        }
    }

    /// Takes up old edits in the lens that they were made in, and merges them with the file as it
    /// is now. On an error the recovery file stays.
    pub fn recover(&mut self, edits: Recoverable, library: &Library) -> Result<Resync, String> {
        if !self.files.is_empty() {
            return self.recover_files(edits);
        }
        let stored = edits.stored()?;
        let Unsaved {
            lens,
            arguments,
            rebuilt,
            misfit_view,
            edition,
            ..
        } = &edits.0.unsaved;
        let load = |more: &[(String, String)]| {
            let (name, arguments) = (lens.clone(), [&arguments[..], more].concat());
            library.load(&LensChoice { name, arguments }, rebuilt)
        };
        // Before there were dialects, `ini` and `conf` showed every file as this one does.
        let as_it_was =
            (*edition == 0 && misfit_view.is_some() && ["ini", "conf"].contains(&&**lens))
                .then(|| load(&[("dialect".to_owned(), "inline".to_owned())]).ok());
        let lens = match as_it_was.flatten().map_or_else(|| load(&[]), Ok) {
            Ok(lens) => lens,
            // The rebuilt text is whole in any lens, but a view means something only in its own.
            Err(_) if misfit_view.is_none() => self.lens.clone(),
            Err(error) => return Err(error.to_string()),
        };
        let reopen = || {
            let mut reopened = Reopened::new(&lens.lens, &stored.text, &Arc::new(rebuilt.clone()))?;
            misfit_view
                .iter()
                .try_for_each(|view| reopened.draft.rewrite(&view.clone().into()))
                .map(|()| reopened)
        };
        let reopened = reopen().map_err(|error| error.to_string())?;
        self.take_up(lens, stored, reopened, History::default());
        self.recovered = Some(edits.0);
        Ok(self.resync())
    }
}
