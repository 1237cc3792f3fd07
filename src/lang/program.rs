//! A loaded program, and the lenses that it defines.

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::check::Export;
use super::conditions::{Conditions, Findings};
use super::error::Span;
use super::eval::{Engine, Evaluated, Outcome, Spelling, TestReport};
use super::loader::{Loader, Tests};
use super::source::Sources;
use super::syntax::ast::BaseSort;
use crate::lens::{Functions, Headings, Lens, LensId, Probe, Rules, TypeError};
use crate::text::Diagnostic;

/// The most lenses that a message lists.
const LISTED: usize = 30;

/// A program in the lens language that has been checked and evaluated.
///
/// ```
/// let program = lensed::Program::from_source(
///     "prices.boom",
///     r#"module Prices =
///        let main = ([a-z]+ . del (" " . [0-9]+) . "\n")*"#,
/// )?;
/// let lens = program.lens(None)?;
/// assert_eq!(lens.get("tea 3\n")?, "tea\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Program {
    sources: Sources,
    /// In the order of definition.
    definitions: Vec<(Export, Outcome)>,
    /// Compiling a lens and matching a regexp fill the engine's caches.
    engine: Arc<Mutex<Engine>>,
    functions: Option<Arc<dyn Functions + Send + Sync>>,
    report: TestReport,
    files: Vec<PathBuf>,
    parameters: Vec<String>,
    findings: Option<Findings<crate::regex::Regex>>,
    searches: (Vec<Span>, Vec<Spelling>),
}

impl Program {
    /// Loads the program `text`, which messages call `name`. It may use the standard modules and
    /// no others. Its tests are sort-checked but not run.
    ///
    /// # Errors
    ///
    /// The first syntax error, sort error or run-time error, such as an ambiguous lens.
    pub fn from_source(name: &str, text: &str) -> Result<Self, Diagnostic> {
        Loader::default().load(name, text, Tests::Skip)
    }

    pub(super) fn new(sources: Sources, evaluated: Evaluated, files: Vec<PathBuf>) -> Self {
        Self {
            sources,
            definitions: evaluated.definitions,
            engine: evaluated.engine,
            functions: evaluated.functions,
            report: evaluated.report,
            files,
            parameters: evaluated.parameters,
            findings: evaluated.findings,
            searches: evaluated.searches,
        }
    }

    /// The lens called `name`, which is qualified if it is in a nested module. A string or regexp
    /// gives the lens that copies it. With no name this is `main`, or else the last top-level lens.
    ///
    /// # Errors
    ///
    /// There is no such lens, or its automata are too large.
    pub fn lens(&self, name: Option<&str>) -> Result<Lens, Diagnostic> {
        let found = match name {
            Some(name) => self.definition(name),
            None => self
                .definition("main")
                .filter(|(_, main)| !matches!(main, Outcome::Other))
                .or_else(|| {
                    self.lenses()
                        .rfind(|(export, _)| !export.name.contains('.'))
                }),
        };
        let Some((export, outcome)) = found else {
            let message = match name {
                Some(name) => format!("this program has no lens `{name}`"),
                None => "this program has no top-level lens".to_owned(),
            };
            return Err(self.no_lens(Span::default(), message));
        };
        let name = &export.name;
        let (headings, rules) = (self.headings(), self.rules());
        let compiled = self.engine().lens_of(outcome);
        match compiled
            .map(|lens| Ok::<_, TypeError>(lens?.with_headings(headings?).with_rules(rules?)))
        {
            Some(Ok(lens)) => Ok(self.with_functions(lens)),
            Some(Err(cause)) => {
                let message = format!("`{name}` cannot be compiled: {cause}");
                Err(self.sources.diagnostic(&export.span.error(message)))
            }
            None => Err(self.no_lens(export.span, format!("`{name}` is not a lens"))),
        }
    }

    /// What another file has to be like to be served by it, unless none is.
    pub(crate) fn conditions(&self) -> Option<Conditions> {
        self.findings
            .as_ref()?
            .compiled(&mut self.engine().lenses.regexes)
    }

    /// Whether it defines a lens of this name.
    pub(crate) fn has_lens(&self, name: &str) -> bool {
        matches!(self.definition(name), Some((_, Outcome::Lens(_))))
    }

    fn with_functions(&self, lens: Lens) -> Lens {
        match &self.functions {
            Some(functions) if lens.calls_functions() => lens.with_functions(functions.clone()),
            _ => lens,
        }
    }

