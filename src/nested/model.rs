//! The document that a view asks for, in which each member knows the old node that it is.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::dialect::Syntax;
use super::document::Node;
use super::path::{Kind, Step};
use super::reader::Shape;
use super::value::Literal;

#[derive(Debug)]
pub(super) struct Member<'a> {
    pub step: Step<'a>,
    pub tag: &'a str,
    /// `None` for a container.
    pub value: Option<Literal<'a>>,
    pub shape: Shape,
    pub children: Vec<usize>,
    pub old: Option<Node<'a>>,
    /// The offset in the view to blame for it.
    pub place: usize,
}

impl<'a> Member<'a> {
    /// An object with no members yet.
    pub fn new(step: Step<'a>, old: Option<Node<'a>>, place: usize) -> Self {
        let (tag, value, children) = Default::default();
        Self {
            step,
            tag,
            value,
            shape: Shape::Object,
            children,
            old,
            place,
        }
    }

    /// A node as it is, without its members.
    pub fn of(node: Node<'a>, place: usize) -> Self {
        Self {
            tag: node.text(node.head.tag.clone()),
            value: node.scalar().map(Literal::of),
            shape: node
                .container()
                .map_or(Shape::Object, |container| container.shape),
            ..Self::new(node.entry().head.step.borrowed(), Some(node), place)
        }
    }
}

/// The root comes first. A member that is among no one's children is not part of it.
#[derive(Debug, Default)]
pub(super) struct Model<'a> {
    pub members: Vec<Member<'a>>,
}

impl<'a> Model<'a> {
    pub fn add(&mut self, parent: Option<usize>, member: Member<'a>) -> usize {
        let number = self.members.len();
        self.members.push(member);
        parent
            .into_iter()
            .for_each(|parent| self.members[parent].children.push(number));
        number
    }

    /// Adds a node, and those inside it that are `wanted` along with their parents. Returns the
    /// member that each has become, from the first.
    pub fn add_family(
        &mut self,
        top: Node<'a>,
        place: usize,
        wanted: impl Fn(Node<'a>) -> bool,
    ) -> Vec<Option<usize>> {
        let mut numbers = vec![Some(self.add(None, Member::of(top, place)))];
        for node in top.family().skip(1) {
            let parent = node
                .parent()
                .and_then(|parent| numbers[parent.number - top.number]);
            numbers.push(
                (parent.is_some() && wanted(node))
                    .then(|| self.add(parent, Member::of(node, place))),
            );
        }
        numbers
    }

    pub fn of(root: Node<'a>) -> Self {
        let mut model = Self::default();
        model.add_family(root, 0, |_| true);
        model
    }

    /// Its members in the order in which they are written.
    pub fn in_order(&self) -> impl Iterator<Item = usize> {
        let mut next = vec![0];
        std::iter::from_fn(move || {
            next.pop()
                .inspect(|&member| next.extend(self.members[member].children.iter().rev()))
        })
    }

    /// The members that are otherwise in `other`, in order. TOML has no order of keys to compare.
    pub fn differences(&self, other: &Model, syntax: Syntax) -> Vec<usize> {
        if syntax == Syntax::Toml {
            let (own, other) = (self.values(), other.values());
            let known: FxHashMap<u64, &Member> =
                other.iter().map(|value| (value.0, value.2)).collect();
            let is_known = |(path, _, member): &&(u64, usize, &Member)| {
                known
                    .get(path)
                    .is_some_and(|twin| twin.value == member.value && twin.shape == member.shape)
            };
            let found = own
                .iter()
                .find(|value| !is_known(value))
                .map(|value| value.1);
            return found
                .or((own.len() != other.len()).then_some(0))
                .into_iter()
                .collect();
        }
        let (mut found, mut pairs) = (Vec::new(), vec![(0, 0)]);
        while let Some((number, twin)) = pairs.pop() {
            let (own, twin) = (&self.members[number], &other.members[twin]);
            let is_alike = own.step.has_name_of(&twin.step)
                && (own.tag, &own.value) == (twin.tag, &twin.value)
                && (own.shape == twin.shape
                    || own.value.is_some()
                    || number == 0 && own.children.is_empty());
            let count = own.children.len().min(twin.children.len());
            if !is_alike || own.children.len() != twin.children.len() {
                found.push(
                    own.children
                        .get(count)
                        .copied()
                        .filter(|_| is_alike)
                        .unwrap_or(number),
                );
            }
            if is_alike {
                pairs.extend(
                    own.children
                        .iter()
                        .copied()
                        .zip(twin.children.iter().copied()),
                );
            }
        }
        found.sort_by_cached_key(|&member| {
            (
                self.members[member].value.is_none(),
                self.members[member].place,
            )
        });
        found
    }

    /// Each member that has none inside it, or inside a namesake, with the hash of its path.
    fn values(&self) -> Vec<(u64, usize, &Member<'a>)> {
        let (mut paths, mut parents) = (PathHasher::default(), FxHashSet::from_iter([0]));
        let (mut values, mut next) = (Vec::new(), vec![(0, None)]);
        while let Some((number, parent)) = next.pop() {
            let member = &self.members[number];
            let path = parent.map_or(0, |parent| paths.below(parent, &member.step));
            next.extend(
                member
                    .children
                    .iter()
                    .rev()
                    .map(|&child| (child, Some(path))),
            );
            parents.extend(parent);
            values.extend(member.children.is_empty().then_some((path, number, member)));
        }
        values.retain(|value| value.2.value.is_some() || !parents.contains(&value.0));
        values
    }
}

/// Hashes paths so that labels count only by the order in which they first appear.
#[derive(Default)]
pub(super) struct PathHasher {
    lengths: FxHashMap<u64, u64>,
    items: FxHashMap<(u64, Option<u32>), u64>,
}

impl PathHasher {
    pub fn below(&mut self, parent: u64, step: &Step) -> u64 {
        let name = xxh3_64_with_seed(
            step.name.as_bytes(),
            FxBuildHasher.hash_one((parent, step.kind)),
        );
        if !matches!(step.kind, Kind::Item | Kind::Element) {
            return name;
        }
        *self.items.entry((name, step.label)).or_insert_with(|| {
            let length = self.lengths.entry(name).or_default();
            *length += 1;
            xxh3_64_with_seed(&length.to_le_bytes(), name)
        })
    }
}
