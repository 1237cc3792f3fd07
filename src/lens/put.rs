//! `put`: the walk that weaves a view and an old source into a new source.
//!
//! The new source is written from start to end. The view is always read; an old text is read
//! beside it wherever there is one, and where there is none the lens creates.

mod composition;
mod edges;
mod leaves;
mod linked;
mod lists;
mod pieces;
mod special;

use std::ops::Range;

use super::creation::Creator;
use super::index::{Index, Memory, Notes};
use super::outliner::Outliner;
use super::plan::{Node, NodeId, Plan};
use super::reader::{Branch, Place, Reader};
use super::run::Run;
use super::style::FileStyle;
use super::{LensError, Outline, PairBy, Reach, Role, Side, Span, TagId, align, relayout};
use crate::regex::{Tape, Token};

pub(super) use composition::reordered;
pub(super) use edges::Edges;
use linked::Bound;

/// How many records' old texts are brought into the cache at a time.
const FETCHED_TOGETHER: usize = 64;

/// The records of a whole view, and its tape.
fn outline(plan: &Plan, run: Run, view: &str) -> Result<(Outline, Tape), LensError> {
    let tape = plan.view.parse(plan, view)?;
    Ok((
        Outliner::read_all(plan, run, view, &tape, None)?.outline,
        tape,
    ))
}

pub(super) fn create(plan: &Plan, run: Run, view: &str) -> Result<String, LensError> {
    let (run, nothing) = (run.on(view.len()), Index::default());
    let (records, tape) = outline(plan, run, view)?;
    let mut weaver = Weaver::new(plan, run, &nothing, vec![None; records.len()]);
    weaver.put(plan.root, &mut Reader::new(view, &tape), None)?;
    Ok(weaver.source)
}

/// Puts a whole view as the lens's own tags pair it. This is the `put` of the lens language, and of
/// a lens inside a leaf.
pub(super) fn whole(plan: &Plan, run: Run, view: &str, source: &str) -> Result<String, LensError> {
    let (run, mut index) = (
        run.on(source.len() + view.len()),
        Index::noting(Notes::Style),
    );
    let old_view = index.read(plan, run, &plan.source, source.into())?;
    relayout::add_other_layouts(plan, run, &mut index);
    // A view that the lens itself made can only fail where a function or a split does.
    let (old, _) =
        outline(plan, run, &old_view).map_err(|error| error.moved(Side::Source, source, 0))?;
    let (new, tape) = outline(plan, run, view)?;
    let alignment = align(&plan.tags, PairBy::Lens, old.of(&old_view), new.of(view))?;
    let partners = alignment
        .partners
        .iter()
        .map(|old| index.records.get(old.get()?).copied())
        .collect();
    let (mut style, view) = (index.take_style(plan), Reader::new(view, &tape));
    Ok(weave(
        plan,
        run,
        (&index, &mut style),
        view,
        partners,
        Edges::default(),
        false,
    )?
    .source)
}

pub(super) struct Woven {
    pub source: String,
    /// In source order. Together they cover both texts.
    pub spans: Vec<Span>,
    pub reach: Reach,
}

/// The source that shows as `view`, in which each record hides what its partner did. The numbers
/// and tokens that new records get are added to `style`.
pub(super) fn weave(
    plan: &Plan,
    run: Run,
    (index, style): (&Index, &mut FileStyle),
    mut view: Reader,
    partners: Vec<Option<Memory>>,
    edges: Edges,
    wants_spans: bool,
) -> Result<Woven, LensError> {
    let mut weaver = Weaver {
        creator: Creator::new(std::mem::take(style)),
        spans: wants_spans.then(Vec::new),
        edges,
        ..Weaver::new(plan, run, index, partners)
    };
    weaver.source.reserve(index.layers[0].text.len());
    weaver.put(plan.root, &mut view, Some(&mut index.reader(0)))?;
    *style = weaver.creator.into_style();
    Ok(Woven {
        source: weaver.source,
        spans: weaver.spans.unwrap_or_default(),
        reach: weaver.edges.reach,
    })
}

/// The hidden text that was written last.
struct LastHidden {
    /// A leaf, or a list whose loose filler it is.
    node: NodeId,
    written: Range<usize>,
    /// The layer that it came from, and where it ended there.
    old_end: Option<(u32, usize)>,
    /// For filler that is still empty, the node and the start of the hidden text just before it.
    earlier: Option<(NodeId, usize)>,
}

struct Weaver<'a> {
    plan: &'a Plan,
    run: Run<'a>,
    index: &'a Index<'a>,
    /// The partner of each chunk of the view being read.
    partners: Vec<Option<Memory>>,
    source: String,
    /// While the middle of a composition is written: the partner of each chunk in it so far.
    middle_partners: Option<Vec<Option<Memory>>>,

    last_hidden: Option<LastHidden>,
    creator: Creator,
    /// Where the record being written is in the view, if the lens makes tokens from that.
    record: Range<usize>,
    /// A stack of the parts of the permutations being walked.
    starts: Vec<Place>,
    /// `None` unless they are wanted.
    spans: Option<Vec<Span>>,
    /// While a canonizer chooses: no chunk uses what its partner remembers.
    forgets: bool,
    /// The links that have begun and not ended, innermost last.
    bound: Vec<Bound>,
    edges: Edges<'a>,
}

type Old<'r, 'a> = Option<&'r mut Reader<'a>>;

impl<'a> Weaver<'a> {
    fn new(plan: &'a Plan, run: Run<'a>, index: &'a Index, partners: Vec<Option<Memory>>) -> Self {
        Self {
            plan,
            run,
            index,
            partners,
            source: String::new(),
            middle_partners: None,

            last_hidden: None,
            creator: Creator::default(),
            record: 0..0,
            starts: Vec::new(),
            spans: None,
            forgets: false,
            bound: Vec::new(),
            edges: Edges::default(),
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
            &Node::Star(item) => self.star(node, item, view, old),
            Node::Among { above, loose, item } => {
                self.among(node, [above, loose], *item, view, old)
            }
            Node::Compose(composition) => self.compose(composition, view, old),
            Node::Shuffle(shuffle) => self.shuffle(shuffle, view, old),
            Node::Special(special) => self.special(special, view, old),
            &Node::Chunk { tag, body } => {
                if let Some(old) = old {
                    old.skip(self.plan, node, Side::Source);
                }
                self.chunk(tag, body, view)
            }
        }
    }

    #[inline]
    fn note_span(&mut self, role: Role, start: usize, view: Range<usize>, token: Option<&Token>) {
        let source = start..self.source.len();
        if let Some(spans) = &mut self.spans
            && !(source.is_empty() && view.is_empty())
        {
            spans.push(Span {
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
        // An old text is of use only to the branch that it was in.
        let old = match old {
            Some((branch, old)) if branch != taken => {
                old.skip(self.plan, branches[branch], Side::Source);
                None
            }
            same => same.map(|(_, old)| old),
        };
        self.put(branches[taken], view, old)
    }

    fn chunk(&mut self, tag: TagId, body: NodeId, view: &mut Reader) -> Result<(), LensError> {
        let number = view.enter_chunk();
        if self.plan.has_tokens {
            self.record = { *view }.range_of(self.plan, body, Side::View);
        }
        if number.is_multiple_of(FETCHED_TOGETHER) {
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
        self.put(body, view, old.as_mut())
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
