//! `sync`: keeps a file and a file of its view in step.

use std::path::Path;
use std::sync::mpsc;

use super::console::{hide_progress_bar, say};
use super::context::{COMMAND_LIMIT, Context, Input, is_stdin, name_of, read_when_settled};
use super::failure::Failure;
use super::merging::save_reporting;
use crate::disk::{self, Access, ReadError, SaveError, SaveOptions, SyncBase, SyncSlot};
use crate::document::{Document, Resync, Stored};
use crate::library::Loaded;
use crate::text::Reading;

struct Pair<'c> {
    context: &'c Context,
    file: &'c Path,
    view_file: &'c Path,
    lens: Loaded,
    slot: SyncSlot,
}

pub(super) fn sync(
    context: &Context,
    file: &Path,
    view_file: &Path,
    watch: bool,
) -> Result<(), Failure> {
    let input = Input::read_to_edit(file, context.options.reading(), COMMAND_LIMIT)?;
    if is_stdin(view_file) || disk::is_same_file(file, view_file) {
        return Err(Failure::trouble("VIEWFILE must be a file other than FILE"));
    }
    let slot = SyncSlot::open(&context.save_options().state, file, view_file)?;
    let pair = Pair {
        context,
        file,
        view_file,
        lens: context.lens_for(&input)?,
        slot,
    };
    if !watch {
        return pair.bring_in_step();
    }

    let (changed, changes) = mpsc::channel();
    // A watcher also calls once at its start.
    let _watchers = [file, view_file].map(|path| {
        let changed = changed.clone();
        let notify = move || changed.send(()).unwrap_or(());
        context.config.watching.watcher(path, notify)
    });
    let mut last_failure = None;
    while changes.recv().is_ok() {
        changes.try_iter().for_each(drop);
        let failure = pair.bring_in_step().err();
        match &failure {
            Some(new) if failure != last_failure => say(&new.message),
            None if last_failure.is_some() => say("lensed: in step again"),
            _ => {}
        }
        last_failure = failure;
        hide_progress_bar();
    }
    Ok(())
}

impl Pair<'_> {
    /// Starts over as long as the view file changes while it is being updated.
    fn bring_in_step(&self) -> Result<(), Failure> {
        while !self.step()? {}
        Ok(())
    }

    /// What a nested lens shows, such as the columns of a table, depends on all of the file.
    fn open(&self, input: &Input) -> Result<Document, Failure> {
        let lens = match self.lens.lens.nested() {
            Some(_) => self
                .context
                .library_for(input)
                .load(&self.lens.choice, &input.stored.text)?,
            None => self.lens.clone(),
        };
        self.context.open(input, lens, COMMAND_LIMIT)
    }

    fn step(&self) -> Result<bool, Failure> {
        let current =
            Input::read_to_edit(self.file, self.context.options.reading(), COMMAND_LIMIT)?;
        let view = match read_when_settled(self.view_file, COMMAND_LIMIT) {
            Err(ReadError::Missing { .. }) => None,
            bytes => Some(Input::decode(
                self.view_file,
                bytes?,
                self.context.view_reading(),
            )?),
        };
        let base = self.slot.load()?;
        let edited_view = view.as_ref().filter(|view| {
            base.as_ref()
                .is_none_or(|base| base.view != view.stored.bytes())
        });
        let mut document = self.open(&current)?;
        if let Some(view) = edited_view.filter(|view| !document.shows(&view.stored.text)) {
            document = self.put_back(view, base)?;
            if self.lens.lens.nested().is_some() {
                document = self.open(&Input {
                    stored: document.stored().clone(),
                    ..current
                })?;
            }
        }

        let written = match &view {
            Some(view) if document.shows(&view.stored.text) => view.stored.bytes().to_vec(),
            _ => {
                let old =
                    view.map_or_else(|| Stored::absent(Reading::Detected), |view| view.stored);
                let bytes = old
                    .format
                    .encode(&document.view(), &old.text)
                    .unwrap_or_else(|_| document.view().into_owned().into());
                let options = SaveOptions {
                    backup: false,
                    like: Some(Access::of(self.file)),
                    ..self.context.save_options()
                };
                let expected = self.view_file.exists().then_some(old.bytes());
                match disk::save(self.view_file, expected, &bytes, &options) {
                    Err(SaveError::Changed { .. } | SaveError::Vanished { .. }) => {
                        return Ok(false);
                    }
                    saved => saved?,
                }
                bytes
            }
        };
        self.remember(document.stored().bytes(), &written)
            .map(|()| true)
    }

    /// Merges an edited view into the file, and saves that.
    fn put_back(&self, view: &Input, base: Option<SyncBase>) -> Result<Document, Failure> {
        let file = name_of(self.file);
        let start_over = format!(
            "delete {} to start from the file, or use `lensed put --in-place` to start from the view",
            view.name
        );
        let Some(base) = base else {
            let reason = format!(
                "conflict: {} is not the view of {file}, and the two have never been in step",
                view.name
            );
            return Err(Failure::refused(reason).and(start_over));
        };
        let old_view = Input::decode(self.view_file, base.view, self.context.view_reading())?;
        let old_file = Input::decode(self.file, base.source, self.context.options.reading())?;
        let document = self.open(&old_file).ok();
        let Some(mut document) = document.filter(|document| document.shows(&old_view.stored.text))
        else {
            let reason = format!(
                "conflict: {} was edited as a view through {}, which is not the lens as it is now",
                view.name, base.lens
            );
            return Err(Failure::refused(reason).and(start_over));
        };
        let doubt = document.set_view(&view.stored.text, self.context.options.pair_by());
        view.warn_of_pairing(doubt.map_err(|error| view.misfit(&error))?);
        let unmerged = document.rebuilt()?;
        if let Resync::TakenIn(_) = document.resync() {
            say(format!(
                "lensed: merged changes to both {file} and {}",
                view.name
            ));
        }
        save_reporting(&mut document)?;
        // Until the view file has caught up, both files descend from the view as it was read.
        self.remember(unmerged.bytes(), view.stored.bytes())?;
        Ok(document)
    }

    fn remember(&self, source: &[u8], view: &[u8]) -> Result<(), Failure> {
        Ok(self.slot.store(&SyncBase {
            lens: self.lens.name.clone(),
            source: source.to_vec(),
            view: view.to_vec(),
        })?)
    }
}
