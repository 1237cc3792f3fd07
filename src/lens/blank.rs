//! The shape of a record with nothing filled in.

use std::convert::Infallible;

use super::Side;
use super::plan::{Kind, Leaf, LeafKind, Node, NodeId, Plan, round};
use super::reader::{Branch, Reader};

/// A record's punctuation, as the view writes it.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Blank {
    pub text: String,
    /// Where the first field that is left empty would stand.
    pub first_field: Option<usize>,
}

impl Blank {
    /// A blank record shaped like the `model` in `view`, or with none like the lens's first kind
    /// of record. `None` if the lens has no records.
    pub(super) fn of(plan: &Plan, view: Reader, model: Option<usize>) -> Option<Self> {
        let mut blank = Self::default();
        match model {
            Some(model) => {
                let (body, mut reader) = find_record(plan, plan.root, view, model)?;
                blank.write(plan, body, Some(&mut reader));
            }
            None => blank.write(plan, first_record(plan, plan.root)?, None),
        }
        Some(blank)
    }
}

/// The parts of a node in the order of the view, for a node that is no choice or loop.
fn view_parts(node: &Node) -> Vec<NodeId> {
    match node {
        Node::Concat(parts) => parts.to_vec(),
        Node::Permute { parts, view_order } => view_order.iter().map(|&part| parts[part]).collect(),
        Node::Compose(composition) => vec![composition.second],
        Node::Chunk { body, .. } => vec![*body],
        Node::Shuffle(shuffle) => vec![shuffle.listed],
        Node::Special(special) if !matches!(special.kind, Kind::Invert(_)) => vec![special.view],
        _ => Vec::new(),
    }
}

fn first_record(plan: &Plan, node: NodeId) -> Option<NodeId> {
    match plan.node(node) {
        Node::Chunk { body, .. } => Some(*body),
        Node::Union(branches) => branches
            .iter()
            .find_map(|&branch| first_record(plan, branch)),
        &(Node::Star(item) | Node::Among { item, .. }) => first_record(plan, item),
        other => view_parts(other)
            .into_iter()
            .find_map(|part| first_record(plan, part)),
    }
}

/// The body of record number `wanted` if it lies in `node`, and a reader at its start.
fn find_record<'t>(
    plan: &Plan,
    node: NodeId,
    mut view: Reader<'t>,
    wanted: usize,
) -> Option<(NodeId, Reader<'t>)> {
    let search = |part, view: &mut Reader<'t>| {
        let start = *view;
        view.skip(plan, part, Side::View);
        (view.place.chunks as usize > wanted)
            .then(|| find_record(plan, part, start, wanted))
            .flatten()
    };
    match plan.node(node) {
        Node::Chunk { body, .. } if view.enter_chunk() == wanted => Some((*body, view)),
        Node::Union(branches) => search(branches[view.choice() as usize], &mut view),
        &(Node::Star(item) | Node::Among { item, .. }) => {
            std::iter::from_fn(|| (view.choice() != round::STOP).then(|| search(item, &mut view)))
                .flatten()
                .next()
        }
        other => view_parts(other)
            .into_iter()
            .find_map(|part| search(part, &mut view)),
    }
}

impl Blank {
    fn write(&mut self, plan: &Plan, node: NodeId, mut model: Option<&mut Reader>) {
        match plan.node(node) {
            Node::Leaf(leaf) => self.leaf(
                leaf,
                model.map(|model| &model.text[model.token(&leaf.view)]),
            ),
            Node::Union(branches) => {
                let branch = model.as_deref_mut().map_or(0, Reader::choice);
                self.write(plan, branches[branch as usize], model);
            }
            Node::Overlap {
                branches,
                view,
                parsers,
                ..
            } => {
                let parsed = model.and_then(|model| {
                    Some((
                        Branch::fitting(
                            (plan, branches, parsers),
                            0,
                            model.text,
                            model.token(view),
                        )
                        .ok()?,
                        model.text,
                    ))
                });
                match parsed {
                    Some((branch, text)) => {
                        self.write(plan, branches[branch.index], Some(&mut branch.reader(text)))
                    }
                    None => self.write(plan, branches[0], None),
                }
            }
            &(Node::Star(item) | Node::Among { item, .. }) => {
                while let Some(model) = model.as_deref_mut()
                    && model.choice() != round::STOP
                {
                    // A round that leaves only spaces, such as an alias, is no part of the shape.
                    let start = self.text.len();
                    self.write(plan, item, Some(model));
                    if self.text[start..].bytes().all(|byte| byte == b' ') {
                        self.text.truncate(start);
                    }
                }
            }
            Node::Special(special) if matches!(special.kind, Kind::Invert(_)) => {
                self.write_source(plan, special.view, model);
            }
            other => view_parts(other)
                .into_iter()
                .for_each(|part| self.write(plan, part, model.as_deref_mut())),
        }
    }

    /// The punctuation of a source, which a quotient or an inversion shows as a view.
    fn write_source(&mut self, plan: &Plan, node: NodeId, model: Option<&mut Reader>) {
        match (plan.node(node), model) {
            (Node::Leaf(leaf), model) => {
                let typed = model.map(|model| &model.text[model.token(&leaf.source)]);
                let kept = match &leaf.kind {
                    LeafKind::Constant { default, .. } => Some(typed.unwrap_or(default)),
                    _ => leaf.source.dfa.only_text(),
                };
                self.keep(kept);
            }
            (_, Some(model)) => {
                let Ok(()) = model.each_part(plan, node, Side::Source, |part, side, model| {
                    match side {
                        Side::Source => self.write_source(plan, part, Some(model)),
                        Side::View => self.write(plan, part, Some(model)),
                    }
                    Ok::<(), Infallible>(())
                });
            }
            (Node::Concat(parts) | Node::Permute { parts, .. }, None) => {
                parts
                    .iter()
                    .for_each(|&part| self.write_source(plan, part, None));
            }
            (&Node::Chunk { body, .. }, None) => self.write_source(plan, body, None),
            _ => self.keep(None),
        }
    }

    fn leaf(&mut self, leaf: &Leaf, typed: Option<&str>) {
        let is_marker = |text: &&str| {
            !leaf.is_key && !text.is_empty() && text.chars().all(|c| c.is_ascii_punctuation())
        };
        let kept = match &leaf.kind {
            LeafKind::Constant { shown, .. } => Some(&**shown),
            _ => leaf.view.dfa.only_text().or(typed.filter(is_marker)),
        };
        self.keep(kept);
    }

    /// Writes punctuation, or with none leaves a field empty.
    fn keep(&mut self, punctuation: Option<&str>) {
        match punctuation {
            Some(text) => self.text.push_str(text),
            None => drop(self.first_field.get_or_insert(self.text.len())),
        }
    }
}
