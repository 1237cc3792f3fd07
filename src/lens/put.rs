//! `put`: the walk that weaves a view and an old source into a new source.
//!
//! The new source is written from start to end. The view is always read; an old text is read
//! beside it wherever there is one, and where there is none the lens creates.

mod composition;
mod leaves;
mod linked;
mod lists;
mod pieces;
mod sealed;
mod special;

use std::ops::Range;

use super::base::{Dropped, Index, Kept, Memory, Woven};
use super::creation::Creator;
use super::plan::{Node, NodeId, Plan, TagId};
use super::reader::{Branch, Place, Reader, store};
use super::run::Run;
use super::{Boundary, LensError, Outline, Role, Side, Span, SpanMap, Vacancy};
use crate::regex::Token;
pub(super) use composition::reordered;
use linked::Bound;
use sealed::Unsealing;
pub(super) use sealed::weave_sealed;

/// How many records' old texts are brought into the cache at a time.
const FETCHED_TOGETHER: usize = 64;

pub(super) fn create(plan: &Plan, run: Run, view: &str) -> Result<String, LensError> {
    let (run, nothing) = (run.on(view.len()), Index::default());
    let view = Outline::new(plan, run, view.to_owned())?;
    let mut weaver = Weaver::new(plan, run, &nothing, vec![None; view.records().len()], None);
    weaver.put(plan.root, &mut view.reader(), None)?;
    Ok(weaver.source)
}

pub(super) fn weave(
    plan: &Plan,
    run: Run,
    index: &Index,
    view: &Outline,
    partners: Vec<Option<Memory>>,
    map: Option<&mut SpanMap>,
) -> Result<Woven, LensError> {
    let mut weaver = Weaver::new(
        plan,
        run,
        index,
        partners,
        map.is_some().then(SpanMap::default),
    );
    weaver.source.reserve(index.layers[0].text.len());
    weaver.outermost(plan.root, &mut view.reader(), Some(&mut index.reader(0)))?;
    if let (Some(map), Some(made)) = (map, weaver.map.take()) {
        (map.spans, map.records) = (made.spans, made.records);
    }
    weaver.note_numbered(weaver.source.len());
    let Weaver {
        source,
        mut dropped,
        kept,
        cuts,
        vacancies,
        numbered,
        ..
    } = weaver;
    dropped.extend(index.dropped(&kept));
    dropped.sort_by_key(|dropped| dropped.offset);
    Ok(Woven {
        source,
        dropped,
        cuts,
        vacancies,
        numbered,
    })
}

/// The hidden text that was written last.
struct LastHidden {
    /// A leaf, or a list whose loose filler it is.
    node: NodeId,
    written: Range<usize>,
    /// The layer that it came from, and where it ended there.
    old_end: Option<(u32, usize)>,
}

struct Weaver<'a> {
    plan: &'a Plan,
    run: Run<'a>,
    index: &'a Index,
    /// The text of the index's first layer.
    old_source: &'a str,
    /// The partner of each chunk of the view being read.
    partners: Vec<Option<Memory>>,
    source: String,
    /// While the middle of a composition is written: the partner of each chunk in it so far.
    middle_partners: Option<Vec<Option<Memory>>>,
    kept: Kept,
    /// What nested lenses dropped.
    dropped: Vec<Dropped>,
    last_hidden: Option<LastHidden>,
    creator: Creator,
    /// Where the record being written is in the view.
    record: Range<usize>,
    /// A stack of the parts of the permutations being walked.
    starts: Vec<Place>,
    map: Option<SpanMap>,
    /// While a canonizer chooses: no chunk uses what its partner remembers.
    forgets: bool,
    /// The links that have begun and not ended, innermost last.
    bound: Vec<Bound>,
    cuts: Vec<(NodeId, Boundary)>,
    vacancies: Vec<(NodeId, Vacancy)>,
    numbered: Vec<usize>,
    /// Where the insides of the chunks come from, if they are sealed.
    unsealing: Option<Box<Unsealing<'a>>>,
}

type Old<'r, 'a> = Option<&'r mut Reader<'a>>;

impl<'a> Weaver<'a> {
    fn new(
        plan: &'a Plan,
        run: Run<'a>,
        index: &'a Index,
        partners: Vec<Option<Memory>>,
        map: Option<SpanMap>,
    ) -> Self {
        Self {
            map,
            ..Self::keeping(plan, run, index, partners, Kept::nothing_of(index))
        }
    }

    fn keeping(
        plan: &'a Plan,
        run: Run<'a>,
        index: &'a Index,
        partners: Vec<Option<Memory>>,
        kept: Kept,
    ) -> Self {
        Self {
            old_source: index.source(),
            plan,
            run,
            index,
            partners,
            source: String::new(),
            middle_partners: None,
            kept,
            dropped: Vec::new(),
            last_hidden: None,
            creator: Creator::default(),
            record: 0..0,
            starts: Vec::new(),
            map: None,
            forgets: false,
            bound: Vec::new(),
            cuts: Vec::new(),
            vacancies: Vec::new(),
            numbered: Vec::new(),
            unsealing: None,
        }
    }

