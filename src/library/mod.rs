//! Finds the lens for a file.
//!
//! A [`Library`] knows the built-in lenses and the user's own. A [`LensChoice`] names one, as
//! `--lens` and `--arg` do, and loading it gives a [`Loaded`]. [`Library::detect`] makes the choice
//! from a file's name and content.

mod any_lens;
mod built_in;
mod choice;
mod conventions;
mod detect;
mod file;
mod globs;
mod learning;
mod memory;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};

use crate::lang::{self, Conditions, FileFacts, Loader, Program, Tests};

use crate::lens::Lens;
use crate::nested::bracket_depth;
use crate::synth::Budget;
use crate::text::{Diagnostic, Encoding, quoted, visible};
pub(crate) use any_lens::AnyLens;
use any_lens::NestedRequest;
pub(crate) use choice::LensChoice;
use choice::is_path;
use conventions::Conventions;
pub(crate) use detect::{Detection, Fit, Misreading, ODD_MARK};
use file::read_program;
pub(crate) use globs::{Globs, Rule};

/// The lens whose view is the text itself.
pub(crate) const PLAIN: &str = "plain";
const EXTENSION: &str = "boom";
const PAPERS: &str = "papers/";
const SAMPLE: usize = 64 << 10;

#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub lens: AnyLens,
    /// A short name to show.
    pub name: String,
    /// What loads it again, from any folder.
    pub choice: LensChoice,
    /// The files that it was made from.
    pub files: Vec<PathBuf>,
    /// The names that `--arg` can set.
    pub parameters: Vec<String>,
    /// The variety of its format that the lens took the file for.
    pub dialect: Option<String>,
    /// A guess that the lens made about the file, and that the person should know of.
    pub doubt: Option<String>,
    /// Whether it depends on more of the file than the start.
    pub sees_whole_file: bool,
    pub conventions: Conventions,
    /// Reads the names and the value of a record, if the library was asked to build that.
    pub path_fields: Option<Lens>,
    /// Makes the view of a record for `set --string`, where that needs another spelling.
    pub string_fields: Option<Lens>,

    /// What a nested lens is made from, for each file.
    request: Option<NestedRequest>,
}

impl Loaded {
    /// Whether its view is the file itself.
    pub fn is_plain(&self) -> bool {
        self.choice.name == PLAIN
    }

    pub fn has_parameter(&self, name: &str) -> bool {
        self.parameters.iter().any(|known| known == name)
    }

    /// Whether its view is a table whose first row names the columns.
    pub fn has_header(&self) -> bool {
        match self.lens.nested() {
            Some(lens) => lens.is_table(),
            None => self.has_parameter("columns") && !self.has_parameter("view"),
        }
    }

    /// Its name and its dialect.
    pub fn full_name(&self) -> String {
        match &self.dialect {
            Some(dialect) => format!("{} ({dialect})", self.name),
            None => self.name.clone(),
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum LoadError {
    #[error("there is no lens named {}; the lenses are {}", quoted(name), visible(&known.join(", ")))]
    Unknown { name: String, known: Vec<String> },
    #[error("{}: {cause}", visible(&path.to_string_lossy()))]
    Unreadable { path: PathBuf, cause: String },
    #[error("the lens {} has no parameter {}{}", visible(lens), quoted(name), match &known[..] {
        [] => String::new(),
        _ => format!("; it has {}", visible(&known.join(", "))),
    })]
    UnknownArgument {
        lens: String,
        name: String,
        known: Vec<String>,
    },
    #[error("--arg {}: {}", visible(argument), visible(cause))]
    WrongArgument { argument: String, cause: String },
    #[error(transparent)]
    Refused(Diagnostic),
    /// The file is not well-formed, and the lens has to read it to know what to show.
    #[error(transparent)]
    Misfit(Diagnostic),
    /// The system ran short of something. This says nothing about the lens, so none may be
    /// tried in its place.
    #[error("{0}")]
    Shortage(String),
}

impl LoadError {
    fn no_thread(cause: std::io::Error) -> Self {
        Self::Shortage(lang::no_thread(cause))
    }
}

impl From<Diagnostic> for LoadError {
    fn from(diagnostic: Diagnostic) -> Self {
        if diagnostic.is_shortage() {
            Self::Shortage(diagnostic.message().to_owned())
        } else {
            Self::Refused(diagnostic)
        }
    }
}

