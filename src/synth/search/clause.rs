//! A format as a list of clauses, each a row of atoms between constant texts, with the examples
//! that pass through it.

use std::rc::Rc;

use crate::regex::{Form, Regex};
use crate::synth::Stop;
use crate::synth::parts::{Kind, PartId, Parts};
use crate::synth::signature::{Signature, digest};

/// Where an atom was written: the same for each use of the expression around it.
pub(super) type Place = u64;

#[derive(Clone)]
pub(super) struct Atom<'e> {
    pub part: PartId,
    pub place: Place,
    /// Whether it is what is left of a star that was unrolled.
    pub is_remainder: bool,
    /// What it matches in each of its clause's visits.
    pub texts: Rc<[&'e str]>,
}

#[derive(Clone)]
pub(super) struct Clause<'e> {
    pub atoms: Vec<Atom<'e>>,
    /// The text before each atom, and after the last.
    pub gaps: Vec<Rc<str>>,
    /// The examples that take this clause, in rising order.
    pub visits: Rc<[usize]>,
    /// The alternative of a union that it last came from.
    pub origin: Place,
}

/// One of the things that an atom can be rewritten to: a part, or two in a row.
pub(super) type Way = (PartId, Option<PartId>);

impl<'e> Clause<'e> {
    /// All of `part`, which every one of `texts` matches.
    pub fn whole(parts: &Parts, part: PartId, texts: impl Iterator<Item = &'e str>) -> Self {
        let texts: Rc<[_]> = texts.collect();
        let mut clause = Self::empty((0..texts.len()).collect());
        clause.push(
            parts,
            Atom {
                part,
                place: 0,
                is_remainder: false,
                texts,
            },
        );
        clause
    }

    fn empty(visits: Rc<[usize]>) -> Self {
        Self {
            atoms: Vec::new(),
            gaps: vec!["".into()],
            origin: 0,
            visits,
        }
    }

    fn push_text(&mut self, text: &Rc<str>) {
        match self.gaps.last_mut() {
            Some(gap) if gap.is_empty() => *gap = Rc::clone(text),
            Some(gap) if !text.is_empty() => *gap = format!("{gap}{text}").into(),
            _ => {}
        }
    }

    fn push(&mut self, parts: &Parts, atom: Atom<'e>) {
        if let Kind::Text(text) = &parts[atom.part].kind {
            return self.push_text(text);
        }
        self.atoms.push(atom);
        self.gaps.push("".into());
    }

    pub fn signature(&self, parts: &Parts) -> Signature {
        let atoms = self.atoms.iter().map(|atom| parts[atom.part].signature);
        atoms.fold(Signature::finite(1), Signature::then)
    }

    pub fn regex(&self, parts: &mut Parts) -> Regex {
        let mut whole = parts.regexes().literal(&self.gaps[0]);
        for (atom, gap) in self.atoms.iter().zip(&self.gaps[1..]) {
            for next in [parts[atom.part].regex, parts.regexes().literal(gap)] {
                whole = parts.regexes().concat(whole, next);
            }
        }
        whole
    }

    /// The same clause with only the visits at these indices.
    pub fn keeping(&self, kept: &[usize]) -> Self {
        if kept.len() == self.visits.len() {
            return self.clone();
        }
        let atoms = self.atoms.iter().map(|atom| Atom {
            texts: kept.iter().map(|&visit| atom.texts[visit]).collect(),
            ..*atom
        });
        Self {
            atoms: atoms.collect(),
            gaps: self.gaps.clone(),
            origin: self.origin,
            visits: kept.iter().map(|&visit| self.visits[visit]).collect(),
        }
    }

