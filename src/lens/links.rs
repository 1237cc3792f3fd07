//! Finds the copies of each linked text in a parsed text, and checks that they agree.

use std::ops::Range;

use super::plan::{Kind, Node, NodeId, Plan};
use super::reader::Reader;
use super::{LensError, Side, Variable};
use crate::text::quoted;

/// The places of one linked text, in order.
pub(crate) type Copies = Vec<Range<usize>>;

/// Each linked text that is written more than once, if no two of its copies differ.
pub(super) fn copies(
    plan: &Plan,
    node: NodeId,
    side: Side,
    mut text: Reader,
) -> Result<Vec<Copies>, LensError> {
    let mut checker = Checker {
        plan,
        side,
        scopes: Vec::new(),
        found: Vec::new(),
    };
    checker.read(node, side, &mut text)?;
    Ok(checker.found)
}

struct Checker<'p> {
    plan: &'p Plan,
    /// What the whole text is, for errors.
    side: Side,
    scopes: Vec<(Variable, Copies)>,
    found: Vec<Copies>,
}

impl Checker<'_> {
    fn read(&mut self, node: NodeId, side: Side, text: &mut Reader) -> Result<(), LensError> {
        let (plan, start) = (self.plan, text.offset());
        let kind = plan.kind(node);
        if let Some(&Kind::Link { variable, .. }) = kind {
            self.scopes.push((variable, Vec::new()));
        }
        text.each_part(plan, node, side, |part, side, text| {
            self.read(part, side, text)
        })?;
        match kind {
            Some(Kind::Link { .. }) => {
                let copies = self.scopes.pop().map(|scope| scope.1);
                self.found.extend(copies.filter(|copies| copies.len() > 1));
            }
            Some(&Kind::Variable { variable, is_shown }) if is_shown || side == Side::Source => {
                self.note(variable, text.text, start..text.offset())?;
            }
            _ => {}
        }
        Ok(())
    }

    fn note(
        &mut self,
        variable: Variable,
        text: &str,
        copy: Range<usize>,
    ) -> Result<(), LensError> {
        let Some((_, copies)) = self.scopes.iter_mut().rfind(|scope| scope.0 == variable) else {
            return Ok(());
        };
        if let Some(first) = copies.first()
            && text[first.clone()] != text[copy.clone()]
        {
            let (wanted, found) = (quoted(&text[first.clone()]), quoted(&text[copy.clone()]));
            let words = [
                &format!("expected {wanted} again, as at ")[..],
                &format!(", but found {found}"),
            ];
            return Err(LensError::mentioning(
                self.side,
                text,
                [first.start, copy.start],
                words,
            ));
        }
        copies.push(copy);
        Ok(())
    }
}

/// A reader at the first use of `wanted` in `node` that the view shows.
pub(super) fn first_use<'t>(
    plan: &Plan,
    node: NodeId,
    side: Side,
    mut text: Reader<'t>,
    wanted: Variable,
) -> Option<Reader<'t>> {
    fn search<'t>(
        plan: &Plan,
        (node, side): (NodeId, Side),
        text: &mut Reader<'t>,
        wanted: Variable,
    ) -> Result<(), Reader<'t>> {
        let is_closed = match plan.kind(node) {
            Some(Kind::Variable {
                is_shown: false, ..
            }) => true,
            Some(&Kind::Variable { variable, .. }) if variable == wanted => return Err(*text),
            Some(&Kind::Link { variable, .. }) => variable == wanted,
            _ => matches!(plan.node(node), Node::Compose(_)),
        };
        if is_closed {
            text.skip(plan, node, side);
            return Ok(());
        }
        text.each_part(plan, node, side, |part, side, text| {
            search(plan, (part, side), text, wanted)
        })
    }
    search(plan, (node, side), &mut text, wanted).err()
}
