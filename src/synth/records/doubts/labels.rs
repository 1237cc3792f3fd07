//! Lines where a shown value has another label than in the example, as `Phone:` for `City:`.

use super::{Check, common, is_rare};
use crate::synth::records::fields::Layout;
use crate::synth::records::runs::Run;
use crate::synth::records::separators::BLANKS;
use crate::synth::records::template::Template;

pub(super) fn checks<'a>(sample: &'a Layout<'a>, template: &'a Template) -> Vec<Check<'a>> {
    let each = template.fields();
    each.filter_map(|shown| other_label(sample, template, shown.run))
        .collect()
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || "_-.".contains(c)
}

#[derive(Clone, Copy, PartialEq)]
struct Label<'t> {
    name: &'t str,
    /// Whether it can only be a key. In a log, the `sshd:` before a message is data.
    is_key: bool,
}

/// The name before the `=` or `:` that a value follows, or else the word that begins its line in a
/// record of several.
fn label<'t>(layout: &Layout<'t>, run: Run, line: usize) -> Option<Label<'t>> {
    let record = layout.lines[line];
    let before = &record[..layout.span(run, line)?.0];
    let is_later_line = before.contains('\n');
    let before = before.rsplit('\n').next()?;
    let is_spaced = before.ends_with(BLANKS);
    let before = before.trim_end_matches([' ', '\t', '"', '\'']);
    let name = match before.strip_suffix(['=', ':']) {
        Some(key) => {
            let key = key.trim_end_matches([' ', '\t', '"']);
            &key[key.trim_end_matches(is_in_name).len()..]
        }
        None if is_later_line => {
            let mut words = before.trim_start_matches(BLANKS).split(|c| !is_in_name(c));
            words.next()?
        }
        None => return None,
    };
    let is_key = is_later_line || before.ends_with('=') || before.ends_with("\":");
    // In `mail:x:8`, the colons only separate.
    (name.starts_with(char::is_alphabetic) && (is_key || is_spaced))
        .then_some(Label { name, is_key })
}

fn other_label<'a>(sample: &'a Layout<'a>, template: &Template, run: Run) -> Option<Check<'a>> {
    let usual = common(sample.shown.iter().map(|&line| label(sample, run, line)))??;
    let is_shown = template.fields().any(|shown| {
        let value = sample.value(shown.run, sample.shown[0]).unwrap_or_default();
        (value.as_bytes().as_ptr_range()).contains(&usual.name.as_ptr())
    });
    let differs = move |layout: &Layout, line: usize| {
        layout.is_filled(run, line)
            && label(layout, run, line).is_none_or(|label| label.name != usual.name)
    };
    let is_required = usual.is_key
        && (sample.shown.len() > 1 || is_rare(sample, template, |line| differs(sample, line)));
    (!is_shown).then_some(Box::new(move |layout, line| {
        let has_moved = || {
            let mut names = layout.lines[line].split(|c| !is_in_name(c));
            names.any(|name| name == usual.name)
        };
        differs(layout, line) && (is_required || has_moved())
    }))
}
