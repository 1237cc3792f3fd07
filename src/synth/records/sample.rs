//! Tells a file's records from its other lines, and guesses which of them an example shows.

use std::collections::BTreeSet;

use super::grouping::{Grouping, Lead, is_blank};
use super::reader::Pair;
use super::{NotLearned, failed};
use crate::text::quoted;

const COMMENT_MARKS: [&str; 4] = ["#", "//", ";", "%"];
/// How many lines may stand above the first record, not counting comments and blank lines.
const MAX_HEAD: usize = 12;
/// How many lines of the example may make up one record.
const MAX_RECORD_LINES: usize = 12;
const MAX_RECORDS: usize = 200;
/// The longest record of an example. Reading one recurses on its length.
const MAX_RECORD_BYTES: usize = 2000;
/// How many lines are compared with a record of the example that is not the next in the file.
const SEARCHED: usize = 200_000;

/// Each record of the example, with the index of the line that it shows.
#[derive(Clone, PartialEq)]
pub(super) struct Guess<'t>(pub Vec<Pair<'t>>);

#[derive(Clone)]
pub(super) struct File<'t> {
    pub text: &'t str,
    /// Its lines, or its records if `grouping` gives those several.
    pub lines: Vec<&'t str>,
    pub grouping: Grouping<'t>,
    pub comment_mark: Option<&'static str>,
    /// The offsets of the lines that a person has said are no records, and of those like them.
    hidden: BTreeSet<usize>,
}

/// Whether a line has no word or number.
fn is_bare(line: &str) -> bool {
    !line.contains(char::is_alphanumeric)
}

/// How much of a record's words and numbers is in a line.
fn likeness(record: &str, line: &str) -> usize {
    let words = record.split(|c: char| !c.is_alphanumeric());
    let stands_alone = |word: &str| {
        line.split(|c: char| !c.is_alphanumeric())
            .any(|it| it == word)
    };
    let found = words.filter(|word| !word.is_empty() && line.contains(word));
    found
        .map(|word| word.len() + usize::from(stands_alone(word)))
        .sum()
}

impl<'t> File<'t> {
    pub fn new(text: &'t str) -> Self {
        let lines: Vec<_> = text.split_terminator('\n').collect();
        let worded = lines.iter().filter(|line| !is_bare(line));
        let comment_mark = COMMENT_MARKS.into_iter().find(|mark| {
            let is_comment = |line: &&str| line.trim_start().starts_with(mark);
            lines.iter().any(is_comment) && !worded.clone().all(is_comment)
        });
        Self {
            text,
            lines,
            grouping: Grouping::Single,
            comment_mark,
            hidden: BTreeSet::new(),
        }
    }

    /// The same file with no comments, if an example is more like one of those than like any other
    /// line near the top, as with `#define`.
    pub fn without_comments(&self, example: &str) -> Option<Self> {
        let first = example.trim_start().lines().next()?;
        let best = |are_comments: bool| {
            let lines = self
                .lines
                .iter()
                .take(MAX_RECORDS)
                .filter(|line| self.is_comment(line) == are_comments);
            lines.map(|line| likeness(first, line)).max()
        };
        (best(true) > best(false)).then(|| Self {
            comment_mark: None,
            ..self.clone()
        })
    }

    pub fn groupings(&self) -> Vec<(Grouping<'t>, u32)> {
        Grouping::all(&self.lines, |line| self.is_comment(line))
    }

    /// The same file with its lines in records, if they can be grouped so.
    pub fn grouped(&self, grouping: Grouping<'t>) -> Option<Self> {
        let comment_mark = self.comment_mark.filter(|mark| match grouping {
            Grouping::Led(Lead::Prefix(prefix)) => !prefix.starts_with(mark),
            Grouping::Count(_) => false,
            _ => true,
        });
        let is_gap =
            |line: &str| is_blank(line) || comment_mark.is_some_and(|mark| line.starts_with(mark));
        let text = |[first, last]: [usize; 2]| {
            &self.text[self.offset(first)..self.offset(last) + self.lines[last].len()]
        };
        Some(Self {
            text: self.text,
            lines: grouping
                .records(&self.lines, is_gap)?
                .into_iter()
                .map(text)
                .collect(),
            grouping,
            comment_mark,
            hidden: self.hidden.clone(),
        })
    }

    pub fn is_grouped(&self) -> bool {
        self.grouping != Grouping::Single
    }

    /// Where one of `lines` begins in the file, counted from 1.
    pub fn line_number(&self, line: usize) -> usize {
        self.line_number_of(self.lines[line])
    }

