//! Taking in what other programs do to the file.

use std::ops::Range;

use super::Document;
use super::merge::{Answer, Conflict, Tally, merge_lines};
use super::rebase::Rebased;
use super::state::State;
use super::stored::Stored;
use crate::disk::{self, ReadError};
use crate::lens::LensError;
use crate::text::{Lined, visible};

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

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct TakenIn {
    pub tally: Tally,
    pub had_edits: bool,
    pub has_new_first_line: bool,
    places: Vec<(Range<usize>, Range<usize>)>,
}

impl TakenIn {
    /// Where an offset of the old view is now: in its record, or if that is gone, after the one
    /// before it. The result may be past the end or inside a character.
    pub fn follow(&self, offset: usize) -> usize {
        match self.places[..self.places.partition_point(|(old, _)| old.start <= offset)].last() {
            Some((old, new)) if offset <= old.end => {
                new.start + (offset - old.start).min(new.len())
            }
            Some((_, new)) => new.end + 1,
            None => 0,
        }
    }
}

impl Document {
    /// Reads the file again, and merges in whatever has changed.
    pub fn resync(&mut self) -> Resync {
        let (known, limit) = (self.stored.bytes(), self.options.size_limit);
        let bytes = match disk::read_if_changed(&self.path, known, limit) {
            Ok(Some(bytes)) => bytes,
            Ok(None) => {
                self.trouble = None;
                return Resync::Unchanged;
            }
            Err(ReadError::BeingWritten { .. }) => return Resync::Busy,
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
        visible(&self.path.file_name().unwrap_or_default().to_string_lossy()).into_owned()
    }

    fn lose(&mut self, trouble: Trouble) -> Resync {
        self.trouble = Some(trouble);
        Resync::Lost
    }

    fn take_in(&mut self, theirs: Stored) -> Resync {
        let had_edits = self.is_modified();
        let answers = match self.trouble.take() {
            Some(Trouble::Conflicted { answers, .. }) => answers,
            _ => Vec::new(),
        };
        let (before, rebased) = match self.merged_with(&theirs, &answers) {
            Ok(merged) => merged,
            Err(error) => {
                let cause = format!("{} no longer fits the lens at {error}", self.shown_name());
                return self.lose(Trouble::Unusable(cause));
            }
        };
        let Rebased {
            state,
            conflicts,
            tally,
            came_in,
            places,
            records,
        } = rebased;
        if !conflicts.is_empty() {
            self.trouble = Some(Trouble::Conflicted {
                theirs,
                answers,
                open: conflicts,
            });
            return Resync::Conflicts;
        }
        let last = std::mem::replace(&mut self.state, state);

        if let Some(before) = before {
            self.history.saved(last);
            self.history.merged(before);
        } else {
            self.clip.renumber([&last.base, &self.state.base], &records);
            self.history.merged(last);
        }
        let has_new_first_line =
            theirs.text.split('\n').next() != self.stored.text.split('\n').next();
        self.stored = theirs;
        self.base_changed();
        self.marks.came_in = came_in;
        Resync::TakenIn(TakenIn {
            tally,
            had_edits,
            has_new_first_line,
            places,
        })
    }

    /// The merge, and the state that it was made from if that is not the present one.
    fn merged_with(
        &self,
        theirs: &Stored,
        answers: &[(Conflict, Answer)],
    ) -> Result<(Option<State>, Rebased), LensError> {
        let (lens, on_disk) = (&self.lens.lens, &self.stored.text);
        let their_state = State::open(lens, &theirs.text)?;
        if self.preview.is_base_on_disk() {
            return Ok((
                None,
                self.state.rebase(&self.preview, &their_state, answers)?,
            ));
        }
        // The base is not the file that they started from, so start again from that file.
        let mut state = State::showing(lens, on_disk, self.preview.text(), &self.dropped())?;
        state.draft_mut().rewrite(self.view());
        let preview = state.first_preview(on_disk);
        if preview.is_base_on_disk() {
            let rebased = state.rebase(&preview, &their_state, answers)?;
            return Ok((Some(state), rebased));
        }
        // Some edits are to text that this lens hides, and only the files' lines can merge those.
        let lines = merge_lines(on_disk, &state.base.text, &theirs.text, answers);
        let mut rebased = state.rebase(
            &preview,
            &State::open(lens, &Lined::shared(lines.text))?,
            answers,
        )?;
        if !lines.conflicts.is_empty() {
            rebased.conflicts = lines.conflicts;
        }
        Ok((Some(state), rebased))
    }
}
