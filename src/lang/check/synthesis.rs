//! Checks `synth`, and gathers what is in scope for the search to use.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Checker;
use super::names::Namespace;
use super::sort::Sort;
use crate::lang::error::Result;
use crate::lang::syntax::ast::{self, BaseSort, Examples, Expr, ExprKind};
use crate::lang::term::{Format, Slot, Synthesis, Term};

fn is_of_use(sort: &Sort) -> bool {
    matches!(
        sort.base(),
        Some(BaseSort::Regexp | BaseSort::Lens | BaseSort::Canonizer)
    )
}

/// The regexps, lenses and canonizers of a module and of those inside it.
fn gather(module: &Namespace, prefix: &str, found: &mut Vec<(Slot, String)>) {
    let values = module.values.iter().filter(|(_, it)| is_of_use(&it.sort));
    found.extend(values.map(|(name, global)| (global.slot, format!("{prefix}{name}"))));
    for (name, inner) in &module.modules {
        gather(inner, &format!("{prefix}{name}."), found);
    }
}

impl Checker<'_, '_> {
    pub(super) fn synthesis(&mut self, written: &ast::Synthesis) -> Result<(Term, Sort)> {
        let span = written.span;
        let sides = [
            self.format(&written.sides[0])?,
            self.format(&written.sides[1])?,
        ];
        let string = Sort::Base(BaseSort::String);
        let pair = Sort::pair(string.clone(), string);
        let list = self.linker.standard_type("List", "t", span)?.symbol;
        let (examples, pairs) = match &written.examples {
            Examples::List(all) => {
                let sort = Sort::Data(list, Rc::new([pair]));
                let pairs = match &all.kind {
                    ExprKind::List(_, pairs) => &pairs[..],
                    _ => &[],
                };
                (self.expression(all)?.coerce(&sort)?, pairs)
            }
            Examples::Pairs(pairs) => {
                let terms = pairs.iter().map(|it| self.expression(it)?.coerce(&pair));
                (Term::List(terms.collect::<Result<_>>()?), &pairs[..])
            }
        };

        let prelude = self.linker.standard("Prelude", span)?;
        let mut taken: FxHashSet<String> = self.locals.names().map(str::to_owned).collect();
        let code = self.linker.sources.code(span.file);
        let words: FxHashSet<_> = code
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .collect();
        let mut scope = Vec::new();
        for name in self.locals.names().rev() {
            let local = self.locals.get(name).filter(|(_, sort)| is_of_use(sort));
            let local = local.filter(|_| !name.is_empty() && name != "_");
            scope.extend(local.map(|(level, _)| (name.to_owned(), Term::Local(level))));
        }
        let own = self.namespaces().map(|module| (module, true));
        for (module, is_own) in own.chain(prelude.as_deref().map(|it| (it, false))) {
            let mut found = Vec::new();
            gather(module, "", &mut found);
            // A standard name is of help only in a program that uses it.
            found.retain(|(_, name)| !taken.contains(name) && (is_own || words.contains(&**name)));
            found.sort_unstable_by(|a, b| b.cmp(a));
            scope.extend(
                found
                    .into_iter()
                    .map(|(slot, name)| (name, Term::Global(slot))),
            );
            taken.extend(module.values.keys().filter(|_| is_own).cloned());
        }
        self.count_scope(scope.len() + taken.len(), span)?;

        self.linker.program.searches.push(span);
        let synthesis = Synthesis {
            sides,
            may_hide: written.may_hide,
            examples,
            example_spans: pairs.iter().map(|pair| pair.span).collect(),
            scope,
            taken,
            stands_alone: written.stands_alone,
            span,
        };
        Ok((
            Term::Synthesis(Box::new(synthesis)),
            Sort::Base(BaseSort::Lens),
        ))
    }

    fn format(&mut self, written: &Expr) -> Result<Format> {
        let typed = self.expression(written)?;
        let is_quotient = typed.sort.base() == Some(BaseSort::Canonizer);
        let sort = if is_quotient {
            BaseSort::Canonizer
        } else {
            BaseSort::Regexp
        };
        // The span of what is in brackets includes them, and so starts before its first part.
        let is_atom = match &written.kind {
            ExprKind::Apply(callee, _) => callee.span.start > written.span.start,
            ExprKind::Form(_) => self.linker.sources.excerpt(written.span).starts_with('('),
            _ => true,
        };
        Ok(Format {
            term: typed.coerce(&Sort::Base(sort))?,
            is_quotient,
            is_atom,
            span: written.span,
        })
    }
}
