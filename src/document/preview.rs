//! The file as it would be written, and how that differs from the file on disk.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::changes::{Changes, Comparison};
use crate::records::{Draft, Id, Problem, SpanMap, Tree, Window};
use crate::text::Rope;

/// How much of the start of the text is enough to choose and try a lens by.
const OPENING: usize = 1 << 20;
/// How many leaves' span maps are kept.
const KEPT_SPAN_MAPS: usize = 200;

/// It stays as it is from one refresh to the next.
#[derive(Clone, Debug)]
pub(crate) struct Preview {
    pub(super) tree: Tree,
    comparison: Comparison,
    pub changes: Changes,
    pub problems: Vec<Problem>,
    /// Where the view does not fit: the bytes of the tree's view, and those that are typed instead.
    pub(super) misfits: Arc<Vec<[Range<usize>; 2]>>,
    pub(super) is_behind: bool,
    /// Those of the leaves that were looked at lately, by their stamps.
    span_maps: RefCell<FxHashMap<Id, Arc<SpanMap>>>,
}

impl Preview {
    /// The preview of a file that has no edits.
    pub(super) fn of(tree: &Tree, on_disk: &Rope) -> Self {
        Self {
            tree: tree.clone(),
            comparison: Comparison::between(on_disk, on_disk),
            changes: Changes::default(),
            problems: Vec::new(),
            misfits: Arc::default(),
            is_behind: true,
            span_maps: RefCell::default(),
        }
    }

    /// Catches up with a draft that has been refreshed.
    pub(super) fn follow(&mut self, draft: &Draft) {
        self.tree = draft.preview().clone();
        self.comparison.follow(self.tree.source());
        (self.changes, self.problems) = (self.comparison.changes(), draft.problems().to_vec());
        (self.misfits, self.is_behind) =
            (Arc::new(self.tree.view().differences(draft.typed())), false);
    }

    pub fn text(&self) -> &Rope {
        self.tree.source()
    }

    pub fn on_disk(&self) -> &Rope {
        &self.comparison.old
    }

    /// The whole text, or if that is long, its first records.
    pub fn opening(&self) -> String {
        let end = self
            .tree
            .window_over(crate::lens::Side::Source, 0..OPENING)
            .source
            .end;
        self.text().slice(0..end).into_owned()
    }

    /// Whether no edit is left out as a misfit. One that only breaks a rule between records is not.
    pub fn has_every_edit(&self) -> bool {
        self.problems.is_empty() || self.misfits.is_empty()
    }

    /// Whether it has yet to follow some edit.
    pub fn is_behind(&self) -> bool {
        self.is_behind
    }

    /// Whether the view fits and the text is that of the file on disk.
    pub(super) fn is_unchanged(&self) -> bool {
        self.problems.is_empty() && self.changes.is_empty()
    }

    /// The span map of one leaf, unless the view has changed since the last refresh.
    pub(super) fn span_map(&self, leaf: &Window) -> Option<Arc<SpanMap>> {
        let (mut known, stamp) = (
            self.span_maps.borrow_mut(),
            Some(self.tree.stamp(leaf)).filter(|_| !self.is_behind)?,
        );
        if !known.contains_key(&stamp) {
            if known.len() >= KEPT_SPAN_MAPS {
                known.clear();
            }
            known.insert(stamp, Arc::new(self.tree.span_map(leaf).ok()?));
        }
        known.get(&stamp).cloned()
    }
}
