//! Regular expressions that also record chunks, keys or match references.
//!
//! Such a pattern is kept as the lens that copies it, with no check of ambiguity.

use super::iteration::MAX_ROUNDS;
use super::{Expr, LensId, Lenses, Shuffle, Type, TypeError};
use crate::lens::{KeyMark, Side, Tag};
use crate::regex::Regex;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pattern(pub(super) LensId);

impl Lenses {
    pub fn pattern(&mut self, regex: Regex) -> Pattern {
        Pattern(self.copy(regex))
    }

    /// The texts of a pattern, if each variable is free to differ from one use to the next.
    pub fn pattern_texts(&self, pattern: Pattern) -> Regex {
        self.source_type(pattern.0)
    }

    pub fn pattern_has_chunks(&self, pattern: Pattern) -> bool {
        !self.is_basic(pattern.0)
    }

    pub fn pattern_has_links(&self, pattern: Pattern) -> bool {
        self.has_links(pattern.0)
    }

    /// A text that the two do not both hold, or not with the same chunks and references.
    pub fn pattern_difference(
        &mut self,
        left: Pattern,
        right: Pattern,
    ) -> Result<Option<String>, TypeError> {
        let (left, right) = (self.ty(left.0).source, self.ty(right.0).source);
        Ok(self
            .regexes
            .distinguishing_text(left.bracketed, right.bracketed)?)
    }

    /// Refuses two patterns that give one chunk name different tags.
    pub fn require_same_tags(&mut self, left: Pattern, right: Pattern) -> Result<(), TypeError> {
        self.require_compatible(left.0, right.0)
    }

    fn is_bare(&self, pattern: Pattern) -> bool {
        matches!(self.expr(pattern.0), Expr::Copy)
    }

    pub fn pattern_concat(&mut self, left: Pattern, right: Pattern) -> Result<Pattern, TypeError> {
        if !self.is_bare(left) || !self.is_bare(right) {
            return self.pattern_sequence(left, right);
        }
        let texts = self
            .regexes
            .concat(self.pattern_texts(left), self.pattern_texts(right));
        Ok(self.pattern(texts))
    }

    /// A concatenation that keeps its parts apart.
    pub(super) fn pattern_sequence(
        &mut self,
        Pattern(left): Pattern,
        Pattern(right): Pattern,
    ) -> Result<Pattern, TypeError> {
        let ty = self.concat_type(left, right)?;
        self.add(Expr::Concat(left, right), &[left, right], ty)
            .map(Pattern)
    }

    pub fn pattern_union(&mut self, left: Pattern, right: Pattern) -> Result<Pattern, TypeError> {
        let ty = self.union_type(left.0, right.0)?;
        if self.is_bare(left) && self.is_bare(right) {
            return Ok(self.pattern(ty.source.plain));
        }
        self.add(Expr::Union(left.0, right.0), &[left.0, right.0], ty)
            .map(Pattern)
    }

    pub fn pattern_disjoint_union(
        &mut self,
        left: Pattern,
        right: Pattern,
    ) -> Result<Pattern, TypeError> {
        self.require_disjoint(Side::Source, left.0, right.0)?;
        self.pattern_union(left, right)
    }

    pub fn pattern_repeat(
        &mut self,
        body: Pattern,
        min: u32,
        max: Option<u32>,
    ) -> Result<Pattern, TypeError> {
        if self.is_bare(body) {
            let texts = self.regexes.repeat(self.pattern_texts(body), min, max);
            return Ok(self.pattern(texts));
        }
        if min.max(max.unwrap_or(0)) > MAX_ROUNDS {
            return Err(TypeError::TooManyRounds(MAX_ROUNDS));
        }
        let none = self.pattern(Regex::EPSILON);
        let optional = match max {
            None => self.pattern_star(body)?,
            Some(max) => (min..max).try_fold(none, |rest, _| {
                let some = self.pattern_sequence(body, rest)?;
                self.pattern_union(none, some)
            })?,
        };
        (0..min).try_fold(optional, |rest, _| self.pattern_sequence(body, rest))
    }

