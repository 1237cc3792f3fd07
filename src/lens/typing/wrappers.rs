//! Lenses that change how one lens without chunks creates, puts or faces, and `merge`.

use super::{Expr, Language, LensId, Lenses, Type, TypeError};
use crate::lens::{FunctionId, Side};
use crate::regex::{Regex, Regexes};

impl Lenses {
    /// Creates by putting into `source`.
    pub fn with_default(&mut self, inner: LensId, source: &str) -> Result<LensId, TypeError> {
        let ty = self.basic_type("default", inner)?;
        if !self.is_source(inner, source)? {
            return Err(TypeError::OutsideType {
                side: Side::Source,
                text: source.to_owned(),
            });
        }
        self.add(Expr::Default(inner, source.into()), &[inner], ty)
    }

    /// Keeps the old source as it is, whenever its view is put back.
    pub fn fiat(&mut self, inner: LensId) -> Result<LensId, TypeError> {
        let ty = self.basic_type("fiat", inner)?;
        self.add(Expr::Fiat(inner), &[inner], ty)
    }

    /// Lets `function` amend or refuse each source that is new or changed.
    pub fn revised(&mut self, inner: LensId, function: FunctionId) -> Result<LensId, TypeError> {
        let ty = Type {
            bijective: false,
            ..self.basic_type("revised", inner)?
        };
        self.add(Expr::Revised(inner, function), &[inner], ty)
    }

    pub fn invert(&mut self, inner: LensId) -> Result<LensId, TypeError> {
        if !self.basic_type("invert", inner)?.bijective {
            return Err(TypeError::NotBijective);
        }
        self.inverted(inner)
    }

    pub(super) fn inverted(&mut self, inner: LensId) -> Result<LensId, TypeError> {
        let ty = self.ty(inner).clone();
        let ty = Type {
            source: ty.view,
            view: ty.source,
            exact_source: ty.exact_view,
            exact_view: ty.exact_source,
            ambiguous_view: false,
            ..ty
        };
        self.add(Expr::Invert(inner), &[inner], ty)
    }

    /// Shows the first of two texts of `half`, and changes both if they were equal.
    pub fn merge(&mut self, half: Regex, separator: &str) -> Result<LensId, TypeError> {
        let between = self.regexes.literal(separator);
        let parts = [half, between, half].map(|part| self.copy(part));
        let source = self.sequence(Side::Source, &parts)?;
        let ty = Type {
            bijective: self.has_one_text(half)?,
            ..Type::leaf(source.plain, half)
        };
        let separator = separator.into();
        Ok(self.add_leaf(Expr::Merge { half, separator }, ty))
    }

    /// Adds to the view a text of `extra` that `function` makes of the source, and `put` ignores.
    pub fn dup(
        &mut self,
        inner: LensId,
        extra: Regex,
        function: FunctionId,
        comes_first: bool,
    ) -> Result<LensId, TypeError> {
        let mut ty = self.basic_type(if comes_first { "dup2" } else { "dup1" }, inner)?;
        let mut parts = [ty.view, Language::without_chunks(extra)];
        parts.rotate_left(comes_first.into());
        ty.view = self.join(parts[0], parts[1], Regexes::concat);
        ty.exact_view = false;
        let expr = Expr::Dup {
            inner,
            extra,
            function,
            comes_first,
        };
        self.add(expr, &[inner], ty)
    }

    fn basic_type(&self, combinator: &'static str, inner: LensId) -> Result<Type, TypeError> {
        self.require_closed(inner)?;
        if !self.is_basic(inner) {
            return Err(TypeError::NotBasic(combinator));
        }
        Ok(self.ty(inner).clone())
    }
}
