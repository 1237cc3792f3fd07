//! `put` for a view that was edited out of sight.
//!
//! The window is what lies between the equal ends of the two views. Its records are paired, and
//! put back against their old selves.

use std::ops::Range;
use std::sync::Arc;

use super::ids::Id;
use super::members::part_strangers;
use super::membership::{Membership, keep_in_sections};
use super::tree::{LEAF_SIZE, certain};
use super::window::Done;
use super::{Catalog, Detail, Format, Losses, Tree, Window};
use crate::lens::{
    Alignment, Doubt, Failure, FileLens, Lens, LensError, OldText, Outline, OutlinedText, PairBy,
    Partner, Reach, Side, align, is_local,
};
use crate::text::{Rope, Splices, common_ends};
use crate::threads::both_if_long;

/// The result of a `put`, of which only the window has been worked out.
pub(crate) struct Put<'v> {
    old: Tree,
    window: Window,
    /// The new texts of the window.
    view: &'v str,
    source: String,
    ids: Vec<Id>,
    format: Arc<dyn Format>,
    /// The offset in the view of the first record that would hide other text under a reading of
    /// the edits that is about as short.
    pub doubt: Option<usize>,
}

impl Lens {
    /// The source that shows as `view` and keeps what `source` hides.
    pub fn put(&self, view: &str, source: &str) -> Result<String, LensError> {
        let tree = Tree::read(
            &FileLens::new(self, false),
            &Arc::new(source.to_owned()),
            LEAF_SIZE,
        )?;
        Ok(tree.put(view, PairBy::Lens)?.into_text())
    }
}

/// Whether the records at the cuts of a window are their old selves, so that the text outside
/// still belongs to them.
pub(super) fn keeps_cuts(old: &Outline, new: &Outline, partners: &[Partner]) -> bool {
    let partner = |record: usize| partners[record].get();
    (0..new.begun_before())
        .map(partner)
        .eq((0..old.begun_before()).map(Some))
        && new.unended().map(partner).eq(old.unended().map(Some))
}

impl Tree {
    /// The bytes on one side that differ from `new`, with a leaf to spare at each end.
    pub(super) fn around_difference(&self, side: Side, old: &str, new: &str) -> Range<usize> {
        let (start, end) = common_ends(old.as_bytes(), new.as_bytes());
        self.widened(&self.window_over(side, start..old.len() - end), 1)
            .on(side)
    }

    /// Pairs the records of a window that holds all that differs, as the whole file would.
    pub(super) fn pair(
        &self,
        window: &Window,
        by: PairBy,
        [(old, old_sections), (new, new_sections)]: [(OutlinedText, Membership); 2],
    ) -> Result<Alignment, Failure> {
        let (tags, is_whole) = (self.format.tags(), window.is_first() && window.is_last());
        if !is_whole && !is_local(tags, by, old, new) {
            return Err(Failure::BOTH_WAYS);
        }
        let mut alignment = align(tags, by, old, new)?;
        if by.goes_by_sections(tags) {
            let lists = [(old.outline, &old_sections), (new.outline, &new_sections)];
            keep_in_sections(lists, &mut alignment, window.is_last())?;
        }
        let keeps_last = alignment.partners.last().map(|partner| partner.get())
            == old.len().checked_sub(1).map(Some);
        if alignment.is_inconclusive
            || !keeps_cuts(&old, &new, &alignment.partners)
            || !keeps_last && !window.is_last()
        {
            return Err(Failure::BOTH_WAYS);
        }
        Ok(alignment)
    }