    fn rules(&self) -> Result<Rules, TypeError> {
        let Some((_, Outcome::Rules(rules))) = self.definition("rules") else {
            return Ok(Rules::default());
        };
        let mut engine = self.engine();
        let probe = |&(kind, lens): &(_, LensId)| {
            let sources = engine.lenses.source_type(lens);
            Ok(Probe {
                kind,
                takes: engine.lenses.regexes.dfa(sources)?,
                lens: self.with_functions(engine.compile(lens)?),
            })
        };
        rules.iter().map(probe).collect::<Result<_, _>>().map(Rules)
    }

    /// What the program's `headings`, `heading_separator` and `section_kind` say.
    fn headings(&self) -> Result<Headings, TypeError> {
        let Some((_, Outcome::Headings(levels))) = self.definition("headings") else {
            return Ok(Headings::default());
        };
        let regexes = &mut self.engine().lenses.regexes;
        Ok(Headings {
            levels: levels
                .iter()
                .map(|&level| regexes.dfa(level))
                .collect::<Result<_, _>>()?,
            name_separator: match self.definition("heading_separator") {
                Some((_, Outcome::String(separator))) => Some(separator.clone()),
                _ => None,
            },
            has_paragraphs: matches!(
                self.definition("section_kind"),
                Some((_, Outcome::String(kind))) if kind == "paragraph"
            ),
        })
    }

    pub(crate) fn report(&self) -> &TestReport {
        &self.report
    }

    pub(super) fn searches(&self) -> &(Vec<Span>, Vec<Spelling>) {
        &self.searches
    }

    /// The files from which modules were read. The program's own is not among them.
    pub(crate) fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The names that the program asked for through `Lensed.arg`, in the order of first use.
    pub(crate) fn parameters(&self) -> &[String] {
        &self.parameters
    }

    /// The value of the top-level string `name`, unless that is empty.
    pub(crate) fn string(&self, name: &str) -> Option<String> {
        match self.definition(name)? {
            (_, Outcome::String(text)) if !text.is_empty() => Some(text.clone()),
            _ => None,
        }
    }

    /// Whether the regexp `name` matches all of `text`, or `None` if there is no such regexp. One
    /// that is too complex to run matches nothing.
    pub(crate) fn matches(&self, name: &str, text: &str) -> Option<bool> {
        let (_, outcome) = self.definition(name)?;
        let mut engine = self.engine();
        if let Outcome::References(pattern) = *outcome {
            return Some(
                engine
                    .lenses
                    .pattern_matches(pattern, text)
                    .unwrap_or(false),
            );
        }
        let regex = engine.regex_of(outcome)?;
        Some(engine.lenses.regexes.matches(regex, text).unwrap_or(false))
    }

    /// The automaton of the regexp `name`, if there is one and it is not too complex.
    pub(crate) fn automaton(&self, name: &str) -> Option<Arc<crate::regex::Dfa>> {
        let mut engine = self.engine();
        let regex = engine.regex_of(&self.definition(name)?.1)?;
        engine.lenses.regexes.dfa(regex).ok()
    }

    fn engine(&self) -> MutexGuard<'_, Engine> {
        self.engine.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn definition(&self, name: &str) -> Option<&(Export, Outcome)> {
        self.definitions
            .iter()
            .find(|(export, _)| export.name == name)
    }

    fn lenses(&self) -> impl DoubleEndedIterator<Item = &(Export, Outcome)> {
        let definitions = self.definitions.iter();
        definitions.filter(|(export, _)| export.base_sort == Some(BaseSort::Lens))
    }

    fn no_lens(&self, span: Span, message: String) -> Diagnostic {
        let mut names: Vec<_> = self.lenses().map(|(export, _)| &export.name[..]).collect();
        if names.len() > LISTED {
            names.splice(..names.len() - LISTED, ["…"]);
        }
        let note = if names.is_empty() {
            "define one, as in `let main = copy [a-z]*`".to_owned()
        } else {
            format!("its lenses are: {}", names.join(", "))
        };
        self.sources
            .diagnostic(&span.error(message).with_note(note))
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lenses: Vec<_> = self.lenses().map(|(export, _)| &export.name).collect();
        f.debug_struct("Program")
            .field("lenses", &lenses)
            .finish_non_exhaustive()
    }
}
