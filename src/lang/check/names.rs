//! Finds what a name means.

use std::iter;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Checker;
use super::sort::{Sort, Symbol};
use crate::lang::error::{Error, Result, Span};
use crate::lang::source::Origin;
use crate::lang::syntax::ast::Name;
use crate::lang::term::{ConstructorId, Level, Slot};
use crate::text::nearest;

/// Searched in this order, after the modules that a program opens.
const ALWAYS_OPEN: [&str; 2] = ["Core", "Prelude"];
/// Not open by default, but searched for a suggestion.
const ALSO_STANDARD: [&str; 4] = ["Lensed", "List", "String", "Sort"];

type Table<T> = FxHashMap<String, T>;

/// What a module defines.
#[derive(Default)]
pub(super) struct Namespace {
    pub values: Table<Global>,
    pub types: Table<DataType>,
    pub constructors: Table<Constructor>,
    pub modules: Table<Rc<Namespace>>,
}

#[derive(Clone)]
pub(super) struct Global {
    pub slot: Slot,
    pub sort: Sort,
    pub span: Span,
}

#[derive(Clone)]
pub(super) struct DataType {
    pub symbol: Symbol,
    pub parameters: Rc<[Symbol]>,
}

#[derive(Clone)]
pub(super) struct Constructor {
    pub id: ConstructorId,
    pub of: DataType,
    pub argument: Option<Sort>,
}

/// The local variables in scope. A sort variable is one of them, and has itself as its sort.
#[derive(Default)]
pub(super) struct Locals {
    names: Vec<String>,
    meanings: Table<Vec<(Level, Sort)>>,
}

impl Locals {
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Takes the next level, also for a value that has no name.
    pub fn bind(&mut self, name: Option<&str>, sort: Sort) {
        let name = name.unwrap_or_default();
        let meanings = self.meanings.entry(name.to_owned()).or_default();
        meanings.push((self.names.len() as Level, sort));
        self.names.push(name.to_owned());
    }

    pub fn bind_sort_variable(&mut self, name: &str) -> Symbol {
        let symbol = Symbol::new(name);
        self.bind(Some(name), Sort::Variable(symbol.clone()));
        symbol
    }

    pub fn get(&self, name: &str) -> Option<(Level, Sort)> {
        self.meanings.get(name)?.last().cloned()
    }

    pub fn names(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    pub fn truncate(&mut self, length: usize) {
        for name in self.names.drain(length..) {
            self.meanings.get_mut(&name).and_then(Vec::pop);
        }
    }
}

impl Checker<'_, '_> {
    /// The modules in view without loading any, nearest first.
    pub(super) fn namespaces(&self) -> impl Iterator<Item = &Namespace> {
        let scopes = || iter::once(&self.current).chain(self.enclosing.iter().rev());
        let opened = scopes().flat_map(|scope| &scope.opened);
        scopes()
            .map(|scope| &scope.defined)
            .chain(opened.map(Rc::as_ref))
    }

    /// Looks `name` up in one table of each module. `kind` names that table's entries.
    pub(super) fn resolve<T: Clone>(
        &mut self,
        name: Name,
        kind: &str,
        table: fn(&Namespace) -> &Table<T>,
    ) -> Result<T> {
        let Name { text, span } = name;
        self.watch_clock(span)?;
        if let Some((path, last)) = text.rsplit_once('.') {
            let module = self.resolve_module(path, span)?;
            return table(&module).get(last).cloned().ok_or_else(|| {
                let error = span.error(format!("the module `{path}` has no {kind} `{last}`"));
                match nearest(last, table(&module).keys().map(String::as_str)) {
                    Some(other) => error.with_note(format!("did you mean `{path}.{other}`?")),
                    None => error,
                }
            });
        }
        if let Some(found) = self.namespaces().find_map(|module| table(module).get(text)) {
            return Ok(found.clone());
        }
        let mut searched = Vec::new();
        for module in self.always_open() {
            searched.extend(self.linker.standard(module, span)?);
            if let Some(found) = searched.last().and_then(|module| table(module).get(text)) {
                return Ok(found.clone());
            }
        }
        Err(self.unbound(name, kind, table, &searched))
    }

    /// `Prelude` builds on the other standard modules, so those see only `Core`.
    fn always_open(&self) -> &'static [&'static str] {
        let file = self.enclosing.first().unwrap_or(&self.current);
        match (self.origin, file.name.as_str()) {
            (Origin::Standard, "Core") => &[],
            (Origin::Standard, "Prelude" | "List") => &ALWAYS_OPEN[..1],
            _ => &ALWAYS_OPEN,
        }
    }

    fn unbound<T>(
        &mut self,
        Name { text, span }: Name,
        kind: &str,
        table: fn(&Namespace) -> &Table<T>,
        standard: &[Rc<Namespace>],
    ) -> Error {
        let error = span.error(format!("the {kind} `{text}` is not defined"));
        for name in ALSO_STANDARD {
            if let Ok(Some(module)) = self.linker.standard(name, span)
                && table(&module).contains_key(text)
            {
                return error.with_note(format!("did you mean `{name}.{text}`?"));
            }
        }
        let modules = self.namespaces().chain(standard.iter().map(Rc::as_ref));
        let known = modules.flat_map(|module| table(module).keys());
        match nearest(
            text,
            self.locals.names.iter().chain(known).map(String::as_str),
        ) {
            Some(other) => error.with_note(format!("did you mean `{other}`?")),
            None if text.contains('-') => {
                error.with_note("`-` is a letter in names, so an operator needs spaces around it")
            }
            None => error,
        }
    }

    pub(super) fn resolve_module(&mut self, path: &str, span: Span) -> Result<Rc<Namespace>> {
        self.watch_clock(span)?;
        let mut parts = path.split('.');
        let first = parts.next().unwrap_or(path);
        let nested = self
            .namespaces()
            .find_map(|module| module.modules.get(first));
        let outermost = match nested.cloned() {
            Some(module) => Some(module),
            None if self.origin == Origin::Standard => self.linker.standard(first, span)?,
            None => self.linker.import(first, span)?,
        };
        let outermost = outermost.ok_or_else(|| self.missing_module(first, span))?;
        parts.try_fold(outermost, |module, part| {
            let inner = module.modules.get(part).cloned();
            inner.ok_or_else(|| span.error(format!("there is no module `{path}`")))
        })
    }

    fn missing_module(&self, name: &str, span: Span) -> Error {
        if name == "Native" {
            return span
                .error("`Native` is closed: an unchecked lens cannot be trusted with a file");
        }
        let is_value = self.locals.get(name).is_some()
            || self
                .namespaces()
                .any(|module| module.values.contains_key(name));
        let note = if is_value {
            format!("to follow the value `{name}` with an operator, leave a space before the dot")
        } else {
            format!(
                "it would be in a file named {name}.boom, beside this one or in a search folder"
            )
        };
        span.error(format!("there is no module `{name}`"))
            .with_note(note)
    }
}
