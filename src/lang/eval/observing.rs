//! Follows what a program does with its file's path and sample, to learn which other files it serves.
//!
//! Such a string has a [`Provenance`], which survives `lower_case` and joining with other text.
//! `matches` and `has_length` note their answers about it. Any other use reads it through
//! [`Heap::text`](super::heap::Heap::text), and ties the program to that one file.

use rustc_hash::FxHashSet;

use super::Machine;
use super::heap::{Environment, Function, Provenance, Text, Value};
use crate::lang::conditions::{Findings, Question, Subject, reaches};
use crate::lang::error::Result;
use crate::lang::term::{Contract, Term};
use crate::regex::Regex;

/// How many subjects and answers are followed, and how many bytes may stand around a subject.
const MOST_NOTES: usize = 500;
const LONGEST_CONTEXT: usize = 64;

/// A part of what a function can get at when it is called.
enum Reachable<'p> {
    Value(Value),
    /// Code, with the variables that it has captured.
    Term(&'p Term, Environment),
    Contract(&'p Contract, Environment),
}

impl<'p> Machine<'p> {
    fn subject_of(&self, text: Text) -> Option<Subject> {
        match text.provenance {
            Provenance::Subject(number) => Some(self.subjects[usize::from(number)].clone()),
            _ => None,
        }
    }

    /// `text`, which was made of the file: as `subject` says, or else in a way that is not followed.
    fn made_of_file(&mut self, text: Text, subject: Option<Subject>) -> Text {
        let is_short =
            |subject: &Subject| subject.before.len() + subject.after.len() <= LONGEST_CONTEXT;
        match subject.filter(|subject| is_short(subject) && self.subjects.len() < MOST_NOTES) {
            Some(subject) => {
                self.subjects.push(subject);
                text.with(Provenance::Subject(self.subjects.len() as u16 - 1))
            }
            None => text.with(Provenance::File),
        }
    }

    pub(super) fn path_or_sample(&mut self, is_path: bool) -> Result<Value> {
        let loader = self.loader;
        let text = self.new_text(if is_path {
            &loader.file.path
        } else {
            &loader.sample
        })?;
        let subject = Subject {
            is_path,
            ..Subject::default()
        };
        Ok(Value::String(self.made_of_file(text, Some(subject))))
    }

    pub(super) fn joined(&mut self, left: Text, right: Text) -> Text {
        let joined = self.heap.join(left, right);
        let subject = match (left.provenance, right.provenance) {
            (Provenance::Program, Provenance::Program) => return joined,
            (Provenance::Program, _) => self.subject_of(right).map(|subject| Subject {
                before: [self.heap.text(left), &subject.before].concat(),
                ..subject
            }),
            (_, Provenance::Program) => self.subject_of(left).map(|subject| Subject {
                after: [&subject.after, self.heap.text(right)].concat(),
                ..subject
            }),
            _ => None,
        };
        self.made_of_file(joined, subject)
    }

    pub(super) fn in_lower_case(&mut self, value: Value) -> Result<Value> {
        let text = self.text(value)?;
        let subject = self.subject_of(text).map(|subject| Subject {
            before: subject.before.to_ascii_lowercase(),
            after: subject.after.to_ascii_lowercase(),
            is_lower_case: true,
            ..subject
        });
        let lower = self
            .string(Value::String(text.with(Provenance::Program)))?
            .to_ascii_lowercase();
        let lower = self.new_text(&lower)?;
        Ok(Value::String(match text.provenance {
            Provenance::Program => lower,
            _ => self.made_of_file(lower, subject),
        }))
    }

    /// Notes what the program has learnt about `text`.
    fn note(&mut self, text: Text, question: Question<Regex>, answer: bool) {
        match self
            .subject_of(text)
            .filter(|_| self.findings.answers.len() < MOST_NOTES)
        {
            Some(subject) => self.findings.answers.push((subject, question, answer)),
            None if text.provenance == Provenance::Program => {}
            None => self.heap.tie_to_file(),
        }
    }

    pub(super) fn matches(&mut self, regexp: Value, string: Value) -> Result<Value> {
        let text = self.text(string)?;
        if text.provenance == Provenance::Program || matches!(regexp, Value::Pattern(_)) {
            let objection = self.mismatch(regexp, string)?;
            return self.verdict(objection);
        }
        let regex = self.regexp(regexp)?;
        let objection = self.mismatch(
            Value::Regexp(regex),
            Value::String(text.with(Provenance::Program)),
        )?;
        self.note(text, Question::Matches(regex), objection.is_none());
        // The counterexample quotes the text.
        Ok(self
            .verdict(objection)?
            .with_counterexample_from(Provenance::File))
    }

    pub(super) fn has_length(&mut self, count: Value, string: Value) -> Result<Value> {
        let (count, text) = (self.count(count)?, self.text(string)?);
        let answer = reaches(
            &self.string(Value::String(text.with(Provenance::Program)))?,
            count,
        );
        self.note(text, Question::Reaches(count), answer);
        Ok(answer.into())
    }

    /// `None` if the program that has run serves only its own file.
    pub(super) fn final_findings(&mut self) -> Option<Findings<Regex>> {
        (!self.heap.is_tied_to_file() && !self.lent_functions_reach_file())
            .then(|| self.findings.clone())
    }

    /// Whether a function that a lens may call later could look at the file then.
    fn lent_functions_reach_file(&self) -> bool {
        let constructors = self.program.constructors.iter();
        let mut pending: Vec<_> = (self.lent.iter().map(|lent| Reachable::Value(lent.0)))
            .chain(constructors.map(|it| Reachable::Contract(&it.contract, Environment::EMPTY)))
            .collect();
        let (mut cells, mut functions) = (FxHashSet::default(), FxHashSet::default());
        while let Some(next) = pending.pop() {
            let reaches_file = match next {
                Reachable::Value(Value::String(text) | Value::False(text)) => {
                    text.provenance != Provenance::Program
                }
                Reachable::Value(Value::Pair(pair)) if cells.insert(pair) => {
                    pending.extend(self.heap.halves(pair).map(Reachable::Value));
                    false
                }
                Reachable::Value(Value::Data(_, Some(cell))) => {
                    pending.push(Reachable::Value(self.heap.cell(cell)));
                    false
                }
                Reachable::Value(Value::Function(id)) if functions.insert(id) => {
                    self.open_function(self.heap.function(id), &mut pending)
                }
                Reachable::Value(_) => false,
                Reachable::Term(term, scope) => self.open_term(term, scope, &mut pending),
                Reachable::Contract(contract, scope) => {
                    self.open_contract(contract, scope, &mut pending);
                    false
                }
            };
            if reaches_file {
                return true;
            }
        }
        false
    }

    /// Variables of a deeper level are bound during the call, from what is reachable anyway.
    fn captured(&self, scope: Environment, level: u32) -> Option<Reachable<'p>> {
        (level < self.heap.depth(scope)).then(|| Reachable::Value(self.heap.variable(scope, level)))
    }

    /// Adds its parts to `pending`, and says whether it looks at the file itself.
    fn open_function(&self, function: Function<'p>, pending: &mut Vec<Reachable<'p>>) -> bool {
        match function {
            Function::Closure(lambda, scope) => pending.extend([
                Reachable::Contract(&lambda.parameter, scope),
                Reachable::Term(&lambda.body, scope),
            ]),
            Function::Primitive(primitive, given) => {
                pending.extend(self.heap.variables(given).map(Reachable::Value));
                return primitive.looks_at_file();
            }
            Function::Guarded(inner, contracts, scope) => {
                pending.push(Reachable::Value(Value::Function(inner)));
                pending.extend(contracts.iter().map(|it| Reachable::Contract(it, scope)));
            }
            Function::Guard(contract, scope) => pending.push(Reachable::Contract(contract, scope)),
        }
        false
    }

    /// Adds its parts to `pending`, and says whether it may look at the file itself.
    fn open_term(
        &self,
        term: &'p Term,
        scope: Environment,
        pending: &mut Vec<Reachable<'p>>,
    ) -> bool {
        let mut parts: Vec<&Term> = Vec::new();
        match term {
            Term::Literal(_) | Term::Construct(_, None) => {}
            Term::Primitive(primitive) => return primitive.looks_at_file(),
            Term::Synthesis(_) => return true,
            Term::Local(level) => pending.extend(self.captured(scope, *level)),
            Term::Construct(_, Some(level)) => {
                pending.extend((0..=*level).map_while(|level| self.captured(scope, level)))
            }
            Term::Global(slot) => pending.push(Reachable::Value(self.globals[*slot])),
            Term::Function(lambda) => {
                return self.open_function(Function::Closure(lambda, scope), pending);
            }
            Term::Apply(callee, arguments) => {
                parts.extend(arguments.iter().map(|it| &it.0).chain([&**callee]))
            }
            Term::Operations(first, rest) => {
                parts.extend(rest.iter().flat_map(|it| &it.operands).chain([&**first]))
            }
            Term::Let(definitions, body) => {
                parts.extend(definitions.iter().map(|it| &it.value).chain([&**body]))
            }
            Term::Match(subject, branches, _) => {
                parts.extend(branches.iter().map(|it| &it.1).chain([&**subject]))
            }
            Term::Pair(halves) => parts.extend(halves.iter()),
            Term::List(elements) => parts.extend(elements),
            Term::ToLens(inner) => parts.push(inner),
            Term::Enforce(inner, contract, _) => {
                parts.push(inner);
                pending.push(Reachable::Contract(contract, scope));
            }
            Term::SortArgument(contract) => pending.push(Reachable::Contract(contract, scope)),
        }
        pending.extend(parts.into_iter().map(|part| Reachable::Term(part, scope)));
        false
    }

    fn open_contract(
        &self,
        contract: &'p Contract,
        scope: Environment,
        pending: &mut Vec<Reachable<'p>>,
    ) {
        let (inner, term) = (
            |it| Reachable::Contract(it, scope),
            |it| Reachable::Term(it, scope),
        );
        match contract {
            Contract::Anything | Contract::LooseType => {}
            Contract::Variable(level) => pending.extend(self.captured(scope, *level)),
            Contract::Pair(parts) | Contract::Function(parts) => {
                pending.extend(parts.iter().map(inner))
            }
            Contract::Data(parts) => pending.extend(parts.iter().map(inner)),
            Contract::Where(base, condition, _) => {
                pending.extend([inner(&**base), term(&**condition)])
            }
            Contract::StringIn(regexp, _) => pending.push(term(regexp)),
            Contract::LensIn { sides, .. } => pending.extend(sides.iter().flatten().map(term)),
        }
    }
}
