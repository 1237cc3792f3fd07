//! A document of several files.
//!
//! Its text is that of all the files, each under a header, and so editing, undo, the diff, merging
//! and the recovery file know nothing of them. Only reading and writing go file by file.

mod recovery;
mod saving;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Document, Options, Resync, Stored};
use crate::disk::{self, ReadError, Stamp};
use crate::lens::{LensError, Side};
use crate::library::Loaded;
use crate::records::{self, Tree};
use crate::text::header_path;

/// One of the files of a document.
#[derive(Clone, Debug)]
pub(crate) struct OpenFile {
    pub path: PathBuf,
    /// As its header spells it.
    pub name: String,
    pub lens: Loaded,
    /// The file as it was last read, or the last that could be used.
    pub stored: Stored,
    /// `None` if the file has to be read to know whether it has changed.
    stamp: Option<Stamp>,
    trouble: Option<Trouble>,
}

#[derive(Clone, Debug)]
enum Trouble {
    Vanished,
    /// It has vanished, and the person has agreed that a save writes it again.
    ToBeRecreated,
    Unusable(String),
}

impl OpenFile {
    /// Also returns its tree. It fails if the file does not fit its lens, or has a header's mark.
    pub fn open(
        path: &Path,
        stored: Stored,
        stamp: Option<Stamp>,
        lens: Loaded,
    ) -> Result<(Self, Tree), LensError> {
        let file = Self {
            path: path.to_owned(),
            name: header_path(path),
            lens,
            stored,
            stamp,
            trouble: None,
        };
        file.tree_of(&file.stored).map(|tree| (file, tree))
    }

    fn tree_of(&self, stored: &Stored) -> Result<Tree, LensError> {
        let tree = Tree::open(&self.lens.lens, &stored.text)?;
        if records::has_header_mark(&stored.text) || records::has_header_mark(&tree.view().whole())
        {
            let message = "it has a line that ends as only a header can in a view of several files";
            return Err(LensError::new(
                Side::Source,
                &stored.text,
                0,
                message.to_owned(),
            ));
        }
        Ok(tree)
    }

    /// The file as the file is now, or `None` if another program is still writing that.
    fn read_again(&self, limit: u64) -> Option<Self> {
        let (stamp, name) = (disk::settled_stamp(&self.path), &self.name);
        let usable = |bytes| {
            let stored = Stored::decode(bytes, self.stored.reading)
                .map_err(|error| format!("{name} now {error}"))?;
            self.tree_of(&stored)
                .map_err(|error| format!("{name} no longer fits the lens at {error}"))?;
            Ok(stored)
        };
        let read = match disk::read_if_changed(&self.path, self.stored.bytes(), limit) {
            Ok(None) => Ok(self.stored.clone()),
            Ok(Some(bytes)) => usable(bytes).map_err(Trouble::Unusable),
            Err(ReadError::BeingWritten { .. }) => return None,
            Err(ReadError::Missing { .. }) => Err(Trouble::Vanished),
            Err(error) => Err(Trouble::Unusable(error.to_string())),
        };
        Some(Self {
            stored: read.as_ref().unwrap_or(&self.stored).clone(),
            trouble: read.err(),
            stamp,
            ..self.clone()
        })
    }
}

fn joined(files: &[OpenFile]) -> Stored {
    Stored::of_text(records::joined(
        files.iter().map(|file| (&*file.name, &**file.stored.text)),
    ))
}

impl Document {
    /// Opens at least one file. `path` names the recovery file, and `lens` stands for all the lenses.
    pub fn of_files(
        path: &Path,
        files: Vec<(OpenFile, Tree)>,
        lens: Loaded,
        options: Options,
    ) -> Result<Self, LensError> {
        let named = |(file, tree): (OpenFile, Tree)| {
            let format = (file.name.clone(), tree.into_format());
            (file, format)
        };
        let (files, formats): (Vec<_>, Vec<_>) = files.into_iter().map(named).unzip();
        let stored = joined(&files);
        let tree = Tree::of_files(formats, &stored.text)?;
        Ok(Self {
            files: Arc::new(files),
            ..Self::of_tree(path, stored, tree, lens, options)?
        })
    }

    /// Its files. There are none if it is of one file.
    pub fn files(&self) -> &[OpenFile] {
        &self.files
    }

    /// The file that `offset` of the view is in, if it is of several.
    pub fn file_at(&self, offset: usize) -> Option<&OpenFile> {
        let (file, _) = self
            .preview
            .tree
            .file_at(Side::View, self.preview.fitting_offset(offset))?;
        self.files.get(file)
    }

    /// The file of a line of the preview, or of the text on disk, and its number there from 1. A
    /// header has no number.
    pub fn line_in_file(
        &self,
        is_on_disk: bool,
        line: usize,
    ) -> (Option<&OpenFile>, Option<usize>) {
        let tree = if is_on_disk {
            &self.base
        } else {
            &self.preview.tree
        };
        match tree.file_at(Side::Source, tree.source().line_start(line)) {
            None => (None, Some(line + 1)),
            Some((file, header)) => {
                let number = line.checked_sub(tree.source().line_at(header));
                (self.files.get(file), number.filter(|&number| number > 0))
            }
        }
    }

    /// The file that a conflict is in, if it is of several.
    pub fn file_with(&self, conflict: &records::Conflict) -> Option<&OpenFile> {
        let offset = conflict.place?;
        self.files.get(self.base.file_at(Side::View, offset)?.0)
    }

    /// What keeps the first of its files that is gone or unusable from being merged.
    pub fn trouble_with_file(&self) -> Option<String> {
        self.files
            .iter()
            .find_map(|file| match file.trouble.as_ref()? {
                Trouble::Vanished | Trouble::ToBeRecreated => Some(format!(
                    "{} no longer exists. Saving an edit to it would create it again.",
                    file.name
                )),
                Trouble::Unusable(cause) => Some(format!(
                    "{cause}. Edits to it cannot be saved until that is mended."
                )),
            })
    }

    /// Reads the files whose stamps have changed, and merges all of them in as one change.
    pub(super) fn resync_files(&mut self) -> Resync {
        let mut is_busy = false;
        for number in 0..self.files.len() {
            let (file, now) = (
                &self.files[number],
                disk::stamp_of(&self.files[number].path),
            );
            let is_still_gone = now.is_none()
                && matches!(
                    file.trouble,
                    Some(Trouble::Vanished | Trouble::ToBeRecreated)
                );
            if !is_still_gone && (now.is_none() || now != file.stamp) {
                match file.read_again(self.options.size_limit) {
                    Some(file) => Arc::make_mut(&mut self.files)[number] = file,
                    None => is_busy = true,
                }
            }
        }
        let theirs = joined(&self.files);
        if theirs.text != self.stored.text {
            return self.take_in(theirs);
        }
        self.trouble = None;
        if is_busy {
            Resync::Busy
        } else {
            Resync::Unchanged
        }
    }
}
