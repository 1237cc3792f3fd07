//! The fields of a file's lines, as a tree: each is cut at what nearly all of its values share.

use super::columns::{self, Column};

/// The most fields of one line, counting those inside others.
const MAX_FIELDS: usize = 1500;
/// The most pieces that one field is cut into. The last holds all the rest.
const MAX_PIECES: usize = 200;
const MAX_DEPTH: usize = 7;
/// The longest field, other than a whole line, that is cut at any character.
pub(super) const MAX_PACKED: usize = 32;

pub(super) const BLANKS: [char; 2] = [' ', '\t'];
const BRACKETS: [(char, char); 6] = [
    ('"', '"'),
    ('[', ']'),
    ('(', ')'),
    ('<', '>'),
    ('{', '}'),
    ('\'', '\''),
];
/// Tried on whole lines, each for a layout of its own.
const OUTER: [char; 6] = ['\t', '|', ';', ':', ',', '='];
/// Tried inside a field after blanks, until one fits.
const INNER: [char; 12] = ['|', ';', '=', ',', ':', '/', '@', '-', '.', '_', '+', '\\'];

pub(super) type FieldId = usize;
/// The bytes of a field in one line, if that line has it.
pub(super) type Span = Option<(usize, usize)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Char(char),
    /// With any blanks around it.
    Spaced(char),
    Blanks,
    /// Between a line and the `#` comment that ends it.
    Comment,
}

impl Separator {
    pub fn chars(self) -> Vec<char> {
        match self {
            Self::Char(c) | Self::Spaced(c) => vec![c],
            Self::Blanks => BLANKS.to_vec(),
            Self::Comment => vec!['#'],
        }
    }

    /// The brackets inside which it separates nothing.
    pub fn shields(self) -> &'static [(char, char)] {
        match self {
            Self::Blanks => &BRACKETS[..2],
            Self::Comment => &[],
            _ => &BRACKETS[..1],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Cut {
    None,
    Wrapped(char, char),
    /// A line may have fewer pieces than there are.
    Delimited(Separator),
    /// Where letters meet digits.
    Joined,
    /// At every character.
    Packed,
    Columns(Vec<Column>),
}

pub(super) struct Field {
    pub spans: Vec<Span>,
    pub cut: Cut,
    pub pieces: Vec<FieldId>,
    /// The field that it is a piece of, and which piece.
    pub parent: Option<(FieldId, usize)>,
}

/// One way to read the lines. Field 0 is a whole line, less any blanks that are only margins.
pub(super) struct Layout<'t> {
    pub lines: &'t [&'t str],
    pub fields: Vec<Field>,
}

/// Whether `part` is nearly all of `whole`.
pub(super) fn is_most(part: usize, whole: usize) -> bool {
    part > 0 && 5 * part >= 4 * whole
}

fn trimmed(line: &str, (start, end): (usize, usize)) -> (usize, usize) {
    let end = start + line[start..end].trim_end_matches(BLANKS).len();
    (end - line[start..end].trim_start_matches(BLANKS).len(), end)
}

/// The offset of `closer` in `text`, where a backslash escapes a quote.
fn closing(text: &str, closer: char) -> Option<usize> {
    let mut is_escaped = false;
    let unescaped = text.find(|c| {
        let closes = c == closer && !is_escaped;
        is_escaped = c == '\\' && closer == '"' && !is_escaped;
        closes
    });
    unescaped.or_else(|| text.find(closer))
}

fn pieces(line: &str, (start, end): (usize, usize), separator: Separator) -> Vec<(usize, usize)> {
    let (marks, mut found) = (separator.chars(), Vec::new());
    let most = if separator == Separator::Comment {
        2
    } else {
        MAX_PIECES
    };
    let (mut from, mut at) = (start, start);
    while let Some(c) = line[at..end]
        .chars()
        .next()
        .filter(|_| found.len() + 1 < most)
    {
        at += c.len_utf8();
        if let Some(&(_, closer)) = separator.shields().iter().find(|pair| pair.0 == c) {
            at += closing(&line[at..end], closer).map_or(0, |length| length + 1);
        } else if marks.contains(&c) {
            found.push((from, at - 1));
            if separator == Separator::Blanks {
                at = end - line[at..end].trim_start_matches(BLANKS).len();
            }
            from = at;
        }
    }
    found.push((from, end));
    if matches!(separator, Separator::Spaced(_) | Separator::Comment) {
        found
            .iter_mut()
            .for_each(|span| *span = trimmed(line, *span));
    }
    found
}

