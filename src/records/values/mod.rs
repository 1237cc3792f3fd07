//! One value of a file, found by its path.
//!
//! A [`Naming`] says what the records of a lens are called and what their values are. [`Values`]
//! follows a [`ValuePath`] down through sections and nested records. It changes a value by one small
//! edit of the view, and keeps the result only if the path then reads as what was asked for.

mod adding;
mod defaults;
mod fields;
mod finding;
mod naming;
mod nested;
mod path;

use std::ops::Range;

use super::{Catalog, Detail, Draft, Edit, Erasure, Tree};
use crate::lens::LensError;
use crate::text::{Splices, quoted, visible};
use finding::{Entry, Found};
pub(crate) use naming::Naming;
pub(crate) use path::ValuePath;
use path::{Name, Reading};

/// How many of the records that a path names are listed.
const LISTED: usize = 10;

/// Each message goes on from the path.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ValueError {
    #[error("names nothing")]
    Missing,
    /// The exact path of each, and its line in the file.
    #[error("names {} records: {}", .0.len(), listed(.0))]
    Several(Vec<(String, usize)>),
    #[error("names {0}, and not one value")]
    NotOneValue(&'static str),
    #[error("is only another name of {}", quoted(.0))]
    Alias(String),
    #[error("cannot be written: {0}")]
    Refused(String),
    #[error("cannot be read: {0}")]
    PastLimit(#[from] LensError),
}

fn listed(records: &[(String, usize)]) -> String {
    let each = |(path, line): &(String, usize)| format!("{} at line {line}", visible(path));
    let more = (records.len() > LISTED).then(|| "…".to_owned());
    let all: Vec<String> = records.iter().take(LISTED).map(each).chain(more).collect();
    all.join(", ")
}

/// A value to write.
#[derive(Clone, Copy)]
pub(crate) struct NewValue<'t> {
    pub text: &'t str,
    /// Whether it is a string, even if it reads as something else or the old value was no string.
    pub is_string: bool,
}

/// The records of one tree, by their names.
pub(crate) struct Values<'n> {
    tree: Tree,
    catalog: Catalog,
    naming: &'n Naming,
}

impl<'n> Values<'n> {
    pub fn of(tree: Tree, naming: &'n Naming) -> Result<Self, LensError> {
        Ok(Self {
            catalog: tree.catalog(&tree.whole_window(), Detail::View)?,
            tree,
            naming,
        })
    }

    /// The value as plain text.
    pub fn get(&self, path: &ValuePath) -> Result<String, ValueError> {
        self.value(&self.find_value(path)?)
    }

    /// What else the record at `path` is called, as a host is by its aliases.
    pub fn other_names(&self, path: &ValuePath) -> Vec<String> {
        let found = self.syntax().is_none().then(|| self.find(path).ok());
        let name = (found.flatten())
            .filter(|found| !found.entry.is_parent)
            .and_then(|mut found| found.entry.names.pop());
        let name = name.filter(|name| !name.aliases.is_empty());
        let all = name
            .into_iter()
            .flat_map(|name| [vec![name.text], name.aliases].concat());
        let is_other = |name: &String| {
            path.through(
                Reading::default(),
                &Name {
                    ignores_case: true,
                    ..Name::exactly(name)
                },
            )
            .is_none()
        };
        all.filter(is_other).collect()
    }

    /// The file in which `path` has this value, or `None` if it has it already.
    pub fn set(&self, path: &ValuePath, value: NewValue) -> Result<Option<Tree>, ValueError> {
        let entry = match (self.find_value(path), self.syntax()) {
            (Err(ValueError::Missing), Some(syntax)) => {
                return self.add_node(path, value, syntax).map(Some);
            }
            (Err(ValueError::Missing), None) => return self.add(path, value).map(Some),
            (found, _) => found?,
        };
        match self.syntax() {
            // An element with only attributes has no line for its text yet.
            Some(syntax) if self.lacks_text(&entry, syntax) => self.add_text(path, value),
            _ if self.value(&entry)? == value.text && !value.is_string => Ok(None),
            Some(syntax) => self.reassign(&self.value_line(&entry)?, path, value, syntax),
            None => {
                let new = self.with_value(&entry, &self.text_of(&entry.records), value)?;
                self.rewritten(&entry.records, &new, path, value.text)
            }
        }
    }

