//! Turns a text into the tape of one side of a node.

use std::ops::Range;
use std::sync::Arc;

use super::error::parse;
use super::plan::{NodeId, Plan, round};
use super::reader::Reader;
use super::{LensError, Side, links};
use crate::regex::{Dfa, Parser, Tape};

#[derive(Debug)]
pub(super) struct Syntax {
    pub node: NodeId,
    pub side: Side,
    pub parser: Parser,
    /// Which reading to take, if this is the canonical side of a canonizer that allows several.
    pub reading: Option<Box<Reading>>,
}

#[derive(Debug)]
pub(super) enum Reading {
    Only(Box<Parser>),
    /// The shortest left part that works.
    Concat([Part; 2]),
    /// The left branch if it fits.
    Either([Part; 2]),
    /// The shortest first round that works, again and again. With the language of all rounds.
    Star(Part, Arc<Dfa>),
}

#[derive(Debug)]
pub(super) struct Part {
    pub language: Arc<Dfa>,
    pub reading: Box<Reading>,
}

impl Syntax {
    pub fn parse(&self, plan: &Plan, text: &str) -> Result<Tape, LensError> {
        let tape = self.tape(text)?;
        self.check_links(plan, text, &tape).map(|()| tape)
    }

    /// The tape of a text whose linked parts may differ.
    pub fn tape(&self, text: &str) -> Result<Tape, LensError> {
        let mut tape = parse(&self.parser, self.side, text, 0..text.len())?;
        if let Some(reading) = &self.reading {
            tape.clear();
            reading.write(text, 0..text.len(), &mut tape)?;
        }
        Ok(tape)
    }

    pub fn check_links(&self, plan: &Plan, text: &str, tape: &Tape) -> Result<(), LensError> {
        if plan.has_links {
            links::copies(plan, self.node, self.side, Reader::new(text, tape))?;
        }
        Ok(())
    }
}

impl Reading {
    /// Adds the marks of `text[range]`, which is known to fit.
    fn write(&self, text: &str, range: Range<usize>, tape: &mut Tape) -> Result<(), LensError> {
        let whole = &text[range.clone()];
        match self {
            Self::Only(parser) => tape.append(&parse(parser, Side::View, text, range)?),
            Self::Concat([left, right]) => {
                let mut rests = Suffixes::new(&right.language, whole);
                let cut = left.language.prefixes(whole).find(|&cut| rests.fits(cut));
                let cut = range.start + cut.unwrap_or(0);
                left.reading.write(text, range.start..cut, tape)?;
                right.reading.write(text, cut..range.end, tape)?;
            }
            Self::Either(branches) => {
                let branch = usize::from(!branches[0].language.matches(whole));
                tape.push_choice(branch as u32);
                branches[branch].reading.write(text, range, tape)?;
            }
            Self::Star(item, rounds) => {
                let (mut rests, mut start) = (Suffixes::new(rounds, whole), 0);
                while let Some(length) = (item.language.prefixes(&whole[start..]))
                    .find(|&length| length > 0 && rests.fits(start + length))
                {
                    tape.push_choice(round::ITEM);
                    let from = range.start + start;
                    item.reading.write(text, from..from + length, tape)?;
                    start += length;
                }
                tape.push_choice(round::STOP);
            }
        }
        Ok(())
    }
}

/// Tells which ends of a text are in a language. A run stops as soon as it meets an earlier one,
/// so asking about every end does not take quadratic time.
pub(super) struct Suffixes<'t> {
    language: &'t Dfa,
    text: &'t str,
    /// At each offset, the state of the latest run that failed and of the latest that did not.
    passed: Vec<[Option<u32>; 2]>,
}

impl<'t> Suffixes<'t> {
    pub fn new(language: &'t Dfa, text: &'t str) -> Self {
        let passed = vec![[None; 2]; text.len() + 1];
        Self {
            language,
            text,
            passed,
        }
    }

    pub fn fits(&mut self, start: usize) -> bool {
        let (mut path, mut fits) = (Vec::new(), false);
        for (length, state) in self.language.states(&self.text[start..]) {
            let offset = start + length;
            if let Some(known) = self.passed[offset].iter().position(|&at| at == Some(state)) {
                fits = known == 1;
                break;
            }
            path.push((offset, state));
            fits = offset == self.text.len() && self.language.accepts(state);
        }
        for (offset, state) in path {
            self.passed[offset][usize::from(fits)] = Some(state);
        }
        fits
    }
}
