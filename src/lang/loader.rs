//! Where modules come from, and the steps that make a program of a file.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::check::Linker;
use super::error::{Result, Span};
use super::eval::{Inputs, evaluate};
use super::limits::{FILE_BYTES, no_thread, on_deep_stack};
use super::program::Program;
use super::source::{Origin, Sources};
use crate::synth::Budget;
use crate::text::Diagnostic;

const STANDARD: &[(&str, &str)] = &[
    ("core.boom", include_str!("../../lenses/std/core.boom")),
    (
        "prelude.boom",
        include_str!("../../lenses/std/prelude.boom"),
    ),
    ("list.boom", include_str!("../../lenses/std/list.boom")),
    ("string.boom", include_str!("../../lenses/std/string.boom")),
    ("lensed.boom", include_str!("../../lenses/std/lensed.boom")),
    ("sort.boom", include_str!("../../lenses/std/sort.boom")),
    (
        "columns.boom",
        include_str!("../../lenses/std/columns.boom"),
    ),
    ("rules.boom", include_str!("../../lenses/std/rules.boom")),
    ("sys.boom", include_str!("../../lenses/std/sys.boom")),
    ("prefs.boom", include_str!("../../lenses/std/prefs.boom")),
    (
        "exception.boom",
        include_str!("../../lenses/std/exception.boom"),
    ),
];

/// Whether loading a program evaluates its tests. They are sort-checked either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tests {
    Run,
    Skip,
}

/// All that a program can see of the world. It searches for a module in `folders`, then in
/// `embedded`, then among the standard ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Loader {
    pub folders: Vec<PathBuf>,
    /// File names such as `hosts.boom`, with their texts.
    pub embedded: &'static [(&'static str, &'static str)],
    /// Names and values for `Lensed.arg`. Of two with one name, the later counts.
    pub arguments: Vec<(String, String)>,
    /// What `Lensed.sample` gives.
    pub sample: String,
    pub file: FileFacts,
    /// For each `synth`.
    pub budget: Budget,
    /// Whether the lenses that they find are kept as code.
    pub spells_out: bool,
    /// Whether `path_fields` and `string_fields` are called, to stand for the lenses that they give.
    pub builds_path_fields: bool,
}

/// What `Lensed.file_path`, `file_encoding` and `file_depth` give. They are empty if there is no file.
#[derive(Clone, Debug, Default)]
pub(crate) struct FileFacts {
    pub path: String,
    pub encoding: String,
    pub depth: usize,
}

impl FileFacts {
    /// What follows the last dot of the file's name.
    pub fn extension(&self) -> &str {
        let name = self.path.rsplit('/').next().unwrap_or_default();
        name.rsplit_once('.').map_or("", |parts| parts.1)
    }
}

pub(super) struct ModuleFile {
    pub path: PathBuf,
    pub text: Cow<'static, str>,
    pub origin: Origin,
}

impl Loader {
    /// Checks and evaluates the program `text`, which messages call `name`.
    pub fn load(
        &self,
        name: &str,
        text: &str,
        tests: Tests,
    ) -> std::result::Result<Program, Diagnostic> {
        let tested: &[Origin] = match tests {
            Tests::Run => &[Origin::User],
            Tests::Skip => &[],
        };
        self.load_testing(name, text, tested)
    }

    fn load_testing(
        &self,
        name: &str,
        text: &str,
        tested: &[Origin],
    ) -> std::result::Result<Program, Diagnostic> {
        Self::with_sources(name, text, |sources| {
            let root = sources.add(name, text, Origin::User)?;
            let mut linker = Linker::new(self, sources, tested);
            let exports = linker.root(root)?;
            let Linker { program, files, .. } = linker;
            let evaluated = evaluate(Inputs::new(program, sources, self), exports)?;
            Ok(Program::new(std::mem::take(sources), evaluated, files))
        })
    }

    /// Does `work` on a stack that fits the limits, and lays out its error.
    pub(super) fn with_sources<T: Send>(
        name: &str,
        text: &str,
        work: impl FnOnce(&mut Sources) -> Result<T> + Send,
    ) -> std::result::Result<T, Diagnostic> {
        let load = || {
            let mut sources = Sources::default();
            work(&mut sources).map_err(|problem| sources.diagnostic(&problem))
        };
        on_deep_stack(load).unwrap_or_else(|cause| {
            Err(Diagnostic::new(name, text, 0..0, no_thread(cause)).into_shortage())
        })
    }

    /// The file of a module that is not a standard one. `span` is the name that needs it.
    pub(super) fn find(&self, module: &str, span: Span) -> Result<Option<ModuleFile>> {
        let names = file_names(module);
        let in_folder = |folder: &PathBuf| names.each_ref().map(|name| folder.join(name));
        let Some(path) = self
            .folders
            .iter()
            .flat_map(in_folder)
            .find(|path| path.is_file())
        else {
            return Ok(find_in(self.embedded, module, Origin::Embedded));
        };
        let text = read(&path)
            .map_err(|cause| span.error(format!("cannot read {}: {cause}", path.display())))?;
        Ok(Some(ModuleFile {
            path,
            text: text.into(),
            origin: Origin::User,
        }))
    }
}

pub(super) fn standard_module(module: &str) -> Option<ModuleFile> {
    find_in(STANDARD, module, Origin::Standard)
}

fn find_in(files: &[(&str, &'static str)], module: &str, origin: Origin) -> Option<ModuleFile> {
    let named = |wanted: &String| files.iter().find(|(name, _)| name == wanted);
    let &(name, text) = file_names(module).iter().find_map(named)?;
    Some(ModuleFile {
        path: name.into(),
        text: text.into(),
        origin,
    })
}

fn file_names(module: &str) -> [String; 4] {
    let mut lower = module.to_owned();
    if let Some(initial) = lower.get_mut(..1) {
        initial.make_ascii_lowercase();
    }
    [
        format!("{lower}.boom"),
        format!("{module}.boom"),
        format!("{lower}.src"),
        format!("{module}.src"),
    ]
}

fn read(path: &Path) -> io::Result<String> {
    // One byte past the limit is enough for the file to be refused as too long.
    let mut text = String::new();
    File::open(path)?
        .take(FILE_BYTES as u64 + 1)
        .read_to_string(&mut text)?;
    Ok(text)
}

#[cfg(test)]
mod tests;
