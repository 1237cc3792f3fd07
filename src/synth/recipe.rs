//! A lens that has been found but not yet checked, in a form that can be tidied and printed.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::lens::{KeyMark, LensId, Lenses, Species, Tag, TypeError};
use crate::regex::Regex;

pub(super) type Recipe = Rc<Step>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Copy(Regex),
    /// One text in the source, and one in the view.
    Text(Rc<str>, Rc<str>),
    /// With the text that a new record gets, unless that is the representative.
    Hide(Regex, Option<Rc<str>>),
    /// A chain of lenses in scope, each by its index and whether it runs backwards.
    Known(Vec<(usize, bool)>),
    Concat(Vec<Recipe>),
    /// Source part `i` is the view part whose place is `i`th.
    Permute(Vec<Recipe>, Vec<usize>),
    Union(Vec<Recipe>),
    /// A union whose branches have the same views.
    Merge(Vec<Recipe>),
    Repeat(Recipe, u32, Option<u32>),
    /// Rounds of the lens, with hidden rounds of the regexp anywhere between them.
    Among(Regex, Recipe),
    Record(Rc<str>, Recipe),
    Key(Recipe),
}

impl Step {
    pub fn inside(&self) -> &[Recipe] {
        match self {
            Self::Copy(_) | Self::Text(..) | Self::Hide(..) | Self::Known(_) => &[],
            Self::Concat(parts)
            | Self::Permute(parts, _)
            | Self::Union(parts)
            | Self::Merge(parts) => parts,
            Self::Repeat(inner, ..)
            | Self::Among(_, inner)
            | Self::Record(_, inner)
            | Self::Key(inner) => std::slice::from_ref(inner),
        }
    }

    /// The same step around other recipes.
    pub fn map(&self, mut change: impl FnMut(&Recipe) -> Recipe) -> Self {
        let mut step = self.clone();
        match &mut step {
            Self::Copy(_) | Self::Text(..) | Self::Hide(..) | Self::Known(_) => {}
            Self::Concat(parts)
            | Self::Permute(parts, _)
            | Self::Union(parts)
            | Self::Merge(parts) => {
                parts.iter_mut().for_each(|part| *part = change(part));
            }
            Self::Repeat(inner, ..)
            | Self::Among(_, inner)
            | Self::Record(_, inner)
            | Self::Key(inner) => {
                *inner = change(inner);
            }
        }
        step
    }

    /// What is left of `allowance` after paying one for each step. Shared steps pay each time.
    pub fn deduct_from(&self, allowance: usize) -> Option<usize> {
        let mut inside = self.inside().iter();
        inside.try_fold(allowance.checked_sub(1)?, |left, step| {
            step.deduct_from(left)
        })
    }

    pub fn is_nothing(&self) -> bool {
        match self {
            Self::Text(source, view) => source.is_empty() && view.is_empty(),
            Self::Copy(regex) => *regex == Regex::EPSILON,
            Self::Concat(parts) => parts.is_empty(),
            _ => false,
        }
    }

    /// Whether some of the source does not show, if only which branch it takes.
    pub fn loses(&self) -> bool {
        self.has(|step| matches!(step, Self::Hide(..) | Self::Among(..) | Self::Merge(_)))
    }

    pub fn merges(&self) -> bool {
        self.has(|step| matches!(step, Self::Merge(_)))
    }

    fn has(&self, wanted: fn(&Self) -> bool) -> bool {
        wanted(self) || self.inside().iter().any(|step| step.has(wanted))
    }

    /// Adds the regexps that it hides, in source order.
    pub fn hidden(&self, found: &mut Vec<Regex>) {
        if let Self::Hide(regex, _) | Self::Among(regex, _) = *self {
            found.push(regex);
        }
        self.inside().iter().for_each(|step| step.hidden(found));
    }
}

/// Lays out one clause: its shown parts, and what stands between them on each side.
pub(super) struct Row<'g> {
    view_gaps: &'g [Rc<str>],
    /// What only the source has, before each shown part and after the last.
    source_gaps: Vec<Vec<Recipe>>,
    shown: Vec<(Recipe, usize)>,
}

impl<'g> Row<'g> {
    pub fn new(view_gaps: &'g [Rc<str>]) -> Self {
        Self {
            view_gaps,
            source_gaps: vec![Vec::new()],
            shown: Vec::new(),
        }
    }

    pub fn push_text(&mut self, text: &Rc<str>) {
        self.push_hidden(Step::Text(Rc::clone(text), "".into()).into());
    }

    pub fn push_hidden(&mut self, recipe: Recipe) {
        self.source_gaps[self.shown.len()].push(recipe);
    }

    pub fn push_shown(&mut self, recipe: Recipe, place: usize) {
        self.shown.push((recipe, place));
        self.source_gaps.push(Vec::new());
    }

    pub fn finish(&self) -> Recipe {
        let mut parts = vec![self.gap(0, 0)];
        if let count @ 1.. = self.shown.len() {
            parts.extend([self.arrange(0..count, 0), self.gap(count, count)]);
        }
        Step::Concat(parts).into()
    }

    fn gap(&self, source: usize, view: usize) -> Recipe {
        let added = Step::Text("".into(), Rc::clone(&self.view_gaps[view])).into();
        Step::Concat([&self.source_gaps[source][..], &[added]].concat()).into()
    }

