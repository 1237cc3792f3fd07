//! Evaluates terms, calls functions and matches patterns.

use super::heap::{Environment, Function, Value};
use super::{Machine, Primitive};
use crate::lang::error::{Error, Result, Span};
use crate::lang::limits::EVALUATION_DEPTH;
use crate::lang::source::Origin;
use crate::lang::syntax::ast::Literal;
use crate::lang::term::{ConstructorId, Definition, Level, Operation, Pattern, Term};
use crate::regex::CharSet;

/// The most calls that an error is traced back through.
const CALLERS_SHOWN: usize = 3;

impl<'p> Machine<'p> {
    /// Takes one step, one level deeper in the stack.
    pub(super) fn descend(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        self.spend(1)?;
        if self.depth >= EVALUATION_DEPTH {
            return Err(
                self.past_limit(format!("its evaluation nests over {EVALUATION_DEPTH} deep"))
            );
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub(super) fn evaluate(&mut self, term: &'p Term, scope: Environment) -> Result<Value> {
        self.descend(|machine| machine.reduce(term, scope))
    }

    fn reduce(&mut self, term: &'p Term, scope: Environment) -> Result<Value> {
        match term {
            Term::Literal(literal) => self.literal(literal),
            Term::Local(level) => Ok(self.heap.variable(scope, *level)),
            Term::Global(slot) => Ok(self.globals[*slot]),
            Term::Primitive(primitive) => Ok(self
                .heap
                .new_function(Function::Primitive(primitive, Environment::EMPTY))),
            Term::Function(lambda) => Ok(self.heap.new_function(Function::Closure(lambda, scope))),
            Term::Apply(callee, arguments) => self.application(callee, arguments, scope),
            Term::Operations(first, operations) => self.operations(first, operations, scope),
            Term::Let(definitions, body) => {
                let mut definitions = definitions.iter();
                let scope = definitions.try_fold(scope, |scope, next| self.define(next, scope))?;
                self.evaluate(body, scope)
            }
            Term::Match(subject, branches, span) => {
                let subject = self.evaluate(subject, scope)?;
                for (pattern, body) in branches {
                    if let Some(scope) = self.destructure(pattern, subject, scope)? {
                        return self.evaluate(body, scope);
                    }
                }
                self.unmatched("no branch matches", subject, *span)
            }
            Term::Pair(halves) => {
                let first = self.evaluate(&halves[0], scope)?;
                let second = self.evaluate(&halves[1], scope)?;
                Ok(self.heap.new_pair(first, second))
            }
            Term::List(elements) => {
                let elements = elements.iter().map(|element| self.evaluate(element, scope));
                let elements = elements.collect::<Result<_>>()?;
                self.new_list(elements)
            }
            Term::Construct(constructor, argument) => {
                self.construct(*constructor, *argument, scope)
            }
            Term::ToLens(inner) => {
                let value = self.evaluate(inner, scope)?;
                self.lens(value).map(Value::Lens)
            }
            Term::Enforce(inner, contract, span) => {
                let value = self.evaluate(inner, scope)?;
                self.at((*span).into(), |machine| {
                    machine.enforce(contract, value, scope)
                })
            }
            Term::Synthesis(synthesis) => self.at(synthesis.span.into(), |machine| {
                machine.synthesis(synthesis, scope)
            }),
            Term::SortArgument(contract) => self.sort_argument(contract, scope),
        }
    }

    fn literal(&mut self, literal: &Literal) -> Result<Value> {
        Ok(match literal {
            Literal::Unit => Value::Unit,
            Literal::Bool(holds) => Value::from(*holds),
            Literal::Int(number) => Value::Int(*number),
            Literal::Char(character) => Value::Char(*character),
            Literal::String(text) => self.new_string(text)?,
            Literal::Class(class) => {
                self.spend(class.ranges().len())?;
                let ranges = class.iter().map(|range| (range.start(), range.end()));
                Value::Regexp(self.regexes().class(CharSet::from_ranges(ranges)))
            }
        })
    }

    fn construct(
        &mut self,
        constructor: ConstructorId,
        argument: Option<Level>,
        scope: Environment,
    ) -> Result<Value> {
        let contract = &self.program.constructors[constructor as usize].contract;
        let argument = argument.map(|level| {
            let sorts = self.heap.without_innermost(scope);
            self.enforce(contract, self.heap.variable(scope, level), sorts)
        });
        let argument = argument.transpose()?;
        Ok(self.heap.new_data(constructor, argument))
    }

    fn application(
        &mut self,
        callee: &'p Term,
        arguments: &'p [(Term, Span)],
        scope: Environment,
    ) -> Result<Value> {
        let mut value = self.evaluate(callee, scope)?;
        for (argument, span) in arguments {
            let argument = self.evaluate(argument, scope)?;
            value = self
                .at((*span).into(), |machine| machine.call(value, argument))
                .map_err(|error| self.traced(error, *span))?;
        }
        Ok(value)
    }

    /// Adds `call` to an error that arose elsewhere, in the function that it called.
    fn traced(&self, mut error: Error, call: Span) -> Error {
        if error.callers.len() < CALLERS_SHOWN
            && !call.contains(error.span)
            && !error.callers.contains(&call)
            && self.sources.origin(call.file) != Origin::Standard
        {
            error.callers.push(call);
        }
        error
    }

    fn operations(
        &mut self,
        first: &'p Term,
        operations: &'p [Operation],
        scope: Environment,
    ) -> Result<Value> {
        let mut value = self.evaluate(first, scope)?;
        for operation in operations {
            let mut operands = vec![value];
            for operand in &operation.operands {
                operands.push(self.evaluate(operand, scope)?);
            }
            value = self.at(operation.site, |machine| {
                machine.run(operation.primitive, &operands)
            })?;
        }
        Ok(value)
    }

    fn run(&mut self, primitive: &Primitive, arguments: &[Value]) -> Result<Value> {
        self.spend(arguments.len())?;
        self.watch_clock()?;
        (primitive.run)(self, arguments)
    }

    pub(super) fn call(&mut self, callee: Value, argument: Value) -> Result<Value> {
        let Value::Function(id) = callee else {
            return Err(self.wrong_sort("a function", callee));
        };
        self.descend(|machine| match machine.heap.function(id) {
            Function::Closure(lambda, scope) => {
                let argument = machine.enforce(&lambda.parameter, argument, scope)?;
                let scope = machine.heap.bind(scope, argument);
                machine.evaluate(&lambda.body, scope)
            }
            Function::Primitive(primitive, earlier) => {
                let given = machine.heap.bind(earlier, argument);
                if machine.heap.depth(given) < primitive.arity {
                    return Ok(machine
                        .heap
                        .new_function(Function::Primitive(primitive, given)));
                }
                let arguments: Vec<_> = machine.heap.variables(given).collect();
                machine.run(primitive, &arguments)
            }
            Function::Guarded(inner, [on_argument, on_result], scope) => {
                let argument = machine.enforce(on_argument, argument, scope)?;
                let result = machine.call(Value::Function(inner), argument)?;
                let scope = machine.heap.bind(scope, argument);
                machine.enforce(on_result, result, scope)
            }
            Function::Guard(contract, scope) => machine.enforce(contract, argument, scope),
        })
    }

    /// `scope` with the definition's variables added.
    pub(super) fn define(
        &mut self,
        definition: &'p Definition,
        scope: Environment,
    ) -> Result<Environment> {
        let value = self.evaluate(&definition.value, scope)?;
        match self.destructure(&definition.pattern, value, scope)? {
            Some(scope) => Ok(scope),
            None => self.unmatched("this pattern does not match", value, definition.span),
        }
    }

    fn unmatched<T>(&mut self, complaint: &str, value: Value, span: Span) -> Result<T> {
        let message = format!("{complaint} {}", self.show(value));
        self.at(span.into(), |machine| Err(machine.error(message)))
    }

    /// `scope` with the pattern's variables added, if it matches.
    fn destructure(
        &mut self,
        pattern: &Pattern,
        value: Value,
        scope: Environment,
    ) -> Result<Option<Environment>> {
        self.spend(1)?;
        match (pattern, value) {
            (Pattern::Wildcard, _) => Ok(Some(scope)),
            (Pattern::Variable, _) => Ok(Some(self.heap.bind(scope, value))),
            (Pattern::Literal(Literal::String(text)), _) => {
                Ok((self.string(value)? == *text).then_some(scope))
            }
            (Pattern::Literal(literal), _) => {
                let wanted = self.literal(literal)?;
                Ok(self.equal(wanted, value)?.then_some(scope))
            }
            (Pattern::Counterexample(inner), Value::False(message)) => {
                self.destructure(inner, Value::String(message), scope)
            }
            (Pattern::Constructor(wanted, inner), Value::Data(found, argument))
                if *wanted == found =>
            {
                match (inner, argument) {
                    (Some(inner), Some(cell)) => {
                        self.destructure(inner, self.heap.cell(cell), scope)
                    }
                    _ => Ok(Some(scope)),
                }
            }
            (Pattern::Pair(patterns), Value::Pair(pair)) => {
                let [first, second] = self.heap.halves(pair);
                match self.destructure(&patterns[0], first, scope)? {
                    Some(scope) => self.destructure(&patterns[1], second, scope),
                    None => Ok(None),
                }
            }
            _ => Ok(None),
        }
    }
}
