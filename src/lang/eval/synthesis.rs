//! Evaluates `synth`.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::Machine;
use super::heap::{Environment, Value};
use crate::lang::error::{Error, Result, Span};
use crate::lang::term::Synthesis;
use crate::lens::{Canonizer, LensId, Side};
use crate::regex::Regex;
use crate::synth::{Failure, Found, Names, Task, synthesize};

/// How many times its budget all of a program's searches may add to the limit on its time.
const BUDGETS: u32 = 10;

/// What one evaluation of a `synth` found, as code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::lang) struct Spelling {
    pub span: Span,
    /// The line up to the `synth`, and then the lens.
    pub code: String,
    /// Each example's source, and the view that the lens gives it.
    pub examples: Vec<[String; 2]>,
}

#[derive(Default)]
pub(super) struct Searches {
    pub spellings: Vec<Spelling>,
    /// What lenses hide, for the report.
    pub said: Vec<String>,
    /// For each quotient lens that was found: the lens inside it, and the code of that.
    kernels: FxHashMap<LensId, (LensId, String)>,
    spent: Duration,
}

impl<'p> Machine<'p> {
    pub(super) fn synthesis(&mut self, term: &'p Synthesis, scope: Environment) -> Result<Value> {
        let (mut sides, mut canonizers) = ([Regex::EMPTY; 2], [None; 2]);
        for (side, format) in term.sides.iter().enumerate() {
            let value = self.evaluate(&format.term, scope)?;
            if format.is_quotient {
                let canonizer = self.canonizer(value)?;
                sides[side] = self.engine.lenses.view_type(canonizer.runner());
                canonizers[side] = Some(canonizer);
            } else {
                sides[side] = self.regexp(value)?;
            }
        }
        let pairs = self.evaluate(&term.examples, scope)?;
        let (mut written, mut examples) = (Vec::new(), Vec::new());
        for (index, pair) in self.list(pairs)?.into_iter().enumerate() {
            let texts = self.pair(pair)?;
            let site = term.example_spans.get(index).unwrap_or(&term.span);
            let [source, view] = [0, 1].map(|side| {
                self.at((*site).into(), |machine| {
                    machine.canonical(texts[side], sides[side], canonizers[side])
                })
                .map_err(|error| outside_format(error, side, index))
            });
            examples.push([source?, view?]);
            written.push(texts[0]);
        }

        let (known, names) = self.in_scope(term, scope)?;
        let task = Task {
            sides,
            examples: &examples,
            may_hide: term.may_hide,
            known: &known,
        };
        let (budget, started) = (&self.loader.budget, Instant::now());
        let found = synthesize(&mut self.engine.lenses, &task, &names, budget);
        let spare = budget
            .time
            .saturating_mul(BUDGETS)
            .saturating_sub(self.searches.spent);
        self.deadline += started.elapsed().min(spare);
        self.searches.spent += started.elapsed();
        let found = found.map_err(|failure| refusal(term, failure))?;

        let lens = self.build(|lenses| {
            let mut lens = found.lens;
            if let Some(view) = canonizers[1] {
                lens = lenses.lenient_right_quotient(lens, view)?;
            }
            canonizers[0].map_or(Ok(lens), |source| {
                lenses.lenient_left_quotient(source, lens)
            })
        })?;
        self.remember(term, &found, lens, &names, &written)?;
        Ok(Value::Lens(lens))
    }

    /// An example's text in the canonical form, which it may have already.
    fn canonical(
        &mut self,
        text: Value,
        kernel: Regex,
        canonizer: Option<Canonizer>,
    ) -> Result<String> {
        let given = self.string(text)?;
        match canonizer {
            Some(canonizer) if !self.ask(|regexes| regexes.matches(kernel, &given))? => {
                let canonized = self.view_of(canonizer.runner(), text)?;
                self.string(canonized)
            }
            _ => Ok(given),
        }
    }

