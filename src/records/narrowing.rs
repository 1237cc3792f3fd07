//! Which lines of a view a filter hides: those of the records that do not match, and hold none that does.

use std::ops::Range;

use regex::Regex;

use super::{Catalog, Detail, Id, Tree};
use crate::lens::{Heading, LensError, Side};
use crate::progress;
use crate::text::line_around;

/// Whole lines of a view that are hidden, and lie directly in one parent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct HiddenRun {
    pub bytes: Range<usize>,
    /// `None` if they are in nothing that has a line of its own.
    pub parent: Option<Parent>,
    /// Whether it begins with a heading. Otherwise it has none.
    pub is_sections: bool,
}

pub(crate) struct Filtered {
    /// In order.
    pub runs: Vec<HiddenRun>,
    pub has_match: bool,
}

/// A heading or a record that is in sight, and has hidden members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Parent {
    pub id: Id,
    /// Where its first line begins.
    pub start: usize,
}

/// A record with those that go on with it, or a line of a view that has no records.
struct Member {
    parent: Option<usize>,
    id: Id,
    /// Its text before the records in it and after them, without the spacing around that.
    own: [Range<usize>; 2],
    is_heading: bool,
    is_shown: bool,
}

struct Sieve<'s> {
    tree: &'s Tree,
    catalog: &'s Catalog,
    text: &'s str,
    filter: &'s Regex,
    has_header: &'s dyn Fn(usize) -> bool,
    /// The members that name the columns of a table, and are in sight just if their file is.
    headers: Vec<usize>,
    members: Vec<Member>,
}

