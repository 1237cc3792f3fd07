//! Turns the rows of an edited table into the members of its list.

use rustc_hash::FxHashMap;

use super::cells::{Row, text_of};
use super::{CellType, Column, Table};
use crate::nested::dialect::Syntax;
use crate::nested::document::{Document, Node};
use crate::nested::fault::Fault;
use crate::nested::model::{Member, Model};
use crate::nested::path::{Kind, Step};
use crate::nested::reader::Shape;
use crate::nested::value::{Literal, ODD_MARK};
use crate::text::{in_order, visible};

impl Table {
    pub(super) fn model_of<'a>(
        &'a self,
        view: &'a str,
        rows: Vec<Row<'a>>,
        document: &'a Document<'a>,
        olds: &[Option<Node<'a>>],
    ) -> Result<Model<'a>, Fault> {
        let old_rows: Vec<Node> = self.rows_in(document).collect();
        let place_of = |node: Node| {
            old_rows
                .binary_search_by_key(&node.number, |row| row.number)
                .ok()
                .filter(|&place| old_rows[place] == node)
        };
        let mut model = Model::default();
        let numbers = model.add_family(document.node(0), 0, |node| place_of(node).is_none());
        let places: Vec<Option<usize>> = olds.iter().map(|old| place_of((*old)?)).collect();

        // Each row goes after the latest one that has stayed, and so keeps its other siblings.
        let (mut anchor, mut lists) = (
            old_rows.first().copied(),
            FxHashMap::<usize, Vec<(usize, usize)>>::default(),
        );
        for ((row, old), stayed) in rows.into_iter().zip(olds).zip(in_order(&places, |_| false)) {
            anchor = old.filter(|_| stayed).or(anchor);
            let list = anchor
                .and_then(Node::parent)
                .or(document.scopes().next())
                .and_then(|list| numbers[list.number]);
            let member = self.add_row(&mut model, view, row, *old)?;
            lists
                .entry(list.unwrap_or(0))
                .or_default()
                .push((anchor.map_or(usize::MAX, |anchor| anchor.number), member));
        }
        let mut label = 0;
        for scope in document.scopes().filter_map(|scope| numbers[scope.number]) {
            let others = model.members[scope]
                .children
                .iter()
                .map(|&child| (model.members[child].old.map_or(0, |old| old.number), child));
            let mut members: Vec<(usize, usize)> = others
                .chain(lists.remove(&scope).unwrap_or_default())
                .collect();
            members.sort_by_cached_key(|member| member.0);
            for &(_, member) in &members {
                model.members[member].step.label =
                    model.members[member].step.is_labelled().then_some(label);
                label += 1;
            }
            let list = &mut model.members[scope];
            list.children = members.into_iter().map(|member| member.1).collect();
            if !list.children.is_empty() && self.syntax != Syntax::Xml {
                (list.value, list.shape) = (None, Shape::List);
            }
        }
        Ok(model)
    }

    fn add_row<'a>(
        &'a self,
        model: &mut Model<'a>,
        view: &'a str,
        row: Row<'a>,
        old: Option<Node<'a>>,
    ) -> Result<usize, Fault> {
        let (place, is_odd) = (row.line.start, row.cells.is_empty());
        let kept = old.filter(|old| !is_odd && old.head.step.kind != Kind::Odd);
        let member = match kept {
            Some(old) => model.add_family(old, place, |_| true)[0].unwrap_or_default(),
            None => model.add(
                None,
                Member::new(self.rows.borrowed(), old.filter(|_| is_odd), place),
            ),
        };
        if is_odd {
            let line = view[place + ODD_MARK.len()..]
                .split('\n')
                .next()
                .unwrap_or_default();
            (model.members[member].step, model.members[member].value) =
                (Step::new(Kind::Odd, ""), Some(Literal::Odd(line.into())));
        }
        for (column, (text, bytes)) in self.columns.iter().zip(row.cells) {
            let is_new_scalar = kept.is_none()
                && self.columns.len() == 1
                && column.path.is_empty()
                && self.syntax != Syntax::Xml;
            let shown = kept
                .and_then(|old| column.find(old))
                .and_then(Node::literal);
            if shown.as_ref().map_or("", text_of) != text || is_new_scalar {
                let cell = Cell {
                    column,
                    text,
                    place: bytes.start,
                    cell_type: shown.as_ref().and_then(CellType::of).or(column.cell_type),
                };
                cell.set(model, member).map_err(|words| {
                    Fault::new(bytes.start, format!("{} {words}", visible(&column.name)))
                })?;
            }
        }
        Ok(member)
    }
}

