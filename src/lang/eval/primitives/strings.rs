//! Strings and characters. Lengths and indices count characters.

use super::{Machine, Primitive, Value, primitive};
use crate::lang::error::Result;
use crate::text::quoted;

pub(super) const TABLE: &[Primitive] = &[
    primitive("string_concat", 2, concat),
    primitive("length", 1, |m, a| {
        Ok(Value::Int(m.string(a[0])?.chars().count() as i64))
    }),
    primitive("has_length", 2, |m, a| m.has_length(a[0], a[1])),
    primitive("compare", 2, |m, a| {
        Ok(Value::Int(m.string(a[0])?.cmp(&m.string(a[1])?) as i64))
    }),
    primitive("get_char", 2, get_char),
    primitive("sub", 3, substring),
    primitive("explode", 1, explode),
    primitive("code", 1, code),
    primitive("chr", 1, character),
    primitive("int_of_string", 1, parse_int),
];

fn concat(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (left, right) = (machine.text(arguments[0])?, machine.text(arguments[1])?);
    let joined = machine.joined(left, right);
    machine.reserve_bytes(0)?;
    Ok(Value::String(joined))
}

fn get_char(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (text, index) = (machine.string(arguments[0])?, machine.count(arguments[1])?);
    let found = text.chars().nth(index).map(Value::Char);
    found.ok_or_else(|| {
        machine.error(format!(
            "{} has no character at index {index}",
            quoted(&text)
        ))
    })
}

fn substring(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (start, length) = (machine.count(arguments[0])?, machine.count(arguments[1])?);
    let text = machine.string(arguments[2])?;
    if start.saturating_add(length) > text.chars().count() {
        let text = quoted(&text);
        return Err(machine.error(format!(
            "{text} has no {length} characters from index {start}"
        )));
    }
    machine.new_string(&text.chars().skip(start).take(length).collect::<String>())
}

fn explode(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let text = machine.string(arguments[0])?;
    machine.spend(text.len())?;
    let pieces = text
        .split_inclusive(|_| true)
        .map(|piece| machine.new_string(piece));
    let pieces = pieces.collect::<Result<_>>()?;
    machine.new_list(pieces)
}

fn code(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    match arguments[0] {
        Value::Char(character) => Ok(Value::Int(u32::from(character).into())),
        other => Err(machine.wrong_sort("a character", other)),
    }
}

fn character(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let code = machine.int(arguments[0])?;
    let found = u32::try_from(code)
        .ok()
        .and_then(char::from_u32)
        .map(Value::Char);
    found.ok_or_else(|| machine.error(format!("{code} is not the code of a character")))
}

fn parse_int(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let text = machine.string(arguments[0])?;
    let number = text
        .parse()
        .ok()
        .filter(|_| !text.starts_with('+'))
        .map(Value::Int);
    number.ok_or_else(|| {
        machine.error(format!(
            "{} is not a whole number of 64 bits",
            quoted(&text)
        ))
    })
}
