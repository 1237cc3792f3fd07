//! Adds a value that a path does not name yet, with the section that it needs.

use std::cmp::Reverse;
use std::ops::Range;

use super::finding::{Entry, Scope};
use super::path::ValuePath;
use super::{NewValue, ValueError, Values};
use crate::records::{Erasure, Tree};
use crate::text::Splices;

/// Some lines for the view, and the offset at which they go.
pub(super) struct Addition {
    pub lines: String,
    pub offset: usize,
}

/// The ways to take some steps for the names of one record: as one name, two or three.
fn as_names(path: &ValuePath, steps: Range<usize>) -> impl Iterator<Item = Vec<&str>> {
    let Range { start, end } = steps;
    (start..start + 3).filter_map(move |last| {
        let firsts = (start..last).map(|step| path.name_of(step..step + 1));
        firsts.chain([path.name_of(last..end)]).collect()
    })
}

impl<'n> Values<'n> {
    /// Tries the deepest place that the path leads to first.
    pub(super) fn add(&self, path: &ValuePath, value: NewValue) -> Result<Tree, ValueError> {
        let mut scopes = self.search(path).scopes;
        let is_implied = |scope: &Scope| scope.entry.is_some() && scope.reading.taken == 0;
        let rank = |scope: &Scope| {
            let reading = scope.reading;
            (Reverse(reading.taken), reading.is_loose, is_implied(scope))
        };
        scopes.retain(|scope| scope.entry.as_ref().is_none_or(|entry| entry.is_parent));
        scopes.sort_by_cached_key(rank);
        let (mut refusal, has_implied) = (None, scopes.iter().any(is_implied));
        for equals in scopes.chunk_by(|one, next| rank(one) == rank(next)) {
            let [scope] = equals else {
                return Err(self.several_scopes(equals));
            };
            let additions = self.additions(scope, &scopes, path, value)?;
            // A section that is there is not passed over for a value that does not fit.
            let is_meant = additions.iter().any(Result::is_ok);
            refusal.take_if(|_| is_meant);
            for addition in additions {
                match addition.and_then(|addition| {
                    let added = self.added(&addition, path, value.text)?;
                    // A rule may say that it belongs in one of the sections.
                    if has_implied && let Some(broken) = added.tree.broken_rules(&self.tree)?.pop()
                    {
                        return Err(ValueError::Refused(broken.message));
                    }
                    Ok((addition, added))
                }) {
                    Ok((addition, added)) => {
                        return self.under_default(added, &addition, path, value.text);
                    }
                    Err(error @ ValueError::PastLimit(_)) => return Err(error),
                    Err(error) => drop(refusal.get_or_insert(error)),
                }
            }
            // What cannot stand at the top may belong in a section whose name was left out.
            if is_meant && scope.entry.is_some() {
                break;
            }
        }
        Err(refusal.unwrap_or(ValueError::Missing))
    }

    pub(super) fn added(
        &self,
        addition: &Addition,
        path: &ValuePath,
        value: &str,
    ) -> Result<Self, ValueError> {
        let (view, Addition { lines, offset }) = (&self.tree.view, addition);
        let text = match *offset == view.len() && view.lacks_final_newline() {
            true => format!("\n{lines}"),
            false => format!("{lines}\n"),
        };
        let added = self.edited(&Splices::one(*offset..*offset, &text), Erasure::Typed)?;
        added.require(path, value).map(|()| added)
    }

