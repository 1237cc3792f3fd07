//! `put` for lists whose pieces are not paired by their position.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Old, Weaver};
use crate::lens::plan::{NodeId, Shuffle, round};
use crate::lens::reader::{Place, Reader};
use crate::lens::typing::Count;
use crate::lens::{Item, LensError, Role, Side, track};

impl<'a> Weaver<'a> {
    /// Pairs rounds by their views, so that one that has only moved keeps its spelling.
    pub(super) fn rounds(
        &mut self,
        item: NodeId,
        view: &mut Reader,
        old: &mut Reader<'a>,
    ) -> Result<(), LensError> {
        // An old round that shows nothing stays in front of the next that shows something.
        let (mut shown, mut silent_from) = (Vec::new(), None);
        while old.choice() != round::STOP {
            let start = *old;
            old.skip(self.plan, item, Side::Source);
            let (text, silent) = (
                self.view_of(item, start),
                silent_from.unwrap_or(start.place),
            );
            let is_silent = text.is_empty() && start.place.chunks == old.place.chunks;
            silent_from = is_silent.then_some(silent);
            if !is_silent {
                shown.push((text, silent..start.place));
            }
        }
        let (mut ahead, mut typed) = (*view, Vec::new());
        while ahead.choice() != round::STOP {
            typed.push(Item::line(
                &ahead.text[ahead.range_of(self.plan, item, Side::View)],
            ));
        }
        let old_items: Vec<_> = shown.iter().map(|round| Item::line(&round.0)).collect();
        for partner in track(&old_items, &typed) {
            view.choice();
            let silent = partner.map(|partner| shown[partner].1.clone());
            let mut round = silent.clone().map(|silent| old.at(silent.end));
            self.carry_over(silent, old, view.offset());
            self.put(item, view, round.as_mut())?;
        }
        view.choice();
        self.carry_over(silent_from.map(|from| from..old.place), old, view.offset());
        Ok(())
    }

    /// Writes a stretch of old text that does not show.
    fn carry_over(&mut self, stretch: Option<Range<Place>>, old: &Reader, view_offset: usize) {
        let (Some(stretch), start) = (stretch, self.source.len()) else {
            return;
        };
        self.source += &old.text[stretch.start.text as usize..stretch.end.text as usize];

        self.note_span(Role::Hidden, start, view_offset..view_offset, None);
    }

    /// Each old piece gives way to the next new one of its part. The rest come last, as listed.
    pub(super) fn shuffle(
        &mut self,
        shuffle: &Shuffle,
        view: &mut Reader,
        old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let (mut waiting, mut separators) = (Vec::new(), VecDeque::new());
        for (number, &(part, count)) in shuffle.parts.iter().enumerate() {
            if let Some(separator) = shuffle.separator.filter(|_| number > 0) {
                separators.push_back((separator, view.place));
                view.skip(self.plan, separator, Side::View);
            }
            let mut starts = VecDeque::new();
            while match count {
                Count::One | Count::AtMostOne => starts.is_empty(),
                Count::Any => view.choice() != round::STOP,
                Count::Hidden => false,
            } {
                starts.push_back(view.place);
                view.skip(self.plan, part, Side::View);
            }
            waiting.push(starts);
        }
        let read = |old: &mut Reader<'a>| (old.pieces(self.plan, shuffle), Some(*old));
        let ((old_pieces, old_separators), old) = old.map(read).unwrap_or_default();
        let mut order = Vec::new();
        for (part, place) in old_pieces {
            let is_hidden = shuffle.parts[part].1 == Count::Hidden;
            let after = order.last().map_or(view.place, |&(_, typed, _)| typed);
            let typed = if is_hidden {
                Some(after)
            } else {
                waiting[part].pop_front()
            };
            order.extend(typed.map(|typed| (part, typed, old.map(|old| old.at(place)))));
        }
        for (part, starts) in waiting.into_iter().enumerate() {
            order.extend(starts.into_iter().map(|typed| (part, typed, None)));
        }
        for (number, (part, typed, mut piece)) in order.into_iter().enumerate() {
            if number > 0
                && let Some((separator, typed)) = separators.pop_front()
            {
                let mut gap = old
                    .zip(old_separators.get(number - 1))
                    .map(|(old, &at)| old.at(at));
                self.put(separator, &mut view.at(typed), gap.as_mut())?;
            }
            self.put(shuffle.parts[part].0, &mut view.at(typed), piece.as_mut())?;
        }
        Ok(())
    }
}
