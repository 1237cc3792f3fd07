//! Edits to the file's comments, which the view may not show: adding one, and commenting settings
//! out and in.

use std::ops::Range;
use std::sync::Arc;

use super::Document;
use crate::library::ODD_MARK;
use crate::records::{Draft, Tree};
use crate::text::{Rope, Splices, line_changes};

/// What a view that shows disabled settings puts before each.
pub(super) const DISABLED_MARK: &str = "# ";
/// Over how many lines a disabled setting is followed to find its end.
const LONGEST_SETTING: usize = 100;

/// Settings that were commented out or in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Toggled {
    /// The bytes of the preview from the first of them to the last.
    pub bytes: Range<usize>,
    /// The lines of the preview that were commented out, and none if the settings were enabled.
    pub disabled_lines: Vec<usize>,
}

/// Where the text of a line begins, after its indentation, unless it is blank.
fn solid_start(text: &Rope, line: usize) -> Option<usize> {
    let within = text.line(line).find(|c: char| c != ' ' && c != '\t')?;
    Some(text.line_start(line) + within)
}

/// The comment mark that begins a line, with the space after it unless that is part of an indentation.
fn mark_of(text: &Rope, line: usize) -> Option<Range<usize>> {
    let start = solid_start(text, line)?;
    let [mark, second, third] = [0, 1, 2].map(|ahead| text.byte(start + ahead));
    let has_space = second == Some(b' ') && !matches!(third, Some(b' ' | b'\t'));
    (mark?.is_ascii_punctuation()).then(|| start..start + 1 + usize::from(has_space))
}

/// The lines of a view that are neither blank nor disabled, however they were typed.
fn live_lines(tree: &Tree) -> String {
    let usual = tree.in_usual_spelling();
    let view = usual.as_ref().unwrap_or(tree).view().whole();
    let live =
        (view.lines()).filter(|line| !line.starts_with(DISABLED_MARK) && !line.trim().is_empty());
    live.flat_map(|line| [line.trim(), "\n"]).collect()
}

/// Whether the view of `more` has all the live lines of that of `fewer`, and others. If not, the
/// lines that were commented out or in are no whole settings, and the rest reads differently.
fn only_adds_settings(fewer: &Tree, more: &Tree) -> bool {
    let [fewer, more] = [fewer, more].map(live_lines);
    let changes = line_changes(fewer.as_bytes(), more.as_bytes());
    !changes.is_empty() && changes.iter().all(|hunk| hunk.old.is_empty())
}

fn odd_lines(tree: &Tree) -> usize {
    (tree.view().whole().lines())
        .filter(|line| line.starts_with(ODD_MARK))
        .count()
}

impl Document {
    fn comment_mark(&mut self) -> Result<String, String> {
        self.refresh_records();
        match &self.lens.conventions.comment_mark {
            None => Err(format!("the lens {} knows of no comments", self.lens.name)),
            Some(_) if !self.draft.problems().is_empty() => {
                Err("the view does not fit the lens".to_owned())
            }
            Some(mark) => Ok(mark.clone()),
        }
    }

    /// The tree of the preview's text with some edits.
    fn with_source_edited(&self, splices: &Splices) -> Result<Tree, String> {
        let text = Arc::new(self.preview.text().spliced(splices).whole().into_owned());
        let tree = self.preview.tree.reread(&text);
        tree.map_err(|error| format!("the file would not fit the lens: {}", error.message()))
    }

    /// Takes a tree whose source was edited in plain sight, as one step to undo.
    fn go_on_with_source(&mut self, tree: Tree) -> Result<(), String> {
        let taken = self
            .preview
            .tree
            .losses(&tree)
            .and_then(|seen| Ok((seen, Draft::new(tree)?)));
        let (seen, draft) = taken.map_err(|error| error.to_string())?;
        self.seen_losses.push(seen);
        self.ahead = Some(draft.preview().clone());
        self.history.begin_step(&self.draft, None);
        self.go_on_with(draft);
        self.refresh();
        Ok(())
    }

    /// Adds a comment for each line of `words` above the record at `offset` of the view, or else at
    /// the end of the file.
    pub fn add_comment(&mut self, offset: usize, words: &str) -> Result<(), String> {
        let mark = self.comment_mark()?;
        let end = self
            .lens
            .conventions
            .comment_end
            .clone()
            .unwrap_or_default();
        if !end.is_empty() && words.contains(end.trim()) {
            return Err(format!("{} would end it early", end.trim()));
        }
        let comment = |line: &str| {
            format!("{} {}{end}", mark.trim_end(), line.trim_end())
                .trim_end()
                .to_owned()
        };
        let comments = Vec::from_iter(words.trim().lines().map(comment));
        let line = [self.view_text().line_around(offset).start];
        let start_of = |levels| Some(self.preview.sources_around(&line, levels).pop()?.start);
        let commented = |start| self.with_comments(start, &comments, !end.is_empty());
        // No comment can stand before an attribute, so it goes before its element.
        let tree = commented(start_of(0))
            .or_else(|reason| start_of(1).map_or(Err(reason), |outer| commented(Some(outer))))?;
        self.go_on_with_source(tree)
    }