    pub fn put<'v>(&self, view: &'v str, by: PairBy) -> Result<Put<'v>, LensError> {
        let old_view = self.view.whole();
        let attempt = |window: &Window| {
            let new = window
                .stretch(&view[window.view.start..view.len() - (old_view.len() - window.view.end)]);
            let (outline, old) = both_if_long(
                new.text.len(),
                || self.format.outline(new).map(|parsed| parsed.outline),
                || self.catalog(window, Detail::View),
            );
            let (outline, old) = (outline?, old?);
            let views = [
                old.outline.of(&old_view[window.view.clone()]),
                outline.of(new.text),
            ];
            let lists = views.map(|view| (view, Membership::of(self.format.headings(), view)));
            let Alignment {
                mut partners,
                doubts,
                ..
            } = self.pair(window, by, lists)?;
            if self.has_paths() && by != PairBy::Position {
                part_strangers(views[0], views[1], &mut partners);
                if !keeps_cuts(&views[0], &views[1], &partners) {
                    return Err(Failure::BOTH_WAYS);
                }
            }
            let doubt = self.first_that_matters(&doubts, &old, &partners)?;
            let doubt = doubt.map(|record| window.view.start + outline.range(record).start);
            let ids = old.ids_for(&partners);
            drop((outline, old));
            let source = &self.text_of(Side::Source, window);
            let old = OldText::alone([source, &old_view[window.view.clone()]], &partners);
            let (source, format) = self.format.put(new, &old, None)?;
            Ok(Put {
                old: self.clone(),
                window: window.clone(),
                view: new.text,
                source,
                ids,
                format,
                doubt,
            })
        };
        let placed = |window: &Window| {
            attempt(window).map_err(|failure: Failure| failure.shifted(window.view.start))
        };
        let put = self.in_window(
            Side::View,
            self.around_difference(Side::View, &old_view, view),
            placed,
        );
        put.map(|(_, put)| put)
            .map_err(|error| error.placed_in(view))
    }

    /// The first new record whose two possible partners hide different words.
    fn first_that_matters(
        &self,
        doubts: &[Doubt],
        old: &Catalog,
        partners: &[Partner],
    ) -> Result<Option<usize>, LensError> {
        let hidden_in = |record: Option<usize>| {
            record.map_or(Ok(Vec::new()), |record| {
                self.hidden_in(old.ids[record], old.view_of(record))
            })
        };
        let mut doubts = doubts.to_vec();
        doubts.sort_by_cached_key(|doubt| doubt.new);
        for Doubt { new, other } in doubts {
            if hidden_in(partners[new].get())? != hidden_in(other)? {
                return Ok(Some(new));
            }
        }
        Ok(None)
    }

    /// Runs `then` on each window in which `view` is spelled otherwise, with its new text. It is an
    /// error if `view` means something else.
    fn each_respelled<T>(
        &self,
        view: &Rope,
        mut then: impl FnMut(&Window, &str) -> Result<T, Failure>,
    ) -> Result<Vec<Done<T>>, LensError> {
        let splices = self.view.splices_to(view);
        let attempt = |window: &Window, own: Range<usize>, _: &_| {
            let is_last_difference = own.end == splices.len();
            let bytes = window.spliced(Side::View, &splices, own);
            let (old, new) = (self.text_of(Side::View, window), view.slice(bytes.clone()));
            let difference = self.format.difference(window.stretch(&old), &new);
            let Some(offset) = difference.map_err(|failure| failure.shifted(bytes.start))? else {
                return then(window, &new);
            };
            // A later difference may make up for this one, as where a blank line has moved.
            Reach {
                before: false,
                after: !is_last_difference,
            }
            .require_none()?;
            let error = LensError::new(
                Side::View,
                "",
                0,
                "this would not read back as it is".to_owned(),
            );
            Err(error.shifted(bytes.start + offset).into())
        };
        self.each_window(Side::View, splices.places(), attempt)
    }

    /// Fails unless `view` is a spelling of its own.
    pub fn require_view(&self, view: &Rope) -> Result<(), LensError> {
        self.each_respelled(view, |_, _| Ok(())).map(drop)
    }

    /// The same file with its view spelled as `view` is. It is an error if that means something else.
    pub fn respelled(&self, view: &Rope) -> Result<Self, LensError> {
        let mut format = Arc::clone(&self.format);
        let done = self.each_respelled(view, |window, view| {
            let (parsed, mut ids) = (
                format.outline(window.stretch(view))?,
                self.catalog(window, Detail::View)?.ids,
            );
            let (mut fresh, source) = (Id::fresh(), self.text_of(Side::Source, window));
            ids.resize_with(parsed.outline.len(), || fresh.take());
            let leaves;
            (leaves, format) =
                self.leaves_for(&format, window.stretch(&source), (view, &parsed), &ids)?;
            Ok(leaves)
        })?;
        let mut tree = Self {
            view: view.clone(),
            format,
            ..self.clone()
        };
        tree.replace_leaves(
            done.into_iter()
                .map(|done| (done.window.leaves, done.result))
                .collect(),
        )?;
        Ok(tree)
    }
}

impl Put<'_> {
    pub fn into_text(self) -> String {
        let (old, Range { start, end }) = (self.old.source.clone(), self.window.source);
        drop((self.old, self.ids));
        match (start, old.len() - end) {
            (0, 0) => self.source,
            _ => [
                &old.slice(0..start),
                &*self.source,
                &old.slice(end..old.len()),
            ]
            .concat(),
        }
    }

    pub fn to_tree(&self) -> Result<Tree, LensError> {
        let Self {
            old,
            window,
            view,
            source,
            ids,
            format,
            ..
        } = self;
        let parsed = certain(format.outline(window.stretch(view)))?;
        let (leaves, format) =
            certain(old.leaves_for(format, window.stretch(source), (view, &parsed), ids))?;
        drop(parsed);
        let mut tree = Tree {
            format,
            source: old
                .source
                .spliced(&Splices::one(window.source.clone(), source)),
            view: old.view.spliced(&Splices::one(window.view.clone(), view)),
            ..old.clone()
        };
        tree.replace_leaves(vec![(window.leaves.clone(), leaves)])?;
        Ok(tree)
    }

    /// The hidden text that is left out, and those of the `unseen` records that are.
    pub fn losses(&self, unseen: &[Id]) -> Result<Losses, LensError> {
        let new = self.to_tree()?;
        self.old
            .with_lost_records(self.old.losses(&new)?, unseen, &new)
    }
}
