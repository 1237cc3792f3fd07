//! The lenses that have no lens inside them.

use super::{ChunkTypes, Expr, Language, LensId, Lenses, Type, TypeError};
use crate::lens::Side;
use crate::regex::Regex;

fn leaf_type(source: Regex, view: Regex) -> Type {
    Type {
        source: Language::without_chunks(source),
        view: Language::without_chunks(view),
        chunks: ChunkTypes::default(),
        bijective: true,
        exact_view: true,
    }
}

impl Lenses {
    /// The identity on `regex`.
    pub fn copy(&mut self, regex: Regex) -> LensId {
        self.add_leaf(Expr::Copy, leaf_type(regex, regex))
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
                follows_style: false,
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
                follows_style: false,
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
                follows_style: true,
            },
            ty,
        ))
    }

    /// Reads and writes nothing. When `put` gives it a new neighbour on its left, and that is
    /// hidden text whose type allows it, that text is extended to end in `ending`.
    pub fn after(&mut self, ending: &str) -> LensId {
        self.add_leaf(
            Expr::After(ending.into()),
            leaf_type(Regex::EPSILON, Regex::EPSILON),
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
            ..leaf_type(source, view)
        })
    }
}
