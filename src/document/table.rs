//! Edits to all the rows of a tab-separated view: sorting them, and adding a column.

use std::cmp::Ordering;
use std::ops::Range;

use super::{Document, Stroke, cells_of, whole_lines};
use crate::library::{Library, ODD_MARK};
use crate::records::{Cutting, Edit, Erasure, Gesture};
use crate::text::Splices;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Ascending,
    Descending,
}

/// What a cell is sorted by. Numbers come before words.
enum SortKey {
    Number(f64, String),
    Words(String),
    Empty,
}

impl SortKey {
    fn of(cell: &str, has_decimal_comma: bool) -> Self {
        let cell = cell.trim();
        match number_in(cell, has_decimal_comma) {
            _ if cell.is_empty() => Self::Empty,
            // A long whole number, such as an id, has more digits than its value keeps.
            Some(number) if number > 1e15 => Self::Number(number, naturally(cell)),
            Some(number) => Self::Number(number, String::new()),
            None => Self::Words(naturally(cell)),
        }
    }

    /// Empty cells come last in either order.
    fn compare(&self, other: &Self, order: Order) -> Ordering {
        let ascending = match (self, other) {
            (Self::Empty, Self::Empty) => return Ordering::Equal,
            (Self::Empty, _) => return Ordering::Greater,
            (_, Self::Empty) => return Ordering::Less,
            (Self::Number(a, digits), Self::Number(b, others)) => {
                a.total_cmp(b).then_with(|| digits.cmp(others))
            }
            (Self::Number(..), Self::Words(_)) => Ordering::Less,
            (Self::Words(_), Self::Number(..)) => Ordering::Greater,
            (Self::Words(a), Self::Words(b)) => a.cmp(b),
        };
        match order {
            Order::Ascending => ascending,
            Order::Descending => ascending.reverse(),
        }
    }
}

/// The value of a cell such as `-1.5e3`, `$1,200.50`, `12 %` or, with a decimal comma, `1.200,5`.
fn number_in(cell: &str, has_decimal_comma: bool) -> Option<f64> {
    let grouping = if has_decimal_comma { '.' } else { ',' };
    let bare = cell
        .chars()
        .filter(|&c| c != grouping && !c.is_whitespace() && !"$€£¥%".contains(c))
        .map(|c| match c {
            ',' => '.',
            '−' => '-',
            c => c,
        });
    let number: f64 = bare.collect::<String>().parse().ok()?;
    // Adding zero makes -0 equal to 0.
    number.is_finite().then_some(number + 0.0)
}

/// Whether a cell is a number whose comma cannot be one that groups thousands.
fn shows_decimal_comma(cell: &str) -> bool {
    let fraction = cell.rsplit_once(',').map(|(_, fraction)| fraction);
    fraction.is_some_and(|fraction| {
        let digits = fraction.bytes().take_while(u8::is_ascii_digit).count();
        (digits != 3 || cell.contains('.')) && !fraction.contains('.')
    }) && number_in(cell, true).is_some()
}

/// A text that sorts as `cell` should: blind to case, and with `item9` before `item10`.
fn naturally(cell: &str) -> String {
    let (lower, mut key) = (cell.to_lowercase(), String::new());
    let mut rest = lower.as_str();
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        let length = rest[start..].bytes().take_while(u8::is_ascii_digit).count();
        let digits = rest[start..start + length].trim_start_matches('0');
        key += &format!("{}{:03}{digits}", &rest[..start], digits.len().min(999));
        rest = &rest[start + length..];
    }
    key + rest
}

impl Document {
    /// The records in some whole lines, provided that each has a line to itself.
    fn rows_in(&mut self, bytes: &Range<usize>) -> Result<Cutting, String> {
        self.refresh_records();
        if !self.draft.problems().is_empty() {
            return Err("the view does not fit the lens".to_owned());
        }
        let rows = self.draft.settle().and_then(|()| self.draft.cutting(bytes));
        let (rows, view) = (rows.map_err(|error| error.to_string())?, self.view_text());
        let line_of = |offset| view.line_at(bytes.start + offset);
        let long = rows
            .places()
            .find(|row| line_of(row.start) < line_of(row.end));
        match long {
            Some(row) => Err(format!(
                "the record at line {} is more than one row",
                line_of(row.start) + 1
            )),
            None => Ok(rows),
        }
    }

