//! How a file is laid out, for new members that have no sibling to go by.

use crate::nested::document::Document;
use crate::nested::path::Kind;
use crate::nested::reader::{Form, Shape, Style};

/// How many bytes at the start of a file decide its style.
pub(in crate::nested) const STYLE_REACH: usize = 16 << 10;

#[derive(Clone, Debug)]
pub(in crate::nested) struct FileStyle {
    /// One level of indentation.
    pub unit: String,
    /// How much further in than their key YAML's dashes are.
    pub dash_indent: String,
    pub quotes: Style,
    pub has_trailing_commas: bool,
}

impl Default for FileStyle {
    fn default() -> Self {
        let unit = "  ".to_owned();
        Self {
            dash_indent: unit.clone(),
            unit,
            quotes: Style::Double,
            has_trailing_commas: false,
        }
    }
}

impl FileStyle {
    pub fn of<'t>(document: &'t Document<'t>) -> Self {
        let nodes = || {
            document
                .nodes()
                .take_while(|node| node.head.start < STYLE_REACH)
        };
        let step_in = |is_dash: bool| {
            nodes().filter(|node| node.begins_line()).find_map(|node| {
                let parent = node.parent()?;
                let is_usable = match parent
                    .container()
                    .map(|container| (container.form, container.shape))?
                {
                    (Form::Block, shape) => {
                        parent.head.step.kind == Kind::Key && is_dash == (shape == Shape::List)
                    }
                    (Form::Brackets | Form::Element | Form::Statements, _) => {
                        !is_dash && node.head.step.kind != Kind::Attribute
                    }
                    _ => false,
                };
                let step = is_usable
                    .then(|| node.indent())?
                    .strip_prefix(&parent.indent())?
                    .to_owned();
                Some(step).filter(|step| is_dash || !step.is_empty())
            })
        };
        let usual = Self::default();
        let unit = step_in(false).unwrap_or(usual.unit);
        let mut lists =
            nodes().filter(|node| node.form() == Some(Form::Brackets) && node.end < STYLE_REACH);
        let last = lists.find_map(|list| list.children().last().filter(|last| last.begins_line()));
        let mut styles = nodes().filter_map(|node| Some(node.scalar()?.style));
        Self {
            dash_indent: step_in(true).unwrap_or_else(|| unit.clone()),
            unit,
            quotes: styles
                .find(|style| matches!(style, Style::Single | Style::Double))
                .unwrap_or(usual.quotes),
            has_trailing_commas: last.is_some_and(|last| last.trail.comma.is_some()),
        }
    }
}
