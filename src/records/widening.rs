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
        let (mut old, mut slots) = (Vec::new(), Vec::new());
        for Range { mut start, end } in self.shown() {
            for line in view[start..end].split_inclusive('\n') {
                old.push((start, line.trim_end_matches('\n')));
                start += line.len();
            }
            slots.push(old.len());
        }
        slots.pop();
        let new: Vec<&str> = edited.split_terminator('\n').collect();
        let start_of = |line: usize| new[..line].iter().map(|line| line.len() + 1).sum();
        let refusal = |offset, message: &str| {
            Err(LensError::new(
                Side::View,
                edited,
                offset,
                message.to_owned(),
            ))
        };
        let LinePairing { partners, doubt } = match by {
            PairBy::Position if new.len() != old.len() && !self.runs.is_empty() => {
                return refusal(
                    edited.len(),
                    "with a filter, `--pair position` needs as many lines as the view had",
                );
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
        let has_hidden_between = slots.iter().any(|&slot| 0 < slot && slot < old.len());
        let doubt = doubt.filter(|_| has_hidden_between && by != PairBy::Key);

        let placing = Placing::new(self, &view, (&old, &slots), &new, partners);
        if repeats == Repeats::Refused
            && let Some(line) = placing.repeated_line()
        {
            return refusal(
                start_of(line),
                "the file has this line already, where the filter hides it; if the view was made with this filter and has not been put back before, `--pair key` adds the line all the same",
            );
        }
        let (mut placed, mut dropped) = (Vec::new(), Vec::new());
        for (run, &slot) in self.runs.iter().zip(&slots) {
            match placing.place_of(run, slot) {
                Some(place) => placed.push((place, run)),
                None => dropped.extend(self.tree.ids_in(run.bytes.clone())?),
            }
        }
        placed.sort_by_cached_key(|placed| placed.0);
        Ok(Widened {
            insertions: placing.insertions(edited, &placed),
            dropped,
            doubt: doubt.map(start_of),
        })
    }
}

/// The line of the edited view that a run goes above. Of two runs there, the one that begins with
/// no heading comes first, and then the one with the deeper heading.
type Place = (usize, Option<Reverse<usize>>);

/// What is known about an edited view when its hidden lines are placed.
struct Placing<'p> {
    narrowed: &'p Narrowed<'p>,
    /// The whole view before the edits.
    view: &'p str,
    /// The lines that were in sight, each after its offset in that.
    old: &'p [(usize, &'p str)],
    /// For each run, how many of those were above it.
    slots: &'p [usize],
    new: &'p [&'p str],
    /// For each new line the old one that it is, and the other way round.
    partners: Vec<Option<usize>>,
    successors: Vec<Option<usize>>,
    /// For each new line, whether it is an old one that has not moved.
    has_stayed: Vec<bool>,
    /// The old and the new number of each such line.
    anchors: Vec<[usize; 2]>,
    sections: Sections,
}

