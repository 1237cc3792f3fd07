//! Decides whether a text matches a pattern with match references, however ambiguous.
//!
//! This is the automaton system of the match-reference paper, run on all its configurations at
//! once. Each variable has an automaton and a buffer. A use with an empty buffer runs the
//! variable's automaton and fills the buffer with what that read, a use with a full one reads
//! just that text, and the end of a scope restores the buffer. The problem is NP-complete, so the
//! configurations are counted.

use rustc_hash::FxHashSet;

use super::{Expr, LensId, Lenses, Pattern, TypeError, Variable};
use crate::lens::Side;

/// How many steps one match may take.
const MAX_STEPS: usize = 20_000_000;
/// What a configuration costs, which is memory, beside the one step for a character.
const STEPS_PER_CONFIGURATION: usize = 10;
const BYTES_COMPARED_PER_STEP: usize = 32;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Configuration<'t> {
    offset: usize,
    /// The variables in scope, innermost last.
    buffers: Vec<(Variable, Option<&'t str>)>,
}

impl<'t> Configuration<'t> {
    fn buffer(&mut self, variable: Variable) -> Result<&mut Option<&'t str>, TypeError> {
        let buffer = self.buffers.iter_mut().rfind(|buffer| buffer.0 == variable);
        buffer
            .map(|buffer| &mut buffer.1)
            .ok_or(TypeError::OpenLink)
    }
}

type Configurations<'t> = FxHashSet<Configuration<'t>>;

struct System<'l, 't> {
    lenses: &'l mut Lenses,
    text: &'t str,
    steps: usize,
}

impl Lenses {
    pub fn pattern_matches(&mut self, pattern: Pattern, text: &str) -> Result<bool, TypeError> {
        self.require_closed(pattern.0)?;
        if !self.regexes.matches(self.pattern_texts(pattern), text)? {
            return Ok(false);
        }
        if !self.has_links(pattern.0) {
            return Ok(true);
        }
        let start = Configuration {
            offset: 0,
            buffers: Vec::new(),
        };
        let mut system = System {
            lenses: self,
            text,
            steps: 0,
        };
        let ends = system.run(pattern.0, Configurations::from_iter([start]))?;
        Ok(ends.iter().any(|end| end.offset == text.len()))
    }

    pub(super) fn is_source(&mut self, lens: LensId, text: &str) -> Result<bool, TypeError> {
        if !self.has_links(lens) {
            return Ok(self.regexes.matches(self.source_type(lens), text)?);
        }
        let sources = self.mirror(lens, Side::Source)?;
        self.pattern_matches(sources, text)
    }
}

impl<'t> System<'_, 't> {
    fn spend(&mut self, steps: usize) -> Result<(), TypeError> {
        self.steps += steps;
        match self.steps {
            ..=MAX_STEPS => Ok(()),
            _ => Err(TypeError::TooManySteps(MAX_STEPS)),
        }
    }

    /// Where the system can be after `pattern`, given where it can be before.
    fn run(
        &mut self,
        pattern: LensId,
        starts: Configurations<'t>,
    ) -> Result<Configurations<'t>, TypeError> {
        if starts.is_empty() {
            return Ok(starts);
        }
        self.spend(starts.len() * STEPS_PER_CONFIGURATION)?;
        match *self.lenses.expr(pattern) {
            Expr::Concat(left, right) => {
                let middles = self.run(left, starts)?;
                self.run(right, middles)
            }
            Expr::Union(left, right) => {
                let mut ends = self.run(left, starts.clone())?;
                ends.extend(self.run(right, starts)?);
                Ok(ends)
            }
            Expr::Star(body) => {
                let (mut reached, mut latest) = (starts.clone(), starts);
                while !latest.is_empty() {
                    latest = self.run(body, latest)?;
                    latest.retain(|end| reached.insert(end.clone()));
                }
                Ok(reached)
            }
            Expr::Keys(_, inner) | Expr::Chunk(_, inner) => self.run(inner, starts),
            Expr::Link { variable, body, .. } => {
                let entered = changed(starts, |start| start.buffers.push((variable, None)));
                let ends = self.run(body, entered)?;
                Ok(changed(ends, |end| {
                    end.buffers.truncate(end.buffers.len() - 1)
                }))
            }
            Expr::Variable {
                variable, linked, ..
            } => self.variable(variable, linked, starts),
            _ => self.regular(pattern, starts),
        }
    }

    fn variable(
        &mut self,
        variable: Variable,
        texts: LensId,
        starts: Configurations<'t>,
    ) -> Result<Configurations<'t>, TypeError> {
        let mut ends = Configurations::default();
        for mut start in starts {
            let offset = start.offset;
            if let Some(known) = *start.buffer(variable)? {
                self.spend(known.len() / BYTES_COMPARED_PER_STEP)?;
                if self.text[offset..].starts_with(known) {
                    start.offset += known.len();
                    ends.insert(start);
                }
                continue;
            }
            for mut end in self.run(texts, Configurations::from_iter([start]))? {
                let read = &self.text[offset..end.offset];
                self.spend(read.len() / BYTES_COMPARED_PER_STEP)?;
                *end.buffer(variable)? = Some(read);
                ends.insert(end);
            }
        }
        Ok(ends)
    }

    fn regular(
        &mut self,
        pattern: LensId,
        starts: Configurations<'t>,
    ) -> Result<Configurations<'t>, TypeError> {
        let dfa = self.lenses.regexes.dfa(self.lenses.source_type(pattern))?;
        let (mut ends, text) = (Configurations::default(), self.text);
        for start in starts {
            let held = start
                .buffers
                .iter()
                .map(|buffer| buffer.1.map_or(0, str::len));
            let price = STEPS_PER_CONFIGURATION + held.sum::<usize>() / BYTES_COMPARED_PER_STEP;
            for (length, state) in dfa.states(&text[start.offset..]) {
                self.spend(1)?;
                if dfa.accepts(state) {
                    self.spend(price)?;
                    ends.insert(Configuration {
                        offset: start.offset + length,
                        buffers: start.buffers.clone(),
                    });
                }
            }
        }
        Ok(ends)
    }
}

fn changed<'t>(
    configurations: Configurations<'t>,
    change: impl Fn(&mut Configuration<'t>),
) -> Configurations<'t> {
    let each = |mut configuration| {
        change(&mut configuration);
        configuration
    };
    configurations.into_iter().map(each).collect()
}
