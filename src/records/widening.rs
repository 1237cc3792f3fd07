//! Gives a narrowed view that was edited elsewhere its hidden lines again, for an ordinary `put`.
//!
//! Hidden lines keep their place among the lines that have not moved, and never change their parent:
//! they follow it when it moves, stay above a heading that is typed before them, and go when it does.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::line_pairing::{Line, LinePairing};
use super::narrowing::{Filtered, HiddenRun};
use super::{Id, Tree};
use crate::lens::{Heading, LensError, PairBy, Side};
use crate::text::{Splices, in_order};

/// So many repeated lines are no chance, if they are also half of the new or the hidden ones there.
const SUSPECT_REPEATS: usize = 2;

/// What to make of new lines that equal the hidden ones at their place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repeats {
    /// They show that the view was made with another filter, or has been put back before.
    Refused,
    Meant,
}

/// The view of a tree, less some runs.
pub(crate) struct Narrowed<'t> {
    tree: &'t Tree,
    runs: Vec<HiddenRun>,
    pub has_match: bool,
}

#[derive(Default)]
pub(crate) struct Widened {
    /// What makes the edited view whole.
    pub insertions: Splices,
    /// The hidden records whose parent was deleted.
    pub dropped: Vec<Id>,
    /// Where the edited view has a line that may have passed hidden ones by mistake.
    pub doubt: Option<usize>,
}

/// The lines of an edited view, and its sections.
struct Sections {
    headings: Vec<Option<Heading>>,
    /// For each line and for the end, the heading of the innermost section that is open above it.
    open: Vec<Option<usize>>,
    /// For each heading, the one that holds it.
    holders: Vec<Option<usize>>,
}

impl Sections {
    fn of(headings: Vec<Option<Heading>>) -> Self {
        let mut sections = Self {
            open: vec![None],
            holders: vec![None; headings.len()],
            headings,
        };
        for line in 0..sections.headings.len() {
            let heading = sections.headings[line].as_ref();
            let own = heading.map(|_| line).or(sections.open[line]);
            sections.holders[line] =
                heading.and_then(|heading| sections.around(line, Some(heading)).next());
            sections.open.push(own);
        }
        sections
    }

    /// The sections that a heading, or a line that is none, would be in above `line`, innermost first.
    fn around(&self, line: usize, own: Option<&Heading>) -> impl Iterator<Item = usize> {
        let holds = move |&open: &usize| {
            own.zip(self.headings[open].as_ref())
                .is_none_or(|(own, open)| open.holds(own))
        };
        std::iter::successors(self.open[line], |&inner| self.holders[inner])
            .skip_while(move |open| !holds(open))
    }

    /// The first heading from `line` on that `section` does not hold, or else the end.
    fn next_outside(&self, line: usize, section: Option<&Heading>) -> usize {
        let is_outside = |heading: &Option<Heading>| {
            heading
                .as_ref()
                .is_some_and(|heading| section.is_none_or(|section| !section.holds(heading)))
        };
        line + self.headings[line..]
            .iter()
            .position(is_outside)
            .unwrap_or(self.headings.len() - line)
    }

    /// The place nearest to `line` at which a run that begins with `own` is directly in `parent`.
    fn place_in(&self, parent: Option<usize>, mut line: usize, own: Option<&Heading>) -> usize {
        if let Some(parent) =
            parent.filter(|&parent| self.around(line, own).all(|open| open != parent))
        {
            line = self.next_outside(parent + 1, own.and(self.headings[parent].as_ref()));
        }
        while let Some(captor) = self
            .around(line, own)
            .take_while(|&open| Some(open) != parent)
            .last()
        {
            line = captor;
        }
        line
    }
}

/// Which of some lines, each given after its offset, has `offset` in it.
fn line_at(lines: &[(usize, &str)], offset: usize) -> usize {
    lines.partition_point(|line| line.0 <= offset) - 1
}

