//! Taking in what other programs do to the file.

use std::ops::Range;
use std::sync::Arc;

use super::changes::Comparison;
use super::stored::Stored;
use super::{Document, LineChange};
use crate::disk::{self, ReadError};
use crate::lens::LensError;
use crate::records::{Answer, Conflict, Draft, OutsideChange, Tree, merge_lines};
use crate::text::{Rope, visible};

/// Why the file on disk is not the one that the edits are made against.
#[derive(Clone, Debug)]
pub(super) enum Trouble {
    Conflicted {
        theirs: Stored,
        answers: Vec<(Conflict, Answer)>,
        open: Vec<Conflict>,
    },
    Vanished,
    /// It cannot be read, or does not fit the lens.
    Unusable(String),
}

/// What became of a look at the file.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Resync {
    Unchanged,
    /// Another program is still writing it.
    Busy,
    TakenIn(TakenIn),
    Conflicts,
    /// The file is gone or unusable; see [`Document::trouble`].
    Lost,
}

/// What the other program did to the lines of the view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub changed: usize,
    pub added: usize,
    pub removed: usize,
    pub moved: usize,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct TakenIn {
    pub tally: Tally,
    pub had_edits: bool,
    pub has_new_first_line: bool,
    /// Each stretch of the old view, in order, and where it is now.
    places: Vec<[Range<usize>; 2]>,
    /// The parts of the new view that came in.
    came_in: Vec<Range<usize>>,
}

impl TakenIn {
    fn between(old: &Rope, new: &Rope) -> Self {
        let (mut taken, changes, mut passed) = (
            Self::default(),
            Comparison::between(old, new).changes(),
            [0; 2],
        );
        for LineChange {
            old: removed,
            new: added,
            other_end,
        } in changes.iter()
        {
            let (before, after) = (old.bytes_of(&removed), new.bytes_of(&added));
            let destination = other_end
                .and_then(|other| changes.get(other))
                .map(|other| new.bytes_of(&other.new));
            match destination {
                Some(_) => taken.tally.moved += added.len(),
                None if removed.is_empty() => taken.tally.added += added.len(),
                None if added.is_empty() => taken.tally.removed += removed.len(),
                None => taken.tally.changed += added.len(),
            }
            taken.came_in.extend(
                (!added.is_empty()).then(|| after.start..new.line_range(added.end - 1).end),
            );
            taken
                .places
                .push([passed[0]..before.start, passed[1]..after.start]);
            passed = [before.end, after.end];
            let now = destination.unwrap_or(after);
            taken
                .places
                .push([before, now.start..now.end.saturating_sub(1).max(now.start)]);
        }
        taken
            .places
            .push([passed[0]..old.len(), passed[1]..new.len()]);
        taken
    }

    /// Where an offset of the old view is now: in its line, or if that is gone, in its place. The
    /// result may be past the end or inside a character.
    pub fn follow(&self, offset: usize) -> usize {
        let begun = &self.places[..self.places.partition_point(|[old, _]| old.start <= offset)];
        begun.last().map_or(0, |[old, new]| {
            new.start + (offset - old.start).min(new.len())
        })
    }
}

/// The outcome of a merge.
struct Merged {
    change: OutsideChange,
    draft: Draft,
    base: Tree,
    ahead: Option<Tree>,
}

impl Document {
    /// Reads the file again, and merges in whatever has changed.
    pub fn resync(&mut self) -> Resync {
        if !self.files.is_empty() {
            return self.resync_files();
        }
        let (known, limit) = (self.stored.bytes(), self.options.size_limit);
        let read = disk::read_if_changed(&self.path, known, limit);
        self.is_new &= read.is_err();
        self.is_write_protected = disk::is_write_protected(&self.path);
        let bytes = match read {
            Ok(Some(bytes)) => bytes,
            Ok(None) => {
                self.trouble = None;
                return Resync::Unchanged;
            }
            Err(ReadError::BeingWritten { .. }) => return Resync::Busy,
            Err(ReadError::Missing { .. }) if self.is_new => return Resync::Unchanged,
            Err(ReadError::Missing { .. }) => return self.lose(Trouble::Vanished),
            Err(error) => return self.lose(Trouble::Unusable(error.to_string())),
        };
        match Stored::decode(bytes, self.stored.reading) {
            Ok(theirs) => self.take_in(theirs),
            Err(error) => self.lose(Trouble::Unusable(format!(
                "{} now {error}",
                self.shown_name()
            ))),
        }
    }

