//! Builds lenses, which the engine may refuse, and runs them.

use super::{Machine, Primitive, Value, primitive};
use crate::lang::error::{Error, Result};
use crate::lang::eval::conversions::STEPS_PER_NODE;
use crate::lens::{KeyMark, Lens, LensError, LensId, Lenses, Side, Species, Tag, TypeError};
use crate::text::quoted;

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
    primitive("bare_chunk", 1, bare_chunk),
    primitive("mark_keys", 3, mark_keys),
    primitive("align", 1, |m, a| wrap(m, a[0], Lenses::align)),
    primitive("named", 2, named),
    primitive("style", 2, style),
    primitive("after", 1, after),
    primitive("among", 3, among),
    primitive("stype", 1, |m, a| {
        inspect(m, a[0], Lenses::source_type).map(Value::Regexp)
    }),
    primitive("vtype", 1, |m, a| {
        inspect(m, a[0], Lenses::view_type).map(Value::Regexp)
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
    primitive("can_union", 2, |m, a| attempt(m, a, Lenses::union)),
    primitive("get", 2, |m, a| {
        apply(m, a, |lens, texts| lens.get(&texts[0]))
    }),
    primitive("put", 3, |m, a| {
        apply(m, a, |lens, texts| lens.put(&texts[0], &texts[1]))
    }),
    primitive("create", 2, |m, a| {
        apply(m, a, |lens, texts| lens.create(&texts[0]))
    }),
];

fn refusal(machine: &Machine, cause: &TypeError) -> Error {
    match cause {
        TypeError::TooComplex(cause) => machine.past_limit(cause),
        TypeError::TooDeep(_) | TypeError::TooLarge(_) | TypeError::TooManyRounds(_) => {
            machine.past_limit(cause)
        }
        _ => {
            let notes = cause.notes().into_iter();
            notes.fold(machine.error(cause.message()), |error, note| {
                error.with_note(note)
            })
        }
    }
}

fn build(machine: &mut Machine, constructor: impl FnOnce(&mut Lenses) -> Built) -> Result<Value> {
    machine.spend(STEPS_PER_NODE)?;
    let built = constructor(&mut machine.engine.lenses);
    built
        .map(Value::Lens)
        .map_err(|cause| refusal(machine, &cause))
}

fn wrap(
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
    match combine(machine, operands, constructor) {
        Ok(_) => Ok(Value::True),
        Err(error) if error.is_fatal => Err(error),
        Err(error) => machine.verdict(Some(error.message)),
    }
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

fn tag(machine: &Machine, value: Value) -> Result<Tag> {
    let argument = |value| -> Result<Value> { Ok(machine.data(value)?.1.unwrap_or(Value::Unit)) };
    let [fields, name] = machine.pair(argument(value)?)?;
    let [fields, default] = machine.pair(fields)?;
    let [species, predicate] = machine.pair(fields)?;
    let species = match (machine.data(species)?.0, machine.int(argument(predicate)?)?) {
        ("Positional", 0) => Species::Positional,
        ("Greedy", 100) => Species::Dictionary,
        ("Tracked", 0) => Species::Tracked,
        (species, threshold) => {
            let alignment = format!("`{species}` alignment with threshold {threshold}");
            let error = machine.site.mark.unsupported(&alignment);
            return Err(error.with_note("use `positional`, `dictionary` or `Lensed.tracked`"));
        }
    };
    let name = match name {
        Value::String(text) => machine.heap.text(text).into(),
        Value::Char(character) => character.to_string().into(),
        _ => return Err(machine.wrong_sort("a string", name)),
    };
    Ok(Tag {
        name,
        species,
        unmarked_is_key: machine.data(default)?.0 == "Key",
    })
}

fn chunk(machine: &mut Machine, tag: Tag, body: Value) -> Result<Value> {
    machine.spend(tag.name.len())?;
    wrap(machine, body, |lenses, body| lenses.chunk(tag, body))
}

fn bare_chunk(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let tag = Tag {
        name: "".into(),
        species: Species::Dictionary,
        unmarked_is_key: false,
    };
    chunk(machine, tag, arguments[0])
}

fn mark_keys(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let mark = KeyMark {
        is_key: matches!(arguments[0], Value::True),
        forced: matches!(arguments[1], Value::True),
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

fn style(machine: &mut Machine, arguments: &[Value]) -> Result<Value> {
    let (source, default) = (
        machine.regexp(arguments[0])?,
        machine.literal_string(arguments[1])?,
    );
    build(machine, |lenses| lenses.style(source, &default))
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

/// Runs the first argument on the others: a view, a source, or both in that order.
fn apply(
    machine: &mut Machine,
    arguments: &[Value],
    direction: fn(&Lens, &[String]) -> std::result::Result<String, LensError>,
) -> Result<Value> {
    let id = machine.lens(arguments[0])?;
    let texts = arguments[1..].iter().map(|&text| machine.string(text));
    let texts: Vec<_> = texts.collect::<Result<_>>()?;
    let lens = machine
        .engine
        .compile(id)
        .map_err(|cause| refusal(machine, &cause))?;
    match direction(&lens, &texts) {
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
            Err(machine.error(misfit.to_string()).with_note(note))
        }
    }
}
