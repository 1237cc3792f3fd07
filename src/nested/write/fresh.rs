//! Lays out a container that is new, or was empty, like its sibling or else like the file.

use super::gaps::Spacing;
use super::lists::require;
use super::{Refusal, Seat, Shift, Task, Writer};
use crate::lens::Reach;
use crate::nested::dialect::Syntax;
use crate::nested::document::Node;
use crate::nested::layout::skeleton;
use crate::nested::path::Kind;
use crate::nested::reader::{Form, Shape};

/// The layout of a list that has no old members to go by.
#[derive(Clone, Default)]
pub(super) struct Layout {
    pub spacing: Spacing,
    pub indent: String,
    pub has_trailing_comma: bool,
}

impl Layout {
    pub(super) fn inline([first, between, last]: [&str; 3]) -> Self {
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

    pub(super) fn on_lines(outer: &str, step: &str) -> Self {
        Self {
            indent: [outer, step].concat(),
            ..Self::inline(["\n", "\n", &format!("\n{outer}")])
        }
    }
}

pub(super) fn body_members(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.children()
        .filter(|child| child.head.step.kind != Kind::Attribute)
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
    pub(super) fn model_for(&self, seat: &Seat<'a>) -> Result<Option<Node<'a>>, Refusal> {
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
    pub(super) fn layout(
        &self,
        seat: &Seat<'a>,
        like: Option<Node<'a>>,
        indent: Option<&str>,
    ) -> Layout {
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

    /// Ends the head of a new YAML block, and gives the layout of that.
    pub(super) fn open_block(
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
}
