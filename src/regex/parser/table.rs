//! The lazily built automaton over sets of threads.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alphabet::Class;
use super::grammar::{Stop, Thread};
use super::skip::Skip;
use super::{ParseError, Parser};
use crate::regex::derivative::follow;

/// The size in bytes at which the table is thrown away and begun again.
const TABLE_BYTES: usize = if cfg!(test) { 1 << 20 } else { 64 << 20 };
/// The most bytes that the transitions of an undecided stretch of text may take.
const UNDECIDED_BYTES: usize = 512 << 20;
/// How often a state leads back to itself before it is worth working out how to skip it.
const LOOPS_BEFORE_SKIP: u32 = if cfg!(test) { 2 } else { 500 };

/// A state, as the index of its first cell.
pub(super) type State = u32;

/// What happens on a transition besides the change of state. Below [`Self::SKIP`] it is a
/// crossing, in which threads fork, swap places or pass marks: the index of its first origin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Action(u32);

impl Action {
    /// Each thread that is left keeps its index and passes no mark.
    pub const ADVANCE: Self = Self(0);
    /// The state may be skipped from here. The rest of the number is an index into the skips.
    pub const SKIP: Self = Self(1 << 31);
    /// Like `ADVANCE`, to the same state, which has not yet been tried for a skip.
    pub const LOOP: Self = Self(u32::MAX - 2);
    pub const FAIL: Self = Self(u32::MAX - 1);
    pub const UNKNOWN: Self = Self(u32::MAX);
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Logged {
    pub at: u32,
    pub crossing: Action,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub next: State,
    pub action: Action,
}

/// The marks that one thread passed in one crossing, as a range of the table's.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Marks {
    start: u32,
    pub count: u32,
}

/// Where one thread of a crossing's target came from.
#[derive(Clone, Debug, Default)]
struct Origin {
    parent: u32,
    marks: Marks,
    /// How many threads the crossing leads to.
    siblings: u32,
}

/// The index of a thread that can end the text, and the marks that it passes to do so.
type Ending = (usize, Vec<u32>);

/// A thread after one more character, with the index of its parent and the marks between them.
type Successor = (Thread, usize, Vec<u32>);

