//! Scrolling through items that each take one or more rows, without counting all the rows.

/// One row of one item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Row {
    pub item: usize,
    pub within: usize,
}

/// The part of some rows that a pane shows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Viewport {
    pub top: Row,
    /// How many columns are scrolled off to the left.
    pub left: usize,
}

pub(super) trait Rows {
    /// How many items there are; at least one.
    fn count(&self) -> usize;

    /// How many rows an item takes; at least one.
    fn height(&self, item: usize) -> usize;

    /// The first item from `item` on that is not hidden.
    fn first_from(&self, item: usize) -> Option<usize> {
        (item < self.count()).then_some(item)
    }

    /// The last item up to `item` that is not hidden. Some item always is.
    fn last_up_to(&self, item: usize) -> Option<usize> {
        Some(item.min(self.count() - 1))
    }

    fn last(&self) -> Row {
        let item = self.last_up_to(usize::MAX).unwrap_or(0);
        Row {
            item,
            within: self.height(item) - 1,
        }
    }

    /// The row `distance` below `row`, or above it if that is negative, as far as there are rows.
    fn moved(&self, row: Row, distance: isize) -> Row {
        let mut item = (self
            .first_from(row.item)
            .or_else(|| self.last_up_to(row.item)))
        .unwrap_or(0);
        let mut within = row.within.min(self.height(item) - 1) as isize + distance;
        while within < 0
            && let Some(above) = item.checked_sub(1).and_then(|above| self.last_up_to(above))
        {
            item = above;
            within += self.height(item) as isize;
        }
        loop {
            let height = self.height(item) as isize;
            match (within >= height)
                .then(|| self.first_from(item + 1))
                .flatten()
            {
                Some(below) => (item, within) = (below, within - height),
                None => {
                    return Row {
                        item,
                        within: within.clamp(0, height - 1) as usize,
                    };
                }
            }
        }
    }

    /// The items from `first` on that are not hidden.
    fn items_from(&self, first: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.first_from(first), |item| self.first_from(item + 1))
    }

    /// The rows from `top` on.
    fn from(&self, top: Row) -> impl Iterator<Item = Row> {
        self.items_from(top.item).flat_map(move |item| {
            let first = if item == top.item { top.within } else { 0 };
            (first..self.height(item)).map(move |within| Row { item, within })
        })
    }
}

impl Viewport {
    /// Scrolls, but no further than to where the last row is at the bottom.
    pub fn scroll(&mut self, rows: &impl Rows, distance: isize, height: u16) {
        self.top = rows
            .moved(self.top, distance)
            .min(rows.moved(rows.last(), 1 - height.max(1) as isize));
    }

    /// Scrolls just enough to show `row` and `margin` rows around it. A far row comes to the middle.
    pub fn reveal(&mut self, rows: &impl Rows, row: Row, height: u16, margin: u16) {
        let (tall, margin) = (
            height.max(1) as isize,
            margin.min(height.saturating_sub(1) / 2) as isize,
        );
        let is_near = (rows.moved(row, -2 * tall)..=rows.moved(row, tall)).contains(&self.top);
        self.top = if is_near {
            self.top
                .clamp(rows.moved(row, margin + 1 - tall), rows.moved(row, -margin))
        } else {
            rows.moved(row, -tall / 2)
        };
        self.scroll(rows, 0, height);
    }

    /// Scrolls sideways to show all of `columns` if there is room, and otherwise just `column`.
    pub fn reveal_columns(&mut self, columns: std::ops::Range<usize>, column: usize, width: usize) {
        // One more is for the cursor, and one for the sign that the line goes on.
        match (columns.end + 2).saturating_sub(width) {
            0 => self.left = 0,
            least if least <= columns.start => self.left = self.left.clamp(least, columns.start),
            _ => self.reveal_column(column, width),
        }
    }

    /// Scrolls sideways to show `column`, and back to the edge whenever that shows it too.
    pub fn reveal_column(&mut self, column: usize, width: usize) {
        let margin = (width / 4).min(4);
        self.left = if column + margin.min(2) < width {
            0
        } else {
            self.left
                .max((column + margin + 1).saturating_sub(width))
                .min(column.saturating_sub(margin))
        };
    }
}
