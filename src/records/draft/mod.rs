//! A view that is being edited, and which old record each part of it still is.
//!
//! A [`Draft`] is a *settled* tree and some pending *changes* to its view. The preview is the
//! settled tree with all the changes that fit put back. A change stays pending while the person goes
//! on typing in it, so that erasing a value and typing it again loses nothing that it hid. It is
//! settled when they edit elsewhere, unless it does not fit or would lose hidden text.

mod applying;
mod comments;
mod follow;
mod footprint;
mod opening;
mod parents;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Tree;
use super::ids::Id;
use super::sections::Siblings;
use crate::lens::LensError;
use crate::text::{Rope, Splices, narrow, wide};

pub(crate) use applying::Problem;
pub(crate) use follow::Erasure;
pub(super) use footprint::{Footprint, Head, footprints};

/// Clones are cheap.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub(super) settled: Tree,
    typed: Rope,
    /// In order. All of the settled view outside them is in the typed view too.
    pub(super) changes: Arc<Vec<Change>>,
    /// The old records that are in the changes, in order.
    pub(super) footprints: Arc<Vec<Footprint>>,
    /// Trees that have the hidden text of records which were brought in, the best first.
    pub(super) homes: Vec<Tree>,
    preview: Tree,
    problems: Arc<Vec<Problem>>,
    /// What has been done since the preview was made.
    backlog: Backlog,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Backlog {
    Nothing,
    /// Only more typing in a change that the preview has seen, at this offset.
    Typing(usize),
    Other,
}

/// What kind of edit made a change. Edits of one kind that touch make one change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gesture {
    Typing,
    Moving,
    /// A cut, a paste or a replacement of many lines or places. It never goes on.
    Bulk,
}

/// Bytes of the settled view, and those of the typed view that stand for them.
#[derive(Clone, Debug)]
pub(super) struct Change {
    pub old: Range<u32>,
    pub new: Range<u32>,
    gesture: Gesture,
    /// The id of the first record that it creates, so that those stay the same from key to key.
    first_id: Option<Id>,
    has_deleted: bool,
    /// Whether it is known to lose hidden text without deleting a record.
    is_lossy: bool,
}

pub(crate) struct Edit<'e> {
    pub splices: &'e Splices,
    pub gesture: Gesture,
    pub erasure: Erasure,
    /// Records that come with the new text, each cutting at an offset of the edited view.
    pub carried: &'e [(usize, &'e Cutting)],
}

impl<'e> Edit<'e> {
    /// One that is made all at once, and brings no records along.
    pub fn bulk(splices: &'e Splices, erasure: Erasure) -> Self {
        Self {
            splices,
            gesture: Gesture::Bulk,
            erasure,
            carried: &[],
        }
    }
}

/// The records in some text that was cut, with all that they hide.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cutting {
    footprints: Vec<Footprint>,
    homes: Vec<Tree>,
}

impl Cutting {
    pub fn is_empty(&self) -> bool {
        self.footprints.is_empty()
    }

    /// The bytes of each record, in the text that was cut.
    pub fn places(&self) -> impl Iterator<Item = Range<usize>> {
        self.footprints.iter().map(|record| wide(&record.bytes))
    }

