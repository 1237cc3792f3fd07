//! `put` and `create`.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::console::{has_piped_input, list_dropped, print, say};
use super::context::{COMMAND_LIMIT, Context, Input, is_stdin};
use super::failure::Failure;
use super::merging::{conflict_failure, save_reporting};
use crate::disk::{self, SaveError, SaveOptions};
use crate::document::{Document, NotSaved, Resync, Stored};
use crate::lens::{LensError, PairBy, Side};
use crate::library::Loaded;
use crate::records::{Losses, Narrowed, Repeats, Tree, Widened};
use crate::text::{Position, Rope, SharedText, unified_diff};

/// The edited view of one file: all of an input, or its part of a view of several.
pub(super) struct EditedView<'v> {
    input: &'v Input,
    /// Where a part begins in the input.
    start: Option<usize>,
    text: SharedText,
}

impl<'v> EditedView<'v> {
    pub fn whole(input: &'v Input) -> Self {
        Self {
            input,
            start: None,
            text: Arc::clone(&input.stored.text),
        }
    }

    pub fn part_of(input: &'v Input, start: usize, text: String) -> Self {
        Self {
            input,
            start: Some(start),
            text: Arc::new(text),
        }
    }

    /// Its text, but for what it only gained or lost by being stored. It was made from `old`.
    fn against(&self, old: &str) -> SharedText {
        // A header needs a line end before it, which the view may have lacked.
        let has_lent_newline = self.start.is_some() && !old.is_empty() && !old.ends_with('\n');
        let text = self.text.strip_suffix('\n').filter(|_| has_lent_newline);
        // A carriage return that the view itself shows is no line end.
        let is_unedited = match self.start {
            None => self.input.stored.bytes() == old.as_bytes(),
            Some(_) => {
                old.contains('\r')
                    && format!("{old}\n")
                        .replace("\r\n", "\n")
                        .trim_end_matches('\n')
                        == self.text.trim_end_matches('\n')
            }
        };
        text.filter(|_| !is_unedited)
            .or(is_unedited.then_some(old))
            .map_or_else(|| Arc::clone(&self.text), |text| Arc::new(text.to_owned()))
    }

    /// The place in the input that one in its text stands for. The two have the same lines.
    fn offset_in_input(&self, offset: usize) -> usize {
        let (whole, offset) = (
            &self.input.stored.text,
            self.text.floor_char_boundary(offset),
        );
        let Some(start) = self.start else {
            return offset;
        };
        let above = whole[start..]
            .split_inclusive('\n')
            .take(Position::of(&self.text, offset).line - 1);
        let within = offset - crate::text::line_around(&self.text, offset).start;
        whole.floor_char_boundary(start + above.map(str::len).sum::<usize>() + within)
    }

    /// The view of all of `tree` that it stands for, given `--only`.
    pub fn widened(
        &self,
        context: &Context,
        loaded: &Loaded,
        tree: &Tree,
    ) -> Result<(SharedText, Widened), LensError> {
        let Some(filter) = &context.options.only else {
            return Ok((self.against(&tree.view().whole()), Widened::default()));
        };
        let narrowed = Narrowed::new(tree, filter, loaded.has_header())?;
        let (old, mut whole) = (narrowed.view(), tree.view().whole());
        let (text, mut widened) = (self.against(&old), Widened::default());
        if *text != old {
            let by = context.options.pair_by();
            let repeats = match context.has_made_view || by == PairBy::Key {
                true => Repeats::Meant,
                false => Repeats::Refused,
            };
            widened = narrowed.widened(&text, by, repeats)?;
            whole = widened.insertions.applied_to(&text);
        }
        Ok((Arc::new(whole.into_owned()), widened))
    }

    /// The failure for a misfit at `offset` of its text.
    pub fn misfit(&self, error: &LensError, offset: usize) -> Failure {
        let (text, offset) = (&self.input.stored.text, self.offset_in_input(offset));
        let message = error.message_at(offset, |earlier| Position::of(text, earlier));
        self.input
            .misfit(&LensError::new(Side::View, text, offset, message))
    }
}

/// A file with an edited view put back, which has been checked and not yet written.
pub(super) struct Rewrite {
    pub input: Input,
    loaded: Loaded,
    view: SharedText,
    pub edited: Stored,
    pub dropped: Losses,
    /// Where the input of the view has a record that may have been taken for another.
    doubt: Option<usize>,
    /// Where it has a line that may have passed hidden ones by mistake.
    shift: Option<usize>,
}

