//! Text as people store it and as a terminal may show it.
//!
//! [`decode`] turns a file's bytes into UTF-8 with `\n` line ends and a [`Format`], which writes
//! an edited text back the way the file was. [`line_changes`] compares two texts, and a
//! [`Patchwork`] is one that is cheap to edit. A [`Diagnostic`] points at a place in one,
//! and [`visible`] makes any of them safe to print.

mod declared;
mod diagnostic;
mod diff;
mod encoding;
mod format;
mod line_ends;
mod lines;
mod nearest;
mod order;
mod patchwork;
mod pieces;
mod visible;

pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::Position;
pub(crate) use diff::{Hunk, common_ends, line_changes, map_line, unified_diff, word_changes};
pub(crate) use encoding::{DecodeError, Encoding, Unencodable};
pub(crate) use format::{Format, Reading, decode, plain_text};
pub(crate) use lines::{LineIndex, Lined, Lines, Stretch, line_around};
pub(crate) use nearest::nearest;
pub(crate) use order::in_order;
pub(crate) use patchwork::Patchwork;
pub(crate) use pieces::PieceDecoder;
pub(crate) use visible::{literal, quoted, visible, visible_lines};
