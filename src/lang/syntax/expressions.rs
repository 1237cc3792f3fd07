//! Parses expressions, from the loosest rule to the tightest.

use super::ast::{Argument, Expr, ExprKind, Literal, Operation, Operator};
use super::lexer::TokenKind;
use super::parser::Parser;
use super::patterns::BareUpper;
use crate::lang::error::{Result, Span};

type Rule<'s> = fn(&mut Parser<'s>) -> Result<Expr<'s>>;

const UNBOUNDED: i64 = -1;

fn integer<'s>(value: i64, span: Span) -> Expr<'s> {
    let kind = ExprKind::Literal(Literal::Int(value));
    Expr { kind, span }
}

fn operation<'s>(
    first: Expr<'s>,
    operator: Operator,
    span: Span,
    operands: Vec<Expr<'s>>,
) -> Expr<'s> {
    let last = operands.last().map_or(span, |operand| operand.span);
    let operation = Operation {
        operator,
        span,
        operands,
    };
    Expr {
        span: first.span.to(last),
        kind: ExprKind::Operations(Box::new(first), vec![operation]),
    }
}

/// Joins operands, each with the span of the operator before it, into a balanced tree.
fn balanced<'s>(first: Expr<'s>, mut rest: Vec<(Span, Expr<'s>)>, operator: Operator) -> Expr<'s> {
    let on_the_left = rest.len().div_ceil(2);
    let mut right = rest.split_off(on_the_left.saturating_sub(1)).into_iter();
    let Some((span, right_first)) = right.next() else {
        return first;
    };
    let right = balanced(right_first, right.collect(), operator);
    operation(balanced(first, rest, operator), operator, span, vec![right])
}

impl<'s> Parser<'s> {
    pub(super) fn finish(&self, start: Span, kind: ExprKind<'s>) -> Expr<'s> {
        let span = self.since(start);
        Expr { kind, span }
    }

    pub(super) fn expression(&mut self) -> Result<Expr<'s>> {
        self.nested(|parser| {
            let start = parser.peek().span;
            let mut bindings = Vec::new();
            while parser.eat("let") {
                bindings.push(parser.binding()?);
                parser.expect("in")?;
            }
            let body = parser.function()?;
            if bindings.is_empty() {
                return Ok(body);
            }
            Ok(parser.finish(start, ExprKind::Let(bindings, Box::new(body))))
        })
    }

    fn function(&mut self) -> Result<Expr<'s>> {
        let start = self.peek().span;
        if self.eat("fun") {
            let parameters = self.parameters()?;
            let result = self.after(":", Self::simple_sort)?.map(Box::new);
            self.expect("->")?;
            let kind = ExprKind::Function {
                parameters,
                result,
                body: Box::new(self.expression()?),
            };
            return Ok(self.finish(start, kind));
        }
        let callee = self.case()?;
        let Some(argument) = self.after("$", Self::expression)? else {
            return Ok(callee);
        };
        let kind = ExprKind::Apply(Box::new(callee), vec![Argument::Value(argument)]);
        Ok(self.finish(start, kind))
    }

    fn case(&mut self) -> Result<Expr<'s>> {
        let start = self.peek().span;
        if !self.eat("match") {
            return self.sequence();
        }
        let subject = Box::new(self.subject(Self::sequence)?);
        self.expect("with")?;
        self.eat("|");
        let branches = self.separated("|", |parser| {
            let pattern = parser.pattern(BareUpper::Constructor)?;
            parser.expect("->")?;
            Ok((pattern, parser.equality()?))
        })?;
        let kind = ExprKind::Match {
            subject,
            branches,
            result: self.after(":", Self::sort)?.map(Box::new),
        };
        Ok(self.finish(start, kind))
    }

    /// Continues `first` with any number of `symbols` and an operand, grouping to the left.
    fn chain(
        &mut self,
        first: Expr<'s>,
        symbols: &[&str],
        operator: Operator,
        operand: Rule<'s>,
    ) -> Result<Expr<'s>> {
        let mut operations = Vec::new();
        while (0..)
            .zip(symbols)
            .all(|(at, text)| self.ahead(at).text == *text)
        {
            let start = self.peek().span;
            for _ in symbols {
                self.advance();
            }
            operations.push(Operation {
                operator,
                span: self.since(start),
                operands: vec![operand(self)?],
            });
        }
        if operations.is_empty() {
            return Ok(first);
        }
        Ok(self.finish(
            first.span,
            ExprKind::Operations(Box::new(first), operations),
        ))
    }

    /// Continues `first` with the operator that is next and one operand.
    fn binary(
        &mut self,
        first: Expr<'s>,
        operator: Operator,
        operand: Rule<'s>,
    ) -> Result<Expr<'s>> {
        let span = self.advance().span;
        Ok(operation(first, operator, span, vec![operand(self)?]))
    }

    fn sequence(&mut self) -> Result<Expr<'s>> {
        let first = self.tuple()?;
        self.chain(first, &[";"], Operator::Compose, Self::tuple)
    }

    fn tuple(&mut self) -> Result<Expr<'s>> {
        let first = self.union()?;
        Ok(
            match self.after(",", |parser| parser.separated(",", Self::union))? {
                Some(rest) => self.finish(first.span, ExprKind::Tuple(Box::new(first), rest)),
                None => first,
            },
        )
    }

    fn union(&mut self) -> Result<Expr<'s>> {
        let first = self.equality()?;
        let (symbol, operator) = match self.peek().text {
            "|" => ("|", Operator::Union),
            "||" => ("||", Operator::Or),
            _ => return Ok(first),
        };
        let mut rest = Vec::new();
        while self.at(symbol) {
            rest.push((self.advance().span, self.equality()?));
        }
        Ok(balanced(first, rest, operator))
    }

    fn equality(&mut self) -> Result<Expr<'s>> {
        let first = self.infix()?;
        if !self.at("=") {
            return Ok(first);
        }
        self.binary(first, Operator::Equals, Self::application)
    }

    pub(super) fn infix(&mut self) -> Result<Expr<'s>> {
        let first = if self.at("-") {
            integer(0, self.peek().span)
        } else {
            self.unmixed_infix()?
        };
        self.chain(first, &["-"], Operator::Minus, Self::application)
    }

    fn unmixed_infix(&mut self) -> Result<Expr<'s>> {
        let operand: Rule<'s> = Self::application;
        let first = operand(self)?;
        match self.peek().text {
            "~" => self.chain(first, &["~"], Operator::Swap, operand),
            // Conjunction is associative, messages and all, so its grouping cannot be seen.
            "&" if self.ahead(1).text == "&" => {
                self.chain(first, &["&", "&"], Operator::And, operand)
            }
            "&" => self.chain(first, &["&"], Operator::Intersect, operand),
            "lt" => self.binary(first, Operator::Less, operand),
            "leq" => self.binary(first, Operator::LessOrEqual, operand),
            "gt" => self.binary(first, Operator::Greater, operand),
            "geq" => self.binary(first, Operator::GreaterOrEqual, operand),
            ".get" => self.binary(first, Operator::Get, operand),
            ".canonize" => self.binary(first, Operator::Canonize, operand),
            ".choose" => self.binary(first, Operator::Choose, operand),
            ".create" => self.binary(first, Operator::Create, operand),
            ".put" => {
                let span = self.advance().span;
                let view = operand(self)?;
                self.expect("into")?;
                Ok(operation(
                    first,
                    Operator::Put,
                    span,
                    vec![view, operand(self)?],
                ))
            }
            _ => {
                let first = self.piece(first)?;
                self.chain(first, &["."], Operator::Concat, |parser| {
                    let first = parser.application()?;
                    parser.piece(first)
                })
            }
        }
    }

    fn piece(&mut self, first: Expr<'s>) -> Result<Expr<'s>> {
        match self.peek().text {
            "<->" => self.binary(first, Operator::Set, Self::application),
            "<=>" => self.binary(first, Operator::Rewrite, Self::application),
            _ => Ok(first),
        }
    }

    pub(super) fn application(&mut self) -> Result<Expr<'s>> {
        if self.at("synth") {
            return self.nested(Self::synthesis);
        }
        if self.at_binder() {
            return self.binder();
        }
        let callee = self.repetition()?;
        let mut arguments = Vec::new();
        while self.at_atom() {
            arguments.push(Argument::Value(self.repetition()?));
        }
        self.form_or_call(callee, arguments)
    }

    pub(super) fn apply(&self, callee: Expr<'s>, arguments: Vec<Argument<'s>>) -> Expr<'s> {
        if arguments.is_empty() {
            return callee;
        }
        self.finish(callee.span, ExprKind::Apply(Box::new(callee), arguments))
    }

    pub(super) fn at_atom(&self) -> bool {
        self.is_atom_ahead(0)
    }

    pub(super) fn is_atom_ahead(&self, distance: usize) -> bool {
        let token = self.ahead(distance);
        match token.kind {
            TokenKind::Fixed => matches!(token.text, "(" | "begin" | "<" | "#" | "cex" | "grammar"),
            TokenKind::SortVariable | TokenKind::End => false,
            _ => true,
        }
    }

    pub(super) fn repetition(&mut self) -> Result<Expr<'s>> {
        let atom = self.atom()?;
        let atom = self.projections(atom)?;
        let atom = self.getter(atom);
        let mut sorts = Vec::new();
        while self.at("{") && !matches!(self.ahead(1).kind, TokenKind::Literal(Literal::Int(_))) {
            self.advance();
            sorts.push(Argument::Sort(self.sort()?));
            self.expect("}")?;
        }
        let repeated = self.apply(atom, sorts);
        let start = self.peek().span;
        if !matches!(self.peek().text, "*" | "+" | "?" | "{") {
            return Ok(repeated);
        }
        let (least, most) = match self.advance().text {
            "*" => (0, UNBOUNDED),
            "+" => (1, UNBOUNDED),
            "?" => (0, 1),
            _ => self.bounds()?,
        };
        let span = self.since(start);
        let bounds = vec![integer(least, span), integer(most, span)];
        Ok(operation(repeated, Operator::Repeat, span, bounds))
    }

    fn bounds(&mut self) -> Result<(i64, i64)> {
        let least = self.count()?;
        let most = match self.eat(",") {
            false => least,
            true if self.at("}") => UNBOUNDED,
            true => self.count()?,
        };
        self.expect("}")?;
        Ok((least, most))
    }

    fn count(&mut self) -> Result<i64> {
        let TokenKind::Literal(Literal::Int(count)) = self.peek().kind else {
            return Err(self.expected("a number"));
        };
        self.advance();
        Ok(count)
    }

    fn projections(&mut self, atom: Expr<'s>) -> Result<Expr<'s>> {
        let mut operations = Vec::new();
        loop {
            let operator = match self.peek().text {
                ".stype" | ".domain_type" => Operator::SourceType,
                ".vtype" | ".codomain_type" => Operator::ViewType,
                ".bij" => Operator::Bijective,
                ".astype" => Operator::AnnotatedSourceType,
                ".avtype" => Operator::AnnotatedViewType,
                _ if operations.is_empty() => return Ok(atom),
                _ => {
                    let start = atom.span;
                    return Ok(self.finish(start, ExprKind::Operations(Box::new(atom), operations)));
                }
            };
            operations.push(Operation {
                operator,
                span: self.advance().span,
                operands: Vec::new(),
            });
        }
    }

    fn atom(&mut self) -> Result<Expr<'s>> {
        let start = self.peek().span;
        let kind = if let Some(literal) = self.eat_literal() {
            ExprKind::Literal(literal)
        } else if let TokenKind::Lower | TokenKind::Upper | TokenKind::Qualified = self.peek().kind
        {
            ExprKind::Name(self.advance().text)
        } else if self.eat("(") {
            if self.eat(")") {
                ExprKind::Literal(Literal::Unit)
            } else if self.keeps_groups {
                ExprKind::Group(Box::new(self.closed_by(")")?))
            } else {
                self.closed_by(")")?.kind
            }
        } else if self.eat("begin") {
            self.closed_by("end")?.kind
        } else if self.eat("cex") {
            self.expect("(")?;
            let message = self.closed_by(")")?;
            operation(
                message,
                Operator::Counterexample,
                self.since(start),
                Vec::new(),
            )
            .kind
        } else if self.eat("<") {
            self.chunk(start)?.kind
        } else if self.eat("#") {
            self.nested(Self::list)?
        } else if self.eat("grammar") {
            ExprKind::Grammar(self.nested(Self::productions)?)
        } else {
            return Err(self.expected("an expression"));
        };
        Ok(self.finish(start, kind))
    }

    fn closed_by(&mut self, closer: &str) -> Result<Expr<'s>> {
        let inner = self.expression()?;
        self.expect(closer)?;
        Ok(inner)
    }

    fn chunk(&mut self, start: Span) -> Result<Expr<'s>> {
        let first = self.expression()?;
        let (operator, operands) = match self.after(":", Self::expression)? {
            Some(body) => (Operator::TaggedChunk, vec![body]),
            None => (Operator::Chunk, Vec::new()),
        };
        self.expect(">")?;
        Ok(operation(first, operator, self.since(start), operands))
    }

    fn list(&mut self) -> Result<ExprKind<'s>> {
        self.expect("{")?;
        let sort = Box::new(self.sort()?);
        self.expect("}[")?;
        let mut elements = Vec::new();
        while !self.eat("]") {
            elements.push(self.tuple()?);
            if !self.eat(";") && !self.at("]") {
                return Err(self.expected("`;` or `]`"));
            }
        }
        Ok(ExprKind::List(sort, elements))
    }
}
