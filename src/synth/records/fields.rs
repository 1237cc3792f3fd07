//! The fields of a file's lines, as a tree: each is cut at what nearly all of its values share.

use super::columns::{self, Column};
use super::separators::{BLANKS, BRACKETS, LINE_END, Separator, closing, trimmed};

/// The most fields of one line, counting those inside others.
const MAX_FIELDS: usize = 1500;
/// The most separators of several characters that are tried.
const MAX_TEXTS: usize = 4;
/// How many lines of one record are cut into fields.
const MAX_LINES_CUT: usize = 24;
/// How far into a line a field of several words is looked for.
const MAX_PHRASE_PLACE: usize = 16;
const MAX_DEPTH: usize = 7;
/// The longest field, other than a whole line, that is cut at any character.
pub(super) const MAX_PACKED: usize = 32;

/// Tried on whole lines, each for a layout of its own.
const OUTER: [char; 6] = ['\t', '|', ';', ':', ',', '='];
/// Tried inside a field after blanks, until one fits. Brackets at its end come between the two.
const PARTING: [char; 5] = ['|', ';', '=', ',', ':'];
const JOINING: [char; 7] = ['/', '@', '-', '.', '_', '+', '\\'];

pub(super) type FieldId = usize;
/// The bytes of a field in one line, if that line has it.
pub(super) type Span = Option<(usize, usize)>;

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
///
/// A record of several lines counts as one line here, whose pieces are its own.
pub(super) struct Layout<'t> {
    pub lines: &'t [&'t str],
    /// Those that the example shows.
    pub shown: Vec<usize>,
    pub fields: Vec<Field>,
}

