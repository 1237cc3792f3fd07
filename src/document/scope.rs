//! Notices when another program's change makes a path with an index name another item.

use super::{Document, Stored};
use crate::library::AnyLens;
use crate::nested::path::{self, Step};
use crate::records::Tree;
use crate::text::visible;

impl Document {
    /// Why `theirs` cannot be merged with a view that is narrowed to an item, if it cannot.
    pub(super) fn lost_scope(&self, theirs: &Stored) -> Option<String> {
        let lens = self
            .lens
            .lens
            .nested()
            .filter(|lens| lens.at().iter().any(Step::is_labelled))?;
        let old = Tree::open(&AnyLens::Nested(lens.widest()?), &self.stored.text).ok()?;
        let (new, path) = (old.reread(&theirs.text).ok()?, path::spell(lens.at()));
        let [before, after] = [old, new].map(|tree| tree.member_at(&path, lens.at().len()));
        (before.is_some() && before != after).then(|| {
            format!(
                "{} has changed so that {} is no longer the same item; a wider view can merge that",
                self.shown_name(),
                visible(&path)
            )
        })
    }
}
