//! What a person is told about an example: why it fails, or what to check.

use super::reader::Reader;
use super::sample::Guess;
use super::template::{Item, Template};
use super::{GLANCE, Learner, NotLearned, failed, pairs};
use crate::synth::Stop;
use crate::text::quoted;

impl<'a> Learner<'a> {
    /// Points at where the first record that cannot be read with those before it gets stuck.
    pub(super) fn blame(&mut self, guess: &Guess<'a>) -> Result<NotLearned, Stop> {
        let numbers = self.file.sample(guess, GLANCE, &[]);
        let (lines, pairs) = (self.lines(&numbers), pairs(guess, &numbers));
        let layouts: Vec<_> = self.layouts(&lines, &pairs).collect();
        for (index, &(record, line)) in guess.0.iter().enumerate() {
            self.clock.tick()?;
            let mut readers: Vec<_> = layouts
                .iter()
                .map(|it| Reader::new(it, &pairs[..=index]))
                .collect();
            if readers.iter_mut().any(|reader| reader.cheapest().is_some()) {
                continue;
            }
            let reached = readers
                .iter()
                .map(Reader::furthest)
                .max()
                .filter(|_| index > 0)
                .unwrap_or(0);
            let start = record[..reached]
                .trim_end_matches(char::is_alphanumeric)
                .len();
            let word = record[start..]
                .split(|c: char| !c.is_alphanumeric())
                .next()
                .unwrap_or("");
            let word = if word.is_empty() {
                &record[start..record.ceil_char_boundary(start + 1)]
            } else {
                word
            };
            let shown = format!(
                "line {} of the file, {}",
                self.file.line_number(line),
                quoted(self.file.lines[line])
            );
            let at = self.example.typed_offset(&record[start..]);
            let cause = match (index, word) {
                (0, _) => format!("this has no field of {shown}"),
                (_, "") => {
                    format!("this ends before the records above it do; it stands for {shown}")
                }
                _ => format!(
                    "{} does not follow the records above it, as fixed text or as a field of {shown}",
                    quoted(word)
                ),
            };
            return Ok(NotLearned::Failed {
                cause,
                at: Some(at..at + word.len()),
            });
        }
        Ok(failed(
            "the fields of the example cannot be told apart in the rest of the file",
        ))
    }

    pub(super) fn notes(&self, guess: &Guess, template: &Template, odd: &[usize]) -> Vec<String> {
        let mut notes = Vec::new();
        match self.file.head(guess).lines().count() {
            0 => {}
            1 => notes.push("the first line is hidden, as a heading".to_owned()),
            lines => notes.push(format!("the first {lines} lines are hidden, as a heading")),
        }
        if self.file.is_grouped() {
            let mut records = self.file.records(guess);
            let long = records.find(|&record| self.file.lines[record].contains('\n'));
            notes.extend(long.map(|record| {
                format!(
                    "a record may have several lines; the first such is {}",
                    self.file.place(record)
                )
            }));
        }
        let unit = if self.file.is_grouped() {
            "record"
        } else {
            "line"
        };
        match *odd {
            [] => {}
            [only] => notes.push(format!(
                "one {unit} lacks the fields and is hidden: {}",
                self.file.cite(only)
            )),
            [first, ..] => notes.push(format!(
                "{} {unit}s lack the fields and are hidden; the first is {}",
                odd.len(),
                self.file.cite(first)
            )),
        }
        let hidden: Vec<_> = self.file.hidden_records(guess).collect();
        let is_unnamed =
            |&&record: &&usize| !self.example.hidden.contains(&self.file.line_number(record));
        notes.extend(hidden.iter().find(is_unnamed).map(|&first| {
            format!(
                "{unit}s like those you named are hidden too, {} in all; the first is {}",
                hidden.len(),
                self.file.cite(first)
            )
        }));
        for item in template.0.iter().filter(|_| guess.0.len() == 1) {
            if let Item::Text(text) = item
                && text.contains(char::is_alphanumeric)
            {
                notes.push(format!(
                    "{} is no field of the line, so every record will show it",
                    quoted(text)
                ));
            }
        }
        notes
    }
}