/// Whether `part` is nearly all of `whole`.
pub(super) fn is_most(part: usize, whole: usize) -> bool {
    part > 0 && 5 * part >= 4 * whole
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

impl Cut {
    /// The pieces of these bytes of `line`.
    fn pieces(&self, line: &str, (start, end): (usize, usize)) -> Vec<(usize, usize)> {
        let text = &line[start..end];
        match self {
            Self::Wrapped(opener, closer)
                if text.len() > 1 && text.starts_with(*opener) && text.ends_with(*closer) =>
            {
                vec![(start + 1, end - 1)]
            }
            Self::None | Self::Wrapped(..) => Vec::new(),
            Self::Delimited(separator) => separator.pieces(line, (start, end)),
            Self::Joined => runs(text, start).unwrap_or_default(),
            Self::Packed => text
                .char_indices()
                .map(|(at, c)| (start + at, start + at + c.len_utf8()))
                .collect(),
            Self::Columns(all) => columns::cells(all, line),
        }
    }
}

/// The span of each whole line, if `cut` is what divides it.
fn whole_lines(lines: &[&str], cut: &Cut) -> Vec<Span> {
    let has_margins = matches!(cut, Cut::Delimited(it) if it.takes_blanks());
    let whole = |line: &&str| match has_margins {
        true => Some(trimmed(line, (0, line.len()))),
        false => Some((0, line.len())),
    };
    lines.iter().map(whole).collect()
}

impl<'t> Layout<'t> {
    /// Every likely layout of `lines`, the one to prefer first. Records of several lines have a
    /// layout for each separator, which cuts all their lines.
    pub fn all(
        lines: &'t [&'t str],
        shown: Vec<usize>,
        are_grouped: bool,
    ) -> impl Iterator<Item = Self> {
        let cuts = Self::cuts(lines, &shown, are_grouped).into_iter();
        cuts.map(move |cut| Self::new(lines, shown.clone(), cut, are_grouped))
    }

    /// The layouts in which a field in the middle has several words, as some record of the example
    /// shows them. `examples` has each of those with its line.
    pub fn with_phrase(lines: &'t [&'t str], examples: &[(&str, usize)]) -> Vec<Self> {
        let words = |line: usize| {
            lines[line]
                .split(BLANKS)
                .filter(|it| !it.is_empty())
                .count()
        };
        let count = examples.iter().map(|it| words(it.1)).min().unwrap_or(0);
        let is_shown = |phrase: usize| {
            let mut longer = examples.iter().filter(|it| words(it.1) > count).peekable();
            longer.peek().is_some()
                && longer.all(|&(record, line)| {
                    let line = lines[line];
                    let (start, end) =
                        Separator::Words { phrase, count }.pieces(line, (0, line.len()))[phrase];
                    record.contains(&line[start..end])
                })
        };
        let phrases = (0..count.saturating_sub(1).min(MAX_PHRASE_PLACE)).filter(|&it| is_shown(it));
        let layout = |phrase| {
            let shown = examples.iter().map(|it| it.1).collect();
            Self::new(
                lines,
                shown,
                Cut::Delimited(Separator::Words { phrase, count }),
                false,
            )
        };
        phrases.map(layout).collect()
    }

    fn cuts(lines: &[&str], shown: &[usize], are_grouped: bool) -> Vec<Cut> {
        let count = |holds: &dyn Fn(&str) -> bool| lines.iter().filter(|line| holds(line)).count();
        let examples = || shown.iter().map(|&line| lines[line]);
        let mut marks = OUTER.to_vec();
        marks.retain(|&c| is_most(count(&|line| line.contains(c)), lines.len()));
        // A mark that every line has equally often is better evidence than blanks.
        let is_regular = |separator: Separator| {
            let pieces = |line: &str| separator.pieces(line, (0, line.len())).len();
            count(&|line| pieces(line) == pieces(lines[0])) == lines.len()
                && (separator != Separator::Char('\t')
                    || count(&|line| line.contains("\t\t")) < lines.len())
        };
        let (regular, others): (Vec<_>, Vec<_>) = marks
            .into_iter()
            .partition(|&c| is_regular(Separator::Char(c)));
        let delimited = |c: char| {
            let is_spaced = c != '\t'
                && !are_grouped
                && is_most(count(&|line| line.contains(&format!("{c} "))), lines.len());
            let spaced = is_spaced.then_some(Separator::Spaced(c));
            spaced.into_iter().chain([Separator::Char(c)])
        };
        let mut texts = Vec::new();
        let brackets = examples()
            .flat_map(str::lines)
            .filter_map(Separator::bracket_in);
        for text in examples().flat_map(Separator::texts_in).chain(brackets) {
            if !texts.iter().any(|&(known, _)| known == text) {
                texts.push((
                    text,
                    count(&|line| line.lines().any(|line| text.cuts(line))),
                ));
            }
        }
        texts.retain(|&(_, lines_with)| 3 * lines_with >= lines.len());
        texts.sort_by_key(|&(_, lines_with)| std::cmp::Reverse(lines_with));
        let texts = texts.into_iter().take(MAX_TEXTS).map(|(text, _)| text);
        let (regular_texts, other_texts): (Vec<_>, Vec<_>) = texts.partition(|&it| is_regular(it));

        let mut separators: Vec<_> = regular.into_iter().flat_map(delimited).collect();
        let has_comments = count(&|line| line.contains(" #") || line.contains("\t#")) > 0;
        separators.extend((has_comments && !are_grouped).then_some(Separator::Comment));
        separators.extend(regular_texts);
        separators.push(Separator::Blanks);
        separators.extend(others.into_iter().flat_map(delimited));
        separators.extend(other_texts);
        separators.extend(
            examples()
                .any(|line| Separator::Signs.cuts(line))
                .then_some(Separator::Signs),
        );

        let columns = (!are_grouped).then(|| columns::find(lines)).flatten();
        let length = |line: &str| line.chars().count();
        let is_packed = count(&|line| length(line) == length(lines[0])) == lines.len();
        let is_packed = is_packed && !are_grouped && length(lines[0]) <= MAX_FIELDS;
        (columns.map(Cut::Columns).into_iter())
            .chain(separators.into_iter().map(Cut::Delimited))
            .chain(is_packed.then_some(Cut::Packed))
            .collect()
    }

    fn new(lines: &'t [&'t str], shown: Vec<usize>, cut: Cut, are_grouped: bool) -> Self {
        let root = Field {
            spans: whole_lines(lines, if are_grouped { &Cut::None } else { &cut }),
            cut: Cut::None,
            pieces: Vec::new(),
            parent: None,
        };
        let mut layout = Self {
            lines,
            shown,
            fields: vec![root],
        };
        let mut next = 1;
        if are_grouped {
            layout.cut(0, Cut::Delimited(LINE_END));
            next = layout.fields.len();
            (1..next.min(MAX_LINES_CUT)).for_each(|line| layout.cut(line, cut.clone()));
        } else {
            layout.cut(0, cut);
        }
        while next < layout.fields.len() && layout.fields.len() < MAX_FIELDS {
            if let Some(cut) = layout.likely_cut(next) {
                layout.cut(next, cut);
            }
            next += 1;
        }
        layout
    }

    /// Other lines, cut in the same way. Only the whole lines and the pieces of the `enclosing`
    /// fields have spans, and those fields must be in order.
    pub fn applied_to<'l>(&self, lines: &'l [&'l str], enclosing: &[FieldId]) -> Layout<'l> {
        let bare = self.fields.iter().map(|field| Field {
            spans: Vec::new(),
            cut: field.cut.clone(),
            pieces: field.pieces.clone(),
            parent: field.parent,
        });
        let mut fields: Vec<_> = bare.collect();
        fields[0].spans = whole_lines(lines, &fields[0].cut);
        for &field in enclosing {
            let Field { cut, pieces, .. } = &self.fields[field];
            for &piece in pieces {
                fields[piece].spans = vec![None; lines.len()];
            }
            for (number, line) in lines.iter().enumerate() {
                let Some(span) = fields[field].spans[number] else {
                    continue;
                };
                for (&piece, span) in pieces.iter().zip(cut.pieces(line, span)) {
                    fields[piece].spans[number] = Some(span);
                }
            }
        }
        Layout {
            lines,
            shown: Vec::new(),
            fields,
        }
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

    /// The separators of several characters that end the pieces of `field`, or of one around it.
    pub fn text_marks(&self, field: FieldId) -> impl Iterator<Item = &str> {
        let fields = [field]
            .into_iter()
            .chain(self.ancestors(field).map(|it| it.0));
        fields.filter_map(|field| match &self.fields[field].cut {
            Cut::Delimited(Separator::Text(mark)) => Some(mark.text()),
            _ => None,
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
        let examples = self.shown.iter().filter_map(|&line| {
            let (start, end) = self.fields[field].spans[line]?;
            Some(&self.lines[line][start..end])
        });
        let bracket = values.clone().find_map(Separator::bracket_in);
        let separators = (blanks.into_iter().chain(PARTING.map(Separator::Char)))
            .chain(bracket)
            .chain(JOINING.map(Separator::Char))
            // Pieces with such a mark between them could spell the separator around them.
            .filter(|it| {
                !self
                    .text_marks(field)
                    .any(|mark| mark.contains(&it.chars()[..]))
            });
        let is_usual = |separator: &Separator| {
            let marks = separator.chars();
            let is_cut = |value: &str| value.contains(&marks[..]) && separator.cuts(value);
            Some(*separator) == bracket || is_most(count(&is_cut), total)
        };
        if let Some(separator) = separators.clone().find(is_usual) {
            return Some(Cut::Delimited(separator));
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
        // A part that many lines lack is of interest only if the example has it.
        let optional = separators
            .clone()
            .find(|it| examples.clone().any(|value| it.cuts(value)));
        (is_code && is_even())
            .then_some(Cut::Packed)
            .or(optional.map(Cut::Delimited))
    }

    fn cut(&mut self, field: FieldId, cut: Cut) {
        let mut columns: Vec<Vec<Span>> = Vec::new();
        for (number, (span, line)) in self.fields[field].spans.iter().zip(self.lines).enumerate() {
            let Some(span) = *span else { continue };
            let found = cut.pieces(line, span);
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
