//! What the `get` walk notes about a source, for `put` to take hidden text from.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Dropped, Kept};
use crate::lens::plan::Plan;
use crate::lens::reader::{Place, Reader, store};
use crate::lens::syntax::Syntax;
use crate::lens::{
    Alignment, Creation, Customs, LensError, LensId, Outline, Record, Run, STYLE_REACH, get,
};
use crate::regex::Tape;

/// A text that `put` takes hidden pieces from: the source, or the middle of a composition.
#[derive(Debug, Default)]
pub(in crate::lens) struct Layer {
    pub text: String,
    pub tape: Tape,
    pub chunk_starts: Vec<Place>,
    pub chunk_ends: Vec<Place>,
    /// For each composition in this layer, the layer of its middle.
    pub middles: Vec<u32>,
    /// For each chunk of a middle, the same chunk as the composition's first lens remembers it.
    pub upstream: Vec<Memory>,
    /// Where in the source a middle's text came from.
    pub origin: Option<u32>,
    /// The layout of each chunk, if the plan has any.
    pub chunk_layouts: Vec<u32>,
}

/// What one old chunk remembers: its stretch of a layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::lens) struct Memory {
    pub layer: u32,
    pub chunk: u32,
}

/// Hidden text with words in it, whose loss a person should hear of.
#[derive(Debug)]
struct Hidden {
    layer: u32,
    /// The tape entry that ends it.
    tape: u32,
    text: Range<u32>,
}

/// What the `get` walk notes about a source.
#[derive(Debug, Default)]
pub(in crate::lens) struct Index {
    /// The source comes first.
    pub layers: Vec<Layer>,
    /// The memory of each record of the view.
    pub records: Vec<Memory>,
    pub own_customs: Customs,
    /// Those of the source that this is a part of, which count instead.
    pub adopted: Option<Arc<Customs>>,
    hidden: Vec<Hidden>,
    /// For a memory and a layout that is not its own, the layer that holds it in that layout.
    pub relaid: FxHashMap<(Memory, u32), u32>,
}

impl Index {
    /// An index whose first layer is about to be walked.
    pub fn of_source() -> Self {
        Self {
            layers: vec![Layer::default()],
            ..Self::default()
        }
    }

    pub fn source(&self) -> &str {
        self.layers.first().map_or("", |layer| &layer.text)
    }

    /// What the partner of each record of `new` remembers. One of another tag remembers text of
    /// another shape, so it counts as none.
    pub fn memories(
        &self,
        old: &Outline,
        new: &Outline,
        alignment: &Alignment,
    ) -> Vec<Option<Memory>> {
        let memory = |(number, record): (usize, &Record)| {
            let partner = alignment.partner(number)?;
            (old.records().get(partner)?.tag == record.tag).then(|| self.records[partner])
        };
        new.records().iter().enumerate().map(memory).collect()
    }

    pub fn customs(&self) -> &Customs {
        self.adopted.as_deref().unwrap_or(&self.own_customs)
    }

    /// Reads `source` into a new layer, and returns its view.
    pub fn read(
        &mut self,
        plan: &Plan,
        run: Run,
        syntax: &Syntax,
        source: String,
    ) -> Result<String, LensError> {
        let (tape, layer) = (syntax.parse(plan, &source)?, self.layers.len());
        self.layers.push(Layer::default());
        let reader = &mut Reader {
            layer: layer as u32,
            ..Reader::new(&source, &tape)
        };
        let view = get::walk(plan, run, syntax.node, reader, Some(self))?;
        (self.layers[layer].text, self.layers[layer].tape) = (source, tape);
        Ok(view)
    }

    /// Reads another form of a text that is already here, and so has nothing new to note.
    pub fn read_again(
        &mut self,
        plan: &Plan,
        run: Run,
        syntax: &Syntax,
        source: String,
    ) -> Result<(), LensError> {
        let (records, hidden) = (self.records.len(), self.hidden.len());
        let outcome = self.read(plan, run, syntax, source);
        self.records.truncate(records);
        self.hidden.truncate(hidden);
        outcome.map(drop)
    }

