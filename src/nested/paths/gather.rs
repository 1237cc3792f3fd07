//! Gathers the lines of a `paths` view under their parents, wherever they were typed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lines::{Lines, Record};
use crate::nested::dialect::Syntax;
use crate::nested::document::{Document, Node};
use crate::nested::fault::Fault;
use crate::nested::model::{Member, Model};
use crate::nested::path::{self, Kind, Step};
use crate::nested::reader::{Shape, Style};
use crate::nested::value::Literal;

struct Gatherer<'a, 'l> {
    lines: &'l Lines<'a>,
    syntax: Syntax,
    /// The old node that each record is. `None` if only the view's meaning is wanted.
    olds: Option<&'l [Option<Node<'a>>]>,
    model: Model<'a>,
    /// The latest member with each parent and step, and for a twin, the one before it.
    known: FxHashMap<(usize, Step<'a>), usize>,
    earlier_twins: FxHashMap<usize, usize>,
    /// The old nodes that some member is.
    taken: FxHashSet<*const ()>,
    /// Containers that a line says are empty.
    closed: FxHashSet<usize>,
    /// The members that paths start at.
    scopes: Vec<usize>,
}

/// What a view means, with no file to put it into. Any path may be there twice.
pub(super) fn meaning<'a>(lines: &Lines<'a>, syntax: Syntax) -> Result<Model<'a>, Fault> {
    let mut gatherer = Gatherer::new(lines, syntax, None);
    gatherer.scopes.push(
        gatherer
            .model
            .add(None, Member::new(Step::default(), None, 0)),
    );
    gatherer.gather()?;
    Ok(gatherer.model)
}

/// What `document` is to become.
pub(super) fn model<'a>(
    lines: &Lines<'a>,
    document: &'a Document<'a>,
    olds: &[Option<Node<'a>>],
) -> Result<Model<'a>, Fault> {
    let mut gatherer = Gatherer::new(lines, document.reader.syntax(), Some(olds));
    let mut is_shown = vec![false; document.nodes().len()];
    document
        .scopes()
        .flat_map(|scope| scope.family().skip(1))
        .for_each(|node| is_shown[node.number] = true);
    let numbers = gatherer.model.add_family(document.node(0), 0, |node| {
        !is_shown[node.number] || node.began_before()
    });
    for scope in document.scopes().filter_map(|scope| numbers[scope.number]) {
        let member = &mut gatherer.model.members[scope];
        if !member.old.is_some_and(Node::began_before) {
            (member.value, member.tag) = (None, "");
        }
        gatherer.scopes.push(scope);
    }
    let begun = document
        .nodes()
        .filter(|node| is_shown[node.number] && node.began_before() && !node.is_placeholder());
    for (node, record) in begun.zip(&lines.records) {
        if let Some((member, parent)) =
            numbers[node.number].zip(node.parent().and_then(|parent| numbers[parent.number]))
        {
            gatherer.known.insert((parent, record.step.clone()), member);
            gatherer.taken.insert(node.identity());
        }
    }
    gatherer.gather()?;
    gatherer.follow_changes_of_depth();
    gatherer.adopt_namesakes();
    gatherer.adopt_markup(document);
    let Gatherer {
        mut model,
        scopes,
        closed,
        ..
    } = gatherer;

    let unended: FxHashMap<usize, usize> = (model.members.iter().enumerate())
        .filter_map(|(member, it)| {
            Some((
                it.old
                    .filter(|old| old.goes_on() && std::ptr::eq(old.document, document))?
                    .number,
                member,
            ))
        })
        .collect();
    for placeholder in document
        .nodes()
        .filter(|node| is_shown[node.number] && node.goes_on() && node.is_placeholder())
    {
        let parent = placeholder
            .parent()
            .and_then(|parent| unended.get(&parent.number));
        model.add(parent.copied(), Member::of(placeholder, 0));
    }
    let is_empty = |model: &Model, scope: usize| {
        model.members[scope].children.is_empty() && model.members[scope].value.is_none()
    };
    let emptied: Vec<usize> = scopes
        .iter()
        .copied()
        .filter(|&scope| is_empty(&model, scope) && !closed.contains(&scope))
        .collect();
    for &scope in &emptied {
        let old = model.members[scope].old;
        if scopes.len() > emptied.len() || scope != emptied[0] {
            let parent = old
                .and_then(Node::parent)
                .and_then(|parent| numbers[parent.number]);
            model.members[parent.unwrap_or(0)]
                .children
                .retain(|&child| child != scope);
        } else if let Some(literal) = old
            .filter(|old| old.scalar().is_some())
            .and_then(Node::literal)
        {
            if literal != Literal::Nothing {
                return Err(Fault::new(0, "this needs a value, as in `. = null`"));
            }
            model.members[scope].value = Some(literal);
        }
    }
    Ok(model)
}

