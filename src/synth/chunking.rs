//! Makes a record of each round of the outer stars that hide something, so that what it hides
//! follows it when the view is rearranged.

use std::rc::Rc;

use super::recipe::{Recipe, Step};
use super::tidy::{concat, parts_of};
use crate::regex::{Form, Regex, Regexes};

pub(super) struct Chunker<'r> {
    pub regexes: &'r mut Regexes,
    /// How many kinds of record there are, each of which needs its own name.
    pub kinds: usize,
}

impl Chunker<'_> {
    pub fn outer(&mut self, recipe: &Recipe) -> Recipe {
        match &**recipe {
            _ if !recipe.loses() => Rc::clone(recipe),
            Step::Repeat(body, min, None) => Step::Repeat(self.record(body), *min, None).into(),
            Step::Among(hidden, item) => Step::Among(*hidden, self.record(item)).into(),
            Step::Concat(parts) => self.lists(parts),
            // `||` takes no chunks.
            Step::Merge(_) => self.inner(recipe),
            other => other.map(|step| self.outer(step)).into(),
        }
    }

    fn record(&mut self, body: &Recipe) -> Recipe {
        self.kinds += 1;
        let name = match self.kinds {
            1 => "record".to_owned(),
            number => format!("record {number}"),
        };
        Step::Record(name.into(), self.inner(body)).into()
    }

    /// In `item . (separator . item)*` and its mirror image, the lone item is a record too.
    fn lists(&mut self, parts: &[Recipe]) -> Recipe {
        let is_text = |part: &&Recipe| matches!(***part, Step::Text(..));
        for (index, part) in parts.iter().enumerate().filter(|(_, part)| part.loses()) {
            let Step::Repeat(body, 0, None) = &**part else {
                continue;
            };
            let round = parts_of(body);
            let front = round.iter().take_while(is_text).count();
            let back = round.len() - round.iter().rev().take_while(is_text).count();
            let item = &round[front..back];
            let before = index - parts[..index].iter().rev().take_while(is_text).count();
            let after = index + 1 + parts[index + 1..].iter().take_while(is_text).count();
            let lone = if parts[..before].ends_with(item) {
                before - item.len()..before
            } else if parts[after..].starts_with(item) {
                after..after + item.len()
            } else {
                continue;
            };
            let record = self.record(&concat(item.to_vec()));
            let round = [&round[..front], &[Rc::clone(&record)], &round[back..]].concat();
            let mut list = parts.to_vec();
            list[index] = Step::Repeat(concat(round), 0, None).into();
            let (start, end) = (lone.start.min(index), lone.end.max(index + 1));
            let last = list.split_off(end);
            list.splice(lone, [record]);
            let list = list.split_off(start);
            let (first, last) = (self.lists(&parts[..start]), self.lists(&last));
            return concat([&[first], &list[..], &[last]].concat());
        }
        concat(parts.iter().map(|part| self.outer(part)).collect())
    }

    /// `among` needs records, so inside one a run of hidden rounds goes with the round before it.
    fn inner(&mut self, recipe: &Recipe) -> Recipe {
        match recipe.map(|step| self.inner(step)) {
            Step::Among(hidden, item) => {
                let run: Recipe = Step::Hide(self.regexes.star(hidden), None).into();
                let round = concat(vec![item, Rc::clone(&run)]);
                concat(vec![run, Step::Repeat(round, 0, None).into()])
            }
            other => other.into(),
        }
    }
}

/// Marks a key in each record: the first field that it shows, or if it can, the first that is not
/// a number.
pub(super) fn with_keys(recipe: &Recipe, regexes: &mut Regexes) -> Recipe {
    let Step::Record(name, body) = &**recipe else {
        return recipe.map(|step| with_keys(step, regexes)).into();
    };
    let keyed = [false, true].into_iter().find_map(|takes_numbers| {
        first_as_key(body, &mut |regex| match regexes.form(regex) {
            Form::Text(_) => false,
            _ => {
                takes_numbers
                    || regexes
                        .example(regex)
                        .is_ok_and(|text| text.is_some_and(|it| it.contains(char::is_alphabetic)))
            }
        })
    });
    Step::Record(Rc::clone(name), keyed.unwrap_or_else(|| Rc::clone(body))).into()
}

fn first_as_key(recipe: &Recipe, suits: &mut impl FnMut(Regex) -> bool) -> Option<Recipe> {
    let mut order: Vec<usize> = (0..recipe.inside().len()).collect();
    match &**recipe {
        Step::Text(..) | Step::Hide(..) => return None,
        &Step::Copy(regex) if !suits(regex) => return None,
        Step::Concat(_) => {}
        Step::Permute(_, places) => order.sort_by_key(|&part| places[part]),
        Step::Union(_) | Step::Merge(_) => {
            let keyed = |branch: &Recipe| first_as_key(branch, suits).unwrap_or(Rc::clone(branch));
            let keyed: Recipe = recipe.map(keyed).into();
            return (keyed != *recipe).then_some(keyed);
        }
        _ => return Some(Step::Key(Rc::clone(recipe)).into()),
    }
    let mut order = order.into_iter();
    let (wanted, keyed) =
        order.find_map(|at| Some((at, first_as_key(&recipe.inside()[at], suits)?)))?;
    let mut indices = 0..;
    let choose = |part: &Recipe| {
        Rc::clone(if indices.next() == Some(wanted) {
            &keyed
        } else {
            part
        })
    };
    Some(recipe.map(choose).into())
}
