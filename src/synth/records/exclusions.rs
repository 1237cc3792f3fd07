//! Keeps the lines that a person has hidden from being records, by ruling a value of each out.

use super::doubts::Expectations;
use super::fields::{Cut, Layout};
use super::runs::Run;
use super::separators::{LINE_END, Separator};
use super::template::Template;

/// A value that no record has at one place, such as `make` for a first field.
#[derive(Clone)]
pub(super) struct Exclusion {
    pub run: Run,
    pub value: String,
}

impl Exclusion {
    pub fn applies(&self, layout: &Layout, line: usize) -> bool {
        layout.value(self.run, line) == Some(&self.value)
    }
}

/// The runs that a program has a regexp of their own for: those shown, and hidden pieces before them.
fn places(layout: &Layout, template: &Template) -> Vec<Run> {
    let mut runs = Vec::new();
    for shown in template.fields() {
        let own = (shown.run.field, shown.run.from);
        for (field, piece) in layout.ancestors(own.0).chain([own]) {
            if matches!(layout.fields[field].cut, Cut::Delimited(it) if it != LINE_END && it != Separator::Comment)
            {
                let before = (0..piece).map(|from| Run {
                    field,
                    from,
                    to: from + 1,
                });
                runs.extend(before.filter(|&run| template.can_show(layout, run)));
            }
        }
        runs.extend(shown.rejoining.is_none().then_some(shown.run));
    }
    runs
}

/// Exclusions for the `hidden` lines. None of them applies to a line of the sample that meets the
/// `expectations`, so a hidden line that shares every value with such lines gets none.
pub(super) fn find(
    sample: &Layout,
    template: &Template,
    expectations: &Expectations,
    hidden: &[&str],
) -> Vec<Exclusion> {
    let (layout, places) = (
        sample.applied_to(hidden, &template.enclosing_fields(sample)),
        places(sample, template),
    );
    let mut found = Vec::<Exclusion>::new();
    for line in 0..hidden.len() {
        if found.iter().any(|it| it.applies(&layout, line)) {
            continue;
        }
        let candidates = places.iter().filter_map(|&run| {
            let value = layout.value(run, line).filter(|it| !it.is_empty())?;
            Some(Exclusion {
                run,
                value: value.to_owned(),
            })
        });
        let spares_records = |exclusion: &Exclusion| {
            let mut lines = (0..sample.lines.len()).filter(|&it| exclusion.applies(sample, it));
            lines.all(|it| !template.has_fields(sample, it) || !expectations.are_met(sample, it))
        };
        // A number or a time is likely to be another the next time, and then a record's.
        let rank = |it: &Exclusion| {
            let is_wordless = !it.value.contains(char::is_alphabetic);
            let has_digits = it.value.contains(|c: char| c.is_ascii_digit());
            (has_digits, is_wordless, layout.span(it.run, line))
        };
        found.extend(candidates.filter(spares_records).min_by_key(rank));
    }
    found
}
