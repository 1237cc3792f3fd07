//! Bit codes: a tree is the choices that it makes, in reading order.
//!
//! `|` takes 0 for its left operand and 1 for its right. Where a repetition may either go on or
//! stop, it takes 0 for one more round and 1 to stop. A character takes its rank among those that
//! could stand there, in as few bits as tell them all apart.

use super::{Shape, Tree};
use crate::regex::Dfa;
use crate::regex::charset::Letter;
use crate::regex::derivative::follow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Branch {
    Sequence,
    Left,
    Right,
    List,
    Group,
}

/// One step of a walk through a tree.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event<'t> {
    Open(Branch),
    Close(Branch),
    Text(&'t str),
    Char(char),
}

impl Event<'_> {
    pub(super) fn spell(self, text: &mut String) {
        match self {
            Self::Text(part) => text.push_str(part),
            Self::Char(c) => text.push(c),
            Self::Open(_) | Self::Close(_) => {}
        }
    }
}

/// Sorted, inclusive ranges of letters.
pub(super) trait Ranges: Iterator<Item = (Letter, Letter)> + Clone {}
impl<T: Iterator<Item = (Letter, Letter)> + Clone> Ranges for T {}

fn width(ranges: impl Ranges) -> u32 {
    let size: u32 = ranges.map(|(low, high)| high - low + 1).sum();
    size.next_power_of_two().ilog2()
}

/// Writes the rank of `c`, if it is among `ranges`.
pub(super) fn write_char(ranges: impl Ranges, c: char, bits: &mut Vec<bool>) -> Option<()> {
    let (letter, mut rank) = (Letter::from(c), 0);
    for (low, high) in ranges.clone() {
        if (low..=high).contains(&letter) {
            rank += letter - low;
            bits.extend((0..width(ranges)).rev().map(|bit| rank >> bit & 1 == 1));
            return Some(());
        }
        rank += high - low + 1;
    }
    None
}

fn read_char(ranges: impl Ranges, bits: &mut &[bool]) -> Option<char> {
    let digits = bits.split_off(..width(ranges.clone()) as usize)?;
    let mut rank = digits.iter().fold(0, |sum, &bit| 2 * sum + u32::from(bit));
    for (low, high) in ranges {
        if rank <= high - low {
            return char::from_u32(low + rank);
        }
        rank -= high - low + 1;
    }
    None
}

fn letters_from(dfa: &Dfa, state: u32) -> impl Ranges {
    dfa.edges(state).iter().map(|edge| (edge.low, edge.high))
}

fn can_stop_or_go_on(dfa: &Dfa, state: u32) -> bool {
    dfa.accepts(state) && !dfa.edges(state).is_empty()
}

impl Shape {
    /// Adds the code of `tree`, if it is a tree of this shape.
    pub fn encode(&self, tree: &Tree, bits: &mut Vec<bool>) -> Option<()> {
        match (self, tree) {
            (Self::Text(wanted), Tree::Text(text)) => (wanted == text).then_some(()),
            (Self::Class(set), &Tree::Char(c)) => write_char(set.ranges().iter().copied(), c, bits),
            (Self::Whole(dfa), Tree::Text(text)) => {
                let mut state = 0;
                for c in text.chars() {
                    bits.extend(can_stop_or_go_on(dfa, state).then_some(false));
                    write_char(letters_from(dfa, state), c, bits)?;
                    state = follow(dfa.edges(state), c.into())?;
                }
                bits.extend(can_stop_or_go_on(dfa, state).then_some(true));
                dfa.accepts(state).then_some(())
            }
            (Self::Sequence(shapes), Tree::Sequence(parts)) if shapes.len() == parts.len() => {
                let mut pairs = shapes.iter().zip(parts);
                pairs.try_for_each(|(shape, part)| shape.encode(part, bits))
            }
            (Self::Choice(options), Tree::Left(inner) | Tree::Right(inner)) => {
                let is_right = matches!(tree, Tree::Right(_));
                bits.push(is_right);
                options[usize::from(is_right)].encode(inner, bits)
            }
            (&Self::Repeat { ref body, min, max }, Tree::List(rounds)) => {
                let (min, max) = (min as usize, max.map_or(usize::MAX, |max| max as usize));
                for (done, round) in rounds.iter().enumerate() {
                    bits.extend((done >= min).then_some(false));
                    body.encode(round, bits)?;
                }
                bits.extend((rounds.len() < max).then_some(true));
                (min..=max).contains(&rounds.len()).then_some(())
            }
            (Self::Group(shape), Tree::Group(inner)) => shape.encode(inner, bits),
            _ => None,
        }
    }

    /// The tree whose code is all of `bits`.
    pub fn decode(&self, bits: &[bool]) -> Option<Tree> {
        let mut open = vec![Vec::new()];
        self.replay(bits, &mut |event| {
            let mut parts = || open.pop().unwrap_or_default();
            let tree = match event {
                Event::Open(_) => return open.push(Vec::new()),
                Event::Text(text) => Some(Tree::Text(text.to_owned())),
                Event::Char(c) => Some(Tree::Char(c)),
                Event::Close(Branch::Sequence) => Some(Tree::Sequence(parts())),
                Event::Close(Branch::List) => Some(Tree::List(parts())),
                Event::Close(Branch::Left) => parts().pop().map(Box::new).map(Tree::Left),
                Event::Close(Branch::Right) => parts().pop().map(Box::new).map(Tree::Right),
                Event::Close(Branch::Group) => parts().pop().map(Box::new).map(Tree::Group),
            };
            if let Some(siblings) = open.last_mut() {
                siblings.extend(tree);
            }
        })?;
        open.pop()?.pop()
    }

    /// Walks the tree whose code is all of `bits`, and says whether there is one.
    pub fn replay(&self, mut bits: &[bool], sink: &mut impl FnMut(Event)) -> Option<()> {
        self.read(&mut bits, sink)?;
        bits.is_empty().then_some(())
    }

    fn read(&self, bits: &mut &[bool], sink: &mut impl FnMut(Event)) -> Option<()> {
        let (branch, parts) = match self {
            Self::Text(text) => {
                sink(Event::Text(text));
                return Some(());
            }
            Self::Class(set) => {
                sink(Event::Char(read_char(set.ranges().iter().copied(), bits)?));
                return Some(());
            }
            Self::Whole(dfa) => {
                let (mut text, mut state) = (String::new(), 0);
                while !dfa.accepts(state)
                    || (can_stop_or_go_on(dfa, state) && !*bits.split_off_first()?)
                {
                    let c = read_char(letters_from(dfa, state), bits)?;
                    state = follow(dfa.edges(state), c.into())?;
                    text.push(c);
                }
                sink(Event::Text(&text));
                return Some(());
            }
            &Self::Repeat { ref body, min, max } => {
                sink(Event::Open(Branch::List));
                let mut done = 0;
                while done < u64::from(min)
                    || (Some(done) != max.map(u64::from) && !*bits.split_off_first()?)
                {
                    body.read(bits, sink)?;
                    done += 1;
                }
                sink(Event::Close(Branch::List));
                return Some(());
            }
            Self::Sequence(parts) => (Branch::Sequence, &parts[..]),
            Self::Choice(options) => match bits.split_off_first()? {
                false => (Branch::Left, &options[..1]),
                true => (Branch::Right, &options[1..]),
            },
            Self::Group(inner) => (Branch::Group, std::slice::from_ref(&**inner)),
        };
        sink(Event::Open(branch));
        parts.iter().try_for_each(|part| part.read(bits, sink))?;
        sink(Event::Close(branch));
        Some(())
    }
}
