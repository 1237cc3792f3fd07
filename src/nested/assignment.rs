//! One line of the `paths` view, for those who read or write a single value.

use super::path::parse_into;
use super::reader::{Shape, Syntax};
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

/// What a value without quotes is.
#[derive(PartialEq, Eq)]
enum BareType {
    /// Dates and times too.
    Number,
    Boolean,
    Other,
}

impl BareType {
    fn of(text: &str) -> Self {
        let is_one_of = |words: &[&str]| words.iter().any(|it| text.eq_ignore_ascii_case(it));
        let unsigned = text.trim_start_matches(['+', '-', '.']);
        let is_numeric = unsigned.starts_with(|c: char| c.is_ascii_digit())
            || ["inf", "Infinity", "nan", "NaN"].contains(&unsigned);
        match is_numeric && !text.contains(['\n', '#', '"', '\'']) {
            true => Self::Number,
            false if is_one_of(&["true", "false", "yes", "no", "on", "off"]) => Self::Boolean,
            false => Self::Other,
        }
    }
}

/// Whether it is a number as JSON spells one.
fn is_number(text: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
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

    /// `text` with the type of this value. The error names the type that it cannot have.
    pub fn retyping<'n>(&self, text: &'n str, syntax: Syntax) -> Result<Literal<'n>, &'static str> {
        let Self::Bare(old) = self else {
            return Ok(Literal::Text(text.into()));
        };
        match BareType::of(old) {
            BareType::Other => Ok(Literal::reading(text, syntax)),
            own if own == BareType::of(text) => Ok(Literal::Bare(text.into())),
            BareType::Number => Err("a number or a date"),
            BareType::Boolean => Err("a boolean"),
        }
    }

    /// What a list, or else an object or an element, shows as when it has no members.
    pub fn empty(is_list: bool, syntax: Syntax) -> Self {
        match syntax {
            Syntax::Xml => Self::Text("".into()),
            _ if is_list => Self::Empty(Shape::List),
            _ => Self::Empty(Shape::Object),
        }
    }
}

impl<'t> Assignment<'t> {
    pub fn parse(line: &'t str, syntax: Syntax) -> Option<Self> {
        let end = parse_into(line, 0, syntax, &mut Vec::new()).ok()?;
        let equals = Some(after_spaces(line, end)).filter(|&at| line[at..].starts_with('='))?;
        let (value, _) = value::parse(line, equals + 1).ok()?;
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
