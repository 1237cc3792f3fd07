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

mod align;
mod among;
mod base;
mod blank;
mod compile;
mod error;
mod get;
mod outline;
mod plan;
mod put;
mod reader;
mod spans;
mod tag;
mod track;
mod typing;

use std::fmt;
use std::sync::Arc;

pub(crate) use align::Alignment;
pub(crate) use base::{Base, Dropped};
pub(crate) use blank::Blank;
pub use error::{LensError, Side};
pub(crate) use outline::{Outline, Record};
use plan::Plan;
pub(crate) use spans::{Role, Span, SpanMap};
pub(crate) use tag::{KeyMark, Species, Tag};
pub(crate) use track::{Item, track};
pub(crate) use typing::{LensId, Lenses, TypeError};

/// A checked lens, ready to run. Clones are cheap and share their parsers.
///
/// For every source `s` and view `v` that fit it, a lens obeys these laws:
///
/// - `put(get(s), s) == s`
/// - `get(put(v, s)) == v`
/// - `get(create(v)) == v`
///
/// If the lens accepts several spellings of a view, the last two give its usual spelling.
#[derive(Clone)]
pub struct Lens(Arc<Plan>);

impl Lens {
    /// The view of `source`.
    pub fn get(&self, source: &str) -> Result<String, LensError> {
        get::view_of(&self.0, source)
    }

    /// The source that shows as `view` and keeps what `source` hides.
    pub fn put(&self, view: &str, source: &str) -> Result<String, LensError> {
        let base = self.open(source.to_owned())?;
        let outline = self.outline(view.to_owned())?;
        Ok(base.put(&outline, &base.align(&outline))?.source)
    }

    /// A source that shows as `view`, with defaults for all that a view hides.
    pub fn create(&self, view: &str) -> Result<String, LensError> {
        put::create(&self.0, &self.outline(view.to_owned())?)
    }

    /// Reads a source once, for any number of `put`s.
    pub(crate) fn open(&self, source: String) -> Result<Base, LensError> {
        Base::new(self, source)
    }

    /// Reads a view into its records.
    pub(crate) fn outline(&self, view: String) -> Result<Outline, LensError> {
        Outline::new(&self.0, view)
    }
}

impl fmt::Debug for Lens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lens").finish_non_exhaustive()
    }
}