#[derive(Debug, Default)]
pub(super) struct Table {
    stride: usize,
    pub cells: Vec<Cell>,
    skips: Vec<Skip>,
    /// For each state, how often it has taken an [`Action::LOOP`].
    loops: Vec<u32>,
    threads: Vec<Arc<[Thread]>>,
    states: FxHashMap<Arc<[Thread]>, State>,
    endings: FxHashMap<State, Option<(usize, Marks)>>,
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
            stride: parser.alphabet.size() + 2,
            skips: Vec::new(),
            loops: Vec::new(),
            cells: Vec::new(),
            threads: Vec::new(),
            states: FxHashMap::default(),
            endings: FxHashMap::default(),
            // No crossing has the number of `Action::ADVANCE`.
            origins: vec![Origin::default()],
            marks: Vec::new(),
            bytes: 0,
            inherited_bytes: 0,
        };
        table.state(&[Thread::Before(parser.start)]);
        table
    }

    /// Passes the run that the character at `at` begins, by the skip in the given cell.
    #[inline]
    pub fn skip(&mut self, parser: &Parser, cell: usize, text: &str, at: usize) -> usize {
        let cell = &mut self.cells[cell];
        let skip = &mut self.skips[(cell.action.0 - Action::SKIP.0) as usize];
        let end = skip.pass(&parser.alphabet, text, at);
        if !skip.pays() {
            cell.action = Action::ADVANCE;
        }
        end
    }

    /// Notes that a state took an [`Action::LOOP`], and gives it a skip once that is common.
    #[cold]
    pub fn count_loop(&mut self, parser: &Parser, state: State, class: Class) {
        let loops = &mut self.loops[state as usize / self.stride];
        *loops += 1;
        if *loops >= LOOPS_BEFORE_SKIP {
            self.cells[(state + class) as usize].action = Action::ADVANCE;
        }
        if *loops == LOOPS_BEFORE_SKIP
            && let Some(skip) = Skip::new(parser, self.threads(state))
        {
            let action = Action(Action::SKIP.0 + self.skips.len() as u32);
            let cells = self.cells[state as usize..].iter_mut().zip(&skip.resets);
            for (cell, _) in cells.filter(|(_, is_reset)| **is_reset) {
                *cell = Cell {
                    next: state,
                    action,
                };
            }
            self.bytes += size_of::<Skip>() + skip.resets.len();
            self.skips.push(skip);
        }
    }

    pub fn threads(&self, state: State) -> &[Thread] {
        &self.threads[state as usize / self.stride]
    }

    /// The parent of a thread after a crossing, and the marks that it passed.
    #[inline]
    pub fn origin(&self, crossing: Action, thread: usize) -> (usize, Marks) {
        let origin = &self.origins[crossing.0 as usize + thread];
        (origin.parent as usize, origin.marks)
    }

    #[inline]
    pub fn marks(&self, Marks { start, count }: Marks) -> &[u32] {
        &self.marks[start as usize..][..count as usize]
    }

    /// Remembered, since a parser may be run on many short texts.
    pub fn ending(&mut self, parser: &Parser, state: State) -> Option<(usize, Marks)> {
        if let Some(&known) = self.endings.get(&state) {
            return known;
        }
        let found = ending(parser, self.threads(state)).map(|(thread, marks)| {
            let (start, count) = (self.marks.len() as u32, marks.len() as u32);
            self.marks.extend(marks);
            (thread, Marks { start, count })
        });
        self.endings.insert(state, found);
        found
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
                action: Action::FAIL,
            }
        } else {
            let threads: Vec<Thread> = successors.iter().map(|successor| successor.0).collect();
            let next = self.state(&threads);
            Cell {
                next,
                action: self.action(state, next, &successors),
            }
        };
        self.cells[(state + class) as usize] = cell;
        Ok(state)
    }

    fn action(&mut self, from: State, to: State, successors: &[Successor]) -> Action {
        let plain = successors
            .iter()
            .enumerate()
            .all(|(index, (_, parent, marks))| index == *parent && marks.is_empty());
        if plain {
            return if from == to {
                Action::LOOP
            } else {
                Action::ADVANCE
            };
        }
        self.crossing(
            successors
                .iter()
                .map(|(_, parent, marks)| (*parent, &marks[..])),
        )
    }

    fn crossing<'m>(
        &mut self,
        origins: impl ExactSizeIterator<Item = (usize, &'m [u32])>,
    ) -> Action {
        let crossing = Action(self.origins.len() as u32);
        let siblings = origins.len() as u32;
        for (parent, marks) in origins {
            let start = self.marks.len() as u32;
            self.marks.extend_from_slice(marks);
            self.origins.push(Origin {
                parent: parent as u32,
                marks: Marks {
                    start,
                    count: marks.len() as u32,
                },
                siblings,
            });
            self.bytes += size_of::<Origin>() + size_of_val(marks);
        }
        crossing
    }

    pub fn state(&mut self, threads: &[Thread]) -> State {
        if let Some(&known) = self.states.get(threads) {
            return known;
        }
        let state = self.cells.len() as State;
        self.cells.resize(
            self.cells.len() + self.stride,
            Cell {
                next: state,
                action: Action::UNKNOWN,
            },
        );
        // The bytes inside a character change nothing.
        self.cells[state as usize + self.stride - 2].action = Action::ADVANCE;
        self.bytes += self.stride * size_of::<Cell>() + size_of_val(threads) + 64;
        let threads: Arc<[Thread]> = threads.into();
        self.threads.push(Arc::clone(&threads));
        self.loops.push(0);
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
                self.crossing(
                    (0..siblings)
                        .map(|thread| old.origin(original, thread))
                        .map(|(parent, marks)| (parent, old.marks(marks))),
                )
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

impl Parser {
    pub(super) fn accepts_after(&self, threads: &[Thread], rest: &str) -> bool {
        let step = |threads: Vec<Thread>, (at, _)| {
            let successors = successors(self, &threads, self.alphabet.classify(rest, at));
            successors
                .into_iter()
                .map(|successor| successor.0)
                .collect()
        };
        ending(self, &rest.char_indices().fold(threads.to_vec(), step)).is_some()
    }
}

fn ending(parser: &Parser, threads: &[Thread]) -> Option<Ending> {
    let mut ending = None;
    for (index, &thread) in threads.iter().enumerate() {
        parser.grammar.stops(thread, |stop, marks| {
            if matches!(stop, Stop::Accept) {
                ending.get_or_insert_with(|| (index, parser.grammar.simplified(marks)));
            }
        });
    }
    ending
}

pub(super) fn successors(parser: &Parser, threads: &[Thread], class: Class) -> Vec<Successor> {
    let letter = parser.alphabet.member(class);
    let mut successors = Vec::new();
    for (parent, &thread) in threads.iter().enumerate() {
        parser.grammar.stops(thread, |stop, marks| {
            if let Stop::Token { step, token, state } = stop
                && let Some(next) = follow(token.dfa.edges(state), letter)
            {
                successors.push((
                    Thread::Inside(step, next),
                    parent,
                    parser.grammar.simplified(marks),
                ));
            }
        });
    }
    successors.sort_by_cached_key(|successor| successor.0);
    successors.dedup_by_key(|successor| successor.0);
    successors
}
