//! A persistent list whose nodes add up their items, so that finding a place takes logarithmic time.
//!
//! It is an AVL tree with the items at the bottom. A node knows its size and not its place, so a
//! change copies one path, and every older version stays valid.

use std::ops::{Add, Range};
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) trait Measured {
    type Size: Copy + Default + Add<Output = Self::Size> + std::fmt::Debug;

    fn size(&self) -> Self::Size;
}

/// Clones share all their nodes.
#[derive(Debug)]
pub(crate) struct SumTree<T: Measured>(Option<Link<T>>);

type Link<T> = Arc<Node<T>>;

#[derive(Debug)]
struct Node<T: Measured> {
    size: T::Size,
    count: u32,
    height: u8,
    content: Content<T>,
}

#[derive(Debug)]
enum Content<T: Measured> {
    Item(T),
    Pair([Link<T>; 2]),
}

/// An item, its index, and the sum of the items before it.
pub(crate) struct Found<'t, T: Measured> {
    pub item: &'t T,
    pub index: usize,
    pub before: T::Size,
}

impl<T: Measured> Clone for SumTree<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Measured> Default for SumTree<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Measured> FromIterator<T> for SumTree<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        fn balanced<T: Measured>(nodes: &[Link<T>]) -> Link<T> {
            match nodes.split_at(nodes.len() / 2) {
                ([], [only]) => Arc::clone(only),
                (left, right) => pair([balanced(left), balanced(right)]),
            }
        }
        let node = |item: T| {
            Arc::new(Node {
                size: item.size(),
                count: 1,
                height: 0,
                content: Content::Item(item),
            })
        };
        let nodes: Vec<_> = items.into_iter().map(node).collect();
        Self((!nodes.is_empty()).then(|| balanced(&nodes)))
    }
}

fn pair<T: Measured>([left, right]: [Link<T>; 2]) -> Link<T> {
    Arc::new(Node {
        size: left.size + right.size,
        count: left.count + right.count,
        height: left.height.max(right.height) + 1,
        content: Content::Pair([left, right]),
    })
}

/// The items of two trees in one balanced tree.
fn join<T: Measured>(trees: [Link<T>; 2]) -> Link<T> {
    let tall = usize::from(trees[1].height > trees[0].height);
    let short = 1 - tall;
    // Everything below is written once for both mirror images: `outer` is on the tall side.
    let ordered = |outer: &Link<T>, inner: &Link<T>| {
        let mut both = [Arc::clone(outer), Arc::clone(inner)];
        both.rotate_left(tall);
        both
    };
    let children = match &trees[tall].content {
        Content::Pair(children) if trees[tall].height > trees[short].height + 1 => children,
        _ => return pair(trees),
    };
    let outer = &children[tall];
    let joined = join(ordered(&children[short], &trees[short]));
    let halves = match &joined.content {
        Content::Pair(halves) if joined.height > outer.height + 1 => halves,
        _ => return pair(ordered(outer, &joined)),
    };
    let (near, far) = (&halves[tall], &halves[short]);
    match &near.content {
        Content::Pair(quarters) if near.height > far.height => pair(ordered(
            &pair(ordered(outer, &quarters[tall])),
            &pair(ordered(&quarters[short], far)),
        )),
        _ => pair(ordered(&pair(ordered(outer, near)), far)),
    }
}