/// A lens of the library, known by its header alone.
#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub name: String,
    pub description: String,
    pub globs: Vec<String>,
    lazy_globs: std::sync::OnceLock<Vec<globs::LazyGlob>>,
    /// When its signature is tried. `None`, which comes first, for the user's own lenses.
    precedence: Option<usize>,
    /// The program as far as its signature, if it has one.
    opening: Option<String>,
}

/// The text of a program, and its file unless it is built in.
struct ProgramText {
    name: String,
    text: Cow<'static, str>,
    path: Option<PathBuf>,
}

impl ProgramText {
    fn folder(&self) -> Option<&Path> {
        self.path.as_deref()?.parent()
    }

    fn read(path: &Path) -> Result<Self, LoadError> {
        Ok(Self {
            name: path.to_string_lossy().into_owned(),
            text: read_program(path)?.into(),
            path: Some(path.to_owned()),
        })
    }
}

impl Listing {
    /// Whether this is the lens of last resort.
    pub fn is_for_any_text(&self) -> bool {
        self.name == PLAIN
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Library {
    /// The folder of the user's own lenses, which win over built-in ones of the same name.
    pub user_folder: Option<PathBuf>,
    /// More folders to search for modules.
    pub include: Vec<PathBuf>,
    pub rules: Vec<Rule>,
    /// The file that lenses are loaded for.
    pub file: FileFacts,
    /// Whether a lens comes with its [`Loaded::path_fields`], which take time to build.
    pub builds_path_fields: bool,
    pub memory: Option<std::sync::Arc<memory::Memory>>,
}

impl Library {
    /// The same library, whose lenses see this path and encoding.
    pub fn for_file(&self, path: &Path, encoding: Encoding) -> Self {
        let mut library = self.for_path(path);
        library.file.encoding = encoding.to_string();
        library
    }

    fn for_path(&self, path: &Path) -> Self {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let mut library = self.clone();
        library.file.path = path
            .to_string_lossy()
            .replace(std::path::MAIN_SEPARATOR, "/");
        library
    }

    /// The user's lenses and then the built-in ones, each by name.
    pub fn list(&self) -> Result<Vec<Listing>, LoadError> {
        let entries = self
            .user_folder
            .iter()
            .filter_map(|folder| fs::read_dir(folder).ok())
            .flatten()
            .flatten();
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
        paths.retain(|path| {
            path.extension()
                .is_some_and(|extension| extension == EXTENSION)
        });
        paths.sort();
        let own = paths.iter().map(|path| {
            (
                stem(path),
                read_program(path).unwrap_or_default().into(),
                None,
            )
        });
        let embedded = built_in::PROGRAMS.iter().enumerate();
        let embedded = embedded.map(|(place, &(name, text))| {
            (stem(Path::new(name)), head_of(text).into(), Some(place))
        });
        let programs: Vec<(String, Cow<str>, _)> = own.chain(embedded).collect();
        let texts: Vec<&str> = programs.iter().map(|program| &*program.1).collect();
        let headers = lang::headers(&texts).map_err(LoadError::no_thread)?;
        let listing =
            |((name, text, precedence), header): ((_, Cow<str>, _), lang::Header)| Listing {
                name,
                description: header.description.unwrap_or_default(),
                globs: header.globs,
                lazy_globs: Default::default(),
                precedence,
                opening: header.opening.map(|length| text[..length].to_owned()),
            };
        let mut listings: Vec<Listing> = programs.into_iter().zip(headers).map(listing).collect();
        let mut built_in = listings.split_off(paths.len());
        built_in.retain(|listing| !listing.description.is_empty());
        built_in.sort_by(|a, b| a.name.cmp(&b.name));
        for listing in built_in {
            match listings.iter_mut().find(|own| own.name == listing.name) {
                // A lens that overrides a built-in one is for the same files unless it names others.
                Some(own) if own.globs.is_empty() => own.globs = listing.globs,
                Some(_) => {}
                None => listings.push(listing),
            }
        }
        Ok(listings)
    }

    /// With `finds_conditions`, it comes with the conditions on which it serves other files.
    fn load_anew(
        &self,
        choice: &LensChoice,
        text: &str,
        finds_conditions: bool,
    ) -> Result<(Loaded, Option<Conditions>), LoadError> {
        let (name, member) = choice.program_and_member();
        let source = self.program_text(name)?;
        // Few programs ask for it, and it takes a pass over all of the text.
        let (mut library, sees_whole_file) = (self.clone(), source.text.contains("file_depth"));
        library.file.depth = if sees_whole_file {
            bracket_depth(text)
        } else {
            0
        };
        let run =
            |arguments: &[_]| library.run(&source, &source.text, arguments, text, Tests::Skip);
        // A value is found by its path in the `paths` view. Only a program that names a reader has that
        // view, and it has to be asked for before the program runs.
        let asked = match self.builds_path_fields && source.text.contains("nested_reader") {
            true => choice
                .with_argument("columns", None)
                .with_argument("view", Some("paths")),
            false => choice.clone(),
        };
        let program = run(&asked.arguments).map_err(|error| {
            if error.is_shortage() {
                return error.into();
            }
            // The program is not at fault if it loads with the arguments before one of them.
            let given = &asked.arguments;
            match (0..given.len()).rfind(|&count| run(&given[..count]).is_ok()) {
                Some(wrong) => LoadError::WrongArgument {
                    argument: format!("{}={}", given[wrong].0, given[wrong].1),
                    cause: error.message().to_owned(),
                },
                None => error.into(),
            }
        })?;

        let parameters = program.parameters().to_vec();
        let short_name =
            stem(Path::new(name)) + &member.map_or(String::new(), |member| format!(":{member}"));
        if let Some((name, _)) = choice
            .arguments
            .iter()
            .find(|(name, _)| !parameters.contains(name))
        {
            return Err(LoadError::UnknownArgument {
                lens: short_name,
                name: name.clone(),
                known: parameters,
            });
        }
        let request = NestedRequest::of(&program).filter(|_| member.is_none());
        let lens = match &request {
            Some(request) => request.lens(&self.file, text)?,
            None => AnyLens::Strings(program.lens(member)?),
        };
        let choice = choice
            .clone()
            .relative_to(&std::env::current_dir().unwrap_or_default());
        let files = source
            .path
            .into_iter()
            .chain(program.files().iter().cloned())
            .collect();
        let declared = |name| {
            (member.is_none() && program.has_lens(name))
                .then(|| program.lens(Some(name)))
                .transpose()
        };
        let loaded = Loaded {
            lens,
            name: short_name,
            choice,
            files,
            parameters,
            dialect: program
                .string("dialect")
                .filter(|dialect| !dialect.is_empty()),
            doubt: program.string("doubt"),
            sees_whole_file,
            conventions: Conventions::of(&program),

            request,
            path_fields: declared("path_fields")?,
            string_fields: declared("string_fields")?,
        };
        Ok((
            loaded,
            finds_conditions.then(|| program.conditions()).flatten(),
        ))
    }

    /// Loads the program in a file, and runs its tests.
    pub fn check(
        &self,
        path: &Path,
        arguments: &[(String, String)],
        budget: Budget,
    ) -> Result<Program, LoadError> {
        let program = ProgramText::read(path)?;
        let loader = Loader {
            budget,
            ..self.loader(program.folder(), arguments, "")
        };
        Ok(loader.load(&program.name, &program.text, Tests::Run)?)
    }

    /// The same, and writes into it the lens that each `synth` finds.
    pub fn spell_out(
        &self,
        path: &Path,
        arguments: &[(String, String)],
        budget: Budget,
    ) -> Result<lang::SpelledOut, LoadError> {
        let program = ProgramText::read(path)?;
        let loader = Loader {
            budget,
            ..self.loader(program.folder(), arguments, "")
        };
        Ok(loader.spell_out(&program.name, &program.text)?)
    }

    /// Reads a regular expression that may use the modules in the search folders.
    pub fn pattern(
        &self,
        regex: &str,
        arguments: &[(String, String)],
    ) -> Result<lang::Pattern, Diagnostic> {
        let folders = self
            .include
            .iter()
            .chain(&self.user_folder)
            .cloned()
            .collect();
        Loader {
            folders,
            embedded: built_in::PROGRAMS,
            arguments: arguments.to_vec(),
            ..Loader::default()
        }
        .pattern(regex)
    }

    /// The program at a path, or the user's or the built-in one of that name.
    fn program_text(&self, name: &str) -> Result<ProgramText, LoadError> {
        if let Some(paper) = paper_in(name) {
            let (file, text) = find_embedded(built_in::PAPERS, PAPERS, paper)?;
            return Ok(ProgramText {
                name: format!("{PAPERS}{file}"),
                text: text.into(),
                path: None,
            });
        }
        if is_path(name) {
            return ProgramText::read(Path::new(name));
        }
        let in_folder = |folder: &PathBuf| folder.join(format!("{name}.{EXTENSION}"));
        if let Some(own) = self
            .user_folder
            .as_ref()
            .map(in_folder)
            .filter(|own| own.exists())
        {
            return ProgramText::read(&own);
        }
        let is_named = |(file, _): &&(&str, &str)| stem(Path::new(file)) == name;
        match built_in::PROGRAMS.iter().find(is_named) {
            Some(&(file, text)) => Ok(ProgramText {
                name: file.to_owned(),
                text: text.into(),
                path: None,
            }),
            None => Err(LoadError::Unknown {
                name: name.to_owned(),
                known: self
                    .list()?
                    .into_iter()
                    .map(|listing| listing.name)
                    .collect(),
            }),
        }
    }

    /// Evaluates `source` in the place of `program`, for use on `text`.
    fn run(
        &self,
        program: &ProgramText,
        source: &str,
        arguments: &[(String, String)],
        text: &str,
        tests: Tests,
    ) -> Result<Program, Diagnostic> {
        self.loader(program.folder(), arguments, text)
            .load(&program.name, source, tests)
    }

    /// `folder` holds the program. A built-in lens has none and searches none, so that no file of
    /// the user's can change it.
    fn loader(&self, folder: Option<&Path>, arguments: &[(String, String)], text: &str) -> Loader {
        let folders = folder.into_iter().flat_map(|folder| {
            std::iter::once(folder.to_owned())
                .chain(self.include.clone())
                .chain(self.user_folder.clone())
        });
        Loader {
            folders: folders.collect(),
            embedded: built_in::PROGRAMS,
            arguments: arguments.to_vec(),
            sample: sample_of(text).to_owned(),
            file: self.file.clone(),
            builds_path_fields: self.builds_path_fields,
            ..Loader::default()
        }
    }

    /// The file name and the text of a built-in lens's sample.
    pub fn sample(name: &str) -> Result<(&'static str, &'static str), LoadError> {
        match paper_in(name) {
            Some(paper) => find_embedded(built_in::PAPER_SAMPLES, PAPERS, paper),
            None => find_embedded(built_in::SAMPLES, "", name),
        }
    }
}

/// The file with the stem `name`. An error lists the others, each after `prefix`.
fn find_embedded(
    files: &[(&'static str, &'static str)],
    prefix: &str,
    name: &str,
) -> Result<(&'static str, &'static str), LoadError> {
    let names = files.iter().map(|(file, _)| stem(Path::new(file)));
    let found = names.clone().position(|known| known == name);
    found
        .map(|index| files[index])
        .ok_or_else(|| LoadError::Unknown {
            name: format!("{prefix}{name}"),
            known: names.map(|known| format!("{prefix}{known}")).collect(),
        })
}

/// What follows `papers/` in a name that has no extension, and so is no program's file.
fn paper_in(name: &str) -> Option<&str> {
    name.strip_prefix(PAPERS)
        .filter(|rest| !rest.contains(['/', '.']))
}

/// A built-in program as far as it describes itself. Parsing the rest of all would slow every start.
fn head_of(program: &str) -> &str {
    let names = ["\nlet description", "\nlet globs", "\nlet signature"];
    let find = |from: usize, text: &str| {
        memchr::memmem::find(&program.as_bytes()[from..], text.as_bytes())
    };
    let Some(last) = names.into_iter().filter_map(|name| find(0, name)).max() else {
        return "";
    };
    find(last + 1, "\nlet ").map_or(program, |next| &program[..last + 1 + next + 1])
}

/// The part of a text that lenses are chosen and fitted by.
fn sample_of(text: &str) -> &str {
    &text[..text.floor_char_boundary(SAMPLE)]
}

fn stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}
