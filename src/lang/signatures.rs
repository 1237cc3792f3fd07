//! Tries the signatures of many lenses at once, so that the modules they share load only once.

use std::io;

use super::check::Linker;
use super::error::Result;
use super::eval::{Inputs, evaluate};
use super::limits::on_deep_stack;
use super::loader::Loader;
use super::program::Program;
use super::source::{Origin, Sources};

impl Loader {
    /// For each program, whether its `signature` matches the sample. A faulty one matches nothing.
    pub fn signatures_matching(&self, programs: &[&str]) -> io::Result<Vec<bool>> {
        match programs {
            [] => Ok(Vec::new()),
            _ => on_deep_stack(|| self.in_halves_if_faulty(programs)),
        }
    }

    fn in_halves_if_faulty(&self, programs: &[&str]) -> Vec<bool> {
        self.together(programs).unwrap_or_else(|_| {
            if programs.len() == 1 {
                return vec![false];
            }
            let (first, second) = programs.split_at(programs.len() / 2);
            [first, second]
                .map(|half| self.in_halves_if_faulty(half))
                .concat()
        })
    }

    fn together(&self, programs: &[&str]) -> Result<Vec<bool>> {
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
        let program = Program::new(sources, evaluated, Vec::new());
        let matches =
            |number: usize| program.matches(&number.to_string(), &self.sample) == Some(true);
        Ok((0..programs.len()).map(matches).collect())
    }
}
