//! Finds the sort of an expression.

use std::rc::Rc;

use super::sort::Sort;
use super::{Checker, Typed};
use crate::lang::error::{Result, Span};
use crate::lang::eval::Primitive;
use crate::lang::source::Origin;
use crate::lang::syntax::ast::{
    Annotation, Argument, BaseSort, Expr, ExprKind, Literal, Name, Parameter, Pattern,
};
use crate::lang::term::{Contract, Lambda, Term};

pub(super) fn sort_of(literal: &Literal) -> BaseSort {
    match literal {
        Literal::Unit => BaseSort::Unit,
        Literal::Bool(_) => BaseSort::Bool,
        Literal::Int(_) => BaseSort::Int,
        Literal::Char(_) => BaseSort::Char,
        Literal::String(_) => BaseSort::String,
        Literal::Class(_) => BaseSort::Regexp,
    }
}

impl Checker<'_, '_> {
    pub(super) fn expression(&mut self, expression: &Expr) -> Result<Typed> {
        let span = expression.span;
        self.watch_clock(span)?;
        let outer = self.locals.len();
        let (term, sort) = match &expression.kind {
            ExprKind::Name(text) => self.variable(Name { text, span })?,
            ExprKind::Literal(literal) => {
                (Term::Literal(literal.clone()), Sort::Base(sort_of(literal)))
            }
            ExprKind::Let(bindings, body) => {
                let mut definitions = Vec::new();
                for binding in bindings {
                    let (definition, variables) = self.binding(binding)?;
                    definitions.push(definition);
                    self.bind_all(variables);
                }
                let body = self.expression(body)?;
                (Term::Let(definitions, Box::new(body.term)), body.sort)
            }
            ExprKind::Function {
                parameters,
                result,
                body,
            } => self.function(parameters, result.as_deref(), body, span)?,
            ExprKind::Apply(callee, arguments) => match self.spread(callee, arguments, span)? {
                Some(call) => call,
                None => self.application(callee, arguments)?,
            },
            ExprKind::Form(form) => self.form(form, span)?,
            ExprKind::Match {
                subject,
                branches,
                result,
            } => self.case(subject, branches, result.as_deref(), span)?,
            ExprKind::Tuple(first, rest) => {
                let Typed {
                    mut term, mut sort, ..
                } = self.expression(first)?;
                for part in rest {
                    let part = self.expression(part)?;
                    sort = self.bounded(Sort::pair(sort, part.sort), span)?;
                    term = Term::Pair(Box::new([term, part.term]));
                }
                (term, sort)
            }
            ExprKind::List(element, elements) => self.list(element, elements, span)?,
            ExprKind::Operations(first, operations) => self.operations(first, operations, span)?,
            ExprKind::Group(inner) => return self.expression(inner),
            ExprKind::Synthesis(synthesis) => self.synthesis(synthesis)?,
            ExprKind::Grammar(productions) => self.grammar(productions, span)?,
        };
        self.locals.truncate(outer);
        Ok(Typed { term, sort, span })
    }

    pub(super) fn variable(&mut self, name: Name) -> Result<(Term, Sort)> {
        if let Some((level, sort)) = self.locals.get(name.text) {
            return Ok((Term::Local(level), sort));
        }
        let global = self.resolve(name, "name", |module| &module.values)?;
        Ok((Term::Global(global.slot), global.sort))
    }

    /// A standard module may give `Native.name` a sort, which is taken on trust.
    pub(super) fn native(&self, expression: &Expr) -> Result<Option<Term>> {
        if self.origin == Origin::Standard
            && let ExprKind::Name(name) = expression.kind
            && let Some(name) = name.strip_prefix("Native.")
        {
            return Ok(Some(Term::Primitive(Primitive::named(
                name,
                expression.span,
            )?)));
        }
        Ok(None)
    }

    fn function(
        &mut self,
        parameters: &[Parameter],
        result: Option<&Annotation>,
        body: &Expr,
        span: Span,
    ) -> Result<(Term, Sort)> {
        let mut checked = Vec::new();
        for parameter in parameters {
            let (name, (sort, contract)) = match parameter {
                Parameter::Value(name, annotation) => {
                    (Some(name.text), self.annotation(annotation)?)
                }
                Parameter::Unit => (None, (Sort::Base(BaseSort::Unit), Contract::Anything)),
                Parameter::Sort(name) => {
                    let variable = Sort::Variable(self.locals.bind_sort_variable(name.text));
                    checked.push((variable, Contract::Anything));
                    continue;
                }
            };
            self.locals.bind(name, sort.clone());
            checked.push((sort, contract));
        }
        let Typed {
            mut term, mut sort, ..
        } = self.declared(body, result)?;
        for (written, (argument, parameter)) in parameters.iter().zip(checked).rev() {
            sort = match (written, argument) {
                (Parameter::Sort(_), Sort::Variable(variable)) => {
                    Sort::Forall(variable, Rc::new(sort))
                }
                (_, argument) => Sort::function(argument, sort),
            };
            sort = self.bounded(sort, span)?;
            term = Term::Function(Box::new(Lambda {
                parameter,
                body: term,
            }));
        }
        Ok((term, sort))
    }

