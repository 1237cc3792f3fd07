//! The matches that are left to replace, which are found again when they are needed.

use std::iter::successors;
use std::ops::Range;
use std::sync::Arc;

use regex::{CaptureLocations, Regex};

use super::search::Search;
use crate::document::Document;
use crate::progress::{self, Cancelled};
use crate::text::{SharedText, Splices};

/// Offsets in a view have 32 bits.
const LONGEST_VIEW: usize = 1 << 31;
/// After how many matches progress is reported.
const REPORTED: usize = 1 << 10;

#[derive(Debug, thiserror::Error)]
pub(super) enum NotReplaced {
    #[error("the view would grow past 2 GB")]
    TooLong,
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// The matches in a view from the cursor to the end, and then from the start.
#[derive(Clone)]
pub(super) struct Replacements {
    regex: Regex,
    template: Vec<Part>,
    /// The view before any was made. All offsets here are into this.
    view: SharedText,
    /// The parts of it that are to be left alone, in order.
    guarded: Arc<[Range<usize>]>,
    origin: usize,
    current: Range<usize>,
    /// How much longer those that were made have left the view, above the origin and from it on.
    growth: [isize; 2],
    pub left: usize,
    pub done: usize,
}

#[derive(Clone)]
enum Part {
    Text(String),
    Group(usize),
}

impl Replacements {
    pub fn new(
        search: &Search,
        template: &str,
        view: SharedText,
        guarded: Vec<Range<usize>>,
        origin: usize,
    ) -> Self {
        let mut all = Self {
            regex: search.regex.clone(),
            template: parts_of(template, &search.regex),
            view,
            guarded: guarded.into(),
            origin,
            current: 0..0,
            growth: [0; 2],
            left: 0,
            done: 0,
        };
        let (mut count, mut first) = (0, None);
        for found in all.onwards(all.after(None)) {
            if count % REPORTED == 0 && progress::report(found.start, Some(all.view.len())).is_err()
            {
                break;
            }
            count += 1;
            first = first.or((found.start >= origin).then_some(found));
        }
        all.current = first.or_else(|| all.after(None)).unwrap_or_default();
        all.left = count;
        all
    }

    /// The first match after `last` that is in no guarded part.
    fn after(&self, last: Option<&Range<usize>>) -> Option<Range<usize>> {
        let is_open = |found: &Range<usize>| {
            let next = self.guarded.partition_point(|part| part.end <= found.start);
            self.guarded
                .get(next)
                .is_none_or(|part| found.end < part.start)
        };
        let mut found = self.any_after(last)?;
        while !is_open(&found) {
            found = self.any_after(Some(&found))?;
        }
        Some(found)
    }

    /// The match that follows `last`. What follows the last newline is no line to match on.
    fn any_after(&self, last: Option<&Range<usize>>) -> Option<Range<usize>> {
        let (view, start) = (&*self.view, last.map_or(0, |last| last.end));
        let mut found = self.regex.find_at(view, start)?;
        if last.is_some() && found.end() == start {
            let next = start + view[start..].chars().next()?.len_utf8();
            found = self.regex.find_at(view, next)?;
        }
        (found.start() < view.len() || !view.ends_with('\n')).then(|| found.range())
    }

    fn onwards(&self, first: Option<Range<usize>>) -> impl Iterator<Item = Range<usize>> {
        successors(first, |last| self.after(Some(last)))
    }

    /// Where a match that is left is in the view as it is now.
    fn placed(&self, found: &Range<usize>) -> Range<usize> {
        let [above, below] = self.growth;
        let shift = above + if found.start < self.origin { 0 } else { below };
        found.start.saturating_add_signed(shift)..found.end.saturating_add_signed(shift)
    }

    pub fn current(&self) -> Option<Range<usize>> {
        (self.left > 0).then(|| self.placed(&self.current))
    }

    pub fn skip(&mut self) {
        self.left = self.left.saturating_sub(1);
        let next = self.after(Some(&self.current));
        self.current = next.or_else(|| self.after(None)).unwrap_or_default();
    }

    /// Replaces the current match, and returns where it began.
    pub fn make_one(&mut self, document: &mut Document) -> Result<usize, NotReplaced> {
        let (found, length) = (self.current.clone(), document.view_text().len());
        let start = self.make([found].into_iter(), document)?;
        self.growth[usize::from(self.current.start >= self.origin)] +=
            document.view_text().len() as isize - length as isize;
        self.done += 1;
        self.skip();
        Ok(start)
    }

    /// Replaces all that are left as one edit, and returns where the current one begins then.
    pub fn make_all(&mut self, document: &mut Document) -> Result<usize, NotReplaced> {
        let has_gone_round = self.current.start < self.origin;
        let above = self
            .onwards(self.after(None))
            .take_while(|found| !has_gone_round && found.start < self.origin);
        let left = above.chain(self.onwards(Some(self.current.clone())));
        let start = self.make(left.take(self.left), document)?;
        self.done += std::mem::take(&mut self.left);
        Ok(start)
    }

