//! Lenses that accept several spellings of a source or of a view.

use super::error::Meeting;
use super::{Canonizer, Expr, Language, LensId, Lenses, Type, TypeError};

impl Lenses {
    /// Canonizes the source before `inner` sees it.
    pub fn left_quotient(
        &mut self,
        canonizer: Canonizer,
        inner: LensId,
    ) -> Result<LensId, TypeError> {
        self.quotient_source(canonizer, inner, self.ty(inner).source)
    }

    /// The same, but a canonizer with no chunks may stand before a lens that has some.
    pub fn lenient_left_quotient(
        &mut self,
        canonizer: Canonizer,
        inner: LensId,
    ) -> Result<LensId, TypeError> {
        if !self.is_basic(canonizer.0) || self.has_links(inner) {
            return self.left_quotient(canonizer, inner);
        }
        let source = Language::without_chunks(self.source_type(inner));
        self.quotient_source(canonizer, inner, source)
    }

    fn quotient_source(
        &mut self,
        canonizer: Canonizer,
        inner: LensId,
        source: Language,
    ) -> Result<LensId, TypeError> {
        let ty = Type {
            source: self.loose_type(canonizer, inner, source)?,
            exact_source: false,
            ..self.ty(inner).clone()
        };
        self.add(
            Expr::LeftQuotient(canonizer.0, inner),
            &[canonizer.0, inner],
            ty,
        )
    }

    /// Canonizes the view before `inner` sees it.
    pub fn right_quotient(
        &mut self,
        inner: LensId,
        canonizer: Canonizer,
    ) -> Result<LensId, TypeError> {
        let ty = Type {
            view: self.loose_type(canonizer, inner, self.ty(inner).view)?,
            exact_view: false,
            has_key_marks: self.ty(canonizer.0).has_key_marks,
            ..self.ty(inner).clone()
        };
        let chooser = self.inverted(canonizer.0)?;
        self.add(Expr::RightQuotient(inner, chooser), &[inner, chooser], ty)
    }

    /// The same, but if the canonizer has no chunks, those of `inner` are paired in private.
    pub fn lenient_right_quotient(
        &mut self,
        mut inner: LensId,
        canonizer: Canonizer,
    ) -> Result<LensId, TypeError> {
        if self.is_basic(canonizer.0) && !self.is_basic(inner) && !self.has_links(inner) {
            inner = self.align(inner)?;
        }
        self.right_quotient(inner, canonizer)
    }

    /// The loose texts of a canonizer that fits `side` of `inner`.
    fn loose_type(
        &mut self,
        Canonizer(canonizer): Canonizer,
        inner: LensId,
        side: Language,
    ) -> Result<Language, TypeError> {
        self.require_closed(inner)?;
        self.require_same(self.ty(canonizer).view, side, Meeting::Quotient)?;
        if !self.ty(canonizer).exact_view {
            return Err(TypeError::InexactCanonizer);
        }
        Ok(self.ty(canonizer).source)
    }
}
