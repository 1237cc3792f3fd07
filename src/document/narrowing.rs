//! The filter of a narrowed view, and the lines that it hides.
//!
//! Hidden lines stay in the typed view, so that offsets, records and undo are the same with a filter
//! and without. They follow each edit, and a line that is in sight stays so until the filter is
//! applied again.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use regex::Regex;

use super::Document;
use crate::lens::LensError;
use crate::records::{HiddenRun, Id, Tree};
use crate::text::{Rope, Splices};

#[derive(Clone, Debug)]
pub(super) struct Narrowing {
    filter: Regex,
    /// The text that the offsets here are in.
    view: Rope,
    runs: Arc<Vec<HiddenRun>>,
    /// Text that the filter has yet to be tried on.
    undecided: Vec<Range<usize>>,
    /// The tree in which each run was last seen to have its parent, unless it has been replaced since.
    checked: Option<Tree>,
}

/// Where the splices that change a view come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Edit,
    /// Undo, or any other step to a whole draft.
    History,
    Disk,
}

impl Narrowing {
    pub fn into_filter(self) -> Regex {
        self.filter
    }

    fn follow(&mut self, splices: &Splices, view: &Rope, origin: Origin) {
        let outwards = |bytes: &Range<usize>| {
            let last = splices
                .count_while(|old| old.start < bytes.end)
                .checked_sub(1)
                .and_then(|last| splices.get(last));
            let end = last.map_or(bytes.end, |last| {
                last.new.end + bytes.end.saturating_sub(last.old.end)
            });
            splices.map(bytes.start).min(end)..end
        };
        self.undecided
            .iter_mut()
            .for_each(|bytes| *bytes = outwards(bytes));
        let mut passed = 0;
        Arc::make_mut(&mut self.runs).retain_mut(|run| {
            let before = passed;
            while splices
                .get(passed)
                .is_some_and(|splice| splice.old.end <= run.bytes.start)
            {
                passed += 1;
            }
            let start = splices.shifted(run.bytes.start, passed);
            let is_whole = splices
                .get(passed)
                .is_none_or(|next| next.old.start >= run.bytes.end)
                && (passed == before || start == 0 || view.byte(start - 1) == Some(b'\n'));
            if !is_whole {
                self.undecided.push(outwards(&run.bytes));
            }
            run.bytes = start..start + run.bytes.len();
            run.parent
                .iter_mut()
                .for_each(|parent| parent.start = splices.map(parent.start));
            is_whole
        });
        for splice in splices
            .iter()
            .filter(|splice| origin != Origin::Edit && splice.old.is_empty())
        {
            // What undo brings back shows at least its first line.
            let first_line = splice.text.find('\n').map(|newline| {
                if origin == Origin::Disk {
                    0
                } else {
                    newline + 1
                }
            });
            self.undecided
                .extend(first_line.map(|kept| splice.new.start + kept..splice.new.end));
        }

        self.undecided.retain(|bytes| !bytes.is_empty());
        self.checked.take_if(|_| {
            origin != Origin::Edit
                && splices.iter().any(|splice| {
                    splice.text.contains('\n')
                        || self.view.line_at(splice.old.start) < self.view.line_at(splice.old.end)
                })
        });
        self.view = view.clone();
    }

    /// All that is neither hidden nor undecided.
    fn in_sight(&self) -> Vec<Range<usize>> {
        let mut others: Vec<_> = self
            .runs
            .iter()
            .map(|run| &run.bytes)
            .chain(&self.undecided)
            .collect();
        others.sort_by_cached_key(|bytes| bytes.start);
        let (mut shown, mut start) = (Vec::new(), 0);
        for bytes in others {
            shown.extend((start < bytes.start).then_some(start..bytes.start));
            start = start.max(bytes.end);
        }
        shown.extend((start < self.view.len()).then_some(start..self.view.len()));
        shown
    }
}

impl Document {
    pub fn filter(&self) -> Option<&Regex> {
        Some(&self.narrowing.as_ref()?.filter)
    }

    /// The lines of the view that the filter hides, in order.
    pub fn hidden_runs(&self) -> &[HiddenRun] {
        self.narrowing
            .as_ref()
            .map_or(&[], |narrowing| &narrowing.runs)
    }

    /// Shows only the records that `filter` matches, or with none, all.
    pub fn narrow(&mut self, filter: Option<Regex>) {
        self.narrowing = filter.map(|filter| Narrowing {
            filter,
            view: self.view_text().clone(),
            runs: Arc::default(),
            undecided: std::iter::once(0..self.view_text().len()).collect(),
            checked: None,
        });
        self.preview.is_behind |= self.narrowing.is_some();
        self.refresh();
    }

    /// Follows the view to its next text, by these splices if they are known.
    pub(super) fn follow_hidden_lines(
        &mut self,
        view: &Rope,
        splices: Option<&Splices>,
        origin: Origin,
    ) {
        if let Some(narrowing) = &mut self.narrowing {
            let splices = splices.map_or_else(
                || Cow::Owned(narrowing.view.splices_to(view)),
                Cow::Borrowed,
            );
            narrowing.follow(&splices, view, origin);
        }
    }

    /// Keeps the filter from being tried on text that was typed in the place of hidden lines.
    pub(super) fn keep_in_sight(&mut self, typed: Range<usize>) {
        if let Some(Narrowing { undecided, .. }) = &mut self.narrowing {
            let around = |bytes: &Range<usize>| {
                [
                    bytes.start..bytes.end.min(typed.start),
                    bytes.start.max(typed.end)..bytes.end,
                ]
            };
            *undecided = undecided
                .iter()
                .flat_map(around)
                .filter(|bytes| !bytes.is_empty())
                .collect();
        }
    }

