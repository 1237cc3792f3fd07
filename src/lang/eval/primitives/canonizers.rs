//! Builds canonizers, quotient regular expressions and quotients.

use super::{Machine, Primitive, Value, primitive};
use crate::lang::error::Result;
use crate::lang::eval::conversions::STEPS_PER_NODE;
use crate::lens::{Canonizer, LensId, Lenses, Side, TypeError};

type Built<T = Canonizer> = std::result::Result<T, TypeError>;

pub(super) const TABLE: &[Primitive] = &[
    primitive("id", 1, |m, a| m.canonizer(a[0]).map(Value::Canonizer)),
    primitive("canonizer_of_lens", 1, of_lens),
    primitive("canonizer_concat", 2, |m, a| {
        combine(m, a, Lenses::canonizer_concat)
    }),
    primitive("canonizer_union", 2, |m, a| {
        combine(m, a, Lenses::canonizer_union)
    }),
    primitive("canonizer_compose", 2, |m, a| {
        combine(m, a, Lenses::canonizer_compose)
    }),
    primitive("canonizer_iter", 3, repeat),
    primitive("columnize", 4, columnize),
    primitive("sort_pieces", 1, |m, a| sort(m, a[0], None)),
    primitive("sort_pieces_and_rest", 2, |m, a| sort(m, a[0], Some(a[1]))),
    primitive("collapse", 2, collapse),
    primitive("squash", 3, squash),
    primitive("normalize", 1, normalize),
    primitive("perm", 2, perm),
    primitive("left_quot", 2, |m, a| {
        quotient(m, a[0], a[1], Lenses::left_quotient)
    }),
    primitive("lquot", 2, |m, a| {
        quotient(m, a[0], a[1], Lenses::lenient_left_quotient)
    }),
    primitive("right_quot", 2, |m, a| {
        quotient(m, a[1], a[0], |lenses, outer, lens| {
            lenses.right_quotient(lens, outer)
        })
    }),
    primitive("rquot", 2, |m, a| {
        quotient(m, a[1], a[0], |lenses, outer, lens| {
            lenses.lenient_right_quotient(lens, outer)
        })
    }),
    primitive("uncanonized_atype", 1, |m, a| {
        annotated_type(m, a[0], Side::Source)
    }),
    primitive("canonized_atype", 1, |m, a| {
        annotated_type(m, a[0], Side::View)
    }),
    primitive("uncanonized_type", 1, |m, a| {
        plain_type(m, a[0], Side::Source)
    }),
    primitive("canonized_type", 1, |m, a| plain_type(m, a[0], Side::View)),
    primitive("is_exact_canonizer", 1, |m, a| {
        let runner = m.canonizer(a[0])?.runner();
        Ok(m.engine.lenses.is_exact(runner, Side::View).into())
    }),
];

impl Machine<'_> {
    /// A string or a regexp gives the canonizer that changes nothing.
    pub(in crate::lang::eval) fn canonizer(&mut self, value: Value) -> Result<Canonizer> {
        if let Value::Canonizer(canonizer) = value {
            return Ok(canonizer);
        }
        let copy = self.lens(value)?;
        self.build(|lenses| lenses.canonizer_of(copy))
    }
}

fn build(machine: &mut Machine, constructor: impl FnOnce(&mut Lenses) -> Built) -> Result<Value> {
    machine.build(constructor).map(Value::Canonizer)
}

fn of_lens(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let lens = machine.lens(arguments[0])?;
    build(machine, |lenses| lenses.canonizer_of(lens))
}

fn combine(
    machine: &mut Machine,
    operands: &[Value],
    constructor: impl FnOnce(&mut Lenses, Canonizer, Canonizer) -> Built,
) -> Result<Value> {
    let (left, right) = (
        machine.canonizer(operands[0])?,
        machine.canonizer(operands[1])?,
    );
    build(machine, |lenses| constructor(lenses, left, right))
}

fn repeat(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let body = machine.canonizer(arguments[0])?;
    let (least, most) = machine.bounds(arguments[1], arguments[2])?;
    let rounds = build(machine, |lenses| lenses.canonizer_repeat(body, least, most))?;
    machine.spend(most.unwrap_or(least) as usize * STEPS_PER_NODE)?;
    Ok(rounds)
}

fn columnize(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (width, texts) = (machine.int(arguments[0])?, machine.regexp(arguments[1])?);
    let Value::Char(space) = arguments[2] else {
        return Err(machine.wrong_sort("a character", arguments[2]));
    };
    let newline = machine.literal_string(arguments[3])?;
    build(machine, |lenses| {
        lenses.columnize(width, texts, space, &newline)
    })
}

fn sort(machine: &mut Machine, slots: Value, rest: Option<Value>) -> Result<Value> {
    let slots = machine
        .list(slots)?
        .into_iter()
        .map(|slot| machine.pattern(slot));
    let slots = slots.collect::<Result<Vec<_>>>()?;
    let rest = rest.map(|rest| machine.pattern(rest)).transpose()?;
    build(machine, |lenses| lenses.sort(&slots, rest))
}

fn collapse(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (texts, usual) = (
        machine.regexp(arguments[0])?,
        machine.literal_string(arguments[1])?,
    );
    build(machine, |lenses| lenses.collapse(texts, &usual))
}

fn squash(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let function = machine.lend(arguments[2]);
    combine(machine, arguments, |lenses, from, to| {
        lenses.squash(from, to, function)
    })
}

fn normalize(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let [languages, function] = machine.pair(arguments[0])?;
    let [whole, kernel] = machine.pair(languages)?;
    let (whole, kernel) = (machine.regexp(whole)?, machine.regexp(kernel)?);
    let function = machine.lend(function);
    build(machine, |lenses| lenses.normalize(whole, kernel, function))
}

fn perm(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let parts = machine
        .list(arguments[0])?
        .into_iter()
        .map(|part| machine.canonizer(part));
    let parts = parts.collect::<Result<Vec<_>>>()?;
    let separator = machine.canonizer(arguments[1])?;
    let orders = build(machine, |lenses| lenses.perm(&parts, separator))?;
    // Its type has an expression for each part of each subset of the parts.
    machine.spend(parts.len() << parts.len())?;
    Ok(orders)
}

fn quotient(
    machine: &mut Machine,
    canonizer: Value,
    lens: Value,
    constructor: fn(&mut Lenses, Canonizer, LensId) -> Built<LensId>,
) -> Result<Value> {
    let (canonizer, lens) = (machine.canonizer(canonizer)?, machine.lens(lens)?);
    machine
        .build(|lenses| constructor(lenses, canonizer, lens))
        .map(Value::Lens)
}

fn annotated_type(machine: &mut Machine, canonizer: Value, side: Side) -> Result<Value> {
    let runner = machine.canonizer(canonizer)?.runner();
    machine
        .build(|lenses| lenses.mirror(runner, side))
        .map(Value::Pattern)
}

fn plain_type(machine: &mut Machine, canonizer: Value, side: Side) -> Result<Value> {
    let runner = machine.canonizer(canonizer)?.runner();
    machine.type_of(runner, side)
}
