//! Lenses for formats that nest without bound: JSON, YAML, XML, TOML, HCL and blocks in braces.
//!
//! Each format has one *reader*, which reports its nodes with their byte ranges and spells new keys
//! and strings. Two *views*, `paths` and `table`, are written once, over any reader. A
//! [`NestedLens`] is a reader, a view and the path of the node that is shown.
//!
//! `get` is a [`walk`] with a printer. For `put`, the old text is read into a [`document`], and the
//! view into a [`model`] whose members each know their old node. [`write`] then copies the text of
//! those nodes, spells only what is new, and reads the result back. No document is printed anew.
//!
//! A [`NestedFileLens`] does all this for one stretch of a file, which it sets in a [`frame`].

mod append;
mod arguments;
mod assignment;
mod census;
mod dialect;
mod document;
mod fault;
mod file_lens;
mod frame;
mod layout;
mod model;
mod patch;
pub(crate) mod path;
mod paths;
mod reader;
mod readers;
mod scan;
mod spans;
mod stream;
mod table;
mod tally;
#[cfg(test)]
mod tests;
pub(crate) mod value;
mod view;
mod walk;
mod write;

use std::sync::Arc;

use crate::lens::{Failure, LensError, Side};
use crate::text::{Encoding, visible};
pub(crate) use arguments::Target;
pub(crate) use assignment::{Assignment, BareType};

pub(crate) use dialect::{Dialect, Syntax};
use fault::Fault;
pub(crate) use file_lens::NestedFileLens;
use frame::{Framed, Part};
use path::Step;
use paths::Paths;
use reader::Reader;
use readers::{Braces, Hcl, Json, Toml, Xml, Yaml};
pub(crate) use scan::bracket_depth;
pub(crate) use stream::NestedStream;
use table::{Column, Table, survey};
use view::View;
use walk::{Printer, Scope, Walked, Wants, walk};

/// What a nested lens is to show.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options<'o> {
    pub syntax: Syntax,
    /// Whether the file is a list of documents. `None` lets its text decide.
    pub is_stream: Option<bool>,
    pub is_json5: bool,
    pub encoding: Encoding,
    pub is_table: bool,
    /// The path of the node to show, or "".
    pub at: &'o str,
    /// The paths of a table's columns with commas between them, or "".
    pub columns: &'o str,
}

/// Why options do not make a lens for some text.
#[derive(Debug)]
pub(crate) enum Unfit {
    /// The parameter that is wrong, and how.
    Argument(&'static str, String),
    Source(LensError),
}

#[derive(Debug)]
enum AnyView {
    Paths(Paths),
    Table(Table),
}

/// Clones are cheap.
#[derive(Clone, Debug)]
pub(crate) struct NestedLens(Arc<(Scope, AnyView)>);

fn misfit(failure: Failure) -> LensError {
    match failure {
        Failure::Misfit(error) => error,
        Failure::Reaches(_) => {
            LensError::new(Side::Source, "", 0, "this is not a whole file".to_owned())
        }
    }
}

/// The paths in a list with commas between them. A comma in quotes is part of a key.
fn columns_in(list: &str, syntax: Syntax) -> Result<Vec<Column>, Fault> {
    let (mut columns, mut start) = (Vec::new(), scan::after_spaces(list, 0));
    while start < list.len() {
        let is_whole_row = list[start..]
            .split(',')
            .next()
            .is_some_and(|name| name.trim() == ".");
        let end = if is_whole_row {
            start + 1
        } else {
            path::parse_into(list, start, syntax, &mut Vec::new())?
        };
        columns.push(Column::named(&list[start..end], syntax)?);
        start = scan::after_spaces(list, end);
        if start < list.len() && !list[start..].starts_with(',') {
            return Err(Fault::expected(
                list,
                start,
                "a comma (a key with other signs in it goes in double quotes)",
            ));
        }
        start = scan::after_spaces(list, list.len().min(start + 1));
    }
    Ok(columns)
}

impl NestedLens {
    /// The lens for a file with this text. A table's list and columns are fixed by it.
    pub fn new(options: Options, text: &str) -> Result<Self, Unfit> {
        let Options {
            syntax,
            encoding,
            is_json5,
            ..
        } = options;
        let reader: Box<dyn Reader> = match syntax {
            Syntax::Json => Box::new(Json { is_json5, encoding }),
            Syntax::Yaml => Box::new(Yaml { encoding }),
            Syntax::Xml => Box::new(Xml { encoding }),
            Syntax::Toml => Box::new(Toml),
            Syntax::Braces(dialect) => Box::new(Braces(dialect)),
            Syntax::Hcl => Box::new(Hcl),
        };
        let is_stream = options.is_stream.unwrap_or_else(|| match syntax {
            Syntax::Json => Json::has_lines(text),
            Syntax::Yaml => Yaml::has_several_documents(text),
            Syntax::Xml | Syntax::Toml | Syntax::Braces(_) | Syntax::Hcl => false,
        });
        let at = match options.at {
            "" => Vec::new(),
            at => path::parse(at, syntax).map_err(|fault| Unfit::Argument("at", fault.message))?,
        };
        let mut scope = Scope {
            reader,
            is_stream,
            at: at.iter().map(Step::to_static).collect(),
            rows: None,
        };
        let broken = |fault: Fault| Unfit::Source(misfit(fault.in_text(Side::Source, text)));
        let wrong_path = |words: &str| Err(Unfit::Argument("at", words.to_owned()));
        if !scope.at.is_empty() {
            match survey::look(&scope, text, |_, _| {}).map_err(broken)? {
                0 => return wrong_path("the file has nothing at this path"),
                2.. if (syntax == Syntax::Xml || syntax.has_statements()) && !options.is_table => {
                    return wrong_path(
                        "several elements are at this path; give an index such as [0]",
                    );
                }
                _ => {}
            }
        }
        if !options.is_table {
            if !options.columns.is_empty() {
                return Err(Unfit::Argument(
                    "columns",
                    "only --arg view=table has columns".to_owned(),
                ));
            }
            let paths = Paths {
                syntax,
                scope_depth: scope.at.len(),
            };
            return Ok(Self(Arc::new((scope, AnyView::Paths(paths)))));
        }
        if syntax.has_statements() {
            return Err(Unfit::Argument(
                "view",
                "this format has no tables, only paths".to_owned(),
            ));
        }
        match (
            survey::find_rows(&mut scope, text).map_err(broken)?,
            options.at,
        ) {
            (true, _) => {}
            (false, "") => {
                return Err(Unfit::Argument(
                    "view",
                    "the file has no list to show as a table".to_owned(),
                ));
            }
            (false, _) => return wrong_path("what is at this path is no list"),
        }
        let (found, mut columns) = (
            survey::columns(&scope, text).map_err(broken)?,
            columns_in(options.columns, syntax)
                .map_err(|fault| Unfit::Argument("columns", fault.message))?,
        );
        for column in &mut columns {
            let namesake = found.iter().find(|other| {
                Column::key(&other.name, syntax) == Column::key(&column.name, syntax)
            });
            column.cell_type = namesake.and_then(|namesake| namesake.cell_type);
        }
        let columns = if columns.is_empty() { found } else { columns };
        if columns.is_empty() {
            return Err(Unfit::Argument(
                "view",
                "the list has no values; name its columns with --arg columns=a,b".to_owned(),
            ));
        }
        let table = Table::new(syntax, scope.rows.clone().unwrap_or_default(), columns);
        Ok(Self(Arc::new((scope, AnyView::Table(table)))))
    }