/// Blank lines and lone brackets are alike everywhere.
fn has_words(line: &str) -> bool {
    line.contains(char::is_alphanumeric)
}

/// Pairs each line with the latest heading among them, or with "" before the first.
fn under_headings<'l>(
    lines: impl Iterator<Item = &'l str>,
    is_heading: &dyn Fn(&str) -> bool,
) -> impl Iterator<Item = [&'l str; 2]> {
    lines.scan("", move |heading, line| {
        if is_heading(line) {
            *heading = line;
        }
        Some([*heading, line])
    })
}

impl<'t> Narrowed<'t> {
    /// With `has_header`, the first line names the columns of a table.
    pub fn new(tree: &'t Tree, filter: &regex::Regex, has_header: bool) -> Result<Self, LensError> {
        let Filtered { runs, has_match } = tree.filtered(filter, &[], &|_| has_header)?;
        Ok(Self {
            tree,
            runs,
            has_match,
        })
    }

    /// The stretches of the whole view that are in sight: one before each run, and one after all.
    fn shown(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = std::iter::once(0).chain(self.runs.iter().map(|run| run.bytes.end));
        let ends = self
            .runs
            .iter()
            .map(|run| run.bytes.start)
            .chain([self.tree.view.len()]);
        starts.zip(ends).map(|(start, end)| start..end)
    }

    pub fn view(&self) -> String {
        self.shown()
            .map(|bytes| self.tree.view.slice(bytes))
            .collect()
    }

    /// The first new line that seems to be one of the hidden lines at its place, which would then
    /// stand twice. `anchors` are the old and new numbers of the lines that have not moved, and
    /// `slots` says for each run how many lines in sight were above it.
    fn repeated_line(
        &self,
        new: &[&str],
        partners: &[Option<usize>],
        anchors: &[[usize; 2]],
        slots: &[usize],
    ) -> Option<usize> {
        let view = self.tree.view.whole();
        let is_heading = |line: &str| self.heading_of(line).is_some();
        let ends = [slots.last().copied().unwrap_or(0), new.len()];
        let (mut old_start, mut start) = (0, 0);
        for &[old_end, end] in anchors.iter().chain([&ends]) {
            let numbers: Vec<usize> = (start..end)
                .filter(|&line| partners[line].is_none() && has_words(new[line]))
                .collect();
            let runs = &slots[..self.runs.len()];
            let runs = runs.partition_point(|&slot| slot < old_start)
                ..runs.partition_point(|&slot| slot <= old_end);
            (old_start, start) = (old_end + 1, end + 1);
            if numbers.is_empty() {
                continue;
            }
            let hidden = self.runs[runs]
                .iter()
                .flat_map(|run| view[run.bytes.clone()].lines());
            let hidden: FxHashSet<_> =
                under_headings(hidden.filter(|line| has_words(line)), &is_heading).collect();
            let added = under_headings(numbers.iter().map(|&line| new[line]), &is_heading);
            let repeated: Vec<usize> = (added.zip(&numbers))
                .filter_map(|(line, &number)| hidden.contains(&line).then_some(number))
                .collect();
            // They may be a part of the hidden lines, or all of them with a few edits.
            let is_half = 2 * repeated.len() >= numbers.len().max(hidden.len());
            if repeated.len() == numbers.len() || is_half && repeated.len() >= SUSPECT_REPEATS {
                return repeated.first().copied();
            }
        }
        None
    }

    fn heading_of(&self, line: &str) -> Option<Heading> {
        self.tree.format.headings()?.of(line, &format!("{line}\n"))
    }