    pub(super) fn pattern_star(&mut self, body: Pattern) -> Result<Pattern, TypeError> {
        let rounds = self.starred(self.ty(body.0).source);
        self.add_star(body.0, rounds, rounds).map(Pattern)
    }

    pub fn pattern_chunk(&mut self, tag: Tag, body: Pattern) -> Result<Pattern, TypeError> {
        self.shapeless_chunk(tag, body.0).map(Pattern)
    }

    /// One side of a lens, with its chunks and links, and for a view its key marks.
    pub fn mirror(&mut self, lens: LensId, side: Side) -> Result<Pattern, TypeError> {
        let ty = self.ty(lens);
        let (language, has_marks) = (ty.side(side), ty.has_key_marks);
        if language.plain == language.bracketed && !has_marks {
            return Ok(self.pattern(language.plain));
        }
        if let Some(&known) = self.mirrors.get(&(lens, side)) {
            return Ok(Pattern(known));
        }
        let Pattern(mirror) = self.mirror_parts(lens, side)?;
        // The lens's own expressions compare with others far faster than equal ones would.
        let ty = Type {
            source: language,
            view: language,
            ..self.ty(mirror).clone()
        };
        let mirror = self.retyped(mirror, ty);
        self.mirrors.insert((lens, side), mirror);
        Ok(Pattern(mirror))
    }

    /// The same texts and references, with no chunks or key marks.
    pub fn unannotated(&mut self, pattern: Pattern) -> Result<Pattern, TypeError> {
        let ty = self.ty(pattern.0);
        if !self.has_links(pattern.0) {
            return Ok(self.pattern(ty.source.plain));
        }
        if ty.chunks.is_empty() && !ty.has_key_marks {
            return Ok(pattern);
        }
        if let Some(&known) = self.unannotated.get(&pattern) {
            return Ok(known);
        }
        let expr = self.expr(pattern.0).clone();
        let mut bare = |part| self.unannotated(Pattern(part));
        let rebuilt = match expr {
            Expr::Concat(left, right) => {
                let (left, right) = (bare(left)?, bare(right)?);
                self.pattern_concat(left, right)
            }
            Expr::Union(left, right) => {
                let (left, right) = (bare(left)?, bare(right)?);
                self.pattern_union(left, right)
            }
            Expr::Star(body) => bare(body).and_then(|body| self.pattern_star(body)),
            Expr::Link {
                variable,
                linked,
                body,
            } => {
                let (linked, body) = (bare(linked)?, bare(body)?);
                self.bind(variable, linked, body)
            }
            Expr::Variable {
                variable, linked, ..
            } => bare(linked).and_then(|linked| self.reference(variable, linked)),
            Expr::Keys(_, inner) | Expr::Chunk(_, inner) => bare(inner),
            _ => Ok(pattern),
        }?;
        self.unannotated.insert(pattern, rebuilt);
        Ok(rebuilt)
    }

