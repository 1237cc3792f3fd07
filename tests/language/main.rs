//! The language as a user of the library meets it. The programs beside this file are run by the
//! loader's own tests, which can see their reports.

mod errors;
mod lenses;
mod limits;
#[cfg(unix)]
mod manual;

use lensed::{Diagnostic, Program};

fn load(body: &str) -> Result<Program, Diagnostic> {
    Program::from_source("t.boom", &format!("module T =\n{body}"))
}

#[track_caller]
fn accepted(body: &str) -> Program {
    load(body).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn refusal(body: &str) -> String {
    load(body).expect_err(body).to_string()
}
