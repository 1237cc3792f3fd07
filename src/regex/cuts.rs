//! Finds where the parts of a concatenation or a star meet in a text, with no parser to build.

use rustc_hash::FxHashMap;

use super::arena::{Regex, Regexes};
use super::derivative::follow;
use super::search::TooComplex;

impl Regexes {
    /// The state after `c`, or `None` if no text goes on that way.
    fn step(&mut self, state: Regex, c: char) -> Result<Option<Regex>, TooComplex> {
        Ok(follow(&self.transitions(state)?, c.into()))
    }

    /// Every offset at which `text` is a text of `left` and then one of `right`, in rising order.
    ///
    /// Each candidate starts a reading of the rest. Readings that meet in one state have the same
    /// future, so they go on as one, which keeps the time linear.
    pub fn cuts(
        &mut self,
        left: Regex,
        right: Regex,
        text: &str,
    ) -> Result<Vec<usize>, TooComplex> {
        let mut before = Some(left);
        let mut readings: FxHashMap<Regex, Vec<usize>> = FxHashMap::default();
        let mut moved = Vec::new();
        let characters = text.char_indices().map(|(at, c)| (at, Some(c)));
        for (at, c) in characters.chain([(text.len(), None)]) {
            if before.is_some_and(|state| self.nullable(state)) {
                readings.entry(right).or_default().push(at);
            }
            let Some(c) = c else { break };
            before = match before {
                Some(state) => self.step(state, c)?,
                None => None,
            };
            moved.extend(readings.drain());
            for (state, mut starts) in moved.drain(..) {
                if let Some(next) = self.step(state, c)? {
                    let others = readings.entry(next).or_default();
                    if others.len() < starts.len() {
                        std::mem::swap(others, &mut starts);
                    }
                    others.append(&mut starts);
                }
            }
        }
        readings.retain(|&state, _| self.nullable(state));
        let mut cuts: Vec<usize> = readings.into_values().flatten().collect();
        cuts.sort_unstable();
        Ok(cuts)
    }

    /// `text` cut at every place that has whole rounds of `body` before it and after it.
    pub fn rounds<'t>(&mut self, body: Regex, text: &'t str) -> Result<Vec<&'t str>, TooComplex> {
        let any = self.star(body);
        let cuts = self.cuts(any, any, text)?;
        Ok(cuts.windows(2).map(|cut| &text[cut[0]..cut[1]]).collect())
    }
}
