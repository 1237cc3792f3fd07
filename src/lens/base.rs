//! A source that has been read once, with everything that `put` needs from it.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Boundary;
use super::plan::{NodeId, Plan};
use super::reader::{Place, Reader, store};
use super::run::Run;
use super::syntax::Syntax;
use super::{
    Alignment, Creation, Lens, LensError, LensId, Outline, Side, SpanMap, Species, align, get, put,
    relayout,
};

/// Hidden texts vote on a style if they begin within this many bytes of the start.
pub(crate) const STYLE_REACH: usize = if cfg!(test) { 600 } else { 256 << 10 };

/// A text that `put` takes hidden pieces from: the source, or the middle of a composition.
#[derive(Debug, Default)]
pub(super) struct Layer {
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
pub(super) struct Memory {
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
pub(super) struct Styles(FxHashMap<LensId, FxHashMap<String, u32>>);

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
pub(super) struct Index {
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

/// Hidden text that a `put` left out, spacing and punctuation aside.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Dropped {
    /// Where it was in the old source.
    pub offset: usize,
    pub text: String,
}

/// The result of a `put`.
#[derive(Debug)]
pub(crate) struct Woven {
    pub source: String,
    /// In the order of the old source.
    pub dropped: Vec<Dropped>,
    /// The places between the rounds of each list that can be paged.
    pub(super) cuts: Vec<(NodeId, Boundary)>,
}

/// A source and its view.
#[derive(Debug)]
pub(crate) struct Base {
    lens: Lens,
    index: Index,
    outline: Outline,
}

impl Base {
    pub(super) fn new(lens: &Lens, run: Run, source: String) -> Result<Self, LensError> {
        let (plan, run, mut index) = (&*lens.plan, run.on(source.len()), Index::default());
        let view = index.read(plan, run, &plan.source, source)?;
        relayout::add_other_layouts(plan, run, &mut index);
        // A view that the lens itself made can only fail where a function or a split does.
        let outline = Outline::new(plan, run, view)
            .map_err(|error| error.moved(Side::Source, &index.layers[0].text, 0))?;
        Ok(Self {
            lens: lens.clone(),
            index,
            outline,
        })
    }

    pub fn source(&self) -> &str {
        &self.index.layers[0].text
    }

    pub fn view(&self) -> &str {
        self.outline.text()
    }

    pub fn outline(&self) -> &Outline {
        &self.outline
    }

    /// Pairs the records of `view` with the old ones as the lens's tags say. Where they forbid
    /// that or it would take too long, records are paired as `tracked` ones are.
    pub fn align(&self, view: &Outline) -> Alignment {
        let tracked = |_| align::by_tracking(&self.outline, view);
        self.try_align(view).unwrap_or_else(tracked)
    }

    /// The same, but an error where the tags cannot be followed.
    pub fn try_align(&self, view: &Outline) -> Result<Alignment, LensError> {
        align::by_tags(&self.lens.plan.tags, &self.outline, view)
    }

    /// Whether this source, an excerpt, pairs its records with those of `view` as the whole would.
    /// Only `tracked` records never look beyond their unchanged neighbours.
    pub fn aligns_locally(&self, view: &Outline) -> bool {
        fn keys(view: &Outline) -> impl Iterator<Item = (u32, &str)> {
            (0..view.records().len())
                .map(|record| view.item(record))
                .map(|item| (item.kind, item.key))
        }
        self.lens
            .plan
            .tags
            .iter()
            .all(|tag| tag.species == Species::Tracked)
            || keys(&self.outline).eq(keys(view))
    }

    /// Writes new records in the styles of `other`, the source that this is an excerpt of.
    pub fn adopt_styles(&mut self, other: &Self) {
        self.index.styles = other.index.styles.clone();
    }

    /// The source that shows as `view`, in which each record hides what its partner did. Text
    /// under a quotient keeps its spelling.
    pub fn put(&self, view: &Outline, alignment: &Alignment) -> Result<Woven, LensError> {
        self.weave(self.lens.run(), view, alignment, None)
    }

    /// The same, and where each piece of the new source is in the view.
    pub fn put_mapped(
        &self,
        view: &Outline,
        alignment: &Alignment,
    ) -> Result<(Woven, SpanMap), LensError> {
        let mut map = SpanMap {
            copies: view.copies().to_vec(),
            ..SpanMap::default()
        };
        let woven = self.weave(self.lens.run(), view, alignment, Some(&mut map))?;
        Ok((woven, map))
    }

    /// Puts `view` as the lens's own tags pair it.
    pub(super) fn put_text(&self, run: Run, view: &str) -> Result<Woven, LensError> {
        let view = Outline::new(&self.lens.plan, run, view.to_owned())?;
        self.weave(run, &view, &self.try_align(&view)?, None)
    }

    fn weave(
        &self,
        run: Run,
        view: &Outline,
        alignment: &Alignment,
        map: Option<&mut SpanMap>,
    ) -> Result<Woven, LensError> {
        let run = run.on(self.source().len() + view.text().len());
        let partners = self.partners(view, alignment);
        put::weave(&self.lens.plan, run, &self.index, view, partners, map)
    }

    pub(super) fn hides_words(&self) -> bool {
        !self.index.hidden.is_empty()
    }

    /// A partner of another tag remembers text of another shape, so it counts as none.
    fn partners(&self, view: &Outline, alignment: &Alignment) -> Vec<Option<Memory>> {
        let memory = |(new, record): (usize, &super::outline::Record)| {
            let old = alignment.partner(new)?;
            (self.outline.records().get(old)?.tag == record.tag).then(|| self.index.records[old])
        };
        view.records().iter().enumerate().map(memory).collect()
    }
}
