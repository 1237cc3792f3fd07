//! The lists of a lens between whose rounds a file can be cut into stretches.
//!
//! Such a list has nothing but concatenations, unions, chunks and other such lists around it. What
//! may follow one of its rounds then depends on the list alone, in the source and in the view.

use super::Side;
use super::plan::{Leaf, LeafKind, Node, NodeId, Plan};

/// One of those lists. A lens that is used in two places has another id in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ListId(pub u32);

/// A node of the plan, as far as it leads to such lists.
#[derive(Debug)]
pub(super) enum Spine {
    Opaque,
    /// The parts of a concatenation, or the branches of a union.
    Parts(Box<[Spine]>),
    List(ListId, Box<Spine>),
}

/// What the rounds of a star hide outside their records. It goes by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Hiding {
    Nothing,
    /// Spacing and punctuation between records.
    Separators,
    Anything,
}

#[derive(Debug)]
pub(super) struct Lists {
    pub spine: Spine,
    /// For each list, the part or branch to take at each step from the root.
    paths: Vec<Vec<usize>>,
    /// For each node that is one of the lists and a star.
    hiding: Vec<Hiding>,
    /// Whether a record may add to the hidden text of the one before it.
    pub looks_back: bool,
}

impl Spine {
    #[inline]
    pub fn part(&self, index: usize) -> &Self {
        match self {
            Self::Parts(parts) => &parts[index],
            _ => &Self::Opaque,
        }
    }

    /// The id of a list, if it has one, and the spine of its item.
    #[inline]
    pub fn list(&self) -> (Option<ListId>, &Self) {
        match self {
            Self::List(list, item) => (Some(*list), item),
            _ => (None, &Self::Opaque),
        }
    }
}

impl Lists {
    pub fn of(plan: &Plan) -> Self {
        let is_after = |node: &Node| {
            matches!(
                node,
                Node::Leaf(Leaf {
                    kind: LeafKind::After(_),
                    ..
                })
            )
        };
        let mut lists = Self {
            spine: Spine::Opaque,
            paths: Vec::new(),
            hiding: vec![Hiding::Nothing; plan.nodes.len()],
            looks_back: plan.nodes.iter().any(is_after),
        };
        lists.spine = lists.find(plan, plan.root, &mut Vec::new(), true);
        lists
    }

    pub fn count(&self) -> usize {
        self.paths.len()
    }

    pub fn hiding(&self, star: NodeId) -> Hiding {
        self.hiding[star as usize]
    }

    /// Inside a record or a round, only a list of records counts. A record's key has to be whole
    /// before its first cut.
    fn find(
        &mut self,
        plan: &Plan,
        node: NodeId,
        path: &mut Vec<usize>,
        is_outermost: bool,
    ) -> Spine {
        if !is_outermost && !plan.holds_records(node) {
            return Spine::Opaque;
        }
        match plan.node(node) {
            whole @ (Node::Concat(parts) | Node::Union(parts)) => {
                let is_concat = matches!(whole, Node::Concat(_));
                let last_key = parts
                    .iter()
                    .rposition(|&part| is_concat && plan.has_own_key(part));
                let part = |(index, &part): (usize, &NodeId)| {
                    if Some(index) < last_key {
                        return Spine::Opaque;
                    }
                    path.push(index);
                    let spine = self.find(plan, part, path, is_outermost);
                    path.pop();
                    spine
                };
                Spine::Parts(parts.iter().enumerate().map(part).collect())
            }
            &(Node::Star(item) | Node::Among { item, .. }) if !plan.has_own_key(item) => {
                let list = ListId(self.paths.len() as u32);
                self.paths.push(path.clone());
                self.hiding[node as usize] = match plan.hiding_in(item) {
                    Hiding::Separators if !plan.holds_records(item) => Hiding::Anything,
                    hiding => hiding,
                };
                path.push(0);
                let item = self.find(plan, item, path, false);
                path.pop();
                Spine::List(list, Box::new(item))
            }
            &Node::Chunk { body, .. } => self.find(plan, body, path, false),
            _ => Spine::Opaque,
        }
    }

    /// A short source in which `list` has no rounds, cut in two at that place.
    pub fn source_around(&self, plan: &Plan, list: ListId) -> Option<[String; 2]> {
        let (mut node, mut path) = (plan.root, self.paths[list.0 as usize].iter());
        let (mut before, mut after) = (String::new(), String::new());
        loop {
            node = match plan.node(node) {
                &Node::Chunk { body, .. } => body,
                Node::Union(branches) => branches[*path.next()?],
                Node::Concat(parts) => {
                    let (earlier, rest) = parts.split_at(*path.next()?);
                    before += &plan.short_text(earlier, Side::Source)?;
                    after.insert_str(0, &plan.short_text(&rest[1..], Side::Source)?);
                    rest[0]
                }
                &(Node::Star(item) | Node::Among { item, .. }) if path.next().is_some() => item,
                _ => return Some([before, after]),
            };
        }
    }
}

impl Plan {
    /// A short text of some nodes, one after the other.
    fn short_text(&self, nodes: &[NodeId], side: Side) -> Option<String> {
        let text = |&node: &NodeId| {
            let any = |branches: &[NodeId]| {
                branches
                    .iter()
                    .find_map(|&branch| self.short_text(&[branch], side))
            };
            match (self.node(node), side) {
                (Node::Leaf(leaf), Side::Source) => leaf.source.dfa.shortest_text(),
                (Node::Leaf(leaf), Side::View) => leaf.view.dfa.shortest_text(),
                (Node::Concat(parts), _) | (Node::Permute { parts, .. }, Side::Source) => {
                    self.short_text(parts, side)
                }
                (Node::Union(branches), _) => any(branches),
                (Node::Overlap { branches, .. }, _) => any(branches),
                (Node::Star(_) | Node::Among { .. }, _) => Some(String::new()),
                (Node::Compose(composition), Side::Source) => any(&[composition.first]),
                (&Node::Chunk { body, .. }, _) => any(&[body]),
                (Node::Special(special), _) => {
                    let (face, side) = special.face(side);
                    self.short_text(&[face], side)
                }
                (Node::Permute { .. } | Node::Compose(_) | Node::Shuffle(_), _) => None,
            }
        };
        nodes.iter().map(text).collect()
    }

    fn hiding_in(&self, node: NodeId) -> Hiding {
        let is_separator = |byte: u8| byte.is_ascii_whitespace() || byte.is_ascii_punctuation();
        match self.node(node) {
            Node::Chunk { .. } => Hiding::Nothing,
            Node::Leaf(Leaf { kind, source, .. }) => match kind {
                LeafKind::Copy => Hiding::Nothing,
                LeafKind::Constant { .. } if source.fixed_length().is_some() => Hiding::Nothing,
                LeafKind::Constant { .. } if source.dfa.has_only(is_separator) => {
                    Hiding::Separators
                }
                _ => Hiding::Anything,
            },
            Node::Concat(parts) | Node::Union(parts) | Node::Permute { parts, .. } => parts
                .iter()
                .map(|&part| self.hiding_in(part))
                .max()
                .unwrap_or(Hiding::Nothing),
            &Node::Star(item) => self.hiding_in(item),
            _ => Hiding::Anything,
        }
    }

    /// Whether `node` adds to the key of the record that it is in.
    fn has_own_key(&self, node: NodeId) -> bool {
        match self.node(node) {
            Node::Chunk { .. } => false,
            Node::Leaf(leaf) => leaf.is_key,
            other => other.parts().into_iter().any(|part| self.has_own_key(part)),
        }
    }
}
