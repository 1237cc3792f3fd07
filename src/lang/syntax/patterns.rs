//! Parses patterns.

use super::ast::{Literal, Pattern, PatternKind};
use super::lexer::TokenKind;
use super::parser::Parser;
use crate::lang::error::Result;

/// What a capitalized name with no argument stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum BareUpper {
    Variable,
    Constructor,
}

impl<'s> Parser<'s> {
    pub(super) fn pattern(&mut self, upper: BareUpper) -> Result<Pattern<'s>> {
        self.nested(|parser| {
            let mut pattern = parser.list_pattern(upper)?;
            while parser.eat(",") {
                parser.deepen()?;
                let second = parser.list_pattern(upper)?;
                pattern = Pattern {
                    span: pattern.span.to(second.span),
                    kind: PatternKind::Pair(Box::new([pattern, second])),
                };
            }
            Ok(pattern)
        })
    }

    fn list_pattern(&mut self, upper: BareUpper) -> Result<Pattern<'s>> {
        let head = self.constructor_pattern(upper)?;
        if !self.eat("::") {
            return Ok(head);
        }
        let tail = self.nested(|parser| parser.list_pattern(upper))?;
        Ok(Pattern {
            span: head.span.to(tail.span),
            kind: PatternKind::Cons(Box::new([head, tail])),
        })
    }

    fn constructor_pattern(&mut self, upper: BareUpper) -> Result<Pattern<'s>> {
        let next = self.ahead(1);
        let has_argument = matches!(next.text, "(" | "_" | "cex")
            || !matches!(next.kind, TokenKind::Fixed | TokenKind::End);
        if !has_argument || !matches!(self.peek().kind, TokenKind::Upper | TokenKind::Qualified) {
            return self.atomic_pattern(upper);
        }
        let name = self.advance();
        let argument = self.atomic_pattern(upper)?;
        Ok(Pattern {
            span: name.span.to(argument.span),
            kind: PatternKind::Constructor(name, Some(Box::new(argument))),
        })
    }

    fn atomic_pattern(&mut self, upper: BareUpper) -> Result<Pattern<'s>> {
        let start = self.peek().span;
        let kind = if self.eat("_") {
            PatternKind::Wildcard
        } else if self.eat("[]") {
            PatternKind::Nil
        } else if self.eat("cex") {
            self.expect("(")?;
            let message = self.pattern(upper)?;
            self.expect(")")?;
            PatternKind::Counterexample(Box::new(message))
        } else if self.eat("(") {
            let inner = if self.at(")") {
                PatternKind::Literal(Literal::Unit)
            } else {
                self.pattern(upper)?.kind
            };
            self.expect(")")?;
            inner
        } else if let Some(literal) = self.eat_literal() {
            if let Literal::Class(_) = literal {
                return Err(start.error("a class is not a pattern; test it with `matches`"));
            }
            PatternKind::Literal(literal)
        } else {
            match self.peek().kind {
                TokenKind::Lower => PatternKind::Variable(self.advance().text),
                TokenKind::Upper if upper == BareUpper::Variable => {
                    PatternKind::Variable(self.advance().text)
                }
                TokenKind::Upper | TokenKind::Qualified => {
                    PatternKind::Constructor(self.advance(), None)
                }
                _ => return Err(self.expected("a name or a pattern")),
            }
        };
        Ok(Pattern {
            kind,
            span: self.since(start),
        })
    }
}
