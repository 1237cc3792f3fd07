//! A source and its view, cut into leaves.

use std::ops::{Add, Range};
use std::sync::Arc;

use super::ids::{Id, Ids};
use super::{Format, Openable};
use crate::lens::{Cut, Failure, LensError, ListId, Side, Stretch};
use crate::progress;
use crate::regex::Checkpoint;
use crate::text::{Measured, Rope, SharedText, SumTree};

/// About how many bytes a leaf has. A node for each record would take more memory than the file.
pub(super) const LEAF_SIZE: usize = if cfg!(any(test, fuzzing)) {
    20
} else {
    4 << 10
};

/// One version of a file. Its view always fits, and means what its source shows. Clones are cheap.
#[derive(Clone, Debug)]
pub(crate) struct Tree {
    pub(super) format: Arc<dyn Format>,
    pub(super) source: Rope,
    pub(super) view: Rope,
    /// There is at least one.
    pub(super) leaves: SumTree<Leaf>,
    pub(super) leaf_size: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Leaf {
    pub lengths: Lengths,
    /// The list in which it begins. `None` for the first leaf.
    pub start: Option<ListId>,
    pub ids: Ids,
    /// Where the reading of the view has come to at its start, in a tree that can be edited.
    pub checkpoint: Option<Checkpoint>,
    /// Whether its view is known to be spelled just as its source shows.
    pub is_usual: bool,
    /// Tells it from every leaf with other text.
    pub stamp: Id,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Lengths {
    pub source: usize,
    pub view: usize,
}

impl Lengths {
    pub fn on(self, side: Side) -> usize {
        if side == Side::Source {
            self.source
        } else {
            self.view
        }
    }
}

impl Add for Lengths {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            source: self.source + other.source,
            view: self.view + other.view,
        }
    }
}

impl Measured for Leaf {
    type Size = Lengths;

    fn size(&self) -> Lengths {
        self.lengths
    }
}

impl Leaf {
    /// The leaves of a stretch that begins in `start`, has these `lengths`, and is cut at `cuts`.
    /// All their records are new.
    pub fn cut(start: Option<ListId>, cuts: &[Cut], lengths: Lengths) -> Vec<Self> {
        let cuts = cuts.iter().map(|cut| {
            (
                Some(cut.list),
                Lengths {
                    source: cut.source,
                    view: cut.view,
                },
            )
        });
        let starts = std::iter::once((start, Lengths::default())).chain(cuts.clone());
        let ends = cuts.map(|(_, end)| end).chain([lengths]);
        let leaf = |((start, from), to): ((_, Lengths), Lengths)| Self {
            lengths: Lengths {
                source: to.source - from.source,
                view: to.view - from.view,
            },
            start,
            ids: Ids::fresh(),
            checkpoint: None,
            is_usual: true,
            stamp: Id::fresh(),
        };
        starts.zip(ends).map(leaf).collect()
    }
}

/// The outcome for a stretch that is known to lie between true cuts.
pub(super) fn certain<T>(outcome: Result<T, Failure>) -> Result<T, LensError> {
    outcome.map_err(|failure| match failure {
        Failure::Misfit(error) => error,
        Failure::Reaches(_) => LensError::new(
            Side::View,
            "",
            0,
            "the lens cannot read this part of the file alone".to_owned(),
        )
        .past_limit(),
    })
}

impl Tree {
    pub fn open(lens: &impl Openable, text: &SharedText) -> Result<Self, LensError> {
        Self::read(&*lens.format(), text, LEAF_SIZE)
    }

    pub(super) fn read(
        format: &dyn Format,
        text: &SharedText,
        leaf_size: usize,
    ) -> Result<Self, LensError> {
        let (shown, format) = certain(format.show(Stretch::whole(text), leaf_size))?;
        let lengths = Lengths {
            source: text.len(),
            view: shown.view.len(),
        };
        Ok(Self {
            format,
            leaves: Leaf::cut(None, &shown.cuts, lengths).into_iter().collect(),
            source: text.into(),
            view: shown.view.into(),
            leaf_size,
        })
    }

