//! Writing those files of a document that have changed, once all of them have been checked.

use std::sync::Arc;

use super::{OpenFile, Trouble, joined};
use crate::disk::{self, SaveError};
use crate::document::{Document, NotSaved, Stored};
use crate::lens::LensError;
use crate::progress;
use crate::records::{self, Losses, Problem, Tree};
use crate::text::{Rope, Splices};

/// How many names a message lists.
const LISTED: usize = 20;

/// A file's number, and what it is to become.
type Edited = (usize, Stored);

impl Document {
    /// The files that differ from the preview. Each has been opened again, and shows its view.
    fn rebuilt_files(&mut self) -> Result<Vec<Edited>, NotSaved> {
        self.draft.settle()?;
        let tree = self.draft.preview().clone();
        let (source, view, mut edited) = (tree.source().whole(), tree.view().whole(), Vec::new());
        let parts = records::split(&source)
            .into_iter()
            .zip(records::split(&view));
        for (number, ((_, own), (_, shown))) in parts.enumerate() {
            let (file, text) = (&self.files[number], &source[own]);
            if text == *file.stored.text {
                continue;
            }
            let in_file = |error: NotSaved| NotSaved::InFile(file.name.clone(), Box::new(error));
            if let Some(Trouble::Unusable(cause)) = &file.trouble {
                return Err(in_file(NotSaved::Lost(cause.clone())));
            }
            let own_view = Rope::from(view[shown.clone()].to_owned());
            let trees = || {
                let old = file.tree_of(&file.stored)?;
                let new = old
                    .reread(&Arc::new(text.to_owned()))?
                    .respelled(&own_view)?;
                Ok::<_, LensError>((new.broken_rules(&old)?, new.source_to_write(&old)?))
            };
            let (problems, text) = trees().map_err(|error| in_file(error.into()))?;
            if let Some(Problem { range, message }) = problems.into_iter().next() {
                let range = shown.start + range.start..shown.start + range.end;
                let refusal =
                    NotSaved::BrokenRule(tree.view().line_at(range.start) + 1, message.clone());
                self.preview.problems = vec![Problem { range, message }];
                return Err(refusal);
            }
            let stored = file.stored.edited(text, &file.lens.lens, &own_view);
            edited.push((number, stored.map_err(|error| in_file(error.into()))?));
        }
        Ok(edited)
    }

    /// Lets a save write the files that [`NotSaved::WouldRecreate`] named.
    pub fn agree_to_recreate(&mut self, names: &[String]) {
        for file in Arc::make_mut(&mut self.files) {
            if matches!(file.trouble, Some(Trouble::Vanished)) && names.contains(&file.name) {
                file.trouble = Some(Trouble::ToBeRecreated);
            }
        }
    }

    /// The files as they are once some have been written.
    fn files_with(&self, edited: &[Edited]) -> Vec<OpenFile> {
        let mut files = Vec::clone(&self.files);
        for (number, stored) in edited {
            let file = &mut files[*number];
            (file.stored, file.stamp, file.trouble) = (stored.clone(), None, None);
        }
        files
    }

    /// One attempt at a save, which adds the names of the files that it writes to `saved`. Returns
    /// whether it is done, and not stopped by another program's change.
    pub(in crate::document) fn save_files(
        &mut self,
        agreed: &Losses,
        saved: &mut Vec<String>,
    ) -> Result<bool, NotSaved> {
        self.refresh();
        if !self.draft.problems().is_empty() {
            return Err(NotSaved::Misfit);
        }
        let edited = progress::cancellable(|| self.rebuilt_files())??;
        let files = self.files_with(&edited);
        let stored = joined(&files);
        let base = self.checked_base(&stored, agreed)?;
        let vanished = edited
            .iter()
            .map(|edited| &self.files[edited.0])
            .filter(|file| matches!(file.trouble, Some(Trouble::Vanished)));
        let vanished: Vec<String> = vanished.map(|file| file.name.clone()).collect();
        if !vanished.is_empty() {
            return Err(NotSaved::WouldRecreate(vanished));
        }
        let existing = edited
            .iter()
            .map(|edited| &self.files[edited.0])
            .filter(|file| file.trouble.is_none());
        for file in existing {
            disk::require_writable(&file.path)?;
        }
        progress::commit()?;
        for (done, (number, new)) in edited.iter().enumerate() {
            let OpenFile {
                path,
                name,
                stored,
                trouble,
                ..
            } = &self.files[*number];
            let expected = trouble.is_none().then(|| stored.bytes());
            let Err(error) = disk::save(path, expected, new.bytes(), &self.options.save) else {
                saved.push(name.clone());
                continue;
            };
            if done > 0 {
                self.partly_written(&edited[..done], &edited[done..], &base)?;
            }
            let file = &mut Arc::make_mut(&mut self.files)[*number];
            (file.stamp, file.trouble) = (None, None);
            return match error {
                SaveError::Changed { .. } | SaveError::Vanished { .. } => Ok(false),
                error => Err(error.into()),
            };
        }
        self.files = Arc::new(files);
        self.written(stored, base);
        Ok(true)
    }

    /// Goes on with the edits of the `unwritten` files still to be saved. `all` is the tree that has them too.
    fn partly_written(
        &mut self,
        written: &[Edited],
        unwritten: &[Edited],
        all: &Tree,
    ) -> Result<(), LensError> {
        let text = all.source().whole();
        let (new, old) = (records::split(&text), records::split(&self.stored.text));
        let (mut splices, mut origins) = (Splices::default(), Vec::new());
        for &(number, _) in unwritten {
            splices.push(
                new[number].1.clone(),
                &self.stored.text[old[number].1.clone()],
            );
            origins.push(old[number].1.start);
        }
        let base = all.restored(&self.base, &splices, &origins)?;
        self.files = Arc::new(self.files_with(written));
        (self.stored, self.base) = (joined(&self.files), base);
        self.history.close_step();
        self.start_from_disk(self.draft.clone());
        Ok(())
    }
}

impl NotSaved {
    /// The same, once these files have been written.
    pub(in crate::document) fn after(self, saved: &[String]) -> Self {
        let mut names = saved[..saved.len().min(LISTED)].join(", ");
        if saved.len() > LISTED {
            names += &format!(" and {} more", saved.len() - LISTED);
        }
        if saved.is_empty() {
            self
        } else {
            Self::OnlySome(names, Box::new(self))
        }
    }
}
