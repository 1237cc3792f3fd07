//! The lenses that have no lens inside them.

use super::{Expr, Hides, LensId, Lenses, Type, TypeError};
use crate::lens::Side;
use crate::lens::conversion::Conversion;
use crate::regex::Regex;

impl Lenses {
    /// The identity on `regex`.
    pub fn copy(&mut self, regex: Regex) -> LensId {
        self.add_leaf(Expr::Copy, Type::leaf(regex, regex))
    }

    /// Shows any text of `source` as `shown`. Creates `default`, or with none the representative.
    pub fn constant(
        &mut self,
        source: Regex,
        shown: &str,
        default: Option<&str>,
    ) -> Result<LensId, TypeError> {
        let view = self.regexes.literal(shown);
        let default = match default {
            Some(default) => default.to_owned(),
            None => self
                .regexes
                .representative(source)?
                .ok_or(TypeError::NothingToCreate)?,
        };
        let ty = self.constant_type(source, view, shown, &default)?;
        Ok(self.add_leaf(
            Expr::Constant {
                shown: shown.into(),
                default: default.into(),
                hides: Hides::Content,
            },
            ty,
        ))
    }

    /// The same, but `put` takes any text of `view` to mean `shown`.
    pub fn quotient_constant(
        &mut self,
        source: Regex,
        view: Regex,
        shown: &str,
        default: &str,
    ) -> Result<LensId, TypeError> {
        let ty = Type {
            exact_view: false,
            ..self.constant_type(source, view, shown, default)?
        };
        Ok(self.add_leaf(
            Expr::Constant {
                shown: shown.into(),
                default: default.into(),
                hides: Hides::Content,
            },
            ty,
        ))
    }

    /// Hides `source`. Creates the text that this lens most often hides in the old source, or
    /// `default` if it hides none.
    pub fn style(&mut self, source: Regex, default: &str) -> Result<LensId, TypeError> {
        let ty = self.constant_type(source, Regex::EPSILON, "", default)?;
        Ok(self.add_leaf(
            Expr::Constant {
                shown: "".into(),
                default: default.into(),
                hides: Hides::Style,
            },
            ty,
        ))
    }

    /// Hides `source`, all of whose texts are spellings of `usual`.
    pub fn spelling(&mut self, source: Regex, usual: &str) -> Result<LensId, TypeError> {
        let ty = Type {
            bijective: true,
            exact_source: false,
            ..self.constant_type(source, Regex::EPSILON, "", usual)?
        };
        let expr = Expr::Constant {
            shown: "".into(),
            default: usual.into(),
            hides: Hides::Spelling,
        };
        Ok(self.add_leaf(expr, ty))
    }

    /// A constant that creates `default`. If there is none, or it is no text of `source`, that is
    /// an error only when something has to be created.
    pub fn clobber(
        &mut self,
        source: Regex,
        shown: &str,
        default: Result<String, String>,
    ) -> Result<LensId, TypeError> {
        let reason = match default.map(|default| self.constant(source, shown, Some(&default))) {
            Ok(Err(outside @ TypeError::OutsideType { .. })) => outside.to_string(),
            Ok(constant) => return constant,
            Err(reason) => reason,
        };
        let ty = Type {
            bijective: self.has_one_text(source)?,
            ..Type::leaf(source, self.regexes.literal(shown))
        };
        let conversion = Conversion::Uncreatable {
            shown: shown.into(),
            reason: reason.into(),
        };
        Ok(self.add_leaf(Expr::Converted(conversion), ty))
    }

    pub(super) fn has_one_text(&mut self, regex: Regex) -> Result<bool, TypeError> {
        let Some(text) = self.regexes.example(regex)? else {
            return Ok(false);
        };
        let only = self.regexes.literal(&text);
        let others = self.regexes.difference(regex, only);
        Ok(self.regexes.example(others)?.is_none())
    }

    /// Reads and writes nothing. When `put` gives it a new neighbour on its left, and that is
    /// hidden text whose type allows it, that text is extended to end in `ending`.
    pub fn after(&mut self, ending: &str) -> LensId {
        self.add_leaf(
            Expr::After(ending.into()),
            Type::leaf(Regex::EPSILON, Regex::EPSILON),
        )
    }

    fn constant_type(
        &mut self,
        source: Regex,
        view: Regex,
        shown: &str,
        default: &str,
    ) -> Result<Type, TypeError> {
        for (side, regex, text) in [(Side::Source, source, default), (Side::View, view, shown)] {
            if !self.regexes.matches(regex, text)? {
                return Err(TypeError::OutsideType {
                    side,
                    text: text.to_owned(),
                });
            }
        }
        let only = self.regexes.literal(default);
        let others = self.regexes.difference(source, only);
        Ok(Type {
            bijective: self.regexes.example(others)?.is_none(),
            ..Type::leaf(source, view)
        })
    }
}
