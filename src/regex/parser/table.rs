//! The lazily built automaton over sets of threads.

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
/// How many bytes take as long to step through as one search does, and how far a skip may fall
/// behind that before it is given up.
const SKIP_COST: isize = 16;
const SKIP_CREDIT: isize = 1000;

/// A state, as the index of its first cell.
pub(super) type State = u32;

/// What happens on a transition besides the change of state. Below [`Self::SKIP`] it is a
/// crossing, in which threads fork, swap places or pass marks: the index of its first origin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Action(u32);

impl Action {
    /// Each thread that is left keeps its index and passes no mark.
    pub const ADVANCE: Self = Self(0);
    /// The same, and the state stays as it is up to one of a few bytes. The rest of the number
    /// is an index into the table's skips.
    pub const SKIP: Self = Self(1 << 31);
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

/// A search for the next eventful byte, and how well such searches have paid so far.
#[derive(Debug)]
struct Skip {
    stops: Stops,
    credit: isize,
}

/// The marks that one thread passed in one crossing, as a range of the table's.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Marks {
    start: u32,
    pub count: u32,
}

#[derive(Clone, Copy, Debug)]
struct Stops([u8; 3]);

impl Stops {
    #[inline]
    fn find(self, bytes: &[u8], from: usize) -> usize {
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

    /// Passes the run that the byte at `at` begins, by the skip in the given cell.
    pub fn skip(&mut self, cell: usize, bytes: &[u8], at: usize) -> usize {
        let cell = &mut self.cells[cell];
        let skip = &mut self.skips[(cell.action.0 - Action::SKIP.0) as usize];
        let end = skip.stops.find(bytes, at + 1);
        skip.credit = (skip.credit + (end - at) as isize - SKIP_COST).min(SKIP_CREDIT);
        if skip.credit < 0 {
            cell.action = Action::ADVANCE;
        }
        end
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
            let Some(stops) = stops else {
                return Action::ADVANCE;
            };
            self.skips.push(Skip {
                stops,
                credit: SKIP_CREDIT,
            });
            return Action(Action::SKIP.0 + self.skips.len() as u32 - 1);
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

    fn state(&mut self, threads: &[Thread]) -> State {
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

fn successors(parser: &Parser, threads: &[Thread], class: Class) -> Vec<Successor> {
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
