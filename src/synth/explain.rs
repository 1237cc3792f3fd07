//! Says why there is no lens.

use super::parts::{Kind, PartId, Parts};
use super::print::{Names, Printer};
use super::{Failure, Task};
use crate::lens::{Lenses, Side};
use crate::regex::{CharSet, Form, Regex};
use crate::text::{Position, quoted};

/// How many fields or characters a message lists.
const LISTED: usize = 6;
/// How many parts are compared to find those with no partner.
const COMPARED: usize = 4000;

/// Refuses examples that no lens could fit, before any search.
pub(super) fn check_examples(lenses: &mut Lenses, task: &Task) -> Result<(), Failure> {
    for (index, example) in task.examples.iter().enumerate() {
        for ((side, regex), text) in [Side::Source, Side::View]
            .into_iter()
            .zip(task.sides)
            .zip(example)
        {
            if lenses.regexes.matches(regex, text)? {
                continue;
            }
            let copy = lenses.copy(regex);
            let mut failure = Failure::new(format!(
                "the {side} of example {} is outside its format",
                index + 1
            ));
            if let Err(misfit) = lenses.compile(copy)?.get(text) {
                let Position { line, column } = Position::of(text, misfit.offset());
                let before = text[..misfit.offset()].rsplit('\n').next().unwrap_or("");
                failure = failure
                    .with_note(format!(
                        "at its line {line}, column {column}: {}",
                        misfit.message()
                    ))
                    .with_note(format!("that is after {}", quoted(before)));
            }
            return Err(failure.about(index));
        }
        for (earlier, other) in task.examples[..index].iter().enumerate() {
            let (same, shared, differing) = match [0, 1].map(|side| other[side] == example[side]) {
                [true, false] => (0, "source", "views"),
                [false, true] if !task.may_hide => (1, "view", "sources"),
                _ => continue,
            };
            let failure = Failure::new(format!(
                "examples {} and {} disagree",
                earlier + 1,
                index + 1
            ))
            .with_note(format!("both have the {shared} {}", quoted(&example[same])))
            .with_note(format!(
                "their {differing} are {} and {}",
                quoted(&other[1 - same]),
                quoted(&example[1 - same])
            ))
            .about(index);
            return Err(if same == 1 {
                failure.with_note(HIDING)
            } else {
                failure
            });
        }
    }
    Ok(())
}

const HIDING: &str = "`synth A <-> B` lets the view leave parts of the source out";

/// Whether a person would think of this part as one field.
fn is_field(parts: &Parts, part: PartId) -> bool {
    let body = match parts.lenses.regexes.form(parts[part].regex) {
        Form::Repeat { .. } => parts.closure([part].into_iter(), |it| it.kind.inside()),
        _ => {
            return parts[part].signature.stars == 0
                && !matches!(parts[part].kind, Kind::Concat(_));
        }
    };
    let stars = body
        .iter()
        .filter(|&&it| matches!(parts[it].kind, Kind::Star(_)));
    stars.count() <= 1
}

/// The fields on each side that are left once all that matches is taken away, the largest first.
fn without_partners(parts: &Parts, sides: [PartId; 2]) -> [Vec<PartId>; 2] {
    let mut open = sides.map(|side| vec![side]);
    let mut left = [Vec::new(), Vec::new()];
    for _ in 0..COMPARED {
        let all = (0..2).flat_map(|side| (0..open[side].len()).map(move |index| (side, index)));
        let rank = |part: PartId| (!is_field(parts, part), parts[part].size);
        let Some((side, index)) = all
            .rev()
            .max_by_key(|&(side, index)| rank(open[side][index]))
        else {
            break;
        };
        let part = open[side].remove(index);
        let own = parts[part].signature;
        let is_same = |&other: &PartId| parts.family(other) == parts.family(part);
        let is_alike = |&other: &PartId| {
            !own.is_wild
                && !parts[other].signature.is_wild
                && own.may_match(parts[other].signature, true)
        };
        let others = &mut open[1 - side];
        let partner = others
            .iter()
            .position(is_same)
            .or_else(|| others.iter().position(is_alike));
        match (partner, &parts[part].kind) {
            (_, Kind::Text(_)) => {}
            (Some(partner), _) => _ = others.remove(partner),
            _ if is_field(parts, part) || parts[part].kind.inside().is_empty() => {
                left[side].push(part)
            }
            (_, kind) => _ = open[side].splice(index..index, kind.inside().iter().copied()),
        }
    }
    left
}

fn characters(parts: &Parts, part: PartId) -> Option<CharSet> {
    match &parts[part].kind {
        &Kind::Star(body) | &Kind::Concat([body, _]) => parts[body].chars.as_deref().cloned(),
        _ => parts[part].chars.as_deref().cloned(),
    }
}

fn listed(mut items: Vec<String>) -> String {
    if items.len() > LISTED {
        items.splice(LISTED.., ["…".to_owned()]);
    }
    items.join(", ")
}

/// The notes on two formats that have no lens, even without examples.
pub(super) fn mismatch(
    parts: &Parts,
    sides: [PartId; 2],
    task: &Task,
    names: &Names,
) -> Vec<String> {
    let mention = |regex: Regex| Printer::new(&parts.lenses.regexes, names).mention(regex);
    let mut notes = Vec::new();
    let signatures = sides.map(|side| parts[side].signature);
    let size = |side: usize| match signatures[side] {
        own if own.stars != 0 => "endlessly many".to_owned(),
        own => own.count.to_string(),
    };
    let is_plain = |side: usize| {
        let mut inside = parts
            .closure([sides[side]].into_iter(), |it| it.kind.inside())
            .into_iter();
        let own = signatures[side];
        !own.is_wild
            && (own.stars != 0 || own.bits < 40)
            && !inside.any(|it| matches!(parts[it].kind, Kind::Opaque))
    };
    if size(0) != size(1) && is_plain(0) && is_plain(1) {
        notes.push(format!(
            "the source has {} texts and the view has {}",
            size(0),
            size(1)
        ));
    }
    let left = without_partners(parts, sides);
    for (side, fields) in [Side::Source, Side::View].into_iter().zip(&left) {
        if !fields.is_empty() && (side == Side::View || !task.may_hide) {
            let fields = fields.iter().map(|&field| mention(parts[field].regex));
            notes.push(format!(
                "with no partner in the {side} format: {}",
                listed(fields.collect())
            ));
        }
    }
    for (&ours, &theirs) in left[0].iter().zip(&left[1]).take(LISTED) {
        let (Some(first), Some(second)) = (characters(parts, ours), characters(parts, theirs))
        else {
            continue;
        };
        for (part, extra, all) in [
            (ours, first.without(&second), &first),
            (theirs, second.without(&first), &second),
        ] {
            if extra.size() > 0 && extra != *all {
                let extra = extra
                    .chars()
                    .take(LISTED + 1)
                    .map(|c| quoted(&c.to_string()));
                notes.push(format!(
                    "only {} has {}",
                    mention(parts[part].regex),
                    listed(extra.collect())
                ));
            }
        }
    }
    if left.iter().all(Vec::is_empty) {
        notes.push(
            "each field has a partner, but they are repeated or optional in different ways"
                .to_owned(),
        );
    } else if left[1].is_empty() && !task.may_hide {
        notes.push(HIDING.to_owned());
    }
    notes
}
