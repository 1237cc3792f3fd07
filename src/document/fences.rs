//! Edits of a selection that reaches over lines which cannot be edited. Those are left standing.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Document, Stroke};
use crate::records::{Cutting, Edit, Erasure, Gesture, HiddenRun, has_header_mark, headers_in};
use crate::text::Splices;

const HEADER: &str = "A header cannot be edited, and no record can pass one.";
const HIDDEN_BETWEEN: &str = "There are hidden lines in between.";

/// What the deletion of a range comes to.
struct Deletion {
    /// The parts of the range that go, and the hidden members of the parents in them, in order.
    pieces: Vec<Range<usize>>,
    members: Vec<Range<usize>>,
}

impl Document {
    /// The lines of the headers that touch `range`, in a view of several files.
    fn headers(&self, range: Range<usize>) -> Vec<Range<usize>> {
        match self.files.is_empty() {
            true => Vec::new(),
            false => headers_in(self.view_text(), range),
        }
    }

    /// Whether any of the lines that `range` is on is the header of a file.
    pub fn has_header_in(&self, range: Range<usize>) -> bool {
        !self.headers(range).is_empty()
    }

    /// The whole lines that cannot be edited and touch `range`, in order, each with whether it is
    /// a header. Headers may lie inside hidden lines.
    fn fences(&self, range: Range<usize>) -> Vec<(Range<usize>, bool)> {
        let hidden = self.hidden_runs();
        let later = hidden[hidden.partition_point(|run| run.bytes.end <= range.start)..].iter();
        let hidden = later
            .map(|run| (run.bytes.clone(), false))
            .take_while(|fence| fence.0.start <= range.end);
        let mut all: Vec<_> = self
            .headers(range.clone())
            .into_iter()
            .map(|header| (header, true))
            .collect();
        all.extend(hidden);
        all.sort_by_cached_key(|fence| fence.0.start);
        all
    }

    /// Some parts of the view and all the lines that cannot be edited, in order and apart.
    pub fn with_fenced_lines(&self, mut all: Vec<Range<usize>>) -> Vec<Range<usize>> {
        let view = self.view_text();
        // The end of the view is on its last line, unless a newline ends that.
        let is_unended = |end: usize| end == view.len() && view.lacks_final_newline();
        let fences = self.fences(0..view.len()).into_iter();
        all.extend(
            fences.map(|(lines, _)| lines.start..lines.end + usize::from(is_unended(lines.end))),
        );
        all.sort_by_cached_key(|part| part.start);
        all.dedup_by(|next, last| {
            (next.start < last.end)
                .then(|| last.end = last.end.max(next.end))
                .is_some()
        });
        all
    }

    /// Whether some splices would change a header, the newline before it, or what passes for one.
    pub(super) fn refuses_for_headers(&mut self, splices: &Splices) -> bool {
        let Some((first, last)) = splices
            .get(0)
            .zip(splices.get(splices.len().saturating_sub(1)))
        else {
            return false;
        };
        let headers = self.headers(first.old.start..last.old.end);
        let refuses = splices.iter().any(|splice| {
            let next =
                headers.get(headers.partition_point(|header| header.end <= splice.old.start));
            next.is_some_and(|header| header.start <= splice.old.end)
                || !self.files.is_empty() && has_header_mark(splice.text)
        });
        self.refusal = refuses.then_some(HEADER);
        refuses
    }

