//! Holds work on a few pages to the same work on the whole file. In tests a page is about a line.

use std::sync::Arc;

use fastrand::Rng;

use super::Folder;
use crate::document::fitted::Fitted;
use crate::document::state::State;
use crate::document::weaving::{Mapping, Weaving};
use crate::document::{Direction, Document, Stroke, Viewed, outline_of};
use crate::lens::Lens;
use crate::progress;
use crate::text::{Lined, Lines, line_around};

/// A file for each shape of list, in which no two records have one key.
fn files() -> Vec<(&'static str, String)> {
    let word = |n: u8| {
        format!(
            "{}{}",
            char::from(b'a' + n % 26),
            char::from(b'a' + n / 26).to_string().repeat(3)
        )
    };
    let list =
        |line: &dyn Fn(u8, String) -> String| (0..40).map(|n| line(n, word(n))).collect::<String>();
    let filler = |n: u8| ["", "# above\n", "", "\n", "\n# head\n\n# near\n"][usize::from(n % 5)];
    vec![
        (
            "notes",
            list(&|n, word| format!("{}{word} {n} # note {n}\n", filler(n))),
        ),
        (
            "hosts",
            list(&|n, word| format!("{}10.0.0.{n}   {word}  # note {n}\n", filler(n))),
        ),
        (
            "csv",
            list(&|n, word| format!("{word},\"{n},\n{n}\",x\n"))
                .trim_end()
                .to_owned(),
        ),
        (
            "markdown",
            list(&|n, word| format!("## {word}\n\nBody {n}.\n\n")),
        ),
        ("fasta", list(&|n, word| format!(">{word} {n}\nACGT\n"))),
        (
            "composers",
            list(&|n, word| format!("{word}, 18{n:02}-1900, Land\n")),
        ),
        ("plain", list(&|n, word| format!("{word} is line {n}\n"))),
    ]
}

fn edit(document: &mut Document, rng: &mut Rng) {
    let (view, offset) = (document.view(), rng.usize(..=document.view().len()));
    let (line, near) = (
        line_around(view, offset),
        (offset + rng.usize(..150)).min(view.len()),
    );
    let lines = line.start..(line_around(view, near).end + 1).min(view.len());
    match rng.usize(..14) {
        0 | 1 => {
            _ = document.replace(
                offset..offset,
                rng.choice(["x", "7", "\n", " ", "#"]).unwrap(),
                Stroke::Other,
            )
        }
        2 => _ = document.replace(offset..(offset + 1).min(view.len()), "", Stroke::Other),
        3 => _ = document.cut(offset..offset),
        4 => _ = document.cut(lines),
        5 | 6 => _ = document.paste(line.start..line.start),
        7 => _ = document.copy(lines),
        8 => {
            _ = document.move_record(
                offset..offset,
                rng.choice([Direction::Up, Direction::Down]).unwrap(),
            )
        }
        9 => document.replace_each(
            view.match_indices("bb")
                .map(|(at, _)| (at..at + 1, "q".to_owned()))
                .collect(),
        ),
        10 => _ = document.redo(),
        _ => _ = document.undo(),
    }
}

/// Returns whether the view fits.
fn compare_with_whole(document: &Document, context: &str) -> bool {
    let (draft, preview, base) = (
        &document.state.draft,
        &document.preview,
        &document.state.base,
    );
    let (text, misfit) = (
        preview.text(),
        outline_of(&base.lens, draft.text.as_str()).err(),
    );
    assert_eq!(
        preview.problems.first().map(|problem| problem.range.start),
        misfit
            .as_ref()
            .map(|error| error.offset().min(draft.text.len())),
        "{context}"
    );
    assert!(
        (0..preview.count())
            .map(|line| preview.line(line).1)
            .eq(text.split('\n')),
        "{context}"
    );
    let mut patched: Vec<&str> = base.text.split_inclusive('\n').collect();
    let new_lines: Vec<&str> = text.split_inclusive('\n').collect();
    preview.changes.iter().rev().for_each(|change| {
        drop(patched.splice(
            change.old.clone(),
            new_lines[change.new.clone()].iter().copied(),
        ))
    });
    assert_eq!(patched.concat().trim_end(), text.trim_end(), "{context}");
    if misfit.is_some() {
        return false;
    }
    let fitted = Fitted::open(&base.lens, &base.text).unwrap();
    let whole = Weaving::new(
        &base.lens,
        &base.pages,
        &fitted,
        draft,
        || unreachable!(),
        Mapping::Spans,
    )
    .unwrap();
    assert_eq!(
        (&text[..], preview.dropped()),
        (&**whole.text, whole.dropped.clone()),
        "{context}"
    );
    for line in (0..draft.text.count())
        .step_by(3)
        .map(|line| draft.text.line_range(line))
    {
        assert!(
            document
                .places()
                .spans_in_view(line.clone())
                .iter()
                .eq(whole.spans_in_view(line)),
            "{context}"
        );
    }
    true
}

