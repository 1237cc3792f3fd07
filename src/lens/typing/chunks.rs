//! Chunks and keys, and the rule that lets a chunk's memory pass from one lens to another.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Expr, Language, LensId, Lenses, Type, TypeError};
use crate::lens::{KeyMark, Tag};

#[derive(Clone, Debug, PartialEq, Eq)]
struct ChunkType {
    tag: Tag,
    /// The chunk's body in each lens of a composition, source first.
    bodies: Vec<LensId>,
}

/// One entry for each chunk name in a lens, those of nested chunks included.
#[derive(Clone, Debug, Default)]
pub(super) struct ChunkTypes(Arc<[ChunkType]>);

impl ChunkTypes {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn named(&self, name: &str) -> Option<&ChunkType> {
        self.0.iter().find(|chunk| *chunk.tag.name == *name)
    }

    /// The chunks of a composition, which remember something on each side of it.
    pub fn composed(&self, second: &Self) -> Result<Self, TypeError> {
        let mut chunks = self.0.to_vec();
        for later in second.0.iter() {
            match chunks
                .iter_mut()
                .find(|chunk| chunk.tag.name == later.tag.name)
            {
                Some(chunk) if chunk.tag == later.tag => chunk.bodies.extend(&later.bodies),
                Some(_) => return Err(TypeError::TagsDiffer(later.tag.name.clone())),
                None => chunks.push(later.clone()),
            }
        }
        Ok(Self(chunks.into()))
    }
}

impl Lenses {
    /// `<tag : body>`: what the body hides follows its text when the view is rearranged.
    pub fn chunk(&mut self, tag: Tag, body: LensId) -> Result<LensId, TypeError> {
        let ty = self.ty(body).clone();
        if ty.chunks.named(&tag.name).is_some() {
            return Err(TypeError::NestedInItself(tag.name));
        }
        let own = ChunkType {
            tag: tag.clone(),
            bodies: vec![body],
        };
        let chunks = ChunkTypes(ty.chunks.0.iter().cloned().chain([own]).collect());
        let (source, view) = (self.bracket(&tag, ty.source), self.bracket(&tag, ty.view));
        self.add(
            Expr::Chunk(tag, body),
            &[body],
            Type {
                source,
                view,
                chunks,
                ..ty
            },
        )
    }

    /// Marks the view text of `lens`, outside its chunks, as key or not.
    pub fn mark_keys(&mut self, mark: KeyMark, lens: LensId) -> Result<LensId, TypeError> {
        self.add(Expr::Keys(mark, lens), &[lens], self.ty(lens).clone())
    }

    /// A lens with no chunks to show, which pairs those of `lens` within the text it is given.
    pub fn align(&mut self, lens: LensId) -> Result<LensId, TypeError> {
        let ty = self.ty(lens).clone();
        let (source, view) = (
            Language::without_chunks(ty.source.plain),
            Language::without_chunks(ty.view.plain),
        );
        self.add(
            Expr::Align(lens),
            &[lens],
            Type {
                source,
                view,
                chunks: ChunkTypes::default(),
                ..ty
            },
        )
    }

    fn bracket(&mut self, tag: &Tag, language: Language) -> Language {
        let unused = self.chunk_names.len() as u32;
        let number = *self.chunk_names.entry(tag.name.clone()).or_insert(unused);
        let (open, close) = (self.regexes.marker(number + 1), self.regexes.marker(0));
        let opened = self.regexes.concat(open, language.bracketed);
        Language {
            bracketed: self.regexes.concat(opened, close),
            ..language
        }
    }

    /// The chunks of two parts of one lens, which must agree on each name that they share.
    pub(super) fn merge_chunks(
        &mut self,
        left: &ChunkTypes,
        right: &ChunkTypes,
    ) -> Result<ChunkTypes, TypeError> {
        if left.is_empty() || right.is_empty() {
            return Ok(if left.is_empty() { right } else { left }.clone());
        }
        let mut merged = left.0.to_vec();
        for chunk in right.0.iter() {
            let name = &chunk.tag.name;
            match left.named(name) {
                None => merged.push(chunk.clone()),
                Some(known) if known.tag != chunk.tag => {
                    return Err(TypeError::TagsDiffer(name.clone()));
                }
                Some(known) if self.same_skeletons(&known.bodies, &chunk.bodies)? => {}
                Some(_) => return Err(TypeError::SkeletonsDiffer(name.clone())),
            }
        }
        Ok(ChunkTypes(merged.into()))
    }

    /// Whether the lenses pair off so that each can read the other's source tapes.
    fn same_skeletons(&mut self, left: &[LensId], right: &[LensId]) -> Result<bool, TypeError> {
        if left.len() != right.len() {
            return Ok(false);
        }
        let mut pending: Vec<(LensId, LensId)> =
            left.iter().copied().zip(right.iter().copied()).collect();
        let mut seen = FxHashSet::default();
        let is_leaf = |expr: &Expr| {
            matches!(
                expr,
                Expr::Copy | Expr::Constant { .. } | Expr::After(_) | Expr::Align(_)
            )
        };
        while let Some((left, right)) = pending.pop() {
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            let mut languages = Vec::new();
            match (self.expr(left), self.expr(right)) {
                (&(Expr::Keys(_, inner) | Expr::Named(_, inner)), _) => {
                    pending.push((inner, right))
                }
                (_, &(Expr::Keys(_, inner) | Expr::Named(_, inner))) => pending.push((left, inner)),
                (&Expr::Concat(a, b), &Expr::Concat(c, d))
                | (&Expr::Union(a, b), &Expr::Union(c, d))
                | (&Expr::Overlap(a, b), &Expr::Overlap(c, d))
                | (&Expr::Compose(a, b), &Expr::Compose(c, d)) => pending.extend([(a, c), (b, d)]),
                (Expr::Permute { parts: these, .. }, Expr::Permute { parts: those, .. })
                    if these.len() == those.len() =>
                {
                    pending.extend(these.iter().copied().zip(those.iter().copied()));
                }
                (&Expr::Star(this), &Expr::Star(that)) => pending.push((this, that)),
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
                (Expr::Chunk(this, _), Expr::Chunk(that, _)) if this == that => {}
                (this, that) if is_leaf(this) && is_leaf(that) => {
                    languages.push((self.source_type(left), self.source_type(right)));
                }
                _ => return Ok(false),
            }
            for (this, that) in languages {
                if self.regexes.distinguishing_text(this, that)?.is_some() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
