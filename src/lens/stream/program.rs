//! `get` compiled into the marks of a grammar, so that parsing a source is making its view.

use std::sync::Arc;

use crate::lens::compile::{parser_of, write_source};
use crate::lens::plan::{Kind, Leaf, LeafKind, Node, NodeId, Plan};
use crate::lens::{Creation, LensId, Side};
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
    BeginRecord,
    EndRecord,
    /// Begins a list that can be paged, or ends one of its rounds.
    BeginList,
    EndRound(NodeId),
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
    /// Whether records and rounds are marked.
    surveys: bool,
}

impl Program {
    /// `None` for a survey of records or numbers that only a walk can find.
    pub fn new(plan: &Plan, surveys: bool) -> Option<Self> {
        let mut writer = Writer {
            plan,
            grammar: Grammar::quiet(),
            ops: vec![Op::Toggle],
            surveys,
        };
        let start = writer.write(plan.root, Grammar::ACCEPT, true)?;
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

    fn survey_mark(&mut self, op: Op, next: StepId) -> StepId {
        if self.surveys {
            self.mark(op, next)
        } else {
            next
        }
    }

    /// The step that shows `node` and goes on to `next`. Nothing but concatenations and unions
    /// is around a node that `is_outermost`.
    fn write(&mut self, node: NodeId, next: StepId, is_outermost: bool) -> Option<StepId> {
        let plan = self.plan;
        let choice = |writer: &mut Self, branches: &[NodeId], is_outermost| {
            let options = branches
                .iter()
                .map(|&branch| writer.write(branch, next, is_outermost))
                .collect::<Option<_>>()?;
            Some(writer.grammar.choice(options))
        };
        match plan.node(node) {
            Node::Leaf(leaf) => Some(self.leaf(node, leaf, next)),
            Node::Concat(parts) => parts
                .iter()
                .try_rfold(next, |next, &part| self.write(part, next, is_outermost)),
            Node::Permute { parts, view_order } if view_order.is_sorted() => parts
                .iter()
                .try_rfold(next, |next, &part| self.write(part, next, false)),
            Node::Permute { parts, view_order } => {
                let end = self.mark(Op::Reorder(view_order.clone()), next);
                parts.iter().try_rfold(end, |next, &part| {
                    let start = self.write(part, next, false)?;
                    Some(self.mark(Op::Part, start))
                })
            }
            Node::Union(branches) => choice(self, branches, is_outermost),
            Node::Overlap { branches, .. } => choice(self, branches, false),
            &(Node::Star(item) | Node::Among { item, .. }) => {
                let rounds = self.grammar.choice(vec![next]);
                let end = if is_outermost {
                    self.survey_mark(Op::EndRound(node), rounds)
                } else {
                    rounds
                };
                let item = self.write(item, end, false)?;
                self.grammar.add_option(rounds, item);
                if let Node::Among { above, loose, .. } = plan.node(node) {
                    for filler in [above, loose] {
                        let piece = self.grammar.token(filler, rounds);
                        self.grammar.add_option(rounds, piece);
                    }
                }
                Some(if is_outermost {
                    self.survey_mark(Op::BeginList, rounds)
                } else {
                    rounds
                })
            }
            &Node::Chunk { body, .. } => {
                let end = self.survey_mark(Op::EndRecord, next);
                let start = self.write(body, end, false)?;
                Some(self.survey_mark(Op::BeginRecord, start))
            }
            Node::Special(special)
                if matches!(
                    special.kind,
                    Kind::Default { .. } | Kind::Fiat { always: true } | Kind::Rounds { .. }
                ) =>
            {
                self.write(special.source, next, false)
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
        let is_surveyed = |node: &Node| {
            matches!(node, Node::Chunk { .. }) || node.creation() == Some(Creation::Serial)
        };
        if self.surveys && self.plan.holds(node, &is_surveyed) {
            return None;
        }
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
