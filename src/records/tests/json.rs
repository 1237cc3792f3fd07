//! A thin reader of nested JSON arrays, to show that the tree needs no string lens.
//!
//! The view has a line for each number, a line `[` for each array and a line `]` at its end. Spacing
//! is hidden. A cut is the end of an element, and its list is known by its depth alone, so
//! documents can nest without bound.

use std::ops::Range;
use std::sync::Arc;

use super::WHOLE;
use crate::lens::{
    Cut, Failure, LensError, ListId, OldText, Outline, PairBy, ParsedSource, ParsedView, Reach,
    Shown, Side, SourcePlace, Span, Stretch,
};
use crate::records::{Draft, Edit, Erasure, Format, Gesture, Id, OutsideChange, Tree};
use crate::text::{Splices, narrow};

#[derive(Debug)]
struct Arrays;

const NUMBER: u32 = 0;
const ARRAY: u32 = 1;

/// A bracket or a number, with the comma and the spacing before it.
struct Token<'t> {
    lead: &'t str,
    text: &'t str,
    end: usize,
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut end) = (Vec::new(), 0);
    while let Some(start) = text[end..]
        .find(|c| !matches!(c, ',' | ' ' | '\n'))
        .map(|length| end + length)
    {
        let digits = text[start..].bytes().take_while(u8::is_ascii_digit).count();
        let lead = &text[end..start];
        end = text.ceil_char_boundary(start + digits.max(1));
        tokens.push(Token {
            lead,
            text: &text[start..end],
            end,
        });
    }
    tokens
}

/// The list that an element is in, and the offsets of its end.
type End = (ListId, [u32; 2]);

/// The records of either side, and the end of each element.
fn parse(stretch: Stretch, side: Side) -> Result<(Outline, Vec<End>), Failure> {
    let (mut outline, mut ends, mut depth) = (
        Outline::default(),
        Vec::new(),
        stretch.start.map_or(0, |list| list.0),
    );
    (0..depth).for_each(|_| outline.begin(ARRAY, 0));
    let start = outline.mark(0);
    let misfit = |offset| {
        Failure::Misfit(LensError::new(
            side,
            stretch.text,
            offset,
            "expected an element".to_owned(),
        ))
    };
    for Token { lead, text, end } in tokens(stretch.text) {
        let (first, end) = match side {
            Side::Source => {
                let is_first = stretch.text[..end - text.len() - lead.len()]
                    .chars()
                    .next_back()
                    .map_or(stretch.start.is_none(), |last| last == '[');
                if lead.matches(',').count() != usize::from(!is_first && text != "]") {
                    return Err(misfit(end - text.len()));
                }
                (end - text.len(), end)
            }
            Side::View
                if lead.len() == usize::from(end > text.len())
                    && stretch.text[end..].starts_with('\n') =>
            {
                (end - text.len(), end + 1)
            }
            Side::View => return Err(misfit(end - text.len())),
        };
        match text {
            "[" => {
                outline.begin(ARRAY, first);
                depth += 1;
                continue;
            }
            "]" if depth > 0 => {
                outline.end(end, "");
                depth -= 1;
            }
            _ if depth > 0 && text.parse::<u64>().is_ok() => {
                outline.begin(NUMBER, first);
                outline.end(end, text);
            }
            _ => return Err(misfit(first)),
        }
        ends.extend((depth > 0).then_some((ListId(depth), [end as u32, outline.len() as u32])));
    }
    match stretch.end {
        None if depth > 0 => return Err(misfit(stretch.text.len())),
        Some(list)
            if ends.pop().is_none_or(|(last, [end, _])| {
                last != list || end as usize != stretch.text.len()
            }) =>
        {
            return Err(Failure::BOTH_WAYS);
        }
        _ => {}
    }
    let end = outline.mark(stretch.text.len());
    (0..depth).for_each(|_| outline.end(stretch.text.len(), ""));
    outline.crop(start, Some(end));
    Ok((outline, ends))
}

/// The spacing before the first token of each record, and before the last.
fn spacing(source: Stretch<'_>) -> Result<Vec<[&str; 2]>, Failure> {
    let ((outline, _), tokens) = (parse(source, Side::Source)?, tokens(source.text));
    let lead = |offset: usize| {
        tokens
            .get(tokens.partition_point(|token| token.end <= offset))
            .map_or("", |token| token.lead)
    };
    let around = |Range { start, end }| {
        [lead(start), lead(end.max(1) - 1)].map(|lead| lead.trim_start_matches(','))
    };
    Ok((0..outline.len())
        .map(|record| around(outline.range(record)))
        .collect())
}

