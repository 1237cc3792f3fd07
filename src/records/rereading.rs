//! Changes that are made to the source, after which the view has to follow.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::files::is_in_paths;
use super::ids::Id;
use super::membership::Membership;
use super::tree::{Leaf, Lengths};
use super::window::Done;
use super::{Catalog, Detail, Format, Tree, Window};
use crate::lens::{LensError, PairBy, Side, TagId};
use crate::text::{Rope, SharedText, Splices, wide};

/// A record that is known to begin at an offset of a new text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arrival {
    pub start: u32,
    pub tag: TagId,
    pub id: Id,
}

impl Catalog {
    /// Those of its records that begin in some bytes of the source, which come to stand at `to`.
    pub(super) fn arrivals(
        &self,
        bytes: std::ops::Range<usize>,
        to: usize,
    ) -> impl Iterator<Item = Arrival> {
        self.own().filter_map(move |record| {
            let start = Some(self.source_of(record).start).filter(|start| bytes.contains(start))?;
            Some(Arrival {
                start: (start - bytes.start + to) as u32,
                tag: self.outline.tag(record),
                id: self.ids[record],
            })
        })
    }
}

impl Tree {
    /// The tree of the source with these splices. All records in the windows around them are new.
    fn with_source(&self, splices: &Splices) -> Result<Self, LensError> {
        type Shown = (String, Vec<Leaf>, Arc<dyn Format>);
        let source = self.source.spliced(splices);
        let attempt = |window: &Window, own, left: &[Done<Shown>]| {
            let format = left.last().map_or(&self.format, |left| &left.result.2);
            let bytes = window.spliced(Side::Source, splices, own);
            let text = source.slice(bytes.clone());
            let stretch = window.stretch(&text);
            let (shown, format) = format
                .show(stretch, self.leaf_size)
                .map_err(|failure| failure.shifted(bytes.start))?;
            let leaves = Leaf::cut(
                stretch.start,
                &shown.cuts,
                Lengths {
                    source: text.len(),
                    view: shown.view.len(),
                },
            );
            Ok((shown.view, leaves, format))
        };
        let (mut tree, mut views, mut replacements) =
            (self.clone(), Splices::default(), Vec::new());
        for Done { window, result, .. } in
            self.each_window(Side::Source, splices.places(), attempt)?
        {
            views.push_trimmed(
                window.view.start,
                &self.text_of(Side::View, &window),
                &result.0,
            );
            replacements.push((window.leaves, result.1));
            tree.format = result.2;
        }
        (tree.source, tree.view) = (source, self.view.spliced(&views));
        tree.replace_leaves(replacements)?;
        Ok(tree)
    }

    /// The tree of the source with these splices. A record is the one of the `arrivals`, which are
    /// in order, that begins where it does, or else the old one that began there.
    pub(super) fn rewritten(
        &self,
        splices: &Splices,
        arrivals: &[Arrival],
    ) -> Result<Self, LensError> {
        let mut tree = self.with_source(splices)?;
        let mut arrived: Vec<Id> = arrivals.iter().map(|arrival| arrival.id).collect();
        arrived.sort_unstable();
        for [old, new] in self.leaves.unshared(&tree.leaves) {
            let old = self.catalog(&self.window(old), Detail::Source)?;
            let mut new = tree.catalog(&tree.window(new), Detail::Source)?;
            // Of the records that come to one offset the last counts: the others were deleted there.
            let stayed = old
                .own()
                // A second run of a parent's lines has no source to be known by.
                .filter(|&record| {
                    !(is_in_paths(&*self.format, old.outline.tag(record))
                        && old.source_of(record).is_empty())
                })
                .filter(|&record| arrived.binary_search(&old.ids[record]).is_err());
            let mut known: FxHashMap<(usize, TagId), Id> = stayed
                .map(|record| {
                    (
                        (
                            splices.map(old.source_of(record).start),
                            old.outline.tag(record),
                        ),
                        old.ids[record],
                    )
                })
                .collect();
            let first = arrivals
                .partition_point(|arrival| (arrival.start as usize) < new.window.source.start);
            let here = arrivals[first..]
                .iter()
                .take_while(|arrival| arrival.start as usize <= new.window.source.end);
            known.extend(here.map(|arrival| ((arrival.start as usize, arrival.tag), arrival.id)));
            for record in new.own() {
                if let Some(id) =
                    known.remove(&(new.source_of(record).start, new.outline.tag(record)))
                {
                    new.ids[record] = id;
                }
            }
            tree.relabel(&new);
        }
        Ok(tree)
    }

