//! The `paths` view: a line for each value, with the path that leads to it.

mod gather;
mod labels;
mod lines;

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::append::append;
use super::dialect::Syntax;
use super::document::{Document, Node};
use super::frame::Part;
use super::model::{Model, PathHasher};
use super::path::{self, Kind, Step};
use super::reader::{Form, Shape, Style};
use super::scan::after_spaces;
use super::value::{Literal, ODD_MARK};
use super::view::View;
use super::walk::{Printer, Visit};
use crate::lens::{Blank, Failure, Outline, Role, Side, Span};
use lines::Lines;

#[derive(Debug)]
pub(super) struct Paths {
    pub syntax: Syntax,
    /// How many steps lead to the node that paths start at.
    pub scope_depth: usize,
}

#[derive(Default)]
struct PathPrinter {
    view: String,
    /// Where the line with the tag of the latest container begins.
    tag_line: usize,
}

impl PathPrinter {
    #[inline(always)]
    fn line(&mut self, visit: &Visit, literal: &Literal) {
        let path = if visit.path.is_empty() {
            "."
        } else {
            visit.path
        };
        append(&mut self.view, path);
        append(&mut self.view, " =");
        if !visit.tag.is_empty() {
            self.view.extend([" ", visit.tag]);
        }
        literal.push_to(&mut self.view);
    }
}

impl Printer for PathPrinter {
    fn scalar(&mut self, visit: &Visit, literal: Literal) {
        match &literal {
            Literal::Nothing => {}
            Literal::Odd(text) => self.view.extend([ODD_MARK, text, "\n"]),
            literal => self.line(visit, literal),
        }
    }

    fn open(&mut self, visit: &Visit, _: Shape) {
        self.tag_line = self.view.len();
        if !visit.tag.is_empty() {
            self.line(visit, &Literal::Nothing);
        }
    }

    fn close(&mut self, visit: &Visit, empty: Option<Literal>) {
        if let Some(literal) = empty {
            self.view.truncate(self.tag_line);
            self.line(visit, &literal);
        }
    }

    fn view(&mut self) -> &mut String {
        &mut self.view
    }
}

/// `bytes` of `text` without the quotes around them, if they have any.
fn unquoted(text: &str, bytes: Range<usize>) -> Range<usize> {
    match text.as_bytes()[bytes.clone()] {
        [first @ (b'"' | b'\''), .., last] if first == last => bytes.start + 1..bytes.end - 1,
        _ => bytes,
    }
}

impl Paths {
    fn lines<'v>(&self, view: &'v Part<'v>) -> Result<Lines<'v>, Failure> {
        Lines::parse(view, self.syntax, self.scope_depth)
    }

    /// The depth and the bytes of the step of a line's path that `column` is in or at an end of.
    pub fn step_at(&self, line: &str, column: usize) -> Option<(usize, Range<usize>)> {
        let mut steps = Vec::new();
        path::parse_into(line, after_spaces(line, 0), self.syntax, &mut steps).ok()?;
        let mut steps = steps.into_iter().map(|step| step.1).enumerate();
        steps.find(|(_, bytes)| bytes.start <= column && column <= bytes.end)
    }

    /// Lines and nodes are matched by their paths, in which labels count by their order alone.
    fn nodes_of<'a>(&self, lines: &Lines, document: &'a Document<'a>) -> Vec<Option<Node<'a>>> {
        let (mut hasher, mut paths) = (PathHasher::default(), vec![0; document.nodes().len()]);
        let (mut values, mut containers) =
            (FxHashMap::<u64, Vec<Node>>::default(), FxHashMap::default());
        for scope in document.scopes() {
            for node in scope.family().filter(|node| !node.is_placeholder()) {
                let parent = node
                    .parent()
                    .filter(|_| node != scope)
                    .map(|parent| paths[parent.number]);
                // The labels in a frame are the view's, so only those after it can be compared.
                let step = if node.began_before() {
                    Step {
                        label: Some(u32::MAX),
                        ..node.head.step.borrowed()
                    }
                } else {
                    node.entry().head.step.borrowed()
                };
                paths[node.number] = parent.map_or(0, |parent| hasher.below(parent, &step));
                let own = if node == scope {
                    hasher.below(0, &Step::default())
                } else {
                    paths[node.number]
                };
                if node.is_leaf() && node.form() != Some(Form::Element) {
                    values.entry(own).or_default().push(node);
                } else {
                    containers.entry(paths[node.number]).or_insert(node);
                }
            }
        }
        values.values_mut().for_each(|twins| twins.reverse());
        let (mut hasher, mut paths) = (
            PathHasher::default(),
            Vec::with_capacity(lines.records.len()),
        );
        let mut nodes = vec![None; lines.records.len()];
        for (number, record) in lines.records.iter().enumerate() {
            paths.push(hasher.below(
                record.parent.map_or(0, |parent| paths[parent]),
                &record.step,
            ));
            if record.value.is_some() {
                let node = values.get_mut(&paths[number]).and_then(Vec::pop);
                for (record, node) in lines
                    .lineage(number)
                    .zip(node.into_iter().flat_map(Node::lineage))
                {
                    if nodes[record]
                        .replace(node)
                        .inspect(|&first| nodes[record] = Some(first))
                        .is_some()
                    {
                        break;
                    }
                }
            }
        }
        let found = nodes.into_iter().zip(paths).zip(&lines.records);
        found
            .map(|((node, path), record)| {
                node.or_else(|| {
                    containers
                        .get(&path)
                        .copied()
                        .filter(|_| record.value.is_none())
                })
            })
            .collect()
    }
}

