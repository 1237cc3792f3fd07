//! Lines whose pieces are not where the example has them, as when a value holds the separator.
//! In `cy New York 50` under `bo Bern 41`, the number has moved one place to the right.

use super::{Check, common, is_number, is_rare, looks_whole, marks};
use crate::synth::records::fields::{Cut, FieldId, Layout};
use crate::synth::records::separators::{BLANKS, LINE_END, Separator};
use crate::synth::records::template::Template;

/// How many places a piece is looked for on either side of its own.
const MAX_SHIFT: usize = 4;

/// What a piece is made of, if that sets it apart from a plain word.
#[derive(PartialEq)]
enum Kind {
    Number,
    LettersAndDigits,
    /// It has these marks, not counting repeats.
    Marked(Vec<char>),
}

fn kind(piece: &str) -> Option<Kind> {
    let mut marks: Vec<_> = marks(piece).chars().filter(|&c| c != ' ').collect();
    marks.dedup();
    if is_number(piece) && marks.iter().all(|c| ".,".contains(*c)) {
        Some(Kind::Number)
    } else if marks.is_empty() {
        (piece.contains(|c: char| c.is_ascii_digit())).then_some(Kind::LettersAndDigits)
    } else {
        Some(Kind::Marked(marks))
    }
}

/// What all the example's lines have at one place of a field.
struct Place<'t> {
    kind: Option<Kind>,
    text: Option<&'t str>,
}

impl Place<'_> {
    fn fits(&self, piece: &str) -> bool {
        // An id in hexadecimal may happen to have no letter, or no digit.
        let is_id = || piece.len() > 5 && piece.chars().all(|c| c.is_ascii_hexdigit());
        match &self.kind {
            None => self.text == Some(piece),
            Some(Kind::LettersAndDigits) if is_id() => true,
            Some(_) => kind(piece) == self.kind,
        }
    }
}

/// A field with a separator, some of whose pieces are shown in whole or in part.
struct Sequence<'t> {
    field: FieldId,
    separator: Separator,
    /// The example's pieces, a line at a time.
    examples: Vec<Vec<&'t str>>,
    places: Vec<Place<'t>>,
    /// The place of the last piece that is shown, or where the rest begins if that is shown.
    last_shown: usize,
    shows_rest: bool,
}

fn pieces<'t>(
    layout: &Layout<'t>,
    field: FieldId,
    separator: Separator,
    line: usize,
) -> Option<Vec<&'t str>> {
    let text = layout.lines[line];
    let spans = separator.pieces(text, layout.fields[field].spans[line]?);
    Some(
        spans
            .iter()
            .map(|&(start, end)| &text[start..end])
            .collect(),
    )
}

impl<'t> Sequence<'t> {
    fn new(sample: &Layout<'t>, template: &Template, field: FieldId) -> Option<Self> {
        let separator = match sample.fields[field].cut {
            Cut::Delimited(LINE_END | Separator::Comment | Separator::Bracket(..)) => return None,
            Cut::Delimited(separator) => separator,
            _ => return None,
        };
        let shown = template.fields().filter_map(|shown| match shown.run {
            run if run.field != field => {
                let mut around = sample.ancestors(run.field);
                around.find(|it| it.0 == field).map(|it| (it.1, false))
            }
            run if sample.is_rest(run) => Some((run.from, true)),
            run => Some((run.to - 1, false)),
        });
        let (last_shown, shows_rest) = shown.max()?;
        let examples = sample.shown.iter();
        let examples: Vec<_> = examples
            .filter_map(|&line| pieces(sample, field, separator, line))
            .collect();
        let places = (0..examples.iter().map(Vec::len).min()?).map(|place| {
            let texts = examples.iter().map(|pieces| pieces[place]);
            Place {
                kind: common(texts.clone().map(kind)).flatten(),
                text: common(texts).filter(|text| examples.len() > 1 && !text.is_empty()),
            }
        });
        Some(Self {
            field,
            separator,
            places: places.collect(),
            examples,
            last_shown,
            shows_rest,
        })
    }

