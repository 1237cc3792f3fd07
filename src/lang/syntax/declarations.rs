//! Parses modules, types, bindings and tests.

use super::ast::{
    Binding, Declaration, Expectation, Expr, ExprKind, Module, Name, Parameter, Pattern,
    PatternKind,
};
use super::lexer::TokenKind::{End, Lower, Qualified, SortVariable, Upper};
use super::parser::Parser;
use super::patterns::BareUpper;
use crate::lang::error::Result;

impl<'s> Parser<'s> {
    pub(super) fn file(&mut self) -> Result<Module<'s>> {
        if !self.eat("module") {
            return Err(self.expected("a first line such as `module Name =`"));
        }
        let module = self.module()?;
        if self.peek().kind != End {
            return Err(self.expected("`let`, `test`, `type` or `module`"));
        }
        Ok(module)
    }

    fn module(&mut self) -> Result<Module<'s>> {
        let name = self.expect_name(&[Upper], "a module name that starts with a capital")?;
        self.expect("=")?;
        let mut opens = Vec::new();
        while self.eat("open") {
            opens.push(self.expect_name(&[Upper, Qualified], "the name of a module")?);
        }
        let mut declarations = Vec::new();
        while let Some(declaration) = self.declaration()? {
            declarations.push(declaration);
        }
        if self.at("open") {
            let span = self.peek().span;
            return Err(span.error("`open` must come before a module's declarations"));
        }
        Ok(Module {
            name,
            opens,
            declarations,
        })
    }

    fn declaration(&mut self) -> Result<Option<Declaration<'s>>> {
        Ok(Some(if self.eat("let") {
            Declaration::Let(self.binding()?)
        } else if self.eat("test") {
            self.test()?
        } else if self.eat("type") {
            self.data_type()?
        } else if self.eat("module") {
            let module = self.nested(Self::module)?;
            self.expect("end")?;
            Declaration::Module(module)
        } else {
            return Ok(None);
        }))
    }

    fn test(&mut self) -> Result<Declaration<'s>> {
        let subject = self.nested(Self::infix)?;
        let of_sort = self.eat(":");
        if !of_sort && !self.eat("=") {
            return Err(self.expected("`=` or `:`"));
        }
        let expectation = match of_sort {
            _ if self.eat("error") => Expectation::Error,
            true if self.eat("?") => Expectation::PrintSort,
            false if self.eat("?") => Expectation::PrintValue,
            true => Expectation::Sort(self.sort()?),
            false => Expectation::Value(self.nested(Self::application)?),
        };
        Ok(Declaration::Test(subject, expectation))
    }

    fn data_type(&mut self) -> Result<Declaration<'s>> {
        let parameters = if self.eat("(") {
            let parameters = self.separated(",", Self::sort_variable)?;
            self.expect(")")?;
            parameters
        } else if self.peek().kind == SortVariable {
            vec![self.advance()]
        } else {
            Vec::new()
        };
        let name = self.expect_name(&[Lower], "a type name that starts with a small letter")?;
        self.expect("=")?;
        self.eat("|");
        let constructors = self.separated("|", |parser| {
            let name = parser.expect_name(&[Upper], "a constructor that starts with a capital")?;
            Ok((name, parser.after("of", Self::sort)?))
        })?;
        Ok(Declaration::Type {
            parameters,
            name,
            constructors,
        })
    }

    pub(super) fn sort_variable(&mut self) -> Result<Name<'s>> {
        self.expect_name(&[SortVariable], "a sort variable such as `'a`")
    }

    pub(super) fn binding(&mut self) -> Result<Binding<'s>> {
        if !self.at_function_name() {
            let pattern = self.pattern(BareUpper::Variable)?;
            let sort = self.after(":", Self::sort)?;
            self.expect("=")?;
            return Ok(Binding {
                pattern,
                sort,
                value: self.expression()?,
            });
        }
        let name = self.advance();
        let parameters = self.parameters()?;
        let result = self.after(":", Self::sort)?.map(Box::new);
        self.expect("=")?;
        let kind = ExprKind::Function {
            parameters,
            result,
            body: Box::new(self.expression()?),
        };
        Ok(Binding {
            pattern: Pattern {
                kind: PatternKind::Variable(name.text),
                span: name.span,
            },
            sort: None,
            value: Expr {
                kind,
                span: self.since(name.span),
            },
        })
    }

    /// `F (x : int)` starts a function, but `Some (x, y)` is a pattern.
    fn at_function_name(&self) -> bool {
        let is_pattern = self.ahead(1).text == "("
            && self.ahead(2).kind != SortVariable
            && self.ahead(2).text != ")"
            && self.ahead(3).text != ":";
        match self.peek().kind {
            Lower => self.at_parameter(1),
            Upper => self.at_parameter(1) && !is_pattern,
            _ => false,
        }
    }

    fn at_parameter(&self, distance: usize) -> bool {
        let token = self.ahead(distance);
        let is_bare_name = token.kind == Lower && self.peek().kind == Lower;
        token.text == "(" || token.kind == SortVariable || is_bare_name
    }

    pub(super) fn parameters(&mut self) -> Result<Vec<Parameter<'s>>> {
        let mut parameters = vec![self.parameter()?];
        while self.at_parameter(0) {
            parameters.push(self.parameter()?);
        }
        Ok(parameters)
    }

    fn parameter(&mut self) -> Result<Parameter<'s>> {
        if self.peek().kind == SortVariable {
            return Ok(Parameter::Sort(self.advance()));
        }
        if !self.eat("(") {
            return Err(self.expected("a parameter with its sort, such as `(x : string)`"));
        }
        let parameter = if self.at(")") {
            Parameter::Unit
        } else if self.peek().kind == SortVariable {
            Parameter::Sort(self.advance())
        } else {
            let name = if self.at("_") {
                self.advance()
            } else {
                self.expect_name(&[Lower, Upper], "the name of a parameter")?
            };
            self.expect(":")?;
            Parameter::Value(name, self.refined_sort(Some(name.text))?)
        };
        self.expect(")")?;
        Ok(parameter)
    }
}
