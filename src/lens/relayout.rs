//! Lets a chunk take the memory of one that has the same skeleton but other tapes.
//!
//! That happens where one of them has a quotient, or a leaf such as `default`, that the other
//! lacks. The memory is taken apart into its skeleton, written out as a source of the other
//! lens, and read again.

use super::index::{Index, Memory};
use super::plan::{Composition, Joint, Kind, Leaf, LeafKind, Node, NodeId, Plan, round};
use super::reader::Reader;
use super::run::Run;
use super::{Side, put};

/// One step through a skeleton.
enum Step<'t> {
    Text(&'t str),
    /// An option of a list, or a branch counted through all the unions directly inside a union.
    Choice(usize),
}

pub(super) fn add_other_layouts(plan: &Plan, run: Run, index: &mut Index) {
    if plan.layouts.is_empty() {
        return;
    }
    for layer in 0..index.layers.len() as u32 {
        let layouts = index.layers[layer as usize].chunk_layouts.clone();
        for (chunk, layout) in (0..).zip(layouts) {
            let (memory, layout) = (Memory { layer, chunk }, &plan.layouts[layout as usize]);
            for &other in &layout.kin {
                let syntax = &plan.layouts[other as usize].source;
                let (mut steps, mut source) = (Vec::new(), String::new());
                read(
                    plan,
                    index,
                    layout.source.node,
                    &mut index.recall(memory),
                    &mut steps,
                );
                let steps = &mut steps.into_iter();
                let written = Writer { plan, run, steps }.write(syntax.node, None, &mut source);
                // If the other lens has no such source, the chunk is created and its loss is told.
                let number = index.layers.len() as u32;
                if written.is_some() && index.read_again(plan, run, syntax, source).is_ok() {
                    index.relaid.insert((memory, other), number);
                }
            }
        }
    }
}

fn branches(plan: &Plan, node: NodeId) -> &[NodeId] {
    match plan.node(node) {
        Node::Union(branches) => branches,
        Node::Overlap { branches, .. } => branches,
        _ => &[],
    }
}

/// The lens of a composition whose skeleton stands for the whole.
fn skeletal(composition: &Composition) -> NodeId {
    match composition.joint {
        Joint::LeftQuotient => composition.second,
        Joint::Lenses | Joint::RightQuotient => composition.first,
    }
}

/// How many branches a node has, counting through quotients and the unions inside unions.
fn width(plan: &Plan, node: NodeId) -> usize {
    match (plan.node(node), branches(plan, node)) {
        (Node::Compose(composition), _) => width(plan, skeletal(composition)),
        (_, []) => 1,
        (_, branches) => branches.iter().map(|&branch| width(plan, branch)).sum(),
    }
}

fn read<'t>(
    plan: &Plan,
    index: &'t Index,
    node: NodeId,
    old: &mut Reader<'t>,
    steps: &mut Vec<Step<'t>>,
) {
    let start = steps.len();
    match plan.node(node) {
        Node::Concat(parts) | Node::Permute { parts, .. } => {
            parts
                .iter()
                .for_each(|&part| read(plan, index, part, old, steps));
        }
        Node::Union(_) | Node::Overlap { .. } => {
            let (before, rest) = branches(plan, node).split_at(old.choice() as usize);
            if width(plan, rest[0]) == 1 {
                steps.push(Step::Choice(0));
            }
            read(plan, index, rest[0], old, steps);
            if let Step::Choice(branch) = &mut steps[start] {
                *branch += before
                    .iter()
                    .map(|&other| width(plan, other))
                    .sum::<usize>();
            }
        }
        &(Node::Star(item) | Node::Among { item, .. }) => loop {
            let option = old.choice();
            steps.push(Step::Choice(option as usize));
            match (option, plan.node(node)) {
                (round::STOP, _) => break,
                (round::ITEM, _) | (_, Node::Star(_)) => read(plan, index, item, old, steps),
                (_, Node::Among { above, loose, .. }) => {
                    let filler = if option == round::ABOVE { above } else { loose };
                    steps.push(Step::Text(&old.text[old.token(filler)]));
                }
                _ => {}
            }
        },
        Node::Compose(composition) => {
            let middle = index.layers[old.layer as usize].middles[old.enter_composition()];
            if composition.joint == Joint::LeftQuotient {
                old.skip(plan, composition.first, Side::Source);
                read(
                    plan,
                    index,
                    composition.second,
                    &mut index.reader(middle),
                    steps,
                );
            } else {
                read(plan, index, composition.first, old, steps);
            }
        }
        &Node::Chunk { body, .. } => {
            old.enter_chunk();
            read(plan, index, body, old, steps);
        }
        Node::Special(special) if matches!(special.kind, Kind::Rounds { .. }) => {
            read(plan, index, special.source, old, steps);
        }
        leaf => {
            let text = &old.text[old.range_of(plan, node, Side::Source)];
            steps.push(Step::Text(if usual_spelling(leaf).is_some() {
                ""
            } else {
                text
            }));
        }
    }
}

fn usual_spelling(node: &Node) -> Option<&str> {
    match node {
        Node::Leaf(Leaf {
            kind:
                LeafKind::Constant {
                    default,
                    is_spelling: true,
                    ..
                },
            ..
        }) => Some(default),
        _ => None,
    }
}

struct Writer<'w, 't> {
    plan: &'w Plan,
    run: Run<'w>,
    steps: &'w mut std::vec::IntoIter<Step<'t>>,
}

impl<'t> Writer<'_, 't> {
    fn choice(&mut self) -> Option<usize> {
        match self.steps.next()? {
            Step::Choice(option) => Some(option),
            Step::Text(_) => None,
        }
    }

    fn text(&mut self) -> Option<&'t str> {
        match self.steps.next()? {
            Step::Text(text) => Some(text),
            Step::Choice(_) => None,
        }
    }

    /// `branch` is which of the node's own to take, if a union around it has read that already.
    fn write(&mut self, node: NodeId, branch: Option<usize>, source: &mut String) -> Option<()> {
        let plan = self.plan;
        match plan.node(node) {
            Node::Concat(parts) | Node::Permute { parts, .. } => {
                parts
                    .iter()
                    .try_for_each(|&part| self.write(part, None, source))?;
            }
            Node::Union(_) | Node::Overlap { .. } => {
                let mut wanted = branch.or_else(|| self.choice())?;
                for &branch in branches(plan, node) {
                    match wanted.checked_sub(width(plan, branch)) {
                        Some(later) => wanted = later,
                        None => return self.write(branch, Some(wanted), source),
                    }
                }
                return None;
            }
            &(Node::Star(item) | Node::Among { item, .. }) => loop {
                match self.choice()? as u32 {
                    round::STOP => break,
                    round::ITEM => self.write(item, None, source)?,
                    _ => source.push_str(self.text()?),
                }
            },
            Node::Compose(composition) if composition.joint == Joint::LeftQuotient => {
                let mut middle = String::new();
                self.write(composition.second, branch, &mut middle)?;
                let tape = composition.view_of_first.parse(plan, &middle).ok()?;
                let middle = &mut Reader::new(&middle, &tape);
                *source += &put::reordered(plan, self.run, composition.first, middle)
                    .ok()?
                    .text;
            }
            Node::Compose(composition) => self.write(composition.first, branch, source)?,
            &Node::Chunk { body, .. } => self.write(body, None, source)?,
            Node::Special(special) if matches!(special.kind, Kind::Rounds { .. }) => {
                self.write(special.source, None, source)?;
            }
            leaf => {
                let text = self.text()?;
                source.push_str(usual_spelling(leaf).unwrap_or(text));
            }
        }
        Some(())
    }
}
