//! What the `get` walk notes about a source, for `put` to take hidden text from.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Dropped;
use crate::lens::plan::Plan;
use crate::lens::reader::{Place, Reader, store};
use crate::lens::syntax::Syntax;
use crate::lens::{Creation, LensError, LensId, Run, get};

/// Hidden texts vote on a style if they begin within this many bytes of the start.
pub(crate) const STYLE_REACH: usize = if cfg!(test) { 600 } else { 256 << 10 };

/// A text that `put` takes hidden pieces from: the source, or the middle of a composition.
#[derive(Debug, Default)]
pub(in crate::lens) struct Layer {
    pub text: String,
    pub tape: Vec<u32>,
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

/// The spellings of each style, and how often each occurs.
#[derive(Clone, Debug, Default)]
pub(in crate::lens) struct Styles(FxHashMap<LensId, FxHashMap<String, u32>>);

impl Styles {
    pub fn vote(&mut self, style: LensId, spelling: &str) {
        let counts = self.0.entry(style).or_default();
        match counts.get_mut(spelling) {
            Some(count) => *count += 1,
            None => drop(counts.insert(spelling.to_owned(), 1)),
        }
    }

    /// The most common spelling. A tie goes to `default`, and then to the shortest.
    pub fn usual<'s>(&'s self, style: LensId, default: &'s str) -> &'s str {
        let counts = self.0.get(&style).into_iter().flatten();
        let rank = |&(text, count): &(&'s String, &u32)| {
            (
                *count,
                text == default,
                std::cmp::Reverse((text.len(), text)),
            )
        };
        counts.max_by_key(rank).map_or(default, |(text, _)| text)
    }
}

/// What the `get` walk notes about a source.
#[derive(Debug, Default)]
pub(in crate::lens) struct Index {
    /// The source comes first.
    pub layers: Vec<Layer>,
    /// The memory of each record of the view.
    pub records: Vec<Memory>,
    pub styles: Styles,
    /// The serial numbers that are taken, each with the lens that hides it.
    pub numbers: FxHashSet<(LensId, u64)>,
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
                .get(start.tape as usize + ahead)
                .copied()
                .unwrap_or(0)
                ^ u32::from(byte.unwrap_or(0))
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
            Creation::Usual | Creation::Ditto if offset as usize <= STYLE_REACH => {
                self.styles.vote(lens, text)
            }
            Creation::Serial => self.numbers.extend(text.parse().map(|taken| (lens, taken))),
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
            text,
            tape,
            chunk_ends,
            layer,
            place: Place::default(),
        }
    }

    pub fn hides_words(&self) -> bool {
        !self.hidden.is_empty()
    }

    /// The hidden texts whose tape entries are not `kept`.
    pub fn dropped(&self, kept: &[Vec<bool>]) -> impl Iterator<Item = Dropped> {
        self.hidden
            .iter()
            .filter(|hidden| !kept[hidden.layer as usize][hidden.tape as usize])
            .map(|hidden| {
                let layer = &self.layers[hidden.layer as usize];
                Dropped {
                    offset: layer.origin.unwrap_or(hidden.text.start) as usize,
                    text: layer.text[hidden.text.start as usize..hidden.text.end as usize]
                        .to_owned(),
                }
            })
    }
}
