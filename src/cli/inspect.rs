//! `lenses` and `check`.

use std::path::{Path, PathBuf};

use super::console::{print, say};
use super::context::{Context, Input};
use super::failure::Failure;
use crate::library::Listing;
use crate::synth::Budget;
use crate::text::visible;

pub(super) fn lenses(context: &Context, file: Option<&Path>) -> Result<(), Failure> {
    let row = |listing: Listing| (listing.name, listing.description);
    let rows: Vec<_> = match file {
        None => context.library.list()?.into_iter().map(row).collect(),
        Some(file) => {
            let input = Input::read(file, context.options.reading())?;
            let suiting = context
                .library_for(&input)
                .suiting(file, &input.stored.text)?;
            let mut rows = suiting.into_iter().map(row).collect();
            mark_the_used(context, &input, &mut rows);
            rows
        }
    };
    let width = rows
        .iter()
        .map(|row| row.0.chars().count())
        .max()
        .unwrap_or(0);
    let line = |(name, description): &(String, String)| {
        visible(format!("{name:width$}  {description}").trim_end()).into_owned() + "\n"
    };
    print(rows.iter().map(line).collect::<String>().as_bytes())
}

/// Puts first the lens that would be used, with the reason.
fn mark_the_used(context: &Context, input: &Input, rows: &mut Vec<(String, String)>) {
    let detection = match context.detect(input) {
        Ok(detection) => detection,
        // The others are still worth listing.
        Err(failure) => return say(failure.message),
    };
    for misreading in detection.passed_over {
        say(format!("lensed: {}: {misreading}", input.name));
    }
    let Some((lens, reason)) = detection.chosen else {
        return;
    };
    let place = rows.iter().position(|row| row.0 == lens.name);
    let description = place.map_or(String::new(), |place| rows.remove(place).1 + "  ");
    let dialect = lens.dialect.map_or(String::new(), |dialect| {
        format!(", in the dialect {dialect}")
    });
    rows.insert(
        0,
        (
            lens.name,
            format!("{description}<- used{dialect}: {reason}"),
        ),
    );
}

/// A program that is refused counts as one failure.
pub(super) fn check(context: &Context, files: &[PathBuf], budget: &Budget) -> Result<(), Failure> {
    let (mut passed, mut failed, mut code) = (0, 0, 0);
    for file in files {
        let failures = match context
            .library
            .check(file, &context.options.arguments, budget.clone())
        {
            Ok(program) => {
                let report = program.report();
                print(
                    report
                        .printed
                        .iter()
                        .map(|line| format!("{line}\n"))
                        .collect::<String>()
                        .as_bytes(),
                )?;
                passed += report.passed;
                report.failures.iter().cloned().map(Failure::from).collect()
            }
            Err(error) => vec![Failure::from(error)],
        };
        for failure in failures {
            say(failure.message);
            (failed, code) = (failed + 1, code.max(failure.code));
        }
    }
    let printed = print(format!("{passed} passed, {failed} failed\n").as_bytes());
    if failed > 0 {
        Err(Failure::silent(code))
    } else {
        printed
    }
}
