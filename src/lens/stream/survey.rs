//! Notes the places at which a source and its view can be cut, while the view is being made.

use crate::lens::style::Numbers;
use crate::lens::{Cut, ListId};

/// A place in the source at which a list begins, or a round of it ends.
pub(in crate::lens) type Edge = (ListId, usize);

#[derive(Default)]
pub(in crate::lens) struct Survey {
    /// How many bytes lie between two cuts at least.
    spacing: usize,
    /// Where the part of the source that is wanted begins and ends, until these are passed.
    edges: [Option<Edge>; 2],
    /// The offsets in the view at which the edges were passed.
    pub passed: [Option<usize>; 2],
    /// The place of the latest cut, or of the first edge, and how many rounds have ended since that edge.
    last: [usize; 2],
    rounds: usize,
    pub cuts: Vec<Cut>,
    pub numbers: Numbers,
}

impl Survey {
    pub fn new(spacing: usize, edges: [Option<Edge>; 2]) -> Self {
        Self {
            spacing,
            edges,
            ..Self::default()
        }
    }

    #[inline]
    pub(super) fn begin_list(&mut self, list: ListId, source: usize, view: usize) {
        if self.edges[0] == Some((list, source)) {
            (self.edges[0], self.passed[0]) = (None, Some(view));
            (self.last, self.rounds) = ([source, view], 0);
            self.cuts.clear();
        }
    }

    #[inline]
    pub(super) fn end_round(&mut self, list: ListId, source: usize, view: usize) {
        let lengths = [source - self.last[0], view.saturating_sub(self.last[1])];
        if self.edges[1] == Some((list, source)) {
            self.passed[1] = Some(view);
        } else if lengths[0].max(lengths[1]) >= self.spacing && !lengths.contains(&0) {
            self.last = [source, view];
            self.cuts.push(Cut {
                list,
                source,
                view,
                round: self.rounds,
            });
        }
        self.rounds += 1;
    }
}
