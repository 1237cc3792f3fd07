//! Finds a text's greedy parse: the one with the least bit code, among those in which no optional
//! round is empty.
//!
//! This is the method of Frisch and Cardelli's "Greedy Regular Expression Matching". A backward
//! pass finds the places from which the rest of the text can be read, and a forward pass takes the
//! first such place at each choice, so nothing is ever tried twice.

use rustc_hash::FxHashSet;

use super::Shape;
use super::code::write_char;
use super::liveness::Liveness;
use super::shape::{MAX_STEPS, TooLarge};
use crate::regex::CharSet;
use crate::regex::derivative::{Edge, follow};
use crate::regex::display::{set_in_words, text_in_words};

pub(super) type StepId = u32;

/// Without reading, a step leads to earlier ones only, but for the `Round` that closes a loop.
#[derive(Debug)]
pub(super) enum Step {
    Accept,
    Read(Box<[Edge<StepId>]>),
    Choose(StepId, StepId),
    /// An optional round, or what follows the repetition.
    Round(StepId, StepId),
    /// The end of an optional round.
    Leave(StepId),
}

/// A step, and whether the innermost optional round has read anything yet.
pub(super) type Place = (StepId, bool);

impl Step {
    /// Where a place leads without reading, the preferred way first.
    pub(super) fn ways(&self, has_read: bool) -> [Option<Place>; 2] {
        match *self {
            Self::Choose(first, second) => [Some((first, has_read)), Some((second, has_read))],
            Self::Round(body, exit) => [Some((body, false)), Some((exit, has_read))],
            Self::Leave(next) if has_read => [Some((next, true)), None],
            _ => [None, None],
        }
    }
}

/// The first place at which a text cannot go on as it does.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Mismatch {
    offset: usize,
    message: String,
}

impl Mismatch {
    /// The offset, in bytes, at which the text stops fitting.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

#[derive(Debug)]
pub(crate) struct Matcher {
    steps: Vec<Step>,
    start: StepId,
    size: usize,
}

impl Matcher {
    pub fn new(shape: &Shape) -> Result<Self, TooLarge> {
        let mut matcher = Self {
            steps: vec![Step::Accept],
            start: 0,
            size: 0,
        };
        matcher.start = matcher.add(shape, 0)?;
        Ok(matcher)
    }

    fn count(&mut self, size: usize) -> Result<(), TooLarge> {
        self.size += size;
        if self.size > MAX_STEPS {
            return Err(TooLarge::Steps);
        }
        Ok(())
    }

    fn push(&mut self, step: Step) -> Result<StepId, TooLarge> {
        self.count(match &step {
            Step::Read(edges) => edges.len().div_ceil(16),
            _ => 1,
        })?;
        self.steps.push(step);
        Ok(self.steps.len() as StepId - 1)
    }

    fn read(&mut self, set: &CharSet, to: StepId) -> Result<StepId, TooLarge> {
        let edges = set.ranges().iter();
        self.push(Step::Read(
            edges.map(|&(low, high)| Edge { low, high, to }).collect(),
        ))
    }

