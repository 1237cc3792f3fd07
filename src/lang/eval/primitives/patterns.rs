//! Annotated regexps, skeleton types, match references and links.

use super::lenses::{bare_tag, tag};
use super::{Machine, Primitive, Value, primitive};
use crate::lang::error::Result;
use crate::lang::eval::conversions::STEPS_PER_NODE;
use crate::lens::{LensId, Lenses, Pattern, Side, Tag, TypeError, Variable};
use crate::regex::Regex;
use crate::text::quoted;

type Built<T = Pattern> = std::result::Result<T, TypeError>;

pub(super) const TABLE: &[Primitive] = &[
    primitive("aregexp_concat", 2, concat),
    primitive("aregexp_union", 2, |m, a| {
        combine(m, a, Lenses::pattern_disjoint_union).map(Value::Pattern)
    }),
    primitive("aregexp_iter", 3, repeat),
    primitive("aregexp_match", 2, |m, a| chunk(m, tag(m, a[0])?, a[1])),
    primitive("bare_aregexp_match", 1, |m, a| chunk(m, bare_tag(), a[0])),
    primitive("aregexp_compatible", 2, |m, a| {
        let checked = combine(m, a, Lenses::require_same_tags);
        m.succeeds(checked)
    }),
    primitive("aregexp_match_compatible", 2, |m, a| {
        let built = chunk(m, tag(m, a[0])?, a[1]);
        m.succeeds(built)
    }),
    primitive("aequiv", 2, |m, a| {
        let text = m.pattern_difference(a[0], a[1])?;
        m.verdict(text.map(|text| format!("they differ on {}", quoted(&text))))
    }),
    primitive("rxdrop", 1, |m, a| {
        m.pattern(a[0]).and_then(|pattern| m.unannotated(pattern))
    }),
    primitive("no_chunks", 1, |m, a| {
        let pattern = m.pattern(a[0])?;
        Ok((!m.engine.lenses.pattern_has_chunks(pattern)).into())
    }),
    primitive("astype", 1, |m, a| annotated_type(m, a[0], Side::Source)),
    primitive("avtype", 1, |m, a| annotated_type(m, a[0], Side::View)),
    primitive("shape", 1, |m, a| m.lens(a[0]).map(Value::Shape)),
    primitive("mtype_compatible", 2, |m, a| {
        let (left, right) = (shape(m, a[0])?, shape(m, a[1])?);
        let checked = m.build(|lenses| lenses.require_compatible(left, right));
        m.succeeds(checked)
    }),
    primitive("mtype_domain_equal", 2, |m, a| {
        Ok(m.engine
            .lenses
            .have_same_chunk_names(shape(m, a[0])?, shape(m, a[1])?)
            .into())
    }),
    primitive("mtype_match_compatible", 3, |m, a| {
        let (tag, body, others) = (tag(m, a[0])?, shape(m, a[1])?, shape(m, a[2])?);
        let checked = m.build(|lenses| lenses.require_addable(tag, body, others));
        m.succeeds(checked)
    }),
    primitive("bind", 2, bind),
    primitive("link", 2, link),
];

/// Whether any of some regexps has match references.
pub(super) fn has_references(regexps: &[Value]) -> bool {
    regexps
        .iter()
        .any(|value| matches!(value, Value::Pattern(_)))
}

