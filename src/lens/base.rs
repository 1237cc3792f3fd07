//! A source that has been read once, with everything that `put` needs from it.

mod index;
mod kept;

use std::sync::Arc;

use super::plan::NodeId;
use super::{
    Alignment, Boundary, Customs, Lens, LensError, Numbers, Outline, Pages, Record, Run, Side,
    SpanMap, Surveyed, Vacancy, align, put, relayout,
};
pub(super) use index::{Index, Layer, Memory};
pub(super) use kept::Kept;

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
    pub(super) vacancies: Vec<(NodeId, Vacancy)>,
    /// An offset in each stretch between cuts that was given a serial number or a unique token.
    pub numbered: Vec<usize>,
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
        Self::with_customs(lens, run, source, None)
    }

    /// With `adopted` customs, `source` is an excerpt of the text that they are of.
    pub(super) fn with_customs(
        lens: &Lens,
        run: Run,
        source: String,
        adopted: Option<Arc<Customs>>,
    ) -> Result<Self, LensError> {
        let (plan, run, mut index) = (&*lens.plan, run.on(source.len()), Index::default());
        index.adopted = adopted;
        let view = index.read(plan, run, &plan.source, source)?;
        let has_tokens = index.adopted.is_none() && plan.has_tokens;
        index
            .own_customs
            .settle(&index.layers[0].text, None, has_tokens);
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
        self.index.source()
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

    /// What a survey finds that cuts nowhere. The text was `length` bytes before it was made to fit.
    pub fn as_one_page(&self, length: usize) -> Surveyed {
        let records = self.outline.records().iter().map(Record::range);
        let end = Boundary {
            source: length,
            view: self.view().len(),
            records: records.len(),
            rounds: 0,
        };
        Surveyed {
            records: records
                .map(|range| range.start as u32..range.end as u32)
                .collect(),
            pages: Pages::single(end),
            numbers: Numbers::default(),
        }
    }

    /// The customs of `whole`, which has these `numbers` and begins as this source does.
    pub fn into_customs_of(self, whole: &str, numbers: Numbers) -> Customs {
        let mut customs = self.index.own_customs;
        customs.settle(whole, Some(numbers), self.lens.plan.has_tokens);
        customs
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
        let partners = self.index.memories(&self.outline, view, alignment);
        put::weave(&self.lens.plan, run, &self.index, view, partners, map)
    }

    pub(super) fn hides_words(&self) -> bool {
        self.index.hides_words()
    }
}
