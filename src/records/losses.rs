//! The hidden text that one version of a file has and a later one lacks.

use std::ops::Range;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::{Xxh3, xxh3_64, xxh3_64_with_seed};

use super::ids::Id;
use super::{Catalog, Detail, Tree};
use crate::lens::{LensError, Side};
use crate::progress;

/// How many pieces are kept to be shown.
const KEPT: usize = 1000;

/// Pieces of hidden text that have words in them. There may be millions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Losses {
    /// The first ones, each after its offset in the earlier source.
    first: Vec<(usize, String)>,
    count: usize,
    /// A hash of all their texts.
    digest: u64,
}

impl Losses {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// The first pieces, each after its offset.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &str)> {
        self.first
            .iter()
            .map(|(offset, text)| (*offset, text.as_str()))
    }

    /// Whether both have the same pieces, wherever in the file.
    pub fn has_texts_of(&self, other: &Self) -> bool {
        (self.count, self.digest) == (other.count, other.digest)
    }
}

/// A line of hidden text and the record that it is in, each known by a hash.
type Line = (u64, Id);

/// The lines of a piece of hidden text. A piece may gain a blank line, or be cut otherwise into
/// pieces, and still be there.
fn lines(text: &str, owner: Id) -> impl Iterator<Item = Line> {
    let has_words =
        |line: &&str| line.contains(|c: char| !c.is_whitespace() && !c.is_ascii_punctuation());
    text.lines()
        .filter(has_words)
        .map(move |line| (xxh3_64(line.trim().as_bytes()), owner))
}

impl Catalog {
    /// Each piece of hidden text, its offset in the file, and the innermost record around it if that
    /// holds no others.
    fn hidden_pieces(&self) -> impl Iterator<Item = (usize, &str, Id)> {
        let mut flat: Vec<usize> = self
            .own()
            .filter(|&record| self.outline.family(record).len() == 1)
            .collect();
        flat.sort_by_cached_key(|&record| self.source_of(record).start);
        self.hidden.iter().map(move |(offset, text)| {
            let offset = self.window.source.start + offset;
            let begun =
                &flat[..flat.partition_point(|&record| self.source_of(record).start <= offset)];
            let owner = begun
                .last()
                .filter(|&&record| offset < self.source_of(record).end);
            (
                offset,
                text.as_str(),
                owner.map_or(Id::UNKNOWN, |&record| self.ids[record]),
            )
        })
    }
}

impl Tree {
    fn each_hidden_piece(
        &self,
        leaves: impl Iterator<Item = usize>,
        same_start: usize,
        mut visit: impl FnMut(usize, &str, Id),
    ) -> Result<(), LensError> {
        for leaf in leaves {
            let catalog = self.catalog(&self.window(leaf..leaf + 1), Detail::Hidden)?;
            progress::report(catalog.window.source.start, Some(self.source.len()))?;
            catalog
                .hidden_pieces()
                .filter(|(offset, text, _)| offset + text.len() >= same_start)
                .for_each(|(offset, text, owner)| visit(offset, text, owner));
        }
        Ok(())
    }

    /// The hidden text of this tree that is nowhere in `later`.
    pub fn losses(&self, later: &Self) -> Result<Losses, LensError> {
        self.losses_except(later, &|_| false)
    }

    /// The hidden text of this tree that is nowhere in `later`, but for the lines that `may_go`.
    pub fn losses_except(
        &self,
        later: &Self,
        may_go: &dyn Fn(&str) -> bool,
    ) -> Result<Losses, LensError> {
        let runs = self.leaves.unshared(&later.leaves);
        let leaves = |side: usize| runs.iter().flat_map(move |run| run[side].clone());
        let (mut old, mut new) = (Vec::new(), Vec::new());
        // Of equal pieces that no record owns, those before the first difference are not the lost ones.
        let same = self.source.common_start(&later.source);
        let (read, read_later) = crate::threads::both_if_long(
            leaves(0).count() * self.leaf_size,
            || {
                self.each_hidden_piece(leaves(0), same, |_, text, owner| {
                    old.extend(lines(text, owner))
                })
            },
            || {
                later.each_hidden_piece(leaves(1), same, |_, text, owner| {
                    new.extend(lines(text, owner))
                })
            },
        );
        read.and(read_later)?;
        let mut missing = missing(old, new);
        let (mut losses, mut digest) = (Losses::default(), Xxh3::new());
        self.each_hidden_piece(
            leaves(0)
                .filter(|_| !missing.is_empty())
                .collect::<Vec<_>>()
                .into_iter(),
            same,
            |offset, text, owner| {
                let mut is_missing = |line: &Line| {
                    missing
                        .get_mut(line)
                        .is_some_and(|count| std::mem::replace(count, count.saturating_sub(1)) > 0)
                };
                let own = text.lines().filter(|line| !may_go(line.trim()));
                if own
                    .flat_map(|line| lines(line, owner))
                    .filter(&mut is_missing)
                    .count()
                    > 0
                {
                    losses.count += 1;
                    digest.update(text.as_bytes());
                    losses
                        .first
                        .extend((losses.first.len() < KEPT).then(|| (offset, text.to_owned())));
                }
            },
        )?;
        losses.first.sort_by_cached_key(|piece| piece.0);
        Ok(Losses {
            digest: digest.digest(),
            ..losses
        })
    }

