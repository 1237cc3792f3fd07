//! Adding comments, and commenting settings out and in.

use crate::document::{Document, Toggled};
use crate::tui::editor::{Editor, Spotlight};
use crate::tui::work::Task;

impl Editor {
    /// Enables the hidden setting that is pointed out, or else turns the selected ones off or on.
    pub(super) fn toggle_setting(&mut self) {
        let lens = self.document.lens();
        if lens.conventions.disabled_setting.is_none() {
            return self.tell(format!(
                "The lens {} knows of no disabled settings.",
                lens.name
            ));
        }
        let (lines, spotlight) = (self.selected_lines(), self.spotlight.clone());
        let has_selection = !self.buffer.selection().is_empty();
        let (view, cursor) = (self.document.view_text().clone(), self.buffer.cursor);
        let just_disabled = self.just_disabled.clone();
        let toggle = move |document: &mut Document| {
            let toggled = match spotlight {
                Some(spotlight) if !spotlight.disabled_lines.is_empty() => {
                    document.enable_lines(&spotlight.disabled_lines)
                }
                Some(spotlight) if spotlight.is_disabled_setting => {
                    document.enable_hidden(spotlight.bytes)
                }
                Some(_) => Err("this hidden text is no disabled setting".to_owned()),
                // Those of the selection that were disabled before stay so.
                None if !just_disabled.is_empty() => document.enable_lines(&just_disabled),
                None => document.toggle_settings(lines),
            };
            toggled.map(|toggled| (document.section_warning(&toggled), toggled))
        };
        let (lines, was_hidden) = (self.selected_lines(), self.spotlight.is_some());
        self.run(
            Task::Editing,
            self.document.size(),
            toggle,
            move |editor, toggled| {
                let (
                    warning,
                    Toggled {
                        bytes,
                        disabled_lines,
                    },
                ) = match toggled {
                    Ok(toggled) => toggled,
                    Err(reason) => return editor.warn(format!("Not changed: {reason}.")),
                };
                let now = editor.document.view_text();
                let has_same_lines = now.line_count() == view.line_count();
                let (own, place) = (now.bytes_of(&lines), view.place_in(now, cursor));
                if was_hidden {
                    let place = editor.document.start_in_view(bytes);
                    editor.edited(place.unwrap_or(cursor));
                    editor.tell("Enabled.");
                } else if !disabled_lines.is_empty() && !has_same_lines {
                    editor.edited(own.start);
                    editor.shows_diff = false;
                    editor.spotlight = Some(Spotlight {
                        bytes,
                        is_disabled_setting: true,
                        disabled_lines,
                    });
                } else {
                    editor.edited(place);
                    if has_selection {
                        editor.select(own.start, own.end);
                    }
                    editor.just_disabled = disabled_lines;
                }
                if let Some(warning) = warning {
                    editor.warn(warning);
                }
            },
        );
    }

    pub fn add_comment(&mut self, words: String) {
        let cursor = self.buffer.cursor;
        self.run(
            Task::Editing,
            self.document.size(),
            move |document| document.add_comment(cursor, &words),
            move |editor, added| match added {
                Ok(()) => {
                    editor.edited(cursor);
                    editor.tell("Added the comment.");
                }
                Err(reason) => editor.warn(format!("No comment was added: {reason}.")),
            },
        );
    }
}
