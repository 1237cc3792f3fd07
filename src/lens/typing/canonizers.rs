//! Canonizers, which map many spellings onto one, and quotient regular expressions.
//!
//! A canonizer is kept as a lens from its loose texts to its canonical ones: `get` canonizes and
//! `create` chooses. What that lens hides is the spelling, so `put` can keep it. Its rules are
//! weaker than those of lenses, in that a canonical text may have several readings.

use super::error::Meeting;
use super::iteration::MAX_ROUNDS;
use super::{Expr, LensId, Lenses, Type, TypeError};
use crate::lens::conversion::{Columns, Conversion};
use crate::lens::{FunctionId, Side};
use crate::regex::Regex;

/// A well-typed canonizer in a [`Lenses`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Canonizer(pub(super) LensId);

impl Canonizer {
    /// A stand-in that has this canonizer's types, and whose `get` canonizes and whose `create`
    /// chooses. It must not become a part of another lens.
    pub fn runner(self) -> LensId {
        self.0
    }
}

impl Lenses {
    /// Changes nothing.
    pub fn identity(&mut self, regex: Regex) -> Canonizer {
        Canonizer(self.copy(regex))
    }

    pub fn canonizer_of(&mut self, lens: LensId) -> Result<Canonizer, TypeError> {
        self.require_closed(lens)?;
        let mut ty = self.ty(lens).clone();
        ty.chunks = ty.chunks.shapeless();
        ty.has_key_marks = false;
        Ok(Canonizer(self.retyped(lens, ty)))
    }

    /// Takes every text of `regex` to `text`, which is one of them.
    pub fn collapse(&mut self, regex: Regex, text: &str) -> Result<Canonizer, TypeError> {
        self.constant(regex, text, Some(text)).map(Canonizer)
    }

    /// Canonizes by `function`, whose results are checked each time it runs.
    pub fn normalize(
        &mut self,
        whole: Regex,
        kernel: Regex,
        function: FunctionId,
    ) -> Result<Canonizer, TypeError> {
        let outside = self.regexes.difference(kernel, whole);
        if let Some(text) = self.regexes.example(outside)? {
            return Err(TypeError::KernelOutside(text));
        }
        Ok(self.conversion(Conversion::Normalize(function), whole, kernel))
    }

    /// Canonizes by `to`, after `function` has turned any text of `from` into one of `to`.
    pub fn squash(
        &mut self,
        from: Canonizer,
        to: Canonizer,
        function: FunctionId,
    ) -> Result<Canonizer, TypeError> {
        if !self.is_basic(from.0) || !self.is_basic(to.0) {
            return Err(TypeError::NotBasic("squash"));
        }
        self.require_disjoint(Side::Source, from.0, to.0)?;
        let target = self.source_type(to.0);
        let whole = self.regexes.union(self.source_type(from.0), target);
        let squashed = self.conversion(Conversion::Squash(function), whole, target);
        self.canonizer_compose(squashed, to)
    }

    /// Lets each `space` in `regex` be a `newline`, and chooses lines of at most `width`.
    pub fn columnize(
        &mut self,
        width: i64,
        regex: Regex,
        space: char,
        newline: &str,
    ) -> Result<Canonizer, TypeError> {
        let literal = self.regexes.literal(newline);
        let broken = self.regexes.containing(literal);
        if let Some(text) = self.regexes.common_text(regex, broken)? {
            return Err(TypeError::HoldsNewline(text));
        }
        let wrapped = self.regexes.respelled(regex, space, newline)?;
        let columns = Columns {
            width,
            space,
            newline: newline.into(),
        };
        Ok(self.conversion(Conversion::Columns(columns), wrapped, regex))
    }

    fn conversion(&mut self, conversion: Conversion, loose: Regex, canonical: Regex) -> Canonizer {
        let ty = Type {
            bijective: false,
            ..Type::leaf(loose, canonical)
        };
        Canonizer(self.add_leaf(Expr::Converted(conversion), ty))
    }

    pub fn canonizer_concat(
        &mut self,
        Canonizer(left): Canonizer,
        Canonizer(right): Canonizer,
    ) -> Result<Canonizer, TypeError> {
        self.sequence(Side::Source, &[left, right])?;
        let mut ty = self.concat_type(left, right)?;
        match self.sequence(Side::View, &[left, right]) {
            Err(TypeError::AmbiguousConcat(..)) if ty.exact_view => ty.ambiguous_view = true,
            checked => drop(checked?),
        }
        self.add(Expr::Concat(left, right), &[left, right], ty)
            .map(Canonizer)
    }

    pub fn canonizer_union(
        &mut self,
        Canonizer(left): Canonizer,
        Canonizer(right): Canonizer,
    ) -> Result<Canonizer, TypeError> {
        self.require_disjoint(Side::Source, left, right)?;
        let mut ty = self.union_type(left, right)?;
        match self.require_disjoint(Side::View, left, right) {
            Err(TypeError::Overlap(..)) if ty.chunks.is_empty() => {
                (ty.ambiguous_view, ty.bijective) = (true, false);
            }
            checked => checked?,
        }
        if !ty.exact_view && self.ty(left).exact_view {
            let only_right = self
                .regexes
                .difference(self.view_type(right), self.view_type(left));
            ty.exact_view = self.regexes.example(only_right)?.is_none();
        }
        let expr = match ty.ambiguous_view {
            true => Expr::Either(left, right),
            false => Expr::Union(left, right),
        };
        self.add(expr, &[left, right], ty).map(Canonizer)
    }

    /// `body{min,max}`. `None` sets no bound.
    pub fn canonizer_repeat(
        &mut self,
        body: Canonizer,
        min: u32,
        max: Option<u32>,
    ) -> Result<Canonizer, TypeError> {
        if min.max(max.unwrap_or(0)) > MAX_ROUNDS {
            return Err(TypeError::TooManyRounds(MAX_ROUNDS));
        }
        let mut rounds = self.canonizer_star(body)?;
        if let Some(max) = max {
            let none = self.identity(Regex::EPSILON);
            rounds = none;
            for _ in min..max {
                let some = self.canonizer_concat(body, rounds)?;
                rounds = self.canonizer_union(none, some)?;
            }
        }
        (0..min).try_fold(rounds, |rest, _| self.canonizer_concat(body, rest))
    }

    fn canonizer_star(&mut self, Canonizer(body): Canonizer) -> Result<Canonizer, TypeError> {
        let mut ty = self.ty(body).clone();
        ty.source = self.iterate(Side::Source, ty.source)?;
        match self.iterate(Side::View, ty.view) {
            Err(TypeError::AmbiguousStar(..) | TypeError::EmptyRound(_)) if ty.exact_view => {
                (ty.ambiguous_view, ty.bijective) = (true, false);
            }
            checked => drop(checked?),
        }
        ty.view = self.starred(ty.view);
        self.add(Expr::Star(body), &[body], ty).map(Canonizer)
    }

    /// `first ; second`: canonizes by one, and the result by the other.
    pub fn canonizer_compose(
        &mut self,
        Canonizer(first): Canonizer,
        Canonizer(second): Canonizer,
    ) -> Result<Canonizer, TypeError> {
        let (outer, inner) = (self.ty(first).clone(), self.ty(second).clone());
        self.require_same(outer.view, inner.source, Meeting::Canonizers)?;
        let ty = Type {
            source: outer.source,
            bijective: outer.bijective && inner.bijective,
            exact_view: outer.exact_view && inner.exact_view,
            has_key_marks: outer.has_key_marks,
            ..inner
        };
        self.add(Expr::Compose(first, second), &[first, second], ty)
            .map(Canonizer)
    }
}
