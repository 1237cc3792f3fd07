//! Reads the lines of a `paths` view into records: one for each value, and one for each run of
//! lines with a parent in common.

use std::ops::Range;

use crate::lens::{Failure, Outline, Reach, Side};
use crate::nested::dialect::Syntax;
use crate::nested::fault::Fault;
use crate::nested::frame::{Frame, Part};
use crate::nested::path::{self, Kind, Step};
use crate::nested::scan::{after_spaces, line_end};
use crate::nested::value::{self, Literal, ODD_MARK, Value};
use crate::progress;

#[derive(Debug)]
pub(super) struct Record<'v> {
    pub step: Step<'v>,
    /// Where its step is in the first of its lines.
    pub name: Range<usize>,
    pub lines: Range<usize>,
    pub parent: Option<usize>,
    /// 0 for an outermost record.
    pub depth: usize,
    /// `None` for a container.
    pub value: Option<Value<'v>>,
}

/// Records are numbered in the order in which they begin.
#[derive(Debug, Default)]
pub(super) struct Lines<'v> {
    pub records: Vec<Record<'v>>,
    /// How many of the first began before the stretch.
    pub begun_before: usize,
    /// Those that go on after it, outermost first.
    pub unended: Vec<usize>,
}

/// Reads the line at `start` and any that continue it. Returns its value and its end.
pub(super) fn parse_line<'v>(
    text: &'v str,
    start: usize,
    syntax: Syntax,
    steps: &mut Vec<(Step<'v>, Range<usize>)>,
) -> Result<(Value<'v>, usize), Fault> {
    steps.clear();
    if text[start..].starts_with(ODD_MARK) {
        let bytes = start + ODD_MARK.len()..line_end(text, start);
        steps.push((Step::new(Kind::Odd, ""), start..start));
        let (literal, end) = (Literal::Odd(text[bytes.clone()].into()), bytes.end);
        return Ok((
            Value {
                tag: "",
                literal,
                bytes,
            },
            end,
        ));
    }
    if text[start..].starts_with('|') {
        return Err(Fault::new(
            start,
            "a line after | has to follow a path and an = with nothing after it",
        ));
    }
    let path_end = path::parse_into(text, start, syntax, steps)?;
    let equals = after_spaces(text, path_end);
    if !text[equals..].starts_with('=') {
        let wanted = "an = after the path (a key with other signs in it goes in double quotes)";
        return Err(Fault::expected(text, equals, wanted));
    }
    let (value, end) = value::parse(text, equals + 1, syntax)?;
    let last = steps.last().map(|last| last.0.kind);
    if value.literal == Literal::Nothing {
        steps.push((Step::new(Kind::Tag, ""), path_end..path_end));
    } else if last.is_none() || syntax == Syntax::Xml && last != Some(Kind::Attribute) {
        steps.push((Step::new(Kind::Text, ""), path_end..path_end));
    }
    Ok((value, end))
}

impl<'v> Lines<'v> {
    /// `scope_depth` is how many steps lead to the node that paths start at.
    pub fn parse(view: &'v Part<'v>, syntax: Syntax, scope_depth: usize) -> Result<Self, Failure> {
        let around = |frame: Option<&'v Frame>| {
            frame
                .into_iter()
                .flat_map(move |frame| frame.levels.iter().skip(scope_depth + 1))
        };
        let (text, mut lines, mut steps) = (view.text, Self::default(), Vec::new());
        let mut open: Vec<usize> = Vec::new();
        lines
            .records
            .reserve(memchr::memchr_iter(b'\n', text.as_bytes()).count() * 3 / 2);
        for level in around(view.start.as_deref()) {
            lines.add(&mut open, (level.step.borrowed(), 0..0), 0..0, None);
        }
        lines.begun_before = open.len();
        // A line that is cut short, or a string's first line, may be outside the stretch.
        let is_blank = !view.is_whole() && text.trim().is_empty();
        Reach {
            before: view.start.is_some() && (is_blank || text.starts_with('|')),
            after: view.end.is_some() && (is_blank || !text.ends_with('\n')),
        }
        .require_none()?;
        let mut line = 0;
        while line < text.len() {
            let start = after_spaces(text, line);
            if text.as_bytes().get(start).is_none_or(|&byte| byte == b'\n') {
                line = start + 1;
                continue;
            }
            if lines.records.len() % 4096 == 4095 {
                progress::report(line, Some(text.len())).map_err(crate::lens::LensError::from)?;
            }
            let (value, end) = parse_line(text, start, syntax, &mut steps)
                .map_err(|fault| fault.in_text(Side::View, text))?;
            let is_open =
                |(record, step): &(&usize, &(Step, _))| lines.records[**record].step == step.0;
            let shared = open
                .iter()
                .zip(&steps)
                .take_while(is_open)
                .count()
                .min(steps.len() - 1);
            let is_first = lines.records.len() == lines.begun_before;
            Reach {
                before: is_first && shared < lines.begun_before,
                after: false,
            }
            .require_none()?;
            open.truncate(shared);
            open.iter()
                .for_each(|&record| lines.records[record].lines.end = end + 1);
            let (count, mut value) = (steps.len(), Some(value));
            for (depth, step) in steps.drain(..).enumerate().skip(shared) {
                lines.add(
                    &mut open,
                    step,
                    line..end + 1,
                    value.take_if(|_| depth + 1 == count),
                );
            }
            open.pop();
            line = end + 1;
        }
        let last: Vec<&Step> = around(view.end.as_deref())
            .map(|level| &level.step)
            .collect();
        open.truncate(last.len());
        let ends_there = open
            .iter()
            .map(|&record| &lines.records[record].step)
            .eq(last);
        Reach {
            before: false,
            after: !ends_there,
        }
        .require_none()?;
        lines.unended = open;
        Ok(lines)
    }

    fn add(
        &mut self,
        open: &mut Vec<usize>,
        (step, name): (Step<'v>, Range<usize>),
        lines: Range<usize>,
        value: Option<Value<'v>>,
    ) {
        let (parent, depth) = (open.last().copied(), open.len());
        open.push(self.records.len());
        self.records.push(Record {
            step,
            name,
            lines,
            parent,
            depth,
            value,
        });
    }

    /// A record and those around it, innermost first.
    pub fn lineage(&self, record: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(record), |&record| self.records[record].parent)
    }

    /// Containers of one depth are one kind of record, and values are another.
    pub fn outline(&self, length: usize) -> Outline {
        let (mut outline, mut open, mut key) =
            (Outline::default(), Vec::<&Record>::new(), String::new());
        let mut end = |outline: &mut Outline, record: &Record, end: usize| {
            key.clear();
            record.step.push_to(&mut key);
            outline.end(end, &key);
        };
        let mut start = outline.mark(0);
        for (number, record) in self.records.iter().enumerate() {
            open.drain(record.depth..)
                .rev()
                .for_each(|ended| end(&mut outline, ended, ended.lines.end));
            outline.begin(
                if record.value.is_some() {
                    0
                } else {
                    record.depth as u32 + 1
                },
                record.lines.start,
            );
            open.push(record);
            if number + 1 == self.begun_before {
                start = outline.mark(0);
            }
        }
        open.drain(self.unended.len()..)
            .rev()
            .for_each(|ended| end(&mut outline, ended, ended.lines.end));
        let last = outline.mark(length + usize::from(open.is_empty()));
        open.into_iter()
            .rev()
            .for_each(|unended| end(&mut outline, unended, length));
        outline.crop(start, Some(last));
        outline
    }
}
