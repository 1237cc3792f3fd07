//! Notices when a `put` of one stretch of a file would come out otherwise in the whole file.

use super::Weaver;
use crate::lens::reader::Reader;
use crate::lens::{Partner, Reach};

/// Where the stretch is in the texts that are woven. The rest of them is made up.
#[derive(Default)]
pub(in crate::lens) struct Edges<'v> {
    pub view: &'v str,
    /// The offsets in the old source and in the view, unless the file begins or ends there.
    pub start: Option<[usize; 2]>,
    pub end: Option<[usize; 2]>,
    pub keeps_separators: bool,
    /// Whether the first round of the stretch has begun.
    pub is_entered: bool,
    pub reach: Reach,
}

impl Edges<'_> {
    /// The offset of a reader, unless it is in the middle text of a composition.
    fn offset(&self, view: &Reader) -> Option<usize> {
        std::ptr::eq(view.text, self.view).then(|| view.offset())
    }

    /// Whether a list that begins here may have had rounds before the stretch.
    pub(super) fn is_at_start(&self, view: &Reader) -> bool {
        self.start
            .zip(self.offset(view))
            .is_some_and(|([_, start], offset)| offset <= start)
    }

    /// Whether a list that ends here may go on after the stretch.
    pub(super) fn is_at_end(&self, view: &Reader) -> bool {
        self.end
            .zip(self.offset(view))
            .is_some_and(|([_, end], offset)| offset >= end)
    }

    #[inline]
    pub(super) fn begin_round(&mut self, view: &Reader) {
        if !self.is_entered {
            self.is_entered = self.offset(view) >= self.start.map(|[_, start]| start);
        }
    }

    /// Text between records is arranged around those that stay, so one has to stay at each cut.
    pub(super) fn require_anchors(
        &mut self,
        [start, end]: [&Reader; 2],
        old_items: &[Partner],
        old_count: usize,
    ) {
        let old_ends = [(old_count > 0).then_some(0), old_count.checked_sub(1)];
        let stays =
            |new: Option<&Partner>, old: Option<usize>| new.map(|new| new.get()) == old.map(Some);
        self.reach.before |= self.is_at_start(start) && !stays(old_items.first(), old_ends[0]);
        self.reach.after |= self.is_at_end(end) && !stays(old_items.last(), old_ends[1]);
    }
}

impl Weaver<'_> {
    /// The record after the stretch may add to the last hidden text, if that is not the old one.
    pub(super) fn end_list(&mut self, view: &Reader) {
        if self.edges.is_at_end(view) && self.plan.lists().looks_back {
            let old_end = self.edges.end.map(|[end, _]| (0, end));
            self.edges.reach.after |= (self.last_hidden.as_ref()).is_some_and(|last| {
                last.written.end == self.source.len() && last.old_end != old_end
            });
        }
    }

    /// Notes that a record which began at `old_start` looks at the `length` bytes before it.
    pub(super) fn look_back(&mut self, length: usize, old_start: Option<(u32, usize)>) {
        if let Some([start, _]) = self.edges.start {
            self.edges.reach.before |=
                self.source.len() < start + length && old_start != Some((0, start));
        }
    }
}
