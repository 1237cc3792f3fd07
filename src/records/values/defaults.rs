//! Places a new setting directly under its commented-out default, as in `#Port 22`.

use std::ops::Range;

use super::adding::Addition;
use super::path::ValuePath;
use super::{ValueError, Values};
use crate::lens::Side;
use crate::records::{Detail, Tree};
use crate::text::Splices;

const MARKS: [char; 4] = ['#', ';', '!', '/'];

/// A new setting of one line, and the comment that it belongs under.
struct Placement {
    /// Whole lines of the source.
    setting: Range<usize>,
    comment: Range<usize>,
    /// Where the sibling below the comment begins in the view, unless that is the setting or none.
    next_sibling: Option<usize>,
}

/// How a line gives a name its value.
#[derive(PartialEq, Eq)]
struct Shape<'t> {
    /// The words before the name, such as `export` or a host's address.
    before: usize,
    has_sign: bool,
    rest: &'t str,
}

impl<'t> Shape<'t> {
    fn of(line: &'t str, name: &str) -> Option<Self> {
        let start = line
            .to_ascii_lowercase()
            .match_indices(&name.to_ascii_lowercase())
            .map(|found| found.0)
            .find(|&start| {
                let is_edge = |c: char| c.is_whitespace() || "\"'=:".contains(c);
                line[..start].chars().next_back().is_none_or(is_edge)
                    && line[start + name.len()..]
                        .chars()
                        .next()
                        .is_none_or(is_edge)
            })?;
        let after = line[start + name.len()..]
            .trim_start_matches(['"', '\''])
            .trim_start();
        Some(Self {
            before: line[..start]
                .trim_end_matches(['"', '\''])
                .split_whitespace()
                .count(),
            has_sign: after.starts_with(['=', ':']),
            rest: after.trim_start_matches(['=', ':']).trim(),
        })
    }
}

/// How sure it is that `comment` is the setting `line` commented out. Less is surer.
fn doubt(comment: &str, line: &str, name: &str) -> Option<(bool, bool)> {
    let marked = comment.trim_start();
    let body = marked.strip_prefix(MARKS)?.trim_start_matches(MARKS);
    let (own, default) = (Shape::of(line, name)?, Shape::of(body, name)?);
    let is_spaced = body.starts_with(char::is_whitespace);
    let is_prose = is_spaced && !default.has_sign && default.rest.split_whitespace().count() > 1;
    let is_alike = default.has_sign == own.has_sign
        && (default.before == own.before
            || default.before == 0 && own.has_sign
            || body.trim_start().starts_with("export "));
    (is_alike && !is_prose).then_some((default.rest != own.rest, is_spaced))
}

/// Whether `comment` would be indented as `line` is without its mark, and one space after that.
fn is_as_deep(comment: &str, line: &str) -> bool {
    let depth = |text: &str| {
        text.chars()
            .take_while(|c| " \t#/".contains(*c))
            .filter(|c| c.is_whitespace())
            .count()
    };
    depth(comment)
        .checked_sub(depth(line))
        .is_some_and(|more| more <= 1)
}

impl<'n> Values<'n> {
    /// The tree of `added`, with the new setting moved under its default if it can stand there.
    pub(super) fn under_default(
        &self,
        mut added: Self,
        addition: &Addition,
        path: &ValuePath,
        value: &str,
    ) -> Result<Tree, ValueError> {
        let mut placement = added
            .placement(path)?
            .filter(|_| !addition.lines.contains('\n'));
        if let Some(offset) = placement
            .as_ref()
            .and_then(|placement| placement.next_sibling)
        {
            let lines = addition.lines.clone();
            match self.added(&Addition { lines, offset }, path, value) {
                Ok(beside) => (placement, added) = (beside.placement(path)?, beside),
                Err(_) => placement = None,
            }
        }
        let Some(Placement {
            setting, comment, ..
        }) = placement.filter(|found| found.comment.end != found.setting.start)
        else {
            return Ok(added.tree);
        };
        let (source, mut splices) = (&added.tree.source, Splices::default());
        let line = source.slice(setting.clone());
        let line = line.trim_end_matches('\n');
        // The file's last line may have no newline, and neither gains nor loses one.
        let removed = match setting.end == source.len() && source.lacks_final_newline() {
            true => setting.start.saturating_sub(1)..setting.end,
            false => setting,
        };
        let end = source.line_around(comment.start).end;
        let mut edits = [(removed, String::new()), (end..end, format!("\n{line}"))];
        edits.sort_by_cached_key(|edit| edit.0.start);
        edits
            .into_iter()
            .for_each(|(bytes, text)| splices.push(bytes, &text));
        let moved = added.tree.rewritten(&splices, &[]);
        match moved.and_then(|moved| moved.respelled(&added.tree.view)) {
            Err(error) if error.is_past_limit() => Err(error.into()),
            moved => Ok(moved.unwrap_or(added.tree)),
        }
    }

