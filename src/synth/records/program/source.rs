//! The pieces of a record in the file's order, with what is hidden between them.

use super::{Writer, bracketed, hidden, in_brackets};
use crate::synth::records::fields::{Cut, FieldId};
use crate::synth::records::grouping::Grouping;
use crate::synth::records::patterns::{char_literal, separator, usual};
use crate::synth::records::runs::Run;
use crate::synth::records::separators::{LINE_END, Separator};
use crate::synth::records::template::Shown;
use crate::text::literal;

impl<'a> Writer<'a> {
    /// The usual text from the end of one piece, or the start of the field, up to `end`.
    fn usual_after(&self, field: FieldId, before: Option<usize>, end: Option<usize>) -> &'a str {
        let layout = self.layout;
        usual(
            layout
                .lines
                .iter()
                .enumerate()
                .filter_map(|(number, line)| {
                    let whole = layout.fields[field].spans[number]?;
                    let span = |piece: usize| layout.piece(field, piece).spans[number];
                    let start = before.map_or(Some(whole.0), |piece| Some(span(piece)?.1))?;
                    line.get(start..end.map_or(Some(whole.1), |piece| Some(span(piece)?.0))?)
                }),
        )
    }

    /// What the view shows of the pieces of `field`, in the file's order. A piece that is shown
    /// only in part has no `Shown`.
    fn wanted(&self, field: FieldId) -> Vec<(Run, Option<(usize, &'a Shown)>)> {
        let mut wanted = Vec::new();
        for (place, shown) in self.template.fields().enumerate() {
            let mut around = self.layout.ancestors(shown.run.field);
            if shown.run.field == field {
                wanted.push((shown.run, Some((place, shown))));
            } else if let Some((_, from)) = around.find(|outer| outer.0 == field) {
                wanted.push((
                    Run {
                        field,
                        from,
                        to: from + 1,
                    },
                    None,
                ));
            }
        }
        wanted.sort_by_key(|(run, _)| run.from);
        wanted.dedup_by_key(|(run, _)| run.from);
        wanted
    }

    pub(super) fn field(&mut self, field: FieldId) {
        let (layout, wanted) = (self.layout, self.wanted(field));
        let (cut, count) = (&layout.fields[field].cut, layout.fields[field].pieces.len());
        if let Cut::Columns(columns) = cut {
            return self.columns(columns, &wanted);
        }
        if let &Cut::Wrapped(opener, _) = cut {
            self.text(&opener.to_string());
        }
        let mut next = 0;
        for (index, &(run, shown)) in wanted.iter().enumerate() {
            let is_optional = shown.is_some()
                && index + 1 == wanted.len()
                && (0..layout.lines.len()).any(|line| layout.ends_before(run, line));
            // Each line of a record has its own rule for how it may begin.
            let step = if *cut == Cut::Delimited(LINE_END) {
                1
            } else {
                count
            };
            for from in (next..run.from).step_by(step) {
                let to = run.from.min(from + step);
                let skipped = Run { field, from, to };
                self.between(field, from);
                self.hide(
                    &layout.pattern(skipped, &self.hidden_limits),
                    usual(layout.run_values(skipped)),
                );
            }
            match (shown, cut) {
                (Some(shown), &Cut::Delimited(mark)) if is_optional => {
                    let default = self.usual_after(field, Some(run.from - 1), Some(run.from));
                    let rest = self.rest(field, run.to);
                    return self.optional(shown, (mark, default), rest);
                }
                (Some(shown), _) => {
                    self.between(field, run.from);
                    let code = self.value(shown, false);
                    self.show(shown, code);
                }
                (None, _) => {
                    self.between(field, run.from);
                    self.field(layout.fields[field].pieces[run.from]);
                }
            }
            next = run.to;
        }
        if let Some((pattern, default)) = self.rest(field, next) {
            self.hide(&pattern, default);
        }
        match *cut {
            Cut::Delimited(Separator::Bracket(..)) if next < 2 => {}
            Cut::Wrapped(_, closer) | Cut::Delimited(Separator::Bracket(_, closer)) => {
                self.text(&closer.to_string())
            }
            _ => {}
        }
    }

    /// The separator before the piece at `index`.
    fn between(&mut self, field: FieldId, index: usize) {
        match self.layout.fields[field].cut {
            _ if index == 0 => {}
            Cut::Delimited(LINE_END) => {
                self.text("\n");
                self.begin_later_line();
            }
            Cut::Delimited(Separator::Char(c)) => self.text(&c.to_string()),
            Cut::Delimited(Separator::Text(mark) | Separator::Bracket(mark, _)) => {
                self.text(mark.text())
            }
            Cut::Delimited(mark) => self.style(
                &separator(mark),
                self.usual_after(field, Some(index - 1), Some(index)),
            ),
            _ => {}
        }
    }

    fn begin_later_line(&mut self) {
        self.never_first = Some("NO_LATER_LINE".to_owned());
    }

    /// The regexp of all the pieces from `from` on with the separator before them, and their
    /// usual text.
    fn rest(&self, field: FieldId, from: usize) -> Option<(String, &'a str)> {
        let layout = self.layout;
        let run = Run {
            field,
            from,
            to: layout.fields[field].pieces.len(),
        };
        let is_of_lines = layout.fields[field].cut == Cut::Delimited(LINE_END);
        if is_of_lines && matches!(self.grouping, Grouping::Led(_)) {
            return Some((
                "MORE".to_owned(),
                self.usual_after(field, from.checked_sub(1), None),
            ));
        }
        if from == run.to {
            return None;
        }
        let pieces = layout.pattern(run, &self.hidden_limits);
        let pattern = match layout.fields[field].cut {
            Cut::Delimited(Separator::Comment) => {
                r##"[ \t]* . "#" . ([^\n]* . [^ \t\n])?"##.to_owned()
            }
            Cut::Delimited(LINE_END) => format!(r#"("\n" . ([^\n]+ - GAP)){{{}}}"#, run.to - from),
            Cut::Delimited(mark @ Separator::Bracket(_, closer)) => {
                format!("{} . {pieces} . {}", separator(mark), char_literal(closer))
            }
            Cut::Delimited(mark) => format!("{} . {pieces}", separator(mark)),
            _ => pieces,
        };
        let is_optional = (0..layout.lines.len()).any(|line| layout.ends_before(run, line));
        Some(match is_optional {
            true => (format!("{}?", in_brackets(&pattern)), ""),
            false => (pattern, self.usual_after(field, from.checked_sub(1), None)),
        })
    }

    /// A last field that some lines lack, along with its separator.
    fn optional(
        &mut self,
        shown: (usize, &Shown),
        (mark, default): (Separator, &str),
        rest: Option<(String, &str)>,
    ) {
        if mark == LINE_END {
            self.begin_later_line();
        }
        let value = self.value(shown, true);
        let before = match mark {
            Separator::Char(c) => format!("del {}", char_literal(c)),
            _ => format!("style {} {}", bracketed(&separator(mark)), literal(default)),
        };
        let after = rest.as_ref().map_or(String::new(), |(pattern, default)| {
            format!(" . {}", hidden(pattern, default))
        });
        let present = match mark {
            Separator::Bracket(_, closer) => {
                format!("{before} . {value} . del {}", char_literal(closer))
            }
            _ => format!("{before} . {value}{after}"),
        };
        let bare = match (mark, rest) {
            (LINE_END, _) => return self.show(shown, format!("{}?", in_brackets(&present))),
            (Separator::Comment, _) => r##"[ \t]* . "#""##.to_owned(),
            (Separator::Char(c), Some((rest, _))) => format!("{} . {rest}", char_literal(c)),
            (Separator::Char(c), None) => char_literal(c),
            _ => return self.show(shown, format!("{}?", in_brackets(&present))),
        };
        self.show(shown, format!("{present}\n  | del {}?", bracketed(&bare)));
    }
}
