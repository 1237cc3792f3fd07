//! The regexps and lenses that a program has built.

use rustc_hash::FxHashMap;

use crate::lens::{Lens, LensId, Lenses, Pattern, RuleKind, TypeError};
use crate::regex::Regex;

/// A compiled lens can be large, and the tests of one lens tend to stand together.
const CACHED_LENSES: usize = 32;

/// A top-level value, as far as it is of use after the program has run.
pub(in crate::lang) enum Outcome {
    String(String),
    Regexp(Regex),
    /// A regexp with match references.
    References(Pattern),
    Lens(LensId),
    /// The list that a program calls `headings`.
    Headings(Vec<Regex>),
    /// The list that a program calls `rules`.
    Rules(Vec<(RuleKind, LensId)>),
    Other,
}

#[derive(Default)]
pub(in crate::lang) struct Engine {
    pub lenses: Lenses,
    compiled: FxHashMap<LensId, Lens>,
}

impl Engine {
    pub fn compile(&mut self, id: LensId) -> Result<Lens, TypeError> {
        if let Some(lens) = self.compiled.get(&id) {
            return Ok(lens.clone());
        }
        let lens = self.lenses.compile(id)?;
        if self.compiled.len() == CACHED_LENSES {
            self.compiled.clear();
        }
        self.compiled.insert(id, lens.clone());
        Ok(lens)
    }

    pub fn regex_of(&mut self, outcome: &Outcome) -> Option<Regex> {
        match outcome {
            Outcome::String(text) => Some(self.lenses.regexes.literal(text)),
            Outcome::Regexp(regex) => Some(*regex),
            Outcome::References(_)
            | Outcome::Lens(_)
            | Outcome::Headings(_)
            | Outcome::Rules(_)
            | Outcome::Other => None,
        }
    }

    pub fn lens_of(&mut self, outcome: &Outcome) -> Option<Result<Lens, TypeError>> {
        let id = match outcome {
            Outcome::Lens(id) => *id,
            Outcome::References(pattern) => {
                return Some(
                    self.lenses
                        .copy_pattern(*pattern)
                        .and_then(|id| self.compile(id)),
                );
            }
            _ => {
                let regex = self.regex_of(outcome)?;
                self.lenses.copy(regex)
            }
        };
        Some(self.compile(id))
    }
}
