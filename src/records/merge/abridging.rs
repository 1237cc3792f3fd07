//! Keeps a merge small: in a leaf that all three versions share, a run of siblings is one record.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lens::{LensError, Side, TagId};
use crate::progress;
use crate::records::draft::Head;
use crate::records::{Catalog, Detail, Draft, Id, Tree};
use crate::text::{narrow, wide};
use crate::threads::both_if_long;

/// A record of a merged text.
pub(super) type Placed = (Id, TagId, Head);

pub(super) struct Abridgement<'t> {
    theirs: &'t Tree,
    /// The short catalog of each shared leaf, by its stamp.
    catalogs: FxHashMap<Id, Catalog>,
    /// Each run goes by the id of its first record.
    runs: FxHashMap<Id, Run>,
}

struct Run {
    /// Its leaf in their tree, and its records in the full catalog of that.
    leaf: usize,
    records: Range<usize>,
    siblings: u32,
}

impl<'t> Abridgement<'t> {
    pub fn of(base: &Tree, mine: &Draft, theirs: &'t Tree) -> Result<Self, LensError> {
        let identities = |tree: &Tree| -> FxHashSet<_> {
            tree.leaves
                .iter_from(0)
                .map(|leaf| (leaf.stamp, leaf.ids.clone()))
                .collect()
        };
        let (in_base, mut in_mine) = (identities(base), identities(&mine.settled));
        for change in mine.changes.iter() {
            let (tree, bytes) = (&mine.settled, wide(&change.old));
            let edited = tree.widened(&tree.window_over(Side::View, bytes), 1).leaves;
            for leaf in edited.filter_map(|leaf| tree.leaf(leaf)) {
                in_mine.remove(&(leaf.stamp, leaf.ids.clone()));
            }
        }
        let leaves = theirs
            .leaves
            .iter_from(0)
            .map(|leaf| (leaf.stamp, leaf.ids.clone()));
        let is_shared = |(_, leaf): &(usize, _)| in_base.contains(leaf) && in_mine.contains(leaf);
        let shared: Vec<usize> = leaves
            .enumerate()
            .filter(is_shared)
            .map(|(leaf, _)| leaf)
            .collect();

        let (upper, lower) = shared.split_at(shared.len() / 2);
        let (upper, lower) = both_if_long(
            theirs.source.len(),
            || Self::of_leaves(theirs, upper),
            || Self::of_leaves(theirs, lower),
        );
        let (mut upper, lower) = (upper?, lower?);
        upper.catalogs.extend(lower.catalogs);
        upper.runs.extend(lower.runs);
        Ok(upper)
    }

    fn of_leaves(theirs: &'t Tree, leaves: &[usize]) -> Result<Self, LensError> {
        let (mut catalogs, mut runs) = (FxHashMap::default(), FxHashMap::default());
        for &leaf in leaves {
            let window = theirs.window(leaf..leaf + 1);
            progress::report(2 * window.view.start, Some(theirs.view.len()))?;
            let catalog = theirs.catalog(&window, Detail::Source)?;
            let found = runs_in(theirs, &catalog);
            catalogs.insert(
                theirs.stamp(&window),
                catalog.joined(found.iter().map(|run| run.records.clone())),
            );
            runs.extend(
                found
                    .into_iter()
                    .map(|run| (catalog.ids[run.records.start], run)),
            );
        }
        Ok(Self {
            theirs,
            catalogs,
            runs,
        })
    }

    /// The catalog of all of one version.
    pub fn catalog(&self, tree: &Tree, detail: Detail) -> Result<Catalog, LensError> {
        tree.catalog_by(&tree.whole_window(), |leaf| {
            let window = tree.window(leaf..leaf + 1);
            match self.catalogs.get(&tree.stamp(&window)) {
                Some(catalog) => Ok(catalog.copy_at(window, detail)),
                None => tree.catalog(&window, detail),
            }
        })
    }

    /// How many siblings a record of such a catalog stands for.
    pub fn weight(&self, id: Id) -> u32 {
        self.runs.get(&id).map_or(1, |run| run.siblings)
    }

    /// The same records with each run written out, if its bytes of the merged text are `wanted`.
    pub fn in_full(
        &self,
        records: Vec<Placed>,
        side: Side,
        wanted: impl Fn(Range<usize>) -> bool,
    ) -> Result<Vec<Placed>, LensError> {
        let mut all = Vec::new();
        for (id, tag, head) in records {
            let Some(run) = self.runs.get(&id).filter(|_| wanted(wide(&head.bytes))) else {
                all.push((id, tag, head));
                continue;
            };
            let mut catalog = self
                .theirs
                .catalog(&self.theirs.window(run.leaf..run.leaf + 1), Detail::Source)?;
            if side == Side::Source {
                catalog
                    .outline
                    .relocate(|record| wide(&catalog.places[record].text));
            }
            let first = catalog.outline.range(run.records.start).start;
            let moved =
                |offset: u32| (head.bytes.start as usize + offset as usize).saturating_sub(first);
            all.extend(run.records.clone().map(|record| {
                let own = Head::of(&catalog.outline, record);
                let bytes = narrow(moved(own.bytes.start)..moved(own.bytes.end));
                (
                    catalog.ids[record],
                    catalog.outline.tag(record),
                    Head { bytes, ..own },
                )
            }));
        }
        Ok(all)
    }
}

/// The runs of whole records in the catalog of one leaf that are sure to have one parent, whatever
/// headings there are above them.
fn runs_in(tree: &Tree, catalog: &Catalog) -> Vec<Run> {
    let (outline, view) = (&catalog.outline, tree.text_of(Side::View, &catalog.window));
    let is_plain =
        |record: usize| !outline.is_partial(record) && tree.heading(catalog, record).is_none();
    let adjoins = |record: usize, next: usize| {
        outline.parent(record) == outline.parent(next)
            && catalog.source_of(record).end <= catalog.source_of(next).start
            && view
                .get(outline.range(record).end..outline.range(next).start)
                .is_some_and(|gap| !parts_lists(gap))
    };
    let (mut runs, mut first) = (Vec::new(), 0);
    while first < outline.len() {
        if !is_plain(first) {
            first += 1;
            continue;
        }
        let after = |record: usize| outline.family(record).end;
        let siblings = std::iter::successors(Some(first), |&record| {
            Some(after(record))
                .filter(|&next| next < outline.len() && adjoins(record, next) && is_plain(next))
        });
        let (siblings, end) =
            siblings.fold((0, 0), |(count, _), record| (count + 1, after(record)));
        runs.push(Run {
            leaf: catalog.window.leaves.start,
            records: first..end,
            siblings,
        });
        first = end;
    }
    runs
}

/// Whether the text between two children of a record puts them in different lists.
pub(super) fn parts_lists(gap: &str) -> bool {
    gap.contains('\n') && !gap.trim().is_empty()
}