    fn mirror_parts(&mut self, lens: LensId, side: Side) -> Result<Pattern, TypeError> {
        let is_view = side == Side::View;
        match self.expr(lens).clone() {
            Expr::Concat(left, right) => self.mirror_sequence(&[left, right], side),
            Expr::Permute { parts, places } => {
                let mut order: Vec<_> = (0..parts.len()).collect();
                order.sort_by_cached_key(|&part| if is_view { places[part] } else { part });
                let parts: Vec<_> = order.into_iter().map(|part| parts[part]).collect();
                self.mirror_sequence(&parts, side)
            }
            Expr::Union(left, right) | Expr::Overlap(left, right) | Expr::Either(left, right) => {
                let (left, right) = (self.mirror(left, side)?, self.mirror(right, side)?);
                self.pattern_union(left, right)
            }
            Expr::Among { above, loose, item } if !is_view => {
                let filler = self.regexes.union(above, loose);
                let (filler, item) = (self.pattern(filler), self.mirror(item, side)?);
                let piece = self.pattern_union(filler, item)?;
                self.pattern_star(piece)
            }
            Expr::Star(item) | Expr::Among { item, .. } => {
                let item = self.mirror(item, side)?;
                self.pattern_repeat(item, 0, None)
            }
            Expr::Compose(first, second)
            | Expr::LeftQuotient(first, second)
            | Expr::RightQuotient(first, second) => {
                self.mirror(if is_view { second } else { first }, side)
            }
            Expr::Chunk(tag, body) => {
                let body = self.mirror(body, side)?;
                self.pattern_chunk(tag, body)
            }
            Expr::Keys(mark, inner) if is_view || mark.marks_source => {
                let mark = KeyMark {
                    marks_source: true,
                    ..mark
                };
                let inner = self.mirror(inner, side)?;
                self.mark_keys(mark, inner.0).map(Pattern)
            }
            Expr::Keys(_, inner)
            | Expr::Named(_, inner)
            | Expr::Default(inner, _)
            | Expr::Revised(inner, _)
            | Expr::Fiat(inner) => self.mirror(inner, side),
            Expr::Align(inner) if self.is_basic(inner) && self.has_links(inner) => {
                self.mirror(inner, side)
            }
            Expr::Invert(inner) => self.mirror(inner, side.other()),
            Expr::Dup {
                inner,
                extra,
                comes_first,
                ..
            } => {
                let mut parts = [
                    inner,
                    self.copy(if is_view { extra } else { Regex::EPSILON }),
                ];
                parts.rotate_left(comes_first.into());
                self.mirror_sequence(&parts, side)
            }
            Expr::Shuffle(shuffle) if is_view => self.mirror(shuffle.listed, side),
            Expr::Shuffle(shuffle) => self.mirror_pieces(&shuffle),
            Expr::Link {
                variable,
                linked,
                body,
            } => {
                let (linked, body) = (self.mirror(linked, side)?, self.mirror(body, side)?);
                self.bind(variable, linked, body)
            }
            Expr::Variable {
                variable,
                linked,
                is_shown,
            } if is_shown || !is_view => {
                let linked = self.mirror(linked, side)?;
                self.reference(variable, linked)
            }
            _ => Ok(self.pattern(self.ty(lens).side(side).plain)),
        }
    }

    fn mirror_sequence(&mut self, parts: &[LensId], side: Side) -> Result<Pattern, TypeError> {
        let start = self.pattern(Regex::EPSILON);
        parts.iter().try_fold(start, |before, &part| {
            let part = self.mirror(part, side)?;
            match self.pattern_texts(before) {
                Regex::EPSILON if self.is_bare(before) => Ok(part),
                _ => self.pattern_concat(before, part),
            }
        })
    }

    fn mirror_pieces(&mut self, shuffle: &Shuffle) -> Result<Pattern, TypeError> {
        let parts = shuffle
            .parts
            .iter()
            .map(|part| self.mirror(part.0, Side::Source));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        let nothing = self.pattern(Regex::EMPTY);
        let Some(separator) = shuffle.separator else {
            let piece = parts
                .iter()
                .try_fold(nothing, |any, &part| self.pattern_union(any, part))?;
            return self.pattern_star(piece);
        };
        let separator = self.mirror(separator, Side::Source)?;
        // For each subset of the parts, its members in any order.
        let mut orders = vec![self.pattern(Regex::EPSILON)];
        for subset in 1_usize..1 << parts.len() {
            let mut any = nothing;
            for first in (0..parts.len()).filter(|part| subset >> part & 1 == 1) {
                let mut order = parts[first];
                if subset != 1 << first {
                    order = self.pattern_concat(order, separator)?;
                    order = self.pattern_concat(order, orders[subset ^ 1 << first])?;
                }
                any = self.pattern_union(any, order)?;
            }
            orders.push(any);
        }
        Ok(orders[orders.len() - 1])
    }
}
