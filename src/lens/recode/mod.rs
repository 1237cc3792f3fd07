//! Leaves that turn a whole stretch of text into another, for what concatenation cannot say.

mod code;
mod escape;
mod group;
mod patch;
mod rewrite;

use super::{Lens, LensError, Run, Side};
pub(crate) use code::{Code, Scheme};
pub(crate) use escape::Escapes;
pub(super) use group::Grouping;
pub(crate) use rewrite::Folding;
pub(super) use rewrite::Rewriting;

#[derive(Debug)]
pub(super) enum Recoding {
    /// Keeps the old text if it still shows as the view, and otherwise writes it in the given way.
    Rewritten(Lens, Rewriting),
    Coded(Code),
    Escaped(Escapes),
    Grouped(Box<Grouping>),
}

impl Recoding {
    pub fn get(&self, run: Run, source: &str, view: &mut String) -> Result<(), LensError> {
        match self {
            Self::Rewritten(lens, _) => view.push_str(&lens.get_by(run, source)?),
            Self::Coded(code) => view.extend(code.read(source)),
            Self::Escaped(escapes) => escapes.respell(Side::Source, source, view),
            Self::Grouped(grouping) => grouping.get(source, view)?,
        }
        Ok(())
    }

    /// Appends to `source`, which holds all that has been written so far.
    pub fn put(
        &self,
        run: Run,
        view: &str,
        old: Option<&str>,
        source: &mut String,
    ) -> Result<(), LensError> {
        match (self, old) {
            (Self::Rewritten(lens, _), Some(old)) if lens.get_by(run, old)? == view => {
                source.push_str(old)
            }
            (Self::Rewritten(lens, rewriting), _) => {
                let text = rewriting.write(lens, run, view, old, source)?;
                source.push_str(&text);
            }
            (Self::Coded(code), Some(old)) if code.read(old) == view.chars().next() => {
                source.push_str(old);
            }
            (Self::Coded(code), _) => view.chars().for_each(|c| code.write(c, source)),
            (Self::Escaped(escapes), _) => escapes.respell(Side::View, view, source),
            (Self::Grouped(grouping), _) => {
                let pieces = grouping.arrange(view, old.unwrap_or_default())?;
                source.extend(pieces.into_iter().map(|piece| &view[piece]));
            }
        }
        Ok(())
    }
}
