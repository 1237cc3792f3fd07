//! Lenses: programs that turn a source into a view, and an edited view back into a source.
//!
//! [`Lenses`] is an arena of combinators. Each constructor checks its typing rule, so a [`LensId`]
//! always names a lens that obeys the laws. Compiling one gives a [`Lens`]: a plan, and a parser
//! for each side.
//!
//! Running a lens is a walk of the plan along the parsers' tapes. `get` walks the source. `put`
//! walks the view beside the old source, and is told which old record each new one is: [`align`]
//! works that out from two [`Outline`]s, but the laws hold for any pairing. A [`ViewStream`] is
//! `get` with no tape.
//!
//! A [`FileLens`] does all this for one [`Stretch`] of a file, between the rounds of any list.
//!
//! A [`Canonizer`] is a lens that hides spelling, and a quotient is a composition with one. So
//! `put` can keep the old spelling, as it does for files, or choose anew, as the papers and the
//! language's own `put` do: a [`Run`] says which.

mod align;
mod among;
mod blank;
mod compile;
mod conversion;
mod creation;
mod ending;
mod error;
mod file_lens;
mod get;
mod headings;
mod index;
mod links;
mod normal;
mod outline;
mod outliner;
mod plan;
mod put;
mod reader;
mod recode;
mod relayout;
mod rules;
mod run;
mod spans;
mod spelling;
mod spine;
mod stream;
mod stretch;
mod style;
mod syntax;
mod tag;

mod track;
mod typing;

use std::fmt;
use std::sync::Arc;

pub(crate) use align::{Alignment, PairBy, align, is_local};
pub(crate) use blank::Blank;
pub(crate) use creation::Creation;
pub(crate) use ending::LooseEnd;
pub use error::{LensError, Side};
pub(crate) use file_lens::FileLens;
pub(crate) use headings::{HEADING_LENGTH, Heading, Headings};
pub(crate) use links::Copies;
pub(crate) use outline::{Item, Mark, Outline, OutlinedText, TagId};
use plan::Plan;
pub(crate) use recode::{Code, Escapes, Folding, Scheme};
pub(crate) use rules::{Breach, Fact, Numbering, Probe, RuleKind, Rules, breaches};
pub(crate) use run::{FunctionId, Functions, Run};
pub(crate) use spans::{Role, Span};
pub(crate) use spine::ListId;
pub(crate) use stream::ViewStream;
pub(crate) use stretch::{
    Cut, Failure, OldText, ParsedSource, ParsedView, Reach, Shown, SourcePlace, Stretch, TypedCuts,
};
pub(crate) use tag::{KeyMark, Species, Tag};

pub(crate) use track::{Doubt, Partner, track};
pub(crate) use typing::{Canonizer, LensId, Lenses, Pattern, TypeError, Variable};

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
    headings: Arc<Headings>,
    rules: Arc<Rules>,
}

impl Lens {
    /// The view of `source`.
    pub fn get(&self, source: &str) -> Result<String, LensError> {
        let Some(mut stream) = self.stream_for(source) else {
            return self.get_by(self.run(), source);
        };
        stream
            .push(source)
            .and_then(|()| stream.finish())
            .map(|()| stream.finished_view())
    }

    /// A source that shows as `view`, with defaults for all that a view hides.
    pub fn create(&self, view: &str) -> Result<String, LensError> {
        self.create_by(self.run(), view)
    }

    pub(crate) fn get_by(&self, run: Run, source: &str) -> Result<String, LensError> {
        get::view_of(&self.plan, run, source)
    }

    pub(crate) fn put_by(&self, run: Run, view: &str, source: &str) -> Result<String, LensError> {
        put::whole(&self.plan, run, view, source)
    }

    /// The library's `put`, by one walk of the whole texts.
    #[cfg(test)]
    pub(crate) fn put_whole(&self, view: &str, source: &str) -> Result<String, LensError> {
        self.put_by(self.run(), view, source)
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

    fn new(plan: Plan) -> Self {
        Self {
            plan: Arc::new(plan),
            functions: None,
            headings: Arc::default(),
            rules: Arc::default(),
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

    pub(crate) fn with_headings(self, headings: Headings) -> Self {
        let headings = Arc::new(headings);
        Self { headings, ..self }
    }

    pub(crate) fn with_rules(self, rules: Rules) -> Self {
        let rules = Arc::new(rules);
        Self { rules, ..self }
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
