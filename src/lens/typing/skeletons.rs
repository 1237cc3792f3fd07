//! When two lenses remember text of the same shape.

use rustc_hash::FxHashSet;

use super::{Expr, Hides, LensId, Lenses, TypeError};
use crate::regex::Regex;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::lens) enum Likeness {
    /// What the language asks of chunks of one name: quotients do not count, and any lens but the
    /// regular combinators and composition is a leaf.
    Skeleton,
    /// Each can read the other's source tapes as they are.
    Tape,
}

impl Lenses {
    /// Whether the lenses pair off alike.
    pub(in crate::lens) fn are_alike(
        &mut self,
        left: &[LensId],
        right: &[LensId],
        likeness: Likeness,
    ) -> Result<bool, TypeError> {
        if left.len() != right.len() {
            return Ok(false);
        }
        let by_skeleton = likeness == Likeness::Skeleton;
        let mut pending: Vec<_> = left.iter().copied().zip(right.iter().copied()).collect();
        let mut seen = FxHashSet::default();
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.bared(left, likeness), self.bared(right, likeness));
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            let mut languages = Vec::new();
            match (self.expr(left), self.expr(right)) {
                (&Expr::Concat(a, b), &Expr::Concat(c, d))
                | (&Expr::Union(a, b), &Expr::Union(c, d))
                | (&Expr::Overlap(a, b), &Expr::Overlap(c, d))
                | (&Expr::Compose(a, b), &Expr::Compose(c, d))
                | (&Expr::LeftQuotient(a, b), &Expr::LeftQuotient(c, d)) => {
                    pending.extend([(a, c), (b, d)]);
                }
                (&Expr::Union(a, b), &Expr::Overlap(c, d))
                | (&Expr::Overlap(a, b), &Expr::Union(c, d))
                    if by_skeleton =>
                {
                    pending.extend([(a, c), (b, d)]);
                }
                (Expr::Permute { parts: these, .. }, Expr::Permute { parts: those, .. })
                    if these.len() == those.len() =>
                {
                    pending.extend(these.iter().copied().zip(those.iter().copied()));
                }
                (&Expr::Star(this), &Expr::Star(that)) => pending.push((this, that)),
                (&Expr::Default(this, _), &Expr::Default(that, _))
                | (&Expr::Fiat(this), &Expr::Fiat(that))
                | (&Expr::Revised(this, _), &Expr::Revised(that, _))
                    if !by_skeleton =>
                {
                    pending.push((this, that));
                }
                (
                    &Expr::Among {
                        above: a,
                        loose: b,
                        item: this,
                    },
                    &Expr::Among {
                        above: c,
                        loose: d,
                        item: that,
                    },
                ) => {
                    pending.push((this, that));
                    languages.extend([(a, c), (b, d)]);
                }
                (Expr::Chunk(this, _), Expr::Chunk(that, _)) if this.with(that).is_some() => {}
                _ => match (
                    self.leaf_type(left, likeness),
                    self.leaf_type(right, likeness),
                ) {
                    (Some(this), Some(that)) => languages.push((this, that)),
                    _ => return Ok(false),
                },
            }
            for (this, that) in languages {
                if self.regexes.distinguishing_text(this, that)?.is_some() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// The lens without the wrappers that make no difference.
    fn bared(&self, mut lens: LensId, likeness: Likeness) -> LensId {
        loop {
            lens = match *self.expr(lens) {
                Expr::Keys(_, inner) | Expr::Named(_, inner) => inner,
                Expr::LeftQuotient(_, inner) | Expr::RightQuotient(inner, _)
                    if likeness == Likeness::Skeleton =>
                {
                    inner
                }
                _ => return lens,
            }
        }
    }

    /// The language of what a leaf remembers, or `None` for a lens that is no leaf.
    fn leaf_type(&self, lens: LensId, likeness: Likeness) -> Option<Regex> {
        let source = self.source_type(lens);
        match (self.expr(lens), likeness) {
            (
                Expr::Constant {
                    hides: Hides::Spelling,
                    ..
                },
                Likeness::Skeleton,
            ) => Some(Regex::EPSILON),
            (
                Expr::Copy
                | Expr::Constant { .. }
                | Expr::After(_)
                | Expr::Align(_)
                | Expr::Converted(_)
                | Expr::Recode(_),
                _,
            )
            | (
                Expr::Default(..)
                | Expr::Fiat(_)
                | Expr::Revised(..)
                | Expr::Invert(_)
                | Expr::Merge { .. }
                | Expr::Dup { .. }
                | Expr::Shuffle(_)
                | Expr::Link { .. }
                | Expr::Variable { .. },
                Likeness::Skeleton,
            ) => Some(source),
            _ => None,
        }
    }
}
