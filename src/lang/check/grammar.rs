//! Turns `grammar … end` into lenses.
//!
//! A production is a sum of lenses, each followed by one production or by none. Solving
//! `x = a . x | b` as `x = a* . b` and substituting that elsewhere removes one at a time.

use std::collections::BTreeMap;

use super::Checker;
use super::sort::Sort;
use crate::lang::error::{Result, Span};
use crate::lang::eval::Primitive;
use crate::lang::syntax::ast::{BaseSort, Expr, ExprKind, Item, Literal, Production, Rule};
use crate::lang::term::{Definition, Level, Operation, Pattern, Term};

const MAX_PRODUCTIONS: usize = 30;

/// For each production that may come next, or for none, the variable of the lens that leads there.
type Sum = BTreeMap<Option<usize>, Level>;

/// The lenses of one grammar, each in a variable so that it is built once.
struct Steps {
    definitions: Vec<Definition>,
}

fn operate(name: &str, first: Term, operands: Vec<Term>, span: Span) -> Result<Term> {
    let operation = Operation {
        primitive: Primitive::named(name, span)?,
        operands,
        site: span.into(),
    };
    Ok(Term::Operations(Box::new(first), vec![operation]))
}

fn integer(value: i64) -> Term {
    Term::Literal(Literal::Int(value))
}

fn name_in<'s>(expression: &Expr<'s>) -> Option<&'s str> {
    match expression.kind {
        ExprKind::Name(name) => Some(name),
        _ => None,
    }
}

impl Checker<'_, '_> {
    pub(super) fn grammar(
        &mut self,
        productions: &[Production],
        span: Span,
    ) -> Result<(Term, Sort)> {
        if productions.len() > MAX_PRODUCTIONS {
            let message = format!("a grammar may have at most {MAX_PRODUCTIONS} productions");
            return Err(span.error(message));
        }
        self.linker.standard_type("List", "t", span)?;
        let names: Vec<_> = productions.iter().map(|each| each.name.text).collect();
        let steps = &mut Steps {
            definitions: Vec::new(),
        };
        let mut sums = Vec::new();
        for (index, Production { name, rules }) in productions.iter().enumerate() {
            if names[..index].contains(&name.text) {
                let message = format!("this grammar already has `{}`", name.text);
                return Err(name.span.error(message));
            }
            let mut sum = Sum::new();
            for rule in rules {
                let (lens, next) = self.rule(rule, &names)?;
                let lens = self.step(steps, lens, rule.span);
                self.add_branch(steps, &mut sum, (next, lens), rule.span)?;
            }
            sums.push(sum);
        }
        let mut lenses = Vec::new();
        for (index, production) in productions.iter().enumerate() {
            lenses.push(self.solve(steps, sums.clone(), index, production.name.span)?);
        }
        let lens = Sort::Base(BaseSort::Lens);
        let typed = lenses.into_iter().map(|at| (Term::Local(at), lens.clone()));
        let nested = typed.rev().reduce(|(rest, sorts), (first, sort)| {
            (Term::Pair(Box::new([first, rest])), Sort::pair(sort, sorts))
        });
        let (value, sort) = nested.ok_or_else(|| span.error("this grammar is empty"))?;
        let definitions = std::mem::take(&mut steps.definitions);
        Ok((Term::Let(definitions, Box::new(value)), sort))
    }

    fn step(&mut self, steps: &mut Steps, value: Term, span: Span) -> Level {
        steps.definitions.push(Definition {
            pattern: Pattern::Variable,
            value,
            span,
        });
        self.locals.bind(None, Sort::Base(BaseSort::Lens));
        self.locals.len() as Level - 1
    }

    fn add_branch(
        &mut self,
        steps: &mut Steps,
        sum: &mut Sum,
        (next, mut lens): (Option<usize>, Level),
        span: Span,
    ) -> Result<()> {
        if let Some(&earlier) = sum.get(&next) {
            let branches = (Term::Local(earlier), vec![Term::Local(lens)]);
            let union = operate("lens_disjoint_union", branches.0, branches.1, span)?;
            lens = self.step(steps, union, span);
        }
        sum.insert(next, lens);
        Ok(())
    }

    /// Adds to `sum` each branch of `rest`, with `front` before it.
    fn add_after(
        &mut self,
        steps: &mut Steps,
        sum: &mut Sum,
        (front, rest): (Level, &Sum),
        span: Span,
    ) -> Result<()> {
        for (&next, &back) in rest {
            let parts = (Term::Local(front), vec![Term::Local(back)]);
            let joined = operate("lens_concat", parts.0, parts.1, span)?;
            let joined = self.step(steps, joined, span);
            self.add_branch(steps, sum, (next, joined), span)?;
        }
        Ok(())
    }