    /// Why the latest edit was not made, if it was not.
    pub fn take_refusal(&mut self) -> Option<&'static str> {
        self.refusal.take()
    }

    /// The parts of a selection that are between the lines which cannot be edited.
    fn between_fences(&self, range: Range<usize>) -> Vec<Range<usize>> {
        let (mut start, mut pieces) = (range.start, Vec::new());
        let fences = self.fences(range.clone()).into_iter().map(|fence| fence.0);
        for fence in fences.chain(std::iter::once(range.end..range.end)) {
            pieces.push(start..fence.start.clamp(start, range.end));
            start = fence.end.clamp(start, range.end);
        }
        pieces.retain(|piece| !piece.is_empty());
        pieces
    }

    /// The text of a selection, less the lines that cannot be edited.
    pub(super) fn text_between_fences(&self, range: Range<usize>) -> String {
        let pieces = self.between_fences(range).into_iter();
        pieces.map(|piece| self.view_text().slice(piece)).collect()
    }

    /// Replaces a selection that has fences in it by as many lines, each in its own place, so that
    /// none passes a fence. `None` if the lines are not as many, or if a parent would change.
    pub(super) fn replace_line_by_line(
        &mut self,
        range: &Range<usize>,
        text: &str,
    ) -> Option<usize> {
        // Most keys have no selection, and need no search for fences.
        if range.is_empty() {
            return None;
        }
        let pieces = Some(self.between_fences(range.clone())).filter(|pieces| pieces.len() > 1)?;
        let parents = self.hidden_runs().iter().filter_map(|run| run.parent);
        let parents: BTreeSet<usize> = parents.map(|parent| parent.start).collect();
        let (mut new_lines, mut splices) = (text.split_inclusive('\n'), Splices::default());
        let mut end = range.start;
        for piece in pieces {
            end = piece.start;
            for old in self.view_text().slice(piece).split_inclusive('\n') {
                let (start, new) = (end, new_lines.next()?.trim_end_matches('\n'));
                let line = start..start + old.trim_end_matches('\n').len();
                end += old.len();
                if old[..line.len()] != *new {
                    if parents.range(line.clone()).next().is_some() {
                        return None;
                    }
                    splices.push(line, new);
                }
            }
        }
        if new_lines.next().is_some() {
            return None;
        }
        let edit = Edit::bulk(&splices, Erasure::Typed);
        self.edit(Stroke::Other, &edit);
        Some(match self.refusal {
            Some(_) => range.start,
            None => splices.shifted(end, splices.len()),
        })
    }

    /// `None` if `range` can be replaced by `text` just as it is.
    fn deletion(&self, range: &Range<usize>, text: &str) -> Option<Deletion> {
        let view = self.view_text();
        let has_lines = view.line_at(range.start) < view.line_at(range.end);
        let fences = self.fences(range.clone());
        let is_header = |start: usize| {
            fences
                .binary_search_by_key(&start, |fence| fence.0.start)
                .is_ok()
        };
        let loses_parent = |run: &&HiddenRun| {
            run.parent.is_some_and(|parent| {
                !is_header(parent.start)
                    && range.contains(&parent.start)
                    && view.line_around(parent.start).start >= range.start
                    && view.line_around(parent.start).end < range.end
            })
        };
        let orphans = self
            .hidden_runs()
            .iter()
            .filter(|_| has_lines)
            .filter(loses_parent);
        let members: Vec<_> = orphans.map(|run| run.bytes.clone()).collect();
        let (mut pieces, mut start) = (Vec::new(), range.start);
        let mut ends_line = match text {
            "" => view.line_around(range.start).start == range.start,
            _ => text.ends_with('\n'),
        };
        for (fence, is_header) in &fences {
            if members
                .binary_search_by_key(&fence.start, |member| member.start)
                .is_ok()
                && fence.start < range.end
            {
                continue;
            }
            // What is left above a fence keeps the end of its line.
            let end = fence
                .start
                .checked_sub(usize::from(!ends_line || *is_header));
            pieces.extend(end.filter(|&end| start <= end).map(|end| start..end));
            start = fence.end.max(start);
            // The text goes into the first piece, which may be yet to come.
            ends_line |= text.is_empty() || !pieces.is_empty();
        }
        pieces.extend(
            (start < range.end || pieces.is_empty() && start == range.end && range.is_empty())
                .then_some(start..range.end),
        );
        pieces.extend(
            members
                .iter()
                .filter(|member| member.start >= range.end)
                .cloned(),
        );
        (pieces != [range.clone()] || !members.is_empty()).then_some(Deletion { pieces, members })
    }

    /// Returns where the cursor belongs.
    fn delete(
        &mut self,
        Deletion { pieces, members }: &Deletion,
        text: &str,
        cursor: usize,
    ) -> usize {
        let mut splices = Splices::default();
        (pieces.iter().enumerate()).for_each(|(number, piece)| {
            splices.push(piece.clone(), if number == 0 { text } else { "" })
        });
        if splices
            .iter()
            .all(|splice| splice.old.is_empty() && splice.text.is_empty())
        {
            let is_at_header = self.has_header_in(cursor.saturating_sub(1)..cursor + 1);
            self.refusal = Some(if is_at_header { HEADER } else { HIDDEN_BETWEEN });
            return cursor;
        }
        let Ok(unseen) = self.cutting_of(members) else {
            return cursor;
        };
        self.note_unseen_deletions(unseen.ids());
        let edit = Edit::bulk(&splices, Erasure::Deleted);
        self.edit(Stroke::Other, &edit);
        let typed = pieces[0].start..pieces[0].start + text.len();
        self.keep_in_sight(typed.clone());
        typed.end
    }

    /// The records of some pieces of the view, as if those stood end to end.
    fn cutting_of(&mut self, pieces: &[Range<usize>]) -> Result<Cutting, crate::lens::LensError> {
        let Some(all) = pieces
            .first()
            .zip(pieces.last())
            .map(|(first, last)| first.start..last.end)
        else {
            return Ok(Cutting::default());
        };
        self.draft.settle_before(&all, Gesture::Bulk)?;
        let shifted = |piece: &Range<usize>| piece.start - all.start..piece.end - all.start;
        Ok(self
            .draft
            .cutting(&all)?
            .of_pieces(pieces.iter().map(shifted)))
    }

    /// Makes a replacement that hidden lines have a say in. Returns where the cursor belongs.
    pub(super) fn replace_around_fences(
        &mut self,
        range: &Range<usize>,
        text: &str,
    ) -> Option<usize> {
        if let Some(cursor) = (self.type_heading_below_members(range, text))
            .or_else(|| self.replace_line_by_line(range, text))
        {
            return Some(cursor);
        }
        let deletion = self.deletion(range, text)?;
        let cursor = if self.is_in_sight(range.start) {
            range.start
        } else {
            range.end
        };
        Some(self.delete(&deletion, text, cursor))
    }

    /// The same for a cut. A parent takes its hidden members along.
    pub(super) fn cut_around_fences(&mut self, range: &Range<usize>) -> Option<usize> {
        let (view, line) = (self.view_text(), self.view_text().line_around(range.start));
        let cut = match range.is_empty() {
            true if line.end < view.len() => line.start..line.end + 1,
            true => line.start.saturating_sub(1)..line.end,
            false => range.clone(),
        };
        let deletion = self.deletion(&cut, "")?;
        let mut text: String = deletion
            .pieces
            .iter()
            .map(|piece| view.slice(piece.clone()))
            .collect();
        if !text.is_empty() {
            text.extend((range.is_empty() && !text.ends_with('\n')).then_some('\n'));
            let records = self.cutting_of(&deletion.pieces).unwrap_or_default();
            self.clip = super::Clip {
                text,
                is_whole_line: range.is_empty(),
                records,
            };
        }
        Some(self.delete(&deletion, "", range.start))
    }

    /// A heading that is typed directly above hidden members would take them from their section. So
    /// it goes below them, which in the narrowed view is the same place.
    fn type_heading_below_members(&mut self, range: &Range<usize>, text: &str) -> Option<usize> {
        let (view, runs) = (self.view_text(), self.hidden_runs());
        let later = &runs[runs.partition_point(|run| run.bytes.start <= range.end)..];
        let mut end = range.end + 1;
        for run in later
            .iter()
            .take_while(|run| run.parent.is_some() || !run.is_sections)
        {
            if run.bytes.start != end {
                break;
            }
            end = run.bytes.end;
        }
        let line = (end > range.end + 1)
            .then(|| view.line_around(range.end))
            .filter(|line| line.start <= range.start)?;
        let headings = self
            .preview
            .tree
            .format_at(self.preview.fitting_offset(line.start))
            .headings()?;
        let is_heading = |line: &str| headings.of(line, line).is_some();
        let (old, new) = (
            view.slice(line.clone()),
            [&view.slice(line.start..range.start), text].concat(),
        );
        let heading = new
            .split_inclusive('\n')
            .position(is_heading)
            .filter(|_| !is_heading(&old))?;
        let (above, below) =
            new.split_at(new.split_inclusive('\n').take(heading).map(str::len).sum());
        let mut splices = Splices::default();
        splices.push_trimmed(line.start, &format!("{old}\n"), above);
        let is_unended = end == view.len() && view.lacks_final_newline();
        splices.push(
            end..end,
            &if is_unended {
                format!("\n{below}")
            } else {
                format!("{below}\n")
            },
        );
        let edit = Edit::bulk(&splices, Erasure::Deleted);
        self.edit(Stroke::Other, &edit);
        Some(splices.shifted(end, splices.len()) - usize::from(!is_unended))
    }
}
