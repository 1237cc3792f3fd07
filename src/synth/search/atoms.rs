//! Pairs the atoms of two clauses.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::assignment::assign;
use super::clause::{Atom, Clause, Label, Place};
use super::{Goal, Lesson, Search, Solution};
use crate::regex::Regex;
use crate::synth::Stop;
use crate::synth::parts::Kind;
use crate::synth::recipe::{Recipe, Row, Step};
use crate::synth::signature::digest;
use crate::synth::tidy::followed;

/// A clause with more atoms is not opened further.
const MAX_ATOMS: usize = 400;

/// For each atom of the source, its partner in the view and the lens between them.
type Partners<'e> = Vec<Option<(usize, Rc<Solution<'e>>)>>;

fn goal<'e>(source: &Atom<'e>, view: &Atom<'e>, may_hide: bool) -> Goal<'e> {
    let texts = source.texts.iter().zip(view.texts.iter());
    let examples = texts.map(|(&source, &view)| [source, view]);
    Goal::new([source.part, view.part], examples, may_hide)
}

impl<'e> Search<'_, 'e> {
    /// The lens between two clauses that have the same visits.
    pub(super) fn pair_atoms(
        &mut self,
        clauses: [&Clause<'e>; 2],
        may_hide: bool,
        effort: usize,
    ) -> Result<Option<Solution<'e>>, Stop> {
        let mut clauses = clauses.map(Clause::clone);
        while let Some(atoms) = self.next_to_open(&clauses, may_hide)? {
            for (side, index) in atoms.into_iter().rev() {
                clauses[side] = clauses[side].opened(&mut self.parts, index)?.remove(0);
            }
        }
        let lengths = clauses.each_ref().map(|clause| clause.atoms.len());
        if lengths[0] < lengths[1] || (lengths[0] > lengths[1] && !may_hide) {
            return Ok(None);
        }
        let mut partners: Partners = vec![None; lengths[0]];
        let mut is_taken = vec![false; lengths[1]];
        let efforts = [None, Some(0)].into_iter();
        for effort in efforts.chain((effort > 0).then_some(Some(effort))) {
            let mut allowed = Vec::new();
            for j in (0..lengths[1]).filter(|&j| !is_taken[j]) {
                let earlier = allowed.len();
                for i in (0..lengths[0]).filter(|&i| partners[i].is_none()) {
                    let (source, view) = (&clauses[0].atoms[i], &clauses[1].atoms[j]);
                    let lens = match effort {
                        Some(effort) => self.solve(&goal(source, view, may_hide), effort)?,
                        None => self
                            .known_atoms(source, view)
                            .map(Solution::plain)
                            .map(Rc::new),
                    };
                    if let Some(lens) = lens {
                        let ties = self.tie_breakers(&clauses, [i, j], may_hide);
                        allowed.push(((lens.strain, lens.loss, ties), i, j, lens));
                    }
                }
                if allowed.len() == earlier && effort.is_some_and(|effort| effort > 0) {
                    return Ok(None);
                }
            }
            for (i, j, lens) in assign(allowed, lengths) {
                (partners[i], is_taken[j]) = (Some((j, lens)), true);
            }
        }
        Ok((!is_taken.contains(&false)).then(|| self.row(&clauses, &partners)))
    }

    fn known_atoms(&mut self, source: &Atom<'e>, view: &Atom<'e>) -> Option<Recipe> {
        let are_related = self.parts.family(source.part) == self.parts.family(view.part);
        are_related.then(|| self.known(&goal(source, view, false)))?
    }

    /// Concatenations to open, by side and index. One stays closed if its family pairs off whole.
    /// The largest goes first, since it may hold the partner of a smaller one.
    fn next_to_open(
        &mut self,
        clauses: &[Clause<'e>; 2],
        may_hide: bool,
    ) -> Result<Option<Vec<(usize, usize)>>, Stop> {
        self.parts.clock.tick()?;
        if clauses.iter().any(|clause| clause.atoms.len() > MAX_ATOMS) {
            return Ok(None);
        }
        let mut families: Vec<(usize, [Vec<usize>; 2])> = Vec::new();
        for (side, clause) in clauses.iter().enumerate() {
            for (index, atom) in clause.atoms.iter().enumerate() {
                let family = self.parts.family(atom.part);
                let known = families.iter().position(|other| other.0 == family);
                let at = known.unwrap_or(families.len());
                families.extend(known.is_none().then(|| (family, Default::default())));
                families[at].1[side].push(index);
            }
        }
        let (mut best, mut view_is_met) = (None, true);
        for (_, members) in families {
            let mut allowed = Vec::new();
            for (&i, &j) in members[0]
                .iter()
                .flat_map(|i| members[1].iter().map(move |j| (i, j)))
            {
                let lens = self.known_atoms(&clauses[0].atoms[i], &clauses[1].atoms[j]);
                allowed.extend(lens.map(|_| ((), i, j, ())));
            }
            let pairs = assign(allowed, clauses.each_ref().map(|clause| clause.atoms.len()));
            let is_met = pairs.len() == members[1].len();
            view_is_met &= is_met;
            if is_met && (pairs.len() == members[0].len() || (may_hide && !pairs.is_empty())) {
                continue;
            }
            let all = (0..2).flat_map(|side| members[side].iter().map(move |&index| (side, index)));
            let mut atoms: Vec<_> = all.collect();
            let part = |&(side, index): &(usize, usize)| clauses[side].atoms[index].part;
            // A lens in scope may be the only way between its types, so it keeps all that it can.
            let is_bridged = self.parts.is_bridged(part(&atoms[0]));
            atoms.retain(|atom| {
                let is_paired = pairs.iter().any(|pair| [pair.0, pair.1][atom.0] == atom.1);
                matches!(self.parts[part(atom)].kind, Kind::Concat(_)) && !(is_bridged && is_paired)
            });
            let size = atoms.iter().map(|atom| self.parts[part(atom)].size).max();
            let rank = size.map(|size| (!is_bridged, size));
            if rank > best.as_ref().map(|(rank, _)| *rank) {
                best = rank.map(|rank| (rank, atoms));
            }
        }
        Ok(best
            .filter(|_| !(may_hide && view_is_met))
            .map(|best| best.1))
    }

    /// Among equally good partners: the one that examples chose elsewhere; then the one whose next
    /// atom agrees too, so that a word keeps its own first letter; then, where there is a choice
    /// of what to show, the one with the same label.
    fn tie_breakers(
        &self,
        clauses: &[Clause<'e>; 2],
        indices: [usize; 2],
        may_hide: bool,
    ) -> [bool; 3] {
        let places = [0, 1].map(|side| clauses[side].atoms[indices[side]].place);
        let [ours, theirs] = [0, 1].map(|side| {
            let (clause, next) = (&clauses[side], indices[side] + 1);
            let is_letter = self.parts[clause.atoms[next - 1].part].chars.is_some();
            let is_joined = is_letter && clause.gaps[next].is_empty() && !clause.visits.is_empty();
            let next = clause.atoms.get(next).filter(|_| is_joined);
            next.map(|next| (self.parts.family(next.part), &next.texts))
        });
        let label = |side: usize| Label::of(&clauses[side].gaps[indices[side]..][..1]).keys()[1];
        let is_labelled_alike = may_hide && label(0).is_some() && label(0) == label(1);
        [
            !self.taught.partners.contains(&places),
            ours.is_none() || ours != theirs,
            !is_labelled_alike,
        ]
    }

    /// Hides some atoms in a row. A new record gets an example's text, unless it can have none.
    fn hide(&mut self, atoms: &[&Atom<'e>], place: Place, row: &mut Solution<'e>) -> Recipe {
        let whole = atoms.iter().fold(Regex::EPSILON, |before, atom| {
            let next = self.parts[atom.part].regex;
            followed(self.parts.regexes(), before, next)
        });
        let own = atoms.iter().map(|atom| atom.texts.first().copied());
        let own = own.collect::<Option<String>>().map(Rc::from);
        let default = self
            .taught
            .hidden
            .get(&place)
            .cloned()
            .into_iter()
            .chain(own)
            .find(|text| {
                let regexes = self.parts.regexes();
                !regexes.nullable(whole) && regexes.matches(whole, text) == Ok(true)
            });
        row.lessons
            .extend(default.clone().map(|text| Lesson::Hidden(place, text)));
        Step::Hide(whole, default).into()
    }

    fn row(&mut self, [source, view]: &[Clause<'e>; 2], partners: &Partners<'e>) -> Solution<'e> {
        let mut row = Row::new(&view.gaps);
        let mut own = Solution::plain(Step::Concat(Vec::new()).into());
        let has_examples = !source.visits.is_empty();
        let mut latest = None;
        let mut hidden = Vec::new();
        let mut places = FxHashSet::default();
        for (index, (atom, partner)) in source.atoms.iter().zip(partners).enumerate() {
            row.push_text(&source.gaps[index]);
            let Some((place, lens)) = partner else {
                let part = &self.parts[atom.part];
                own.loss = own.loss.saturating_add(part.signature.bits);
                own.is_surprising |= has_examples;
                hidden.push(atom);
                // Atoms that touch, such as a word's first letter and its rest, are one field.
                if partners.get(index + 1).is_none_or(Option::is_some)
                    || !source.gaps[index + 1].is_empty()
                {
                    let place = (0..)
                        .map(|use_| digest((hidden[0].place, use_)))
                        .find(|&it| places.insert(it));
                    let hide = self.hide(
                        &std::mem::take(&mut hidden),
                        place.unwrap_or_default(),
                        &mut own,
                    );
                    row.push_hidden(hide);
                }
                continue;
            };
            row.push_shown(lens.recipe.clone(), *place);
            if has_examples {
                let places = [atom.place, view.atoms[*place].place];
                own.lessons.push(Lesson::Partners(places));
                own.is_surprising |= Some(*place) < latest;
            }
            latest = Some(*place);
        }
        row.push_text(&source.gaps[source.atoms.len()]);
        let lenses = partners.iter().flatten().map(|(_, lens)| &**lens);
        Solution::made_of(row.finish(), lenses.chain([&own]))
    }
}
