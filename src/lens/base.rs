//! A source that has been read once, with everything that `put` needs from it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::error::parse;
use super::reader::{Place, Reader};
use super::{Alignment, Lens, LensError, LensId, Outline, Side, SpanMap, align, get, put};

/// How many hidden texts of one style are counted, from the start of the source.
const STYLE_VOTES: u32 = 10_000;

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
}

/// What one old chunk remembers: its stretch of a layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
#[derive(Debug, Default)]
pub(super) struct Styles(FxHashMap<LensId, (u32, FxHashMap<String, u32>)>);

impl Styles {
    pub fn vote(&mut self, style: LensId, spelling: &str) {
        let (total, counts) = self.0.entry(style).or_default();
        if *total < STYLE_VOTES {
            *total += 1;
            match counts.get_mut(spelling) {
                Some(count) => *count += 1,
                None => drop(counts.insert(spelling.to_owned(), 1)),
            }
        }
    }

    /// The most common spelling. A tie goes to `default`, and then to the shortest.
    pub fn usual<'s>(&'s self, style: LensId, default: &'s str) -> &'s str {
        let counts = self
            .0
            .get(&style)
            .into_iter()
            .flat_map(|(_, counts)| counts);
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
    hidden: Vec<Hidden>,
}

impl Index {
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
}

/// A source and its view.
#[derive(Debug)]
pub(crate) struct Base {
    lens: Lens,
    index: Index,
    outline: Outline,
}

impl Base {
    pub(super) fn new(lens: &Lens, source: String) -> Result<Self, LensError> {
        let tape = parse(&lens.0.source, Side::Source, &source)?;
        let mut index = Index {
            layers: vec![Layer::default()],
            ..Index::default()
        };
        let view = get::walk(&lens.0, &source, &tape, Some(&mut index))?;
        (index.layers[0].text, index.layers[0].tape) = (source, tape);
        Ok(Self {
            lens: lens.clone(),
            index,
            outline: lens.outline(view)?,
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

    /// Pairs the records of `view` with the old ones as the lens's tags say.
    pub fn align(&self, view: &Outline) -> Alignment {
        align::by_tags(&self.lens.0.tags, &self.outline, view)
    }

    /// The source that shows as `view`, in which each record hides what its partner did.
    pub fn put(&self, view: &Outline, alignment: &Alignment) -> Result<Woven, LensError> {
        put::weave(
            &self.lens.0,
            &self.index,
            view,
            self.partners(view, alignment),
            None,
        )
    }

    /// The same, and where each piece of the new source is in the view.
    pub fn put_mapped(
        &self,
        view: &Outline,
        alignment: &Alignment,
    ) -> Result<(Woven, SpanMap), LensError> {
        let mut map = SpanMap::default();
        let woven = put::weave(
            &self.lens.0,
            &self.index,
            view,
            self.partners(view, alignment),
            Some(&mut map),
        )?;
        Ok((woven, map))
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
