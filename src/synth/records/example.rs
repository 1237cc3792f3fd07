//! What a person typed: records as they should look, and lines such as `!hide 7` among them.

use std::ops::Range;

use super::NotLearned;

/// Begins a line of an example that names lines of the file which are no records.
pub(super) const HIDE: &str = "!hide";

pub(super) struct Example {
    /// The typed text without its `!hide` lines.
    pub records: String,
    /// The lines of the file to hide, counted from 1.
    pub hidden: Vec<usize>,
    /// The bytes of each `!hide` line in the typed text.
    removed: Vec<Range<usize>>,
}

fn line_numbers(line: &str) -> Option<Vec<usize>> {
    let words = line.strip_prefix(HIDE)?.split_whitespace();
    let numbers: Option<Vec<_>> = words.map(|word| word.parse().ok()).collect();
    numbers.filter(|numbers| !numbers.is_empty())
}

impl Example {
    pub fn parse(typed: &str, lines_in_file: usize) -> Result<Self, NotLearned> {
        let (mut records, mut hidden, mut removed) = (String::new(), Vec::new(), Vec::new());
        let mut start = 0;
        for line in typed.split_inclusive('\n') {
            if let Some(numbers) = line_numbers(line) {
                let is_missing = |number: &&usize| !(1..=lines_in_file).contains(number);
                if let Some(number) = numbers.iter().find(is_missing) {
                    return Err(NotLearned::Failed {
                        cause: format!("the file has no line {number}"),
                        at: Some(start..start + line.trim_end().len()),
                    });
                }
                hidden.extend(numbers);
                removed.push(start..start + line.len());
            } else {
                records += line;
            }
            start += line.len();
        }
        // Records of several lines may end in a blank one, which need not be typed after the last.
        records += "\n\n";
        Ok(Self {
            records,
            hidden,
            removed,
        })
    }

    /// Where a slice of `records` begins in the typed text.
    pub fn typed_offset(&self, part: &str) -> usize {
        let offset = part.as_ptr().addr() - self.records.as_ptr().addr();
        self.removed.iter().fold(offset, |offset, line| {
            offset + if line.start <= offset { line.len() } else { 0 }
        })
    }
}
