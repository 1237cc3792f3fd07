//! The record tree: one open file, and every way of changing it, for any kind of lens.
//!
//! A [`Tree`] is a source and its view, cut at the same places into *leaves* of about 4 KB. A cut
//! is the end of a round of any list, however deep, so a leaf need not hold whole lines or whole
//! records. A leaf keeps its two lengths, the lists at its ends and an [`Id`] for each record that
//! begins in it. All else is found by reading the leaf again, into a [`Catalog`]. Trees share all
//! that they have in common, so keeping an old one costs next to nothing.
//!
//! Every change works on a *window*: the run of leaves that it touches. The lens, which the tree
//! knows only as a [`Format`], gives the result for that stretch, or says that it depends on text
//! outside. The window then grows, if need be to the whole file. So the size of a file changes the
//! time that something takes, and never its result.
//!
//! - [`Tree::put`] puts back a view that was edited elsewhere, and has to infer which record is which.
//! - A [`Draft`] is a view that is being edited here. It follows each record through the edits.
//! - [`Values`] finds one value by its path, and sets or deletes it through a draft.
//! - [`Tree::filtered`] says which lines a filter hides, and [`Narrowed`] gives them back to a view.
//! - [`Tree::reread`] takes in another version of the source.
//! - [`Tree::of_files`] is one tree for several files.
//! - An [`OutsideChange`] merges into a draft: the present one, or one that undo goes back to.

mod catalog;
mod draft;
mod files;
mod format;
mod ids;
mod line_pairing;
mod losses;
mod members;
mod membership;
mod merge;
mod narrowing;
mod put;
mod rereading;
mod rules;
mod sections;
mod span_map;
#[cfg(test)]
pub(crate) mod tests;
mod tree;
mod values;
mod widening;
mod window;

pub(crate) use catalog::{Catalog, Detail};
pub(crate) use draft::{Cutting, Draft, Edit, Erasure, Gesture, Problem};
pub(crate) use files::{has_header_mark, headers_in, joined, split};
pub(crate) use format::{Format, Openable};
pub(crate) use ids::Id;
pub(crate) use losses::Losses;
pub(crate) use merge::{Answer, Conflict, OutsideChange, merge_lines};
pub(crate) use narrowing::HiddenRun;
pub(crate) use sections::{Direction, Siblings};
pub(crate) use span_map::SpanMap;
pub(crate) use tree::Tree;
pub(crate) use values::{Naming, NewValue, ValueError, ValuePath, Values};
pub(crate) use widening::{Narrowed, Repeats, Widened};
pub(crate) use window::Window;
