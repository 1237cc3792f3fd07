//! Reads the three texts of a `put`, and pairs their outermost records.

use std::ops::Range;
use std::sync::Arc;

use super::{LongSource, Loose, Sealed, Sealing, Wanted, scan};
use crate::lens::plan::TagId;
use crate::lens::threads::both;
use crate::lens::track::{Features, Pairing, Partner, feature};
use crate::lens::{Lens, LensError, Species, Spelling, Tag};
use crate::text::Lined;

/// After a shuffle, waiting for many partners at once takes little longer than waiting for one.
const FETCHED_TOGETHER: usize = 256;

pub(in crate::lens) struct Paired<'t> {
    pub source: Sealed<'t>,
    pub view: Sealed<'t>,
    pub spelling: Spelling,
    /// For each new record, its partner, and whether it shows just as that did.
    pub partners: Vec<Partner>,
    pub is_unchanged: Vec<bool>,
    /// The number of each old record among all, and then their count. Empty if none is nested or
    /// nobody asks.
    pub numbers: Vec<u32>,
}

/// What is kept of the old view.
#[derive(Default)]
struct Old {
    records: Vec<Range<u32>>,
    kinds: Vec<u8>,
    keys: Vec<u64>,
    texts: Vec<u64>,
    numbers: Vec<u32>,
}

/// How the tags of the outermost records have them paired.
enum Way {
    Tracking,
    /// Each tag by its keys alone, or if it is listed, by position.
    Dictionary {
        positional: Vec<TagId>,
    },
    /// By comparing many pairs, which is of no use here unless no key has changed or moved.
    Costed,
}

fn way(tags: &[Tag], sealing: &Sealing) -> Way {
    let outermost = || sealing.kinds.iter().map(|kind| &tags[kind.tag as usize]);
    let is = |tag: &Tag, species, threshold| (tag.species, tag.threshold) == (species, threshold);
    // A threshold inside a record can forbid it to pair with its namesake.
    let can_forbid = |tag: &Tag| tag.species == Species::Positional && tag.threshold > 0;
    if outermost().all(|tag| tag.species == Species::Tracked) {
        Way::Tracking
    } else if outermost()
        .all(|tag| is(tag, Species::Greedy, 100) || is(tag, Species::Positional, 0))
        && !tags.iter().any(can_forbid)
    {
        let numbers = sealing.kinds.iter().map(|kind| kind.tag);
        Way::Dictionary {
            positional: numbers
                .filter(|&tag| tags[tag as usize].species == Species::Positional)
                .collect(),
        }
    } else {
        Way::Costed
    }
}

/// `None` if the records inside would have a say in it.
pub(super) fn pair<'t>(
    lens: &Lens,
    sealing: &Sealing,
    source: LongSource<'t>,
    view: Loose<'t>,
    wanted: Wanted,
) -> Result<Option<Paired<'t>>, LensError> {
    let way = way(&lens.plan.tags, sealing);
    if matches!(way, Way::Costed) && !sealing.is_flat() {
        return Ok(None);
    }
    let tag = |kind: u8| sealing.tag(kind);
    let key_of = |kind: usize, key: &str| match (&way, sealing.kinds[kind].tag) {
        (Way::Dictionary { positional }, tag) if positional.contains(&tag) => feature(tag, ""),
        (_, tag) => feature(tag, key),
    };
    let mut old = read_old(lens, sealing, source.view, key_of, wanted)?;
    let mut keys = Vec::new();
    let (view, sealed_source) = both(
        || {
            scan::view(lens, sealing, view, |kind, key, _| {
                keys.push(key_of(kind, key))
            })
        },
        || scan::source(sealing, source.text),
    );
    let ((view, spelling), sealed_source) = (view?, sealed_source?);
    // A view that splits into other records than its source did is one for the whole engine.
    if sealed_source
        .kinds
        .iter()
        .map(|&kind| tag(kind))
        .ne(std::mem::take(&mut old.kinds).into_iter().map(tag))
    {
        return Ok(None);
    }

    let item = |record: usize| (tag(view.kinds[record]), &view.text[view.range(record)]);
    let text = |record: usize| feature(item(record).0, item(record).1);
    let mut pairing = match &way {
        Way::Tracking => Pairing::by_features(
            Features {
                keys: &old.keys,
                text: &|record| old.texts[record],
            },
            Features {
                keys: &keys,
                text: &text,
            },
        ),
        Way::Costed if old.keys != keys => return Ok(None),
        Way::Costed | Way::Dictionary { .. } => {
            // Namesakes with records inside them are paired by those.
            let mut has_say = false;
            let pairing = Pairing::by_keys(&old.keys, &keys, |namesake| {
                let tag = &lens.plan.tags[tag(sealed_source.kinds[namesake]) as usize];
                has_say |= tag.species != Species::Positional && !sealing.is_flat();
            });
            if has_say {
                return Ok(None);
            }
            pairing
        }
    };
    drop((std::mem::take(&mut old.keys), keys));
    let unchanged = |records: Range<usize>| -> Vec<bool> {
        let mut is_unchanged = Vec::with_capacity(records.len());
        for start in records.clone().step_by(FETCHED_TOGETHER) {
            let some = start..records.end.min(start + FETCHED_TOGETHER);
            let old_text = |partner: &Partner| {
                partner
                    .get()
                    .map(|old_record| (sealed_source.kinds[old_record], old.texts[old_record]))
            };
            let old_texts: Vec<_> = pairing.partners[some.clone()]
                .iter()
                .map(old_text)
                .collect();
            let compared = some.zip(old_texts);
            is_unchanged.extend(compared.map(|(record, old)| {
                old.is_some_and(|old| old == (view.kinds[record], text(record)))
            }));
        }
        is_unchanged
    };
    let count = view.records.len();
    let (first, second) = both(|| unchanged(0..count / 2), || unchanged(count / 2..count));
    let is_unchanged = [first, second].concat();
    old.texts = Vec::new();

    if matches!(way, Way::Tracking) && pairing.has_gaps() {
        let old_view = (source.view_again)()?;
        let old_item = |record: usize| {
            let Range { start, end } = old.records[record];
            (
                tag(sealed_source.kinds[record]),
                &old_view[start as usize..end as usize],
            )
        };
        pairing.add_similar(&old_item, &item);
    }
    Ok(Some(Paired {
        source: sealed_source,
        view,
        spelling,
        partners: pairing.partners,
        is_unchanged,
        numbers: old.numbers,
    }))
}

fn read_old(
    lens: &Lens,
    sealing: &Sealing,
    view: Arc<Lined>,
    key_of: impl Fn(usize, &str) -> u64,
    wanted: Wanted,
) -> Result<Old, LensError> {
    let mut old = Old::default();
    old.numbers
        .extend((wanted.places && !sealing.is_flat()).then_some(0));
    let (sealed, _) = scan::view(lens, sealing, Loose::exactly(&view), |kind, key, family| {
        old.keys.push(key_of(kind, key));
        old.numbers
            .extend(old.numbers.last().map(|last| last + family as u32));
    })?;
    let text = |record: usize| {
        feature(
            sealing.tag(sealed.kinds[record]),
            &view[sealed.range(record)],
        )
    };
    Ok(Old {
        texts: (0..sealed.records.len()).map(text).collect(),
        records: sealed.records,
        kinds: sealed.kinds,
        ..old
    })
}
