//! What every command starts from: the options, the configuration, a file and its lens.

use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use super::arguments::{Options, filter};
use super::failure::Failure;
use crate::config::Config;
use crate::disk::{self, ReadError, SaveOptions, StateDir};
use crate::document::{self, Document, Stored};
use crate::library::{Detection, LensChoice, Library, Loaded, Misreading, PLAIN};
use crate::text::{Reading, visible};
use crate::tui::{Colors, Settings};

/// The largest file for `get`, `put` and `create`.
pub(super) const COMMAND_LIMIT: u64 = 3 << 30;
/// The largest file for the editor.
pub(super) const EDITOR_LIMIT: u64 = 512 << 20;
/// How long a command waits for another program to finish writing a file.
const PATIENCE: Duration = Duration::from_secs(10);

pub(super) struct Context {
    /// Whether this very command has made the view that it puts back.
    pub has_made_view: bool,
    pub options: Options,
    pub config: Config,
    pub library: Library,
    pub settings: Settings,
}

/// A file that has been read.
#[derive(Clone)]
pub(super) struct Input {
    pub path: PathBuf,
    /// What messages call it.
    pub name: String,
    pub stored: Stored,
}

pub(super) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub(super) fn name_of(path: &Path) -> String {
    if is_stdin(path) {
        "standard input".to_owned()
    } else {
        visible(&path.to_string_lossy()).into_owned()
    }
}

/// The bytes of a regular file, once no other program is writing it.
pub(super) fn read_when_settled(path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
    let start = Instant::now();
    loop {
        match disk::read_settled(path, limit) {
            Err(ReadError::BeingWritten { .. }) if start.elapsed() < PATIENCE => {
                thread::sleep(Duration::from_millis(25))
            }
            read => return read,
        }
    }
}

impl Input {
    pub fn decode(path: &Path, bytes: Vec<u8>, reading: Reading) -> Result<Self, Failure> {
        let name = name_of(path);
        let stored = Stored::decode(bytes, reading)
            .map_err(|error| Failure::trouble(format!("{name}: {error}")))?;
        Ok(Self {
            path: path.to_owned(),
            name,
            stored,
        })
    }

    /// Reads a file, a pipe or standard input.
    pub fn read(path: &Path, reading: Reading) -> Result<Self, Failure> {
        let bytes = if is_stdin(path) {
            disk::read_stdin(COMMAND_LIMIT)
        } else {
            disk::read(path, COMMAND_LIMIT)
        };
        Self::decode(path, bytes?, reading)
    }

    /// Reads a file that is going to be saved.
    pub fn read_to_edit(path: &Path, reading: Reading, limit: u64) -> Result<Self, Failure> {
        if is_stdin(path) {
            return Err(Failure::trouble(
                "standard input cannot be saved; name a file",
            ));
        }
        Self::decode(path, read_when_settled(path, limit)?, reading)
    }

    /// What was guessed in reading this file through `lens`, and may be wrong.
    pub fn doubts(&self, lens: Option<&Loaded>) -> Vec<String> {
        let of_encoding = self.stored.format.doubt().map(|doubt| doubt.to_string());
        let doubts = of_encoding
            .into_iter()
            .chain(lens.and_then(|lens| lens.doubt.clone()));
        doubts
            .map(|doubt| format!("{}: {}", self.name, visible(&doubt)))
            .collect()
    }

    fn warn_at(&self, offset: Option<usize>, message: &str) {
        if let Some(offset) = offset {
            let line = crate::text::Position::of(&self.stored.text, offset).line;
            super::console::say(format!("lensed: {}:{line}: {message}", self.name));
        }
    }

    /// Warns that the record at `offset` of this view may have been taken for another.
    pub fn warn_of_pairing(&self, offset: Option<usize>) {
        self.warn_at(offset, "this record may have got another's hidden text; `--pair position` or `--pair key` settles which is which");
    }

    /// Warns that the line at `offset` of this narrowed view may be out of its place.
    pub fn warn_of_shift(&self, offset: Option<usize>) {
        self.warn_at(offset, "this line is taken to have moved among the hidden ones; if each line was edited in its place, give `--pair position`");
    }

    /// The failure for a misfit in this text.
    pub fn misfit(&self, error: &crate::lens::LensError) -> Failure {
        error.diagnostic(&self.name, &self.stored.text).into()
    }
}