    /// Writes `node`, and leaves both readers after it.
    fn put(
        &mut self,
        node: NodeId,
        view: &mut Reader,
        mut old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        match self.plan.node(node) {
            Node::Leaf(leaf) => self.leaf(node, leaf, view, old),
            Node::Concat(parts) => parts
                .iter()
                .try_for_each(|&part| match self.plan.node(part) {
                    Node::Leaf(leaf) => self.leaf(part, leaf, view, old.as_deref_mut()),
                    _ => self.put(part, view, old.as_deref_mut()),
                }),
            Node::Permute { parts, view_order } => {
                let first = self.starts.len();
                view.split(
                    self.plan,
                    parts,
                    view_order.iter().copied(),
                    Side::View,
                    &mut self.starts,
                );
                for (index, &part) in parts.iter().enumerate() {
                    self.put(
                        part,
                        &mut Reader {
                            place: self.starts[first + index],
                            ..*view
                        },
                        old.as_deref_mut(),
                    )?;
                }
                self.starts.truncate(first);
                Ok(())
            }
            Node::Union(branches) => {
                let old = old.map(|old| (old.choice() as usize, old));
                self.branch(branches, view.choice() as usize, view, old)
            }
            Node::Overlap {
                branches,
                view: token,
                parsers,
                ..
            } => {
                let old = old.map(|old| (old.choice() as usize, old));
                let preferred = old.as_ref().map_or(0, |old| old.0);
                let branch = Branch::fitting(
                    (self.plan, branches, parsers),
                    preferred,
                    view.text,
                    view.token(token),
                )?;
                self.branch(branches, branch.index, &mut branch.reader(view.text), old)
            }
            &Node::Star(item) => self.star(item, view, old, None),
            Node::Among { above, loose, item } => {
                self.among(node, [above, loose], *item, view, old, None)
            }
            Node::Compose(composition) => self.compose(composition, view, old),
            Node::Shuffle(shuffle) => self.shuffle(shuffle, view, old),
            Node::Special(special) => self.special(special, view, old),
            &Node::Chunk { tag, body } => {
                if let Some(old) = old {
                    old.skip(self.plan, node, Side::Source);
                }
                match view.is_sealed() {
                    true => self.sealed_chunk(view),
                    false => self.chunk(tag, body, view),
                }
            }
        }
    }

    #[inline]
    fn note_span(&mut self, role: Role, start: usize, view: Range<usize>, token: Option<&Token>) {
        let source = start..self.source.len();
        if let Some(map) = &mut self.map
            && !(source.is_empty() && view.is_empty())
        {
            map.spans.push(Span {
                role,
                source,
                view,
                name: token.and_then(|token| token.name.clone()),
            });
        }
    }

    fn branch(
        &mut self,
        branches: &[NodeId],
        taken: usize,
        view: &mut Reader,
        old: Option<(usize, &mut Reader<'a>)>,
    ) -> Result<(), LensError> {
        let old = self.in_branch(branches, taken, old);
        self.put(branches[taken], view, old)
    }

    /// An old text is of use only to the branch that it was in.
    fn in_branch<'r>(
        &self,
        branches: &[NodeId],
        taken: usize,
        old: Option<(usize, &'r mut Reader<'a>)>,
    ) -> Old<'r, 'a> {
        match old {
            Some((branch, old)) if branch != taken => {
                old.skip(self.plan, branches[branch], Side::Source);
                None
            }
            same => same.map(|(_, old)| old),
        }
    }

    fn chunk(&mut self, tag: TagId, body: NodeId, view: &mut Reader) -> Result<(), LensError> {
        let (number, start) = (view.enter_chunk(), self.source.len());
        let end = view
            .chunk_ends
            .get(number)
            .map_or(0, |end| end.text as usize);
        self.record = view.offset()..end;
        if number % FETCHED_TOGETHER == 0 {
            self.index.fetch(
                self.partners
                    .iter()
                    .skip(number)
                    .take(FETCHED_TOGETHER)
                    .flatten(),
            );
        }
        let partner = self.pass_on_partner(number).filter(|_| !self.forgets);
        let mut old = match partner {
            Some(memory) if !self.plan.layouts.is_empty() => self.recall_as(memory, tag, body),
            partner => partner.map(|memory| self.index.recall(memory)),
        };
        self.put(body, view, old.as_mut())?;
        if let Some(map) = &mut self.map {
            store(&mut map.records, number, start..self.source.len());
        }
        Ok(())
    }

    /// The partner of the chunk that is written next. If that is written into a middle, the
    /// composition's first lens will need its own memory of the partner.
    fn pass_on_partner(&mut self, chunk: usize) -> Option<Memory> {
        let partner = self.partners.get(chunk).copied().flatten();
        if let Some(partners) = &mut self.middle_partners {
            partners.push(partner.and_then(|partner| match partner.layer {
                composition::NUMBERING => Some(partner),
                _ => self.index.upstream(partner),
            }));
        }
        partner
    }
}
