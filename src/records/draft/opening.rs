//! Makes changes that cover some parts of the view, and the whole footprint of each record there.

use std::ops::Range;
use std::sync::Arc;

use super::follow::near;
use super::{Change, Draft, Footprint, Gesture, Head, footprints};
use crate::lens::{LensError, Side};
use crate::records::{Detail, Id, Tree};
use crate::text::{Rope, Splices, common_text_ends, in_order, narrow, wide};

impl Change {
    fn new(old: Range<usize>, new: Range<usize>, first_id: Option<Id>) -> Self {
        Self {
            old: narrow(old),
            new: narrow(new),
            gesture: Gesture::Bulk,
            first_id,
            has_deleted: false,
            is_lossy: false,
        }
    }
}

impl Draft {
    /// The bytes of the settled view that some of the typed view are, with all of any change there.
    fn settled_range(&self, typed: Range<usize>) -> Range<usize> {
        let bounds = |offset: usize| {
            let begun = &self.changes[..self
                .changes
                .partition_point(|change| change.new.start as usize <= offset)];
            begun.last().map_or(offset..offset, |last| {
                match offset.checked_sub(last.new.end as usize) {
                    Some(beyond @ 1..) => {
                        last.old.end as usize + beyond..last.old.end as usize + beyond
                    }
                    _ => wide(&last.old),
                }
            })
        };
        bounds(typed.start).start..bounds(typed.end).end
    }

    /// Widens or adds changes, so that each of `splices` lies in one.
    pub(super) fn open(&mut self, splices: &Splices, gesture: Gesture) -> Result<(), LensError> {
        let is_typing = gesture == Gesture::Typing;
        let places = || {
            let typed = splices.iter().map(|splice| {
                if is_typing {
                    near(&self.typed, splice.old)
                } else {
                    splice.old
                }
            });
            typed.map(|typed| self.settled_range(typed))
        };
        let records = self.settled.footprints_near(places().filter(|place| {
            let change = self
                .changes
                .partition_point(|change| (change.old.end as usize) < place.end);
            self.changes
                .get(change)
                .is_none_or(|change| wide(&change.old) != *place)
        }))?;
        let with_records = |place: Range<usize>| {
            let first = records.partition_point(|record| (record.bytes.end as usize) < place.start);
            let touching = records[first..]
                .iter()
                .map(|record| wide(&record.bytes))
                .take_while(|bytes| bytes.start <= place.end);
            // Records that only border on a replacement stay out, or they would chain all into one change.
            let is_hit = |bytes: &Range<usize>| {
                is_typing || place.is_empty() || bytes.start < place.end && place.start < bytes.end
            };
            touching.filter(is_hit).fold(place.clone(), |all, bytes| {
                all.start.min(bytes.start)..all.end.max(bytes.end)
            })
        };
        let first_id = (splices.len() == 1).then(Id::fresh);
        let mut wanted = places().map(with_records).peekable();
        let (mut changes, mut old_changes) = (Vec::<Change>::new(), self.changes.iter().peekable());
        // How much longer the typed view is up to here, and whether the last change has old ones in it.
        let (mut growth, mut is_old) = (0_usize, false);
        loop {
            let old = old_changes.next_if(|old| {
                wanted
                    .peek()
                    .is_none_or(|next| old.old.start as usize <= next.start)
            });
            let Some(mut change) = old.cloned().or_else(|| {
                wanted
                    .next()
                    .map(|place| Change::new(place, 0..0, first_id))
            }) else {
                break;
            };
            let start = (change.old.start as usize).wrapping_add(growth);
            growth = old.map_or(growth, |old| {
                (old.new.end as usize).wrapping_sub(old.old.end as usize)
            });
            let joins = |last: &mut Change| {
                let is_sticky =
                    is_old || old.is_some() || last.old.is_empty() || change.old.is_empty();
                change.old.start < last.old.end || change.old.start == last.old.end && is_sticky
            };
            match changes.pop_if(joins) {
                Some(last) => {
                    change.old = last.old.start..last.old.end.max(change.old.end);
                    change.new.start = last.new.start;
                    change.first_id = if is_old {
                        last.first_id.or(first_id)
                    } else {
                        change.first_id.or(first_id)
                    };
                    change.has_deleted |= last.has_deleted;
                    is_old |= old.is_some();
                }
                None => (change.new.start, is_old) = (start as u32, old.is_some()),
            }
            change.new.end = (change.old.end as usize).wrapping_add(growth) as u32;
            changes.push(change);
        }
        drop(wanted);
        let wider = Self {
            changes: Arc::new(changes),
            ..self.clone()
        };
        let opened = records.iter().filter(|record| {
            self.change_over(record).is_none() && wider.change_over(record).is_some()
        });
        let mut footprints = Vec::clone(&self.footprints);
        footprints.extend(opened.map(|record| {
            record.moved(
                record.bytes.start as usize,
                self.typed_offset(record.bytes.start as usize),
            )
        }));
        footprints.sort_by_cached_key(|footprint| footprint.bytes.start);
        (self.changes, self.footprints) = (wider.changes, Arc::new(footprints));
        Ok(())
    }

