//! `put` through a text in the middle: compositions and quotients.

use std::mem;

use super::{Old, Weaver};
use crate::lens::get::Reordered;
use crate::lens::index::{Index, Memory};
use crate::lens::plan::{Composition, Joint, NodeId, Plan};
use crate::lens::reader::Reader;
use crate::lens::run::Run;
use crate::lens::{LensError, Side, Span, TagId, spans};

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
    let mut weaver = Weaver::new(plan, run, &nothing, numbers.collect());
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
        let inner_spans = self.take_spans();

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

        self.put(composition.first, &mut Reader::new(&middle, &tape), old)
            .map_err(blame)?;
        (self.partners, self.forgets) = (outer_partners, forgot);

        if let Some(spans) = &mut self.spans {
            let composed = spans::composed(spans, &inner_spans, self.source.len());
            *spans = outer_spans;
            spans.extend(composed);
        }
        Ok(())
    }

    pub(super) fn take_spans(&mut self) -> Vec<Span> {
        self.spans.as_mut().map(mem::take).unwrap_or_default()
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

        Some(self.index.reader(relaid))
    }
}
