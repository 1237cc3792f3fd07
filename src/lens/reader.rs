//! A cursor on a parsed text.

use std::convert::Infallible;
use std::ops::Range;

use super::plan::{Leaf, Node, NodeId, Plan, Shuffle, round};
use super::{LensError, Side};
use crate::regex::{Parser, Tape, Token};

/// Up to this many bytes, matching a token takes less time than starting a parser.
const SHORT_TOKEN: usize = 64;

/// How far a walk has come. Chunks and compositions are numbered in the order in which they begin.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub tape: u32,
    pub text: u32,
    pub chunks: u32,
    pub compositions: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Reader<'t> {
    pub text: &'t str,
    pub tape: &'t [u8],
    /// Where each chunk ends, if that is known yet. It makes skipping one immediate.
    pub chunk_ends: &'t [Place],

    /// Which of an index's texts this is.
    pub layer: u32,
    pub place: Place,
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t str, tape: &'t [u8]) -> Self {
        Self {
            text,
            tape,
            chunk_ends: &[],

            layer: 0,
            place: Place::default(),
        }
    }

    pub fn offset(&self) -> usize {
        self.place.text as usize
    }

    #[inline]
    pub fn choice(&mut self) -> u32 {
        Tape::choice(self.tape, &mut self.place.tape)
    }

    #[inline]
    pub fn token(&mut self, token: &Token) -> Range<usize> {
        let start = self.offset();
        self.place.text = match token.fixed_length() {
            Some(length) => self.place.text + length as u32,
            None => Tape::offset(self.tape, &mut self.place.tape),
        };
        start..self.offset()
    }

    /// Enters a chunk and returns its number.
    pub fn enter_chunk(&mut self) -> usize {
        self.place.chunks += 1;
        self.place.chunks as usize - 1
    }

    /// Enters a composition and returns its number.
    pub fn enter_composition(&mut self) -> usize {
        self.place.compositions += 1;
        self.place.compositions as usize - 1
    }

    /// Passes over the text of `node`.
    pub fn skip(&mut self, plan: &Plan, node: NodeId, side: Side) {
        match (plan.node(node), side) {
            (Node::Leaf(Leaf { source: token, .. }), Side::Source)
            | (
                Node::Leaf(Leaf { view: token, .. }) | Node::Overlap { view: token, .. },
                Side::View,
            ) => {
                self.token(token);
            }
            (Node::Concat(parts), _) | (Node::Permute { parts, .. }, Side::Source) => {
                for &part in parts {
                    match (plan.node(part), side) {
                        (Node::Leaf(leaf), Side::Source) => drop(self.token(&leaf.source)),
                        (Node::Leaf(leaf), Side::View) => drop(self.token(&leaf.view)),
                        _ => self.skip(plan, part, side),
                    }
                }
            }
            (Node::Permute { parts, view_order }, Side::View) => {
                view_order
                    .iter()
                    .for_each(|&part| self.skip(plan, parts[part], side));
            }
            (Node::Union(branches), _) => self.skip_branch(plan, branches, side),
            (Node::Overlap { branches, .. }, Side::Source) => {
                self.skip_branch(plan, branches, side)
            }
            (&Node::Star(item), _) => {
                while self.choice() != round::STOP {
                    self.skip(plan, item, side);
                }
            }
            (Node::Among { above, loose, item }, _) => loop {
                match self.choice() {
                    round::STOP => break,
                    round::ITEM => self.skip(plan, *item, side),
                    round::ABOVE => drop(self.token(above)),
                    _ => drop(self.token(loose)),
                }
            },
            (Node::Compose(composition), _) => {
                self.enter_composition();
                self.skip(
                    plan,
                    if side == Side::Source {
                        composition.first
                    } else {
                        composition.second
                    },
                    side,
                );
            }

            (&Node::Chunk { body, .. }, _) => match self.chunk_ends.get(self.enter_chunk()) {
                Some(&end) => self.place = end,
                None => self.skip(plan, body, side),
            },
            (Node::Shuffle(_) | Node::Special(_), _) => {
                let Ok(()) = self.each_part(plan, node, side, |part, side, text| {
                    text.skip(plan, part, side);
                    Ok::<(), Infallible>(())
                });
            }
        }
    }

    /// Passes over the text of `node`, and returns where it is.
    pub fn range_of(&mut self, plan: &Plan, node: NodeId, side: Side) -> Range<usize> {
        let start = self.offset();
        self.skip(plan, node, side);
        start..self.offset()
    }

    pub fn at(&self, place: Place) -> Self {
        Self { place, ..*self }
    }

    /// A reader of the same text that counts chunks and compositions from here.
    pub fn renumbered(&self) -> Self {
        Self::new(self.text, self.tape).at(Place {
            chunks: 0,
            compositions: 0,
            ..self.place
        })
    }

    /// Passes over the text of `node`, leaving that of each node directly inside it to `visit`.
    /// This serves the walks that care about a few kinds of node only.
    pub fn each_part<E>(
        &mut self,
        plan: &Plan,
        node: NodeId,
        side: Side,
        mut visit: impl FnMut(NodeId, Side, &mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        match (plan.node(node), side) {
            (Node::Leaf(_), _) | (Node::Overlap { .. }, Side::View) => self.skip(plan, node, side),
            (Node::Concat(parts), _) | (Node::Permute { parts, .. }, Side::Source) => {
                parts.iter().try_for_each(|&part| visit(part, side, self))?;
            }
            (Node::Permute { parts, view_order }, Side::View) => {
                view_order
                    .iter()
                    .try_for_each(|&part| visit(parts[part], side, self))?;
            }
            (Node::Union(branches), _) => visit(branches[self.choice() as usize], side, self)?,
            (Node::Overlap { branches, .. }, _) => {
                visit(branches[self.choice() as usize], side, self)?;
            }
            (&Node::Star(item), _) => {
                while self.choice() != round::STOP {
                    visit(item, side, self)?;
                }
            }
            (Node::Among { above, loose, item }, _) => loop {
                match self.choice() {
                    round::STOP => break,
                    round::ITEM => visit(*item, side, self)?,
                    round::ABOVE => drop(self.token(above)),
                    _ => drop(self.token(loose)),
                }
            },
            (Node::Compose(composition), _) => {
                self.enter_composition();
                match side {
                    Side::Source => visit(composition.first, side, self)?,
                    Side::View => visit(composition.second, side, self)?,
                }
            }
            (&Node::Chunk { body, .. }, _) => {
                self.enter_chunk();
                visit(body, side, self)?;
            }
            (Node::Shuffle(shuffle), Side::View) => visit(shuffle.listed, side, self)?,
            (Node::Shuffle(shuffle), Side::Source) => {
                let mut separator = None;
                while let Some(part) = self.choice().checked_sub(1) {
                    if let Some(separator) = std::mem::replace(&mut separator, shuffle.separator) {
                        visit(separator, side, self)?;
                    }
                    visit(shuffle.parts[part as usize].0, side, self)?;
                }
            }
            (Node::Special(special), _) => {
                let (face, side) = special.face(side);
                visit(face, side, self)?;
            }
        }
        Ok(())
    }

    /// Passes over the source of a shuffle. Returns the part and the start of each piece, and the
    /// start of each separator.
    pub fn pieces(&mut self, plan: &Plan, shuffle: &Shuffle) -> (Vec<(usize, Place)>, Vec<Place>) {
        let (mut pieces, mut separators) = (Vec::new(), Vec::new());
        while let Some(part) = self.choice().checked_sub(1) {
            if let Some(separator) = shuffle.separator.filter(|_| !pieces.is_empty()) {
                separators.push(self.place);
                self.skip(plan, separator, Side::Source);
            }
            pieces.push((part as usize, self.place));
            self.skip(plan, shuffle.parts[part as usize].0, Side::Source);
        }
        (pieces, separators)
    }

    fn skip_branch(&mut self, plan: &Plan, branches: &[NodeId], side: Side) {
        let branch = branches[self.choice() as usize];
        self.skip(plan, branch, side);
    }

    /// Passes over `parts` in the given order, and pushes where each begins, in the order of
    /// `parts`, onto `starts`.
    pub fn split(
        &mut self,
        plan: &Plan,
        parts: &[NodeId],
        order: impl Iterator<Item = usize>,
        side: Side,
        starts: &mut Vec<Place>,
    ) {
        let first = starts.len();
        starts.resize(first + parts.len(), Place::default());
        for part in order {
            starts[first + part] = self.place;
            self.skip(plan, parts[part], side);
        }
    }
}

