//! Three-way merge, record by record at any depth.
//!
//! The same recursion runs twice. Merging the views says what the result has to show, and finds the
//! conflicts. Merging the sources carries over hidden text, such as that of a record which undo
//! brings back. The merged view is then put into the merged source, which mends any place where the
//! two disagree.

mod abridging;
mod merger;
mod order;
mod register;
#[cfg(test)]
mod tests;
mod units;
mod version;

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::draft::{Footprint, Head};
use super::rereading::Arrival;
use super::tree::certain;
use super::{Detail, Draft, Id, Tree};
use crate::lens::{LensError, Side};
use crate::text::Rope;
use abridging::{Abridgement, Placed};
use merger::{Rules, merge_versions};
use version::Version;

/// One record that the person and another program changed in different ways.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Conflict {
    /// `None` stands for a deletion.
    pub mine: Option<String>,
    pub theirs: Option<String>,
    /// Whether it is about where the record goes. Each text then shows the record below the line
    /// that it follows.
    pub is_move: bool,
    /// Its offset in the base, which tells equal conflicts apart.
    pub place: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Mine,
    Theirs,
    Edited(String),
}

/// What another program did to the file.
#[derive(Clone, Debug)]
pub(crate) struct OutsideChange {
    pub base: Tree,
    pub theirs: Tree,
    /// What the person has said to the conflicts that it brought.
    pub answers: Vec<(Conflict, Answer)>,
    /// Records with this id or a greater one had never been on disk.
    pub first_unsaved: Id,
}

impl OutsideChange {
    /// The draft with this change in it. Fails with the conflicts that have no answer.
    pub fn merged(&self, mine: &Draft) -> Result<Result<Draft, Vec<Conflict>>, LensError> {
        let (draft, conflicts) = self.merge(mine, None)?;
        Ok(if conflicts.is_empty() {
            Ok(draft)
        } else {
            Err(conflicts)
        })
    }

    /// The same for a draft that undo goes back to. An unanswered conflict goes their way, and a
    /// record of the `present` stays if they changed what it hides.
    pub fn replayed(&self, earlier: &Draft, present: &Tree) -> Result<Draft, LensError> {
        Ok(self.merge(earlier, Some(present))?.0)
    }

    /// Takes in the next change, if merging the two as one comes to the same: nothing was saved
    /// or answered in between.
    pub fn extend(&mut self, next: &Self) -> bool {
        let is_one = self.first_unsaved == next.first_unsaved
            && self.answers.is_empty()
            && next.answers.is_empty();
        if is_one {
            self.theirs = next.theirs.clone();
        }
        is_one
    }

    /// About how many bytes of text it keeps alive.
    pub fn size(&self) -> usize {
        2 * self.base.source.unshared_len(&self.theirs.source)
    }

    /// Their records may have taken the serial numbers of mine, which are made anew for that.
    fn is_renumbered(&self, id: Id) -> bool {
        id >= self.first_unsaved && self.theirs.format.has_serial_numbers()
    }

    fn merge(
        &self,
        mine: &Draft,
        present: Option<&Tree>,
    ) -> Result<(Draft, Vec<Conflict>), LensError> {
        let mut mine = mine.clone();
        mine.settle()?;
        let (base, theirs) = (
            Draft::new(self.base.clone())?,
            Draft::new(self.theirs.clone())?,
        );
        if *mine.typed() == self.base.view && mine.settled.source == self.base.source {
            return Ok((theirs, Vec::new()));
        }
        let abridgement = &Abridgement::of(&base.settled, &mine, &theirs.settled)?;
        let (tree, contested) = self.merge_sources(&mine.settled, abridgement)?;
        // What undo brings back from the disk must not lose its hidden text to a namesake.
        let stays_apart =
            |id: Id| present.is_some() && id < self.first_unsaved && tree.hides_words_in(id);
        let rules = Rules {
            answers: &self.answers,
            stays_apart: Some(&stays_apart),
            by_cells: tree.format.has_independent_cells(),
            changed_unseen: present
                .iter()
                .flat_map(|tree| tree.find(&contested))
                .map(|(_, id)| id)
                .collect(),
            ..Rules::default()
        };
        let (base, theirs, relabelled) = match mine.settled.has_paths() {
            true => {
                let [base, theirs] =
                    with_labels_of(&mine.settled, [&base.settled, &theirs.settled])?;
                (base, theirs, true)
            }
            false => (base.clone(), theirs.clone(), false),
        };
        let of_relabelled = relabelled
            .then(|| Abridgement::of(&base.settled, &mine, &theirs.settled))
            .transpose()?;
        let abridgement = of_relabelled.as_ref().unwrap_or(abridgement);
        let versions = [
            Version::of_view(&base, abridgement)?,
            Version::of_view(&mine, abridgement)?,
            Version::of_view(&theirs, abridgement)?,
        ];
        let view = merge_versions(&versions, &rules);
        drop(versions);

        let footprints = |bytes: Range<usize>| {
            let is_wanted = |run: Range<usize>| run.start <= bytes.end && bytes.start <= run.end;
            Ok(self.footprints(
                abridgement.in_full(view.records, Side::View, is_wanted)?,
                &tree,
            ))
        };
        let homes = [&tree, &self.theirs, &mine.settled]
            .into_iter()
            .chain(&mine.homes)
            .cloned()
            .collect();
        Ok((
            Draft::towards(tree.clone(), view.text, footprints, homes)?,
            view.conflicts,
        ))
    }

