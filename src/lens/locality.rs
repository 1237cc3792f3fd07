//! Whether an excerpt pairs its records as the whole source would.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::plan::{Leaf, LeafKind, Node, NodeId, Plan};
use super::{Lens, Outline, Species};

impl Lens {
    /// The keys that the rest of the view must not contain, if an excerpt's records are to pair
    /// as they would in the whole. `None` if that would not be enough. Each of `runs` is the old
    /// and the new records between two gaps.
    pub(crate) fn keys_at_large<'v>(
        &self,
        [old, new]: [&'v Outline; 2],
        runs: &[[Range<usize>; 2]],
    ) -> Option<Vec<&'v str>> {
        let keys = |view: &'v Outline, records: &Range<usize>| {
            records
                .clone()
                .map(move |record| view.item(record))
                .map(|item| (item.kind, item.key))
        };
        let tags = &self.plan.tags;
        // Only `tracked` records never look beyond their unchanged neighbours.
        if tags.iter().all(|tag| tag.species == Species::Tracked)
            || runs
                .iter()
                .all(|[before, after]| keys(old, before).eq(keys(new, after)))
        {
            return Some(Vec::new());
        }
        let is_dictionary = tags
            .iter()
            .all(|tag| (tag.species, tag.threshold) == (Species::Greedy, 100));
        let shows_key_whole = |node: &Node| match *node {
            Node::Chunk { body, .. } => self.plan.key_pieces(body) <= 1,
            _ => true,
        };
        if !is_dictionary || !self.plan.nodes.iter().all(shows_key_whole) {
            return None;
        }
        let mut at_large = Vec::new();
        for [before, after] in runs {
            let mut surplus: FxHashMap<_, isize> = FxHashMap::default();
            keys(old, before).for_each(|key| *surplus.entry(key).or_default() -= 1);
            keys(new, after).for_each(|key| *surplus.entry(key).or_default() += 1);
            at_large.extend(
                surplus
                    .into_iter()
                    .filter(|entry| entry.1 != 0)
                    .map(|((_, key), _)| key),
            );
        }
        Some(at_large)
    }
}

impl Plan {
    /// How many stretches of the view a key in `node` can be made of. Two stands for more, and for
    /// a node that has records.
    fn key_pieces(&self, node: NodeId) -> usize {
        let each = |parts: &[NodeId]| {
            parts
                .iter()
                .map(|&part| self.key_pieces(part))
                .collect::<Vec<_>>()
        };
        match self.node(node) {
            Node::Leaf(Leaf { is_key: false, .. }) => 0,
            Node::Leaf(Leaf {
                kind: LeafKind::Constant { shown, .. },
                ..
            }) => usize::from(!shown.is_empty()),
            Node::Leaf(Leaf {
                kind: LeafKind::Nested(_),
                ..
            }) => 2,
            Node::Leaf(_) => 1,
            Node::Concat(parts) | Node::Permute { parts, .. } => {
                each(parts).into_iter().sum::<usize>().min(2)
            }
            Node::Union(branches) => each(branches).into_iter().max().unwrap_or(0),
            Node::Overlap { branches, .. } => each(branches).into_iter().max().unwrap_or(0),
            &Node::Star(item) => (2 * self.key_pieces(item)).min(2),
            _ => 2,
        }
    }
}
