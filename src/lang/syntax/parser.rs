//! The parser's cursor. The grammar's rules are in the neighbouring files.

use super::ast::{Expr, Literal, Module, Name};
use super::lexer::{Token, TokenKind, tokenize};
use crate::lang::error::{Error, FileId, Result, Span};
use crate::lang::limits::NESTING;

pub(in crate::lang) fn parse(file: FileId, code: &str) -> Result<Module<'_>> {
    Parser::new(file, code, false)?.file()
}

/// One expression, in which round brackets are kept as groups.
pub(in crate::lang) fn parse_expression(file: FileId, code: &str) -> Result<Expr<'_>> {
    let mut parser = Parser::new(file, code, true)?;
    let expression = parser.expression()?;
    if parser.peek().kind != TokenKind::End {
        return Err(parser.expected("the end of the expression"));
    }
    Ok(expression)
}

pub(super) struct Parser<'s> {
    tokens: Vec<Token<'s>>,
    position: usize,
    depth: usize,
    pub keeps_groups: bool,
    /// The depth of the subject of a `match` that is being read.
    subject_depth: Option<usize>,
}

impl<'s> Parser<'s> {
    fn new(file: FileId, code: &'s str, keeps_groups: bool) -> Result<Self> {
        Ok(Self {
            tokens: tokenize(file, code)?,
            position: 0,
            depth: 0,
            subject_depth: None,
            keeps_groups,
        })
    }

    /// The token `distance` places on, or the end.
    pub fn ahead(&self, distance: usize) -> &Token<'s> {
        &self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> &Token<'s> {
        self.ahead(0)
    }

    /// Whether the next token is this keyword or symbol. No other token has such a text.
    pub fn at(&self, fixed: &str) -> bool {
        self.peek().text == fixed
    }

    /// The text of the last token taken.
    pub fn previous(&self) -> &'s str {
        self.tokens[self.position.saturating_sub(1)].text
    }

    pub fn advance(&mut self) -> Name<'s> {
        let Token { text, span, .. } = *self.peek();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        Name { text, span }
    }

    pub fn eat(&mut self, fixed: &str) -> bool {
        let found = self.at(fixed);
        if found {
            self.advance();
        }
        found
    }

    pub fn eat_literal(&mut self) -> Option<Literal> {
        let TokenKind::Literal(literal) = &self.peek().kind else {
            return None;
        };
        let literal = literal.clone();
        self.advance();
        Some(literal)
    }

    pub fn expect(&mut self, fixed: &str) -> Result<()> {
        if self.eat(fixed) {
            return Ok(());
        }
        Err(self.expected(&format!("`{fixed}`")))
    }

    pub fn expect_name(&mut self, kinds: &[TokenKind], what: &str) -> Result<Name<'s>> {
        if kinds.contains(&self.peek().kind) {
            return Ok(self.advance());
        }
        Err(self.expected(what))
    }

    pub fn expected(&self, what: &str) -> Error {
        let Token { kind, text, span } = self.peek();
        let found = match kind {
            TokenKind::End => "the end of the file".to_owned(),
            TokenKind::Literal(Literal::String(_)) => "a string".to_owned(),
            TokenKind::Literal(Literal::Class(_)) => "a class".to_owned(),
            TokenKind::Fixed if text.starts_with(char::is_alphabetic) => {
                format!("the keyword `{text}`")
            }
            _ => format!("`{text}`"),
        };
        let error = span.error(format!("expected {what}, but found {found}"));
        let follows_operand = self.position > 0 && {
            let previous = &self.tokens[self.position - 1];
            previous.kind != TokenKind::Fixed
                || matches!(previous.text, ")" | ">" | "*" | "+" | "?")
        };
        match *text {
            "." | "|" | "||" | "~" | "&" | "<->" | "<=>" | "-" | ".get" | ".put" | ".create"
                if follows_operand =>
            {
                error.with_note(format!("put brackets around `{text}` and its operands"))
            }
            "*" | "+" | "?" if follows_operand => {
                error.with_note("put brackets around what is repeated")
            }
            _ => error,
        }
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    /// Counts one more level of the tree, until the enclosing [`Self::nested`] ends.
    pub fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > NESTING {
            let message = format!("this is nested more than {NESTING} levels deep");
            let error = self.peek().span.error(message);
            return Err(error.with_note("name some of the parts with `let`"));
        }
        Ok(())
    }

    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        self.deepen()?;
        let parsed = rule(self);
        self.depth = depth;
        parsed
    }

    /// Reads the subject of a `match`, which the next `with` outside brackets ends.
    pub fn subject<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.subject_depth.replace(self.depth);
        let parsed = rule(self);
        self.subject_depth = outer;
        parsed
    }

    pub fn in_subject(&self) -> bool {
        self.subject_depth == Some(self.depth)
    }

    /// One or more of `rule`, with `separator` between them.
    pub fn separated<T>(
        &mut self,
        separator: &str,
        mut rule: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![rule(self)?];
        while self.eat(separator) {
            items.push(rule(self)?);
        }
        Ok(items)
    }

    /// `rule`, if `opener` comes first.
    pub fn after<T>(
        &mut self,
        opener: &str,
        rule: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.eat(opener).then(|| rule(self)).transpose()
    }
}
