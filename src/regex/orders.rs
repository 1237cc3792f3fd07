//! Parts in any order, without an alternative for each order.
//!
//! The language is built once for each subset of the parts. Its automaton is still exponential,
//! so it also gets a *cover*: the small superset in which a part may repeat. What cannot be split
//! in two ways, or shares no text, under its cover needs no look at the automaton itself.

use rustc_hash::FxHashMap;

use super::arena::{Node, Regex, Regexes};
use super::query::Ambiguity;
use super::search::TooComplex;

#[derive(Default)]
pub(super) struct Covers {
    known: FxHashMap<Regex, Regex>,
    /// Any older expression is its own cover.
    oldest: Option<Regex>,
}

/// Why the order of some parts cannot be read off their text.
pub(crate) enum Disorder {
    Split(Ambiguity),
    /// A text that is the parts in two different orders.
    Orders(String),
}

fn members(subset: usize, count: usize) -> impl Iterator<Item = usize> {
    (0..count).filter(move |part| subset >> part & 1 == 1)
}

impl Regexes {
    /// Each of `parts` once, in any order, with `separator` between them.
    pub fn any_order(&mut self, parts: &[Regex], separator: Regex) -> Regex {
        let tails = self.tails(parts, separator);
        let all = tails.len() - 1;
        let any = self.union_of(parts);
        let further = self.concat(separator, any);
        let rounds = parts.len().saturating_sub(1) as u32;
        let loose_tail = self.repeat(further, rounds, Some(rounds));
        let mut alternatives = Vec::new();
        for (index, &part) in parts.iter().enumerate() {
            let exact = self.concat(part, tails[all ^ 1 << index]);
            let loose = self.concat(part, loose_tail);
            let loose = self.cover(loose);
            self.covers.known.extend([(exact, loose), (loose, loose)]);
            self.covers.oldest = Some(self.covers.oldest.map_or(exact, |old| old.min(exact)));
            alternatives.push(exact);
        }
        match alternatives[..] {
            [] => Regex::EPSILON,
            _ => self.union_of(&alternatives),
        }
    }

    /// A text of [`Self::any_order`] that can be read in two ways.
    pub fn ambiguous_order(
        &mut self,
        parts: &[Regex],
        separator: Regex,
    ) -> Result<Option<Disorder>, TooComplex> {
        if self.are_plainly_apart(parts, separator)? {
            return Ok(None);
        }
        let tails = self.tails(parts, separator);
        let mut subsets: Vec<usize> = (1..tails.len()).collect();
        subsets.sort_by_cached_key(|subset| subset.count_ones());
        for subset in subsets {
            let mut orders = Regex::EMPTY;
            for first in members(subset, parts.len()) {
                let tail = tails[subset ^ 1 << first];
                if let Some(ambiguity) = self.ambiguous_concat(parts[first], tail)? {
                    return Ok(Some(Disorder::Split(ambiguity)));
                }
                let order = self.concat(parts[first], tail);
                if let Some(text) = self.common_text(orders, order)? {
                    return Ok(Some(Disorder::Orders(text)));
                }
                orders = self.union(orders, order);
            }
            if subset + 1 < tails.len()
                && let Some(ambiguity) = self.ambiguous_concat(separator, orders)?
            {
                return Ok(Some(Disorder::Split(ambiguity)));
            }
        }
        Ok(None)
    }

    /// Whether the parts could be told apart even if they were allowed to repeat.
    fn are_plainly_apart(&mut self, parts: &[Regex], separator: Regex) -> Result<bool, TooComplex> {
        let mut any = Regex::EMPTY;
        for &part in parts {
            if self.common_text(any, part)?.is_some() {
                return Ok(false);
            }
            any = self.union(any, part);
        }
        let mut rest = any;
        for before in (1..parts.len()).flat_map(|_| [separator, any]) {
            if self.ambiguous_concat(before, rest)?.is_some() {
                return Ok(false);
            }
            rest = self.concat(before, rest);
        }
        Ok(true)
    }

    /// For each subset, its parts in any order with a separator before each.
    fn tails(&mut self, parts: &[Regex], separator: Regex) -> Vec<Regex> {
        let mut tails = vec![Regex::EPSILON];
        for subset in 1..1 << parts.len() {
            let orders: Vec<Regex> = members(subset, parts.len())
                .map(|first| self.concat(parts[first], tails[subset ^ 1 << first]))
                .collect();
            let orders = self.union_of(&orders);
            tails.push(self.concat(separator, orders));
        }
        tails
    }

    /// The covers of two expressions, unless both are their own.
    pub(super) fn covers_of(&mut self, left: Regex, right: Regex) -> Option<(Regex, Regex)> {
        self.covers.oldest?;
        Some((self.cover(left), self.cover(right))).filter(|&covers| covers != (left, right))
    }

    fn known_cover(&self, regex: Regex) -> Option<Regex> {
        match self.covers.oldest {
            Some(oldest) if regex >= oldest => self.covers.known.get(&regex).copied(),
            _ => Some(regex),
        }
    }

    fn cover(&mut self, regex: Regex) -> Regex {
        let mut pending = vec![regex];
        while let Some(&next) = pending.last() {
            if self.known_cover(next).is_some() {
                pending.pop();
                continue;
            }
            let node = self.node(next).clone();
            let operands = match node {
                Node::Concat(left, right) | Node::Choice(left, right) => vec![left, right],
                Node::Union(ref members) => members.to_vec(),
                Node::Repeat { body, .. } => vec![body],
                _ => Vec::new(),
            };
            let covers = operands.iter().map(|&operand| self.known_cover(operand));
            let Some(covers) = covers.collect::<Option<Vec<_>>>() else {
                pending.extend(operands);
                continue;
            };
            let cover = match node {
                _ if covers == operands => next,
                Node::Concat(..) => self.concat(covers[0], covers[1]),
                Node::Choice(..) => self.union(covers[0], covers[1]),
                Node::Repeat { min, max, .. } => self.repeat(covers[0], min, max),
                _ => self.union_of(&covers),
            };
            self.covers.known.extend([(next, cover), (cover, cover)]);
        }
        self.known_cover(regex).unwrap_or(regex)
    }
}
