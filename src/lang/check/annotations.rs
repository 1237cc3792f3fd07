//! Splits a written sort into the part to check now and the part to check at run time.

use std::rc::Rc;

use super::sort::Sort;
use super::{Checker, Typed};
use crate::lang::error::Result;
use crate::lang::syntax::ast::{Annotation, AnnotationKind, BaseSort, Expr, Name};
use crate::lang::term::{Contract, Term};

fn combine(parts: [Contract; 2], shape: fn(Box<[Contract; 2]>) -> Contract) -> Contract {
    if parts.iter().all(Contract::is_trivial) {
        Contract::Anything
    } else {
        shape(Box::new(parts))
    }
}

impl Checker<'_, '_> {
    pub(super) fn annotation(&mut self, annotation: &Annotation) -> Result<(Sort, Contract)> {
        let span = annotation.span;
        let outer = self.locals.len();
        let (sort, contract) = match &annotation.kind {
            AnnotationKind::Base(base) => (Sort::Base(*base), Contract::Anything),
            AnnotationKind::Variable(name) => {
                let (level, sort) = self.locals.get(name).ok_or_else(|| {
                    span.error(format!("the sort variable `{name}` is not defined"))
                        .with_note(format!("list `{name}` among the parameters before its use"))
                })?;
                (sort, Contract::Variable(level))
            }
            AnnotationKind::Data(arguments, name) => self.data_annotation(arguments, *name)?,
            AnnotationKind::Pair(parts) => {
                let (first, on_first) = self.annotation(&parts[0])?;
                let (second, on_second) = self.annotation(&parts[1])?;
                let contract = combine([on_first, on_second], Contract::Pair);
                (Sort::pair(first, second), contract)
            }
            AnnotationKind::Function(name, parts) => {
                let (argument, on_argument) = self.annotation(&parts[0])?;
                self.locals.bind(*name, argument.clone());
                let (result, on_result) = self.annotation(&parts[1])?;
                let contract = combine([on_argument, on_result], Contract::Function);
                (Sort::function(argument, result), contract)
            }
            AnnotationKind::Forall(name, body) => {
                let variable = self.locals.bind_sort_variable(name);
                let (body, on_body) = self.annotation(body)?;
                let contract = combine([Contract::Anything, on_body], Contract::Function);
                (Sort::Forall(variable, Rc::new(body)), contract)
            }
            AnnotationKind::Where(name, base, condition) => {
                let (sort, on_base) = self.annotation(base)?;
                self.locals.bind(*name, sort.clone());
                let term = Box::new(self.of_base_sort(condition, BaseSort::Bool)?);
                (
                    sort,
                    Contract::Where(Box::new(on_base), term, condition.span),
                )
            }
            AnnotationKind::StringIn(regexp) => {
                let regexp = Box::new(self.of_base_sort(regexp, BaseSort::Regexp)?);
                (
                    Sort::Base(BaseSort::String),
                    Contract::StringIn(regexp, span),
                )
            }
            AnnotationKind::LensIn { sides, bijective } => {
                let [source, view] = sides.each_ref().map(|side| {
                    let regexp = |side| self.of_base_sort(side, BaseSort::Regexp);
                    side.as_ref().map(regexp).transpose()
                });
                let contract = Contract::LensIn {
                    sides: Box::new([source?, view?]),
                    bijective: *bijective,
                    span,
                };
                (Sort::Base(BaseSort::Lens), contract)
            }
        };
        self.locals.truncate(outer);
        Ok((self.bounded(sort, span)?, contract))
    }

    pub(super) fn of_base_sort(&mut self, expression: &Expr, base: BaseSort) -> Result<Term> {
        self.expression(expression)?.coerce(&Sort::Base(base))
    }

    fn data_annotation(
        &mut self,
        arguments: &[Annotation],
        name: Name,
    ) -> Result<(Sort, Contract)> {
        let data = self.resolve(name, "type", |module| &module.types)?;
        let (wanted, given) = (data.parameters.len(), arguments.len());
        if wanted != given {
            let noun = if wanted == 1 { "sort" } else { "sorts" };
            let message = format!(
                "`{}` takes {wanted} {noun} before it, not {given}",
                name.text
            );
            return Err(name.span.error(message));
        }
        let arguments = arguments.iter().map(|argument| self.annotation(argument));
        let (sorts, contracts): (Vec<_>, Vec<_>) = arguments.collect::<Result<_>>()?;
        let contract = if contracts.iter().all(Contract::is_trivial) {
            Contract::Anything
        } else {
            Contract::Data(contracts)
        };
        Ok((Sort::Data(data.symbol, sorts.into()), contract))
    }

    /// Checks `expression`, and holds it to the declared sort if there is one.
    pub(super) fn declared(
        &mut self,
        expression: &Expr,
        sort: Option<&Annotation>,
    ) -> Result<Typed> {
        let Some(annotation) = sort else {
            return self.expression(expression);
        };
        let span = expression.span;
        let (sort, contract) = self.annotation(annotation)?;
        let term = match self.native(expression)? {
            Some(primitive) => primitive,
            None => self
                .expression(expression)?
                .coerce(&sort)?
                .enforcing(contract, span),
        };
        Ok(Typed { term, sort, span })
    }
}
