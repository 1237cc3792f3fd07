//! Writes a [`Model`] by copying the text of each old node, and spelling only what is new.
//!
//! The writer works through a stack of tasks, so it does not recurse however deep a document is.

mod checked;
mod conditions;
mod containers;
mod elements;
mod fresh;
mod gaps;
mod heads;
mod lists;
mod output;
mod references;
mod scalars;
mod statements;
mod style;
mod toml;

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::dialect::Syntax;
use super::document::Node;
use super::fault::Fault;
use super::model::{Member, Model};
use super::reader::{Form, Reader};
use crate::lens::Reach;
pub(super) use checked::write_checked;
use output::{Output, Shift};
pub(super) use style::{FileStyle, STYLE_REACH};

/// Why a model was not written.
enum Refusal {
    /// Its offset is in the view.
    Misfit(Fault),
    /// It takes a member's siblings, which are outside the stretch, to know how to lay it out.
    Reaches(Reach),
}

/// How much of a member's old spelling is given up, because it did not read back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Caution {
    #[default]
    None,
    Respelled,
    Quoted,
}

impl Caution {
    fn next(self) -> Option<Self> {
        match self {
            Self::None => Some(Self::Respelled),
            Self::Respelled => Some(Self::Quoted),
            Self::Quoted => None,
        }
    }
}

/// What the members of one list have in common.
struct List<'a> {
    /// `None` around the root.
    form: Option<Form>,
    /// The old container, if its text is kept.
    old: Option<Node<'a>>,
    shift: Shift,
    /// What follows a comma inside a line.
    space: &'static str,
    is_template: bool,
}

/// A member, and where it is to be written.
struct Seat<'a> {
    member: usize,
    list: Rc<List<'a>>,
    is_first: bool,
    has_comma: bool,
    /// The indentation to give it if it begins a line and has none of its own.
    indent: String,
    /// The old node that it is to resemble, and the one whose key it is to.
    like: Option<Node<'a>>,
    keyed_like: Option<Node<'a>>,
    /// Its whole key, if that has several parts.
    dotted_key: Option<String>,
}

impl Seat<'_> {
    fn is_in_brackets(&self) -> bool {
        matches!(self.list.form, Some(Form::Brackets | Form::Pair))
    }
}

enum Task<'a> {
    Text(Cow<'a, str>, Shift),
    Member(Seat<'a>),
    /// The comma and the comments after a member.
    Trail {
        old: Option<Node<'a>>,
        has_comma: bool,
        shift: Shift,
    },
}

impl<'a> Task<'a> {
    fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Self::Text(text.into(), Shift::default())
    }
}

struct Writer<'a> {
    reader: &'a dyn Reader,
    model: &'a Model<'a>,
    style: &'a FileStyle,
    cautions: &'a FxHashMap<usize, Caution>,
    out: Output,
    tasks: Vec<Task<'a>>,
    /// Where each member that has been spelled anew begins.
    spelled: Vec<(usize, usize)>,
    /// Where a block scalar ends that needs a newline after it.
    unended_block: Option<usize>,
}

