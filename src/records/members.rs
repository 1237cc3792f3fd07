//! Members of a view in which each line names its parents, so that those have no text of their own.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Catalog, Detail, Direction, Id, Tree};
use crate::lens::{Blank, LensError, OutlinedText, Partner, Side, TagId};

/// How much of a line can be its path.
const LONGEST_PATH: usize = 64 << 10;
/// How much of its first value an item is known by.
const LONGEST_KEY: usize = 100;

/// The answer may lie outside the leaves that have been read.
struct OutOfSight;

/// An item with a label of its own and no value in common with its partner is a new item.
pub(super) fn part_strangers(old: OutlinedText, new: OutlinedText, partners: &mut [Partner]) {
    fn value<'t>(view: OutlinedText<'t>, record: usize) -> Option<&'t str> {
        let text = (view.family(record).len() == 1).then(|| view.item(record).text)?;
        Some(text.split_once(" =")?.1)
    }
    for record in (new.begun_before()..new.len()).filter(|&record| new.key(record).ends_with(']')) {
        let Some(partner) = partners[record]
            .get()
            .filter(|&partner| old.key(partner) != new.key(record))
        else {
            continue;
        };
        let known: FxHashSet<&str> = old
            .family(partner)
            .filter_map(|inner| value(old, inner))
            .collect();
        if !new
            .family(record)
            .filter_map(|inner| value(new, inner))
            .any(|value| known.contains(value))
        {
            partners[new.family(record)].fill(Partner::NONE);
        }
    }
}

impl Catalog {
    /// Gives each item its first value for a key. An index that was not typed says only where it is.
    pub(super) fn key_items_by_content(&mut self, view: &str, has_path: impl Fn(TagId) -> bool) {
        let mut path_lengths = Vec::with_capacity(self.outline.len());
        for record in 0..self.outline.len() {
            if !has_path(self.outline.tag(record)) {
                path_lengths.push(0);
                continue;
            }
            let (key, before) = (
                self.outline.key(record),
                self.outline
                    .parent(record)
                    .map_or(0, |parent| path_lengths[parent]),
            );
            path_lengths.push(
                before
                    + usize::from(before > 0 && !key.is_empty() && !key.starts_with('['))
                    + key.len(),
            );
            if let Some((name, _)) = key.strip_suffix(']').and_then(|key| key.rsplit_once('[')) {
                let rest = view
                    .get(self.outline.range(record).start + path_lengths[record]..)
                    .unwrap_or_default();
                let first = rest[..rest.floor_char_boundary(LONGEST_KEY)]
                    .lines()
                    .next()
                    .unwrap_or_default();
                self.outline.set_key(record, &[name, first].concat());
            }
        }
    }

    /// The records around `offset` of the view, outermost first.
    fn around(&self, offset: usize) -> Vec<usize> {
        let offset = offset.saturating_sub(self.window.view.start);
        let latest = self.outline.begun_by(offset + 1).checked_sub(1);
        let mut around: Vec<usize> = self
            .outline
            .lineage(latest)
            .filter(|&record| offset < self.outline.range(record).end)
            .collect();
        around.reverse();
        around
    }

    /// The record's neighbour among its siblings.
    fn sibling(&self, record: usize, direction: Direction) -> Result<Option<usize>, OutOfSight> {
        let (outline, parent) = (&self.outline, self.outline.parent(record));
        let (found, is_cut_off) = match direction {
            Direction::Up => (
                outline
                    .children(parent)
                    .take_while(|&other| other < record)
                    .last(),
                parent.map_or(!self.window.is_first(), |parent| {
                    parent < outline.begun_before()
                }),
            ),
            Direction::Down => (
                outline.children(parent).find(|&other| other > record),
                parent.map_or(!self.window.is_last(), |parent| {
                    outline.unended().any(|it| it == parent)
                }),
            ),
        };
        // Attributes stand before an element's content, and its text and tag have no place to change.
        let class = |record: usize| {
            outline
                .key(record)
                .bytes()
                .next()
                .map(|first| first == b'@')
        };
        match found {
            None if is_cut_off => Err(OutOfSight),
            Some(other) if outline.is_partial(other) || outline.is_partial(record) => {
                Err(OutOfSight)
            }
            _ => Ok(found.filter(|&other| class(other).is_some() && class(other) == class(record))),
        }
    }
}

impl Tree {
    pub fn has_paths(&self) -> bool {
        self.format.has_paths()
    }

    /// The same for the file that `offset` of the view is in.
    pub fn has_paths_at(&self, offset: usize) -> bool {
        self.has_paths() && self.format_at(offset).has_paths()
    }

    /// The members around `offset` of the view, outermost first. A file is no member.
    fn members_around(&self, catalog: &Catalog, offset: usize) -> Vec<usize> {
        let mut around = catalog.around(offset);
        around.retain(|&record| self.file_of(catalog, record).is_none_or(|file| !file.1));
        around
    }

