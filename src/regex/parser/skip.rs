//! Passes over text that leaves a state as it was, by searching for the few bytes that may not.
//!
//! The state need not hold still on the way. In a title whose trailing blanks are dropped, every
//! space forks a thread, and the next letter ends it again. Such a *detour* leaves no trace. So a
//! skip finds the next *stop*, and goes back to the last *reset* before it: a character after which
//! the threads are the first ones again, with no marks passed, whichever detour they were on.

use super::Parser;
use super::alphabet::{Alphabet, Class};
use super::grammar::{Stop, Thread};
use super::table::successors;

/// How many bytes take as long to step through as one search does, and how far a skip may fall
/// behind that before it is given up.
const COST: isize = 16;
const CREDIT: isize = 1000;
/// The most readings that the detours of one state may pass through.
const MOST_READINGS: usize = 8;

#[derive(Debug)]
pub(super) struct Skip {
    stops: [u8; 3],
    /// For each class, whether its characters are resets.
    pub resets: Vec<bool>,
    /// How well the searches have paid so far.
    credit: isize,
}

impl Skip {
    /// `None` if the state of these threads has too many stops for `memchr`.
    pub fn new(parser: &Parser, threads: &[Thread]) -> Option<Self> {
        let mut detours = Detours {
            parser,
            readings: vec![threads.iter().copied().zip((0..).map(Some)).collect()],
            rows: Vec::new(),
        };
        let mut passed: Vec<bool> = detours.row(HOME).iter().map(|&to| to == HOME).collect();
        let (mut resets, mut stops) = (passed.clone(), Vec::new());
        let loops = count(&passed);
        for class in 0..passed.len() {
            if std::mem::replace(&mut passed[class], true) {
                continue;
            }
            // With few resets left, a skip would have to go back most of the way.
            match detours.resets(&passed, loops / 2) {
                Some(left) => resets = left,
                None => {
                    passed[class] = false;
                    stops.extend(parser.alphabet.ascii_members(class as Class)?);
                    if stops.len() > 3 {
                        return None;
                    }
                }
            }
        }
        // No UTF-8 text holds 0xFF, so with no stops the search runs to the end.
        let stop = |index: usize| {
            stops
                .get(index)
                .or(stops.first())
                .map_or(0xFF, |&byte| byte)
        };
        Some(Self {
            stops: [stop(0), stop(1), stop(2)],
            resets,
            credit: CREDIT,
        })
    }

    /// From a reset at `at`, the furthest offset at which the state is known to be the same.
    #[inline]
    pub fn pass(&mut self, alphabet: &Alphabet, text: &str, at: usize) -> usize {
        let ([a, b, c], rest) = (self.stops, &text.as_bytes()[at..]);
        let found = if a == b {
            memchr::memchr(a, rest)
        } else {
            memchr::memchr3(a, b, c, rest)
        };
        let mut end = at + found.unwrap_or(rest.len());
        let last = alphabet.bytes[usize::from(text.as_bytes()[end - 1])];
        if self.resets.get(last as usize) != Some(&true) {
            end = self.after_last_reset(alphabet, &text[..end]);
        }
        self.credit = (self.credit + (end - at) as isize - COST).min(CREDIT);
        end
    }

    #[inline(never)]
    fn after_last_reset(&self, alphabet: &Alphabet, text: &str) -> usize {
        let is_reset = |&(at, _): &(usize, char)| self.resets[alphabet.classify(text, at) as usize];
        let last = text.char_indices().rfind(is_reset);
        last.map_or(0, |(at, reset)| at + reset.len_utf8())
    }

    #[inline]
    pub fn pays(&self) -> bool {
        self.credit >= 0
    }
}

fn count(classes: &[bool]) -> usize {
    classes.iter().filter(|&&is_in| is_in).count()
}

/// Live threads, each with the first thread that it comes from, unless it has passed a mark since.
type Reading = Vec<(Thread, Option<usize>)>;

/// The reading in which nothing has happened.
const HOME: usize = 0;

/// A small automaton over the readings that one state leads to, built as it is asked about.
struct Detours<'p> {
    parser: &'p Parser,
    readings: Vec<Reading>,
    /// For each reading and class, the next reading. Empty until it is needed.
    rows: Vec<Vec<usize>>,
}

