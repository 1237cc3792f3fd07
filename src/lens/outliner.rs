//! The walk that finds the records of a view, their keys, and how the view is usually spelled.

mod quotients;

use std::ops::Range;

use super::plan::{Joint, Leaf, LeafKind, Node, NodeId, Plan, Reading, round};
use super::reader::{Branch, Reader};
use super::run::Run;
use super::spelling::Spelling;
use super::spine::Spine;
use super::{LensError, ListId, Mark, Outline, Side, TagId};

pub(super) struct Outliner<'p> {
    plan: &'p Plan,
    run: Run<'p>,
    pub outline: Outline,
    /// The keys so far of the records that have begun and not ended, outermost first.
    open_keys: String,
    pub spelling: Spelling,
    /// A list to look out for, and where it first begins.
    wanted: Option<ListId>,
    pub list_start: Option<Mark>,
    /// The end of each round of a list that can be cut, from that place on.
    pub round_ends: Vec<(ListId, Mark)>,
}

impl<'p> Outliner<'p> {
    fn new(plan: &'p Plan, run: Run<'p>) -> Self {
        Self {
            plan,
            run,
            outline: Outline::default(),
            open_keys: String::new(),
            spelling: Spelling::default(),
            wanted: None,
            list_start: None,
            round_ends: Vec::new(),
        }
    }

    pub fn read_all(
        plan: &'p Plan,
        run: Run<'p>,
        view: &str,
        tape: &[u8],
        wanted: Option<ListId>,
    ) -> Result<Self, LensError> {
        let mut walk = Self {
            wanted,
            ..Self::new(plan, run.on(view.len()))
        };
        walk.read_along(plan.root, &plan.lists().spine, &mut Reader::new(view, tape))?;
        Ok(walk)
    }

    fn read(&mut self, node: NodeId, view: &mut Reader) -> Result<(), LensError> {
        self.read_along(node, &Spine::Opaque, view)
    }

    fn read_along(
        &mut self,
        node: NodeId,
        spine: &Spine,
        view: &mut Reader,
    ) -> Result<(), LensError> {
        match self.plan.node(node) {
            Node::Leaf(leaf) => self.leaf(leaf, view)?,
            Node::Concat(parts) => {
                for (index, &part) in parts.iter().enumerate() {
                    match self.plan.node(part) {
                        Node::Leaf(leaf) => self.leaf(leaf, view)?,
                        _ => self.read_along(part, spine.part(index), view)?,
                    }
                }
            }
            Node::Permute { parts, view_order } => {
                for &part in view_order {
                    self.read(parts[part], view)?;
                }
            }
            Node::Union(branches) => {
                let taken = view.choice() as usize;
                self.read_along(branches[taken], spine.part(taken), view)?
            }
            Node::Overlap {
                view: token,
                reading: reading @ (Reading::Plain | Reading::Key),
                ..
            } => {
                let typed = &view.text[view.token(token)];
                self.open_keys
                    .push_str(if *reading == Reading::Key { typed } else { "" });
            }
            Node::Overlap {
                branches,
                view: token,
                parsers,
                ..
            } => {
                let branch = Branch::fitting(
                    (self.plan, branches, parsers),
                    0,
                    view.text,
                    view.token(token),
                )?;
                self.read(branches[branch.index], &mut branch.reader(view.text))?;
            }
            &(Node::Star(item) | Node::Among { item, .. }) => {
                let (list, spine) = spine.list();
                if list.is_some()
                    && self
                        .wanted
                        .take_if(|wanted| Some(*wanted) == list)
                        .is_some()
                {
                    self.list_start = Some(self.outline.mark(view.offset()));
                    self.round_ends.clear();
                }
                while view.choice() != round::STOP {
                    self.read_along(item, spine, view)?;
                    if let Some(list) = list {
                        self.round_ends
                            .push((list, self.outline.mark(view.offset())));
                    }
                }
            }
            Node::Compose(quotient) if quotient.joint == Joint::RightQuotient => {
                self.inverted(node, quotient.second, view)?;
            }
            Node::Shuffle(shuffle) => self.read(shuffle.listed, view)?,
            Node::Special(special) => self.special(node, special, view)?,
            Node::Compose(composition) => {
                view.enter_composition();
                self.read(composition.second, view)?;
            }

            &Node::Chunk { tag, body } => {
                self.record(tag, view, |walk, view| walk.read_along(body, spine, view))?
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn leaf(&mut self, leaf: &Leaf, view: &mut Reader) -> Result<(), LensError> {
        let range = view.token(&leaf.view);
        match leaf.reading() {
            Reading::Plain => {}
            Reading::Key => self.open_keys.push_str(&view.text[range]),
            Reading::Spelled => self.spelled_leaf(leaf, view, range)?,
        }
        Ok(())
    }

    fn spelled_leaf(
        &mut self,
        leaf: &Leaf,
        view: &Reader,
        range: Range<usize>,
    ) -> Result<(), LensError> {
        let typed = &view.text[range.clone()];
        let nested;
        let usual = match &leaf.kind {
            LeafKind::Copy | LeafKind::After(_) | LeafKind::Converted(_) | LeafKind::Recoded(_) => {
                typed
            }
            LeafKind::Constant { shown, .. } => shown,
            LeafKind::Nested(lens) => {
                let normal = lens.normal_form(self.run, Side::View, typed);
                nested =
                    normal.map_err(|error| error.within(Side::View, view.text, range.start))?;
                &nested
            }
        };
        if leaf.view.fixed_length().is_none() && usual != typed {
            self.spelling.note(range, usual);
        }
        if leaf.is_key {
            self.open_keys.push_str(usual);
        }
        Ok(())
    }

    fn record(
        &mut self,
        tag: TagId,
        view: &mut Reader,
        read_body: impl FnOnce(&mut Self, &mut Reader) -> Result<(), LensError>,
    ) -> Result<(), LensError> {
        let key_start = self.open_keys.len();
        view.enter_chunk();
        self.outline.begin(tag, view.offset());
        read_body(self, view)?;
        self.outline
            .end(view.offset(), &self.open_keys[key_start..]);
        self.open_keys.truncate(key_start);
        Ok(())
    }
}
