//! Lays out a TOML file, whose tables are not written inside one another, as one list of lines.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::gaps::{Gaps, Spacing, staying};
use super::{List, Refusal, Seat, Shift, Task, Writer};
use crate::nested::document::Node;
use crate::nested::fault::Fault;
use crate::nested::layout::Trail;
use crate::nested::model::{Member, Model};
use crate::nested::path::{Kind, Step};
use crate::nested::reader::{Form, Shape};

type Path<'a> = Vec<&'a Step<'a>>;

/// A header, or a key with its value.
struct Statement<'a> {
    member: usize,
    is_header: bool,
    /// The parts of its key.
    path: Path<'a>,
}

/// The form in which a container is written, unless it is a value in brackets.
fn table_form(model: &Model, member: &Member, parent: Form) -> Option<Form> {
    let is_table = |&item: &usize| {
        let item = &model.members[item];
        item.value.is_none() && item.shape == Shape::Object
    };
    match (member.old.and_then(Node::form), member.shape) {
        _ if member.value.is_some() => None,
        _ if member.step.kind == Kind::Item => Some(
            member
                .old
                .and_then(Node::form)
                .filter(|&form| form == Form::InHeader)
                .unwrap_or(Form::Section),
        ),
        (Some(Form::Section), Shape::Object) => Some(Form::Section),
        _ if member.children.is_empty() => None,
        (Some(Form::Brackets | Form::Pair), _) => None,
        (_, Shape::List) => (member.children.iter().all(is_table) && parent != Form::InKey)
            .then_some(Form::InHeader),
        (Some(Form::InKey), _) => Some(Form::InKey),
        (None, _) if parent == Form::InKey => Some(Form::InKey),
        _ => Some(Form::InHeader),
    }
}

/// Every line of the file, each key below the header of its table.
fn statements<'a>(model: &'a Model<'a>) -> Vec<Statement<'a>> {
    // A header is needed where a table had one, and else where it first gets a value.
    let (mut headers, mut lines) = (Vec::new(), FxHashMap::<Path, Vec<Statement>>::default());
    let mut next: Vec<_> = model.members[0]
        .children
        .iter()
        .rev()
        .map(|&child| (child, Path::new(), (0, 0), Form::Section))
        .collect();
    while let Some((number, mut path, mut table, parent)) = next.pop() {
        let member = &model.members[number];
        path.push(&member.step);
        let Some(form) = table_form(model, member, parent) else {
            let key = path.split_off(table.1);
            headers.push((path.clone(), table.0, false));
            lines.entry(path).or_default().push(Statement {
                member: number,
                is_header: false,
                path: key,
            });
            continue;
        };
        if form == Form::Section {
            headers.push((path.clone(), number, true));
        }
        if form != Form::InKey {
            table = (number, path.len());
        }
        next.extend(
            member
                .children
                .iter()
                .rev()
                .map(|&child| (child, path.clone(), table, form)),
        );
    }
    let had_one: FxHashSet<Path> = headers
        .iter()
        .filter(|header| header.2)
        .map(|header| header.0.clone())
        .collect();
    let (mut all, mut written) = (
        lines.remove(&Path::new()).unwrap_or_default(),
        FxHashSet::from_iter([Path::new()]),
    );
    for (path, member, is_old) in headers {
        if (is_old || !had_one.contains(&path)) && written.insert(path.clone()) {
            let below = lines.remove(&path).unwrap_or_default();
            all.push(Statement {
                member,
                is_header: true,
                path,
            });
            all.extend(below);
        }
    }
    all
}

fn is_header(node: Node) -> bool {
    node.form() == Some(Form::Section) && node.parent().is_some()
}

fn is_statement(node: &Node) -> bool {
    let is_in_table = matches!(
        node.parent().and_then(Node::form),
        Some(Form::Section | Form::InKey)
    );
    is_header(*node) || is_in_table && !node.form().is_some_and(Form::is_implied)
}

