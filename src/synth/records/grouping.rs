//! The ways in which the lines of a file may make up its records.

use super::separators::BLANKS;
use crate::text::literal;

/// The most lines of a record that is known by their number alone.
const MAX_COUNT: usize = 6;
/// How many lines from the top are searched for a word that begins each record.
const SEARCHED: usize = 13;
const MAX_PREFIXES: usize = 4;
/// How many lines are looked at to judge a grouping.
const JUDGED: usize = 400;

/// How the first line of a record begins, and no other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lead<'t> {
    Unindented,
    Digit,
    Prefix(&'t str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Grouping<'t> {
    Single,
    /// A line that begins so, and all lines up to the next.
    Led(Lead<'t>),
    /// This many lines, none of them blank.
    Count(usize),
}

/// What a line begins with: `9` for any digit, and `a` for any letter.
pub(super) fn initial(line: &str) -> Option<char> {
    line.chars().next().map(|c| match c {
        _ if c.is_ascii_digit() => '9',
        _ if c.is_alphanumeric() => 'a',
        _ => c,
    })
}

pub(super) fn first_word(line: &str) -> &str {
    line.split_whitespace().next().unwrap_or_default()
}

pub(super) fn is_blank(line: &str) -> bool {
    line.trim_start_matches(BLANKS).is_empty()
}

impl Lead<'_> {
    pub fn begins(self, line: &str) -> bool {
        match self {
            Self::Unindented => !line.is_empty() && !line.starts_with(BLANKS),
            Self::Digit => initial(line) == Some('9'),
            Self::Prefix(prefix) => line.starts_with(prefix),
        }
    }

    pub fn code(self) -> String {
        match self {
            Self::Unindented => r"[^ \t\n]".to_owned(),
            Self::Digit => "[0-9]".to_owned(),
            Self::Prefix(prefix) => literal(prefix),
        }
    }
}

/// The word that a line begins with, or its first mark with and without the word after that.
fn prefixes(line: &str) -> Vec<&str> {
    let mark = usize::from(line.starts_with(|c: char| c.is_ascii_punctuation()));
    let rest = line[mark..].trim_start_matches(char::is_alphabetic);
    let found = [&line[..line.len() - rest.len()], &line[..mark]];
    found.into_iter().filter(|it| !it.is_empty()).collect()
}

impl<'t> Grouping<'t> {
    /// Those that `lines` allow, the likeliest first, each with what it adds to the cost of a reading.
    pub fn all(lines: &[&'t str], is_comment: impl Fn(&str) -> bool) -> Vec<(Self, u32)> {
        let lines = &lines[..lines.len().min(JUDGED)];
        let filled: Vec<_> = lines.iter().copied().filter(|it| !is_blank(it)).collect();
        let live: Vec<_> = filled
            .iter()
            .copied()
            .filter(|it| !is_comment(it))
            .collect();
        // A lead begins several lines, and after the first of them not all.
        let parts = |lead: Lead, lines: &[&'t str]| {
            let from_first = lines.iter().skip_while(|line| !lead.begins(line));
            let (leads, others): (Vec<&str>, Vec<_>) = from_first.partition(|it| lead.begins(it));
            (leads.len() > 1 && !others.is_empty()).then_some((leads, others))
        };
        let (mut evident, mut possible) = (Vec::new(), Vec::new());
        if let Some((leads, others)) = parts(Lead::Unindented, &live) {
            // Numbers that are lined up on the right only look indented.
            let is_number = |line: &&str| initial(line.trim_start()) == Some('9');
            if !(leads.iter().any(is_number) && others.iter().all(is_number)) {
                evident.push(Self::Led(Lead::Unindented));
            }
        }
        if let Some((leads, _)) = parts(Lead::Digit, &live) {
            let stamp = |line: &&'t str| {
                let word = line.split(BLANKS).next().unwrap_or_default();
                // In `1,oak,2001-01-05` the date is not what the line begins with.
                let first = word.split([',', ';', '|']).next().unwrap_or_default();
                first.contains(['-', '/', ':']).then_some(first.len())
            };
            let is_dated = leads
                .iter()
                .all(|it| stamp(it).is_some() && stamp(it) == stamp(&leads[0]));
            let list = if is_dated {
                &mut evident
            } else {
                &mut possible
            };
            list.push(Self::Led(Lead::Digit));
        }
        let mut words: Vec<_> = Vec::new();
        for prefix in filled.iter().take(SEARCHED).flat_map(|line| prefixes(line)) {
            if !words.contains(&prefix) && parts(Lead::Prefix(prefix), &filled).is_some() {
                words.push(prefix);
            }
        }
        words.truncate(MAX_PREFIXES);
        let counts = (2..=MAX_COUNT).filter(|count| filled.len() >= 2 * count);
        // A count is likely if each record begins alike, and better than a prefix that recurs inside.
        let (periodic, unlikely): (Vec<_>, Vec<_>) = counts.partition(|&count| {
            let prefix = prefixes(filled[0]).pop().unwrap_or_default();
            let leads = filled.iter().filter(|it| it.starts_with(prefix)).count();
            filled.chunks(count).all(|it| it[0].starts_with(prefix))
                && (filled.len().div_ceil(count) + 1..2 * filled.len() / count).contains(&leads)
        });
        let likely = (evident.into_iter().chain([Self::Single]))
            .chain(periodic.into_iter().map(Self::Count))
            .chain(possible)
            .chain(words.into_iter().map(|word| Self::Led(Lead::Prefix(word))));
        let unlikely = unlikely.into_iter().map(|count| (Self::Count(count), 1));
        likely.map(|it| (it, 0)).chain(unlikely).collect()
    }

    /// The first and the last line of each record, if the lines can be grouped so. A record
    /// neither begins nor ends with a gap.
    pub fn records(self, lines: &[&str], is_gap: impl Fn(&str) -> bool) -> Option<Vec<[usize; 2]>> {
        let filled = (0..lines.len()).filter(|&number| !is_gap(lines[number]));
        match self {
            Self::Single => Some((0..lines.len()).map(|number| [number; 2]).collect()),
            Self::Led(lead) => {
                let mut records = Vec::<[usize; 2]>::new();
                for number in filled {
                    match records.last_mut() {
                        _ if lead.begins(lines[number]) => records.push([number; 2]),
                        Some(record) => record[1] = number,
                        None => {}
                    }
                }
                Some(records)
            }
            Self::Count(count) => {
                let whole = |numbers: &[usize]| {
                    let last = *numbers.get(count - 1)?;
                    (last + 1 == numbers[0] + count).then_some([numbers[0], last])
                };
                filled
                    .collect::<Vec<_>>()
                    .chunks(count)
                    .map(whole)
                    .collect()
            }
        }
    }
}
