//! Pairs the records of a new view with those of the old one.
//!
//! A pair costs the edit distance between its keys, plus the cost of aligning the records inside
//! it. A record with no partner costs the length of its keys. Each species looks for a cheap
//! pairing in its own way.

mod distance;
mod munkres;
mod species;
mod tracked;

use super::track::Doubt;
use super::{Item, LensError, OutlinedText, Partner, Side, Species, Tag, TagId};
use crate::text::{common_ends, quoted};

/// How many steps comparing the records of one view may take: a few seconds.
const MAX_STEPS: usize = if cfg!(test) {
    30_000_000
} else {
    1_500_000_000
};

/// How old and new records are to be paired.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum PairBy {
    /// As the lens's tags say.
    #[default]
    Lens,
    /// As if every tag were `tracked`, which never refuses.
    Tracking,
    /// The n-th sibling of a kind with the n-th.
    Position,
    /// Only records with equal keys.
    Key,
}

pub(crate) struct Alignment {
    /// For each new record, the old one whose hidden text it takes.
    pub partners: Vec<Partner>,
    pub doubts: Vec<Doubt>,
    /// Whether the texts are stretches that are too short to tell.
    pub is_inconclusive: bool,
}

/// For each of some new records, its partner's index among some old ones.
type Partners = Vec<Option<usize>>;
type Cost = u64;

/// Why some records cannot be paired as their tag says. Each has the number of a new one.
enum Refusal {
    Forbidden { old: usize, new: usize },
    TooMany(usize),
}

/// The old and the new records of one tag that have paired parents.
#[derive(Default)]
struct Siblings {
    old: Vec<usize>,
    new: Vec<usize>,
}

impl PairBy {
    fn tracks_all(self, tags: &[Tag]) -> bool {
        let is_tracked = |tag: &Tag| tag.species == Species::Tracked;
        self == Self::Tracking || self == Self::Lens && tags.iter().all(is_tracked)
    }

    /// Whether records with one key are told apart by their sections. The papers' tags know none.
    pub(crate) fn goes_by_sections(self, tags: &[Tag]) -> bool {
        self == Self::Key || self.tracks_all(tags)
    }
}

struct Aligner<'v> {
    tags: &'v [Tag],
    old: OutlinedText<'v>,
    new: OutlinedText<'v>,
    by: PairBy,
    /// How many bytes the two texts share at their start, and of the rest at their end.
    same_ends: (usize, usize),
    steps: usize,
    doubts: Vec<Doubt>,
    is_inconclusive: bool,
}

/// Pairs the outermost records, and then those inside each pair.
pub(crate) fn align(
    tags: &[Tag],
    by: PairBy,
    old: OutlinedText,
    new: OutlinedText,
) -> Result<Alignment, LensError> {
    let mut aligner = Aligner {
        tags: if by == PairBy::Lens { tags } else { &[] },
        old,
        new,
        by,
        same_ends: common_ends(old.text.as_bytes(), new.text.as_bytes()),
        steps: 0,
        doubts: Vec::new(),
        is_inconclusive: false,
    };
    let partners = aligner.all().map_err(|refusal| {
        let is_past_limit = matches!(refusal, Refusal::TooMany(_));
        let (record, message) = match refusal {
            Refusal::Forbidden {
                old: partner,
                new: record,
            } => {
                let (key, other) = (quoted(new.item(record).key), quoted(old.item(partner).key));
                (
                    record,
                    format!("the key {key} is too unlike {other}, which was in its place"),
                )
            }
            Refusal::TooMany(record) => (
                record,
                "too many of these records differ to compare them all; \
                 `dictionary` and `tracked` have no such limit"
                    .to_owned(),
            ),
        };
        let start = new.range(record).start;
        let error = LensError::new(Side::View, new.text, start, message);
        if is_past_limit {
            error.past_limit()
        } else {
            error
        }
    })?;
    Ok(Alignment {
        partners,
        doubts: aligner.doubts,
        is_inconclusive: aligner.is_inconclusive,
    })
}

/// Whether a stretch in which the records differ as these do pairs them as the whole file would.
/// Only `tracked` records never look beyond their unchanged neighbours.
pub(crate) fn is_local(tags: &[Tag], by: PairBy, old: OutlinedText, new: OutlinedText) -> bool {
    let [old, new] = [old, new].map(|text| {
        text.outline
            .children(None)
            .flat_map(move |record| keys(text, record))
    });
    by.tracks_all(tags) || by != PairBy::Key && old.eq(new)
}

/// The n-th with the n-th.
fn by_position(Siblings { old, new }: &Siblings) -> Partners {
    (0..new.len())
        .map(|index| (index < old.len()).then_some(index))
        .collect()
}

/// The length of a record's key and of those inside it, which is the cost to create or delete it.
fn weight(view: OutlinedText, record: usize) -> Cost {
    view.family(record)
        .map(|inner| view.item(inner).key.chars().count() as Cost)
        .sum()
}

impl<'v> Aligner<'v> {
    fn all(&mut self) -> Result<Vec<Partner>, Refusal> {
        let mut partners = vec![Partner::NONE; self.new.len()];
        let mut parents = vec![(None, None)];
        while let Some((old_parent, new_parent)) = parents.pop() {
            for (tag, siblings) in self.children(old_parent, new_parent) {
                for (&number, partner) in siblings.new.iter().zip(self.pair(tag, &siblings)?) {
                    partners[number] = partner.map(|partner| siblings.old[partner]).into();
                    if partner.is_some() && self.new.family(number).len() > 1 {
                        parents.push((partners[number].get(), Some(number)));
                    }
                }
            }
        }
        for (old, new) in self.moved_to_other_parents(&partners) {
            partners[new] = Some(old).into();
        }
        Ok(partners)
    }

