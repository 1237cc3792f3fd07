//! Runs a nested lens on one stretch of a file.

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use super::census::{Census, outer_paths, path_hashes};
use super::document::{Document, Node};
use super::frame::{Framed, Frames, Part};
use super::walk::{Walked, Wants, walk};
use super::write::{FileStyle, STYLE_REACH, write_checked};
use super::{NestedLens, path, spans};
use crate::lens::{
    Blank, Cut, Failure, OldText, Outline, ParsedSource, Shown, SourcePlace, Span, Stretch,
    TypedCuts,
};
use crate::text::narrow;

/// A nested lens, and what it knows of the file that it is used on.
#[derive(Clone, Debug)]
pub(crate) struct NestedFileLens {
    lens: NestedLens,
    frames: Arc<Frames>,
    /// `None` until the file has been shown.
    style: Option<Arc<FileStyle>>,
    census: Census,
}

/// A stretch of source that has been read.
struct Read<'t> {
    document: Document<'t>,
    walked: Walked,
}

impl NestedFileLens {
    pub fn new(lens: &NestedLens) -> Self {
        let (frames, style, census) = Default::default();
        Self {
            lens: lens.clone(),
            frames,
            style,
            census,
        }
    }

    pub fn has_paths(&self) -> bool {
        self.lens.paths().is_some()
    }

