//! The records of a run of leaves, read out one by one.

use std::ops::Range;

use super::ids::{Id, Ids};
use super::tree::{Leaf, certain};
use super::{Tree, Window};
use crate::lens::{Copies, LensError, Outline, ParsedView, Partner, Side, SourcePlace};
use crate::progress;
use crate::text::wide;
use crate::threads::both_if_long;

/// How much is found out about the records. Each includes the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    View,
    Source,
    Hidden,
}

/// Its own offsets count from the start of its window, and those that its methods give from the
/// start of the file.
#[derive(Clone, Debug)]
pub(crate) struct Catalog {
    pub window: Window,
    pub outline: Outline,
    pub(super) ids: Vec<Id>,
    pub(super) places: Vec<SourcePlace>,
    /// Each piece of hidden text with words in it, after its offset.
    pub(super) hidden: Vec<(usize, String)>,
    /// The copies of each linked text in its first leaf.
    pub(super) copies: Vec<Copies>,
    /// For each leaf, the number of the first record that begins in it or later.
    leaf_starts: Vec<usize>,
}

impl Catalog {
    pub fn view_of(&self, record: usize) -> Range<usize> {
        let Range { start, end } = self.outline.range(record);
        self.window.view.start + start..self.window.view.start + end
    }

    pub fn source_of(&self, record: usize) -> Range<usize> {
        let Range { start, end } = self
            .places
            .get(record)
            .map_or(0..0, |place| wide(&place.text));
        self.window.source.start + start..self.window.source.start + end
    }

    /// Where the comments above a record begin, if it is in a list that has such comments.
    pub(super) fn comments_of(&self, record: usize) -> Option<usize> {
        Some(self.window.source.start + self.places.get(record)?.comments? as usize)
    }

    /// The records that begin in the window.
    pub(super) fn own(&self) -> Range<usize> {
        self.outline.begun_before()..self.outline.len()
    }

    /// The ids of new records that have these partners here. One that has none gets a fresh id.
    pub(super) fn ids_for(&self, partners: &[Partner]) -> Vec<Id> {
        let mut fresh = Id::fresh();
        let id = |partner: &Partner| {
            partner
                .get()
                .map_or_else(|| fresh.take(), |old| self.ids[old])
        };
        partners.iter().map(id).collect()
    }

    pub(super) fn position(&self, id: Id) -> Option<usize> {
        self.ids.iter().position(|&own| own == id)
    }

    /// This catalog of one leaf, with the first record of each run standing for all of it.
    pub(super) fn joined(&self, runs: impl Iterator<Item = Range<usize>>) -> Self {
        let (mut runs, mut kept, mut record) = (runs.peekable(), Vec::new(), 0);
        while record < self.outline.len() {
            let run = runs
                .next_if(|run| run.start == record)
                .unwrap_or(record..record + 1);
            let is_sibling =
                |&other: &usize| self.outline.parent(other) == self.outline.parent(record);
            kept.push((record, run.clone().rfind(is_sibling).unwrap_or(record)));
            record = run.end;
        }
        let firsts: Vec<usize> = kept.iter().map(|&(first, _)| first).collect();
        let mut outline = self.outline.with_only(&firsts);
        outline.relocate(|run| {
            self.outline.range(kept[run].0).start..self.outline.range(kept[run].1).end
        });
        let place = |&(first, last): &(usize, usize)| SourcePlace {
            text: self.places[first].text.start..self.places[last].text.end,
            comments: self.places[first].comments,
        };
        Self {
            window: self.window.clone(),
            outline,
            ids: firsts.iter().map(|&first| self.ids[first]).collect(),
            places: kept.iter().map(place).collect(),
            hidden: Vec::new(),
            copies: Vec::new(),
            leaf_starts: self.leaf_starts.clone(),
        }
    }

    /// The catalog of the same leaf in another tree.
    pub(super) fn copy_at(&self, window: Window, detail: Detail) -> Self {
        let mut copy = Self {
            window,
            ..self.clone()
        };
        copy.places.retain(|_| detail > Detail::View);
        copy
    }

