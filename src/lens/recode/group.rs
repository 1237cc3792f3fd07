//! Sorts the pieces of a text by their kind, and puts edited ones back in their places.

use std::ops::Range;

use crate::lens::error::parse;
use crate::lens::reader::Reader;
use crate::lens::{LensError, Side};
use crate::regex::{Grammar, Parser, Token};

#[derive(Debug)]
pub(in crate::lens) struct Grouping {
    kinds: Vec<Token>,
    /// Reads pieces in any order. Each choice is 0 at the end, or one more than a kind.
    parser: Parser,
}

type Piece = (usize, Range<usize>);

impl Grouping {
    pub fn new(kinds: Vec<Token>) -> Self {
        let mut grammar = Grammar::default();
        let choice = grammar.choice(vec![Grammar::ACCEPT]);
        for kind in &kinds {
            let piece = grammar.token(kind, choice);
            grammar.add_option(choice, piece);
        }
        let parser = Parser::new(grammar, choice);
        Self { kinds, parser }
    }

    fn pieces(&self, side: Side, text: &str) -> Result<Vec<Piece>, LensError> {
        let tape = parse(&self.parser, side, text, 0..text.len())?;
        let mut reader = Reader::new(text, &tape);
        let next = || {
            let kind = (reader.choice() as usize).checked_sub(1)?;
            Some((kind, reader.token(&self.kinds[kind])))
        };
        Ok(std::iter::from_fn(next).collect())
    }

    pub fn get(&self, source: &str, view: &mut String) -> Result<(), LensError> {
        let mut pieces = self.pieces(Side::Source, source)?;
        pieces.sort_by_key(|piece| piece.0);
        view.extend(pieces.into_iter().map(|piece| &source[piece.1]));
        Ok(())
    }

    /// The pieces of `view` in the order in which to write them. They take the places of the old
    /// pieces of their kind. More go after the last of those, or with none after the last piece
    /// that is not of the first kind, or else at the end.
    pub fn arrange(&self, view: &str, old: &str) -> Result<Vec<Range<usize>>, LensError> {
        let (new_pieces, old_pieces) = (
            self.pieces(Side::View, view)?,
            self.pieces(Side::Source, old)?,
        );
        let last_field = old_pieces.iter().rposition(|piece| piece.0 != 0);
        let mut placed = Vec::with_capacity(new_pieces.len());
        for group in new_pieces.chunk_by(|a, b| a.0 == b.0) {
            let mut places: Vec<usize> = (0..old_pieces.len())
                .filter(|&place| old_pieces[place].0 == group[0].0)
                .collect();
            // The places that are given up are those at which the pieces stop agreeing.
            let agreeing = (group.iter().zip(&places))
                .take_while(|&(new, &at)| view[new.1.clone()] == old[old_pieces[at].1.clone()])
                .count();
            places.drain(agreeing..agreeing + places.len().saturating_sub(group.len()));
            let last = places.last().copied().or(last_field).unwrap_or(usize::MAX);
            placed.extend(group.iter().enumerate().map(|(index, piece)| {
                let place = places.get(index).map_or((last, true), |&at| (at, false));
                (place, piece.1.clone())
            }));
        }
        placed.sort_by_key(|piece| piece.0);
        Ok(placed.into_iter().map(|piece| piece.1).collect())
    }
}
