//! All that the record tree asks of a lens.

use std::fmt::Debug;
use std::ops::Range;
use std::sync::Arc;

use super::Id;
use super::files::Layout;
use crate::lens::{
    Blank, Failure, FileLens, Headings, Lens, LensError, OldText, ParsedSource, ParsedView, Rules,
    Shown, Span, Stretch, Tag, TypedCuts,
};
use crate::nested::NestedFileLens;
use crate::regex::Checkpoint;

/// A way of showing one file. Each method takes a stretch between two cuts, and either answers as
/// it would for the whole file or fails with [`Failure::Reaches`].
///
/// What is not local to a stretch, such as the file's style or the serial numbers in use, is the
/// format's own business: the methods that may learn some of it return the format to go on with.
pub(crate) trait Format: Debug + Send + Sync {
    /// The view of `source`, with a cut about every `spacing` bytes.
    fn show(&self, source: Stretch, spacing: usize) -> Result<(Shown, Arc<dyn Format>), Failure>;

    /// The records of `view`.
    fn outline(&self, view: Stretch) -> Result<ParsedView, Failure>;

    /// Cuts about every `spacing` bytes of `source`, for a `view` of it that may be spelled otherwise.
    fn cuts(
        &self,
        source: Stretch,
        view: (&str, &ParsedView),
        spacing: usize,
    ) -> Result<(TypedCuts, Arc<dyn Format>), Failure>;

    /// About where the view `new` first means something other than `old`.
    fn difference(&self, old: Stretch, new: &str) -> Result<Option<usize>, Failure>;

    /// Where in `source` the records of its `view` are, and what it hides.
    fn inspect(&self, source: Stretch, view: &str) -> Result<ParsedSource, Failure>;

    /// The source that shows as `view`. With `spans`, the view is unedited, and the place in it of
    /// each piece of the source is wanted.
    fn put(
        &self,
        view: Stretch,
        old: &OldText,
        spans: Option<&mut Vec<Span>>,
    ) -> Result<(String, Arc<dyn Format>), Failure>;

    /// Fails if `view` is sure not to fit after the text that led to `from`, whatever follows it.
    /// It is needed where a stretch that fits alone may not fit after the text before it.
    fn check(&self, from: Checkpoint, _view: Stretch) -> Result<Checkpoint, LensError> {
        Ok(from)
    }

    /// How each kind of record is paired. A kind that has no tag is `tracked`.
    fn tags(&self) -> &[Tag] {
        &[]
    }

    fn headings(&self) -> Option<&Headings> {
        None
    }

    fn rules(&self) -> Option<&Rules> {
        None
    }

    /// Whether a new record gets a number that no other may have.
    fn has_serial_numbers(&self) -> bool {
        false
    }

    /// Whether a record that moves never needs other text in front of it, which only `put` can give.
    fn moves_verbatim(&self) -> bool {
        false
    }

    /// A record with nothing filled in, shaped like the record `model` of `view`.
    fn blank_record(&self, view: Stretch, model: Option<usize>) -> Option<Blank>;

    /// Whether each line of the view has the path of its record, so that parents have no text of
    /// their own and items have labels.
    fn has_paths(&self) -> bool {
        false
    }

    /// Whether each cell of a row is a value of its own, which can be changed apart from the others.
    fn has_independent_cells(&self) -> bool {
        false
    }

    /// The depth and the bytes of the step that `column` is in, in the path of a line.
    fn step_at(&self, _line: &str, _column: usize) -> Option<(usize, Range<usize>)> {
        None
    }

    /// Two whole views with their items labelled as in `model`. Each comes with its records' ids.
    fn relabelled(
        &self,
        _model: (&str, &[Id]),
        others: [(&str, &[Id]); 2],
    ) -> Result<[String; 2], Failure> {
        Ok(others.map(|other| other.0.to_owned()))
    }

    /// Which files there are, if it is for several.
    fn layout(&self) -> Option<&Layout> {
        None
    }

    /// The format of one of them.
    fn of_file(&self, _file: usize) -> Option<&dyn Format> {
        None
    }
}

/// A lens that files can be opened through.
pub(crate) trait Openable {
    /// The format for a file, whose final newline may be missing or extra.
    fn format(&self) -> Arc<dyn Format>;
}

