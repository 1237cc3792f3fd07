//! Narrowing to a part of a nested file and widening again, and going back to its lens once a broken
//! file has been mended.

use crate::document::{Document, Zoom};
use crate::tui::action::Action;
use crate::tui::editor::Editor;
use crate::tui::work::Task;

impl Editor {
    pub(super) fn narrow(&mut self, zoom: Zoom) {
        let (library, cursor) = (self.library.clone(), self.buffer.cursor);
        let wider = self.document.lens().choice.clone();
        let load = move |document: &Document| {
            let choice = document.zoomed(cursor, zoom, &library)?;
            library
                .load(&choice, &document.edited_text())
                .map_err(|error| error.to_string())
        };
        self.switch_lens(load, move |editor, switched| {
            match switched.and_then(|switched| switched.map_err(|error| error.to_string())) {
                Ok(()) => {
                    let choice = editor.document.lens().choice.clone();
                    let (path, key) = (
                        choice.argument("at").unwrap_or("."),
                        editor.key_for(Action::Widen),
                    );
                    editor.tell(format!("Showing {path}. {key} widens again."));
                    editor
                        .wider_lenses
                        .extend((wider != choice).then_some(wider));
                }
                Err(reason) => editor.warn(format!("The view stays as it is: {reason}.")),
            }
        });
    }

    pub(super) fn widen(&mut self) {
        let present = self.document.lens();
        self.wider_lenses
            .retain(|wider| wider.name == present.choice.name);
        let wider = self
            .wider_lenses
            .last()
            .cloned()
            .unwrap_or_else(|| present.choice.for_whole_file());
        if !present.has_parameter("at") || wider == present.choice {
            return self.tell("The view is as wide as it gets.");
        }
        self.use_lens(wider, |editor| drop(editor.wider_lenses.pop()));
    }

    /// Says so when the file that did not fit its lens has come to.
    pub(super) fn offer_lens_if_mended(&mut self) {
        let Some(lens) = self
            .resting_lens
            .clone()
            .filter(|_| self.is_mending && self.dialog.is_none())
        else {
            return;
        };
        let name = lens.name.clone();
        let fits =
            move |document: &mut Document| lens.lens.view_of_file(&document.edited_text()).is_ok();
        self.run(
            Task::SwitchingLens,
            self.document.size(),
            fits,
            move |editor, fits| {
                if fits {
                    let key = editor.key_for(Action::EditAsText);
                    editor.tell(format!(
                        "The file fits the lens {name} now. {key} shows it through that."
                    ));
                    editor.is_mending = false;
                }
            },
        );
    }
}
