//! Lenses: programs that turn a source into a view, and an edited view back into a source.
//!
//! [`Lenses`] is an arena of combinators. Each constructor checks its typing rule, so a [`LensId`]
//! always names a lens that obeys the laws. Compiling one gives a [`Lens`]: a plan, and a parser
//! for each side.
//!
//! Running a lens is a walk of the plan along the parsers' tapes. [`Lens::open`] reads a source
//! into a [`Base`], which holds its view and what each record hides. [`Lens::outline`] reads a view
//! into an [`Outline`] of records and keys. An [`Alignment`] says which old record each new one
//! is; [`Base::align`] gives the lens's own, but the laws hold for any. [`Base::put`] weaves the
//! three into a new source, and can also say where each piece of it came from.
//!
//! Long texts have two shorter ways. A stream is `get` with no tape, and can cut the source into
//! [`Pages`]. [`Lens::put_long`] keeps only the place and the key of each outermost record.
//!
//! A [`Canonizer`] is a lens that hides spelling, and a quotient is a composition with one. So
//! `put` can keep the old spelling, as it does for files, or choose anew, as the papers and the
//! language's own `put` do: a [`Run`] says which.

mod align;
mod among;
mod base;
mod blank;
mod compile;
mod conversion;
mod creation;
mod customs;
mod error;
mod get;
mod links;
mod locality;
mod normal;
mod outline;
mod pages;
mod plan;
mod put;
mod reader;
mod recode;
mod relayout;
mod run;
mod sealed;
mod spans;
mod spelling;
mod stream;
mod syntax;
mod tag;
#[cfg(test)]
mod tests;
mod threads;
mod track;
mod typing;

use std::fmt;
use std::sync::Arc;

pub(crate) use align::Alignment;
pub(crate) use base::{Base, Dropped};
pub(crate) use blank::Blank;
pub(crate) use creation::Creation;
pub(crate) use customs::{Customs, Numbers, STYLE_REACH};
pub use error::{LensError, Side};
pub(crate) use links::Copies;
pub(crate) use outline::{Outline, Record};
pub(crate) use pages::{Boundary, Pages, Vacancy};
use plan::Plan;
pub(crate) use recode::{Code, Escapes, Folding, Scheme};
pub(crate) use run::{FunctionId, Functions, Run};
pub(crate) use sealed::{LongSource, Loose, Tracks, Wanted};
pub(crate) use spans::{Role, Span, SpanMap};
pub(crate) use spelling::Spelling;
pub(crate) use stream::{Surveyed, ViewStream};
pub(crate) use tag::{KeyMark, Species, Tag};
pub(crate) use threads::both;
pub(crate) use track::{Item, track};
pub(crate) use typing::{Canonizer, LensId, Lenses, Pattern, TypeError, Variable};

/// From this many bytes on, a stream is worth the automaton that it needs for itself.
const STREAMED: usize = 64 << 10;

/// A checked lens, ready to run. Clones are cheap and share their parsers.
///
/// For every source `s` and view `v` that fit it, a lens obeys these laws:
///
/// - `put(get(s), s) == s`
/// - `get(put(v, s)) == v`
/// - `get(create(v)) == v`
///
/// If the lens accepts several spellings of a view, the last two give one that means the same.
/// If it accepts several spellings of a source, `put` keeps the old one where it can.
#[derive(Clone)]
pub struct Lens {
    plan: Arc<Plan>,
    functions: Option<Arc<dyn Functions + Send + Sync>>,
}

impl Lens {
    /// The view of `source`.
    pub fn get(&self, source: &str) -> Result<String, LensError> {
        let Some(mut stream) = (source.len() > STREAMED).then(|| self.stream()).flatten() else {
            return self.get_by(self.run(), source);
        };
        stream
            .push(source)
            .and_then(|()| stream.finish())
            .map(|()| stream.finished_view())
    }

    /// The source that shows as `view` and keeps what `source` hides.
    pub fn put(&self, view: &str, source: &str) -> Result<String, LensError> {
        self.put_by(self.run(), view, source)
    }

    /// A source that shows as `view`, with defaults for all that a view hides.
    pub fn create(&self, view: &str) -> Result<String, LensError> {
        self.create_by(self.run(), view)
    }

    pub(crate) fn get_by(&self, run: Run, source: &str) -> Result<String, LensError> {
        get::view_of(&self.plan, run, source)
    }

    pub(crate) fn put_by(&self, run: Run, view: &str, source: &str) -> Result<String, LensError> {
        Ok(Base::new(self, run, source.to_owned())?
            .put_text(run, view)?
            .source)
    }

    pub(crate) fn create_by(&self, run: Run, view: &str) -> Result<String, LensError> {
        put::create(&self.plan, run, view)
    }

    /// The spelling that `text` shares with all the texts of its side that mean the same.
    pub(crate) fn normal_form(
        &self,
        run: Run,
        side: Side,
        text: &str,
    ) -> Result<String, LensError> {
        let syntax = match side {
            Side::Source => &self.plan.source,
            Side::View => &self.plan.view,
        };
        Ok(normal::of_text(&self.plan, run, syntax, text)?.text)
    }

    /// Whether `shown`, a result of `get`, means the same as `view`.
    pub(crate) fn is_equivalent(&self, shown: &str, view: &Outline) -> bool {
        let normal = || self.normal_form(self.run(), Side::View, shown);
        shown == view.usual_spelling() || normal().is_ok_and(|it| it == view.usual_spelling())
    }

    /// Reads a source once, for any number of `put`s.
    pub(crate) fn open(&self, source: String) -> Result<Base, LensError> {
        Base::new(self, self.run(), source)
    }

    /// Reads a part of the source that has these `customs`.
    pub(crate) fn open_excerpt(
        &self,
        excerpt: String,
        customs: &Arc<Customs>,
    ) -> Result<Base, LensError> {
        Base::with_customs(self, self.run(), excerpt, Some(Arc::clone(customs)))
    }

    /// Reads a view into its records.
    pub(crate) fn outline(&self, view: String) -> Result<Outline, LensError> {
        Outline::new(&self.plan, self.run(), view)
    }

    fn new(plan: Plan) -> Self {
        Self {
            plan: Arc::new(plan),
            functions: None,
        }
    }

    pub(crate) fn has_links(&self) -> bool {
        self.plan.has_links
    }

    pub(crate) fn calls_functions(&self) -> bool {
        self.plan.calls_functions
    }

    /// The same lens, with the means to call the functions that it was given.
    pub(crate) fn with_functions(self, functions: Arc<dyn Functions + Send + Sync>) -> Self {
        let functions = Some(functions);
        Self { functions, ..self }
    }

    fn run(&self) -> Run<'_> {
        let functions = self.functions.as_deref().map(|it| it as &dyn Functions);
        Run::textbook(functions).keeping_spelling(true)
    }
}

impl fmt::Debug for Lens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lens").finish_non_exhaustive()
    }
}
