//! The lazily built automaton over sets of threads.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alphabet::Class;
use super::grammar::{Stop, Thread};
use super::{ParseError, Parser};
use crate::regex::charset::{CharSet, LAST_CHAR};
use crate::regex::derivative::follow;

/// The size in bytes at which the table is thrown away and begun again.
const TABLE_BYTES: usize = if cfg!(test) { 1 << 20 } else { 64 << 20 };
/// The most bytes that the transitions of an undecided stretch of text may take.
const UNDECIDED_BYTES: usize = 512 << 20;

/// A state, as the index of its first cell.
pub(super) type State = u32;

/// A transition in which threads fork, swap places or pass marks: the index of its first origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Crossing(u32);

#[derive(Clone, Copy, Debug)]
pub(super) struct Logged {
    pub at: u32,
    pub crossing: Crossing,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Action {
    /// Each thread that is left keeps its index and passes no mark.
    Advance,
    /// The same, and the state stays as it is up to one of a few bytes.
    Skip(Stops),
    Log(Crossing),
    /// A crossing that leaves one thread.
    Decide(Crossing),
    Fail,
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub next: State,
    pub action: Action,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Stops([u8; 3]);

impl Stops {
    #[inline]
    pub fn find(self, bytes: &[u8], from: usize) -> usize {
        let [a, b, c] = self.0;
        let found = if a == c {
            memchr::memchr(a, &bytes[from..])
        } else {
            memchr::memchr3(a, b, c, &bytes[from..])
        };
        found.map_or(bytes.len(), |length| from + length)
    }
}

/// Where one thread of a crossing's target came from.
#[derive(Clone, Debug)]
struct Origin {
    parent: u32,
    marks: Range<u32>,
    /// How many threads the crossing leads to.
    siblings: u32,
}

/// A thread after one more character, with the index of its parent and the marks between them.
type Successor = (Thread, usize, Vec<u32>);

#[derive(Debug)]
pub(super) struct Table {
    stride: usize,
    cells: Vec<Cell>,
    threads: Vec<Arc<[Thread]>>,
    states: FxHashMap<Arc<[Thread]>, State>,
    origins: Vec<Origin>,
    marks: Vec<u32>,
    bytes: usize,
    /// The size after the last fresh start, all of it held by the log.
    inherited_bytes: usize,
}

impl Table {
    pub const START: State = 0;

    pub fn new(parser: &Parser) -> Self {
        let mut table = Self {
            stride: parser.alphabet.size(),
            cells: Vec::new(),
            threads: Vec::new(),
            states: FxHashMap::default(),
            origins: Vec::new(),
            marks: Vec::new(),
            bytes: 0,
            inherited_bytes: 0,
        };
        table.state(&[Thread::Before(parser.start)]);
        table
    }

    #[inline]
    pub fn cell(&self, state: State, class: Class) -> Cell {
        self.cells[(state + class) as usize]
    }

    pub fn threads(&self, state: State) -> &[Thread] {
        &self.threads[state as usize / self.stride]
    }

    /// The parent of a thread after a crossing, and the marks that it passed.
    #[inline]
    pub fn marks(&self, crossing: Crossing, thread: usize) -> (usize, &[u32]) {
        let Origin { parent, marks, .. } = &self.origins[crossing.0 as usize + thread];
        (
            *parent as usize,
            &self.marks[marks.start as usize..marks.end as usize],
        )
    }

    /// The thread of `state` that can end the text, and the marks that it passes to do so.
    pub fn finish(&self, parser: &Parser, state: State) -> Option<(usize, Vec<u32>)> {
        let mut ending = None;
        for (index, &thread) in self.threads(state).iter().enumerate() {
            parser.grammar.stops(thread, |stop, marks| {
                if matches!(stop, Stop::Accept) {
                    ending.get_or_insert_with(|| (index, marks.to_vec()));
                }
            });
        }
        ending
    }

    /// Fills in one cell. Returns the state's new number, which a fresh start changes.
    #[cold]
    pub fn explore(
        &mut self,
        parser: &Parser,
        mut state: State,
        class: Class,
        log: &mut [Logged],
    ) -> Result<State, ParseError> {
        if self.bytes > TABLE_BYTES + 2 * self.inherited_bytes {
            state = self.start_afresh(parser, state, log)?;
        }
        let successors = successors(parser, self.threads(state), class);
        let cell = if successors.is_empty() {
            Cell {
                next: state,
                action: Action::Fail,
            }
        } else {
            let threads: Vec<Thread> = successors.iter().map(|successor| successor.0).collect();
            let next = self.state(&threads);
            Cell {
                next,
                action: self.action(parser, state, next, &successors),
            }
        };
        self.cells[(state + class) as usize] = cell;
        Ok(state)
    }

    fn action(
        &mut self,
        parser: &Parser,
        from: State,
        to: State,
        successors: &[Successor],
    ) -> Action {
        let plain = successors
            .iter()
            .enumerate()
            .all(|(index, (_, parent, marks))| index == *parent && marks.is_empty());
        if plain {
            let stops = (from == to)
                .then(|| stops(parser, self.threads(from)))
                .flatten();
            return stops.map_or(Action::Advance, Action::Skip);
        }
        let crossing = self.crossing(
            successors
                .iter()
                .map(|(_, parent, marks)| (*parent, &marks[..])),
        );
        if successors.len() == 1 {
            Action::Decide(crossing)
        } else {
            Action::Log(crossing)
        }
    }

    fn crossing<'m>(
        &mut self,
        origins: impl ExactSizeIterator<Item = (usize, &'m [u32])>,
    ) -> Crossing {
        let crossing = Crossing(self.origins.len() as u32);
        let siblings = origins.len() as u32;
        for (parent, marks) in origins {
            let start = self.marks.len() as u32;
            self.marks.extend_from_slice(marks);
            self.origins.push(Origin {
                parent: parent as u32,
                marks: start..self.marks.len() as u32,
                siblings,
            });
            self.bytes += size_of::<Origin>() + size_of_val(marks);
        }
        crossing
    }

    fn state(&mut self, threads: &[Thread]) -> State {
        if let Some(&known) = self.states.get(threads) {
            return known;
        }
        let state = self.cells.len() as State;
        self.cells.resize(
            self.cells.len() + self.stride,
            Cell {
                next: state,
                action: Action::Unknown,
            },
        );
        self.bytes += self.stride * size_of::<Cell>() + size_of_val(threads) + 64;
        let threads: Arc<[Thread]> = threads.into();
        self.threads.push(Arc::clone(&threads));
        self.states.insert(threads, state);
        state
    }

    /// Forgets everything but the current state and the crossings that the log refers to.
    fn start_afresh(
        &mut self,
        parser: &Parser,
        state: State,
        log: &mut [Logged],
    ) -> Result<State, ParseError> {
        let old = std::mem::replace(self, Self::new(parser));
        let mut copies = FxHashMap::default();
        for Logged { crossing, .. } in log {
            let original = *crossing;
            *crossing = *copies.entry(original).or_insert_with(|| {
                let siblings = old.origins[original.0 as usize].siblings as usize;
                self.crossing((0..siblings).map(|thread| old.marks(original, thread)))
            });
        }
        if self.bytes > UNDECIDED_BYTES {
            *self = Self::new(parser);
            return Err(ParseError::TooAmbiguous);
        }
        self.inherited_bytes = self.bytes;
        Ok(self.state(old.threads(state)))
    }
}

fn successors(parser: &Parser, threads: &[Thread], class: Class) -> Vec<Successor> {
    let letter = parser.alphabet.member(class);
    let mut successors = Vec::new();
    for (parent, &thread) in threads.iter().enumerate() {
        parser.grammar.stops(thread, |stop, marks| {
            if let Stop::Token { step, token, state } = stop
                && let Some(next) = follow(token.dfa.edges(state), letter)
            {
                successors.push((Thread::Inside(step, next), parent, marks.to_vec()));
            }
        });
    }
    successors.sort_by_key(|successor| successor.0);
    successors.dedup_by_key(|successor| successor.0);
    successors
}

/// The bytes on which anything happens to these threads, if they are few enough for `memchr`.
fn stops(parser: &Parser, threads: &[Thread]) -> Option<Stops> {
    let mut eventful = Vec::new();
    for &thread in threads {
        parser.grammar.stops(thread, |stop, marks| {
            let Stop::Token { step, token, state } = stop else {
                return;
            };
            let edges = token.dfa.edges(state).iter();
            if thread == Thread::Inside(step, state) && marks.is_empty() {
                let loops = edges
                    .filter(|edge| edge.to == state)
                    .map(|edge| (edge.low, edge.high));
                eventful.extend_from_slice(CharSet::from_letters(loops).complement().ranges());
            } else {
                eventful.extend(edges.map(|edge| (edge.low, edge.high.min(LAST_CHAR))));
            }
        });
    }
    let eventful = CharSet::from_letters(eventful);
    let letters: Vec<u32> = eventful
        .ranges()
        .iter()
        .flat_map(|&(low, high)| low..=high)
        .take(4)
        .collect();
    let byte = |index: usize| u8::try_from(letters[index]).ok().filter(u8::is_ascii);
    match letters.len() {
        // No UTF-8 text holds this byte, so the search runs to the end.
        0 => Some(Stops([0xFF; 3])),
        count @ 1..=3 => Some(Stops([byte(0)?, byte(count / 2)?, byte(count - 1)?])),
        _ => None,
    }
}
