//! Holds work on a few pages to the same work on the whole file. In tests a page is about a line.

mod ahead;
mod merging;
mod preview;
mod putting;
mod saving;

use std::collections::BTreeSet;
use std::fs;
use std::sync::Arc;

use fastrand::Rng;

use super::Folder;
use crate::document::fitted::Fitted;
use crate::document::state::State;
use crate::document::weaving::{Mapping, Weaving};
use crate::document::{Direction, Document, Losses, Stroke, Viewed, outline_of};
use crate::lens::Lens;
use crate::library::Loaded;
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
        (
            "passwd",
            list(&|n, word| {
                format!(
                    "{word}:x:{}:100:{n}:/home:/bin/sh\n",
                    1000 + u32::from(n) * 2
                )
            }),
        ),
        ("positional", list(&|n, word| format!("{word} {n}\n"))),
        (
            "spaced",
            list(&|n, word| {
                format!(
                    "{}{word} {n}\n{}",
                    ["", "", "", "# c\n", "", "", ""][usize::from(n % 7)],
                    ["", "\n"][usize::from(n % 3 == 0)]
                )
            }),
        ),
        (
            "nested",
            list(&|n, word| format!("{word} a{n} b{word}{n}\n")),
        ),
        ("ipynb", {
            let cell = |n, word| {
                format!(
                    "  {{\"cell_type\": \"raw\", \"id\": \"c{n}\", \"source\": [\"{word}\"]}},\n"
                )
            };
            format!(
                "{{\"cells\": [\n{}\n ]}}\n",
                list(&cell).trim_end_matches([',', '\n'])
            )
        }),
        ("plain", list(&|n, word| format!("{word} is line {n}\n"))),
    ]
}

/// A folder with `text` in its file, and the lens called `name`.
fn folder_with(name: &str, text: &str) -> (Folder, Loaded) {
    let folder = Folder::with(text);
    let programs = [
        (
            "Positional",
            r#"(copy [a-z]+ . del (" " . [0-9]+) . "\n")*"#,
        ),
        (
            "Spaced",
            r##"among EMPTY "# c\n" <tracked "t" : after "\n\n" . key [a-z]+ . const (" " . [0-9]+ . "\n"+) "\n" " 0\n">"##,
        ),
        (
            "Nested",
            r#"<tracked "line" : key [a-z]+ . <tracked "word" : " " . key [a-z]+ . del [0-9]+>* . "\n">*"#,
        ),
    ];
    for (module, lens) in programs {
        let program = format!("module {module} =\nopen Lensed\nlet main = {lens}");
        fs::write(
            folder.join(&format!("{}.boom", module.to_lowercase())),
            program,
        )
        .unwrap();
    }
    let lens = folder.lens(name);
    (folder, lens)
}

fn edit(document: &mut Document, rng: &mut Rng) {
    let (view, offset) = (document.view(), rng.usize(..=document.view().len()));
    let (line, near) = (
        line_around(view, offset),
        (offset + rng.usize(..150)).min(view.len()),
    );
    let lines = line.start..(line_around(view, near).end + 1).min(view.len());
    match rng.usize(..18) {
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
        12 | 13 => {
            let far = [lines.end, rng.usize(offset..=view.len()), view.len()][rng.usize(..3)];
            let end = line_around(view, far).start.max(line.start);
            let start = [line.start, line.start, line.start, 0][rng.usize(..4)];
            let copy = view[line.start..(line.end + 1).min(view.len())].replace("aa", "new");
            let cursor = document.cut(start..end);
            // Typing goes on where the records were.
            for typed in [&copy[..rng.usize(..=copy.len())], &copy, "x"]
                .into_iter()
                .filter(|_| rng.usize(..4) == 0)
            {
                document.refresh();
                document.replace(cursor..cursor, typed, Stroke::Other);
            }
        }
        // Most lenses have no such line, so that there are more problems than are looked for.
        11 if rng.usize(..3) == 0 => document.replace_each(
            (view.match_indices('\n').filter(|&(at, _)| at >= offset))
                .map(|(at, _)| (at..at, "?? ??".to_owned()))
                .collect(),
        ),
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
    let first_problem = preview.problems.first().map(|problem| problem.range.start);
    let first_misfit = misfit
        .as_ref()
        .map(|error| error.offset().min(draft.text.len()));
    // Once there are too many problems to find them all, some regions are not looked into.
    let has_given_up = preview.edited_batches().is_none() && first_misfit.is_some();
    assert!(
        first_problem == first_misfit || has_given_up && first_problem > first_misfit,
        "{context}: {first_problem:?} {first_misfit:?}"
    );
    assert!(
        (0..preview.count())
            .map(|line| preview.line(line).1)
            .eq(text.split('\n')),
        "{context}"
    );
    let mut patched: Vec<&str> = document.stored.text.split_inclusive('\n').collect();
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
        (&text[..], preview.dropped().iter().collect::<Vec<_>>()),
        (
            &**whole.text,
            whole
                .dropped
                .iter()
                .map(|piece| (piece.offset, &*piece.text))
                .collect()
        ),
        "{context}"
    );
    for line in (0..draft.text.count())
        .step_by(3)
        .map(|line| draft.text.line_range(line))
    {
        assert_eq!(
            document.places().spans_in_view(line.clone()),
            whole.spans_in_view(line).cloned().collect::<Vec<_>>(),
            "{context}"
        );
    }
    true
}

/// A document with a few edits, after which its view fits.
fn edited(folder: &Folder, lens: &Loaded, rng: &mut Rng) -> Document {
    let mut document = folder.open_with(&folder.join("file"), lens.clone());
    for _ in 0..rng.usize(1..8) {
        edit(&mut document, rng);
        document.refresh();
        while !document.preview.problems.is_empty() && document.undo().is_some() {
            document.refresh();
        }
    }
    document
}