    /// Replaces some matches as one edit. Returns where the current one begins then.
    fn make(
        &self,
        matches: impl Iterator<Item = Range<usize>>,
        document: &mut Document,
    ) -> Result<usize, NotReplaced> {
        let (mut groups, mut text) = (self.regex.capture_locations(), String::new());
        let (length, mut splices, mut start) = (document.view_text().len(), Splices::default(), 0);
        for (number, found) in matches.enumerate() {
            if number % REPORTED == 0 {
                progress::report(found.start, Some(self.view.len()))?;
            }
            if found == self.current {
                start = splices.shifted(self.placed(&found).start, splices.len());
            }
            self.expand(&found, &mut groups, &mut text);
            if splices.shifted(length, splices.len()) + text.len() > LONGEST_VIEW {
                return Err(NotReplaced::TooLong);
            }
            splices.push(self.placed(&found), &text);
        }
        document.replace_all(&splices);
        Ok(start)
    }

    fn expand(&self, found: &Range<usize>, groups: &mut CaptureLocations, text: &mut String) {
        if (self.template.iter()).any(|part| matches!(part, Part::Group(_))) {
            self.regex.captures_read_at(groups, &self.view, found.start);
        }
        text.clear();
        text.extend(self.template.iter().map(|part| {
            match part {
                Part::Text(text) => text,
                Part::Group(group) => groups
                    .get(*group)
                    .map_or("", |(start, end)| &self.view[start..end]),
            }
        }));
    }
}

/// Reads `$1`, `${name}`, `\n` and `\t`. A `$` that names no group stays, as in `$HOME`.
fn parts_of(template: &str, regex: &Regex) -> Vec<Part> {
    let group = |name: &str| match name.parse() {
        Ok(number) => (number < regex.captures_len()).then_some(number),
        Err(_) => regex.capture_names().position(|known| known == Some(name)),
    };
    let (mut parts, mut rest) = (Vec::new(), template);
    while let Some(first) = rest.chars().next() {
        let reference = match rest.as_bytes() {
            [b'$', b'0'..=b'9', ..] => group(&rest[1..2]).map(|number| (number, 2)),
            [b'$', b'{', ..] => rest
                .find('}')
                .and_then(|end| Some((group(&rest[2..end])?, end + 1))),
            _ => None,
        };
        let (piece, length) = match rest.as_bytes() {
            [b'\\', b'n', ..] => ("\n", 2),
            [b'\\', b't', ..] => ("\t", 2),
            [b'\\', b'\\' | b'$', ..] => (&rest[1..2], 2),
            _ => (&rest[..first.len_utf8()], first.len_utf8()),
        };
        match (reference, parts.last_mut()) {
            (Some((number, _)), _) => parts.push(Part::Group(number)),
            (None, Some(Part::Text(text))) => text.push_str(piece),
            (None, _) => parts.push(Part::Text(piece.to_owned())),
        }
        rest = &rest[reference.map_or(length, |reference| reference.1)..];
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::tests::Folder;

    fn open(text: &str) -> Document {
        let folder = Folder::with(text);
        folder.open_with(&folder.join("file"), folder.lens("plain"))
    }

    fn of(document: &Document, pattern: &str, template: &str, origin: usize) -> Replacements {
        let search = Search::new(pattern).unwrap();
        Replacements::new(
            &search,
            template,
            document.view_text().shared(),
            Vec::new(),
            origin,
        )
    }

    #[test]
    fn a_replacement_keeps_what_names_no_group() {
        let mut document = open("ab\n");
        let mut all = of(
            &document,
            "(a)(?<last>b)",
            r"${last}$1x $HOME $7 \$1\t\d",
            0,
        );
        all.make_all(&mut document).unwrap();
        assert_eq!(document.view(), "bax $HOME $7 $1\t\\d\n");
    }

    #[test]
    fn any_answers_from_any_place_replace_the_chosen_matches() {
        let (text, mut rng) = ("aab é\n\nba a\nb\n", fastrand::Rng::with_seed(1));
        let unedited = open(text);
        for _ in 0..400 {
            let pattern = ["a", "a*", "^", "$", "b\n?", r"\b", "x"][rng.usize(..7)];
            let (template, origin) = (
                ["", "<$0>", "é\n"][rng.usize(..3)],
                rng.usize(..=text.len()),
            );
            let mut matches: Vec<_> = (Search::new(pattern).unwrap().all(text))
                .filter(|found| found.start < text.len())
                .collect();
            let above = matches.partition_point(|found| found.start < origin);
            matches.rotate_left(above);

            let mut document = unedited.snapshot();
            let mut left = of(&document, pattern, template, origin);
            assert_eq!(left.left, matches.len());
            let mut chosen = Vec::new();
            while let Some(current) = left.current() {
                let rest = &matches[matches.len() - left.left..];
                assert_eq!(document.view()[current], text[rest[0].clone()]);
                match rng.usize(..7) {
                    0..3 => left.skip(),
                    3..6 => chosen.push(
                        left.make_one(&mut document)
                            .map(|_| rest[0].clone())
                            .unwrap(),
                    ),
                    _ => {
                        chosen.extend(left.make_all(&mut document).map(|_| rest.to_vec()).unwrap())
                    }
                }
            }
            chosen.sort_by_cached_key(|found| found.start);
            let mut expected = text.to_owned();
            for found in chosen.into_iter().rev() {
                expected.replace_range(found.clone(), &template.replace("$0", &text[found]));
            }
            assert_eq!(document.view(), expected, "{pattern} from {origin}");
        }
    }
}
