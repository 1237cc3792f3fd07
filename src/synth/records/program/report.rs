//! The same for the columns of a fixed-width report.

use super::{Writer, bracketed};
use crate::synth::records::columns::Column;
use crate::synth::records::patterns::usual;
use crate::synth::records::runs::Run;
use crate::synth::records::template::Shown;
use crate::text::literal;

impl Writer<'_> {
    pub(super) fn columns(
        &mut self,
        columns: &[Column],
        wanted: &[(Run, Option<(usize, &Shown)>)],
    ) {
        let (layout, mut reached, mut before) = (self.layout, 0, None);
        let slices = |start: usize, end: usize| {
            let lines = layout
                .lines
                .iter()
                .enumerate()
                .filter(|(number, _)| layout.piece(0, 0).spans[*number].is_some());
            let offset =
                |line: &str, place| line.char_indices().nth(place).map_or(line.len(), |it| it.0);
            lines.map(move |(_, line)| &line[offset(line, start)..offset(line, end)])
        };
        for (index, &(run, shown)) in wanted.iter().enumerate() {
            let (first, last) = (columns[run.from], columns[run.to - 1]);
            let (width, gap) = (last.end - first.start, first.start - reached);
            let is_optional =
                last.is_open && (0..layout.lines.len()).any(|line| layout.ends_before(run, line));
            let skipped = columns[..run.from]
                .last()
                .map_or(0, |it| it.end - reached.min(it.end));
            if skipped > 0 {
                let filled =
                    slices(reached, reached + skipped).filter(|it| it.chars().count() == skipped);
                self.hide(&format!(r"[^\n]{{{skipped}}}"), usual(filled));
            }
            let gap = " ".repeat(gap - skipped);
            self.text(if is_optional && shown.is_some() {
                ""
            } else {
                &gap
            });
            (reached, before) = (last.end, Some(last));
            let Some(shown) = shown else {
                let length = layout
                    .run_values(run)
                    .next()
                    .map_or(0, |it| it.chars().count());
                let padding = " ".repeat(if last.is_open { 0 } else { width - length });
                let is_short = slices(0, last.end).any(|it| it.chars().count() < last.end);
                self.text(if last.is_right_aligned { &padding } else { "" });
                self.field(layout.fields[0].pieces[run.from]);
                if !last.is_right_aligned && !is_short {
                    self.text(&padding);
                }
                continue;
            };
            let pattern = self.as_first(&layout.pattern(run, &self.limits(shown.0)));
            let pattern = bracketed(&pattern);
            let is_short = index + 1 == wanted.len()
                && slices(0, last.end).any(|it| it.chars().count() < last.end);
            let source = match last {
                Column { is_open: true, .. } if is_optional => format!(
                    r#"del {} . copy ({pattern} - ("" | ANY . " ")) . del S | del S"#,
                    literal(&gap)
                ),
                Column { is_open: true, .. } => {
                    format!(r#"copy ({pattern} - (ANY . " ")) . del S"#)
                }
                Column {
                    is_right_aligned: true,
                    ..
                } if first.is_right_aligned => format!("Columns.right {width} {pattern}"),
                _ if is_short => {
                    before = None;
                    format!(
                        "Columns.left {width} {pattern} . del (\" \" . [^\\n]* )?\n  || copy (({pattern} - (ANY . \" \")) & ANYCHAR{{0,{}}})",
                        width - 1
                    )
                }
                _ => format!("Columns.left {width} {pattern}"),
            };
            let code = match shown.1 {
                Shown {
                    affixes,
                    rejoining: None,
                    ..
                } if affixes.concat().is_empty() => source,
                _ => format!(
                    "let cell = {source} in\n  cell ; ({})",
                    self.dressed(shown, "cell.vtype", false)
                ),
            };
            self.show(shown, code);
        }
        if before.is_some_and(|last| !last.is_open)
            && slices(reached, usize::MAX).any(|it| !it.is_empty())
        {
            self.hide(r#"(" " . [^\n]* )?"#, usual(slices(reached, usize::MAX)));
        }
    }
}
