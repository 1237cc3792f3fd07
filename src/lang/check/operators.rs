//! Picks the primitive that an operator stands for.

use std::rc::Rc;

use super::sort::Sort;
use super::{Checker, Typed};
use crate::lang::error::{Error, Result, Span};
use crate::lang::eval::Primitive;
use crate::lang::syntax::ast::BaseSort::{
    self, Aregexp, Bool, Canonizer, Int, Lens, Regexp, String,
};
use crate::lang::syntax::ast::{self, Expr, Operator};
use crate::lang::term::{Operation, Site, Term};

/// A primitive, the sorts of its operands and that of its result.
type Meaning = (&'static str, &'static [BaseSort], BaseSort);

/// An operator means the first of these to which all its operands coerce.
fn meanings(operator: Operator) -> &'static [Meaning] {
    match operator {
        Operator::Concat => &[
            ("string_concat", &[String, String], String),
            ("regexp_concat", &[Regexp, Regexp], Regexp),
            ("aregexp_concat", &[Aregexp, Aregexp], Aregexp),
            ("lens_concat", &[Lens, Lens], Lens),
            ("canonizer_concat", &[Canonizer, Canonizer], Canonizer),
        ],
        Operator::Union => &[
            ("regexp_union", &[Regexp, Regexp], Regexp),
            ("aregexp_union", &[Aregexp, Aregexp], Aregexp),
            ("lens_disjoint_union", &[Lens, Lens], Lens),
            ("canonizer_union", &[Canonizer, Canonizer], Canonizer),
        ],
        Operator::Or => &[
            ("lens_union", &[Lens, Lens], Lens),
            ("lor", &[Bool, Bool], Bool),
        ],
        Operator::Repeat => &[
            ("regexp_iter", &[Regexp, Int, Int], Regexp),
            ("aregexp_iter", &[Aregexp, Int, Int], Aregexp),
            ("lens_iter", &[Lens, Int, Int], Lens),
            ("canonizer_iter", &[Canonizer, Int, Int], Canonizer),
        ],
        Operator::Minus => &[
            ("diff", &[Regexp, Regexp], Regexp),
            ("minus", &[Int, Int], Int),
        ],
        Operator::Swap => &[("lens_swap", &[Lens, Lens], Lens)],
        Operator::Intersect => &[("inter", &[Regexp, Regexp], Regexp)],
        Operator::And => &[("land", &[Bool, Bool], Bool)],
        Operator::Compose => &[
            ("compose", &[Lens, Lens], Lens),
            ("canonizer_compose", &[Canonizer, Canonizer], Canonizer),
        ],
        Operator::Set => &[("set", &[Regexp, String], Lens)],
        Operator::Rewrite => &[("set", &[String, String], Lens)],
        Operator::Less => &[("blt", &[Int, Int], Bool)],
        Operator::LessOrEqual => &[("bleq", &[Int, Int], Bool)],
        Operator::Greater => &[("bgt", &[Int, Int], Bool)],
        Operator::GreaterOrEqual => &[("bgeq", &[Int, Int], Bool)],
        Operator::Chunk => &[
            ("bare_chunk", &[Lens], Lens),
            ("bare_aregexp_match", &[Aregexp], Aregexp),
        ],
        Operator::Counterexample => &[("cex", &[String], Bool)],
        Operator::Get => &[("get", &[Lens, String], String)],
        Operator::Put => &[("put", &[Lens, String, String], String)],
        Operator::Create => &[("create", &[Lens, String], String)],
        Operator::SourceType => &[("stype", &[Lens], Regexp)],
        Operator::ViewType => &[("vtype", &[Lens], Regexp)],
        Operator::AnnotatedSourceType => &[("astype", &[Lens], Aregexp)],
        Operator::AnnotatedViewType => &[("avtype", &[Lens], Aregexp)],
        Operator::Canonize => &[("canonize", &[Canonizer, String], String)],
        Operator::Choose => &[("choose", &[Canonizer, String], String)],
        Operator::Bijective => &[("bij", &[Lens], Bool)],
        // These take sorts other than the base ones.
        Operator::Equals | Operator::TaggedChunk => &[],
    }
}

/// How many operands, from the first on, coerce to the sorts that `meaning` takes.
fn fitting((_, wanted, _): &Meaning, operands: &[(Sort, Span)]) -> usize {
    let pairs = operands.iter().zip(*wanted);
    pairs
        .take_while(|((sort, _), wanted)| sort.coerces_to(&Sort::Base(**wanted)))
        .count()
}

