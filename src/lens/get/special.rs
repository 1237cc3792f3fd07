//! `get` for the nodes that are not among the regular combinators.

use super::{Getter, view_of, walk};
use crate::lens::index::{Index, Memory, Notes};
use crate::lens::plan::{Kind, NodeId, Plan, Shuffle, Special};
use crate::lens::reader::{Place, Reader};
use crate::lens::run::Run;
use crate::lens::typing::Count;
use crate::lens::{Lens, LensError, Side, conversion, put};
use crate::text::quoted;

/// A text that was made from another, and which of the other's chunks each of its own is.
pub(in crate::lens) struct Reordered {
    pub text: String,
    pub chunks: Vec<u32>,
}

/// The view of the source of `node`, whose chunks are counted from zero.
pub(in crate::lens) fn reordered(
    plan: &Plan,
    run: Run,
    node: NodeId,
    source: &mut Reader,
) -> Result<Reordered, LensError> {
    let mut afresh = source.renumbered();
    source.skip(plan, node, Side::Source);
    let mut index = Index::of_source(Notes::None);
    let text = walk(plan, run, node, &mut afresh, Some(&mut index))?;
    let origin = |&memory: &Memory| {
        let mut upstream = std::iter::successors(Some(memory), |&later| index.upstream(later));
        upstream
            .find(|memory| memory.layer == 0)
            .map(|memory| memory.chunk)
    };
    let chunks = index.records.iter().filter_map(origin).collect();
    Ok(Reordered { text, chunks })
}

impl Getter<'_, '_> {
    /// Adds what was computed from the text at `source`, or blames that for the failure.
    pub(super) fn add(
        &mut self,
        computed: Result<String, String>,
        source: Reader,
    ) -> Result<(), LensError> {
        let (text, offset) = (source.text, source.offset());
        self.view +=
            &computed.map_err(|cause| LensError::new(Side::Source, text, offset, cause))?;
        self.run.admit(&self.view, Side::Source, text, offset)
    }

    pub(super) fn nested(
        &mut self,
        lens: &Lens,
        start: Place,
        source: &Reader,
    ) -> Result<(), LensError> {
        let text = &source.text[start.text as usize..source.offset()];
        let blame = |error: LensError| error.within(Side::Source, source.text, start.text as usize);
        let view = match self
            .index
            .as_mut()
            .filter(|index| index.notes == Notes::Hidden)
        {
            None => view_of(&lens.plan, self.run, text).map_err(blame)?,
            Some(index) => {
                let mut nested = Index::noting(Notes::Hidden);
                let view = nested
                    .read(&lens.plan, self.run, &lens.plan.source, text.into())
                    .map_err(blame)?;
                for (offset, hidden) in nested.hidden {
                    let place = Place {
                        text: start.text + offset as u32,
                        ..start
                    };
                    index
                        .hidden
                        .push((index.offset_in_source(&source.at(place)), hidden));
                }
                view
            }
        };
        self.add(Ok(view), source.at(start))
    }

    pub(super) fn special(
        &mut self,
        special: &Special,
        source: &mut Reader,
    ) -> Result<(), LensError> {
        let (start, inner) = (*source, special.source);
        match &special.kind {
            Kind::Variable {
                is_shown: false, ..
            } => source.skip(self.plan, inner, Side::Source),
            Kind::Default { .. }
            | Kind::Fiat { .. }
            | Kind::Revised { .. }
            | Kind::Rounds { .. }
            | Kind::Link { .. }
            | Kind::Variable { .. } => self.get(inner, source)?,
            Kind::Invert(_) => {
                let created = put::reordered(self.plan, self.run, inner, source);
                let Reordered { text, chunks } =
                    created.map_err(|error| error.turned(start.text))?;
                if let Some(index) = &mut self.index {
                    index.records.extend(chunks.iter().map(|chunk| Memory {
                        layer: start.layer,
                        chunk: start.place.chunks + chunk,
                    }));
                }
                self.add(Ok(text), start)?;
            }
            Kind::Merge {
                separator,
                second_half,
            } => {
                self.get(special.view, source)?;
                let first = &source.text[start.offset()..source.offset()];
                self.get(*separator, source)?;
                let middle = source.place;
                if source.text[source.token(second_half)] != *first
                    && let Some(index) = &mut self.index
                {
                    index.note_hidden(middle, source);
                }
            }
            Kind::Dup(dup) => {
                let text = &start.text[{ start }.range_of(self.plan, inner, Side::Source)];
                let extra = conversion::call(self.run, dup.function, text, &dup.extra_language);
                if dup.comes_first {
                    self.add(extra, start)?;
                    self.get(inner, source)?;
                } else {
                    self.get(inner, source)?;
                    self.add(extra, start)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn shuffle(
        &mut self,
        shuffle: &Shuffle,
        source: &mut Reader,
    ) -> Result<(), LensError> {
        let start = source.offset();
        let (mut pieces, separators) = source.pieces(self.plan, shuffle);
        pieces.sort_by_key(|piece| piece.0);
        let (mut rest, text) = (&pieces[..], source.text);
        for (number, &(part, count)) in shuffle.parts.iter().enumerate() {
            let (own, later) = rest.split_at(rest.partition_point(|piece| piece.0 == number));
            rest = later;
            if let (Some(separator), Some(gap)) = (shuffle.separator, number.checked_sub(1)) {
                self.get(separator, &mut source.at(separators[gap]))?;
            }
            match (count, own) {
                (Count::One, []) => {
                    let message =
                        format!("the list that begins here lacks its part {}", number + 1);
                    return Err(LensError::new(Side::Source, text, start, message));
                }
                (Count::One | Count::AtMostOne, &[_, (_, second), ..]) => {
                    let piece = source.at(second).range_of(self.plan, part, Side::Source);
                    let message = format!("{} is the second of its kind", quoted(&text[piece]));
                    return Err(LensError::new(
                        Side::Source,
                        text,
                        second.text as usize,
                        message,
                    ));
                }
                _ => own
                    .iter()
                    .try_for_each(|piece| self.get(part, &mut source.at(piece.1)))?,
            }
        }
        Ok(())
    }
}
