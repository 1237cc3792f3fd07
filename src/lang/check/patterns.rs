//! Checks patterns against the sort of the value that they take apart.

use super::Checker;
use super::expressions::sort_of;
use super::sort::Sort;
use crate::lang::error::Result;
use crate::lang::syntax::ast::{self, BaseSort, Name, PatternKind};
use crate::lang::term::Pattern;

/// What a pattern binds, from left to right.
pub(super) type Variables<'s> = Vec<(Name<'s>, Sort)>;

impl Checker<'_, '_> {
    pub(super) fn pattern<'s>(
        &mut self,
        pattern: &ast::Pattern<'s>,
        sort: &Sort,
        variables: &mut Variables<'s>,
    ) -> Result<Pattern> {
        let span = pattern.span;
        let misfit = || {
            span.error(format!(
                "this pattern cannot match a value of sort `{sort}`"
            ))
        };
        Ok(match (&pattern.kind, sort) {
            (PatternKind::Wildcard, _) => Pattern::Wildcard,
            (PatternKind::Variable(text), _) => {
                variables.push((Name { text, span }, sort.clone()));
                Pattern::Variable
            }
            (PatternKind::Literal(literal), Sort::Base(base))
                if *base == sort_of(literal)
                    || (*base, sort_of(literal)) == (BaseSort::Char, BaseSort::String) =>
            {
                Pattern::Literal(literal.clone())
            }
            (PatternKind::Counterexample(message), Sort::Base(BaseSort::Bool)) => {
                let message = self.pattern(message, &Sort::Base(BaseSort::String), variables)?;
                Pattern::Counterexample(Box::new(message))
            }
            (PatternKind::Pair(parts), Sort::Pair(sorts)) => {
                self.pair_pattern(parts, sorts, variables)?
            }
            (PatternKind::Constructor(name, argument), Sort::Data(symbol, sorts)) => {
                let constructor =
                    self.resolve(*name, "constructor", |module| &module.constructors)?;
                if constructor.of.symbol != *symbol {
                    return Err(misfit());
                }
                let argument = match (argument, constructor.argument) {
                    (None, None) => None,
                    (Some(argument), Some(sort)) => {
                        let sort = sort.substitute(&constructor.of.parameters, sorts);
                        let sort = self.bounded(sort, span)?;
                        Some(Box::new(self.pattern(argument, &sort, variables)?))
                    }
                    (None, Some(_)) => {
                        return Err(
                            span.error(format!("`{0}` takes an argument: `{0} _`", name.text))
                        );
                    }
                    (Some(_), None) => {
                        return Err(span.error(format!("`{}` takes no argument", name.text)));
                    }
                };
                Pattern::Constructor(constructor.id, argument)
            }
            (PatternKind::Nil | PatternKind::Cons(_), Sort::Data(symbol, sorts)) => {
                let is_list = self.linker.standard_type("List", "t", span)?.symbol == *symbol;
                let (true, Some([nil, cons]), [element]) =
                    (is_list, self.linker.program.list, &sorts[..])
                else {
                    return Err(misfit());
                };
                match &pattern.kind {
                    PatternKind::Cons(parts) => {
                        let sorts = [element.clone(), sort.clone()];
                        let cell = self.pair_pattern(parts, &sorts, variables)?;
                        Pattern::Constructor(cons, Some(Box::new(cell)))
                    }
                    _ => Pattern::Constructor(nil, None),
                }
            }
            _ => return Err(misfit()),
        })
    }

    fn pair_pattern<'s>(
        &mut self,
        [first, second]: &[ast::Pattern<'s>; 2],
        sorts: &[Sort; 2],
        variables: &mut Variables<'s>,
    ) -> Result<Pattern> {
        let first = self.pattern(first, &sorts[0], variables)?;
        let second = self.pattern(second, &sorts[1], variables)?;
        Ok(Pattern::Pair(Box::new([first, second])))
    }

    pub(super) fn bind_all(&mut self, variables: Variables) {
        for (name, sort) in variables {
            self.locals.bind(Some(name.text), sort);
        }
    }
}