impl Sieve<'_> {
    /// A blank line has nothing but its end to be hidden by.
    fn trimmed(&self, bytes: Range<usize>) -> Range<usize> {
        let text = &self.text[bytes.start.min(self.text.len())..bytes.end.min(self.text.len())];
        let start = bytes.start + text.len() - text.trim_start_matches('\n').len();
        start.min(self.text.len())..(start + text.trim_matches('\n').len()).min(self.text.len())
    }

    fn add_lines(&mut self, bytes: Range<usize>, parent: Option<usize>) {
        let mut start = bytes.start;
        for line in self.text[bytes].split_inclusive('\n') {
            let solid = line.strip_suffix('\n').unwrap_or(line);
            self.members.push(Member {
                parent,
                id: Id::UNKNOWN,
                own: [start..start + solid.len().max(1), 0..0],
                is_heading: false,
                is_shown: self.filter.is_match(solid),
            });
            start += line.len();
        }
    }

    /// A file is in sight for what it holds, and never for its name.
    fn add_file(&mut self, record: usize) {
        let (view, outline) = (self.catalog.view_of(record), &self.catalog.outline);
        let end = view.end - usize::from(view.end < self.text.len());
        let start = line_around(self.text, view.start).end + 1;
        let last = outline.children(Some(record)).last();
        let own = last.map_or([view.start..start, end..end], |last| {
            [
                view.start..self.catalog.view_of(record + 1).start,
                self.catalog.view_of(last).end.min(end)..end,
            ]
        });
        let [head, tail] = own.map(|bytes| self.trimmed(bytes));
        self.members.push(Member {
            parent: None,
            id: self.catalog.ids[record],
            own: [
                head,
                if tail.is_empty() {
                    end..view.end
                } else {
                    tail.start..view.end
                },
            ],
            is_heading: true,
            is_shown: false,
        });
        if last.is_none() {
            self.add_lines(start..end, Some(self.members.len() - 1));
        }
    }

    fn add_records(&mut self) -> Result<(), LensError> {
        let (catalog, outline) = (self.catalog, &self.catalog.outline);
        // The sections and records that are open, each with its member and the record that it is in.
        let mut open: Vec<(usize, usize, Option<Heading>)> = Vec::new();
        let (mut record, mut matched_until) = (0, 0);
        while record < outline.len() {
            progress::report(catalog.view_of(record).start, Some(self.text.len()))?;
            let (heading, family) = (self.tree.heading(catalog, record), outline.family(record));
            let has_ended = |(_, head, section): &mut (usize, usize, Option<Heading>)| match section
            {
                None => !outline.family(*head).contains(&record),
                Some(section) => {
                    outline
                        .parent(*head)
                        .is_some_and(|around| !outline.family(around).contains(&record))
                        || heading.as_ref().is_some_and(|next| !section.holds(next))
                }
            };
            while open.pop_if(has_ended).is_some() {}
            let (mut view, mut next) = (catalog.view_of(record), record + 1);
            let file = self.tree.file_of(catalog, record);
            if let Some((_, true)) = file {
                open.push((self.members.len(), record, None));
                self.add_file(record);
                record = next;
                continue;
            }
            let (file, first) = file
                .zip(outline.parent(record))
                .map_or((0, 0), |(file, own)| (file.0, own + 1));
            let first_line = self
                .members
                .last()
                .filter(|_| first > 0)
                .map_or(0, |file| line_around(self.text, file.own[0].start).end + 1);
            let is_header = record == first && view.start == first_line && (self.has_header)(file);
            self.headers.extend(is_header.then_some(self.members.len()));
            let own = match outline.children(Some(record)).last() {
                Some(last) => [
                    view.start..catalog.view_of(next).start,
                    catalog.view_of(last).end..view.end,
                ],
                None => {
                    while next < outline.len()
                        && heading.is_none()
                        && outline.family(next).len() == 1
                        && self.tree.is_continuation(catalog, next)
                    {
                        (view.end, next) = (catalog.view_of(next).end, next + 1);
                    }
                    [view, 0..0]
                }
            };
            let own = own.map(|bytes| self.trimmed(bytes));
            let matches = |bytes: &Range<usize>| self.filter.is_match(&self.text[bytes.clone()]);
            if !is_header
                && record >= matched_until
                && own.iter().filter(|bytes| !bytes.is_empty()).any(matches)
            {
                matched_until = family.end;
            }
            self.members.push(Member {
                parent: open.last().map(|open| open.0),
                id: catalog.ids[record],
                own,
                is_heading: heading.is_some(),
                is_shown: record < matched_until,
            });
            let member = self.members.len() - 1;
            open.extend(heading.map(|heading| (member, record, Some(heading))));
            open.extend((family.len() > 1).then_some((member, record, None)));
            record = next;
        }
        Ok(())
    }

    /// Shows the members that reach into `kept`, and all that hold one which is shown.
    fn show_parents(&mut self, kept: &[Range<usize>]) {
        for member in (0..self.members.len()).rev() {
            let Member {
                parent,
                own,
                is_shown,
                ..
            } = &self.members[member];
            let is_kept = |own: &Range<usize>| {
                let next = kept.get(kept.partition_point(|kept| kept.end <= own.start));
                !own.is_empty() && next.is_some_and(|kept| kept.start < own.end)
            };
            if *is_shown || own.iter().any(is_kept) {
                for shown in [*parent, Some(member)].into_iter().flatten() {
                    self.members[shown].is_shown = true;
                }
            }
        }
    }

    fn runs(&self) -> Vec<HiddenRun> {
        let text = self.text;
        let lines = |own: &Range<usize>| {
            let end = line_around(text, own.end - 1).end;
            line_around(text, own.start).start..text.len().min(end + 1)
        };
        // For each member, the nearest around it that shows a line, and whether a hidden heading does.
        let mut places: Vec<(Option<Parent>, bool)> = Vec::with_capacity(self.members.len());
        let mut pieces = Vec::new();
        for (number, member) in self.members.iter().enumerate() {
            let (parent, is_sections) =
                member
                    .parent
                    .map_or((None, false), |parent| match &self.members[parent] {
                        Member {
                            is_shown: true,
                            own: [head, _],
                            id,
                            ..
                        } if !head.is_empty() => (
                            Some(Parent {
                                id: *id,
                                start: head.start,
                            }),
                            false,
                        ),
                        _ => places[parent],
                    });
            places.push((parent, is_sections || member.is_heading));
            pieces.extend(
                member
                    .own
                    .iter()
                    .filter(|own| !own.is_empty())
                    .map(|own| (own, number)),
            );
        }
        pieces.sort_by_cached_key(|piece| piece.0.start);
        let (mut runs, mut passed, mut shown_to) = (Vec::<HiddenRun>::new(), 0..0, 0);
        for (own, number) in pieces {
            // Looking for the ends of one long line again and again would take quadratic time.
            if own.end > passed.end {
                passed = lines(own);
            }
            let (parent, is_sections) = places[number];
            if self.members[number].is_shown {
                // A line that a shown record shares with a hidden one stays in sight.
                if let Some(last) = runs.last_mut() {
                    last.bytes.end = last.bytes.end.min(passed.start);
                }
                runs.pop_if(|last| last.bytes.is_empty());
                shown_to = passed.end;
                continue;
            }
            let start = passed
                .start
                .max(shown_to)
                .max(runs.last().map_or(0, |last| last.bytes.end));
            match runs.last_mut() {
                Some(last)
                    if (last.parent, last.is_sections) == (parent, is_sections)
                        && last.bytes.end >= shown_to
                        && text[last.bytes.end..start].trim().is_empty() =>
                {
                    last.bytes.end = passed.end
                }
                _ if start < passed.end => runs.push(HiddenRun {
                    bytes: start..passed.end,
                    parent,
                    is_sections,
                }),
                _ => {}
            }
        }
        runs
    }
}

