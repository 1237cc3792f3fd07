//! From a file's text to its syntax tree.

pub(super) mod ast;
mod declarations;
mod expressions;
mod forms;
mod grammar;
mod lexer;
mod literals;
mod literate;
mod parser;
mod patterns;
mod sorts;
mod synthesis;

pub(super) use literate::code_of;
pub(super) use parser::{parse, parse_expression};
