//! The regexps of fields, as code: as wide as the marks around them allow.

use rustc_hash::FxHashMap;

use super::exclusions::Exclusion;
use super::fields::{Cut, FieldId, Layout};
use super::runs::Run;
use super::separators::{BLANKS, SIGNS, Separator};
use crate::regex::CharSet;
use crate::text::literal;

/// What else a field's regexp must respect.
#[derive(Clone, Default)]
pub(super) struct Limits<'a> {
    pub exclusions: &'a [Exclusion],
    /// Characters that the view needs for itself. Each is ruled out unless a value has it.
    pub reserved: Vec<char>,
    /// Whether a field whose values are all digits takes nothing else.
    pub is_typed: bool,
    /// Whether one whose values have one length, or are all letters, is held to that.
    pub is_strict: bool,
}

/// A regexp as an argument: in brackets if it has an operator outside all of its own.
pub(super) fn bracketed(code: &str) -> String {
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

pub(super) fn in_brackets(code: &str) -> String {
    // `*)` would close a comment.
    format!("({code}{})", if code.ends_with('*') { " " } else { "" })
}

pub(super) fn char_literal(c: char) -> String {
    literal(c.encode_utf8(&mut [0; 4]))
}

pub(super) fn all_but(chars: impl IntoIterator<Item = char>) -> String {
    let set: CharSet = chars.into_iter().chain(['\n']).collect();
    set.complement().literal()
}

pub(super) fn separator(separator: Separator) -> String {
    match separator {
        Separator::Char(c) => char_literal(c),
        Separator::Spaced(c) => format!(r"[ \t]* . {} . [ \t]*", char_literal(c)),
        Separator::Blanks | Separator::Words { .. } => r"[ \t]+".to_owned(),
        Separator::Text(mark) | Separator::Bracket(mark, _) => literal(mark.text()),
        Separator::Signs => SIGNS.into_iter().collect::<CharSet>().literal() + "+",
        Separator::Comment => r##"[ \t]* . "#" . [ \t]*"##.to_owned(),
    }
}

/// The commonest of `texts`, and of those the last.
pub(super) fn usual<'t>(texts: impl Iterator<Item = &'t str>) -> &'t str {
    let mut counts: FxHashMap<&str, (usize, usize)> = FxHashMap::default();
    for (index, text) in texts.enumerate() {
        let count = counts.entry(text).or_default();
        *count = (count.0 + 1, index);
    }
    let commonest = counts.into_iter().max_by_key(|&(_, rank)| rank);
    commonest.map_or("", |(text, _)| text)
}

