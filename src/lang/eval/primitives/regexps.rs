//! Builds regexps and answers questions about them. A false answer comes with a witness.

use super::patterns::{self, has_references};
use super::{Machine, Primitive, Value, primitive};
use crate::lang::error::Result;
use crate::lang::eval::conversions::STEPS_PER_NODE;
use crate::regex::{Ambiguity, CharSet, Regex, Regexes};
use crate::text::quoted;

pub(super) const TABLE: &[Primitive] = &[
    primitive("regexp_concat", 2, |m, a| match has_references(a) {
        true => patterns::concat(m, a),
        false => combine(m, a, Regexes::concat),
    }),
    primitive("regexp_union", 2, |m, a| match has_references(a) {
        true => patterns::union(m, a),
        false => combine(m, a, Regexes::union),
    }),
    primitive("inter", 2, |m, a| combine(m, a, Regexes::intersection)),
    primitive("diff", 2, |m, a| combine(m, a, Regexes::difference)),
    primitive("regexp_iter", 3, |m, a| match has_references(a) {
        true => patterns::repeat(m, a),
        false => repeat(m, a),
    }),
    primitive("regexp_of_string", 1, |m, a| {
        m.regexp(a[0]).map(Value::Regexp)
    }),
    primitive("representative", 1, representative),
    primitive("matches", 2, |m, a| m.matches(a[0], a[1])),
    primitive("equiv", 2, equivalent),
    primitive("disjoint", 2, disjoint),
    primitive("splittable", 2, splittable),
    primitive("iterable", 1, iterable),
    primitive("count", 2, |m, a| {
        Ok(Value::Int(rounds(m, a[0], a[1])?.len() as i64))
    }),
    primitive("star_split", 2, star_split),
    primitive("bad_index", 2, bad_index),
    primitive("lines_matching", 1, lines_matching),
];

fn combine(
    machine: &mut Machine,
    operands: &[Value],
    build: fn(&mut Regexes, Regex, Regex) -> Regex,
) -> Result<Value> {
    let (left, right) = (machine.regexp(operands[0])?, machine.regexp(operands[1])?);
    machine.spend(STEPS_PER_NODE)?;
    Ok(Value::Regexp(build(machine.regexes(), left, right)))
}

fn repeat(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let body = machine.regexp(arguments[0])?;
    let (least, most) = machine.bounds(arguments[1], arguments[2])?;
    Ok(Value::Regexp(machine.regexes().repeat(body, least, most)))
}

fn lines_matching(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let pattern = machine.string(arguments[0])?;
    machine.spend(pattern.len() * STEPS_PER_NODE)?;
    let lines = machine.regexes().lines_matching(&pattern);
    lines.map(Value::Regexp).map_err(|cause| {
        machine.error(format!(
            "the pattern {} is not valid: {cause}",
            quoted(&pattern)
        ))
    })
}

fn representative(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let regex = machine.regexp(arguments[0])?;
    match machine.ask(|regexes| regexes.representative(regex))? {
        Some(text) => machine.new_string(&text),
        None => Err(machine.error("this regexp matches no text, so none can stand for it")),
    }
}

fn equivalent(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let sides = [
        (arguments[0], "the first's texts"),
        (arguments[1], "the second's"),
    ];
    let objection = machine.difference(sides)?;
    machine.verdict(objection)
}

fn disjoint(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (left, right) = (machine.texts(arguments[0])?, machine.texts(arguments[1])?);
    let common = machine.ask(|regexes| regexes.common_text(left, right))?;
    machine.verdict(common.map(|text| format!("both match {}", quoted(&text))))
}

fn splittable(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (left, right) = (machine.texts(arguments[0])?, machine.texts(arguments[1])?);
    let ambiguity = machine.ask(|regexes| regexes.ambiguous_concat(left, right))?;
    machine.verdict(ambiguity.map(two_readings))
}

fn iterable(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let body = machine.texts(arguments[0])?;
    let ambiguity = machine.ask(|regexes| regexes.ambiguous_star(body))?;
    machine.verdict(ambiguity.map(two_readings))
}

