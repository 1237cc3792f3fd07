//! The `table` view: a header, and a row for each item of one list.

mod cells;
mod rows;
pub(super) mod survey;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dialect::Syntax;
use super::document::{Document, Node};
use super::fault::Fault;
use super::frame::Part;
use super::model::Model;
use super::path::{self, Kind, Step};
use super::reader::{Shape, Style};
use super::scan::line_end;
use super::value::{Literal, ODD_MARK};
use super::view::View;
use super::walk::{Printer, Visit};
use crate::lens::{Blank, Failure, Outline, Reach, Role, Side, Span};
use crate::text::common_text_ends;
use cells::{Row, push_escaped, text_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CellType {
    Text,
    Number,
    Boolean,
    /// YAML's `yes`, `no` and the like, which may as well have been meant as text.
    Switch,
    /// A date, an alias or the like.
    Other,
}

impl CellType {
    /// `None` for null, which takes the type of its column.
    fn of(literal: &Literal) -> Option<Self> {
        match literal {
            Literal::Text(_) => Some(Self::Text),
            Literal::Bare(text) => Self::of_bare(text),
            _ => None,
        }
    }

    fn of_bare(text: &str) -> Option<Self> {
        let lower = text.to_ascii_lowercase();
        let unsigned = lower.trim_start_matches(['+', '-', '.']);
        let is_date =
            unsigned.as_bytes().get(4) == Some(&b'-') && unsigned.as_bytes().get(3) != Some(&b'e');
        match unsigned {
            "null" | "~" => None,
            "true" | "false" => Some(Self::Boolean),
            "yes" | "no" | "on" | "off" | "y" | "n" => Some(Self::Switch),
            "inf" | "infinity" | "nan" => Some(Self::Number),
            _ if unsigned.starts_with(|c: char| c.is_ascii_digit()) && !is_date => {
                Some(Self::Number)
            }
            _ => Some(Self::Other),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub name: Arc<str>,
    /// From a row to its cell.
    path: Vec<Step<'static>>,
    pub cell_type: Option<CellType>,
}

/// What follows a row's own path in that of a cell, as the header has it.
fn column_name(rest: &str) -> &str {
    match rest.strip_prefix('.').unwrap_or(rest) {
        "" => ".",
        name => name,
    }
}

impl Column {
    pub fn named(name: &str, syntax: Syntax) -> Result<Self, Fault> {
        let mut path: Vec<Step> = path::parse(name, syntax)?
            .iter()
            .map(Step::to_static)
            .collect();
        let name = path::spell(&path).into();
        if syntax == Syntax::Xml && path.last().is_none_or(|last| last.kind != Kind::Attribute) {
            path.push(Step::default());
        }
        Ok(Self {
            name,
            path,
            cell_type: None,
        })
    }

    /// An element's name alone is the column of the first element with that name, as with `[0]`.
    pub fn key(name: &str, syntax: Syntax) -> std::borrow::Cow<'_, str> {
        match syntax == Syntax::Xml && name.contains("[0]") {
            true => name.replace("[0]", "").into(),
            false => name.into(),
        }
    }

    fn find<'a>(&self, row: Node<'a>) -> Option<Node<'a>> {
        let inside = |node: Node<'a>, step: &Step| {
            node.children().find(|child| step.selects(&child.head.step))
        };
        self.path
            .iter()
            .try_fold(row, inside)
            .filter(|node| node.scalar().is_some())
    }
}

#[derive(Debug)]
pub(super) struct Table {
    syntax: Syntax,
    /// What the rows have in common: they are items, or elements of one name.
    rows: Step<'static>,
    columns: Vec<Column>,
    /// Each column's number, by its key.
    numbers: FxHashMap<String, usize>,
    header: String,
}

struct RowPrinter<'t> {
    table: &'t Table,
    view: String,
    cells: Vec<(String, bool)>,
    /// The length of the path of the row that is open.
    row: Option<usize>,
}

impl RowPrinter<'_> {
    fn end_row(&mut self) {
        if self.row.take().is_some() {
            for (number, (cell, is_filled)) in self.cells.iter_mut().enumerate() {
                self.view.extend([if number > 0 { "\t" } else { "" }, cell]);
                cell.clear();
                *is_filled = false;
            }
            self.view.push('\n');
        }
    }
}

impl Printer for RowPrinter<'_> {
    fn scalar(&mut self, visit: &Visit, literal: Literal) {
        self.open(visit, Shape::Object);
        if let Literal::Odd(text) = &literal {
            self.view.extend([ODD_MARK, text, "\n"]);
        }
        let name = self
            .row
            .map(|row| Column::key(column_name(&visit.path[row..]), self.table.syntax));
        if let Some(&number) = name.and_then(|name| self.table.numbers.get(&*name))
            && let (cell, is_filled @ false) = &mut self.cells[number]
        {
            push_escaped(cell, text_of(&literal), number == 0);
            *is_filled = true;
        }
        self.close(visit, None);
    }

    fn open(&mut self, visit: &Visit, _: Shape) {
        if visit.depth == 1 && self.table.rows.has_name_of(visit.step) {
            self.row = Some(visit.path.len());
        }
    }

    fn close(&mut self, visit: &Visit, _: Option<Literal>) {
        if visit.depth == 1 {
            self.end_row();
        }
    }

    fn view(&mut self) -> &mut String {
        &mut self.view
    }
}

