//! Pairs `tracked` records: the equal ends of a list with themselves, and the rest by least editing.
//!
//! What is equal is decided on the bytes of the two texts. So a stretch that holds all that differs
//! pairs its records just as the whole file would.

use super::{Aligner, Partners, Siblings};
use crate::lens::track::{self, Doubt, List, Pairing, feature};
use crate::lens::{OutlinedText, PairBy, Partner, Species};

impl Aligner<'_> {
    pub(super) fn tracked(&mut self, Siblings { old, new }: &Siblings) -> Partners {
        let (old_text, new_text) = (self.old, self.new);
        let (same_start, same_end) = self.same_ends;
        let from_end = |text: OutlinedText, record: usize| {
            let range = text.range(record);
            [range.start, range.end].map(|offset| text.text.len().saturating_sub(offset))
        };
        let is_alike = |old: usize, new: usize| old_text.tag(old) == new_text.tag(new);
        let is_in_start = |&(&old, &new): &(&usize, &usize)| {
            let range = old_text.range(old);
            range.end <= same_start && range == new_text.range(new) && is_alike(old, new)
        };
        let is_in_end = |&(&old, &new): &(&usize, &usize)| {
            let place = from_end(old_text, old);
            place[0] <= same_end && place == from_end(new_text, new) && is_alike(old, new)
        };
        let head = old.iter().zip(new).take_while(is_in_start).count();
        let tail = old[head..]
            .iter()
            .rev()
            .zip(new[head..].iter().rev())
            .take_while(is_in_end)
            .count();
        let (old_middle, new_middle) = (&old[head..old.len() - tail], &new[head..new.len() - tail]);

        let lists = [(old_text, old_middle), (new_text, new_middle)];
        let [old_item, new_item] =
            lists.map(|(text, records)| move |index: usize| text.item(records[index]));
        let (old_list, new_list) = (
            List::new(old_middle.len(), &old_item),
            List::new(new_middle.len(), &new_item),
        );
        // Of a record that reaches out of the stretch, neither the key nor the text is all there.
        let has_partial = lists.iter().any(|(text, records)| {
            (records.first().into_iter().chain(records.last()))
                .any(|&record| text.is_partial(record))
        });
        let (middle, doubts) = match (old_middle, new_middle) {
            _ if self.by == PairBy::Key => (Pairing::of(old_list, new_list).partners, Vec::new()),
            (&[old], &[new]) if has_partial && is_alike(old, new) => {
                (vec![Some(0).into()], Vec::new())
            }
            _ if has_partial => {
                self.is_inconclusive = true;
                (vec![Partner::NONE; new_middle.len()], Vec::new())
            }
            _ => track::least_editing(old_list, new_list),
        };
        // A record that holds others is known by them.
        let doubts = doubts.into_iter().filter(|doubt| {
            doubt.other.is_some() || new_text.family(new_middle[doubt.new]).len() == 1
        });
        self.doubts.extend(doubts.map(|Doubt { new, other }| Doubt {
            new: new_middle[new],
            other: other.map(|other| old_middle[other]),
        }));

        let mut partners: Partners = (0..head)
            .map(Some)
            .chain(middle.iter().map(|partner| Some(head + partner.get()?)))
            .chain((old.len() - tail..old.len()).map(Some))
            .collect();
        // Like a hunk of a diff, what was deleted or added last slides down over equal records.
        // Otherwise a setting could take the hidden text of its twin in a deleted section.
        let old_next = head
            + middle
                .iter()
                .filter_map(|partner| partner.get())
                .max()
                .map_or(0, |last| last + 1);
        let new_next = head
            + middle
                .iter()
                .rposition(|partner| partner.get().is_some())
                .map_or(0, |last| last + 1);
        let (deleted, added) = (old.len() - tail - old_next, new.len() - tail - new_next);
        let mut are_equal = |&(o, n): &(usize, usize)| {
            self.is_inconclusive |= old_text.is_partial(old[o]) || new_text.is_partial(new[n]);
            is_alike(old[o], new[n]) && old_text.item(old[o]).text == new_text.item(new[n]).text
        };
        if (deleted == 0) != (added == 0) {
            for (old, new) in (old_next..)
                .zip(new_next..)
                .take(tail)
                .take_while(&mut are_equal)
            {
                partners[new + added] = None;
                partners[new] = Some(old);
            }
        }
        partners
    }

    /// Pairs the `tracked` records that are left over with their namesakes under other parents.
    /// Returns the pairs, as (old, new).
    pub(super) fn moved_to_other_parents(&self, partners: &[Partner]) -> Vec<(usize, usize)> {
        let is_nested =
            |text: OutlinedText| (0..text.len()).any(|record| text.parent(record).is_some());
        if self.by == PairBy::Position || !is_nested(self.old) {
            return Vec::new();
        }
        let mut is_taken = vec![false; self.old.len()];
        partners
            .iter()
            .filter_map(|old| old.get())
            .for_each(|old| is_taken[old] = true);
        let left_over =
            |text: OutlinedText, is_paired: &dyn Fn(usize) -> bool| -> (Vec<usize>, Vec<u64>) {
                let is_free = |&record: &usize| {
                    let species = self
                        .tags
                        .get(text.tag(record) as usize)
                        .map(|tag| tag.species);
                    !is_paired(record)
                        && !text.key(record).is_empty()
                        && species.is_none_or(|species| species == Species::Tracked)
                };
                let with_key = |record| (record, feature(text.tag(record), text.key(record)));
                (0..text.len()).filter(is_free).map(with_key).unzip()
            };
        let (old, old_keys) = left_over(self.old, &|record| is_taken[record]);
        let (new, new_keys) = left_over(self.new, &|record| partners[record].get().is_some());
        let found = Pairing::by_keys(&old_keys, &new_keys).partners;
        found
            .iter()
            .zip(new)
            .filter_map(|(partner, new)| Some((old[partner.get()?], new)))
            .collect()
    }
}