    /// The children by tag. Tracked ones of all tags go together, as each other's neighbours.
    fn children(&self, old: Option<usize>, new: Option<usize>) -> Vec<(Option<&'v Tag>, Siblings)> {
        let mut groups: Vec<(Option<TagId>, Siblings)> = Vec::new();
        for (view, parent, is_new) in [(self.old, old, false), (self.new, new, true)] {
            for child in view.children(parent) {
                let is_costed = |&tag: &TagId| {
                    self.tags
                        .get(tag as usize)
                        .is_some_and(|tag| tag.species != Species::Tracked)
                };
                let tag = Some(view.tag(child))
                    .filter(|tag| self.by == PairBy::Position || is_costed(tag));
                let group = groups
                    .iter()
                    .position(|group| group.0 == tag)
                    .unwrap_or_else(|| {
                        groups.push((tag, Siblings::default()));
                        groups.len() - 1
                    });
                let Siblings { old, new } = &mut groups[group].1;
                if is_new { new } else { old }.push(child);
            }
        }
        let tags = self.tags;
        let tagged = |(tag, siblings): (Option<TagId>, _)| {
            (tag.and_then(|tag| tags.get(tag as usize)), siblings)
        };
        groups.into_iter().map(tagged).collect()
    }

    fn pair(&mut self, tag: Option<&Tag>, siblings: &Siblings) -> Result<Partners, Refusal> {
        let Siblings { old, new } = siblings;
        if old.is_empty() || new.is_empty() {
            return Ok(vec![None; new.len()]);
        }
        if self.by == PairBy::Position {
            return Ok(by_position(siblings));
        }
        let Some(tag) = tag else {
            return Ok(self.tracked(siblings));
        };

        // Every species finds this pairing when no key has changed or moved.
        if old.len() == new.len()
            && old
                .iter()
                .zip(new)
                .all(|(&o, &n)| self.have_same_keys(o, n))
        {
            return Ok((0..new.len()).map(Some).collect());
        }
        match tag.species {
            Species::Positional | Species::Tracked => self.positional(tag, siblings),
            Species::Greedy if tag.threshold == 100 => Ok(self.dictionary(tag, siblings)),
            Species::Greedy => self.greedy(tag, siblings),
            Species::Diffy { pairs_early } => self.diffy(tag, siblings, pairs_early),
            Species::Setlike => self.setlike(tag, siblings),
        }
    }

    fn have_same_keys(&self, old: usize, new: usize) -> bool {
        keys(self.old, old).eq(keys(self.new, new))
    }

    fn spend(&mut self, steps: usize, record: usize) -> Result<(), Refusal> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > MAX_STEPS {
            Err(Refusal::TooMany(record))
        } else {
            Ok(())
        }
    }

    /// The distance between the keys of two records, unless the tag forbids them to pair.
    fn key_cost(&mut self, tag: &Tag, old: usize, new: usize) -> Result<Option<Cost>, Refusal> {
        let (from, to) = (self.old.item(old).key, self.new.item(new).key);
        self.spend(distance::steps(from, to), new)?;
        let length = (from.chars().count() + to.chars().count()) as Cost;
        let distance = length - 2 * distance::common_length(from, to) as Cost;
        Ok(
            Some(distance)
                .filter(|_| length - distance >= Cost::from(tag.threshold) * length / 100),
        )
    }

    /// The cost of a pair, and of aligning the records inside. `None` means that it is forbidden.
    fn cost(&mut self, tag: &Tag, old: usize, new: usize) -> Result<Option<Cost>, Refusal> {
        let Some(mut cost) = self.key_cost(tag, old, new)? else {
            return Ok(None);
        };
        let nested = self.old.family(old).len() + self.new.family(new).len() - 2;
        if nested == 0 {
            return Ok(Some(cost));
        }
        self.spend(nested * species::STEPS_PER_RECORD, new)?;
        for (inner_tag, siblings) in self.children(Some(old), Some(new)) {
            let partners = match self.pair(inner_tag, &siblings) {
                Err(Refusal::Forbidden { .. }) => return Ok(None),
                partners => partners?,
            };
            let mut deleted: Cost = siblings.old.iter().map(|&old| weight(self.old, old)).sum();
            for (&new, partner) in siblings.new.iter().zip(partners) {
                let Some(old) = partner.map(|partner| siblings.old[partner]) else {
                    cost += weight(self.new, new);
                    continue;
                };
                let own_tag = &self.tags[self.new.tag(new) as usize];
                match self.cost(own_tag, old, new)? {
                    Some(inner) => cost += inner,
                    None => return Ok(None),
                }
                deleted -= weight(self.old, old);
            }
            cost += deleted;
        }
        Ok(Some(cost))
    }
}

/// The tag, the size and the key of a record and of each one inside it.
fn keys(view: OutlinedText<'_>, record: usize) -> impl Iterator<Item = (TagId, usize, &str)> {
    view.family(record).map(move |inner| {
        let Item { kind, key, .. } = view.item(inner);
        (kind, view.family(inner).len(), key)
    })
}