impl Detours<'_> {
    /// The classes that lead home after any text of `passed` ones, if there are over `too_few`.
    fn resets(&mut self, passed: &[bool], too_few: usize) -> Option<Vec<bool>> {
        let (mut resets, mut reached, mut done) = (passed.to_vec(), vec![HOME], 0);
        while let Some(&reading) = reached.get(done) {
            for (class, &to) in self.row(reading).iter().enumerate() {
                resets[class] &= to == HOME;
                if passed[class] && !reached.contains(&to) {
                    reached.push(to);
                }
            }
            if reached.len() > MOST_READINGS || count(&resets) <= too_few {
                return None;
            }
            done += 1;
        }
        Some(resets)
    }

    fn row(&mut self, reading: usize) -> &[usize] {
        self.rows.resize(self.readings.len(), Vec::new());
        if self.rows[reading].is_empty() {
            let Parser {
                grammar, alphabet, ..
            } = self.parser;
            let (threads, origins): (Vec<_>, Vec<_>) =
                self.readings[reading].iter().copied().unzip();
            // Most classes differ only to other threads, and lead where the one before them does.
            let mut bounds = vec![0];
            for &thread in &threads {
                grammar.stops(thread, |stop, _| {
                    if let Stop::Token { token, state, .. } = stop {
                        let edges = token.dfa.edges(state).iter();
                        bounds.extend(edges.flat_map(|edge| [edge.low, edge.high + 1]));
                    }
                });
            }
            bounds.sort_unstable();
            let (mut to, mut bounds_passed) = (HOME, 0);
            for class in 0..alphabet.size() as Class {
                let below = bounds.partition_point(|&bound| bound <= alphabet.member(class));
                if std::mem::replace(&mut bounds_passed, below) != below {
                    let next = successors(self.parser, &threads, class).into_iter();
                    let next = next.map(|(thread, parent, marks)| {
                        (thread, origins[parent].filter(|_| marks.is_empty()))
                    });
                    to = self.number(next.collect());
                }
                self.rows[reading].push(to);
            }
        }
        &self.rows[reading]
    }

    fn number(&mut self, reading: Reading) -> usize {
        let known = self.readings.iter().position(|known| *known == reading);
        known.unwrap_or_else(|| {
            self.readings.push(reading);
            self.readings.len() - 1
        })
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::regex::parser::grammar::TOKEN_END;
    use crate::regex::{CharSet, Grammar, Regexes, Tape, Token};

    /// Lines of a title, which ends in no space, and then spaces.
    fn titles() -> Parser {
        let regexes = &mut Regexes::default();
        let mut all_but =
            |chars: &str| regexes.class(chars.chars().collect::<CharSet>().complement());
        let (any, last) = (all_but("\n"), all_but("\n "));
        let (space, newline) = (regexes.literal(" "), regexes.literal("\n"));
        let (rest, spaces) = (regexes.star(any), regexes.star(space));
        let parts = [newline, spaces, regexes.concat(rest, last)];
        let mut grammar = Grammar::default();
        let lines = grammar.choice(vec![Grammar::ACCEPT]);
        let line = parts.into_iter().fold(lines, |next, part| {
            grammar.token(&Token::new(regexes.dfa(part).unwrap(), None), next)
        });
        grammar.add_option(lines, line);
        Parser::new(grammar, lines)
    }

    #[test]
    fn a_skip_passes_spaces_that_fork_a_thread_and_stops_after_the_last_word() {
        let parser = titles();
        let start = [Thread::Before(parser.start)];
        let first = successors(&parser, &start, parser.alphabet.classify("a", 0));
        let threads: Vec<Thread> = first.iter().map(|successor| successor.0).collect();
        let mut skip = Skip::new(&parser, &threads).unwrap();
        for (text, passed) in [("a b  c\nd", "a b  c"), ("a é  \nd", "a é"), ("é ", "é")] {
            assert_eq!(&text[..skip.pass(&parser.alphabet, text, 0)], passed);
        }
    }

    #[test]
    fn skipping_leaves_every_mark_in_its_place() {
        for seed in 0..200 {
            let mut rng = Rng::with_seed(seed);
            let (mut text, mut expected) = (String::new(), Tape::default());
            for _ in 0..10 {
                text.extend(
                    (0..rng.usize(..60)).map(|_| ['a', 'é', '日', ' ', ' '][rng.usize(..5)]),
                );
                text.push(['a', '日'][rng.usize(..2)]);
                let title_end = text.len();
                text += &" ".repeat(rng.usize(..3));
                expected.push_choice(1);
                expected.push_mark(TOKEN_END, title_end);
                expected.push_mark(TOKEN_END, text.len());
                text.push('\n');
            }
            expected.push_choice(0);
            assert_eq!(titles().parse(&text, 0..text.len()), Ok(expected));
        }
    }
}
