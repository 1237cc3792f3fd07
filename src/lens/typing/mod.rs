//! The combinators and their typing rules.

mod chunks;
mod combinators;
mod error;
mod iteration;
mod leaves;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{KeyMark, Side, Tag};
use crate::regex::{Regex, Regexes};
use chunks::ChunkTypes;
pub(crate) use error::TypeError;

/// How deep a lens may nest. Chains of `.` and of `|` count as one level.
const MAX_DEPTH: u32 = 400;

/// A well-typed lens in a [`Lenses`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LensId(u32);

#[derive(Clone, Debug)]
pub(super) enum Expr {
    Copy,
    /// Shows as `shown` whatever the source holds; creates `default`.
    Constant {
        shown: Arc<str>,
        default: Arc<str>,
        follows_style: bool,
    },
    After(Arc<str>),
    Concat(LensId, LensId),
    /// Source part `i` is view part `places[i]`.
    Permute {
        parts: Arc<[LensId]>,
        places: Arc<[usize]>,
    },
    /// The view decides the branch.
    Union(LensId, LensId),
    /// Some views fit both branches, and then the old source decides.
    Overlap(LensId, LensId),
    Star(LensId),
    Among {
        above: Regex,
        loose: Regex,
        item: LensId,
    },
    Compose(LensId, LensId),
    Chunk(Tag, LensId),
    Keys(KeyMark, LensId),
    Named(Arc<str>, LensId),
    Align(LensId),
}

/// The language of one side of a lens.
#[derive(Clone, Copy, Debug)]
struct Language {
    plain: Regex,
    /// The same with a marker on each side of every chunk.
    bracketed: Regex,
}

impl Language {
    fn without_chunks(plain: Regex) -> Self {
        Self {
            plain,
            bracketed: plain,
        }
    }
}

#[derive(Clone, Debug)]
struct Type {
    source: Language,
    view: Language,
    chunks: ChunkTypes,
    bijective: bool,
    /// Whether different view texts always mean different things.
    exact_view: bool,
}

impl Type {
    fn side(&self, side: Side) -> Language {
        match side {
            Side::Source => self.source,
            Side::View => self.view,
        }
    }
}

struct Entry {
    expr: Expr,
    ty: Type,
    depth: u32,
}

/// The arena that owns lenses and the regular expressions of their types.
#[derive(Default)]
pub(crate) struct Lenses {
    pub regexes: Regexes,
    entries: Vec<Entry>,
    /// The number of each chunk name, which picks its markers.
    chunk_names: FxHashMap<Arc<str>, u32>,
}

impl Lenses {
    pub fn source_type(&self, lens: LensId) -> Regex {
        self.ty(lens).source.plain
    }

    pub fn view_type(&self, lens: LensId) -> Regex {
        self.ty(lens).view.plain
    }

    /// Whether the lens has no chunks.
    pub fn is_basic(&self, lens: LensId) -> bool {
        self.ty(lens).chunks.is_empty()
    }

    pub fn is_bijective(&self, lens: LensId) -> bool {
        self.ty(lens).bijective
    }

    pub(super) fn expr(&self, lens: LensId) -> &Expr {
        &self.entry(lens).expr
    }

    fn ty(&self, lens: LensId) -> &Type {
        &self.entry(lens).ty
    }

    fn entry(&self, lens: LensId) -> &Entry {
        &self.entries[lens.0 as usize]
    }

    fn add_leaf(&mut self, expr: Expr, ty: Type) -> LensId {
        self.entries.push(Entry { expr, ty, depth: 1 });
        LensId(self.entries.len() as u32 - 1)
    }

    /// Adds a lens made of `parts`.
    fn add(&mut self, expr: Expr, parts: &[LensId], ty: Type) -> Result<LensId, TypeError> {
        let depth_through = |&part: &LensId| {
            let chained = matches!(
                (&expr, self.expr(part)),
                (Expr::Concat(..), Expr::Concat(..)) | (Expr::Union(..), Expr::Union(..))
            );
            self.entry(part).depth + u32::from(!chained)
        };
        let depth = parts.iter().map(depth_through).max().unwrap_or(1);
        if depth > MAX_DEPTH {
            return Err(TypeError::TooDeep(MAX_DEPTH));
        }
        self.entries.push(Entry { expr, ty, depth });
        Ok(LensId(self.entries.len() as u32 - 1))
    }

    /// Applies a regular operator to both forms of a language.
    fn join(
        &mut self,
        left: Language,
        right: Language,
        operator: fn(&mut Regexes, Regex, Regex) -> Regex,
    ) -> Language {
        Language {
            plain: operator(&mut self.regexes, left.plain, right.plain),
            bracketed: operator(&mut self.regexes, left.bracketed, right.bracketed),
        }
    }
}