    /// The step that reads `shape` and goes on to `next`.
    fn add(&mut self, shape: &Shape, mut next: StepId) -> Result<StepId, TooLarge> {
        self.count(1)?;
        match shape {
            Shape::Text(text) => text
                .chars()
                .try_rfold(next, |next, c| self.read(&CharSet::single(c), next)),
            Shape::Class(set) => self.read(set, next),
            Shape::Whole(dfa) => {
                // Each state takes two steps: one to read, and then one to enter it by.
                let first = self.steps.len() as StepId;
                let entry = |state: u32| match (dfa.accepts(state), dfa.edges(state)) {
                    (false, _) => first + 2 * state,
                    (true, []) => next,
                    (true, _) => first + 2 * state + 1,
                };
                for state in 0..dfa.size() {
                    let edges = dfa.edges(state).iter().map(|&edge| Edge {
                        to: entry(edge.to),
                        ..edge
                    });
                    let read = self.push(Step::Read(edges.collect()))?;
                    self.push(Step::Choose(read, next))?;
                }
                Ok(entry(0))
            }
            Shape::Sequence(parts) => parts
                .iter()
                .try_rfold(next, |next, part| self.add(part, next)),
            Shape::Choice(options) => {
                let ways = (self.add(&options[0], next)?, self.add(&options[1], next)?);
                self.push(Step::Choose(ways.0, ways.1))
            }
            &Shape::Repeat { ref body, min, max } => {
                let exit = next;
                let again = max.is_none().then(|| self.push(Step::Accept)).transpose()?;
                for _ in 0..max.map_or(1, |max| max.saturating_sub(min)) {
                    let leave = self.push(Step::Leave(again.unwrap_or(next)))?;
                    let round = self.add(body, leave)?;
                    next = self.push(Step::Round(round, exit))?;
                    if let Some(again) = again {
                        self.steps[again as usize] = Step::Round(round, exit);
                    }
                }
                (0..min).try_fold(next, |next, _| self.add(body, next))
            }
            Shape::Group(inner) => self.add(inner, next),
        }
    }

    /// The bit code of the greedy parse of all of `text`.
    pub fn bits(&self, text: &str) -> Result<Vec<bool>, Mismatch> {
        self.greedy(text).ok_or_else(|| self.mismatch(text))
    }

    fn greedy(&self, text: &str) -> Option<Vec<bool>> {
        let mut liveness = Liveness::new(&self.steps, text);
        let (mut characters, mut bits) = (text.chars(), Vec::new());
        let mut place = (self.start, true);
        liveness.holds(place).then_some(())?;
        loop {
            let step = &self.steps[place.0 as usize];
            place = match (step, step.ways(place.1)) {
                (Step::Accept, _) => return Some(bits),
                (Step::Read(edges), _) => {
                    let c = characters.next()?;
                    write_char(edges.iter().map(|edge| (edge.low, edge.high)), c, &mut bits)?;
                    liveness.advance();
                    (follow(edges, c.into())?, true)
                }
                (_, [Some(first), Some(second)]) => {
                    let takes_first = liveness.holds(first);
                    bits.push(!takes_first);
                    if takes_first { first } else { second }
                }
                (_, [only, _]) => only?,
            };
        }
    }

    /// Follows every reading at once, up to the character that none can read.
    fn mismatch(&self, text: &str) -> Mismatch {
        let mut places = vec![(self.start, true)];
        let (mut seen, mut stops) = (FxHashSet::default(), Vec::new());
        let mut offset = 0;
        let found = loop {
            seen.clear();
            stops.clear();
            while let Some(place @ (step, has_read)) = places.pop() {
                if seen.insert(place) {
                    let step = &self.steps[step as usize];
                    places.extend(step.ways(has_read).into_iter().flatten());
                    if let Step::Read(edges) = step {
                        stops.push(edges);
                    }
                }
            }
            let Some(c) = text[offset..].chars().next() else {
                break "";
            };
            places.extend(
                stops
                    .iter()
                    .filter_map(|edges| Some((follow(edges, c.into())?, true))),
            );
            if places.is_empty() {
                break &text[offset..offset + c.len_utf8()];
            }
            offset += c.len_utf8();
        };
        let edges = stops.into_iter().flatten();
        let wanted = CharSet::from_letters(edges.map(|edge| (edge.low, edge.high)));
        let found = text_in_words(found);
        let message = match (wanted.size(), seen.contains(&(0, true))) {
            (0, false) => "the expression matches no text that begins like this".to_owned(),
            (0, true) => format!("expected the end of the text, but found {found}"),
            _ => format!("expected {}, but found {found}", set_in_words(&wanted)),
        };
        Mismatch { offset, message }
    }
}
