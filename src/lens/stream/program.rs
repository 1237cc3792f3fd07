//! `get` compiled into the marks of a grammar, so that parsing a source is making its view.

use std::sync::Arc;

use crate::lens::compile::{parser_of, write_source};
use crate::lens::plan::{Kind, Leaf, LeafKind, Node, NodeId, Plan};
use crate::lens::spine::Spine;
use crate::lens::{Creation, LensId, ListId, Side};
use crate::regex::{Grammar, Parser, StepId};

/// What a mark does. Neighbouring copies fuse, because two toggles in one place cancel.
#[derive(Debug)]
pub(super) enum Op {
    /// Starts or stops copying.
    Toggle,
    Show(Arc<str>),
    /// Begins a part of a permutation.
    Part,
    /// Ends a permutation, with the index of each part of its view.
    Reorder(Box<[usize]>),
    /// Begins text that is needed whole.
    Hold,
    /// The held text is that of a leaf.
    Leaf(NodeId),
    /// The held text is that of a node which only the walk of a tape can show.
    Walk(NodeId, Option<Box<Parser>>),
    /// The held text is a serial number of this lens.
    Number(LensId),
    /// Begins a list that can be cut, or ends one of its rounds.
    BeginList(ListId),
    EndRound(ListId),
}

#[derive(Debug)]
pub(in crate::lens) struct Program {
    pub(super) parser: Parser,
    pub(super) ops: Vec<Op>,
}

struct Writer<'p> {
    plan: &'p Plan,
    grammar: Grammar,
    ops: Vec<Op>,
    /// Whether rounds and serial numbers are marked.
    surveys: bool,
}

impl Program {
    /// `None` only for a lens near the limits of size.
    pub fn new(plan: &Plan, surveys: bool) -> Option<Self> {
        let mut writer = Writer {
            plan,
            grammar: Grammar::quiet(),
            ops: vec![Op::Toggle],
            surveys,
        };
        let spine = if surveys {
            &plan.lists().spine
        } else {
            &Spine::Opaque
        };
        let start = writer.write(plan.root, Grammar::ACCEPT, spine)?;
        Some(Self {
            parser: Parser::new(writer.grammar, start),
            ops: writer.ops,
        })
    }
}

impl Writer<'_> {
    fn mark(&mut self, op: Op, next: StepId) -> StepId {
        self.ops.push(op);
        self.grammar.mark(self.ops.len() as u32 - 1, next)
    }

    /// The step that shows `node` and goes on to `next`.
    fn write(&mut self, node: NodeId, next: StepId, spine: &Spine) -> Option<StepId> {
        let plan = self.plan;
        let choice = |writer: &mut Self, branches: &[NodeId]| {
            let options = (branches.iter().enumerate())
                .map(|(index, &branch)| writer.write(branch, next, spine.part(index)))
                .collect::<Option<_>>()?;
            Some(writer.grammar.choice(options))
        };
        match plan.node(node) {
            Node::Leaf(leaf) => Some(self.leaf(node, leaf, next)),
            Node::Concat(parts) => (parts.iter().enumerate())
                .try_rfold(next, |next, (index, &part)| {
                    self.write(part, next, spine.part(index))
                }),
            Node::Permute { parts, view_order } if view_order.is_sorted() => parts
                .iter()
                .try_rfold(next, |next, &part| self.write(part, next, spine)),
            Node::Permute { parts, view_order } => {
                let end = self.mark(Op::Reorder(view_order.clone()), next);
                parts.iter().try_rfold(end, |next, &part| {
                    let start = self.write(part, next, spine)?;
                    Some(self.mark(Op::Part, start))
                })
            }
            Node::Union(branches) => choice(self, branches),
            Node::Overlap { branches, .. } => choice(self, branches),
            &(Node::Star(item) | Node::Among { item, .. }) => {
                let rounds = self.grammar.choice(vec![next]);
                let (list, spine) = spine.list();
                let end = list.map_or(rounds, |list| self.mark(Op::EndRound(list), rounds));
                let item = self.write(item, end, spine)?;
                self.grammar.add_option(rounds, item);
                if let Node::Among { above, loose, .. } = plan.node(node) {
                    for filler in [above, loose] {
                        let piece = self.grammar.token(filler, rounds);
                        self.grammar.add_option(rounds, piece);
                    }
                }
                Some(list.map_or(rounds, |list| self.mark(Op::BeginList(list), rounds)))
            }
            &Node::Chunk { body, .. } => self.write(body, next, spine),
            Node::Special(special)
                if matches!(
                    special.kind,
                    Kind::Default { .. }
                        | Kind::Revised { .. }
                        | Kind::Fiat { always: true }
                        | Kind::Rounds { .. }
                ) =>
            {
                self.write(special.source, next, spine)
            }
            Node::Compose(_) | Node::Shuffle(_) | Node::Special(_) => self.walked(node, next),
        }
    }

    fn leaf(&mut self, node: NodeId, leaf: &Leaf, next: StepId) -> StepId {
        let shown = match &leaf.kind {
            LeafKind::Copy => None,
            LeafKind::Constant {
                shown,
                creation: (Creation::Serial, lens),
                ..
            } if self.surveys => {
                let end = self.mark(Op::Number(*lens), next);
                let number = self.grammar.token(&leaf.source, end);
                let start = self.mark(Op::Hold, number);
                return self.mark(Op::Show(Arc::clone(shown)), start);
            }
            LeafKind::Constant { shown, .. } => {
                Some(shown).filter(|shown| leaf.source.dfa.only_text() != Some(shown))
            }
            LeafKind::After(_) => return self.grammar.token(&leaf.source, next),
            _ => {
                let end = self.mark(Op::Leaf(node), next);
                let start = self.grammar.token(&leaf.source, end);
                return self.mark(Op::Hold, start);
            }
        };
        match shown {
            Some(shown) if shown.is_empty() => self.grammar.token(&leaf.source, next),
            Some(shown) => {
                let start = self.grammar.token(&leaf.source, next);
                self.mark(Op::Show(Arc::clone(shown)), start)
            }
            None => {
                let end = self.grammar.mark(Grammar::TOGGLE, next);
                let start = self.grammar.token(&leaf.source, end);
                self.grammar.mark(Grammar::TOGGLE, start)
            }
        }
    }

    fn walked(&mut self, node: NodeId, next: StepId) -> Option<StepId> {
        let parser = if node == self.plan.root {
            None
        } else {
            Some(Box::new(
                parser_of(&self.plan.nodes, node, Side::Source, &mut 0).ok()?,
            ))
        };
        let end = self.mark(Op::Walk(node, parser), next);
        let start = write_source(&self.plan.nodes, node, &mut self.grammar, end).ok()?;
        Some(self.mark(Op::Hold, start))
    }
}
