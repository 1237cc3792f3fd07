//! Works out which old record each parent is, in a view where parents have no text of their own.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lens::{Outline, Partner, TagId};
use crate::records::{Catalog, Id};

/// A parent is the old one that most of its members had, and of equals the one with its name.
/// Failing that, it stays the one that came with its first line, if no other record is that.
pub(super) fn elect_parents(
    old: &Catalog,
    new: &Outline,
    partners: &mut [Partner],
    ids: &mut [Id],
    has_path: impl Fn(TagId) -> bool,
) {
    let numbers: FxHashMap<Id, usize> = old.own().map(|record| (old.ids[record], record)).collect();
    let mut parents: Vec<usize> = (new.begun_before()..new.len())
        .filter(|&record| new.family(record).len() > 1 && has_path(new.tag(record)))
        .collect();
    // A parent's tag is its depth, and the deepest are settled first.
    parents.sort_by_cached_key(|&record| Reverse(new.tag(record)));
    let mut is_taken: FxHashSet<usize> = (0..new.begun_before()).collect();
    for level in parents.chunk_by(|&one, &next| new.tag(one) == new.tag(next)) {
        let mut votes: FxHashMap<[usize; 2], usize> = FxHashMap::default();
        for &record in level {
            let former = new
                .children(Some(record))
                .filter_map(|child| old.outline.parent(*numbers.get(&ids[child])?))
                .filter(|&former| old.outline.tag(former) == new.tag(record));
            former.for_each(|former| *votes.entry([record, former]).or_default() += 1);
        }
        let mut ballots: Vec<_> = votes.into_iter().collect();
        ballots.sort_by_cached_key(|&([record, former], count)| {
            (
                Reverse(count),
                old.outline.key(former) != new.key(record),
                record,
                former,
            )
        });
        let mut elected = FxHashSet::default();
        for ([record, former], _) in ballots {
            if !elected.contains(&record) && is_taken.insert(former) {
                (partners[record], ids[record]) = (Some(former).into(), old.ids[former]);
                elected.insert(record);
            }
        }
        for &record in level.iter().filter(|record| !elected.contains(record)) {
            if numbers
                .get(&ids[record])
                .is_some_and(|&former| !is_taken.insert(former))
            {
                (partners[record], ids[record]) = (Partner::NONE, Id::UNKNOWN);
            }
        }
    }
}
