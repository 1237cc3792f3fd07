//! Builds lenses, which the engine may refuse.

use super::{Machine, Primitive, Value, primitive};
use crate::lang::error::{Error, Result};
use crate::lang::eval::conversions::STEPS_PER_NODE;
use crate::lens::{KeyMark, LensId, Lenses, Side, Species, Tag, TypeError};
use crate::regex::Regex;

type Built = std::result::Result<LensId, TypeError>;
type Combinator = fn(&mut Lenses, LensId, LensId) -> Built;

pub(super) const TABLE: &[Primitive] = &[
    primitive("lens_concat", 2, |m, a| combine(m, a, Lenses::concat)),
    primitive("lens_disjoint_union", 2, |m, a| {
        combine(m, a, Lenses::disjoint_union)
    }),
    primitive("lens_union", 2, |m, a| combine(m, a, Lenses::union)),
    primitive("lens_swap", 2, |m, a| combine(m, a, swap)),
    primitive("compose", 2, |m, a| combine(m, a, Lenses::compose)),
    primitive("lens_iter", 3, repeat),
    primitive("lens_permute", 2, permute),
    primitive("set", 2, |m, a| constant(m, a[0], a[1], None)),
    primitive("const", 3, |m, a| constant(m, a[0], a[1], Some(a[2]))),
    primitive("qconst", 4, quotient_constant),
    primitive("lens_match", 2, |m, a| chunk(m, tag(m, a[0])?, a[1])),
    primitive("bare_chunk", 1, |m, a| chunk(m, bare_tag(), a[0])),
    primitive("mark_keys", 3, mark_keys),
    primitive("align", 1, |m, a| wrap(m, a[0], Lenses::align)),
    primitive("named", 2, named),
    primitive("after", 1, after),
    primitive("among", 3, among),
    primitive("clobber", 3, clobber),
    primitive("default", 2, default),
    primitive("fiat", 1, |m, a| wrap(m, a[0], Lenses::fiat)),
    primitive("invert", 1, |m, a| wrap(m, a[0], Lenses::invert)),
    primitive("merge_with_sep", 2, |m, a| with_text(m, a, Lenses::merge)),
    primitive("qdel", 2, |m, a| with_text(m, a, Lenses::spelling)),
    primitive("dup1", 3, |m, a| dup(m, [a[0], a[1], a[2]], false)),
    primitive("dup2", 3, |m, a| dup(m, [a[2], a[0], a[1]], true)),
    primitive("filter", 2, filter),
    primitive("partition", 1, |m, a| {
        with_regexps(m, a[0], Lenses::partition)
    }),
    primitive("perm_sort", 1, |m, a| {
        with_regexps(m, a[0], Lenses::perm_sort)
    }),
    primitive("perm_sortable", 1, |m, a| {
        let built = with_regexps(m, a[0], Lenses::perm_sort);
        m.succeeds(built)
    }),
    primitive("stype", 1, |m, a| {
        m.lens(a[0]).and_then(|lens| m.type_of(lens, Side::Source))
    }),
    primitive("vtype", 1, |m, a| {
        m.lens(a[0]).and_then(|lens| m.type_of(lens, Side::View))
    }),
    primitive("has_exact_source", 1, |m, a| {
        inspect(m, a[0], |lenses, lens| lenses.is_exact(lens, Side::Source)).map(Value::from)
    }),
    primitive("has_exact_view", 1, |m, a| {
        inspect(m, a[0], |lenses, lens| lenses.is_exact(lens, Side::View)).map(Value::from)
    }),
    primitive("bij", 1, |m, a| {
        inspect(m, a[0], Lenses::is_bijective).map(Value::from)
    }),
    primitive("is_basic", 1, |m, a| {
        inspect(m, a[0], Lenses::is_basic).map(Value::from)
    }),
    primitive("can_concat", 2, |m, a| attempt(m, a, Lenses::concat)),
    primitive("can_swap", 2, |m, a| attempt(m, a, swap)),
    primitive("can_disjoint_union", 2, |m, a| {
        attempt(m, a, Lenses::disjoint_union)
    }),
];

