//! `put` through a text in the middle: compositions and quotients.

use std::mem;
use std::ops::Range;

use super::{Old, Weaver};
use crate::lens::base::{Index, Memory};
use crate::lens::get::Reordered;
use crate::lens::plan::{Composition, Joint, NodeId, Plan, TagId};
use crate::lens::reader::{Place, Reader, store};
use crate::lens::run::Run;
use crate::lens::{LensError, Side, Span, SpanMap, spans};

/// The layer of partners that remember nothing, and only serve to follow chunks by their numbers.
pub(super) const NUMBERING: u32 = u32::MAX;

/// What `node` creates of its view, by the textbook. The view's chunks are counted from zero.
pub(in crate::lens) fn reordered(
    plan: &Plan,
    run: Run,
    node: NodeId,
    view: &mut Reader,
) -> Result<Reordered, LensError> {
    let (mut afresh, first) = (view.renumbered(), view.place.chunks);
    view.skip(plan, node, Side::View);
    let layer = NUMBERING;
    let numbers = (0..view.place.chunks - first).map(|chunk| Some(Memory { layer, chunk }));
    let (nothing, run) = (Index::default(), run.keeping_spelling(false));
    let mut weaver = Weaver::new(plan, run, &nothing, numbers.collect(), None);
    (weaver.forgets, weaver.middle_partners) = (true, Some(Vec::new()));
    weaver.put(node, &mut afresh, None)?;
    let numbers = weaver.middle_partners.into_iter().flatten().flatten();
    Ok(Reordered {
        text: weaver.source,
        chunks: numbers.map(|number| number.chunk).collect(),
    })
}

impl<'a> Weaver<'a> {
    pub(super) fn compose(
        &mut self,
        composition: &Composition,
        view: &mut Reader,
        mut old: Old<'_, 'a>,
    ) -> Result<(), LensError> {
        let (index, start) = (self.index, view.place);
        view.enter_composition();
        let mut old_middle = old.as_deref_mut().map(|old| {
            index.reader(index.layers[old.layer as usize].middles[old.enter_composition()])
        });
        let outer_spans = self.take_spans();

        let outer_middle_partners = self.middle_partners.replace(Vec::new());
        let middle =
            self.aside(|weaver| weaver.put(composition.second, view, old_middle.as_mut()))?;
        let partners = mem::replace(&mut self.middle_partners, outer_middle_partners);
        let inner_map = self.map.take();
        self.map = inner_map.as_ref().map(|_| SpanMap::default());

        let blame = |error: LensError| error.moved(Side::View, view.text, start.text as usize);
        let tape = composition
            .view_of_first
            .parse(self.plan, &middle)
            .map_err(blame)?;
        let chooses = composition.joint == Joint::LeftQuotient && !self.run.keeps_spelling;
        if let Some(old) = old.take_if(|_| chooses) {
            old.skip(self.plan, composition.first, Side::Source);
        }
        let outer_partners = mem::replace(&mut self.partners, partners.unwrap_or_default());
        let forgot = self.forgets;
        self.forgets |= chooses;
        let source_start = self.source.len();
        self.put(composition.first, &mut Reader::new(&middle, &tape), old)
            .map_err(blame)?;
        (self.partners, self.forgets) = (outer_partners, forgot);

        if let (Some(mut map), Some(outer)) = (inner_map, self.map.take()) {
            let mut pieces = spans::composed(&outer.spans, &map.spans, self.source.len());
            map.spans = outer_spans;
            map.spans.extend(pieces.iter().map(|piece| piece.0.clone()));
            pieces.retain(|piece| !piece.0.source.is_empty());
            pieces.sort_by_key(|piece| (piece.1.start, piece.1.end));
            for record in start.chunks as usize..view.place.chunks as usize {
                let in_middle = map.records.get(record).cloned().unwrap_or_default();
                let in_source = extent(&pieces, in_middle);
                store(
                    &mut map.records,
                    record,
                    in_source.unwrap_or(source_start..source_start),
                );
            }
            self.map = Some(map);
        }
        Ok(())
    }

    pub(super) fn take_spans(&mut self) -> Vec<Span> {
        self.map
            .as_mut()
            .map(|map| mem::take(&mut map.spans))
            .unwrap_or_default()
    }

    /// What `write` writes, kept out of the source.
    pub(super) fn aside(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<(), LensError>,
    ) -> Result<String, LensError> {
        let (source, last_hidden) = (mem::take(&mut self.source), self.last_hidden.take());
        write(self)?;
        self.last_hidden = last_hidden;
        Ok(mem::replace(&mut self.source, source))
    }

    /// A reader of what a chunk remembers, in the form that `body` can read.
    pub(super) fn recall_as(
        &mut self,
        memory: Memory,
        tag: TagId,
        body: NodeId,
    ) -> Option<Reader<'a>> {
        let (layer, chunk) = (
            &self.index.layers[memory.layer as usize],
            memory.chunk as usize,
        );
        let (old, wanted) = (self.index.recall(memory), self.plan.layout_of[&(tag, body)]);
        if layer.chunk_layouts[chunk] == wanted {
            return Some(old);
        }
        let relaid = *self.index.relaid.get(&(memory, wanted))?;
        self.keep_all(memory.layer, old.place..layer.chunk_ends[chunk]);
        Some(self.index.reader(relaid))
    }

    /// Notes that all the hidden text in a stretch of a layer has been carried over.
    pub(super) fn keep_all(&mut self, layer: u32, Range { start, end }: Range<Place>) {
        self.kept.keep_all(layer, start.tape..end.tape);
        let layers = &self.index.layers;
        let own = layers[layer as usize]
            .middles
            .iter()
            .take(end.compositions as usize);
        let mut pending: Vec<u32> = own.skip(start.compositions as usize).copied().collect();
        while let Some(middle) = pending.pop() {
            // A composition that `get` passed over has no layer.
            if middle != 0 {
                self.kept
                    .keep_all(middle, 0..layers[middle as usize].tape.len() as u32);
                pending.extend(&layers[middle as usize].middles);
            }
        }
    }
}

/// The stretch of the source that holds all the pieces of a stretch of the middle.
fn extent(pieces: &[(Span, Range<usize>)], middle: Range<usize>) -> Option<Range<usize>> {
    let first = pieces.partition_point(|piece| piece.1.start < middle.start);
    let inside = pieces[first..]
        .iter()
        .take_while(|piece| piece.1.start < middle.end);
    let sources = inside.map(|piece| piece.0.source.clone());
    sources.reduce(|all, next| all.start.min(next.start)..all.end.max(next.end))
}