    /// The heading that each of some lines is. A blank line between paragraphs counts as an empty one,
    /// so that no hidden member of the paragraph above it passes it.
    fn headings_of<'l>(
        &self,
        lines: impl Iterator<Item = &'l str>,
        mut is_first: bool,
    ) -> impl Iterator<Item = Option<Heading>> {
        let headings = self.tree.format.headings();
        lines.map(move |line| {
            let headings = headings?;
            let is_break = headings.is_break(line);
            match (is_break, std::mem::replace(&mut is_first, is_break)) {
                (true, _) => Some(Heading::default()),
                (false, is_first) => headings.in_context(line, &format!("{line}\n"), is_first),
            }
        })
    }

    /// `old` has the lines in sight, each after its offset in the whole view.
    fn paired(&self, old: &[(usize, &str)], new: &[&str]) -> LinePairing {
        let line = |text| {
            let is_heading = self.heading_of(text).is_some();
            Line {
                text,
                is_heading,
                is_parent: is_heading,
            }
        };
        let mut lines: Vec<Line> = old.iter().map(|old| line(old.1)).collect();
        for parent in self.runs.iter().filter_map(|run| run.parent) {
            lines[line_at(old, parent.start)].is_parent = true;
        }
        LinePairing::of(&lines, &Vec::from_iter(new.iter().map(|new| line(new))))
    }

    pub fn widened(
        &self,
        edited: &str,
        by: PairBy,
        repeats: Repeats,
    ) -> Result<Widened, LensError> {
        let view = self.tree.view.whole();
        // The lines in sight with their offsets, and for each run, how many of them are above it.
        let (mut old, mut slots) = (Vec::new(), Vec::new());
        for Range { mut start, end } in self.shown() {
            for line in view[start..end].split_inclusive('\n') {
                old.push((start, line.trim_end_matches('\n')));
                start += line.len();
            }
            slots.push(old.len());
        }
        let new: Vec<&str> = edited.split_terminator('\n').collect();
        let mut starts = vec![0];
        new.iter()
            .for_each(|line| starts.push(starts[starts.len() - 1] + line.len() + 1));
        let LinePairing { partners, doubt } = match by {
            PairBy::Position if new.len() != old.len() && !self.runs.is_empty() => {
                let message =
                    "with a filter, `--pair position` needs as many lines as the view had";
                return Err(LensError::new(
                    Side::View,
                    edited,
                    edited.len(),
                    message.to_owned(),
                ));
            }
            PairBy::Position => LinePairing {
                partners: (0..new.len())
                    .map(|line| (line < old.len()).then_some(line))
                    .collect(),
                doubt: None,
            },
            _ => self.paired(&old, &new),
        };
        // A shift does no harm unless there are hidden lines between those in sight.
        let has_hidden_between = slots[..self.runs.len()]
            .iter()
            .any(|&slot| 0 < slot && slot < old.len());
        let doubt = doubt.filter(|_| has_hidden_between && by != PairBy::Key);
        let mut successors = vec![None; old.len()];
        (partners.iter().zip(0..))
            .for_each(|(old, line)| old.iter().for_each(|&old| successors[old] = Some(line)));
        let has_stayed = in_order(&partners, |_| false);
        let anchors: Vec<[usize; 2]> = (0..new.len())
            .filter_map(|line| Some([partners[line].filter(|_| has_stayed[line])?, line]))
            .collect();

        let heading_of = |line: &str| self.heading_of(line);
        let sections = Sections::of(self.headings_of(new.iter().copied(), true).collect());
        if repeats == Repeats::Refused
            && let Some(line) = self.repeated_line(&new, &partners, &anchors, &slots)
        {
            let message = "the file has this line already, where the filter hides it; if the view was made with this filter and has not been put back before, `--pair key` adds the line all the same";
            return Err(LensError::new(
                Side::View,
                edited,
                starts[line],
                message.to_owned(),
            ));
        }
        let (mut placed, mut dropped) = (Vec::new(), Vec::new());
        for (run, &slot) in self.runs.iter().zip(&slots) {
            let old_parent = run.parent.map(|parent| line_at(&old, parent.start));
            let is_in_section = old_parent.is_some_and(|line| heading_of(old[line].1).is_some());
            let parent = old_parent
                .and_then(|line| successors[line])
                .filter(|&line| sections.headings[line].is_some() == is_in_section);
            if parent.is_none() && old_parent.is_some() {
                dropped.extend(self.tree.ids_in(run.bytes.clone())?);
                continue;
            }
            // New lines go directly under the line above them, and so before the run.
            let passed = anchors.partition_point(|anchor| anchor[0] < slot);
            let [old_above, above] = passed
                .checked_sub(1)
                .map_or([0; 2], |last| anchors[last].map(|line| line + 1));
            let [old_below, below] = anchors
                .get(passed)
                .copied()
                .unwrap_or([old.len(), new.len()]);
            let mut line = below
                .saturating_sub(old_below - slot)
                .max(below.min(above + slot - old_above));
            // In a parent that has moved, the run follows the line that was above it.
            if parent.is_some_and(|parent| !has_stayed[parent]) {
                line = successors[slot - 1]
                    .or(parent)
                    .map_or(line, |above| above + 1);
            }
            // New lines that continue the value above them stay with it.
            while line < new.len()
                && partners[line].is_none()
                && new[line].starts_with([' ', '\t', '|'])
            {
                line += 1;
            }
            let lines = view[run.bytes.clone()].lines().filter(|_| run.is_sections);
            let mut headings = self.headings_of(lines, run.parent.is_none()).flatten();
            let own = headings.next();
            match parent.filter(|_| !is_in_section) {
                Some(parent) if line <= parent => line = parent + 1,
                Some(_) => {}
                None => line = sections.place_in(parent, line, own.as_ref()),
            }
            // No line in sight may come to be inside a hidden section.
            let is_undisturbed =
                line == below && old_below == slot && line == above + slot - old_above;
            if let Some(own) = own.clone().filter(|_| !is_undisturbed) {
                let last = headings.fold(
                    own,
                    |last, next| if last.holds(&next) { last } else { next },
                );
                line = sections.next_outside(line, Some(&last));
            }
            placed.push(((line, own.map(|own| Reverse(own.level()))), run));
        }
        placed.sort_by_cached_key(|placed| placed.0);
        let has_paragraphs = (self.tree.format.headings()).is_some_and(|it| it.has_paragraphs);

        let (mut insertions, mut needs_newline) = (
            Splices::default(),
            !edited.is_empty() && !edited.ends_with('\n'),
        );
        for (number, ((line, _), run)) in placed.iter().enumerate() {
            let (start, text) = (starts[*line].min(edited.len()), &view[run.bytes.clone()]);
            let is_last = *line == new.len() && number + 1 == placed.len();
            let before = if *line == new.len() && std::mem::take(&mut needs_newline) {
                "\n"
            } else {
                ""
            };
            let after = if text.ends_with('\n') || is_last {
                ""
            } else {
                "\n"
            };
            // A hidden paragraph stays apart from whatever has come to stand beside it.
            let is_paragraph = has_paragraphs && run.parent.is_none();
            let shares_line =
                |other: Option<&((usize, _), _)>| other.is_some_and(|other| other.0.0 == *line);
            let is_solid = |line: Option<usize>| {
                line.and_then(|line| new.get(line))
                    .is_some_and(|line| !line.trim().is_empty())
            };
            let [above, below] = [
                is_solid(line.checked_sub(1)) || shares_line(placed[..number].last()),
                is_solid(Some(*line)) && !shares_line(placed.get(number + 1)),
            ]
            .map(|touches| if is_paragraph && touches { "\n" } else { "" });
            insertions.push(start..start, &[before, above, text, after, below].concat());
        }
        Ok(Widened {
            insertions,
            dropped,
            doubt: doubt.map(|line| starts[line]),
        })
    }
}

impl Widened {
    /// The place in the edited view that one in the whole view stands for.
    pub fn narrowed_offset(&self, offset: usize) -> usize {
        let last = self
            .insertions
            .iter()
            .take_while(|insertion| insertion.new.start <= offset)
            .last();
        last.map_or(offset, |last| {
            last.old.end + offset.saturating_sub(last.new.end)
        })
    }
}
