//! What a view has to provide, over any reader.

use std::fmt::Debug;
use std::ops::Range;

use super::document::{Document, Node};
use super::frame::Part;
use super::model::Model;
use super::walk::Printer;
use crate::lens::{Blank, Failure, Outline, Span};

/// Each method takes a stretch of the view as it was typed, and the `document` that it shows.
pub(super) trait View: Debug + Send + Sync {
    /// `is_first` says whether it is to print the start of the view.
    fn printer(&self, is_first: bool) -> Box<dyn Printer + '_>;

    fn outline(&self, view: &Part) -> Result<Outline, Failure>;

    /// The node that each record of the outline shows, if any.
    fn nodes<'a>(
        &self,
        view: &Part,
        document: &'a Document<'a>,
    ) -> Result<Vec<Option<Node<'a>>>, Failure>;

    /// What `document` is to become, given the old node that each record of an edited view is.
    fn model<'a>(
        &'a self,
        view: &'a Part<'a>,
        document: &'a Document<'a>,
        olds: &[Option<Node<'a>>],
    ) -> Result<Model<'a>, Failure>;

    /// The keys and values, with their bytes in the view and in the framed source.
    fn fields<'a>(&self, view: &Part, document: &'a Document<'a>) -> Result<Vec<Span>, Failure>;

    /// The members of records that it does not show.
    fn unshown<'a>(&self, _document: &'a Document<'a>) -> Vec<Range<usize>> {
        Vec::new()
    }

    /// Where `new` first means something other than `old`.
    fn difference(&self, old: &Part, new: &Part) -> Result<Option<usize>, Failure>;

    /// A sibling of the record `model` with nothing filled in. `is_used` says whether a path may
    /// be in use outside the stretch.
    fn blank(
        &self,
        view: &Part,
        model: Option<usize>,
        is_used: &dyn Fn(&str) -> bool,
    ) -> Option<Blank>;
}
