//! Programs that the search has written: one with each `synth` spelled out, or a whole new one.

use std::sync::OnceLock;

use super::error::Span;
use super::eval::Spelling;
use super::limits::{no_thread, on_deep_stack};
use super::loader::{Loader, Tests};
use super::program::Program;
use super::syntax::ast::{Declaration, ExprKind, PatternKind};
use super::syntax::{code_of, parse};
use crate::synth::{Budget, Learned, NotLearned, learn};
use crate::text::{Diagnostic, Position, literal};

/// The root file is the first to be read.
const ROOT: u32 = 0;

/// A program with a lens in place of each `synth`.
pub(crate) struct SpelledOut {
    pub text: String,
    /// As it was given.
    pub program: Program,
    /// Each `synth` that is left, as `file:line:column: reason`.
    pub left: Vec<String>,
}

/// A program for `text`, a file of one record a line, that shows it as `example` shows its first
/// few records. `file_name` goes into the program's name and globs, and may be empty.
pub(crate) fn lens_from_example(
    file_name: &str,
    text: &str,
    example: &str,
    budget: &Budget,
) -> Result<Learned, NotLearned> {
    let shortage = OnceLock::new();
    let load = |text: &str| {
        let program = Program::from_source("new.boom", text).inspect_err(|error| {
            if error.is_shortage() {
                shortage.get_or_init(|| error.message().to_owned());
            }
        })?;
        Ok([program.lens(None)?, program.lens(Some("record"))?])
    };
    let learned = on_deep_stack(|| learn(file_name, text, example, budget, &load))
        .map_err(|cause| NotLearned::Shortage(no_thread(cause)))?;
    // The search goes on past a program that does not load, and may then settle for a worse one.
    shortage
        .into_inner()
        .map_or(learned, |cause| Err(NotLearned::Shortage(cause)))
}

/// Adds each top-level name that is defined as a `synth`, by its span, with where that ends.
fn definitions<'s>(declarations: &[Declaration<'s>], found: &mut Vec<(Span, &'s str, usize)>) {
    for declaration in declarations {
        match declaration {
            Declaration::Module(inner) => definitions(&inner.declarations, found),
            Declaration::Let(binding) => {
                if let (&PatternKind::Variable(name), ExprKind::Synthesis(synthesis)) =
                    (&binding.pattern.kind, &binding.value.kind)
                {
                    found.push((synthesis.span, name, binding.value.span.range().end));
                }
            }
            _ => {}
        }
    }
}

fn tests(name: &str, indent: &str, examples: &[[String; 2]]) -> String {
    // A capital before a dot would start a qualified name.
    let lens = match name.starts_with(|c: char| c.is_ascii_lowercase()) {
        true => name.to_owned(),
        false => format!("({name})"),
    };
    let test = |[source, view]: &[String; 2]| {
        let (source, view) = (literal(source), literal(view));
        let gap = if source.len() + view.len() > 80 {
            format!("\n{indent}  ")
        } else {
            " ".to_owned()
        };
        format!("\n{indent}test {lens}.get {source} ={gap}{view}")
    };
    examples.iter().map(test).collect()
}

/// Replaces ranges of a file's code in its text, which may have prose and other line ends.
fn spliced(text: &str, code: &str, mut edits: Vec<(usize, usize, String)>) -> String {
    let is_crlf = text.contains("\r\n") && !code.contains("\r\n");
    // Only the start of a line differs between the two, so places are measured from its end.
    let place = |offset: usize| {
        let number = code[..offset].matches('\n').count();
        let start: usize = text.split_inclusive('\n').take(number).map(str::len).sum();
        let line = text[start..]
            .split(if is_crlf { "\r\n" } else { "\n" })
            .next()
            .unwrap_or("");
        let from_end = code[offset..].find('\n').unwrap_or(code.len() - offset);
        let is_marked = ["#*", "##"].iter().any(|mark| line.starts_with(mark));
        (start + line.len() - from_end, is_marked)
    };
    edits.sort_by_cached_key(|edit| (edit.0, std::cmp::Reverse(edit.1)));
    let (mut result, mut done) = (String::new(), 0);
    for (start, end, new) in edits {
        let ((start, is_marked), (end, _)) = (place(start), place(end));
        // A `synth` inside another went with it.
        if start >= done {
            let line_break = [
                if is_crlf { "\r\n" } else { "\n" },
                if is_marked { "#* " } else { "" },
            ];
            result.extend([&text[done..start], &new.replace('\n', &line_break.concat())]);
            done = end;
        }
    }
    result + &text[done..]
}

impl Loader {
    /// Loads the program `text` and writes its lenses into it, with their examples as tests.
    pub fn spell_out(&self, name: &str, text: &str) -> Result<SpelledOut, Diagnostic> {
        let loader = Self {
            spells_out: true,
            ..self.clone()
        };
        let program = loader.load(name, text, Tests::Run)?;
        let code = code_of(text);
        let mut named = Vec::new();
        Self::with_sources(name, text, |_| {
            definitions(&parse(ROOT, &code)?.declarations, &mut named);
            Ok(())
        })?;

        let (mut edits, mut left) = (Vec::new(), Vec::new());
        let (searches, spellings) = program.searches();
        for &span in searches.iter().filter(|span| span.file == ROOT) {
            let mut found = spellings.iter().filter(|spelling| spelling.span == span);
            let reason = match found.next() {
                None => "it gave no lens",
                Some(first) if found.any(|other| other.code != first.code) => {
                    "it gives different lenses in different calls"
                }
                Some(Spelling {
                    code: new,
                    examples,
                    ..
                }) => {
                    let before = &code[..span.range().start];
                    let lead = before.rsplit('\n').next().unwrap_or(before);
                    let kept = if new.starts_with(lead) {
                        lead
                    } else {
                        lead.trim_end()
                    };
                    let start = before.len() - (lead.len() - kept.len());
                    edits.push((start, span.range().end, new[kept.len()..].to_owned()));
                    for &(_, name, end) in named.iter().filter(|it| it.0 == span) {
                        let indent = &lead[..lead.len() - lead.trim_start().len()];
                        let indent = if lead.trim_start().starts_with("let ") {
                            indent
                        } else {
                            ""
                        };
                        edits.push((end, end, tests(name, indent, examples)));
                    }
                    continue;
                }
            };
            let Position { line, column } = Position::of(&code, span.range().start);
            left.push(format!(
                "{name}:{line}:{column}: left as it is, since {reason}"
            ));
        }

        let text = spliced(text, &code, edits);
        let printed = self.load(&format!("{name}, spelled out"), &text, Tests::Run)?;
        match printed
            .report()
            .failures
            .get(program.report().failures.len())
        {
            Some(failure) => Err(failure.clone()),
            None => Ok(SpelledOut {
                text,
                program,
                left,
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering;

    use super::*;

    #[test]
    fn a_search_from_an_example_can_be_cancelled() {
        let budget = Budget::default();
        let search = || lens_from_example("", "a:1\nb:2", "1 a", &budget);
        let program = Program::from_source("", &search().unwrap().program).unwrap();
        assert_eq!(program.lens(None).unwrap().get("c:3\n").unwrap(), "3 c\n");
        budget.cancel.store(true, Ordering::Relaxed);
        assert_eq!(search().unwrap_err(), NotLearned::Cancelled);
    }
}
