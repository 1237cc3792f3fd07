//! Runs a string lens on one stretch of a file.
//!
//! The engine only reads whole texts. So a stretch is set in a *context*: a few made-up bytes that
//! lead up to its first cut, and a few that lead from its last cut to the end. No text can be read
//! in two ways, so if that reading passes through both cuts, it is the one that the whole file has.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::ending::{Ending, fit};
use super::error::blame;
use super::index::{Index, Notes};
use super::outliner::Outliner;
use super::plan::{LeafKind, Node};
use super::put::{self, Edges};
use super::reader::Reader;
use super::stream::Survey;
use super::style::{FileStyle, STYLE_REACH};
use super::{
    Blank, Creation, Cut, Failure, Headings, Lens, LensError, ListId, OldText, ParsedSource,
    ParsedView, Partner, Rules, Shown, Side, SourcePlace, Span, Stretch, Tag, TypedCuts, get,
};
use crate::regex::{Checkpoint, Tape};
use crate::text::{common_text_ends, narrow};

/// A lens, and the style of the file that it is used on.
#[derive(Clone, Debug)]
pub(crate) struct FileLens {
    lens: Lens,
    /// `None` until the file has been shown.
    style: Option<FileStyle>,
    /// Whether a text may end in more or fewer newlines than the lens asks for.
    is_loose: bool,
}

/// What stands around a list with no rounds. Each pair is what comes before and what comes after.
#[derive(Debug, Default)]
pub(super) struct Context {
    source: [String; 2],
    view: [String; 2],
    /// How many records begin there.
    records: [usize; 2],
    /// Those of the first that are around the list, outermost first.
    enclosing: Vec<usize>,
}

static NO_CONTEXT: Context = Context {
    source: [String::new(), String::new()],
    view: [String::new(), String::new()],
    records: [0; 2],
    enclosing: Vec::new(),
};

/// A stretch in its context.
struct Framed<'t> {
    text: Cow<'t, str>,
    own: Range<usize>,
    ending: Ending,
}

impl Context {
    /// `None` if the made-up text cannot be shown, as where a function fails on it.
    fn of(lens: &Lens, list: ListId) -> Option<Self> {
        let (plan, source) = (
            &*lens.plan,
            lens.plan.lists().source_around(&lens.plan, list)?,
        );
        let view = get::view_of(plan, lens.run(), &source.concat()).ok()?;
        let tape = plan.view.parse(plan, &view).ok()?;
        let outliner = Outliner::read_all(plan, lens.run(), &view, &tape, Some(list)).ok()?;
        let mark = outliner.list_start?;
        let (before, after) = view.split_at(mark.offset());
        Some(Self {
            source,
            view: [before.to_owned(), after.to_owned()],
            records: [mark.begun(), outliner.outline.len() - mark.begun()],
            enclosing: outliner.outline.open_at(mark),
        })
    }

    fn text(&self, side: Side) -> &[String; 2] {
        if side == Side::Source {
            &self.source
        } else {
            &self.view
        }
    }
}

impl Framed<'_> {
    /// The same error, counted from the start of the stretch.
    fn blame(&self, error: LensError) -> Failure {
        let own = &self.text[self.own.start.min(self.text.len())..];
        let (side, offset) = (error.side(), error.offset().saturating_sub(self.own.start));
        error.moved(side, own, offset).into()
    }

    /// The same for an error of the parser, which only counts if all of the text is real.
    fn blame_parser(&self, error: LensError, stretch: Stretch) -> Failure {
        match stretch.start.or(stretch.end) {
            Some(_) if !error.is_past_limit() => Failure::BOTH_WAYS,
            _ => self.blame(error),
        }
    }

    fn within(&self, range: Range<usize>) -> Range<usize> {
        let moved = |offset: usize| offset.clamp(self.own.start, self.own.end) - self.own.start;
        moved(range.start)..moved(range.end)
    }
}

impl FileLens {
    pub fn new(lens: &Lens, is_loose: bool) -> Self {
        Self {
            lens: lens.clone(),
            style: None,
            is_loose,
        }
    }

    pub fn tags(&self) -> &[Tag] {
        &self.lens.plan.tags
    }

    pub fn headings(&self) -> &Headings {
        &self.lens.headings
    }

    pub fn rules(&self) -> &Rules {
        &self.lens.rules
    }

