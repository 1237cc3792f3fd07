//! Finds the lines that a reading may show wrongly, since the example has none like them.
//!
//! `rivals` compares the reading with others that fit the example. `openings`, `labels`, `shifts`
//! and `values` each compare a line with the example's in one respect. `continuations` looks for a
//! record among the later lines of another.

mod continuations;
mod labels;
mod openings;
mod rivals;
mod shifts;
mod values;

use super::Readings;
use super::example::HIDE;
use super::fields::{Layout, is_most};
use super::template::Template;
use crate::text::quoted;

pub(super) use continuations::record_inside_another;
pub(super) use values::looks_whole;

/// How many of the ways to show a line are listed.
const LISTED: usize = 6;

/// A line of the file that the example must settle before there can be a lens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Question {
    /// Counted from 1.
    pub line: usize,
    pub text: String,
    pub doubt: Doubt,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// The line could show in each of these ways.
    Ambiguous(Vec<String>),
    /// It would show so, but is built unlike the example's lines.
    Unlike(String),
    /// It looks like a record, but would be hidden in the one above.
    InsideRecord,
}

impl Question {
    /// What is in doubt, a line of text at a time.
    pub fn reasons(&self) -> Vec<String> {
        match &self.doubt {
            Doubt::Ambiguous(views) => {
                let leads = ["either"].into_iter().chain(std::iter::repeat("or    "));
                let ways = leads.zip(views).take(LISTED);
                ways.map(|(lead, view)| format!("{lead} {}", quoted(view)))
                    .collect()
            }
            Doubt::Unlike(view) => vec![format!(
                "it is unlike the example's lines, and would show as {}",
                quoted(view)
            )],
            Doubt::InsideRecord => {
                vec!["it would be hidden, as a part of the record above it".to_owned()]
            }
        }
    }

    /// The line to add to the example if this one is no record.
    pub fn hiding_answer(&self) -> String {
        format!("{HIDE} {}", self.line)
    }
}

/// Whether a line of a layout differs from the example's lines in one respect. The layout may be
/// of other lines than those that the check was made from.
type Check<'a> = Box<dyn Fn(&Layout, usize) -> bool + 'a>;

/// The characters of a value that are neither letters nor digits.
fn marks(value: &str) -> String {
    value.chars().filter(|c| !c.is_alphanumeric()).collect()
}

fn is_number(value: &str) -> bool {
    value.contains(|c: char| c.is_ascii_digit()) && !value.contains(char::is_alphabetic)
}

/// The value of all `items`, if there are some and they have one.
fn common<T: PartialEq>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    items.all(|item| item == first).then_some(first)
}

/// Whether just one of the lines that make rows `differs`, or few of them do.
fn is_rare(sample: &Layout, template: &Template, differs: impl Fn(usize) -> bool) -> bool {
    let rows = (0..sample.lines.len()).filter(|&line| template.has_fields(sample, line));
    let (all, others) = (
        rows.clone().count(),
        rows.filter(|&line| differs(line)).count(),
    );
    others <= 1 || is_most(all - others, all)
}

/// What a reading expects of a line, going by the example's lines and a sample of the others.
pub(super) struct Expectations<'a> {
    template: &'a Template,
    /// For lines of another kind.
    checks: Vec<Check<'a>>,
    /// For lines whose pieces have moved.
    shifts: Vec<Check<'a>>,
    endings: Vec<values::Ending<'a>>,
}

impl<'a> Expectations<'a> {
    pub fn new(sample: &'a Layout<'a>, template: &'a Template) -> Self {
        let mut checks = openings::checks(sample, template);
        checks.extend(labels::checks(sample, template));

        checks.extend(values::checks(sample, template));
        Self {
            template,
            checks,
            shifts: shifts::checks(sample, template),
            endings: values::Ending::all(sample, template),
        }
    }

    pub fn are_met(&self, layout: &Layout, line: usize) -> bool {
        self.unlike(&self.checks, layout, line).is_none()
            && self.unlike(&self.shifts, layout, line).is_none()
            && self.cut_short(layout, line).is_none()
    }

    fn unlike(&self, checks: &[Check], layout: &Layout, line: usize) -> Option<Doubt> {
        let differs = checks.iter().any(|check| check(layout, line));
        let view = differs.then(|| self.template.render(layout, line))??;
        Some(Doubt::Unlike(view))
    }

    fn cut_short(&self, layout: &Layout, line: usize) -> Option<Doubt> {
        let (value, more) = (self.endings.iter()).find_map(|it| it.cut_off(layout, line))?;
        let view = self.template.render(layout, line)?;
        let longer = view.replacen(value, &[value, more].concat(), 1);
        Some(Doubt::Ambiguous(vec![view, longer]))
    }

    /// The line of the sample to ask about first. `chosen` has the reading, and `all` those in
    /// every layout.
    pub fn first_doubt(&self, chosen: &Readings, all: &[Readings]) -> Option<(usize, Doubt)> {
        let layout = &chosen.layout;
        let first = |doubt: &dyn Fn(usize) -> Option<Doubt>| {
            (0..layout.lines.len()).find_map(|line| Some((line, doubt(line)?)))
        };
        // A line of another kind comes first, since it may mean that records have several lines.
        first(&|line| {
            rivals::in_same_layout(chosen, line).or_else(|| self.unlike(&self.checks, layout, line))
        })
        .or_else(|| {
            first(&|line| {
                self.cut_short(layout, line)
                    .or_else(|| self.unlike(&self.shifts, layout, line))
            })
        })
        .or_else(|| first(&|line| rivals::in_other_layouts(chosen, all, line)))
    }
}
