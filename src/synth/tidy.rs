//! Brings a recipe into the form that a person would write.

use std::rc::Rc;

use super::recipe::{Recipe, Step};
use crate::regex::{CharSet, Form, Regex, Regexes};

/// Among more branches than this, only what all share is factored out.
const GROUPED_BRANCHES: usize = 512;

/// Takes out needless brackets, fuses constants, factors unions and rolls repetitions up again.
pub(super) fn factored(recipe: &Recipe) -> Recipe {
    match recipe.map(factored) {
        Step::Concat(parts) => concat(parts),
        Step::Union(branches) => union(branches, Step::Union),
        Step::Merge(branches) => union(branches, Step::Merge),
        Step::Permute(parts, places) => {
            let kept = parts.into_iter().zip(places);
            let (parts, places): (Vec<_>, Vec<_>) = kept.filter(|it| !it.0.is_nothing()).unzip();
            let rank = |place| places.iter().filter(|&other| other < place).count();
            Step::Permute(parts, places.iter().map(rank).collect()).into()
        }
        other => other.into(),
    }
}

pub(super) fn parts_of(recipe: &Recipe) -> &[Recipe] {
    match &**recipe {
        Step::Concat(parts) => parts,
        _ => std::slice::from_ref(recipe),
    }
}

pub(super) fn concat(parts: Vec<Recipe>) -> Recipe {
    let mut joined: Vec<Recipe> = Vec::new();
    for part in parts
        .iter()
        .flat_map(parts_of)
        .filter(|it| !it.is_nothing())
    {
        match (joined.last().map(Rc::as_ref), &**part) {
            (Some(Step::Text(a, b)), Step::Text(c, d)) => {
                let fused = Step::Text(format!("{a}{c}").into(), format!("{b}{d}").into());
                joined.pop();
                joined.push(fused.into());
            }
            (_, Step::Repeat(body, 0, None)) if joined.ends_with(parts_of(body)) => {
                joined.truncate(joined.len() - parts_of(body).len());
                joined.push(Step::Repeat(Rc::clone(body), 1, None).into());
            }
            _ => joined.push(Rc::clone(part)),
        }
    }
    match <[Recipe; 1]>::try_from(joined) {
        Ok([only]) => only,
        Err(parts) => Step::Concat(parts).into(),
    }
}

fn union(branches: Vec<Recipe>, make: fn(Vec<Recipe>) -> Step) -> Recipe {
    let kind = std::mem::discriminant(&make(Vec::new()));
    let flat = branches.iter().flat_map(|branch| match &**branch {
        same if std::mem::discriminant(same) == kind => same.inside(),
        _ => std::slice::from_ref(branch),
    });
    let mut branches: Vec<Recipe> = flat.cloned().collect();
    for from_back in [false, true] {
        branches = sharing_an_end(branches, from_back, make);
    }
    let is_disjoint = matches!(make(Vec::new()), Step::Union(_));
    if is_disjoint
        && branches.len() > 1
        && let Some(empty) = branches.iter().position(|branch| branch.is_nothing())
    {
        branches.remove(empty);
        let present = union(branches, make);
        return match &*present {
            Step::Repeat(body, 1, None) => Step::Repeat(Rc::clone(body), 0, None).into(),
            _ => Step::Repeat(present, 0, Some(1)).into(),
        };
    }
    match <[Recipe; 1]>::try_from(branches) {
        Ok([only]) => only,
        Err(branches) => make(branches).into(),
    }
}