    /// The tree of another version of the source. Old and new records are paired as in `put`, but by
    /// their source, so that hidden text counts too.
    pub fn reread(&self, text: &SharedText) -> Result<Self, LensError> {
        let mut tree = (self.with_source(&self.source.splices_to(&Rope::from(text))))
            .map_err(|error| error.placed_in(text))?;
        let runs = self.leaves.unshared(&tree.leaves);
        let Some(([first, _], [last, _])) = runs.first().zip(runs.last()) else {
            return Ok(tree);
        };
        let in_source = |tree: &Self, window: &Window| {
            let mut catalog = tree.catalog(window, Detail::Source)?;
            let sections = Membership::of(
                tree.format.headings(),
                catalog.outline.of(&tree.text_of(Side::View, window)),
            );
            if tree.has_paths() {
                let has_path = |tag| is_in_paths(&*tree.format, tag);
                catalog.key_items_by_content(&tree.text_of(Side::View, window), has_path);
            }
            let places = std::mem::take(&mut catalog.places);
            catalog
                .outline
                .relocate(|record| wide(&places[record].text));
            Ok::<_, LensError>((catalog, sections))
        };
        let old_text = self.source.whole();
        let attempt = |window: &Window| {
            let end = tree.leaves.count() - (self.leaves.count() - window.leaves.end);
            let ((old, old_sections), (mut new, new_sections)) = (
                in_source(self, window)?,
                in_source(&tree, &tree.window(window.leaves.start..end))?,
            );
            let texts = (
                &old_text[old.window.source.clone()],
                &text[new.window.source.clone()],
            );
            let lists = [
                (old.outline.of(texts.0), old_sections),
                (new.outline.of(texts.1), new_sections),
            ];
            let partners = self.pair(window, PairBy::Tracking, lists)?.partners;
            new.ids = old.ids_for(&partners);
            Ok(new)
        };
        let (differing, replaced) = (
            self.around_difference(Side::Source, &old_text, text),
            self.widened(&self.window(first.start..last.end), 1).source,
        );
        let (_, new) = self.in_window(
            Side::Source,
            differing.start.min(replaced.start)..differing.end.max(replaced.end),
            attempt,
        )?;
        tree.relabel(&new);
        Ok(tree)
    }

    /// The same file with its view spelled as the source shows it.
    pub fn in_usual_spelling(&self) -> Result<Self, LensError> {
        let (mut places, mut offset) = (Splices::default(), 0);
        for leaf in self.leaves.iter_from(0) {
            if !leaf.is_usual {
                places.push(offset..offset, "");
            }
            offset += leaf.lengths.source;
        }
        self.rewritten(&places, &[])
    }

    /// The tree of the source with these splices, whose texts stood at `origins` in the source of
    /// `earlier`. The records that come back that way are their old selves.
    pub fn restored(
        &self,
        earlier: &Self,
        splices: &Splices,
        origins: &[usize],
    ) -> Result<Self, LensError> {
        let (mut arrivals, mut replaced) = (Vec::new(), FxHashSet::default());
        for (splice, &origin) in splices.iter().zip(origins) {
            let records = |tree: &Self, bytes| {
                tree.catalog(&tree.window_over(Side::Source, bytes), Detail::Source)
            };
            let bytes = origin..origin + splice.text.len();
            arrivals.extend(records(earlier, bytes.clone())?.arrivals(bytes, splice.new.start));
            replaced.extend(
                records(self, splice.old.clone())?
                    .arrivals(splice.old, 0)
                    .map(|arrival| arrival.id),
            );
        }
        let mut ids: Vec<Id> = arrivals
            .iter()
            .map(|arrival| arrival.id)
            .filter(|id| !replaced.contains(id))
            .collect();
        ids.sort_unstable();
        let elsewhere: FxHashSet<Id> = self.find(&ids).map(|(_, id)| id).collect();
        arrivals.retain(|arrival| !elsewhere.contains(&arrival.id));
        arrivals.sort_by_cached_key(|arrival| arrival.start);
        self.rewritten(splices, &arrivals)
    }
}