    /// Why the file cannot be saved in place, if it is gone or unusable.
    pub fn trouble(&self) -> Option<String> {
        match self.trouble.as_ref()? {
            Trouble::Conflicted { .. } => None,
            Trouble::Vanished => Some(format!("{} no longer exists", self.shown_name())),
            Trouble::Unusable(cause) => Some(cause.clone()),
        }
    }

    pub fn has_vanished(&self) -> bool {
        matches!(self.trouble, Some(Trouble::Vanished))
    }

    /// The conflicts that stand between the edits and the file.
    pub fn conflicts(&self) -> &[Conflict] {
        match &self.trouble {
            Some(Trouble::Conflicted { open, .. }) => open,
            _ => &[],
        }
    }

    /// Settles one conflict. The merge happens when the last is settled.
    pub fn answer(&mut self, conflict: Conflict, answer: Answer) -> Resync {
        let Some(Trouble::Conflicted {
            theirs, answers, ..
        }) = &mut self.trouble
        else {
            return Resync::Unchanged;
        };
        answers.push((conflict, answer));
        let theirs = theirs.clone();
        self.take_in(theirs)
    }

    pub fn shown_name(&self) -> String {
        match &self.files[..] {
            [] => {}
            [only] => return only.name.clone(),
            all => return format!("{} files", all.len()),
        }
        visible(&self.path.file_name().unwrap_or_default().to_string_lossy()).into_owned()
    }

    fn lose(&mut self, trouble: Trouble) -> Resync {
        self.trouble = Some(trouble);
        Resync::Lost
    }

    pub(super) fn take_in(&mut self, theirs: Stored) -> Resync {
        if let Some(reason) = self.lost_scope(&theirs) {
            return self.lose(Trouble::Unusable(reason));
        }
        let had_edits = self.is_modified();
        let answers = match self.trouble.take() {
            Some(Trouble::Conflicted { answers, .. }) => answers,
            _ => Vec::new(),
        };
        let Merged {
            change,
            draft,
            base,
            ahead,
        } = match self.merged_with(&theirs, &answers) {
            Ok(Ok(merged)) => merged,
            Ok(Err(open)) => {
                self.trouble = Some(Trouble::Conflicted {
                    theirs,
                    answers,
                    open,
                });
                return Resync::Conflicts;
            }
            Err(error) => {
                let cause = format!("{} no longer fits the lens at {error}", self.shown_name());
                return self.lose(Trouble::Unusable(cause));
            }
        };
        let mut taken = TakenIn {
            had_edits,
            has_new_first_line: theirs.text.split('\n').next()
                != self.stored.text.split('\n').next(),
            ..TakenIn::between(self.view_text(), draft.typed())
        };
        self.history.took_in(change);
        self.clip.records.follow(&base);
        (self.stored, self.base, self.ahead) = (theirs, base, ahead);
        self.start_from_disk(draft);
        self.came_in = std::mem::take(&mut taken.came_in);
        Resync::TakenIn(taken)
    }

    fn merged_with(
        &self,
        theirs: &Stored,
        answers: &[(Conflict, Answer)],
    ) -> Result<Result<Merged, Vec<Conflict>>, LensError> {
        // Edits to text that this lens hides can only be merged by the lines of the files.
        let text = match &self.ahead {
            None => Arc::clone(&theirs.text),
            Some(ahead) => match merge_lines(
                [
                    self.preview.on_disk(),
                    ahead.source(),
                    &Rope::from(&theirs.text),
                ],
                answers,
            ) {
                Ok(merged) => Arc::new(merged.whole().into_owned()),
                Err(conflicts) => return Ok(Err(conflicts)),
            },
        };
        let ancestor = self.ahead.as_ref().unwrap_or(&self.base);
        let tree = ancestor.reread(&text)?;
        let (base, ahead) = match self.ahead {
            Some(_) if text != theirs.text => (
                tree.reread(&theirs.text).unwrap_or_else(|_| tree.clone()),
                Some(tree.clone()),
            ),
            _ => (tree.clone(), None),
        };
        let change = OutsideChange {
            base: ancestor.clone(),
            theirs: tree,
            answers: answers.to_vec(),
            first_unsaved: self.first_unsaved,
        };
        Ok(change.merged(&self.draft)?.map(|draft| Merged {
            change,
            draft,
            base,
            ahead,
        }))
    }
}