    /// The depth and the bytes in its line of the step of a path that `offset` of the view is in.
    pub fn step_at(&self, offset: usize) -> Option<(usize, Range<usize>)> {
        let line = self.has_paths().then(|| self.view.line_at(offset))?;
        self.format_at(offset).step_at(
            &self.view.line_head(line, LONGEST_PATH),
            offset - self.view.line_start(line),
        )
    }

    /// The record that has this path of `length` steps, spelled as the source shows it.
    pub fn member_at(&self, path: &str, length: usize) -> Option<Id> {
        let (view, mut offset) = (self.view.whole(), 0);
        let is_its = |line: &&str| {
            line.strip_prefix(path)
                .is_some_and(|rest| rest.starts_with([' ', '.', '[']))
        };
        view.split_inclusive('\n')
            .take_while(|line| !is_its(line))
            .for_each(|line| offset += line.len());
        let catalog = self
            .catalog(&self.window_over(Side::View, offset..offset), Detail::View)
            .ok()?;
        Some(catalog.ids[*catalog.around(offset).get(length - 1)?]).filter(|_| offset < view.len())
    }

    fn catalog_around(
        &self,
        offset: usize,
        is_enough: impl Fn(&Catalog) -> bool,
    ) -> Result<Catalog, LensError> {
        self.catalog_until(
            self.window_over(Side::View, offset..offset),
            Detail::View,
            is_enough,
        )
    }

    /// The bytes of the name at `offset` of the view in each line of its member, if it has several.
    pub fn copies_of_name(&self, offset: usize) -> Option<Vec<Range<usize>>> {
        let (depth, bytes) = self.step_at(offset)?;
        let named = |catalog: &Catalog| self.members_around(catalog, offset).get(depth).copied();
        let is_whole = |catalog: &Catalog| {
            named(catalog).is_none_or(|record| !catalog.outline.is_partial(record))
        };
        let catalog = self.catalog_around(offset, is_whole).ok()?;
        let lines = catalog
            .outline
            .family(named(&catalog)?)
            .filter(|&record| catalog.outline.family(record).len() == 1);
        let starts = lines.map(|line| catalog.view_of(line).start);
        Some(
            starts
                .map(|start| start + bytes.start..start + bytes.end)
                .collect(),
        )
        .filter(|copies: &Vec<_>| copies.len() > 1)
    }

    /// The member that a cursor at `offset` means, with its neighbour, the upper first. Inside a path
    /// it is the one named there; elsewhere it is the innermost that has such a neighbour.
    pub fn neighbouring_members(
        &self,
        offset: usize,
        direction: Direction,
    ) -> Option<[Range<usize>; 2]> {
        let named = self
            .step_at(offset)
            .filter(|_| self.view.line_around(offset).start < offset);
        let search = |catalog: &Catalog| {
            let around = self.members_around(catalog, offset);
            let is_parent = |depth: &usize| {
                around
                    .get(depth + 1)
                    .is_some_and(|&inner| !catalog.outline.key(inner).is_empty())
            };
            let candidates = named
                .as_ref()
                .map(|step| step.0)
                .filter(is_parent)
                .map_or(&around[..], |depth| &around[depth..=depth]);
            for &record in candidates.iter().rev() {
                if let Some(other) = catalog.sibling(record, direction)? {
                    return Ok(Some(
                        [record.min(other), record.max(other)]
                            .map(|record| catalog.view_of(record)),
                    ));
                }
            }
            Ok::<_, OutOfSight>(None)
        };
        search(
            &self
                .catalog_around(offset, |catalog| search(catalog).is_ok())
                .ok()?,
        )
        .ok()?
    }

    /// A blank sibling for the member that a cursor at `offset` means, and the end of that member.
    pub fn blank_member(&self, offset: usize) -> Option<(Blank, usize)> {
        let named = self
            .step_at(offset)
            .filter(|_| self.view.line_around(offset).start < offset);
        let meant = |catalog: &Catalog| {
            let around = self.members_around(catalog, offset);
            let innermost = around
                .iter()
                .rfind(|&&record| !catalog.outline.key(record).is_empty());
            named
                .as_ref()
                .and_then(|step| around.get(step.0))
                .or(innermost)
                .copied()
        };
        let is_whole = |catalog: &Catalog| {
            meant(catalog).is_none_or(|record| !catalog.outline.is_partial(record))
        };
        let catalog = self.catalog_around(offset, is_whole).ok()?;
        let (record, view) = (meant(&catalog), self.text_of(Side::View, &catalog.window));
        let blank = self
            .format
            .blank_record(catalog.window.stretch(&view), record)?;
        Some((
            blank,
            record.map_or(offset, |record| catalog.view_of(record).end - 1),
        ))
    }
}
