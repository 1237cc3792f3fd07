//! Stars, counted repetition, and lists with hidden text between their items.

use super::{Expr, Language, LensId, Lenses, Type, TypeError};
use crate::lens::Side;
use crate::regex::{Regex, Regexes};

/// The greatest count in `l{n,m}`, which is written out in full.
pub(super) const MAX_ROUNDS: u32 = 1000;

impl Lenses {
    pub fn star(&mut self, body: LensId) -> Result<LensId, TypeError> {
        let ty = self.ty(body).clone();
        let source = self.iterate(Side::Source, ty.source)?;
        let view = self.iterate(Side::View, ty.view)?;
        self.add_star(body, source, view)
    }

    pub(super) fn add_star(
        &mut self,
        body: LensId,
        source: Language,
        view: Language,
    ) -> Result<LensId, TypeError> {
        let ty = Type {
            source,
            view,
            links: self.ty(body).links.optional(),
            ..self.ty(body).clone()
        };
        self.add(Expr::Star(body), &[body], ty)
    }

    /// `body{min,max}`, and so `*`, `+` and `?`. `None` sets no bound.
    pub fn repeat(
        &mut self,
        body: LensId,
        min: u32,
        max: Option<u32>,
    ) -> Result<LensId, TypeError> {
        if min.max(max.unwrap_or(0)) > MAX_ROUNDS {
            return Err(TypeError::TooManyRounds(MAX_ROUNDS));
        }
        match (min, max) {
            (_, Some(max)) if max < min => Err(TypeError::BackwardBounds { min, max }),
            (0, None) => self.star(body),
            (_, None) => {
                let rest = self.star(body)?;
                let required = self.repeat(body, min, Some(min))?;
                self.concat(required, rest)
            }
            (_, Some(0)) => Ok(self.copy(Regex::EPSILON)),
            (0, Some(_)) => {
                let present = self.repeat(body, 1, max)?;
                let absent = self.copy(Regex::EPSILON);
                self.disjoint_union(absent, present)
                    .map_err(|error| match error {
                        TypeError::Overlap(side, _) => TypeError::EmptyOption(side),
                        other => other,
                    })
            }
            (_, Some(max)) => {
                let mut rounds = (1..min).try_fold(body, |rounds, _| self.concat(rounds, body))?;
                let mut any_count = rounds;
                for _ in min..max {
                    rounds = self.concat(rounds, body)?;
                    any_count = if self.is_basic(body) && self.ty(body).exact_view {
                        self.union(any_count, rounds)?
                    } else {
                        self.disjoint_union(any_count, rounds)?
                    };
                }
                Ok(any_count)
            }
        }
    }

    /// A list of `item`s with hidden pieces anywhere between them. A run of `above` pieces moves
    /// with the item that follows it directly. All other hidden pieces, and those above an item
    /// that is deleted, stay where they are.
    pub fn among(&mut self, above: Regex, loose: Regex, item: LensId) -> Result<LensId, TypeError> {
        if !self.is_one_chunk(item) {
            return Err(TypeError::ItemIsNoChunk);
        }
        let ty = self.ty(item).clone();
        let filler = self.regexes.union(above, loose);
        for (one, other) in [(above, loose), (filler, ty.source.plain)] {
            if let Some(text) = self.regexes.common_text(one, other)? {
                return Err(TypeError::OverlappingFiller(text));
            }
        }
        let piece = self.join(ty.source, Language::without_chunks(filler), Regexes::union);
        let source = self.iterate(Side::Source, piece)?;
        let view = self.iterate(Side::View, ty.view)?;
        self.add(
            Expr::Among { above, loose, item },
            &[item],
            Type {
                source,
                view,
                bijective: false,
                links: ty.links.optional(),
                ..ty
            },
        )
    }

    fn is_one_chunk(&self, lens: LensId) -> bool {
        let mut pending = vec![lens];
        while let Some(lens) = pending.pop() {
            match *self.expr(lens) {
                Expr::Chunk(..) => {}
                Expr::Union(left, right) => pending.extend([left, right]),
                Expr::Keys(_, inner) | Expr::Named(_, inner) => pending.push(inner),
                _ => return false,
            }
        }
        true
    }

    pub(super) fn iterate(&mut self, side: Side, round: Language) -> Result<Language, TypeError> {
        match self.regexes.ambiguous_star(round.plain)? {
            Some(ambiguity) if ambiguity.text.is_empty() => Err(TypeError::EmptyRound(side)),
            Some(ambiguity) => Err(TypeError::AmbiguousStar(side, ambiguity)),
            None => Ok(self.starred(round)),
        }
    }

    pub(super) fn starred(&mut self, round: Language) -> Language {
        Language {
            plain: self.regexes.star(round.plain),
            bracketed: self.regexes.star(round.bracketed),
        }
    }
}
