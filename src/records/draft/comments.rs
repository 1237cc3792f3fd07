//! Brings the comments of pasted records along.
//!
//! The comments above a record stay when it is cut, since it may never be pasted. So once it is, they
//! are looked for where it was, and moved.

use std::ops::Range;

use crate::lens::LensError;
use crate::records::{Catalog, Detail, Id, Tree};
use crate::text::Splices;

/// Siblings that were next to one another in their `home`, and have been pasted together.
pub(super) struct Moved {
    home: Tree,
    first: Id,
    last: Id,
}

/// A run of siblings in one tree.
struct Run {
    /// The text before each of them, and then that after the last.
    gaps: Vec<Range<usize>>,
    /// Where the comments directly above the first begin.
    comments: Option<usize>,
    /// The siblings above and below the run.
    neighbours: [Option<Id>; 2],
}

impl Moved {
    /// `ids` are those of the pasted records, in order.
    pub fn find(homes: &[(&Tree, Catalog)], ids: impl Iterator<Item = Id>) -> Option<Self> {
        let mut ids = ids.peekable();
        let first = *ids.peek()?;
        let (home, catalog, start) = homes
            .iter()
            .find_map(|(home, catalog)| Some((*home, catalog, catalog.position(first)?)))?;
        let together = (start..catalog.ids.len())
            .zip(ids)
            .take_while(|&(record, id)| catalog.ids[record] == id);
        let siblings = together
            .map(|(record, _)| record)
            .filter(|&record| catalog.outline.parent(record) == catalog.outline.parent(start));
        Some(Self {
            home: home.clone(),
            first,
            last: catalog.ids[siblings.last()?],
        })
    }

    /// `tree` with the comments moved, or as it is if they are no longer where they were left.
    pub fn with_comments(&self, tree: Tree) -> Result<Tree, LensError> {
        let Some(was) = run(&self.home, self.first, self.last)?
            .filter(|was| was.gaps.iter().any(|gap| !gap.is_empty()))
        else {
            return Ok(tree);
        };
        let (Some(comments), Some(now)) = (was.comments, run(&tree, self.first, self.last)?) else {
            return Ok(tree);
        };
        if was.gaps.len() != now.gaps.len() {
            return Ok(tree);
        }
        let texts = |tree: &Tree, gaps: &[Range<usize>]| -> Vec<String> {
            gaps.iter()
                .map(|gap| tree.source.slice(gap.clone()).into_owned())
                .collect()
        };
        let mut own = texts(&self.home, &was.gaps);
        let mut edits: Vec<(Range<usize>, String)> = Vec::new();
        if was.neighbours == now.neighbours && own.concat() == texts(&tree, &now.gaps).concat() {
            // They are back where they were, and so is everything around them.
            edits.extend(now.gaps.into_iter().zip(own));
        } else {
            own.pop();
            own[0].drain(..comments - was.gaps[0].start);
            let Some(left) = left_behind(&tree, was.neighbours, &own.concat())? else {
                return Ok(tree);
            };
            edits.extend(
                now.gaps
                    .iter()
                    .map(|gap| gap.end..gap.end)
                    .zip(own)
                    .chain([(left, String::new())]),
            );
            edits.sort_by_cached_key(|(range, _)| (range.start, range.end));
        }
        let mut splices = Splices::default();
        for (range, text) in edits {
            splices.push_trimmed(range.start, &tree.source.slice(range), &text);
        }
        match tree
            .rewritten(&splices, &[])
            .and_then(|moved| moved.respelled(&tree.view))
        {
            Err(error) if error.is_past_limit() => Err(error),
            // The new list may have no place for such comments.
            moved => Ok(moved.unwrap_or(tree)),
        }
    }
}

/// Where `text` is in the gap between two records that were once on either side of it.
fn left_behind(
    tree: &Tree,
    [above, below]: [Option<Id>; 2],
    text: &str,
) -> Result<Option<Range<usize>>, LensError> {
    for (neighbour, side) in [(below, 0), (above, 1)]
        .into_iter()
        .filter(|_| !text.is_empty())
    {
        let Some(run) = neighbour.map(|id| run(tree, id, id)).transpose()?.flatten() else {
            continue;
        };
        let (gap, between) = (&run.gaps[side], tree.source.slice(run.gaps[side].clone()));
        let begins_line =
            |&at: &usize| at == 0 || between[..at].ends_with('\n') || !text.ends_with('\n');
        if let Some(at) = between
            .rmatch_indices(text)
            .map(|(at, _)| at)
            .find(begins_line)
        {
            return Ok(Some(gap.start + at..gap.start + at + text.len()));
        }
    }
    Ok(None)
}

/// The siblings from `first` to `last`, if the tree has them.
fn run(tree: &Tree, first: Id, last: Id) -> Result<Option<Run>, LensError> {
    let ids = if first == last {
        vec![first]
    } else {
        vec![first.min(last), first.max(last)]
    };
    let leaves: Vec<usize> = tree.find(&ids).map(|(leaf, _)| leaf).collect();
    let Some((&start, &end)) = leaves.first().zip(leaves.last()) else {
        return Ok(None);
    };
    let siblings_in = |catalog: &Catalog| {
        let (first, last) = (catalog.position(first)?, catalog.position(last)?);
        let all: Vec<usize> = catalog
            .outline
            .children(catalog.outline.parent(first))
            .collect();
        let own = all.binary_search(&first).ok()?..all.binary_search(&last).ok()? + 1;
        Some((all, own)).filter(|(_, own)| !own.is_empty())
    };
    // The record above has to begin in the catalog, which has no id for it otherwise.
    let is_enough = |catalog: &Catalog| {
        siblings_in(catalog).is_none_or(|(all, own)| {
            !catalog.outline.is_partial(all[own.end - 1])
                && own
                    .start
                    .checked_sub(1)
                    .is_none_or(|above| catalog.own().contains(&all[above]))
        })
    };
    let catalog = tree.catalog_until(
        tree.widened(&tree.window(start..end + 1), 1),
        Detail::Source,
        is_enough,
    )?;
    let Some((all, own)) = siblings_in(&catalog) else {
        return Ok(None);
    };
    let parent = catalog
        .outline
        .parent(all[0])
        .map_or(catalog.window.source.clone(), |parent| {
            catalog.source_of(parent)
        });
    let above = |index: usize| index.checked_sub(1).map(|above| all[above]);
    let gap = |index: usize| {
        let start = above(index).map_or(parent.start, |record| catalog.source_of(record).end);
        let end = all
            .get(index)
            .map_or(parent.end, |&record| catalog.source_of(record).start);
        start.min(end).min(tree.source.len())..end.min(tree.source.len())
    };
    Ok(Some(Run {
        gaps: (own.start..=own.end).map(gap).collect(),
        comments: catalog.comments_of(all[own.start]),
        neighbours: [above(own.start), all.get(own.end).copied()]
            .map(|record| Some(catalog.ids[record?])),
    }))
}
