//! What the lenses of real formats need: text for new records, escapes, fields in any order, and
//! ways to read a file's sample.

use super::lenses::{build, wrap};
use super::{Machine, Primitive, Value, primitive};
use crate::lang::error::Result;
use crate::lens::{Code, Creation, Escapes, Folding, Scheme};
use crate::regex::{CharSet, Regex};
use crate::text::{Encoding, quoted};

pub(super) const TABLE: &[Primitive] = &[
    primitive("style", 2, |m, a| hidden(m, a, Creation::Usual)),
    primitive("ditto", 2, |m, a| hidden(m, a, Creation::Ditto)),
    primitive("serial", 2, |m, a| hidden(m, a, Creation::Serial)),
    primitive("unique", 2, |m, a| hidden(m, a, Creation::Unique)),
    primitive("frame", 2, |m, a| hidden(m, a, Creation::Frame)),
    primitive("rewritten", 1, |m, a| {
        wrap(m, a[0], |lenses, lens| lenses.rewritten(lens))
    }),
    primitive("patched", 1, |m, a| {
        wrap(m, a[0], |lenses, lens| lenses.patched(lens, None))
    }),
    primitive("revised", 2, |m, a| {
        let function = m.lend(a[1]);
        wrap(m, a[0], |lenses, lens| lenses.revised(lens, function))
    }),
    primitive("single_bytes", 1, |m, a| {
        let encoding = m.string(a[0])?.parse().into_iter();
        let characters = encoding.flat_map(Encoding::single_bytes);
        let set = CharSet::from_ranges(characters.map(|c| (c, c)));
        Ok(Value::Regexp(m.engine.lenses.regexes.class(set)))
    }),
    primitive("refolded", 3, refolded),
    primitive("coded", 3, coded),
    primitive("escaped", 2, escaped),
    primitive("grouped", 1, grouped),
    primitive("prefixes", 1, |m, a| {
        let regex = m.regexp(a[0])?;
        m.ask(|regexes| regexes.prefixes(regex)).map(Value::Regexp)
    }),
    primitive("leading", 2, |m, a| {
        let (regex, text) = (m.regexp(a[0])?, m.string(a[1])?);
        let start = longest_start(m, regex, &text)?;
        m.new_string(start)
    }),
    primitive("pieces", 2, pieces),
    primitive("refuse", 2, |m, a| {
        let message = m.string(a[1])?;
        Err(m.error(message))
    }),
];

fn hidden(machine: &mut Machine, arguments: &[Value], creation: Creation) -> Result<Value> {
    let source = machine.regexp(arguments[0])?;
    let default = machine.literal_string(arguments[1])?;
    build(machine, |lenses| lenses.hidden(source, &default, creation))
}

fn refolded(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let folding = Folding {
        width: machine.count(arguments[0])?,
        fold: machine.string(arguments[1])?.into(),
    };
    wrap(machine, arguments[2], |lenses, lens| {
        lenses.patched(lens, Some(folding))
    })
}

fn coded(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let scheme = match machine.string(arguments[0])?.as_str() {
        "utf-8" => Scheme::Utf8,
        "utf-16" => Scheme::Utf16,
        other => Scheme::Bytes(
            other
                .parse()
                .map_err(|cause| machine.error(format!("{}: {cause}", quoted(other))))?,
        ),
    };
    let prefix = machine.literal_string(arguments[1])?.into();
    let characters = machine.regexp(arguments[2])?;
    build(machine, |lenses| {
        lenses.coded(Code { scheme, prefix }, characters)
    })
}

fn escaped(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let mut table = Vec::new();
    for entry in machine.list(arguments[0])? {
        let [rest, view] = machine.pair(entry)?;
        let [character, source] = machine.pair(rest)?;
        let Value::Char(character) = character else {
            return Err(machine.wrong_sort("a character", character));
        };
        table.push((
            character,
            [
                machine.literal_string(source)?,
                machine.literal_string(view)?,
            ],
        ));
    }
    machine.spend(table.len().pow(2))?;
    let escapes = Escapes::new(table).ok_or_else(|| {
        machine.error(
            "each spelling must begin with a character of the table, and with no other spelling",
        )
    })?;
    let text = machine.regexp(arguments[1])?;
    build(machine, |lenses| lenses.escaped(escapes, text))
}

fn grouped(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let kinds = machine.list(arguments[0])?.into_iter();
    let kinds = kinds.map(|kind| machine.regexp(kind));
    let kinds = kinds.collect::<Result<_>>()?;
    build(machine, |lenses| lenses.grouped(kinds))
}

fn longest_start<'t>(machine: &mut Machine, regex: Regex, text: &'t str) -> Result<&'t str> {
    let length = machine.ask(|regexes| regexes.longest_match(regex, text))?;
    Ok(&text[..length.unwrap_or(0)])
}

fn pieces(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (regex, text) = (machine.regexp(arguments[0])?, machine.string(arguments[1])?);
    let (mut rest, mut pieces) = (text.as_str(), Vec::new());
    loop {
        let piece = longest_start(machine, regex, rest)?;
        if piece.is_empty() {
            return machine.new_list(pieces);
        }
        machine.spend(1)?;
        pieces.push(machine.new_string(piece)?);
        rest = &rest[piece.len()..];
    }
}
