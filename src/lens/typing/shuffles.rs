//! Lenses and canonizers whose source has its pieces in any order.

use std::sync::Arc;

use super::{Canonizer, Count, Expr, Language, LensId, Lenses, Pattern, Shuffle, Type, TypeError};
use crate::lens::Side;
use crate::regex::{Disorder, Regex, Regexes};

/// The most parts of a `perm`, whose type has an expression for each subset of them.
const MAX_PERMUTED: usize = 14;

impl Lenses {
    /// Groups the pieces of the source by their class.
    pub fn partition(&mut self, classes: &[Regex]) -> Result<LensId, TypeError> {
        let parts = classes.iter().map(|&class| (self.copy(class), Count::Any));
        let parts: Vec<_> = parts.collect();
        let mut inhabited = 0;
        for &class in classes {
            inhabited += usize::from(self.regexes.example(class)?.is_some());
        }
        self.pieces(parts, inhabited <= 1)
    }

    /// Shows the pieces of `shown`, and keeps those of `hidden` in their places.
    pub fn filter(&mut self, hidden: Regex, shown: Regex) -> Result<LensId, TypeError> {
        let mut parts = vec![(self.copy(shown), Count::Any)];
        if self.regexes.example(hidden)?.is_some() {
            parts.push((self.constant(hidden, "", None)?, Count::Hidden));
        }
        let is_bijective = parts.len() == 1;
        self.pieces(parts, is_bijective)
    }

    /// Puts each piece in the slot of its pattern, and any number of pieces of `rest` at the end.
    pub fn sort(
        &mut self,
        slots: &[Pattern],
        rest: Option<Pattern>,
    ) -> Result<Canonizer, TypeError> {
        let slot = |slot: &Pattern| match self.regexes.nullable(self.source_type(slot.0)) {
            true => (slot.0, Count::AtMostOne),
            false => (slot.0, Count::One),
        };
        let rest = rest.map(|rest| (rest.0, Count::Any));
        let parts = slots.iter().map(slot).chain(rest).collect();
        self.pieces(parts, false).map(Canonizer)
    }

    /// One of each of `parts` in any order, canonized to the listed one.
    pub fn perm(
        &mut self,
        parts: &[Canonizer],
        separator: Canonizer,
    ) -> Result<Canonizer, TypeError> {
        if parts.len() > MAX_PERMUTED {
            return Err(TypeError::TooManyParts(MAX_PERMUTED));
        }
        let plain: Vec<_> = parts.iter().map(|part| self.source_type(part.0)).collect();
        let between = self.ty(separator.0).source;
        match self.regexes.ambiguous_order(&plain, between.plain)? {
            Some(Disorder::Split(split)) => {
                return Err(TypeError::AmbiguousConcat(Side::Source, split));
            }
            Some(Disorder::Orders(text)) => return Err(TypeError::AmbiguousOrder(text)),
            None => {}
        }
        let bracketed: Vec<_> = parts
            .iter()
            .map(|part| self.ty(part.0).source.bracketed)
            .collect();
        let mut source = Language::without_chunks(self.regexes.any_order(&plain, between.plain));
        if bracketed != plain || between.bracketed != between.plain {
            source.bracketed = self.regexes.any_order(&bracketed, between.bracketed);
        }
        let mut in_order = parts.iter().flat_map(|&part| [separator, part]).skip(1);
        let start = self.identity(Regex::EPSILON);
        let listed =
            in_order.try_fold(start, |listed, next| self.canonizer_concat(listed, next))?;
        let shuffle = Shuffle {
            parts: parts.iter().map(|part| (part.0, Count::One)).collect(),
            separator: Some(separator.0),
            listed: listed.0,
        };
        self.add_shuffle(shuffle, source, parts.len() <= 1)
            .map(Canonizer)
    }

    /// The lens that shows one text of each of `parts` in the listed order, and hides their order.
    pub fn perm_sort(&mut self, parts: &[Regex]) -> Result<LensId, TypeError> {
        let parts: Vec<_> = parts.iter().map(|&part| self.identity(part)).collect();
        let separator = self.identity(Regex::EPSILON);
        Ok(self.perm(&parts, separator)?.0)
    }

    /// A shuffle whose source type is any number of pieces.
    fn pieces(
        &mut self,
        parts: Vec<(LensId, Count)>,
        is_bijective: bool,
    ) -> Result<LensId, TypeError> {
        let mut piece = Language::without_chunks(Regex::EMPTY);
        let mut listed = Pattern(self.copy(Regex::EPSILON));
        for &(part, count) in &parts {
            let mut class = self.ty(part).source;
            if count == Count::AtMostOne {
                class.plain = self.regexes.difference(class.plain, Regex::EPSILON);
            }
            if let Some(text) = self.regexes.common_text(piece.plain, class.plain)? {
                return Err(TypeError::OverlappingFiller(text));
            }
            piece = self.join(piece, class, Regexes::union);
            // Pieces that can be told apart in any order can be in this one.
            let shown = match count {
                Count::One | Count::AtMostOne => Pattern(part),
                Count::Any => self.pattern_star(Pattern(part))?,
                Count::Hidden => continue,
            };
            listed = self.pattern_sequence(listed, shown)?;
        }
        let source = self.iterate(Side::Source, piece)?;
        let shuffle = Shuffle {
            parts,
            separator: None,
            listed: listed.0,
        };
        self.add_shuffle(shuffle, source, is_bijective)
    }

    fn add_shuffle(
        &mut self,
        shuffle: Shuffle,
        source: Language,
        keeps_order: bool,
    ) -> Result<LensId, TypeError> {
        let listed = shuffle.listed;
        self.require_closed(listed)?;
        let ty = Type {
            source,
            bijective: keeps_order && self.is_bijective(listed),
            ..self.ty(listed).clone()
        };
        self.add(Expr::Shuffle(Arc::new(shuffle)), &[listed], ty)
    }
}
