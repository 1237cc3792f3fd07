//! `get` and `put` for several files, each through its own lens and under a header.

use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::console::{print, say};
use super::context::{COMMAND_LIMIT, Context, Input, is_stdin, name_of};
use super::failure::Failure;
use super::gathering::{Candidate, Gathering, Opened, PassedOver, in_parallel, path_from_here};
use super::put::{EditedView, Rewrite, diff_between};
use crate::disk;
use crate::document::NotSaved;
use crate::records::{Narrowed, Tree};
use crate::text::{
    Diagnostic, escape_headers, header_line, header_path, path_in_header, quoted, split_at_headers,
    unescape_headers,
};

/// The view of a file under its header, unless it has nothing to show.
pub(super) fn view_of(
    context: &Context,
    Opened { input, loaded, .. }: &Opened,
) -> Result<Option<String>, Failure> {
    let text = &input.stored.text;
    let view = match &context.options.only {
        None => loaded.lens.view_of_file(text).map(Some),
        Some(filter) => Tree::open(&loaded.lens, text).and_then(|tree| {
            let narrowed = Narrowed::new(&tree, filter, loaded.has_header())?;
            Ok(narrowed.has_match.then(|| narrowed.view()))
        }),
    };
    let under_header = |view: String| {
        let end = if view.ends_with('\n') { "" } else { "\n" };
        [
            &header_line(&header_path(&input.path)),
            "\n",
            &escape_headers(&view),
            end,
        ]
        .concat()
    };
    let view = view.map_err(|error| input.misfit(&error))?;
    Ok(view.filter(|view| !view.is_empty()).map(under_header))
}

pub(super) fn get(context: &Context, paths: &[PathBuf]) -> Result<(), Failure> {
    let mut gathering = Gathering::new(context, paths)?;
    let views = gathering.show(COMMAND_LIMIT, |opened| view_of(context, &opened))?;
    gathering.notes.iter().for_each(say);
    print(views.concat().as_bytes())
}

/// One file's part of an edited view.
struct Part<'g> {
    candidate: &'g Candidate,
    header: usize,
    bytes: Range<usize>,
}

fn at_line(view: &Input, offset: usize, message: String) -> Failure {
    let text = &view.stored.text;
    Diagnostic::new(
        &view.name,
        text,
        crate::text::line_around(text, offset),
        message,
    )
    .into()
}

fn parts_of<'g>(view: &Input, candidates: &'g [Candidate]) -> Result<Vec<Part<'g>>, Failure> {
    let text = &view.stored.text;
    let first = text.len() - text.trim_start().len();
    if first < text.len() && path_in_header(&text[crate::text::line_around(text, first)]).is_none()
    {
        return Err(at_line(
            view,
            first,
            format!("expected a header such as {}", quoted(&header_line("path"))),
        ));
    }
    let given: FxHashMap<String, &Candidate> = candidates
        .iter()
        .rev()
        .map(|file| (header_path(&file.path), file))
        .collect();
    let part = |(header, path, bytes): (usize, &str, _)| match given
        .get(&header_path(Path::new(path)))
    {
        Some(candidate) => Ok(Part {
            candidate,
            header,
            bytes,
        }),
        None => Err(at_line(
            view,
            header,
            format!(
                "{} is not one of the files that were given; if this line is text, put a backslash before it",
                quoted(path)
            ),
        )),
    };
    split_at_headers(text).into_iter().map(part).collect()
}

/// The files that a view changes, all checked.
pub(super) struct Rewrites {
    pub rewrites: Vec<Rewrite>,
    /// Each one's header and edited view, to keep if it cannot be saved.
    pub views: Vec<String>,
}