    /// Tries the filter on what is undecided. A hidden record that has come to have another parent
    /// comes in sight, and so does one that a problem is in.
    pub(super) fn refresh_hidden_lines(&mut self) -> Result<(), LensError> {
        let (Some(narrowing), preview) = (&self.narrowing, &self.preview) else {
            return Ok(());
        };
        let problems = preview
            .problems
            .iter()
            .map(|problem| narrowing.view.line_around(problem.range.start));
        let is_due = match &narrowing.checked {
            Some(checked) if narrowing.undecided.is_empty() => {
                problems
                    .clone()
                    .any(|line| self.hidden_run_at(line.start).is_some())
                    || preview.tree.has_other_parents(checked)?
            }
            _ => true,
        };
        let mut runs = Arc::clone(&narrowing.runs);
        if is_due {
            let misfits = preview.misfits.iter().map(|[_, typed]| {
                typed
                    .start
                    .saturating_sub(1)
                    .max(narrowing.view.line_around(typed.start).start)..typed.end
            });
            let typed = narrowing
                .in_sight()
                .into_iter()
                .chain(problems)
                .chain(misfits.clone());
            let mut kept: Vec<_> = typed
                .map(|bytes| preview.fitting_offset(bytes.start)..preview.fitting_offset(bytes.end))
                .collect();
            kept.sort_by_cached_key(|bytes| bytes.start);
            kept.dedup_by(|next, last| {
                (next.start <= last.end)
                    .then(|| last.end = last.end.max(next.end))
                    .is_some()
            });
            let has_header = |file: usize| {
                self.files
                    .get(file)
                    .map_or(&self.lens, |file| &file.lens)
                    .has_header()
            };
            let mut found = preview
                .tree
                .filtered(&narrowing.filter, &kept, &has_header)?
                .runs;
            for run in &mut found {
                run.bytes = preview.typed_record(run.bytes.clone());
                (run.parent.iter_mut()).for_each(|parent| {
                    parent.start = preview.typed_record(parent.start..parent.start + 1).start
                });
            }
            let (view, before) = (&narrowing.view, &narrowing.runs);
            let is_line_edge = |offset: usize| {
                offset == 0 || offset == view.len() || view.byte(offset - 1) == Some(b'\n')
            };
            let is_whole_lines = |bytes: &Range<usize>| {
                !bytes.is_empty()
                    && (preview.misfits.is_empty()
                        || is_line_edge(bytes.start)
                            && is_line_edge(bytes.end)
                            && misfits
                                .clone()
                                .all(|typed| typed.end <= bytes.start || bytes.end <= typed.start))
            };
            let has_strayed = |run: &HiddenRun| {
                let later =
                    &before[before.partition_point(|old| old.bytes.end <= run.bytes.start)..];
                let parent = |run: &HiddenRun| run.parent.map(|parent| parent.id);
                narrowing.checked.is_some()
                    && later
                        .iter()
                        .take_while(|old| old.bytes.start < run.bytes.end)
                        .any(|old| parent(old) != parent(run))
            };
            found.retain(|run| is_whole_lines(&run.bytes) && !has_strayed(run));
            // The cursor needs a line to be on.
            let is_all_hidden =
                found.iter().map(|run| run.bytes.len()).sum::<usize>() == view.len();
            if let Some(last) = found
                .last_mut()
                .filter(|_| is_all_hidden && view.lacks_final_newline())
            {
                last.bytes.end = view.line_around(view.len()).start;
                found.pop_if(|last| last.bytes.is_empty());
            }
            runs = Arc::new(found);
        }
        if let Some(narrowing) = &mut self.narrowing {
            (narrowing.runs, narrowing.checked) = (runs, Some(self.preview.tree.clone()));
            narrowing.undecided.clear();
        }
        Ok(())
    }

    fn hidden_run_at(&self, offset: usize) -> Option<&HiddenRun> {
        let (runs, view) = (self.hidden_runs(), self.view_text());
        // The end of the view is on its last line, unless a newline ends that.
        let offset =
            offset.min(view.len() - usize::from(!runs.is_empty() && view.lacks_final_newline()));
        (runs.get(runs.partition_point(|run| run.bytes.end <= offset)))
            .filter(|run| run.bytes.start <= offset)
    }

    /// The nearest place in sight from `offset` on, if there is one.
    pub fn in_sight_from(&self, mut offset: usize) -> Option<usize> {
        while let Some(run) = self.hidden_run_at(offset) {
            offset = Some(run.bytes.end).filter(|&end| end > offset)?;
        }
        Some(offset)
    }

    /// The nearest place in sight up to `offset`, if there is one.
    pub fn in_sight_up_to(&self, mut offset: usize) -> Option<usize> {
        while let Some(run) = self.hidden_run_at(offset) {
            offset = run.bytes.start.checked_sub(1)?;
        }
        Some(offset)
    }

    pub fn is_in_sight(&self, offset: usize) -> bool {
        self.hidden_run_at(offset).is_none()
    }

    /// The view to search in, with a newline for each byte that is hidden.
    pub fn view_in_sight(&self) -> Cow<'_, str> {
        let mut view = self.view();
        for HiddenRun { bytes, .. } in self.hidden_runs() {
            view.to_mut()
                .replace_range(bytes.clone(), &"\n".repeat(bytes.len()));
        }
        view
    }

    /// Notes that these records were deleted out of sight, so that a save asks before it drops them.
    pub fn note_unseen_deletions(&mut self, ids: impl IntoIterator<Item = Id>) {
        Arc::make_mut(&mut self.unseen_deletions).extend(ids);
    }
}
