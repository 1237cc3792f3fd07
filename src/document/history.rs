//! Undo and redo, across saves and across other programs' changes.
//!
//! A step keeps the whole draft that it leads back to, with all the hidden text of its records.
//! That is cheap, since drafts share nearly everything. If other programs have changed the file
//! since, their changes are merged into that draft, just as they were into the present one. A draft of
//! an earlier lens counts only for its text, which is read through the present lens.

use std::ops::Range;
use std::sync::Arc;

use super::Document;
use crate::records::{Draft, OutsideChange};
use crate::text::Splices;

/// How many bytes of replaced text are kept at a save or a merge, before the oldest steps are
/// forgotten. The latest is kept whatever its size.
const MAX_KEPT_BYTES: usize = 64 << 20;

/// What kind of keystroke made a change. A run of one kind is undone a word at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stroke {
    Typing,
    Erasing,
    Other,
}

#[derive(Clone, Debug)]
struct Step {
    /// Where taking the step leads.
    draft: Draft,
    /// How many outside changes that draft has seen.
    seen: usize,
    /// Whether that draft was made through another lens than the present one.
    has_other_lens: bool,
    /// Where the cursor belongs in that draft, and in the one that the step starts from.
    cursors: [Option<usize>; 2],
    /// About how many bytes of text it keeps alive.
    size: usize,
}

/// The latest edit, as far as it says whether the next is part of the same word.
#[derive(Clone, Debug)]
struct Keystroke {
    stroke: Stroke,
    removed: Range<usize>,
    inserted: usize,
    is_blank: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct History {
    done: Vec<Step>,
    undone: Vec<Step>,
    last: Option<Keystroke>,
    /// The outside changes that some step has not seen, and how many came before them.
    changes: Vec<OutsideChange>,
    forgotten: usize,
    /// Whether a change of lens has cost it some steps.
    is_cut: bool,
}

impl Keystroke {
    /// A word takes the spaces after it.
    fn goes_on_with(&self, next: &Self) -> bool {
        let (last, start) = (self.removed.start, next.removed.start);
        let is_beside = match next.stroke {
            Stroke::Typing => {
                next.removed.is_empty()
                    && start == last + self.inserted
                    && (!self.is_blank || next.is_blank)
            }
            Stroke::Erasing => {
                (start == last || next.removed.end == last) && (self.is_blank || !next.is_blank)
            }
            Stroke::Other => false,
        };
        self.stroke == next.stroke && is_beside
    }
}

impl History {
    #[cfg(test)]
    pub fn depth(&self) -> usize {
        self.done.len()
    }

    /// Notes that `splices` are about to be made in `draft`.
    pub fn edited(&mut self, draft: &Draft, splices: &Splices, stroke: Stroke) {
        let (Some(first), Some(last)) =
            (splices.get(0), splices.get(splices.len().saturating_sub(1)))
        else {
            return;
        };
        let is_blank = match stroke {
            Stroke::Erasing => draft.typed().slice(first.old.clone()).trim().is_empty(),
            _ => first.text.trim().is_empty(),
        };
        let key = Keystroke {
            stroke,
            removed: first.old.start..last.old.end,
            inserted: last.new.end - first.old.start,
            is_blank,
        };
        if !self
            .last
            .as_ref()
            .is_some_and(|last| last.goes_on_with(&key))
        {
            let cursor = match stroke {
                Stroke::Other => key.removed.start,
                _ => key.removed.end,
            };
            self.begin_step(draft, Some(cursor));
        }
        if let Some(step) = self.done.last_mut() {
            step.cursors[1] = Some(last.new.end);
            step.size += 2 * key.removed.len();
        }
        self.last = Some(key);
    }

    /// Begins a step that leads away from `draft`.
    pub fn begin_step(&mut self, draft: &Draft, cursor: Option<usize>) {
        self.last = None;
        self.undone.clear();
        self.done.push(Step {
            draft: draft.clone(),
            seen: self.seen(),
            has_other_lens: false,
            cursors: [cursor, None],
            size: 0,
        });
    }

    /// Whether its steps lead back through all the edits.
    pub fn is_whole(&self) -> bool {
        !self.is_cut && !self.done.is_empty()
    }

    /// Has the last undo of all lead to `draft`.
    pub fn begin_with(&mut self, draft: Draft) {
        let step = Step {
            draft,
            seen: self.seen(),
            has_other_lens: false,
            cursors: [None; 2],
            size: 0,
        };
        self.done.insert(0, step);
        self.is_cut = false;
    }

    /// Notes that a view of `size` bytes gives way to that of another lens. An outside change can be
    /// merged only through the lens that read it, so the steps from before the latest are forgotten.
    pub fn lens_changed(&mut self, size: usize) {
        let (seen, count) = (self.seen(), self.done.len());
        for steps in [&mut self.done, &mut self.undone] {
            steps.retain(|step| step.seen == seen);
            if let Some(last) = steps.last_mut().filter(|last| !last.has_other_lens) {
                last.size += size;
            }
            for step in steps {
                (step.has_other_lens, step.cursors) = (true, [None; 2]);
            }
        }
        self.close_step();
        self.is_cut |= self.done.len() < count;
    }

    fn seen(&self) -> usize {
        self.forgotten + self.changes.len()
    }

