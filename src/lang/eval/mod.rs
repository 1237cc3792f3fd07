//! The evaluator: runs a checked program's definitions and tests in order.

mod callbacks;
mod contracts;
mod conversions;
mod engine;
mod heap;
mod inspect;
mod machine;
mod observing;
mod primitives;
mod synthesis;
mod testing;

use std::sync::{Arc, Mutex};
use std::time::Instant;

pub(super) use callbacks::Inputs;
use callbacks::{OwnedMachine, Suspended};
pub(super) use engine::{Engine, Outcome};
use heap::{Environment, Heap, Value};
pub(super) use primitives::Primitive;
use synthesis::Searches;
pub(super) use synthesis::Spelling;
pub(crate) use testing::TestReport;

use super::check::Export;
use super::conditions::{Findings, Subject};
use super::error::{Error, Result, Span};
use super::limits::{STEPS, TIME};
use super::loader::Loader;
use super::source::{Origin, Sources};
use super::term::{Checked, Site, Statement};
use crate::lens::{Functions, RuleKind};
use crate::regex::Regex;
use crate::text::visible;

/// What is kept of a program once it has run.
pub(super) struct Evaluated {
    pub definitions: Vec<(Export, Outcome)>,
    pub engine: Arc<Mutex<Engine>>,
    /// For the lenses that were given functions, if there are any.
    pub functions: Option<Arc<dyn Functions + Send + Sync>>,
    pub report: TestReport,
    pub parameters: Vec<String>,
    /// What it has learnt about its file, unless it serves only that one.
    pub findings: Option<Findings<Regex>>,
    /// Each `synth`, and what they gave if the loader asked for that.
    pub searches: (Vec<Span>, Vec<Spelling>),
}

pub(super) fn evaluate(inputs: Inputs, exports: Vec<Export>) -> Result<Evaluated> {
    let mut machine = OwnedMachine::start(inputs);
    let mut evaluated = machine.with(|machine| run(machine, exports))?;
    if machine.with(|machine| !machine.lent.is_empty()) {
        let (machine, engine) = (Mutex::new(machine), Arc::clone(&evaluated.engine));
        evaluated.functions = Some(Arc::new(Suspended { machine, engine }));
    }
    Ok(evaluated)
}

fn run(machine: &mut Machine, exports: Vec<Export>) -> Result<Evaluated> {
    let program = machine.program;
    let mut report = TestReport::default();
    for statement in &program.statements {
        match statement {
            Statement::Define(first, definition) => {
                machine.site = definition.span.into();
                let variables = machine.define(definition, Environment::EMPTY)?;
                for (slot, value) in (*first..).zip(machine.heap.variables(variables)) {
                    machine.globals[slot] = value;
                }
            }
            Statement::Test(test) => machine.run_test(test, &mut report)?,
        }
        for said in machine.searches.said.drain(..) {
            let said = visible(&said).into_owned();
            report
                .printed
                .extend((!report.printed.contains(&said)).then_some(said));
        }
    }
    let definitions = exports.into_iter().map(|export| {
        machine.site = export.span.into();
        let value = machine.globals[export.slot];
        let declared = match &*export.name {
            "headings" => machine.headings(value),
            "rules" => machine.rules(value),
            "path_fields" | "string_fields" if machine.loader.builds_path_fields => Some(
                machine
                    .call(value, Value::Unit)
                    .and_then(|lens| machine.outcome(lens))?,
            ),
            _ => None,
        };
        let outcome = declared.map_or_else(|| machine.outcome(value), Ok)?;
        Ok((export, outcome))
    });
    Ok(Evaluated {
        definitions: definitions.collect::<Result<_>>()?,
        engine: Arc::new(Mutex::new(std::mem::take(&mut machine.engine))),
        functions: None,
        report,
        parameters: machine.parameters.clone(),
        findings: machine.final_findings(),
        searches: (
            program.searches.clone(),
            std::mem::take(&mut machine.searches.spellings),
        ),
    })
}

