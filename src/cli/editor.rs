//! `lensed FILE`, `lensed -` and `demo`.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use rustix::stdio::{dup2_stdin, dup2_stdout};
use tempfile::TempDir;

use super::console::{print, say, without_progress_bar};
use super::context::{Context, EDITOR_LIMIT, Input, is_stdin, name_of};
use super::failure::Failure;
use super::gathering::{Gathering, Opened};
use super::target::Target;
use crate::disk::{self, StateDir};
use crate::document::{Document, OpenFile, Recoverable, Stored};
use crate::library::{LensChoice, Library, PLAIN};
use crate::records::Narrowed;
use crate::text::{Position, header_path};
use crate::tui::{self, Exit, Session};

const NO_TERMINAL: &str =
    "the editor needs a terminal; in a script, use `lensed get` and `lensed put`";

pub(super) fn edit(context: &Context, Target { file, place }: &Target) -> Result<(), Failure> {
    if is_stdin(file) {
        return edit_pipe(context, *place);
    }
    let (state, reading) = (StateDir::for_user(), context.options.reading());
    let (recoverable, warnings) = Recoverable::find(&state, file);
    let input = match (
        Input::read_to_edit(file, reading, EDITOR_LIMIT),
        &recoverable,
    ) {
        (Err(_), edits) if is_missing(file) && has_terminal() && !context.options.read_only => {
            Input {
                path: file.to_owned(),
                name: name_of(file),
                // Unsaved edits outlive their file, and bring along the text that they were made to.
                stored: match edits {
                    Some(edits) => edits.stored().map_err(Failure::trouble)?,
                    None => Stored::absent(reading),
                },
            }
        }
        (read, _) => read?,
    };
    let mut session = session_for(context, input)?;
    session.warnings.splice(..0, warnings);
    let folder = file
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty() && !folder.exists());
    (session.warnings)
        .extend(folder.map(|folder| format!("The folder {} does not exist.", name_of(folder))));
    run(Session {
        state: Some(state),
        recoverable,
        place: place.or(session.place),
        ..session
    })
    .map(drop)
}

/// How many of the notes about files that were passed over the first frame has room for.
const NOTES: usize = 4;
/// Unsaved edits to several files are kept by the folder that the editor ran in, from which their names count.
const SEVERAL_FILES: &str = ".lensed: several files";

pub(super) fn edit_several(context: &mut Context, paths: &[PathBuf]) -> Result<(), Failure> {
    context.filter_in_place_of_lens();
    let context = &*context;
    if !has_terminal() {
        return Err(Failure::trouble(NO_TERMINAL));
    }
    let (state, path) = (
        StateDir::for_user(),
        std::path::absolute(SEVERAL_FILES).unwrap_or(SEVERAL_FILES.into()),
    );
    let mut gathering = Gathering::new(context, paths)?;
    let mut elsewhere = Vec::new();
    let (recoverable, mut warnings) = Recoverable::find_such(&state, &path, |edits| {
        let given: FxHashSet<_> = gathering
            .candidates
            .iter()
            .map(|file| header_path(&file.path))
            .collect();
        let absent = edits
            .edited_files()
            .into_iter()
            .find(|name| !given.contains(name));
        elsewhere.extend(absent.as_ref().map(|name| format!("There are unsaved edits to {name} and perhaps more. They are offered in a view of several files that has them all.")));
        absent.is_none()
    });
    let recovered = recoverable
        .iter()
        .flat_map(|edits| [edits.edited_files(), edits.files_with_misfits()]);
    let recovered: FxHashSet<String> = recovered.flatten().collect();
    let files = gathering.show(
        EDITOR_LIMIT,
        |Opened {
             input,
             loaded,
             stamp,
         }| {
            let (has_header, misfit) = (loaded.has_header(), |error| input.misfit(&error));
            let (file, tree) =
                OpenFile::open(&input.path, input.stored.clone(), stamp, loaded).map_err(misfit)?;
            let has_match = match &context.options.only {
                Some(filter) => {
                    Narrowed::new(&tree, filter, has_header)
                        .map_err(misfit)?
                        .has_match
                }
                None => !tree.view().is_empty(),
            };
            Ok((has_match || recovered.contains(&file.name)).then_some((file, tree)))
        },
    )?;
    if files.is_empty() {
        gathering.notes.iter().for_each(say);
        return Err(Failure::refused("no file has anything to show"));
    }
    if files
        .iter()
        .map(|file| file.0.stored.text.len() as u64)
        .sum::<u64>()
        > EDITOR_LIMIT
    {
        return Err(Failure::trouble(format!(
            "together the files are larger than the limit of {} MB",
            EDITOR_LIMIT >> 20
        )));
    }
    let names: BTreeSet<&str> = files.iter().map(|file| &*file.0.lens.name).collect();
    let mut lens = context.library.load(&LensChoice::named(PLAIN), "")?;
    (lens.name, lens.conventions) = (Vec::from_iter(names).join(", "), Default::default());
    (lens.choice, lens.files) = (
        context.choice(context.options.lens.as_deref().unwrap_or_default()),
        Vec::new(),
    );
    let document = Document::of_files(&path, files, lens, context.document_options(EDITOR_LIMIT));
    warnings.extend(elsewhere);
    let notes = &gathering.notes[gathering.notes.len().saturating_sub(NOTES)..];
    let notes: Vec<_> = notes
        .iter()
        .map(|note| note.trim_start_matches("lensed: "))
        .collect();
    let note = (!notes.is_empty()).then(|| notes.join("\n"));
    run(Session {
        state: Some(state),
        recoverable,
        warnings,
        note,
        ..session(context, document.map_err(Failure::refused)?)
    })
    .map(drop)
}

