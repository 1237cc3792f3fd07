//! The `lensed` command: arguments, subcommands and exit codes.

mod arguments;
mod console;
mod context;
mod editor;
mod external;
mod failure;
mod gathering;
mod get;
mod inspect;
mod matching;
mod merging;
mod put;
mod several;
mod sync;
mod synthesis;
mod target;
mod values;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command};
use console::{print, say};
use context::Context;
use failure::Failure;
use gathering::are_several;
use target::Target;

/// Runs the `lensed` command with the arguments of this process.
pub fn run() -> ExitCode {
    match console::with_progress_bar(|| dispatch(Arguments::parse())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure { code, message }) => {
            if !message.is_empty() {
                say(message);
            }
            ExitCode::from(code)
        }
    }
}

fn dispatch(
    Arguments {
        files,
        command,
        options,
    }: Arguments,
) -> Result<(), Failure> {
    let command = match (files.is_empty(), command) {
        (true, Some(command)) => command,
        (false, None) => Command::Edit {
            files,
            editor: false,
        },
        (true, None) => Command::Demo { name: None },
        (false, Some(_)) => {
            return Err(Failure::trouble(
                "a command comes before its file, as in `lensed get FILE`",
            ));
        }
    };
    if options.only.is_some() && !command.can_narrow() {
        return Err(Failure::trouble(
            "--only is for the editor, `get` and `put`",
        ));
    }
    let context = &mut Context::new(options)?;
    context.library.builds_path_fields = command.takes_path();
    context.has_made_view = matches!(command, Command::Edit { .. });
    match command {
        Command::Demo { name } => editor::demo(context, name.as_deref()),
        Command::Edit { files, editor } => match (Target::among(&files)?, editor) {
            (Some(target), false) => editor::edit(context, &target),
            (None, false) => editor::edit_several(context, &files),
            (Some(_), true) if files.len() == 1 => external::edit(context, &files[0]),
            (Some(_), true) => Err(Failure::trouble("--editor takes no line")),
            (None, true) => external::edit_several(context, &files),
        },
        Command::Get { files, key } => match (are_several(&files), key) {
            (false, None) => get::get(context, &files[0]),
            (false, Some(path)) => values::get(context, &files[0], &path),
            (true, None) => several::get(context, &files),
            (true, Some(_)) => Err(Failure::trouble("--key reads one file")),
        },
        Command::Set {
            file,
            path,
            value,
            string,
            diff,
        } => values::change(context, &file, &path, diff, |values, path| {
            values.set(
                path,
                crate::records::NewValue {
                    text: &value,
                    is_string: string,
                },
            )
        }),
        Command::Unset { file, path, diff } => {
            values::change(context, &file, &path, diff, |values, path| {
                values.unset(path).map(Some)
            })
        }
        Command::Put {
            paths,
            in_place,
            diff,
        } => match paths.split_last() {
            Some((view, files)) if are_several(files) => {
                several::put(context, files, view, in_place, diff)
            }
            Some((view, [file])) => put::put(context, file, view, in_place, diff),
            _ => Err(Failure::trouble(
                "`put` needs a VIEW after the FILE; - is standard input",
            )),
        },
        Command::Create { view } => put::create(context, &view),
        Command::Sync {
            file,
            view_file,
            watch,
        } => sync::sync(context, &file, &view_file, watch),
        Command::Lenses { file } => inspect::lenses(context, file.as_deref()),
        Command::Check { files, patience } => inspect::check(context, &files, &patience.budget()),
        Command::Synth(request) => synthesis::run(context, &request),
        Command::Match {
            regex,
            file,
            outputs,
        } => matching::run(context, &regex, &file, &outputs),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "lensed", &mut script);
            print(&script)
        }
        Command::Man => {
            let mut page = Vec::new();
            clap_mangen::Man::new(Arguments::command())
                .render(&mut page)
                .map_err(Failure::trouble)?;
            print(&page)
        }
    }
}