impl Rewrite {
    /// `tree` is that of `input`. What is dropped is looked for only if the file `is_to_be_saved`.
    pub fn new(
        context: &Context,
        input: Input,
        loaded: Loaded,
        tree: Tree,
        edited: &EditedView,
        is_to_be_saved: bool,
    ) -> Result<Self, Failure> {
        let (view, widened) = edited
            .widened(context, &loaded, &tree)
            .map_err(|error| edited.misfit(&error, error.offset()))?;
        let misfit = |error: LensError| match error.side() {
            Side::View => edited.misfit(&error, widened.narrowed_offset(error.offset())),
            Side::Source => input.misfit(&error),
        };
        let put = tree.put(&view, context.options.pair_by()).map_err(misfit)?;
        let doubt = put
            .doubt
            .map(|offset| edited.offset_in_input(widened.narrowed_offset(offset)));
        let dropped = match is_to_be_saved {
            true => put.losses(&widened.dropped).map_err(misfit)?,
            false => Losses::default(),
        };
        let text = if tree.has_rules() {
            let ruled = |new: Tree| {
                new.require_rules(&tree)
                    .and_then(|()| new.source_to_write(&tree))
            };
            let text = put.to_tree().and_then(ruled).map_err(misfit)?;
            drop((put, tree));
            text
        } else {
            drop(tree);
            put.into_text()
        };
        let shift = widened.doubt.map(|offset| edited.offset_in_input(offset));
        let edited = input.stored.edited(text, &loaded.lens, &Rope::from(&view));
        Ok(Self {
            edited: edited.map_err(|error| Failure::from(error).about(&input.name))?,
            input,
            loaded,
            view,
            dropped,
            doubt,
            shift,
        })
    }

    pub fn changes_file(&self) -> bool {
        self.edited.bytes() != self.input.stored.bytes()
    }

    /// Says where `view`, the input that it was made from, could be read in another way.
    pub fn warn_of_doubts(&self, view: &Input) {
        view.warn_of_shift(self.shift);
        view.warn_of_pairing(self.doubt);
    }

    /// Whether another program has written or deleted the file since it was read.
    pub fn is_outdated(&self) -> bool {
        let Input { path, stored, .. } = &self.input;
        !matches!(
            disk::read_if_changed(path, stored.bytes(), COMMAND_LIMIT),
            Ok(None)
        )
    }

    /// The file as it was read, with the edits unsaved.
    fn document(&self, context: &Context) -> Result<Document, Failure> {
        let mut document = context.open(&self.input, self.loaded.clone(), COMMAND_LIMIT)?;
        let edited = document.set_view(&self.view, context.options.pair_by());
        edited.map_err(Failure::refused)?;
        Ok(document)
    }

    /// Fails if a save would now fail, as far as that can be told without writing.
    pub fn require_savable(&self, context: &Context) -> Result<(), Failure> {
        disk::require_writable(&self.input.path)?;
        if !self.is_outdated() {
            return Ok(());
        }
        let mut document = self.document(context)?;
        match document.resync() {
            Resync::Conflicts => Err(conflict_failure(&document)),
            Resync::Lost => Err(NotSaved::Lost(document.trouble().unwrap_or_default()).into()),
            Resync::Unchanged | Resync::Busy | Resync::TakenIn(_) => Ok(()),
        }
    }