    /// Follows a rearrangement of its text. `place` says where each record has come to begin.
    pub fn rearrange(&mut self, place: impl Fn(usize) -> usize) {
        for record in &mut self.footprints {
            let start = record.bytes.start as usize;
            *record = record.moved(start, place(start));
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> {
        self.footprints.iter().map(|record| record.id)
    }

    /// The records in some pieces of its text, which are in order, once those stand end to end.
    pub fn of_pieces(self, pieces: impl Iterator<Item = Range<usize>>) -> Self {
        let (mut footprints, mut length, mut rest) =
            (Vec::new(), 0, self.footprints.iter().peekable());
        for piece in pieces {
            while let Some(record) =
                rest.next_if(|record| (record.bytes.start as usize) < piece.end)
            {
                footprints.extend(
                    record
                        .is_within(&narrow(piece.clone()))
                        .then(|| record.moved(piece.start, length)),
                );
            }
            length += piece.len();
        }
        Self { footprints, ..self }
    }

    /// Lets its records hide what they do in a later version of the file, if that has them.
    pub fn follow(&mut self, later: &Tree) {
        let mut ids: Vec<Id> = self
            .footprints
            .iter()
            .map(|footprint| footprint.id)
            .collect();
        ids.sort_unstable();
        match later.find(&ids).count() {
            0 => {}
            all if all == ids.len() => self.homes = vec![later.clone()],
            _ => self.homes.insert(0, later.clone()),
        }
    }
}

impl Draft {
    pub fn new(tree: Tree) -> Result<Self, LensError> {
        let tree = tree.checked()?;
        Ok(Self {
            typed: tree.view.clone(),
            preview: tree.clone(),
            settled: tree,
            changes: Arc::default(),
            footprints: Arc::default(),
            homes: Vec::new(),
            problems: Arc::default(),
            backlog: Backlog::Nothing,
        })
    }

    pub fn typed(&self) -> &Rope {
        &self.typed
    }

    /// The file with every change that fits, as of the last [`Self::refresh`].
    pub fn preview(&self) -> &Tree {
        &self.preview
    }

    /// The changes that do not fit, as of the last [`Self::refresh`].
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// Whether there are edits that the preview has not seen.
    pub fn is_stale(&self) -> bool {
        self.backlog != Backlog::Nothing
    }

    /// How many bytes the next refresh goes over at least.
    pub fn pending_size(&self) -> usize {
        self.changes
            .iter()
            .map(|change| change.old.len() + change.new.len())
            .sum()
    }

    /// Brings the preview up to date. An error is past the lens's limits, and changes nothing.
    pub fn refresh(&mut self) -> Result<(), LensError> {
        if self.is_stale() {
            let applied = self.apply(|_| true)?;
            // While what is being typed does not fit, the preview keeps what last did.
            let is_misfit = |(change, &is_applied): (&Change, &bool)| {
                !is_applied
                    && matches!(self.backlog, Backlog::Typing(offset) if change.touches(&(offset..offset)))
            };
            if !self.changes.iter().zip(&applied.changes).any(is_misfit) {
                self.preview = applied.tree;
            }
            (self.problems, self.backlog) = (Arc::new(applied.problems), Backlog::Nothing);
        }
        Ok(())
    }

    /// Has the next refresh show each misfit as it is settled, and not as it last fitted. That does
    /// not depend on when refreshes happened to be made.
    pub fn forget_what_last_fitted(&mut self) {
        if self.is_stale() || !self.problems.is_empty() {
            self.backlog = Backlog::Other;
        }
    }

    /// Leaves the preview as it is, with `error` as its one problem.
    pub fn give_up(&mut self, error: &LensError) {
        let message = error.message().to_owned();
        (self.problems, self.backlog) = (
            Arc::new(vec![Problem {
                range: 0..0,
                message,
            }]),
            Backlog::Nothing,
        );
    }

    /// Settles every change that fits, and refreshes.
    pub fn settle(&mut self) -> Result<(), LensError> {
        self.settle_but(|_| false)?;
        self.refresh()
    }

    /// Settles the changes that an edit of `range` does not go on with. It comes before each edit.
    pub fn settle_before(
        &mut self,
        range: &Range<usize>,
        gesture: Gesture,
    ) -> Result<(), LensError> {
        let goes_on = |change: &Change| {
            change.gesture == gesture && gesture != Gesture::Bulk && change.touches(range)
        };
        for number in 0..self.changes.len() {
            let change = &self.changes[number];
            if change.gesture == Gesture::Typing
                && !(goes_on(change) || change.has_deleted || change.is_lossy)
            {
                let alone = self.apply(|other| other.old == change.old)?.tree;
                Arc::make_mut(&mut self.changes)[number].is_lossy =
                    !self.settled.losses(&alone)?.is_empty();
            }
        }
        self.settle_but(|change| goes_on(change) || change.is_lossy)
    }

    fn settle_but(&mut self, is_kept: impl Fn(&Change) -> bool) -> Result<(), LensError> {
        if self.changes.iter().all(&is_kept) {
            return Ok(());
        }
        let is_previewed =
            !self.is_stale() && self.problems.is_empty() && !self.changes.iter().any(&is_kept);
        let (tree, is_applied) = match is_previewed {
            true => (self.preview.clone(), vec![true; self.changes.len()]),
            false => self
                .apply(|change| !is_kept(change))
                .map(|applied| (applied.tree, applied.changes))?,
        };
        if !is_applied.contains(&true) {
            return Ok(());
        }
        let (mut left, mut footprints, mut growth) = (Vec::new(), Vec::new(), 0_u32);
        for (number, change) in self.changes.iter().enumerate() {
            if is_applied[number] {
                growth = growth
                    .wrapping_add(change.new.len() as u32)
                    .wrapping_sub(change.old.len() as u32);
            } else {
                let old =
                    change.old.start.wrapping_add(growth)..change.old.end.wrapping_add(growth);
                left.push(Change {
                    old,
                    ..change.clone()
                });
                footprints.extend_from_slice(self.footprints_in(number));
            }
        }
        self.backlog = if left.is_empty() {
            Backlog::Nothing
        } else {
            Backlog::Other
        };
        if left.is_empty() {
            (self.preview, self.problems, self.homes) = (tree.clone(), Arc::default(), Vec::new());
        }
        (self.settled, self.changes, self.footprints) =
            (tree, Arc::new(left), Arc::new(footprints));
        Ok(())
    }

    /// The old records in one of the changes.
    pub(super) fn footprints_in(&self, change: usize) -> &[Footprint] {
        let first_of = |change: usize| match self.changes.get(change) {
            Some(change) => self
                .footprints
                .partition_point(|footprint| footprint.bytes.start < change.new.start),
            None => self.footprints.len(),
        };
        &self.footprints[first_of(change)..first_of(change + 1)]
    }

    /// Where an offset of the settled view is in the typed one, if it is in no change.
    pub(super) fn typed_offset(&self, offset: usize) -> usize {
        let passed = &self.changes[..self
            .changes
            .partition_point(|change| change.old.end as usize <= offset)];
        passed.last().map_or(offset, |last| {
            offset - last.old.end as usize + last.new.end as usize
        })
    }

    pub fn edit(&mut self, edit: &Edit) -> Result<(), LensError> {
        let Some(first) = edit.splices.get(0) else {
            return Ok(());
        };
        let is_seen = |change: &Change| {
            change.touches(&first.old)
                && match self.backlog {
                    Backlog::Typing(offset) => change.touches(&(offset..offset)),
                    backlog => backlog == Backlog::Nothing,
                }
        };
        let goes_on = edit.gesture == Gesture::Typing && self.changes.iter().any(is_seen);
        self.open(edit.splices, edit.gesture)?;
        self.follow(edit);
        self.typed = self.typed.spliced(edit.splices);
        self.backlog = if goes_on {
            Backlog::Typing(first.new.end)
        } else {
            Backlog::Other
        };

        Ok(())
    }

    /// Becomes `text`, of which nothing is known but its lines. A rewritten line stays its record.
    pub fn rewrite(&mut self, text: &Rope) -> Result<(), LensError> {
        self.settle()?;
        let mut splices = Splices::default();
        for [old, new] in self.typed.differences(text) {
            let (old_text, new_text) = (self.typed.slice(old.clone()), text.slice(new));
            let (mut start, mut rest) = (old.start, &*new_text);
            for line in old_text
                .split_inclusive('\n')
                .filter(|line| line.ends_with('\n'))
            {
                let Some((new_line, later)) = rest.split_once('\n') else {
                    break;
                };
                splices.push_trimmed(start, &line[..line.len() - 1], new_line);
                (start, rest) = (start + line.len(), later);
            }
            splices.push_trimmed(start, &old_text[start - old.start..], rest);
        }
        self.edit(&Edit::bulk(&splices, Erasure::Rewritten))
    }

    /// The records that lie wholly in `range`.
    pub fn cutting(&self, range: &Range<usize>) -> Result<Cutting, LensError> {
        let mut draft = self.clone();
        draft.open(&Splices::one(range.clone(), ""), Gesture::Bulk)?;
        // An erased record at the very end of the range is on the line after it.
        let ends_line = range.end > range.start && self.typed.byte(range.end - 1) == Some(b'\n');
        let is_within = |footprint: &&Footprint| {
            footprint.is_within(&narrow(range.clone()))
                && !(ends_line && footprint.bytes.start as usize == range.end)
        };
        Ok(Cutting {
            footprints: draft
                .footprints
                .iter()
                .filter(is_within)
                .map(|footprint| footprint.moved(range.start, 0))
                .collect(),
            homes: self.homes.iter().chain([&self.settled]).cloned().collect(),
        })
    }

    /// Those records of a cutting that are nowhere in the view. A second copy is a new record.
    pub fn absent(&self, cutting: &Cutting) -> Result<Cutting, LensError> {
        let mut ids: Vec<Id> = cutting
            .footprints
            .iter()
            .map(|footprint| footprint.id)
            .collect();
        ids.sort_unstable();
        let mut present: FxHashSet<Id> = self.settled.find(&ids).map(|(_, id)| id).collect();
        if !present.is_empty() {
            let changed = self
                .settled
                .footprints_near(self.changes.iter().map(|change| wide(&change.old)))?;
            for footprint in changed
                .iter()
                .filter(|footprint| self.change_over(footprint).is_some())
            {
                present.remove(&footprint.id);
            }
        }
        present.extend(self.footprints.iter().map(|footprint| footprint.id));
        let absent = cutting
            .footprints
            .iter()
            .filter(|footprint| !present.contains(&footprint.id));
        Ok(Cutting {
            footprints: absent.cloned().collect(),
            homes: cutting.homes.clone(),
        })
    }

    /// The change in which a record of the settled view lies.
    pub(super) fn change_over(&self, footprint: &Footprint) -> Option<usize> {
        let change = self
            .changes
            .partition_point(|change| change.old.end < footprint.bytes.end);
        footprint
            .is_within(&self.changes.get(change)?.old)
            .then_some(change)
    }

    /// The draft in which two sections of the preview have traded places, if it is sure to show
    /// as `view`.
    pub fn with_swapped(&self, sections: &Siblings, view: &Rope) -> Option<Self> {
        let fits = sections.have_text_between()
            && self.preview.format.moves_verbatim()
            && !self.is_stale()
            && self.problems.is_empty()
            && !self.changes.iter().any(|change| change.is_lossy);
        Self::new(
            fits.then(|| self.preview.with_swapped(sections, view))?
                .ok()?,
        )
        .ok()
    }
}

impl Change {
    fn touches(&self, typed: &Range<usize>) -> bool {
        self.new.start as usize <= typed.end && typed.start <= self.new.end as usize
    }
}
