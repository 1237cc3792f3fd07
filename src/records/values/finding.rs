//! Follows a path down through sections and nested records, in every way that it can be read.

use std::ops::Range;

use super::path::{Name, Reading, Step, ValuePath, push_name};
use super::{ValueError, Values};
use crate::lens::Side;
use crate::records::Detail;

/// What one step or more of a path lead to.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    /// Empty for an item of a list.
    pub names: Vec<Name>,
    /// Its first record, and all that go on with it or lie inside it.
    pub records: Range<usize>,
    /// Whether it holds other entries, and so has no value of its own.
    pub is_parent: bool,
    /// Which of its record's values it is, where that has several.
    pub form: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Found {
    pub entry: Entry,
    pub reading: Reading,
    /// The path that names it and nothing else.
    pub path: String,
}

/// A place that the first steps of a path lead to.
#[derive(Clone, Debug)]
pub(super) struct Scope {
    /// `None` for the whole file.
    pub entry: Option<Entry>,
    pub reading: Reading,
    pub path: String,
}

#[derive(Default)]
pub(super) struct Search {
    pub found: Vec<Found>,
    pub scopes: Vec<Scope>,
}

impl Values<'_> {
    /// The one entry that `path` names. A reading that leaves out no quotes wins over the others.
    pub(super) fn find(&self, path: &ValuePath) -> Result<Found, ValueError> {
        let mut found = self.search(path).found;
        if found.iter().any(|found| !found.reading.is_loose) {
            found.retain(|found| !found.reading.is_loose);
        }
        // The lines of one nested node may stand in several runs.
        let has_paths = self.syntax().is_some();
        found.dedup_by(|one, other| has_paths && one.entry.is_parent && one.path == other.path);
        match found.len() {
            0 | 1 => found.pop().ok_or(ValueError::Missing),
            _ => Err(self.several(found.iter().map(|found| (&found.entry, &found.path)))),
        }
    }

    fn several<'e>(&self, entries: impl Iterator<Item = (&'e Entry, &'e String)>) -> ValueError {
        let catalog = match self.tree.catalog(&self.catalog.window, Detail::Source) {
            Ok(catalog) => catalog,
            Err(error) => return error.into(),
        };
        let placed = |(entry, path): (&Entry, &String)| {
            let source = self
                .tree
                .own_bytes(Side::Source, catalog.source_of(entry.records.start));
            let start = self.tree.source.trim_newlines(source).start;
            (path.clone(), self.tree.source.line_at(start) + 1)
        };
        let mut all: Vec<_> = entries.map(placed).collect();
        all.sort_by_cached_key(|placed| placed.1);
        ValueError::Several(all)
    }

    /// The error for a new entry that could go in any of these.
    pub(super) fn several_scopes(&self, scopes: &[Scope]) -> ValueError {
        let entries = scopes
            .iter()
            .filter_map(|scope| Some((scope.entry.as_ref()?, &scope.path)));
        self.several(entries)
    }

    pub(super) fn search(&self, path: &ValuePath) -> Search {
        let mut search = Search::default();
        let mut pending = vec![Scope {
            entry: None,
            reading: Reading::default(),
            path: String::new(),
        }];
        while let Some(scope) = pending.pop() {
            for Found {
                entry,
                reading,
                path: exact,
            } in self.next_entries(&scope, path)
            {
                if reading.taken == path.len() {
                    search.found.push(Found {
                        entry,
                        reading,
                        path: exact,
                    });
                } else {
                    pending.push(Scope {
                        entry: Some(entry),
                        reading,
                        path: exact,
                    });
                }
            }
            search.scopes.push(scope);
        }
        search
    }

    /// The entries directly in `scope` that the next steps name.
    fn next_entries(&self, scope: &Scope, path: &ValuePath) -> Vec<Found> {
        if let Some(syntax) = self.syntax() {
            return self.next_nodes(scope, path, syntax);
        }
        let word = match path.step(scope.reading.taken) {
            Some(Step::Bare(name) | Step::Quoted(name)) => name,
            _ => "",
        };
        let word = word
            .split(|c: char| !c.is_ascii_alphanumeric())
            .max_by_key(|word| word.len());
        let through = |entry: Entry| {
            let mut names = entry.names.iter();
            let reading =
                names.try_fold(scope.reading, |reading, name| path.through(reading, name))?;
            Some((entry, reading))
        };
        let members = self.members(scope.entry.as_ref(), word.unwrap_or_default());
        let mut named: Vec<_> = members.into_iter().filter_map(through).collect();
        named.sort_by_cached_key(|(_, reading)| reading.taken);
        let mut found = Vec::new();
        for namesakes in named.chunk_by(|one, next| one.1.taken == next.1.taken) {
            for (place, (entry, reading)) in namesakes.iter().enumerate() {
                let wanted = path.index(reading.taken).filter(|_| !self.is_list(entry));
                let needs_index = entry.names.is_empty();
                if wanted.map_or(needs_index, |wanted| wanted != place) {
                    continue;
                }
                let mut exact = scope.path.clone();
                entry
                    .names
                    .iter()
                    .for_each(|name| push_name(&mut exact, &name.text));
                if needs_index || namesakes.len() > 1 {
                    exact += &format!("[{place}]");
                }
                found.push(Found {
                    entry: entry.clone(),
                    reading: Reading {
                        taken: reading.taken + usize::from(wanted.is_some()),
                        ..*reading
                    },
                    path: exact,
                });
            }
        }
        found
    }

    /// Whether an index after its name picks one of its own items, and not one of its namesakes.
    fn is_list(&self, entry: &Entry) -> bool {
        let first = entry.records.start + 1;
        !entry.names.is_empty()
            && entry.is_parent
            && entry.records.contains(&first)
            && self.is_item(first)
    }

    /// The runs of records directly in a scope, each with whether it is a section.
    pub(super) fn runs_in(&self, scope: Option<&Entry>) -> Vec<(Range<usize>, bool)> {
        let outline = &self.catalog.outline;
        let Range { mut start, end } = match scope {
            None => 0..outline.len(),
            Some(entry) if entry.is_parent => entry.records.start + 1..entry.records.end,
            Some(_) => 0..0,
        };
        let mut runs = Vec::new();
        while start < end {
            let (heading, mut next) = (
                self.tree.heading(&self.catalog, start),
                outline.family(start).end,
            );
            let belongs = |later: usize| match &heading {
                Some(own) => (self.tree.heading(&self.catalog, later))
                    .is_none_or(|later| later.level() > own.level()),
                None => self.tree.is_continuation(&self.catalog, later),
            };
            while next < end && belongs(next) {
                next = outline.family(next).end;
            }
            runs.push((start..next, heading.is_some()));
            start = next;
        }
        runs
    }
}