    /// Adds to `losses` the whole source of each of some records that `later` lacks.
    pub fn with_lost_records(
        &self,
        mut losses: Losses,
        ids: &[Id],
        later: &Self,
    ) -> Result<Losses, LensError> {
        let mut ids = ids.to_vec();
        ids.sort_unstable();
        ids.dedup();
        let mut kept: Vec<Id> = later.find(&ids).map(|(_, id)| id).collect();
        kept.sort_unstable();
        ids.retain(|id| kept.binary_search(id).is_err());
        let mut leaves: Vec<usize> = self.find(&ids).map(|(leaf, _)| leaf).collect();
        leaves.dedup();
        let mut sources: Vec<Range<usize>> = Vec::new();
        for run in leaves.chunk_by(|leaf, next| leaf + 1 == *next) {
            let catalog =
                self.catalog(&self.window(run[0]..run[run.len() - 1] + 1), Detail::Source)?;
            for record in catalog
                .own()
                .filter(|&record| ids.binary_search(&catalog.ids[record]).is_ok())
            {
                let source = self.own_bytes(Side::Source, catalog.source_of(record));
                sources.extend(
                    sources
                        .last()
                        .is_none_or(|last| last.end <= source.start)
                        .then_some(source),
                );
            }
        }
        let known = losses.first.len();
        losses.first.retain(|(offset, _)| {
            let next = sources.get(sources.partition_point(|source| source.end <= *offset));
            next.is_none_or(|source| !source.contains(offset))
        });
        losses.count = losses.count + sources.len() + losses.first.len() - known;
        for source in sources {
            let text = self.source.slice(source.clone());
            losses.digest = xxh3_64_with_seed(text.as_bytes(), losses.digest);
            (losses.first)
                .extend((losses.first.len() < 2 * KEPT).then(|| (source.start, text.into_owned())));
        }
        losses.first.sort_by_cached_key(|piece| piece.0);
        Ok(losses)
    }

    /// Whether it has a record, and that hides words.
    pub(super) fn hides_words_in(&self, id: Id) -> bool {
        let hidden = |(leaf, _)| self.hidden_in(id, self.window(leaf..leaf + 1).view).ok();
        self.find(&[id])
            .next()
            .and_then(hidden)
            .is_some_and(|words| !words.is_empty())
    }

    /// The hidden words of the record that is these bytes of the view, and of the comments above it.
    pub(super) fn hidden_in(&self, id: Id, view: Range<usize>) -> Result<Vec<String>, LensError> {
        let mut catalog = self.catalog(&self.window_over(Side::View, view), Detail::Hidden)?;
        let own = catalog.position(id).map_or(0..0, |record| {
            let source = catalog.source_of(record);
            catalog.comments_of(record).unwrap_or(source.start)..source.end
        });
        catalog
            .hidden
            .retain(|(offset, _)| own.contains(&(catalog.window.source.start + offset)));
        Ok(catalog
            .hidden
            .into_iter()
            .map(|(_, text)| text.trim().to_owned())
            .collect())
    }
}

/// How many of each old line are gone. Of equal lines, those that are still in their records stay.
fn missing(mut old: Vec<Line>, mut new: Vec<Line>) -> FxHashMap<Line, u32> {
    old.sort_unstable();
    new.sort_unstable();
    let mut missing = FxHashMap::default();
    for twins in old.chunk_by(|line, next| line.0 == next.0) {
        let rest = &new[new.partition_point(|line| line.0 < twins[0].0)..];
        let kept = &rest[..rest.partition_point(|line| line.0 == twins[0].0)];
        let mut unclaimed = kept.iter().peekable();
        let mut has_left = |line: &&Line| {
            while unclaimed.next_if(|kept| kept < line).is_some() {}
            unclaimed.next_if_eq(line).is_none()
        };
        for &line in twins
            .iter()
            .filter(&mut has_left)
            .take(twins.len().saturating_sub(kept.len()))
        {
            *missing.entry(line).or_default() += 1;
        }
    }
    missing
}