    pub fn has_serial_numbers(&self) -> bool {
        self.lens.plan.has_serial_numbers()
    }

    pub fn moves_verbatim(&self) -> bool {
        let asks_for_text = |node: &Node| matches!(node, Node::Leaf(leaf) if matches!(leaf.kind, LeafKind::After(_)));
        !self.lens.plan.nodes.iter().any(asks_for_text)
    }

    fn context(&self, list: ListId) -> Option<&Context> {
        let plan = &self.lens.plan;
        let all = plan
            .contexts
            .get_or_init(|| (0..plan.lists().count()).map(|_| OnceLock::new()).collect());
        let known = &all[list.0 as usize];
        if known.get().is_none() {
            let context = Context::of(&self.lens, list);
            // Work that was cancelled says nothing about the list.
            crate::progress::go_on().ok()?;
            let _ = known.set(context);
        }
        known.get()?.as_ref()
    }

    fn contexts(&self, stretch: Stretch) -> [&Context; 2] {
        [stretch.start, stretch.end].map(|list| {
            list.and_then(|list| self.context(list))
                .unwrap_or(&NO_CONTEXT)
        })
    }

    fn frame<'t>(&self, stretch: Stretch<'t>, side: Side) -> Framed<'t> {
        let [start, end] = self.contexts(stretch).map(|context| context.text(side));
        let text = match (&*start[0], &*end[1]) {
            ("", "") => Cow::Borrowed(stretch.text),
            (before, after) => Cow::Owned([before, stretch.text, after].concat()),
        };
        let own = start[0].len()..start[0].len() + stretch.text.len();
        Framed {
            text,
            own,
            ending: Ending::default(),
        }
    }

    /// The stretch in its context, with the final newlines that make it fit.
    fn parse<'t>(&self, stretch: Stretch<'t>, side: Side) -> Result<(Framed<'t>, Tape), Failure> {
        stretch.require_content()?;
        let (plan, mut framed) = (&*self.lens.plan, self.frame(stretch, side));
        let syntax = if side == Side::Source {
            &plan.source
        } else {
            &plan.view
        };
        let parsed = self.fit(&framed.text, stretch.end.is_none(), |text| {
            syntax.tape(text)
        });
        let (tape, ending) = parsed.map_err(|error| framed.blame_parser(error, stretch))?;
        ending.give(&mut framed.text);
        if stretch.end.is_none() {
            (framed.own.end, framed.ending) = (framed.text.len(), ending);
        }
        if framed.own.end < framed.own.start {
            return Err(Failure::BOTH_WAYS);
        }
        syntax
            .check_links(plan, &framed.text, &tape)
            .map_err(|error| framed.blame(error))?;
        Ok((framed, tape))
    }

    fn fit<T>(
        &self,
        text: &str,
        is_last: bool,
        attempt: impl Fn(&str) -> Result<T, LensError>,
    ) -> Result<(T, Ending), LensError> {
        match self.is_loose && is_last {
            true => fit(text, attempt),
            false => Ok((attempt(text)?, Ending::default())),
        }
    }

    /// The view of `source`, cut about every `spacing` bytes, and a lens that knows its numbers.
    pub fn show(&self, source: Stretch, spacing: usize) -> Result<(Shown, Self), Failure> {
        source.require_content()?;
        let framed = self.frame(source, Side::Source);
        let edges = [
            source.start.zip(Some(framed.own.start)),
            source.end.zip(Some(framed.own.end)),
        ];
        let mut stream = self.lens.surveyor(Survey::new(spacing, edges))?;
        let read = match self.is_loose && source.end.is_none() {
            true => stream.read_loosely(&framed.text),
            false => stream
                .push_first(&framed.text)
                .and_then(|()| stream.finish()),
        };
        read.map_err(|error| framed.blame_parser(error, source))?;
        let mut view = stream.finished_view();
        let Survey {
            passed,
            mut cuts,
            numbers,
            ..
        } = stream.into_survey();
        if passed.map(|offset| offset.is_some()) != edges.map(|edge| edge.is_some()) {
            return Err(Failure::BOTH_WAYS);
        }
        let start = passed[0].unwrap_or(0);
        view.truncate(passed[1].unwrap_or(view.len()));
        view.drain(..start);
        source.with(&view).require_content()?;
        let ends = [source.text, &view].map(|text| {
            if source.end.is_none() {
                text.trim_end_matches('\n').len()
            } else {
                text.len()
            }
        });
        cuts.retain_mut(|cut| {
            (cut.source, cut.view) = (cut.source - framed.own.start, cut.view - start);
            let rests = [
                ends[0].saturating_sub(cut.source),
                ends[1].saturating_sub(cut.view),
            ];
            rests[0].max(rests[1]) >= spacing / 2
                && !rests.contains(&0)
                && self.context(cut.list).is_some()
        });
        let mut style = self
            .style
            .clone()
            .unwrap_or_else(|| self.style_of(source.text, &cuts));
        style.take_numbers(numbers);
        Ok((
            Shown { view, cuts },
            Self {
                style: Some(style),
                ..self.clone()
            },
        ))
    }

    fn style_of(&self, file: &str, cuts: &[Cut]) -> FileStyle {
        let plan = &self.lens.plan;
        let mut style = FileStyle::default();
        if plan
            .creations()
            .any(|creation| matches!(creation, Creation::Usual | Creation::Ditto))
        {
            let cut = cuts.iter().find(|cut| cut.source > STYLE_REACH);
            let head = Stretch {
                text: &file[..cut.map_or(file.len(), |cut| cut.source)],
                start: None,
                end: cut.map(|cut| cut.list),
            };
            style.head = self.frame(head, Side::Source).text.into();
        }
        if plan.has_tokens {
            style.seed = FileStyle::seed_of(file);
        }
        style
    }

    pub fn outline(&self, view: Stretch) -> Result<ParsedView, Failure> {
        let (plan, (framed, tape)) = (&*self.lens.plan, self.parse(view, Side::View)?);
        let outliner = Outliner::read_all(plan, self.lens.run(), &framed.text, &tape, view.start);
        let Outliner {
            mut outline,
            mut round_ends,
            list_start,
            spelling,
            ..
        } = outliner.map_err(|error| framed.blame(error))?;
        let start = match view.start {
            Some(_) => list_start
                .filter(|mark| mark.offset() == framed.own.start)
                .ok_or(Failure::BOTH_WAYS)?,
            None => Default::default(),
        };
        let is_last = |&(list, mark): &(ListId, super::Mark)| {
            Some(list) == view.end && mark.offset() == framed.own.end
        };
        let end = view
            .end
            .map(|_| {
                round_ends
                    .iter()
                    .rposition(is_last)
                    .ok_or(Failure::BOTH_WAYS)
            })
            .transpose()?;
        outline.crop(start, end.map(|end| round_ends[end].1));
        round_ends.truncate(end.unwrap_or(round_ends.len()));
        let round_end = |(_, mark): (ListId, super::Mark)| {
            [
                mark.offset() - start.offset(),
                mark.begun() - start.begun() + outline.begun_before(),
            ]
            .map(|number| number as u32)
        };
        let usual = spelling.of(&framed.text, framed.own.clone());
        let mut copies = match plan.has_links {
            true => super::links::copies(
                plan,
                plan.root,
                Side::View,
                Reader::new(&framed.text, &tape),
            )?,
            false => Vec::new(),
        };
        copies
            .iter_mut()
            .flatten()
            .for_each(|copy| *copy = framed.within(copy.clone()));
        Ok(ParsedView {
            round_ends: round_ends.into_iter().map(round_end).collect(),
            respelled: (usual != view.text).then(|| usual.into_owned()),
            outline,
            copies,
        })
    }

    /// Cuts `source` about every `spacing` bytes, and its `view` where the same rounds end.
    pub fn cuts(
        &self,
        source: Stretch,
        (view, parsed): (&str, &ParsedView),
        spacing: usize,
    ) -> Result<TypedCuts, Failure> {
        let (shown, _) = self.show(source, spacing)?;
        let end = match source.end {
            None => view.trim_end_matches('\n').len(),
            Some(_) => view.len(),
        };
        let as_typed = |cut: &Cut| {
            let [view, records] = parsed
                .round_ends
                .get(cut.round)?
                .map(|number| number as usize);
            (view < end).then_some((Cut { view, ..*cut }, records))
        };
        Ok(TypedCuts {
            cuts: shown.cuts.iter().filter_map(as_typed).collect(),
            is_usual: shown.view == view,
        })
    }

    /// About where `new` first means something other than `old`.
    pub fn difference(&self, old: Stretch, new: &str) -> Result<Option<usize>, Failure> {
        let (wanted, shown) = (
            self.outline(old.with(new))?.respelled,
            self.outline(old)?.respelled,
        );
        let (wanted, shown) = (
            wanted.as_deref().unwrap_or(new),
            shown.as_deref().unwrap_or(old.text),
        );
        Ok((wanted != shown).then(|| common_text_ends(wanted, shown).0.min(new.len())))
    }

    /// Checks that `view` can follow what led to `from`, and that it can end the file if it is to.
    pub fn check(&self, from: Checkpoint, view: Stretch) -> Result<Checkpoint, LensError> {
        let (parser, ends) = (&self.lens.plan.view.parser, view.end.is_none());
        let check = |text: &str| {
            parser
                .check(from, text, ends)
                .map_err(|error| blame(error, Side::View, text))
        };
        Ok(self.fit(view.text, ends, check)?.0)
    }

    /// Reads `source` into `index`. Returns the numbers there of the records of its outline.
    fn index<'t>(
        &self,
        index: &mut Index<'t>,
        source: Stretch<'t>,
    ) -> Result<(OwnRecords<'_>, Framed<'t>), Failure> {
        let (mut framed, tape) = self.parse(source, Side::Source)?;
        let (first, text) = (index.records.len(), std::mem::take(&mut framed.text));
        let (plan, run) = (&*self.lens.plan, self.lens.run().on(text.len()));
        index
            .read_parsed(plan, run, plan.root, text, tape)
            .map_err(|error| framed.blame(error))?;
        let [start, end] = self.contexts(source);
        let own = first + start.records[0]..index.records.len().saturating_sub(end.records[1]);
        Ok((
            OwnRecords {
                first,
                enclosing: &start.enclosing,
                own,
            },
            framed,
        ))
    }

    pub fn inspect(&self, source: Stretch) -> Result<ParsedSource, Failure> {
        let mut index = Index::noting(Notes::Hidden);
        let (records, framed) = self.index(&mut index, source)?;
        let place = |record: usize| {
            let SourcePlace { text, comments } = index.place_of(record)?;
            let within = |start: u32| narrow(framed.within(start as usize..text.end as usize));
            Some(SourcePlace {
                text: within(text.start),
                comments: comments.map(|start| within(start).start),
            })
        };
        let places = (0..)
            .map_while(|number| records.get(number))
            .map(place)
            .collect::<Option<_>>();
        let places = places.map_or_else(|| self.places_by_spans(source), Ok)?;
        let hidden = index
            .hidden
            .into_iter()
            .filter(|(offset, _)| framed.own.contains(offset));
        let hidden = hidden
            .map(|(offset, text)| (offset - framed.own.start, text))
            .collect();
        Ok(ParsedSource { places, hidden })
    }

    /// For each record, the source of all the spans that it shows.
    fn places_by_spans(&self, source: Stretch) -> Result<Vec<SourcePlace>, Failure> {
        let (view, mut spans) = (self.show(source, usize::MAX)?.0.view, Vec::new());
        let outline = self.outline(source.with(&view))?.outline;
        let partners: Vec<Partner> = (0..outline.len())
            .map(|record| Some(record).into())
            .collect();
        self.put(
            source.with(&view),
            &OldText::alone([source.text, &view], &partners),
            Some(&mut spans),
        )?;
        spans.sort_by_cached_key(|span| span.view.start);
        let place = |record: usize| {
            let own = outline.range(record);
            let later = spans[spans.partition_point(|span| span.view.start < own.start)..].iter();
            let sources = later
                .take_while(|span| span.view.start < own.end)
                .filter(|span| !span.source.is_empty() && span.view.end > own.start);
            let text = sources
                .map(|span| span.source.clone())
                .reduce(|all, next| all.start.min(next.start)..all.end.max(next.end));
            SourcePlace {
                text: narrow(text.unwrap_or_default()),
                comments: None,
            }
        };
        Ok((0..outline.len()).map(place).collect())
    }

    /// The source of `view`, and a lens that knows the numbers and tokens that it was given. With
    /// `spans`, the view has to be unedited, and the place in it of each piece of the source is noted.
    pub fn put(
        &self,
        view: Stretch,
        old: &OldText,
        spans: Option<&mut Vec<Span>>,
    ) -> Result<(String, Self), Failure> {
        let (plan, mut index) = (&*self.lens.plan, Index::default());
        let (parsed, indexed) = crate::threads::both_if_long(
            old.source.len(),
            || self.parse(view, Side::View),
            || self.index(&mut index, view.with(old.source)),
        );
        let ((typed, tape), (records, source)) = (parsed?, indexed?);
        let mut stretches = vec![records.clone()];
        for &(other, _) in old.others {
            stretches.push(self.index(&mut index, other)?.0);
        }
        super::relayout::add_other_layouts(plan, self.lens.run().on(old.source.len()), &mut index);
        let ends: Vec<usize> = (stretches.iter())
            .scan(0, |end, records| {
                Some(*end + records.len()).inspect(|next| *end = *next)
            })
            .collect();
        let memory = |partner: &Partner| {
            let stretch = ends.partition_point(|&end| Some(end) <= partner.get());
            let records = stretches.get(stretch)?;
            Some(index.records[records.get(partner.get()? + records.len() - ends[stretch])?])
        };
        let [start, end] = self.contexts(view);
        let made_up =
            |records: Range<usize>| records.map(|record| index.records.get(record).copied());
        let partners = made_up(0..records.own.start)
            .chain(old.partners.iter().skip(start.enclosing.len()).map(memory))
            .chain(made_up(records.own.end..records.own.end + end.records[1]))
            .collect();
        let edges = Edges {
            view: &typed.text,
            start: view.start.map(|_| [source.own.start, typed.own.start]),
            end: view.end.map(|_| [source.own.end, typed.own.end]),
            keeps_separators: old.keeps_separators,
            ..Edges::default()
        };
        let mut style = self.style.clone().unwrap_or_default();
        let run = self.lens.run().on(old.source.len() + view.text.len());
        let woven = put::weave(
            plan,
            run,
            (&index, &mut style),
            Reader::new(&typed.text, &tape),
            partners,
            edges,
            spans.is_some(),
        );
        let put::Woven {
            source: mut text,
            spans: made,
            reach,
        } = woven.map_err(|error| typed.blame(error))?;

        let (before, after) = (&start.source[0], &end.source[1]);
        if !text
            .strip_prefix(before)
            .is_some_and(|rest| rest.ends_with(after))
        {
            return Err(Failure::BOTH_WAYS);
        }
        text.truncate(text.len() - after.len());
        text.drain(..before.len());
        view.with(&text).require_content()?;
        if spans.is_none() {
            reach.require_none()?;
        }
        if let Some(spans) = spans {
            let new = Framed {
                own: before.len()..before.len() + text.len(),
                ..source
            };
            let placed = |span: Span| Span {
                source: new.within(span.source),
                view: typed.within(span.view),
                ..span
            };
            spans.extend(made.into_iter().map(placed));
        }

        source.ending.restore(&mut text);
        Ok((
            text,
            Self {
                style: Some(style),
                ..self.clone()
            },
        ))
    }

    /// A blank record shaped like the record `model` of `view`, or with none like the first kind.
    pub fn blank_record(&self, view: Stretch, model: Option<usize>) -> Option<Blank> {
        let ((framed, tape), [start, _]) =
            (self.parse(view, Side::View).ok()?, self.contexts(view));
        let records = OwnRecords {
            first: 0,
            enclosing: &start.enclosing,
            own: start.records[0]..usize::MAX,
        };
        let model = model.and_then(|model| records.get(model));
        Blank::of(&self.lens.plan, Reader::new(&framed.text, &tape), model)
    }
}

/// Which records of a stretch in its context are those of the stretch's own outline.
#[derive(Clone)]
struct OwnRecords<'c> {
    /// The number of the context's first record, from which those `enclosing` the stretch count.
    first: usize,
    enclosing: &'c [usize],
    own: Range<usize>,
}

impl OwnRecords<'_> {
    fn len(&self) -> usize {
        self.enclosing.len() + self.own.len()
    }

    fn get(&self, record: usize) -> Option<usize> {
        match record.checked_sub(self.enclosing.len()) {
            Some(own) => self.own.clone().nth(own),
            None => Some(self.first + self.enclosing[record]),
        }
    }
}
