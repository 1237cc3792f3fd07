//! Tries the signatures of many lenses at once, so that the modules they share load only once.

use std::io;

use super::check::Linker;
use super::conditions::Conditions;
use super::error::Result;
use super::eval::{Inputs, evaluate};
use super::limits::on_deep_stack;
use super::loader::Loader;
use super::program::Program;
use super::source::{Origin, Sources};

/// The signatures of some programs, in runs. Each run has its length, and the program that has them
/// under their numbers in it. A faulty one is a run of its own, and has none.
#[derive(Debug)]
pub(crate) struct Signatures(Vec<(usize, Option<Program>)>);

impl Signatures {
    /// For each program, whether its `signature` matches the sample. A faulty one matches nothing.
    pub fn matching(&self, sample: &str) -> Vec<bool> {
        let runs = self.0.iter();
        let numbered = runs.flat_map(|(count, run)| (0..*count).map(move |number| (number, run)));
        let matches = |(number, run): (usize, &Option<Program>)| {
            run.as_ref()?.matches(&number.to_string(), sample)
        };
        numbered.map(|it| matches(it) == Some(true)).collect()
    }

    /// What another file has to be like to have the same signatures, if that is known.
    pub fn conditions(&self) -> Option<Conditions> {
        match &self.0[..] {
            [(_, all)] => all.as_ref()?.conditions(),
            _ => None,
        }
    }
}

impl Loader {
    pub fn signatures(&self, programs: &[&str]) -> io::Result<Signatures> {
        match programs {
            [] => Ok(Signatures(Vec::new())),
            _ => on_deep_stack(|| Signatures(self.in_halves_if_faulty(programs))),
        }
    }

    fn in_halves_if_faulty(&self, programs: &[&str]) -> Vec<(usize, Option<Program>)> {
        match self.together(programs) {
            Err(_) if programs.len() > 1 => {
                let (first, second) = programs.split_at(programs.len() / 2);
                [first, second]
                    .into_iter()
                    .flat_map(|half| self.in_halves_if_faulty(half))
                    .collect()
            }
            all => vec![(programs.len(), all.ok())],
        }
    }

    fn together(&self, programs: &[&str]) -> Result<Program> {
        let mut sources = Sources::default();
        let mut linker = Linker::new(self, &mut sources, &[]);
        let mut signatures = Vec::new();
        for (number, text) in programs.iter().enumerate() {
            let root = linker.sources.add("", text, Origin::User)?;
            let mut exports = linker.root(root)?.into_iter();
            if let Some(mut signature) = exports.rfind(|export| export.name == "signature") {
                signature.name = number.to_string();
                signatures.push(signature);
            }
        }
        let checked = linker.program;
        let evaluated = evaluate(Inputs::new(checked, &sources, self), signatures)?;
        Ok(Program::new(sources, evaluated, Vec::new()))
    }
}
