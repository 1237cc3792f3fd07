//! A compiled lens: what to do at each step of a walk along a tape.

use std::sync::Arc;

use super::{Lens, LensId, Tag};
use crate::regex::{Parser, Token};

pub(super) type NodeId = u32;
/// An index into [`Plan::tags`].
pub(super) type TagId = u32;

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

#[derive(Debug)]
pub(super) enum LeafKind {
    Copy,
    Constant {
        shown: Arc<str>,
        default: Arc<str>,
        /// The lens whose hidden texts vote on what to create.
        style: Option<LensId>,
    },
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
}

/// The source tape follows `first` and the view tape follows `second`. The text between them is
/// parsed when it has been made.
#[derive(Debug)]
pub(super) struct Composition {
    pub first: NodeId,
    pub second: NodeId,
    pub view_of_first: Parser,
    pub source_of_second: Parser,
}

#[derive(Debug)]
pub(super) struct Plan {
    pub nodes: Vec<Node>,
    pub root: NodeId,
    pub tags: Vec<Tag>,
    pub source: Parser,
    pub view: Parser,
}

impl Plan {
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }
}