impl Machine<'_> {
    pub(super) fn refusal(&self, cause: &TypeError) -> Error {
        match cause {
            TypeError::TooComplex(cause) => self.past_limit(cause),
            _ if cause.is_past_limit() => self.past_limit(cause),
            _ => {
                let notes = cause.notes().into_iter();
                notes.fold(self.error(cause.message()), |error, note| {
                    error.with_note(note)
                })
            }
        }
    }

    /// What the engine makes, unless it refuses.
    pub(in crate::lang::eval) fn build<T>(
        &mut self,
        constructor: impl FnOnce(&mut Lenses) -> std::result::Result<T, TypeError>,
    ) -> Result<T> {
        self.spend(STEPS_PER_NODE)?;
        constructor(&mut self.engine.lenses).map_err(|cause| self.refusal(&cause))
    }

    /// Whether something was accepted, with the reason if it was not.
    pub(super) fn succeeds<T>(&mut self, outcome: Result<T>) -> Result<Value> {
        match outcome {
            Ok(_) => Ok(Value::True),
            Err(error) if error.is_fatal => Err(error),
            Err(error) => self.verdict(Some(error.message)),
        }
    }
}

pub(super) fn build(
    machine: &mut Machine,
    constructor: impl FnOnce(&mut Lenses) -> Built,
) -> Result<Value> {
    machine.build(constructor).map(Value::Lens)
}

pub(super) fn wrap(
    machine: &mut Machine,
    inner: Value,
    constructor: impl FnOnce(&mut Lenses, LensId) -> Built,
) -> Result<Value> {
    let inner = machine.lens(inner)?;
    build(machine, |lenses| constructor(lenses, inner))
}

fn combine(machine: &mut Machine, operands: &[Value], constructor: Combinator) -> Result<Value> {
    let left = machine.lens(operands[0])?;
    wrap(machine, operands[1], |lenses, right| {
        constructor(lenses, left, right)
    })
}

/// Whether `constructor` accepts the operands, with its reason if it does not.
fn attempt(machine: &mut Machine, operands: &[Value], constructor: Combinator) -> Result<Value> {
    let built = combine(machine, operands, constructor);
    machine.succeeds(built)
}

fn inspect<T>(machine: &mut Machine, lens: Value, property: fn(&Lenses, LensId) -> T) -> Result<T> {
    let lens = machine.lens(lens)?;
    Ok(property(&machine.engine.lenses, lens))
}

fn swap(lenses: &mut Lenses, left: LensId, right: LensId) -> Built {
    lenses.permute(&[left, right], &[1, 0])
}

fn repeat(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (least, most) = machine.bounds(arguments[1], arguments[2])?;
    let lens = wrap(machine, arguments[0], |lenses, body| {
        lenses.repeat(body, least, most)
    })?;
    // The engine writes a counted repetition out in full.
    machine.spend(most.unwrap_or(least) as usize * STEPS_PER_NODE)?;
    Ok(lens)
}

fn permute(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let places = machine.list(arguments[0])?.into_iter();
    let places: Vec<_> = places
        .map(|place| machine.count(place))
        .collect::<Result<_>>()?;
    let parts = machine.list(arguments[1])?.into_iter();
    let parts: Vec<_> = parts
        .map(|part| machine.lens(part))
        .collect::<Result<_>>()?;
    build(machine, |lenses| lenses.permute(&parts, &places))
}

fn constant(
    machine: &mut Machine,
    source: Value,
    shown: Value,
    default: Option<Value>,
) -> Result<Value> {
    if let (Value::Pattern(pattern), None) = (source, default) {
        let shown = machine.literal_string(shown)?;
        return build(machine, |lenses| {
            let hidden = lenses.hide_pattern(pattern)?;
            let shown = lenses.constant(Regex::EPSILON, &shown, None)?;
            lenses.concat(hidden, shown)
        });
    }
    let (source, shown) = (machine.regexp(source)?, machine.literal_string(shown)?);
    let default = default
        .map(|text| machine.literal_string(text))
        .transpose()?;
    build(machine, |lenses| {
        lenses.constant(source, &shown, default.as_deref())
    })
}

fn quotient_constant(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (source, view) = (machine.regexp(arguments[0])?, machine.regexp(arguments[1])?);
    let shown = machine.literal_string(arguments[2])?;
    let default = machine.literal_string(arguments[3])?;
    build(machine, |lenses| {
        lenses.quotient_constant(source, view, &shown, &default)
    })
}

