//! Lines on which readings that all fit the example disagree.

use super::Doubt;
use crate::synth::records::{Readings, SLACK};

/// The views of a line, if the equally good readings in one layout differ on it.
pub(super) fn in_same_layout(chosen: &Readings, line: usize) -> Option<Doubt> {
    if chosen.templates.len() == 1 {
        return None;
    }
    let mut views = Vec::new();
    for view in (chosen.templates.iter()).filter_map(|it| it.render(&chosen.layout, line)) {
        views.extend((!views.contains(&view)).then_some(view));
    }
    (views.len() > 1).then_some(Doubt::Ambiguous(views))
}

/// Two views of a line, if an equally good reading in another layout shows more of it, or a nearly
/// as good one finds a field that `chosen` misses.
pub(super) fn in_other_layouts(chosen: &Readings, all: &[Readings], line: usize) -> Option<Doubt> {
    let (layout, template) = (&chosen.layout, &chosen.templates[0]);
    let view = template.render(layout, line)?;
    let misses_field = template
        .fields()
        .any(|shown| layout.ends_before(shown.run, line) && layout.is_always_in_example(shown.run));
    let other = all.iter().find_map(|rival| {
        let has_every_field = || {
            let mut fields = rival.templates[0].fields();
            fields.all(|shown| rival.layout.value(shown.run, line) != Some(""))
        };
        let finds_field = misses_field && rival.cost <= chosen.cost + SLACK && has_every_field();
        if !finds_field && rival.cost != chosen.cost {
            return None;
        }
        let templates = rival
            .templates
            .iter()
            .take(if finds_field { usize::MAX } else { 1 });
        let other = templates
            .filter_map(|it| it.render(&rival.layout, line))
            .max_by_key(String::len)?;
        let mut rest = other.chars();
        let shows_more = other.trim_end().len() > view.trim_end().len()
            && view.chars().all(|c| rest.any(|it| it == c));
        (shows_more || finds_field && other != view).then_some(other)
    })?;
    Some(Doubt::Ambiguous(vec![view, other]))
}
