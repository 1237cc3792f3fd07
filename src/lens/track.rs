//! Works out which old record each new one is, from the two lists alone, in near-linear time.
//!
//! The surest evidence is used first, and each pair becomes context for the rest: records with
//! equal keys, such as one setting in several sections, pair with the one that has the same
//! neighbours.

mod fields;
mod readings;
mod similar;

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Item;
use crate::threads::{both, both_if_long};

pub(crate) use readings::Doubt;
pub(super) use readings::least_editing;

/// From this many records on, the two lists are sorted at the same time.
const SORTED_ASIDE: usize = if cfg!(test) { 3000 } else { 50_000 };

/// The number of an old record, or none, in four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Partner(u32);

impl Partner {
    pub const NONE: Self = Self(u32::MAX);

    #[inline]
    pub fn get(self) -> Option<usize> {
        (self != Self::NONE).then_some(self.0 as usize)
    }
}

impl From<Option<usize>> for Partner {
    fn from(old: Option<usize>) -> Self {
        old.map_or(Self::NONE, |old| Self(old as u32))
    }
}

impl From<Partner> for Option<usize> {
    fn from(partner: Partner) -> Self {
        partner.get()
    }
}

/// Keys and texts are told apart by this hash. A collision could only choose a different partner,
/// which the laws allow.
pub(super) fn feature(kind: u32, text: &str) -> u64 {
    xxh3_64_with_seed(text.as_bytes(), kind.into())
}

/// A list of records that are looked up as they are needed, since there may be millions.
#[derive(Clone, Copy)]
pub(super) struct List<'l, 't> {
    len: usize,
    item: &'l (dyn Fn(usize) -> Item<'t> + Sync),
}

impl<'l, 't> List<'l, 't> {
    pub fn new(len: usize, item: &'l (dyn Fn(usize) -> Item<'t> + Sync)) -> Self {
        Self { len, item }
    }
}

/// The [`feature`]s of a list of records.
#[derive(Clone, Copy)]
struct Features<'f> {
    keys: &'f [u64],
    text: &'f dyn Fn(usize) -> u64,
}

/// For each of `new`, its partner in `old`, by keys and then by likeness. No old item has two.
pub(crate) fn track(old: &[Item], new: &[Item]) -> Vec<Option<usize>> {
    let (old_item, new_item) = (|number: usize| old[number], |number: usize| new[number]);
    let (old, new) = (
        List::new(old.len(), &old_item),
        List::new(new.len(), &new_item),
    );
    let mut pairing = Pairing::of(old, new);
    pairing.add_similar(old, new);
    pairing.into_partners()
}

/// A feature and the number of its record, in twelve bytes.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Entry(u64, u32);

fn entries(numbers: impl Iterator<Item = usize>, feature: impl Fn(usize) -> u64) -> Vec<Entry> {
    numbers
        .map(|number| Entry(feature(number), number as u32))
        .collect()
}

/// Visits the old and the new records of each feature that both have, each in order. They are
/// brought together by sorting, which on a long list is kinder to the cache than a table.
fn alike([mut old, mut new]: [Vec<Entry>; 2], mut visit: impl FnMut(&[Entry], &[Entry])) {
    let sort = |entries: &mut Vec<Entry>| entries.sort_unstable_by_key(|entry| entry.0);
    if old.len().min(new.len()) > SORTED_ASIDE {
        both(|| sort(&mut old), || sort(&mut new));
    } else {
        sort(&mut old);
        sort(&mut new);
    }
    let are_alike = |a: &Entry, b: &Entry| { a.0 } == { b.0 };
    let mut old_groups = old.chunk_by_mut(are_alike).peekable();
    for new in new.chunk_by_mut(are_alike) {
        while old_groups
            .next_if(|old| { old[0].0 } < { new[0].0 })
            .is_some()
        {}
        if let Some(old) = old_groups.next_if(|old| are_alike(&old[0], &new[0])) {
            if old.len() + new.len() > 2 {
                old.sort_unstable_by_key(|entry| entry.1);
                new.sort_unstable_by_key(|entry| entry.1);
            }
            visit(old, new);
        }
    }
}

/// The same by the keys of two runs of records. Long ones are taken a part at a time.
fn alike_by_keys(lists: [(&[u64], Range<usize>); 2], mut visit: impl FnMut(&[Entry], &[Entry])) {
    let parts = if lists[0].1.len() > SORTED_ASIDE {
        4
    } else {
        1
    };
    for part in 0..parts {
        let own = |(keys, numbers): &(&[u64], Range<usize>)| {
            // Every entry is written and only some are counted, since no branch could be predicted.
            let count = numbers
                .clone()
                .filter(|&number| keys[number] & (parts - 1) == part)
                .count();
            let (mut entries, mut next) = (vec![Entry(0, 0); count + 1], 0);
            for number in numbers.clone() {
                entries[next] = Entry(keys[number], number as u32);
                next += usize::from(keys[number] & (parts - 1) == part);
            }
            entries.truncate(count);
            entries
        };
        alike(lists.each_ref().map(own), &mut visit);
    }
}