    /// Writes the file, merging in what another program has written since it was read.
    pub fn save(&self, context: &Context, options: &SaveOptions) -> Result<(), Failure> {
        let Self { input, edited, .. } = self;
        match disk::save(
            &input.path,
            Some(input.stored.bytes()),
            edited.bytes(),
            options,
        ) {
            Ok(()) => list_dropped(&input.name, &input.stored.text, &self.dropped, "dropped"),
            Err(SaveError::Changed { .. }) => save_reporting(&mut self.document(context)?)?,
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }
}

pub(super) fn put(
    context: &Context,
    file: &Path,
    view: &Path,
    in_place: bool,
    diff: bool,
) -> Result<(), Failure> {
    if is_stdin(file) && is_stdin(view) {
        return Err(Failure::trouble(
            "only one of FILE and VIEW can be standard input",
        ));
    }
    if in_place && context.options.read_only {
        return Err(NotSaved::ReadOnly.into());
    }
    let reading = context.options.reading();
    let input = if in_place {
        Input::read_to_edit(file, reading, COMMAND_LIMIT)
    } else {
        Input::read(file, reading)
    }?;
    let loaded = context.lens_for(&input)?;
    // A view that comes through a pipe is being made meanwhile.
    let tree =
        Tree::open(&loaded.lens, &input.stored.text).map_err(|error| input.misfit(&error))?;
    let view = Input::read(view, context.view_reading())?;
    let is_doubtful = in_place && may_be_second_file(context, &view, &loaded, &tree);
    if is_doubtful && has_piped_input() {
        return Err(Failure::trouble(format!(
            "{} looks like a second file, and not like a view; end the files with - to read the view from standard input",
            view.name
        )));
    }
    let rewrite = Rewrite::new(
        context,
        input,
        loaded,
        tree,
        &EditedView::whole(&view),
        in_place,
    )?;
    rewrite.warn_of_doubts(&view);
    if in_place {
        let mut options = context.save_options();
        options.backup |= is_doubtful;
        rewrite.save(context, &options)?;
        if is_doubtful && rewrite.changes_file() {
            say(format!(
                "lensed: {} was taken for the view, but looks like a second file; the old text is in {}~",
                view.name, rewrite.input.name
            ));
        }
    }
    match (diff, in_place) {
        (true, _) => print(&diff_between(
            [file; 2],
            &rewrite.input.stored,
            &rewrite.edited,
        )),
        (false, false) => print(rewrite.edited.bytes()),
        (false, true) => Ok(()),
    }
}

/// Whether the last argument is a second file, and VIEW was forgotten, as in `put .env* --in-place`.
/// Such a file gets the same lens as the first. It also either has text that a view would hide, or
/// shares no line with the first file's view.
fn may_be_second_file(context: &Context, view: &Input, loaded: &Loaded, tree: &Tree) -> bool {
    let (path, text) = (&view.path, &view.stored.text);
    let library = context.library_for(view);
    if !path.is_file() || !library.knows_name(path).unwrap_or(false) {
        return false;
    }
    let is_foreign = || {
        let (lines, old) = (FxHashSet::from_iter(text.lines()), tree.view().whole());
        !old.is_empty()
            && !old
                .lines()
                .any(|line| !line.is_empty() && lines.contains(line))
    };
    let is_source = || {
        loaded
            .lens
            .view_of_file(text)
            .is_ok_and(|own| own.trim_end() != text.trim_end() || is_foreign())
    };
    let has_same_lens = || {
        let detected = library
            .detect(path, text, &[])
            .ok()
            .and_then(|it| it.chosen);
        detected.is_some_and(|(own, _)| own.name == loaded.name)
    };
    has_same_lens() && is_source()
}

/// A diff of the bytes, so that it applies to the file. A person gets UTF-16 as text.
pub(super) fn diff_between(names: [&Path; 2], old: &Stored, new: &Stored) -> Vec<u8> {
    let names = names.map(|name| name.as_os_str().as_encoded_bytes());
    if new.format.encoding().is_utf16() && io::stdout().is_terminal() {
        unified_diff(names, old.text.as_bytes(), new.text.as_bytes())
    } else {
        unified_diff(names, old.bytes(), new.bytes())
    }
}

pub(super) fn create(context: &Context, view: &Path) -> Result<(), Failure> {
    let name =
        context.options.lens.as_ref().ok_or_else(|| {
            Failure::trouble("`create` needs --lens, since it has no file to go by")
        })?;
    let lens = context.load(name, "")?.lens;
    let view = Input::read(view, context.view_reading())?;
    let source = lens
        .create_file(&view.stored.text)
        .map_err(|error| view.misfit(&error))?;
    if let Ok(empty) = Tree::open(&lens, &Arc::default())
        && empty.has_rules()
        && let Ok(created) = Tree::open(&lens, &Arc::new(source.clone()))
        && let Ok(created) = created.respelled(&Rope::from(&view.stored.text))
    {
        created
            .require_rules(&empty)
            .map_err(|error| view.misfit(&error))?;
    }
    print(
        Stored::absent(context.options.reading())
            .edited(source, &lens, &Rope::from(&view.stored.text))?
            .bytes(),
    )
}
