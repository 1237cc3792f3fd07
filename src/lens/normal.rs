//! The normal form of a source or a view: the one spelling that stands for all that mean the same.

use std::ops::Range;

use super::get::{self, Reordered};
use super::plan::{Composition, Dup, Joint, Kind, Leaf, LeafKind, Node, NodeId, Plan};
use super::reader::Reader;
use super::run::Run;
use super::syntax::{Suffixes, Syntax};
use super::{LensError, Side, put};

/// The normal form of a whole text.
pub(super) fn of_text(
    plan: &Plan,
    run: Run,
    syntax: &Syntax,
    text: &str,
) -> Result<Reordered, LensError> {
    let tape = syntax.parse(plan, text)?;
    of(
        plan,
        run.on(text.len()),
        syntax.node,
        syntax.side,
        &mut Reader::new(text, &tape),
    )
}

/// The normal form of the text of `node`, whose chunks are counted from zero.
pub(super) fn of(
    plan: &Plan,
    run: Run,
    node: NodeId,
    side: Side,
    text: &mut Reader,
) -> Result<Reordered, LensError> {
    let mut speller = Speller {
        plan,
        run,
        side,
        normal: String::new(),
        copied_to: text.offset(),
        chunks: Vec::new(),
        first_chunk: text.place.chunks,
    };
    speller.read(node, side, text)?;
    Ok(Reordered {
        text: speller.normal + &text.text[speller.copied_to..text.offset()],
        chunks: speller.chunks,
    })
}

/// The part of the view `text[whole]` of a `dup` that belongs to the lens inside it.
pub(super) fn without_extra(
    dup: &Dup,
    text: &str,
    whole: Range<usize>,
) -> Result<Range<usize>, LensError> {
    let Some((inner, _)) = &dup.unsplit else {
        return Ok(whole);
    };
    let (mut languages, view) = ([inner, &dup.extra_language], &text[whole.clone()]);
    languages.rotate_left(dup.comes_first.into());
    let mut rests = Suffixes::new(languages[1], view);
    let mut cuts = languages[0].prefixes(view).filter(|&cut| rests.fits(cut));
    match (cuts.next(), cuts.next(), dup.comes_first) {
        (Some(cut), None, true) => Ok(whole.start + cut..whole.end),
        (Some(cut), None, false) => Ok(whole.start..whole.start + cut),
        _ => {
            let message = "it is not clear which part of this is the duplicate".to_owned();
            Err(LensError::new(Side::View, text, whole.start, message))
        }
    }
}

struct Speller<'p> {
    plan: &'p Plan,
    run: Run<'p>,
    /// What the whole text is, for errors.
    side: Side,
    /// The normal form of the text up to `copied_to`.
    normal: String,
    copied_to: usize,
    chunks: Vec<u32>,
    first_chunk: u32,
}

impl Speller<'_> {
    fn read(&mut self, node: NodeId, side: Side, text: &mut Reader) -> Result<(), LensError> {
        let (plan, run, start) = (self.plan, self.run, *text);
        let blame = |error: LensError| error.within(side, start.text, start.offset());
        let normal = match (plan.node(node), plan.kind(node), side) {
            (Node::Leaf(Leaf { kind, .. }), ..) => {
                let typed = &start.text[text.range_of(plan, node, side)];
                match (kind, side) {
                    (LeafKind::Constant { shown, .. }, Side::View) => shown.to_string(),
                    (
                        LeafKind::Constant {
                            default,
                            is_spelling: true,
                            ..
                        },
                        _,
                    ) => default.to_string(),
                    (LeafKind::Nested(lens), _) => {
                        lens.normal_form(run, side, typed).map_err(blame)?
                    }
                    _ => return Ok(()),
                }
            }
            (Node::Compose(quotient), _, Side::Source) if quotient.joint == Joint::LeftQuotient => {
                self.quotient(quotient, side, text)?
            }
            (Node::Compose(quotient), _, Side::View) if quotient.joint == Joint::RightQuotient => {
                self.quotient(quotient, side, text)?
            }
            (
                _,
                Some(Kind::Dup(
                    dup @ Dup {
                        unsplit: Some((_, syntax)),
                        ..
                    },
                )),
                Side::View,
            ) => {
                let part = without_extra(dup, start.text, text.range_of(plan, node, side))?;
                let inner = of_text(plan, run, syntax, &start.text[part])
                    .map_err(blame)?
                    .text;
                let mut parts = [inner, plan.shown(dup.extra).to_owned()];
                parts.rotate_left(dup.comes_first.into());
                parts.concat()
            }
            (other, ..) => {
                if matches!(other, Node::Chunk { .. }) {
                    self.chunks.push(text.place.chunks - self.first_chunk);
                }
                return text.each_part(plan, node, side, |part, side, text| {
                    self.read(part, side, text)
                });
            }
        };
        self.normal += &start.text[self.copied_to..start.offset()];
        self.normal += &normal;
        self.copied_to = text.offset();
        run.admit(&self.normal, self.side, start.text, start.offset())
    }

    /// Canonizes, takes the normal form for the lens inside, and chooses.
    fn quotient(
        &mut self,
        quotient: &Composition,
        side: Side,
        text: &mut Reader,
    ) -> Result<String, LensError> {
        let (plan, run, start) = (self.plan, self.run, *text);
        let (canonizer, inner, canonical) = match side {
            Side::Source => (
                quotient.first,
                &quotient.source_of_second,
                &quotient.view_of_first,
            ),
            Side::View => (
                plan.inside(quotient.second),
                &quotient.view_of_first,
                &quotient.source_of_second,
            ),
        };
        text.enter_composition();
        let canonized = get::reordered(plan, run, canonizer, text).map_err(|error| {
            let offset = error.offset();
            error.moved(self.side, start.text, offset)
        })?;
        let blame = |error: LensError| error.moved(self.side, start.text, start.offset());
        let normal = of_text(plan, run, inner, &canonized.text).map_err(blame)?;
        let tape = canonical.parse(plan, &normal.text).map_err(blame)?;
        let middle = &mut Reader::new(&normal.text, &tape);
        let chosen = put::reordered(plan, run, canonizer, middle).map_err(blame)?;
        let origin = |&chunk: &u32| {
            let chunk = canonized
                .chunks
                .get(*normal.chunks.get(chunk as usize)? as usize)?;
            Some(start.place.chunks - self.first_chunk + chunk)
        };
        let chunks: Vec<_> = chosen.chunks.iter().filter_map(origin).collect();
        self.chunks.extend(chunks);
        Ok(chosen.text)
    }
}