struct Machine<'p> {
    program: &'p Checked,
    sources: &'p Sources,
    loader: &'p Loader,
    parameters: Vec<String>,
    findings: Findings<Regex>,
    /// The strings that have been made of the file's path or sample.
    subjects: Vec<Subject>,
    engine: Engine,
    heap: Heap<'p>,
    globals: Vec<Value>,
    /// The innermost call or operator under way that is not inside a standard module.
    site: Site,
    steps: usize,
    depth: usize,
    deadline: Instant,
    /// The functions that lenses may call, each with the place that handed it over.
    lent: Vec<(Value, Site)>,
    /// How many bodies of `bind` and `link` are being evaluated.
    binders: u32,
    searches: Searches,
}

impl<'p> Machine<'p> {
    fn new(inputs: &'p Inputs) -> Self {
        Self {
            program: &inputs.program,
            sources: &inputs.sources,
            loader: &inputs.loader,
            parameters: Vec::new(),
            findings: Findings::default(),
            subjects: Vec::new(),
            engine: Engine::default(),
            heap: Heap::default(),
            globals: vec![Value::Unit; inputs.program.slots],
            site: Site::default(),
            steps: 0,
            depth: 0,
            deadline: Instant::now() + TIME,
            lent: Vec::new(),
            binders: 0,
            searches: Searches::default(),
        }
    }

    fn outcome(&mut self, value: Value) -> Result<Outcome> {
        Ok(match value {
            Value::Char(_) | Value::String(_) => Outcome::String(self.string(value)?),
            Value::Regexp(regex) => Outcome::Regexp(regex),
            Value::Lens(lens) => Outcome::Lens(lens),
            Value::Pattern(pattern) if self.engine.lenses.pattern_has_links(pattern) => {
                Outcome::References(pattern)
            }
            _ => Outcome::Other,
        })
    }

    /// `None` if the program uses the name for something other than a list of regexps.
    fn headings(&mut self, value: Value) -> Option<Outcome> {
        let levels = self
            .list(value)
            .ok()?
            .into_iter()
            .map(|level| self.regexp(level).ok());
        levels.collect::<Option<_>>().map(Outcome::Headings)
    }

    /// `None` if the program uses the name for something other than a list of rules.
    fn rules(&mut self, value: Value) -> Option<Outcome> {
        let mut rules = Vec::new();
        for rule in self.list(value).ok()? {
            let (name, lens) = self.data(rule).ok()?;
            let kind = match name {
                "Distinct" => RuleKind::Distinct,
                "Section" => RuleKind::Section,
                "RepeatedSection" => RuleKind::RepeatedSection,
                "InSection" => RuleKind::InSection,
                "Continues" => RuleKind::Continues,
                "Reserved" => RuleKind::Reserved,
                "Ascending" => RuleKind::Ascending,
                "Numbered" => RuleKind::Numbered,
                "Refers" => RuleKind::Refers,
                "Referred" => RuleKind::Referred,
                _ => return None,
            };
            rules.push((kind, self.lens(lens?).ok()?));
        }
        Some(Outcome::Rules(rules))
    }

    /// Does `work` with `site` to blame. Inside a standard module the blame stays with its caller.
    fn at<T>(&mut self, site: Site, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.site;
        if self.sources.origin(site.mark.file) != Origin::Standard {
            self.site = site;
        }
        let result = work(self);
        self.site = outer;
        result
    }

    /// A run-time error, which a test may expect.
    fn error(&self, message: impl Into<String>) -> Error {
        self.site.mark.error(message)
    }

    /// An error that no test catches, naming the expression that went past a limit.
    fn past_limit(&self, cause: impl std::fmt::Display) -> Error {
        let expression = self.sources.excerpt(self.site.expression);
        self.error(format!("`{expression}` is too complex: {cause}"))
            .fatal()
    }

    fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > STEPS {
            return Err(self.past_limit(format!("the program takes over {STEPS} steps")));
        }
        Ok(())
    }

    fn watch_clock(&self) -> Result<()> {
        if Instant::now() > self.deadline {
            return Err(self.past_limit(format!("the program runs for over {} s", TIME.as_secs())));
        }
        Ok(())
    }
}
