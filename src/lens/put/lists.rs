//! `put` for stars and lists, and the places between their rounds.

use std::ops::Range;

use super::{LastHidden, Old, Weaver};
use crate::lens::among::{OldList, Piece};
use crate::lens::plan::{Node, NodeId, round};
use crate::lens::reader::Reader;
use crate::lens::track::Partner;
use crate::lens::{Boundary, LensError, Role, Side, Vacancy};
use crate::regex::Token;

impl<'a> Weaver<'a> {
    /// The same as [`Self::put`], but it notes the cuts of the lists that can be paged.
    pub(super) fn outermost(
        &mut self,
        node: NodeId,
        view: &mut Reader,
        mut old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let paged = Some(node);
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
                self.among(node, [above, loose], *item, view, old, paged)
            }
            _ => self.put(node, view, old),
        }
    }

    fn boundary(&self, view: &Reader, rounds: usize) -> Boundary {
        Boundary {
            source: self.source.len(),
            view: view.offset(),
            records: view.place.chunks as usize,
            rounds,
        }
    }

    /// Notes any numbered text that was written since the last cut, which all lies before `end`.
    pub(super) fn note_numbered(&mut self, end: usize) {
        if std::mem::take(&mut self.creator.has_numbered) {
            self.numbered.push(end.saturating_sub(1));
        }
    }

    fn cut(&mut self, list: NodeId, boundary: Boundary) {
        self.note_numbered(boundary.source);
        self.cuts.push((list, boundary));
    }

    fn vacancy(&mut self, list: NodeId, records: Range<usize>, view: &Reader) {
        let at = self.boundary(view, 0);
        self.note_numbered(at.source);
        self.vacancies.push((list, Vacancy { records, at }));
    }

    /// The old chunk of `layer` that a chunk of the view is.
    fn partner_in(&self, layer: u32, chunk: u32) -> Option<u32> {
        match &self.unsealing {
            Some(unsealing) => unsealing.partner(chunk),
            None => (*self.partners.get(chunk as usize)?)
                .filter(|memory| memory.layer == layer)
                .map(|memory| memory.chunk),
        }
    }

    fn is_new(&self, chunk: u32) -> bool {
        match &self.unsealing {
            Some(unsealing) => unsealing.partner(chunk).is_none(),
            None => self.partners.get(chunk as usize) == Some(&None),
        }
    }

    pub(super) fn star(
        &mut self,
        item: NodeId,
        view: &mut Reader,
        mut old: Old<'_, 'a>,
        paged: Option<NodeId>,
    ) -> Result<(), LensError> {
        let (mut rounds, mut next_old) = (0, 0);
        while view.choice() != round::STOP {
            if let Some(list) = paged.filter(|_| rounds > 0) {
                self.cut(list, self.boundary(view, rounds));
            }
            let first_chunk = view.place.chunks;
            let partner = paged
                .and_then(|_| self.partner_in(0, first_chunk))
                .map(|chunk| chunk as usize);
            if let Some((list, partner)) = paged
                .zip(partner)
                .filter(|&(_, partner)| partner > next_old)
            {
                self.vacancy(list, next_old..partner + 1, view);
            }
            rounds += 1;
            old = old.and_then(|old| (old.choice() != round::STOP).then_some(old));
            self.put(item, view, old.as_deref_mut())?;
            let chunks = (view.place.chunks - first_chunk) as usize;
            next_old = next_old.max(partner.map_or(0, |partner| partner + chunks));
        }
        if let Some(list) = paged {
            self.vacancy(list, next_old..usize::MAX, view);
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
        node: NodeId,
        filler: [&'a Token; 2],
        item: NodeId,
        view: &mut Reader,
        old: Old<'_, 'a>,
        paged: Option<NodeId>,
    ) -> Result<(), LensError> {
        let Some(old) = old else {
            return self.star(item, view, None, None);
        };
        let list = OldList::read(self.plan, filler, item, old, &mut self.kept);

        let mut ahead = *view;
        let mut old_items = Vec::new();
        while ahead.choice() != round::STOP {
            let partner = self.partner_in(old.layer, ahead.place.chunks);
            old_items.push(Partner::from(partner.and_then(|chunk| list.item_of(chunk))));
            ahead.skip(self.plan, item, Side::View);
        }
        let mut cut = None;
        list.arrange(old_items, |piece| {
            match piece {
                Piece::Filler(range) => {
                    let start = self.source.len();
                    self.source
                        .push_str(&old.text[range.start as usize..range.end as usize]);
                    self.note_span(Role::Hidden, start, view.offset()..view.offset(), None);
                }
                Piece::Vacancy(chunk) => {
                    if let Some(list) = paged {
                        self.vacancy(list, chunk as usize..chunk as usize + 1, view);
                    }
                }
                Piece::NextItem { stayed } => {
                    if let Some((list, cut)) = paged.zip(cut).filter(|_| stayed) {
                        self.cut(list, cut);
                    }
                    view.choice();
                    if self.is_new(view.place.chunks) {
                        // A new record may ask, through `after`, for a loose piece in front.
                        self.last_hidden = Some(LastHidden {
                            node,
                            written: self.source.len()..self.source.len(),
                            old_end: None,
                        });
                    }
                    self.put(item, view, None)?;
                    cut = stayed.then(|| self.boundary(view, 0));
                }
            }
            Ok(())
        })?;
        view.choice();
        Ok(())
    }
}
