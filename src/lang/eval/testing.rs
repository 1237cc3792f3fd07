//! Runs a program's tests.

use super::Machine;
use super::heap::{Environment, Value};
use crate::lang::error::{Error, Result};
use crate::lang::term::{Expectation, Test};
use crate::text::{Diagnostic, Position, quoted, visible};

/// What came of the tests of a program and of the modules that it read from folders.
#[derive(Clone, Debug, Default)]
pub(crate) struct TestReport {
    pub passed: usize,
    pub failures: Vec<Diagnostic>,
    /// The answers to `test … = ?` and `test … : ?`, and what each `synth` hides, as
    /// `file:line:column: answer`.
    pub printed: Vec<String>,
}

impl<'p> Machine<'p> {
    /// A failure goes into the report. Only a fatal error, such as a limit, ends the program.
    pub(super) fn run_test(&mut self, test: &'p Test, report: &mut TestReport) -> Result<()> {
        self.site = test.span.into();
        self.watch_clock()?;
        match self.judge(test) {
            Ok(answer) => {
                report.passed += 1;
                report.printed.extend(answer.map(|answer| {
                    visible(&format!("{}: {answer}", self.sources.place(test.span))).into_owned()
                }));
            }
            Err(error) if error.is_fatal => return Err(error),
            Err(mut failure) => {
                failure.message.insert_str(0, "test failed: ");
                report.failures.push(self.sources.diagnostic(&failure));
            }
        }
        Ok(())
    }

    /// Passes with the text to print, if the test asks for one.
    fn judge(&mut self, test: &'p Test) -> Result<Option<String>> {
        let actual = match self.evaluate(&test.subject, Environment::EMPTY) {
            Err(error) if matches!(test.expectation, Expectation::Error) && !error.is_fatal => {
                return Ok(None);
            }
            outcome => outcome?,
        };
        match &test.expectation {
            Expectation::Success => Ok(None),
            Expectation::PrintSort(sort) => Ok(Some(sort.clone())),
            Expectation::PrintValue => Ok(Some(self.show(actual))),
            Expectation::Error => Err(self
                .error("expected an error, but there was none")
                .with_note(format!("actual: {}", self.show(actual)))),
            Expectation::Value(expected) => {
                let expected = self.evaluate(expected, Environment::EMPTY)?;
                if self.equal(actual, expected)? {
                    return Ok(None);
                }
                Err(self.disagreement(expected, actual)?)
            }
        }
    }

    fn disagreement(&mut self, expected: Value, actual: Value) -> Result<Error> {
        let error = self
            .error("the value is not the expected one")
            .with_note(format!("expected: {}", self.show(expected)))
            .with_note(format!("actual:   {}", self.show(actual)));
        let detail = match (expected, actual) {
            (Value::String(expected), Value::String(actual)) => {
                first_difference(self.heap.text(expected), self.heap.text(actual))
            }
            (_, Value::Regexp(_)) => self.difference([
                (expected, "the expected texts"),
                (actual, "the actual ones"),
            ])?,
            _ => None,
        };
        Ok(detail
            .into_iter()
            .fold(error, |error, note| error.with_note(note)))
    }
}

/// Where two strings part, if they are too long for that to be seen at a glance.
fn first_difference(expected: &str, actual: &str) -> Option<String> {
    const GLANCE: usize = 40;
    if expected.len().max(actual.len()) <= GLANCE {
        return None;
    }
    let pairs = expected.chars().zip(actual.chars());
    let common: usize = pairs
        .take_while(|(a, b)| a == b)
        .map(|(a, _)| a.len_utf8())
        .sum();
    let Position { line, column } = Position::of(expected, common);
    let [expected, actual] =
        [expected, actual].map(|text| match text[common..].split_inclusive('\n').next() {
            Some(rest_of_line) => quoted(rest_of_line),
            None => "the end".to_owned(),
        });
    Some(format!(
        "at line {line}, column {column}: expected {expected}, but found {actual}"
    ))
}
