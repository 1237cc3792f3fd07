//! Writes an XML element, whose attributes and content are two lists.

use super::fresh::{Layout, body_members};
use super::lists::Run;
use super::{Refusal, Seat, Shift, Task, Writer};
use crate::nested::document::Node;
use crate::nested::fault::Fault;
use crate::nested::path::Kind;
use crate::nested::reader::Form;

impl<'a> Writer<'a> {
    pub(super) fn element(
        &mut self,
        seat: &Seat<'a>,
        indent: Option<&str>,
        shift: &Shift,
    ) -> Result<(), Refusal> {
        let member = self.wanted(seat);
        let kind = |&child: &usize| self.model.members[child].step.kind;
        let (attributes, content): (Vec<usize>, Vec<usize>) = member
            .children
            .iter()
            .partition(|child| kind(child) == Kind::Attribute);
        if seat.list.form.is_none() {
            let extra = content
                .get(1)
                .or(attributes.first())
                .map(|&extra| self.model.members[extra].place);
            if extra.is_some() || content.is_empty() {
                let message = "an XML file has one root element, and nothing beside it; an empty one is name = \"\"";
                return Err(Refusal::Misfit(Fault::new(extra.unwrap_or(0), message)));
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
}