    fn steps(&self) -> impl Iterator<Item = &Step> {
        self.done.iter().chain(&self.undone)
    }

    pub fn took_in(&mut self, change: OutsideChange) {
        if let Some(step) = self.done.last_mut() {
            step.size += change.size();
        }
        // A file that is written over and over need not be kept in each of its states.
        let has_step_between = self.steps().any(|step| step.seen == self.seen());
        if has_step_between
            || !self
                .changes
                .last_mut()
                .is_some_and(|last| last.extend(&change))
        {
            self.changes.push(change);
        }
        self.close_step();
    }

    /// Ends the word that is being typed, and forgets what is too old.
    pub fn close_step(&mut self) {
        self.last = None;
        let mut bytes = 0;
        let too_old = self.done.iter().rposition(|step| {
            bytes += step.size;
            bytes > MAX_KEPT_BYTES
        });
        self.done
            .drain(..too_old.map_or(0, |step| (step + 1).min(self.done.len() - 1)));
        let seen_by_all = self
            .steps()
            .map(|step| step.seen)
            .min()
            .unwrap_or(self.seen());
        self.changes.drain(..seen_by_all - self.forgotten);
        self.forgotten = seen_by_all;
    }

    /// The outside changes that a step has not seen, in as few as can stand for them.
    fn unseen_by(&self, step: &Step) -> Vec<OutsideChange> {
        let mut unseen: Vec<OutsideChange> = Vec::new();
        for change in &self.changes[step.seen - self.forgotten..] {
            if !unseen.last_mut().is_some_and(|last| last.extend(change)) {
                unseen.push(change.clone());
            }
        }
        unseen
    }
}

impl Document {
    /// Takes back the person's latest edit, never another program's. Returns where it was.
    pub fn undo(&mut self) -> Option<usize> {
        let (back, cursor) = self.take_last_step(|history| &mut history.done)?;
        self.history.undone.push(back);
        Some(cursor)
    }

    pub fn redo(&mut self) -> Option<usize> {
        let (back, cursor) = self.take_last_step(|history| &mut history.undone)?;
        self.history.done.push(back);
        Some(cursor)
    }

    /// Whether the next undo or redo may go to an edit that was made through another lens.
    pub fn borders_on_other_lens(&self) -> bool {
        let mut next = self
            .history
            .done
            .last()
            .into_iter()
            .chain(self.history.undone.last());
        next.any(|step| step.has_other_lens)
    }

    /// Takes the last of some steps. Those of another lens are passed over if this one cannot read
    /// their text, or if they change nothing.
    fn take_last_step(
        &mut self,
        steps: fn(&mut History) -> &mut Vec<Step>,
    ) -> Option<(Step, usize)> {
        loop {
            let step = steps(&mut self.history).last()?.clone();
            let has_other_lens = step.has_other_lens;
            let taken = match has_other_lens {
                true => self
                    .in_present_lens(step)
                    .and_then(|step| self.take_step(step)),
                false => Some(self.take_step(step)?),
            };
            crate::progress::go_on().ok()?;
            steps(&mut self.history).pop();
            if taken.is_some() {
                if has_other_lens {
                    self.ahead = Some(self.draft.preview().clone());
                }
                return taken;
            }
        }
    }

    fn in_present_lens(&mut self, mut step: Step) -> Option<Step> {
        self.refresh();
        step.draft.refresh().ok()?;
        let (unseen, text) = (self.history.unseen_by(&step), step.draft.preview().source());
        if unseen.is_empty() && text == self.preview.text() && self.draft.problems().is_empty() {
            return None;
        }
        let model = (unseen.first()).map_or(self.draft.preview(), |change| &change.base);
        let tree = model.reread(&Arc::new(text.whole().into_owned()));
        step.draft = tree
            .and_then(|tree| tree.in_usual_spelling())
            .and_then(Draft::new)
            .ok()?;
        Some(step)
    }

    /// Returns the step that leads back again, and the place for the cursor.
    fn take_step(&mut self, step: Step) -> Option<(Step, usize)> {
        let unseen = self.history.unseen_by(&step);
        let [cursor, cursor_back] = step
            .cursors
            .map(|cursor| cursor.filter(|_| unseen.is_empty()));
        let draft = unseen
            .iter()
            .try_fold(step.draft, |draft, change| {
                change.replayed(&draft, self.draft.preview())
            })
            .ok()?;
        let back = Step {
            draft: self.draft.clone(),
            seen: self.history.seen(),
            has_other_lens: false,
            cursors: [cursor_back, cursor],
            size: step.size,
        };
        let cursor = cursor.unwrap_or_else(|| draft.typed().common_start(self.view_text()));
        self.history.last = None;
        self.go_on_with(draft);
        Some((back, self.view_text().floor_char_boundary(cursor)))
    }

    /// How many bytes the next [`Self::undo`] goes over.
    pub fn undo_size(&self) -> usize {
        self.size_of(self.history.done.last())
    }

    pub fn redo_size(&self) -> usize {
        self.size_of(self.history.undone.last())
    }

    fn size_of(&self, step: Option<&Step>) -> usize {
        step.map_or(0, |step| {
            let merges = self.history.unseen_by(step).len() + usize::from(step.has_other_lens);
            merges * self.size()
                + step.size
                + step.draft.typed().len().abs_diff(self.view_text().len())
        })
    }
}
