//! Turns quotient regular expressions and match references into calls of primitives.

use std::rc::Rc;

use super::Checker;
use super::sort::Sort;
use crate::lang::error::{Result, Span};
use crate::lang::eval::Primitive;
use crate::lang::source::Origin;
use crate::lang::syntax::ast::BaseSort::{self, Canonizer, Lens, Regexp, String};
use crate::lang::syntax::ast::{Argument, Expr, ExprKind, Form, Literal, Name};
use crate::lang::term::{Contract, Lambda, Term};

fn call(name: &str, arguments: Vec<Term>, span: Span) -> Result<Term> {
    let primitive = Term::Primitive(Primitive::named(name, span)?);
    let arguments = arguments.into_iter().map(|argument| (argument, span));
    Ok(Term::Apply(Box::new(primitive), arguments.collect()))
}

fn on_strings() -> Sort {
    Sort::function(Sort::Base(String), Sort::Base(String))
}

impl Checker<'_, '_> {
    pub(super) fn form(&mut self, form: &Form, span: Span) -> Result<(Term, Sort)> {
        let (name, arguments, sort) = match form {
            Form::Getter(lens) => ("get", vec![self.of_base_sort(lens, Lens)?], on_strings()),
            Form::Collapse { texts, usual } => {
                let arguments = self.of_base_sorts([(texts, Regexp), (usual, String)])?;
                ("collapse", arguments, Sort::Base(Canonizer))
            }
            Form::Squash { from, to, function } => {
                let mut arguments = self.of_base_sorts([(from, Canonizer), (to, Canonizer)])?;
                arguments.push(self.expression(function)?.coerce(&on_strings())?);
                ("squash", arguments, Sort::Base(Canonizer))
            }
            Form::Perm { parts, separator } => {
                let arguments = vec![self.parts(parts)?, self.of_base_sort(separator, Canonizer)?];
                ("perm", arguments, Sort::Base(Canonizer))
            }
            &Form::Binder {
                sort,
                name,
                ref bound,
                ref body,
            } => {
                let bound = self.of_base_sort(bound, sort)?;
                self.locals.bind(Some(name.text), Sort::Base(sort));
                let body = Term::Function(Box::new(Lambda {
                    parameter: Contract::Anything,
                    body: self.of_base_sort(body, sort)?,
                }));
                (
                    if sort == Lens { "link" } else { "bind" },
                    vec![bound, body],
                    Sort::Base(sort),
                )
            }
        };
        Ok((call(name, arguments, span)?, sort))
    }

    /// The calls `perm (p, q, …)`, `lquot (q, l)` and `rquot (l, q)`, as the paper writes them.
    pub(super) fn spread(
        &mut self,
        callee: &Expr,
        arguments: &[Argument],
        span: Span,
    ) -> Result<Option<(Term, Sort)>> {
        let (&ExprKind::Name(name @ ("perm" | "lquot" | "rquot")), [Argument::Value(argument)]) =
            (&callee.kind, arguments)
        else {
            return Ok(None);
        };
        if !self.is_from_prelude(Name {
            text: name,
            span: callee.span,
        })? {
            return Ok(None);
        }
        let (arguments, sort) = match (name, &argument.kind) {
            ("perm", _) => {
                let nothing = Term::Literal(Literal::String("".into()));
                (vec![self.parts(argument)?, nothing], Canonizer)
            }
            (_, ExprKind::Tuple(first, rest)) if rest.len() == 1 => {
                let sorts = if name == "lquot" {
                    [Canonizer, Lens]
                } else {
                    [Lens, Canonizer]
                };
                (
                    self.of_base_sorts([(first, sorts[0]), (&rest[0], sorts[1])])?,
                    Lens,
                )
            }
            _ => return Ok(None),
        };
        Ok(Some((call(name, arguments, span)?, Sort::Base(sort))))
    }

    fn is_from_prelude(&mut self, name: Name) -> Result<bool> {
        let (Term::Global(slot), _) = self.variable(name)? else {
            return Ok(false);
        };
        if self.origin == Origin::Standard && self.current.name == "Prelude" {
            return Ok(true);
        }
        let prelude = self.linker.standard("Prelude", name.span)?;
        Ok(prelude.is_some_and(|it| it.values.get(name.text).is_some_and(|it| it.slot == slot)))
    }

    fn of_base_sorts(&mut self, typed: [(&Expr, BaseSort); 2]) -> Result<Vec<Term>> {
        let check = |(expression, sort)| self.of_base_sort(expression, sort);
        typed.into_iter().map(check).collect()
    }

    /// The parts of a `perm`: a list of canonizers, or one or more with commas between them.
    fn parts(&mut self, parts: &Expr) -> Result<Term> {
        let list = self.linker.standard_type("List", "t", parts.span)?.symbol;
        if let ExprKind::Tuple(first, rest) = &parts.kind {
            let each = [&**first].into_iter().chain(rest);
            let each = each.map(|part| self.of_base_sort(part, Canonizer));
            return each.collect::<Result<_>>().map(Term::List);
        }
        let (typed, canonizer) = (self.expression(parts)?, Sort::Base(Canonizer));
        if typed.sort.coerces_to(&canonizer) {
            return Ok(Term::List(vec![typed.term]));
        }
        typed.coerce(&Sort::Data(list, Rc::new([canonizer])))
    }
}