    /// The tree with `comments` above the line of the record at `record` of the preview, or else at
    /// its end. Those that `are_closed` by a mark of their own go directly before the record.
    fn with_comments(
        &self,
        record: Option<usize>,
        comments: &[String],
        are_closed: bool,
    ) -> Result<Tree, String> {
        let text = self.preview.text();
        let line = record.map(|record| text.line_at(record));
        let start = line.map_or(text.len(), |line| text.line_start(line));
        let solid = line
            .and_then(|line| solid_start(text, line))
            .unwrap_or(start);
        let lines = comments.join(&format!("\n{}", text.slice(start..solid)));
        let (at, added) = match record {
            Some(record) if are_closed && record > solid => (record, lines),
            None if text.lacks_final_newline() => (start, format!("\n{lines}")),
            _ => (start, format!("{}{lines}\n", text.slice(start..solid))),
        };
        let tree = self.with_source_edited(&Splices::one(at..at, &added))?;
        if live_lines(&self.preview.tree) != live_lines(&tree) {
            return Err("it would change the settings around it".to_owned());
        }
        Ok(tree)
    }

    /// Whether the line at `offset` of the preview is a setting that has been commented out.
    pub fn is_disabled_setting(&self, offset: usize) -> bool {
        let (text, lines) = (self.preview.text(), &self.lens.conventions.disabled_setting);
        let line = || format!("{}\n", text.slice(text.line_around(offset)));
        lines.as_ref().is_some_and(|lines| lines.matches(&line()))
    }

    /// Whether a line of the view is a setting that has been commented out.
    pub fn shows_disabled_setting(&self, line: usize) -> bool {
        self.lens.conventions.disabled_setting.is_some()
            && self.view_text().line_head(line, DISABLED_MARK.len()) == DISABLED_MARK
    }

    /// Comments out the settings on some lines of the view, or if all are so already, enables them.
    pub fn toggle_settings(&mut self, mut lines: Range<usize>) -> Result<Toggled, String> {
        let mark = self.comment_mark()?;
        let (text, view) = (self.preview.text(), self.view_text());
        // An indented line goes on with the value above it.
        let is_indented = |line| view.line_head(line, 1).starts_with([' ', '\t']);
        while !is_indented(lines.start) && lines.end < view.line_count() && is_indented(lines.end) {
            lines.end += 1;
        }
        let starts: Vec<usize> = lines.filter_map(|line| solid_start(view, line)).collect();
        let (disabled, live): (Vec<_>, Vec<_>) = (self.preview.sources_at(&starts).into_iter())
            .partition(|record| self.is_disabled_setting(record.start));
        let records = if live.is_empty() { &disabled } else { &live };
        let mut lines: Vec<usize> = (records.iter())
            .flat_map(|record| text.line_at(record.start)..=text.line_at(record.end))
            .collect();
        lines.sort_unstable();
        lines.dedup();
        let Some((&first, &last)) = lines.first().zip(lines.last()) else {
            return Err("there is no setting here".to_owned());
        };
        if live.is_empty() {
            return self.enable_lines(&lines);
        }
        // After a space, some settings would pass for prose.
        let with_mark = format!("{mark}{}\n", text.line(first).trim_start());
        let settings = self.lens.conventions.disabled_setting.as_ref();
        let mark = match settings.is_some_and(|settings| settings.matches(&with_mark)) {
            true => &mark,
            false => mark.trim_end(),
        };
        let mut splices = Splices::default();
        for start in lines.iter().filter_map(|&line| solid_start(text, line)) {
            splices.push(start..start, mark);
        }
        let tree = self.with_source_edited(&splices)?;
        if !only_adds_settings(&tree, &self.preview.tree) {
            return Err("the lines around it would change their meaning".to_owned());
        }
        self.go_on_with_source(tree)?;
        let text = self.preview.text();
        Ok(Toggled {
            bytes: text.line_start(first)..text.line_range(last).end,
            disabled_lines: lines,
        })
    }

