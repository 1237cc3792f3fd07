//! Concatenation, permutation, union and composition.

use super::error::Meeting;
use super::{Expr, Language, LensId, Lenses, Links, Type, TypeError};
use crate::lens::Side;
use crate::regex::{Regex, Regexes};

impl Lenses {
    pub fn concat(&mut self, left: LensId, right: LensId) -> Result<LensId, TypeError> {
        let parts = [left, right];
        let ty = self.sequence_type(&parts, &parts)?;
        self.add(Expr::Concat(left, right), &parts, ty)
    }

    /// Concatenation in which source part `i` becomes view part `places[i]`.
    pub fn permute(&mut self, parts: &[LensId], places: &[usize]) -> Result<LensId, TypeError> {
        let mut placed: Vec<(usize, LensId)> =
            places.iter().copied().zip(parts.iter().copied()).collect();
        placed.sort_by_cached_key(|part| part.0);
        if places.len() != parts.len() || !placed.iter().map(|part| part.0).eq(0..parts.len()) {
            return Err(TypeError::NoPermutation(parts.len()));
        }
        let in_view_order: Vec<LensId> = placed.into_iter().map(|part| part.1).collect();
        let ty = self.sequence_type(parts, &in_view_order)?;
        self.add(
            Expr::Permute {
                parts: parts.into(),
                places: places.into(),
            },
            parts,
            ty,
        )
    }

    /// `left | right`: both the sources and the views tell the branches apart.
    pub fn disjoint_union(&mut self, left: LensId, right: LensId) -> Result<LensId, TypeError> {
        self.require_disjoint(Side::Source, left, right)?;
        self.require_disjoint(Side::View, left, right)?;
        let ty = self.union_type(left, right)?;
        self.add(Expr::Union(left, right), &[left, right], ty)
    }

    /// `left || right`: the views may overlap.
    pub fn union(&mut self, left: LensId, right: LensId) -> Result<LensId, TypeError> {
        if !self.is_basic(left) || !self.is_basic(right) {
            return Err(TypeError::ChunksInUnion);
        }
        if !self.ty(left).exact_view || !self.ty(right).exact_view {
            return Err(TypeError::InexactUnion);
        }
        match self.disjoint_union(left, right) {
            Err(TypeError::Overlap(Side::View, _))
                if self.has_links(left) || self.has_links(right) =>
            {
                Err(TypeError::LinksInUnion)
            }
            Err(TypeError::Overlap(Side::View, _)) => {
                let ty = Type {
                    bijective: false,
                    ..self.union_type(left, right)?
                };
                self.add(Expr::Overlap(left, right), &[left, right], ty)
            }
            disjoint => disjoint,
        }
    }

    /// `first ; second`: the view of one is the source of the other.
    pub fn compose(&mut self, first: LensId, second: LensId) -> Result<LensId, TypeError> {
        self.require_closed(first)?;
        self.require_closed(second)?;
        let (outer, inner) = (self.ty(first).clone(), self.ty(second).clone());
        self.require_same(outer.view, inner.source, Meeting::Composition)?;
        if !outer.exact_view || !inner.exact_source {
            return Err(TypeError::InexactComposition);
        }
        let chunks = outer.chunks.composed(&inner.chunks)?;
        let ty = Type {
            source: outer.source,
            chunks,
            bijective: outer.bijective && inner.bijective,
            exact_source: outer.exact_source,
            ..inner
        };
        self.add(Expr::Compose(first, second), &[first, second], ty)
    }

    /// The same lens, called `name` in messages about text that does not fit it.
    pub fn named(&mut self, name: &str, lens: LensId) -> Result<LensId, TypeError> {
        self.add(
            Expr::Named(name.into(), lens),
            &[lens],
            self.ty(lens).clone(),
        )
    }

    /// What one step gives must be just what the next takes, chunks and links included.
    pub(super) fn require_same(
        &mut self,
        given: Language,
        taken: Language,
        meeting: Meeting,
    ) -> Result<(), TypeError> {
        if let Some(text) = self.regexes.distinguishing_text(given.plain, taken.plain)? {
            let is_given = self.regexes.matches(given.plain, &text)?;
            return Err(TypeError::TypesDiffer {
                meeting,
                text,
                is_given,
            });
        }
        let text = self
            .regexes
            .distinguishing_text(given.bracketed, taken.bracketed)?;
        text.map_or(Ok(()), |text| Err(TypeError::ChunksDiffer(meeting, text)))
    }

    pub(super) fn require_disjoint(
        &mut self,
        side: Side,
        left: LensId,
        right: LensId,
    ) -> Result<(), TypeError> {
        let (left, right) = (
            self.ty(left).side(side).plain,
            self.ty(right).side(side).plain,
        );
        self.regexes
            .common_text(left, right)?
            .map_or(Ok(()), |text| Err(TypeError::Overlap(side, text)))
    }

    pub(super) fn union_type(&mut self, left: LensId, right: LensId) -> Result<Type, TypeError> {
        let source = self.join(self.ty(left).source, self.ty(right).source, Regexes::union);
        let view = self.join(self.ty(left).view, self.ty(right).view, Regexes::union);
        Ok(Type {
            links: self.ty(left).links.or(&self.ty(right).links),
            ..self.compound_type(&[left, right], source, view)?
        })
    }

    /// The type of `left . right`, whether or not that is ambiguous.
    pub(super) fn concat_type(&mut self, left: LensId, right: LensId) -> Result<Type, TypeError> {
        let source = self.join(self.ty(left).source, self.ty(right).source, Regexes::concat);
        let view = self.join(self.ty(left).view, self.ty(right).view, Regexes::concat);
        self.compound_type(&[left, right], source, view)
    }

    fn sequence_type(
        &mut self,
        in_source_order: &[LensId],
        in_view_order: &[LensId],
    ) -> Result<Type, TypeError> {
        let source = self.sequence(Side::Source, in_source_order)?;
        let view = self.sequence(Side::View, in_view_order)?;
        self.compound_type(in_source_order, source, view)
    }

    pub(super) fn sequence(&mut self, side: Side, parts: &[LensId]) -> Result<Language, TypeError> {
        let mut whole = Language::without_chunks(Regex::EPSILON);
        for &part in parts {
            let next = self.ty(part).side(side);
            if let Some(ambiguity) = self.regexes.ambiguous_concat(whole.plain, next.plain)? {
                return Err(TypeError::AmbiguousConcat(side, ambiguity));
            }
            whole = self.join(whole, next, Regexes::concat);
        }
        Ok(whole)
    }

    /// The type of a lens that runs each of `parts`.
    pub(super) fn compound_type(
        &mut self,
        parts: &[LensId],
        source: Language,
        view: Language,
    ) -> Result<Type, TypeError> {
        let mut whole = Type {
            source,
            view,
            ..Type::leaf(source.plain, view.plain)
        };
        for &part in parts {
            let part = self.ty(part).clone();
            whole.chunks = self.merge_chunks(&whole.chunks, &part.chunks)?;
            whole.bijective &= part.bijective;
            whole.exact_view &= part.exact_view;
            whole.exact_source &= part.exact_source;
            whole.ambiguous_view |= part.ambiguous_view;
            whole.has_key_marks |= part.has_key_marks;
            whole.links = Links::then(&whole.links, &part.links);
        }
        Ok(whole)
    }
}