impl<'p> Placing<'p> {
    fn new(
        narrowed: &'p Narrowed<'p>,
        view: &'p str,
        (old, slots): (&'p [(usize, &'p str)], &'p [usize]),
        new: &'p [&'p str],
        partners: Vec<Option<usize>>,
    ) -> Self {
        let mut successors = vec![None; old.len()];
        (partners.iter().zip(0..))
            .for_each(|(old, line)| old.iter().for_each(|&old| successors[old] = Some(line)));
        let has_stayed = in_order(&partners, |_| false);
        let anchors = (0..new.len())
            .filter_map(|line| Some([partners[line].filter(|_| has_stayed[line])?, line]))
            .collect();
        let sections = Sections::of(narrowed.headings_of(new.iter().copied(), true).collect());
        Self {
            narrowed,
            view,
            old,
            slots,
            new,
            partners,
            successors,
            has_stayed,
            anchors,
            sections,
        }
    }

    /// The first new line that seems to be one of the hidden lines at its place, which would then
    /// stand twice.
    fn repeated_line(&self) -> Option<usize> {
        let Self {
            view, slots, new, ..
        } = *self;
        let is_heading = |line: &str| self.narrowed.heading_of(line).is_some();
        let (mut old_start, mut start) = (0, 0);
        for &[old_end, end] in self.anchors.iter().chain([&[self.old.len(), new.len()]]) {
            let numbers: Vec<usize> = (start..end)
                .filter(|&line| self.partners[line].is_none() && has_words(new[line]))
                .collect();
            let runs = slots.partition_point(|&slot| slot < old_start)
                ..slots.partition_point(|&slot| slot <= old_end);
            (old_start, start) = (old_end + 1, end + 1);
            if numbers.is_empty() {
                continue;
            }
            let hidden = self.narrowed.runs[runs]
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

    /// `None` if the run's parent has been deleted.
    fn place_of(&self, run: &HiddenRun, slot: usize) -> Option<Place> {
        let Self {
            old,
            new,
            sections,
            anchors,
            successors,
            ..
        } = self;
        let heading_of = |line: &str| self.narrowed.heading_of(line);
        let old_parent = run.parent.map(|parent| line_at(old, parent.start));
        let is_in_section = old_parent.is_some_and(|line| heading_of(old[line].1).is_some());
        let parent = old_parent
            .and_then(|line| successors[line])
            .filter(|&line| sections.headings[line].is_some() == is_in_section);
        if parent.is_none() && old_parent.is_some() {
            return None;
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
        if parent.is_some_and(|parent| !self.has_stayed[parent]) {
            line = successors[slot - 1]
                .or(parent)
                .map_or(line, |above| above + 1);
        }
        // New lines that continue the value above them stay with it.
        while line < new.len()
            && self.partners[line].is_none()
            && new[line].starts_with([' ', '\t', '|'])
        {
            line += 1;
        }
        let lines = self.view[run.bytes.clone()]
            .lines()
            .filter(|_| run.is_sections);
        let mut headings = self
            .narrowed
            .headings_of(lines, run.parent.is_none())
            .flatten();
        let own = headings.next();
        match parent.filter(|_| !is_in_section) {
            Some(parent) if line <= parent => line = parent + 1,
            Some(_) => {}
            None => line = sections.place_in(parent, line, own.as_ref()),
        }
        // No line in sight may come to be inside a hidden section.
        let is_undisturbed = line == below && old_below == slot && line == above + slot - old_above;
        if let Some(own) = own.clone().filter(|_| !is_undisturbed) {
            let last = headings.fold(
                own,
                |last, next| if last.holds(&next) { last } else { next },
            );
            line = sections.next_outside(line, Some(&last));
        }
        Some((line, own.map(|own| Reverse(own.level()))))
    }

    /// What puts some runs, which are in order, at their places in the `edited` view.
    fn insertions(&self, edited: &str, placed: &[(Place, &HiddenRun)]) -> Splices {
        let ends = edited.match_indices('\n').map(|(newline, _)| newline + 1);
        let starts = Vec::from_iter(std::iter::once(0).chain(ends));
        let has_paragraphs =
            (self.narrowed.tree.format.headings()).is_some_and(|it| it.has_paragraphs);
        let has_text = |line: usize| {
            self.new
                .get(line)
                .is_some_and(|line| !line.trim().is_empty())
        };
        let newline_if = |is_needed: bool| if is_needed { "\n" } else { "" };
        let mut needs_newline = !edited.is_empty() && !edited.ends_with('\n');
        let mut insertions = Splices::default();
        for (number, &((line, _), run)) in placed.iter().enumerate() {
            let start = starts.get(line).copied().unwrap_or(edited.len());
            let (text, is_at_end) = (&self.view[run.bytes.clone()], line == self.new.len());
            let is_ended = text.ends_with('\n') || is_at_end && number + 1 == placed.len();
            // A hidden paragraph stays apart from whatever has come to stand beside it.
            let is_paragraph = has_paragraphs && run.parent.is_none();
            let is_here = |other: Option<&(Place, _)>| other.is_some_and(|other| other.0.0 == line);
            let touches_above = line > 0 && has_text(line - 1) || is_here(placed[..number].last());
            let touches_below = has_text(line) && !is_here(placed.get(number + 1));
            let pieces = [
                newline_if(is_at_end && std::mem::take(&mut needs_newline)),
                newline_if(is_paragraph && touches_above),
                text,
                newline_if(!is_ended),
                newline_if(is_paragraph && touches_below),
            ];
            insertions.push(start..start, &pieces.concat());
        }
        insertions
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
