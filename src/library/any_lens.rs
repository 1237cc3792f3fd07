//! A lens of either kind, and how a program asks for a nested one.

use std::sync::Arc;

use super::LoadError;
use crate::lang::{FileFacts, Program};
use crate::lens::{Lens, LensError, PairBy};
use crate::nested::{Dialect, NestedFileLens, NestedLens, Options, Syntax, Unfit};
use crate::records::{Format, Openable, Tree};
use crate::text::Encoding;

#[derive(Clone, Debug)]
pub(crate) enum AnyLens {
    Strings(Lens),
    Nested(NestedLens),
}

impl Openable for AnyLens {
    fn format(&self) -> Arc<dyn Format> {
        match self {
            Self::Strings(lens) => lens.format(),
            Self::Nested(lens) => Arc::new(NestedFileLens::new(lens)),
        }
    }
}

impl AnyLens {
    pub fn nested(&self) -> Option<&NestedLens> {
        match self {
            Self::Strings(_) => None,
            Self::Nested(lens) => Some(lens),
        }
    }

    #[cfg(test)]
    pub fn strings(&self) -> Option<&Lens> {
        match self {
            Self::Strings(lens) => Some(lens),
            Self::Nested(_) => None,
        }
    }

    pub fn has_links(&self) -> bool {
        matches!(self, Self::Strings(lens) if lens.has_links())
    }

    pub fn view_of_file(&self, text: &str) -> Result<String, LensError> {
        match self {
            Self::Strings(lens) => lens.view_of_file(text),
            Self::Nested(lens) => lens.view_of_file(text),
        }
    }

    /// A file's text that shows as `view`, with defaults for all that a view hides.
    pub fn create_file(&self, view: &str) -> Result<String, LensError> {
        match self {
            Self::Strings(lens) => lens.create_file(view),
            Self::Nested(_) => Ok(Tree::open(self, &Arc::default())?
                .put(view, PairBy::Lens)?
                .into_text()),
        }
    }
}

/// What a program says about the nested lens that takes its place.
#[derive(Clone, Debug)]
pub(super) struct NestedRequest(Arc<[(&'static str, String); 5]>);

impl NestedRequest {
    /// `None` unless the program names a `nested_reader`.
    pub fn of(program: &Program) -> Option<Self> {
        (program.string("nested_reader")).filter(|reader| !reader.is_empty())?;
        let names = ["nested_reader", "dialect", "view", "at", "columns"];
        let defined = |name| (name, program.string(name).unwrap_or_default());
        Some(Self(Arc::new(names.map(defined))))
    }

    pub fn lens(&self, file: &FileFacts, text: &str) -> Result<AnyLens, LoadError> {
        let string = |name| self.0.iter().find(|it| it.0 == name).map_or("", |it| &it.1);
        let wrong = |name: &'static str, cause: String| LoadError::WrongArgument {
            argument: format!("{name}={}", string(name)),
            cause,
        };
        let syntax = match string("nested_reader") {
            "json" => Syntax::Json,
            "yaml" => Syntax::Yaml,
            "xml" => Syntax::Xml,
            "toml" => Syntax::Toml,
            "hcl" => Syntax::Hcl,
            "braces" => Syntax::Braces(Dialect::named(string("dialect")).ok_or_else(|| {
                wrong(
                    "dialect",
                    "the choices are nginx, logrotate, apt, bind, dhcpd and policy".to_owned(),
                )
            })?),
            _ => {
                return Err(wrong(
                    "nested_reader",
                    "the readers are json, yaml, xml, toml, braces and hcl".to_owned(),
                ));
            }
        };
        let dialect = string("dialect");
        let options = Options {
            syntax,
            is_stream: (!dialect.is_empty()).then_some(dialect == "lines"),
            is_json5: dialect == "json5",
            encoding: file.encoding.parse().unwrap_or(Encoding::UTF_8),
            is_table: match string("view") {
                "" | "paths" => false,
                "table" => true,
                _ => return Err(wrong("view", "the choices are paths and table".to_owned())),
            },
            at: string("at"),
            columns: string("columns"),
        };
        NestedLens::new(options, text)
            .map(AnyLens::Nested)
            .map_err(|unfit| match unfit {
                Unfit::Argument(name, cause) => wrong(name, cause),
                Unfit::Source(error) => LoadError::Misfit(error.diagnostic(&file.path, text)),
            })
    }
}
