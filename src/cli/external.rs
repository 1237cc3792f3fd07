//! `edit --editor`: edits the view in the person's own editor.

use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use rustc_hash::FxHashMap;

use super::console::{ask, hide_progress_bar, list_dropped, say};
use super::context::{COMMAND_LIMIT, Context, Input, name_of};
use super::failure::Failure;
use super::gathering::{Candidate, Gathering, Opened};
use super::merging::{describe, save_reporting};
use super::put::{EditedView, Rewrite};
use super::several::{rewrites_of, save_all, view_of};
use crate::document::{Document, NotSaved};
use crate::records::{Answer, Losses, Narrowed};

pub(super) fn edit(context: &Context, file: &Path) -> Result<(), Failure> {
    let input = Input::read_to_edit(file, context.options.reading(), COMMAND_LIMIT)?;
    let mut document = context.open(&input, context.lens_for(&input)?, COMMAND_LIMIT)?;
    let unedited = match &context.options.only {
        None => document.view().into_owned(),
        Some(filter) => Narrowed::new(document.unedited(), filter, document.lens().has_header())
            .map_err(|error| input.misfit(&error))?
            .view(),
    };
    with_view_file(
        file.file_name().unwrap_or_default(),
        &unedited,
        |view_file| edit_until_saved(context, &mut document, view_file),
    )
}

pub(super) fn edit_several(context: &mut Context, paths: &[PathBuf]) -> Result<(), Failure> {
    context.filter_in_place_of_lens();
    let context = &*context;
    let mut gathering = Gathering::new(context, paths)?;
    let shown = gathering.show(COMMAND_LIMIT, |opened| {
        Ok(view_of(context, &opened)?.map(|view| (view, opened)))
    })?;
    gathering.notes.iter().for_each(say);
    if shown.is_empty() {
        return Err(Failure::refused("no file has anything to show"));
    }
    // Each file is kept as it was shown, so that what other programs write meanwhile can be merged.
    let files: FxHashMap<&Path, &Opened> = shown
        .iter()
        .map(|(_, file)| (&*file.input.path, file))
        .collect();
    gathering
        .candidates
        .retain(|candidate| files.contains_key(&*candidate.path));
    let open = |candidate: &Candidate| Ok(files[&*candidate.path].clone());
    let unedited: String = shown.iter().map(|(view, _)| &**view).collect();
    with_view_file("files".as_ref(), &unedited, |view_file| {
        let changes = edit_until_taken(view_file, || {
            let view = Input::read(view_file, context.view_reading())?;
            rewrites_of(context, &view, &gathering.candidates, &open, true)
        })?;
        if context.options.read_only && !changes.rewrites.is_empty() {
            return Err(NotSaved::ReadOnly.into());
        }
        let dropping = Vec::from_iter(
            changes
                .rewrites
                .iter()
                .filter(|file| !file.dropped.is_empty()),
        );
        if !dropping.is_empty() && io::stdin().is_terminal() {
            for Rewrite { input, dropped, .. } in dropping {
                list_dropped(&input.name, &input.stored.text, dropped, "would be dropped");
            }
            ask_to_drop()?;
        }
        save_all(context, &changes, view_file)
    })
}

fn given_up() -> Failure {
    Failure::refused("the file was not changed")
}

fn ask_to_drop() -> Result<(), Failure> {
    (ask("Save and drop it? [y/n]", &['y', 'n']) == Some('y'))
        .then_some(())
        .ok_or_else(given_up)
}

/// Does `work` with a temporary file that holds a view, and keeps any edits in that if it fails.
fn with_view_file(
    name: &OsStr,
    unedited: &str,
    work: impl FnOnce(&Path) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let no_copy = |error: io::Error| {
        Failure::trouble(format!(
            "cannot write the view to a temporary file: {error}"
        ))
    };
    let private = fs::Permissions::from_mode(0o700);
    let folder = tempfile::Builder::new()
        .prefix("lensed-")
        .permissions(private)
        .tempdir()
        .map_err(no_copy)?;
    let view_file = folder.path().join(name).with_added_extension("view");
    fs::write(&view_file, unedited).map_err(no_copy)?;

    work(&view_file).map_err(|failure| {
        if fs::read(&view_file).is_ok_and(|bytes| bytes != unedited.as_bytes()) {
            let _ = folder.keep();
            failure.and(format!("your edits are in {}", name_of(&view_file)))
        } else {
            failure
        }
    })
}

