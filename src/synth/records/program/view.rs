//! The lens of each field that the view shows.

use super::{Writer, bracketed, in_brackets, remark};
use crate::synth::recipe::Step;
use crate::synth::records::patterns::{Limits, char_literal};
use crate::synth::records::separators::BLANKS;
use crate::synth::records::template::{Item, Padding, Shown};
use crate::text::literal;
use std::fmt::Write;

impl Writer<'_> {
    /// Keeps the text after the field at `place` in the view out of its values.
    pub(super) fn limits(&self, place: usize) -> Limits<'_> {
        let mut fields = self
            .template
            .0
            .iter()
            .enumerate()
            .filter(|(_, item)| matches!(item, Item::Field(_)));
        let own = fields.nth(place).map_or(0, |(index, _)| index);
        let near = self
            .template
            .0
            .iter()
            .enumerate()
            .filter(|(index, _)| self.is_strict || (own..=own + 1).contains(index));
        let texts = near.flat_map(|(_, item)| match item {
            Item::Text(text) => vec![&**text],
            Item::Field(Shown {
                affixes,
                padding,
                rejoining,
                ..
            }) => {
                vec![
                    &*affixes[0],
                    &affixes[1],
                    padding.map_or("", |_| " "),
                    rejoining.map_or("", |it| it.1),
                ]
            }
        });
        Limits {
            reserved: texts
                .flat_map(str::chars)
                .filter(|c| !c.is_alphanumeric())
                .collect(),
            exclusions: self.hidden_limits.exclusions,
            is_typed: true,
            is_strict: self.is_strict,
        }
    }

    /// The lens of a field that has no padding in the file.
    pub(super) fn value(&mut self, shown: (usize, &Shown), is_filled: bool) -> String {
        let mut pattern = self.layout.pattern(shown.1.run, &self.limits(shown.0));
        let mut after = self
            .template
            .0
            .iter()
            .skip_while(|item| !matches!(item, Item::Field(it) if it == shown.1));
        if let (Some(Item::Text(next)), true) = (after.nth(1), self.is_strict) {
            // A value with spaces can still be told from a separator such as " - ".
            let mark = next.trim_end();
            let is_free = |value: &str| format!("{value}{next}").find(mark) == Some(value.len());
            if mark.len() > 1 && self.layout.run_values(shown.1.run).all(is_free) {
                pattern = format!("({} - containing {})", bracketed(&pattern), literal(mark));
            }
        }
        let pattern = self.as_first(&pattern);
        self.dressed(shown, &bracketed(&pattern), is_filled)
    }

    /// The lens that copies `pattern`, with the field's affixes and its list's new marks.
    pub(super) fn dressed(
        &self,
        (place, shown): (usize, &Shown),
        pattern: &str,
        is_filled: bool,
    ) -> String {
        let mut values = self.layout.run_values(shown.run);
        let may_be_empty = values.any(str::is_empty) || pattern == "cell.vtype";
        let is_dressed = shown.rejoining.is_some() || !shown.affixes.concat().is_empty();
        let filled = match may_be_empty && (is_filled || is_dressed) {
            true => format!(r#"({pattern} - "")"#),
            false => pattern.to_owned(),
        };
        let mut parts = vec![format!("copy {filled}")];
        if let Some((mark, joiner)) = shown.rejoining {
            let marks = if mark == ' ' { &BLANKS[..] } else { &[mark] };
            let item = self.layout.class(shown.run, &self.limits(place), marks);
            let between = if mark == ' ' {
                r"[ \t]+".to_owned()
            } else {
                char_literal(mark)
            };
            parts = vec![format!(
                "copy {item} . ({between} <-> {} . {item})*",
                literal(joiner)
            )];
        }
        for (at, affix) in [0, 2]
            .into_iter()
            .zip(&shown.affixes)
            .filter(|it| !it.1.is_empty())
        {
            parts.insert(at.min(parts.len()), format!("ins {}", literal(affix)));
        }
        match parts.join(" . ") {
            code if may_be_empty && is_dressed && !is_filled => in_brackets(&code) + "?",
            code => code,
        }
    }

    /// Gives a field's lens a name, and puts it in the row.
    pub(super) fn show(&mut self, (place, shown): (usize, &Shown), mut code: String) {
        if let Some(padding) = shown.padding {
            let (side, width) = match padding {
                Padding::After(width) => ("left", width),
                Padding::Before(width) => ("right", width),
            };
            code = format!(
                "let value = {code} in\n  value ; Columns.shown_{side} {width} value.vtype"
            );
        }
        let name = format!("field{}", place + 1);
        let value = self
            .layout
            .run_values(shown.run)
            .find(|value| !value.is_empty());
        let start = if code.contains('\n') { "\n  " } else { " " };
        let _ = writeln!(
            self.definitions,
            "(* such as {} *)",
            remark(value.unwrap_or_default())
        );
        let _ = writeln!(self.definitions, "let {name} ={start}{code}");
        let lens = self.lens(name);
        let lens = if place == self.key {
            Step::Key(lens).into()
        } else {
            lens
        };
        self.row.push_shown(lens, place);
    }
}
