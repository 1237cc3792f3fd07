//! Several files as one tree: a root with one record a file, each read through its own lens.
//!
//! The source and the view both have, for each file, a header line, the file's own text, and a
//! newline before the next header. A header ends in a mark that no file in the tree may have, so no
//! line of a file is ever taken for one. All else is the work of the files' own formats.

mod format;
mod parts;

use std::ops::Range;
use std::sync::Arc;

use super::tree::LEAF_SIZE;
use super::{Format, Tree};
use crate::lens::{LensError, Side};
use crate::text::{Rope, SharedText};
use format::Files;
pub(super) use format::{file_of_tag, is_in_paths};
pub(super) use parts::Layout;
pub(crate) use parts::{has_header_mark, headers_in, joined, split};

impl Tree {
    /// Opens the text that [`joined`] made of files with these names. Each comes with a tree that
    /// has its lens.
    pub fn of_files(
        files: Vec<(String, Arc<dyn Format>)>,
        text: &SharedText,
    ) -> Result<Self, LensError> {
        Self::read(&Files::new(files), text, LEAF_SIZE)
    }

    /// Its lens, which has learnt the file's style.
    pub fn into_format(self) -> Arc<dyn Format> {
        self.format
    }

    fn text_on(&self, side: Side) -> &Rope {
        if side == Side::Source {
            &self.source
        } else {
            &self.view
        }
    }

    /// The number of the file that `offset` is in, and where its header begins. `None` if the tree
    /// is of one file.
    pub fn file_at(&self, side: Side, offset: usize) -> Option<(usize, usize)> {
        let (layout, text) = (self.format.layout()?, self.text_on(side));
        let leaf = self.leaf_at(side, offset);
        let window = self.window(leaf..leaf + 1);
        let (first, inner) = layout.place(window.stretch("").start);
        let headers = headers_in(text, window.on(side).start..offset.min(text.len()));
        let is_later =
            |header: &&Range<usize>| header.start > window.on(side).start && header.start <= offset;
        let file = first + headers.iter().filter(is_later).count();
        match (headers.iter().rfind(is_later), inner) {
            (Some(header), _) => Some((file, header.start)),
            (None, None) => Some((file, window.on(side).start)),
            (None, Some(_)) => {
                // The last leaf that begins before the file's text has its header.
                let (mut low, mut high) = (0, leaf);
                while low + 1 < high {
                    let middle = low.midpoint(high);
                    match layout.place(self.leaf(middle)?.start) {
                        (own, Some(_)) if own == file => high = middle,
                        _ => low = middle,
                    }
                }
                let bytes = self.window(low..low + 1).on(side);
                Some((
                    file,
                    headers_in(text, bytes.start..bytes.end - 1).pop()?.start,
                ))
            }
        }
    }

    /// The lens of the file that `offset` of the view is in.
    pub fn format_at(&self, offset: usize) -> &dyn Format {
        let file = self.file_at(Side::View, offset);
        file.and_then(|(file, _)| self.format.of_file(file))
            .unwrap_or(&*self.format)
    }
}
