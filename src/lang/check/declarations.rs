//! Checks modules, types, top-level bindings and tests.

use std::mem;
use std::rc::Rc;

use super::names::{Constructor, DataType, Global};
use super::patterns::Variables;
use super::sort::{Sort, Symbol};
use super::{Checker, Typed};
use crate::lang::error::Result;
use crate::lang::source::Origin;
use crate::lang::syntax::ast::{self, Annotation, Binding, Declaration, Expr, Module, Name};
use crate::lang::term::{
    self, ConstructorId, Contract, Definition, Expectation, Lambda, Level, Pattern, Statement,
    Term, Test,
};

impl Checker<'_, '_> {
    pub(super) fn module(&mut self, module: &Module) -> Result<()> {
        module.name.text.clone_into(&mut self.current.name);
        for name in &module.opens {
            let opened = self.resolve_module(name.text, name.span)?;
            if !self
                .current
                .opened
                .iter()
                .any(|other| Rc::ptr_eq(other, &opened))
            {
                self.current.opened.push(opened);
            }
        }
        for declaration in &module.declarations {
            match declaration {
                Declaration::Module(inner) => self.nested_module(inner)?,
                Declaration::Type {
                    parameters,
                    name,
                    constructors,
                } => self.data_type(parameters, *name, constructors)?,
                Declaration::Let(binding) => {
                    let (definition, variables) = self.binding(binding)?;
                    self.define(definition, variables);
                }
                Declaration::Test(subject, expectation) => self.test(subject, expectation)?,
            }
        }
        Ok(())
    }

    fn nested_module(&mut self, module: &Module) -> Result<()> {
        self.enclosing.push(mem::take(&mut self.current));
        self.module(module)?;
        let inner = mem::replace(&mut self.current, self.enclosing.pop().unwrap_or_default());
        self.current
            .defined
            .modules
            .insert(inner.name, Rc::new(inner.defined));
        Ok(())
    }

    pub(super) fn binding<'s>(
        &mut self,
        binding: &Binding<'s>,
    ) -> Result<(Definition, Variables<'s>)> {
        let value = self.declared(&binding.value, binding.sort.as_ref())?;
        let mut variables = Vec::new();
        let definition = Definition {
            pattern: self.pattern(&binding.pattern, &value.sort, &mut variables)?,
            value: value.term,
            span: binding.pattern.span,
        };
        Ok((definition, variables))
    }

    fn define(&mut self, definition: Definition, variables: Variables) {
        let first = self.linker.program.slots;
        self.linker.program.slots += variables.len();
        for (slot, (Name { text, span }, sort)) in (first..).zip(variables) {
            let global = Global { slot, sort, span };
            self.current.defined.values.insert(text.to_owned(), global);
        }
        self.statements.push(Statement::Define(first, definition));
    }

    fn data_type(
        &mut self,
        parameters: &[Name],
        name: Name,
        constructors: &[(Name, Option<Annotation>)],
    ) -> Result<()> {
        let qualified = format!("{}.{}", self.current.name, name.text);
        let is_standard = self.origin == Origin::Standard;
        let is_list = is_standard && qualified == "List.t";
        let parameters = parameters.iter();
        let data = DataType {
            symbol: Symbol::new(if name.text == "t" {
                &qualified
            } else {
                name.text
            }),
            parameters: parameters
                .map(|name| self.locals.bind_sort_variable(name.text))
                .collect(),
        };
        self.current
            .defined
            .types
            .insert(name.text.to_owned(), data.clone());
        if is_standard {
            self.linker.standard_types.insert(qualified, data.clone());
        }
        let mut ids = Vec::new();
        for (name, argument) in constructors {
            let earlier = self.current.defined.constructors.get(name.text);
            if earlier.is_some_and(|earlier| earlier.of.symbol == data.symbol) {
                return Err(name
                    .span
                    .error(format!("this type already has `{}`", name.text)));
            }
            ids.push(self.constructor(&data, *name, argument.as_ref())?);
        }
        if is_list {
            self.linker.program.list = ids.try_into().ok();
        }
        self.locals.truncate(0);
        Ok(())
    }

    /// Defines a constructor for patterns, and for expressions as a function of its sorts.
    fn constructor(
        &mut self,
        data: &DataType,
        name: Name,
        argument: Option<&Annotation>,
    ) -> Result<ConstructorId> {
        let span = name.span;
        let annotated = argument.map(|sort| self.annotation(sort)).transpose()?;
        let (argument, contract) = annotated.unzip();
        let id = self.linker.program.constructors.len() as ConstructorId;
        self.linker.program.constructors.push(term::Constructor {
            name: name.text.to_owned(),
            contract: contract.unwrap_or(Contract::Anything),
        });

        let function = |body| {
            let parameter = Contract::Anything;
            Term::Function(Box::new(Lambda { parameter, body }))
        };
        let variables = data.parameters.iter().cloned().map(Sort::Variable);
        let mut sort = Sort::Data(data.symbol.clone(), variables.collect());
        let mut value = Term::Construct(id, None);
        if let Some(argument) = &argument {
            value = function(Term::Construct(id, Some(data.parameters.len() as Level)));
            sort = self.bounded(Sort::function(argument.clone(), sort), span)?;
        }
        for variable in data.parameters.iter().rev() {
            value = function(value);
            sort = self.bounded(Sort::Forall(variable.clone(), Rc::new(sort)), span)?;
        }
        let definition = Definition {
            pattern: Pattern::Variable,
            value,
            span,
        };
        self.define(definition, vec![(name, sort)]);

        let of = data.clone();
        let constructor = Constructor { id, of, argument };
        self.current
            .defined
            .constructors
            .insert(name.text.to_owned(), constructor);
        Ok(id)
    }

    fn test(&mut self, subject: &Expr, expectation: &ast::Expectation) -> Result<()> {
        let is_run = self.linker.tested.contains(&self.origin);
        // What ships inside the program is known to check, and start-up should not pay for it.
        if !is_run && self.origin != Origin::User {
            return Ok(());
        }
        let declared = match expectation {
            ast::Expectation::Sort(sort) => Some(sort),
            _ => None,
        };
        let Typed { term, sort, span } = self.declared(subject, declared)?;
        let expectation = match expectation {
            ast::Expectation::Value(value) => {
                Expectation::Value(self.expression(value)?.coerce(&sort)?)
            }
            ast::Expectation::Sort(_) => Expectation::Success,
            ast::Expectation::Error => Expectation::Error,
            ast::Expectation::PrintValue => Expectation::PrintValue,
            ast::Expectation::PrintSort => Expectation::PrintSort(sort.to_string()),
        };
        if is_run {
            self.statements.push(Statement::Test(Test {
                subject: term,
                expectation,
                span,
            }));
        }
        Ok(())
    }
}
