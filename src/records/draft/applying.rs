//! Puts the changes of a draft back into its settled tree, a window at a time.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::comments::Moved;
use super::parents::elect_parents;
use super::{Change, Draft, Footprint, Head, footprints};
use crate::lens::{Failure, LensError, OldText, Outline, Partner, Reach, Side, Stretch, TagId};
use crate::records::files::is_in_paths;
use crate::records::put::keeps_cuts;
use crate::records::tree::Leaf;
use crate::records::window::Done;
use crate::records::{Catalog, Detail, Format, Id, Tree, Window};
use crate::text::{Rope, Splices, wide};

/// How many problems are looked for. Changes after the last are left out unread.
const MAX_PROBLEMS: usize = 12;

/// A place where the view does not fit the lens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    /// From the place to the end of its line.
    pub range: Range<usize>,
    pub message: String,
}

pub(super) struct Applied {
    pub tree: Tree,
    /// Whether the tree has each change.
    pub changes: Vec<bool>,
    pub problems: Vec<Problem>,
}

/// What a window becomes.
struct Woven {
    /// The bytes of the file's source that differ, and their new text.
    source: Option<(Range<usize>, Rope)>,
    leaves: Vec<Leaf>,
    format: Arc<dyn Format>,
    moved: Vec<Moved>,
}

/// The view of a window with some changes made.
struct Edited {
    text: String,
    /// Each of those changes, and where its text begins.
    changes: Vec<(usize, usize)>,
}

/// An old record that may be one of a window's new records.
struct Claim {
    record: Footprint,
    /// Its number among the old records. `None` if it has no hidden text anywhere.
    old: Option<usize>,
}

impl Draft {
    /// The settled tree with those of the `wanted` changes that fit.
    pub(super) fn apply(&self, wanted: impl Fn(&Change) -> bool) -> Result<Applied, LensError> {
        let (settled, mut problems) = (&self.settled, Vec::new());
        let mut is_applied: Vec<bool> = self.changes.iter().map(wanted).collect();
        let chosen: Vec<usize> = (0..is_applied.len())
            .filter(|&change| is_applied[change])
            .collect();
        let attempt = |window: &Window, own: Range<usize>, left: &[Done<Option<Woven>>]| loop {
            if problems.len() == MAX_PROBLEMS {
                chosen[own.clone()]
                    .iter()
                    .for_each(|&change| is_applied[change] = false);
            }
            let edited = self.edited(
                window,
                chosen[own.clone()]
                    .iter()
                    .copied()
                    .filter(|&change| is_applied[change]),
            );
            let Some(&first) = edited.changes.first() else {
                return Ok(None);
            };
            let format = left
                .iter()
                .rev()
                .find_map(|left| left.result.as_ref())
                .map_or(&settled.format, |left| &left.format);
            match self.weave(window, &edited, format) {
                Err(Failure::Misfit(error)) if !error.is_past_limit() => {
                    // The nearest change above is to blame, and is left as it was.
                    let begun = edited
                        .changes
                        .iter()
                        .rfind(|change| change.1 <= error.offset());
                    let (change, start) = begun.copied().unwrap_or(first);
                    is_applied[change] = false;
                    problems.push(self.problem(
                        change,
                        error.offset().saturating_sub(start),
                        &error,
                    ));
                }
                outcome => return outcome.map(Some),
            }
        };
        let done = settled.each_window(
            Side::View,
            (chosen.len(), |number| {
                wide(&self.changes[chosen[number]].old)
            }),
            attempt,
        )?;

        let (mut tree, mut source, mut replacements, mut moved) =
            (settled.clone(), Vec::new(), Vec::new(), Vec::new());
        for (window, woven) in done
            .into_iter()
            .filter_map(|done| Some((done.window, done.result?)))
        {
            source.extend(woven.source);
            replacements.push((window.leaves, woven.leaves));
            moved.extend(woven.moved);
            tree.format = woven.format;
        }
        let mut left_out = Splices::default();
        for (change, _) in self
            .changes
            .iter()
            .zip(&is_applied)
            .filter(|(_, is_applied)| !**is_applied)
        {
            left_out.push(wide(&change.new), &settled.view.slice(wide(&change.old)));
        }
        (tree.source, tree.view) = (
            settled.source.with_parts(source),
            self.typed.spliced(&left_out),
        );
        tree.replace_leaves(replacements)?;
        for moved in moved {
            tree = moved.with_comments(tree)?;
        }
        // A line keeps the problem that was found first. A later one may only come of leaving that out.
        problems.sort_by_cached_key(|problem| problem.range.end);
        problems.dedup_by_key(|problem| problem.range.end);
        Ok(Applied {
            tree,
            changes: is_applied,
            problems,
        })
    }