/// The runs of digits and of letters in a text that has nothing else.
fn runs(text: &str, start: usize) -> Option<Vec<(usize, usize)>> {
    let bytes = text.as_bytes();
    bytes.iter().all(u8::is_ascii_alphanumeric).then_some(())?;
    let runs = bytes.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let spans = runs.scan(start, |at, run| {
        Some((std::mem::replace(at, *at + run.len()), *at))
    });
    Some(spans.collect())
}

impl<'t> Layout<'t> {
    /// Every likely layout of `lines`, the one to prefer first.
    pub fn all(lines: &'t [&'t str]) -> impl Iterator<Item = Self> {
        let count = |holds: &dyn Fn(&str) -> bool| lines.iter().filter(|line| holds(line)).count();
        let mut cuts: Vec<_> = columns::find(lines).map(Cut::Columns).into_iter().collect();
        let mut marks = OUTER.to_vec();
        marks.retain(|&c| is_most(count(&|line| line.contains(c)), lines.len()));
        // A mark that every line has equally often is better evidence than blanks.
        let is_regular = |c: char| {
            let separator = Separator::Char(c);
            let pieces = |line: &str| pieces(line, (0, line.len()), separator).len();
            count(&|line| pieces(line) == pieces(lines[0])) == lines.len()
                && (c != '\t' || count(&|line| line.contains("\t\t")) < lines.len())
        };
        let (regular, others): (Vec<_>, Vec<_>) = marks.into_iter().partition(|&c| is_regular(c));
        let delimited = |c: char| {
            let is_spaced =
                c != '\t' && is_most(count(&|line| line.contains(&format!("{c} "))), lines.len());
            let spaced = is_spaced.then_some(Separator::Spaced(c));
            spaced
                .into_iter()
                .chain([Separator::Char(c)])
                .map(Cut::Delimited)
        };
        cuts.extend(regular.into_iter().flat_map(delimited));
        let has_comments = count(&|line| line.contains(" #") || line.contains("\t#")) > 0;
        cuts.extend(has_comments.then_some(Cut::Delimited(Separator::Comment)));
        cuts.push(Cut::Delimited(Separator::Blanks));
        cuts.extend(others.into_iter().flat_map(delimited));
        let length = |line: &str| line.chars().count();
        let is_packed = count(&|line| length(line) == length(lines[0])) == lines.len();
        cuts.extend((is_packed && length(lines[0]) <= MAX_FIELDS).then_some(Cut::Packed));
        cuts.into_iter().map(|cut| Self::new(lines, cut))
    }

    fn new(lines: &'t [&'t str], cut: Cut) -> Self {
        let has_margins =
            matches!(cut, Cut::Delimited(separator) if !matches!(separator, Separator::Char(_)));
        let whole = |line: &&str| match has_margins {
            true => Some(trimmed(line, (0, line.len()))),
            false => Some((0, line.len())),
        };
        let root = Field {
            spans: lines.iter().map(whole).collect(),
            cut: Cut::None,
            pieces: Vec::new(),
            parent: None,
        };
        let mut layout = Self {
            lines,
            fields: vec![root],
        };
        layout.cut(0, cut);
        let mut next = 1;
        while next < layout.fields.len() && layout.fields.len() < MAX_FIELDS {
            if let Some(cut) = layout.likely_cut(next) {
                layout.cut(next, cut);
            }
            next += 1;
        }
        layout
    }

    /// The field's texts, in the lines that have it.
    pub fn values(&self, field: FieldId) -> impl Iterator<Item = &'t str> + Clone {
        let spans = self.fields[field].spans.iter().zip(self.lines);
        spans.filter_map(|(span, line)| span.map(|(start, end)| &line[start..end]))
    }

    /// The fields around this one with the piece of each that holds it, the nearest first.
    pub fn ancestors(&self, field: FieldId) -> impl Iterator<Item = (FieldId, usize)> {
        std::iter::successors(self.fields[field].parent, |&(outer, _)| {
            self.fields[outer].parent
        })
    }

    fn likely_cut(&self, field: FieldId) -> Option<Cut> {
        let values = self.values(field).filter(|value| !value.is_empty());
        let (first, total) = (values.clone().next()?, values.clone().count());
        let count = |holds: &dyn Fn(&str) -> bool| values.clone().filter(|it| holds(it)).count();
        let length = |value: &str| value.chars().count();
        let is_even = || {
            self.values(field)
                .all(|value| length(value) == length(first))
        };
        let (parent, index) = self.fields[field].parent?;
        let outer = &self.fields[parent].cut;
        match outer {
            _ if self.ancestors(field).count() >= MAX_DEPTH => return None,
            Cut::Delimited(Separator::Comment) if index == 0 => {
                return Some(Cut::Delimited(Separator::Blanks));
            }
            Cut::Packed | Cut::Delimited(Separator::Comment) => return None,
            Cut::Columns(_) if !is_even() => return None,
            _ => {}
        }
        for (opener, closer) in BRACKETS {
            let is_wrapped = |value: &str| {
                let inside = value.strip_prefix(opener);
                inside.is_some_and(|rest| {
                    closing(rest, closer).is_some_and(|at| at + 1 == rest.len())
                })
            };
            if self.values(field).all(is_wrapped) {
                return Some(Cut::Wrapped(opener, closer));
            }
        }
        let has_margins = count(&|value| value.trim_matches(BLANKS) != value) > 0;
        let blanks = (!has_margins).then_some(Separator::Blanks);
        for separator in blanks.into_iter().chain(INNER.map(Separator::Char)) {
            let marks = separator.chars();
            let is_cut = |value: &str| {
                value.contains(&marks[..]) && pieces(value, (0, value.len()), separator).len() > 1
            };
            if is_most(count(&is_cut), total) {
                return Some(Cut::Delimited(separator));
            }
        }
        let pattern = |value: &str| {
            Some((
                value.as_bytes().first()?.is_ascii_digit(),
                runs(value, 0)?.len(),
            ))
        };
        if pattern(first).is_some_and(|(_, runs)| (2..=8).contains(&runs))
            && self
                .values(field)
                .all(|value| pattern(value) == pattern(first))
        {
            return Some(Cut::Joined);
        }
        let is_code = (4..=MAX_PACKED).contains(&length(first))
            && count(&|value| value.contains(|c: char| c.is_ascii_digit())) == total;
        (is_code && is_even()).then_some(Cut::Packed)
    }

    fn cut(&mut self, field: FieldId, cut: Cut) {
        let mut columns: Vec<Vec<Span>> = Vec::new();
        for (number, (span, line)) in self.fields[field].spans.iter().zip(self.lines).enumerate() {
            let Some((start, end)) = *span else { continue };
            let found = match &cut {
                Cut::None => Vec::new(),
                Cut::Wrapped(..) => vec![(start + 1, end - 1)],
                Cut::Delimited(separator) => pieces(line, (start, end), *separator),
                Cut::Joined => runs(&line[start..end], start).unwrap_or_default(),
                Cut::Packed => {
                    let chars = line[start..end].char_indices();
                    chars
                        .map(|(at, c)| (start + at, start + at + c.len_utf8()))
                        .collect()
                }
                Cut::Columns(all) => columns::cells(all, line),
            };
            if columns.len() < found.len() {
                columns.resize(found.len(), vec![None; self.lines.len()]);
            }
            for (column, span) in columns.iter_mut().zip(found) {
                column[number] = Some(span);
            }
        }
        for (index, spans) in columns.into_iter().enumerate() {
            let id = self.fields.len();
            self.fields[field].pieces.push(id);
            self.fields.push(Field {
                spans,
                cut: Cut::None,
                pieces: Vec::new(),
                parent: Some((field, index)),
            });
        }
        self.fields[field].cut = cut;
    }
}
