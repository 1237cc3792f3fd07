//! The `lensed` command: arguments, subcommands and exit codes.

mod arguments;
mod console;
mod context;
mod editor;
mod external;
mod failure;
mod get;
mod inspect;
mod matching;
mod merging;
mod put;
mod sync;
mod synthesis;
mod target;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command};
use console::{print, say};
use context::Context;
use failure::Failure;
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
        file,
        line,
        command,
        options,
    }: Arguments,
) -> Result<(), Failure> {
    let command = match (file, command) {
        (None, Some(command)) => command,
        (Some(file), None) => Command::Edit {
            file,
            line,
            editor: false,
        },
        (None, None) => Command::Demo { name: None },
        (Some(_), Some(_)) => {
            return Err(Failure::trouble(
                "a command comes before its file, as in `lensed get FILE`",
            ));
        }
    };
    let context = &Context::new(options)?;
    match command {
        Command::Demo { name } => editor::demo(context, name.as_deref()),
        Command::Edit {
            file,
            line,
            editor: false,
        } => editor::edit(context, &Target::of(file, line)?),
        Command::Edit {
            file, editor: true, ..
        } => external::edit(context, &file),
        Command::Get { file } => get::get(context, &file),
        Command::Put {
            file,
            view,
            in_place,
            diff,
        } => put::put(context, &file, &view, in_place, diff),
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