/// The view of a union with overlapping branches, parsed as one of them.
pub(super) struct Branch {
    pub index: usize,
    /// `None` if it is one token, whose end is all that its tape would hold.
    tape: Option<Tape>,
    start: u32,
    end: [u8; 4],
}

impl Branch {
    /// Tries the `preferred` branch on `text[range]`, and then the other.
    pub fn fitting(
        (plan, branches, parsers): (&Plan, &[NodeId; 2], &[Parser; 2]),
        preferred: usize,
        text: &str,
        range: Range<usize>,
    ) -> Result<Self, LensError> {
        let parsed = [preferred, 1 - preferred].into_iter().find_map(|index| {
            let tape = match plan.node(branches[index]) {
                Node::Leaf(Leaf { view: token, .. }) | Node::Overlap { view: token, .. }
                    if range.len() <= SHORT_TOKEN =>
                {
                    token
                        .dfa
                        .matches_quickly(&text[range.clone()])
                        .then_some(None)?
                }
                _ => Some(parsers[index].parse(text, range.clone()).ok()?),
            };
            Some(Self {
                index,
                tape,
                start: range.start as u32,
                end: (range.end as u32).to_le_bytes(),
            })
        });
        let message = || "the lens has to look too far ahead here".to_owned();
        parsed.ok_or_else(|| LensError::new(Side::View, text, range.start, message()))
    }

    pub fn reader<'t>(&'t self, text: &'t str) -> Reader<'t> {
        Reader {
            place: Place {
                text: self.start,
                ..Place::default()
            },
            ..Reader::new(text, self.tape.as_deref().unwrap_or(&self.end))
        }
    }
}

/// Stores `value` at `index`, growing the list if need be: a permutation visits things out of order.
pub(super) fn store<T: Default>(list: &mut Vec<T>, index: usize, value: T) {
    if list.len() <= index {
        list.resize_with(index + 1, T::default);
    }
    list[index] = value;
}
