//! Spells some characters of a language in another way.

use rustc_hash::FxHashMap;

use super::arena::{Node, Regex, Regexes};
use super::charset::CharSet;
use super::search::TooComplex;

impl Regexes {
    /// The texts of `regex` with each character of `table` replaced by its spelling. No two texts
    /// may come out the same, or else intersections and differences would not carry over.
    pub fn substitute(
        &mut self,
        regex: Regex,
        table: &[(char, &str)],
    ) -> Result<Regex, TooComplex> {
        let mut images: FxHashMap<Regex, Regex> = FxHashMap::default();
        let mut pending = vec![regex];
        while let Some(&next) = pending.last() {
            let node = self.node(next).clone();
            let waiting = pending.len();
            pending.extend(
                operands(&node)
                    .into_iter()
                    .filter(|part| !images.contains_key(part)),
            );
            if pending.len() > waiting {
                continue;
            }
            let image = match node {
                Node::Epsilon => next,
                Node::Class(set) => self.spellings(&set, table),
                Node::Concat(left, right) => self.concat(images[&left], images[&right]),
                Node::Choice(left, right) => self.union(images[&left], images[&right]),
                Node::Union(members) => {
                    let members: Vec<_> = members.iter().map(|member| images[member]).collect();
                    self.union_of(&members)
                }
                Node::Repeat { body, min, max } => self.repeat(images[&body], min, max),
                Node::Intersection(left, right) => self.intersection(images[&left], images[&right]),
                Node::Difference(left, right) => self.difference(images[&left], images[&right]),
                Node::Prefixes(whole) => {
                    let letter = self.spellings(&CharSet::default().complement(), table);
                    let (spelled, begun) = (self.star(letter), self.prefixes(images[&whole])?);
                    self.intersection(spelled, begun)
                }
            };
            images.insert(next, image);
            pending.pop();
        }
        Ok(images[&regex])
    }

    fn spellings(&mut self, set: &CharSet, table: &[(char, &str)]) -> Regex {
        let others = set.complement();
        let replaced = table.iter().map(|&(c, _)| (c.into(), c.into()));
        let kept = CharSet::from_letters(others.ranges().iter().copied().chain(replaced));
        let mut members = vec![self.class(kept.complement())];
        for &(_, spelling) in table.iter().filter(|entry| set.contains(entry.0)) {
            members.push(self.literal(spelling));
        }
        self.union_of(&members)
    }
}

fn operands(node: &Node) -> Vec<Regex> {
    match *node {
        Node::Epsilon | Node::Class(_) => Vec::new(),
        Node::Union(ref members) => members.to_vec(),
        Node::Repeat { body, .. } | Node::Prefixes(body) => vec![body],
        Node::Concat(left, right)
        | Node::Choice(left, right)
        | Node::Intersection(left, right)
        | Node::Difference(left, right) => {
            vec![left, right]
        }
    }
}
