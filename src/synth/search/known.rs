//! Meets a goal with a copy, or with lenses that are in scope.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Goal, Search};
use crate::synth::parts::Bridge;
use crate::synth::recipe::{Recipe, Step};

/// A lens in scope, and whether it is run backwards.
type Crossing = (Bridge, bool);

impl Search<'_, '_> {
    pub(super) fn known(&mut self, goal: &Goal) -> Option<Recipe> {
        let [source, view] = goal.sides;
        if self.parts.family(source) != self.parts.family(view) {
            return None;
        }
        let [from, to] = goal.sides.map(|side| self.parts[side].language);
        if from == to && goal.examples.iter().all(|pair| pair[0] == pair[1]) {
            return Some(Step::Copy(self.parts[source].regex).into());
        }
        let direct = self.crossings(from).filter(|&(_, end)| end == to);
        let mut paths: Vec<_> = direct.map(|(crossing, _)| vec![crossing]).collect();
        if paths.is_empty() {
            paths.extend(self.shortest_path(from, to));
        }
        let path = paths.into_iter().find(|path| {
            let mut examples = goal.examples.iter();
            examples.all(|pair| {
                self.along(path, pair[0])
                    .is_some_and(|view| view == pair[1])
            })
        })?;
        let steps = path.iter().map(|&(bridge, back)| (bridge.index, back));
        Some(Step::Known(steps.collect()).into())
    }

    /// The ways out of a language with their ends: forwards first, and the latest lens first.
    fn crossings(&self, from: usize) -> impl Iterator<Item = (Crossing, usize)> {
        [false, true].into_iter().flat_map(move |back| {
            let bridges = self.parts.bridges.iter().rev();
            bridges
                .filter(move |bridge| bridge.ends[usize::from(back)] == from)
                .map(move |&bridge| ((bridge, back), bridge.ends[usize::from(!back)]))
        })
    }

    fn shortest_path(&self, from: usize, to: usize) -> Option<Vec<Crossing>> {
        let mut seen = FxHashSet::from_iter([from]);
        let mut pending = VecDeque::from([(from, Vec::new())]);
        while let Some((here, path)) = pending.pop_front() {
            for (crossing, end) in self.crossings(here).filter(|way| seen.insert(way.1)) {
                let longer = [&path[..], &[crossing]].concat();
                if end == to {
                    return Some(longer);
                }
                pending.push_back((end, longer));
            }
        }
        None
    }

    fn along(&mut self, path: &[Crossing], text: &str) -> Option<String> {
        path.iter()
            .try_fold(text.to_owned(), |text, &(bridge, back)| {
                let compile = || self.parts.lenses.compile(bridge.lens).ok();
                let lens = self.compiled.entry(bridge.lens).or_insert_with(compile);
                let lens = lens.as_ref()?;
                if back {
                    lens.create(&text)
                } else {
                    lens.get(&text)
                }
                .ok()
            })
    }
}
