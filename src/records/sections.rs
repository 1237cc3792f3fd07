//! Sections: a heading and the records after it, up to the next heading that it does not hold.

use std::ops::Range;

use super::files::file_of_tag;
use super::{Catalog, Detail, Tree};
use crate::lens::{HEADING_LENGTH, Heading, Headings, LensError, Side};
use crate::text::{Rope, Splices};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Up,
    Down,
}

/// Two sections, one directly above the other, and both directly inside the same one.
pub(crate) struct Siblings {
    catalog: Catalog,
    /// The numbers of their records.
    sections: [Range<usize>; 2],
}

/// What a search among the headings of a catalog comes to.
enum Search {
    Found([Range<usize>; 2]),
    Absent,
    /// The answer may lie outside the catalog.
    Open,
}

impl Tree {
    /// In a tree of several files, the number of a record's file, and whether it is that file itself.
    pub(super) fn file_of(&self, catalog: &Catalog, record: usize) -> Option<(usize, bool)> {
        self.format
            .layout()
            .map(|_| file_of_tag(catalog.outline.tag(record)))
    }

    /// The headings that a record could be one of: those of its file, if it is in no other record.
    fn headings_for(&self, catalog: &Catalog, record: usize) -> Option<&Headings> {
        match (
            self.file_of(catalog, record),
            catalog.outline.parent(record),
        ) {
            (None, None) => self.format.headings(),
            (Some((file, _)), Some(parent)) if catalog.outline.parent(parent).is_none() => {
                self.format.of_file(file)?.headings()
            }
            _ => None,
        }
    }

    /// The record of the file around `offset` of the view, in a tree of several.
    fn file_around(&self, catalog: &Catalog, offset: usize) -> Option<usize> {
        self.format.layout()?;
        catalog
            .outline
            .children(None)
            .find(|&file| catalog.view_of(file).contains(&offset))
    }

    /// The heading that a record of a catalog is, if it is one.
    pub(super) fn heading(&self, catalog: &Catalog, record: usize) -> Option<Heading> {
        let headings = self.headings_for(catalog, record)?;
        let view = catalog.view_of(record);
        let start = view.start
            ..self
                .view
                .floor_char_boundary(view.end.min(view.start + HEADING_LENGTH));
        let is_own = record >= catalog.outline.begun_before();
        let is_first = headings.has_paragraphs && self.begins_paragraph(catalog, record);
        let key = catalog.outline.key(record);
        is_own.then(|| headings.in_context(key, &self.view.slice(start), is_first))?
    }

    /// Whether a record is the first of its file, or follows a blank line.
    fn begins_paragraph(&self, catalog: &Catalog, record: usize) -> bool {
        let is_first_child = catalog
            .outline
            .parent(record)
            .is_some_and(|file| file + 1 == record && file >= catalog.outline.begun_before());
        let above = catalog.view_of(record).start.checked_sub(1);
        is_first_child
            || above.is_none_or(|end| {
                self.view
                    .slice(self.view.line_around(end))
                    .trim()
                    .is_empty()
            })
    }

    /// Whether a record is a blank line between paragraphs.
    pub(super) fn is_break(&self, catalog: &Catalog, record: usize) -> bool {
        self.headings_for(catalog, record).is_some_and(|headings| {
            headings.has_paragraphs && headings.is_break(&self.view.slice(catalog.view_of(record)))
        })
    }

    /// Whether a record goes on with the one above it, as an indented line in a section does.
    pub(super) fn is_continuation(&self, catalog: &Catalog, record: usize) -> bool {
        self.headings_for(catalog, record).is_some()
            && matches!(
                self.view.byte(catalog.view_of(record).start),
                Some(b' ' | b'\t')
            )
    }

    /// The headings of the file around `offset`.
    fn headings_in(&self, catalog: &Catalog, offset: usize) -> Vec<(usize, Heading)> {
        let outermost = catalog.outline.children(self.file_around(catalog, offset));
        outermost
            .filter_map(|record| Some((record, self.heading(catalog, record)?)))
            .collect()
    }

    /// Whether `offset` of the view is in a heading.
    pub fn is_heading_at(&self, offset: usize) -> bool {
        let catalog = self
            .format_at(offset)
            .headings()
            .map(|_| self.catalog(&self.window_over(Side::View, offset..offset), Detail::View));
        catalog.and_then(Result::ok).is_some_and(|catalog| {
            self.headings_in(&catalog, offset)
                .iter()
                .any(|&(record, _)| catalog.view_of(record).contains(&offset))
        })
    }

    /// The section whose heading is at `offset` of the view, with its sibling on one side.
    pub fn sibling_sections(
        &self,
        offset: usize,
        direction: Direction,
    ) -> Result<Option<Siblings>, LensError> {
        let search = |catalog: &Catalog| {
            search(
                catalog,
                self.file_around(catalog, offset),
                &self.headings_in(catalog, offset),
                offset,
                direction,
            )
        };
        let window = self.window_over(Side::View, offset..offset);
        let catalog = self.catalog_until(window, Detail::Source, |catalog| {
            !matches!(search(catalog), Search::Open)
        })?;
        Ok(match search(&catalog) {
            Search::Found(sections) => {
                let sections = sections.map(|Range { start, end }| {
                    let own_end = (start..end).find(|&record| self.is_break(&catalog, record));
                    start..own_end.unwrap_or(end)
                });
                Some(Siblings { catalog, sections })
            }
            Search::Absent | Search::Open => None,
        })
    }