/// Whether `meaning` takes a canonizer for a regexp, which is the last resort.
fn loosens((_, wanted, _): &Meaning, operands: &[(Sort, Span)]) -> bool {
    let mut pairs = operands.iter().zip(*wanted);
    pairs.any(|((sort, _), &wanted)| sort.base() == Some(Canonizer) && wanted == Regexp)
}

fn demand((sort, span): &(Sort, Span), wanted: &Sort) -> Result<()> {
    if sort.coerces_to(wanted) {
        return Ok(());
    }
    Err(span.error(format!("expected `{wanted}`, but this is `{sort}`")))
}

impl Checker<'_, '_> {
    pub(super) fn operations(
        &mut self,
        first: &Expr,
        operations: &[ast::Operation],
        whole: Span,
    ) -> Result<(Term, Sort)> {
        let Typed {
            term,
            mut sort,
            span: mut so_far,
        } = self.expression(first)?;
        let mut checked = Vec::with_capacity(operations.len());
        for (index, operation) in operations.iter().enumerate() {
            let mut sorts = vec![(sort, so_far)];
            let mut operands = Vec::new();
            for operand in &operation.operands {
                let operand = self.expression(operand)?;
                sorts.push((operand.sort, operand.span));
                operands.push(operand.term);
            }
            let (name, result) = self.meaning(operation, &sorts)?;
            sort = Sort::Base(result);
            so_far = match operation.operands.last() {
                _ if index + 1 == operations.len() => whole,
                Some(last) => so_far.to(last.span),
                None => so_far.to(operation.span),
            };
            checked.push(Operation {
                primitive: Primitive::named(name, operation.span)?,
                operands,
                site: Site {
                    mark: operation.span,
                    expression: so_far,
                },
            });
        }
        Ok((Term::Operations(Box::new(term), checked), sort))
    }

    fn meaning(
        &mut self,
        operation: &ast::Operation,
        operands: &[(Sort, Span)],
    ) -> Result<(&'static str, BaseSort)> {
        match (operation.operator, operands) {
            (Operator::Equals, [left, right]) => {
                if !left.0.coerces_to(&right.0) {
                    demand(right, &left.0)?;
                }
                Ok(("equals", Bool))
            }
            (Operator::TaggedChunk, [tag, body]) => {
                let symbol = self
                    .linker
                    .standard_type("Core", "tag", operation.span)?
                    .symbol;
                demand(tag, &Sort::Data(symbol, Rc::new([])))?;
                if body.0.base() == Some(Aregexp) {
                    return Ok(("aregexp_match", Aregexp));
                }
                demand(body, &Sort::Base(Lens))?;
                Ok(("lens_match", Lens))
            }
            (operator, _) => meanings(operator)
                .iter()
                .filter(|meaning| fitting(meaning, operands) == operands.len())
                .min_by_key(|meaning| loosens(meaning, operands))
                .map(|&(name, _, result)| (name, result))
                .ok_or_else(|| self.mismatch(operation, operands)),
        }
    }

    /// Blames the first operand that no meaning gets past.
    fn mismatch(&self, operation: &ast::Operation, operands: &[(Sort, Span)]) -> Error {
        let meanings = meanings(operation.operator);
        let reached = meanings.iter().map(|meaning| fitting(meaning, operands));
        let culprit = reached.max().unwrap_or(0);
        let wanted: Vec<_> = meanings
            .iter()
            .filter(|meaning| fitting(meaning, operands) == culprit)
            .map(|(_, wanted, _)| wanted[culprit])
            .collect();
        // Few programs mean an annotated regexp or a canonizer where a lens would do.
        let is_likely =
            |sort: &&BaseSort| !wanted.contains(&Lens) || !matches!(sort, Aregexp | Canonizer);
        let likely = wanted.iter().filter(is_likely);
        let wanted: Vec<_> = likely.map(|sort| format!("`{}`", sort.keyword())).collect();
        let (sort, span) = &operands[culprit];
        let symbol = self.linker.sources.excerpt(operation.span);
        let wanted = wanted.join(" or ");
        let error = span.error(format!(
            "`{symbol}` needs {wanted} here, but this is `{sort}`"
        ));
        match sort {
            Sort::Function(_) => error.with_note("is an argument missing?"),
            _ => error,
        }
    }
}
