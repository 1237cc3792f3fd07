//! Pairs two stars round by round.

use std::rc::Rc;

use super::clause::Clause;
use super::{Answer, Goal, Search, Solution};
use crate::regex::Regex;
use crate::synth::Stop;
use crate::synth::parts::{Kind, PartId};
use crate::synth::recipe::Step;

/// Among more kinds of round than this, none is tried as hidden.
const MAX_KINDS: usize = 8;

impl<'e> Search<'_, 'e> {
    pub(super) fn stars(
        &mut self,
        goal: &Goal<'e>,
        bodies: [PartId; 2],
        effort: usize,
    ) -> Answer<'e> {
        let regexes = bodies.map(|body| self.parts[body].regex);
        let mut rounds = Vec::new();
        for &[source, view] in goal.examples.iter() {
            rounds.push([
                self.parts.regexes().rounds(regexes[0], source)?,
                self.parts.regexes().rounds(regexes[1], view)?,
            ]);
        }
        if let Some(body) = self.round_by_round(bodies, &rounds, goal.may_hide, effort)? {
            let star = Step::Repeat(body.recipe.clone(), 0, None).into();
            return Ok(Some(Rc::new(Solution::made_of(star, [&*body]))));
        }
        if !goal.may_hide {
            return Ok(None);
        }
        self.hiding_rounds(bodies, &rounds, effort)
    }

    fn round_by_round(
        &mut self,
        bodies: [PartId; 2],
        rounds: &[[Vec<&'e str>; 2]],
        may_hide: bool,
        effort: usize,
    ) -> Answer<'e> {
        if rounds
            .iter()
            .any(|[ours, theirs]| ours.len() != theirs.len())
        {
            return Ok(None);
        }
        let pairs = rounds
            .iter()
            .flat_map(|[sources, views]| sources.iter().zip(views));
        let examples = pairs.map(|(&source, &view)| [source, view]);
        self.solve(&Goal::new(bodies, examples, may_hide), effort)
    }

    /// Leaves whole rounds out, such as the comments among settings: as few kinds as will do.
    fn hiding_rounds(
        &mut self,
        [source, view]: [PartId; 2],
        rounds: &[[Vec<&'e str>; 2]],
        effort: usize,
    ) -> Answer<'e> {
        let kinds = self.kinds_of_round(source)?;
        if kinds.len() > MAX_KINDS {
            return Ok(None);
        }
        for count in 1..kinds.len() as u32 {
            let mut found = Vec::new();
            for choice in (0..1u32 << kinds.len()).filter(|bits| bits.count_ones() == count) {
                let [mut shown, mut hidden] = [Regex::EMPTY; 2];
                for (bit, &kind) in kinds.iter().enumerate() {
                    let set = if choice >> bit & 1 == 0 {
                        &mut shown
                    } else {
                        &mut hidden
                    };
                    *set = self.parts.regexes().union(*set, kind);
                }
                let mut rounds = rounds.to_vec();
                for [sources, _] in &mut rounds {
                    sources.retain(|text| self.parts.regexes().matches(shown, text) == Ok(true));
                }
                let bodies = [self.parts.add(shown)?, view];
                let item = self.round_by_round(bodies, &rounds, true, effort)?;
                found.extend(item.map(|item| (hidden, item)));
            }
            found.sort_by_key(|(_, item)| (item.strain, item.loss));
            if let Some((hidden, item)) = found.first() {
                let among = Step::Among(*hidden, item.recipe.clone()).into();
                let mut solution = Solution::made_of(among, [&**item]);
                let hidden = self.parts.add(*hidden)?;
                solution.loss += self.parts[hidden].signature.bits.min(u32::MAX.into());
                return Ok(Some(Rc::new(solution)));
            }
        }
        Ok(None)
    }

    /// The alternatives of a star's body, or of the largest union in it.
    fn kinds_of_round(&mut self, body: PartId) -> Result<Vec<Regex>, Stop> {
        let alternatives = |search: &mut Self, part: PartId| {
            let regex = search.parts[part].regex;
            match search.parts[part].kind.clone() {
                Kind::Union(options) => options
                    .iter()
                    .flat_map(|&option| {
                        search
                            .parts
                            .lenses
                            .regexes
                            .alternatives(search.parts[option].regex)
                    })
                    .collect(),
                _ => vec![regex],
            }
        };
        let mut clause = Clause::whole(&self.parts, body, [].into_iter());
        loop {
            let atoms = clause.atoms.iter().map(|atom| &self.parts[atom.part]);
            let compound = atoms.enumerate().filter(|(_, part)| {
                part.chars.is_none() && matches!(part.kind, Kind::Concat(_) | Kind::Union(_))
            });
            let Some((index, part)) = compound.max_by_key(|(_, part)| part.size) else {
                return Ok(alternatives(self, body));
            };
            if let Kind::Concat(_) = part.kind {
                clause = clause.opened(&mut self.parts, index)?.remove(0);
                continue;
            }
            let mut ways = Vec::new();
            for option in alternatives(self, clause.atoms[index].part) {
                ways.push((self.parts.add(option)?, None));
            }
            let kinds = clause.rewritten(&mut self.parts, index, &ways)?;
            return Ok(kinds
                .iter()
                .map(|kind| kind.regex(&mut self.parts))
                .collect());
        }
    }
}
