//! The format of several files, which hands each part of a stretch to the format of its own file.

use std::ops::Range;
use std::sync::Arc;

use super::parts::{Layout, Part};
use crate::lens::{
    Blank, Cut, Failure, LensError, OldText, Outline, ParsedSource, ParsedView, Partner, Role,
    Shown, Side, SourcePlace, Span, Stretch, TagId, TypedCuts,
};
use crate::progress;
use crate::records::{Format, Id};
use crate::regex::Checkpoint;
use crate::text::{narrow, wide};

/// How many formats are copied when one of them learns something.
const BLOCK: usize = 128;
/// The low bits of a tag are the file's own, and the rest its number. So records pair only in their file.
const TAG_BITS: u32 = 12;
/// Those bits in the tag of a file itself.
const FILE_TAG: TagId = (1 << TAG_BITS) - 1;

/// The number of the file that a record with this tag is in, and whether it is that file itself.
pub(in crate::records) fn file_of_tag(tag: TagId) -> (usize, bool) {
    ((tag >> TAG_BITS) as usize, tag & FILE_TAG == FILE_TAG)
}

/// Whether a record with this tag is in a view that has paths.
pub(in crate::records) fn is_in_paths(format: &dyn Format, tag: TagId) -> bool {
    let (file, is_file) = file_of_tag(tag);
    match format.layout().and_then(|_| format.of_file(file)) {
        Some(own) => !is_file && own.has_paths(),
        None => format.has_paths(),
    }
}

#[derive(Clone, Debug)]
pub(super) struct Files {
    layout: Arc<Layout>,
    /// Whether the view of any file has paths.
    has_paths: bool,
    formats: Vec<Arc<Vec<Arc<dyn Format>>>>,
}

fn shifted(range: &Range<usize>, by: usize) -> Range<usize> {
    range.start + by..range.end + by
}

impl Files {
    pub fn new(files: Vec<(String, Arc<dyn Format>)>) -> Self {
        let block = |files: &[(String, Arc<dyn Format>)]| {
            Arc::new(files.iter().map(|file| Arc::clone(&file.1)).collect())
        };
        Self {
            layout: Arc::new(Layout::new(files.iter().map(|file| &*file.0))),
            has_paths: files.iter().any(|file| file.1.has_paths()),
            formats: files.chunks(BLOCK).map(block).collect(),
        }
    }

    fn format(&self, file: usize) -> &dyn Format {
        &*self.formats[file / BLOCK][file % BLOCK]
    }

    fn set_format(&mut self, file: usize, format: Arc<dyn Format>) {
        Arc::make_mut(&mut self.formats[file / BLOCK])[file % BLOCK] = format;
    }

    fn outline_of(&self, part: &Part) -> Result<ParsedView, Failure> {
        part.placed(self.format(part.file).outline(part.own))
    }

    /// Each part of a stretch of source, with that of its view.
    fn parts_and_views<'t>(
        &self,
        source: Stretch<'t>,
        view: &'t str,
    ) -> Result<impl Iterator<Item = (Part<'t>, Part<'t>)> + use<'t>, Failure> {
        let views = self.layout.parts(source.with(view), Side::View)?;
        Ok(self
            .layout
            .parts(source, Side::Source)?
            .into_iter()
            .zip(views))
    }

    /// The text of each file in a whole view, and the ids of its own records.
    fn views_and_ids<'t>(
        &self,
        (text, mut ids): (&'t str, &'t [Id]),
    ) -> Result<Vec<(Part<'t>, &'t [Id])>, Failure> {
        let (start, end) = (None, None);
        let with_ids = |part: Part<'t>| {
            let own;
            (own, ids) = ids.split_at(ids.len().min(1 + self.outline_of(&part)?.outline.len()));
            Ok((part, own.get(1..).unwrap_or_default()))
        };
        let parts = self
            .layout
            .parts(Stretch { text, start, end }, Side::View)?;
        parts.into_iter().map(with_ids).collect()
    }
}

impl Format for Files {
    fn show(&self, source: Stretch, spacing: usize) -> Result<(Shown, Arc<dyn Format>), Failure> {
        let (mut files, mut view, mut cuts) = (self.clone(), String::new(), Vec::new());
        for part in self.layout.parts(source, Side::Source)? {
            progress::report(part.start, Some(source.text.len())).map_err(LensError::from)?;
            let (shown, format) = part.placed(self.format(part.file).show(part.own, spacing))?;
            let cut = |list, source, view| Cut {
                list: self.layout.cut(part.file, list),
                source,
                view,
                round: 0,
            };
            cuts.extend((part.bytes.start > 0).then(|| cut(None, part.bytes.start, view.len())));
            view += &source.text[part.bytes.start..part.start];
            cuts.extend(shown.cuts.iter().map(|own| {
                cut(
                    Some(own.list),
                    part.start + own.source,
                    view.len() + own.view,
                )
            }));
            view.extend([&shown.view, &source.text[part.end()..part.bytes.end]]);
            files.set_format(part.file, format);
        }
        Ok((Shown { view, cuts }, Arc::new(files)))
    }