/// A cell that has been changed.
struct Cell<'a> {
    column: &'a Column,
    text: std::borrow::Cow<'a, str>,
    place: usize,
    cell_type: Option<CellType>,
}

impl<'a> Cell<'a> {
    fn set(self, model: &mut Model<'a>, row: usize) -> Result<(), &'static str> {
        let (mut parent, mut member) = (None, row);
        for step in &self.column.path {
            let own = &model.members[member];
            let found = own
                .children
                .iter()
                .copied()
                .find(|&child| step.selects(&model.members[child].step));
            let shape = if step.kind == Kind::Item {
                Shape::List
            } else {
                Shape::Object
            };
            let namesakes = own
                .children
                .iter()
                .filter(|&&child| step.has_name_of(&model.members[child].step))
                .count();
            let content = own
                .children
                .iter()
                .map(|&child| model.members[child].step.kind)
                .find(|&kind| kind != Kind::Attribute);
            let next = match found {
                Some(found) => found,
                None if own
                    .value
                    .as_ref()
                    .is_some_and(|value| CellType::of(value).is_some()) =>
                {
                    return Err("is inside something that is a value in this row");
                }
                None if !own.children.is_empty() && own.shape != shape => {
                    return Err("does not fit the shape of this row");
                }
                None if matches!(
                    (step.kind, content),
                    (Kind::Text, Some(Kind::Element)) | (Kind::Element, Some(Kind::Text))
                ) =>
                {
                    return Err("would put text beside elements");
                }
                None if step.label.is_some_and(|label| label as usize > namesakes) => {
                    return Err("cannot be filled while the item before it is empty");
                }
                None => {
                    (model.members[member].value, model.members[member].shape) = (None, shape);
                    let added =
                        model.add(Some(member), Member::new(step.borrowed(), None, self.place));
                    let mut children = std::mem::take(&mut model.members[member].children);
                    children.sort_by_cached_key(|&child| {
                        model.members[child].step.kind != Kind::Attribute
                    });
                    model.members[member].children = children;
                    added
                }
            };
            (parent, member) = (Some(member), next);
        }
        if !model.members[member].children.is_empty() {
            return Err("has members of its own in this row");
        }
        let kind = model.members[member].step.kind;
        let is_string = match (self.cell_type, CellType::of_bare(&self.text)) {
            (Some(CellType::Switch), typed) => {
                !self.text.is_empty()
                    && !matches!(typed, Some(CellType::Switch | CellType::Boolean))
            }
            (own, _) => own.is_none_or(|own| own == CellType::Text),
        };
        match (parent, self.cell_type) {
            // An empty cell is a missing member, unless it can be an empty string.
            (Some(parent), _) if self.text.is_empty() && (!is_string || kind == Kind::Text) => {
                let siblings = &mut model.members[parent].children;
                if kind == Kind::Item && siblings.last() != Some(&member) {
                    return Err("cannot be emptied while the item after it is filled");
                }
                siblings.retain(|&child| child != member);
            }
            (_, Some(CellType::Number))
                if CellType::of_bare(&self.text) != Some(CellType::Number) =>
            {
                return Err("has to stay a number");
            }
            (_, Some(CellType::Boolean))
                if CellType::of_bare(&self.text) != Some(CellType::Boolean) =>
            {
                return Err("has to stay true or false");
            }
            _ => {
                let own = &mut model.members[member];
                (own.value, own.place) = (
                    Some(if is_string {
                        Literal::Text(self.text)
                    } else {
                        Literal::Bare(self.text)
                    }),
                    self.place,
                );
            }
        }
        Ok(())
    }
}
