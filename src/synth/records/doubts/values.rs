//! Lines whose shown values are unlike the example's: missing, no numbers, totals, or cut short.

use super::{Check, is_number, marks};
use crate::synth::records::fields::{Cut, Layout};
use crate::synth::records::grouping::{first_word, initial};
use crate::synth::records::runs::Run;
use crate::synth::records::separators::BLANKS;
use crate::synth::records::template::{Item, Template};

const TOTALS: [&str; 4] = ["total", "totals", "subtotal", "sum"];
/// Smaller numbers are too often the sum of those above them by chance.
const MIN_SUM: u64 = 10;

/// Each check that no line of the example fails.
pub(super) fn checks<'a>(sample: &'a Layout<'a>, template: &'a Template) -> Vec<Check<'a>> {
    let mut checks = vec![empty_row(template), named_total(template)];
    for shown in template.fields() {
        checks.extend(word_for_number(sample, shown.run));
        checks.extend(sum_of_others(sample, shown.run));
    }
    for pair in template.0.windows(2) {
        // The row would have the text that announces a field, and no such field.
        if let [Item::Text(text), Item::Field(shown)] = pair
            && !text.trim().is_empty()
        {
            checks.push(Box::new(|layout, line| layout.ends_before(shown.run, line)));
        }
    }
    // A row that begins with nothing has lost what names it.
    if let Some(Item::Field(first)) = template.0.first() {
        checks.push(Box::new(|layout, line| layout.ends_before(first.run, line)));
    }
    checks.retain(|check| !sample.shown.iter().any(|&line| check(sample, line)));
    checks
}

fn empty_row(template: &Template) -> Check<'_> {
    Box::new(|layout, line| !(template.fields()).any(|shown| layout.is_filled(shown.run, line)))
}

fn named_total(template: &Template) -> Check<'_> {
    Box::new(|layout, line| {
        let values = (template.fields()).filter_map(|shown| layout.value(shown.run, line));
        let mut words = values.chain([first_word(layout.lines[line])]);
        let is_total = |word: &str| TOTALS.iter().any(|it| it.eq_ignore_ascii_case(word));
        words.any(|word| is_total(word.trim_end_matches(':')))
    })
}

/// For a last line whose number is the sum of those above it.
fn sum_of_others<'a>(sample: &'a Layout<'a>, run: Run) -> Option<Check<'a>> {
    let number = |line: usize| sample.value(run, line)?.parse::<u64>().ok();
    let last = sample.lines.len().checked_sub(1).filter(|&last| last > 1)?;
    let sum = (0..last).try_fold(0_u64, |sum, line| sum.checked_add(number(line)?))?;
    (sum >= MIN_SUM && number(last) == Some(sum)).then_some(Box::new(move |layout, line| {
        layout.lines[line] == sample.lines[last]
    }))
}

fn word_for_number<'a>(sample: &Layout, run: Run) -> Option<Check<'a>> {
    let mut examples = sample.shown.iter().map(|&line| sample.value(run, line));
    let is_numeric = examples.all(|value| value.is_some_and(is_number));
    is_numeric.then_some(Box::new(move |layout, line| {
        let value = layout.value(run, line).unwrap_or_default();
        value.contains(char::is_alphabetic) && !value.contains(|c: char| c.is_ascii_digit())
    }))
}

/// Whether the text `after` a value is no part of it: a wide gap sets it off, or the value is built
/// as one of `known` is. Before a blank it must also begin with a digit, since a name may go on.
pub(in crate::synth::records) fn looks_whole(value: &str, after: &str, known: &[&str]) -> bool {
    let own = marks(value);
    // In `2.draft 3.txt`, the second word ends as the whole should.
    let goes_on = (own.chars().last()).is_some_and(|last| marks(after).ends_with(last));
    let is_like = |other: &&str| {
        let may_end =
            !after.starts_with(BLANKS) || [value, other].iter().all(|it| initial(it) == Some('9'));
        *other == value
            || marks(other) == own
                && (may_end && !own.trim().is_empty() && !goes_on
                    || is_number(other) && is_number(value))
    };
    after.starts_with('\t') || after.starts_with("  ") || known.iter().any(is_like)
}

/// How a field ends in the example, where that is never at a blank. `shifts` checks the others.
pub(super) struct Ending<'t> {
    run: Run,
    values: Vec<&'t str>,
    /// The character after each value, unless the line ends there.
    next: Vec<Option<char>>,
}

/// A value, and what follows it in its line.
fn value_and_rest<'t>(layout: &Layout<'t>, run: Run, line: usize) -> Option<(&'t str, &'t str)> {
    let ((start, end), text) = (layout.span(run, line)?, layout.lines[line]);
    let rest = text[end..].split('\n').next()?;
    Some((&text[start..end], rest.trim_end_matches(BLANKS)))
}

impl<'t> Ending<'t> {
    pub fn all(sample: &Layout<'t>, template: &Template) -> Vec<Self> {
        if matches!(sample.fields[0].cut, Cut::Columns(_)) {
            return Vec::new();
        }
        let endings = template.fields().map(|shown| {
            let (run, lines) = (shown.run, sample.shown.iter());
            let examples = lines.filter_map(|&line| value_and_rest(sample, run, line));
            let (values, next) = examples.map(|it| (it.0, it.1.chars().next())).unzip();
            Self { run, values, next }
        });
        endings
            .filter(|it| !it.next.iter().flatten().any(|c| BLANKS.contains(c)))
            .collect()
    }

    /// A value that ends at a blank, and the text up to where it would end as the example's do.
    pub fn cut_off<'l>(&self, layout: &Layout<'l>, line: usize) -> Option<(&'l str, &'l str)> {
        let (value, rest) = value_and_rest(layout, self.run, line)
            .filter(|(value, rest)| !value.is_empty() && rest.starts_with(BLANKS))?;
        let reach = |end: &Option<char>| end.map_or(Some(rest.len()), |end| rest.find(end));
        let more = &rest[..self.next.iter().filter_map(reach).min()?];
        let is_whole = more.trim().is_empty()
            || more.trim().starts_with('#')
            || looks_whole(value, more, &self.values);
        (!is_whole).then_some((value, more))
    }
}