    /// The problem that is found `distance` bytes from the start of a change.
    fn problem(&self, change: usize, distance: usize, error: &LensError) -> Problem {
        let Change { old, new, .. } = &self.changes[change];
        let offset = match distance.checked_sub(new.len()) {
            Some(beyond @ 1..) => self.typed_offset(old.end as usize + beyond),
            _ => new.start as usize + distance,
        };
        let offset = self.typed.floor_char_boundary(offset);
        Problem {
            range: offset..self.typed.line_around(offset).end,
            message: error.message_at(offset, |earlier| self.typed.position_of(earlier)),
        }
    }

    fn edited(&self, window: &Window, changes: impl Iterator<Item = usize>) -> Edited {
        let (mut edited, mut copied_to) = (
            Edited {
                text: String::new(),
                changes: Vec::new(),
            },
            window.view.start,
        );
        for change in changes {
            let Change { old, new, .. } = &self.changes[change];
            edited.text += &self.settled.view.slice(copied_to..old.start as usize);
            edited.changes.push((change, edited.text.len()));
            edited.text += &self.typed.slice(wide(new));
            copied_to = old.end as usize;
        }
        edited.text += &self.settled.view.slice(copied_to..window.view.end);
        edited
    }

    fn weave(
        &self,
        window: &Window,
        edited: &Edited,
        format: &Arc<dyn Format>,
    ) -> Result<Woven, Failure> {
        let (settled, view) = (&self.settled, window.stretch(&edited.text));
        let [from, to] =
            [window.leaves.start, window.leaves.end].map(|leaf| settled.leaf(leaf)?.checkpoint);
        view.require_content()?;
        let reached = format.check(from.unwrap_or_default(), view)?;
        Reach {
            before: false,
            after: to.is_some_and(|to| to != reached),
        }
        .require_none()?;

        let (parsed, old) = (
            format.outline(view)?,
            settled.catalog(window, Detail::View)?,
        );
        let (mut claims, strangers) = self.claims(&old, edited);
        let homes = self.homes_of(
            strangers
                .iter()
                .map(|&(claim, _)| claims[claim].record.id)
                .collect(),
        )?;
        let (mut numbers, mut count) = (FxHashMap::default(), old.outline.len());
        for (_, catalog) in &homes {
            for record in catalog
                .own()
                .filter(|&record| !catalog.outline.is_partial(record))
            {
                numbers.entry(catalog.ids[record]).or_insert(count + record);
            }
            count += catalog.outline.len();
        }
        strangers.iter().for_each(|&(claim, _)| {
            claims[claim].old = numbers.get(&claims[claim].record.id).copied()
        });

        let (mut partners, mut ids) = identify(&parsed.outline, view.text, &claims);
        let has_path = |tag| is_in_paths(&**format, tag);
        adopt_parents(&old, &parsed.outline, &mut partners, &mut ids, has_path);
        if format.has_paths() {
            elect_parents(&old, &parsed.outline, &mut partners, &mut ids, has_path);
        }
        if !keeps_cuts(&old.outline, &parsed.outline, &partners) {
            return Err(Failure::BOTH_WAYS);
        }
        self.name_new_records(&parsed.outline, edited, &mut ids);

        let texts: Vec<_> = homes
            .iter()
            .map(|(home, catalog)| {
                [Side::Source, Side::View].map(|side| home.text_of(side, &catalog.window))
            })
            .collect();
        let others: Vec<(Stretch, &str)> = homes
            .iter()
            .zip(&texts)
            .map(|((_, catalog), [source, view])| (catalog.window.stretch(source), &**view))
            .collect();
        let old_source = settled.text_of(Side::Source, window);
        let old_text = OldText {
            source: &old_source,
            view: &settled.text_of(Side::View, window),
            others: &others,
            partners: &partners,
            keeps_separators: true,
        };
        let (new_source, format) = format.put(view, &old_text, None)?;
        let (leaves, format) = settled.leaves_for(
            &format,
            window.stretch(&new_source),
            (view.text, &parsed),
            &ids,
        )?;
        let mut source = Splices::default();
        source.push_trimmed(window.source.start, &old_source, &new_source);
        let pasted = strangers
            .chunk_by(|one, next| one.1 == next.1)
            .filter(|run| self.changes[run[0].1].first_id.is_some());
        let moved = pasted.filter_map(|run| {
            Moved::find(
                &homes,
                run.iter().map(|&(claim, _)| claims[claim].record.id),
            )
        });
        Ok(Woven {
            source: source
                .get(0)
                .map(|splice| (splice.old, splice.text.to_owned().into())),
            leaves,
            format,
            moved: moved.collect(),
        })
    }