    /// The shown parts of `range`, whose places begin at `first`. They are cut wherever those
    /// before the cut all come first in the view too, or else all come last.
    fn arrange(&self, range: std::ops::Range<usize>, first: usize) -> Recipe {
        if range.len() == 1 {
            return Rc::clone(&self.shown[range.start].0);
        }
        let last = first + range.len() - 1;
        for is_reversed in [false, true] {
            let (mut parts, mut start, mut furthest) = (Vec::new(), range.start, 0);
            for index in range.clone() {
                let place = self.shown[index].1;
                furthest = furthest.max(if is_reversed {
                    last - place
                } else {
                    place - first
                });
                let is_whole = start == range.start && index + 1 == range.end;
                if furthest != index - range.start || is_whole {
                    continue;
                }
                let (lowest, border) = match is_reversed {
                    true => (last - furthest, last + 1 - (start - range.start)),
                    false => (first + start - range.start, first + start - range.start),
                };
                parts.extend((start > range.start).then(|| self.gap(start, border)));
                parts.push(self.arrange(start..index + 1, lowest));
                start = index + 1;
            }
            match (parts.len(), is_reversed) {
                (0, _) => {}
                (_, false) => return Step::Concat(parts).into(),
                (count, true) => return Step::Permute(parts, (0..count).rev().collect()).into(),
            }
        }
        let (mut parts, mut places) = (Vec::new(), Vec::new());
        for (offset, (recipe, place)) in self.shown[range.clone()].iter().enumerate() {
            if offset > 0 {
                parts.push(self.gap(range.start + offset, first + offset));
                places.push(2 * offset - 1);
            }
            parts.push(Rc::clone(recipe));
            places.push(2 * (place - first));
        }
        Step::Permute(parts, places).into()
    }
}

pub(super) type Built = FxHashMap<*const Step, LensId>;
type Join = fn(&mut Lenses, LensId, LensId) -> Result<LensId, TypeError>;

/// Makes a lens of a recipe, with every check that a written one gets.
pub(super) struct Builder<'a> {
    pub lenses: &'a mut Lenses,
    pub known: &'a [LensId],
    pub built: Built,
}

impl Builder<'_> {
    pub fn build(&mut self, recipe: &Recipe) -> Result<LensId, TypeError> {
        if let Some(&lens) = self.built.get(&Rc::as_ptr(recipe)) {
            return Ok(lens);
        }
        let inside = recipe.inside().iter().map(|step| self.build(step));
        let inside: Vec<_> = inside.collect::<Result<_, _>>()?;
        let lenses = &mut *self.lenses;
        let lens = match &**recipe {
            Step::Copy(regex) => lenses.copy(*regex),
            Step::Text(source, view) => {
                let regex = lenses.regexes.literal(source);
                lenses.constant(regex, view, Some(source))?
            }
            Step::Hide(regex, default) => lenses.constant(*regex, "", default.as_deref())?,
            Step::Known(path) => {
                let steps = path.iter().map(|&(index, back)| match back {
                    true => lenses.invert(self.known[index]),
                    false => Ok(self.known[index]),
                });
                let steps: Vec<_> = steps.collect::<Result<_, _>>()?;
                chain(lenses, &steps, Lenses::compose)?
            }
            Step::Concat(_) => chain(lenses, &inside, Lenses::concat)?,
            Step::Permute(_, places) => lenses.permute(&inside, places)?,
            Step::Union(_) => balanced(lenses, &inside, Lenses::disjoint_union)?,
            Step::Merge(_) => balanced(lenses, &inside, Lenses::union)?,
            &Step::Repeat(_, min, max) => lenses.repeat(inside[0], min, max)?,
            Step::Among(hidden, _) => lenses.among(Regex::EMPTY, *hidden, inside[0])?,
            Step::Record(name, _) => {
                let tag = Tag {
                    name: (**name).into(),
                    species: Species::Tracked,
                    threshold: 0,
                    unmarked_is_key: false,
                    is_implied: false,
                };
                lenses.chunk(tag, inside[0])?
            }
            Step::Key(_) => {
                let mark = KeyMark {
                    is_key: true,
                    forced: false,
                    marks_source: false,
                };
                lenses.mark_keys(mark, inside[0])?
            }
        };
        self.built.insert(Rc::as_ptr(recipe), lens);
        Ok(lens)
    }
}

fn chain(lenses: &mut Lenses, parts: &[LensId], join: Join) -> Result<LensId, TypeError> {
    let Some((&first, rest)) = parts.split_first() else {
        return Ok(lenses.copy(Regex::EPSILON));
    };
    rest.iter()
        .try_fold(first, |so_far, &next| join(lenses, so_far, next))
}

fn balanced(lenses: &mut Lenses, branches: &[LensId], join: Join) -> Result<LensId, TypeError> {
    match branches {
        [] => Ok(lenses.copy(Regex::EMPTY)),
        [only] => Ok(*only),
        _ => {
            let (left, right) = branches.split_at(branches.len() / 2);
            let (left, right) = (
                balanced(lenses, left, join)?,
                balanced(lenses, right, join)?,
            );
            join(lenses, left, right)
        }
    }
}
