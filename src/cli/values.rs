//! `get --key`, `set` and `unset`.

use std::path::Path;
use std::time::{Duration, Instant};

use super::console::{list_dropped, print, say};
use super::context::{COMMAND_LIMIT, Context, Input, is_stdin};
use super::failure::Failure;
use super::gathering::path_from_here;
use super::put::diff_between;
use crate::disk::{self, SaveError};
use crate::document::NotSaved;
use crate::library::Loaded;
use crate::records::{Naming, Tree, ValueError, ValuePath, Values};
use crate::text::visible;

/// How long a change is made anew while other programs keep saving the file first.
const PATIENCE: Duration = Duration::from_secs(30);

/// The lens of one file, and the path that is asked for.
struct Lookup {
    loaded: Loaded,
    naming: Naming,
    path: ValuePath,
}

impl Lookup {
    fn new(context: &Context, input: &Input, path: &str) -> Result<Self, Failure> {
        let loaded = context.lens_for(input)?;
        Ok(Self {
            naming: match (loaded.lens.nested(), &loaded.path_fields) {
                (Some(lens), _) => Naming::Paths(lens.syntax()),
                (None, Some(fields)) => Naming::Declared {
                    fields: fields.clone(),
                    strings: loaded.string_fields.clone(),
                },
                (None, None) => Naming::Marked,
            },
            path: ValuePath::new(path),
            loaded,
        })
    }

    /// Opens the file, and does `work` on its values.
    fn with<T>(
        &self,
        input: &Input,
        work: impl FnOnce(&Values, &ValuePath) -> Result<T, ValueError>,
    ) -> Result<(Tree, T), Failure> {
        let misfit = |error| input.misfit(&error);
        let tree = Tree::open(&self.loaded.lens, &input.stored.text).map_err(misfit)?;
        let values = Values::of(tree.clone(), &self.naming).map_err(misfit)?;
        let outcome = work(&values, &self.path).map_err(|error| self.failure(input, error))?;
        Ok((tree, outcome))
    }

    fn failure(&self, input: &Input, error: ValueError) -> Failure {
        Failure::refused(format!(
            "{}: `{}` {error}",
            input.name,
            visible(self.path.text())
        ))
    }
}

pub(super) fn get(context: &Context, file: &Path, path: &str) -> Result<(), Failure> {
    let input = Input::read(file, context.options.reading())?;
    let (_, value) =
        Lookup::new(context, &input, path)?.with(&input, |values, path| values.get(path))?;
    print((value + "\n").as_bytes())
}

/// Saves the tree that `change` gives, or with `diff` prints how it differs. If another program
/// saves first, the change is made again in what that wrote.
pub(super) fn change(
    context: &Context,
    file: &Path,
    path: &str,
    diff: bool,
    change: impl Fn(&Values, &ValuePath) -> Result<Option<Tree>, ValueError>,
) -> Result<(), Failure> {
    if !diff && context.options.read_only {
        return Err(NotSaved::ReadOnly.into());
    }
    let read = || match diff && is_stdin(file) {
        true => Input::read(file, context.options.reading()),
        false => Input::read_to_edit(file, context.options.reading(), COMMAND_LIMIT),
    };
    let (mut input, start) = (read()?, Instant::now());
    let lookup = Lookup::new(context, &input, path)?;
    loop {
        let changed = |values: &Values, path: &ValuePath| {
            Ok((change(values, path)?, values.other_names(path)))
        };
        let (old, (Some(new), other_names)) = lookup.with(&input, changed)? else {
            return Ok(());
        };
        let refused = |error: crate::lens::LensError| {
            lookup.failure(&input, ValueError::Refused(error.message().to_owned()))
        };
        let text = new
            .require_rules(&old)
            .and_then(|()| new.source_to_write(&old));
        let edited =
            input
                .stored
                .edited(text.map_err(refused)?, &lookup.loaded.lens, new.view())?;
        if diff {
            // With `./` before it, the name suits `git apply` and `patch -p0` alike.
            let name =
                path_from_here(file).map_or(file.to_owned(), |path| Path::new(".").join(path));
            return print(&diff_between([&name; 2], &input.stored, &edited));
        }
        let dropped = old.losses(&new).map_err(refused)?;
        match disk::save(
            file,
            Some(input.stored.bytes()),
            edited.bytes(),
            &context.save_options(),
        ) {
            Err(SaveError::Changed { .. }) if start.elapsed() < PATIENCE => input = read()?,
            saved => {
                saved?;
                if !other_names.is_empty() {
                    say(format!(
                        "lensed: {}: this also applies to {}, on the same line",
                        input.name,
                        visible(&other_names.join(", "))
                    ));
                }
                list_dropped(&input.name, &input.stored.text, &dropped, "dropped");
                return Ok(());
            }
        }
    }
}