    /// The file in which two sections have traded places, with all the comments in them, provided
    /// that it shows as `view`. The blank lines between the two stay there.
    pub(super) fn with_swapped(
        &self,
        Siblings { catalog, sections }: &Siblings,
        view: &Rope,
    ) -> Result<Self, LensError> {
        let start_of = |record: usize| {
            catalog
                .comments_of(record)
                .unwrap_or(catalog.source_of(record).start)
        };
        let [upper, lower] = sections.each_ref().map(|records| {
            let own_end = records
                .clone()
                .map(|record| catalog.source_of(record).end)
                .max()
                .unwrap_or(0)
                .min(self.source.len());
            let next = match records.end {
                end if end == catalog.outline.len() => self.source.len(),
                // The comments that end a paragraph are about it, and not about the blank line.
                end if self.is_break(catalog, end) => catalog.source_of(end).start,
                end => start_of(end),
            };
            let trailing = self.source.slice(own_end..next.max(own_end));
            let solid = trailing.trim_end().len();
            let line_end = trailing[solid..]
                .find('\n')
                .map_or(trailing.len(), |newline| solid + newline + 1);
            start_of(records.start)..own_end + if solid == 0 { 0 } else { line_end }
        });
        let parts = [lower.clone(), upper.end..lower.start, upper.clone()];
        let (mut text, mut arrivals) = (String::new(), Vec::new());
        for part in parts {
            arrivals.extend(catalog.arrivals(part.clone(), upper.start + text.len()));
            text += &self.source.slice(part.clone());
            // The file's last line may have no newline, and need one where it now goes.
            if part == lower && lower.end == self.source.len() && self.source.lacks_final_newline()
            {
                text.push('\n');
            }
        }
        if text.len() > lower.end.saturating_sub(upper.start)
            && text.ends_with('\n')
            && !text.ends_with("\n\n")
        {
            text.pop();
        }
        arrivals.sort_by_cached_key(|arrival| arrival.start);
        self.rewritten(
            &Splices::one(upper.start..lower.end.max(upper.start), &text),
            &arrivals,
        )?
        .respelled(view)
    }
}

impl Siblings {
    /// Whether their list can have comments and blank lines between its records.
    pub(super) fn have_text_between(&self) -> bool {
        self.catalog.comments_of(self.sections[0].start).is_some()
    }

    /// The bytes of the view of the upper section and of the lower.
    pub fn views(&self) -> [Range<usize>; 2] {
        self.sections.each_ref().map(|records| {
            let last = self
                .catalog
                .outline
                .lineage(Some(records.end - 1))
                .take_while(|record| records.contains(record))
                .last()
                .unwrap_or(records.start);
            self.catalog.view_of(records.start).start..self.catalog.view_of(last).end
        })
    }
}

fn search(
    catalog: &Catalog,
    file: Option<usize>,
    headings: &[(usize, Heading)],
    offset: usize,
    direction: Direction,
) -> Search {
    let Some(own) = headings
        .iter()
        .position(|&(record, _)| catalog.view_of(record).contains(&offset))
    else {
        return Search::Absent;
    };
    let (outline, window) = (&catalog.outline, &catalog.window);
    let (has_start, has_end, count) = file.map_or(
        (window.is_first(), window.is_last(), outline.len()),
        |file| {
            (
                file >= outline.begun_before(),
                outline.unended().all(|open| open != file),
                outline.family(file).end,
            )
        },
    );
    let end_of = |section: usize| {
        (section + 1..headings.len()).find(|&later| !headings[section].1.holds(&headings[later].1))
    };
    let unless_open = |is_at_edge: bool| {
        if is_at_edge {
            Search::Absent
        } else {
            Search::Open
        }
    };
    let lower = match (direction, end_of(own)) {
        (Direction::Up, _) => own,
        (Direction::Down, Some(next)) => next,
        (Direction::Down, None) => return unless_open(has_end),
    };
    // The sibling above is the outermost of the sections that end where the lower one begins.
    let (moved, mut upper, mut is_known) = (&headings[lower].1, None::<usize>, has_start);
    for (earlier, (_, heading)) in headings[..lower].iter().enumerate().rev() {
        let is_parent = heading.holds(moved);
        if !is_parent && upper.is_none_or(|upper| heading.holds(&headings[upper].1)) {
            upper = Some(earlier);
        }
        if is_parent
            || upper.is_some_and(|upper| heading.ends_search_for_parent(&headings[upper].1, moved))
        {
            is_known = true;
            break;
        }
    }
    let end = end_of(lower)
        .map(|next| headings[next].0)
        .or(has_end.then_some(count));
    let upper = upper.filter(|&upper| {
        headings[upper].1.is_level_with(moved) && (direction == Direction::Up || upper == own)
    });
    match (upper, end) {
        (Some(upper), Some(end)) if is_known => {
            Search::Found([headings[upper].0..headings[lower].0, headings[lower].0..end])
        }
        (Some(_), _) => Search::Open,
        (None, _) => unless_open(is_known),
    }
}
