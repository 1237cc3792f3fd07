//! Which sections the lines of a view are in, and changing the level of a section.

use std::ops::Range;

use super::{Document, whole_lines};
use crate::lens::{HEADING_LENGTH, Heading, Headings};
use crate::text::Splices;

/// How many bytes above a line are searched for the headings that it is under.
const REACH: usize = 256 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shift {
    Promote,
    Demote,
}

/// The sections that are open at some line, outermost first, each with the line of its heading.
#[derive(Default)]
struct OpenSections(Vec<(usize, Heading)>);

impl OpenSections {
    /// Goes past a line, and returns how many sections it is inside.
    fn pass(&mut self, headings: &Headings, line: usize, text: &str) -> usize {
        let Some(heading) = headings.of(text, text) else {
            return self.0.len();
        };
        while self.0.pop_if(|(_, open)| !open.holds(&heading)).is_some() {}
        self.0.push((line, heading));
        self.0.len() - 1
    }
}

impl Document {
    pub(super) fn headings(&self) -> Option<&Headings> {
        self.preview.tree.format().headings()
    }

    /// About how deep its sections can lie inside one another.
    pub fn section_levels(&self) -> usize {
        self.headings()
            .map_or(0, |headings| match headings.name_separator {
                Some(_) => headings.levels.len() + 2,
                None => headings.levels.len(),
            })
    }

    /// Whether a heading can be promoted and demoted.
    pub fn is_outline(&self) -> bool {
        self.headings()
            .is_some_and(|headings| headings.levels.len() > 1)
    }

    fn sections_above(&self, headings: &Headings, line: usize) -> OpenSections {
        let (view, mut open) = (self.view_text(), OpenSections::default());
        let end = view.line_start(line);
        let first = end
            .checked_sub(REACH)
            .map_or(0, |start| view.line_at(start) + 1);
        let above = view.slice(view.line_start(first).min(end)..end);
        for (line, text) in (first..).zip(above.split_inclusive('\n')) {
            open.pass(headings, line, text);
        }
        open
    }

    /// How many sections each of some lines is inside. They follow one another in sight. A heading is
    /// not inside its own.
    pub fn depths(&self, lines: &[usize]) -> Vec<usize> {
        let (Some(headings), Some(&first)) = (self.headings(), lines.first()) else {
            return Vec::new();
        };
        let mut open = self.sections_above(headings, first);
        (lines.iter())
            .map(|&line| open.pass(headings, line, &self.line_start_text(line)))
            .collect()
    }

    /// The lines of the headings that a line is under, outermost first.
    pub fn headings_over(&self, line: usize) -> Vec<usize> {
        let Some(headings) = self.headings() else {
            return Vec::new();
        };
        let mut open = self.sections_above(headings, line);
        let depth = open.pass(headings, line, &self.line_start_text(line));
        open.0[..depth].iter().map(|section| section.0).collect()
    }

    /// As much of a line as says whether it is a heading.
    fn line_start_text(&self, line: usize) -> String {
        format!("{}\n", self.view_text().line_head(line, HEADING_LENGTH))
    }

    /// Moves the headings in some lines, and all those under them, one level out or in. A level is
    /// one more of the character that a heading begins with. Returns the edits.
    pub fn shift_sections(
        &mut self,
        lines: Range<usize>,
        shift: Shift,
    ) -> Result<Splices, &'static str> {
        let headings = self.headings().filter(|_| self.is_outline());
        let headings = headings.ok_or("this view has no levels of headings")?;
        let (view, mut splices) = (self.view_text(), Splices::default());
        let mut outermost: Option<Heading> = None;
        for line in lines.start..whole_lines(view) {
            let text = self.line_start_text(line);
            let heading = headings.of(&text, &text);
            let is_inside =
                |section: &Heading| heading.as_ref().is_none_or(|own| section.holds(own));
            if !outermost.as_ref().is_some_and(is_inside) {
                if line >= lines.end {
                    break;
                }
                outermost.clone_from(&heading);
            }
            let Some(heading) = heading else { continue };
            let (start, mark) = (view.line_start(line), &text[..text.ceil_char_boundary(1)]);
            let (removed, added, level) = match shift {
                Shift::Promote => (mark.len(), "", heading.level().checked_sub(1)),
                Shift::Demote => (0, mark, Some(heading.level() + 1)),
            };
            let shifted = [added, &text[removed..]].concat();
            if level.is_none() || headings.of(&shifted, &shifted).map(|new| new.level()) != level {
                return Err(match shift {
                    Shift::Promote => "a heading is at the top level already",
                    Shift::Demote => "a heading is at the deepest level already",
                });
            }
            splices.push(start..start + removed, added);
        }
        if splices.is_empty() {
            return Err("there is no heading here");
        }
        self.replace_all(&splices);
        Ok(splices)
    }
}
