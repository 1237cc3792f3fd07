//! Taking back one of the changes to the file.

use super::Document;
use crate::progress;
use crate::records::Draft;
use crate::text::Splices;

impl Document {
    /// Takes back one of the preview's changes, or both ends of a move, and leaves the others.
    pub fn revert(&mut self, change: usize) -> Result<(), String> {
        self.refresh();
        if !self.draft.problems().is_empty() {
            return Err("the view does not fit the lens".to_owned());
        }
        let (splices, origins) = self.restorations(change);
        let restored = || {
            self.preview
                .tree
                .restored(&self.base, &splices, &origins)
                .and_then(|tree| Draft::new(tree.in_usual_spelling()?))
        };
        let draft = progress::cancellable(restored)
            .map_err(|cancelled| cancelled.to_string())?
            .map_err(|error| {
                format!(
                    "without it the file would not fit the lens: {}",
                    error.message()
                )
            })?;
        self.history.begin_step(&self.draft, None);
        self.go_on_with(draft);
        self.refresh();
        Ok(())
    }

    /// The splices that put back what the file has at each end of a change, and where it has that.
    fn restorations(&self, change: usize) -> (Splices, Vec<usize>) {
        let (changes, new, old) = (
            &self.preview.changes,
            self.preview.text(),
            self.preview.on_disk(),
        );
        let mut ends: Vec<usize> = changes
            .get(change)
            .into_iter()
            .flat_map(|found| found.other_end.into_iter().chain([change]))
            .collect();
        ends.sort_unstable();
        let (mut splices, mut origins) = (Splices::default(), Vec::new());
        for change in ends.into_iter().filter_map(|end| changes.get(end)) {
            let (bytes, origin) = (new.bytes_of(&change.new), old.bytes_of(&change.old));
            let text = old.slice(origin.clone());
            // Either text's last line may have no newline, and need one where it now goes.
            let newline = |is_needed: bool| {
                if is_needed && !text.is_empty() {
                    "\n"
                } else {
                    ""
                }
            };
            let before = newline(bytes.start == new.len() && new.lacks_final_newline());
            let after = newline(!text.ends_with('\n') && bytes.end < new.len());
            origins.push(origin.start.saturating_sub(before.len()));
            splices.push(bytes, &[before, &text, after].concat());
        }
        (splices, origins)
    }
}
