//! The kinds of work that can take long.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Task {
    Editing,
    Undoing,
    Redoing,
    Replacing,
    Reverting,
    Sorting,
    /// After an edit that is made already, and so cannot be cancelled.
    Previewing,
    Saving,
    Merging,
    /// A merge after the answer to a conflict.
    Settling,
    Recovering,
    SwitchingLens,
    Narrowing,
    Finding,
    TryingLenses,
    Learning,
}

impl Task {
    pub fn doing(self) -> &'static str {
        match self {
            Self::Editing => "Editing",
            Self::Undoing => "Undoing",
            Self::Redoing => "Redoing",
            Self::Replacing => "Replacing",
            Self::Reverting => "Reverting",
            Self::Sorting => "Sorting",
            Self::Previewing => "Previewing",
            Self::Saving => "Saving",
            Self::Merging => "Reading the file",
            Self::Settling => "Merging",
            Self::Recovering => "Recovering",
            Self::SwitchingLens => "Changing the lens",
            Self::Narrowing => "Narrowing",
            Self::Finding => "Finding",
            Self::TryingLenses => "Trying lenses",
            Self::Learning => "Looking for a lens",
        }
    }

    pub(super) fn when_cancelled(self) -> &'static str {
        match self {
            Self::Saving => "Cancelled. Nothing was saved.",
            Self::Merging | Self::Settling => {
                "Cancelled. The file will be merged at the next save, or when it changes again."
            }
            Self::Recovering => "Cancelled. The edits are kept for the next time.",
            Self::SwitchingLens => "Cancelled. The lens stays as it was.",
            _ if self.is_edit() => "Cancelled. The view is as it was.",
            _ => "Cancelled.",
        }
    }

    pub(super) fn is_edit(self) -> bool {
        matches!(
            self,
            Self::Editing
                | Self::Undoing
                | Self::Redoing
                | Self::Replacing
                | Self::Reverting
                | Self::Sorting
        )
    }

    /// Whether it leaves the document alone, so that nobody has to wait for it to stop.
    pub(super) fn only_reads(self) -> bool {
        matches!(self, Self::Finding | Self::TryingLenses | Self::Learning)
    }
}