impl View for Paths {
    fn printer(&self, _: bool) -> Box<dyn Printer + '_> {
        Box::<PathPrinter>::default()
    }

    fn outline(&self, view: &Part) -> Result<Outline, Failure> {
        Ok(self.lines(view)?.outline(view.text.len()))
    }

    fn nodes<'a>(
        &self,
        view: &Part,
        document: &'a Document<'a>,
    ) -> Result<Vec<Option<Node<'a>>>, Failure> {
        Ok(self.nodes_of(&self.lines(view)?, document))
    }

    fn model<'a>(
        &'a self,
        view: &'a Part<'a>,
        document: &'a Document<'a>,
        olds: &[Option<Node<'a>>],
    ) -> Result<Model<'a>, Failure> {
        gather::model(&self.lines(view)?, document, olds)
            .map_err(|fault| fault.in_text(Side::View, view.text))
    }

    fn fields<'a>(&self, view: &Part, document: &'a Document<'a>) -> Result<Vec<Span>, Failure> {
        let (lines, source, mut spans) = (self.lines(view)?, &*document.framed.text, Vec::new());
        let mut line = None;
        for (record, node) in lines
            .records
            .iter()
            .zip(self.nodes_of(&lines, document))
            .skip(lines.begun_before)
        {
            let mut add = |role, source, view| {
                spans.push(Span {
                    role,
                    source,
                    view,
                    name: None,
                })
            };
            let start = node.map_or(0, |node| node.head.start);
            if line.replace(record.lines.start) != Some(record.lines.start) {
                add(
                    Role::Repeated,
                    start..start,
                    record.lines.start..record.name.start,
                );
            }
            let key = node
                .map(|node| node.head.key.clone())
                .filter(|key| !key.is_empty());
            let name = record.name.start + usize::from(record.step.kind == Kind::Attribute)
                ..record.name.end;
            add(
                Role::Key,
                key.map_or(start..start, |key| unquoted(source, key)),
                unquoted(view.text, name),
            );
            if let Some(value) = &record.value {
                let own = node.map_or(start..start, |node| {
                    match node.scalar().map(|scalar| scalar.style) {
                        Some(Style::Single | Style::Double) => unquoted(source, node.value()),
                        _ => node.value(),
                    }
                });
                let is_text = matches!(value.literal, Literal::Text(_));
                add(
                    Role::Value,
                    own,
                    if is_text {
                        unquoted(view.text, value.bytes.clone())
                    } else {
                        value.bytes.clone()
                    },
                );
            }
        }
        Ok(spans)
    }

    fn difference(&self, old: &Part, new: &Part) -> Result<Option<usize>, Failure> {
        let (old_lines, new_lines) = (self.lines(old)?, self.lines(new)?);
        let meaning = |lines| {
            gather::meaning(lines, self.syntax).map_err(|fault| fault.in_text(Side::View, new.text))
        };
        let (before, after) = (meaning(&old_lines)?, meaning(&new_lines)?);
        let members = after.differences(&before, self.syntax);
        Ok(members.first().map(|&member| after.members[member].place))
    }

    fn blank(
        &self,
        view: &Part,
        model: Option<usize>,
        is_used: &dyn Fn(&str) -> bool,
    ) -> Option<Blank> {
        let lines = self.lines(view).ok()?;
        let is_named = |&record: &usize| {
            !matches!(
                lines.records[record].step.kind,
                Kind::Text | Kind::Tag | Kind::Odd
            )
        };
        let Some(model) = model.and_then(|model| lines.lineage(model).find(is_named)) else {
            return Some(Blank {
                text: " = \"\"\n".to_owned(),
                first_field: Some(0),
            });
        };
        let (own, mut path) = (&lines.records[model], String::new());
        let parents: Vec<usize> = lines.lineage(model).skip(1).collect();
        parents
            .iter()
            .rev()
            .for_each(|&parent| lines.records[parent].step.push_to(&mut path));
        let Some(label) = own.step.label else {
            path.extend((!path.is_empty()).then_some('.'));
            path.extend((own.step.kind == Kind::Attribute).then_some('@'));
            return Some(Blank {
                first_field: Some(path.len()),
                text: path + " = \"\"\n",
            });
        };
        let item = |label: u32| {
            let mut path = path.clone();
            Step {
                label: Some(label),
                ..own.step.borrowed()
            }
            .push_to(&mut path);
            path
        };
        let siblings = lines
            .records
            .iter()
            .filter(|other| other.depth == own.depth && other.step.has_name_of(&own.step));
        let is_sibling = |other: &&lines::Record| {
            other.parent.map(|parent| &lines.records[parent].step)
                == own.parent.map(|parent| &lines.records[parent].step)
        };
        let highest = siblings
            .filter(is_sibling)
            .filter_map(|other| other.step.label)
            .max()
            .unwrap_or(label);
        let mut path = (highest.saturating_add(1)..=u32::MAX)
            .map(item)
            .find(|path| !is_used(path))?;
        let has_members = own.value.is_none() && is_named(&(model + 1));
        path.push_str(if has_members { "." } else { " = \"" });
        Some(Blank {
            first_field: Some(path.len()),
            text: path + if has_members { " = \"\"\n" } else { "\"\n" },
        })
    }
}
