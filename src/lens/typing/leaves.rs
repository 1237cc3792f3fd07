//! The lenses that have no lens inside them.

use super::{Expr, Hides, LensId, Lenses, Type, TypeError};
use crate::lens::conversion::Conversion;
use crate::lens::creation::{TOKEN_DIGITS, TOKEN_PLACE};
use crate::lens::{Creation, Side};
use crate::regex::{CharSet, Regex};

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
        Ok(self.add_constant(shown, &default, ty))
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
        Ok(self.add_constant(shown, default, ty))
    }

    /// Hides `source`, and creates from `default` as `creation` says.
    pub fn hidden(
        &mut self,
        source: Regex,
        default: &str,
        creation: Creation,
    ) -> Result<LensId, TypeError> {
        let created = self.created_texts(default, creation);
        let strays = self.regexes.difference(created, source);
        if let Some(text) = self.regexes.example(strays)? {
            let side = Side::Source;
            return Err(TypeError::OutsideType { side, text });
        }
        let example = self.regexes.example(created)?.unwrap_or_default();
        let ty = self.constant_type(source, Regex::EPSILON, "", &example)?;
        Ok(self.add_leaf(
            Expr::Constant {
                shown: "".into(),
                default: default.into(),
                hides: Hides::Content(creation),
            },
            ty,
        ))
    }

    /// All that `creation` can make of `default` by itself.
    fn created_texts(&mut self, default: &str, creation: Creation) -> Regex {
        let regexes = &mut self.regexes;
        match creation {
            Creation::Serial => {
                let digit = regexes.class(CharSet::from_ranges([('0', '9')]));
                regexes.repeat(digit, 1, None)
            }
            Creation::Unique => {
                let digit = regexes.class(CharSet::from_ranges([('0', '9'), ('a', 'f')]));
                let token = regexes.repeat(digit, TOKEN_DIGITS as u32, Some(TOKEN_DIGITS as u32));
                let mut texts = Regex::EPSILON;
                for (index, part) in default.rsplit(TOKEN_PLACE).enumerate() {
                    if index > 0 {
                        texts = regexes.concat(token, texts);
                    }
                    let part = regexes.literal(part);
                    texts = regexes.concat(part, texts);
                }
                texts
            }
            _ => regexes.literal(default),
        }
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

    fn add_constant(&mut self, shown: &str, default: &str, ty: Type) -> LensId {
        let expr = Expr::Constant {
            shown: shown.into(),
            default: default.into(),
            hides: Hides::Content(Creation::Default),
        };
        self.add_leaf(expr, ty)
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