    pub fn note_layout(&mut self, layer: u32, chunk: usize, layout: u32) {
        store(
            &mut self.layers[layer as usize].chunk_layouts,
            chunk,
            layout,
        );
    }

    /// The same chunk as the first lens of its composition remembers it.
    pub fn upstream(&self, Memory { layer, chunk }: Memory) -> Option<Memory> {
        self.layers
            .get(layer as usize)?
            .upstream
            .get(chunk as usize)
            .copied()
    }

    /// Reads the start of some chunks. After a shuffle each is far from the last, and waiting for
    /// them all at once takes little longer than waiting for one.
    pub fn fetch<'m>(&self, chunks: impl Iterator<Item = &'m Memory> + Clone) {
        let Some(source) = self.layers.first() else {
            return;
        };
        let starts = chunks
            .filter(|memory| memory.layer == 0)
            .filter_map(|memory| source.chunk_starts.get(memory.chunk as usize));
        std::hint::black_box(starts.clone().fold(0, |all, start| all ^ start.tape));
        let word = |start: &Place, ahead: usize| {
            let byte = source
                .text
                .as_bytes()
                .get(start.text as usize + 4 * ahead)
                .copied();
            source
                .tape
                .get(start.tape as usize + 4 * ahead)
                .copied()
                .unwrap_or(0)
                ^ byte.unwrap_or(0)
        };
        std::hint::black_box(starts.fold(0, |all, start| all ^ word(start, 0) ^ word(start, 12)));
    }

    /// A reader at the start of a chunk's body.
    pub fn recall(&self, Memory { layer, chunk }: Memory) -> Reader<'_> {
        self.reader(layer)
            .at(self.layers[layer as usize].chunk_starts[chunk as usize])
    }

    /// Notes the token that `source` has just read from `start`. One with a single spelling is
    /// punctuation, however it reads.
    pub fn note_hidden(&mut self, start: Place, source: &Reader) {
        let is_wordy = |c: char| !c.is_whitespace() && !c.is_ascii_punctuation();
        if source.place.tape > start.tape
            && source.text[start.text as usize..source.offset()].contains(is_wordy)
        {
            self.hidden.push(Hidden {
                layer: source.layer,
                tape: start.tape,
                text: start.text..source.place.text,
            });
        }
    }

    /// Notes a hidden text that has a say in what its lens creates.
    pub fn note_spelling(&mut self, (creation, lens): (Creation, LensId), text: &str, at: Reader) {
        let offset = self.layers[at.layer as usize]
            .origin
            .unwrap_or(at.place.text);
        match creation {
            _ if self.adopted.is_some() => {}
            Creation::Usual | Creation::Ditto if offset as usize <= STYLE_REACH => {
                self.own_customs.vote(lens, text)
            }
            Creation::Serial => self.own_customs.note_number(lens, text),
            _ => {}
        }
    }

    pub fn reader(&self, layer: u32) -> Reader<'_> {
        let Layer {
            text,
            tape,
            chunk_ends,
            ..
        } = &self.layers[layer as usize];
        Reader {
            chunk_ends,
            layer,
            ..Reader::new(text, tape)
        }
    }

    pub fn hides_words(&self) -> bool {
        !self.hidden.is_empty()
    }

    /// The hidden texts whose tape entries are not `kept`.
    pub fn dropped(&self, kept: &Kept) -> impl Iterator<Item = Dropped> {
        self.dropped_from(self.source(), kept)
    }

    /// The same, where the text of the first layer is held elsewhere.
    pub fn dropped_from(&self, source: &str, kept: &Kept) -> impl Iterator<Item = Dropped> {
        self.hidden
            .iter()
            .filter(|hidden| !kept.has(hidden.layer, hidden.tape))
            .map(move |hidden| {
                let layer = &self.layers[hidden.layer as usize];
                let text = if hidden.layer == 0 {
                    source
                } else {
                    &layer.text
                };
                Dropped {
                    offset: layer.origin.unwrap_or(hidden.text.start) as usize,
                    text: text[hidden.text.start as usize..hidden.text.end as usize].to_owned(),
                }
            })
    }
}
