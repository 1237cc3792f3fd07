//! A compiled lens: what to do at each step of a walk along a tape.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::conversion::Conversion;
use super::file_lens::Context;
use super::recode::Recoding;
use super::spine::Lists;
use super::stream::Programs;
use super::syntax::Syntax;
use super::typing::Count;
use super::{Creation, FunctionId, Lens, LensId, Side, Tag, TagId, Variable};
use crate::regex::{Dfa, Parser, Token};

pub(super) type NodeId = u32;

/// For the tag and the body of each chunk, an index into [`Plan::layouts`].
pub(super) type LayoutOf = FxHashMap<(TagId, NodeId), u32>;

/// The options of the choice that comes before each round of a star or list, and after the last.
pub(super) mod round {
    pub const STOP: u32 = 0;
    pub const ITEM: u32 = 1;
    pub const ABOVE: u32 = 2;
}

/// A stretch of text with a token on each side.
#[derive(Debug)]
pub(super) struct Leaf {
    pub source: Token,
    pub view: Token,
    pub is_key: bool,
    pub kind: LeafKind,
}

/// What an outline makes of some view text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    /// Nothing.
    Plain,
    /// It is part of a key, just as it is typed.
    Key,
    /// It has to be looked into.
    Spelled,
}

impl Leaf {
    #[inline]
    pub fn reading(&self) -> Reading {
        match self.kind {
            LeafKind::Constant { .. } if self.view.fixed_length().is_none() => Reading::Spelled,
            LeafKind::Nested(_) => Reading::Spelled,
            _ if self.is_key => Reading::Key,
            _ => Reading::Plain,
        }
    }
}

impl Reading {
    /// That of the view of `parts`. `None` if it is always empty.
    pub fn of(nodes: &[Node], parts: &[NodeId]) -> Option<Self> {
        let of_part = |&part: &NodeId| match &nodes[part as usize] {
            Node::Leaf(leaf) => (leaf.view.fixed_length() != Some(0)).then(|| leaf.reading()),
            Node::Concat(parts) | Node::Union(parts) => Self::of(nodes, parts),
            &Node::Star(item) => Self::of(nodes, &[item]),
            &Node::Overlap { reading, .. } => Some(reading),
            _ => Some(Self::Spelled),
        };
        parts
            .iter()
            .filter_map(of_part)
            .reduce(|one, other| if one == other { one } else { Self::Spelled })
    }
}

#[derive(Debug)]
pub(super) enum LeafKind {
    Copy,
    Constant {
        shown: Arc<str>,
        default: Arc<str>,
        /// How to create, and the lens whose other hidden texts have a say in it.
        creation: (Creation, LensId),
        /// Whether all its source texts mean `default`.
        is_spelling: bool,
    },
    Converted(Conversion),
    Recoded(Recoding),
    After(Arc<str>),
    /// A lens that is run by itself on the leaf's text.
    Nested(Lens),
}

#[derive(Debug)]
pub(super) enum Node {
    Leaf(Leaf),
    Concat(Box<[NodeId]>),
    Permute {
        parts: Box<[NodeId]>,
        /// The index into `parts` of each part of the view.
        view_order: Box<[usize]>,
    },
    Union(Box<[NodeId]>),
    /// A union whose view is one token, which each branch's parser may then try.
    Overlap {
        branches: [NodeId; 2],
        view: Token,
        parsers: Box<[Parser; 2]>,
        /// What all the leaves inside it have in common.
        reading: Reading,
    },
    Star(NodeId),
    Among {
        above: Token,
        loose: Token,
        item: NodeId,
    },
    Compose(Box<Composition>),
    Chunk {
        tag: TagId,
        body: NodeId,
    },
    Shuffle(Box<Shuffle>),
    Special(Box<Special>),
}

impl Node {
    /// The nodes directly inside it.
    pub fn parts(&self) -> Vec<NodeId> {
        match self {
            Self::Leaf(_) => Vec::new(),
            Self::Concat(parts) | Self::Union(parts) | Self::Permute { parts, .. } => {
                parts.to_vec()
            }
            Self::Overlap { branches, .. } => branches.to_vec(),
            &(Self::Star(item) | Self::Among { item, .. } | Self::Chunk { body: item, .. }) => {
                vec![item]
            }
            Self::Compose(composition) => vec![composition.first, composition.second],
            Self::Shuffle(shuffle) => shuffle
                .parts
                .iter()
                .map(|part| part.0)
                .chain([shuffle.listed])
                .collect(),
            Self::Special(special) if special.source == special.view => vec![special.source],
            Self::Special(special) => vec![special.source, special.view],
        }
    }

    /// How it creates, if it is a constant.
    pub fn creation(&self) -> Option<Creation> {
        match self {
            Self::Leaf(Leaf {
                kind: LeafKind::Constant { creation, .. },
                ..
            }) => Some(creation.0),
            _ => None,
        }
    }
}

/// On the source tape, each piece comes after the number of its part plus one, and a zero ends them.
#[derive(Debug)]
pub(super) struct Shuffle {
    pub parts: Box<[(NodeId, Count)]>,
    /// With one, the grammar takes just one piece of each part. With none, it takes any pieces.
    pub separator: Option<NodeId>,
    /// What the view tape follows.
    pub listed: NodeId,
}

