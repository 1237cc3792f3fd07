//! Three-way merge, record by record.
//!
//! Each [`Version`] is cut into units: records, and the lines outside them. A unit that one side
//! changed takes that side's text, however close the other side's changes are. A unit that both
//! changed is merged line by line, and failing that is a [`Conflict`].

mod order;
#[cfg(test)]
mod tests;
mod version;

use std::ops::Range;

pub(super) use order::Place;
use order::{Row, arrange};
pub(super) use version::Version;

/// A version, and for each of its units the unit of the base that it is.
pub(super) struct Side<'t> {
    pub version: Version<'t>,
    pub partners: Vec<Option<usize>>,
    /// Units that have moved past some that were left out, and so have moved however many they are.
    pub far_moves: Vec<usize>,
}

impl<'t> Side<'t> {
    /// A version of which nothing is known but its text.
    pub fn guessed(version: Version<'t>, base: &Version<'t>) -> Self {
        Self {
            partners: version.partners_in(base),
            version,
            far_moves: Vec::new(),
        }
    }
}

/// One record that the person and another program changed in different ways.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Conflict {
    /// `None` stands for a deletion.
    pub mine: Option<String>,
    pub theirs: Option<String>,
    /// Whether it is about where the record goes. Each text then shows the record below the one
    /// that it follows.
    pub is_move: bool,
    /// Tells equal conflicts apart.
    unit: (usize, Option<usize>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Mine,
    Theirs,
    Edited(String),
}

/// What the other program did to the view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub changed: usize,
    pub added: usize,
    pub removed: usize,
    pub moved: usize,
}

/// A unit of the merged text.
pub(super) struct Piece {
    /// Without its last newline.
    pub range: Range<usize>,
    pub mine: Option<usize>,
    pub theirs: Option<usize>,
    /// Whether it is not as and where I had it.
    pub came_in: bool,
    pub place: Place,
}

#[derive(Default)]
pub(super) struct Merged {
    pub text: String,
    pub pieces: Vec<Piece>,
    /// Those that have no answer. The text has their version of each.
    pub conflicts: Vec<Conflict>,
    pub tally: Tally,
}

struct Merger<'m> {
    answers: &'m [(Conflict, Answer)],
    part: usize,
    conflicts: Vec<Conflict>,
}

impl Merger<'_> {
    fn settle(&mut self, conflict: Conflict) -> Answer {
        let known = self
            .answers
            .iter()
            .find(|(answered, _)| *answered == conflict);
        known.map(|(_, answer)| answer.clone()).unwrap_or_else(|| {
            self.conflicts.push(conflict);
            Answer::Theirs
        })
    }

    /// The merged text of one unit, or `None` if it is deleted.
    fn content(
        &mut self,
        unit: Option<usize>,
        [base, mine, theirs]: [Option<&str>; 3],
    ) -> Option<String> {
        let owned = |text: Option<&str>| text.map(str::to_owned);
        if mine == base {
            return owned(theirs);
        }
        if theirs == base || theirs == mine {
            return owned(mine);
        }
        if let (Some(base), Some(mine), Some(theirs)) = (base, mine, theirs)
            && [base, mine, theirs].iter().any(|text| text.contains('\n'))
        {
            let [base, mine, theirs] = [base, mine, theirs].map(|text| format!("{text}\n"));
            let by_lines = merge_lines(&base, &mine, &theirs, &[]);
            if by_lines.conflicts.is_empty() {
                return owned(by_lines.text.strip_suffix('\n'));
            }
        }
        match self.settle(Conflict {
            mine: owned(mine),
            theirs: owned(theirs),
            is_move: false,
            unit: (self.part, unit),
        }) {
            Answer::Mine => owned(mine),
            Answer::Theirs => owned(theirs),
            Answer::Edited(text) => Some(text).filter(|text| !text.is_empty()),
        }
    }
}

/// `part` tells the conflicts of one part of a file from those of another.
pub(super) fn merge<'t>(
    base: &Version<'t>,
    mine: &Side<'t>,
    theirs: &Side<'t>,
    (answers, part): (&[(Conflict, Answer)], usize),
) -> Merged {
    let mut merger = Merger {
        answers,
        part,
        conflicts: Vec::new(),
    };
    let rows = arrange(base.units.len(), mine, theirs, |my_unit, their_unit| {
        let in_place = |side: &Side, unit: usize| {
            let units = &side.version.units;
            Some(
                side.version.text[units[unit.saturating_sub(1)].range.start..units[unit].range.end]
                    .to_owned(),
            )
        };
        let unit = (part, mine.partners[my_unit]);
        merger.settle(Conflict {
            mine: in_place(mine, my_unit),
            theirs: in_place(theirs, their_unit),
            is_move: true,
            unit,
        }) == Answer::Mine
    });

    let (mut text, mut pieces, mut tally) = (String::new(), Vec::new(), Tally::default());
    for (
        place,
        Row {
            base: base_unit,
            mine: my_unit,
            theirs: their_unit,
            theirs_moved,
        },
    ) in rows
    {
        let text_of = |version: &Version<'t>, unit: Option<usize>| {
            unit.map(|unit| version.units[unit].item.text)
        };
        let texts = [
            text_of(base, base_unit),
            text_of(&mine.version, my_unit),
            text_of(&theirs.version, their_unit),
        ];
        let content = merger.content(base_unit, texts);
        match (texts[1], content.as_deref()) {
            (None, Some(_)) => tally.added += 1,
            (Some(_), None) => tally.removed += 1,
            (mine, merged) if mine != merged => tally.changed += 1,
            (mine, _) => tally.moved += usize::from(theirs_moved && mine.is_some()),
        }
        if let Some(content) = content {
            let (range, came_in) = (
                text.len()..text.len() + content.len(),
                theirs_moved || texts[1] != Some(&content),
            );
            pieces.push(Piece {
                range,
                mine: my_unit,
                theirs: their_unit,
                came_in,
                place,
            });
            text.extend([&content, "\n"]);
        }
    }
    let is_ended = |version: &Version| version.text.ends_with('\n') || version.text.is_empty();
    let deciding = if is_ended(&mine.version) == is_ended(base) {
        theirs
    } else {
        mine
    };
    if !is_ended(&deciding.version) && !text.ends_with("\n\n") {
        text.pop();
    }
    Merged {
        text,
        pieces,
        conflicts: merger.conflicts,
        tally,
    }
}

/// The merge of texts about which nothing is known but their lines.
pub(super) fn merge_lines(
    base: &str,
    mine: &str,
    theirs: &str,
    answers: &[(Conflict, Answer)],
) -> Merged {
    let base = Version::of_lines(base);
    let side = |text| Side::guessed(Version::of_lines(text), &base);
    merge(&base, &side(mine), &side(theirs), (answers, 0))
}