fn two_readings(
    Ambiguity {
        text,
        first,
        second,
    }: Ambiguity,
) -> String {
    if first == second {
        return "it matches the empty text".to_owned();
    }
    let [first, second] = [first, second].map(|cut| {
        let (before, after) = text.split_at(cut);
        format!("{} . {}", quoted(before), quoted(after))
    });
    format!("{} is both {first} and {second}", quoted(&text))
}

/// `text` cut at every place where both what comes before and what comes after are rounds.
fn rounds(machine: &mut Machine, round: Value, text: Value) -> Result<Vec<String>> {
    let (round, text) = (machine.regexp(round)?, machine.string(text)?);
    let pieces = machine.ask(|regexes| regexes.rounds(round, &text))?;
    Ok(pieces.into_iter().map(str::to_owned).collect())
}

fn star_split(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let pieces = rounds(machine, arguments[0], arguments[1])?;
    let pieces = pieces.iter().map(|piece| machine.new_string(piece));
    let pieces = pieces.collect::<Result<_>>()?;
    machine.new_list(pieces)
}

/// The length of the shortest prefix that nothing in the language starts with.
fn bad_index(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (regex, text) = (machine.regexp(arguments[0])?, machine.string(arguments[1])?);
    let any = machine.regexes().class(CharSet::default().complement());
    let anything = machine.regexes().star(any);
    let ends: Vec<_> = text
        .char_indices()
        .map(|(offset, _)| offset)
        .chain([text.len()])
        .collect();
    let (mut viable, mut dead) = (0, ends.len());
    while viable < dead {
        let middle = viable.midpoint(dead);
        machine.spend(ends[middle] * STEPS_PER_NODE)?;
        let extension = machine.ask(|regexes| {
            let prefix = regexes.literal(&text[..ends[middle]]);
            let extended = regexes.concat(prefix, anything);
            regexes.common_text(regex, extended)
        })?;
        match extension {
            Some(_) => viable = middle + 1,
            None => dead = middle,
        }
    }
    Ok(Value::Int(dead as i64))
}

impl Machine<'_> {
    /// The least and the most rounds of a repetition, a negative most being no bound.
    pub(super) fn bounds(&self, least: Value, most: Value) -> Result<(u32, Option<u32>)> {
        let rounds = |value| {
            let count = self.count(value)?;
            u32::try_from(count)
                .map_err(|_| self.past_limit(format!("{count} rounds are too many")))
        };
        let least = rounds(least)?;
        match (self.int(most)? >= 0).then(|| rounds(most)).transpose()? {
            Some(most) if most < least => Err(self.error(format!(
                "nothing repeats at least {least} and at most {most} times"
            ))),
            most => Ok((least, most)),
        }
    }

    /// Why `string` does not match `regexp`, if it does not.
    pub(in crate::lang::eval) fn mismatch(
        &mut self,
        regexp: Value,
        string: Value,
    ) -> Result<Option<String>> {
        if let Value::Pattern(pattern) = regexp {
            let text = self.string(string)?;
            let matches = self.build(|lenses| lenses.pattern_matches(pattern, &text))?;
            return Ok((!matches).then(|| format!("{} does not match", quoted(&text))));
        }
        let (regex, text) = (self.regexp(regexp)?, self.string(string)?);
        let matches = self.ask(|regexes| regexes.matches(regex, &text))?;
        Ok((!matches).then(|| {
            format!(
                "{} does not match {}",
                quoted(&text),
                self.regexes().display(regex)
            )
        }))
    }

    /// How two languages differ, if they do. Each comes with the words for its texts.
    pub(in crate::lang::eval) fn difference(
        &mut self,
        mut sides: [(Value, &str); 2],
    ) -> Result<Option<String>> {
        let values = sides.map(|side| side.0);
        let (left, right) = (self.texts(values[0])?, self.texts(values[1])?);
        let Some(text) = self.ask(|regexes| regexes.distinguishing_text(left, right))? else {
            if !has_references(&values) {
                return Ok(None);
            }
            let text = self.pattern_difference(values[0], values[1])?;
            return Ok(
                text.map(|text| format!("they see different references in {}", quoted(&text)))
            );
        };
        if !self.ask(|regexes| regexes.matches(left, &text))? {
            sides.reverse();
        }
        Ok(Some(format!(
            "{} is among {}, but not {}",
            quoted(&text),
            sides[0].1,
            sides[1].1
        )))
    }
}