/// The pairs found so far.
pub(super) struct Pairing {
    old_is_taken: Vec<bool>,
    pub partners: Vec<Partner>,
}

impl Pairing {
    fn new(old_count: usize, new_count: usize) -> Self {
        Self {
            old_is_taken: vec![false; old_count],
            partners: vec![Partner::NONE; new_count],
        }
    }

    /// Pairs the k-th old record that has some key with the k-th new one.
    pub fn by_keys(old: &[u64], new: &[u64]) -> Self {
        let mut pairing = Self::new(old.len(), new.len());
        alike_by_keys([(old, 0..old.len()), (new, 0..new.len())], |old, new| {
            pairing.pair_in_order(old, new);
        });
        pairing
    }

    /// Pairs the records that have equal keys.
    pub fn of(old: List, new: List) -> Self {
        let keys = |list: List| -> Vec<u64> {
            (0..list.len)
                .map(list.item)
                .map(|item| feature(item.kind, item.key))
                .collect()
        };
        let text = |item: Item| feature(item.kind, item.text);
        Self::by_features(
            Features {
                keys: &keys(old),
                text: &|number| text((old.item)(number)),
            },
            Features {
                keys: &keys(new),
                text: &|number| text((new.item)(number)),
            },
        )
    }

    fn by_features(old: Features, new: Features) -> Self {
        let (old_count, new_count) = (old.keys.len(), new.keys.len());
        let mut pairing = Self::new(old_count, new_count);
        let are_same = |&(o, n): &(usize, usize)| (old.text)(o) == (new.text)(n);
        let prefix = (0..old_count)
            .zip(0..new_count)
            .take_while(are_same)
            .count();
        (0..prefix).for_each(|index| pairing.pair(index, index));
        let (old_rest, new_rest) = (prefix..old_count, prefix..new_count);
        if old_rest.is_empty() || new_rest.is_empty() {
            return pairing;
        }

        // Only the records that share their key with several others are left to look at.
        let mut are_namesakes = [vec![false; old_count], vec![false; new_count]];
        alike_by_keys(
            [(old.keys, old_rest.clone()), (new.keys, new_rest.clone())],
            |old, new| {
                if old.len() + new.len() == 2 {
                    return pairing.pair_in_order(old, new);
                }
                for (entries, are_namesakes) in [old, new].into_iter().zip(&mut are_namesakes) {
                    entries
                        .iter()
                        .for_each(|entry| are_namesakes[entry.1 as usize] = true);
                }
            },
        );
        let pair_namesakes = |pairing: &mut Self, old_gap: Range<usize>, new_gap: Range<usize>| {
            for by_text in [true, false] {
                let of = |list: Features, number| {
                    if by_text {
                        (list.text)(number)
                    } else {
                        list.keys[number]
                    }
                };
                let free = new_gap
                    .clone()
                    .filter(|&n| are_namesakes[1][n] && pairing.is_free(n));
                let free_new = entries(free, |n| of(new, n));
                if free_new.is_empty() {
                    return;
                }
                let free = old_gap
                    .clone()
                    .filter(|&o| are_namesakes[0][o] && !pairing.old_is_taken[o]);
                alike([entries(free, |o| of(old, o)), free_new], |old, new| {
                    pairing.pair_in_order(old, new)
                });
            }
        };
        pairing.in_each_gap(|pairing, old_gap, new_gap| {
            let suffix = old_gap
                .clone()
                .rev()
                .zip(new_gap.clone().rev())
                .take_while(are_same);
            suffix.for_each(|(o, n)| pairing.pair(o, n));
            pair_namesakes(pairing, old_gap, new_gap);
        });
        pair_namesakes(&mut pairing, old_rest, new_rest);
        pairing
    }

    /// Pairs the free records that have a `feature` which no other free one has.
    fn add_unique(&mut self, old: List, new: List, feature: impl Fn(&Item) -> Option<u64> + Sync) {
        if !self.partners.contains(&Partner::NONE) || !self.old_is_taken.contains(&false) {
            return;
        }
        let free = |list: List, is_free: &dyn Fn(usize) -> bool| -> Vec<Entry> {
            let entry = |number| Some(Entry(feature(&(list.item)(number))?, number as u32));
            (0..list.len)
                .filter(|&number| is_free(number))
                .filter_map(entry)
                .collect()
        };
        let lists = both_if_long(
            old.len,
            || free(old, &|number| !self.old_is_taken[number]),
            || free(new, &|number| self.is_free(number)),
        );
        alike(lists.into(), |old, new| {
            if old.len() + new.len() == 2 {
                self.pair_in_order(old, new);
            }
        });
    }

    /// Takes over those of some other pairs whose records are both still free.
    fn keep_what_is_free(&mut self, partners: &[Partner]) {
        for (new, old) in partners.iter().enumerate() {
            if let Some(old) = old
                .get()
                .filter(|&old| self.is_free(new) && !self.old_is_taken[old])
            {
                self.pair(old, new);
            }
        }
    }

