//! Match references and link lenses, after "Match-reference regular expressions and lenses" by
//! Jeanne-Marie Musca, Anders Miltner, Kathleen Fisher and David Walker.
//!
//! Ambiguity is judged as that paper suggests: with each variable replaced by its type, and with
//! the demand that every text uses the variable. A text then has one parse, which is found in
//! linear time, and it fits if the copies of each variable in that parse agree.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Expr, Language, LensId, Lenses, Pattern, Type, TypeError};
use crate::lens::Side;
use crate::regex::Regex;

/// A variable, as the number of binders around its own. A body cannot outlive its binder, so
/// this tells apart all the variables that are in scope at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variable(pub u32);

/// A variable that a lens mentions and does not bind.
#[derive(Clone, Copy, Debug)]
struct Mention {
    variable: Variable,
    in_every_source: bool,
    in_every_view: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Links {
    any: bool,
    free: Vec<Mention>,
}

impl Links {
    /// Those of a concatenation.
    pub fn then(&self, other: &Self) -> Self {
        self.joined(other, |left, right| left || right)
    }

    /// Those of a union.
    pub fn or(&self, other: &Self) -> Self {
        self.joined(other, |left, right| left && right)
    }

    pub fn optional(&self) -> Self {
        self.or(&Self::default())
    }

    fn joined(&self, other: &Self, is_certain: fn(bool, bool) -> bool) -> Self {
        let mut free: Vec<Mention> = Vec::new();
        for &Mention { variable, .. } in self.free.iter().chain(&other.free) {
            if free.iter().all(|known| known.variable != variable) {
                let (left, right) = (self.of(variable), other.of(variable));
                free.push(Mention {
                    variable,
                    in_every_source: is_certain(left.in_every_source, right.in_every_source),
                    in_every_view: is_certain(left.in_every_view, right.in_every_view),
                });
            }
        }
        let any = self.any || other.any;
        Self { any, free }
    }

    fn of(&self, variable: Variable) -> Mention {
        let found = self.free.iter().find(|known| known.variable == variable);
        found.copied().unwrap_or(Mention {
            variable,
            in_every_source: false,
            in_every_view: false,
        })
    }
}

impl Lenses {
    pub fn has_links(&self, lens: LensId) -> bool {
        self.ty(lens).links.any
    }

    pub(in crate::lens) fn require_closed(&self, lens: LensId) -> Result<(), TypeError> {
        match self.ty(lens).links.free[..] {
            [] => Ok(()),
            _ => Err(TypeError::OpenLink),
        }
    }

    /// The lens that `variable` stands for inside its link.
    pub fn variable(&mut self, variable: Variable, linked: LensId) -> Result<LensId, TypeError> {
        self.occurrence(variable, linked, true)
    }

    /// `link variable : linked in body`.
    pub fn link(
        &mut self,
        variable: Variable,
        linked: LensId,
        body: LensId,
    ) -> Result<LensId, TypeError> {
        let mention = self.ty(body).links.of(variable);
        match (mention.in_every_source, mention.in_every_view) {
            (false, _) => Err(TypeError::UnusedVariable(Side::Source)),
            (_, false) => Err(TypeError::UnusedVariable(Side::View)),
            _ => self.scope(variable, linked, body),
        }
    }

    /// The pattern that `variable` stands for inside its binding.
    pub fn reference(&mut self, variable: Variable, texts: Pattern) -> Result<Pattern, TypeError> {
        self.variable(variable, texts.0).map(Pattern)
    }

    /// `bind variable : texts in body`, which may be ambiguous.
    pub fn bind(
        &mut self,
        variable: Variable,
        texts: Pattern,
        body: Pattern,
    ) -> Result<Pattern, TypeError> {
        match self.regexes.example(self.pattern_texts(texts))? {
            Some(_) => self.scope(variable, texts.0, body.0).map(Pattern),
            None => Ok(self.pattern(Regex::EMPTY)),
        }
    }

    /// The lens that copies a pattern with match references, which must not be ambiguous.
    pub fn copy_pattern(&mut self, pattern: Pattern) -> Result<LensId, TypeError> {
        self.require_closed(pattern.0)?;
        self.checked(pattern.0, &mut FxHashMap::default())
    }

    /// The lens that hides a pattern made of regexps and the source texts of link variables.
    pub fn hide_pattern(&mut self, Pattern(pattern): Pattern) -> Result<LensId, TypeError> {
        match *self.expr(pattern) {
            Expr::Copy => self.constant(self.source_type(pattern), "", None),
            Expr::Concat(left, right) => {
                let left = self.hide_pattern(Pattern(left))?;
                let right = self.hide_pattern(Pattern(right))?;
                self.concat(left, right)
            }
            Expr::Variable {
                variable, linked, ..
            } => self.occurrence(variable, linked, false),
            _ => Err(TypeError::CannotHide),
        }
    }

    fn checked(
        &mut self,
        pattern: LensId,
        done: &mut FxHashMap<LensId, LensId>,
    ) -> Result<LensId, TypeError> {
        if let Some(&known) = done.get(&pattern) {
            return Ok(known);
        }
        let lens = match *self.expr(pattern) {
            Expr::Concat(left, right) => {
                let (left, right) = (self.checked(left, done)?, self.checked(right, done)?);
                self.concat(left, right)
            }
            Expr::Union(left, right) => {
                let (left, right) = (self.checked(left, done)?, self.checked(right, done)?);
                self.disjoint_union(left, right)
            }
            Expr::Star(body) => self.checked(body, done).and_then(|body| self.star(body)),
            Expr::Link {
                variable,
                linked,
                body,
            } => {
                let (linked, body) = (self.checked(linked, done)?, self.checked(body, done)?);
                self.link(variable, linked, body)
            }
            Expr::Variable {
                variable, linked, ..
            } => {
                let linked = self.checked(linked, done)?;
                self.variable(variable, linked)
            }
            Expr::Keys(_, inner) | Expr::Chunk(_, inner) => self.checked(inner, done),
            _ => Ok(pattern),
        }?;
        done.insert(pattern, lens);
        Ok(lens)
    }

    fn occurrence(
        &mut self,
        variable: Variable,
        linked: LensId,
        is_shown: bool,
    ) -> Result<LensId, TypeError> {
        if !self.is_basic(linked) {
            return Err(TypeError::NotBasic("link"));
        }
        let mut ty = self.ty(linked).clone();
        let name: Arc<str> = format!("\0use {}", variable.0).into();
        ty.source = self.bracket(&name, ty.source);
        ty.view = match is_shown {
            true => self.bracket(&name, ty.view),
            false => Language::without_chunks(Regex::EPSILON),
        };
        ty.links.any = true;
        ty.links.free.push(Mention {
            variable,
            in_every_source: true,
            in_every_view: true,
        });
        for mention in &mut ty.links.free {
            mention.in_every_view &= is_shown;
        }
        let expr = Expr::Variable {
            variable,
            linked,
            is_shown,
        };
        self.add(expr, &[linked], ty)
    }

    fn scope(
        &mut self,
        variable: Variable,
        linked: LensId,
        body: LensId,
    ) -> Result<LensId, TypeError> {
        let name: Arc<str> = format!("\0link {}", variable.0).into();
        let mut ty = Type {
            source: self.bracket(&name, self.ty(body).source),
            view: self.bracket(&name, self.ty(body).view),
            ..self.ty(body).clone()
        };
        ty.links.any = true;
        ty.links.free.retain(|mention| mention.variable != variable);
        let expr = Expr::Link {
            variable,
            linked,
            body,
        };
        self.add(expr, &[linked, body], ty)
    }
}
