//! `put` and `create`.

use std::path::Path;
use std::sync::Arc;

use super::console::{LISTED, list_dropped, print};
use super::context::{COMMAND_LIMIT, Context, Input, is_stdin};
use super::failure::Failure;
use super::merging::save_reporting;
use crate::disk::{self, SaveError};
use crate::document::{NotSaved, Stored, Viewed, outline_of};
use crate::lens::Side;
use crate::text::unified_diff;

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
    let viewed =
        Viewed::open(&loaded.lens, &input.stored.text).map_err(|error| input.misfit(&error))?;
    let view = Input::read(view, context.view_reading())?;
    // A carriage return that the view itself shows is no line end.
    let is_unedited = view.stored.bytes() == viewed.view.as_bytes();
    let view_text = &Arc::clone(if is_unedited {
        &viewed.view
    } else {
        &view.stored.text
    });
    let woven = viewed
        .put(view_text, if in_place { LISTED } else { 0 })
        .map_err(|error| match error.side() {
            Side::View => view.misfit(&error),
            Side::Source => input.misfit(&error),
        })?;
    let edited = input
        .stored
        .edited(woven.text, &loaded.lens, view_text, woven.spelled)?;

    if in_place {
        match disk::save(
            file,
            Some(input.stored.bytes()),
            edited.bytes(),
            &context.save_options(),
        ) {
            Ok(()) => list_dropped(
                &input.name,
                &input.stored.text,
                (&woven.dropped[..].into(), woven.dropped_count),
                "dropped",
            ),
            Err(SaveError::Changed { .. }) => {
                let mut document = context.open(&input, loaded, COMMAND_LIMIT)?;
                document.set_view(view_text).map_err(Failure::refused)?;
                save_reporting(&mut document)?;
            }
            Err(error) => return Err(error.into()),
        }
    }
    match (diff, in_place) {
        (true, _) => print(&diff_of(&input, &edited)),
        (false, false) => print(edited.bytes()),
        (false, true) => Ok(()),
    }
}

/// A diff of the bytes, so that it applies to the file, unless they have no lines to speak of.
fn diff_of(old: &Input, new: &Stored) -> Vec<u8> {
    let name = old.path.as_os_str().as_encoded_bytes();
    if new.format.encoding().is_utf16() {
        unified_diff(name, old.stored.text.as_bytes(), new.text.as_bytes())
    } else {
        unified_diff(name, old.stored.bytes(), new.bytes())
    }
}

pub(super) fn create(context: &Context, view: &Path) -> Result<(), Failure> {
    let name =
        context.options.lens.as_ref().ok_or_else(|| {
            Failure::trouble("`create` needs --lens, since it has no file to go by")
        })?;
    let lens = context.load(name, "")?.lens;
    let view = Input::read(view, context.view_reading())?;
    let outline = outline_of(&lens, &view.stored.text).map_err(|error| view.misfit(&error))?;
    let source = lens.create(outline.text()).map_err(Failure::refused)?;
    print(
        Stored::absent(context.options.reading())
            .edited(source, &lens, &view.stored.text, None)?
            .bytes(),
    )
}
