//! Runs lenses and canonizers on strings, by the textbook.

use super::{Machine, Primitive, Value, primitive};
use crate::lang::error::Result;
use crate::lang::eval::callbacks::Caller;
use crate::lens::{Lens, LensError, LensId, Run, Side};
use crate::text::quoted;

type Direction = fn(&Lens, Run, &[String]) -> std::result::Result<String, LensError>;

const GET: Direction = |lens, run, texts| lens.get_by(run, &texts[0]);
const CREATE: Direction = |lens, run, texts| lens.create_by(run, &texts[0]);

pub(super) const TABLE: &[Primitive] = &[
    primitive("get", 2, |m, a| run_lens(m, a, GET)),
    primitive("create", 2, |m, a| run_lens(m, a, CREATE)),
    primitive("put", 3, |m, a| {
        run_lens(m, a, |lens, run, texts| {
            lens.put_by(run, &texts[0], &texts[1])
        })
    }),
    primitive("srep", 2, |m, a| {
        run_lens(m, a, |lens, run, texts| {
            lens.normal_form(run, Side::Source, &texts[0])
        })
    }),
    primitive("vrep", 2, |m, a| {
        run_lens(m, a, |lens, run, texts| {
            lens.normal_form(run, Side::View, &texts[0])
        })
    }),
    primitive("canonize", 2, |m, a| run_canonizer(m, a, GET)),
    primitive("choose", 2, |m, a| run_canonizer(m, a, CREATE)),
];

impl Machine<'_> {
    pub(in crate::lang::eval) fn view_of(&mut self, lens: LensId, source: Value) -> Result<Value> {
        run(self, lens, &[source], GET)
    }
}

fn run_lens(machine: &mut Machine, arguments: &[Value], direction: Direction) -> Result<Value> {
    let lens = machine.lens(arguments[0])?;
    run(machine, lens, &arguments[1..], direction)
}

fn run_canonizer(
    machine: &mut Machine,
    arguments: &[Value],
    direction: Direction,
) -> Result<Value> {
    let canonizer = machine.canonizer(arguments[0])?;
    run(machine, canonizer.runner(), &arguments[1..], direction)
}

/// The texts are a view, a source, or both in that order.
fn run(machine: &mut Machine, id: LensId, texts: &[Value], direction: Direction) -> Result<Value> {
    let texts = texts.iter().map(|&text| machine.string(text));
    let texts: Vec<_> = texts.collect::<Result<_>>()?;
    let lens = machine
        .engine
        .compile(id)
        .map_err(|cause| machine.refusal(&cause))?;
    let caller = Caller::new(machine);
    let outcome = direction(&lens, Run::textbook(Some(&caller)), &texts);
    caller.finish()?;
    match outcome {
        Ok(result) => machine.new_string(&result),
        Err(misfit) => {
            let text = match misfit.side() {
                Side::View => &texts[0],
                Side::Source => &texts[texts.len() - 1],
            };
            let (before, after) = text.split_at(text.floor_char_boundary(misfit.offset()));
            let before = before.rsplit('\n').next().unwrap_or(before);
            let after = after.split_inclusive('\n').next().unwrap_or(after);
            let note = format!("that is between {} and {}", quoted(before), quoted(after));
            let error = machine.error(misfit.to_string()).with_note(note);
            Err(if misfit.is_past_limit() {
                error.fatal()
            } else {
                error
            })
        }
    }
}
