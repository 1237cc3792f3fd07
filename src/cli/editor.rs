//! `lensed FILE` and `demo`.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::Path;

use super::console::{say, without_progress_bar};
use super::context::{Context, EDITOR_LIMIT, Input, name_of};
use super::failure::Failure;
use crate::disk::StateDir;
use crate::document::{Document, Recoverable};
use crate::library::Library;
use crate::tui::{self, Exit, Session};

pub(super) fn edit(context: &Context, file: &Path) -> Result<(), Failure> {
    let state = StateDir::for_user();
    let (recoverable, mut warnings) = Recoverable::find(&state, file);
    let input = match (
        Input::read_to_edit(file, context.options.reading(), EDITOR_LIMIT),
        &recoverable,
    ) {
        // The edits outlive their file, and bring along the text that they were made to.
        (Err(_), Some(edits)) if !file.exists() => Input {
            path: file.to_owned(),
            name: name_of(file),
            stored: edits.stored().map_err(Failure::trouble)?,
        },
        (read, _) => read?,
    };
    let lens = context.find_lens(&input)?.ok();
    warnings.extend(input.doubts(lens.as_ref()));
    let library = context.library_for(&input);
    let needs_lens = lens.is_none();
    let lens = match lens {
        Some(lens) => lens,
        None => context
            .library
            .load(&crate::library::LensChoice::named("plain"), "")?,
    };
    let document = context.open(&input, lens, EDITOR_LIMIT)?;
    drop(input);
    run(Session {
        state: Some(state),
        recoverable,
        needs_lens,
        warnings,
        library,
        ..session(context, document)
    })
}

pub(super) fn demo(context: &Context, name: Option<&str>) -> Result<(), Failure> {
    let name = name
        .or(context.options.lens.as_deref())
        .unwrap_or("markdown");
    let (file, text) = Library::sample(name)?;
    let no_copy =
        |error| Failure::trouble(format!("cannot make a scratch copy of the sample: {error}"));
    let folder = tempfile::Builder::new()
        .prefix("lensed-demo-")
        .tempdir()
        .map_err(no_copy)?;
    let path = folder
        .path()
        .join(Path::new(file).file_name().unwrap_or_default());
    fs::write(&path, text).map_err(no_copy)?;
    let input = Input::read_to_edit(&path, context.options.reading(), EDITOR_LIMIT)?;
    let library = context.library_for(&input);
    let lens = library.load(&context.choice(name), text)?;
    let document = context.open(&input, lens, EDITOR_LIMIT)?;
    let ended = run(Session {
        library,
        ..session(context, document)
    });

    let has_more_files = fs::read_dir(folder.path()).is_ok_and(|entries| entries.count() > 1);
    if has_more_files || fs::read(&path).is_ok_and(|saved| saved != text.as_bytes()) {
        let _ = folder.keep();
        say(format!("What you saved is in {}", name_of(&path)));
    }
    ended
}

fn session(context: &Context, document: Document) -> Session {
    Session {
        document,
        library: context.library.clone(),
        settings: context.settings.clone(),
        state: None,
        recoverable: None,
        needs_lens: false,
        warnings: Vec::new(),
    }
}

fn run(session: Session) -> Result<(), Failure> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        return Err(Failure::trouble(
            "the editor needs a terminal; in a script, use `lensed get` and `lensed put`",
        ));
    }
    match without_progress_bar(|| tui::run(session)) {
        Ok(Exit::Quit) => Ok(()),
        // This is the code that a shell gives for a signal.
        Ok(Exit::Interrupted(signal)) => Err(Failure::silent(128 + signal as u8)),
        Err(error) => Err(Failure::trouble(format!(
            "the editor cannot go on: {error}"
        ))),
    }
}
