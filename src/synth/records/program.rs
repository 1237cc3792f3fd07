//! Writes a reading of the example as a program.

mod report;
mod source;
mod view;

use std::fmt::Write;
use std::rc::Rc;

use super::exclusions::Exclusion;
use super::fields::Layout;
use super::grouping::Grouping;
use super::patterns::{Limits, bracketed, in_brackets, usual};
use super::template::{Item, Shown, Template};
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
    pub grouping: Grouping<'t>,
    pub comment_mark: Option<&'t str>,
    /// Whether there are lines of dashes and the like below the first record.
    pub has_rulers: bool,
    pub exclusions: &'t [Exclusion],
    /// Lines of the file, and their view.
    pub test: [&'t str; 2],
}

struct Writer<'a> {
    layout: &'a Layout<'a>,
    template: &'a Template,
    grouping: Grouping<'a>,
    is_strict: bool,
    /// What the regexps of hidden fields must respect.
    hidden_limits: Limits<'a>,
    row: Row<'a>,
    /// The code of each lens in the row.
    names: Names,
    definitions: String,
    /// What a line cannot begin with, until its first piece has been written.
    never_first: Option<String>,
    /// The place in the view of the field that tells records apart.
    key: usize,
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

/// The definitions that say which lines make a record, and the regexp of what is no record.
fn grouping_code(frame: &Frame, reads_later_lines: bool) -> (String, &'static str) {
    let comment = frame
        .comment_mark
        .map(|mark| format!(r" | {} . [^\n]*", literal(mark)));
    let gap = format!("let GAP = [ \\t]*{}\n", comment.unwrap_or_default());
    let later = |never: &str| match reads_later_lines {
        true => format!("let NO_LATER_LINE = {never}\n"),
        false => String::new(),
    };
    match frame.grouping {
        Grouping::Single => (String::new(), "LINE - record.stype"),
        Grouping::Count(_) => (gap + &later(r#"GAP - """#), r#"GAP . "\n""#),
        Grouping::Led(lead) => (
            format!(
                "{gap}\n(* A record is a line that begins so, and the lines up to the next such. *)\n\
                let LEAD = ({} . [^\\n]* ) - GAP\n\
                let MORE = ((\"\\n\" . ([^\\n]* - LEAD))* . \"\\n\" . ([^\\n]* - LEAD - GAP))?\n{}",
                lead.code(),
                later(r#"LEAD | (GAP - "")"#)
            ),
            r#"((LEAD . MORE | GAP) . "\n") - record.stype"#,
        ),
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
    let others: Vec<_> = match frame.grouping {
        Grouping::Single => comment.into_iter().chain(ruler).collect(),
        Grouping::Led(_) => vec!["ANY - LEAD".to_owned()],
        Grouping::Count(_) => vec![r#"GAP - """#.to_owned()],
    };
    let mut writer = Writer {
        layout,
        template,
        grouping: frame.grouping,
        is_strict,
        hidden_limits: Limits {
            exclusions: frame.exclusions,
            ..Limits::default()
        },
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
    let (lines_of_records, other_lines) = grouping_code(frame, body.contains("NO_LATER_LINE"));
    program += &lines_of_records;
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
    let _ = writeln!(program, "let OTHER = {other_lines}");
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