    /// A record that is to be numbered anew is blank, unless the merged `source` has it already.
    fn footprints(&self, records: Vec<Placed>, source: &Tree) -> Vec<(Footprint, Head)> {
        let ids = records.iter().map(|record| record.0);
        let mut unsaved: Vec<Id> = ids.filter(|&id| self.is_renumbered(id)).collect();
        unsaved.sort_unstable();
        let placed: FxHashSet<Id> = source.find(&unsaved).map(|(_, id)| id).collect();
        let footprint = |(id, tag, head)| {
            let is_blank = self.is_renumbered(id) && !placed.contains(&id);
            (
                Footprint {
                    id,
                    tag,
                    bytes: 0..0,
                    is_one_field: false,
                    is_blank,
                },
                head,
            )
        };
        records.into_iter().map(footprint).collect()
    }

    /// Also returns, sorted, the records that I deleted and whose source they changed.
    fn merge_sources(
        &self,
        mine: &Tree,
        abridgement: &Abridgement,
    ) -> Result<(Tree, Vec<Id>), LensError> {
        let rules = Rules {
            ignores_spacing: true,
            leaves_out: Some(&|id| self.is_renumbered(id)),
            ..Rules::default()
        };
        let versions = [
            Version::of_source(&self.base, abridgement)?,
            Version::of_source(mine, abridgement)?,
            Version::of_source(&self.theirs, abridgement)?,
        ];
        let mut merged = merge_versions(&versions, &rules);
        drop(versions);
        let arrival = |(id, tag, head): (_, _, Head)| Arrival {
            start: head.bytes.start,
            tag,
            id,
        };
        let splices = self.theirs.source.splices_to(&merged.text);
        let changed: Vec<_> = splices.iter().map(|splice| splice.new).collect();
        let is_rewritten = |bytes: Range<usize>| {
            let next = changed.get(changed.partition_point(|new| new.end < bytes.start));
            next.is_some_and(|new| new.start <= bytes.end)
        };
        let records = abridgement.in_full(merged.records, Side::Source, is_rewritten)?;
        let arrivals: Vec<Arrival> = records.into_iter().map(arrival).collect();
        let tree = match self.theirs.rewritten(&splices, &arrivals) {
            Err(error) if error.is_past_limit() => return Err(error),
            // Separators, for one, may not add up. Putting the view then brings in all my records.
            tree => tree.unwrap_or_else(|_| self.theirs.clone()),
        };
        merged.contested.sort_unstable();
        Ok((tree, merged.contested))
    }
}

/// The `others` with each item labelled as in `mine`. An index that has only shifted is no change.
fn with_labels_of(mine: &Tree, others: [&Tree; 2]) -> Result<[Draft; 2], LensError> {
    let ids =
        |tree: &Tree| Ok::<_, LensError>(tree.catalog(&tree.whole_window(), Detail::View)?.ids);
    let ([view, first, second], own) = (
        [mine, others[0], others[1]].map(|tree| tree.view.whole()),
        ids(mine)?,
    );
    let views = mine.format.relabelled(
        (&view, &own),
        [(&first, &ids(others[0])?), (&second, &ids(others[1])?)],
    );
    let [first, second] = certain(views)?;
    let draft = |tree: &Tree, view: String| {
        Draft::new(tree.respelled(&tree.view.spliced(&tree.view.splices_to(&view.into())))?)
    };
    Ok([draft(others[0], first)?, draft(others[1], second)?])
}

/// The merge of texts about which nothing is known but their lines.
pub(crate) fn merge_lines(
    texts: [&Rope; 3],
    answers: &[(Conflict, Answer)],
) -> Result<Rope, Vec<Conflict>> {
    let merged = merge_versions(
        &texts.map(Version::of_lines),
        &Rules {
            answers,
            ..Rules::default()
        },
    );
    if merged.conflicts.is_empty() {
        Ok(merged.text)
    } else {
        Err(merged.conflicts)
    }
}