    /// Sorts some lines, or else all below the header, by a column: upwards, unless they are in that
    /// order already. Returns the order.
    pub fn sort_rows(
        &mut self,
        lines: Option<Range<usize>>,
        column: usize,
    ) -> Result<Order, String> {
        let (view, first) = (
            self.view_text().clone(),
            usize::from(self.lens.has_header()),
        );
        let lines = lines.unwrap_or(0..usize::MAX);
        let lines = lines.start.max(first)..lines.end.min(whole_lines(&view));
        if lines.len() < 2 {
            return Err("there are not two rows to sort".to_owned());
        }
        let bytes = view.line_start(lines.start)..view.line_range(lines.end - 1).end;
        let (mut records, text) = (self.rows_in(&bytes)?, view.slice(bytes.clone()));
        let rows: Vec<&str> = text.split('\n').collect();
        let cells = rows
            .iter()
            .map(|row| row.split('\t').nth(column).unwrap_or(""));
        let has_decimal_comma = cells.clone().any(shows_decimal_comma);
        let keys: Vec<SortKey> = cells
            .map(|cell| SortKey::of(cell, has_decimal_comma))
            .collect();
        // The rows in sight trade places among themselves.
        let is_in_sight = |&row: &usize| {
            self.hidden_runs().is_empty() || self.is_in_sight(view.line_start(lines.start + row))
        };
        let places: Vec<usize> = (0..rows.len()).filter(is_in_sight).collect();
        let order = match places
            .is_sorted_by(|&a, &b| keys[a].compare(&keys[b], Order::Ascending).is_le())
        {
            true => Order::Descending,
            false => Order::Ascending,
        };
        let mut sorted: Vec<usize> = (0..rows.len()).collect();
        let mut shown = places.clone();
        shown.sort_by(|&a, &b| keys[a].compare(&keys[b], order));
        places
            .into_iter()
            .zip(shown)
            .for_each(|(place, row)| sorted[place] = row);
        if sorted.is_sorted() {
            return Ok(order);
        }

        let (mut new_text, mut new_starts) = (String::new(), vec![0; rows.len()]);
        for row in sorted {
            new_starts[row] = new_text.len();
            new_text.extend([rows[row], "\n"]);
        }
        new_text.pop();
        records.rearrange(|offset| {
            let line = view.line_at(bytes.start + offset);
            new_starts[line - lines.start] + bytes.start + offset - view.line_start(line)
        });
        self.edit(
            Stroke::Other,
            &Edit {
                splices: &Splices::one(bytes.clone(), &new_text),
                gesture: Gesture::Moving,
                erasure: Erasure::Deleted,
                carried: &[(bytes.start, &records)],
            },
        );
        Ok(order)
    }

    /// The cells of the view's first line.
    fn header(&self) -> Vec<String> {
        let line = self.view_text().line(0);
        line.split('\t').map(str::to_owned).collect()
    }

    /// The header that the lens gives when no columns are picked.
    pub fn full_header(&self, library: &Library) -> Result<Vec<String>, String> {
        let choice = self.lens.choice.with_argument("columns", None);
        let lens = library.load(&choice, &self.edited_text());
        let view = self.glimpse(&lens.map_err(|error| error.to_string())?.lens);
        let view = view.map_err(|error| error.to_string())?;
        let header = view.lines().next().unwrap_or_default();
        Ok(header.split('\t').map(str::to_owned).collect())
    }

    /// Goes on with the same lens, showing the columns that `names` lists, or else all.
    fn pick_columns(&mut self, names: Option<&str>, library: &Library) -> Result<(), String> {
        self.refresh();
        let choice = self.lens.choice.with_argument("columns", names);
        let lens = library.load(&choice, &self.edited_text());
        (self.switch_lens(lens.map_err(|error| error.to_string())?))
            .map_err(|error| error.to_string())
    }

    /// Adds an empty column after all the others, whose cells thus keep their quoting.
    pub fn add_column(&mut self, name: &str, library: &Library) -> Result<(), String> {
        self.rows_in(&(0..self.view_text().len()))?;
        if self.full_header(library)?.iter().any(|other| other == name) {
            return Err("there is a column of that name already".to_owned());
        }
        let picked = self
            .lens
            .choice
            .argument("columns")
            .filter(|names| !names.is_empty());
        let picked = picked.map(str::to_owned);
        let in_file = self.all_or_nothing(|document| {
            let Some(picked) = &picked else {
                return document.append_cells(name);
            };
            document.pick_columns(None, library)?;
            document.append_cells(name)?;
            let is_nameable = !name.contains([',', '\\']);
            let own = if is_nameable {
                name.to_owned()
            } else {
                document.header().len().to_string()
            };
            document.pick_columns(Some(&format!("{picked},{own}")), library)
        });
        // Where the header is not in the file, a column comes about by being asked for.
        in_file.or_else(|reason| {
            let names = format!(
                "{},{name}",
                picked.unwrap_or_else(|| self.header().join(","))
            );
            self.pick_columns(Some(&names), library).map_err(|_| reason)
        })
    }

    /// Gives the header one more cell, and each row that is as long an empty one.
    fn append_cells(&mut self, name: &str) -> Result<(), String> {
        self.rows_in(&(0..self.view_text().len()))?;
        let (view, mut splices) = (self.view_text(), Splices::default());
        let column = cells_of(view, 0).len() - 1;
        for line in 0..whole_lines(view).max(1) {
            let start = view.line_head(line, ODD_MARK.len());
            if start != ODD_MARK
                && (column == 0 || !start.is_empty())
                && let Some(cell) = cells_of(view, line).get(column)
            {
                let text = if line == 0 { name } else { "" };
                splices.push(cell.end..cell.end, &format!("\t{text}"));
            }
        }
        self.replace_all(&splices);
        self.refresh();
        match self.draft.problems().first() {
            Some(problem) => Err(problem.message.clone()),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorted(cells: &str) -> String {
        let mut cells: Vec<&str> = cells.split('|').collect();
        let has_decimal_comma = cells.iter().copied().any(shows_decimal_comma);
        let key = |cell| SortKey::of(cell, has_decimal_comma);
        cells.sort_by(|a, b| key(a).compare(&key(b), Order::Ascending));
        cells.join("|")
    }

    #[test]
    fn numbers_sort_by_value_before_words_and_empty_cells_come_last() {
        for (cells, expected) in [
            ("|b|10|NaN|9|-2|A|1e2", "-2|9|10|1e2|A|b|NaN|"),
            ("$1,200.50|$999|$1,100", "$999|$1,100|$1,200.50"),
            ("1.200,5|10,25|9,5|2,125", "2,125|9,5|10,25|1.200,5"),
            ("item10|Item9|1.2.10|1.2.9", "1.2.9|1.2.10|Item9|item10"),
            (
                "90000000000000002|90000000000000001",
                "90000000000000001|90000000000000002",
            ),
        ] {
            assert_eq!(sorted(cells), expected);
        }
    }
}
