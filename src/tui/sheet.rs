//! A text laid out for a pane: where each offset is on screen, and what is at each place.

use std::borrow::Cow;
use std::ops::Range;

use super::glyphs::{Glyphs, Stop, Tabs};
use super::scroll::{Row, Rows};
use crate::document::Document;
use crate::text::Rope;

/// A line of more bytes than this is folded by its bytes, so that no key has to measure all of it.
pub(super) const LONGEST_MEASURED: usize = if cfg!(test) { 2000 } else { 32 << 10 };

pub(super) struct Sheet<'t> {
    pub lines: &'t Rope,
    /// The document, if its filter hides some of these lines.
    pub narrowed: Option<&'t Document>,
    pub tabs: &'t Tabs,
    /// How many columns a row has, and whether lines are wrapped at that.
    pub width: usize,
    pub wraps: bool,
}

/// Some text that is laid out from its own start: a line, or one row of a line that is folded.
pub(super) struct Passage<'t> {
    pub start: usize,
    pub text: Cow<'t, str>,
    /// The number in its line of its first row, and where each of its rows begins.
    pub first_row: usize,
    pub row_starts: Vec<Stop>,
    pub ends_line: bool,
}

impl<'t> Sheet<'t> {
    /// How many rows a line is folded into, if it is.
    fn folds(&self, line: &Range<usize>) -> Option<usize> {
        (line.len() > LONGEST_MEASURED).then(|| line.len().div_ceil(self.width))
    }

    /// The passage that holds a row.
    pub fn passage(&self, row: Row) -> Passage<'t> {
        let line = self.lines.line_range(row.item);
        let fold = self.folds(&line).map(|rows| row.within.min(rows - 1));
        let edge = |row: usize| {
            self.lines
                .floor_char_boundary(line.end.min(line.start + row * self.width))
        };
        let bytes = fold.map_or(line.clone(), |row| edge(row)..edge(row + 1));
        let text = self.lines.slice(bytes.clone());
        let row_starts = match self.wraps && fold.is_none() {
            true => Glyphs::new(&text, self.tabs).wrapped(self.width),
            false => vec![Stop::default()],
        };
        Passage {
            start: bytes.start,
            text,
            first_row: fold.unwrap_or(0),
            row_starts,
            ends_line: bytes.end == line.end,
        }
    }

    /// The row and the column of an offset.
    pub fn place_of(&self, offset: usize) -> (Row, usize) {
        let item = self.lines.line_at(offset);
        // A character that a fold goes through begins the row below.
        let last_byte = (offset + 1..offset + 4)
            .take_while(|&next| {
                next < self.lines.len() && self.lines.floor_char_boundary(next) < next
            })
            .last();
        let within = (last_byte.unwrap_or(offset) - self.lines.line_start(item)) / self.width;
        let passage = self.passage(Row { item, within });
        let (offset, starts) = (offset.saturating_sub(passage.start), &passage.row_starts);
        let row = starts.partition_point(|start| start.offset <= offset) - 1;
        let mut glyphs = Glyphs::new(&passage.text, self.tabs);
        glyphs.at = starts[row];
        (
            Row {
                item,
                within: passage.first_row + row,
            },
            glyphs.advance(offset, usize::MAX).column - starts[row].column,
        )
    }

    /// The offset of the glyph at a place, or of the row's end.
    pub fn offset_at(&self, row: Row, column: usize) -> usize {
        let Passage {
            start,
            text,
            first_row,
            row_starts,
            ends_line,
        } = self.passage(row);
        let (mut glyphs, own) = (
            Glyphs::new(&text, self.tabs),
            (row.within - first_row).min(row_starts.len() - 1),
        );
        glyphs.at = row_starts[own];
        let next = row_starts
            .get(own + 1)
            .map(|next| next.offset)
            .or((!ends_line).then_some(text.len()));
        start
            + glyphs
                .advance(
                    next.map_or(usize::MAX, |next| next.saturating_sub(1)),
                    glyphs.at.column.saturating_add(column),
                )
                .offset
    }
}

impl Rows for Sheet<'_> {
    fn count(&self) -> usize {
        self.lines.line_count()
    }

    fn first_from(&self, item: usize) -> Option<usize> {
        let item = Some(item).filter(|&item| item < self.count())?;
        self.narrowed.map_or(Some(item), |document| {
            Some(
                self.lines
                    .line_at(document.in_sight_from(self.lines.line_start(item))?),
            )
        })
    }

    fn last_up_to(&self, item: usize) -> Option<usize> {
        let item = item.min(self.count() - 1);
        self.narrowed.map_or(Some(item), |document| {
            Some(
                self.lines
                    .line_at(document.in_sight_up_to(self.lines.line_start(item))?),
            )
        })
    }

    fn height(&self, item: usize) -> usize {
        let wrapped = || {
            if self.wraps {
                self.passage(Row { item, within: 0 }).row_starts.len()
            } else {
                1
            }
        };
        let may_fold = self.lines.line_length_bound() > LONGEST_MEASURED;
        let folds = may_fold.then(|| self.folds(&self.lines.line_range(item)));
        folds.flatten().unwrap_or_else(wrapped)
    }
}
