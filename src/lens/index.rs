//! What the `get` walk notes about a source, for `put` to take hidden text from.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::plan::{NodeId, Plan};
use super::reader::{Place, Reader, store};
use super::style::{FileStyle, Numbers, STYLE_REACH, Votes};
use super::syntax::Syntax;
use super::{Creation, LensError, LensId, Run, SourcePlace, get};
use crate::regex::Tape;

/// A text that `put` takes hidden pieces from: the source, or the middle of a composition.
#[derive(Debug, Default)]
pub(super) struct Layer<'t> {
    pub text: Cow<'t, str>,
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
pub(super) struct Memory {
    pub layer: u32,
    pub chunk: u32,
}

/// What is noted besides that which `put` needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Notes {
    #[default]
    None,
    Hidden,
    Style,
}

#[derive(Debug, Default)]
pub(super) struct Index<'t> {
    /// The source comes first.
    pub layers: Vec<Layer<'t>>,
    /// The memory of each record of the view.
    pub records: Vec<Memory>,
    pub notes: Notes,
    /// Hidden text with words in it, whose loss a person should hear of, after its offset.
    pub hidden: Vec<(usize, String)>,
    /// For each chunk of the source that is an item of an `among`, where its comments begin.
    comments: Vec<Option<u32>>,
    pub votes: Votes,
    pub numbers: Numbers,
    /// For a memory and a layout that is not its own, the layer that holds it in that layout.
    pub relaid: FxHashMap<(Memory, u32), u32>,
}

impl<'t> Index<'t> {
    pub fn noting(notes: Notes) -> Self {
        Self {
            notes,
            ..Self::default()
        }
    }

    /// An index whose first layer is about to be walked.
    pub fn of_source(notes: Notes) -> Self {
        Self {
            layers: vec![Layer::default()],
            ..Self::noting(notes)
        }
    }

    /// The votes of a text that fits, or that would with another ending. Any other has none.
    pub fn votes_of(plan: &Plan, run: Run, source: &str) -> Result<Votes, LensError> {
        let count = |source: &str| {
            let mut index = Index::noting(Notes::Style);
            index
                .read(plan, run, &plan.source, source.into())
                .map(|_| index.votes)
        };
        match super::ending::fit(source, count) {
            Err(error) if error.is_past_limit() => Err(error),
            counted => Ok(counted.map(|(votes, _)| votes).unwrap_or_default()),
        }
    }

    /// The style of the source, which was read with [`Notes::Style`].
    pub fn take_style(&mut self, plan: &Plan) -> FileStyle {
        let mut style = FileStyle::default();
        style.votes.get_or_init(|| std::mem::take(&mut self.votes));
        style.take_numbers(std::mem::take(&mut self.numbers));
        if plan.has_tokens {
            style.seed = FileStyle::seed_of(&self.layers[0].text);
        }
        style
    }

    /// Reads `source` into a new layer, and returns its view.
    pub fn read(
        &mut self,
        plan: &Plan,
        run: Run,
        syntax: &Syntax,
        source: Cow<'t, str>,
    ) -> Result<String, LensError> {
        let tape = syntax.parse(plan, &source)?;
        self.read_parsed(plan, run, syntax.node, source, tape)
    }

    pub fn read_parsed(
        &mut self,
        plan: &Plan,
        run: Run,
        node: NodeId,
        source: Cow<'t, str>,
        tape: Tape,
    ) -> Result<String, LensError> {
        let layer = self.layers.len();
        self.layers.push(Layer::default());
        let reader = &mut Reader {
            layer: layer as u32,
            ..Reader::new(&source, &tape)
        };
        let view = get::walk(plan, run, node, reader, Some(self))?;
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
        let (records, notes) = (self.records.len(), std::mem::take(&mut self.notes));
        let outcome = self.read(plan, run, syntax, source.into());
        self.records.truncate(records);
        self.notes = notes;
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
    #[inline]
    pub fn note_hidden(&mut self, start: Place, source: &Reader) {
        if self.notes == Notes::Hidden && source.place.tape > start.tape {
            let text = &source.text[start.text as usize..source.offset()];
            if text.contains(|c: char| !c.is_whitespace() && !c.is_ascii_punctuation()) {
                self.hidden
                    .push((self.offset_in_source(&source.at(start)), text.to_owned()));
            }
        }
    }

    pub fn offset_in_source(&self, at: &Reader) -> usize {
        self.layers[at.layer as usize]
            .origin
            .unwrap_or(at.place.text) as usize
    }

    /// Notes that the comments above the chunk which `item` is about to read begin at `start`.
    #[inline]
    pub fn note_comments(&mut self, start: u32, item: &Reader) {
        if self.notes == Notes::Hidden && item.layer == 0 {
            store(&mut self.comments, item.place.chunks as usize, Some(start));
        }
    }

    /// Where a record of the view is in the source, unless it only arises in the middle of a composition.
    pub fn place_of(&self, record: usize) -> Option<SourcePlace> {
        let mut upstream =
            std::iter::successors(Some(self.records[record]), |&later| self.upstream(later));
        let place = |Memory { chunk, .. }| {
            let (source, chunk) = (&self.layers[0], chunk as usize);
            Some(SourcePlace {
                text: source.chunk_starts.get(chunk)?.text..source.chunk_ends.get(chunk)?.text,
                comments: self.comments.get(chunk).copied().flatten(),
            })
        };
        upstream.find(|memory| memory.layer == 0).and_then(place)
    }

    /// Notes a hidden text that has a say in what its lens creates.
    #[inline]
    pub fn note_spelling(&mut self, (creation, lens): (Creation, LensId), text: &str, at: Reader) {
        match creation {
            _ if self.notes != Notes::Style => {}
            Creation::Usual | Creation::Ditto if self.offset_in_source(&at) <= STYLE_REACH => {
                self.votes.vote(lens, text)
            }
            Creation::Serial => self.numbers.note(lens, text),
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
}