impl<'a> Writer<'a> {
    /// The key of a statement, spelled as it was if it has the same parts.
    fn dotted_key(
        &self,
        statement: &Statement<'a>,
        old: Option<Node<'a>>,
        seat: &Seat,
    ) -> Result<String, Refusal> {
        let names: Vec<&str> = statement
            .path
            .iter()
            .filter(|step| step.kind == Kind::Key)
            .map(|step| &*step.name)
            .collect();
        let is_item = statement
            .path
            .last()
            .is_some_and(|last| last.kind == Kind::Item);
        if let Some(old) = old {
            let is_part = |node: &Node| {
                *node == old || statement.is_header || node.form() == Some(Form::InKey)
            };
            let parts = old
                .lineage()
                .take_while(is_part)
                .map(|node| &node.entry().head.step);
            if parts
                .filter(|step| step.kind == Kind::Key)
                .map(|step| &*step.name)
                .eq(names.iter().rev().copied())
                && is_item == (old.head.step.kind == Kind::Item)
            {
                return Ok(old
                    .text(
                        old.head.start..if statement.is_header {
                            old.body().start
                        } else {
                            old.head.key.end
                        },
                    )
                    .to_owned());
            }
        }
        let parts = names
            .iter()
            .map(|name| self.reader.key(name, None, self.place(seat, "")));
        let key = parts
            .collect::<Result<Vec<_>, _>>()
            .map_err(|message| self.refusal(seat, message))?
            .join(".");
        Ok(match (statement.is_header, is_item) {
            (true, true) => format!("[[{key}]]"),
            (true, false) => format!("[{key}]"),
            (false, _) => key,
        })
    }

    pub(super) fn statements(&mut self, root: Node<'a>) -> Result<(), Refusal> {
        let top = &self.model.members[0];
        if top.value.is_some() || top.shape == Shape::List {
            return Err(Refusal::Misfit(Fault::new(
                top.place,
                "a TOML file is a table, so each path begins with a key",
            )));
        }
        let text = &*root.document.framed.text;
        let old: Vec<Node> = root.family().filter(is_statement).collect();
        let extent = |node: &Node| -> Range<usize> {
            node.lead..if is_header(*node) {
                Trail::after(
                    self.reader,
                    text,
                    node.head.start..node.body().start,
                    Form::Section,
                )
                .end
            } else {
                node.trail.end
            }
        };
        let starts = [0]
            .into_iter()
            .chain(old.iter().map(|node| extent(node).end));
        let texts = starts
            .zip(old.iter().map(|node| node.lead).chain([text.len()]))
            .map(|(start, end)| &text[start..end]);
        let old_gaps = Gaps {
            texts: texts.collect(),
            begin_line: true,
        };

        let new = statements(self.model);
        let old_self = |statement: &Statement| {
            let node = self.model.members[statement.member].old;
            node.filter(|node| is_statement(node) && is_header(*node) == statement.is_header)
        };
        let place_of = |statement| {
            let node = old_self(statement)?;
            old.binary_search_by_key(&node.number, |node| node.number)
                .ok()
                .filter(|&place| old[place] == node)
        };
        let places = staying(&new.iter().map(place_of).collect::<Vec<_>>());
        let fresh = Spacing {
            first: String::new(),
            between: "\n".to_owned(),
            last: "\n".to_owned(),
        };
        let mut gaps = old_gaps.rearranged(&places, &fresh);
        let is_set_off = old
            .iter()
            .zip(&old_gaps.texts)
            .skip(1)
            .find(|(node, _)| is_header(**node))
            .is_none_or(|(_, gap)| gap.contains("\n\n"));

        let (shift, mut like, mut tasks) = (
            Shift::default(),
            old.iter().copied().find(|node| !is_header(*node)),
            Vec::new(),
        );
        let list = Rc::new(List {
            form: Some(Form::Section),
            old: None,
            shift: shift.clone(),
            space: " ",
            is_template: false,
        });
        for (number, statement) in new.iter().enumerate() {
            let old = old_self(statement);
            if number > 0 && places[number].is_none() && gaps[number].trim().is_empty() {
                gaps[number] = if statement.is_header && is_set_off {
                    "\n\n"
                } else {
                    "\n"
                }
                .into();
            }
            tasks.push(Task::text(gaps[number].clone()));
            let mut seat = Seat {
                member: statement.member,
                list: Rc::clone(&list),
                is_first: number == 0,
                has_comma: false,
                indent: like
                    .filter(|_| !new[number.saturating_sub(1)].is_header)
                    .map(Node::indent)
                    .unwrap_or_default(),
                like,
                keyed_like: like,
                dotted_key: None,
            };
            let key = self.dotted_key(statement, old, &seat)?;
            if statement.is_header {
                let [lead, trail] = old.map_or([""; 2], |old| {
                    [
                        old.text(old.lead..old.head.start),
                        old.text(old.body().start..extent(&old).end),
                    ]
                });
                tasks.push(Task::text([lead, &key, trail].concat()));
            } else {
                (seat.dotted_key, like) = (Some(key), old.or(like));
                tasks.push(Task::Member(seat));
            }
        }
        tasks.extend(gaps.pop().map(Task::text));
        self.queue(tasks);
        Ok(())
    }
}