    /// Pairs what is left in each gap by how alike it is.
    fn add_similar<'t>(&mut self, old: List<'_, 't>, new: List<'_, 't>) {
        self.in_each_gap(|pairing, old_gap, new_gap| {
            pairing.pair_similar([old, new], old_gap, new_gap)
        });
    }

    pub fn into_partners(self) -> Vec<Option<usize>> {
        self.partners.into_iter().map(Partner::get).collect()
    }

    fn is_free(&self, new: usize) -> bool {
        self.partners[new] == Partner::NONE
    }

    fn pair(&mut self, old: usize, new: usize) {
        self.old_is_taken[old] = true;
        self.partners[new] = Partner(old as u32);
    }

    fn pair_in_order(&mut self, old: &[Entry], new: &[Entry]) {
        for (old, new) in old.iter().zip(new) {
            self.pair(old.1 as usize, new.1 as usize);
        }
    }

    /// Visits each run of free new items with the run of free old items that follows the same
    /// neighbour, or if there is none, that comes before the same neighbour.
    fn in_each_gap(&mut self, mut visit: impl FnMut(&mut Self, Range<usize>, Range<usize>)) {
        let (old_count, new_count) = (self.old_is_taken.len(), self.partners.len());
        for by_left_neighbour in [true, false] {
            let mut end = 0;
            while let Some(start) = (end..new_count).find(|&index| self.is_free(index)) {
                end = (start..new_count)
                    .find(|&index| !self.is_free(index))
                    .unwrap_or(new_count);
                let is_free = |index: &usize| !self.old_is_taken[*index];
                let old = if by_left_neighbour {
                    let first = start
                        .checked_sub(1)
                        .and_then(|left| self.partners[left].get())
                        .map_or(0, |left| left + 1);
                    first..first + (first..old_count).take_while(is_free).count()
                } else {
                    let last = self
                        .partners
                        .get(end)
                        .and_then(|right| right.get())
                        .unwrap_or(old_count);
                    last - (0..last).rev().take_while(is_free).count()..last
                };
                if !old.is_empty() {
                    visit(self, old, start..end);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tracks words of the form `key=value`; a word in brackets is of another kind.
    fn tracked(old: &str, new: &str) -> Vec<isize> {
        fn items(text: &str) -> Vec<Item<'_>> {
            let item = |text| Item {
                kind: str::starts_with(text, '[').into(),
                key: text.split('=').next().unwrap(),
                text,
            };
            text.split_whitespace().map(item).collect()
        }
        track(&items(old), &items(new))
            .into_iter()
            .map(|old| old.map_or(-1, |old| old as isize))
            .collect()
    }

    #[test]
    fn keys_follow_moves_and_edited_values() {
        assert_eq!(tracked("a=1 b=2 c=3", "c=9 a=1 d=4 b=2"), [2, 0, -1, 1]);
    }

    #[test]
    fn a_renamed_record_pairs_with_the_most_alike_in_its_gap() {
        assert_eq!(
            tracked("a=1 colour=red size=large z=1", "a=1 width=large z=1"),
            [0, 2, 3]
        );
        assert_eq!(
            tracked("a=1 colour=red z=1", "a=1 new=thing color=red z=1"),
            [0, -1, 1, 2]
        );
        assert_eq!(tracked("a=1 b=2 c=3", "x=2 c=3 a=1"), [1, 2, 0]);
    }

    #[test]
    fn a_record_added_far_from_a_deleted_one_is_new() {
        assert_eq!(tracked("a=1 b=2 c=3 d=4", "a=1 c=3 d=4 e=2"), [0, 2, 3, -1]);
    }

    #[test]
    fn equal_keys_stay_with_their_sections() {
        assert_eq!(
            tracked("[a] w=no [b] w=yes", "[a] w=yes [b] w=no"),
            [0, 1, 2, 3]
        );
        assert_eq!(
            tracked("[a] x=1 w=no [b] y=1 w=no", "[b] y=1 w=no [a] x=1 w=no"),
            [3, 4, 5, 0, 1, 2]
        );
    }

    #[test]
    fn equal_keys_in_one_place_follow_their_values() {
        assert_eq!(tracked("e=1 e=2 e=3", "e=3 e=2"), [2, 1]);
    }

    #[test]
    fn short_keys_that_are_all_renamed_stay_in_their_places() {
        let list = |prefix: &str| {
            (0..5000)
                .map(|n| format!("{prefix}{n} "))
                .collect::<String>()
        };
        assert_eq!(
            tracked(&list(""), &list("x")),
            (0..5000).collect::<Vec<_>>()
        );
    }

    #[test]
    fn kinds_never_pair() {
        assert_eq!(tracked("a=1 [b] c=1", "a=1 b=1 c=1"), [0, -1, 2]);
    }

    #[test]
    fn a_deletion_is_found_among_thousands_of_renamed_records() {
        let list = |key: &str, skipped| {
            (0..5000)
                .filter(|&n| n != skipped)
                .map(|n| format!("{key}{n}={} ", n * 7919))
                .collect::<String>()
        };
        let expected: Vec<isize> = (0..5000).filter(|&n| n != 1234).collect();
        assert_eq!(tracked(&list("old", -1), &list("new", 1234)), expected);
    }
}
