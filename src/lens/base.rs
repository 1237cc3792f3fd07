//! A source that has been read once, with everything that `put` needs from it.

mod index;

use super::plan::NodeId;
use super::{
    Alignment, Boundary, Lens, LensError, Outline, Run, Side, SpanMap, Species, align, put,
    relayout,
};
pub(crate) use index::STYLE_REACH;
pub(super) use index::{Index, Layer, Memory};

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
        self.index.hides_words()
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
