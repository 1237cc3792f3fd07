//! Going from change to change, and taking one back.

use std::ops::Range;

use crate::document::Document;
use crate::tui::editor::Editor;
use crate::tui::work::Task;

impl Editor {
    pub(super) fn go_to_change(&mut self, is_forwards: bool) {
        let Some((current, lines)) = self
            .current_change()
            .and_then(|change| self.new_lines_of(change).map(|lines| (change, lines)))
        else {
            return self.tell("No changes.");
        };
        let changes = &self.document.preview().changes;
        let here = self.preview_line();
        // The preview does not single out the nearest change, so it is yet to be gone to.
        let is_yet_to_come = self.picked_change.is_none()
            && !self.shows_diff
            && if is_forwards {
                here < lines.start
            } else {
                here >= lines.end
            };
        let step = if is_forwards { 1 } else { changes.len() - 1 };
        self.pick_change(if is_yet_to_come {
            current
        } else {
            (current + step) % changes.len()
        });
    }

    fn new_lines_of(&self, change: usize) -> Option<Range<usize>> {
        Some(self.document.preview().changes.get(change)?.new)
    }

    pub(super) fn pick_change(&mut self, change: usize) {
        let Some(lines) = self.new_lines_of(change) else {
            return;
        };
        let preview = self.document.preview();
        let start = self
            .document
            .preview()
            .view_offset(preview.text().line_start(lines.start));
        self.go_to(start);
        self.picked_change = Some(change);
    }

    pub(super) fn revert_change(&mut self) {
        let is_in_sight = self.shows_diff
            || self.picked_change.is_some()
            || self
                .document
                .preview()
                .changes
                .at_line(self.preview_line())
                .is_some();
        let Some(change) = self.current_change().filter(|_| is_in_sight) else {
            return self.tell("There is no change here.");
        };
        let line = self.new_lines_of(change).map_or(0, |lines| lines.start);
        let revert = move |document: &mut Document| {
            document.revert(change)?;
            document.refresh();
            Ok::<_, String>(
                document
                    .preview()
                    .view_offset(document.preview().text().line_start(line)),
            )
        };
        self.run(
            Task::Reverting,
            self.document.size(),
            revert,
            |editor, reverted| match reverted {
                Ok(cursor) => {
                    editor.edited(cursor);
                    editor.tell("Reverted one change.");
                }
                Err(reason) => editor.warn(format!("Not reverted: {reason}.")),
            },
        );
    }
}
