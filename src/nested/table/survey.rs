//! Looks over a whole file for the list that a table shows, and for the columns of that.

use rustc_hash::FxHashMap;

use super::{CellType, Column};
use crate::nested::dialect::Syntax;
use crate::nested::fault::Fault;
use crate::nested::frame::Part;
use crate::nested::path::{self, Kind, Step};
use crate::nested::reader::Shape;
use crate::nested::value::Literal;
use crate::nested::walk::{Printer, Scope, Visit, Wants, walk};

/// Calls a function for each shown node, with its value if it has one.
struct Looker<F> {
    look: F,
    nothing: String,
}

impl<F: FnMut(&Visit, Option<&Literal>)> Printer for Looker<F> {
    fn scalar(&mut self, visit: &Visit, literal: Literal) {
        (self.look)(visit, Some(&literal));
    }

    fn open(&mut self, visit: &Visit, _: Shape) {
        (self.look)(visit, None);
    }

    fn close(&mut self, visit: &Visit, empty: Option<Literal>) {
        if let Some(empty) = empty {
            (self.look)(visit, Some(&empty));
        }
    }

    fn view(&mut self) -> &mut String {
        &mut self.nothing
    }
}

/// Returns how many nodes the scope names.
pub(in crate::nested) fn look(
    scope: &Scope,
    text: &str,
    look: impl FnMut(&Visit, Option<&Literal>),
) -> Result<usize, Fault> {
    let (framed, mut looker) = (
        Part::whole(text).framed(),
        Looker {
            look,
            nothing: String::new(),
        },
    );
    let walked = walk(
        scope,
        &framed,
        Wants {
            printer: Some(&mut looker),
            ..Wants::default()
        },
    );
    walked.fault.map_or(Ok(walked.matches), Err)
}

/// Makes the scope name the parent of the rows. With no path, the rows are those of the root if
/// that is a list, and else of the longest list. `false` if there is none.
pub(in crate::nested) fn find_rows(scope: &mut Scope, text: &str) -> Result<bool, Fault> {
    let (syntax, is_named) = (scope.reader.syntax(), !scope.at.is_empty());
    let (mut longest, mut children) = ((0, String::new()), Vec::<(Step, usize)>::new());
    let (mut has_members, mut has_grandchildren) = (false, false);
    let matches = look(scope, text, |visit, value| {
        has_members |= visit.depth == 1;
        has_grandchildren |= visit.depth == 2 && visit.step.kind != Kind::Text;
        if value == Some(&Literal::Empty(Shape::List)) && longest.1.is_empty() {
            longest.1 = format!("{}[0]", visit.path);
        }
        if visit.depth == 1
            && visit.step.is_labelled()
            && (value.is_none() || syntax != Syntax::Xml)
        {
            match children
                .iter_mut()
                .take(100)
                .find(|child| child.0.has_name_of(visit.step))
            {
                Some(child) => child.1 += 1,
                None => children.push((
                    Step {
                        label: None,
                        ..visit.step.to_static()
                    },
                    1,
                )),
            }
        }
        if let Some(label) = visit
            .step
            .label
            .filter(|&label| !is_named && label >= longest.0)
        {
            longest.0 = label + 1;
            visit.path.clone_into(&mut longest.1);
        }
    })?;
    let commonest = children.iter().rev().max_by_key(|child| child.1).cloned();
    scope.rows = match commonest {
        _ if matches == 0 => None,
        Some((
            items @ Step {
                kind: Kind::Item, ..
            },
            _,
        )) => Some(items),
        None if syntax != Syntax::Xml && !has_members => Some(Step::new(Kind::Item, "")),
        _ if !is_named => {
            let steps = path::parse(&longest.1, syntax).unwrap_or_default();
            scope.at = steps.iter().map(Step::to_static).collect();
            scope.at.pop()
        }
        _ if syntax != Syntax::Xml => None,
        // A path may name the rows of XML, or the element around them.
        Some((name, count))
            if matches == 1
                && (count > 1 && count * 2 > children.iter().map(|child| child.1).sum()
                    || children.len() == 1 && has_grandchildren) =>
        {
            Some(name)
        }
        _ => scope.at.pop().filter(|_| !scope.at.is_empty()),
    };
    scope.rows.iter_mut().for_each(|rows| rows.label = None);
    Ok(scope.rows.is_some())
}

/// The paths to values in the rows, in the order in which they first occur.
pub(in crate::nested) fn columns(scope: &Scope, text: &str) -> Result<Vec<Column>, Fault> {
    let (mut columns, mut numbers, mut row) = (
        Vec::<Column>::new(),
        FxHashMap::<String, usize>::default(),
        None,
    );
    look(scope, text, |visit, value| {
        if visit.depth == 1 {
            row = scope
                .rows
                .as_ref()
                .filter(|rows| rows.has_name_of(visit.step))
                .map(|_| visit.path.len());
        }
        let Some((row, value)) = row
            .zip(value)
            .filter(|cell| visit.depth > 0 && !matches!(cell.1, Literal::Empty(_)))
        else {
            return;
        };
        let name = super::column_name(&visit.path[row..]);
        if !numbers.contains_key(name) {
            numbers.insert(name.to_owned(), columns.len());
            columns.extend(Column::named(name, scope.reader.syntax()));
        }
        if let Some(column) = columns
            .get_mut(numbers[name])
            .filter(|column| column.cell_type.is_none())
        {
            column.cell_type = CellType::of(value);
        }
    })?;
    Ok(columns)
}