    /// Says so if a toggle has left live settings under a heading that they were not written for.
    pub fn section_warning(&self, toggled: &Toggled) -> Option<String> {
        let (headings, text) = (self.headings()?, self.preview.text());
        let is_disabled = |line| self.is_disabled_setting(text.line_start(line));
        let heading = |line| {
            let start = match is_disabled(line) {
                true => mark_of(text, line)?.end,
                false => text.line_start(line),
            };
            let own = format!("{}\n", text.slice(start..text.line_range(line).end).trim());
            headings.of(&own, &own).map(|_| own.trim_end().to_owned())
        };
        let [first, last] = [toggled.bytes.start, toggled.bytes.end].map(|end| text.line_at(end));
        if heading(first).is_none() && toggled.disabled_lines.is_empty() {
            let mut paragraph = (0..first)
                .rev()
                .take_while(|&line| solid_start(text, line).is_some());
            let (line, name) = paragraph.find_map(|line| Some((line, heading(line)?)))?;
            return is_disabled(line)
                .then(|| format!("Enabled, but not under {name}, which is still disabled."));
        }
        let is_enabled = toggled.disabled_lines.is_empty();
        let name = (first..=last).rev().find_map(|line| {
            let was_toggled = match is_enabled {
                true => !is_disabled(line),
                false => toggled.disabled_lines.binary_search(&line).is_ok(),
            };
            was_toggled.then(|| heading(line)).flatten()
        })?;
        let next_live = (last + 1..text.line_count()).find(|&line| {
            solid_start(text, line)
                .is_some_and(|start| !matches!(text.byte(start), Some(b'#' | b';')))
        })?;
        heading(next_live).is_none().then(|| match is_enabled {
            true => format!("The settings below are now under {name}."),
            false => format!("The settings of {name} are still on, outside that section."),
        })
    }

    /// Enables the comments in some bytes of the preview, and as many after them as it takes to
    /// make whole settings.
    pub fn enable_hidden(&mut self, bytes: Range<usize>) -> Result<Toggled, String> {
        self.comment_mark()?;
        let text = self.preview.text().clone();
        let (first, mut last) = (text.line_at(bytes.start), text.line_at(bytes.end));
        let mark = |line| mark_of(&text, line).and_then(|mark| text.byte(mark.start));
        // What is indented further goes on with the value, although the line above is whole alone.
        let indent = |line| {
            let after_mark =
                mark_of(&text, line).map_or(0, |mark| mark.start + 1 - text.line_start(line));
            let own = text.line(line);
            own.len() - own[after_mark..].trim_start().len()
        };
        let goes_on = |line| {
            line < text.line_count()
                && mark(line) == mark(first)
                && indent(line) > indent(first) + 1
        };
        if text.line(last).trim_end().ends_with(['=', ':']) {
            last += (last + 1..).take_while(|&line| goes_on(line)).count();
        }
        loop {
            let lines = (first..=last).filter(|&line| mark(line) == mark(first));
            match self.enable_lines(&lines.collect::<Vec<_>>()) {
                Err(_)
                    if last - first < LONGEST_SETTING
                        && last + 1 < text.line_count()
                        && mark(last + 1) == mark(first) =>
                {
                    last += 1
                }
                enabled => return enabled,
            }
        }
    }

    /// Takes the comment marks off some lines of the preview, which are given in order.
    pub fn enable_lines(&mut self, lines: &[usize]) -> Result<Toggled, String> {
        self.comment_mark()?;
        let (&first, &last) =
            (lines.first().zip(lines.last())).ok_or("there is no setting here")?;
        let (text, mut splices, mut next) = (self.preview.text(), Splices::default(), 0);
        for (line, mark) in lines
            .iter()
            .filter_map(|&line| Some((line, mark_of(text, line)?)))
        {
            splices.push(mark, "");
            next = line + 1;
        }
        let (old, new) = (&self.preview.tree, self.with_source_edited(&splices)?);
        // A quote that is left open would make the comment below a part of its value.
        let mark = splices.get(0).and_then(|first| text.byte(first.old.start));
        let is_comment = next < text.line_count()
            && solid_start(text, next).and_then(|start| text.byte(start)) == mark;
        splices.push(text.bytes_of(&(next..next + 1)), "");
        let takes_in_comment = is_comment
            && !(self.with_source_edited(&splices))
                .is_ok_and(|without| live_lines(&without) == live_lines(&new));
        if !only_adds_settings(old, &new) || odd_lines(&new) > odd_lines(old) || takes_in_comment {
            return Err("without its mark it is no whole setting".to_owned());
        }
        self.go_on_with_source(new)?;
        let text = self.preview.text();
        Ok(Toggled {
            bytes: text.line_start(first)..text.line_range(last).end,
            disabled_lines: Vec::new(),
        })
    }
}