    /// Where each old record is in an edited window. Also lists those that have come from outside
    /// their change, each with that change.
    fn claims(&self, old: &Catalog, edited: &Edited) -> (Vec<Claim>, Vec<(usize, usize)>) {
        let (mut claims, mut strangers, mut changed) =
            (Vec::new(), Vec::new(), FxHashMap::default());
        let records = old.footprints(&self.settled.text_of(Side::View, &old.window));
        for (number, record) in old.own().zip(records) {
            let is_made = |change: &usize| {
                edited
                    .changes
                    .binary_search_by_key(change, |made| made.0)
                    .is_ok()
            };
            if let Some(change) = self.change_over(&record).filter(is_made) {
                changed.insert(record.id, (change, number));
                continue;
            }
            let passed = edited
                .changes
                .partition_point(|&(change, _)| self.changes[change].old.end <= record.bytes.start);
            let (from, to) = edited.changes[..passed].last().map_or(
                (old.window.view.start, 0),
                |&(change, start)| {
                    (
                        self.changes[change].old.end as usize,
                        start + self.changes[change].new.len(),
                    )
                },
            );
            claims.push(Claim {
                record: record.moved(from, to),
                old: Some(number),
            });
        }
        for &(change, start) in &edited.changes {
            for record in self.footprints_in(change) {
                let old = changed
                    .get(&record.id)
                    .filter(|found| found.0 == change && !record.is_blank)
                    .map(|found| found.1);
                strangers
                    .extend((old.is_none() && !record.is_blank).then_some((claims.len(), change)));
                claims.push(Claim {
                    record: record.moved(self.changes[change].new.start as usize, start),
                    old,
                });
            }
        }
        (claims, strangers)
    }

    /// Stretches of trees that together have all that is known of some records.
    fn homes_of(&self, mut ids: Vec<Id>) -> Result<Vec<(&Tree, Catalog)>, LensError> {
        let mut homes = Vec::new();
        ids.sort_unstable();
        for home in self.homes.iter().chain([&self.settled]) {
            let found: Vec<(usize, Id)> = home.find(&ids).collect();
            for run in found.chunk_by(|one, next| next.0 <= one.0 + 1) {
                let is_whole = |catalog: &Catalog| {
                    catalog
                        .outline
                        .unended()
                        .all(|record| ids.binary_search(&catalog.ids[record]).is_err())
                };
                let window = home.window(run[0].0..run[run.len() - 1].0 + 1);
                homes.push((home, home.catalog_until(window, Detail::View, is_whole)?));
            }
            let mut found: Vec<Id> = found.into_iter().map(|(_, id)| id).collect();
            found.sort_unstable();
            ids.retain(|id| found.binary_search(id).is_err());
        }
        Ok(homes)
    }

