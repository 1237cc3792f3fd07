//! Calls the functions that a program gave to its lenses, while it runs and afterwards.

use std::cell::RefCell;
use std::mem;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::heap::Value;
use super::{Engine, Machine};
use crate::lang::error::{Error, Result};
use crate::lang::limits::{EVALUATION_DEPTH, TIME, on_deep_stack};
use crate::lang::loader::Loader;
use crate::lang::source::Sources;
use crate::lang::term::{Checked, Site};
use crate::lens::{FunctionId, Functions};

/// How deep a call may go on its caller's stack, before it starts again on one of known size.
const SHALLOW_DEPTH: usize = 60;

/// All that a machine borrows.
pub(in crate::lang) struct Inputs {
    pub program: Checked,
    pub sources: Sources,
    pub loader: Loader,
}

impl Inputs {
    pub fn new(program: Checked, sources: &Sources, loader: &Loader) -> Self {
        let (sources, loader) = (sources.clone(), loader.clone());
        Self {
            program,
            sources,
            loader,
        }
    }
}

self_cell::self_cell!(
    pub(super) struct OwnedMachine {
        owner: Inputs,
        #[covariant]
        dependent: Machine,
    }
);

impl OwnedMachine {
    pub(super) fn start(inputs: Inputs) -> Self {
        Self::new(inputs, |inputs| Machine::new(inputs))
    }

    pub(super) fn with<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> T {
        self.with_dependent_mut(|_, machine| work(machine))
    }
}

impl Machine<'_> {
    /// Lets a lens call `function`, which takes strings to a string.
    pub(super) fn lend(&mut self, function: Value) -> FunctionId {
        self.lent.push((function, self.site));
        FunctionId(self.lent.len() as u32 - 1)
    }

    fn call_lent(&mut self, FunctionId(number): FunctionId, arguments: &[&str]) -> Result<String> {
        let (function, site): (Value, Site) = self.lent[number as usize];
        let (extent, lent) = (self.heap.extent(), self.lent.len());
        let result = self.at(site, |machine| {
            let result = arguments.iter().try_fold(function, |function, argument| {
                let argument = machine.new_string(argument)?;
                machine.call(function, argument)
            })?;
            machine.string(result)
        });
        // Only a string comes out, so nothing that the call made can be reached again.
        self.heap.shrink_to(extent);
        self.lent.truncate(lent);
        result
    }
}

/// Serves a lens that the program itself is running.
pub(super) struct Caller<'m, 'p>(RefCell<(&'m mut Machine<'p>, Option<Error>)>);

impl<'m, 'p> Caller<'m, 'p> {
    pub fn new(machine: &'m mut Machine<'p>) -> Self {
        Self(RefCell::new((machine, None)))
    }

    /// Fails if a function went past a limit, which the lens took for an ordinary error.
    pub fn finish(self) -> Result<()> {
        self.0.into_inner().1.map_or(Ok(()), Err)
    }
}

impl Functions for Caller<'_, '_> {
    fn call(
        &self,
        function: FunctionId,
        arguments: &[&str],
    ) -> std::result::Result<String, String> {
        let (machine, fatal) = &mut *self.0.borrow_mut();
        machine.call_lent(function, arguments).map_err(|error| {
            let message = error.message.clone();
            *fatal = fatal.take().or(Some(error).filter(|error| error.is_fatal));
            message
        })
    }
}

/// The machine of a program that has ended, kept for the lenses that call its functions.
pub(super) struct Suspended {
    pub machine: Mutex<OwnedMachine>,
    pub engine: Arc<Mutex<Engine>>,
}

impl Functions for Suspended {
    fn call(
        &self,
        function: FunctionId,
        arguments: &[&str],
    ) -> std::result::Result<String, String> {
        let mut machine = self.machine.lock().unwrap_or_else(PoisonError::into_inner);
        let mut engine = self.engine.lock().unwrap_or_else(PoisonError::into_inner);
        machine.with(|machine| {
            mem::swap(&mut machine.engine, &mut engine);
            let mut attempt = |depth| {
                (machine.steps, machine.depth) = (0, depth);
                machine.deadline = Instant::now() + TIME;
                machine.call_lent(function, arguments)
            };
            let mut result = attempt(EVALUATION_DEPTH - SHALLOW_DEPTH);
            if result.as_ref().is_err_and(|error| error.is_fatal) {
                result = on_deep_stack(|| attempt(0)).unwrap_or(result);
            }
            mem::swap(&mut machine.engine, &mut engine);
            result.map_err(|error| error.message)
        })
    }
}
