//! The language in which one character may also be written as a string.

use rustc_hash::FxHashMap;

use super::arena::{Node, Regex, Regexes};
use super::charset::CharSet;
use super::search::TooComplex;

/// The most states of an automaton that is turned back into an expression, in cubic time.
const MAX_REBUILT_STATES: usize = 120;

struct Respelling<'s> {
    letter: char,
    spelling: &'s str,
    /// For each expression, and a character that it is not to use.
    done: FxHashMap<(Regex, Option<char>), Regex>,
}

impl Regexes {
    /// The texts of `regex`, in which any `letter` may be `spelling` instead.
    pub fn respelled(
        &mut self,
        regex: Regex,
        letter: char,
        spelling: &str,
    ) -> Result<Regex, TooComplex> {
        let mut respelling = Respelling {
            letter,
            spelling,
            done: FxHashMap::default(),
        };
        respelling.of(self, regex, None)
    }

    /// The texts that have a part in `regex`.
    pub fn containing(&mut self, regex: Regex) -> Regex {
        let any = self.class(CharSet::default().complement());
        let anything = self.star(any);
        let ending = self.concat(regex, anything);
        self.concat(anything, ending)
    }

    /// The same language with no intersection or difference, by eliminating its automaton's states.
    fn rebuilt(&mut self, regex: Regex) -> Result<Regex, TooComplex> {
        self.minimize(regex)?;
        let states = self.reachable(regex)?;
        let count = states.len();
        if count > MAX_REBUILT_STATES {
            return Err(TooComplex::Memory);
        }
        // The last row is a new start, and the last column the end.
        let mut paths = vec![vec![Regex::EMPTY; count + 1]; count + 1];
        paths[count][0] = Regex::EPSILON;
        for (from, &state) in states.iter().enumerate() {
            let edges = self.transitions(state)?;
            for (to, &target) in states.iter().enumerate() {
                let edges = edges.iter().filter(|edge| edge.to == target);
                let letters = CharSet::from_letters(edges.map(|edge| (edge.low, edge.high)));
                paths[from][to] = self.class(letters);
            }
            if self.nullable(state) {
                paths[from][count] = Regex::EPSILON;
            }
        }
        for gone in (0..count).rev() {
            let loops = self.star(paths[gone][gone]);
            for from in (0..gone).chain([count]) {
                let arrival = self.concat(paths[from][gone], loops);
                for to in (0..gone).chain([count]) {
                    let detour = self.concat(arrival, paths[gone][to]);
                    paths[from][to] = self.union(paths[from][to], detour);
                }
            }
        }
        Ok(paths[count][count])
    }
}

impl Respelling<'_> {
    fn of(
        &mut self,
        regexes: &mut Regexes,
        regex: Regex,
        banned: Option<char>,
    ) -> Result<Regex, TooComplex> {
        if let Some(&known) = self.done.get(&(regex, banned)) {
            return Ok(known);
        }
        let respelled = match regexes.node(regex).clone() {
            Node::Epsilon => regex,
            Node::Class(set) => {
                let outside = set.complement();
                let banned = banned.map(|banned| (banned.into(), banned.into()));
                let outside = outside.ranges().iter().copied().chain(banned);
                let class = regexes.class(CharSet::from_letters(outside).complement());
                let spelling = regexes.literal(self.spelling);
                match set.contains(self.letter) {
                    true => regexes.union(class, spelling),
                    false => class,
                }
            }
            Node::Concat(left, right) => {
                self.pair(regexes, [left, right], banned, Regexes::concat)?
            }
            Node::Choice(left, right) => {
                self.pair(regexes, [left, right], banned, Regexes::union)?
            }
            Node::Union(members) => {
                let members = members.iter().map(|&one| self.of(regexes, one, banned));
                let members = members.collect::<Result<Vec<_>, _>>()?;
                regexes.union_of(&members)
            }
            Node::Repeat { body, min, max } => {
                let body = self.of(regexes, body, banned)?;
                regexes.repeat(body, min, max)
            }
            Node::Intersection(left, right) => {
                self.boolean(regexes, regex, [left, right], banned, Regexes::intersection)?
            }
            Node::Difference(left, right) => {
                self.boolean(regexes, regex, [left, right], banned, Regexes::difference)?
            }
            Node::Prefixes(_) => {
                let rebuilt = regexes.rebuilt(regex)?;
                self.of(regexes, rebuilt, banned)?
            }
        };
        self.done.insert((regex, banned), respelled);
        Ok(respelled)
    }

    fn pair(
        &mut self,
        regexes: &mut Regexes,
        [left, right]: [Regex; 2],
        banned: Option<char>,
        operator: fn(&mut Regexes, Regex, Regex) -> Regex,
    ) -> Result<Regex, TooComplex> {
        let (left, right) = (
            self.of(regexes, left, banned)?,
            self.of(regexes, right, banned)?,
        );
        Ok(operator(regexes, left, right))
    }

    /// These go operand by operand only if a respelled text has one reading. It has if the
    /// spelling holds a character that the operands, cut down to the texts that matter, never use.
    fn boolean(
        &mut self,
        regexes: &mut Regexes,
        whole: Regex,
        operands: [Regex; 2],
        mut banned: Option<char>,
        operator: fn(&mut Regexes, Regex, Regex) -> Regex,
    ) -> Result<Regex, TooComplex> {
        for candidate in self.spelling.chars().filter(|&other| other != self.letter) {
            let letter = regexes.class(CharSet::single(candidate));
            let uses = regexes.containing(letter);
            if banned.is_none() && regexes.common_text(whole, uses)?.is_none() {
                banned = Some(candidate);
            }
        }
        if banned.is_some() {
            return self.pair(regexes, operands, banned, operator);
        }
        let rebuilt = regexes.rebuilt(whole)?;
        self.of(regexes, rebuilt, None)
    }
}
