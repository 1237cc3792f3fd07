//! `synth`, and the budget of the searches that `check` runs too.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::console::{print, say};
use super::context::{Context, Input, is_stdin};
use super::failure::Failure;
use crate::lang::{SpelledOut, lens_from_example};
use crate::synth::{Budget, NotLearned, Progress};
use crate::text::Diagnostic;

#[derive(Debug, Args)]
pub(super) struct Patience {
    /// How long each search for a lens may take
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    budget: Duration,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|it| (0.001..=86_400.0).contains(it));
    let seconds = seconds.ok_or("expected a number of seconds from 0.001 to 86400")?;
    Ok(Duration::from_secs_f64(seconds))
}

impl Patience {
    pub fn budget(&self) -> Budget {
        let report = |Progress {
                          elapsed,
                          allowed,
                          states,
                      }| {
            let (elapsed, allowed) = (elapsed.as_secs(), allowed.as_secs_f64());
            say(format!(
                "lensed: searching for a lens: {elapsed} of {allowed} s, {states} forms tried"
            ));
        };
        Budget {
            time: self.budget,
            progress: Some(report),
            ..Budget::default()
        }
    }
}

#[derive(Debug, Args)]
pub(super) struct Request {
    /// A program, to print with the lens found in place of each `synth`
    #[arg(value_name = "FILE.boom", required_unless_present = "from", conflicts_with_all = ["from", "view"])]
    program: Option<PathBuf>,
    /// A file of records, to print a new program for
    #[arg(long, value_name = "FILE", requires = "view")]
    from: Option<PathBuf>,
    /// The first few records of that file, typed as they should look; a line `!hide 7` says that line 7 is no record
    #[arg(long, value_name = "EXAMPLE", requires = "from")]
    view: Option<PathBuf>,
    #[command(flatten)]
    patience: Patience,
}

pub(super) fn run(context: &Context, request: &Request) -> Result<(), Failure> {
    let budget = request.patience.budget();
    match (&request.program, &request.from, &request.view) {
        (Some(program), ..) => spell_out(context, program, budget),
        (_, Some(file), Some(example)) => from_example(context, file, example, &budget),
        _ => Err(Failure::trouble(
            "name a program, or give --from and --view",
        )),
    }
}

fn spell_out(context: &Context, path: &Path, budget: Budget) -> Result<(), Failure> {
    let arguments = &context.options.arguments;
    let SpelledOut {
        text,
        program,
        left,
    } = context.library.spell_out(path, arguments, budget)?;
    let report = program.report();
    report.printed.iter().chain(&left).for_each(say);
    print(text.as_bytes())?;
    report.failures.iter().for_each(say);
    match report.failures[..] {
        [] => Ok(()),
        _ => Err(Failure::silent(Failure::REFUSED)),
    }
}

fn from_example(
    context: &Context,
    file: &Path,
    example: &Path,
    budget: &Budget,
) -> Result<(), Failure> {
    if is_stdin(file) && is_stdin(example) {
        return Err(Failure::trouble(
            "only one of the two files can be standard input",
        ));
    }
    let file_name = file.file_name().filter(|_| !is_stdin(file));
    let file_name = file_name.unwrap_or_default().to_string_lossy();
    let file = Input::read(file, context.options.reading())?;
    let example = Input::read(example, context.view_reading())?;
    let failure =
        match lens_from_example(&file_name, &file.stored.text, &example.stored.text, budget) {
            Ok(learned) => {
                for note in learned.notes {
                    say(format!("{}: {note}", file.name));
                }
                return print(learned.program.as_bytes());
            }
            Err(failure) => failure,
        };
    Err(match failure {
        NotLearned::Cancelled => Failure::silent(Failure::REFUSED),
        NotLearned::Shortage(cause) => Failure::trouble(cause),
        NotLearned::Failed { cause, at: None } => Failure::refused(cause),
        NotLearned::Failed {
            cause,
            at: Some(at),
        } => Diagnostic::new(&example.name, &example.stored.text, at, cause).into(),
        NotLearned::Question(question) => {
            let start = file
                .stored
                .text
                .split_inclusive('\n')
                .take(question.line - 1)
                .map(str::len)
                .sum();
            let message = "the example does not say how to show this line";
            let bare = Diagnostic::new(
                &file.name,
                &file.stored.text,
                start..start + question.text.len(),
                message,
            );
            let answers = [
                "add this line's view to the example; the lines between are not needed".to_owned(),
                format!(
                    "if it is no record, add the line `{}` instead",
                    question.hiding_answer()
                ),
            ];
            let notes = question.reasons().into_iter().chain(answers);
            notes.fold(bare, Diagnostic::with_note).into()
        }
    })
}
