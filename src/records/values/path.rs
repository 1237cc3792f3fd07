//! A path as a person writes it: `server.ports[0]`, or `dependencies."@types/node"`.

use std::fmt::Write;
use std::ops::Range;

/// Any text is a path, since a name needs its quotes only where it could be read in two ways.
#[derive(Clone, Debug)]
pub(crate) struct ValuePath {
    text: String,
    steps: Vec<(Step, Range<usize>)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// Text up to the next dot or index. It may be only a part of a name.
    Bare(String),
    Quoted(String),
    Index(usize),
}

/// One of the names in a record's path.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Name {
    pub text: String,
    pub ignores_case: bool,
    /// Other names that stand for it.
    pub aliases: Vec<String>,
}

impl Name {
    pub fn exactly(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            ..Self::default()
        }
    }
}

/// How far a path has been read, and how.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reading {
    /// How many steps have been taken.
    pub taken: usize,
    /// Whether some name has taken several steps, for lack of its quotes.
    pub is_loose: bool,
    pub is_by_alias: bool,
}

/// The index that `text` begins with, and its length.
fn index_at(text: &str) -> Option<(usize, usize)> {
    let rest = text.strip_prefix('[')?;
    let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
    let ends_step = |after: &str| after.is_empty() || after.starts_with(['.', '[']);
    let index = rest[..digits].parse().ok()?;
    ends_step(rest[digits..].strip_prefix(']')?).then_some((index, digits + 2))
}

/// The name in quotes that `text` begins with, and its length there.
fn quoted_at(text: &str) -> Option<(String, usize)> {
    let (mut units, mut rest) = (Vec::new(), text.strip_prefix('"')?.chars());
    loop {
        let letter = match rest.next()? {
            '"' => break,
            '\\' => match rest.next()? {
                'u' => {
                    let digits: String = rest.by_ref().take(4).collect();
                    units.push(u16::from_str_radix(&digits, 16).ok()?);
                    continue;
                }
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'b' => '\u{8}',
                'f' => '\u{c}',
                other @ ('"' | '\\' | '/') => other,
                _ => return None,
            },
            letter => letter,
        };
        units.extend_from_slice(letter.encode_utf16(&mut [0; 2]));
    }
    let after = rest.as_str();
    let ends_step = after.is_empty() || after.starts_with('.') || index_at(after).is_some();
    ends_step.then_some((String::from_utf16(&units).ok()?, text.len() - after.len()))
}

/// Adds a name to a path, in quotes unless it is a plain word.
pub(super) fn push_name(path: &mut String, name: &str) {
    path.extend((!path.is_empty()).then_some('.'));
    let is_plain = |c: char| c.is_alphanumeric() || "_-".contains(c);
    if !name.is_empty() && name.chars().all(is_plain) {
        return path.push_str(name);
    }
    path.push('"');
    for letter in name.chars() {
        match letter {
            '"' | '\\' => path.extend(['\\', letter]),
            '\0'..' ' => drop(write!(path, "\\u{:04x}", u32::from(letter))),
            _ => path.push(letter),
        }
    }
    path.push('"');
}

impl ValuePath {
    pub fn new(text: &str) -> Self {
        let (mut steps, mut start, mut wants_name) = (Vec::new(), 0, index_at(text).is_none());
        while start < text.len() || wants_name {
            let rest = &text[start..];
            let (step, length) = match (index_at(rest).filter(|_| !wants_name), quoted_at(rest)) {
                (Some((index, length)), _) => (Step::Index(index), length),
                (None, Some((name, length))) => (Step::Quoted(name), length),
                (None, None) => {
                    let ends = |&at: &usize| {
                        rest[at..].starts_with('.') || index_at(&rest[at..]).is_some()
                    };
                    let length = rest
                        .match_indices(['.', '['])
                        .map(|found| found.0)
                        .find(ends);
                    let length = length.unwrap_or(rest.len());
                    (Step::Bare(rest[..length].to_owned()), length)
                }
            };
            steps.push((step, start..start + length));
            wants_name = rest[length..].starts_with('.');
            start += length + usize::from(wants_name);
        }
        Self {
            text: text.to_owned(),
            steps,
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn len(&self) -> usize {
        self.steps.len()
    }

    pub(super) fn step(&self, number: usize) -> Option<&Step> {
        self.steps.get(number).map(|step| &step.0)
    }

    pub(super) fn index(&self, number: usize) -> Option<usize> {
        match self.step(number)? {
            Step::Index(index) => Some(*index),
            _ => None,
        }
    }

    /// The one name that some steps can be: a quoted one, or any number without quotes.
    pub(super) fn name_of(&self, steps: Range<usize>) -> Option<&str> {
        match self.steps.get(steps)? {
            [(Step::Quoted(name), _)] => Some(name),
            [] | [(Step::Index(_), _)] => None,
            all if all.iter().any(|step| matches!(step.0, Step::Quoted(_))) => None,
            all => Some(&self.text[all[0].1.start..all[all.len() - 1].1.end]),
        }
    }

    /// The reading that goes on through `name`, if the next steps spell it.
    pub(super) fn through(&self, reading: Reading, name: &Name) -> Option<Reading> {
        let first = reading.taken;
        (first + 1..=self.len()).find_map(|end| {
            let written = self.name_of(first..end)?;
            let is_written = |text: &String| {
                text == written || name.ignores_case && text.eq_ignore_ascii_case(written)
            };
            let is_own = is_written(&name.text);
            (is_own || name.aliases.iter().any(is_written)).then_some(Reading {
                taken: end,
                is_loose: reading.is_loose || end > first + 1,
                is_by_alias: !is_own,
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_quotes_and_indexes_are_more_than_text() {
        let steps = |text: &str| -> Vec<Step> {
            ValuePath::new(text)
                .steps
                .into_iter()
                .map(|step| step.0)
                .collect()
        };
        let bare = |text: &str| Step::Bare(text.to_owned());
        assert_eq!(
            steps(r#"[1].a."b.\u00e9\""[2][3]"#),
            [
                Step::Index(1),
                bare("a"),
                Step::Quoted("b.é\"".to_owned()),
                Step::Index(2),
                Step::Index(3)
            ]
        );
        assert_eq!(steps("Name[de]"), [bare("Name[de]")]);
        assert_eq!(steps("a[1]b"), [bare("a[1]b")]);
        assert_eq!(steps(r#""a" b.."#), [bare(r#""a" b"#), bare(""), bare("")]);
        assert_eq!(steps(""), [bare("")]);
    }

    #[test]
    fn any_name_reads_back_from_its_spelling_and_any_text_is_read_whole() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let pieces = ["a", ".", "[", "]", "[0]", "\"", "\\", "\n", "é"];
            let name: String = (0..rng.usize(..6))
                .map(|_| pieces[rng.usize(..9)])
                .collect();
            let mut spelled = String::new();
            push_name(&mut spelled, &name);
            let path = ValuePath::new(&spelled);
            assert_eq!((path.len(), path.name_of(0..1)), (1, Some(&*name)));
            let path = ValuePath::new(&name);
            assert!(
                path.name_of(0..path.len())
                    .is_none_or(|all| all == name || name.contains('"'))
            );
        }
    }
}
