//! Taking back one of the changes to the file.

use std::ops::Range;

use super::Document;
use super::follow::Erasure;
use super::state::State;
use crate::progress;
use crate::text::Lines;

impl Document {
    /// Takes back one of the preview's changes, or both ends of a move, and leaves the others.
    pub fn revert(&mut self, change: usize) -> Result<(), String> {
        self.refresh();
        if !self.preview.problems.is_empty() {
            return Err("the view does not fit the lens".to_owned());
        }
        let replacements = self.restorations(change);
        let is_local = self.preview.is_base_on_disk();
        match is_local
            .then(|| self.preview.splices_for(&replacements, &self.state.draft))
            .flatten()
        {
            Some(splices) if !splices.is_empty() => {
                // From the last to the first, each is still where it was.
                let changes = splices.chunks(1).rev().map(|splice| {
                    let change = self.state.draft.change(splice, Erasure::Deleted);
                    self.follow(&change);
                    change
                });
                let changes = changes.collect();
                self.history.edited_together(changes);
                self.refresh();
                Ok(())
            }
            _ => self.start_over_with(replacements),
        }
    }

    /// The bytes of the preview that each end of a change is, and what the file has there.
    fn restorations(&self, change: usize) -> Vec<(Range<usize>, String)> {
        let (preview, old) = (&self.preview, &self.stored.text);
        let ends = preview.changes.get(change).into_iter();
        let mut numbers: Vec<usize> = ends
            .flat_map(|found| found.other_end.into_iter().chain([change]))
            .collect();
        numbers.sort_unstable();
        let (last_start, last_line) = preview.line(preview.count() - 1);
        let length = last_start + last_line.len();
        let restoration = |number| {
            let change = preview.changes.get(number)?;
            let bytes = preview.line(change.new.start).0..preview.line(change.new.end).0;
            let text = &old[old.lines().bytes(&change.old)];
            // Either text's last line may have no newline, and need one where it now goes.
            let newline = |is_needed: bool| {
                if is_needed && !text.is_empty() {
                    "\n"
                } else {
                    ""
                }
            };
            let before = newline(bytes.start == length && !last_line.is_empty());
            let after = newline(!text.ends_with('\n') && bytes.end < length);
            Some((bytes, [before, text, after].concat()))
        };
        numbers.into_iter().filter_map(restoration).collect()
    }

    /// Makes replacements in the preview that may be beyond what the view can say.
    fn start_over_with(&mut self, replacements: Vec<(Range<usize>, String)>) -> Result<(), String> {
        let mut text = self.preview.text();
        for (bytes, old) in replacements.into_iter().rev() {
            text.replace_range(bytes, &old);
        }
        let showing = || State::showing(&self.lens.lens, &self.stored.text, text, &self.dropped());
        let state = progress::cancellable(showing)
            .map_err(|cancelled| cancelled.to_string())?
            .map_err(|error| {
                format!(
                    "without it the file would not fit the lens: {}",
                    error.message()
                )
            })?;
        let before = std::mem::replace(&mut self.state, state);
        self.history.replaced(before);
        self.base_changed();
        Ok(())
    }
}
