//! The row of names and values that a lens's `path_fields` reads in one record.

use super::path::Name;
use super::{NewValue, ValueError};
use crate::lens::Lens;

/// Ends each field of a row.
const FIELD_END: char = '\0';

#[derive(Default)]
pub(super) struct Fields {
    pub names: Vec<Name>,
    pub values: Vec<Value>,
    /// Whether the record heads a section although it has a value.
    pub opens_section: bool,
}

pub(super) struct Value {
    /// The step after the record's names that picks this value.
    pub label: Option<String>,
    pub text: String,
}

impl Fields {
    pub fn of(lens: &Lens, record: &str) -> Option<Self> {
        let (mut fields, mut label) = (Self::default(), None);
        for field in lens.get(record).ok()?.split_terminator(FIELD_END) {
            match field.split_once(':')? {
                ("section", _) => fields.opens_section = true,
                ("label", text) => label = Some(text.to_owned()),
                ("value", text) => fields.values.push(Value {
                    label: label.take(),
                    text: text.to_owned(),
                }),
                ("alias", text) => fields.names.last_mut()?.aliases.push(text.to_owned()),
                (kind, text) => fields.names.push(Name {
                    ignores_case: kind == "keyword",
                    ..Name::exactly(text)
                }),
            }
        }
        Some(fields)
    }

    /// The names that lead to the record and to each of its values, with the number of that value.
    pub fn paths(&self) -> Vec<(Vec<Name>, Option<usize>)> {
        let has_forms = self.values.iter().filter(|it| it.label.is_none()).count() > 1;
        let path = |(form, value): (usize, &Value)| {
            let label = value.label.as_deref().map(Name::exactly);
            (has_forms || label.is_some()).then(|| {
                (
                    self.names.iter().cloned().chain(label).collect(),
                    Some(form),
                )
            })
        };
        let whole = (!has_forms).then(|| (self.names.clone(), None));
        let values = self.values.iter().enumerate().filter_map(path);
        whole.into_iter().chain(values).collect()
    }

    /// The value with this number, or else the one that has no label.
    pub fn value_mut(&mut self, form: Option<usize>) -> Result<&mut String, ValueError> {
        let form = form.or_else(|| self.values.iter().position(|value| value.label.is_none()));
        let value = form.and_then(|form| self.values.get_mut(form));
        let value = value.ok_or(ValueError::NotOneValue("a record of named fields"))?;
        Ok(&mut value.text)
    }

    /// What a section is called after this setting, such as `Package tea`.
    pub fn name_with_value(&self) -> Option<String> {
        Some(format!(
            "{} {}",
            self.names.last()?.text,
            self.values.first()?.text
        ))
    }

    /// The view of a record with these fields, if its value is a string that `strings` has a spelling for.
    pub fn as_string(&self, value: NewValue, strings: Option<&Lens>) -> Option<String> {
        strings
            .filter(|_| value.is_string)?
            .create(&self.row())
            .ok()
    }

    pub fn row(&self) -> String {
        let field = |kind: &str, text: &str| format!("{kind}:{text}{FIELD_END}");
        let names = self.names.iter().flat_map(|name| {
            let aliases = name.aliases.iter().map(|alias| field("alias", alias));
            std::iter::once(field("name", &name.text)).chain(aliases)
        });
        let values = self.values.iter().flat_map(|value| {
            let label = value.label.iter().map(|label| field("label", label));
            label.chain([field("value", &value.text)])
        });
        names.chain(values).collect()
    }
}