impl Table {
    pub fn new(syntax: Syntax, rows: Step<'static>, mut columns: Vec<Column>) -> Self {
        let mut numbers = FxHashMap::default();
        columns.retain(|column| {
            let count = numbers.len();
            *numbers
                .entry(Column::key(&column.name, syntax).into_owned())
                .or_insert(count)
                == count
        });
        let header = columns
            .iter()
            .map(|column| &*column.name)
            .collect::<Vec<_>>()
            .join("\t");
        Self {
            syntax,
            rows,
            columns,
            numbers,
            header,
        }
    }

    fn rows_in<'a>(&self, document: &'a Document<'a>) -> impl Iterator<Item = Node<'a>> {
        let is_row = |node: &Node| {
            !node.is_placeholder()
                && (self.rows.has_name_of(&node.head.step) || node.head.step.kind == Kind::Odd)
        };
        document.scopes().flat_map(Node::children).filter(is_row)
    }

    /// The header is no record, since it can be neither moved nor changed.
    fn parse<'v>(&self, view: &Part<'v>) -> Result<Vec<Row<'v>>, Failure> {
        let text = view.text;
        Reach {
            before: false,
            after: view.end.is_some() && !text.ends_with('\n'),
        }
        .require_none()?;
        let first = &text[..line_end(text, 0)];
        let rows = match &view.start {
            Some(_) => cells::rows(text, 0, self.columns.len()),
            None if first == self.header => {
                cells::rows(text, text.len().min(first.len() + 1), self.columns.len())
            }
            None => Err(Fault::new(
                common_text_ends(first, &self.header).0,
                "the header has to stay as it is; --arg columns=a,b picks the columns",
            )),
        };
        let rows = rows.map_err(|fault| fault.in_text(Side::View, text))?;
        Reach {
            before: rows.is_empty() && view.start.is_some(),
            after: rows.is_empty() && view.end.is_some(),
        }
        .require_none()?;
        Ok(rows)
    }
}

impl View for Table {
    fn printer(&self, is_first: bool) -> Box<dyn Printer + '_> {
        let view = if is_first {
            format!("{}\n", self.header)
        } else {
            String::new()
        };
        Box::new(RowPrinter {
            table: self,
            view,
            cells: vec![Default::default(); self.columns.len()],
            row: None,
        })
    }

    fn outline(&self, view: &Part) -> Result<Outline, Failure> {
        let mut outline = Outline::default();
        for Row { line, cells } in self.parse(view)? {
            outline.begin(0, line.start);
            outline.end(line.end, cells.first().map_or("", |cell| &cell.0));
        }
        Ok(outline)
    }

    fn nodes<'a>(
        &self,
        _: &Part,
        document: &'a Document<'a>,
    ) -> Result<Vec<Option<Node<'a>>>, Failure> {
        Ok(self.rows_in(document).map(Some).collect())
    }

    fn model<'a>(
        &'a self,
        view: &'a Part<'a>,
        document: &'a Document<'a>,
        olds: &[Option<Node<'a>>],
    ) -> Result<Model<'a>, Failure> {
        self.model_of(view.text, self.parse(view)?, document, olds)
            .map_err(|fault| fault.in_text(Side::View, view.text))
    }

    fn fields<'a>(&self, view: &Part, document: &'a Document<'a>) -> Result<Vec<Span>, Failure> {
        let mut spans = Vec::new();
        for (row, node) in self.parse(view)?.into_iter().zip(self.rows_in(document)) {
            for (number, (column, (_, view))) in self.columns.iter().zip(row.cells).enumerate() {
                let source = column
                    .find(node)
                    .map_or(node.head.start..node.head.start, |cell| {
                        let quotes = usize::from(cell.scalar().is_some_and(|scalar| {
                            matches!(scalar.style, Style::Single | Style::Double)
                        }));
                        cell.value().start + quotes..cell.value().end - quotes
                    });
                let role = if number == 0 { Role::Key } else { Role::Value };
                spans.push(Span {
                    role,
                    source,
                    view,
                    name: Some(Arc::clone(&column.name)),
                });
            }
        }
        Ok(spans)
    }

    fn unshown<'a>(&self, document: &'a Document<'a>) -> Vec<Range<usize>> {
        let mut unshown = Vec::new();
        for row in self
            .rows_in(document)
            .filter(|row| row.head.step.kind != Kind::Odd)
        {
            let shown: FxHashSet<usize> = self
                .columns
                .iter()
                .filter_map(|column| Some(column.find(row)?.number))
                .collect();
            let values = row
                .family()
                .filter(|node| node.scalar().is_some() && !shown.contains(&node.number));
            unshown.extend(values.map(|node| node.head.start..node.end));
        }
        unshown
    }

    fn difference(&self, old: &Part, new: &Part) -> Result<Option<usize>, Failure> {
        let (old_rows, new_rows) = (self.parse(old)?, self.parse(new)?);
        let is_same = |(before, after): &(&Row, &Row)| match before.cells.is_empty() {
            true => {
                old.text[before.line.start..].lines().next()
                    == new.text[after.line.start..].lines().next()
            }
            false => before
                .cells
                .iter()
                .map(|cell| &cell.0)
                .eq(after.cells.iter().map(|cell| &cell.0)),
        };
        let same = old_rows.iter().zip(&new_rows).take_while(is_same).count();
        Ok((same < old_rows.len().max(new_rows.len())).then(|| {
            new_rows
                .get(same)
                .map_or(new.text.len(), |row| row.line.start)
        }))
    }

    fn blank(&self, _: &Part, _: Option<usize>, _: &dyn Fn(&str) -> bool) -> Option<Blank> {
        Some(Blank {
            text: "\t".repeat(self.columns.len().saturating_sub(1)) + "\n",
            first_field: Some(0),
        })
    }
}