    pub fn source(&self) -> &Rope {
        &self.source
    }

    pub fn view(&self) -> &Rope {
        &self.view
    }

    pub fn format(&self) -> &dyn Format {
        &*self.format
    }

    pub(super) fn leaf(&self, index: usize) -> Option<&Leaf> {
        let found = self.leaves.find(|_, count| count > index)?;
        (found.index == index).then_some(found.item)
    }

    /// The leaf that holds the byte at `offset`, or else the last.
    pub(super) fn leaf_at(&self, side: Side, offset: usize) -> usize {
        self.leaves
            .find(|passed, _| passed.on(side) > offset)
            .map_or(0, |found| found.index)
    }

    /// The leaves in which some of the `sorted` ids begin, each with that id.
    pub(super) fn find(&self, sorted: &[Id]) -> impl Iterator<Item = (usize, Id)> {
        let leaves = self.leaves.iter_from(0).enumerate();
        let found =
            leaves.flat_map(|(index, leaf)| leaf.ids.among(sorted).map(move |&id| (index, id)));
        found.take(sorted.len())
    }

    /// The same tree, with the checkpoints that editing needs.
    pub(super) fn checked(mut self) -> Result<Self, LensError> {
        if self.leaf(0).is_some_and(|first| first.checkpoint.is_none()) {
            self.check_from(0, Checkpoint::default())?;
        }
        Ok(self)
    }

    /// Gives a leaf its checkpoint, and those after it theirs, up to one that has the right one.
    fn check_from(&mut self, first: usize, mut checkpoint: Checkpoint) -> Result<(), LensError> {
        let (mut offset, mut checked) = (self.leaves.size_before(first).view, Vec::new());
        let mut leaves = self.leaves.iter_from(first).peekable();
        while let Some(leaf) = leaves.next_if(|leaf| leaf.checkpoint != Some(checkpoint)) {
            progress::report(offset, Some(self.view.len()))?;
            checked.push(Leaf {
                checkpoint: Some(checkpoint),
                ..leaf.clone()
            });
            if let Some(next) = leaves.peek() {
                let text = self.view.slice(offset..offset + leaf.lengths.view);
                let view = Stretch {
                    text: &text,
                    start: leaf.start,
                    end: next.start,
                };
                checkpoint = self
                    .format
                    .check(checkpoint, view)
                    .map_err(|error| error.shifted(offset))?;
                offset += text.len();
            }
        }
        drop(leaves);
        self.splice_leaves(first..first + checked.len(), checked);
        Ok(())
    }

    pub(super) fn splice_leaves(&mut self, old: Range<usize>, new: Vec<Leaf>) {
        let later = self.leaves.part(old.end..self.leaves.count());
        self.leaves = self
            .leaves
            .part(0..old.start)
            .then(new.into_iter().collect())
            .then(later);
    }

    /// Puts new leaves in the place of some runs of old ones, which are in order. The two texts
    /// must be the new ones already.
    pub(super) fn replace_leaves(
        &mut self,
        replacements: Vec<(Range<usize>, Vec<Leaf>)>,
    ) -> Result<(), LensError> {
        let (mut unchecked, mut growth) = (Vec::new(), 0);
        for (old, new) in replacements {
            let first = old.start.wrapping_add(growth);
            growth = growth.wrapping_add(new.len()).wrapping_sub(old.len());
            unchecked.extend(
                self.leaf(first)
                    .and_then(|leaf| Some((first, leaf.checkpoint?))),
            );
            self.splice_leaves(first..first + old.len(), new);
        }
        for (first, checkpoint) in unchecked {
            // The check of an earlier run may have gone on through this one.
            if self
                .leaf(first)
                .is_some_and(|leaf| leaf.checkpoint.is_none())
            {
                self.check_from(first, checkpoint)?;
            }
        }
        Ok(())
    }
}
