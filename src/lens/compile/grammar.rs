//! Writes out the grammar of one side of a node.

use super::count_part;
use crate::lens::plan::{Leaf, Node, NodeId, Shuffle};
use crate::lens::{Side, TypeError};
use crate::regex::{Grammar, Parser, StepId, Token};

pub(in crate::lens) fn parser_of(
    nodes: &[Node],
    node: NodeId,
    side: Side,
    parts: &mut usize,
) -> Result<Parser, TypeError> {
    let mut grammar = Grammar::default();
    let start = GrammarWriter {
        nodes,
        side,
        grammar: &mut grammar,
        parts,
    }
    .write(node, Grammar::ACCEPT)?;
    Ok(Parser::new(grammar, start))
}

/// Adds the source of `node` to another grammar, to be followed by `next`.
pub(in crate::lens) fn write_source(
    nodes: &[Node],
    node: NodeId,
    grammar: &mut Grammar,
    next: StepId,
) -> Result<StepId, TypeError> {
    GrammarWriter {
        nodes,
        side: Side::Source,
        grammar,
        parts: &mut 0,
    }
    .write(node, next)
}

/// A `Reader` follows the same order.
struct GrammarWriter<'c> {
    nodes: &'c [Node],
    side: Side,
    grammar: &'c mut Grammar,
    parts: &'c mut usize,
}

impl GrammarWriter<'_> {
    /// The step that reads `node` and goes on to `next`.
    fn write(&mut self, node: NodeId, next: StepId) -> Result<StepId, TypeError> {
        count_part(self.parts)?;
        match (&self.nodes[node as usize], self.side) {
            (Node::Leaf(Leaf { source: token, .. }), Side::Source)
            | (
                Node::Leaf(Leaf { view: token, .. }) | Node::Overlap { view: token, .. },
                Side::View,
            ) => Ok(self.grammar.token(token, next)),
            (Node::Concat(parts), _) | (Node::Permute { parts, .. }, Side::Source) => parts
                .iter()
                .try_rfold(next, |next, &part| self.write(part, next)),
            (Node::Permute { parts, view_order }, Side::View) => view_order
                .iter()
                .try_rfold(next, |next, &part| self.write(parts[part], next)),
            (Node::Union(branches), _) => self.choice(branches, next),
            (Node::Overlap { branches, .. }, Side::Source) => self.choice(branches, next),
            (&Node::Star(item), _) | (&Node::Among { item, .. }, Side::View) => {
                self.rounds(item, &[], next)
            }
            (Node::Among { above, loose, item }, Side::Source) => {
                self.rounds(*item, &[above, loose], next)
            }
            (Node::Compose(composition), Side::Source) => self.write(composition.first, next),
            (Node::Compose(composition), Side::View) => self.write(composition.second, next),
            (&Node::Chunk { body, .. }, _) => self.write(body, next),
            (Node::Shuffle(shuffle), Side::View) => self.write(shuffle.listed, next),
            (Node::Shuffle(shuffle), Side::Source) => match shuffle.separator {
                Some(separator) => self.any_order(shuffle, separator, next),
                None => self.any_pieces(shuffle, next),
            },
            (Node::Special(special), side) => {
                let (face, inner_side) = special.face(side);
                self.side = inner_side;
                let start = self.write(face, next);
                self.side = side;
                start
            }
        }
    }

    fn any_pieces(&mut self, shuffle: &Shuffle, next: StepId) -> Result<StepId, TypeError> {
        let choice = self.grammar.choice(vec![next]);
        for &(part, _) in &shuffle.parts {
            let piece = self.write(part, choice)?;
            self.grammar.add_option(choice, piece);
        }
        Ok(choice)
    }

    /// One choice for each set of parts that are still to come, rather than one for each order.
    fn any_order(
        &mut self,
        shuffle: &Shuffle,
        separator: NodeId,
        next: StepId,
    ) -> Result<StepId, TypeError> {
        let (dead_end, all) = (
            self.grammar.choice(Vec::new()),
            (1 << shuffle.parts.len()) - 1,
        );
        let mut choices = vec![self.grammar.choice(vec![next])];
        for left in 1..=all {
            let mut options = vec![dead_end; shuffle.parts.len() + 1];
            for (index, &(part, _)) in shuffle.parts.iter().enumerate() {
                if left >> index & 1 == 1 {
                    let mut piece = self.write(part, choices[left ^ 1 << index])?;
                    if left != all {
                        piece = self.write(separator, piece)?;
                    }
                    options[index + 1] = piece;
                }
            }
            choices.push(self.grammar.choice(options));
        }
        Ok(choices[all])
    }

    fn choice(&mut self, branches: &[NodeId], next: StepId) -> Result<StepId, TypeError> {
        let options = branches
            .iter()
            .map(|&branch| self.write(branch, next))
            .collect::<Result<_, _>>()?;
        Ok(self.grammar.choice(options))
    }

    /// A loop whose options are numbered as in [`crate::lens::plan::round`].
    fn rounds(
        &mut self,
        item: NodeId,
        filler: &[&Token],
        next: StepId,
    ) -> Result<StepId, TypeError> {
        let choice = self.grammar.choice(vec![next]);
        let item = self.write(item, choice)?;
        self.grammar.add_option(choice, item);
        for token in filler {
            let piece = self.grammar.token(token, choice);
            self.grammar.add_option(choice, piece);
        }
        Ok(choice)
    }
}
