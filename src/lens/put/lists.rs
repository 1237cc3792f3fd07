//! `put` for stars and lists, and the places between their rounds.

use super::{LastHidden, Old, Weaver};
use crate::lens::among::{OldList, Piece};
use crate::lens::plan::{Node, NodeId, round};
use crate::lens::reader::Reader;
use crate::lens::{Boundary, LensError, Role, Side};
use crate::regex::Token;

impl<'a> Weaver<'a> {
    /// The same as [`Self::put`], but it notes the cuts of the lists that can be paged.
    pub(super) fn outermost(
        &mut self,
        node: NodeId,
        view: &mut Reader,
        mut old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let paged = Some(node).filter(|&list| self.plan.can_page(list));
        match self.plan.node(node) {
            Node::Concat(parts) => parts
                .iter()
                .try_for_each(|&part| self.outermost(part, view, old.as_deref_mut())),
            Node::Union(branches) => {
                let taken = view.choice() as usize;
                let old =
                    self.in_branch(branches, taken, old.map(|old| (old.choice() as usize, old)));
                self.outermost(branches[taken], view, old)
            }
            &Node::Star(item) => self.star(item, view, old, paged),
            Node::Among { above, loose, item } => {
                self.among([above, loose], *item, view, old, paged)
            }
            _ => self.put(node, view, old),
        }
    }

    fn boundary(&self, view: &Reader) -> Boundary {
        Boundary {
            source: self.source.len(),
            view: view.offset(),
            records: view.place.chunks as usize,
        }
    }

    pub(super) fn star(
        &mut self,
        item: NodeId,
        view: &mut Reader,
        mut old: Old<'_, 'a>,
        paged: Option<NodeId>,
    ) -> Result<(), LensError> {
        let first = view.place.tape + 1;
        while view.choice() != round::STOP {
            if let Some(list) = paged.filter(|_| view.place.tape > first) {
                self.cuts.push((list, self.boundary(view)));
            }
            old = old.and_then(|old| (old.choice() != round::STOP).then_some(old));
            self.put(item, view, old.as_deref_mut())?;
        }
        if let Some(old) = old {
            while old.choice() != round::STOP {
                old.skip(self.plan, item, Side::Source);
            }
        }
        Ok(())
    }

    pub(super) fn among(
        &mut self,
        filler: [&'a Token; 2],
        item: NodeId,
        view: &mut Reader,
        old: Old<'_, 'a>,
        paged: Option<NodeId>,
    ) -> Result<(), LensError> {
        let Some(old) = old else {
            return self.star(item, view, None, None);
        };
        let first_entry = old.place.tape as usize;
        let list = OldList::read(
            self.plan,
            filler,
            item,
            old,
            &mut self.kept[old.layer as usize][first_entry..],
        );

        let mut ahead = *view;
        let mut old_items = Vec::new();
        while ahead.choice() != round::STOP {
            let partner = self
                .partners
                .get(ahead.place.chunks as usize)
                .copied()
                .flatten()
                .filter(|memory| memory.layer == old.layer);
            old_items.push(partner.and_then(|memory| list.item_of(memory.chunk)));
            ahead.skip(self.plan, item, Side::View);
        }
        let mut cut = None;
        for piece in list.arrange(&old_items) {
            match piece {
                Piece::Filler(range) => {
                    let start = self.source.len();
                    self.source
                        .push_str(&old.text[range.start as usize..range.end as usize]);
                    self.note_span(Role::Hidden, start, view.offset()..view.offset(), None);
                }
                Piece::NextItem { stayed } => {
                    self.cuts.extend(paged.zip(cut).filter(|_| stayed));
                    view.choice();
                    if self.partners.get(view.place.chunks as usize) == Some(&None) {
                        // A new record may ask, through `after`, for a loose piece in front.
                        self.last_hidden = Some(LastHidden {
                            language: &filler[1].dfa,
                            written: self.source.len()..self.source.len(),
                            old_end: None,
                        });
                    }
                    self.put(item, view, None)?;
                    cut = stayed.then(|| self.boundary(view));
                }
            }
        }
        view.choice();
        Ok(())
    }
}
