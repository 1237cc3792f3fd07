//! Edits of a view in which each line has the path of its value.

use std::ops::Range;

use super::Preview;
use crate::lens::Blank;
use crate::records::Direction;

impl Preview {
    pub(super) fn has_paths_at(&self, offset: usize) -> bool {
        self.tree.has_paths_at(self.fitting_offset(offset))
    }

    /// The offset in the tree's view of a place in a line that fits.
    fn in_fitting_line(&self, offset: usize) -> Option<usize> {
        let is_in_misfit = self
            .misfits
            .iter()
            .any(|[_, typed]| typed.start < offset && offset < typed.end);
        (self.has_paths_at(offset) && !is_in_misfit).then(|| self.fitting_offset(offset))
    }

    /// The name that `range` of the typed view is in, on each line of the member that has it.
    pub(super) fn copies_of_name(&self, range: &Range<usize>) -> Option<Vec<Range<usize>>> {
        let copies = self
            .tree
            .copies_of_name(self.in_fitting_line(range.start)?)?;
        Some(copies.into_iter().map(|copy| self.narrowed(copy)).collect())
    }

    /// The typed text of the member at `offset` and of its neighbour, the upper first.
    pub(super) fn neighbouring_members(
        &self,
        offset: usize,
        direction: Direction,
    ) -> Option<[Range<usize>; 2]> {
        let members = self
            .tree
            .neighbouring_members(self.in_fitting_line(offset)?, direction)?;
        Some(members.map(|member| self.typed_record(member)))
    }

    /// A blank sibling for the member at `offset`, and where the last line of that member ends.
    pub(super) fn blank_member(&self, offset: usize) -> Option<(Blank, usize)> {
        let (blank, end) = self.tree.blank_member(self.in_fitting_line(offset)?)?;
        Some((blank, self.typed_record(end..end).start))
    }

    /// The depth of the step of a path that `offset` of the typed view is in.
    pub(super) fn step_at(&self, offset: usize) -> Option<usize> {
        Some(self.tree.step_at(self.in_fitting_line(offset)?)?.0)
    }
}
