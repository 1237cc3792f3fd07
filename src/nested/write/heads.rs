//! Writes what comes before a member's value: its key or dash, anchor and tag.

use super::{Caution, Refusal, Seat, Shift, Writer};
use crate::nested::dialect::Syntax;
use crate::nested::document::Node;
use crate::nested::layout::has_words;
use crate::nested::path::Kind;
use crate::nested::reader::{Form, Place};

/// The forms whose members have heads of one kind count as one.
fn family(form: Form) -> Form {
    match form {
        Form::Pair => Form::Brackets,
        Form::InKey => Form::Section,
        other => other,
    }
}

impl<'a> Writer<'a> {
    pub(super) fn caution(&self, seat: &Seat) -> Caution {
        self.cautions.get(&seat.member).copied().unwrap_or_default()
    }

    pub(super) fn place<'p>(&self, seat: &Seat, indent: &'p str) -> Place<'p>
    where
        'a: 'p,
    {
        let member = self.wanted(seat);
        Place {
            kind: member.step.kind,
            name: &member.step.name,
            is_block: false,
            indent,
            unit: &self.style.unit,
            is_in_brackets: seat.is_in_brackets(),
            has_comment: member
                .old
                .is_some_and(|old| has_words(old.text(old.end..old.trail.end))),
            is_template: seat.list.is_template,
            quotes: self.style.quotes,
        }
    }

    /// The member's old node, if the head of that is right for its new list.
    pub(super) fn with_fitting_head(&self, seat: &Seat) -> Option<Node<'a>> {
        let member = self.wanted(seat);
        member.old.filter(|old| {
            let is_keyed = |kind| matches!(kind, Kind::Key | Kind::Merge);
            let kinds = [old.head.step.kind, member.step.kind];
            old.parent().and_then(Node::form).map(family) == seat.list.form.map(family)
                && (kinds[0] == kinds[1] || kinds.into_iter().all(is_keyed))
                && old.head.tag.is_empty() == member.tag.is_empty()
                && self.caution(seat) < Caution::Quoted
        })
    }

    /// The member's key, which stays as it was spelled unless it is renamed.
    pub(super) fn key(&self, seat: &Seat<'a>) -> Result<String, Refusal> {
        let member = self.wanted(seat);
        let own = member
            .old
            .filter(|old| !old.head.key.is_empty() || old.head.step.kind == Kind::Key);
        let like = own
            .or(seat.keyed_like)
            .map(|like| like.text(like.head.key.clone()));
        let was_in_brackets =
            |old: Node| old.parent().and_then(Node::form).map(family) == Some(Form::Brackets);
        let is_kept = |old: Node| {
            old.head.step.has_name_of(&member.step)
                && (was_in_brackets(old) || !seat.is_in_brackets())
        };
        match (&seat.dotted_key, like) {
            (Some(key), _) => Ok(key.clone()),
            (_, Some(key)) if own.is_some_and(is_kept) => Ok(key.to_owned()),
            _ if member.step.kind == Kind::Merge => Ok("<<".to_owned()),
            _ => (self
                .reader
                .key(&member.step.name, like, self.place(seat, "")))
            .map_err(|message| self.refusal(seat, message)),
        }
    }

    /// Copies the head of `old`, with the member's key and tag in it.
    pub(super) fn old_head(
        &mut self,
        seat: &Seat<'a>,
        old: Node<'a>,
        shift: &Shift,
    ) -> Result<(), Refusal> {
        let (member, head) = (self.wanted(seat), &old.head);
        let mut passed = head.start;
        let is_bare_document = seat.list.form == Some(Form::Documents)
            && !old.text(passed..old.end).starts_with(['%', '\u{feff}'])
            && !old.text(passed..old.end).starts_with("---");
        if is_bare_document
            && !seat.is_first
            && old
                .parent()
                .is_some_and(|stream| stream.children().next() == Some(old))
        {
            self.out.push("---\n");
        }
        if seat.dotted_key.is_some() || !head.step.has_name_of(&member.step) {
            self.note_spelled(seat);
            let start = if seat.dotted_key.is_some() {
                passed
            } else {
                head.key.start
            };
            self.out.copy(old.text(passed..start), shift);
            self.out.push(&self.key(seat)?);
            passed = head.key.end;
        }
        if !head.tag.is_empty() {
            self.out.copy(old.text(passed..head.tag.start), shift);
            self.out.push(member.tag);
            passed = head.tag.end;
        }
        self.out.copy(old.text(passed..old.value().start), shift);
        Ok(())
    }

    /// What stands between the key and the value of the member's sibling, or else the usual.
    fn separator(&self, seat: &Seat<'a>, key: &str) -> &'a str {
        let usual = match self.reader.syntax() {
            Syntax::Toml => " = ",
            Syntax::Xml => "=",
            Syntax::Yaml if seat.list.form == Some(Form::Block) => return ":",
            Syntax::Yaml if !key.ends_with(['"', '\'']) => return ": ",
            _ if seat.list.space.is_empty() => ":",
            _ => ": ",
        };
        let like = seat
            .keyed_like
            .filter(|like| like.head.key.end <= like.value().start);
        let own = like.map(|like| like.text(like.head.key.end..like.value().start));
        // More than one space lines up a column, which a key of another length would not fit.
        let is_plain = |own: &&str| own.trim_matches(' ') == usual.trim() && !own.contains("  ");
        own.filter(is_plain).unwrap_or(usual)
    }

    pub(super) fn new_head(&mut self, seat: &Seat<'a>, shift: &Shift) -> Result<(), Refusal> {
        let member = self.wanted(seat);
        self.note_spelled(seat);
        match (seat.list.form, member.step.kind) {
            (None, _) => {
                // All that is before the root's own anchor and tag stays.
                if let Some(old) = member.old {
                    let properties = [&old.head.tag, &old.head.anchor]
                        .into_iter()
                        .filter(|it| !it.is_empty());
                    let end = properties
                        .map(|it| it.start)
                        .min()
                        .unwrap_or(old.value().start);
                    self.out.copy(old.text(old.head.start..end), shift);
                }
                if member.old.is_some_and(|old| old.head.start == old.end)
                    && !self.out.begins_line()
                {
                    self.out.push("\n");
                }
            }
            (_, Kind::Odd | Kind::Text) => {}
            (Some(Form::Documents), _) => self.out.push("---"),
            (Some(Form::Block), Kind::Item) => self.out.push("-"),
            (_, Kind::Item) => {}
            _ => {
                let key = self.key(seat)?;
                self.out.push(&key);
                self.out.push(self.separator(seat, &key));
            }
        }
        let anchor = member
            .old
            .map_or("", |old| old.text(old.head.anchor.clone()));
        for property in [anchor, member.tag]
            .into_iter()
            .filter(|property| !property.is_empty())
        {
            if self.reader.syntax() != Syntax::Yaml {
                return Err(self.refusal(
                    seat,
                    "only YAML has tags; to make this a string, quote it".to_owned(),
                ));
            }
            self.set_off();
            self.out.push(property);
        }
        Ok(())
    }

    /// Puts a space after a YAML head that has none.
    pub(super) fn set_off(&mut self) {
        let is_open = self.out.begins_line() || self.out.text.ends_with([' ', '\t', '[', '{', ',']);
        if self.reader.syntax() == Syntax::Yaml && !is_open {
            self.out.push(" ");
        }
    }
}