impl Context {
    pub fn new(options: Options) -> Result<Self, Failure> {
        let config = Config::load(options.config.as_deref())?;
        let user_folder = config.folder.as_ref().map(|folder| folder.join("lenses"));
        let library = Library {
            user_folder,
            include: options.include.clone(),
            rules: config.rules.clone(),
            ..Library::default()
        };
        Ok(Self {
            has_made_view: false,
            settings: Settings::new(&config, Colors::of_environment())?,
            options,
            config,
            library,
        })
    }

    /// If `--lens` only picks lines by a pattern, goes on with plain text under that filter. The view
    /// is the same, and an edited line need not match any more.
    pub fn filter_in_place_of_lens(&mut self) {
        let name = self
            .options
            .lens
            .as_ref()
            .filter(|_| self.options.only.is_none());
        let pattern = name.and_then(|name| self.load(name, "").ok()?.conventions.line_filter);
        if let Some(only) = pattern.and_then(|pattern| filter(&pattern).ok()) {
            let options = &mut self.options;
            (options.lens, options.arguments, options.only) =
                (Some(PLAIN.to_owned()), Vec::new(), Some(only));
        }
    }

    /// `--encoding` is about the source alone.
    pub fn view_reading(&self) -> Reading {
        if self.options.reading() == Reading::Raw {
            Reading::Raw
        } else {
            Reading::Detected
        }
    }

    /// The lenses, as they are for this file.
    pub fn library_for(&self, input: &Input) -> Library {
        self.library
            .for_file(&input.path, input.stored.format.encoding())
    }

    pub fn choice(&self, name: &str) -> LensChoice {
        LensChoice {
            name: name.to_owned(),
            arguments: self.options.arguments.clone(),
        }
    }

    /// Loads a lens for a text that has no file.
    pub fn load(&self, name: &str, text: &str) -> Result<Loaded, Failure> {
        Ok(self.library.load(&self.choice(name), text)?)
    }

    pub fn detect(&self, input: &Input) -> Result<Detection, Failure> {
        let (text, arguments) = (&input.stored.text, &self.options.arguments);
        Ok(self
            .library_for(input)
            .detect(&input.path, text, arguments)?)
    }

    /// The lens that `--lens` names, or else the one that is meant for the file. Failing that, the
    /// names of those that were passed over.
    pub fn find_lens(&self, input: &Input) -> Result<Result<Loaded, Vec<Misreading>>, Failure> {
        let found = match &self.options.lens {
            Some(name) => Ok(self
                .library_for(input)
                .load(&self.choice(name), &input.stored.text)?),
            None => {
                let Detection {
                    chosen,
                    passed_over,
                } = self.detect(input)?;
                chosen.map(|(lens, _)| lens).ok_or(passed_over)
            }
        };
        for doubt in input.doubts(found.as_ref().ok()) {
            super::console::say(format!("lensed: {doubt}"));
        }
        Ok(found)
    }

    pub fn lens_for(&self, input: &Input) -> Result<Loaded, Failure> {
        self.find_lens(input)?.or_else(|passed_over| {
            let mut listings = self.library.list()?;
            listings.sort_by_cached_key(|listing| !listing.is_for_any_text());
            let names: Vec<_> = listings.into_iter().map(|listing| listing.name).collect();
            let despite = match passed_over.first() {
                Some(misreading) => format!(" ({misreading})"),
                None => String::new(),
            };
            Err(Failure::refused(format!(
                "{}: no lens is meant for this file{despite}; try --lens with one of {}",
                input.name,
                visible(&names.join(", "))
            )))
        })
    }

    pub fn save_options(&self) -> SaveOptions {
        SaveOptions {
            backup: self.options.backup || self.config.backups,
            state: StateDir::for_user(),
            like: None,
        }
    }

    pub fn document_options(&self, size_limit: u64) -> document::Options {
        document::Options {
            read_only: self.options.read_only,
            size_limit,
            save: self.save_options(),
        }
    }

    pub fn open(&self, input: &Input, lens: Loaded, size_limit: u64) -> Result<Document, Failure> {
        let options = self.document_options(size_limit);
        Document::open(&input.path, input.stored.clone(), lens, options)
            .map_err(|error| input.misfit(&error))
    }
}
