//! Writes a member whose value is a container: in its old text, or laid out like its siblings.

use std::ops::Range;
use std::rc::Rc;

use super::gaps::{Gaps, Spacing, staying};
use super::{List, Refusal, Seat, Shift, Task, Writer};
use crate::lens::Reach;
use crate::nested::document::Node;
use crate::nested::layout::{comma_in, has_words, skeleton};
use crate::nested::path::Kind;
use crate::nested::reader::{Form, Shape, Syntax};

/// One list of members that is to be written.
struct Run<'a> {
    members: Vec<usize>,
    form: Form,
    /// The old container, its bytes that the members take the place of, and the old members there.
    old: Option<(Node<'a>, Range<usize>, Vec<Node<'a>>)>,
    fresh: Layout,
    /// A container whose members a new one's are to resemble.
    like: Option<Node<'a>>,
}

/// The layout of a list that has no old members to go by.
#[derive(Clone, Default)]
struct Layout {
    spacing: Spacing,
    indent: String,
    has_trailing_comma: bool,
}

impl Layout {
    fn inline([first, between, last]: [&str; 3]) -> Self {
        let [first, between, last] = [first, between, last].map(str::to_owned);
        Self {
            spacing: Spacing {
                first,
                between,
                last,
            },
            ..Self::default()
        }
    }

    fn on_lines(outer: &str, step: &str) -> Self {
        Self {
            indent: [outer, step].concat(),
            ..Self::inline(["\n", "\n", &format!("\n{outer}")])
        }
    }
}

fn body_members(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.children()
        .filter(|child| child.head.step.kind != Kind::Attribute)
}

fn require(reach: Reach) -> Result<(), Refusal> {
    if reach == Reach::default() {
        Ok(())
    } else {
        Err(Refusal::Reaches(reach))
    }
}

/// How much further in than a container its first member is, if that begins a line.
fn step_in(container: Node) -> Option<String> {
    let first = body_members(container)
        .next()
        .filter(|first| first.begins_line())?;
    Some(
        first
            .indent()
            .strip_prefix(&container.indent())
            .unwrap_or_default()
            .to_owned(),
    )
}