    /// The bijections in scope, the latest last, and the names of those and of regexps.
    fn in_scope(
        &mut self,
        term: &'p Synthesis,
        scope: Environment,
    ) -> Result<(Vec<LensId>, Names)> {
        let mut known = Vec::new();
        let mut names = Names {
            taken: term.taken.clone(),
            ..Names::default()
        };
        for (name, value) in term.scope.iter().rev() {
            let value = self.evaluate(value, scope)?;
            let lenses = &mut self.engine.lenses;
            match value {
                Value::Regexp(regex) => names.add(&mut lenses.regexes, regex, name),
                Value::Canonizer(canonizer) => {
                    let kernel = format!("({} {name})", names.standard("Core.canonized_type"));
                    let unnamed = names.regexes.entry(lenses.view_type(canonizer.runner()));
                    unnamed.or_insert(kernel);
                }
                Value::Lens(lens) => {
                    let kernel = self.searches.kernels.get(&lens);
                    let (lens, code) = kernel.map_or((lens, name), |(lens, code)| (*lens, code));
                    let is_exact =
                        [Side::Source, Side::View].map(|side| lenses.is_exact(lens, side));
                    if lenses.is_bijective(lens)
                        && lenses.is_basic(lens)
                        && is_exact == [true; 2]
                        && !lenses.has_links(lens)
                    {
                        known.push(lens);
                        names.lenses.push(code.clone());
                    }
                }
                _ => {}
            }
        }
        Ok((known, names))
    }

    /// Notes what later searches, the report and `lensed synth` need. `lens` is the one found with
    /// its quotients, and `sources` are those of the examples.
    fn remember(
        &mut self,
        term: &Synthesis,
        found: &Found,
        lens: LensId,
        names: &Names,
        sources: &[Value],
    ) -> Result<()> {
        let lenses = &mut self.engine.lenses;
        if let Some(loss) = found.loss(&lenses.regexes, names) {
            let said = format!("{}: hides {loss}", self.sources.place(term.span));
            self.searches.said.push(said);
        }
        if found.is_far_fetched {
            let place = self.sources.place(term.span);
            let said = "exchanges texts to fit its examples; check them for a slip";
            self.searches.said.push(format!("{place}: {said}"));
        }
        let spells_out = self.loader.spells_out;
        if lens != found.lens {
            let code = spells_out.then(|| found.code(lenses, names, [None; 2], ("", false)));
            let kernel = (found.lens, code.unwrap_or_default());
            self.searches.kernels.insert(lens, kernel);
        }
        if !spells_out {
            return Ok(());
        }
        let text = self.sources.code(term.span.file);
        let before = &text[..term.span.range().start];
        let lead = before.rsplit('\n').next().unwrap_or(before);
        let canonizers = term.sides.each_ref().map(|format| {
            let code = &text[format.span.range()];
            let space = if code.ends_with('*') { " " } else { "" };
            let code = if format.is_atom {
                code.to_owned()
            } else {
                format!("({code}{space})")
            };
            format.is_quotient.then_some(code)
        });
        let canonizers = canonizers.each_ref().map(Option::as_deref);
        let code = found.code(lenses, names, canonizers, (lead, term.stands_alone));
        let mut examples = Vec::new();
        for &source in sources {
            // An example may be written in a canonical form that is not among the loose ones.
            if let Ok(view) = self.view_of(lens, source) {
                examples.push([self.string(source)?, self.string(view)?]);
            }
        }
        let span = term.span;
        self.searches.spellings.push(Spelling {
            span,
            code,
            examples,
        });
        Ok(())
    }
}

fn outside_format(mut error: Error, side: usize, index: usize) -> Error {
    let side = [Side::Source, Side::View][side];
    let message = format!("the {side} of example {} is outside its format", index + 1);
    let cause = std::mem::replace(&mut error.message, message);
    error.notes.insert(0, cause.replace(" of the source", ""));
    error
}

fn refusal(term: &Synthesis, failure: Failure) -> Error {
    let example = failure.example.and_then(|it| term.example_spans.get(it));
    let mut error = example.unwrap_or(&term.span).error(failure.message);
    (error.notes, error.is_fatal) = (failure.notes, failure.is_fatal);
    error
}