    fn scope(&self) -> &Scope {
        &self.0.0
    }

    fn view(&self) -> &dyn View {
        match &self.0.1 {
            AnyView::Paths(paths) => paths,
            AnyView::Table(table) => table,
        }
    }

    fn paths(&self) -> Option<&Paths> {
        match &self.0.1 {
            AnyView::Paths(paths) => Some(paths),
            AnyView::Table(_) => None,
        }
    }

    pub fn syntax(&self) -> Syntax {
        self.scope().reader.syntax()
    }

    pub fn is_table(&self) -> bool {
        self.paths().is_none()
    }

    /// The path of the node whose members are shown; for a table, of the parent of its rows.
    pub fn at(&self) -> &[Step<'static>] {
        &self.scope().at
    }

    /// The lens that shows all of the same file as paths.
    pub fn widest(&self) -> Option<Self> {
        let (is_stream, syntax) = (Some(self.scope().is_stream), self.syntax());
        let (is_json5, is_table, at, columns) = Default::default();
        Self::new(
            Options {
                syntax,
                is_stream,
                is_json5,
                encoding: Encoding::UTF_8,
                is_table,
                at,
                columns,
            },
            "",
        )
        .ok()
    }

    /// The path of the last member of `text` that begins by `offset`.
    pub fn path_at(&self, text: &str, offset: usize) -> Vec<Step<'static>> {
        let mut steps = self.at().to_vec();
        let _ = survey::look(self.scope(), text, |visit, _| {
            if visit.start <= offset
                && visit.depth > 0
                && !visit.path.is_empty()
                && visit.step.kind != path::Kind::Text
            {
                steps.truncate(self.at().len() + visit.depth - 1);
                steps.push(visit.step.to_static());
            }
        });
        steps
    }

    fn require_scope(&self, walked: &Walked, framed: &Framed) -> Result<(), Failure> {
        match walked.matches {
            1.. => Ok(()),
            0 if framed.edges.is_whole() => {
                let message = format!("there is nothing at {}", visible(&path::spell(self.at())));
                Err(Fault::new(0, message).in_text(Side::Source, ""))
            }
            0 => Err(Failure::BOTH_WAYS),
        }
    }

    fn print(&self, text: &str, printer: &mut dyn Printer) -> Result<(), LensError> {
        let framed = Part::whole(text).framed();
        let walked = walk(
            self.scope(),
            &framed,
            Wants {
                printer: Some(printer),
                ..Wants::default()
            },
        );
        walked
            .require_sound(&framed)
            .and_then(|()| self.require_scope(&walked, &framed))
            .map_err(misfit)
    }

    pub fn view_of_file(&self, text: &str) -> Result<String, LensError> {
        let mut printer = self.view().printer(true);
        self.print(text, &mut *printer)?;
        Ok(std::mem::take(printer.view()))
    }

    /// `None` unless the view of each piece depends on nothing that comes later.
    pub fn stream(&self) -> Option<NestedStream<'_>> {
        (self.syntax() == Syntax::Json && self.at().is_empty() && !self.is_table())
            .then(|| NestedStream::new(self))
    }
}
