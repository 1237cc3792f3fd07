//! Between the language's values and Rust's. Reading a value applies any coercion still due.

use super::Machine;
use super::heap::{Text, Value};
use crate::lang::error::{Error, Result};
use crate::lang::limits::STRING_BYTES;
use crate::lens::LensId;
use crate::regex::{Regex, Regexes, TooComplex};

/// How many bytes of a string are read for the price of one step.
const BYTES_PER_STEP: usize = 64;
/// What a node of a regexp or lens costs, which is the memory of several steps.
pub(super) const STEPS_PER_NODE: usize = 4;

impl Machine<'_> {
    /// Sorts rule this out, but for a data type that holds a function and has been coerced.
    pub(super) fn wrong_sort(&self, wanted: &str, found: Value) -> Error {
        self.error(format!("expected {wanted}, but found {}", self.show(found)))
    }

    pub(super) fn int(&self, value: Value) -> Result<i64> {
        match value {
            Value::Int(number) => Ok(number),
            _ => Err(self.wrong_sort("a number", value)),
        }
    }

    /// Nothing for `true`, and the counterexample of anything false.
    pub(super) fn objection(&mut self, value: Value) -> Result<Option<String>> {
        match value {
            Value::True => Ok(None),
            Value::False(message) => self.string(Value::String(message)).map(Some),
            _ => Err(self.wrong_sort("a boolean", value)),
        }
    }

    pub(super) fn verdict(&mut self, objection: Option<String>) -> Result<Value> {
        objection.map_or(Ok(Value::True), |message| {
            self.new_text(&message).map(Value::False)
        })
    }

    pub(super) fn text(&mut self, value: Value) -> Result<Text> {
        match value {
            Value::String(text) => Ok(text),
            Value::Char(character) => self.new_text(character.encode_utf8(&mut [0; 4])),
            _ => Err(self.wrong_sort("a string", value)),
        }
    }

    pub(super) fn string(&mut self, value: Value) -> Result<String> {
        let text = self.text(value)?;
        self.spend(self.heap.text(text).len() / BYTES_PER_STEP)?;
        Ok(self.heap.text(text).to_owned())
    }

    pub(super) fn reserve_bytes(&self, bytes: usize) -> Result<()> {
        if self.heap.string_bytes() + bytes > STRING_BYTES {
            let megabytes = STRING_BYTES >> 20;
            return Err(self.past_limit(format!("the program's strings exceed {megabytes} MB")));
        }
        Ok(())
    }

    pub(super) fn new_text(&mut self, text: &str) -> Result<Text> {
        self.reserve_bytes(text.len())?;
        Ok(self.heap.new_text(text))
    }

    pub(super) fn new_string(&mut self, text: &str) -> Result<Value> {
        self.new_text(text).map(Value::String)
    }

    /// A string that is about to become a regexp, which takes a node for each character.
    pub(super) fn literal_string(&mut self, value: Value) -> Result<String> {
        let text = self.string(value)?;
        self.spend(text.len() * STEPS_PER_NODE)?;
        Ok(text)
    }

    pub(super) fn regexp(&mut self, value: Value) -> Result<Regex> {
        if let Value::Regexp(regex) = value {
            return Ok(regex);
        }
        if let Value::Canonizer(canonizer) = value {
            return Ok(self.engine.lenses.source_type(canonizer.runner()));
        }
        if let Value::Pattern(_) = value {
            return Err(self
                .error("this needs a regular language, so it cannot take match references")
                .with_note("they can be joined, repeated, matched, compared and copied"));
        }
        let text = self.literal_string(value)?;
        Ok(self.regexes().literal(&text))
    }

    pub(super) fn regexes(&mut self) -> &mut Regexes {
        &mut self.engine.lenses.regexes
    }

    /// The answer to a question about regexps.
    pub(super) fn ask<T>(
        &mut self,
        question: impl FnOnce(&mut Regexes) -> std::result::Result<T, TooComplex>,
    ) -> Result<T> {
        self.watch_clock()?;
        question(self.regexes()).map_err(|cause| self.past_limit(cause))
    }

    pub(super) fn lens(&mut self, value: Value) -> Result<LensId> {
        if let Value::Lens(lens) = value {
            return Ok(lens);
        }
        if let Value::Pattern(pattern) = value {
            return self.build(|lenses| lenses.copy_pattern(pattern));
        }
        let regex = self.regexp(value)?;
        self.spend(STEPS_PER_NODE)?;
        Ok(self.engine.lenses.copy(regex))
    }

    /// The name of a data value's constructor, and its argument.
    pub(super) fn data(&self, value: Value) -> Result<(&str, Option<Value>)> {
        let Value::Data(constructor, argument) = value else {
            return Err(self.wrong_sort("a constructor", value));
        };
        let name = &self.program.constructors[constructor as usize].name;
        Ok((name, argument.map(|cell| self.heap.cell(cell))))
    }

    pub(super) fn pair(&self, value: Value) -> Result<[Value; 2]> {
        match value {
            Value::Pair(pair) => Ok(self.heap.halves(pair)),
            _ => Err(self.wrong_sort("a pair", value)),
        }
    }

    pub(super) fn list(&mut self, mut value: Value) -> Result<Vec<Value>> {
        let mut elements = Vec::new();
        while let (_, Some(cell)) = self.data(value)? {
            self.spend(1)?;
            let [head, tail] = self.pair(cell)?;
            elements.push(head);
            value = tail;
        }
        Ok(elements)
    }

    pub(super) fn new_list(&mut self, elements: Vec<Value>) -> Result<Value> {
        self.spend(2 * elements.len())?;
        let list = self.program.list;
        let [nil, cons] = list.ok_or_else(|| self.error("the module `List` is not loaded"))?;
        Ok(elements
            .into_iter()
            .rfold(Value::Data(nil, None), |tail, head| {
                let cell = self.heap.new_pair(head, tail);
                self.heap.new_data(cons, Some(cell))
            }))
    }
}
