//! Writes a reading of the example as a program.

use std::fmt::Write;
use std::rc::Rc;

use super::columns::Column;
use super::fields::{BLANKS, Cut, FieldId, Layout, Run, Separator};
use super::patterns::{Limits, char_literal, separator, usual};
use super::template::{Item, Padding, Shown, Template};
use crate::regex::Regexes;
use crate::synth::print::{Names, Printer};
use crate::synth::recipe::{Recipe, Row, Step};
use crate::synth::tidy::factored;
use crate::text::{literal, quoted};

/// All that a program needs besides its records.
pub(super) struct Frame<'t> {
    pub file_name: &'t str,
    /// The lines above the first record, up to the last that is not a comment.
    pub head: &'t str,
    pub comment_mark: Option<&'t str>,
    /// Whether there are lines of dashes and the like below the first record.
    pub has_rulers: bool,
    /// Lines of the file, and their view.
    pub test: [&'t str; 2],
}

struct Writer<'a> {
    layout: &'a Layout<'a>,
    template: &'a Template,
    is_strict: bool,
    row: Row<'a>,
    /// The code of each lens in the row.
    names: Names,
    definitions: String,
    /// What a record cannot begin with, until the first piece has been written.
    never_first: Option<String>,
    /// The place in the view of the field that tells records apart.
    key: usize,
}

/// A regexp as an argument: in brackets if it has an operator outside all of its own.
fn bracketed(code: &str) -> String {
    let (mut depth, mut closer, mut is_escaped) = (0, None, false);
    let has_operator = code.chars().any(|c| {
        match (closer, c) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some(_), '\\') => is_escaped = true,
            (Some(_), _) => closer = closer.filter(|&closer| closer != c),
            (None, '"') => closer = Some('"'),
            (None, '[') => closer = Some(']'),
            (None, '(') => depth += 1,
            (None, ')') => depth -= 1,
            (None, _) => return c == ' ' && depth == 0,
        }
        false
    });
    if has_operator {
        in_brackets(code)
    } else {
        code.to_owned()
    }
}

fn in_brackets(code: &str) -> String {
    // `*)` would close a comment.
    format!("({code}{})", if code.ends_with('*') { " " } else { "" })
}

fn hidden(pattern: &str, default: &str) -> String {
    match default {
        "" => format!("del {}", bracketed(pattern)),
        _ => format!("const {} \"\" {}", bracketed(pattern), literal(default)),
    }
}

/// A text that can stand in a comment.
fn remark(text: &str) -> String {
    quoted(&text.chars().take(40).collect::<String>()).replace('*', "∗")
}

impl<'a> Writer<'a> {
    fn lens(&mut self, code: String) -> Recipe {
        self.names.lenses.push(code);
        Step::Known(vec![(self.names.lenses.len() - 1, false)]).into()
    }

    fn text(&mut self, text: &str) {
        self.never_first = self.never_first.take().filter(|_| text.trim().is_empty());
        self.row.push_text(&text.into());
    }

    fn hide(&mut self, pattern: &str, default: &str) {
        let pattern = self.as_first(pattern);
        let lens = self.lens(hidden(&pattern, default));
        self.row.push_hidden(lens);
    }

    fn style(&mut self, pattern: &str, default: &str) {
        let lens = self.lens(format!("style {} {}", bracketed(pattern), literal(default)));
        self.row.push_hidden(lens);
    }

    fn as_first(&mut self, pattern: &str) -> String {
        match self.never_first.take() {
            Some(never) if !pattern.starts_with(['"']) && !pattern.starts_with("[0-9]") => {
                format!("({} - {never})", bracketed(pattern))
            }
            _ => pattern.to_owned(),
        }
    }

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

