//! Tries a task again and again, with more effort and more daring.

use super::{Answer, Daring, Goal, LAG, Lesson, MAX_EFFORT, Memory, Search, Solution, Taught};
use crate::synth::Stop;
use crate::synth::recipe::Recipe;

impl<'e> Search<'_, 'e> {
    /// Tries harder and harder, at most `rounds` times. `None` means that trying is of no use.
    pub fn run(&mut self, goal: &Goal<'e>, rounds: u32) -> Result<Option<Recipe>, Stop> {
        self.within = goal.sides.map(|side| {
            let parts = self
                .parts
                .closure([side].into_iter(), |part| part.kind.inside());
            parts
                .into_iter()
                .map(|part| self.parts.family(part))
                .collect()
        });
        for round in 0..=rounds {
            for daring in [Daring::Plain, Daring::Thorough, Daring::Contrary] {
                // Nearly any example can be met by exchanging letters, so that comes late, unless
                // there is nothing else to try.
                let level = match daring {
                    Daring::Plain => round,
                    _ if round == 0 => continue,
                    _ if self.was_cut_short => round.saturating_sub(LAG),
                    _ => round,
                };
                let (effort, fuel) = match (level, daring) {
                    (0, Daring::Plain) => (0, u64::MAX),
                    (0, _) => continue,
                    _ => (
                        3usize
                            .saturating_pow(level)
                            .saturating_mul(2)
                            .min(MAX_EFFORT),
                        3u64.saturating_pow(level).saturating_mul(500),
                    ),
                };
                self.daring = daring;
                match self.attempt(goal, effort, fuel) {
                    Ok(Some(found)) => {
                        return Ok(Some(self.generalized(goal, &found, effort, fuel)));
                    }
                    Ok(None) if daring == Daring::Contrary && !self.was_cut_short => {
                        return Ok(None);
                    }
                    Ok(None) => {}
                    Err(Stop::Fuel) => self.was_cut_short = true,
                    Err(other) => return Err(other),
                }
            }
        }
        Err(Stop::Time)
    }

    fn attempt(&mut self, goal: &Goal<'e>, effort: usize, fuel: u64) -> Answer<'e> {
        self.under_way.clear();
        (self.fuel, self.was_cut_short) = (fuel, false);
        self.solve(goal, effort)
    }

    /// Solves the goal again so that, say, the later items of a list are treated like the first,
    /// which alone had an example.
    fn generalized(
        &mut self,
        goal: &Goal<'e>,
        first: &Solution<'e>,
        effort: usize,
        fuel: u64,
    ) -> Recipe {
        if !first.is_surprising {
            return first.recipe.clone();
        }
        for lesson in first.lessons.iter().cloned() {
            let taught = &mut self.taught;
            match lesson {
                Lesson::Partners(places) => _ = taught.partners.insert(places),
                Lesson::Alternatives([source, view]) => {
                    _ = taught.alternatives.insert(source, view)
                }
                Lesson::Example(sides, pair) => {
                    taught.examples.entry(sides).or_default().push(pair)
                }
                Lesson::Hidden(place, text) => _ = taught.hidden.entry(place).or_insert(text),
            }
        }
        self.memory
            .retain(|_, memory| matches!(memory, Memory::Failed { .. }));
        let second = self.attempt(goal, effort, fuel).ok().flatten();
        self.taught = Taught::default();
        second.as_deref().unwrap_or(first).recipe.clone()
    }

    /// Whether the last lens was found only by a contrary attempt.
    pub fn was_contrary(&self) -> bool {
        self.daring == Daring::Contrary
    }
}
