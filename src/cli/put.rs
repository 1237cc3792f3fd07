//! `put` and `create`.

use std::path::Path;
use std::sync::Arc;

use super::console::{list_dropped, print};
use super::context::{COMMAND_LIMIT, Context, Input, is_stdin};
use super::failure::Failure;
use super::merging::save_reporting;
use crate::disk::{self, SaveError};
use crate::document::{NotSaved, Stored};
use crate::lens::{LensError, Side};
use crate::records::{Losses, Tree};
use crate::text::{Rope, unified_diff};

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
    // A carriage return that the view itself shows is no line end.
    let is_unedited = view.stored.bytes() == tree.view().whole().as_bytes();
    let view_text = &if is_unedited {
        Arc::new(tree.view().whole().into_owned())
    } else {
        Arc::clone(&view.stored.text)
    };
    let misfit = |error: LensError| {
        if error.side() == Side::View {
            view.misfit(&error)
        } else {
            input.misfit(&error)
        }
    };
    let put = tree
        .put(view_text, context.options.pair_by())
        .map_err(misfit)?;
    let (doubt, dropped) = (
        put.doubt,
        if in_place {
            put.losses().map_err(misfit)?
        } else {
            Losses::default()
        },
    );
    let text = if tree.has_rules() {
        let ruled = |new: Tree| {
            new.require_rules(&tree)
                .and_then(|()| new.source_to_write(&tree))
        };
        put.to_tree().and_then(ruled).map_err(misfit)?
    } else {
        drop(tree);
        put.into_text()
    };
    let edited = input
        .stored
        .edited(text, &loaded.lens, &Rope::from(view_text))?;
    view.warn_of_pairing(doubt);

    if in_place {
        match disk::save(
            file,
            Some(input.stored.bytes()),
            edited.bytes(),
            &context.save_options(),
        ) {
            Ok(()) => list_dropped(&input.name, &input.stored.text, &dropped, "dropped"),
            Err(SaveError::Changed { .. }) => {
                let mut document = context.open(&input, loaded, COMMAND_LIMIT)?;
                document
                    .set_view(view_text, context.options.pair_by())
                    .map_err(Failure::refused)?;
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
