//! One line of the `paths` view, for those who read or write a single value.

use std::fmt;

use super::dialect::Syntax;
use super::path::parse_into;
use super::reader::Shape;
use super::scan::after_spaces;
use super::value::{self, Literal};

/// A path and what it is set to.
#[derive(Clone, Debug)]
pub(crate) struct Assignment<'t> {
    pub path: &'t str,
    /// YAML's tag, or "".
    pub tag: &'t str,
    pub literal: Literal<'t>,
}

/// What a value without quotes is. Only TOML tells integers from floats, and one kind of date from another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BareType {
    Boolean,
    Number,
    Integer,
    Float,
    Date,
    Time,
    LocalDateTime,
    OffsetDateTime,
}

impl BareType {
    /// It goes by the general shape, so the text may still be misspelled. `None` for null, an alias or a word.
    pub fn of(text: &str, syntax: Syntax) -> Option<Self> {
        let booleans = ["true", "false", "yes", "no", "on", "off"];
        if booleans.iter().any(|word| text.eq_ignore_ascii_case(word)) {
            return Some(Self::Boolean);
        }
        let unsigned = text.trim_start_matches(['+', '-', '.']);
        let is_numeric = unsigned.starts_with(|c: char| c.is_ascii_digit())
            || ["inf", "Inf", "INF", "Infinity", "nan", "NaN", "NAN"].contains(&unsigned);
        if !is_numeric || text.contains(['\n', '#', '"', '\'']) {
            return None;
        }
        let has_date = text
            .split_once('-')
            .is_some_and(|(year, _)| year.len() == 4 && is_digits(year));
        let has_offset = text
            .split_once(':')
            .map(|(_, rest)| rest.contains(['Z', 'z', '+', '-']));
        Some(match (has_date, has_offset) {
            (true, _) if syntax != Syntax::Toml => Self::Date,
            _ if syntax != Syntax::Toml => Self::Number,
            (true, None) => Self::Date,
            (true, Some(false)) => Self::LocalDateTime,
            (true, Some(true)) => Self::OffsetDateTime,
            (false, Some(_)) => Self::Time,
            _ if text.starts_with("0x") || !text.contains(['.', 'e', 'E', 'n']) => Self::Integer,
            _ => Self::Float,
        })
    }

    /// `text` as a value of this type, if it can be one.
    pub fn literal(self, text: &str, syntax: Syntax) -> Option<Literal<'_>> {
        match Self::of(text, syntax)? {
            Self::Integer if self == Self::Float => Some(Literal::Bare(format!("{text}.0").into())),
            given => (given == self).then(|| Literal::Bare(text.into())),
        }
    }
}

impl fmt::Display for BareType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Boolean => "a boolean",
            Self::Number => "a number",
            Self::Integer => "an integer",
            Self::Float => "a float",
            Self::Date => "a date",
            Self::Time => "a time",
            Self::LocalDateTime => "a date and time with no offset",
            Self::OffsetDateTime => "a date and time with an offset",
        })
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether it is a number as JSON spells one.
fn is_number(text: &str) -> bool {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (decimal, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, "0"));
    let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    [whole, fraction, exponent].into_iter().all(is_digits)
        && (whole == "0" || !whole.starts_with('0'))
}

impl<'t> Literal<'t> {
    /// A number, a boolean or null if `text` reads as one that the format has, and else a string.
    pub fn reading(text: &'t str, syntax: Syntax) -> Self {
        let is_bare = match text {
            "null" => syntax != Syntax::Toml,
            _ => matches!(text, "true" | "false") || is_number(text),
        };
        match is_bare && syntax != Syntax::Xml {
            true => Self::Bare(text.into()),
            false => Self::Text(text.into()),
        }
    }

    /// What a list, or else an object or an element, shows as when it has no members.
    pub fn empty(is_list: bool, syntax: Syntax) -> Self {
        match syntax {
            Syntax::Xml => Self::Text("".into()),
            _ if is_list && !syntax.has_statements() => Self::Empty(Shape::List),
            _ => Self::Empty(Shape::Object),
        }
    }
}

impl<'t> Assignment<'t> {
    pub fn parse(line: &'t str, syntax: Syntax) -> Option<Self> {
        let end = parse_into(line, 0, syntax, &mut Vec::new()).ok()?;
        let equals = Some(after_spaces(line, end)).filter(|&at| line[at..].starts_with('='))?;
        let (value, _) = value::parse(line, equals + 1, syntax).ok()?;
        Some(Self {
            path: &line[..end],
            tag: value.tag,
            literal: value.literal,
        })
    }

    /// Its lines, less the last newline.
    pub fn spelled(&self) -> String {
        let path = if self.path.is_empty() { "." } else { self.path };
        let gap = if self.tag.is_empty() { "" } else { " " };
        let mut lines = [path, " =", gap, self.tag].concat();
        self.literal.push_to(&mut lines);
        lines.pop();
        lines
    }
}