impl<'a> Writer<'a> {
    /// Writes the model in the place of `root`.
    fn write(&mut self, root: Node<'a>) -> Result<(), Refusal> {
        let end = root.document.framed.text.len();
        if self.reader.syntax() == Syntax::Toml {
            self.statements(root)?;
        } else {
            let list = List {
                form: None,
                old: None,
                shift: Shift::default(),
                space: " ",
                is_template: false,
            };
            let (like, keyed_like, dotted_key, indent) = Default::default();
            let list = Rc::new(list);
            let seat = Seat {
                member: 0,
                list,
                is_first: true,
                has_comma: false,
                indent,
                like,
                keyed_like,
                dotted_key,
            };
            self.out.push(root.text(0..root.head.start));
            self.queue([Task::Member(seat), Task::text(root.text(root.end..end))]);
        }
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Text(text, shift) => self.out.copy(&text, &shift),
                Task::Member(seat) => self.member(&seat)?,
                Task::Trail {
                    old,
                    has_comma,
                    shift,
                } => self.trail(old, has_comma, &shift),
            }
        }
        let was_empty = root.is_leaf() && root.value().is_empty() && root.end == end;
        if self.unended_block == Some(self.out.text.len())
            || was_empty && self.out.text.len() > end && !self.out.begins_line()
        {
            self.out.push("\n");
        }
        Ok(())
    }

    /// Has these done next, in order.
    fn queue(&mut self, tasks: impl IntoIterator<Item = Task<'a>, IntoIter: DoubleEndedIterator>) {
        self.tasks.extend(tasks.into_iter().rev());
    }

    fn wanted(&self, seat: &Seat) -> &'a Member<'a> {
        &self.model.members[seat.member]
    }

    fn refusal(&self, seat: &Seat, message: String) -> Refusal {
        Refusal::Misfit(Fault::new(self.wanted(seat).place, message))
    }

    fn note_spelled(&mut self, seat: &Seat) {
        self.spelled.push((self.out.text.len(), seat.member));
    }

    /// The indentation of the member that is about to be written.
    fn indent(&self, seat: &Seat) -> String {
        match seat.list.form {
            Some(Form::Block) => self.out.column(),
            _ => self.out.line_indent(),
        }
    }

    /// Writes a member's indentation and the comments above it. Returns how its lines are shifted.
    fn lead(&mut self, seat: &Seat<'a>) -> Shift {
        let old = self.wanted(seat).old;
        let is_home = old.is_some_and(|old| {
            seat.list.form == Some(Form::Section) || old.parent() == seat.list.old
        });
        let lead = old.map_or("", |old| old.text(old.lead..old.head.start));
        let mut shift = seat.list.shift.clone();
        if self.out.begins_line() && is_home && old.is_some_and(Node::begins_line) {
            match lead {
                "" => self.out.push(&shift.of("")),
                _ => self.out.copy(lead, &shift),
            }
        } else {
            if self.out.begins_line() {
                self.out.push(&seat.indent);
            }
            if let Some(old) =
                old.filter(|old| !is_home && old.text(old.lead..old.trail.end).contains('\n'))
            {
                shift = Shift::new(old.indent(), self.indent(seat));
            }
            self.out.copy(lead.trim_start(), &shift);
        }
        if self.out.begins_line() && !lead.is_empty() {
            self.out.push(&shift.of(""));
        }
        shift
    }

    fn member(&mut self, seat: &Seat<'a>) -> Result<(), Refusal> {
        let (member, shift) = (self.wanted(seat), self.lead(seat));
        self.tasks.push(Task::Trail {
            old: member.old,
            has_comma: seat.has_comma,
            shift: shift.clone(),
        });
        match &member.value {
            _ if self.reader.syntax().has_statements() => self.statement(seat, &shift),
            Some(value) => self.scalar(seat, value, &shift),
            None => self.container(seat, &shift),
        }
    }

    fn trail(&mut self, old: Option<Node<'a>>, has_comma: bool, shift: &Shift) {
        // The trail of a table is that of its last line, which has been written.
        let old = old.filter(|old| {
            !old.form()
                .is_some_and(|form| form == Form::Section || form.is_implied())
        });
        let [before, after] = old.map_or([""; 2], |old| match old.trail.comma {
            Some(comma) => [old.text(old.end..comma), old.text(comma + 1..old.trail.end)],
            None => ["", old.text(old.end..old.trail.end)],
        });
        self.out.copy(before, shift);
        self.out.push(match self.reader.syntax() {
            _ if !has_comma => "",
            Syntax::Braces(_) => ";",
            _ => ",",
        });
        self.out.copy(after, shift);
        let comment = after.trim();
        if !comment.is_empty() && !comment.ends_with("*/") && self.reader.syntax() != Syntax::Xml {
            self.out.closed_line = Some(self.out.line_indent());
        }
    }
}
