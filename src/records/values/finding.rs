//! Follows a path down through sections and nested records, in every way that it can be read.

use std::ops::Range;

use rustc_hash::FxHashMap;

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

    /// The entry whose value `path` names. For a section whose heading has a value, that is the heading.
    pub(super) fn find_value(&self, path: &ValuePath) -> Result<Entry, ValueError> {
        let entry = self.find(path)?.entry;
        let heading = (entry.is_parent && self.opens_with_setting(entry.records.start))
            .then(|| self.members(Some(&entry), "").into_iter().next());
        let heading = heading.flatten();
        let heading = heading.filter(|first| first.records.start == entry.records.start);
        Ok(heading.unwrap_or(entry))
    }

    /// A path that names nothing from the top is tried in each section that it may leave out.
    pub(super) fn search(&self, path: &ValuePath) -> Search {
        let mut search = Search::default();
        let top = Scope {
            entry: None,
            reading: Reading::default(),
            path: String::new(),
        };
        self.search_from(vec![top], path, &mut search);
        if search.found.is_empty() && self.tree.format.headings().is_some() {
            self.search_from(self.implied_scopes(), path, &mut search);
        }
        search
    }

    /// The sections whose names a path may leave out: those whose heading is a setting too.
    fn implied_scopes(&self) -> Vec<Scope> {
        let mut sections = self.members(None, "");
        sections.retain(|entry| entry.is_parent && self.opens_with_setting(entry.records.start));
        let mut counts = FxHashMap::<String, usize>::default();
        let scope = |entry: Entry| {
            let mut path = String::new();
            for name in &entry.names {
                push_name(&mut path, &name.text);
            }
            let count = counts.entry(path.to_ascii_lowercase()).or_default();
            path += &format!("[{count}]");
            *count += 1;
            Scope {
                entry: Some(entry),
                reading: Reading::default(),
                path,
            }
        };
        sections.into_iter().map(scope).collect()
    }

    fn search_from(&self, mut pending: Vec<Scope>, path: &ValuePath, search: &mut Search) {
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
                // The index counts the sections that have the name as it was written.
                match path.name_of(scope.reading.taken..reading.taken) {
                    Some(alias) if entry.is_parent && reading.is_by_alias => {
                        push_name(&mut exact, alias)
                    }
                    _ => (entry.names.iter()).for_each(|name| push_name(&mut exact, &name.text)),
                }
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
        let (tree, catalog, outline) = (&self.tree, &self.catalog, &self.catalog.outline);
        let Range { mut start, end } = match scope {
            None => 0..outline.len(),
            Some(entry) if entry.is_parent => {
                let first = entry.records.start;
                first + usize::from(!self.opens_with_setting(first))..entry.records.end
            }
            Some(_) => 0..0,
        };
        let mut runs = Vec::new();
        while start < end {
            let is_own_heading = scope.is_some_and(|scope| scope.records.start == start);
            let heading = tree.heading(catalog, start).filter(|_| !is_own_heading);
            let belongs = |later: usize| match &heading {
                _ if tree.is_break(catalog, later) => false,
                Some(own) => {
                    (tree.heading(catalog, later)).is_none_or(|later| later.level() > own.level())
                }
                None => tree.is_continuation(catalog, later),
            };
            let mut next = outline.family(start).end;
            while next < end && belongs(next) {
                next = outline.family(next).end;
            }
            // A setting may be a heading just so that the lines which go on with it stay with it.
            let is_setting = || {
                (start + 1..next).all(|later| tree.is_continuation(catalog, later))
                    && !self.opens_with_setting(start)
                    && self.has_declared_value(&(start..next))
            };
            runs.push((start..next, heading.is_some() && !is_setting()));
            start = next;
        }
        runs
    }
}
