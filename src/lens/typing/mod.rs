//! The combinators and their typing rules.

mod canonizers;
mod chunks;
mod combinators;
mod error;
mod iteration;
mod leaves;
mod links;
mod membership;
mod patterns;
mod quotients;
mod recode;
mod shuffles;
mod skeletons;
mod wrappers;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::conversion::Conversion;
use super::{Creation, FunctionId, KeyMark, Side, Tag};
use crate::regex::{Regex, Regexes};
pub(crate) use canonizers::Canonizer;
use chunks::ChunkTypes;
pub(crate) use error::TypeError;
use links::Links;
pub(crate) use links::Variable;
pub(crate) use patterns::Pattern;
pub(super) use recode::Recode;
pub(super) use skeletons::Likeness;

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
        hides: Hides,
    },
    After(Arc<str>),
    Converted(Conversion),
    Recode(Recode),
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
    /// A union of canonizers in which some view has two readings. The left one is taken.
    Either(LensId, LensId),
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
    Default(LensId, Arc<str>),
    Fiat(LensId),
    Revised(LensId, FunctionId),
    Invert(LensId),
    Merge {
        half: Regex,
        separator: Arc<str>,
    },
    Dup {
        inner: LensId,
        extra: Regex,
        function: FunctionId,
        comes_first: bool,
    },
    Shuffle(Arc<Shuffle>),
    /// A canonizer, and the lens of its canonical texts.
    LeftQuotient(LensId, LensId),
    /// A lens, and a canonizer that has been inverted.
    RightQuotient(LensId, LensId),
    Link {
        variable: Variable,
        linked: LensId,
        body: LensId,
    },
    Variable {
        variable: Variable,
        linked: LensId,
        is_shown: bool,
    },
}

/// What the source text of a constant is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hides {
    Content(Creation),
    /// One of several ways to write the default.
    Spelling,
}

/// How many pieces of a shuffled source belong to one part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Count {
    One,
    /// One, which is not in the source if it is empty.
    AtMostOne,
    Any,
    /// Any number, which stay where they are and do not show.
    Hidden,
}

/// Pieces that come in any order in the source, and part by part in the view.
#[derive(Debug)]
pub(super) struct Shuffle {
    pub parts: Vec<(LensId, Count)>,
    /// What stands between the pieces, if the source type itself allows just one for each part.
    pub separator: Option<LensId>,
    /// The concatenation that has the same views.
    pub listed: LensId,
}

/// The language of one side of a lens.
#[derive(Clone, Copy, Debug)]
struct Language {
    plain: Regex,
    /// The same with a marker on each side of every chunk, link and variable.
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
    exact_source: bool,
    /// Whether some view has two readings, which only a canonizer may allow.
    ambiguous_view: bool,
    has_key_marks: bool,
    links: Links,
}

impl Type {
    fn leaf(source: Regex, view: Regex) -> Self {
        Self {
            source: Language::without_chunks(source),
            view: Language::without_chunks(view),
            chunks: ChunkTypes::default(),
            bijective: true,
            exact_view: true,
            exact_source: true,
            ambiguous_view: false,
            has_key_marks: false,
            links: Links::default(),
        }
    }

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
    unannotated: FxHashMap<Pattern, Pattern>,
    mirrors: FxHashMap<(LensId, Side), LensId>,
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

    /// Whether no two texts of this side mean the same.
    pub fn is_exact(&self, lens: LensId, side: Side) -> bool {
        match side {
            Side::Source => self.ty(lens).exact_source,
            Side::View => self.ty(lens).exact_view,
        }
    }

    pub(super) fn has_key_marks(&self, lens: LensId) -> bool {
        self.ty(lens).has_key_marks
    }

    pub(super) fn has_ambiguous_view(&self, lens: LensId) -> bool {
        self.ty(lens).ambiguous_view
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

    /// The same lens under another type.
    fn retyped(&mut self, lens: LensId, ty: Type) -> LensId {
        let (expr, depth) = (self.expr(lens).clone(), self.entry(lens).depth);
        self.entries.push(Entry { expr, ty, depth });
        LensId(self.entries.len() as u32 - 1)
    }

    /// Adds a lens made of `parts`.
    fn add(&mut self, expr: Expr, parts: &[LensId], ty: Type) -> Result<LensId, TypeError> {
        let depth_through = |&part: &LensId| {
            let chained = matches!(
                (&expr, self.expr(part)),
                (Expr::Concat(..), Expr::Concat(..)) | (Expr::Union(..), Expr::Union(..))
            );
            self.entry(part).depth + u32::from(!chained || ty.ambiguous_view)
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