impl Tree {
    /// The lines of the view that `filter` hides, in order. Text that is in no record, such as a
    /// table's header, stays in sight, and so does each record that reaches into the sorted `kept`.
    /// `has_header` says of each file whether its first record names its columns.
    pub fn filtered(
        &self,
        filter: &Regex,
        kept: &[Range<usize>],
        has_header: &dyn Fn(usize) -> bool,
    ) -> Result<Filtered, LensError> {
        let (catalog, text) = (
            self.catalog(&self.whole_window(), Detail::View)?,
            self.view.whole(),
        );
        let mut sieve = Sieve {
            tree: self,
            catalog: &catalog,
            text: &text,
            filter,
            has_header,
            headers: Vec::new(),
            members: Vec::new(),
        };
        match catalog.outline.len() {
            0 => sieve.add_lines(0..text.len(), None),
            _ => sieve.add_records()?,
        }
        let has_match = sieve.members.iter().any(|member| member.is_shown);
        sieve.show_parents(kept);
        for &header in &sieve.headers {
            let file = sieve.members[header].parent;
            sieve.members[header].is_shown = file.is_none_or(|file| sieve.members[file].is_shown);
        }
        Ok(Filtered {
            runs: sieve.runs(),
            has_match,
        })
    }

    /// The records that begin in some bytes of the view.
    pub fn ids_in(&self, bytes: Range<usize>) -> Result<Vec<Id>, LensError> {
        let catalog = self.catalog(&self.window_over(Side::View, bytes.clone()), Detail::View)?;
        let inside = catalog
            .own()
            .filter(|&record| bytes.contains(&catalog.view_of(record).start));
        Ok(inside.map(|record| catalog.ids[record]).collect())
    }

    /// Whether the two trees have other headings or parents, so that members may have changed hands.
    pub fn has_other_parents(&self, earlier: &Self) -> Result<bool, LensError> {
        let parents = |tree: &Self, leaves: &Range<usize>| {
            let catalog =
                tree.catalog(&tree.widened(&tree.window(leaves.clone()), 1), Detail::View)?;
            let parent = |record: usize| {
                let heading = tree.heading(&catalog, record);
                (heading.is_some() || catalog.outline.family(record).len() > 1)
                    .then(|| (catalog.ids[record], heading))
            };
            Ok::<Vec<_>, LensError>(catalog.own().filter_map(parent).collect())
        };
        for [old, new] in earlier.leaves.unshared(&self.leaves) {
            if parents(earlier, &old)? != parents(self, &new)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
