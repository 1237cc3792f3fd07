//! A stretch of a file between two cuts, and what a lens finds out about one.
//!
//! These types say nothing of string lenses, so any reader of a format can fill them in.

use std::ops::Range;

use super::{Copies, LensError, ListId, Outline};

/// Part of a source or of a view. Each end is the end of a round of some list, or with `None`,
/// that end of the file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch<'t> {
    pub text: &'t str,
    pub start: Option<ListId>,
    pub end: Option<ListId>,
}

impl<'t> Stretch<'t> {
    pub fn whole(text: &'t str) -> Self {
        Self {
            text,
            start: None,
            end: None,
        }
    }

    /// Fails for nothing but the newlines at the end of a file. How many of those there may be
    /// depends on the ones before them.
    pub fn require_content(self) -> Result<(), Failure> {
        let is_blank_end = self.start.is_some()
            && self.end.is_none()
            && self.text.trim_end_matches('\n').is_empty();
        Reach {
            before: is_blank_end,
            after: false,
        }
        .require_none()
    }

    /// Another text between the same cuts.
    pub fn with(self, text: &str) -> Stretch<'_> {
        Stretch { text, ..self }
    }
}

/// Why there is no result for a stretch.
#[derive(Debug)]
pub(crate) enum Failure {
    /// Its offset counts from the start of the stretch.
    Misfit(LensError),
    /// The result depends on text outside the stretch, so a longer one has to be tried.
    Reaches(Reach),
}

/// The sides on which a stretch has to grow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reach {
    pub before: bool,
    pub after: bool,
}

impl Failure {
    pub const BOTH_WAYS: Self = Self::Reaches(Reach {
        before: true,
        after: true,
    });

    /// The same, for a stretch that has `length` bytes before it.
    pub fn shifted(self, length: usize) -> Self {
        match self {
            Self::Misfit(error) => Self::Misfit(error.shifted(length)),
            reaches => reaches,
        }
    }
}

impl From<LensError> for Failure {
    fn from(error: LensError) -> Self {
        Self::Misfit(error)
    }
}

impl Reach {
    pub fn require_none(self) -> Result<(), Failure> {
        if self == Self::default() {
            Ok(())
        } else {
            Err(Failure::Reaches(self))
        }
    }
}

/// The end of a round, at which a stretch can be cut in two.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cut {
    pub list: ListId,
    pub source: usize,
    pub view: usize,
    /// An index into [`ParsedView::round_ends`].
    pub round: usize,
}

/// The view of a stretch of source, and some places to cut both at.
pub(crate) struct Shown {
    pub view: String,
    pub cuts: Vec<Cut>,
}

/// Places to cut a stretch of source at, and its view as that was typed.
pub(crate) struct TypedCuts {
    /// Each with the number of the outline's records that begin before it.
    pub cuts: Vec<(Cut, usize)>,
    /// Whether the view is spelled just as the source shows.
    pub is_usual: bool,
}

/// A stretch of a view that fits.
#[derive(Debug, Default)]
pub(crate) struct ParsedView {
    pub outline: Outline,
    /// For the end of each round: its offset, and how many of the outline's records begin before it.
    pub round_ends: Vec<[u32; 2]>,
    /// The usual spelling, if the text has another. Two views mean the same just if theirs are equal.
    pub respelled: Option<String>,
    /// The places of each linked text that the view shows more than once.
    pub copies: Vec<Copies>,
}

/// What a stretch of source has that its view does not show.
#[derive(Debug, Default)]
pub(crate) struct ParsedSource {
    /// One for each record of the view's outline.
    pub places: Vec<SourcePlace>,
    /// Each piece of hidden text that is more than spacing and punctuation, after its offset.
    pub hidden: Vec<(usize, String)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct SourcePlace {
    pub text: Range<u32>,
    /// Where the comments that move with the record begin, in a list that can have such comments.
    pub comments: Option<u32>,
}

/// What a stretch of a view is put back into.
pub(crate) struct OldText<'t> {
    /// The source between the same cuts, and its view as that was typed.
    pub source: &'t str,
    pub view: &'t str,
    /// Stretches of any source from which records have come, each with its view.
    pub others: &'t [(Stretch<'t>, &'t str)],
    /// For each record of the view, the old one whose hidden text it takes. Old records are
    /// numbered through the outline of `source`, and on through those of the `others`.
    pub partners: &'t [super::Partner],
    /// Whether the spacing between records stays beside those that have not moved. Otherwise it
    /// goes by position, as the papers have it.
    pub keeps_separators: bool,
}

impl<'t> OldText<'t> {
    pub fn alone([source, view]: [&'t str; 2], partners: &'t [super::Partner]) -> Self {
        Self {
            source,
            view,
            others: &[],
            partners,
            keeps_separators: false,
        }
    }
}
