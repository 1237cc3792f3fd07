//! Text as people store it and as a terminal may show it.
//!
//! [`decode`] turns a file's bytes into UTF-8 with `\n` line ends and a [`Format`], which writes
//! an edited text back the way the file was. [`line_changes`] compares two texts, and a
//! [`Rope`] is one that is cheap to edit. A [`Diagnostic`] points at a place in one,
//! and [`visible`] makes any of them safe to print.

mod declared;
mod diagnostic;
mod diff;
mod encoding;
mod format;
mod headers;
mod line_ends;
mod nearest;
mod order;
mod pieces;
mod rope;
mod splices;
mod sum_tree;
mod visible;

pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::Position;
pub(crate) use diff::{Hunk, common_ends, line_changes, unified_diff, word_changes};
pub(crate) use encoding::{DecodeError, Encoding, Unencodable};
pub(crate) use format::{Format, Reading, decode, plain_text};
pub(crate) use headers::{
    escape_headers, header_line, header_path, path_in_header, split_at_headers, unescape_headers,
};
pub(crate) use nearest::nearest;
pub(crate) use order::in_order;
pub(crate) use pieces::PieceDecoder;
#[cfg(test)]
pub(crate) use rope::LONGEST_SLICE;
pub(crate) use rope::{Rope, RopeReader, SharedText, line_around};
pub(crate) use splices::{Splices, common_text_ends, narrow, wide};
pub(crate) use sum_tree::{Measured, SumTree};
pub(crate) use visible::{literal, quoted, visible, visible_lines};