/// Whether saving could create a file of this name.
fn is_missing(file: &Path) -> bool {
    matches!(file.try_exists(), Ok(false))
        && !file.to_string_lossy().ends_with('/')
        && file.file_name().is_some()
}

/// Opens a file through its lens, or as plain text if it has none or does not fit the one found for it.
fn session_for(context: &Context, input: Input) -> Result<Session, Failure> {
    let lens = context.find_lens(&input)?.ok();
    let (mut warnings, library) = (input.doubts(lens.as_ref()), context.library_for(&input));
    let (mut document, mut unfit_lens, mut place) = (None, None, None);
    if let Some(lens) = lens {
        let may_be_plain =
            (context.options.lens.is_none() || lens.lens.nested().is_some()) && has_terminal();
        match context.open(&input, lens.clone(), EDITOR_LIMIT) {
            Err(misfit) if may_be_plain => {
                let cause = misfit.message.lines().next().unwrap_or_default();
                warnings.push(format!(
                    "The file does not fit the lens {}: {cause}",
                    lens.name
                ));
                let offset = lens
                    .lens
                    .view_of_file(&input.stored.text)
                    .err()
                    .map(|error| error.offset());
                let position = offset.map(|offset| Position::of(&input.stored.text, offset));
                place = position.map(|Position { line, column }| tui::Place {
                    line,
                    column: Some(column),
                });
                unfit_lens = Some(lens);
            }
            opened => document = Some(opened?),
        }
    }
    let needs_lens = document.is_none() && unfit_lens.is_none();
    let document = match document {
        Some(document) => document,
        None => context.open(
            &input,
            library.load(&LensChoice::named(PLAIN), "")?,
            EDITOR_LIMIT,
        )?,
    };
    Ok(Session {
        needs_lens,
        unfit_lens,
        place,
        warnings,
        library,
        ..session(context, document)
    })
}

/// Edits a scratch copy of standard input, and prints that as it was last saved.
fn edit_pipe(context: &Context, place: Option<tui::Place>) -> Result<(), Failure> {
    let terminal = File::options().read(true).write(true).open("/dev/tty");
    let terminal = terminal.map_err(|_| Failure::trouble(NO_TERMINAL))?;
    let bytes = disk::read_stdin(EDITOR_LIMIT)?;
    let mut input = Input::decode(Path::new("-"), bytes, context.options.reading())?;
    let folder = scratch_copy("standard input", input.stored.bytes())?;
    let path = folder.path().join("standard input");
    input.path.clone_from(&path);

    let no_terminal =
        |error: io::Error| Failure::trouble(format!("cannot use the terminal: {error}"));
    let output = io::stdout()
        .as_fd()
        .try_clone_to_owned()
        .map_err(no_terminal)?;
    (dup2_stdin(&terminal).and_then(|()| dup2_stdout(&terminal)))
        .map_err(|error| no_terminal(error.into()))?;
    let session = Session {
        state: Some(StateDir::for_user()),
        place,
        note: Some("What you last save goes to standard output when you quit.".to_owned()),
        ..session_for(context, input)?
    };
    let printed = run(session).and_then(|saved| {
        dup2_stdout(output).map_err(|error| no_terminal(error.into()))?;
        print(saved.bytes())
    });
    if printed.as_ref().is_err_and(|failure| failure.code != 0) {
        let _ = folder.keep();
        say(format!(
            "lensed: to go on with your text and your edits, open '{}'",
            name_of(&path)
        ));
    }
    printed
}

/// A private folder that holds one file.
fn scratch_copy(name: impl AsRef<Path>, bytes: &[u8]) -> Result<TempDir, Failure> {
    let no_copy = |error| Failure::trouble(format!("cannot make a scratch copy: {error}"));
    let folder = (tempfile::Builder::new().prefix("lensed-"))
        .permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700))
        .tempdir()
        .map_err(no_copy)?;
    fs::write(folder.path().join(name), bytes).map_err(no_copy)?;
    Ok(folder)
}

pub(super) fn demo(context: &Context, name: Option<&str>) -> Result<(), Failure> {
    let name = name
        .or(context.options.lens.as_deref())
        .unwrap_or("markdown");
    let (file, text) = Library::sample(name)?;
    let file = Path::new(file).file_name().unwrap_or_default();
    let folder = scratch_copy(file, text.as_bytes())?;
    let path = folder.path().join(file);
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
    ended.map(drop)
}

fn session(context: &Context, mut document: Document) -> Session {
    document.narrow(context.options.only.clone());
    Session {
        document,
        library: context.library.clone(),
        settings: context.settings.clone(),
        state: None,
        recoverable: None,
        needs_lens: false,
        unfit_lens: None,
        place: None,
        note: None,
        warnings: Vec::new(),
    }
}

fn has_terminal() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal()
}

/// Returns the file as it was last saved.
fn run(session: Session) -> Result<Stored, Failure> {
    if !has_terminal() {
        return Err(Failure::trouble(NO_TERMINAL));
    }
    match without_progress_bar(|| tui::run(session)) {
        Ok((Exit::Quit, saved)) => Ok(saved),
        // This is the code that a shell gives for a signal.
        Ok((Exit::Interrupted(signal), _)) => Err(Failure::silent(128 + signal as u8)),
        Err(error) => Err(Failure::trouble(format!(
            "the editor cannot go on: {error}"
        ))),
    }
}