    /// Adds the catalog of the leaves that follow.
    fn append(&mut self, later: Self, tree: &Tree) {
        let source = later.window.source.start - self.window.source.start;
        let continued = self.outline.append(
            &later.outline,
            later.window.view.start - self.window.view.start,
        );
        let moved = |offset: u32| offset + source as u32;
        let mut places = later
            .places
            .into_iter()
            .map(|SourcePlace { text, comments }| SourcePlace {
                text: moved(text.start)..moved(text.end),
                comments: comments.map(moved),
            });
        for (&record, rest) in continued.iter().zip(&mut places) {
            self.places[record].text.end = rest.text.end;
        }
        self.places.extend(places);
        self.leaf_starts.extend(
            later
                .leaf_starts
                .iter()
                .map(|start| self.ids.len() + start - continued.len()),
        );
        self.ids.extend(&later.ids[continued.len()..]);
        self.hidden.extend(
            later
                .hidden
                .into_iter()
                .map(|(offset, text)| (source + offset, text)),
        );
        self.window = tree.window(self.window.leaves.start..later.window.leaves.end);
    }
}

impl Tree {
    pub fn catalog(&self, window: &Window, detail: Detail) -> Result<Catalog, LensError> {
        self.catalog_by(window, |leaf| self.catalog_of_leaf(leaf, detail))
    }

    /// Joins the catalogs of the leaves of a window.
    pub(super) fn catalog_by(
        &self,
        window: &Window,
        of_leaf: impl Fn(usize) -> Result<Catalog, LensError> + Sync,
    ) -> Result<Catalog, LensError> {
        let run = |leaves: Range<usize>| {
            let mut catalog = of_leaf(leaves.start)?;
            for leaf in leaves.start + 1..leaves.end {
                progress::report(2 * catalog.window.view.len(), Some(window.view.len()))?;
                catalog.append(of_leaf(leaf)?, self);
            }
            Ok::<_, LensError>(catalog)
        };
        let Range { start, end } = window.leaves;
        let middle = start.midpoint(end);
        if middle == start {
            return run(start..end);
        }
        let (first, second) = both_if_long(
            window.view.len(),
            || run(start..middle),
            || run(middle..end),
        );
        let mut catalog = first?;
        catalog.append(second?, self);
        Ok(catalog)
    }

    fn catalog_of_leaf(&self, leaf: usize, detail: Detail) -> Result<Catalog, LensError> {
        let window = self.window(leaf..leaf + 1);
        let text = self.text_of(Side::View, &window);
        let view = certain(self.format.outline(window.stretch(&text)));
        let ParsedView {
            outline, copies, ..
        } = view.map_err(|error| error.shifted(window.view.start))?;
        let mut source = match detail {
            Detail::View => Default::default(),
            _ => certain(
                self.format
                    .inspect(window.stretch(&self.text_of(Side::Source, &window)), &text),
            )?,
        };
        source.hidden.truncate(if detail == Detail::Hidden {
            usize::MAX
        } else {
            0
        });
        source.places.resize(
            if detail == Detail::View {
                0
            } else {
                outline.len()
            },
            SourcePlace::default(),
        );
        let mut ids = vec![Id::UNKNOWN; outline.begun_before()];
        ids.extend(
            self.leaf(leaf)
                .iter()
                .flat_map(|leaf| leaf.ids.iter())
                .take(outline.len() - ids.len()),
        );
        ids.resize(outline.len(), Id::UNKNOWN);
        Ok(Catalog {
            window,
            leaf_starts: vec![outline.begun_before()],
            outline,
            ids,
            places: source.places,
            hidden: source.hidden,
            copies,
        })
    }

    /// The catalog of `window`, or of as much more as it takes for `is_enough` to hold.
    pub fn catalog_until(
        &self,
        mut window: Window,
        detail: Detail,
        is_enough: impl Fn(&Catalog) -> bool,
    ) -> Result<Catalog, LensError> {
        loop {
            let catalog = self.catalog(&window, detail)?;
            if is_enough(&catalog) || window.is_first() && window.is_last() {
                return Ok(catalog);
            }
            window = self.widened(&window, window.leaves.len());
        }
    }

    /// Gives the records of a catalog of this tree the ids that it has now.
    pub(super) fn relabel(&mut self, catalog: &Catalog) {
        let ends = catalog
            .leaf_starts
            .iter()
            .skip(1)
            .copied()
            .chain([catalog.ids.len()]);
        let leaves = self.leaves.iter_from(catalog.window.leaves.start);
        let relabelled = |((&start, end), leaf): (_, &Leaf)| Leaf {
            ids: Ids::of(&catalog.ids[start..end]),
            ..leaf.clone()
        };
        let leaves = catalog
            .leaf_starts
            .iter()
            .zip(ends)
            .zip(leaves)
            .map(relabelled)
            .collect();
        self.splice_leaves(catalog.window.leaves.clone(), leaves);
    }
}