    fn cuts(
        &self,
        source: Stretch,
        (view, _): (&str, &ParsedView),
        spacing: usize,
    ) -> Result<(TypedCuts, Arc<dyn Format>), Failure> {
        let (mut files, mut cuts, mut is_usual, mut records) = (self.clone(), Vec::new(), true, 0);
        for (part, view) in self.parts_and_views(source, view)? {
            let parsed = self.outline_of(&view)?;
            let (own, format) =
                (self.format(part.file)).cuts(part.own, (view.own.text, &parsed), spacing)?;
            let cut = |list, source, view| Cut {
                list: self.layout.cut(part.file, list),
                source,
                view,
                round: 0,
            };
            cuts.extend(
                (part.bytes.start > 0)
                    .then(|| (cut(None, part.bytes.start, view.bytes.start), records)),
            );
            cuts.extend(own.cuts.iter().map(|(own, before)| {
                let cut = cut(
                    Some(own.list),
                    part.start + own.source,
                    view.start + own.view,
                );
                (cut, records + 1 + before)
            }));
            (is_usual, records) = (is_usual && own.is_usual, records + 1 + parsed.outline.len());
            files.set_format(part.file, format);
        }
        Ok((TypedCuts { cuts, is_usual }, Arc::new(files)))
    }

    fn difference(&self, old: Stretch, new: &str) -> Result<Option<usize>, Failure> {
        let olds = self.layout.parts(old, Side::View)?;
        for (old, new) in olds
            .iter()
            .zip(self.layout.parts(old.with(new), Side::View)?)
        {
            if old.own.text != new.own.text
                && let Some(offset) =
                    new.placed(self.format(old.file).difference(old.own, new.own.text))?
            {
                return Ok(Some(new.start + offset));
            }
        }
        Ok(None)
    }

    fn outline(&self, view: Stretch) -> Result<ParsedView, Failure> {
        let (mut outline, mut usual, mut copies) = (Outline::default(), String::new(), Vec::new());
        for part in self.layout.parts(view, Side::View)? {
            let (own, text) = (self.outline_of(&part)?, view.text);
            let tag = |own: TagId| (part.file as TagId) << TAG_BITS | own;
            let edges = [part.own.start.is_some(), part.own.end.is_some()];
            let file = (
                tag(FILE_TAG),
                self.layout.header(part.file),
                part.bytes.clone(),
            );
            outline.push_around(file, edges, (&own.outline, part.start), |own| {
                tag(own % FILE_TAG)
            });
            let respelled = own.respelled.as_deref().unwrap_or(part.own.text);
            usual.extend([
                &text[part.bytes.start..part.start],
                respelled,
                &text[part.end()..part.bytes.end],
            ]);
            copies.extend(
                own.copies
                    .iter()
                    .map(|all| all.iter().map(|copy| shifted(copy, part.start)).collect()),
            );
        }
        Ok(ParsedView {
            outline,
            respelled: (usual != view.text).then_some(usual),
            copies,
            ..ParsedView::default()
        })
    }

    fn inspect(&self, source: Stretch, view: &str) -> Result<ParsedSource, Failure> {
        let mut all = ParsedSource::default();
        for (part, view) in self.parts_and_views(source, view)? {
            let own = part.placed(self.format(part.file).inspect(part.own, view.own.text))?;
            all.places.push(SourcePlace {
                text: narrow(part.bytes.clone()),
                comments: None,
            });
            all.places.extend(own.places.iter().map(|place| {
                let Range { start, end } = shifted(&wide(&place.text), part.start);
                SourcePlace {
                    text: narrow(start.min(part.bytes.end)..end.min(part.bytes.end)),
                    comments: place.comments.map(|start| start + part.start as u32),
                }
            }));
            all.hidden.extend(
                own.hidden
                    .into_iter()
                    .map(|(offset, text)| (part.start + offset, text)),
            );
        }
        Ok(all)
    }

