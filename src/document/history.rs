//! Undo and redo, across saves and across other programs' changes.

use std::sync::Arc;

use super::Document;
use super::change::Change;
use super::state::State;

/// How many bytes of earlier bases are kept before the oldest steps are forgotten. The latest
/// is kept whatever its size.
const MAX_BASE_BYTES: usize = 64 << 20;

/// What kind of keystroke made a change. A run of one kind is undone a word at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stroke {
    Typing,
    Erasing,
    Other,
}

#[derive(Clone, Debug)]
enum Step {
    Edit(Stroke, Vec<Change>),
    /// An edit that changed the base too. It holds the state on its far side.
    Replaced(Box<State>),
    /// A save, which is no edit. Going back to the older base brings back what the save dropped.
    Saved(Box<State>),
    /// Another program's change, and the state before it. The edits below are undone there, and
    /// the change is merged into the result anew.
    Merged(Box<State>),
}

impl Step {
    fn size(&self) -> usize {
        match self {
            Self::Edit(_, run) => run
                .iter()
                .map(|change| change.removed.len() + change.inserted.len())
                .sum(),
            _ => self.base_size(),
        }
    }

    /// The length of the base that it keeps alive.
    fn base_size(&self) -> usize {
        match self {
            Self::Edit(..) => 0,
            Self::Replaced(state) | Self::Saved(state) | Self::Merged(state) => {
                state.base.text.len()
            }
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct History {
    done: Vec<Step>,
    undone: Vec<Step>,
}

impl History {
    #[cfg(test)]
    pub fn depth(&self) -> usize {
        self.done.len()
    }

    /// How many bytes of the view the next undo goes over. One that changes the base takes all.
    pub fn undo_size(&self) -> usize {
        self.done.last().map_or(0, Step::size)
    }

    pub fn redo_size(&self) -> usize {
        match &self.undone[..] {
            [.., saved @ Step::Saved(_), _] => saved.size(),
            undone => undone.last().map_or(0, Step::size),
        }
    }

    pub fn edited(&mut self, stroke: Stroke, change: Change) {
        self.undone.clear();
        match self.done.last_mut() {
            Some(Step::Edit(last, run))
                if *last == stroke
                    && run
                        .last()
                        .is_some_and(|last| goes_on(stroke, last, &change)) =>
            {
                run.push(change)
            }
            _ => self.done.push(Step::Edit(stroke, vec![change])),
        }
    }

    /// Notes some changes that are undone as one.
    pub fn edited_together(&mut self, changes: Vec<Change>) {
        self.undone.clear();
        self.done.push(Step::Edit(Stroke::Other, changes));
    }

    pub fn replaced(&mut self, before: State) {
        self.push_state(Step::Replaced(Box::new(before)));
    }

    pub fn saved(&mut self, before: State) {
        if !self.done.is_empty() {
            self.push_state(Step::Saved(Box::new(before)));
        }
    }

    pub fn merged(&mut self, before: State) {
        self.undone.clear();
        // With no edit since the last merge, the state before that one serves for both.
        if !matches!(self.done.last(), None | Some(Step::Merged(_))) {
            self.push_state(Step::Merged(Box::new(before)));
        }
    }

    fn push_state(&mut self, step: Step) {
        self.undone.clear();
        let mut bytes = step.base_size();
        let too_old = self.done.iter().rposition(|step| {
            bytes += step.base_size();
            bytes > MAX_BASE_BYTES && step.base_size() > 0
        });
        self.done.drain(..too_old.map_or(0, |step| step + 1));
        self.done.push(step);
    }

    /// Takes back the latest edit in `state`. Returns where it was, or `None` if there is none.
    fn undo(
        &mut self,
        state: &mut State,
        apply: &mut dyn FnMut(&mut State, &Change),
    ) -> Option<usize> {
        if !self
            .done
            .iter()
            .rev()
            .any(|step| matches!(step, Step::Edit(..) | Step::Replaced(_)))
        {
            return None;
        }
        match self.done.pop()? {
            Step::Edit(stroke, run) => {
                run.iter()
                    .rev()
                    .for_each(|change| apply(state, &change.inverted()));
                let cursor = run[0].start
                    + if stroke == Stroke::Other {
                        0
                    } else {
                        run[0].removed.len()
                    };
                self.undone.push(Step::Edit(Stroke::Other, run));
                Some(cursor)
            }
            Step::Replaced(mut other) => {
                std::mem::swap(state, &mut other);
                let cursor = first_difference(state, &other);
                self.undone.push(Step::Replaced(other));
                Some(cursor)
            }
            Step::Saved(mut other) => {
                std::mem::swap(state, &mut other);
                self.undone.push(Step::Saved(other));
                self.undo(state, apply)
            }
            Step::Merged(before) => self.undo_beneath_merge(state, *before, apply),
        }
    }

    fn undo_beneath_merge(
        &mut self,
        state: &mut State,
        mut before: State,
        apply: &mut dyn FnMut(&mut State, &Change),
    ) -> Option<usize> {
        let (ancestor, redo_steps) = (
            before.with_draft(Arc::clone(&before.unedited)),
            self.undone.len(),
        );
        self.undo(&mut before, &mut |state, change| {
            state.draft_mut().apply(change);
        })?;
        self.undone.truncate(redo_steps);
        // The other program started from the ancestor, also if the undo has gone back past a save.
        let mine = if Arc::ptr_eq(&ancestor.base, &before.base) {
            before.clone()
        } else {
            ancestor.with_view(before.draft.text.whole()).ok()?
        };
        let preview = mine.first_preview(&ancestor.base.text);
        let rebased = mine.rebase(&preview, state, &[]).ok()?;
        if !Arc::ptr_eq(&ancestor.base, &before.base) {
            // Steps further down belong to the older base, which a save had replaced.
            self.done.push(Step::Saved(Box::new(before)));
        }
        self.done.push(Step::Merged(Box::new(mine)));

        let change = state.draft.change_into(&rebased.state.draft);
        apply(state, &change);
        self.undone
            .push(Step::Edit(Stroke::Other, vec![change.inverted()]));
        Some(change.start + change.inserted.len())
    }

    fn redo(
        &mut self,
        state: &mut State,
        apply: &mut dyn FnMut(&mut State, &Change),
    ) -> Option<usize> {
        let mut step = self.undone.pop()?;
        let cursor = match &mut step {
            Step::Edit(_, run) => {
                run.iter().for_each(|change| apply(state, change));
                run.last()
                    .map(|change| change.start + change.inserted.len())
            }
            Step::Replaced(other) | Step::Saved(other) | Step::Merged(other) => {
                std::mem::swap(state, other);
                Some(first_difference(state, other))
            }
        };
        self.done.push(step);
        if matches!(self.undone.last(), Some(Step::Saved(_))) {
            self.redo(state, apply);
        }
        cursor
    }
}

fn first_difference(one: &State, other: &State) -> usize {
    crate::text::common_ends(
        one.draft.text.whole().as_bytes(),
        other.draft.text.whole().as_bytes(),
    )
    .0
}

/// Whether `next` is part of the same word as `last`. A word takes the spaces after it.
fn goes_on(stroke: Stroke, last: &Change, next: &Change) -> bool {
    let is_blank = |text: &str| text.trim().is_empty();
    match stroke {
        Stroke::Typing => {
            next.removed.is_empty()
                && next.start == last.start + last.inserted.len()
                && (!is_blank(&last.inserted) || is_blank(&next.inserted))
        }
        Stroke::Erasing => {
            (next.start == last.start || next.start + next.removed.len() == last.start)
                && (is_blank(&last.removed) || !is_blank(&next.removed))
        }
        Stroke::Other => false,
    }
}

impl Document {
    /// Takes back the person's latest edit, never another program's. Returns where it was.
    pub fn undo(&mut self) -> Option<usize> {
        self.travel(History::undo)
    }

    pub fn redo(&mut self) -> Option<usize> {
        self.travel(History::redo)
    }

    fn travel(
        &mut self,
        step: impl FnOnce(
            &mut History,
            &mut State,
            &mut dyn FnMut(&mut State, &Change),
        ) -> Option<usize>,
    ) -> Option<usize> {
        (self.joint, self.linked) = (None, Vec::new());
        let base_before = Arc::clone(&self.state.base);
        let Self {
            history,
            preview,
            state,
            marks,
            ..
        } = self;
        let cursor = step(history, state, &mut |state, change| {
            if Arc::ptr_eq(&base_before, &state.base) {
                preview.follow(change);
            }
            marks.follow(change, state.draft_mut())
        })?;
        if !Arc::ptr_eq(&base_before, &self.state.base) {
            self.base_changed();
        }
        Some(self.view_text().floor_char_boundary(cursor))
    }
}