    /// A clause for each of `ways` to rewrite the atom at `index`. An example takes the first that
    /// it fits.
    pub fn rewritten(
        &self,
        parts: &mut Parts,
        index: usize,
        ways: &[Way],
    ) -> Result<Vec<Self>, Stop> {
        let old = &self.atoms[index];
        let outer = parts[old.part].regex;
        // Every `R+` opens into the same two parts, so these are told apart by where it stands.
        let is_repeat = matches!(parts.regexes().form(outer), Form::Repeat { .. });
        let around = (outer, if is_repeat { old.place } else { 0 });
        let mut waiting: Vec<usize> = (0..self.visits.len()).collect();
        let mut clauses = Vec::with_capacity(ways.len());
        for (number, &(first, second)) in ways.iter().enumerate() {
            let regexes = (parts[first].regex, second.map(|second| parts[second].regex));
            let (mut kept, mut halves) = (Vec::new(), [Vec::new(), Vec::new()]);
            for visit in std::mem::take(&mut waiting) {
                let text = old.texts[visit];
                let cut = match regexes {
                    (left, Some(right)) => parts.regexes().cuts(left, right, text)?.pop(),
                    (only, None) => parts.regexes().matches(only, text)?.then_some(text.len()),
                };
                let Some(cut) = cut else {
                    waiting.push(visit);
                    continue;
                };
                kept.push(visit);
                halves[0].push(&text[..cut]);
                halves[1].push(&text[cut..]);
            }
            let narrowed = self.keeping(&kept);
            let mut clause = Self {
                atoms: narrowed.atoms[..index].to_vec(),
                gaps: narrowed.gaps[..=index].to_vec(),
                visits: narrowed.visits,
                origin: if ways.len() > 1 {
                    digest((outer, number))
                } else {
                    self.origin
                },
            };
            let new = [Some(first), second].into_iter().flatten();
            for (half, (part, texts)) in new.zip(halves).enumerate() {
                let (place, texts) = (digest((around, number, half)), texts.into());
                let is_remainder = part == old.part;
                clause.push(
                    parts,
                    Atom {
                        part,
                        place,
                        is_remainder,
                        texts,
                    },
                );
            }
            clause.push_text(&narrowed.gaps[index + 1]);
            clause.atoms.extend_from_slice(&narrowed.atoms[index + 1..]);
            clause.gaps.extend_from_slice(&narrowed.gaps[index + 2..]);
            clauses.push(clause);
        }
        Ok(clauses)
    }

    /// The clauses in which the concatenation or union at `index` has been opened by one level.
    pub fn opened(&self, parts: &mut Parts, index: usize) -> Result<Vec<Self>, Stop> {
        let ways: Vec<Way> = match &parts[self.atoms[index].part].kind {
            &Kind::Concat([left, right]) => vec![(left, Some(right))],
            Kind::Union(options) => options.iter().map(|&option| (option, None)).collect(),
            _ => return Ok(vec![self.clone()]),
        };
        self.rewritten(parts, index, &ways)
    }
}

/// How unlike the constants of two clauses, or of the text before two atoms, are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Label {
    exact: u64,
    /// Of the words in them, whatever their case and punctuation.
    words: Option<u64>,
}

impl Label {
    pub const UNLIKE: usize = 2;

    pub fn of(gaps: &[Rc<str>]) -> Self {
        let words = gaps
            .iter()
            .flat_map(|gap| gap.split(|c: char| !c.is_alphabetic()));
        let words = words.filter(|word| word.chars().nth(1).is_some());
        let mut words: Vec<_> = words.map(str::to_lowercase).collect();
        words.sort_unstable();
        words.dedup();
        Self {
            exact: digest(gaps),
            words: (!words.is_empty()).then(|| digest(words)),
        }
    }

    /// What must be equal for each degree of likeness, the closest first.
    pub fn keys(self) -> [Option<u64>; 3] {
        [Some(self.exact), self.words, Some(0)]
    }

    pub fn distance(self, other: Self) -> usize {
        let mut keys = self.keys().into_iter().zip(other.keys());
        keys.position(|(ours, theirs)| ours.is_some() && ours == theirs)
            .unwrap_or(Self::UNLIKE)
    }
}
