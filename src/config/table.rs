//! Reads TOML so that each mistake is reported with its line and the nearest valid name.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::text::{Diagnostic, nearest, quoted};

/// The version of the configuration and theme formats.
const VERSION: i64 = 1;

/// A place in a TOML file.
#[derive(Clone, Debug)]
struct Place {
    file: Arc<str>,
    text: Arc<str>,
    span: Range<usize>,
}

/// A name or a string of a TOML file, which can be blamed later.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub text: String,
    place: Place,
}

impl Word {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.place.error(message)
    }

    /// The error for a `name` in this word that is none of the `known` names of some `kind`.
    pub fn unknown<'n>(
        &self,
        kind: &str,
        name: &str,
        known: impl IntoIterator<Item = &'n str>,
    ) -> Diagnostic {
        let known: Vec<&str> = known.into_iter().collect();
        let advice = nearest(name, known.iter().copied()).map_or(String::new(), |near| {
            format!("; did you mean {}?", quoted(near))
        });
        let error = self.error(format!("there is no {kind} {}{advice}", quoted(name)));
        if advice.is_empty() {
            error.with_note(format!("choose from {}", known.join(", ")))
        } else {
            error
        }
    }

    /// The meaning of this word among `options`.
    pub fn one_of<T: Copy>(&self, kind: &str, options: &[(&str, T)]) -> Result<T, Diagnostic> {
        let found = options
            .iter()
            .find(|option| option.0 == self.text)
            .map(|option| option.1);
        found.ok_or_else(|| self.unknown(kind, &self.text, options.iter().map(|option| option.0)))
    }
}

impl Place {
    fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(&self.file, &self.text, self.span.clone(), message)
    }

    fn at(&self, span: Range<usize>) -> Self {
        Self {
            span,
            ..self.clone()
        }
    }
}

#[derive(Clone)]
pub(crate) struct Value<'t> {
    value: &'t DeValue<'t>,
    place: Place,
}

/// Calls `read` with each entry of a file whose `version`, if it has one, is known.
pub(crate) fn read_entries(
    file: &str,
    text: &str,
    mut read: impl FnMut(Word, Value) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let place = Place {
        file: file.into(),
        text: text.into(),
        span: 0..0,
    };
    let table = DeTable::parse(text).map_err(|error| {
        place
            .at(error.span().unwrap_or(0..0))
            .error(error.message())
    })?;
    let (versions, others): (Vec<_>, Vec<_>) = entries(table.get_ref(), &place)
        .into_iter()
        .partition(|entry| entry.0.text == "version");
    for (_, version) in versions {
        if version.integer(1..=i64::MAX)? != VERSION {
            return Err(version.error(format!(
                "this file is for a newer lensed; this one reads version {VERSION}"
            )));
        }
    }
    others
        .into_iter()
        .try_for_each(|(name, value)| read(name, value))
}

fn entries<'t>(table: &'t DeTable<'t>, place: &Place) -> Vec<(Word, Value<'t>)> {
    let entry = |(name, value): (&Spanned<std::borrow::Cow<str>>, &'t Spanned<DeValue<'t>>)| {
        (
            Word {
                text: name.get_ref().to_string(),
                place: place.at(name.span()),
            },
            Value {
                value: value.get_ref(),
                place: place.at(value.span()),
            },
        )
    };
    let mut entries: Vec<_> = table.iter().map(entry).collect();
    entries.sort_by_cached_key(|entry| entry.0.place.span.start);
    entries
}

impl<'t> Value<'t> {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.place.error(message)
    }

    pub fn boolean(&self) -> Result<bool, Diagnostic> {
        self.value
            .as_bool()
            .ok_or_else(|| self.error("expected true or false"))
    }

    pub fn integer(&self, allowed: RangeInclusive<i64>) -> Result<i64, Diagnostic> {
        let number = self
            .value
            .as_integer()
            .and_then(|number| i64::from_str_radix(number.as_str(), number.radix()).ok());
        number
            .filter(|number| allowed.contains(number))
            .ok_or_else(|| match allowed.into_inner() {
                (least, i64::MAX) => {
                    self.error(format!("expected a whole number, at least {least}"))
                }
                (least, most) => {
                    self.error(format!("expected a whole number from {least} to {most}"))
                }
            })
    }

    pub fn word(&self) -> Result<Word, Diagnostic> {
        let text = self
            .value
            .as_str()
            .ok_or_else(|| self.error("expected a string in quotes"))?;
        Ok(Word {
            text: text.to_owned(),
            place: self.place.clone(),
        })
    }

    /// The elements of an array. Any other value is a list of one.
    pub fn list(&self) -> Vec<Self> {
        let element = |value: &'t Spanned<DeValue<'t>>| Self {
            value: value.get_ref(),
            place: self.place.at(value.span()),
        };
        self.value.as_array().map_or_else(
            || vec![self.clone()],
            |array| array.iter().map(element).collect(),
        )
    }

    pub fn words(&self) -> Result<Vec<Word>, Diagnostic> {
        self.list().iter().map(Self::word).collect()
    }

    pub fn entries(&self) -> Result<Vec<(Word, Self)>, Diagnostic> {
        Ok(entries(
            self.value
                .as_table()
                .ok_or_else(|| self.error("expected a table"))?,
            &self.place,
        ))
    }
}
