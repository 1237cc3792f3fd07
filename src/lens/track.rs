//! Works out which old record each new one is, from the two lists alone, in near-linear time.
//!
//! The surest evidence is used first, and each pair becomes context for the rest: records with
//! equal keys, such as one setting in several sections, pair with the one that has the same
//! neighbours.

mod similar;

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64_with_seed;

/// A record as alignment sees it. Only records of one kind pair.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item<'t> {
    pub kind: u32,
    pub key: &'t str,
    pub text: &'t str,
}

impl<'t> Item<'t> {
    /// A line that is in no record, and so is its own key.
    pub fn line(text: &'t str) -> Self {
        Self {
            kind: 0,
            key: text,
            text,
        }
    }
}

/// For each of `new`, its partner in `old`. No old item has two.
pub(crate) fn track(old: &[Item], new: &[Item]) -> Vec<Option<usize>> {
    let mut pairing = Pairing::new(old, new);
    let same = |a: &Item, b: &Item| a.kind == b.kind && a.text == b.text;
    let prefix = old.iter().zip(new).take_while(|(a, b)| same(a, b)).count();
    (0..prefix).for_each(|index| pairing.pair(index, index));
    let (old_rest, new_rest) = (prefix..old.len(), prefix..new.len());

    pairing.pair_unique_keys(old_rest.clone(), new_rest.clone());
    pairing.in_each_gap(|pairing, old_gap, new_gap| {
        let suffix = old_gap
            .clone()
            .rev()
            .zip(new_gap.clone().rev())
            .take_while(|&(o, n)| same(&old[o], &new[n]));
        suffix.for_each(|(o, n)| pairing.pair(o, n));
        pairing.pair_equal(old_gap.clone(), new_gap.clone(), |item| item.text);
        pairing.pair_equal(old_gap, new_gap, |item| item.key);
    });
    pairing.pair_equal(old_rest.clone(), new_rest.clone(), |item| item.text);
    pairing.pair_equal(old_rest, new_rest, |item| item.key);
    pairing.in_each_gap(Pairing::pair_similar);
    pairing.into_partners()
}

/// Pairs the k-th old item that has some feature with the k-th new one. Features are told apart by
/// a 64-bit hash and brought together by sorting, which on a long list is kinder to the cache than
/// a table. A collision could only choose a different partner, which the laws allow.
pub(super) fn alike<'t>(
    old: &[Item<'t>],
    old_numbers: impl Iterator<Item = usize>,
    new: &[Item<'t>],
    new_numbers: impl Iterator<Item = usize>,
    feature: impl Fn(&Item<'t>) -> &'t str,
    must_be_unique: bool,
) -> Vec<(u32, u32)> {
    let hashed = |items: &[Item<'t>], number: usize| {
        (
            xxh3_64_with_seed(
                feature(&items[number]).as_bytes(),
                items[number].kind.into(),
            ),
            number as u32,
        )
    };
    let mut old: Vec<(u64, u32)> = old_numbers.map(|number| hashed(old, number)).collect();
    let mut new: Vec<(u64, u32)> = new_numbers.map(|number| hashed(new, number)).collect();
    old.sort_unstable_by_key(|entry| entry.0);
    new.sort_unstable_by_key(|entry| entry.0);
    let (mut pairs, mut old_groups) = (Vec::new(), old.chunk_by_mut(|a, b| a.0 == b.0).peekable());
    for new in new.chunk_by_mut(|a, b| a.0 == b.0) {
        while old_groups.next_if(|old| old[0].0 < new[0].0).is_some() {}
        if let Some(old) = old_groups
            .next_if(|old| old[0].0 == new[0].0)
            .filter(|old| !must_be_unique || old.len() + new.len() == 2)
        {
            old.sort_unstable();
            new.sort_unstable();
            pairs.extend(old.iter().zip(new).map(|(old, new)| (old.1, new.1)));
        }
    }
    pairs
}

/// Two lists and the pairs found so far.
struct Pairing<'l, 't> {
    old: &'l [Item<'t>],
    new: &'l [Item<'t>],
    old_is_taken: Vec<bool>,
    partners: Vec<Option<usize>>,
}

impl<'l, 't> Pairing<'l, 't> {
    fn new(old: &'l [Item<'t>], new: &'l [Item<'t>]) -> Self {
        Self {
            old,
            new,
            old_is_taken: vec![false; old.len()],
            partners: vec![None; new.len()],
        }
    }

    fn into_partners(self) -> Vec<Option<usize>> {
        self.partners
    }

    fn pair(&mut self, old: usize, new: usize) {
        self.old_is_taken[old] = true;
        self.partners[new] = Some(old);
    }

    /// Pairs the free items that agree on `feature`, in order.
    fn pair_equal(
        &mut self,
        old: Range<usize>,
        new: Range<usize>,
        feature: impl Fn(&Item<'t>) -> &'t str,
    ) {
        let free_new: Vec<usize> = new
            .filter(|&index| self.partners[index].is_none())
            .collect();
        if free_new.is_empty() {
            return;
        }
        let free_old = old.filter(|&index| !self.old_is_taken[index]);
        for (old, new) in alike(
            self.old,
            free_old,
            self.new,
            free_new.into_iter(),
            feature,
            false,
        ) {
            self.pair(old as usize, new as usize);
        }
    }

    /// Pairs the items whose key occurs just once in each range.
    fn pair_unique_keys(&mut self, old: Range<usize>, new: Range<usize>) {
        if !new.is_empty() {
            for (old, new) in alike(self.old, old, self.new, new, |item| item.key, true) {
                self.pair(old as usize, new as usize);
            }
        }
    }

    /// Visits each run of free new items with the run of free old items that follows the same
    /// neighbour, or if there is none, that comes before the same neighbour.
    fn in_each_gap(&mut self, mut visit: impl FnMut(&mut Self, Range<usize>, Range<usize>)) {
        for by_left_neighbour in [true, false] {
            let mut end = 0;
            while let Some(start) =
                (end..self.new.len()).find(|&index| self.partners[index].is_none())
            {
                end = (start..self.new.len())
                    .find(|&index| self.partners[index].is_some())
                    .unwrap_or(self.new.len());
                let is_free = |index: &usize| !self.old_is_taken[*index];
                let old = if by_left_neighbour {
                    let first = start
                        .checked_sub(1)
                        .and_then(|left| self.partners[left])
                        .map_or(0, |left| left + 1);
                    first..first + (first..self.old.len()).take_while(is_free).count()
                } else {
                    let last = self
                        .partners
                        .get(end)
                        .copied()
                        .flatten()
                        .unwrap_or(self.old.len());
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
