//! Finds the lines that a reading may show wrongly, since the example has none like them.

use super::Readings;
use super::fields::{Cut, Layout};
use super::grouping::initial;
use super::separators::{BLANKS, Separator};
use super::template::{Shown, Template};

/// A line of the layout, and the ways in which it might show.
pub(super) type Doubt = (usize, Vec<String>);

/// The marks of a value.
fn shape(value: &str) -> String {
    value.chars().filter(|c| !c.is_alphanumeric()).collect()
}

/// What sets a line apart, so that a sample of a long file can have one of each kind.
pub(super) fn kind(line: &str) -> (Option<char>, usize) {
    (initial(line), line.split_whitespace().count())
}

fn is_number(value: &str) -> bool {
    value.contains(|c: char| c.is_ascii_digit()) && !value.contains(char::is_alphabetic)
}

/// Whether the text `after` a value is no part of it: a wide gap sets it off, or the value is built
/// as one of `known` is.
pub(super) fn looks_whole(value: &str, after: &str, known: &[&str]) -> bool {
    let marks = shape(value);
    // In `old.draft one.txt`, the second word ends as the whole should.
    let goes_on = marks
        .chars()
        .last()
        .is_some_and(|last| shape(after).ends_with(last));
    let is_like = |other: &&str| {
        *other == value
            || shape(other) == marks
                && (!marks.is_empty() && !goes_on || is_number(other) && is_number(value))
    };
    after.starts_with('\t') || after.starts_with("  ") || known.iter().any(is_like)
}

/// The first line that equally good readings in one layout show differently.
pub(super) fn rivalry(layout: &Layout, templates: &[Template]) -> Option<Doubt> {
    let mut lines = (0..layout.lines.len()).filter(|_| templates.len() > 1);
    lines.find_map(|line| {
        let mut views = Vec::new();
        for view in templates.iter().filter_map(|it| it.render(layout, line)) {
            views.extend((!views.contains(&view)).then_some(view));
        }
        (views.len() > 1).then_some((line, views))
    })
}

/// The first line of which an equally good reading in another layout shows more.
pub(super) fn fuller_rival(chosen: &Readings, rivals: &[&Readings]) -> Option<Doubt> {
    (0..chosen.layout.lines.len()).find_map(|line| {
        let view = chosen.templates[0].render(&chosen.layout, line)?;
        let is_fuller = |other: &String| {
            let mut more = other.chars();
            other.trim_end().len() > view.trim_end().len()
                && view.chars().all(|c| more.any(|it| it == c))
        };
        let mut others = (rivals.iter()).filter_map(|it| it.templates[0].render(&it.layout, line));
        let fuller = others.find(is_fuller)?;
        Some((line, vec![view, fuller]))
    })
}

/// The first line where a field ends at a blank, as it does in no line of the example.
pub(super) fn cut_short(layout: &Layout, template: &Template) -> Option<Doubt> {
    let in_field = |shown: &Shown| {
        let parts = |line: usize| {
            let (start, end) = layout.span(shown.run, line)?;
            let after = layout.lines[line][end..].split('\n').next()?;
            Some((
                &layout.lines[line][start..end],
                after.trim_end_matches(BLANKS),
            ))
        };
        let examples = layout.shown.iter().filter_map(|&line| parts(line));
        let (known, ends): (Vec<_>, Vec<_>) =
            examples.map(|it| (it.0, it.1.chars().next())).unzip();
        if ends.iter().flatten().any(|end| BLANKS.contains(end)) {
            return None;
        }
        (0..layout.lines.len()).find_map(|line| {
            let (value, after) =
                parts(line).filter(|it| !it.0.is_empty() && it.1.starts_with(BLANKS))?;
            let reach = |end: &Option<char>| end.map_or(Some(after.len()), |end| after.find(end));
            let more = &after[..ends.iter().filter_map(reach).min()?];
            if more.trim().is_empty()
                || more.trim().starts_with('#')
                || looks_whole(value, more, &known)
            {
                return None;
            }
            let view = template.render(layout, line)?;
            let longer = view.replacen(value, &[value, more].concat(), 1);
            Some((line, vec![view, longer]))
        })
    };
    let is_report = matches!(layout.fields[0].cut, Cut::Columns(_));
    template
        .fields()
        .filter(|_| !is_report)
        .filter_map(in_field)
        .min()
}

/// The first line that would make a row, and seems to be of another kind than those of the example:
/// it lacks the date, mark or keyword that they begin with, or has a word where they have a number.
pub(super) fn stranger(layout: &Layout, template: &Template) -> Option<Doubt> {
    let opening = |line: usize| {
        let line = layout.lines[line].trim_start_matches(BLANKS);
        (
            initial(line),
            shape(line.split_whitespace().next().unwrap_or_default()),
        )
    };
    let openings: Vec<_> = layout.shown.iter().map(|&line| opening(line)).collect();
    let is_marked = openings
        .iter()
        .all(|it| it.0 == openings[0].0 && it.0 != Some('a'));
    // The example seems to pick out the lines with one first word, if it skips others each time.
    let word = |line: usize| {
        layout.lines[line]
            .split_whitespace()
            .next()
            .unwrap_or_default()
    };
    let picks = |pair: &[usize]| pair[0] + 1 < pair[1] && word(pair[0]) == word(pair[1]);
    let is_picky = layout.shown.len() > 1 && layout.shown.windows(2).all(picks);
    let is_numeric = |shown: &&Shown| {
        let mut values = layout
            .shown
            .iter()
            .map(|&line| layout.value(shown.run, line));
        values.all(|value| value.is_some_and(is_number))
    };
    let numeric: Vec<_> = template.fields().filter(is_numeric).collect();
    (0..layout.lines.len()).find_map(|line| {
        let (initial, marks) = opening(line);
        // An id may begin with a digit or a letter.
        let is_id = word(line).chars().all(|c| c.is_ascii_hexdigit());
        let opens_alike =
            |it: &(_, String)| it.0 == initial || it.1 == marks && (is_id || !marks.is_empty());
        let has_word = numeric.iter().any(|shown| {
            let value = layout.value(shown.run, line).unwrap_or_default();
            value.contains(char::is_alphabetic) && !value.contains(|c: char| c.is_ascii_digit())
        });
        // A first field may be empty, in a line that has all those which are shown.
        let lacks_only_first = match layout.fields[0].cut {
            Cut::Delimited(Separator::Char(mark)) => {
                initial == Some(mark)
                    && template.fields().all(|shown| {
                        layout
                            .value(shown.run, line)
                            .is_some_and(|value| !value.is_empty())
                    })
            }
            _ => false,
        };
        let is_strange = has_word
            || is_picky && word(line) != word(layout.shown[0])
            || is_marked && !lacks_only_first && !openings.iter().any(opens_alike);
        let view = is_strange.then(|| template.render(layout, line))??;
        Some((line, vec![view]))
    })
}
