//! Which records of a lens open a section, and which sections lie inside others.

use std::sync::Arc;

use crate::regex::Dfa;

/// How many bytes of a record's first line say whether it is a heading.
pub(crate) const HEADING_LENGTH: usize = 1000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Headings {
    /// What a heading's view begins with, for each level from the outermost.
    pub levels: Vec<Arc<Dfa>>,
    /// A heading whose name is that of another and then this is inside that one, as `[a.b]` is in `[a]`.
    pub name_separator: Option<String>,
    /// Whether blank lines divide the view into sections, each headed by its first record. These are
    /// the outermost level.
    pub has_paragraphs: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Heading {
    level: usize,
    /// Its name and then the separator, and the length of that up to the first separator. The name is
    /// empty unless names nest.
    name: String,
    stem: usize,
}

impl Headings {
    /// Whether a record with this view stands between two paragraphs, and so is in no section.
    pub fn is_break(&self, view: &str) -> bool {
        self.has_paragraphs && view.trim().is_empty()
    }

    /// As `of`, for a record that is known to be, or not to be, the first after a break or in its file.
    pub fn in_context(&self, key: &str, view: &str, is_first: bool) -> Option<Heading> {
        match self.has_paragraphs && is_first && !self.is_break(view) {
            true => Some(Heading::default()),
            false => self.of(key, view),
        }
    }

    /// The heading that a record is, given its key and the start of its view.
    pub fn of(&self, key: &str, view: &str) -> Option<Heading> {
        let view = view[..view.floor_char_boundary(HEADING_LENGTH)].trim_start_matches('\n');
        let level = self
            .levels
            .iter()
            .position(|start| start.prefixes(view).next().is_some())?
            + usize::from(self.has_paragraphs);
        let is_bracket = |c: char| c.is_whitespace() || "[]{}<>()".contains(c);
        let Some(separator) = &self.name_separator else {
            return Some(Heading {
                level,
                name: String::new(),
                stem: 0,
            });
        };
        let name = [key.trim_matches(is_bracket), separator].concat();
        Some(Heading {
            level,
            stem: name.find(separator).unwrap_or(0),
            name,
        })
    }
}

impl Heading {
    pub fn level(&self) -> usize {
        self.level
    }

    pub fn is_level_with(&self, other: &Self) -> bool {
        self.level == other.level
    }

    /// Whether, looking back from this heading, none is left that holds `section` and not `next`.
    pub fn ends_search_for_parent(&self, section: &Self, next: &Self) -> bool {
        let is_unrelated =
            self.name.is_empty() || self.name[..self.stem] != section.name[..section.stem];
        section.level <= next.level && is_unrelated
    }

    /// Whether a `later` heading that comes while this section is open belongs to it.
    pub fn holds(&self, later: &Self) -> bool {
        later.level > self.level
            || later.level == self.level
                && later.name.len() > self.name.len()
                && later.name.starts_with(&self.name)
    }
}