    /// The ways to write the rest of a path in a scope, the best first, or why each way fails.
    fn additions(
        &self,
        scope: &Scope,
        existing: &[Scope],
        path: &ValuePath,
        value: NewValue,
    ) -> Result<Vec<Result<Addition, ValueError>>, ValueError> {
        let (parent, first) = (scope.entry.as_ref(), scope.reading.taken);
        let end = self.end_of_name(scope, path)?;
        let settings = |from: usize| {
            as_names(path, from..end).map(move |names| self.new_record(parent, &names, Some(value)))
        };
        let is_among_paragraphs =
            parent.is_none() && self.has_paragraphs() && self.runs_in(None).iter().any(|run| run.1);
        let mut all: Vec<_> = settings(first)
            .filter(|_| !is_among_paragraphs)
            .map(|lines| {
                Ok(Addition {
                    lines: lines?,
                    offset: self.end_of_settings(parent),
                })
            })
            .collect();
        let has_sections = parent.is_none() && self.tree.format.headings().is_some();
        let mut in_new_sections = Vec::new();
        let is_new = |split: usize| existing.iter().all(|scope| scope.reading.taken != split);
        for split in (first + 1..end).filter(|&split| has_sections && is_new(split)) {
            let mut names: Vec<_> = as_names(path, first..split).collect();
            names.reverse();
            let heading = names.iter().find_map(|names| self.new_heading(names));
            for (heading, setting) in heading.iter().zip(settings(split).filter_map(Result::ok)) {
                in_new_sections.push(Ok(Addition {
                    lines: format!("{heading}\n{setting}"),
                    offset: self.tree.view.len(),
                }));
            }
        }
        // In a file that has dotted keys and no sections, a dot does not ask for one.
        let runs = self.runs_in(parent);
        let is_dotted =
            |run: &(Range<usize>, bool)| self.catalog.outline.key(run.0.start).contains('.');
        let is_flat = runs.iter().all(|run| !run.1) && runs.iter().any(is_dotted);
        all.splice(
            if is_flat { all.len()..all.len() } else { 0..0 },
            in_new_sections,
        );
        if all.iter().any(Result::is_ok) {
            all.retain(Result::is_ok);
        }
        Ok(all)
    }

    /// The lines that begin a section at the end of the view. A paragraph is called by the name and the
    /// value of its first setting, and follows a blank line.
    fn new_heading(&self, names: &[&str]) -> Option<String> {
        if !self.has_paragraphs() {
            return self.new_record(None, names, None).ok();
        }
        let [name] = names else { return None };
        let (name, text) = name.split_once(' ')?;
        let value = NewValue {
            text,
            is_string: false,
        };
        let setting = self.new_record(None, &[name], Some(value)).ok()?;
        let last = self.catalog.outline.len().checked_sub(1);
        let is_apart = last.is_none_or(|last| self.tree.is_break(&self.catalog, last));
        Some(if is_apart {
            setting
        } else {
            format!("\n{setting}")
        })
    }

    /// Where the new record's name ends: before an index that counts on from its namesakes.
    fn end_of_name(&self, scope: &Scope, path: &ValuePath) -> Result<usize, ValueError> {
        let last = path.len() - 1;
        let is_namesake = |entry: &Entry| {
            let mut names = entry.names.iter();
            let reading =
                names.try_fold(scope.reading, |reading, name| path.through(reading, name));
            reading.is_some_and(|reading| reading.taken == last)
        };
        let Some(index) = path.index(last) else {
            return Ok(path.len());
        };
        match self
            .members(scope.entry.as_ref(), "")
            .into_iter()
            .filter(is_namesake)
            .count()
        {
            0 => Ok(path.len()),
            count if count == index => Ok(last),
            count => Err(ValueError::Refused(format!(
                "the next free index is [{count}]"
            ))),
        }
    }

    /// The offset in the view after a scope's own settings, and so before any section in it.
    fn end_of_settings(&self, scope: Option<&Entry>) -> usize {
        let (runs, view) = (self.runs_in(scope), &self.tree.view);
        let line_after =
            |offset: usize| view.line_start(view.line_at(offset.saturating_sub(1)) + 1);
        match (
            runs.iter().take_while(|run| !run.1).last(),
            runs.first(),
            scope,
        ) {
            (Some((last, _)), ..) => line_after(self.view_of(last).end),
            (None, Some((section, _)), _) => self.view_of(section).start,
            (None, None, Some(scope)) => line_after(self.view_of(&scope.records).end),
            (None, None, None) => view.len(),
        }
    }
}