/// Runs the editor until `take` accepts the view, or the person gives up.
fn edit_until_taken<T>(
    view_file: &Path,
    mut take: impl FnMut() -> Result<T, Failure>,
) -> Result<T, Failure> {
    loop {
        run_editor(view_file)?;
        match take() {
            Ok(taken) => return Ok(taken),
            Err(failure) => say(&failure.message),
        }
        if ask("Reopen the view to fix it? [y/n]", &['y', 'n']) != Some('y') {
            return Err(given_up());
        }
    }
}

fn edit_until_saved(
    context: &Context,
    document: &mut Document,
    view_file: &Path,
) -> Result<(), Failure> {
    edit_until_taken(view_file, || take_view(context, document, view_file))?;
    if !document.is_modified() {
        return Ok(());
    }
    // Without a terminal there is nobody to ask, as with `put --in-place`.
    if !io::stdin().is_terminal() {
        return save_reporting(document);
    }

    let mut agreed = Losses::default();
    loop {
        match document.save(&agreed, |_| say("lensed: merged another program's change")) {
            Err(NotSaved::WouldDrop(dropped)) => {
                list_dropped(
                    &name_of(document.path()),
                    &document.stored().text,
                    &dropped,
                    "would be dropped",
                );
                ask_to_drop()?;
                agreed = dropped;
            }
            Err(NotSaved::Conflicts) => {
                for conflict in document.conflicts().to_vec() {
                    say(format!(
                        "lensed: conflict with another program's change\n{}",
                        describe(&conflict)
                    ));
                    let answer = ask("Keep [m]ine or [t]heirs, or [q]uit?", &['m', 't', 'q'])
                        .filter(|&answer| answer != 'q');
                    document.answer(
                        conflict,
                        if answer.ok_or_else(given_up)? == 'm' {
                            Answer::Mine
                        } else {
                            Answer::Theirs
                        },
                    );
                }
            }
            saved => return Ok(saved?),
        }
    }
}

/// Reads the view into the document, if it is one that could be saved.
fn take_view(context: &Context, document: &mut Document, view_file: &Path) -> Result<(), Failure> {
    let view = Input::read(view_file, context.view_reading())?;
    let edited = EditedView::whole(&view);
    let (whole, widened) = (edited.widened(context, document.lens(), document.unedited()))
        .map_err(|error| edited.misfit(&error, error.offset()))?;
    if *whole != document.view() {
        let doubt = document.set_view(&whole, context.options.pair_by());
        let doubt = doubt
            .map_err(|error| edited.misfit(&error, widened.narrowed_offset(error.offset())))?;
        view.warn_of_shift(widened.doubt);
        view.warn_of_pairing(doubt.map(|offset| widened.narrowed_offset(offset)));
        document.note_unseen_deletions(widened.dropped);
    }
    Ok(document.rebuilt().map(drop)?)
}

/// The editor's command is shell text, as for git. The file's name is an argument, and never is.
fn run_editor(view_file: &Path) -> Result<(), Failure> {
    hide_progress_bar();
    let editor = ["VISUAL", "EDITOR"]
        .into_iter()
        .filter_map(env::var_os)
        .find(|editor| !editor.is_empty());
    let mut script = editor.unwrap_or_else(|| "vi".into());
    let name = script.to_string_lossy().into_owned();
    script.push(" \"$@\"");
    match Command::new("sh")
        .arg("-c")
        .arg(script)
        .arg("lensed")
        .arg(view_file)
        .status()
    {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(Failure::trouble(format!(
            "the editor `{name}` failed ({status}); the file was not changed"
        ))),
        Err(error) => Err(Failure::trouble(format!(
            "cannot run the editor `{name}`: {error}"
        ))),
    }
}