    /// Looks between the siblings of the setting that `path` names.
    fn placement(&self, path: &ValuePath) -> Result<Option<Placement>, ValueError> {
        let (entry, source) = (self.find_value(path)?, &self.tree.source);
        let catalog = self.tree.catalog(&self.catalog.window, Detail::Source)?;
        let is_nested = self.syntax().is_some();
        let source_of = |records: &Range<usize>| {
            let all = self.extent(records, |record| catalog.source_of(record));
            let all = self.tree.own_bytes(Side::Source, all);
            // A nested node has the comments above it.
            let text = if is_nested {
                source.slice(all.clone())
            } else {
                "".into()
            };
            let above = text.split_inclusive('\n').take_while(|line| {
                line.trim_start().is_empty() || line.trim_start().starts_with(MARKS)
            });
            all.start + above.map(str::len).sum::<usize>()..all.end
        };
        let own = source.trim_newlines(source_of(&entry.records));
        let holds_entry = |records: &Range<usize>| {
            records.start < entry.records.start && entry.records.end <= records.end
        };
        let parents = self
            .search(path)
            .scopes
            .into_iter()
            .filter_map(|scope| scope.entry);
        let parent = parents
            .filter(|parent| holds_entry(&parent.records))
            .max_by_key(|parent| parent.records.start);
        let (Some(name), true) = (
            entry.names.last(),
            source.line_at(own.start) == source.line_at(own.end),
        ) else {
            return Ok(None);
        };
        let whole_line =
            |offset: usize| source.bytes_of(&(source.line_at(offset)..source.line_at(offset) + 1));
        let setting = whole_line(own.start);
        let line = source.slice(setting.clone());

        let runs = self.runs_in(parent.as_ref());
        let settings = runs.iter().take_while(|run| !run.1).map(|run| &run.0);
        let after_settings = settings
            .clone()
            .last()
            .map_or(entry.records.end, |last| last.end);
        let end = match after_settings < catalog.outline.len() {
            true => source_of(&(after_settings..after_settings + 1)).start,
            false => source.len(),
        };
        let mut passed = parent
            .as_ref()
            .map_or(0, |parent| catalog.source_of(parent.records.start).start);
        let mut best = None;
        for sibling in settings.map(Some).chain([None]) {
            let next = sibling.map_or(end..end, source_of);
            let mut start = passed;
            for comment in source
                .slice(passed..next.start.max(passed))
                .split_inclusive('\n')
            {
                let doubt = doubt(comment, &line, &name.text)
                    .filter(|_| whole_line(start).start == start)
                    .filter(|_| !is_nested || is_as_deep(comment, &line));
                if let Some(doubt) =
                    doubt.filter(|doubt| best.as_ref().is_none_or(|(least, _)| doubt < least))
                {
                    let below = sibling.filter(|&sibling| sibling.start < entry.records.start);
                    let placement = Placement {
                        setting: setting.clone(),
                        comment: start..start + comment.len(),
                        next_sibling: below.map(|sibling| self.view_of(sibling).start),
                    };
                    best = Some((doubt, placement));
                }
                start += comment.len();
            }
            passed = next.end;
        }
        Ok(best.map(|best| best.1))
    }
}

#[cfg(test)]
mod tests {
    use super::doubt;

    #[test]
    fn a_default_is_told_from_prose_and_from_other_settings() {
        let is_default = |comment, line, name| doubt(comment, line, name).is_some();
        assert!(is_default("#Port 22\n", "Port 2\n", "Port"));
        assert!(is_default("# export KEY=1\n", "KEY=2\n", "KEY"));
        assert!(is_default("  // \"tab\": 4,\n", "  \"tab\": 2\n", "tab"));
        assert!(is_default("# 10.0.0.1 nas\n", "::1\tnas\n", "nas"));
        assert!(!is_default(
            "# Port numbers are below\n",
            "Port 2\n",
            "Port"
        ));
        assert!(!is_default("#GatewayPorts no\n", "Port 2\n", "Port"));
        assert!(!is_default("; limit is in bytes\n", "limit = 2\n", "limit"));
        assert!(!is_default("; see limit = 1\n", "limit = 2\n", "limit"));
    }
}
