//! Finding text by a regular expression.

use std::ops::Range;

use regex::{Regex, RegexBuilder};

/// How much text is searched at first when looking backwards.
const FIRST_STRETCH: usize = 64 << 10;

#[derive(Clone, Debug)]
pub(super) struct Search {
    pub regex: Regex,
    /// Whether the pattern is no valid expression, and so stands for itself.
    pub is_literal: bool,
}

impl Search {
    /// A pattern without capitals matches either case.
    pub fn new(pattern: &str) -> Option<Self> {
        let mut letters = pattern.chars().zip(" ".chars().chain(pattern.chars()));
        let has_capitals = letters.any(|(c, before)| c.is_uppercase() && before != '\\');
        let build = |pattern: &str| {
            RegexBuilder::new(pattern)
                .multi_line(true)
                .case_insensitive(!has_capitals)
                .build()
                .ok()
        };
        match build(pattern) {
            _ if pattern.is_empty() => None,
            Some(regex) => Some(Self {
                regex,
                is_literal: false,
            }),
            None => build(&regex::escape(pattern)).map(|regex| Self {
                regex,
                is_literal: true,
            }),
        }
    }

    /// The first match from `offset` on, going round at the end.
    pub fn next(&self, text: &str, offset: usize) -> Option<Range<usize>> {
        let from_here = (offset <= text.len())
            .then(|| self.regex.find_at(text, text.ceil_char_boundary(offset)));
        from_here
            .flatten()
            .or_else(|| self.regex.find(text))
            .map(|found| found.range())
    }

    /// The last match that begins before `offset`, going round at the start.
    pub fn previous(&self, text: &str, offset: usize) -> Option<Range<usize>> {
        let last_before = |end: usize| {
            let mut stretch = FIRST_STRETCH;
            loop {
                let start = crate::text::line_around(text, end.saturating_sub(stretch)).start;
                let last = self
                    .all(&text[start..])
                    .take_while(|found| start + found.start < end)
                    .last();
                if last.is_some() || start == 0 {
                    return last.map(|found| start + found.start..start + found.end);
                }
                stretch *= 8;
            }
        };
        last_before(offset).or_else(|| last_before(text.len() + 1))
    }

    pub fn all(&self, text: &str) -> impl Iterator<Item = Range<usize>> {
        self.regex.find_iter(text).map(|found| found.range())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searching_goes_round_in_both_directions() {
        let (search, text) = (Search::new("a.").unwrap(), "Ab é ac");
        assert_eq!(
            [1, 7, 9].map(|offset| search.next(text, offset)),
            [Some(6..8), Some(0..2), Some(0..2)]
        );
        assert_eq!(
            [0, 6].map(|offset| search.previous(text, offset)),
            [Some(6..8), Some(0..2)]
        );
        assert_eq!(Search::new("A.").unwrap().next(text, 1), Some(0..2));
        assert_eq!(Search::new("[a").unwrap().next("a [a", 0), Some(2..4));
    }
}