    /// The line that a slice of the file's text begins in, counted from 1.
    pub fn line_number_of(&self, part: &str) -> usize {
        self.text[..self.offset_of(part)].matches('\n').count() + 1
    }

    /// One of `lines` as a message names it: its place, and its text.
    pub fn cite(&self, line: usize) -> String {
        format!("{}, {}", self.place(line), quoted(self.lines[line]))
    }

    pub fn place(&self, line: usize) -> String {
        let first = self.line_number(line);
        match self.lines[line].matches('\n').count() {
            0 => format!("line {first}"),
            more => format!("lines {first} to {}", first + more),
        }
    }

    fn offset(&self, line: usize) -> usize {
        self.offset_of(self.lines[line])
    }

    fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    pub fn hide(&mut self, line: usize) {
        self.hidden.insert(self.offset(line));
    }

    /// Whether a slice of the file's text begins with a hidden line.
    pub fn is_hidden(&self, part: &str) -> bool {
        self.hidden.contains(&self.offset_of(part))
    }

    /// The hidden ones of `lines`, below the heading.
    pub fn hidden_records(&self, guess: &Guess) -> impl Iterator<Item = usize> {
        (guess.0[0].1..self.lines.len()).filter(|&line| self.is_hidden(self.lines[line]))
    }

    /// Whether records of several lines are the rule: the example's first is one, as half of all are.
    pub fn has_long_records(&self, guess: &Guess) -> bool {
        let is_long = |&record: &usize| self.lines[record].contains('\n');
        let records = self.records(guess);
        is_long(&guess.0[0].1) && 2 * records.clone().filter(is_long).count() >= records.count()
    }

