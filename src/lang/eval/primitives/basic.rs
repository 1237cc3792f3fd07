//! Booleans, numbers and the program's parameters.

use super::{Machine, Primitive, Value, primitive};
use crate::lang::error::Result;
use crate::lang::eval::heap::Provenance;

pub(super) const TABLE: &[Primitive] = &[
    primitive("equals", 2, |m, a| m.equal(a[0], a[1]).map(Value::from)),
    primitive("cex", 1, |m, a| m.text(a[0]).map(Value::False)),
    primitive("land", 2, |m, a| connective(m, a, 1)),
    primitive("lor", 2, |m, a| connective(m, a, 2)),
    primitive("plus", 2, |m, a| arithmetic(m, a, i64::checked_add)),
    primitive("minus", 2, |m, a| arithmetic(m, a, i64::checked_sub)),
    primitive("times", 2, |m, a| arithmetic(m, a, i64::checked_mul)),
    primitive("div", 2, |m, a| arithmetic(m, a, i64::checked_div)),
    primitive("mod", 2, |m, a| arithmetic(m, a, i64::checked_rem)),
    primitive("blt", 2, |m, a| comparison(m, a, i64::lt)),
    primitive("bleq", 2, |m, a| comparison(m, a, i64::le)),
    primitive("bgt", 2, |m, a| comparison(m, a, i64::gt)),
    primitive("bgeq", 2, |m, a| comparison(m, a, i64::ge)),
    primitive("show", 2, |m, a| m.new_string(&m.show(a[1]))),
    primitive("iterate", 4, iterate),
    primitive("arg", 2, argument),
    primitive("lower_case", 1, |m, a| m.in_lower_case(a[0])),
    primitive("option", 1, |_, _| Ok(Value::Unit)),
    primitive("closed", 2, closed),
];

/// All that a program can learn about its file.
pub(super) const OF_FILE: &[Primitive] = &[
    primitive("sample", 1, |m, _| m.path_or_sample(false)),
    primitive("file_path", 1, |m, _| m.path_or_sample(true)),
    primitive("file_encoding", 1, |m, _| {
        m.findings.encoding = Some(m.loader.file.encoding.clone());
        m.new_string(&m.loader.file.encoding)
    }),
    primitive("file_extension", 1, |m, _| {
        m.findings.extension = Some(m.loader.file.extension().to_owned());
        m.new_string(m.loader.file.extension())
    }),
    primitive("file_depth", 1, |m, _| {
        m.heap.tie_to_file();
        Ok(Value::Int(m.loader.file.depth as i64))
    }),
];

/// False if at least `enough` of the operands are, with all their counterexamples.
fn connective(machine: &mut Machine, operands: &[Value], enough: usize) -> Result<Value> {
    let (mut objections, mut provenance) = (Vec::new(), Provenance::Program);
    for &operand in operands {
        if matches!(operand, Value::False(text) if text.provenance != Provenance::Program) {
            provenance = Provenance::File;
        }
        objections
            .extend(machine.objection(operand.with_counterexample_from(Provenance::Program))?);
    }
    let fails = objections.len() >= enough;
    objections.retain(|message| !message.is_empty());
    Ok(machine
        .verdict(fails.then(|| objections.join("\n")))?
        .with_counterexample_from(provenance))
}

fn arithmetic(
    machine: &Machine,
    operands: &[Value],
    operation: fn(i64, i64) -> Option<i64>,
) -> Result<Value> {
    let (left, right) = (machine.int(operands[0])?, machine.int(operands[1])?);
    operation(left, right).map(Value::Int).ok_or_else(|| {
        machine.error(match right {
            0 => "division by zero",
            _ => "the result does not fit in 64 bits",
        })
    })
}

fn comparison(
    machine: &Machine,
    operands: &[Value],
    holds: fn(&i64, &i64) -> bool,
) -> Result<Value> {
    Ok(holds(&machine.int(operands[0])?, &machine.int(operands[1])?).into())
}

fn iterate(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let rounds = machine.count(arguments[1])?;
    (0..rounds).try_fold(arguments[3], |value, _| machine.call(arguments[2], value))
}

fn argument(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let name = machine.string(arguments[0])?;
    let given = machine
        .loader
        .arguments
        .iter()
        .rfind(|(other, _)| *other == name);
    if !machine.parameters.contains(&name) {
        machine.parameters.push(name);
    }
    given.map_or(Ok(arguments[1]), |(_, value)| machine.new_string(value))
}

fn closed(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let name = machine.string(arguments[1])?;
    Err(machine
        .error(format!("`{name}` cannot be called"))
        .with_note("a program has no files, commands, output or command line of its own"))
}

impl Machine<'_> {
    pub(in crate::lang::eval) fn count(&self, value: Value) -> Result<usize> {
        let number = self.int(value)?;
        usize::try_from(number)
            .map_err(|_| self.error(format!("expected 0 or more, but found {number}")))
    }
}