    /// The lens of the production `wanted`, whose name is at `span`.
    fn solve(
        &mut self,
        steps: &mut Steps,
        mut sums: Vec<Sum>,
        wanted: usize,
        span: Span,
    ) -> Result<Level> {
        let others = (0..sums.len()).rev().filter(|&other| other != wanted);
        let mut solved = Sum::new();
        for index in others.chain([wanted]) {
            solved = std::mem::take(&mut sums[index]);
            if let Some(round) = solved.remove(&Some(index)) {
                let bounds = vec![integer(0), integer(-1)];
                let rounds = operate("lens_iter", Term::Local(round), bounds, span)?;
                let rounds = self.step(steps, rounds, span);
                let exits = std::mem::take(&mut solved);
                self.add_after(steps, &mut solved, (rounds, &exits), span)?;
            }
            for sum in &mut sums {
                if let Some(front) = sum.remove(&Some(index)) {
                    self.add_after(steps, sum, (front, &solved), span)?;
                }
            }
        }
        solved.remove(&None).ok_or_else(|| {
            span.error("this production never ends")
                .with_note("it needs a rule that names no production, or must lead to one")
        })
    }

    /// The lens of a rule without the production that ends it, and that production.
    fn rule(&mut self, rule: &Rule, productions: &[&str]) -> Result<(Term, Option<usize>)> {
        let production = |value: &Expr| {
            let name = name_in(value)?;
            productions.iter().position(|other| *other == name)
        };
        let (mut source, mut view, mut next) = (&rule.source[..], &rule.view[..], None);
        if let [before @ .., Item { label, value }] = source
            && let (Some(label), Some(index)) = (label, production(value))
        {
            let Some((_, shown)) = view
                .split_last()
                .filter(|(last, _)| name_in(last) == Some(label.text))
            else {
                let message = format!("`{}` must end the view too", label.text);
                return Err(label.span.error(message));
            };
            (source, view, next) = (before, shown, Some(index));
        }
        if let Some(Item { value, .. }) = source.iter().find(|it| production(&it.value).is_some()) {
            return Err(value
                .span
                .error("a production can only be named last in a rule, with a label"));
        }

        let (mut labelled, mut source_gaps) = (Vec::new(), vec![Vec::new()]);
        let mut labels = Vec::new();
        for Item { label, value } in source {
            match label {
                Some(label) if labels.contains(&label.text) => {
                    let message = format!("this rule already has the label `{}`", label.text);
                    return Err(label.span.error(message));
                }
                Some(label) => {
                    labels.push(label.text);
                    labelled.push((label, value));
                    source_gaps.push(Vec::new());
                }
                None => source_gaps[labels.len()].push(value),
            }
        }
        let (mut places, mut view_gaps) = (vec![None; labels.len()], vec![Vec::new()]);
        for atom in view {
            let gap = view_gaps.len() - 1;
            match labels
                .iter()
                .position(|&label| name_in(atom) == Some(label))
            {
                Some(index) if places[index].replace(gap).is_some() => {
                    return Err(atom.span.error("a label can be shown only once"));
                }
                Some(_) => view_gaps.push(Vec::new()),
                None => view_gaps[gap].push(atom),
            }
        }
        if let Some(index) = places.iter().position(Option::is_none) {
            let label = labelled[index].0;
            let message = format!("the label `{}` is missing after `<->`", label.text);
            return Err(label.span.error(message));
        }

        let (mut parts, mut order) = (Vec::new(), Vec::new());
        for (index, gaps) in source_gaps.iter().zip(&view_gaps).enumerate() {
            parts.push(self.gap([gaps.0, gaps.1], rule.span)?);
            order.push(integer(2 * index as i64));
            if let (Some((_, value)), Some(&Some(place))) = (labelled.get(index), places.get(index))
            {
                parts.push(self.of_base_sort(value, BaseSort::Lens)?);
                order.push(integer(2 * place as i64 + 1));
            }
        }
        let (order, parts) = (Term::List(order), vec![Term::List(parts)]);
        Ok((operate("lens_permute", order, parts, rule.span)?, next))
    }

    /// The lens between the unlabelled regexps that stand at one place on each side.
    fn gap(&mut self, sides: [&[&Expr]; 2], span: Span) -> Result<Term> {
        let nothing = || Term::Literal(Literal::String(String::new()));
        if sides.iter().all(|side| side.is_empty()) {
            return Ok(nothing());
        }
        let mut arguments = Vec::new();
        for side in sides {
            let mut operations = Vec::new();
            for regexp in side {
                operations.push(Operation {
                    primitive: Primitive::named("regexp_concat", span)?,
                    operands: vec![self.of_base_sort(regexp, BaseSort::Regexp)?],
                    site: regexp.span.into(),
                });
            }
            arguments.push((Term::Operations(Box::new(nothing()), operations), span));
        }
        let prelude = self.linker.standard("Prelude", span)?;
        let qset = prelude.and_then(|prelude| Some(prelude.values.get("qset")?.slot));
        let qset = qset.ok_or_else(|| span.error("`qset` is not defined"))?;
        Ok(Term::Apply(Box::new(Term::Global(qset)), arguments))
    }
}
