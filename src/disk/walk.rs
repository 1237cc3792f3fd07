//! Finding the files in folders, with the exceptions that ripgrep makes.

use std::path::{Path, PathBuf};
use std::sync::mpsc;

use ignore::{WalkBuilder, WalkState};

use super::wording::shown;

/// The regular files in a folder at any depth, in order, and what kept others from being listed.
/// Links, hidden files and those that `.gitignore`, `.ignore` or `.rgignore` name are left out.
pub(crate) fn files_in(folder: &Path) -> (Vec<PathBuf>, Vec<String>) {
    let (sender, found) = mpsc::channel();
    let mut builder = WalkBuilder::new(folder);
    builder
        .add_custom_ignore_filename(".rgignore")
        .build_parallel()
        .run(|| {
            let sender = sender.clone();
            Box::new(move |entry| {
                let _ = match entry {
                    Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => {
                        sender.send(Ok(entry.into_path()))
                    }
                    Ok(_) => Ok(()),
                    Err(error) => sender.send(Err(format!("in {}: {error}", shown(folder)))),
                };
                WalkState::Continue
            })
        });
    let (mut files, mut troubles) = (Vec::new(), Vec::new());
    for entry in found.try_iter() {
        match entry {
            Ok(file) => files.push(file),
            Err(trouble) => troubles.push(trouble),
        }
    }
    // This is the order of their components, which comparing paths finds far more slowly.
    let rank = |&byte: &u8| if byte == b'/' { 0 } else { byte };
    files.sort_by_cached_key(|file| {
        file.as_os_str()
            .as_encoded_bytes()
            .iter()
            .map(rank)
            .collect::<Vec<_>>()
    });
    (files, troubles)
}
