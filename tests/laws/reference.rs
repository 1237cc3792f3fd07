//! The equations of "Boomerang: Resourceful Lenses for String Data" (Bohannon, Foster, Pierce,
//! Pilkiewicz and Schmitt), run as they are written: every text is split by trying all cuts.
//!
//! A cut that is not unique panics, so these also check that accepted lenses are unambiguous.

use std::collections::HashMap;

use super::model::{Model, Re, cuts};
use super::pairing::{Record, pair};

/// An old chunk, numbered in source order.
type ChunkId = usize;

#[derive(Clone, Debug)]
enum Skeleton {
    Text(String),
    Pair(Box<Skeleton>, Box<Skeleton>),
    Branch(bool, Box<Skeleton>),
    List(Vec<Skeleton>),
    Hole,
}

/// What each old chunk remembers at each stage.
type Memories = HashMap<(ChunkId, usize), Skeleton>;

pub fn split<'t>(text: &'t str, left: &Re, right: &Re) -> (&'t str, &'t str) {
    let found: Vec<_> = cuts(text)
        .filter(|(first, rest)| left.matches(first) && right.matches(rest))
        .collect();
    assert_eq!(found.len(), 1, "{text:?} as {left} . {right}");
    found[0]
}

pub fn rounds<'t>(mut text: &'t str, body: &Re) -> Vec<&'t str> {
    let mut rounds = Vec::new();
    while !text.is_empty() {
        let (first, rest) = split(text, body, &body.clone().star());
        rounds.push(first);
        text = rest;
    }
    rounds
}

/// The view, its chunks in order, and the skeleton. `ids` yields the source's chunks in order.
fn parse(
    lens: &Model,
    source: &str,
    ids: &mut dyn Iterator<Item = ChunkId>,
    memories: &mut Memories,
) -> (String, Vec<ChunkId>, Skeleton) {
    match lens {
        Model::Copy(_) => (source.into(), vec![], Skeleton::Text(source.into())),
        Model::Const { shown, .. } => (shown.clone(), vec![], Skeleton::Text(source.into())),
        Model::Extra(extra) => (extra.get(source), vec![], Skeleton::Text(source.into())),
        Model::Concat(left, right) | Model::Swap(left, right) => {
            let (one, other) = split(source, &left.source(), &right.source());
            let (one, other) = (
                parse(left, one, ids, memories),
                parse(right, other, ids, memories),
            );
            let skeleton = Skeleton::Pair(one.2.clone().into(), other.2.clone().into());
            let (first, second) = if matches!(lens, Model::Swap(..)) {
                (other, one)
            } else {
                (one, other)
            };
            (first.0 + &second.0, [first.1, second.1].concat(), skeleton)
        }
        Model::Union { left, right, .. } => {
            let is_left = left.source().matches(source);
            assert_ne!(
                is_left,
                right.source().matches(source),
                "{source:?} in {lens}"
            );
            let (view, chunks, skeleton) =
                parse(if is_left { left } else { right }, source, ids, memories);
            (view, chunks, Skeleton::Branch(is_left, skeleton.into()))
        }
        Model::Star(body) => {
            let parts: Vec<_> = rounds(source, &body.source())
                .into_iter()
                .map(|round| parse(body, round, ids, memories))
                .collect();
            let view = parts.iter().map(|part| &*part.0).collect();
            let chunks = parts.iter().flat_map(|part| part.1.clone()).collect();
            (
                view,
                chunks,
                Skeleton::List(parts.into_iter().map(|part| part.2).collect()),
            )
        }
        Model::Key(body) => parse(body, source, ids, memories),
        Model::Chunk { stage, body, .. } => {
            let id = ids.next().unwrap();
            let (view, inner, skeleton) = parse(body, source, ids, memories);
            memories.insert((id, *stage), skeleton);
            (view, [vec![id], inner].concat(), Skeleton::Hole)
        }
        Model::Compose(first, second) | Model::Quotient(first, second) => {
            let (middle, chunks, outer) = parse(first, source, ids, memories);
            let (view, chunks, inner) = parse(second, &middle, &mut chunks.into_iter(), memories);
            (view, chunks, Skeleton::Pair(outer.into(), inner.into()))
        }
    }
}

fn count(records: &[Record]) -> usize {
    records.iter().map(|record| 1 + count(&record.inner)).sum()
}

/// The key of a view, and its outermost chunks.
fn outline(lens: &Model, view: &str, is_key: bool) -> (String, Vec<Record>) {
    match lens {
        Model::Copy(_) | Model::Const { .. } | Model::Extra(_) => (
            if is_key {
                normal_view(lens, view)
            } else {
                String::new()
            },
            vec![],
        ),
        Model::Key(body) => outline(body, view, true),
        Model::Chunk { tag, body, .. } => {
            let (tag, (key, inner)) = (tag.clone(), outline(body, view, false));
            (String::new(), vec![Record { tag, key, inner }])
        }
        _ => {
            let parts = view_parts(lens, view).into_iter();
            let (keys, records): (Vec<_>, Vec<_>) = parts
                .map(|(part, text)| outline(part, text, is_key))
                .unzip();
            (keys.concat(), records.into_iter().flatten().collect())
        }
    }
}

/// The lenses directly inside `lens`, each with its part of the view.
fn view_parts<'l, 't>(lens: &'l Model, view: &'t str) -> Vec<(&'l Model, &'t str)> {
    match lens {
        Model::Copy(_) | Model::Const { .. } | Model::Extra(_) => Vec::new(),
        Model::Concat(first, second) | Model::Swap(second, first) => {
            let (one, other) = split(view, &first.view(), &second.view());
            vec![(first, one), (second, other)]
        }
        Model::Union { left, .. } if left.view().matches(view) => vec![(left, view)],
        Model::Star(body) => rounds(view, &body.view())
            .into_iter()
            .map(|round| (&**body, round))
            .collect(),
        Model::Union { right: inner, .. }
        | Model::Key(inner)
        | Model::Chunk { body: inner, .. }
        | Model::Compose(_, inner)
        | Model::Quotient(_, inner) => vec![(inner, view)],
    }
}

