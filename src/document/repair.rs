//! Finds a view that fits and is as close as can be to one that does not.
//!
//! Each line that does not fit is put back as it was when the view last fitted, so the other
//! records go on being previewed.

use std::ops::Range;

use super::draft::Draft;
use super::fitted::outline_of;
use super::follow::Erasure;
use super::splices::Splice;
use crate::lens::{Item, Lens, LensError, Outline, track};
use crate::text::{Hunk, Lines, line_changes};

/// How many problems are looked for; each costs a parse.
const MAX_PROBLEMS: usize = 12;
/// More lines than this stay deleted while the one that was typed over them does not fit.
const RESTORED: usize = if cfg!(test) { 4 } else { 100 };

/// A place where the view does not fit the lens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    /// From the place to the end of its line.
    pub range: Range<usize>,
    pub message: String,
}

/// The problems of `typed`, the first of which is `error`, and the draft without them if one is found.
pub(super) fn repair(
    lens: &Lens,
    typed: &Draft,
    good: &Draft,
    mut error: LensError,
) -> (Vec<Problem>, Option<(Draft, Outline)>) {
    let mut problems: Vec<Problem> = Vec::new();
    let mut draft = typed.clone();
    // The last repair ends here in `draft`, and here in `typed`.
    let (mut repaired_to, mut typed_to) = (0, 0);
    for _ in 0..MAX_PROBLEMS {
        if let Some(beyond) = error.offset().checked_sub(repaired_to) {
            let offset = (typed_to + beyond).min(typed.text.len());
            if problems.last().is_none_or(|last| last.range.end < offset) {
                let range = offset..typed.text.line_around(offset).end;
                problems.push(Problem {
                    range,
                    message: error.message().to_owned(),
                });
            }
        }
        let Some(splice) = restoration(&draft, good, draft.text.line_at(error.offset())) else {
            break;
        };
        if splice.range.end >= repaired_to {
            typed_to += splice.range.end - repaired_to;
            repaired_to = splice.range.end;
        }
        repaired_to = repaired_to + splice.text.len() - splice.range.len();
        draft.apply(&draft.change(&[splice], Erasure::Deleted));
        match outline_of(lens, draft.text.as_str()) {
            Ok(outline) => return (problems, Some((draft, outline))),
            Err(next) => error = next,
        }
    }
    (problems, None)
}

/// The splice that takes back the edit of `line`, or else the nearest edit above it.
fn restoration(draft: &Draft, good: &Draft, line: usize) -> Option<Splice> {
    let hunks = line_changes(good.text.whole().as_bytes(), draft.text.whole().as_bytes());
    let hunk = hunks
        .iter()
        .rfind(|hunk| hunk.new.start <= line)
        .or(hunks.first())?;
    let Hunk { old, new } = if hunk.new.len() > 1 && hunk.new.contains(&line) {
        let partner =
            track(&items(good, &hunk.old), &items(draft, &hunk.new))[line - hunk.new.start];
        let old = partner.map_or(0..0, |partner| {
            hunk.old.start + partner..hunk.old.start + partner + 1
        });
        Hunk {
            old,
            new: line..line + 1,
        }
    } else if hunk.old.len() > RESTORED && hunk.new == (line..line + 1) {
        Hunk {
            old: 0..0,
            new: hunk.new.clone(),
        }
    } else {
        hunk.clone()
    };
    let restored = good.text.bytes_of(&old);
    let carried = good.records_within(&restored);
    Some(Splice {
        range: draft.text.bytes_of(&new),
        text: good.text.slice(restored).into_owned(),
        carried,
    })
}

fn items<'t>(draft: &'t Draft, lines: &Range<usize>) -> Vec<Item<'t>> {
    lines
        .clone()
        .map(|line| Item::line(draft.text.line(line).1))
        .collect()
}
