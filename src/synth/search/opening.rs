//! The rewrites of a list of clauses, and those among them that are forced.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{Atom, Clause, Place, Way};
use super::{Daring, Search};
use crate::regex::{CharSet, Regex};
use crate::synth::Stop;
use crate::synth::parts::{Kind, PartId};

/// The most clauses on one side, and so the most characters that are mapped one by one.
pub(super) const MAX_CLAUSES: usize = 5000;

/// The source's clauses and the view's.
pub(super) type Sides<'e> = [Vec<Clause<'e>>; 2];

/// A rewrite of the atoms that have this part, at one place or at any.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Move {
    pub side: usize,
    pub part: PartId,
    pub place: Option<Place>,
    /// For a star: whether its last round is taken out, and not its first.
    pub from_back: bool,
    /// Whether it unrolls a star once more, which can fit an example and nothing like it.
    pub is_repeat: bool,
}

fn parts_of<'c>(clauses: &'c [Clause]) -> impl Iterator<Item = PartId> + Clone + 'c {
    let atoms = clauses.iter().flat_map(|clause| &clause.atoms);
    atoms.map(|atom| atom.part)
}

impl<'e> Search<'_, 'e> {
    fn all_within(&self, clauses: &[Clause]) -> Vec<PartId> {
        let roots = parts_of(clauses);
        self.parts.closure(roots, |part| part.kind.inside())
    }

    /// The parts that are, or can be opened to be, the only atom of a clause.
    fn alone_within(&self, clauses: &[Clause]) -> Vec<PartId> {
        let alone = clauses.iter().filter(|clause| clause.atoms.len() == 1);
        let is_text = |&half: &PartId| matches!(self.parts[half].kind, Kind::Text(_));
        let roots = alone.map(|clause| clause.atoms[0].part);
        self.parts.closure(roots, |part| match &part.kind {
            Kind::Union(options) => options,
            Kind::Concat(halves) if halves.iter().any(is_text) => halves,
            _ => &[],
        })
    }

    /// Opens the concatenations that the other side lacks, and the unions that are alone in a
    /// clause and could not be so there. Says whether it opened any.
    pub(super) fn spread(&mut self, sides: &mut Sides<'e>) -> Result<bool, Stop> {
        let families = |parts: Vec<PartId>| -> FxHashSet<usize> {
            parts.iter().map(|&part| self.parts.family(part)).collect()
        };
        let others = [&sides[1], &sides[0]]
            .map(|other| [self.all_within(other), self.alone_within(other)].map(families));
        let mut has_opened = false;
        for (clauses, [anywhere, alone]) in sides.iter_mut().zip(others) {
            let mut pending = std::mem::take(clauses);
            pending.reverse();
            let mut constants = FxHashSet::default();
            while let Some(clause) = pending.pop() {
                self.parts.clock.tick()?;
                let closed = clause.atoms.iter().position(|atom| {
                    let family = &self.parts.family(atom.part);
                    match self.parts[atom.part].kind {
                        Kind::Concat(_) => !anywhere.contains(family),
                        Kind::Union(_) if clause.atoms.len() > 1 => false,
                        Kind::Union(_) if self.parts.is_bridged(atom.part) => {
                            !anywhere.contains(family)
                        }
                        Kind::Union(_) => !alone.contains(family),
                        _ => false,
                    }
                });
                let is_repeat =
                    clause.atoms.is_empty() && !constants.insert(clause.gaps[0].clone());
                let is_void = |atom: &Atom| self.parts[atom.part].regex == Regex::EMPTY;
                match closed {
                    _ if is_repeat || clause.atoms.iter().any(is_void) => {}
                    Some(index) if clauses.len() + pending.len() <= MAX_CLAUSES => {
                        pending.extend(clause.opened(&mut self.parts, index)?.into_iter().rev());
                        has_opened = true;
                    }
                    _ => clauses.push(clause),
                }
            }
        }
        Ok(has_opened)
    }

    /// The rewrite of a union or a class that cannot pair with anything as it is.
    pub(super) fn forced_move(&self, sides: &Sides<'e>) -> Option<Move> {
        let trusts_guesses = self.daring == Daring::Plain;
        let candidates = (0..2).flat_map(|side| {
            let other = &sides[1 - side];
            let (anywhere, alone) = (self.all_within(other), self.alone_within(other));
            let atoms = sides[side].iter().flat_map(|clause| {
                let is_alone = clause.atoms.len() == 1;
                clause.atoms.iter().map(move |atom| (atom, is_alone))
            });
            let mut seen = FxHashSet::default();
            atoms.filter_map(move |(atom, is_alone)| {
                let own = &self.parts[atom.part];
                let has_no_partner = match own.kind {
                    _ if !seen.insert((atom.part, is_alone)) => false,
                    Kind::Class(_) if is_alone => {
                        let family = self.parts.family(atom.part);
                        !alone.iter().any(|&part| self.parts.family(part) == family)
                    }
                    Kind::Union(_) | Kind::Class(_) => !anywhere.iter().any(|&part| {
                        own.signature
                            .may_match(self.parts[part].signature, trusts_guesses)
                    }),
                    _ => false,
                };
                has_no_partner.then_some(Move {
                    side,
                    part: atom.part,
                    place: Some(atom.place),
                    from_back: false,
                    is_repeat: false,
                })
            })
        });
        // The larger may turn out to hold the smaller.
        candidates.min_by_key(|forced| {
            let part = &self.parts[forced.part];
            let chars = part.chars.as_ref().map_or(u32::MAX, |chars| chars.size());
            std::cmp::Reverse((chars, part.size))
        })
    }

    /// Every rewrite, in written order. A class is not taken apart to hide some of it, and a finite
    /// choice that both sides have is taken apart only to let examples exchange its texts.
    pub(super) fn moves(&self, sides: &Sides<'e>, may_hide: bool) -> Vec<Move> {
        let (mut moves, mut seen) = (Vec::new(), FxHashSet::default());
        for (side, clauses) in sides.iter().enumerate() {
            let others = parts_of(&sides[1 - side]).map(|part| self.parts.family(part));
            let others: FxHashSet<_> = others.filter(|_| self.daring < Daring::Contrary).collect();
            for atom in clauses.iter().flat_map(|clause| &clause.atoms) {
                let part = &self.parts[atom.part];
                let is_shared = self.daring == Daring::Plain
                    && self.within[1 - side].contains(&self.parts.family(atom.part));
                let ends: &[bool] = match part.kind {
                    _ if part.chars.is_some() && (may_hide || is_shared) => &[],
                    Kind::Star(_) => &[false, true],
                    Kind::Union(_) | Kind::Class(_)
                        if part.signature.stars == 0
                            && others.contains(&self.parts.family(atom.part)) =>
                    {
                        &[]
                    }
                    Kind::Concat(_) | Kind::Union(_) | Kind::Class(_) => &[false],
                    Kind::Text(_) | Kind::Opaque => &[],
                };
                let own = ends.iter().map(|&from_back| Move {
                    side,
                    part: atom.part,
                    place: Some(atom.place),
                    from_back,
                    is_repeat: atom.is_remainder,
                });
                moves.extend(own.filter(|&new| seen.insert(new)));
            }
        }
        // Alternatives that are all alike tend to need the same rewrite.
        let mut uses: FxHashMap<Move, usize> = FxHashMap::default();
        let everywhere = moves.iter().map(|&one| Move { place: None, ..one });
        let mut all: Vec<_> = everywhere
            .filter(|&all| {
                let uses = uses.entry(all).or_default();
                *uses += 1;
                *uses == 2 && sides[all.side].len() > 1
            })
            .collect();
        moves.append(&mut all);
        moves
    }

    /// The sides after a move, unless that makes too many clauses.
    pub(super) fn moved(&mut self, sides: &Sides<'e>, to: Move) -> Result<Option<Sides<'e>>, Stop> {
        let ways = match self.parts[to.part].kind.clone() {
            Kind::Star(body) => {
                let round = if to.from_back {
                    (to.part, Some(body))
                } else {
                    (body, Some(to.part))
                };
                Some(vec![(self.parts.add(Regex::EPSILON)?, None), round])
            }
            Kind::Class(set) => match self.pieces_of_class(&set, sides, to)? {
                Some(ways) => Some(ways),
                None => return Ok(None),
            },
            _ => None,
        };
        let mut clauses = Vec::new();
        for clause in &sides[to.side] {
            let mut atoms = clause.atoms.iter();
            let index = atoms.position(|atom| {
                atom.part == to.part && to.place.is_none_or(|place| place == atom.place)
            });
            clauses.extend(match (index, &ways) {
                (Some(index), Some(ways)) => clause.rewritten(&mut self.parts, index, ways)?,
                (Some(index), None) => clause.opened(&mut self.parts, index)?,
                (None, _) => vec![clause.clone()],
            });
            if clauses.len() > MAX_CLAUSES {
                return Ok(None);
            }
        }
        let mut sides = [clauses, sides[1 - to.side].clone()];
        sides.rotate_left(to.side);
        Ok(Some(sides))
    }

    /// Cuts a class into what it shares with a class on the other side and the rest, or else into
    /// its characters. Of a large one, only those that something singles out are cut off.
    fn pieces_of_class(
        &mut self,
        set: &CharSet,
        sides: &Sides<'e>,
        to: Move,
    ) -> Result<Option<Vec<Way>>, Stop> {
        let other = &sides[1 - to.side];
        let classes = self.all_within(other).into_iter();
        let classes = classes.filter_map(|part| match &self.parts[part] {
            part if matches!(part.kind, Kind::Text(_)) => None,
            part => part.chars.as_deref(),
        });
        let is_proper = |rest: &CharSet| (1..set.size()).contains(&rest.size());
        let rests = classes.map(|other| set.without(other)).filter(is_proper);
        let pieces: Vec<CharSet> = match rests.min_by_key(CharSet::size) {
            Some(rest) => vec![set.without(&rest), rest],
            None if set.size() as usize <= MAX_CLAUSES => {
                set.chars().map(CharSet::single).collect()
            }
            None => {
                let atoms = sides.iter().flatten().flat_map(|clause| &clause.atoms);
                let seen = atoms.flat_map(|atom| atom.texts.iter().copied());
                let written = other
                    .iter()
                    .flat_map(|clause| &clause.gaps)
                    .map(|gap| &**gap);
                let single = seen.chain(written).filter(|text| text.chars().count() == 1);
                let rest = set.without(&single.flat_map(str::chars).collect());
                if !is_proper(&rest) {
                    return Ok(None);
                }
                let singled_out = set.without(&rest);
                singled_out
                    .chars()
                    .map(CharSet::single)
                    .chain([rest])
                    .collect()
            }
        };
        let mut ways = Vec::new();
        for piece in pieces {
            let regex = self.parts.regexes().class(piece);
            ways.push((self.parts.add(regex)?, None));
        }
        Ok(Some(ways))
    }
}
