//! What the records of a lens are called and what their values are, in both directions.

use std::ops::Range;

use super::fields::{Fields, Value};
use super::finding::Entry;
use super::path::Name;
use super::{NewValue, ValueError, Values};
use crate::lens::{Blank, Lens, Role, Side};
use crate::nested::Syntax;

/// What stands around the name in a heading's key.
const AROUND_NAME: [char; 11] = [' ', '\t', '\n', '[', ']', '{', '}', '<', '>', '(', ')'];

#[derive(Debug)]
pub(crate) enum Naming {
    Declared {
        /// Reads the view of a record as a row of fields.
        fields: Lens,
        /// Makes the view of a row whose value has to be a string, if that is spelled in another way.
        strings: Option<Lens>,
    },
    /// A record's name is its key, and its value is the one other field that it has.
    Marked,
    /// Each line has its path, as in the `paths` view of this format.
    Paths(Syntax),
}

fn holds_word(text: &str, word: &str) -> bool {
    word.is_empty()
        || (text.as_bytes().windows(word.len()))
            .any(|part| part.eq_ignore_ascii_case(word.as_bytes()))
}

fn no_spelling(what: &str) -> ValueError {
    ValueError::Refused(format!("the lens has no way to spell {what}"))
}

impl Values<'_> {
    pub(super) fn syntax(&self) -> Option<Syntax> {
        match self.naming {
            Naming::Paths(syntax) => Some(*syntax),
            _ => None,
        }
    }

    pub(super) fn has_paragraphs(&self) -> bool {
        (self.tree.format.headings()).is_some_and(|headings| headings.has_paragraphs)
    }

    fn declared_fields(&self, records: &Range<usize>) -> Option<Fields> {
        match self.naming {
            Naming::Declared { fields: lens, .. } => Fields::of(lens, &self.text_of(records)),
            _ => None,
        }
    }

    pub(super) fn has_declared_value(&self, records: &Range<usize>) -> bool {
        (self.declared_fields(records)).is_some_and(|fields| !fields.values.is_empty())
    }

    /// Whether a record is both the heading of a section and the first setting in it.
    pub(super) fn opens_with_setting(&self, record: usize) -> bool {
        match self.tree.heading(&self.catalog, record) {
            Some(heading) if self.has_paragraphs() => heading.level() == 0,
            Some(_) => (self.declared_fields(&(record..record + 1)))
                .is_some_and(|fields| fields.opens_section),
            None => false,
        }
    }

    /// A paragraph is called by the name of its first setting, or by the name and value of any.
    fn paragraph(&self, records: Range<usize>) -> Entry {
        let mut entry = Entry {
            names: Vec::new(),
            records,
            is_parent: true,
            form: None,
        };
        let runs = self.runs_in(Some(&entry));
        let mut settings = runs
            .iter()
            .filter_map(|run| self.declared_fields(&run.0))
            .peekable();
        let mut name = settings
            .peek()
            .and_then(|first| first.names.first().cloned())
            .unwrap_or_default();
        name.aliases
            .extend(settings.filter_map(|setting| setting.name_with_value()));
        entry.names.push(name);
        entry
    }

    /// The entries directly in a scope. Those whose names cannot hold `word` may be left out.
    pub(super) fn members(&self, scope: Option<&Entry>, word: &str) -> Vec<Entry> {
        let (mut members, mut view) = (Vec::new(), self.tree.view.reader());
        for (records, is_section) in self.runs_in(scope) {
            let (head, outline) = (records.start, &self.catalog.outline);
            let entry = |names, is_parent, form| Entry {
                names,
                records: records.clone(),
                is_parent,
                form,
            };
            match self.naming {
                Naming::Declared { .. } if is_section && self.has_paragraphs() => {
                    if holds_word(view.slice(self.view_of(&records)), word) {
                        members.push(self.paragraph(records));
                    }
                }
                Naming::Declared { fields: lens, .. } => {
                    let own = if is_section {
                        head..head + 1
                    } else {
                        records.clone()
                    };
                    let text = view.slice(self.view_of(&own)).trim_end_matches('\n');
                    let fields = holds_word(text, word).then(|| Fields::of(lens, text));
                    match fields.flatten() {
                        Some(mut fields) if is_section && fields.opens_section => {
                            let alias = fields.name_with_value();
                            if let Some(name) = fields.names.last_mut() {
                                name.aliases.extend(alias);
                            }
                            members.push(entry(fields.names, true, None));
                        }
                        Some(fields) => members.extend(
                            (fields.paths().into_iter())
                                .map(|(names, form)| entry(names, fields.values.is_empty(), form)),
                        ),
                        None => {}
                    }
                }
                Naming::Marked | Naming::Paths(_) => {
                    let name = outline.key(head).trim_matches(if is_section {
                        &AROUND_NAME[..]
                    } else {
                        &AROUND_NAME[..3]
                    });
                    let names = (!name.is_empty())
                        .then(|| Name::exactly(name))
                        .into_iter()
                        .collect();
                    members.push(entry(
                        names,
                        is_section || outline.family(head).len() > 1,
                        None,
                    ));
                }
            }
        }
        members
    }

    /// Whether a record is known by its place alone.
    pub(super) fn is_item(&self, record: usize) -> bool {
        matches!(self.naming, Naming::Marked) && self.catalog.outline.key(record).trim().is_empty()
    }

    pub(super) fn value(&self, entry: &Entry) -> Result<String, ValueError> {
        let text = || self.text_of(&entry.records);
        match self.naming {
            Naming::Paths(syntax) => self.nested_value(entry, *syntax),
            _ if entry.is_parent => Err(ValueError::NotOneValue("a section")),
            Naming::Declared { fields: lens, .. } => {
                let mut fields = Fields::of(lens, &text()).ok_or(ValueError::Missing)?;
                Ok(std::mem::take(fields.value_mut(entry.form)?))
            }
            Naming::Marked => Ok(text()[self.marked_value(&entry.records)?].to_owned()),
        }
    }

    /// The view of an entry, which is `old`, with another value.
    pub(super) fn with_value(
        &self,
        entry: &Entry,
        old: &str,
        value: NewValue,
    ) -> Result<String, ValueError> {
        match self.naming {
            Naming::Declared {
                fields: lens,
                strings,
            } => {
                let mut fields = Fields::of(lens, old).ok_or(ValueError::Missing)?;
                value.text.clone_into(fields.value_mut(entry.form)?);
                fields
                    .as_string(value, strings.as_ref())
                    .or_else(|| lens.put(&fields.row(), old).ok())
                    .ok_or_else(|| no_spelling("this value"))
            }
            Naming::Marked | Naming::Paths(_) => {
                let field = self.marked_value(&entry.records)?;
                Ok([&old[..field.start], value.text, &old[field.end..]].concat())
            }
        }
    }

    /// What is left of a record's view without the value that `entry` is, unless nothing is.
    pub(super) fn without_value(&self, entry: &Entry) -> Result<Option<String>, ValueError> {
        let (Naming::Declared { fields: lens, .. }, Some(form)) = (self.naming, entry.form) else {
            return Ok(None);
        };
        let old = self.text_of(&entry.records);
        let mut fields = Fields::of(lens, &old).ok_or(ValueError::Missing)?;
        if fields.values.remove(form).label.is_none() {
            return Err(ValueError::Refused(
                "the forms of one entry cannot be deleted one by one".to_owned(),
            ));
        }
        let rest = (!fields.values.is_empty()).then(|| lens.put(&fields.row(), &old));
        rest.transpose()
            .map_err(|_| no_spelling("the record without this field"))
    }

    /// The view, less its last newline, of a new record in `scope`. With no value it is a heading.
    pub(super) fn new_record(
        &self,
        scope: Option<&Entry>,
        names: &[&str],
        value: Option<NewValue>,
    ) -> Result<String, ValueError> {
        let unspelled = || {
            no_spelling(if value.is_some() {
                "this name and value"
            } else {
                "this section"
            })
        };
        match (self.naming, names, value) {
            (
                Naming::Declared {
                    fields: lens,
                    strings,
                },
                ..,
            ) => {
                let spelled = |names: &[&str], label: Option<&str>| {
                    let labelled = |value: NewValue| Value {
                        label: label.map(str::to_owned),
                        text: value.text.to_owned(),
                    };
                    let fields = Fields {
                        names: names.iter().map(|name| Name::exactly(name)).collect(),
                        values: value.into_iter().map(labelled).collect(),
                        opens_section: false,
                    };
                    value
                        .and_then(|value| fields.as_string(value, strings.as_ref()))
                        .or_else(|| lens.create(&fields.row()).ok())
                };
                let as_field = || {
                    let (label, names) = value.and(names.split_last())?;
                    spelled(names, Some(label))
                };
                spelled(names, None).or_else(as_field).ok_or_else(unspelled)
            }
            (Naming::Marked, &[name], Some(value)) => self
                .like_a_sibling(scope, name, value.text)
                .ok_or_else(unspelled),
            (Naming::Marked, &[name], None) => {
                let (records, _) = self
                    .runs_in(None)
                    .into_iter()
                    .rfind(|run| run.1)
                    .ok_or_else(unspelled)?;
                let old_name = self
                    .catalog
                    .outline
                    .key(records.start)
                    .trim_matches(AROUND_NAME);
                Ok(self
                    .text_of(&(records.start..records.start + 1))
                    .replacen(old_name, name, 1))
            }
            _ => Err(unspelled()),
        }
    }

    /// A record that is shaped like the last one in `scope`, or else like the lens's first kind.
    fn like_a_sibling(&self, scope: Option<&Entry>, name: &str, value: &str) -> Option<String> {
        let model = self
            .members(scope, "")
            .into_iter()
            .rfind(|member| !member.is_parent);
        let fields = model.and_then(|Entry { records, .. }| {
            let [key] = <[_; 1]>::try_from(self.fields(&records, Role::Key).ok()?).ok()?;
            Some((
                self.text_of(&records),
                key,
                self.marked_value(&records).ok()?,
            ))
        });
        let (mut text, key, field) = fields.or_else(|| {
            let view = self.tree.view.whole();
            let Blank { text, first_field } = self
                .tree
                .format
                .blank_record(self.catalog.window.stretch(&view), None)?;
            let text = text.trim_end_matches('\n').to_owned();
            let (key, end) = (first_field?.min(text.len()), text.len());
            Some((text, key..key, end..end))
        })?;
        let mut parts = [(key, name), (field, value)];
        parts.sort_by_cached_key(|part| part.0.start);
        for (bytes, part) in parts.into_iter().rev() {
            text.replace_range(bytes, part);
        }
        Some(text)
    }

    /// Where a record's view has text of one role that is more than spacing.
    fn fields(&self, records: &Range<usize>, role: Role) -> Result<Vec<Range<usize>>, ValueError> {
        let (start, text) = (self.view_of(records).start, self.text_of(records));
        let window = self.tree.window_over(Side::View, start..start + text.len());
        let (map, start) = (self.tree.span_map(&window)?, start - window.view.start);
        let mut fields: Vec<Range<usize>> = Vec::new();
        for span in map
            .in_view(start..start + text.len())
            .filter(|span| span.role == role)
        {
            let own = span.view.start.saturating_sub(start)..text.len().min(span.view.end - start);
            match fields.last_mut() {
                Some(last) if last.end == own.start => last.end = own.end,
                _ => fields.push(own),
            }
        }
        let trimmed = |field: Range<usize>| {
            let (all, solid) = (&text[field.clone()], text[field.clone()].trim());
            let start = field.end - all.trim_start().len();
            (!solid.is_empty()).then_some(start..start + solid.len())
        };
        Ok(fields.into_iter().filter_map(trimmed).collect())
    }

    /// Where the one value in a record's view is. An empty one is taken to be at its end.
    fn marked_value(&self, records: &Range<usize>) -> Result<Range<usize>, ValueError> {
        let (end, mut fields) = (
            self.text_of(records).len(),
            self.fields(records, Role::Value)?,
        );
        match fields.len() {
            0 | 1 => Ok(fields.pop().unwrap_or(end..end)),
            _ => Err(ValueError::NotOneValue("a record of several fields")),
        }
    }
}