    fn put(
        &self,
        view: Stretch,
        old: &OldText,
        mut spans: Option<&mut Vec<Span>>,
    ) -> Result<(String, Arc<dyn Format>), Failure> {
        // Each old part, with the numbers of its records: first those between the same cuts.
        let (mut olds, mut count) = (Vec::new(), 0);
        for &(source, view) in [(view.with(old.source), old.view)].iter().chain(old.others) {
            for (part, view) in self.parts_and_views(source, view)? {
                let records = count + 1..count + 1 + self.outline_of(&view)?.outline.len();
                count = records.end;
                olds.push((part, records, view.own.text));
            }
        }
        let parts = self.layout.parts(view, Side::View)?;
        let (same, others) = olds.split_at(parts.len());
        let (mut files, mut source, mut passed) = (self.clone(), String::new(), 0);
        for (part, same) in parts.iter().zip(same) {
            let homes: Vec<_> = [same]
                .into_iter()
                .chain(others.iter().filter(|other| other.0.file == part.file))
                .collect();
            let own_number = |partner: &Partner| {
                let mut before = 0;
                let number = partner.get().and_then(|old| {
                    homes.iter().find_map(|(_, records, _)| {
                        before += records.len();
                        records.contains(&old).then(|| before + old - records.end)
                    })
                });
                Partner::from(number)
            };
            let records = passed + 1..passed + 1 + self.outline_of(part)?.outline.len();
            passed = records.end;
            let old = OldText {
                source: same.0.own.text,
                view: same.2,
                others: &homes[1..]
                    .iter()
                    .map(|home| (home.0.own, home.2))
                    .collect::<Vec<_>>(),
                partners: &old.partners[records]
                    .iter()
                    .map(own_number)
                    .collect::<Vec<_>>(),
                keeps_separators: old.keeps_separators,
            };
            let mut own_spans = spans.is_some().then(Vec::new);
            let (text, format) = part.placed(self.format(part.file).put(
                part.own,
                &old,
                own_spans.as_mut(),
            ))?;
            let (header, separator) = (part.bytes.start..part.start, part.end()..part.bytes.end);
            let (start, end) = (
                source.len() + header.len(),
                source.len() + header.len() + text.len(),
            );
            if let Some(spans) = spans.as_deref_mut() {
                let span = |role, source, view| Span {
                    role,
                    source,
                    view,
                    name: None,
                };
                let within = |range: &Range<usize>, start: usize, end: usize| {
                    end.min(start + range.start)..end.min(start + range.end)
                };
                spans.push(span(Role::Key, source.len()..start, header.clone()));
                spans.extend(own_spans.into_iter().flatten().map(|own| Span {
                    source: within(&own.source, start, end),
                    view: within(&own.view, part.start, part.end()),
                    ..own
                }));
                spans.push(span(
                    Role::Punctuation,
                    end..end + separator.len(),
                    separator.clone(),
                ));
            }
            source.extend([&view.text[header], &text, &view.text[separator]]);
            files.set_format(part.file, format);
        }
        Ok((source, Arc::new(files)))
    }

    fn check(&self, from: Checkpoint, view: Stretch) -> Result<Checkpoint, LensError> {
        let mut reached = Checkpoint::default();
        // A text that has no parts is refused when it is outlined, and so is a whole file that does not fit.
        for part in self.layout.parts(view, Side::View).unwrap_or_default() {
            if part.own.start.or(part.own.end).is_some() {
                let from = part.own.start.map_or_else(Checkpoint::default, |_| from);
                let own = self
                    .format(part.file)
                    .check(from, part.own)
                    .map_err(|error| error.shifted(part.start))?;
                reached = part.own.end.map_or_else(Checkpoint::default, |_| own);
            }
        }
        Ok(reached)
    }

    fn has_serial_numbers(&self) -> bool {
        self.formats
            .iter()
            .flat_map(|block| block.iter())
            .any(|format| format.has_serial_numbers())
    }

    fn blank_record(&self, view: Stretch, model: Option<usize>) -> Option<Blank> {
        let mut model = model?;
        for part in self.layout.parts(view, Side::View).ok()? {
            let count = self.outline_of(&part).ok()?.outline.len();
            if model <= count {
                return self
                    .format(part.file)
                    .blank_record(part.own, model.checked_sub(1));
            }
            model -= count + 1;
        }
        None
    }

    fn has_paths(&self) -> bool {
        self.has_paths
    }

    fn relabelled(
        &self,
        model: (&str, &[Id]),
        others: [(&str, &[Id]); 2],
    ) -> Result<[String; 2], Failure> {
        let files = [
            self.views_and_ids(others[0])?,
            self.views_and_ids(others[1])?,
        ];
        let mut views = [String::new(), String::new()];
        for (file, (own, ids)) in self.views_and_ids(model)?.into_iter().enumerate() {
            let parts = files.each_ref().map(|files| &files[file]);
            let texts = parts.map(|(part, ids)| (part.own.text, *ids));
            let texts = self.format(file).relabelled((own.own.text, ids), texts)?;
            for (side, (part, _)) in parts.into_iter().enumerate() {
                let all = others[side].0;
                views[side].extend([
                    &all[part.bytes.start..part.start],
                    &texts[side],
                    &all[part.end()..part.bytes.end],
                ]);
            }
        }
        Ok(views)
    }

    fn layout(&self) -> Option<&Layout> {
        Some(&self.layout)
    }

    fn of_file(&self, file: usize) -> Option<&dyn Format> {
        Some(self.format(file))
    }
}