    fn name_new_records(&self, outline: &Outline, edited: &Edited, ids: &mut [Id]) {
        let mut next_ids = vec![None; edited.changes.len()];
        for (record, id) in ids
            .iter_mut()
            .enumerate()
            .skip(outline.begun_before())
            .filter(|(_, id)| **id == Id::UNKNOWN)
        {
            let change = edited
                .changes
                .partition_point(|&(_, start)| start <= outline.range(record).start)
                .saturating_sub(1);
            let first = || {
                self.changes[edited.changes[change].0]
                    .first_id
                    .unwrap_or_else(Id::fresh)
            };
            *id = next_ids[change].get_or_insert_with(first).take();
        }
    }
}

/// The partner and the id of each record of an edited window, going by which claims it overlaps.
fn identify(new: &Outline, text: &str, claims: &[Claim]) -> (Vec<Partner>, Vec<Id>) {
    let first = new.begun_before();
    let places = footprints(text, (first..new.len()).map(|record| Head::of(new, record)));
    // Records of one tag never nest, so each list is in order.
    let mut by_tag: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    (0..places.len()).for_each(|place| {
        by_tag
            .entry(new.tag(first + place))
            .or_default()
            .push(place)
    });
    let mut winners: Vec<Option<&Claim>> = vec![None; new.len()];
    for claim in claims {
        let (bytes, candidates) = (
            &claim.record.bytes,
            by_tag.get(&claim.record.tag).map_or(&[][..], Vec::as_slice),
        );
        let is_before = |&place: &usize| {
            places[place].end < bytes.start || places[place].end == bytes.start && !bytes.is_empty()
        };
        let found = candidates.get(candidates.partition_point(is_before));
        if let Some(&place) =
            found.filter(|&&place| places[place].start < bytes.end.max(bytes.start + 1))
        {
            // Where two records were joined, the one that kept more of its text lives on.
            let rank = |claim: &Claim| {
                (
                    claim.record.bytes.len(),
                    std::cmp::Reverse(claim.record.bytes.start),
                )
            };
            let winner = &mut winners[first + place];
            *winner = winner
                .filter(|rival| rank(rival) >= rank(claim))
                .or(Some(claim));
        }
    }
    let ids: Vec<Id> = winners
        .iter()
        .map(|claim| claim.map_or(Id::UNKNOWN, |claim| claim.record.id))
        .collect();
    let mut partners: Vec<Partner> = winners
        .iter()
        .map(|claim| claim.and_then(|claim| claim.old).into())
        .collect();
    (0..first).for_each(|record| partners[record] = Some(record).into());

    (partners, ids)
}

/// A record whose head was typed anew is still the one that held its first child. Those that
/// have paths have no head.
fn adopt_parents(
    old: &Catalog,
    new: &Outline,
    partners: &mut [Partner],
    ids: &mut [Id],
    has_path: impl Fn(TagId) -> bool,
) {
    let mut is_taken = vec![false; old.outline.len()];
    let own = |partner: Partner| partner.get().filter(|&record| record < old.outline.len());
    partners
        .iter()
        .filter_map(|&partner| own(partner))
        .for_each(|record| is_taken[record] = true);
    for record in (new.begun_before()..new.len()).rev() {
        let child =
            Some(record + 1).filter(|_| ids[record] == Id::UNKNOWN && new.family(record).len() > 1);
        let child = child.filter(|_| !has_path(new.tag(record)));
        let parent = child.and_then(|child| old.outline.parent(own(partners[child])?));
        if let Some(parent) =
            parent.filter(|&parent| !is_taken[parent] && old.outline.tag(parent) == new.tag(record))
        {
            (partners[record], ids[record], is_taken[parent]) =
                (Some(parent).into(), old.ids[parent], true);
        }
    }
}
