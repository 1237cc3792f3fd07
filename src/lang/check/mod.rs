//! The sort checker. It resolves names, loading modules as they are needed, picks the meaning of
//! each operator, and turns syntax trees into [`Term`]s.

mod annotations;
mod declarations;
mod expressions;
mod forms;
mod grammar;
mod modules;
mod names;
mod operators;
mod patterns;
mod sort;
mod synthesis;

use std::rc::Rc;

pub(super) use modules::{Export, Linker};
use names::{Locals, Namespace};
use sort::Sort;

use super::error::{Result, Span};
use super::limits::{ALL_SORT_PARTS, SORT_PARTS, TIME};
use super::source::Origin;
use super::syntax::ast::BaseSort;
use super::term::{Contract, Statement, Term};

/// Checks one file.
struct Checker<'l, 'a> {
    linker: &'l mut Linker<'a>,
    origin: Origin,
    /// The module being checked.
    current: Scope,
    /// The modules around it, outermost first.
    enclosing: Vec<Scope>,
    locals: Locals,
    statements: Vec<Statement>,
}

impl Checker<'_, '_> {
    /// Passes a newly built sort, unless it would take too long to walk or too much to keep.
    fn bounded(&mut self, sort: Sort, span: Span) -> Result<Sort> {
        let Some(left) = sort.deduct_from(SORT_PARTS) else {
            return Err(span.error(format!("the sort of this has over {SORT_PARTS} parts")));
        };
        self.linker.sort_parts += SORT_PARTS - left;
        if self.linker.sort_parts > ALL_SORT_PARTS {
            return Err(span.error(format!(
                "the program's sorts have over {ALL_SORT_PARTS} parts"
            )));
        }
        Ok(sort)
    }

    /// Each `synth` keeps the names in its scope, which cost as parts of sorts do.
    fn count_scope(&mut self, names: usize, span: Span) -> Result<()> {
        self.linker.sort_parts += names;
        if self.linker.sort_parts > ALL_SORT_PARTS {
            return Err(span.error("the program has too many searches among too many names"));
        }
        Ok(())
    }

    fn watch_clock(&self, span: Span) -> Result<()> {
        if self.linker.started.elapsed() > TIME {
            return Err(span.error(format!("checking takes over {} s", TIME.as_secs())));
        }
        Ok(())
    }
}

/// A module whose end has not been reached.
#[derive(Default)]
struct Scope {
    name: String,
    defined: Namespace,
    opened: Vec<Rc<Namespace>>,
}

/// A checked expression.
struct Typed {
    term: Term,
    sort: Sort,
    span: Span,
}

impl Typed {
    fn coerce(self, wanted: &Sort) -> Result<Term> {
        let Self { term, sort, span } = self;
        if !sort.coerces_to(wanted) {
            let error = span.error(format!("expected `{wanted}`, but this is `{sort}`"));
            return Err(match (&sort, wanted.base()) {
                (Sort::Forall(..), _) => error.with_note("give it a sort first, as in `None{int}`"),
                (Sort::Function(_), Some(_)) => error.with_note("is an argument missing?"),
                (Sort::Base(BaseSort::Lens), Some(BaseSort::Regexp)) => {
                    error.with_note("the regexps of a lens `l` are `l.stype` and `l.vtype`")
                }
                _ => error,
            });
        }
        let is_lens = |sort: &Sort| sort.base() == Some(BaseSort::Lens);
        Ok(match sort.loosening_to(wanted) {
            _ if is_lens(wanted) && !is_lens(&sort) => Term::ToLens(Box::new(term)),
            Contract::Anything => term,
            loosening => Term::Enforce(Box::new(term), Box::new(loosening), span),
        })
    }
}