    /// The draft of `tree` whose view is `view`. `records` gives at least those that begin in some
    /// bytes of that, each with its head.
    pub(in crate::records) fn towards(
        tree: Tree,
        view: Rope,
        records: impl FnOnce(Range<usize>) -> Result<Vec<(Footprint, Head)>, LensError>,
        homes: Vec<Tree>,
    ) -> Result<Self, LensError> {
        let mut draft = Self {
            typed: view,
            homes,
            backlog: super::Backlog::Other,
            ..Self::new(tree)?
        };
        let (tree, view) = (&draft.settled, &draft.typed);
        let differences = tree.view.differences(view);
        let Some(([first, _], [last, _])) = differences.first().zip(differences.last()) else {
            return Self::new(draft.settled);
        };
        let window = tree.widened(&tree.window_over(Side::View, first.start..last.end), 1);
        let bytes = window.view.start..view.len() - (tree.view.len() - window.view.end);
        let (old_text, text) = (tree.text_of(Side::View, &window), view.slice(bytes.clone()));
        let old = tree.catalog(&window, Detail::View)?.footprints(&old_text);
        let records = records(bytes.clone())?;
        let begun_by = |offset: usize| {
            records.partition_point(|(_, head)| (head.bytes.start as usize) < offset)
        };
        let records = &records[begun_by(bytes.start)..if window.is_last() {
            records.len()
        } else {
            begun_by(bytes.end)
        }];
        let start = bytes.start as u32;
        let heads = records.iter().map(|(_, head)| Head {
            bytes: head.bytes.start - start..head.bytes.end - start,
            ..*head
        });
        let new: Vec<Footprint> = (records.iter().zip(footprints(&text, heads)))
            .map(|((record, _), bytes)| Footprint { bytes, ..*record }.moved(0, start as usize))
            .collect();

        let numbers: rustc_hash::FxHashMap<Id, u32> = old
            .iter()
            .zip(0..)
            .map(|(record, number)| (record.id, number))
            .collect();
        let partners: Vec<Option<usize>> = new
            .iter()
            .map(|record| Some(*numbers.get(&record.id)? as usize))
            .collect();
        let stayed = in_order(&partners, |_| false);
        // A record takes its comments along only if it moves inside one change.
        let moves = (partners.iter().enumerate())
            .filter_map(|(record, old)| old.filter(|_| !stayed[record]).map(|old| (old, record)));
        let span = |numbers: &mut dyn Iterator<Item = usize>| {
            let (start, end) = numbers.fold((usize::MAX, 0), |(start, end), next| {
                (start.min(next), end.max(next + 1))
            });
            start..end
        };
        let spans = [
            span(&mut moves.clone().map(|moved| moved.0)),
            span(&mut moves.map(|moved| moved.1)),
        ];
        let (first, last) = (
            |span: &Range<usize>, number| number < span.start,
            |span: &Range<usize>, number| number >= span.end,
        );
        let within = |text: &'_ str, bytes: Range<usize>| {
            text[bytes.start - start as usize..bytes.end - start as usize].to_owned()
        };
        let anchors = (0..new.len()).filter_map(|record| {
            let partner = partners[record].filter(|_| stayed[record])?;
            let is_outside = first(&spans[0], partner) && first(&spans[1], record)
                || last(&spans[0], partner) && last(&spans[1], record);
            let places = [wide(&old[partner].bytes), wide(&new[record].bytes)];
            (is_outside && within(&old_text, places[0].clone()) == within(&text, places[1].clone()))
                .then_some((places, [partner, record]))
        });
        let end = (
            [window.view.end..window.view.end, bytes.end..bytes.end],
            [old.len(), new.len()],
        );
        let (mut changes, mut moved, mut passed, mut next) =
            (Vec::new(), Vec::new(), [bytes.start; 2], [0; 2]);
        for (places, numbers) in anchors.chain([end]) {
            let gaps = [0, 1].map(|side| passed[side]..places[side].start.max(passed[side]));
            let (before, after) = (
                within(&old_text, gaps[0].clone()),
                within(&text, gaps[1].clone()),
            );
            if numbers != next {
                changes.push(Change::new(gaps[0].clone(), gaps[1].clone(), None));
                moved.extend(
                    new[next[1]..numbers[1]]
                        .iter()
                        .filter(|record| record.is_within(&narrow(gaps[1].clone())))
                        .cloned(),
                );
            } else if before != after {
                let (head, tail) = common_text_ends(&before, &after);
                let [old, new] = gaps.map(|gap| gap.start + head..gap.end - tail);
                changes.push(Change::new(old, new, None));
            }
            (passed, next) = (
                [0, 1].map(|side| places[side].end.max(passed[side])),
                numbers.map(|number| number + 1),
            );
        }
        drop((old_text, text));
        (draft.changes, draft.footprints) = (Arc::new(changes), Arc::new(moved));
        draft.settle()?;
        Ok(draft)
    }
}