impl<'a, 'l> Gatherer<'a, 'l> {
    fn new(lines: &'l Lines<'a>, syntax: Syntax, olds: Option<&'l [Option<Node<'a>>]>) -> Self {
        let (model, known, earlier_twins, taken, closed, scopes) = Default::default();
        Self {
            lines,
            syntax,
            olds,
            model,
            known,
            earlier_twins,
            taken,
            closed,
            scopes,
        }
    }

    fn old(&self, record: usize) -> Option<Node<'a>> {
        self.olds?.get(record).copied()?
    }

    fn fault(&self, record: usize, words: &str) -> Fault {
        let lineage: Vec<usize> = self.lines.lineage(record).collect();
        let path = path::spell(
            lineage
                .iter()
                .rev()
                .map(|&record| &self.lines.records[record].step),
        );
        Fault::new(
            self.lines.records[record].lines.start,
            format!("{} {words}", crate::text::visible(&path)),
        )
    }

    fn gather(&mut self) -> Result<(), Fault> {
        let (records, mut scope) = (
            &self.lines.records,
            self.scopes.first().copied().unwrap_or(0),
        );
        // For each depth: the record that the last line was in, its twin, and its member.
        let (mut path, mut lineage) = (Vec::<(usize, Option<Node>, usize)>::new(), Vec::new());
        for (number, record) in records
            .iter()
            .enumerate()
            .filter(|(_, record)| record.value.is_some())
        {
            let mut old = self.old(number);
            lineage.clear();
            for around in self.lines.lineage(number) {
                // The file has several members with this step, so the line's old place tells which.
                let is_twin = |node: &Node| {
                    node.has_twin && node.head.step.has_name_of(&records[around].step)
                };
                lineage.push((around, old.filter(is_twin)));
                old = old.and_then(Node::parent);
            }
            let old_scope = self
                .scopes
                .iter()
                .find(|&&scope| old.is_some() && self.model.members[scope].old == old);
            if let Some(&own) = old_scope.filter(|&&own| own != scope) {
                scope = own;
                path.clear();
            }
            let mut parent = scope;
            for (depth, &(around, twin)) in lineage.iter().skip(1).rev().enumerate() {
                if !path.get(depth).is_some_and(|known| {
                    known.0 == around && twin.is_some() == known.1.is_some() && known.1 == twin
                }) {
                    path.truncate(depth);
                    let next = &records[lineage[lineage.len() - depth - 2].0].step;
                    path.push((around, twin, self.container(parent, (around, twin), next)?));
                }
                parent = path[depth].2;
            }
            self.value(parent, number, record, lineage[0].1)?;
        }
        let members = &mut self.model.members;
        for number in (0..members.len()).filter(|_| self.syntax == Syntax::Xml) {
            let mut children = std::mem::take(&mut members[number].children);
            children.sort_by_cached_key(|&child| members[child].step.kind != Kind::Attribute);
            members[number].children = children;
        }
        Ok(())
    }

    /// The members of `parent` with this step, the latest first.
    fn namesakes(&self, parent: usize, step: &Step<'a>) -> impl Iterator<Item = usize> {
        let latest = self.known.get(&(parent, step.clone())).copied();
        std::iter::successors(latest, |member| self.earlier_twins.get(member).copied())
    }

    fn is_twin(&self, member: usize) -> bool {
        let member = &self.model.members[member];
        member
            .old
            .is_some_and(|old| old.has_twin && old.head.step.has_name_of(&member.step))
    }

    fn container(
        &mut self,
        parent: usize,
        (record, twin): (usize, Option<Node<'a>>),
        next: &Step<'a>,
    ) -> Result<usize, Fault> {
        let (step, members) = (&self.lines.records[record].step, &self.model.members);
        let open = || {
            self.namesakes(parent, step)
                .filter(|member| members[*member].value.is_none() && !self.closed.contains(member))
        };
        let found = match twin {
            Some(_) => open()
                .find(|&member| members[member].old == twin)
                .or(open().find(|&member| !self.is_twin(member))),
            None => open()
                .find(|&member| {
                    self.earlier_twins.is_empty() || self.namesakes(member, next).next().is_some()
                })
                .or(open().next()),
        };
        let old = twin.or(self.old(record));
        match found {
            Some(member) if members[member].old.is_none() => {
                self.model.members[member].old =
                    old.filter(|old| self.taken.insert(old.identity()));
                Ok(member)
            }
            Some(member) => Ok(member),
            None if self.olds.is_some()
                && self
                    .namesakes(parent, step)
                    .any(|member| twin.is_none() && !self.is_twin(member)) =>
            {
                Err(self.fault(record, "is a value, and cannot be a parent too"))
            }
            None => self.add(parent, record, old),
        }
    }

    fn add(&mut self, parent: usize, record: usize, old: Option<Node<'a>>) -> Result<usize, Fault> {
        let Record {
            step,
            lines,
            parent: around,
            ..
        } = &self.lines.records[record];
        let shape = if matches!(step.kind, Kind::Item | Kind::Odd) {
            Shape::List
        } else {
            Shape::Object
        };
        let members = &self.model.members;
        let mut content = members[parent]
            .children
            .iter()
            .rev()
            .map(|&child| members[child].step.kind)
            .filter(|&kind| kind != Kind::Attribute);
        let clash = match (step.kind, content.next()) {
            _ if members[parent].value.is_some() => Some("is a value, and cannot be a parent too"),
            (Kind::Text, Some(Kind::Element)) | (Kind::Element, Some(Kind::Text)) => {
                Some("has a value, and cannot have elements too")
            }
            (_, Some(_)) if members[parent].shape != shape => {
                Some("cannot have both keys and indexes")
            }
            _ => None,
        };
        if let Some(words) = clash {
            let message = around.map_or_else(
                || format!(". {words}"),
                |around| self.fault(around, words).message,
            );
            return Err(Fault::new(lines.start, message));
        }
        self.model.members[parent].shape = shape;
        let old = old.filter(|old| self.taken.insert(old.identity()));
        let member = self
            .model
            .add(Some(parent), Member::new(step.clone(), old, lines.start));
        if step.kind != Kind::Odd
            && let Some(earlier) = self.known.insert((parent, step.clone()), member)
        {
            self.earlier_twins.insert(member, earlier);
        }
        Ok(member)
    }

    fn value(
        &mut self,
        parent: usize,
        number: usize,
        record: &Record<'a>,
        twin: Option<Node<'a>>,
    ) -> Result<(), Fault> {
        let Some(value) = &record.value else {
            return Ok(());
        };
        let is_xml = self.syntax == Syntax::Xml;
        let member = match (record.step.kind, &value.literal) {
            (_, Literal::Empty(_)) if is_xml => {
                return Err(Fault::new(
                    value.bytes.start,
                    "XML has only strings; an empty element is \"\"",
                ));
            }
            (Kind::Text, Literal::Text(text))
                if is_xml && text.is_empty() && value.tag.is_empty() =>
            {
                return Ok(());
            }
            (Kind::Tag, _) if self.model.members[parent].tag.is_empty() => {
                self.model.members[parent].tag = value.tag;
                return Ok(());
            }
            (Kind::Tag, _) => return Err(self.fault(number, "has a tag already")),
            // The `{}` of a file that had nothing in it need not be deleted for the first member.
            (Kind::Text, Literal::Empty(_)) if !is_xml && self.lines.records.len() > 1 => {
                return Ok(());
            }
            (Kind::Text, _) if !is_xml && self.lines.records.len() > 1 => {
                return Err(self.fault(number, "is a value, so there can be no other line"));
            }
            (Kind::Text, _) if !is_xml => parent,
            _ => {
                let clash = self
                    .namesakes(parent, &record.step)
                    .find(|&member| twin.is_none() || !self.is_twin(member));
                match clash
                    .filter(|_| self.olds.is_some())
                    .map(|member| &self.model.members[member])
                {
                    Some(other) if other.children.is_empty() => {
                        return Err(self.fault(number, "is there already"));
                    }
                    Some(_) => {
                        return Err(self.fault(number, "is a parent, and cannot be a value too"));
                    }
                    None => self.add(parent, number, self.old(number))?,
                }
            }
        };
        let own = &mut self.model.members[member];
        (own.tag, own.place) = (value.tag, value.bytes.start);
        match &value.literal {
            Literal::Empty(shape) => {
                own.shape = *shape;
                self.closed.insert(member);
            }
            literal => own.value = Some(literal.clone()),
        }
        Ok(())
    }

    /// A line stays its record when `a = {}` becomes `a.b = 1`, or the other way round. What is around
    /// the old `a` belongs with the new `a` all the same.
    fn follow_changes_of_depth(&mut self) {
        let members = &mut self.model.members;
        for (parent, index) in (0..members.len())
            .flat_map(|parent| {
                (0..members[parent].children.len()).map(move |index| (parent, index))
            })
            .collect::<Vec<_>>()
        {
            let (own, Some(around)) = (members[parent].children[index], members[parent].old) else {
                continue;
            };
            let step = members[own].step.clone();
            let is_it =
                |node: &Node| node.parent() == Some(around) && node.head.step.has_name_of(&step);
            match members[own].old {
                Some(old) if old.parent() != Some(around) => {
                    let former = old
                        .lineage()
                        .find(is_it)
                        .filter(|former| self.taken.insert(former.identity()));
                    members[own].old = former.or(Some(old));
                }
                Some(_) => {}
                None => {
                    let mut firsts = std::iter::successors(Some(own), |&outer| {
                        members[outer].children.first().copied()
                    });
                    let line = firsts.find(|&inner| members[inner].old.is_some());
                    if let Some(line) =
                        line.filter(|&line| members[line].old.as_ref().is_some_and(is_it))
                    {
                        members[own].old = members[line].old.take();
                    }
                }
            }
        }
    }

    /// A new text that is just what some deleted markup was has been moved, and is no plain text.
    fn adopt_markup(&mut self, document: &'a Document<'a>) {
        let markup = |node: Node<'a>| {
            Some((
                &*node
                    .scalar()
                    .filter(|scalar| scalar.style == Style::Markup)?
                    .text,
                node,
            ))
        };
        let mut free: FxHashMap<&str, Node> = document.nodes().filter_map(markup).collect();
        let is_markup = |member: &Member<'a>| member.old.and_then(markup).is_some();
        for member in self
            .model
            .members
            .iter_mut()
            .filter(|member| member.step.kind == Kind::Text && !is_markup(member))
        {
            if let Some(Literal::Text(text)) = &member.value
                && member.old.and_then(Node::literal) != member.value
            {
                member.old = free.remove(&**text).or(member.old);
            }
        }
    }

    /// A member that is no old node is the one that had its key, if no other member is.
    fn adopt_namesakes(&mut self) {
        let members = &mut self.model.members;
        for parent in 0..members.len() {
            let orphans: Vec<usize> = members[parent]
                .children
                .iter()
                .copied()
                .filter(|&child| members[child].old.is_none())
                .collect();
            let old = members[parent]
                .old
                .filter(|_| !orphans.is_empty())
                .into_iter()
                .flat_map(Node::children);
            let is_free = |node: &Node| {
                node.head.step.label.is_none()
                    && !node.is_placeholder()
                    && !self.taken.contains(&node.identity())
            };
            let mut free: FxHashMap<Step, Node> = old
                .filter(is_free)
                .map(|node| (node.entry().head.step.borrowed(), node))
                .collect();
            for orphan in orphans {
                members[orphan].old = free.remove(&members[orphan].step);
            }
        }
    }
}
