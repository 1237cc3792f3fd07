//! How one line of text takes up a terminal's columns.

use std::borrow::Cow;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use crate::text::visible;

/// The columns between two cells of a table: a space, a rule and a space.
pub(super) const CELL_GAP: usize = 3;

/// Where a tab leads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Tabs {
    Every(usize),
    Table {
        /// The column of each cell after the first.
        starts: Vec<usize>,
        /// Whether a cell that is too long is cut short, or else pushes its row out of line.
        clips: bool,
    },
}

/// The tabs of text that is in no pane.
pub(super) static PLAIN_TABS: Tabs = Tabs::Every(4);

/// A place between two glyphs of a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Stop {
    pub offset: usize,
    pub column: usize,
    tabs_passed: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Look<'t> {
    Itself(&'t str),
    Tab,
    /// Stands in for what a terminal would obey or leave unseen.
    Picture(Cow<'t, str>),
    /// The rest of a cell that is too long for its column.
    Clipped,
}

/// What a person takes for one character.
#[derive(Debug)]
pub(super) struct Glyph<'t> {
    pub at: Stop,
    pub width: usize,
    pub look: Look<'t>,
}

#[derive(Clone)]
pub(super) struct Glyphs<'t> {
    line: &'t str,
    tabs: &'t Tabs,
    pub at: Stop,
}

impl<'t> Glyphs<'t> {
    pub fn new(line: &'t str, tabs: &'t Tabs) -> Self {
        Self {
            line,
            tabs,
            at: Stop::default(),
        }
    }

    /// The column by which the present cell has to end.
    fn cell_end(&self) -> Option<usize> {
        match self.tabs {
            Tabs::Table {
                starts,
                clips: true,
            } => Some(starts.get(self.at.tabs_passed)? - CELL_GAP),
            _ => None,
        }
    }

    /// Passes every glyph that ends by both `offset` and `column`.
    pub fn advance(&mut self, offset: usize, column: usize) -> Stop {
        loop {
            let room = offset
                .saturating_sub(self.at.offset)
                .min(column.saturating_sub(self.at.column))
                .min(
                    self.cell_end()
                        .and_then(|end| end.checked_sub(self.at.column))
                        .unwrap_or(usize::MAX),
                );
            let rest = self.line.as_bytes()[self.at.offset..].iter().take(room);
            // The last letter of a run may yet get an accent.
            let run = rest
                .take_while(|byte| matches!(byte, b' '..=b'~'))
                .count()
                .saturating_sub(1);
            self.at.offset += run;
            self.at.column += run;
            let before = self.at;
            if self.next().is_none() || self.at.offset > offset || self.at.column > column {
                self.at = before;
                return before;
            }
        }
    }

    /// Where each row begins when the line is wrapped, between words if it can be.
    pub fn wrapped(mut self, width: usize) -> Vec<Stop> {
        let mut starts = vec![self.at];
        loop {
            let mut row = self.clone();
            let mut end = self.advance(usize::MAX, row.at.column + width);
            if end == row.at {
                self.next();
                end = self.at;
            }
            if end.offset == self.line.len() {
                return starts;
            }
            if let Some(space) = self.line[row.at.offset..end.offset].rfind([' ', '\t']) {
                let start = row.at;
                self.at = Some(row.advance(start.offset + space + 1, usize::MAX))
                    .filter(|at| *at != start)
                    .unwrap_or(end);
            }
            starts.push(self.at);
        }
    }
}

impl<'t> Iterator for Glyphs<'t> {
    type Item = Glyph<'t>;