    fn read<'t>(
        &'t self,
        framed: &'t Framed<'t>,
        wants: Wants<'_, 't>,
    ) -> Result<Read<'t>, Failure> {
        let mut document = Document::new(&*self.lens.scope().reader, framed);
        let printer = wants.printer.map(|printer| printer as _);
        let wants = Wants {
            printer,
            document: Some(&mut document),
            spacing: wants.spacing,
            census: false,
        };
        let walked = walk(self.lens.scope(), framed, wants);
        walked.require_sound(framed)?;
        document.find_twins();
        Ok(Read { document, walked })
    }

    pub fn show(&self, source: Stretch, spacing: usize) -> Result<(Shown, Self), Failure> {
        let (framed, mut printer) = (
            self.frames.part(source).framed(),
            self.lens.view().printer(source.start.is_none()),
        );
        printer.view().reserve(source.text.len() * 3 / 2);
        let wants = Wants {
            printer: Some(&mut *printer),
            document: None,
            spacing: Some(spacing),
            census: self.has_paths(),
        };
        let walked = walk(self.lens.scope(), &framed, wants);
        walked.require_sound(&framed)?;
        walked.renumbered.require_none()?;
        self.lens.require_scope(&walked, &framed)?;
        let cut = |cut: super::walk::Cut| Cut {
            list: self.frames.number(cut.frame),
            source: cut.source,
            view: cut.view,
            round: 0,
        };
        let cuts: Vec<Cut> = walked.cuts.into_iter().map(cut).collect();
        let mut lens = self.clone();
        lens.census.add(walked.census);
        if lens.style.is_none() {
            let cut = cuts.iter().find(|cut| cut.source > STYLE_REACH);
            let text = &source.text[..cut.map_or(source.text.len(), |cut| cut.source)];
            let framed = self
                .frames
                .part(Stretch {
                    text,
                    start: None,
                    end: cut.map(|cut| cut.list),
                })
                .framed();
            lens.style = Some(Arc::new(FileStyle::of(
                &self.read(&framed, Wants::default())?.document,
            )));
        }
        Ok((
            Shown {
                view: std::mem::take(printer.view()),
                cuts,
            },
            lens,
        ))
    }

    pub fn outline(&self, view: Stretch) -> Result<Outline, Failure> {
        self.lens.view().outline(&self.frames.part(view))
    }

    /// A cut stands only where the lines on each side of it show just the source on that side.
    pub fn cuts(
        &self,
        source: Stretch,
        (view, outline): (&str, &Outline),
        spacing: usize,
    ) -> Result<(TypedCuts, Self), Failure> {
        let (part, mut printer) = (
            self.frames.part(source),
            self.lens.view().printer(source.start.is_none()),
        );
        let framed = part.framed();
        let wants = Wants {
            printer: Some(&mut *printer),
            spacing: Some(spacing),
            ..Wants::default()
        };
        let Read { document, walked } = self.read(&framed, wants)?;
        let is_usual = printer.view() == view && walked.renumbered == Default::default();
        let starts: Vec<Option<usize>> = match walked.cuts.is_empty() {
            true => Vec::new(),
            false => self
                .lens
                .view()
                .nodes(&part.with(view), &document)?
                .into_iter()
                .map(|node| Some(node?.head.start))
                .collect(),
        };
        let mut earliest_later = vec![usize::MAX; starts.len() + 1];
        for (record, start) in starts.iter().enumerate().rev() {
            earliest_later[record] = earliest_later[record + 1].min(start.unwrap_or(usize::MAX));
        }
        let (mut cuts, mut record) = (Vec::new(), outline.begun_before());
        let (scope, mut latest) = (self.lens.scope(), 0);
        for mut cut in walked.cuts {
            while record < starts.len() && earliest_later[record] < cut.member
                || starts.get(record) == Some(&None)
            {
                (latest, record) = (latest.max(starts[record].unwrap_or(0)), record + 1);
            }
            if starts.get(record) != Some(&Some(cut.member)) || latest >= cut.member {
                continue;
            }
            let (start, parents) = (
                outline.range(record).start,
                outline.lineage(outline.parent(record)),
            );
            for (level, parent) in cut.frame.levels.iter_mut().rev().zip(parents) {
                let typed = path::parse(outline.key(parent), scope.reader.syntax());
                level.step.label = typed.ok().and_then(|steps| steps.first()?.label);
            }
            if outline
                .parent(record)
                .is_none_or(|parent| outline.range(parent).start < start)
            {
                cuts.push((
                    Cut {
                        list: self.frames.number(cut.frame),
                        source: cut.source,
                        view: start,
                        round: 0,
                    },
                    record,
                ));
            }
        }
        let mut lens = self.clone();
        if self.has_paths() && !(part.is_whole() && cuts.is_empty()) {
            lens.census.add(path_hashes(outline));
        }
        Ok((TypedCuts { cuts, is_usual }, lens))
    }

    pub fn inspect(&self, source: Stretch, view: &str) -> Result<ParsedSource, Failure> {
        let part = self.frames.part(source);
        let framed = part.framed();
        let document = self.read(&framed, Wants::default())?.document;
        let within =
            |offset: usize| offset.clamp(framed.own.start, framed.own.end) - framed.own.start;
        let (mut is_placed, mut latest) = (vec![false; document.nodes().len()], 0);
        let place = |node: Option<Node>| {
            // A second run of a parent's lines has no text of its own.
            let bytes =
                match node.filter(|node| !std::mem::replace(&mut is_placed[node.number], true)) {
                    Some(node) => within(node.lead)..within(node.trail.end),
                    None => latest..latest,
                };
            latest = bytes.start;
            SourcePlace {
                text: narrow(bytes),
                comments: None,
            }
        };
        let places = self
            .lens
            .view()
            .nodes(&part.with(view), &document)?
            .into_iter()
            .map(place)
            .collect();
        let piece = |bytes: Range<usize>| (within(bytes.start), framed.text[bytes].to_owned());
        Ok(ParsedSource {
            places,
            hidden: self.hidden(&document).into_iter().map(piece).collect(),
        })
    }

    fn hidden<'t>(&self, document: &'t Document<'t>) -> Vec<Range<usize>> {
        let mut hidden = spans::asides(document);
        hidden.extend(self.lens.view().unshown(document));
        hidden.sort_by_cached_key(|bytes| bytes.start);
        hidden
    }

    pub fn spans(&self, source: Stretch, view: &str) -> Result<Vec<Span>, Failure> {
        let part = self.frames.part(source);
        let framed = part.framed();
        let document = self.read(&framed, Wants::default())?.document;
        let fields = self.lens.view().fields(&part.with(view), &document)?;
        Ok(spans::complete(
            fields,
            self.hidden(&document),
            &framed.own,
            view.len(),
        ))
    }

    /// Fails if the view has a new path that a member outside the stretch may have too.
    fn require_own_paths(&self, old: &Part, new: &Part) -> Result<(), Failure> {
        if new.is_whole() || !self.has_paths() {
            return Ok(());
        }
        let (old, new) = (
            self.lens.view().outline(old)?,
            self.lens.view().outline(new)?,
        );
        let known: FxHashSet<u64> = path_hashes(&old).into_iter().collect();
        match outer_paths(&new)
            .into_iter()
            .any(|path| !known.contains(&path) && self.census.may_have(path))
        {
            true => Err(Failure::BOTH_WAYS),
            false => Ok(()),
        }
    }

    pub fn put(&self, view: Stretch, old: &OldText) -> Result<String, Failure> {
        if view.text == old.view
            && old
                .partners
                .iter()
                .enumerate()
                .all(|(record, partner)| partner.get() == Some(record))
        {
            return Ok(old.source.to_owned());
        }
        let typed = self.frames.part(view);
        self.require_own_paths(&typed.with(old.view), &typed)?;
        let others = old
            .others
            .iter()
            .map(|&(source, view)| (self.frames.part(source), view));
        let parts: Vec<(Part, &str)> = [(typed.with(old.source), old.view)]
            .into_iter()
            .chain(others)
            .collect();
        let framed: Vec<Framed> = parts.iter().map(|part| part.0.framed()).collect();
        let documents = framed
            .iter()
            .map(|framed| Ok(self.read(framed, Wants::default())?.document));
        let documents = documents.collect::<Result<Vec<_>, Failure>>()?;
        let mut nodes = Vec::new();
        for ((part, view), document) in parts.iter().zip(&documents) {
            nodes.extend(self.lens.view().nodes(&part.with(view), document)?);
        }
        let olds: Vec<_> = old
            .partners
            .iter()
            .map(|partner| *nodes.get(partner.get()?)?)
            .collect();
        drop(nodes);
        let model = self.lens.view().model(&typed, &documents[0], &olds)?;
        let style = self.style.clone().unwrap_or_default();
        write_checked(
            self.lens.scope(),
            &style,
            &documents[0],
            (&model, view.text),
        )
    }

    pub fn difference(&self, old: Stretch, new: &str) -> Result<Option<usize>, Failure> {
        let old = self.frames.part(old);
        let (view, new) = (self.lens.view(), old.with(new));
        let found = view.difference(&old, &new)?;
        // Another label may be that of an item outside the stretch.
        if found.is_none()
            && self.has_paths()
            && !old.is_whole()
            && outer_paths(&view.outline(&old)?) != outer_paths(&view.outline(&new)?)
        {
            return Err(Failure::BOTH_WAYS);
        }
        Ok(found)
    }

    pub fn blank_record(&self, view: Stretch, model: Option<usize>) -> Option<Blank> {
        let is_used = |path: &str| {
            view.start.or(view.end).is_some() && self.census.may_have(xxh3_64(path.as_bytes()))
        };
        self.lens
            .view()
            .blank(&self.frames.part(view), model, &is_used)
    }

    pub fn step_at(&self, line: &str, column: usize) -> Option<(usize, Range<usize>)> {
        self.lens.paths()?.step_at(line, column)
    }

    pub fn relabelled<Id: Copy + Eq + Hash>(
        &self,
        model: (&str, &[Id]),
        others: [(&str, &[Id]); 2],
    ) -> Result<[String; 2], Failure> {
        match self.lens.paths() {
            Some(paths) => paths.relabelled(model, others),
            None => Ok(others.map(|other| other.0.to_owned())),
        }
    }
}
