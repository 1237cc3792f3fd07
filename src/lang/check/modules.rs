//! Loads each module once, and gathers the whole program.

use std::path::PathBuf;
use std::rc::Rc;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::names::{DataType, Locals, Namespace};
use super::{Checker, Scope};
use crate::lang::error::{FileId, Result, Span};
use crate::lang::limits::IMPORT_DEPTH;
use crate::lang::loader::{Loader, ModuleFile, standard_module};
use crate::lang::source::{Origin, Sources};
use crate::lang::syntax::ast::{BaseSort, Module};
use crate::lang::syntax::parse;
use crate::lang::term::{Checked, Slot};

/// A name that the root file defines.
pub(in crate::lang) struct Export {
    /// Qualified, if it is inside a nested module.
    pub name: String,
    pub slot: Slot,
    pub base_sort: Option<BaseSort>,
    pub span: Span,
}

pub(in crate::lang) struct Linker<'a> {
    loader: &'a Loader,
    pub sources: &'a mut Sources,
    /// The kinds of file whose tests are to be run.
    pub(super) tested: &'a [Origin],
    pub program: Checked,
    pub files: Vec<PathBuf>,
    /// What each name means in a program. A folder may hold a module with a standard name.
    imported: FxHashMap<String, Rc<Namespace>>,
    standard: FxHashMap<String, Rc<Namespace>>,
    /// By qualified name, from their declaration on, so that sugar works inside their modules.
    pub(super) standard_types: FxHashMap<String, DataType>,
    loading: Vec<(String, Origin)>,
    /// In all the sorts built so far.
    pub(super) sort_parts: usize,
    pub(super) started: Instant,
}

impl<'a> Linker<'a> {
    pub fn new(loader: &'a Loader, sources: &'a mut Sources, tested: &'a [Origin]) -> Self {
        Self {
            loader,
            sources,
            tested,
            program: Checked::default(),
            files: Vec::new(),
            imported: FxHashMap::default(),
            standard: FxHashMap::default(),
            standard_types: FxHashMap::default(),
            loading: Vec::new(),
            sort_parts: 0,
            started: Instant::now(),
        }
    }

    /// Checks the root file, and lists what it defines in the order of definition.
    pub fn root(&mut self, file: FileId) -> Result<Vec<Export>> {
        let code = self.sources.code(file);
        self.root_module(file, &parse(file, &code)?)
    }

    pub fn root_module(&mut self, file: FileId, module: &Module) -> Result<Vec<Export>> {
        let mut exports = Vec::new();
        collect_exports(&self.check(file, module)?, "", &mut exports);
        exports.sort_by_cached_key(|export| export.slot);
        Ok(exports)
    }

    fn check(&mut self, file: FileId, module: &Module) -> Result<Namespace> {
        let mut checker = Checker {
            origin: self.sources.origin(file),
            linker: self,
            current: Scope::default(),
            enclosing: Vec::new(),
            locals: Locals::default(),
            statements: Vec::new(),
        };
        checker.module(module)?;
        let Checker {
            current,
            statements,
            ..
        } = checker;
        self.program.statements.extend(statements);
        Ok(current.defined)
    }

    /// The module that a program means by `name`, if there is one.
    pub(super) fn import(&mut self, name: &str, span: Span) -> Result<Option<Rc<Namespace>>> {
        if let Some(module) = self.imported.get(name) {
            return Ok(Some(Rc::clone(module)));
        }
        let module = match self.loader.find(name, span)? {
            Some(file) => Some(self.load(name, file, span)?),
            None => self.standard(name, span)?,
        };
        if let Some(module) = &module {
            self.imported.insert(name.to_owned(), Rc::clone(module));
        }
        Ok(module)
    }

    pub(super) fn standard(&mut self, name: &str, span: Span) -> Result<Option<Rc<Namespace>>> {
        if let Some(module) = self.standard.get(name) {
            return Ok(Some(Rc::clone(module)));
        }
        let Some(file) = standard_module(name) else {
            return Ok(None);
        };
        let module = self.load(name, file, span)?;
        self.standard.insert(name.to_owned(), Rc::clone(&module));
        Ok(Some(module))
    }

    /// A type that sugar relies on, whatever the program has defined.
    pub(super) fn standard_type(
        &mut self,
        module: &str,
        name: &str,
        span: Span,
    ) -> Result<DataType> {
        let qualified = format!("{module}.{name}");
        if !self.standard_types.contains_key(&qualified) {
            self.standard(module, span)?;
        }
        let found = self.standard_types.get(&qualified).cloned();
        found.ok_or_else(|| span.error(format!("the type `{qualified}` is not defined")))
    }

    fn load(&mut self, name: &str, file: ModuleFile, span: Span) -> Result<Rc<Namespace>> {
        let key = (name.to_owned(), file.origin);
        if let Some(start) = self.loading.iter().position(|waiting| *waiting == key) {
            let cycle: Vec<_> = self.loading[start..]
                .iter()
                .map(|(name, _)| &name[..])
                .collect();
            let cycle = cycle.join(" needs ");
            return Err(span.error(format!("modules cannot form a cycle: {cycle} needs {name}")));
        }
        if self.loading.len() >= IMPORT_DEPTH {
            return Err(span.error(format!("modules need one another over {IMPORT_DEPTH} deep")));
        }
        let id = self
            .sources
            .add(&file.path.to_string_lossy(), &file.text, file.origin)?;
        if file.origin == Origin::User {
            self.files.push(file.path);
        }
        let code = self.sources.code(id);
        let module = parse(id, &code)?;
        if module.name.text != name {
            let message = format!("this file is loaded as `{name}`, so its module needs that name");
            return Err(module.name.span.error(message));
        }
        self.loading.push(key);
        let module = self.check(id, &module)?;
        self.loading.pop();
        Ok(Rc::new(module))
    }
}

fn collect_exports(module: &Namespace, prefix: &str, exports: &mut Vec<Export>) {
    exports.extend(module.values.iter().map(|(name, global)| Export {
        name: format!("{prefix}{name}"),
        slot: global.slot,
        base_sort: global.sort.base(),
        span: global.span,
    }));
    for (name, inner) in &module.modules {
        collect_exports(inner, &format!("{prefix}{name}."), exports);
    }
}