/// A node whose tapes are those of other nodes, so that only `get` and `put` need to know it.
#[derive(Debug)]
pub(super) struct Special {
    pub source: NodeId,
    pub view: NodeId,
    pub kind: Kind,
}

impl Special {
    /// The node, and which of its sides, that the tape of `side` follows.
    pub fn face(&self, side: Side) -> (NodeId, Side) {
        let node = if side == Side::Source {
            self.source
        } else {
            self.view
        };
        match self.kind {
            Kind::Invert(_) => (node, side.other()),
            _ => (node, side),
        }
    }
}

/// The lens inside is [`Special::source`], unless it is named.
#[derive(Debug)]
pub(super) enum Kind {
    Default {
        source: Arc<str>,
        syntax: Syntax,
    },
    /// Unless `always`, this holds only where spelling is kept.
    Fiat {
        always: bool,
    },
    /// The function of the old and the new source has the last word on one that is new or changed.
    Revised {
        function: FunctionId,
        syntax: Syntax,
    },
    Invert(Inversion),
    /// A star whose rounds hide nothing but spelling, which may as well follow their text.
    Rounds {
        item: NodeId,
    },
    /// The view is the first half.
    Merge {
        separator: NodeId,
        second_half: Token,
    },
    Dup(Dup),
    Link {
        variable: Variable,
        linked: NodeId,
    },
    Variable {
        variable: Variable,
        is_shown: bool,
    },
}

#[derive(Debug)]
pub(super) struct Inversion {
    pub is_key: bool,
    /// The syntax of the view, if it has chunks or key marks of its own.
    pub marked: Option<Syntax>,
}

#[derive(Debug)]
pub(super) struct Dup {
    /// A constant that shows the usual spelling of the added text.
    pub extra: NodeId,
    pub extra_language: Arc<Dfa>,
    pub function: FunctionId,
    pub comes_first: bool,
    /// The view language and syntax of the lens inside, if the two parts of a view may be hard
    /// to tell apart. The view is then one token.
    pub unsplit: Option<(Arc<Dfa>, Syntax)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Joint {
    Lenses,
    /// The first is a canonizer.
    LeftQuotient,
    /// The second is an inverted canonizer.
    RightQuotient,
}

/// The chunk bodies of one tag that can read one another's tapes.
#[derive(Debug)]
pub(super) struct Layout {
    /// That of one of them.
    pub source: Syntax,
    /// The other layouts that have the same skeleton.
    pub kin: Vec<u32>,
}

/// The source tape follows `first` and the view tape follows `second`. The text between them is
/// parsed when it has been made.
#[derive(Debug)]
pub(super) struct Composition {
    pub first: NodeId,
    pub second: NodeId,
    pub view_of_first: Syntax,
    pub source_of_second: Syntax,
    pub joint: Joint,
}

#[derive(Debug)]
pub(super) struct Plan {
    pub nodes: Vec<Node>,
    pub root: NodeId,
    pub tags: Vec<Tag>,
    pub source: Syntax,
    pub view: Syntax,
    pub programs: Programs,
    pub lists: OnceLock<Lists>,
    /// For each of the lists, once it is needed. One that has `None` is never cut.
    pub contexts: OnceLock<Vec<OnceLock<Option<Context>>>>,
    pub has_links: bool,
    /// Whether a new record can get a unique token.
    pub has_tokens: bool,
    pub calls_functions: bool,
    pub layouts: Vec<Layout>,
    /// Empty if a chunk never meets one of another layout.
    pub layout_of: LayoutOf,
}

impl Plan {
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    pub fn lists(&self) -> &Lists {
        self.lists.get_or_init(|| Lists::of(self))
    }

    /// Whether `node` or one inside it is `wanted`.
    pub fn holds(&self, node: NodeId, wanted: &impl Fn(&Node) -> bool) -> bool {
        let node = self.node(node);
        wanted(node)
            || node
                .parts()
                .into_iter()
                .any(|part| self.holds(part, wanted))
    }

    pub fn holds_records(&self, node: NodeId) -> bool {
        self.holds(node, &|node| matches!(node, Node::Chunk { .. }))
    }

    /// The lens that a special node is made of.
    pub fn inside(&self, id: NodeId) -> NodeId {
        match self.node(id) {
            Node::Special(special) => special.source,
            _ => id,
        }
    }

    pub fn creations(&self) -> impl Iterator<Item = Creation> {
        self.nodes.iter().filter_map(Node::creation)
    }

    pub fn has_serial_numbers(&self) -> bool {
        self.creations()
            .any(|creation| creation == Creation::Serial)
    }

    /// What a constant shows.
    pub fn shown(&self, id: NodeId) -> &str {
        match self.node(id) {
            Node::Leaf(Leaf {
                kind: LeafKind::Constant { shown, .. },
                ..
            }) => shown,
            _ => "",
        }
    }

    pub fn kind(&self, id: NodeId) -> Option<&Kind> {
        match self.node(id) {
            Node::Special(special) => Some(&special.kind),
            _ => None,
        }
    }
}