    fn field(&mut self, field: FieldId) {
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
            if next < run.from {
                let skipped = Run {
                    field,
                    from: next,
                    to: run.from,
                };
                self.between(field, next);
                self.hide(
                    &layout.pattern(skipped, &Limits::default()),
                    usual(layout.run_values(skipped)),
                );
            }
            match (shown, cut) {
                (Some(shown), &Cut::Delimited(mark)) if is_optional => {
                    let default = self.usual_after(field, Some(run.from - 1), Some(run.from));
                    let rest = self.rest(field, run.to).filter(|_| run.to < count);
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
        if let &Cut::Wrapped(_, closer) = cut {
            self.text(&closer.to_string());
        }
    }

    /// The separator before the piece at `index`.
    fn between(&mut self, field: FieldId, index: usize) {
        match self.layout.fields[field].cut {
            _ if index == 0 => {}
            Cut::Delimited(Separator::Char(c)) => self.text(&c.to_string()),
            Cut::Delimited(mark) => self.style(
                &separator(mark),
                self.usual_after(field, Some(index - 1), Some(index)),
            ),
            _ => {}
        }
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
        if from == run.to {
            return None;
        }
        let pieces = layout.pattern(run, &Limits::default());
        let pattern = match layout.fields[field].cut {
            Cut::Delimited(Separator::Comment) => {
                r##"[ \t]* . "#" . ([^\n]* . [^ \t\n])?"##.to_owned()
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
        let value = self.value(shown, true);
        let before = match mark {
            Separator::Char(c) => format!("del {}", char_literal(c)),
            _ => format!("style {} {}", bracketed(&separator(mark)), literal(default)),
        };
        let after = rest.as_ref().map_or(String::new(), |(pattern, default)| {
            format!(" . {}", hidden(pattern, default))
        });
        let present = format!("{before} . {value}{after}");
        let bare = match (mark, rest) {
            (Separator::Comment, _) => r##"[ \t]* . "#""##.to_owned(),
            (Separator::Char(c), Some((rest, _))) => format!("{} . {rest}", char_literal(c)),
            (Separator::Char(c), None) => char_literal(c),
            _ => return self.show(shown, format!("{}?", in_brackets(&present))),
        };
        self.show(shown, format!("{present}\n  | del {}?", bracketed(&bare)));
    }

    fn columns(&mut self, columns: &[Column], wanted: &[(Run, Option<(usize, &Shown)>)]) {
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

    /// Keeps the text after the field at `place` in the view out of its values.
    fn limits(&self, place: usize) -> Limits {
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
            is_typed: true,
            is_strict: self.is_strict,
        }
    }

    /// The lens of a field that has no padding in the file.
    fn value(&mut self, shown: (usize, &Shown), is_filled: bool) -> String {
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
    fn dressed(&self, (place, shown): (usize, &Shown), pattern: &str, is_filled: bool) -> String {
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
    fn show(&mut self, (place, shown): (usize, &Shown), mut code: String) {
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

fn module_name(file_name: &str) -> String {
    let words = file_name.split(|c: char| !c.is_ascii_alphanumeric());
    let words = words.filter(|word| word.starts_with(|c: char| c.is_ascii_alphabetic()));
    let name: String = words
        .map(|word| word[..1].to_uppercase() + &word[1..])
        .collect();
    if name.is_empty() {
        "Records".to_owned()
    } else {
        name
    }
}

/// The program. A strict one holds each field closer to the values that the file has, which a
/// view with few marks needs in order to be read back.
pub(super) fn write(
    layout: &Layout,
    template: &Template,
    frame: &Frame,
    is_strict: bool,
) -> String {
    let mut gaps: Vec<Rc<str>> = vec!["".into()];
    for item in &template.0 {
        match (item, gaps.last_mut()) {
            (Item::Text(text), Some(gap)) => *gap = format!("{gap}{text}").into(),
            _ => gaps.push("".into()),
        }
    }
    let is_unique = |shown: &Shown| {
        let mut seen = rustc_hash::FxHashSet::default();
        layout.run_values(shown.run).all(|value| seen.insert(value))
    };
    let comment = frame
        .comment_mark
        .map(|mark| format!(r"[ \t]* . {} . ANY", literal(mark)));
    let ruler = frame
        .has_rulers
        .then(|| r"[\-=_*+~|] . [\-=_*+~| ]+".to_owned());
    let others: Vec<_> = comment.into_iter().chain(ruler).collect();
    let mut writer = Writer {
        layout,
        template,
        is_strict,
        row: Row::new(&gaps),
        names: Names::default(),
        definitions: String::new(),
        never_first: (!others.is_empty()).then(|| "NO_RECORD".to_owned()),
        key: template.fields().position(is_unique).unwrap_or(0),
    };
    let margins = layout.lines.iter().zip(&layout.fields[0].spans);
    let margins =
        margins.filter_map(|(line, span)| span.map(|(start, end)| [&line[..start], &line[end..]]));
    for side in 0..2 {
        if margins.clone().any(|margin| !margin[side].is_empty()) {
            writer.style(r"[ \t]*", usual(margins.clone().map(|margin| margin[side])));
        }
        if side == 0 {
            writer.field(0);
        }
    }
    // Blank lines mean nothing, so that a person can pass through one while typing.
    let is_never_blank = gaps.iter().any(|gap| !gap.is_empty())
        || template.fields().any(|shown| {
            (0..layout.lines.len()).all(|line| layout.value(shown.run, line) != Some(""))
        });
    let is_one_line = !gaps.iter().any(|gap| gap.contains('\n'));
    let end = if is_never_blank && is_one_line {
        r#"del "\n" . qins "\n"+ "\n""#
    } else {
        r#""\n""#
    };
    let record = Step::Concat(vec![writer.row.finish(), writer.lens(end.to_owned())]).into();
    let regexes = Regexes::default();
    let record = Printer::new(&regexes, &writer.names)
        .lens(&factored(&record))
        .after("let record = ");

    let mut program = format!("module {} =\nopen Lensed\n\n", module_name(frame.file_name));
    if !frame.file_name.is_empty() {
        let glob: String = frame
            .file_name
            .chars()
            .map(|c| if "*?[]{}\\".contains(c) { '?' } else { c })
            .collect();
        let _ = writeln!(
            program,
            "let description = {}",
            literal(&format!("The records of {}", frame.file_name))
        );
        let _ = writeln!(program, "let globs = #{{string}}[{}]\n", literal(&glob));
    }
    program += "let LINE = [^\\n]* . \"\\n\"\n";
    let body = format!("{}\n{record}\n", writer.definitions);
    if body.contains(" - PADDED") {
        program += "let PADDED = [ \\t] . ANY | ANY . [ \\t]\n";
    }
    if body.contains(" - NO_RECORD") {
        let _ = writeln!(program, "let NO_RECORD = {}", others.join(" | "));
    }
    let _ = writeln!(
        program,
        "\n{body}\n(* Other lines are hidden. Comments directly above a record move with it. *)"
    );
    program += "let OTHER = LINE - record.stype\n";
    let (above, loose) = match frame.comment_mark {
        Some(mark) => {
            let _ = writeln!(
                program,
                "let COMMENT = OTHER & ([ \\t]* . {} . LINE)",
                literal(mark)
            );
            ("COMMENT", "(OTHER - COMMENT)")
        }
        None => ("[]", "OTHER"),
    };
    let head = match frame.head.lines().count() {
        0 => "",
        lines => {
            let _ = writeln!(
                program,
                "let head = {}",
                hidden(&format!("LINE{{{lines}}}"), frame.head)
            );
            "head . "
        }
    };
    let _ = writeln!(
        program,
        "let main = {head}among {above} {loose} <tracked \"record\" : record>"
    );
    let [source, view] = frame.test.map(|text| {
        let lines: Vec<_> = text.split_inclusive('\n').map(literal).collect();
        lines.join("\n    . ")
    });
    program
        + &format!("\ntest main.get\n  ( {source})\n= ( {view})\n").replace("\n    . ", "\n  . ")
}
