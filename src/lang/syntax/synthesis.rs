//! Parses `synth`.

use super::ast::{Examples, Expr, ExprKind, Synthesis};
use super::parser::Parser;
use crate::lang::error::Result;

impl<'s> Parser<'s> {
    pub(super) fn synthesis(&mut self) -> Result<Expr<'s>> {
        let opens = matches!(self.previous(), "=" | "(");
        let start = self.advance().span;
        let source = self.application()?;
        let may_hide = self.eat("<->");
        if !may_hide && !self.eat("<=>") {
            return Err(self.expected("`<=>` or `<->`"));
        }
        let view = self.application()?;
        let examples = if !self.in_subject() && self.eat("with") {
            Examples::List(self.repetition()?)
        } else if self.eat("using") {
            self.expect("{")?;
            let pairs = match self.at("}") {
                true => Vec::new(),
                false => self.separated(",", Self::application)?,
            };
            self.expect("}")?;
            Examples::Pairs(pairs)
        } else {
            Examples::Pairs(Vec::new())
        };
        let closes = matches!(
            self.peek().text,
            "" | ")" | "in" | "let" | "test" | "type" | "module" | "end"
        );
        let synthesis = Synthesis {
            sides: [source, view],
            may_hide,
            examples,
            stands_alone: opens && closes,
            span: self.since(start),
        };
        Ok(self.finish(start, ExprKind::Synthesis(Box::new(synthesis))))
    }
}
