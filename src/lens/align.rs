//! Pairs the records of a new view with those of the old one.

use super::plan::TagId;
use super::track::{Pairing, track};
use super::{Item, Outline, Species, Tag};

/// For each record of a new view, the record of the old view whose hidden text it takes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Alignment(pub Vec<Option<usize>>);

impl Alignment {
    pub fn partner(&self, new: usize) -> Option<usize> {
        *self.0.get(new)?
    }
}

/// Pairs the outermost records, and then those inside each pair.
pub(super) fn by_tags(tags: &[Tag], old: &Outline, new: &Outline) -> Alignment {
    let mut partners = vec![None; new.records().len()];
    let mut parents = vec![(None, None)];
    while let Some((old_parent, new_parent)) = parents.pop() {
        for species in [Species::Positional, Species::Dictionary, Species::Tracked] {
            let of_species = |tag: TagId| tags[tag as usize].species == species;
            let (old_numbers, old_items) = siblings(old, old_parent, of_species);
            let (new_numbers, new_items) = siblings(new, new_parent, of_species);
            if old_items.is_empty() || new_items.is_empty() {
                continue;
            }
            for (&number, partner) in new_numbers
                .iter()
                .zip(pair(species, &old_items, &new_items))
            {
                partners[number] = partner.map(|partner| old_numbers[partner]);
                if partner.is_some() && new.children(Some(number)).next().is_some() {
                    parents.push((partners[number], Some(number)));
                }
            }
        }
    }
    Alignment(partners)
}

fn siblings(
    view: &Outline,
    parent: Option<usize>,
    wanted: impl Fn(TagId) -> bool,
) -> (Vec<usize>, Vec<Item<'_>>) {
    view.children(parent)
        .filter(|&number| wanted(view.records()[number].tag))
        .map(|number| (number, view.item(number)))
        .unzip()
}

fn pair(species: Species, old: &[Item], new: &[Item]) -> Vec<Option<usize>> {
    let mut pairing = Pairing::new(old, new);
    match species {
        Species::Positional => pairing.pair_equal(0..old.len(), 0..new.len(), |_| ""),
        Species::Dictionary => pairing.pair_equal(0..old.len(), 0..new.len(), |item| item.key),
        Species::Tracked => return track(old, new),
    }
    pairing.into_partners()
}
