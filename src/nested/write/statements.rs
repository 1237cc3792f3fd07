//! Writes a statement or a block, in the formats that are made of those.

use std::borrow::Cow;

use super::fresh::Layout;
use super::lists::Run;
use super::scalars::spelled;
use super::{Refusal, Seat, Shift, Task, Writer};
use crate::nested::dialect::{Dialect, Syntax};
use crate::nested::document::Node;
use crate::nested::layout::has_words;
use crate::nested::model::Member;
use crate::nested::path::Kind;
use crate::nested::reader::{Form, Place, Shape};
use crate::nested::value::Literal;

impl<'a> Writer<'a> {
    pub(super) fn statement(&mut self, seat: &Seat<'a>, shift: &Shift) -> Result<(), Refusal> {
        let (member, form) = (
            self.wanted(seat),
            self.form_of(self.wanted(seat), seat.list.form),
        );
        if let Some(message) = self.objection(seat) {
            return Err(self.refusal(seat, message.to_owned()));
        }
        let old = member.old.filter(|old| old.form() == form);
        let indent = self.indent(seat);
        let place = Place {
            is_block: form == Some(Form::Statements),
            is_in_brackets: seat.list.form == Some(Form::Entries),
            ..self.place(seat, &indent)
        };
        // A head is spelled one way in a block, and another in an object or a list.
        let in_place = old.filter(|old| {
            old.parent().and_then(Node::form) == seat.list.form
                && old.head.key.is_empty() == member.step.name.is_empty()
        });
        let old_key = in_place.map(|old| old.text(old.head.key.clone()));
        let key = match old_key {
            _ if matches!(member.step.kind, Kind::Item | Kind::Text) => Cow::Borrowed(""),
            Some(key) if in_place.is_some_and(|old| old.head.step.name == member.step.name) => {
                key.into()
            }
            _ => {
                let key = self.reader.key(&member.step.name, old_key, place);
                key.map_err(|message| self.refusal(seat, message))?.into()
            }
        };
        let raw = member
            .value
            .as_ref()
            .map(|value| self.arguments(value, old, place));
        let raw = raw
            .transpose()
            .map_err(|message| self.refusal(seat, message))?;
        if !matches!(
            (&key, &raw),
            (Cow::Borrowed(_), None | Some(Cow::Borrowed(_)))
        ) {
            self.note_spelled(seat);
        }
        self.out.push(&key);
        let Some(raw) = raw else {
            let is_bare = seat.list.form.is_none();
            match in_place {
                Some(old) => self
                    .out
                    .copy(old.text(old.head.key.end..old.body().start), shift),
                None if is_bare => {}
                None if form == Some(Form::Entries) => self.out.push(" = {"),
                None => self.out.push(if key.is_empty() { "{" } else { " {" }),
            }
            return self.body(
                seat,
                (old, form.unwrap_or(Form::Statements)),
                &indent,
                shift,
            );
        };
        let old_separator = in_place.map(|old| old.text(old.head.key.end..old.value().start));
        match old_separator {
            Some(own) if matches!(raw, Cow::Borrowed(_)) => self.out.copy(own, shift),
            _ if key.is_empty() || raw.is_empty() || raw.starts_with('\n') => {
                // A comment before the old value stays.
                self.out.copy(
                    old_separator
                        .filter(|own| own.contains(['#', '/']))
                        .unwrap_or(""),
                    shift,
                );
            }
            Some(own) if !own.is_empty() => self.out.copy(own, shift),
            _ => self.out.push(&self.aligned_separator(seat, &key)),
        }
        self.out.push(&raw);
        // Nothing may follow the last line of a heredoc.
        if let Some(Task::Trail { has_comma, .. }) = self.tasks.last_mut() {
            *has_comma &= !(raw.starts_with("<<") && self.reader.syntax() == Syntax::Hcl);
        }
        Ok(())
    }

    /// The form of a member that is a container, in a list of the form `around`.
    fn form_of(&self, member: &Member, around: Option<Form>) -> Option<Form> {
        let is_object =
            around == Some(Form::Entries) || member.step.kind == Kind::Key && around.is_some();
        member
            .value
            .is_none()
            .then_some(match self.reader.syntax() {
                Syntax::Hcl if is_object => Form::Entries,
                _ => Form::Statements,
            })
    }

