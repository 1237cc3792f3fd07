//! Parses `grammar … end`.

use super::ast::{Item, Production, Rule};
use super::lexer::TokenKind::Lower;
use super::parser::Parser;
use crate::lang::error::Result;

impl<'s> Parser<'s> {
    /// What follows the word `grammar`.
    pub(super) fn productions(&mut self) -> Result<Vec<Production<'s>>> {
        let productions = self.separated("and", |parser| {
            let name = parser.expect_name(&[Lower], "a name that starts with a small letter")?;
            if !(parser.eat("::") && parser.eat("=")) {
                return Err(parser.expected("`::=`"));
            }
            parser.eat("|");
            let rules = parser.separated("|", Self::rule)?;
            Ok(Production { name, rules })
        })?;
        self.expect("end")?;
        Ok(productions)
    }

    fn rule(&mut self) -> Result<Rule<'s>> {
        let start = self.peek().span;
        let mut source = Vec::new();
        while source.is_empty() || self.at_atom() {
            let is_labelled = self.peek().kind == Lower && self.ahead(1).text == ":";
            let label = is_labelled.then(|| self.advance());
            if is_labelled {
                self.advance();
            }
            let value = self.repetition()?;
            source.push(Item { label, value });
        }
        self.expect("<->")?;
        let mut view = Vec::new();
        while view.is_empty() || self.at_atom() {
            view.push(self.repetition()?);
        }
        let span = self.since(start);
        Ok(Rule { source, view, span })
    }
}
