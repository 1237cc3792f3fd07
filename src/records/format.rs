//! All that the record tree asks of a lens.

use std::fmt::Debug;
use std::sync::Arc;

use crate::lens::{
    Blank, Failure, FileLens, Headings, LensError, OldText, ParsedSource, ParsedView, Rules, Shown,
    Span, Stretch, Tag,
};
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

    /// Where the records of `source` are, and what it hides.
    fn inspect(&self, source: Stretch) -> Result<ParsedSource, Failure>;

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
    fn blank_record(&self, _view: Stretch, _model: Option<usize>) -> Option<Blank> {
        None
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

    fn inspect(&self, source: Stretch) -> Result<ParsedSource, Failure> {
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