impl Openable for Lens {
    fn format(&self) -> Arc<dyn Format> {
        Arc::new(FileLens::new(self, true))
    }
}

impl Format for FileLens {
    fn show(&self, source: Stretch, spacing: usize) -> Result<(Shown, Arc<dyn Format>), Failure> {
        let (shown, lens) = self.show(source, spacing)?;
        Ok((shown, Arc::new(lens)))
    }

    fn outline(&self, view: Stretch) -> Result<ParsedView, Failure> {
        self.outline(view)
    }

    fn cuts(
        &self,
        source: Stretch,
        view: (&str, &ParsedView),
        spacing: usize,
    ) -> Result<(TypedCuts, Arc<dyn Format>), Failure> {
        Ok((self.cuts(source, view, spacing)?, Arc::new(self.clone())))
    }

    fn difference(&self, old: Stretch, new: &str) -> Result<Option<usize>, Failure> {
        self.difference(old, new)
    }

    fn inspect(&self, source: Stretch, _: &str) -> Result<ParsedSource, Failure> {
        self.inspect(source)
    }

    fn put(
        &self,
        view: Stretch,
        old: &OldText,
        spans: Option<&mut Vec<Span>>,
    ) -> Result<(String, Arc<dyn Format>), Failure> {
        let (source, lens) = self.put(view, old, spans)?;
        Ok((source, Arc::new(lens)))
    }

    fn check(&self, from: Checkpoint, view: Stretch) -> Result<Checkpoint, LensError> {
        self.check(from, view)
    }

    fn tags(&self) -> &[Tag] {
        self.tags()
    }

    fn headings(&self) -> Option<&Headings> {
        Some(self.headings()).filter(|headings| !headings.levels.is_empty())
    }

    fn rules(&self) -> Option<&Rules> {
        Some(self.rules()).filter(|rules| !rules.0.is_empty())
    }

    fn has_serial_numbers(&self) -> bool {
        self.has_serial_numbers()
    }

    fn moves_verbatim(&self) -> bool {
        self.moves_verbatim()
    }

    fn blank_record(&self, view: Stretch, model: Option<usize>) -> Option<Blank> {
        self.blank_record(view, model)
    }
}

impl Format for NestedFileLens {
    fn show(&self, source: Stretch, spacing: usize) -> Result<(Shown, Arc<dyn Format>), Failure> {
        let (shown, lens) = self.show(source, spacing)?;
        Ok((shown, Arc::new(lens)))
    }

    fn outline(&self, view: Stretch) -> Result<ParsedView, Failure> {
        let outline = self.outline(view)?;
        Ok(ParsedView {
            outline,
            ..ParsedView::default()
        })
    }

    fn cuts(
        &self,
        source: Stretch,
        (view, parsed): (&str, &ParsedView),
        spacing: usize,
    ) -> Result<(TypedCuts, Arc<dyn Format>), Failure> {
        let (cuts, lens) = self.cuts(source, (view, &parsed.outline), spacing)?;
        Ok((cuts, Arc::new(lens)))
    }

    fn difference(&self, old: Stretch, new: &str) -> Result<Option<usize>, Failure> {
        self.difference(old, new)
    }

    fn inspect(&self, source: Stretch, view: &str) -> Result<ParsedSource, Failure> {
        self.inspect(source, view)
    }

    fn put(
        &self,
        view: Stretch,
        old: &OldText,
        spans: Option<&mut Vec<Span>>,
    ) -> Result<(String, Arc<dyn Format>), Failure> {
        if let Some(spans) = spans {
            *spans = self.spans(view.with(old.source), view.text)?;
        }
        Ok((self.put(view, old)?, Arc::new(self.clone())))
    }

    fn blank_record(&self, view: Stretch, model: Option<usize>) -> Option<Blank> {
        self.blank_record(view, model)
    }

    fn has_paths(&self) -> bool {
        self.has_paths()
    }

    fn has_independent_cells(&self) -> bool {
        !self.has_paths()
    }

    fn step_at(&self, line: &str, column: usize) -> Option<(usize, Range<usize>)> {
        self.step_at(line, column)
    }

    fn relabelled(
        &self,
        model: (&str, &[Id]),
        others: [(&str, &[Id]); 2],
    ) -> Result<[String; 2], Failure> {
        self.relabelled(model, others)
    }
}
