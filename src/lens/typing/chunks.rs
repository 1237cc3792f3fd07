//! Chunks and keys, and the rule that lets a chunk's memory pass from one lens to another.

use std::sync::Arc;

use super::{Expr, Language, LensId, Lenses, Likeness, Type, TypeError};
use crate::lens::{KeyMark, Tag};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::lens) struct ChunkType {
    pub tag: Tag,
    /// Whether a composition is inside some of these chunks, and around others.
    pub is_split: bool,
    /// The chunk's body in each lens of a composition, source first.
    bodies: Vec<LensId>,
}

impl ChunkType {
    fn new(tag: Tag, bodies: Vec<LensId>) -> Self {
        Self {
            tag,
            is_split: false,
            bodies,
        }
    }

    fn take_tag_of(&mut self, other: &Self) -> Result<(), TypeError> {
        let tag = self.tag.with(&other.tag);
        self.tag = tag.ok_or_else(|| TypeError::TagsDiffer(other.tag.name.clone()))?;
        self.is_split |= other.is_split;
        Ok(())
    }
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

    /// The same names and tags for a canonizer or a pattern, whose chunks need not agree in shape.
    pub fn shapeless(&self) -> Self {
        let tags = self.0.iter().map(|chunk| ChunkType {
            bodies: Vec::new(),
            ..chunk.clone()
        });
        Self(tags.collect())
    }

    /// The chunks of a composition, which remember something on each side of it.
    pub fn composed(&self, second: &Self) -> Result<Self, TypeError> {
        let mut chunks = self.0.to_vec();
        for later in second.0.iter() {
            match chunks
                .iter_mut()
                .find(|chunk| chunk.tag.name == later.tag.name)
            {
                Some(chunk) => {
                    chunk.take_tag_of(later)?;
                    chunk.bodies.extend(&later.bodies);
                }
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
        let own = ChunkType::new(tag.clone(), vec![body]);
        let chunks = ChunkTypes(ty.chunks.0.iter().cloned().chain([own]).collect());
        let (source, view) = (
            self.bracket(&tag.name, ty.source),
            self.bracket(&tag.name, ty.view),
        );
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
        let ty = Type {
            has_key_marks: true,
            ..self.ty(lens).clone()
        };
        self.add(Expr::Keys(mark, lens), &[lens], ty)
    }

    /// A lens with no chunks to show, which pairs those of `lens` within the text it is given.
    pub fn align(&mut self, lens: LensId) -> Result<LensId, TypeError> {
        self.require_closed(lens)?;
        let mut ty = Type {
            chunks: ChunkTypes::default(),
            has_key_marks: false,
            ..self.ty(lens).clone()
        };
        if !self.is_basic(lens) {
            ty.source = Language::without_chunks(ty.source.plain);
            ty.view = Language::without_chunks(ty.view.plain);
        }
        self.add(Expr::Align(lens), &[lens], ty)
    }

    /// Whether the two have chunks of just the same names.
    pub fn have_same_chunk_names(&self, left: LensId, right: LensId) -> bool {
        let (left, right) = (&self.ty(left).chunks, &self.ty(right).chunks);
        let is_shared = |chunk: &ChunkType| right.named(&chunk.tag.name).is_some();
        left.0.len() == right.0.len() && left.0.iter().all(is_shared)
    }

    /// Refuses two lenses that disagree about a chunk name that they share.
    pub fn require_compatible(&mut self, left: LensId, right: LensId) -> Result<(), TypeError> {
        let (left, right) = (self.ty(left).chunks.clone(), self.ty(right).chunks.clone());
        self.merge_chunks(&left, &right).map(drop)
    }

    /// Refuses a chunk with this tag and the shape of `body`, if those of `others` disagree.
    pub fn require_addable(
        &mut self,
        tag: Tag,
        body: LensId,
        others: LensId,
    ) -> Result<(), TypeError> {
        let added = ChunkTypes([ChunkType::new(tag, vec![body])].into());
        self.merge_chunks(&added, &self.ty(others).chunks.clone())
            .map(drop)
    }

    /// A chunk around a pattern, which remembers nothing and so may hold one of its own name.
    pub(super) fn shapeless_chunk(&mut self, tag: Tag, body: LensId) -> Result<LensId, TypeError> {
        let mut ty = self.ty(body).clone();
        let own = ChunkType::new(tag.clone(), Vec::new());
        ty.chunks = self.merge_chunks(&ty.chunks, &ChunkTypes([own].into()))?;
        ty.source = self.bracket(&tag.name, ty.source);
        ty.view = ty.source;
        self.add(Expr::Chunk(tag, body), &[body], ty)
    }

    pub(super) fn bracket(&mut self, name: &Arc<str>, language: Language) -> Language {
        let unused = self.chunk_names.len() as u32;
        let number = *self.chunk_names.entry(name.clone()).or_insert(unused);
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
            let Some(known) = merged.iter_mut().find(|known| known.tag.name == *name) else {
                merged.push(chunk.clone());
                continue;
            };
            known.take_tag_of(chunk)?;
            if !self.are_alike(&known.bodies, &chunk.bodies, Likeness::Skeleton)? {
                let (these, those) = (self.stages(&known.bodies)?, self.stages(&chunk.bodies)?);
                if !self.are_alike(&these, &those, Likeness::Skeleton)? {
                    return Err(TypeError::SkeletonsDiffer(name.clone()));
                }
                known.is_split = true;
            }
        }
        Ok(ChunkTypes(merged.into()))
    }

    /// What all the chunks of `lens` that have this name have in common.
    pub(in crate::lens) fn chunk_type(&self, lens: LensId, name: &str) -> Option<ChunkType> {
        self.ty(lens).chunks.named(name).cloned()
    }

    /// The lenses that `bodies` run one after another, with no composition left outermost.
    fn stages(&mut self, bodies: &[LensId]) -> Result<Vec<LensId>, TypeError> {
        let mut stages = Vec::new();
        for &body in bodies {
            match self.expr(body).clone() {
                Expr::Compose(first, second) => stages.extend(self.stages(&[first, second])?),
                Expr::Keys(mark, inner) => {
                    for stage in self.stages(&[inner])? {
                        stages.push(self.mark_keys(mark, stage)?);
                    }
                }
                Expr::Named(name, inner) => {
                    for stage in self.stages(&[inner])? {
                        stages.push(self.named(&name, stage)?);
                    }
                }
                _ => stages.push(body),
            }
        }
        Ok(stages)
    }

    /// `<tag : (k ; l)>` as `<tag : k> ; <tag : l>`, which remembers as a chunk in a composition
    /// of two lists does. `None` if `body` is no composition.
    pub(in crate::lens) fn split_chunk(
        &mut self,
        tag: &Tag,
        body: LensId,
    ) -> Result<Option<LensId>, TypeError> {
        let stages = self.stages(&[body])?;
        let [first, later @ ..] = &stages[..] else {
            return Ok(None);
        };
        let mut whole = self.chunk(tag.clone(), *first)?;
        for &stage in later {
            let chunk = self.chunk(tag.clone(), stage)?;
            whole = self.compose(whole, chunk)?;
        }
        Ok((!later.is_empty()).then_some(whole))
    }
}
