//! Writes a member whose value is a scalar.

use std::borrow::Cow;

use super::{Caution, Refusal, Seat, Shift, Writer};
use crate::nested::dialect::Syntax;
use crate::nested::document::Node;
use crate::nested::path::Kind;
use crate::nested::reader::{Form, Spelled, Style};
use crate::nested::value::Literal;

pub(super) fn spelled(node: Node<'_>) -> Option<Spelled<'_>> {
    let scalar = node.scalar().filter(|_| node.is_string())?;
    Some(Spelled {
        raw: node.text(scalar.bytes.clone()),
        style: scalar.style,
        text: &scalar.text,
    })
}

impl<'a> Writer<'a> {
    pub(super) fn scalar(
        &mut self,
        seat: &Seat<'a>,
        value: &'a Literal<'a>,
        shift: &Shift,
    ) -> Result<(), Refusal> {
        let (member, is_yaml) = (self.wanted(seat), self.reader.syntax() == Syntax::Yaml);
        let indent = if is_yaml && seat.list.form == Some(Form::Block) {
            self.indent(seat)
        } else {
            String::new()
        };
        let old = member.old.filter(|old| old.scalar().is_some());
        let kept_head = self.with_fitting_head(seat).filter(|_| old.is_some());
        match kept_head {
            Some(old) => self.old_head(seat, old, shift)?,
            None => self.new_head(seat, shift)?,
        }
        // What a spelling means depends on whether it is in brackets, and in a tag.
        let is_usable = |old: &Node| {
            let was_in_brackets = matches!(
                old.parent().and_then(Node::form),
                Some(Form::Brackets | Form::Pair)
            );
            self.caution(seat) == Caution::None
                && (was_in_brackets || !seat.is_in_brackets() || !is_yaml)
                && (old.head.step.kind == Kind::Attribute) == (member.step.kind == Kind::Attribute)
                && (kept_head.is_some() || !old.value().is_empty())
        };
        let reused = old.filter(is_usable).and_then(|old| match value {
            _ if old.literal().as_ref() == Some(value) => {
                Some(Cow::Borrowed(old.text(old.value())))
            }
            Literal::Text(text) => {
                let indent = if is_yaml && seat.list.form == Some(Form::Block) {
                    old.indent()
                } else {
                    String::new()
                };
                self.reader
                    .patched(spelled(old)?, text, self.place(seat, &indent))
                    .map(Cow::Owned)
            }
            _ => None,
        });
        let (raw, shift) = match reused {
            // Only in YAML is the indentation inside a string no part of it.
            Some(raw) => (
                raw,
                if is_yaml {
                    shift.clone()
                } else {
                    Shift::default()
                },
            ),
            None => (self.spell(seat, value, &indent)?.into(), Shift::default()),
        };
        if !raw.is_empty() && kept_head.is_none_or(|old| old.value().is_empty()) {
            self.set_off();
        }
        self.out.copy(&raw, &shift);
        if is_yaml
            && raw.starts_with(['|', '>'])
            && matches!(value, Literal::Text(text) if text.ends_with('\n'))
        {
            self.unended_block = Some(self.out.text.len());
        }
        Ok(())
    }

    fn spell(&mut self, seat: &Seat<'a>, value: &Literal, indent: &str) -> Result<String, Refusal> {
        self.note_spelled(seat);
        let quoted = Spelled {
            raw: "",
            style: Style::Double,
            text: "",
        };
        let own = self.wanted(seat).old.and_then(spelled);
        // A sibling's quotes are a model only where it could have done without them.
        let is_model = |like: &Spelled| {
            let plainly = self
                .reader
                .string(like.text, None, self.place(seat, indent));
            matches!(like.style, Style::Single | Style::Double)
                && (self.reader.syntax() != Syntax::Yaml
                    || plainly.is_ok_and(|raw| raw == like.text))
        };
        let sibling = || {
            seat.like
                .and_then(spelled)
                .filter(|like| like.raw.len() < 200)
                .filter(is_model)
        };
        let like = if self.caution(seat) == Caution::Quoted {
            Some(quoted)
        } else {
            own.or_else(sibling)
        };
        let is_old = |old: Node| old.literal().as_ref() == Some(value);
        match value {
            Literal::Text(text) => self.reader.string(text, like, self.place(seat, indent)),
            Literal::Bare(text) if self.wanted(seat).old.is_some_and(is_old) => {
                Ok(text.to_string())
            }
            Literal::Bare(text) => self.reader.check_bare(text).map(|()| text.to_string()),
            Literal::Odd(text) if matches!(seat.list.form, Some(Form::Lines | Form::Documents)) => {
                Ok(text.to_string())
            }
            Literal::Odd(_) => {
                Err("only a broken document of a stream can stand after ??".to_owned())
            }
            Literal::Empty(_) | Literal::Nothing => Ok(String::new()),
        }
        .map_err(|message| self.refusal(seat, message))
    }
}
