//! `put` for a long text that has changed throughout, in a few dozen bytes for each record.
//!
//! The outermost records are *sealed*: the tapes hold only what lies between them, and of each
//! record just its place and a hash of its key are kept. That is enough to pair them. The ordinary
//! weaver then walks those short tapes. A record whose view is unchanged is copied, and the others
//! are opened a batch at a time, on other threads, just before the weaver needs them.

mod batch;
mod findings;
mod pairing;
mod scan;
mod tracks;

use std::ops::Range;
use std::sync::Arc;

use super::compile::sealing_parser;
use super::plan::{Kind, Node, NodeId, Plan, TagId};
use super::{Creation, Customs, Dropped, Lens, LensError, Side, Spelling, compile, put};
use crate::regex::Parser;
use crate::text::Lined;
pub(super) use batch::{Batch, Entry, Opener};
pub(super) use findings::Findings;
pub(super) use pairing::Paired;
pub(crate) use scan::Loose;
pub(super) use scan::Sealed;
pub(crate) use tracks::Tracks;

/// One of the chunks that are inside no other.
#[derive(Debug)]
pub(super) struct Outermost {
    pub node: NodeId,
    tag: TagId,
    is_flat: bool,
    source: Parser,
    view: Parser,
}

#[derive(Debug)]
pub(super) struct Sealing {
    pub kinds: Vec<Outermost>,
    source: Parser,
    view: Parser,
    /// Whether a record that shows as it did has the source that it had, wherever it now is, and
    /// has no say in those after it.
    can_copy: bool,
}

/// A source that is known to fit, with what a first pass has found.
pub(crate) struct LongSource<'s> {
    pub text: Loose<'s>,
    pub view: Arc<Lined>,
    /// Makes the view again, which is cheaper than keeping it.
    pub view_again: &'s dyn Fn() -> Result<Arc<Lined>, LensError>,
    pub customs: &'s Arc<Customs>,
}

/// What to find out besides the new source.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    /// How many pieces of dropped text to list. With none, they are not counted either.
    pub dropped: usize,
    pub places: bool,
}

pub(crate) struct LongPut {
    pub source: String,
    /// The first pieces of hidden text that were left out, and how many there are.
    pub dropped: Vec<Dropped>,
    pub dropped_count: usize,
    /// For each old record, its bytes in the new view; `None` if it is gone.
    pub places: Vec<Option<Range<u32>>>,
    /// How much of the view was read, and how that is usually spelled.
    pub view_length: usize,
    pub spelling: Spelling,
}

impl Sealing {
    fn new(plan: &Plan) -> Option<Self> {
        let mut nodes = Vec::new();
        find_outermost(plan, plan.root, &mut nodes)?;
        let kind = |&node: &NodeId| {
            let &Node::Chunk { tag, body } = plan.node(node) else {
                return None;
            };
            let parser = |side| compile::parser_of(&plan.nodes, node, side, &mut 0).ok();
            Some(Outermost {
                node,
                tag,
                is_flat: !plan.holds_records(body),
                source: parser(Side::Source)?,
                view: parser(Side::View)?,
            })
        };
        let parser = |side| sealing_parser(&plan.nodes, plan.root, side, &nodes).ok();
        Some(Self {
            kinds: nodes.iter().map(kind).collect::<Option<_>>()?,
            source: parser(Side::Source)?,
            view: parser(Side::View)?,
            can_copy: !plan.looks_back()
                && !plan.creations().any(|creation| creation == Creation::Ditto),
        })
    }

    fn tag(&self, kind: u8) -> TagId {
        self.kinds[usize::from(kind)].tag
    }

    fn is_flat(&self) -> bool {
        self.kinds.iter().all(|kind| kind.is_flat)
    }
}

/// `None` unless the chunks come in one order on both sides, and no link reaches across them.
fn find_outermost(plan: &Plan, node: NodeId, found: &mut Vec<NodeId>) -> Option<()> {
    let needs_own_tape = |node: &Node| match node {
        Node::Special(special) => matches!(special.kind, Kind::Link { .. }),
        node => matches!(node, Node::Chunk { .. }),
    };
    match plan.node(node) {
        Node::Chunk { .. } if found.contains(&node) => Some(()),
        Node::Chunk { .. } => (found.len() < u8::MAX.into()).then(|| found.push(node)),
        Node::Concat(parts) | Node::Union(parts) => parts
            .iter()
            .try_for_each(|&part| find_outermost(plan, part, found)),
        &(Node::Star(item) | Node::Among { item, .. }) => find_outermost(plan, item, found),
        _ => (!plan.holds(node, &needs_own_tape)).then_some(()),
    }
}

impl Lens {
    fn sealing(&self) -> Option<&Sealing> {
        let make = || Sealing::new(&self.plan).filter(|sealing| !sealing.kinds.is_empty());
        self.plan.sealing.get_or_init(make).as_ref()
    }

    /// The same as opening `source` and putting `view` as the lens pairs it. `None` for a lens
    /// whose records cannot be sealed, or not be paired that way.
    pub(crate) fn put_long(
        &self,
        source: LongSource,
        view: Loose,
        wanted: Wanted,
    ) -> Result<Option<LongPut>, LensError> {
        let Some(sealing) = self.sealing() else {
            return Ok(None);
        };
        let customs = source.customs;
        let Some(paired) = pairing::pair(self, sealing, source, view, wanted)? else {
            return Ok(None);
        };
        let opener = Opener {
            lens: self,
            sealing,
            paired: &paired,
            customs,
            wanted,
        };
        let (source, found) = put::weave_sealed(&opener)?;
        let (dropped, dropped_count, places) = found.finish(&paired);
        Ok(Some(LongPut {
            source,
            dropped,
            dropped_count,
            places,
            view_length: paired.view.text.len(),
            spelling: paired.spelling,
        }))
    }

    /// How much of a long view fits, and how that is usually spelled. `None` for a lens whose
    /// records cannot be sealed.
    pub(crate) fn spelling_of_long(
        &self,
        view: Loose,
    ) -> Option<Result<(usize, Spelling), LensError>> {
        let read = scan::view(self, self.sealing()?, view, |_, _, _| {});
        Some(read.map(|(view, spelling)| (view.text.len(), spelling)))
    }
}