impl<'a> Writer<'a> {
    /// The sibling that a new container is laid out like.
    fn model_for(&self, seat: &Seat<'a>) -> Result<Option<Node<'a>>, Refusal> {
        let shape = self.wanted(seat).shape;
        let is_model = |like: &Node| {
            like.container().is_some_and(|container| {
                container.shape == shape
                    && matches!(container.form, Form::Brackets | Form::Block | Form::Element)
            }) && !like.is_leaf()
        };
        let like = seat.like.filter(is_model);
        require(Reach {
            before: like.is_some_and(Node::began_before),
            after: like.is_some_and(Node::goes_on),
        })?;
        Ok(like)
    }

    /// The layout of brackets or tags that open on a line with this `indent`.
    fn layout(&self, seat: &Seat<'a>, like: Option<Node<'a>>, indent: Option<&str>) -> Layout {
        let (syntax, shape) = (self.reader.syntax(), self.wanted(seat).shape);
        let like = like.filter(|like| like.form() != Some(Form::Block));
        let first = like
            .and_then(|like| body_members(like).next())
            .filter(|first| first.head.step.kind != Kind::Text);
        let spreads = seat.list.form != Some(Form::Lines)
            && syntax != Syntax::Toml
            && (syntax != Syntax::Yaml || seat.is_in_brackets());
        let step = match (like, first) {
            (Some(like), Some(_)) => step_in(like),
            _ => spreads.then(|| self.style.unit.clone()),
        };
        match (indent.zip(step), like.zip(first)) {
            (Some((indent, step)), model) => Layout {
                has_trailing_comma: model
                    .and_then(|(like, _)| like.children().last())
                    .map_or(self.style.has_trailing_commas, |last| {
                        last.trail.comma.is_some()
                    }),
                ..Layout::on_lines(indent, &step)
            },
            _ if syntax == Syntax::Xml => Layout::default(),
            (None, Some((like, first))) if !first.begins_line() => {
                let padding = skeleton(like.text(like.body().start..first.lead));
                let second = like
                    .children()
                    .nth(1)
                    .filter(|second| !second.begins_line());
                let between =
                    second.map(|second| skeleton(like.text(first.trail.end..second.lead)));
                let between = between.filter(|between| between.trim().is_empty());
                Layout::inline([
                    &padding,
                    between.as_deref().unwrap_or(seat.list.space),
                    &padding,
                ])
            }
            _ if syntax == Syntax::Toml && shape == Shape::Object => Layout::inline([" "; 3]),
            _ => Layout::inline(["", seat.list.space, ""]),
        }
    }

    pub(super) fn container(&mut self, seat: &Seat<'a>, shift: &Shift) -> Result<(), Refusal> {
        let (member, syntax) = (self.wanted(seat), self.reader.syntax());
        let line = &self.out.text[self
            .out
            .text
            .trim_end_matches([' ', '\t'])
            .len()
            .saturating_sub(1)..];
        let begins_line = seat.list.form.is_none_or(|form| form == Form::Prolog)
            || line.starts_with('\n')
            || line.trim().is_empty() && self.out.text.trim().is_empty();
        let indent =
            (begins_line || seat.list.form == Some(Form::Block)).then(|| self.indent(seat));
        if syntax == Syntax::Xml {
            return self.element(seat, indent.as_deref(), shift);
        }
        let fitting = self.with_fitting_head(seat);
        let can_be_block =
            syntax == Syntax::Yaml && !seat.is_in_brackets() && !member.children.is_empty();
        let is_kept = |old: &Node| {
            old.container().is_some_and(|container| {
                container.shape == member.shape
                    && match container.form {
                        // YAML's {} and [] are how a block with no members is written.
                        Form::Brackets => {
                            !(can_be_block && old.is_leaf() && !has_words(old.text(old.body())))
                        }
                        Form::Block => can_be_block && fitting.is_some(),
                        Form::Pair => member.children.len() == 1 && fitting.is_some(),
                        Form::Lines | Form::Documents => seat.list.form.is_none(),
                        _ => false,
                    }
            })
        };
        let old = member.old.filter(is_kept);
        match fitting.filter(|_| old.is_some()) {
            Some(old) => self.old_head(seat, old, shift)?,
            None => self.new_head(seat, shift)?,
        }
        let like = if old.is_none_or(Node::is_leaf) && !member.children.is_empty() {
            self.model_for(seat)?
        } else {
            None
        };
        let form = old
            .and_then(Node::form)
            .unwrap_or(match like.and_then(Node::form) {
                None | Some(Form::Block) if can_be_block => Form::Block,
                _ => Form::Brackets,
            });
        let fresh = match form {
            Form::Brackets if old.is_some_and(|old| !old.is_leaf()) => {
                Layout::inline(["", seat.list.space, ""])
            }
            Form::Brackets => self.layout(seat, like, indent.as_deref()),
            Form::Block if old.is_none() => {
                self.open_block(seat, like, &indent.unwrap_or_default(), shift)
            }
            Form::Lines | Form::Documents if old.is_some_and(Node::is_leaf) => {
                Layout::inline(["", "\n", "\n"])
            }
            _ => Layout::inline(["", "\n", ""]),
        };
        if form == Form::Brackets {
            if fitting.is_none() || old.is_none() {
                self.set_off();
            }
            let (opener, closer) = if member.shape == Shape::List {
                ("[", "]")
            } else {
                ("{", "}")
            };
            self.out.copy(opener, shift);
            self.tasks.push(Task::Text(
                closer.into(),
                if old.is_some_and(|old| !old.is_leaf()) {
                    shift.clone()
                } else {
                    Shift::default()
                },
            ));
        }
        let old = old.map(|old| (old, old.body(), old.children().collect()));
        let tasks = self.run(
            seat,
            Run {
                members: member.children.clone(),
                form,
                old,
                fresh,
                like,
            },
            shift,
        )?;
        self.queue(tasks);
        Ok(())
    }

    /// Ends the head of a new YAML block, and gives the layout of that.
    fn open_block(
        &mut self,
        seat: &Seat<'a>,
        like: Option<Node<'a>>,
        indent: &str,
        shift: &Shift,
    ) -> Layout {
        let member = self.wanted(seat);
        // A comment at the end of the member's line stays on that line.
        if let Some(Task::Trail { old, .. }) =
            self.tasks.pop_if(|task| matches!(task, Task::Trail { .. }))
        {
            self.trail(old, false, shift);
        }
        let usual = if member.shape == Shape::List && member.step.kind != Kind::Item {
            &self.style.dash_indent
        } else {
            &self.style.unit
        };
        let is_compact = self.out.text.ends_with('-')
            && self.out.closed_line.is_none()
            && member.step.kind == Kind::Item
            && member.tag.is_empty();
        let (first, indent) = match (seat.list.form, like.and_then(step_in)) {
            (Some(Form::Block), None) if is_compact => {
                let first = like.and_then(|like| {
                    Some(like.text(like.body().start..like.children().next()?.lead))
                });
                let space = first
                    .filter(|space| !space.is_empty() && space.trim_matches(' ').is_empty())
                    .unwrap_or(" ");
                (space, self.out.column() + space)
            }
            (Some(Form::Block), step) => (
                "\n",
                [
                    indent,
                    step.as_ref()
                        .filter(|step| !step.is_empty() || member.step.kind != Kind::Item)
                        .unwrap_or(usual),
                ]
                .concat(),
            ),
            _ => (
                if self.out.begins_line() { "" } else { "\n" },
                String::new(),
            ),
        };
        Layout {
            indent,
            ..Layout::inline([first, "\n", ""])
        }
    }

    fn element(
        &mut self,
        seat: &Seat<'a>,
        indent: Option<&str>,
        shift: &Shift,
    ) -> Result<(), Refusal> {
        let member = self.wanted(seat);
        let kind = |&child: &usize| self.model.members[child].step.kind;
        let (attributes, content): (Vec<_>, Vec<_>) = member
            .children
            .iter()
            .partition(|child| kind(child) == Kind::Attribute);
        if seat.list.form.is_none() {
            if let Some(&second) = content.get(1).or(attributes.first()) {
                let seat = Seat {
                    member: second,
                    list: Rc::clone(&seat.list),
                    indent: String::new(),
                    dotted_key: None,
                    ..*seat
                };
                return Err(self.refusal(
                    &seat,
                    "an XML file has one root element, and nothing beside it".to_owned(),
                ));
            }
            let old = member
                .old
                .filter(|old| !old.is_leaf())
                .map(|old| (old, old.body(), old.children().collect()));
            let run = Run {
                members: content,
                form: Form::Prolog,
                old,
                fresh: Layout::default(),
                like: None,
            };
            let tasks = self.run(seat, run, shift)?;
            self.queue(tasks);
            return Ok(());
        }
        let old = member.old.filter(|old| old.form() == Some(Form::Element));
        let name = self.key(seat)?;
        if !old.is_some_and(|old| old.head.step.has_name_of(&member.step)) {
            self.note_spelled(seat);
        }
        let has_text = content.iter().any(|child| kind(child) == Kind::Text);
        let old_content: Vec<Node> = old.into_iter().flat_map(body_members).collect();
        let had_text = old_content
            .iter()
            .any(|child| child.head.step.kind == Kind::Text);
        let needs_model = old.is_none()
            || !content.is_empty() && !has_text && (had_text || old_content.is_empty());
        let like = if needs_model {
            self.model_for(seat)?
        } else {
            None
        };
        let was_one_tag = old.is_none_or(|old| old.body().end == old.end);
        let is_one_tag = was_one_tag && content.is_empty();

        let in_tag = old.map(|old| {
            let attributes = old
                .children()
                .filter(|child| child.head.step.kind == Kind::Attribute);
            (
                old,
                old.head.key.end..old.body().start - 1 - usize::from(was_one_tag),
                attributes.collect(),
            )
        });
        let end = in_tag
            .as_ref()
            .filter(|(_, _, attributes): &&(_, _, Vec<_>)| attributes.is_empty());
        let fresh = Layout::inline([
            " ",
            " ",
            end.map_or("", |(old, bytes, _)| old.text(bytes.clone())),
        ]);
        let mut tasks = self.run(
            seat,
            Run {
                members: attributes,
                form: Form::Element,
                old: in_tag,
                fresh,
                like,
            },
            shift,
        )?;
        // The space in `<a />` belongs to the slash.
        if was_one_tag && !is_one_tag {
            tasks.pop();
        }
        tasks.push(Task::Text(
            if is_one_tag { "/>" } else { ">" }.into(),
            shift.clone(),
        ));

        // Spacing between elements would become part of a text, and a text part of no list.
        let kept = old
            .filter(|_| had_text == has_text)
            .map(|old| (old, old.body(), old_content));
        let has_old_end = kept.as_ref().is_some_and(|kept| !kept.2.is_empty()) && !has_text;
        let fresh = if has_text {
            Layout::default()
        } else {
            self.layout(seat, like, indent)
        };
        tasks.extend(self.run(
            seat,
            Run {
                members: content,
                form: Form::Element,
                old: kept,
                fresh,
                like,
            },
            shift,
        )?);
        if !is_one_tag {
            let rest = old.filter(|_| !was_one_tag).map_or(">", |old| {
                old.text(old.body().end + 2 + old.head.key.len()..old.end)
            });
            tasks.push(Task::Text(
                format!("</{name}{rest}").into(),
                if has_old_end {
                    shift.clone()
                } else {
                    Shift::default()
                },
            ));
        }
        self.out.push("<");
        self.out.push(&name);
        self.queue(tasks);
        Ok(())
    }

    /// The tasks that write a list of members with their gaps.
    fn run(&self, seat: &Seat<'a>, run: Run<'a>, shift: &Shift) -> Result<Vec<Task<'a>>, Refusal> {
        let Run {
            members,
            form,
            old,
            fresh,
            like,
        } = run;
        let (container, siblings, texts) = match old {
            Some((old, bytes, siblings)) => {
                let starts = [bytes.start]
                    .into_iter()
                    .chain(siblings.iter().map(|node| node.trail.end));
                let ends = siblings.iter().map(|node| node.lead).chain([bytes.end]);
                let texts = starts
                    .zip(ends)
                    .map(|(start, end)| old.text(start.min(end)..end))
                    .collect();
                (Some(old), siblings, texts)
            }
            None => (None, Vec::new(), vec![""]),
        };
        let place_of = |&member: &usize| {
            let old = self.model.members[member].old?;
            siblings
                .binary_search_by_key(&old.number, |node| node.number)
                .ok()
                .filter(|&place| siblings[place] == old)
        };
        let places = staying(&members.iter().map(place_of).collect::<Vec<_>>());
        require_neighbours(&siblings, &places)?;
        let begin_line = container.is_some_and(|old| {
            old.body().start == 0 || old.text(0..old.body().start).ends_with('\n')
        });
        let old_gaps = Gaps { texts, begin_line };
        let mut gaps = old_gaps.rearranged(&places, &fresh.spacing);

        let has_commas = form == Form::Brackets;
        let comma = |gap: &str| {
            (has_commas && gap.contains(','))
                .then(|| comma_in(self.reader, gap))
                .flatten()
        };
        let had_last_comma = old_gaps
            .texts
            .last()
            .is_some_and(|gap| comma(gap).is_some());
        for (number, gap) in gaps.iter_mut().enumerate() {
            // Gaps that were joined, or have come to an end of the list, may have one too many.
            let is_wanted = number > 0 && (number < members.len() || had_last_comma);
            let from = comma(gap)
                .filter(|_| is_wanted)
                .map_or(0, |first| first + 1);
            while let Some(surplus) = comma(&gap[from..]) {
                gap.to_mut().remove(from + surplus);
            }
        }
        let has_trailing_comma = siblings
            .last()
            .map_or(fresh.has_trailing_comma, |last| last.trail.comma.is_some());
        let shift = if siblings.is_empty() && !members.is_empty() {
            Shift::default()
        } else {
            shift.clone()
        };
        let is_tight = |node: &Node| {
            node.head.step.kind == Kind::Key && node.value().start == node.head.key.end + 1
        };
        let is_tight = match old_gaps
            .texts
            .get(1)
            .filter(|gap| siblings.len() > 1 && !gap.contains('\n'))
        {
            Some(gap) => gap.is_empty(),
            None => siblings
                .first()
                .map_or(fresh.spacing.between.is_empty(), |first| {
                    is_tight(first) || seat.list.space.is_empty()
                }),
        };
        let list = Rc::new(List {
            form: Some(form),
            old: container,
            shift: shift.clone(),
            space: if is_tight && has_commas { "" } else { " " },
            is_template: seat.list.is_template
                || container
                    .and_then(Node::container)
                    .is_some_and(|it| it.is_template),
        });

        let is_indented = |node: &&Node| form == Form::Block || node.begins_line();
        let (mut indented, mut previous) = (siblings.iter().find(is_indented), siblings.first());
        let own = self
            .wanted(seat)
            .old
            .filter(|old| old.head.step.kind == Kind::Key);
        let mut tasks = Vec::with_capacity(2 * members.len() + 1);
        for (number, (&member, place)) in members.iter().zip(&places).enumerate() {
            previous = place.map(|place| &siblings[place]).or(previous);
            indented = previous.filter(is_indented).or(indented);
            let wanted = &self.model.members[member];
            let cousins = || {
                like.into_iter()
                    .flat_map(Node::children)
                    .take(50)
                    .filter(|cousin| cousin.head.step.kind == wanted.step.kind)
            };
            let like = previous
                .copied()
                .or_else(|| cousins().find(|cousin| cousin.head.step.name == wanted.step.name))
                .or_else(|| cousins().next());
            let is_in_place = place.is_some() && wanted.old.is_some_and(Node::begins_line)
                || !gaps[number].ends_with('\n') && number > 0;
            tasks.push(Task::Text(gaps[number].clone(), shift.clone()));
            tasks.push(Task::Member(Seat {
                member,
                list: Rc::clone(&list),
                is_first: number == 0,
                has_comma: has_commas
                    && comma(&gaps[number + 1]).is_none()
                    && (number + 1 < members.len() || has_trailing_comma),
                indent: match indented {
                    _ if is_in_place => String::new(),
                    Some(sibling) => shift.of(&sibling.indent()),
                    None => fresh.indent.clone(),
                },
                like,
                keyed_like: like
                    .filter(|like| !like.head.key.is_empty())
                    .or(own)
                    .or(seat.keyed_like)
                    .filter(|like| {
                        self.reader.syntax() != Syntax::Xml
                            || like.head.step.kind == Kind::Attribute
                    }),
                dotted_key: None,
            }));
        }
        tasks.extend(gaps.pop().map(|gap| Task::Text(gap, shift)));
        Ok(tasks)
    }
}

/// Fails if a list changes beside a cut, where the gaps that it would go by are not the real ones.
fn require_neighbours(siblings: &[Node], places: &[Option<usize>]) -> Result<(), Refusal> {
    let is_unchanged = |new: usize, old: usize| places.get(new) == Some(&Some(old));
    let starts_with_placeholder = siblings
        .first()
        .is_some_and(|first| first.began_before() && first.is_placeholder());
    let beyond = siblings
        .iter()
        .rev()
        .take_while(|last| last.goes_on() && last.is_placeholder())
        .count();
    let has_new_end = beyond > 0 && {
        let [new, old] = [places.len(), siblings.len()].map(|count| count.checked_sub(beyond + 1));
        !new.zip(old)
            .is_some_and(|(new, old)| is_unchanged(new, old))
    };
    // A new first member goes by the gap after the old first.
    let lacks_second = siblings.len() == beyond + 1 && (beyond > 0 || siblings[0].goes_on());
    require(Reach {
        before: starts_with_placeholder && !is_unchanged(1, 1),
        after: has_new_end || lacks_second && !is_unchanged(0, 0),
    })
}
