//! Writes a member whose value is a container: in its old text, or laid out like its siblings.

use super::fresh::Layout;
use super::lists::Run;
use super::{Refusal, Seat, Shift, Task, Writer};
use crate::nested::dialect::Syntax;
use crate::nested::document::Node;
use crate::nested::layout::has_words;
use crate::nested::reader::{Form, Shape};

impl<'a> Writer<'a> {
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
}
