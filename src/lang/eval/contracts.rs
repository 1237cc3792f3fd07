//! Enforces refinements at run time.

use super::Machine;
use super::heap::{Environment, Function, Value};
use crate::lang::error::{Result, Span};
use crate::lang::source::Origin;
use crate::lang::term::{Contract, Term};
use crate::lens::Side;

impl<'p> Machine<'p> {
    /// `value`, if it meets the contract. Functions in it come back wrapped, to be checked later.
    pub(super) fn enforce(
        &mut self,
        contract: &'p Contract,
        value: Value,
        scope: Environment,
    ) -> Result<Value> {
        if self.demands_nothing(contract, scope)? {
            return Ok(value);
        }
        self.descend(|machine| machine.enforce_demands(contract, value, scope))
    }

    fn enforce_demands(
        &mut self,
        contract: &'p Contract,
        value: Value,
        scope: Environment,
    ) -> Result<Value> {
        match (contract, value) {
            (Contract::Variable(level), _) => self.call(self.heap.variable(scope, *level), value),
            (Contract::LooseType, Value::Canonizer(_)) => self.regexp(value).map(Value::Regexp),
            (Contract::Pair(contracts), Value::Pair(pair)) => {
                let [first, second] = self.heap.halves(pair);
                let first = self.enforce(&contracts[0], first, scope)?;
                let second = self.enforce(&contracts[1], second, scope)?;
                Ok(self.heap.new_pair(first, second))
            }
            (Contract::Function(contracts), Value::Function(inner)) => Ok(self
                .heap
                .new_function(Function::Guarded(inner, contracts, scope))),
            (Contract::Data(contracts), Value::Data(constructor, Some(argument))) => {
                // A list may be far longer than the stack is deep.
                if let (Some([_, cons]), [on_element]) = (self.program.list, &contracts[..])
                    && constructor == cons
                {
                    let elements = self.list(value)?.into_iter();
                    let checked = elements.map(|element| self.enforce(on_element, element, scope));
                    let checked = checked.collect::<Result<_>>()?;
                    return self.new_list(checked);
                }
                let mut sorts = Environment::EMPTY;
                for contract in contracts {
                    let sort = self.sort_argument(contract, scope)?;
                    sorts = self.heap.bind(sorts, sort);
                }
                let contract = &self.program.constructors[constructor as usize].contract;
                let argument = self.enforce(contract, self.heap.cell(argument), sorts)?;
                Ok(self.heap.new_data(constructor, Some(argument)))
            }
            (Contract::Where(base, condition, span), _) => {
                let value = self.enforce(base, value, scope)?;
                let scope = self.heap.bind(scope, value);
                let verdict = self.evaluate(condition, scope)?;
                let objection = self.objection(verdict)?;
                self.uphold(value, objection, *span)
            }
            (Contract::StringIn(regexp, span), _) => {
                let regexp = self.evaluate(regexp, scope)?;
                let objection = self.mismatch(regexp, value)?;
                self.uphold(value, objection, *span)
            }
            (
                Contract::LensIn {
                    sides,
                    bijective,
                    span,
                },
                _,
            ) => {
                let objection = self.lens_objection(value, sides, *bijective, scope)?;
                self.uphold(value, objection, *span)
            }
            _ => Ok(value),
        }
    }

    /// Most polymorphic code is given sorts with no refinements, and need not walk its values.
    fn demands_nothing(&mut self, contract: &Contract, scope: Environment) -> Result<bool> {
        let parts = match contract {
            Contract::Anything => return Ok(true),
            Contract::Variable(level) => {
                let is_known = *level < self.heap.depth(scope);
                return Ok(is_known && matches!(self.heap.variable(scope, *level), Value::Unit));
            }
            Contract::Pair(parts) | Contract::Function(parts) => &parts[..],
            Contract::Data(parts) => parts,
            Contract::LooseType
            | Contract::Where(..)
            | Contract::StringIn(..)
            | Contract::LensIn { .. } => {
                return Ok(false);
            }
        };
        self.spend(parts.len())?;
        for part in parts {
            if !self.demands_nothing(part, scope)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn sort_argument(
        &mut self,
        contract: &'p Contract,
        scope: Environment,
    ) -> Result<Value> {
        Ok(match contract {
            Contract::Variable(level) => self.heap.variable(scope, *level),
            _ if self.demands_nothing(contract, scope)? => Value::Unit,
            _ => self.heap.new_function(Function::Guard(contract, scope)),
        })
    }

    fn lens_objection(
        &mut self,
        value: Value,
        [source, view]: &'p [Option<Term>; 2],
        bijective: bool,
        scope: Environment,
    ) -> Result<Option<String>> {
        let lens = self.lens(value)?;
        let sides = [
            (source, Side::Source, "its sources"),
            (view, Side::View, "its views"),
        ];
        for (declared, side, words) in sides {
            let Some(declared) = declared else { continue };
            let (declared, actual) = (self.evaluate(declared, scope)?, self.type_of(lens, side)?);
            if let Some(difference) =
                self.difference([(actual, words), (declared, "those declared")])?
            {
                return Ok(Some(difference));
            }
        }
        let lacks_inverse = bijective && !self.engine.lenses.is_bijective(lens);
        Ok(lacks_inverse.then(|| "it is not bijective".to_owned()))
    }

    /// Fails if there is an objection to `value` under the condition written at `condition`.
    fn uphold(&self, value: Value, objection: Option<String>, condition: Span) -> Result<Value> {
        let Some(reason) = objection else {
            return Ok(value);
        };
        let subject = match value {
            Value::Lens(_) => "the lens".to_owned(),
            _ => self.show(value),
        };
        let written = self.sources.excerpt(condition);
        let mut error = self.error(format!("{subject} does not meet the condition `{written}`"));
        if !reason.is_empty() {
            error = error.with_note(reason);
        }
        if self.sources.origin(condition.file) != Origin::Standard {
            error = error.with_note(format!(
                "the condition is at {}",
                self.sources.place(condition)
            ));
        }
        Err(error)
    }
}
