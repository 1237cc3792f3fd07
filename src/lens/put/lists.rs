//! `put` for stars and lists.

use super::{LastHidden, Old, Weaver};
use crate::lens::among::{OldList, Piece};
use crate::lens::plan::{NodeId, round};
use crate::lens::reader::Reader;
use crate::lens::spine::Hiding;
use crate::lens::{LensError, Partner, Role, Side};
use crate::regex::Token;
use crate::text::in_order;

impl<'a> Weaver<'a> {
    /// For each round that `view` is about to read, the old round that holds the partner of its
    /// first chunk. `round_of` finds that round for a chunk of `layer`.
    fn old_rounds(
        &mut self,
        item: NodeId,
        view: &Reader,
        (layer, old_count): (u32, usize),
        round_of: impl Fn(u32) -> Option<usize>,
    ) -> Vec<Partner> {
        let (mut ahead, mut old_rounds) = (*view, Vec::new());
        while ahead.choice() != round::STOP {
            let partner = self
                .partners
                .get(ahead.place.chunks as usize)
                .copied()
                .flatten();
            let partner = partner.filter(|memory| memory.layer == layer);
            old_rounds.push(Partner::from(
                partner.and_then(|memory| round_of(memory.chunk)),
            ));
            ahead.skip(self.plan, item, Side::View);
        }
        self.edges
            .require_anchors([view, &ahead], &old_rounds, old_count);
        old_rounds
    }

    /// Pairs the rounds by position.
    pub(super) fn star(
        &mut self,
        node: NodeId,
        item: NodeId,
        view: &mut Reader,
        mut old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let hiding = self.plan.lists().hiding(node);
        if let Some(old) =
            old.take_if(|_| hiding == Hiding::Separators && self.edges.keeps_separators)
        {
            return self.separated(item, view, old);
        }
        let mut is_as_long = true;
        while view.choice() != round::STOP {
            self.edges.begin_round(view);
            old = old.and_then(|old| (old.choice() != round::STOP).then_some(old));
            is_as_long &= old.is_some();
            self.put(item, view, old.as_deref_mut())?;
        }
        if let Some(old) = old {
            while old.choice() != round::STOP {
                is_as_long = false;
                old.skip(self.plan, item, Side::Source);
            }
        }
        // Every later round would take the hidden text of another.
        self.edges.reach.after |=
            !is_as_long && hiding != Hiding::Nothing && self.edges.is_at_end(view);
        self.end_list(view);
        Ok(())
    }

    /// A round whose record has not moved is its old self. The others pair by position between those.
    fn separated(
        &mut self,
        item: NodeId,
        view: &mut Reader,
        old: &mut Reader<'a>,
    ) -> Result<(), LensError> {
        let mut starts = Vec::new();
        while old.choice() != round::STOP {
            starts.push(old.place);
            old.skip(self.plan, item, Side::Source);
        }
        let round_of = |chunk| {
            starts
                .binary_search_by_key(&chunk, |start| start.chunks)
                .ok()
        };
        let old_rounds = self.old_rounds(item, view, (old.layer, starts.len()), round_of);
        let stayed = in_order(&old_rounds, |_| false);
        let anchor = |new: usize| old_rounds[new].get().filter(|_| stayed[new]);
        let (mut anchors, mut next) = ((0..stayed.len()).filter_map(anchor).peekable(), 0);
        for new in 0..stayed.len() {
            let own = match anchor(new) {
                Some(_) => anchors.next(),
                None => Some(next).filter(|next| next < anchors.peek().unwrap_or(&starts.len())),
            };
            next = own.map_or(next, |own| own + 1);
            view.choice();
            self.edges.begin_round(view);
            self.put(item, view, own.map(|own| old.at(starts[own])).as_mut())?;
        }
        view.choice();
        self.end_list(view);
        Ok(())
    }

    pub(super) fn among(
        &mut self,
        node: NodeId,
        filler: [&'a Token; 2],
        item: NodeId,
        view: &mut Reader,
        old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let Some(old) = old else {
            return self.star(node, item, view, None);
        };
        let list = OldList::read(self.plan, filler, item, old);
        let old_items = self.old_rounds(item, view, (old.layer, list.count), |chunk| {
            list.item_of(chunk)
        });
        list.arrange(old_items, |piece| {
            let start = self.source.len();
            match piece {
                Piece::Filler(range) => {
                    self.source
                        .push_str(&old.text[range.start as usize..range.end as usize]);
                    self.note_span(Role::Hidden, start, view.offset()..view.offset(), None);
                    Ok(())
                }
                Piece::NextItem => {
                    view.choice();
                    self.edges.begin_round(view);
                    if self.partners.get(view.place.chunks as usize) == Some(&None) {
                        // A new record may ask, through `after`, for a loose piece in front.
                        let earlier = self
                            .last_hidden
                            .take()
                            .filter(|last| last.written.end == start);
                        self.last_hidden = Some(LastHidden {
                            node,
                            written: start..start,
                            old_end: None,
                            earlier: earlier.map(|last| (last.node, last.written.start)),
                        });
                    }
                    self.put(item, view, None)
                }
            }
        })?;
        view.choice();
        self.end_list(view);
        Ok(())
    }
}