impl Layout<'_> {
    pub(super) fn run_values(&self, run: Run) -> impl Iterator<Item = &str> + Clone {
        let lines = self.lines.iter().enumerate();
        lines.filter_map(move |(number, line)| {
            self.span(run, number).map(|(start, end)| &line[start..end])
        })
    }

    /// The marks that end the pieces of `field`, or the field itself, or one around it.
    fn borders(&self, field: FieldId) -> Vec<char> {
        let mut borders = Vec::new();
        let mut inner = None;
        for (field, piece) in [(field, 0)].into_iter().chain(self.ancestors(field)) {
            match self.fields[field].cut {
                Cut::Delimited(Separator::Comment) if inner.is_some() && piece > 0 => {}
                Cut::Delimited(separator) => borders.extend(separator.chars()),
                // Nothing outside brackets ends what is inside them.
                Cut::Wrapped(_, closer) => return [borders, vec![closer]].concat(),
                _ => {}
            }
            inner = Some(field);
        }
        borders
    }

    /// Whether the field stands in a column, where its length matters.
    fn is_in_column(&self, field: FieldId) -> bool {
        let mut around = self.ancestors(field);
        around.any(|(outer, _)| matches!(self.fields[outer].cut, Cut::Columns(_)))
    }

    /// The regexp of a run. It can stand as an operand of `.`.
    pub(super) fn pattern(&self, run: Run, limits: &Limits) -> String {
        let pattern = self.widest_pattern(run, limits);
        let excluded = limits.exclusions.iter().filter(|it| it.run == run);
        let excluded: Vec<_> = excluded.map(|it| literal(&it.value)).collect();
        match excluded[..] {
            [] => pattern,
            _ => format!("({} - {})", bracketed(&pattern), excluded.join(" - ")),
        }
    }

    fn widest_pattern(&self, run: Run, limits: &Limits) -> String {
        let (field, count) = (&self.fields[run.field], run.to - run.from);
        let each = |between: &str| {
            let pieces = (run.from..run.to).map(|from| {
                self.pattern(
                    Run {
                        from,
                        to: from + 1,
                        ..run
                    },
                    limits,
                )
            });
            pieces.collect::<Vec<_>>().join(between)
        };
        let piece = field.pieces[run.from];
        match (&field.cut, &self.fields[piece].cut) {
            (Cut::Delimited(Separator::Bracket(..)), _) => self.class(run, limits, &[]),
            (&Cut::Delimited(between), _) if count > 1 && !self.is_rest(run) => {
                each(&format!(" . {} . ", separator(between)))
            }
            (Cut::Columns(_), _) => self.class(run, limits, &[]),
            (_, &Cut::Wrapped(opener, closer)) if count == 1 => {
                let inner = self.pattern(
                    Run {
                        field: piece,
                        from: 0,
                        to: 1,
                    },
                    limits,
                );
                format!(
                    "{} . {inner} . {}",
                    char_literal(opener),
                    char_literal(closer)
                )
            }
            _ => self.class(run, limits, &[]),
        }
    }

    /// The regexp of a run taken as plain text, or of one item of it if it is a list with `marks`.
    pub(super) fn class(&self, run: Run, limits: &Limits, marks: &[char]) -> String {
        let cut = &self.fields[run.field].cut;
        let values = self.run_values(run).flat_map(|value| value.split(marks));
        let values: Vec<_> = values
            .filter(|item| marks.is_empty() || !item.is_empty())
            .collect();
        let has = |c: char| values.iter().any(|value| value.contains(c));
        let all = |holds: fn(char) -> bool| {
            values.iter().all(|value| value.chars().all(holds))
                && values.iter().any(|value| !value.is_empty())
        };
        let length = values.first().map_or(0, |value| value.chars().count());
        let is_even = length > 0 && values.iter().all(|value| value.chars().count() == length);
        let is_exact = *cut == Cut::Packed || self.is_in_column(run.field);
        let may_be_empty = values.iter().any(|value| value.is_empty());
        let count = match is_even && (is_exact || limits.is_strict) {
            true => format!("{{{length}}}"),
            false => if may_be_empty { "*" } else { "+" }.to_owned(),
        };
        if all(|c| c.is_ascii_digit()) && (limits.is_typed || *cut == Cut::Joined) {
            return format!("[0-9]{count}");
        }
        if all(|c| c.is_ascii_alphabetic()) && (limits.is_strict || *cut == Cut::Joined) {
            return format!("[A-Za-z]{count}");
        }
        let mut borders = self.borders(run.field);
        let is_rest =
            run.to - run.from > 1 || (*cut == Cut::Delimited(Separator::Comment) && run.from > 0);
        if let (Cut::Delimited(separator), true) = (cut, is_rest) {
            borders.drain(..separator.chars().len());
        }
        let candidates = borders.iter().chain(&limits.reserved).chain(marks).copied();
        let mut banned: Vec<char> = candidates.filter(|&c| !has(c)).collect();

        // A border inside a value is escaped, or stands in brackets.
        let mut units = Vec::new();
        if borders.contains(&'"') && has('"') {
            banned.extend(['"', '\\']);
            units.push(r#""\\" . [^\n]"#.to_owned());
        } else if let (Cut::Delimited(separator), true) = (cut, borders.iter().any(|&c| has(c))) {
            for &(opener, closer) in separator.shields().iter().filter(|pair| has(pair.0)) {
                banned.extend(borders.iter().chain([&opener]));
                units.push(format!(
                    "{} . {}* . {}",
                    char_literal(opener),
                    all_but([closer]),
                    char_literal(closer)
                ));
            }
        }
        let has_blanks = !BLANKS.iter().all(|blank| banned.contains(blank));
        let unit = match all_but(banned) {
            plain if units.is_empty() => plain,
            plain => format!("({plain} | {})", units.join(" | ")),
        };
        let touches_blanks = matches!(cut, Cut::Delimited(between) if between.takes_blanks());
        let is_trimmed = values
            .iter()
            .all(|value| value.trim_matches(BLANKS) == *value);
        let mut excluded = Vec::new();
        if has_blanks && is_trimmed && (touches_blanks || limits.is_strict) {
            excluded.push("PADDED".to_owned());
        }
        if is_rest && *cut == Cut::Delimited(Separator::Signs) {
            excluded.push(format!("({} . ANY)", separator(Separator::Signs)));
        }
        for mark in self.text_marks(run.field) {
            if !values.iter().any(|value| value.contains(mark)) {
                excluded.push(format!("containing {}", literal(mark)));
            }
            // With the separator after it, such an end would be taken for the start of that.
            let starts = (1..mark.len()).map(|length| &mark[..length]);
            let early = starts.filter(|start| format!("{start}{mark}").starts_with(mark));
            let early = early.filter(|start| !values.iter().any(|value| value.ends_with(start)));
            excluded.extend(early.map(|start| format!("(ANY . {})", literal(start))));
        }
        match excluded[..] {
            [] => format!("{unit}{count}"),
            _ => format!("({unit}{count} - {})", excluded.join(" - ")),
        }
    }
}
