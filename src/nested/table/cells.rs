//! The text of a table: rows of cells with tabs between them.

use std::borrow::Cow;
use std::ops::Range;

use crate::nested::fault::Fault;
use crate::nested::scan::control_or;
use crate::nested::value::{Literal, ODD_MARK};

pub(super) struct Row<'v> {
    /// With its newline.
    pub line: Range<usize>,
    /// One for each column; none for a line of a broken document.
    pub cells: Vec<(Cow<'v, str>, Range<usize>)>,
}

/// What a value shows as, before it is escaped.
pub(super) fn text_of<'t>(literal: &'t Literal) -> &'t str {
    match literal {
        Literal::Text(text) | Literal::Bare(text) => text,
        _ => "",
    }
}

pub(super) fn push_escaped(out: &mut String, text: &str, is_first: bool) {
    // A backslash keeps a row from looking like a line that was not understood.
    out.extend((is_first && text.starts_with(ODD_MARK)).then_some('\\'));
    let mut passed = 0;
    loop {
        let next = control_or(text.as_bytes(), passed, *b"\\");
        out.push_str(&text[passed..next]);
        match text.as_bytes().get(next) {
            None => return,
            Some(b'\n') => out.push_str("\\n"),
            Some(b'\t') => out.push_str("\\t"),
            Some(b'\r') => out.push_str("\\r"),
            Some(b'\\') => out.push_str("\\\\"),
            Some(_) => crate::nested::value::push_escaped(out, &text[next..=next], b'\\'),
        }
        passed = next + 1;
    }
}

fn unescaped(view: &str, bytes: Range<usize>) -> Result<Cow<'_, str>, Fault> {
    let (text, mut decoded, mut at) = (&view[..bytes.end], String::new(), bytes.start);
    while let Some(length) = text[at..].find('\\') {
        decoded.push_str(&text[at..at + length]);
        let start = at + length;
        let escape = crate::nested::value::json_escape(text, start)
            .or(text[start..].starts_with("\\?").then_some(('?', start + 2)));
        let refusal = || {
            Fault::new(
                start,
                "write a tab as \\t, a line break as \\n and a backslash as \\\\",
            )
        };
        let (character, end) = escape.ok_or_else(refusal)?;
        decoded.push(character);
        at = end;
    }
    Ok(if at == bytes.start {
        text[at..].into()
    } else {
        (decoded + &text[at..]).into()
    })
}

/// The rows from `start` on. A blank line is one only in a table of one column.
pub(super) fn rows(view: &str, mut start: usize, width: usize) -> Result<Vec<Row<'_>>, Fault> {
    let mut rows = Vec::new();
    for line in view[start..]
        .split_inclusive('\n')
        .map(|line| line.strip_suffix('\n').unwrap_or(line))
    {
        let (mut cells, mut at) = (Vec::new(), start);
        for cell in line.split('\t').filter(|_| !line.starts_with(ODD_MARK)) {
            if cells.len() == width {
                return Err(Fault::new(
                    at - 1,
                    format!("this row has more cells than the table has columns ({width})"),
                ));
            }
            cells.push((unescaped(view, at..at + cell.len())?, at..at + cell.len()));
            at += cell.len() + 1;
        }
        let end = start + line.len();
        if !cells.is_empty() {
            cells.resize(width, ("".into(), end..end));
        }
        rows.extend((!line.is_empty() || width == 1).then_some(Row {
            line: start..end + 1,
            cells,
        }));
        start = end + 1;
    }
    Ok(rows)
}