pub(super) fn rewrites_of(
    context: &Context,
    view: &Input,
    candidates: &[Candidate],
    open: &(dyn Fn(&Candidate) -> Result<Opened, PassedOver> + Sync),
    is_to_be_saved: bool,
) -> Result<Rewrites, Failure> {
    let parts = parts_of(view, candidates)?;
    let outcomes = in_parallel(
        &parts,
        |Part {
             candidate,
             header,
             bytes,
         }| {
            let passed_over =
                |why: &str| at_line(view, *header, format!("this file has no view: {why}"));
            let Opened {
                input,
                loaded,
                stamp,
            } = open(candidate).map_err(|cause| match cause {
                PassedOver::Binary => passed_over("it is binary"),
                PassedOver::NoLens => passed_over("no lens is meant for it"),
                PassedOver::Failed(failure) => failure,
            })?;
            let tree = Tree::open(&loaded.lens, &input.stored.text)
                .map_err(|error| input.misfit(&error))?;
            let edited = EditedView::part_of(
                view,
                bytes.start,
                unescape_headers(&view.stored.text[bytes.clone()]).into_owned(),
            );
            let rewrite = Rewrite::new(context, input, loaded, tree, &edited, is_to_be_saved);
            Ok::<_, Failure>((stamp, Some(rewrite?).filter(Rewrite::changes_file)))
        },
    );
    let (mut rewrites, mut views, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    for (outcome, part) in outcomes.into_iter().zip(&parts) {
        let (stamp, rewrite) = outcome?;
        if stamp.is_some_and(|stamp| !seen.insert(stamp.file())) {
            return Err(at_line(
                view,
                part.header,
                "this file has a header already".to_owned(),
            ));
        }
        views.extend(
            (rewrite.is_some()).then(|| view.stored.text[part.header..part.bytes.end].to_owned()),
        );
        rewrites.extend(rewrite);
    }
    rewrites
        .iter()
        .for_each(|rewrite| rewrite.warn_of_doubts(view));
    Ok(Rewrites { rewrites, views })
}

pub(super) fn put(
    context: &mut Context,
    paths: &[PathBuf],
    view: &Path,
    in_place: bool,
    diff: bool,
) -> Result<(), Failure> {
    if !in_place && !diff {
        return Err(Failure::trouble(
            "several files cannot be printed as one; give --in-place or --diff",
        ));
    }
    if in_place && context.options.read_only {
        return Err(NotSaved::ReadOnly.into());
    }
    context.filter_in_place_of_lens();
    let context = &*context;
    let gathering = Gathering::new(context, paths)?;
    let view = Input::read(view, context.view_reading())?;
    let open = |candidate: &Candidate| gathering.open(candidate, COMMAND_LIMIT);
    let changes = rewrites_of(context, &view, &gathering.candidates, &open, in_place)?;
    let patch = |rewrite: &Rewrite| {
        let path = &rewrite.input.path;
        let path = path_from_here(path)
            .unwrap_or_else(|| path.strip_prefix("/").unwrap_or(path).to_owned());
        let names = ["a", "b"].map(|side| Path::new(side).join(&path));
        diff_between(
            [&names[0], &names[1]],
            &rewrite.input.stored,
            &rewrite.edited,
        )
    };
    let patch: Vec<u8> = changes
        .rewrites
        .iter()
        .filter(|_| diff)
        .flat_map(patch)
        .collect();
    if in_place {
        save_all(context, &changes, &view.path)?;
    }
    print(&patch)
}

pub(super) fn save_all(
    context: &Context,
    Rewrites { rewrites, views }: &Rewrites,
    view: &Path,
) -> Result<(), Failure> {
    let failed = |saved: usize, failure: Failure| {
        let names: Vec<&str> = rewrites
            .iter()
            .map(|rewrite| &*rewrite.input.name)
            .collect();
        let failure = match saved {
            0 => failure.and("no file was written"),
            _ => (failure.and(format!("saved: {}", names[..saved].join(", "))))
                .and(format!("not saved: {}", names[saved..].join(", "))),
        };
        // A filter may hide what has been saved, so that part of the view cannot be put back twice.
        let kept = match saved == 0 && !is_stdin(view) && view.is_file() {
            true => Ok(view.to_owned()),
            false => private_file(&views[saved..].concat()),
        };
        let outdated = rewrites[saved..]
            .iter()
            .find(|rewrite| rewrite.is_outdated());
        failure.and(match (kept, outdated) {
            (Ok(path), Some(Rewrite { input, .. })) => format!(
                "the unsaved edits are in {}; putting that back as it is would undo another program's change to {}",
                name_of(&path),
                input.name
            ),
            (Ok(path), None) => format!(
                "to try again, put back the unsaved edits in {}",
                name_of(&path)
            ),
            (Err(error), _) => format!("the unsaved edits could not be kept: {error}"),
        })
    };
    for rewrite in rewrites {
        rewrite
            .require_savable(context)
            .map_err(|failure| failed(0, failure))?;
    }
    (rewrites.iter().zip(0..)).try_for_each(|(rewrite, saved)| {
        rewrite
            .save(context, &context.save_options())
            .map_err(|failure| failed(saved, failure))
    })
}

fn private_file(view: &str) -> std::io::Result<PathBuf> {
    disk::check_size_limit(view.len())?;
    let mut copy = tempfile::Builder::new()
        .prefix("lensed-")
        .suffix(".view")
        .tempfile()?;
    copy.write_all(view.as_bytes())?;
    Ok(copy.keep()?.1)
}