    fn application(&mut self, callee: &Expr, arguments: &[Argument]) -> Result<(Term, Sort)> {
        let Typed {
            term,
            mut sort,
            span: start,
        } = self.expression(callee)?;
        let mut call = start;
        let mut checked = Vec::new();
        for argument in arguments {
            let (Argument::Value(Expr { span, .. }) | Argument::Sort(Annotation { span, .. })) =
                *argument;
            let (value, result) = match (argument, &sort) {
                (Argument::Value(value), Sort::Function(parts)) => {
                    (self.expression(value)?.coerce(&parts[0])?, parts[1].clone())
                }
                (Argument::Sort(annotation), Sort::Forall(variable, body)) => {
                    let (given, contract) = self.annotation(annotation)?;
                    let result = self.bounded(body.instantiate(variable, given), span)?;
                    (Term::SortArgument(Box::new(contract)), result)
                }
                (Argument::Value(_), Sort::Forall(..)) => {
                    return Err(call
                        .error("this needs a sort in braces first, as in `Some{int} 1`")
                        .with_note(format!("it is `{sort}`")));
                }
                (Argument::Sort(_), _) => {
                    return Err(
                        span.error(format!("a value of sort `{sort}` takes no sort in braces"))
                    );
                }
                (Argument::Value(_), _) => {
                    let callee = self.linker.sources.excerpt(call);
                    return Err(span
                        .error(format!(
                            "`{callee}` is `{sort}`, so it cannot take this argument"
                        ))
                        .with_note("is an operator such as `.` missing before it?"));
                }
            };
            sort = result;
            call = start.to(span);
            checked.push((value, call));
        }
        Ok((Term::Apply(Box::new(term), checked), sort))
    }

    fn case(
        &mut self,
        subject: &Expr,
        branches: &[(Pattern, Expr)],
        result: Option<&Annotation>,
        span: Span,
    ) -> Result<(Term, Sort)> {
        let subject = self.expression(subject)?;
        let outer = self.locals.len();
        let mut checked = Vec::new();
        let mut last = Sort::Base(BaseSort::Unit);
        for (pattern, body) in branches {
            let mut variables = Vec::new();
            let pattern = self.pattern(pattern, &subject.sort, &mut variables)?;
            self.bind_all(variables);
            let body = self.expression(body)?;
            self.locals.truncate(outer);
            last = body.sort.clone();
            checked.push((pattern, body));
        }
        let (sort, contract, reason) = match result {
            Some(annotation) => {
                let (sort, contract) = self.annotation(annotation)?;
                (
                    sort,
                    contract,
                    "that is the sort declared after the last branch",
                )
            }
            None => {
                let reason =
                    "a `match` has the sort of its last branch, unless `: sort` follows that";
                (last, Contract::Anything, reason)
            }
        };
        let coerce = |(pattern, body): (_, Typed)| match body.coerce(&sort) {
            Ok(body) => Ok((pattern, body)),
            Err(error) => Err(error.with_note(reason)),
        };
        let branches = checked.into_iter().map(coerce).collect::<Result<_>>()?;
        let term = Term::Match(Box::new(subject.term), branches, subject.span);
        Ok((term.enforcing(contract, span), sort))
    }

    fn list(
        &mut self,
        element: &Annotation,
        elements: &[Expr],
        span: Span,
    ) -> Result<(Term, Sort)> {
        let list = self.linker.standard_type("List", "t", span)?;
        let (sort, contract) = self.annotation(element)?;
        let elements = elements
            .iter()
            .map(|element| self.expression(element)?.coerce(&sort));
        let mut term = Term::List(elements.collect::<Result<_>>()?);
        if !contract.is_trivial() {
            term = term.enforcing(Contract::Data(vec![contract]), span);
        }
        Ok((term, Sort::Data(list.symbol, Rc::new([sort]))))
    }
}