    pub fn with_newline(&self, line: usize) -> &'t str {
        &self.text[self.offset(line)..][..self.lines[line].len() + 1]
    }

    pub fn is_comment(&self, line: &str) -> bool {
        self.comment_mark
            .is_some_and(|mark| line.trim_start().starts_with(mark))
    }

    fn candidates(&self, from: usize) -> impl Iterator<Item = usize> + Clone {
        let may_be_record =
            |line: &str| !is_bare(line) && !self.is_comment(line) && !self.is_hidden(line);
        (from..self.lines.len()).filter(move |&number| may_be_record(self.lines[number]))
    }

    /// The lines that should be records. A heading that comes again on each page is none.
    pub fn records(&self, guess: &Guess) -> impl Iterator<Item = usize> + Clone {
        let first = guess.0[0].1;
        let head: Vec<_> = self
            .candidates(0)
            .take_while(|&number| number < first)
            .collect();
        let is_new = move |&number: &usize| {
            head.iter().all(|&it| self.lines[it] != self.lines[number]) || number == first
        };
        self.candidates(first).filter(is_new)
    }

    pub fn head(&self, guess: &Guess) -> &'t str {
        let mut head = &self.text[..self.offset(guess.0[0].1)];
        for line in head.split_terminator('\n').rev() {
            // Between records of several lines, only a comment in the first column is one.
            if !is_blank(line)
                && (!self.is_comment(line) || self.is_grouped() && line.starts_with([' ', '\t']))
            {
                break;
            }
            head = &head[..head.len() - line.len() - 1];
        }
        head
    }

    pub fn has_rulers(&self, guess: &Guess) -> bool {
        let is_ruler =
            |line: &&str| is_bare(line) && !line.trim().is_empty() && !self.is_comment(line);
        self.lines[guess.0[0].1..].iter().any(is_ruler)
    }

    /// About `size` records, from the start and from all over, with the example's and `extra`.
    pub fn sample(&self, guess: &Guess, size: usize, extra: &[usize]) -> Vec<usize> {
        let stride = (2 * self.lines.len() / size).max(1);
        let is_spread = size > MAX_RECORDS;
        let records = self
            .records(guess)
            .take(if is_spread { usize::MAX } else { size })
            .enumerate();
        let chosen = records.filter(|&(rank, _)| {
            !is_spread || self.lines.len() <= size || rank < size / 2 || rank % stride == 0
        });
        let mut numbers: Vec<_> = chosen.map(|(_, number)| number).collect();
        numbers.extend(
            guess
                .0
                .iter()
                .map(|pair| pair.1)
                .chain(extra.iter().copied()),
        );
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    /// The ways in which `example` may be records of this file, the likeliest first.
    pub fn guesses(&self, example: &'t str) -> Result<Vec<Guess<'t>>, NotLearned> {
        let starts: Vec<_> = self.candidates(0).take(MAX_HEAD + 1).collect();
        if example.trim().is_empty() {
            return Err(failed("the example is empty"));
        }
        if starts.is_empty() {
            return Err(failed("the file has no records"));
        }
        let mut guesses = Vec::new();
        let ways = example_records(example);
        if ways.is_empty() {
            return Err(failed(format!(
                "an example may have at most {MAX_RECORDS} records of {MAX_RECORD_BYTES} bytes each"
            )));
        }
        for records in ways {
            let mut starts = starts.clone();
            starts.sort_by_cached_key(|&start| {
                std::cmp::Reverse(likeness(records[0], self.lines[start]))
            });
            for &start in starts.iter().take(3) {
                let in_turn = records.iter().copied().zip(self.candidates(start));
                for guess in [Guess(in_turn.collect()), self.scattered(&records, start)] {
                    if guess.0.len() == records.len() && !guesses.contains(&guess) {
                        guesses.push(guess);
                    }
                }
            }
        }
        Ok(guesses)
    }

    /// How much of the example is in the lines that `guess` gives it.
    pub fn likeness(&self, guess: &Guess) -> usize {
        let each = |&(record, line): &Pair| likeness(record, self.lines[line]);
        guess.0.iter().map(each).sum()
    }

    /// How many words of the example are neither in the lines that `guess` gives it, nor labels that
    /// all its records have.
    pub fn strays(&self, guess: &Guess) -> usize {
        let is_label = |word: &str| guess.0.iter().all(|(record, _)| record.contains(word));
        let each = |&(record, line): &Pair| {
            let words = record.split(|c: char| !c.is_alphanumeric());
            words
                .filter(|word| !self.lines[line].contains(word) && !is_label(word))
                .count()
        };
        guess.0.iter().map(each).sum()
    }

    /// The first few of the guesses with the greatest likeness, and that.
    pub fn likeliest_guesses(&self, example: &'t str) -> Option<(usize, Vec<Guess<'t>>)> {
        let mut guesses = self.guesses(example).ok()?;
        let most = guesses.iter().map(|guess| self.likeness(guess)).max()?;
        guesses.retain(|guess| self.likeness(guess) == most);
        guesses.truncate(2);
        Some((most, guesses))
    }

    /// Gives each record after the first the unused line that is most like it, or of those the
    /// next.
    fn scattered(&self, records: &[&'t str], start: usize) -> Guess<'t> {
        let mut pairs = vec![(records[0], start)];
        for (index, &record) in records.iter().enumerate().skip(1) {
            let previous = pairs[index - 1].1;
            // Words that every record has are labels, which no line need have.
            let words = record.split(|c: char| !c.is_alphanumeric());
            let own: Vec<_> = words
                .filter(|word| !records.iter().all(|other| other.contains(word)))
                .collect();
            let (own, mut best) = (own.join(" "), None);
            let later = self
                .candidates(previous + 1)
                .chain(self.candidates(start).take_while(|&it| it < previous));
            let unused = later.filter(|number| pairs.iter().all(|pair| pair.1 != *number));
            for number in unused.take(SEARCHED / records.len()) {
                let score = likeness(&own, self.lines[number]);
                if best.is_none_or(|(most, _)| score > most) {
                    best = Some((score, number));
                }
                if score == likeness(&own, &own) {
                    break;
                }
            }
            let Some((_, number)) = best else { break };
            pairs.push((record, number));
        }
        Guess(pairs)
    }
}

/// The ways to cut an example into records of equally many lines, each without its last newline.
fn example_records(example: &str) -> Vec<Vec<&str>> {
    let example = example.trim_start_matches('\n');
    let lines: Vec<_> = example.split_inclusive('\n').collect();
    let filled = example.trim_end_matches('\n').split('\n').count();
    let mut ways = Vec::new();
    for size in 1..=MAX_RECORD_LINES.min(filled) {
        // Blank lines between records are also after the last, whether or not they were typed.
        let Some(lines) = lines.get(..filled.next_multiple_of(size)) else {
            continue;
        };
        let mut rest = example;
        let records = lines.chunks(size).map(|lines| {
            let record;
            (record, rest) = rest.split_at(lines.iter().map(|line| line.len()).sum());
            &record[..record.len() - 1]
        });
        let records: Vec<_> = records.collect();
        // One record of many lines could show a line of the file and take the rest as fixed.
        let is_plausible = size == 1 || records.len() > 1;
        if is_plausible
            && records.len() <= MAX_RECORDS
            && records.iter().all(|it| it.len() <= MAX_RECORD_BYTES)
        {
            ways.push(records);
        }
    }
    ways
}
