//! The only way onto the screen. It clips, and draws control characters as pictures.

use std::ops::Range;

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

use crate::tui::areas::{cells, split_columns};
use crate::tui::glyphs::{Glyph, Glyphs, Look, PLAIN_TABS, Tabs, rows, width};
use crate::tui::theme::Theme;

/// A style for some bytes of a text. Later layers go over earlier ones.
pub(in crate::tui) type Layer = (Range<usize>, Style);

pub(in crate::tui) struct Canvas<'c> {
    pub buffer: &'c mut Buffer,
    pub theme: &'c Theme,
    pub cursor: Option<Position>,
}

impl Canvas<'_> {
    pub fn tint(&mut self, area: Rect, style: Style) {
        self.buffer.set_style(area, style);
    }

    pub fn fill(&mut self, area: Rect, symbol: &str, style: Style) {
        let mut filler = Cell::EMPTY;
        filler
            .set_symbol(symbol)
            .set_style(self.theme.text.patch(style));
        for position in area.positions() {
            if let Some(cell) = self.buffer.cell_mut(position) {
                cell.clone_from(&filler);
            }
        }
    }

    pub fn cursor(&mut self, area: Rect, column: usize, row: usize) {
        let position = Position::new(
            area.x.saturating_add(cells(column)),
            area.y.saturating_add(cells(row)),
        );
        self.cursor = area.contains(position).then_some(position);
    }

    /// Draws a glyph in the first row of `area`, whose first column is `left`. One that is cut by
    /// an edge leaves blanks.
    pub fn glyph(&mut self, area: Rect, left: usize, glyph: &Glyph, tabs: &Tabs, style: Style) {
        let columns = glyph.at.column..glyph.at.column + glyph.width;
        let shown = columns.start.max(left)..columns.end.min(left + usize::from(area.width));
        for column in shown.clone().filter(|_| area.height > 0) {
            let Some(cell) = self
                .buffer
                .cell_mut((area.x + (column - left) as u16, area.y))
            else {
                return;
            };
            cell.set_symbol(" ").set_style(style);
            match &glyph.look {
                Look::Itself(text) if shown == columns && column == columns.start => {
                    cell.set_symbol(text)
                }
                Look::Tab if matches!(tabs, Tabs::Table { .. }) && column + 2 == columns.end => {
                    cell.set_char('│').set_style(self.theme.border)
                }
                Look::Picture(picture) => {
                    let part = picture
                        .chars()
                        .filter(|c| c.is_ascii() || ('␀'..='␡').contains(c))
                        .nth(column - columns.start);
                    cell.set_char(part.unwrap_or(' '))
                        .set_style(self.theme.control)
                }
                Look::Clipped if column == columns.start => cell.set_char('…'),
                Look::Itself(_) | Look::Tab | Look::Clipped => cell,
            };
        }
    }

    /// Draws one line from its column `left` on, with `layers` over its style.
    pub fn layered_text(
        &mut self,
        area: Rect,
        text: &str,
        tabs: &Tabs,
        left: usize,
        layers: &[Layer],
    ) {
        let mut glyphs = Glyphs::new(text, tabs);
        glyphs.advance(usize::MAX, left);
        for glyph in glyphs.take_while(|glyph| glyph.at.column < left + usize::from(area.width)) {
            self.glyph(area, left, &glyph, tabs, style_at(layers, glyph.at.offset));
        }
    }

    pub fn scrolled_text(&mut self, area: Rect, text: &str, left: usize, style: Style) {
        self.layered_text(area, text, &PLAIN_TABS, left, &[(0..text.len(), style)]);
    }

    /// Draws one line, and returns what is left of the area beside it.
    pub fn text(&mut self, area: Rect, text: &str, style: Style) -> Rect {
        self.scrolled_text(area, text, 0, style);
        let end = Glyphs::new(text, &PLAIN_TABS)
            .advance(usize::MAX, usize::from(area.width) + 2)
            .column;
        split_columns(area, cells(end)).1
    }

    /// Draws one line against the right edge, and returns what is left of the area.
    pub fn text_at_right(&mut self, area: Rect, text: &str, style: Style) -> Rect {
        let (rest, right) = split_columns(area, area.width.saturating_sub(cells(width(text))));
        self.text(right, text, style);
        rest
    }

    /// Draws wrapped lines, and returns what is left of the area below them.
    pub fn paragraph(&mut self, mut area: Rect, text: &str, style: Style) -> Rect {
        for row in rows(text, area.width.into()).take(area.height.into()) {
            self.text(area, row, style);
            (area.y, area.height) = (area.y + 1, area.height - 1);
        }
        area
    }

    /// Clears a box in the middle of `within`, and returns its inside, of at most the given size.
    pub fn window(&mut self, within: Rect, title: &str, width: usize, height: usize) -> Rect {
        self.cursor = None;
        if within.width < 12 || within.height < 4 {
            self.fill(within, " ", Style::new());
            return within;
        }
        let (width, height) = (
            cells(width + 4).min(within.width),
            cells(height + 2).min(within.height),
        );
        let outer = Rect::new(
            within.x + (within.width - width) / 2,
            within.y + (within.height - height) / 2,
            width,
            height,
        );
        // A wide glyph just to the left would cover the border.
        let margin = Rect {
            x: outer.x.saturating_sub(1),
            width: width + 2,
            ..outer
        };
        self.fill(margin.intersection(within), " ", Style::new());
        let rule = "─".repeat(usize::from(width) - 2);
        for (number, row) in outer.rows().enumerate() {
            let edge = match number {
                0 => format!("╭{rule}╮"),
                _ if number + 1 == usize::from(height) => format!("╰{rule}╯"),
                _ => format!("│{}│", " ".repeat(usize::from(width) - 2)),
            };
            self.text(row, &edge, self.theme.border);
        }
        self.label(
            Rect::new(outer.x + 1, outer.y, width - 2, 1),
            title,
            self.theme.title_active,
        );
        self.fill(
            Rect::new(outer.x + 1, outer.y + 1, width - 2, height - 2),
            " ",
            Style::new(),
        );
        Rect::new(outer.x + 2, outer.y + 1, width - 4, height - 2)
    }
    /// Draws a heading over a rule.
    pub fn label(&mut self, area: Rect, text: &str, style: Style) {
        self.fill(
            split_columns(area, cells(width(text) + 2)).0,
            " ",
            Style::new(),
        );
        self.text(area, &format!(" {text} "), style);
    }
}

pub(super) fn style_at(layers: &[Layer], offset: usize) -> Style {
    layers
        .iter()
        .filter(|layer| layer.0.contains(&offset))
        .fold(Style::new(), |style, layer| style.patch(layer.1))
}
