//! Going on with another lens, or with the same one and other arguments.

use crate::document::{Document, SwitchError};
use crate::library::{LensChoice, Loaded, PLAIN};
use crate::tui::action::Action;
use crate::tui::editor::{Editor, LensState, Pane};
use crate::tui::work::Task;

impl Editor {
    /// Goes on with the lens that `load` gives, with the cursor at the same place in the file.
    /// `sequel` hears why not, if it could not be loaded or else if it cannot be used.
    pub fn switch_lens<E: Send + 'static>(
        &mut self,
        load: impl FnOnce(&Document) -> Result<Loaded, E> + Send + 'static,
        sequel: impl FnOnce(&mut Self, Result<Result<(), SwitchError>, E>) + 'static,
    ) {
        let (cursor, was_plain) = (self.buffer.cursor, self.document.lens().is_plain());
        let hidden = self
            .spotlight
            .as_ref()
            .map(|spotlight| spotlight.bytes.start);
        let switch = move |document: &mut Document| {
            let stays =
                hidden.is_none() && (cursor == 0 || !document.preview().problems.is_empty());
            let place = hidden.unwrap_or_else(|| document.preview().source_offset(cursor));
            let switched = document.switch_lens(load(document)?);
            Ok(switched.map(|()| {
                if stays {
                    cursor
                } else {
                    document.preview().view_offset(place)
                }
            }))
        };
        self.run(
            Task::SwitchingLens,
            self.document.size(),
            switch,
            move |editor, switched| {
                let switched = switched
                    .map(|switched| switched.map(|cursor| editor.lens_switched(cursor, was_plain)));
                sequel(editor, switched);
            },
        );
    }

    fn lens_switched(&mut self, cursor: usize, was_plain: bool) {
        self.lens_state = LensState::Current;
        if self.document.lens().is_plain() != was_plain {
            (self.shows_preview, self.resting_lens, self.focus) = (was_plain, None, Pane::View);
        }
        self.edited(cursor);
        self.dialog.take_if(|dialog| !dialog.outlives_merge());
        if self.document.trouble().is_some() || !self.document.conflicts().is_empty() {
            self.look_at_file();
        }
    }

    pub fn reload_lens(&mut self, says_so: bool) {
        let library = self.library.clone();
        let load = move |document: &Document| {
            let loaded = library.load(&document.lens().choice, &document.edited_text());
            loaded.map_err(|error| format!("\n{error}"))
        };
        // One that is cancelled must not begin again by itself.
        if self.lens_state == LensState::Waiting {
            self.lens_state = LensState::Current;
        }
        self.switch_lens(load, move |editor, switched| match switched {
            Ok(Ok(())) if says_so => editor.tell("Reloaded the lens."),
            Ok(Ok(())) => {}
            Ok(Err(SwitchError::ViewMisfits)) => editor.lens_state = LensState::Waiting,
            Ok(Err(error)) => {
                editor.lens_state = LensState::Broken(format!("The new one is not used: {error}"))
            }
            Err(error) => editor.lens_state = LensState::Broken(error),
        });
    }

    /// Switches to a lens of the library, and then does `sequel`, or else says why it could not.
    pub fn use_lens(&mut self, choice: LensChoice, sequel: impl FnOnce(&mut Self) + 'static) {
        let library = self.library.clone();
        let load = move |document: &Document| library.load(&choice, &document.edited_text());
        self.switch_lens(load, |editor, switched| match switched {
            Ok(Ok(())) => sequel(editor),
            Ok(Err(error)) => editor.warn(format!("The lens stays as it is: {error}.")),
            Err(error) => editor.warn(format!("The lens stays as it is: {error}.")),
        });
    }

    /// Shows the file itself for editing, or goes back from that to the view.
    pub(super) fn edit_as_text(&mut self) {
        match &self.resting_lens {
            Some(lens) => self.use_lens(lens.choice.clone(), |_| {}),
            None if self.document.lens().is_plain() => {
                let key = self.key_for(Action::ChooseLens);
                self.tell(format!(
                    "This is the file's own text. {key} chooses a lens."
                ));
            }
            None => self.go_on_as_text(|_| {}),
        }
    }

    /// Lets the lens rest, and then does `sequel`.
    pub fn go_on_as_text(&mut self, sequel: impl FnOnce(&mut Self) + 'static) {
        let present = self.document.lens().clone();
        self.use_lens(LensChoice::named(PLAIN), |editor| {
            (editor.resting_lens, editor.shows_diff) = (Some(present), false);
            sequel(editor);
        });
    }

    pub(super) fn show_or_hide_disabled(&mut self) {
        let lens = self.document.lens();
        if !lens.has_parameter("disabled") {
            return self.tell(format!(
                "The lens {} knows of no disabled settings.",
                lens.name
            ));
        }
        let shows = lens.choice.argument("disabled") != Some("yes");
        let choice = lens
            .choice
            .with_argument("disabled", shows.then_some("yes"));
        self.use_lens(choice, move |editor| match shows {
            true => {
                let key = editor.key_for(Action::ToggleSetting);
                editor.tell(format!(
                    "Disabled settings are shown after a #. {key} enables one."
                ));
            }
            false => editor.tell("Disabled settings are hidden."),
        });
    }
}
