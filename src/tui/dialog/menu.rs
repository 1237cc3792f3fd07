//! A list that is narrowed by typing.

use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::tui::action::Action;
use crate::tui::areas::{cells, split_columns, split_rows};
use crate::tui::draw::Canvas;
use crate::tui::field::Field;
use crate::tui::glyphs::width;
use crate::tui::keymap::Input;

const PAGE: usize = 10;

pub(super) struct Entry<T> {
    pub name: String,
    pub detail: String,
    pub is_faint: bool,
    /// The heading over it and its like, while nothing has been typed.
    pub group: Option<&'static str>,
    pub value: T,
}

pub(super) struct Menu<T> {
    pub filter: Field,
    entries: Vec<Entry<T>>,
    /// The numbers of the entries that match, best first.
    matches: Vec<usize>,
    chosen: usize,
}

#[derive(PartialEq, Eq)]
enum Line {
    Heading(&'static str),
    /// Its place among the matches.
    Match(usize),
}

/// How well an entry matches, from 0 for the best.
fn rank<T>(entry: &Entry<T>, wanted: &str) -> Option<usize> {
    let name = entry.name.to_lowercase();
    let mut letters = name.chars();
    let has_letters = wanted
        .chars()
        .filter(|c| *c != ' ')
        .all(|wanted| letters.any(|c| c == wanted));
    let ways = [
        name == wanted,
        name.starts_with(wanted),
        name.contains(wanted),
        has_letters,
        entry.detail.to_lowercase().contains(wanted),
    ];
    ways.iter().position(|&matches| matches)
}

impl<T> Menu<T> {
    pub fn new(entries: Vec<Entry<T>>) -> Self {
        Self {
            filter: Field::line(""),
            matches: (0..entries.len()).collect(),
            entries,
            chosen: 0,
        }
    }

    pub fn chosen(&self) -> Option<&Entry<T>> {
        self.matches
            .get(self.chosen)
            .map(|&entry| &self.entries[entry])
    }

    /// The rows that it would like.
    pub fn height(&self) -> usize {
        self.entries.len()
            + self
                .entries
                .chunk_by(|a, b| a.group == b.group)
                .filter(|group| group[0].group.is_some())
                .count()
            + 1
    }

    pub fn update(&mut self, input: &Input, clipboard: &str) {
        let count = self.matches.len().max(1);
        self.chosen = match input {
            Input::Action(Action::Up | Action::PreviousCell) => (self.chosen + count - 1) % count,
            Input::Action(Action::Down | Action::Tab) => (self.chosen + 1) % count,
            Input::Action(Action::PageUp) => self.chosen.saturating_sub(PAGE),
            Input::Action(Action::PageDown) => (self.chosen + PAGE).min(count - 1),
            _ if self.filter.update(input, clipboard) => {
                let wanted = self.filter.text().trim().to_lowercase();
                let mut ranked: Vec<_> = self
                    .entries
                    .iter()
                    .zip(0..)
                    .filter_map(|(entry, number)| Some((rank(entry, &wanted)?, number)))
                    .collect();
                ranked.sort_unstable();
                self.matches = ranked.into_iter().map(|(_, number)| number).collect();
                0
            }
            _ => self.chosen,
        };
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (filter, list) = split_rows(area, 1);
        let rest = canvas.text(filter, "> ", canvas.theme.hint_key);
        self.filter.draw(canvas, rest);
        if self.matches.is_empty() {
            canvas.text(list, "Nothing matches.", canvas.theme.hint);
        }
        let names = self
            .entries
            .iter()
            .map(|entry| width(&entry.name))
            .max()
            .unwrap_or(0);
        let (mut lines, mut group) = (Vec::new(), None);
        let has_groups = self.filter.text().is_empty();
        for (place, &entry) in self.matches.iter().enumerate() {
            let own = self.entries[entry].group.filter(|_| has_groups);
            if std::mem::replace(&mut group, own) != own {
                lines.extend(own.map(Line::Heading));
            }
            lines.push(Line::Match(place));
        }
        let chosen = lines
            .iter()
            .position(|line| *line == Line::Match(self.chosen));
        let first = (chosen.unwrap_or(0) + 1).saturating_sub(list.height.into());
        for (line, row) in lines.into_iter().skip(first).zip(list.rows()) {
            let place = match line {
                Line::Match(place) => place,
                Line::Heading(heading) => {
                    canvas.text(row, heading, canvas.theme.hint_key);
                    continue;
                }
            };
            let (entry, theme) = (&self.entries[self.matches[place]], canvas.theme);
            let (name, detail) = split_columns(row, cells(names + 3));
            let styles = match entry.is_faint {
                _ if place == self.chosen => [theme.chosen; 2],
                true => [theme.hint; 2],
                false => [Style::new(), theme.hint],
            };
            canvas.fill(
                row,
                " ",
                if place == self.chosen {
                    theme.chosen
                } else {
                    Style::new()
                },
            );
            canvas.text(name, &format!(" {}", entry.name), styles[0]);
            canvas.text(detail, &entry.detail, styles[1]);
        }
    }
}
