//! Outlines the parts of a view whose keys are read from their normal form.

use super::Outliner;
use crate::lens::plan::{Dup, Kind, Node, NodeId, Special};
use crate::lens::reader::Reader;
use crate::lens::{LensError, Side, normal};

impl Outliner<'_> {
    pub(super) fn special(
        &mut self,
        node: NodeId,
        special: &Special,
        view: &mut Reader,
    ) -> Result<(), LensError> {
        match &special.kind {
            Kind::Invert(_) => self.inverted(node, node, view),
            Kind::Dup(Dup {
                unsplit: Some(_), ..
            }) => {
                let start = view.offset();
                let usual = normal::of(self.plan, self.run, node, Side::View, view)?.text;
                if usual != view.text[start..view.offset()] {
                    self.spelling.note(start..view.offset(), &usual);
                }
                if matches!(self.plan.node(special.view), Node::Leaf(leaf) if leaf.is_key) {
                    self.open_keys += &usual;
                }
                Ok(())
            }
            _ => self.read(special.view, view),
        }
    }

    /// Reads the view of `whole`, which is that of the inverted lens or canonizer `inverted`.
    pub(super) fn inverted(
        &mut self,
        whole: NodeId,
        inverted: NodeId,
        view: &mut Reader,
    ) -> Result<(), LensError> {
        let (plan, mut typed) = (self.plan, *view);
        let Some(Kind::Invert(inversion)) = plan.kind(inverted) else {
            return self.read(inverted, view);
        };
        let (start, first_record) = (view.offset(), self.outline.len());
        let usual = normal::of(plan, self.run, whole, Side::View, view)?;
        if usual.text != view.text[start..view.offset()] {
            self.spelling.note(start..view.offset(), &usual.text);
        }
        let Some(syntax) = &inversion.marked else {
            if inversion.is_key {
                self.open_keys += &usual.text;
            }
            return Ok(());
        };
        let open_key = self.open_keys.len();
        self.read_marks(whole, Side::View, &mut typed)?;
        self.open_keys.truncate(open_key);

        let blame = |error: LensError| error.moved(Side::View, view.text, start);
        let tape = syntax.parse(plan, &usual.text).map_err(blame)?;
        let mut keyed = Outliner::new(plan, self.run);
        keyed.read_marks(
            syntax.node,
            syntax.side,
            &mut Reader::new(&usual.text, &tape),
        )?;

        self.open_keys += &keyed.open_keys;
        for (record, &chunk) in (0..keyed.outline.len()).zip(&usual.chunks) {
            let typed = first_record + chunk as usize;
            if typed < self.outline.len() {
                self.outline.set_key(typed, keyed.outline.key(record));
            }
        }
        Ok(())
    }

    /// Reads records and keys off either side, just as they are spelled.
    fn read_marks(&mut self, node: NodeId, side: Side, text: &mut Reader) -> Result<(), LensError> {
        let plan = self.plan;
        match *plan.node(node) {
            Node::Leaf(ref leaf) if leaf.is_key => {
                self.open_keys += &text.text[text.range_of(plan, node, side)];
                Ok(())
            }
            Node::Chunk { tag, body } => {
                self.record(tag, text, |walk, text| walk.read_marks(body, side, text))
            }
            _ => text.each_part(plan, node, side, |part, side, text| {
                self.read_marks(part, side, text)
            }),
        }
    }
}