impl Machine<'_> {
    pub(super) fn pattern(&mut self, value: Value) -> Result<Pattern> {
        if let Value::Pattern(pattern) = value {
            return Ok(pattern);
        }
        let regex = self.regexp(value)?;
        self.build(|lenses| Ok(lenses.pattern(regex)))
    }

    /// The language of a regexp, with each match reference replaced by its type.
    pub(super) fn texts(&mut self, regexp: Value) -> Result<Regex> {
        match regexp {
            Value::Pattern(pattern) => Ok(self.engine.lenses.pattern_texts(pattern)),
            _ => self.regexp(regexp),
        }
    }

    pub(in crate::lang::eval) fn pattern_difference(
        &mut self,
        left: Value,
        right: Value,
    ) -> Result<Option<String>> {
        combine(self, &[left, right], Lenses::pattern_difference)
    }

    /// One side of a lens as a regexp, which has match references if the lens has links.
    pub(in crate::lang::eval) fn type_of(&mut self, lens: LensId, side: Side) -> Result<Value> {
        let lenses = &self.engine.lenses;
        match (lenses.has_links(lens), side) {
            (false, Side::Source) => Ok(Value::Regexp(lenses.source_type(lens))),
            (false, Side::View) => Ok(Value::Regexp(lenses.view_type(lens))),
            (true, _) => {
                let pattern = self.build(|lenses| lenses.mirror(lens, side))?;
                self.unannotated(pattern)
            }
        }
    }

    fn unannotated(&mut self, pattern: Pattern) -> Result<Value> {
        let pattern = self.build(|lenses| lenses.unannotated(pattern))?;
        Ok(self.as_regexp(pattern))
    }

    fn as_regexp(&self, pattern: Pattern) -> Value {
        match self.engine.lenses.pattern_has_links(pattern) {
            true => Value::Pattern(pattern),
            false => Value::Regexp(self.engine.lenses.pattern_texts(pattern)),
        }
    }

    /// Evaluates the body of a binder, giving it what `stand_in` makes of a new variable.
    fn under_binder(
        &mut self,
        body: Value,
        stand_in: impl FnOnce(&mut Lenses, Variable) -> Built<Value>,
    ) -> Result<(Variable, Value)> {
        let variable = Variable(self.binders);
        let argument = self.build(|lenses| stand_in(lenses, variable))?;
        self.binders += 1;
        let body = self.call(body, argument);
        self.binders -= 1;
        Ok((variable, body?))
    }
}

fn combine<T>(
    machine: &mut Machine,
    operands: &[Value],
    constructor: fn(&mut Lenses, Pattern, Pattern) -> Built<T>,
) -> Result<T> {
    let (left, right) = (machine.pattern(operands[0])?, machine.pattern(operands[1])?);
    machine.build(|lenses| constructor(lenses, left, right))
}

pub(super) fn concat(machine: &mut Machine, operands: &[Value]) -> Result<Value> {
    combine(machine, operands, Lenses::pattern_concat).map(Value::Pattern)
}

pub(super) fn union(machine: &mut Machine, operands: &[Value]) -> Result<Value> {
    combine(machine, operands, Lenses::pattern_union).map(Value::Pattern)
}

pub(super) fn repeat(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let body = machine.pattern(arguments[0])?;
    let (least, most) = machine.bounds(arguments[1], arguments[2])?;
    let rounds = machine.build(|lenses| lenses.pattern_repeat(body, least, most))?;
    machine.spend(most.unwrap_or(least) as usize * STEPS_PER_NODE)?;
    Ok(Value::Pattern(rounds))
}

fn chunk(machine: &mut Machine, tag: Tag, body: Value) -> Result<Value> {
    let body = machine.pattern(body)?;
    machine
        .build(|lenses| lenses.pattern_chunk(tag, body))
        .map(Value::Pattern)
}

fn annotated_type(machine: &mut Machine, lens: Value, side: Side) -> Result<Value> {
    let lens = machine.lens(lens)?;
    machine
        .build(|lenses| lenses.mirror(lens, side))
        .map(Value::Pattern)
}

fn shape(machine: &Machine, value: Value) -> Result<LensId> {
    match value {
        Value::Shape(lens) => Ok(lens),
        _ => Err(machine.wrong_sort("a skeleton type", value)),
    }
}

fn bind(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let texts = machine.pattern(arguments[0])?;
    let (variable, body) = machine.under_binder(arguments[1], |lenses, variable| {
        lenses.reference(variable, texts).map(Value::Pattern)
    })?;
    let body = machine.pattern(body)?;
    let bound = machine.build(|lenses| lenses.bind(variable, texts, body))?;
    Ok(machine.as_regexp(bound))
}

fn link(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let linked = machine.lens(arguments[0])?;
    let (variable, body) = machine.under_binder(arguments[1], |lenses, variable| {
        lenses.variable(variable, linked).map(Value::Lens)
    })?;
    let body = machine.lens(body)?;
    machine
        .build(|lenses| lenses.link(variable, linked, body))
        .map(Value::Lens)
}
