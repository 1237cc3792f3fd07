//! Taking up unsaved edits to several files, which need not be just those that are open now.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::document::history::History;
use crate::document::switching::Reopened;
use crate::document::{Document, Recoverable, Resync, Stored};
use crate::lens::LensError;
use crate::records::{self, Draft};

fn by_name(text: &str) -> FxHashMap<&str, &str> {
    (records::split(text).into_iter())
        .map(|(name, bytes)| (name, &text[bytes]))
        .collect()
}

/// A text of several files, with the `others` in the place of those that have their names.
fn with_others(text: &str, others: &str) -> String {
    let (files, others) = (records::split(text), by_name(others));
    records::joined(
        files
            .into_iter()
            .map(|(name, bytes)| (name, *others.get(name).unwrap_or(&&text[bytes]))),
    )
}

impl Recoverable {
    /// The names of the files that they change, if they were made to several.
    pub fn edited_files(&self) -> Vec<String> {
        let unsaved = self.unsaved();
        let old = by_name(str::from_utf8(&unsaved.base).unwrap_or_default());
        let new = records::split(&unsaved.rebuilt).into_iter();
        let edited =
            new.filter(|(name, bytes)| old.get(name) != Some(&&unsaved.rebuilt[bytes.clone()]));
        edited.map(|(name, _)| name.to_owned()).collect()
    }

    /// The names of all the files that were open, if any of them may have text that did not fit.
    pub fn files_with_misfits(&self) -> Vec<String> {
        let view = self.unsaved().misfit_view.as_deref().unwrap_or_default();
        records::split(view)
            .into_iter()
            .map(|(name, _)| name.to_owned())
            .collect()
    }
}

impl Document {
    pub(in crate::document) fn recover_files(
        &mut self,
        edits: Recoverable,
    ) -> Result<Resync, String> {
        let (unsaved, present) = (edits.unsaved(), by_name(&self.stored.text));
        if let Some(name) = edits
            .edited_files()
            .iter()
            .find(|name| !present.contains_key(&***name))
        {
            return Err(format!("they change {name}, which is not in this view"));
        }
        let choice = &self.lens.choice;
        if unsaved.misfit_view.is_some()
            && (&unsaved.lens, &unsaved.arguments) != (&choice.name, &choice.arguments)
        {
            return Err(
                "some did not fit the lens, and need the same --lens and --arg as then".to_owned(),
            );
        }
        let stored = Stored::of_text(with_others(&self.stored.text, &edits.stored()?.text));
        let reopen = || {
            let base = Draft::new(self.base.reread(&stored.text)?)?;
            let edited = Arc::new(with_others(&self.stored.text, &unsaved.rebuilt));
            let mut reopened = Reopened::with_base(&base, &stored.text, &edited)?;
            if let Some(view) = &unsaved.misfit_view {
                let view = with_others(&reopened.draft.typed().whole(), view);
                reopened.draft.rewrite(&view.into())?;
            }
            Ok::<_, LensError>(reopened)
        };
        let reopened = reopen().map_err(|error| error.to_string())?;
        self.take_up(self.lens.clone(), stored, reopened, History::default());
        self.recovered = Some(edits.into_abandoned());
        Ok(self.resync())
    }
}