pub fn normal_view(lens: &Model, view: &str) -> String {
    match lens {
        Model::Copy(_) | Model::Const { .. } => view.into(),
        Model::Extra(extra) => extra.normal_view(view),
        _ => view_parts(lens, view)
            .iter()
            .map(|(part, text)| normal_view(part, text))
            .collect(),
    }
}

pub fn key(lens: &Model, view: &str) -> String {
    outline(lens, view, false).0
}

/// The partner of each new chunk in order.
fn look_up(new: &[Record], old: &[Record], mut old_ids: &[ChunkId]) -> Vec<Option<ChunkId>> {
    let mut olds = Vec::new();
    for record in old {
        let (ids, later) = old_ids.split_at(1 + count(&record.inner));
        olds.push((record, ids));
        old_ids = later;
    }
    let mut partners = Vec::new();
    for (record, found) in new.iter().zip(pair(new, old).unwrap()) {
        match found.map(|found| olds[found]) {
            Some((old, ids)) => partners.extend([Some(ids[0])].into_iter().chain(look_up(
                &record.inner,
                &old.inner,
                &ids[1..],
            ))),
            None => partners.extend(vec![None; 1 + count(&record.inner)]),
        }
    }
    partners
}

/// The source, and the partner of each of its chunks in order.
fn weave(
    lens: &Model,
    view: &str,
    partners: &[Option<ChunkId>],
    old: Option<&Skeleton>,
    memories: &Memories,
) -> (String, Vec<Option<ChunkId>>) {
    let halves = if let Some(Skeleton::Pair(left, right)) = old {
        (Some(&**left), Some(&**right))
    } else {
        (None, None)
    };
    let chunks_in = |part: &Model, text: &str| count(&outline(part, text, false).1);
    match lens {
        Model::Copy(_) => (view.into(), vec![]),
        Model::Extra(extra) => match old {
            Some(Skeleton::Text(old)) => (extra.put(view, Some(old)), vec![]),
            _ => (extra.put(view, None), vec![]),
        },
        Model::Quotient(first, second) => {
            let (middle, partners) = weave(second, view, partners, halves.1, memories);
            weave(first, &middle, &partners, None, &Memories::new())
        }
        Model::Const { default, .. } => (
            if let Some(Skeleton::Text(old)) = old {
                old
            } else {
                default
            }
            .clone(),
            vec![],
        ),
        Model::Concat(left, right) => {
            let (one, other) = split(view, &left.view(), &right.view());
            let (these, those) = partners.split_at(chunks_in(left, one));
            join([
                weave(left, one, these, halves.0, memories),
                weave(right, other, those, halves.1, memories),
            ])
        }
        Model::Swap(left, right) => {
            let (other, one) = split(view, &right.view(), &left.view());
            let (those, these) = partners.split_at(chunks_in(right, other));
            join([
                weave(left, one, these, halves.0, memories),
                weave(right, other, those, halves.1, memories),
            ])
        }
        Model::Union { left, right, .. } => match old {
            Some(Skeleton::Branch(true, old)) if left.view().matches(view) => {
                weave(left, view, partners, Some(old), memories)
            }
            Some(Skeleton::Branch(false, old)) if right.view().matches(view) => {
                weave(right, view, partners, Some(old), memories)
            }
            _ => weave(
                if left.view().matches(view) {
                    left
                } else {
                    right
                },
                view,
                partners,
                None,
                memories,
            ),
        },
        Model::Star(body) => {
            let mut old_rounds = if let Some(Skeleton::List(rounds)) = old {
                &rounds[..]
            } else {
                &[]
            }
            .iter();
            let mut rest = partners;
            join(rounds(view, &body.view()).into_iter().map(|round| {
                let these = rest.split_off(..chunks_in(body, round)).unwrap();
                weave(body, round, these, old_rounds.next(), memories)
            }))
        }
        Model::Key(body) => weave(body, view, partners, old, memories),
        Model::Chunk { stage, body, .. } => {
            let (source, inner) = weave(
                body,
                view,
                &partners[1..],
                partners[0].and_then(|id| memories.get(&(id, *stage))),
                memories,
            );
            (source, [vec![partners[0]], inner].concat())
        }
        Model::Compose(first, second) => {
            let (middle, partners) = weave(second, view, partners, halves.1, memories);
            weave(first, &middle, &partners, halves.0, memories)
        }
    }
}

fn join(
    parts: impl IntoIterator<Item = (String, Vec<Option<ChunkId>>)>,
) -> (String, Vec<Option<ChunkId>>) {
    let (texts, partners): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    (texts.concat(), partners.concat())
}

pub fn get(lens: &Model, source: &str) -> String {
    parse(lens, source, &mut (0..), &mut Memories::new()).0
}

pub fn put(lens: &Model, view: &str, source: &str) -> String {
    let mut memories = Memories::new();
    let (old_view, ids, skeleton) = parse(lens, source, &mut (0..), &mut memories);
    let partners = look_up(
        &outline(lens, view, false).1,
        &outline(lens, &old_view, false).1,
        &ids,
    );
    weave(lens, view, &partners, Some(&skeleton), &memories).0
}

pub fn create(lens: &Model, view: &str) -> String {
    weave(
        lens,
        view,
        &vec![None; count(&outline(lens, view, false).1)],
        None,
        &Memories::new(),
    )
    .0
}