    fn next(&mut self) -> Option<Glyph<'t>> {
        let (at, rest) = (self.at, &self.line[self.at.offset..]);
        let (length, width, look) = match rest.as_bytes() {
            [b' '..=b'~'] | [b' '..=b'~', ..0x80, ..] => (1, 1, Look::Itself(&rest[..1])),
            [b'\t', ..] => {
                self.at.tabs_passed += 1;
                let width = match self.tabs {
                    Tabs::Every(step) => step - at.column % step,
                    Tabs::Table { starts, .. } => starts
                        .get(at.tabs_passed)
                        .map_or(0, |start| start.saturating_sub(at.column))
                        .max(CELL_GAP),
                };
                (1, width, Look::Tab)
            }
            _ => {
                let text = rest.graphemes(true).next()?;
                match visible(text) {
                    Cow::Borrowed(_) if text.width() > 0 => {
                        (text.len(), text.width(), Look::Itself(text))
                    }
                    Cow::Borrowed(_) => {
                        let code = format!("<U+{:04X}>", u32::from(text.chars().next()?));
                        (text.len(), code.len(), Look::Picture(code.into()))
                    }
                    picture => (text.len(), picture.width(), Look::Picture(picture)),
                }
            }
        };
        // The last cell of a line has no tab after it, and nothing to make room for.
        let room = self.cell_end().and_then(|end| end.checked_sub(at.column));
        let overflows = |&room: &usize| {
            look != Look::Tab
                && room > 0
                && (width > room || width == room && !rest[length..].starts_with('\t'))
        };
        let (length, width, look) = match room
            .filter(overflows)
            .and_then(|room| Some((rest.find('\t')?, room)))
        {
            Some((length, room)) => (length, room, Look::Clipped),
            None => (length, width, look),
        };
        self.at.offset += length;
        self.at.column += width;
        Some(Glyph { at, width, look })
    }
}

/// The columns that `text` takes.
pub(super) fn width(text: &str) -> usize {
    Glyphs::new(text, &PLAIN_TABS)
        .advance(usize::MAX, usize::MAX)
        .column
}

/// `text` cut into rows of at most `columns`.
pub(super) fn rows(text: &str, columns: usize) -> impl Iterator<Item = &str> {
    text.lines().flat_map(move |line| {
        let starts = Glyphs::new(line, &PLAIN_TABS).wrapped(columns);
        (0..starts.len()).map(move |row| {
            &line[starts[row].offset..starts.get(row + 1).map_or(line.len(), |next| next.offset)]
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widths_are_those_of_a_terminal() {
        let texts = [
            "abc",
            "日本",
            "e\u{301}x",
            "👩‍👩‍👧",
            "🇫🇷",
            "a\tb",
            "\x1b[",
            "\u{200b}",
        ];
        assert_eq!(texts.map(width), [3, 4, 2, 2, 2, 5, 2, 8]);
    }

    #[test]
    fn advancing_never_stops_inside_a_glyph() {
        let stop = |offset, column| {
            Glyphs::new("abe\u{301}日x", &PLAIN_TABS)
                .advance(offset, column)
                .offset
        };
        assert_eq!(
            [
                stop(3, 9),
                stop(5, 9),
                stop(99, 4),
                stop(99, 5),
                stop(99, 99)
            ],
            [2, 5, 5, 8, 9]
        );
    }

    #[test]
    fn a_long_cell_is_clipped_so_that_the_next_begins_in_its_column() {
        let tabs = Tabs::Table {
            starts: vec![4 + CELL_GAP],
            clips: true,
        };
        for (cell, shown) in [
            ("ab", "ab"),
            ("abcd", "abcd"),
            ("abcdefgh", "abc…"),
            ("a日本", "a日…"),
            ("日本語", "日…"),
        ] {
            let line = format!("{cell}\tz");
            let look = |glyph: Glyph<'_>| match glyph.look {
                Look::Itself(text) => Some(text.to_owned()),
                Look::Clipped => Some("…".to_owned()),
                _ => None,
            };
            assert_eq!(
                Glyphs::new(&line, &tabs)
                    .map_while(look)
                    .collect::<String>(),
                shown
            );
            assert_eq!(
                Glyphs::new(&line, &tabs)
                    .advance(line.len() - 1, usize::MAX)
                    .column,
                4 + CELL_GAP
            );
        }
    }

    #[test]
    fn rows_break_between_words_and_always_make_progress() {
        assert_eq!(
            rows("one two three\nabcdefghij", 8).collect::<Vec<_>>(),
            ["one two ", "three", "abcdefgh", "ij"]
        );
        assert_eq!(rows("日本", 0).collect::<Vec<_>>(), ["日", "本"]);
    }
}