    fn has_other_count(&self, pieces: &[&str]) -> bool {
        self.examples.iter().all(|it| it.len() != pieces.len())
    }

    fn is_in_place(&self, pieces: &[&str], place: usize) -> bool {
        (self.places.get(place).zip(pieces.get(place))).is_some_and(|(it, piece)| it.fits(piece))
    }

    /// Whether a piece that belongs before, among or just after the shown ones stands elsewhere.
    fn has_moved_piece(&self, pieces: &[&str]) -> bool {
        let reach = self.last_shown + if self.shows_rest { 0 } else { 2 };
        // Among the usual number of pieces, only a fixed word is evidence: marks recur by chance.
        let has_usual_count = self.examples.iter().all(|it| it.len() == pieces.len());
        let places = self.places.iter().enumerate().take(reach);
        let mut places = places.filter(|(_, it)| !has_usual_count || it.kind.is_none());
        places.any(|(place, expected)| {
            let near = place.saturating_sub(MAX_SHIFT)..pieces.len().min(place + MAX_SHIFT + 1);
            !self.is_in_place(pieces, place)
                && near
                    .into_iter()
                    .any(|other| expected.fits(pieces[other]) && !self.is_in_place(pieces, other))
        })
    }

    /// Whether a phrase has taken in extra words that belong to other pieces, which then do not fit.
    fn has_overlong_phrase(&self, pieces: &[&str]) -> bool {
        let Separator::Words { phrase, .. } = self.separator else {
            return false;
        };

        let is_misplaced = |(index, place): (usize, &Place)| {
            index != phrase && place.kind.is_some() && !self.is_in_place(pieces, index)
        };
        pieces.get(phrase).is_some_and(|it| it.contains(BLANKS))
            && self.places.iter().enumerate().any(is_misplaced)
    }

    /// Whether the pieces that a line has more or fewer are evidently beyond the shown ones.
    fn differs_only_later(&self, pieces: &[&str], line: &str) -> bool {
        let last = self.last_shown;
        let (Some(value), Some(next)) = (pieces.get(last), pieces.get(last + 1)) else {
            return pieces.len() <= last || self.is_in_place(pieces, last);
        };
        let offset = |piece: &str| piece.as_ptr().addr() - line.as_ptr().addr();
        let after = &line[offset(value) + value.len()..offset(next) + next.len()];
        let known = self.examples.iter().filter_map(|it| it.get(last).copied());
        // What follows the `=` or `:` after a first name is often free text.
        let is_name = last == 0 && !matches!(self.separator.chars()[..], [','] | [' ', ..]);
        is_name
            || looks_whole(value, after, &known.collect::<Vec<_>>())
            || (last + 1..pieces.len()).any(|place| self.is_in_place(pieces, place))
    }
}

pub(super) fn checks<'a>(sample: &'a Layout<'a>, template: &Template) -> Vec<Check<'a>> {
    let fields = template.enclosing_fields(sample).into_iter();
    let sequences = fields.filter_map(|field| Sequence::new(sample, template, field));
    let check = |sequence: Sequence<'a>| -> Check<'a> {
        let Sequence {
            field, separator, ..
        } = sequence;
        // Where lines have all numbers of pieces, as in free text, the number says nothing.
        let has_fixed_count = !sequence.shows_rest
            && common(sequence.examples.iter().map(Vec::len)).is_some()
            && is_rare(sample, template, |line| {
                pieces(sample, field, separator, line)
                    .is_some_and(|it| sequence.has_other_count(&it))
            });
        Box::new(move |layout, line| {
            pieces(layout, field, separator, line).is_some_and(|pieces| {
                sequence.has_moved_piece(&pieces)
                    || sequence.has_overlong_phrase(&pieces)
                    || has_fixed_count
                        && sequence.has_other_count(&pieces)
                        && !sequence.differs_only_later(&pieces, layout.lines[line])
            })
        })
    };
    sequences.map(check).collect()
}
