//! Finds the parts that a lens has more than once, so that each is built and printed once.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::layout::Code;
use super::print::{Names, Printer};
use super::recipe::{Built, Recipe, Step};
use crate::lens::Lenses;
use crate::regex::Regex;

/// A part that takes fewer columns is written out each time.
const WORTH_A_NAME: usize = 48;

/// Each step so far, by what it is apart from the steps inside it, and by those.
pub(super) type Table = FxHashMap<(Step, Vec<*const Step>), Recipe>;

/// The same recipe, in which equal steps are one.
pub(super) fn shared(recipe: &Recipe, table: &mut Table) -> Recipe {
    let step = recipe.map(|inner| shared(inner, table));
    let hole: Recipe = Step::Concat(Vec::new()).into();
    let inside = step.inside().iter().map(Rc::as_ptr).collect();
    let known = table.entry((step.map(|_| Rc::clone(&hole)), inside));
    Rc::clone(known.or_insert_with(|| step.into()))
}

/// Lists each step after those inside it, and counts its uses.
fn count<'r>(step: &'r Step, order: &mut Vec<&'r Step>, uses: &mut FxHashMap<*const Step, usize>) {
    let own = uses.entry(step).or_default();
    *own += 1;
    if *own == 1 {
        step.inside()
            .iter()
            .for_each(|inner| count(inner, order, uses));
        order.push(step);
    }
}

/// The program's name for the texts of `source`, if it has one.
fn format_name<'n>(source: Regex, lenses: &mut Lenses, names: &'n Names) -> Option<&'n str> {
    let regexes = &mut lenses.regexes;
    let least = regexes.representative(source);
    let same = names.regexes.iter().filter(|&(&regex, name)| {
        !name.starts_with('(')
            && regexes.representative(regex) == least
            && regexes.distinguishing_text(regex, source) == Ok(None)
    });
    same.map(|(_, name)| name.rsplit('.').next().unwrap_or(name))
        .min()
}

/// The code of a shared recipe, after a definition for each long part that it uses again.
pub(super) fn with_names(
    recipe: &Recipe,
    built: &Built,
    lenses: &mut Lenses,
    names: &Names,
) -> (Vec<(String, Code)>, Code) {
    let (mut order, mut uses) = (Vec::new(), FxHashMap::default());
    count(recipe, &mut order, &mut uses);
    order.retain(|&step| uses[&std::ptr::from_ref(step)] > 1 && !step.inside().is_empty());
    let mut definitions: Vec<(String, Code)> = Vec::new();
    let mut defined = FxHashMap::default();
    for step in order {
        let code = Printer::new(&lenses.regexes, names)
            .knowing(&defined)
            .lens(step);
        if code.width() < WORTH_A_NAME {
            continue;
        }
        let source = lenses.source_type(built[&std::ptr::from_ref(step)]);
        let stem = format_name(source, lenses, names).map(str::to_lowercase);
        let stem = stem.filter(|stem| stem.starts_with(char::is_alphabetic));
        let stem = stem.map_or("part".to_owned(), |stem| stem + "_lens");
        let numbered = (1..).map(|number| match number {
            1 if stem != "part" => stem.clone(),
            _ => format!("{stem}{number}"),
        });
        let is_free = |name: &String| {
            !names.taken.contains(name) && definitions.iter().all(|(other, _)| other != name)
        };
        let name = { numbered }.find(is_free).unwrap_or_default();
        defined.insert(std::ptr::from_ref(step), name.clone());
        definitions.push((name, code));
    }
    let code = Printer::new(&lenses.regexes, names)
        .knowing(&defined)
        .lens(recipe);
    (definitions, code)
}