impl<T: Measured> SumTree<T> {
    pub fn size(&self) -> T::Size {
        self.0
            .as_ref()
            .map_or_else(Default::default, |root| root.size)
    }

    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(0, |root| root.count as usize)
    }

    /// The first item that `is_past` accepts, given the size and the number of the items up to its
    /// end; or else the last item.
    pub fn find(&self, is_past: impl Fn(T::Size, usize) -> bool) -> Option<Found<'_, T>> {
        let (mut node, mut index, mut before) = (self.0.as_ref()?, 0, T::Size::default());
        loop {
            match &node.content {
                Content::Item(item) => {
                    return Some(Found {
                        item,
                        index,
                        before,
                    });
                }
                Content::Pair([left, right]) => {
                    let passed = (before + left.size, index + left.count as usize);
                    if is_past(passed.0, passed.1) {
                        node = left;
                    } else {
                        (node, (before, index)) = (right, passed);
                    }
                }
            }
        }
    }

    /// The sum of the items before `index`, which may be the count.
    pub fn size_before(&self, index: usize) -> T::Size {
        let found = self
            .find(|_, count| count > index)
            .filter(|found| found.index == index);
        found.map_or_else(|| self.size(), |found| found.before)
    }

    pub fn iter_from(&self, index: usize) -> impl Iterator<Item = &T> {
        let height = self.0.as_ref().map_or(0, |root| root.height as usize);
        let (mut pending, mut skipped) = (Vec::with_capacity(height + 2), index);
        pending.extend(&self.0);
        std::iter::from_fn(move || {
            loop {
                let node = pending.pop()?;
                match &node.content {
                    _ if skipped >= node.count as usize => skipped -= node.count as usize,
                    Content::Item(item) => return Some(item),
                    Content::Pair([left, right]) => pending.extend([right, left]),
                }
            }
        })
    }

    pub fn then(self, later: Self) -> Self {
        match (self.0, later.0) {
            (Some(left), Some(right)) => Self(Some(join([left, right]))),
            (left, right) => Self(left.or(right)),
        }
    }

    /// The items with these indices.
    pub fn part(&self, Range { start, end }: Range<usize>) -> Self {
        let Some(node) = self.0.as_ref().filter(|_| start < end.min(self.count())) else {
            return Self(None);
        };
        match &node.content {
            Content::Pair([left, right]) if start > 0 || end < self.count() => {
                let middle = left.count as usize;
                let later = start.saturating_sub(middle)..end.saturating_sub(middle);
                let [left, right] = [left, right].map(|half| Self(Some(Arc::clone(half))));
                left.part(start..end).then(right.part(later))
            }
            _ => self.clone(),
        }
    }

    /// The runs of indices, here and in `other`, between the nodes that the two trees share. The
    /// work is in proportion to what is not shared.
    pub fn unshared(&self, other: &Self) -> Vec<[Range<usize>; 2]> {
        let mut open =
            [self, other].map(|tree| Vec::from_iter(tree.0.iter().map(|root| (root, 0))));
        let mut shared = Vec::new();
        while let Some(height) = open.iter().flatten().map(|(node, _)| node.height).max() {
            let [own, others] = open.each_mut().map(|nodes| {
                let level = nodes.extract_if(.., |(node, _)| node.height == height);
                level.collect::<Vec<_>>()
            });
            let mut unmatched: FxHashMap<_, _> = (others.into_iter())
                .map(|found| (Arc::as_ptr(found.0), found))
                .collect();
            let mut descend = |side: usize, (node, start): (_, usize)| {
                let node: &Link<T> = node;
                if let Content::Pair([left, right]) = &node.content {
                    open[side].extend([(left, start), (right, start + left.count as usize)]);
                }
            };
            for (node, start) in own {
                match unmatched.remove(&Arc::as_ptr(node)) {
                    Some((_, other_start)) => {
                        shared.push((start, other_start, node.count as usize))
                    }
                    None => descend(0, (node, start)),
                }
            }
            unmatched.into_values().for_each(|found| descend(1, found));
        }
        shared.sort_unstable();
        shared.push((self.count(), other.count(), 0));
        let (mut runs, mut passed) = (Vec::new(), (0, 0));
        for (start, other_start, count) in shared {
            if other_start >= passed.1 {
                runs.extend(
                    ((start, other_start) != passed)
                        .then_some([passed.0..start, passed.1..other_start]),
                );
                passed = (start + count, other_start + count);
            }
        }
        runs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Measured for usize {
        type Size = usize;

        fn size(&self) -> usize {
            *self
        }
    }

    fn is_balanced(node: &Node<usize>) -> bool {
        match &node.content {
            Content::Item(_) => true,
            Content::Pair([left, right]) => {
                left.height.abs_diff(right.height) <= 1 && is_balanced(left) && is_balanced(right)
            }
        }
    }

    #[test]
    fn a_spliced_tree_stays_balanced_and_knows_what_it_shares() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut model: Vec<usize> = (0..100).collect();
        let mut tree: SumTree<usize> = model.iter().copied().collect();
        for _ in 0..1000 {
            let start = rng.usize(..=model.len());
            let end = model.len().min(start + rng.usize(..20));
            let new: Vec<usize> = (0..rng.usize(1..20)).collect();
            let spliced = (tree.part(0..start))
                .then(new.iter().copied().collect())
                .then(tree.part(end..model.len()));
            assert_eq!(
                tree.unshared(&spliced),
                [[start..end, start..start + new.len()]]
            );
            model.splice(start..end, new);
            tree = spliced;
            assert!(tree.iter_from(start).eq(&model[start..]));
            assert_eq!(tree.size_before(start), model[..start].iter().sum());
            assert!(is_balanced(tree.0.as_ref().unwrap()));
        }
    }
}