impl Format for Arrays {
    fn show(&self, source: Stretch, spacing: usize) -> Result<(Shown, Arc<dyn Format>), Failure> {
        let view: String = tokens(source.text)
            .iter()
            .flat_map(|token| [token.text, "\n"])
            .collect();
        let ends = parse(source, Side::Source)?
            .1
            .into_iter()
            .zip(parse(source.with(&view), Side::View)?.1);
        let (mut cuts, mut last) = (Vec::new(), 0);
        for (round, ((list, [source, _]), (_, [view, _]))) in ends.enumerate() {
            if source as usize - last >= spacing {
                last = source as usize;
                cuts.push(Cut {
                    list,
                    source: last,
                    view: view as usize,
                    round,
                });
            }
        }
        Ok((Shown { view, cuts }, Arc::new(Self)))
    }

    fn outline(&self, view: Stretch) -> Result<ParsedView, Failure> {
        let (outline, ends) = parse(view, Side::View)?;
        Ok(ParsedView {
            outline,
            round_ends: ends.into_iter().map(|end| end.1).collect(),
            ..ParsedView::default()
        })
    }

    fn inspect(&self, source: Stretch) -> Result<ParsedSource, Failure> {
        let (outline, _) = parse(source, Side::Source)?;
        let place = |record| SourcePlace {
            text: narrow(outline.range(record)),
            comments: None,
        };
        Ok(ParsedSource {
            places: (0..outline.len()).map(place).collect(),
            hidden: Vec::new(),
        })
    }

    fn put(
        &self,
        view: Stretch,
        old: &OldText,
        _: Option<&mut Vec<Span>>,
    ) -> Result<(String, Arc<dyn Format>), Failure> {
        let mut spacings = spacing(view.with(old.source))?;
        for &other in old.others {
            spacings.extend(spacing(other)?);
        }
        let own = |record: usize| {
            old.partners[record]
                .get()
                .map_or([""; 2], |partner| spacings[partner])
        };
        let (mut source, mut open) = (
            String::new(),
            Vec::from_iter(0..view.start.map_or(0, |list| list.0 as usize)),
        );
        let mut next = open.len();
        for token in tokens(view.text) {
            if token.text == "]" {
                source += open.pop().map_or("", |array| own(array)[1]);
            } else {
                let is_first = source.ends_with('[') || open.is_empty();
                source.extend([if is_first { "" } else { "," }, own(next)[0]]);
                open.extend((token.text == "[").then_some(next));
                next += 1;
            }
            source += token.text;
        }
        Reach {
            before: source.is_empty() && view.start.is_some(),
            after: false,
        }
        .require_none()?;
        Ok((
            source + &old.source[old.source.trim_end().len()..],
            Arc::new(Self),
        ))
    }
}

const FILE: &str = "[1,  2, [30,\n 40, [[500,   600], 700 ] ],\n 8, [], 9\n]\n";

fn typed(mut draft: Draft, old: &str, new: &str) -> Draft {
    let (start, splices) = (
        draft.typed().whole().find(old).unwrap(),
        &mut Splices::default(),
    );
    splices.push_trimmed(start, old, new);
    draft
        .edit(&Edit {
            splices,
            gesture: Gesture::Bulk,
            erasure: Erasure::Typed,
            carried: &[],
        })
        .unwrap();
    draft.settle().unwrap();
    draft
}

#[test]
fn a_reader_that_is_no_string_lens_gets_put_editing_and_merging() {
    for leaf_size in [1, 7, WHOLE] {
        let tree = Tree::with_leaves(&Arrays, FILE, leaf_size);
        let view = tree
            .view()
            .whole()
            .replace("500\n600\n", "600\n500\n550\n")
            .replace("[\n1\n", "[\n");
        assert_eq!(
            tree.put(&view, PairBy::Lens).unwrap().into_text(),
            "[  2, [30,\n 40, [[   600,500,550], 700 ] ],\n 8, [], 9\n]\n"
        );

        let base = Draft::new(tree.clone()).unwrap();
        assert_eq!(typed(base.clone(), "600\n]\n", "600\n").problems().len(), 1);
        // Each side deletes the last element but one or the last, so their commas do not add up.
        let mine = typed(
            typed(base.clone(), "9\n", ""),
            "]\n700",
            "[\n650\n]\n]\n700",
        );
        let theirs = tree
            .reread(&Arc::new(FILE.replace(" [],", "").replace("500", "501")))
            .unwrap();
        let change = OutsideChange {
            base: tree,
            theirs,
            answers: Vec::new(),
            first_unsaved: Id::fresh(),
        };
        let merged = change.merged(&mine).unwrap().unwrap();
        assert_eq!(
            merged.preview().source().whole(),
            "[1,  2, [30,\n 40, [[501,   600,[650]], 700 ] ],\n 8\n]\n",
            "{leaf_size}"
        );
    }
}
