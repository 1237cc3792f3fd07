//! Parses sorts and their refinements.

use super::ast::{Annotation, AnnotationKind, BaseSort, Expr};
use super::lexer::TokenKind::{Lower, Qualified, SortVariable, Upper};
use super::parser::Parser;
use crate::lang::error::{Result, Span};

impl<'s> Parser<'s> {
    fn annotation(&self, start: Span, kind: AnnotationKind<'s>) -> Annotation<'s> {
        let span = self.since(start);
        Annotation { kind, span }
    }

    pub(super) fn sort(&mut self) -> Result<Annotation<'s>> {
        self.nested(|parser| {
            let start = parser.peek().span;
            if parser.eat("forall") {
                let variable = parser.sort_variable()?.text;
                parser.expect("=>")?;
                let body = Box::new(parser.sort()?);
                return Ok(parser.annotation(start, AnnotationKind::Forall(variable, body)));
            }
            let argument = parser.product()?;
            let Some(result) = parser.after("->", Self::sort)? else {
                return Ok(argument);
            };
            let kind = AnnotationKind::Function(None, Box::new([argument, result]));
            Ok(parser.annotation(start, kind))
        })
    }

    fn product(&mut self) -> Result<Annotation<'s>> {
        let mut product = self.data_sort()?;
        while self.eat("*") {
            self.deepen()?;
            let start = product.span;
            let kind = AnnotationKind::Pair(Box::new([product, self.data_sort()?]));
            product = self.annotation(start, kind);
        }
        Ok(product)
    }

    fn data_sort(&mut self) -> Result<Annotation<'s>> {
        let start = self.peek().span;
        let mut sort = if self.eat("(") {
            self.bracketed_sort(start)?
        } else {
            self.simple_sort()?
        };
        while matches!(self.peek().kind, Lower | Qualified) {
            self.deepen()?;
            let kind = AnnotationKind::Data(vec![sort], self.advance());
            sort = self.annotation(start, kind);
        }
        Ok(sort)
    }

    fn bracketed_sort(&mut self, start: Span) -> Result<Annotation<'s>> {
        let is_named = matches!(self.peek().kind, Lower | Upper) && self.ahead(1).text == ":";
        let name = is_named.then(|| self.advance().text);
        if is_named {
            self.expect(":")?;
        }
        let mut sort = self.refined_sort(name)?;
        if let AnnotationKind::Function(argument @ None, _) = &mut sort.kind {
            *argument = name;
        }
        let Some(mut arguments) = self.after(",", |parser| parser.separated(",", Self::sort))?
        else {
            self.expect(")")?;
            return Ok(sort);
        };
        self.expect(")")?;
        arguments.insert(0, sort);
        let name = self.expect_name(&[Lower, Qualified], "the name of a type")?;
        Ok(self.annotation(start, AnnotationKind::Data(arguments, name)))
    }

    pub(super) fn simple_sort(&mut self) -> Result<Annotation<'s>> {
        let start = self.peek().span;
        let kind = match self.peek().kind {
            SortVariable => AnnotationKind::Variable(self.advance().text),
            Lower | Qualified => AnnotationKind::Data(Vec::new(), self.advance()),
            _ => match BaseSort::ALL.iter().find(|base| self.eat(base.keyword())) {
                Some(&base) => AnnotationKind::Base(base),
                None => return Err(self.expected("a sort such as `string` or `lens`")),
            },
        };
        Ok(self.annotation(start, kind))
    }

    /// What may stand in brackets: a contract, or a sort with a condition on the value `name`.
    pub(super) fn refined_sort(&mut self, name: Option<&'s str>) -> Result<Annotation<'s>> {
        let start = self.peek().span;
        if self.ahead(1).text == "in" && (self.at("string") || self.at("lens")) {
            let kind = self.nested(Self::contract)?;
            return Ok(self.annotation(start, kind));
        }
        let sort = self.sort()?;
        if !self.eat("where") {
            return Ok(sort);
        }
        self.eat("!");
        let condition = Box::new(self.expression()?);
        Ok(self.annotation(
            start,
            AnnotationKind::Where(name, Box::new(sort), condition),
        ))
    }

    fn contract(&mut self) -> Result<AnnotationKind<'s>> {
        let subject = self.advance();
        self.expect("in")?;
        if subject.text == "string" {
            return Ok(AnnotationKind::StringIn(Box::new(self.expression()?)));
        }
        let source = self.contract_side()?;
        let bijective = self.eat("<=>");
        if !bijective {
            self.expect("<->")?;
        }
        let sides = Box::new([source, self.contract_side()?]);
        Ok(AnnotationKind::LensIn { sides, bijective })
    }

    fn contract_side(&mut self) -> Result<Option<Expr<'s>>> {
        (!self.eat("?")).then(|| self.application()).transpose()
    }
}