    /// Why the format has no such member in this place.
    fn objection(&self, seat: &Seat) -> Option<&'static str> {
        let (member, syntax) = (self.wanted(seat), self.reader.syntax());
        let (is_hcl, step) = (syntax == Syntax::Hcl, &member.step);
        let has_items = member.shape == Shape::List && !member.children.is_empty();
        let is_list = matches!(syntax, Syntax::Braces(dialect) if dialect.is_list(&step.name));
        Some(match seat.list.form {
            None if member.value.is_some() || has_items => {
                "each line of this file needs a name before its ="
            }
            _ if has_items
                && !(is_list
                    || step.kind == Kind::Item
                    || syntax == Syntax::Braces(Dialect::Apt)) =>
            {
                "this has no items; an index goes directly after a name, and only once"
            }
            _ if is_list && !has_items && !member.children.is_empty() => {
                "this is a list, whose items are [0], [1] and so on"
            }
            Some(Form::Entries)
                if step.label.is_some()
                    && !member.old.is_some_and(|old| old.head.step == *step) =>
            {
                "an object has no blocks, and a list is one value, as in [1, 2]"
            }
            Some(Form::Statements) if is_hcl && step.label.is_some() && member.value.is_some() => {
                "a name with an index is a block; a list is one value, as in [1, 2]"
            }
            _ => return None,
        })
    }

    /// The spelling of a value, which is borrowed if it is the old one.
    fn arguments(
        &self,
        value: &Literal,
        old: Option<Node<'a>>,
        place: Place,
    ) -> Result<Cow<'a, str>, String> {
        if let Some(old) = old.filter(|old| old.literal().as_ref() == Some(value)) {
            return Ok(old.text(old.value()).into());
        }
        let own = old.and_then(spelled);
        Ok(Cow::Owned(match value {
            Literal::Text(text) => {
                match own.and_then(|own| self.reader.patched(own, text, place)) {
                    Some(raw) => raw,
                    None => self.reader.string(text, own, place)?,
                }
            }
            Literal::Bare(text)
                if self.reader.syntax().needs_string(place.name) && !text.starts_with('"') =>
            {
                return Err(format!(
                    "{} takes a string, so quote this",
                    crate::text::visible(place.name)
                ));
            }
            Literal::Bare(text) => self.reader.check_bare(text).map(|()| text.to_string())?,
            _ => return Err("this format has no such value".to_owned()),
        }))
    }

    /// What stands between a new key and its value, so that it lines up if its sibling's does.
    fn aligned_separator(&self, seat: &Seat<'a>, key: &str) -> String {
        let usual = if self.reader.syntax() == Syntax::Hcl {
            " = "
        } else {
            " "
        };
        let padded = seat
            .like
            .filter(|like| like.scalar().is_some())
            .and_then(|like| {
                let own = like.text(like.head.key.end..like.value().start);
                let is_padded =
                    own.len() > usual.len() && own.trim_start_matches(' ') == usual.trim_start();
                is_padded.then(|| {
                    like.text(like.head.start..like.value().start)
                        .chars()
                        .count()
                })
            });
        let width = padded.unwrap_or(0).saturating_sub(key.chars().count());
        format!("{usual:>width$}")
    }

    /// Whether a member is followed by a semicolon, or in an object by a comma.
    fn has_delimiter(&self, seat: &Seat<'a>, is_last: bool) -> bool {
        let (member, form) = (self.wanted(seat), seat.list.form);
        let has_one = |node: Node| node.trail.comma.is_some();
        let old = member.old.filter(|old| {
            old.scalar().is_some() == member.value.is_some()
                && old.parent().and_then(Node::form) == form
        });
        match (self.reader.syntax(), member.value.is_some()) {
            (Syntax::Hcl, _) => {
                form == Some(Form::Entries) && old.or(seat.like).is_some_and(has_one)
            }
            (Syntax::Braces(Dialect::Logrotate), _) | (Syntax::Braces(Dialect::Nginx), false) => {
                false
            }
            (Syntax::Braces(Dialect::Nginx), true) => {
                let is_lua =
                    matches!(&member.value, Some(Literal::Bare(text)) if text.ends_with('}'));
                old.map_or(
                    !(is_lua && Dialect::Nginx.is_lua(&member.step.name)),
                    has_one,
                )
            }
            (Syntax::Braces(Dialect::Dhcpd), false) => old.is_some_and(has_one),
            (_, true) => !is_last || old.is_none_or(has_one),
            (_, false) => old.is_none_or(has_one),
        }
    }

    /// Queues the members of a block or of the file, and the closing brace.
    fn body(
        &mut self,
        seat: &Seat<'a>,
        (old, form): (Option<Node<'a>>, Form),
        indent: &str,
        shift: &Shift,
    ) -> Result<(), Refusal> {
        let (member, is_root) = (self.wanted(seat), seat.list.form.is_none());
        let needs_lines = matches!(
            self.reader.syntax(),
            Syntax::Hcl | Syntax::Braces(Dialect::Logrotate)
        );
        let is_on_one_line = |old: &Node| {
            !is_root
                && old
                    .children()
                    .next()
                    .is_some_and(|first| !first.begins_line())
        };
        // A block on one line is spread out when it gets other members, if they need their own lines.
        let is_outgrown = |old: &Node| {
            let kept = member
                .children
                .iter()
                .map(|&child| &self.model.members[child]);
            let is_same = kept
                .map(|child| child.old.filter(|_| child.value.is_some()))
                .eq(old.children().map(Some));
            let around = |child: Node| {
                [
                    old.body().start..child.lead,
                    child.trail.end..old.body().end,
                ]
            };
            let has_comments = old
                .children()
                .take(1)
                .flat_map(around)
                .any(|gap| has_words(old.text(gap)));
            needs_lines && is_on_one_line(old) && !is_same && !has_comments
        };
        let old = old.filter(|old| !is_outgrown(old));
        let fresh = match old.filter(is_on_one_line) {
            _ if is_root => Layout::inline(["", "\n", "\n"]),
            Some(_) if !needs_lines => Layout::inline([" "; 3]),
            _ => Layout::on_lines(indent, &self.style.unit),
        };
        let is_kept = old.is_some_and(|old| !old.is_leaf());
        if !is_root {
            self.tasks.push(Task::Text(
                "}".into(),
                if is_kept {
                    shift.clone()
                } else {
                    Shift::default()
                },
            ));
        }
        let run = Run {
            members: member.children.clone(),
            form,
            old: old.map(|old| (old, old.body(), old.children().collect())),
            fresh,
            like: None,
        };
        let (mut tasks, mut is_last) = (self.run(seat, run, shift)?, true);
        for task in tasks.iter_mut().rev() {
            if let Task::Member(inner) = task {
                inner.has_comma = self.has_delimiter(inner, std::mem::take(&mut is_last));
            }
        }
        self.queue(tasks);
        Ok(())
    }
}