#[test]
fn the_incremental_preview_equals_a_put_of_the_whole_view() {
    for (name, text) in files() {
        let folder = Folder::with(&text);
        let (lens, mut fitting) = (folder.lens(name), 0);
        for seed in 0..12 {
            let (mut document, mut rng) = (
                folder.open_with(&folder.join("file"), lens.clone()),
                Rng::with_seed(seed),
            );
            assert!(document.state.base.count() > 10, "{name} is not paged");
            for step in 0..25 {
                (0..rng.usize(1..3)).for_each(|_| edit(&mut document, &mut rng));
                document.refresh();
                if step % 8 == 7 {
                    document.base_changed(None);
                }
                fitting += usize::from(compare_with_whole(
                    &document,
                    &format!("{name}, seed {seed}, step {step}"),
                ));
            }
        }
        assert!(fitting > 50, "{name} fitted only {fitting} times");
    }
}

#[test]
fn a_merge_of_edits_that_are_apart_equals_the_merge_by_records() {
    let (_, text) = files().remove(0);
    let (folder, mut apart) = (Folder::with(&text), 0);
    let lens = folder.lens("notes");
    for seed in 0..150 {
        let (mut document, mut rng) = (
            folder.open_with(&folder.join("file"), lens.clone()),
            Rng::with_seed(seed),
        );
        (0..3).for_each(|_| edit(&mut document, &mut rng));
        document.refresh();
        let line = line_around(&text, rng.usize(..text.len()));
        let mut theirs = text.replace("note 7", "changed");
        theirs.replace_range(
            line_around(&theirs, line.start),
            rng.choice(["", "new 1", "new 1\nnewer 2"]).unwrap(),
        );
        let (mine, theirs) = (
            &document.state,
            State::open(&lens.lens, &Lined::shared(theirs)).unwrap(),
        );
        if let Some(quick) = mine
            .rebased_apart(&document.preview, &theirs)
            .filter(|_| document.preview.problems.is_empty())
        {
            let full = mine.rebase(&document.preview, &theirs.base, &[]).unwrap();
            let [quick, full] = [quick, full].map(|merged| {
                (
                    merged.state.first_preview(&theirs.base.text).text(),
                    merged.conflicts,
                )
            });
            assert_eq!(quick, full, "seed {seed}");
            apart += 1;
        }
    }
    assert!(apart > 30, "only {apart} merges were apart");
}

fn put_whole(
    lens: &Lens,
    text: &str,
    view: &str,
) -> Result<(String, Vec<crate::lens::Dropped>), crate::LensError> {
    let (fitted, outline) = (Fitted::open(lens, text)?, outline_of(lens, view)?);
    let woven = fitted.base.put(&outline, &fitted.base.align(&outline))?;
    Ok((fitted.file_text(woven.source), woven.dropped))
}

#[test]
fn a_put_into_the_changed_pages_equals_a_put_into_the_whole_file() {
    for (name, text) in files() {
        let (lens, text) = (Folder::with(&text).lens(name).lens, Lined::shared(text));
        for seed in 0..150 {
            let (viewed, mut rng) = (
                Viewed::open(&lens, &Arc::clone(&text)).unwrap(),
                Rng::with_seed(seed),
            );
            let mut lines: Vec<String> = viewed.view.split('\n').map(str::to_owned).collect();
            for _ in 0..rng.usize(..4) {
                let (line, other) = (rng.usize(..lines.len() - 1), rng.usize(..lines.len() - 1));
                let length = lines[line].len();
                match rng.usize(..5) {
                    0 => _ = lines.remove(line),
                    1 => lines.swap(line, other),
                    2 => lines.insert(
                        line,
                        lines[other].replace("aaa", "new").replace("bbb", "fresh"),
                    ),
                    3 => lines[line].push('x'),
                    _ => lines[line].insert(rng.usize(..=length), 'z'),
                }
            }
            let view = lines.join("\n");
            assert_eq!(
                viewed
                    .put(&view, usize::MAX)
                    .map(|put| (put.text, put.dropped)),
                put_whole(&lens, &text, &view),
                "{name}, seed {seed}"
            );
        }
    }
}

#[test]
fn a_cancelled_save_or_change_of_lens_changes_nothing() {
    let text = format!("a {}\n", "1".repeat(2 << 20));
    let folder = Folder::with(&text);
    let (mut document, plain) = (folder.open(), folder.lens("plain"));
    document.retype("a", "b");
    assert!(
        progress::observed(|_| true, || document.save(&[], |_| {}))
            .unwrap_err()
            .to_string()
            .contains("cancelled")
    );
    assert!(progress::observed(|_| true, || document.switch_lens(plain)).is_err());
    assert!(folder.read() == text && document.view().starts_with("b = 1"));
}
