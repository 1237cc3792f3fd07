//! Paths such as `steps[1].with."fetch depth"`: how they are written and read.

use std::borrow::Cow;
use std::ops::Range;

use super::append::append;
use super::dialect::Syntax;
use super::fault::{Fault, MAX_DEPTH};
use super::value::{parse_quoted, push_quoted};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Item,
    Key,
    /// YAML's `<<`.
    Merge,
    Attribute,
    /// An element of XML, or a statement: a member whose siblings may have its name.
    Element,
    /// The text of an element, or the whole document. It adds nothing to a path.
    #[default]
    Text,
    /// The line that shows the tag of a container.
    Tag,
    /// A line of a broken document.
    Odd,
}

/// What tells a member from its siblings.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Step<'t> {
    pub kind: Kind,
    pub name: Cow<'t, str>,
    /// The index of an item or an element. In an edited view it is any number that no sibling has.
    pub label: Option<u32>,
}

impl<'t> Step<'t> {
    pub fn new(kind: Kind, name: impl Into<Cow<'t, str>>) -> Self {
        let (name, label) = (name.into(), None);
        Self { kind, name, label }
    }

    pub fn borrowed(&self) -> Step<'_> {
        let name = Cow::Borrowed(&*self.name);
        Step { name, ..*self }
    }

    pub fn to_static(&self) -> Step<'static> {
        let name = Cow::Owned(self.name.to_string());
        Step { name, ..*self }
    }

    /// Whether siblings with its name are told apart by their labels.
    pub fn is_labelled(&self) -> bool {
        matches!(self.kind, Kind::Item | Kind::Element)
    }

    pub fn has_name_of(&self, other: &Step) -> bool {
        self.kind == other.kind && self.name == other.name
    }

    /// Whether it names `member`. With no label, it names every element of that name.
    pub fn selects(&self, member: &Step) -> bool {
        self.has_name_of(member) && (self.label.is_none() || self.label == member.label.or(Some(0)))
    }

    #[inline(always)]
    pub fn push_to(&self, path: &mut String) {
        if matches!(self.kind, Kind::Text | Kind::Tag | Kind::Odd) {
            return;
        }
        if self.kind != Kind::Item {
            if !path.is_empty() {
                append(path, ".");
            }
            match self.kind {
                Kind::Merge => path.push_str("<<"),
                Kind::Attribute => append(path, "@"),
                _ => {}
            }
            match self.kind {
                Kind::Merge => {}
                _ if is_bare(&self.name) => append(path, &self.name),
                _ => push_quoted(path, &self.name),
            }
        }
        if let Some(label) = self.label {
            append(path, "[");
            append(path, itoa::Buffer::new().format(label));
            append(path, "]");
        }
    }
}

/// The path with these steps; `.` if there are none.
pub(crate) fn spell<'s, 't: 's>(steps: impl IntoIterator<Item = &'s Step<'t>>) -> String {
    let mut path = String::new();
    steps.into_iter().for_each(|step| step.push_to(&mut path));
    if path.is_empty() { ".".into() } else { path }
}

#[inline(always)]
fn bare_length(text: &str) -> usize {
    const IS_BARE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-';
            byte += 1;
        }
        table
    };
    match text.bytes().position(|byte| !IS_BARE[usize::from(byte)]) {
        None => text.len(),
        Some(end) if text.as_bytes()[end].is_ascii() => end,
        Some(_) => (text.find(|c: char| !(c.is_alphanumeric() || c == '_' || c == '-')))
            .unwrap_or(text.len()),
    }
}

#[inline(always)]
fn is_bare(name: &str) -> bool {
    !name.is_empty() && bare_length(name) == name.len()
}

/// Adds the steps of the path at `at` of `text` to `steps`, each with its bytes. Returns its end.
pub(super) fn parse_into<'t>(
    text: &'t str,
    mut at: usize,
    syntax: Syntax,
    steps: &mut Vec<(Step<'t>, Range<usize>)>,
) -> Result<usize, Fault> {
    let (bytes, first) = (text.as_bytes(), at);
    let is_xml = syntax == Syntax::Xml;
    if bytes.get(at) == Some(&b'.') && bytes.get(at + 1).is_none_or(|next| b" =".contains(next)) {
        return Ok(at + 1);
    }
    loop {
        match bytes.get(at) {
            Some(b'[') if !is_xml => {}
            Some(b'.') if at > first => at += 1,
            _ if at > first => return Ok(at),
            _ => {}
        }
        let start = at;
        if steps.len() == MAX_DEPTH {
            return Err(Fault::too_deep(at));
        }
        if steps
            .last()
            .is_some_and(|last| last.0.kind == Kind::Attribute)
        {
            return Err(Fault::new(at, "an attribute has nothing inside it"));
        }
        let mut step = if !is_xml && text[at..].starts_with('[') && !text[first..at].ends_with('.')
        {
            Step::new(Kind::Item, "")
        } else if syntax == Syntax::Yaml && text[at..].starts_with("<<") {
            at += 2;
            Step::new(Kind::Merge, "")
        } else {
            let is_attribute = is_xml && text[at..].starts_with('@');
            let name;
            (name, at) = parse_name(text, at + usize::from(is_attribute), is_xml)?;
            let kind = match is_attribute {
                true => Kind::Attribute,
                false => syntax.kind_of(&name, bytes.get(at) == Some(&b'[')),
            };
            Step::new(kind, name)
        };
        if step.is_labelled() && bytes.get(at) == Some(&b'[') {
            let end = at
                + 1
                + bytes[at + 1..]
                    .iter()
                    .take_while(|b| b.is_ascii_digit())
                    .count();
            let label = text[at + 1..end].parse();
            step.label =
                Some(label.map_err(|_| Fault::expected(text, at + 1, "an index such as 0"))?);
            if bytes.get(end) != Some(&b']') {
                return Err(Fault::expected(text, end, "a ] after the index"));
            }
            at = end + 1;
        }
        steps.push((step, start..at));
    }
}

/// An XML name may have its prefix without quotes, although it is shown with them.
fn parse_name(text: &str, at: usize, is_xml: bool) -> Result<(Cow<'_, str>, usize), Fault> {
    if text[at..].starts_with('"') {
        return parse_quoted(text, at);
    }
    let mut end = at + bare_length(&text[at..]);
    if is_xml && end > at && text[end..].starts_with(':') {
        end += 1 + bare_length(&text[end + 1..]);
    }
    if end == at {
        let wanted = "a key (in double quotes, unless it is all letters, digits, _ and -)";
        return Err(Fault::expected(text, at, wanted));
    }
    Ok((text[at..end].into(), end))
}

/// The steps of a text that is one path.
pub(crate) fn parse(text: &str, syntax: Syntax) -> Result<Vec<Step<'_>>, Fault> {
    let mut steps = Vec::new();
    match parse_into(text, 0, syntax, &mut steps)? {
        end if end < text.len() => Err(Fault::expected(text, end, "a . or the end of the path")),
        _ => Ok(steps.into_iter().map(|(step, _)| step).collect()),
    }
}