pub(super) fn tag(machine: &Machine, value: Value) -> Result<Tag> {
    let argument = |value| -> Result<Value> { Ok(machine.data(value)?.1.unwrap_or(Value::Unit)) };
    let [fields, name] = machine.pair(argument(value)?)?;
    let [fields, default] = machine.pair(fields)?;
    let [species, predicate] = machine.pair(fields)?;
    let species = match machine.data(species)? {
        ("Positional", _) => Species::Positional,
        ("Greedy", _) => Species::Greedy,
        ("Setlike", _) => Species::Setlike,
        ("Diffy", early) => Species::Diffy {
            pairs_early: matches!(early, Some(Value::True)),
        },
        _ => Species::Tracked,
    };
    let threshold = machine.int(argument(predicate)?)?.clamp(0, 100) as u8;
    let name = match name {
        Value::String(text) => machine.heap.text(text).into(),
        Value::Char(character) => character.to_string().into(),
        _ => return Err(machine.wrong_sort("a string", name)),
    };
    Ok(Tag {
        name,
        species,
        threshold,
        unmarked_is_key: machine.data(default)?.0 == "Key",
        is_implied: false,
    })
}

fn chunk(machine: &mut Machine, tag: Tag, body: Value) -> Result<Value> {
    machine.spend(tag.name.len())?;
    wrap(machine, body, |lenses, body| lenses.chunk(tag, body))
}

/// The tag of a chunk that has none written.
pub(super) fn bare_tag() -> Tag {
    Tag {
        name: "".into(),
        species: Species::Greedy,
        threshold: 100,
        unmarked_is_key: false,
        is_implied: true,
    }
}

fn mark_keys(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let mark = KeyMark {
        is_key: matches!(arguments[0], Value::True),
        forced: matches!(arguments[1], Value::True),
        marks_source: false,
    };
    wrap(machine, arguments[2], |lenses, lens| {
        lenses.mark_keys(mark, lens)
    })
}

fn named(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let name = machine.literal_string(arguments[0])?;
    wrap(machine, arguments[1], |lenses, lens| {
        lenses.named(&name, lens)
    })
}

fn with_text(
    machine: &mut Machine,
    arguments: &[Value],
    constructor: fn(&mut Lenses, Regex, &str) -> Built,
) -> Result<Value> {
    let (regex, text) = (
        machine.regexp(arguments[0])?,
        machine.literal_string(arguments[1])?,
    );
    build(machine, |lenses| constructor(lenses, regex, &text))
}

fn with_regexps(
    machine: &mut Machine,
    list: Value,
    constructor: fn(&mut Lenses, &[Regex]) -> Built,
) -> Result<Value> {
    let regexes = machine
        .list(list)?
        .into_iter()
        .map(|regex| machine.regexp(regex));
    let regexes = regexes.collect::<Result<Vec<_>>>()?;
    machine.spend(regexes.len() * STEPS_PER_NODE)?;
    build(machine, |lenses| constructor(lenses, &regexes))
}

fn after(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let ending = machine.literal_string(arguments[0])?;
    build(machine, |lenses| Ok(lenses.after(&ending)))
}

fn among(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (above, loose) = (machine.regexp(arguments[0])?, machine.regexp(arguments[1])?);
    wrap(machine, arguments[2], |lenses, item| {
        lenses.among(above, loose, item)
    })
}

fn filter(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (hidden, shown) = (machine.regexp(arguments[0])?, machine.regexp(arguments[1])?);
    build(machine, |lenses| lenses.filter(hidden, shown))
}

fn default(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let source = machine.string(arguments[1])?;
    wrap(machine, arguments[0], |lenses, lens| {
        lenses.with_default(lens, &source)
    })
}

/// The function has one possible argument and no effects, so it is called at once. Nothing shows
/// that, since a failure is kept until something is created.
fn clobber(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (source, shown) = (
        machine.regexp(arguments[0])?,
        machine.literal_string(arguments[1])?,
    );
    let default = match machine.call(arguments[2], arguments[1]) {
        Ok(default) => Ok(machine.literal_string(default)?),
        Err(error) if error.is_fatal => return Err(error),
        Err(error) => Err(error.message),
    };
    build(machine, |lenses| lenses.clobber(source, &shown, default))
}

fn dup(
    machine: &mut Machine,
    [lens, extra, function]: [Value; 3],
    comes_first: bool,
) -> Result<Value> {
    let (extra, function) = (machine.regexp(extra)?, machine.lend(function));
    wrap(machine, lens, |lenses, lens| {
        lenses.dup(lens, extra, function, comes_first)
    })
}
