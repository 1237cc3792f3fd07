//! Lines that lack the date, mark or keyword which the example's lines begin with.

use super::{Check, common, marks};
use crate::synth::records::fields::{Cut, Layout};
use crate::synth::records::grouping::{first_word, initial};
use crate::synth::records::separators::Separator;
use crate::synth::records::template::Template;

pub(super) fn checks<'a>(sample: &'a Layout<'a>, template: &'a Template) -> Vec<Check<'a>> {
    let checks = [other_keyword(sample), other_mark(sample, template)];
    checks.into_iter().flatten().collect()
}

/// An example picks out the lines with one first word, if it skips others each time.
fn other_keyword<'a>(sample: &'a Layout<'a>) -> Option<Check<'a>> {
    let keyword = common(sample.shown.iter().map(|&it| first_word(sample.lines[it])))?;
    let always_skips =
        sample.shown.len() > 1 && sample.shown.windows(2).all(|it| it[0] + 1 < it[1]);
    always_skips.then_some(Box::new(move |layout, line| {
        first_word(layout.lines[line]) != keyword
    }))
}

/// For an example whose lines all begin with a digit, or with one mark.
fn other_mark<'a>(sample: &'a Layout<'a>, template: &'a Template) -> Option<Check<'a>> {
    let words = sample.shown.iter().map(|&it| first_word(sample.lines[it]));
    let usual = common(words.clone().map(initial)).filter(|&it| it != Some('a'))?;
    let known: Vec<_> = words.map(marks).collect();
    Some(Box::new(move |layout, line| {
        let word = first_word(layout.lines[line]);
        if initial(word) == usual {
            return false;
        }
        // An id may begin with a digit or a letter.
        let is_id = word.chars().all(|c| c.is_ascii_hexdigit());
        let marks = marks(word);
        let is_built_alike = known.contains(&marks) && (is_id || !marks.is_empty());
        // A first field may be empty, in a line that has all those which are shown.
        let lacks_only_first = matches!(
            layout.fields[0].cut,
            Cut::Delimited(Separator::Char(mark)) if word.starts_with(mark)
        ) && (template.fields())
            .all(|shown| layout.is_filled(shown.run, line));
        !is_built_alike && !lacks_only_first
    }))
}
