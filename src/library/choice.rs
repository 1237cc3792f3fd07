//! What `--lens` and `--arg` say.

use std::path::Path;

use super::paper_in;

/// A lens as a person names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LensChoice {
    /// A lens of the library or the path of a program, either perhaps followed by `:name`.
    pub name: String,
    pub arguments: Vec<(String, String)>,
}

impl LensChoice {
    pub fn named(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            arguments: Vec::new(),
        }
    }

    pub fn argument(&self, name: &str) -> Option<&str> {
        let found = self.arguments.iter().rfind(|argument| argument.0 == name);
        found.map(|argument| argument.1.as_str())
    }

    /// The same choice with one parameter set, or for `None` left at its default.
    pub fn with_argument(&self, name: &str, value: Option<&str>) -> Self {
        let mut choice = self.clone();
        choice.arguments.retain(|argument| argument.0 != name);
        (choice.arguments).extend(value.map(|value| (name.to_owned(), value.to_owned())));
        choice
    }

    /// The same choice, with a relative path taken to start in `folder`.
    pub fn relative_to(self, folder: &Path) -> Self {
        let is_path = is_path(self.program_and_member().0);
        Self {
            name: if is_path {
                folder.join(self.name).to_string_lossy().into_owned()
            } else {
                self.name
            },
            ..self
        }
    }

    pub(super) fn program_and_member(&self) -> (&str, Option<&str>) {
        match self.name.rsplit_once(':') {
            Some((name, member)) if !is_path(member) => (name, Some(member)),
            _ => (&self.name, None),
        }
    }
}

pub(super) fn is_path(name: &str) -> bool {
    (name.contains('/') && paper_in(name).is_none())
        || name.ends_with(".boom")
        || name.ends_with(".src")
}