    /// The file in which some records show as `new`, provided that `path` then reads as `value`.
    fn rewritten(
        &self,
        records: &Range<usize>,
        new: &str,
        path: &ValuePath,
        value: &str,
    ) -> Result<Option<Tree>, ValueError> {
        let (old, mut splices) = (self.text_of(records), Splices::default());
        if new == old {
            return Ok(None);
        }
        splices.push_trimmed(self.view_of(records).start, &old, new);
        let edited = self.edited(&splices, Erasure::Rewritten)?;
        edited.require(path, value).map(|()| Some(edited.tree))
    }

    /// The file without the record, or without all of the section, that `path` names.
    pub fn unset(&self, path: &ValuePath) -> Result<Tree, ValueError> {
        if let Some(syntax) = self.syntax() {
            return self.delete_node(path, syntax);
        }
        let Found { entry, reading, .. } = self.find(path)?;
        if let Some(name) = entry
            .names
            .last()
            .filter(|_| reading.is_by_alias && !entry.is_parent)
        {
            return Err(ValueError::Alias(name.text.clone()));
        }
        let mut splices = Splices::default();
        let erasure = match self.without_value(&entry)? {
            Some(rest) => {
                let start = self.view_of(&entry.records).start;
                splices.push_trimmed(start, &self.text_of(&entry.records), &rest);
                Erasure::Rewritten
            }
            None => {
                splices.push(self.view_of(&self.with_break(&entry)), "");
                Erasure::Deleted
            }
        };
        Ok(self.edited(&splices, erasure)?.tree)
    }

    /// The records of an entry and, if it is a paragraph, a blank line that sets it apart.
    fn with_break(&self, entry: &Entry) -> Range<usize> {
        let Range { start, end } = entry.records;
        let is_break = |record: usize| {
            entry.is_parent
                && record < self.catalog.outline.len()
                && self.tree.is_break(&self.catalog, record)
        };
        match is_break(end) {
            true => start..end + 1,
            false => start - usize::from(start > 0 && is_break(start - 1))..end,
        }
    }

    /// The bytes of a run of siblings, with all the records inside them.
    fn extent(
        &self,
        records: &Range<usize>,
        bytes_of: impl Fn(usize) -> Range<usize>,
    ) -> Range<usize> {
        let around_last = self.catalog.outline.lineage(Some(records.end - 1));
        let last = around_last
            .take_while(|record| records.contains(record))
            .last();
        bytes_of(records.start).start..bytes_of(last.unwrap_or(records.start)).end
    }

    fn view_of(&self, records: &Range<usize>) -> Range<usize> {
        let view = self.extent(records, |record| self.catalog.view_of(record));
        self.tree.own_bytes(crate::lens::Side::View, view)
    }

    /// The view of a run of siblings, less its last newline.
    fn text_of(&self, records: &Range<usize>) -> String {
        let view = self.tree.view.slice(self.view_of(records));
        view.trim_end_matches('\n').to_owned()
    }

    fn edited(&self, splices: &Splices, erasure: Erasure) -> Result<Self, ValueError> {
        let mut draft = Draft::new(self.tree.clone())?;
        draft.edit(&Edit::bulk(splices, erasure))?;
        draft.refresh()?;
        match draft.problems().first() {
            Some(problem) => Err(ValueError::Refused(problem.message.clone())),
            None => Ok(Self::of(draft.preview().clone(), self.naming)?),
        }
    }

    /// Fails unless `path` reads as `value`. It would not if the value had run on into new records.
    fn require(&self, path: &ValuePath, value: &str) -> Result<(), ValueError> {
        match self.get(path) {
            Ok(read) if read == value => Ok(()),
            Err(error @ ValueError::PastLimit(_)) => Err(error),
            _ => Err(ValueError::Refused(format!(
                "{} would not read back as it is",
                quoted(value)
            ))),
        }
    }
}