/// Joins the branches that have the same first part, or last. A constant is shared only by all.
fn sharing_an_end(
    branches: Vec<Recipe>,
    from_back: bool,
    make: fn(Vec<Recipe>) -> Step,
) -> Vec<Recipe> {
    let split = |branch: &Recipe| {
        let parts = parts_of(branch);
        let (end, rest) = if from_back {
            parts.split_last()
        } else {
            parts.split_first()
        }?;
        Some((Rc::clone(end), rest.to_vec()))
    };
    let ends: Vec<_> = branches.iter().map(split).collect();
    let end = |index: usize| ends[index].as_ref().map(|(end, _)| end);
    let all_agree = (1..ends.len()).all(|index| end(index) == end(0));
    if branches.len() < 2 || (!all_agree && branches.len() > GROUPED_BRANCHES) {
        return branches;
    }
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for index in 0..branches.len() {
        let can_share = end(index).is_some_and(|end| all_agree || !matches!(**end, Step::Text(..)));
        match groups
            .iter_mut()
            .find(|group| can_share && end(group[0]) == end(index))
        {
            Some(group) => group.push(index),
            None => groups.push(vec![index]),
        }
    }
    let joined = groups.into_iter().map(|group| {
        let Some(shared) = end(group[0]).filter(|_| group.len() > 1) else {
            return Rc::clone(&branches[group[0]]);
        };
        let rests = group.iter().filter_map(|&index| ends[index].clone());
        let mut rests: Vec<_> = rests.map(|(_, rest)| concat(rest)).collect();
        rests.dedup();
        let mut parts = vec![Rc::clone(shared), union(rests, make)];
        parts.rotate_left(usize::from(from_back));
        concat(parts)
    });
    joined.collect()
}

/// Makes one copy of neighbouring copies, and one hidden part of neighbouring hidden parts. What
/// is only copied may then be ambiguous inside.
pub(super) fn with_copies_joined(recipe: &Recipe, regexes: &mut Regexes) -> Recipe {
    let step = match recipe.map(|step| with_copies_joined(step, regexes)) {
        Step::Text(source, view) if source == view => Step::Copy(regexes.literal(&source)),
        Step::Repeat(body, min, max) => match *body {
            Step::Copy(regex) => Step::Copy(regexes.repeat(regex, min, max)),
            _ => Step::Repeat(body, min, max),
        },
        Step::Concat(parts) => {
            let mut joined: Vec<Recipe> = Vec::new();
            for part in parts {
                let both = match (joined.last().map(Rc::as_ref), &*part) {
                    (Some(&Step::Copy(left)), &Step::Copy(right)) => {
                        Step::Copy(followed(regexes, left, right))
                    }
                    (Some(&Step::Hide(left, None)), &Step::Hide(right, None)) => {
                        Step::Hide(followed(regexes, left, right), None)
                    }
                    _ => {
                        joined.push(part);
                        continue;
                    }
                };
                joined.pop();
                joined.push(both.into());
            }
            return concat(joined);
        }
        Step::Union(mut branches) => {
            let mut copied = Vec::new();
            branches.retain(|branch| match **branch {
                Step::Copy(regex) => {
                    copied.push(regex);
                    false
                }
                _ => true,
            });
            if !copied.is_empty() {
                branches.insert(0, Step::Copy(either(regexes, copied)).into());
            }
            match <[Recipe; 1]>::try_from(branches) {
                Ok([only]) => return only,
                Err(branches) => Step::Union(branches),
            }
        }
        other => other,
    };
    step.into()
}

pub(super) fn followed(regexes: &mut Regexes, left: Regex, right: Regex) -> Regex {
    match regexes.form(right) {
        Form::Repeat {
            body,
            min: 0,
            max: None,
        } if body == left => regexes.repeat(body, 1, None),
        _ => regexes.concat(left, right),
    }
}

/// A union in which three or more single characters have become a class.
fn either(regexes: &mut Regexes, mut options: Vec<Regex>) -> Regex {
    let single = |regex: Regex| match regexes.form(regex) {
        Form::Text(text) if text.chars().count() == 1 => text.chars().next(),
        _ => None,
    };
    let set: CharSet = options.iter().filter_map(|&regex| single(regex)).collect();
    if set.size() > 2 {
        options.retain(|&regex| single(regex).is_none());
        options.push(regexes.class(set));
    }
    let options = options.into_iter();
    options.fold(Regex::EMPTY, |all, next| regexes.union(all, next))
}
