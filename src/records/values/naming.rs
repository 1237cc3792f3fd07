//! What the records of a lens are called and what their values are, in both directions.

use std::ops::Range;

use super::finding::Entry;
use super::path::Name;
use super::{NewValue, ValueError, Values};
use crate::lens::{Blank, Lens, Role, Side};
use crate::nested::Syntax;

/// Ends each field in the view of a lens's `path_fields`.
const FIELD_END: char = '\0';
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

/// What a lens's `path_fields` reads in one record.
#[derive(Default)]
struct Fields {
    names: Vec<Name>,
    values: Vec<String>,
}

impl Fields {
    fn of(lens: &Lens, record: &str) -> Option<Self> {
        let mut fields = Self::default();
        for field in lens.get(record).ok()?.split_terminator(FIELD_END) {
            match field.split_once(':')? {
                ("value", text) => fields.values.push(text.to_owned()),
                ("alias", text) => fields.names.last_mut()?.aliases.push(text.to_owned()),
                (kind, text) => fields.names.push(Name {
                    ignores_case: kind == "keyword",
                    ..Name::exactly(text)
                }),
            }
        }
        Some(fields)
    }

    /// The view of a record with these fields, if its value is a string that `strings` has a spelling for.
    fn as_string(&self, value: NewValue, strings: Option<&Lens>) -> Option<String> {
        strings
            .filter(|_| value.is_string)?
            .create(&self.row())
            .ok()
    }

    fn row(&self) -> String {
        let field = |kind: &str, text: &str| format!("{kind}:{text}{FIELD_END}");
        let names = self.names.iter().flat_map(|name| {
            let aliases = name.aliases.iter().map(|alias| field("alias", alias));
            std::iter::once(field("name", &name.text)).chain(aliases)
        });
        names
            .chain(self.values.iter().map(|value| field("value", value)))
            .collect()
    }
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
                Naming::Declared { fields: lens, .. } => {
                    let own = if is_section {
                        head..head + 1
                    } else {
                        records.clone()
                    };
                    let text = view.slice(self.view_of(&own)).trim_end_matches('\n');
                    let fields = holds_word(text, word).then(|| Fields::of(lens, text));
                    match fields.flatten() {
                        Some(Fields { names, values }) if values.len() > 1 => members.extend(
                            (0..values.len()).map(|form| entry(names.clone(), false, Some(form))),
                        ),
                        Some(Fields { names, values }) => {
                            members.push(entry(names, values.is_empty(), None))
                        }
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
            Naming::Declared { fields: lens, .. } => Fields::of(lens, &text())
                .and_then(|fields| fields.values.into_iter().nth(entry.form.unwrap_or(0)))
                .ok_or(ValueError::Missing),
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
                value
                    .text
                    .clone_into(&mut fields.values[entry.form.unwrap_or(0)]);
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
                let fields = Fields {
                    names: names.iter().map(|name| Name::exactly(name)).collect(),
                    values: value.iter().map(|value| value.text.to_owned()).collect(),
                };
                value
                    .and_then(|value| fields.as_string(value, strings.as_ref()))
                    .or_else(|| lens.create(&fields.row()).ok())
                    .ok_or_else(unspelled)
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
