//! Choosing the lens that shows just one part of a nested file.

use std::sync::Arc;

use super::Document;
use crate::library::{LensChoice, Library};
use crate::nested::path::{self, Kind, Step};
use crate::text::SharedText;

/// How the part is to be shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Zoom {
    Paths,
    Table,
}

impl LensChoice {
    /// The same lens on all of the file, with its usual view.
    pub fn for_whole_file(&self) -> Self {
        ["at", "columns", "view"]
            .into_iter()
            .fold(self.clone(), |choice, name| {
                choice.with_argument(name, None)
            })
    }
}

impl Document {
    /// The text of the preview in one piece, for a lens to be fitted to.
    pub fn edited_text(&self) -> SharedText {
        match self.preview.changes.is_empty() {
            true => Arc::clone(&self.stored.text),
            false => Arc::new(self.preview.text().whole().into_owned()),
        }
    }

    /// The lens for the subtree or the list at `offset` of the view. With the cursor in a path, that
    /// is the one named there, and else the innermost.
    pub fn zoomed(
        &self,
        offset: usize,
        zoom: Zoom,
        library: &Library,
    ) -> Result<LensChoice, String> {
        if !(self.lens.has_parameter("at") && self.lens.has_parameter("view")) {
            return Err(
                "only a format that nests, such as JSON, has parts to narrow to".to_owned(),
            );
        }
        let (whole, text) = (
            self.lens
                .choice
                .for_whole_file()
                .with_argument("view", Some("paths")),
            self.edited_text(),
        );
        let loaded = library
            .load(&whole, &text)
            .map_err(|error| error.to_string())?;
        // The labels in an edited view are not the indexes that the file has.
        let place = self
            .preview
            .record_at(offset)
            .map_or(0, |record| record.source.end.saturating_sub(1));
        let mut steps = loaded
            .lens
            .nested()
            .map(|lens| lens.path_at(&text, place))
            .unwrap_or_default();
        let own = self.lens.lens.nested();
        let shown = own.map_or(0, |lens| lens.at().len());
        let named = match own.is_some_and(|lens| lens.is_table()) {
            true => Some(shown),
            false => self.preview.step_at(offset).map(|depth| shown + depth),
        };
        let is_item = |step: &Step| step.label.is_some();
        match zoom {
            Zoom::Paths => {
                let is_parent = |depth: &usize| {
                    depth + 1 < steps.len() || own.is_some_and(|lens| lens.is_table())
                };
                steps.truncate(
                    named
                        .filter(is_parent)
                        .map_or(steps.len().saturating_sub(1), |depth| depth + 1),
                );
                if steps.len() <= shown {
                    return Err("this value is inside nothing more to narrow to".to_owned());
                }
            }
            Zoom::Table => {
                let later = named
                    .and_then(|depth| Some(depth + steps.get(depth..)?.iter().position(is_item)?));
                let item = later
                    .or(steps.iter().rposition(is_item))
                    .ok_or("this value is in no list")?;
                steps[item].label = None;
                steps.truncate(item + usize::from(steps[item].kind == Kind::Element));
            }
        }
        let view = if zoom == Zoom::Table {
            "table"
        } else {
            "paths"
        };
        Ok(whole
            .with_argument("at", Some(&path::spell(&steps)))
            .with_argument("view", Some(view)))
    }
}
