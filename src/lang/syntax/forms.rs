//! Parses quotient regular expressions and match references.
//!
//! Their words are ordinary names. Each is taken as a form only where what follows could not
//! follow a call.

use super::ast::{Argument, BaseSort, Expr, ExprKind, Form};
use super::lexer::TokenKind;
use super::parser::Parser;
use crate::lang::error::{Result, Span};

impl<'s> Parser<'s> {
    fn form(&self, start: Span, form: Form<'s>) -> Expr<'s> {
        self.finish(start, ExprKind::Form(Box::new(form)))
    }

    /// Takes a `.get` that has no argument.
    pub(super) fn getter(&mut self, lens: Expr<'s>) -> Expr<'s> {
        if self.is_atom_ahead(1) || !self.eat(".get") {
            return lens;
        }
        self.form(lens.span, Form::Getter(lens))
    }

    pub(super) fn form_or_call(
        &mut self,
        callee: Expr<'s>,
        mut arguments: Vec<Argument<'s>>,
    ) -> Result<Expr<'s>> {
        let word = match (&callee.kind, self.peek().text) {
            (&ExprKind::Name(word @ ("collapse" | "project" | "squash")), "->") => word,
            (&ExprKind::Name(word @ "perm"), "with") if !self.in_subject() => word,
            _ => return Ok(self.apply(callee, arguments)),
        };
        let rest = arguments.split_off(arguments.len().min(1));
        let Some(Argument::Value(first)) = arguments.pop() else {
            return Ok(callee);
        };
        let before = self.apply(first, rest);
        self.advance();
        let after = self.nested(Self::application)?;
        let form = match word {
            "perm" => Form::Perm {
                parts: before,
                separator: after,
            },
            "squash" => {
                self.expect("using")?;
                let function = self.nested(Self::application)?;
                Form::Squash {
                    from: before,
                    to: after,
                    function,
                }
            }
            _ => Form::Collapse {
                texts: before,
                usual: after,
            },
        };
        Ok(self.form(callee.span, form))
    }

    /// Whether `bind x : … in` or `link y : … in` comes next.
    pub(super) fn at_binder(&self) -> bool {
        let is_name = matches!(self.ahead(1).kind, TokenKind::Lower | TokenKind::Upper);
        if !(matches!(self.peek().text, "bind" | "link") && is_name && self.ahead(2).text == ":") {
            return false;
        }
        let mut depth = 0_usize;
        for token in (3..).map(|distance| self.ahead(distance)) {
            match (token.text, depth) {
                _ if token.kind == TokenKind::End => break,
                ("in", 0) => return true,
                ("(" | "<" | "}[" | "begin" | "grammar", _) => depth += 1,
                (")" | ">" | "]" | "end" | "let", 0) | ("test" | "type" | "module", _) => break,
                (")" | ">" | "]" | "end", _) => depth -= 1,
                _ => {}
            }
        }
        false
    }

    pub(super) fn binder(&mut self) -> Result<Expr<'s>> {
        let (word, name) = (self.advance(), self.advance());
        self.expect(":")?;
        let bound = self.expression()?;
        self.expect("in")?;
        let body = self.expression()?;
        let sort = if word.text == "link" {
            BaseSort::Lens
        } else {
            BaseSort::Regexp
        };
        Ok(self.form(
            word.span,
            Form::Binder {
                sort,
                name,
                bound,
                body,
            },
        ))
    }
}
