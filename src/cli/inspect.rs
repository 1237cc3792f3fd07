//! `lenses` and `check`.

use std::path::{Path, PathBuf};

use super::console::{print, say};
use super::context::{Context, Input};
use super::failure::Failure;
use crate::library::{Fit, Listing};
use crate::synth::Budget;
use crate::text::visible;

pub(super) fn lenses(context: &Context, file: Option<&Path>) -> Result<(), Failure> {
    let listings = match file {
        None => context.library.list()?,
        Some(file) => {
            let input = Input::read(file, context.options.reading())?;
            // A lens that only shows every line as not understood does not fit in any useful sense.
            let suits = |(listing, fit): &(Listing, Fit)| {
                *fit < Fit::Opens || (*fit == Fit::Opens && listing.is_for_any_text())
            };
            context
                .library
                .rank(file, &input.stored.text)?
                .into_iter()
                .filter(suits)
                .map(|(listing, _)| listing)
                .collect()
        }
    };
    let width = listings
        .iter()
        .map(|listing| listing.name.chars().count())
        .max()
        .unwrap_or(0);
    let line = |listing: &Listing| {
        visible(format!("{:width$}  {}", listing.name, listing.description).trim_end()).into_owned()
            + "\n"
    };
    print(listings.iter().map(line).collect::<String>().as_bytes())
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
