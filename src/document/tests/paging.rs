//! Holds work on a few pages to the same work on the whole file. In tests a page is about a line.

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

#[test]
fn the_incremental_preview_equals_a_put_of_the_whole_view() {
    for (name, text) in files() {
        let ((folder, lens), mut fitting) = (folder_with(name, &text), 0);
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
                    document.base_changed();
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

#[test]
fn a_merge_a_stretch_at_a_time_equals_the_merge_of_the_whole_views() {
    for (name, text) in files() {
        let ((folder, lens), mut equal, mut merged) = (folder_with(name, &text), 0, 0);
        for seed in 0..60 {
            let mut rng = Rng::with_seed(seed);
            let (document, other) = (
                edited(&folder, &lens, &mut rng),
                edited(&folder, &lens, &mut rng),
            );
            let Ok(theirs) = State::open(&lens.lens, &Lined::shared(other.preview.text())) else {
                continue;
            };
            let (mine, preview) = (&document.state, &document.preview);
            let Some(long) = mine.rebase_long(preview, &theirs, &[]).unwrap() else {
                continue;
            };
            let whole = mine.rebase_whole(preview, &theirs, &[]).unwrap();
            let [long, whole] = [long, whole].map(|merged| {
                let preview = merged.state.first_preview(&theirs.base.text);
                (merged.conflicts.is_empty())
                    .then(|| (merged.state.draft.text.as_str().to_owned(), preview.text()))
            });
            (merged, equal) = (merged + 1, equal + usize::from(long == whole));
            // More than one order is right where they have moved things about, or where I have
            // and lines are all that there is to go by.
            let has_moves = |document: &Document| {
                (document.preview.changes.iter()).any(|change| change.old.len() != change.new.len())
            };
            let is_rearranged = has_moves(&other)
                || !mine.base.pages.have_records()
                    && (has_moves(&document) || name == "positional");
            assert!(
                long == whole || is_rearranged || whole.is_none(),
                "{name}, seed {seed}"
            );
            // However that is, every line that either has written is there.
            let Some((long, _)) = &long else { continue };
            let old = mine.unedited.text.as_str().lines();
            let known: BTreeSet<_> = long.lines().chain(old).collect();
            let written = match &whole {
                Some((whole, _)) => vec![whole.as_str()],
                None => vec![document.view(), theirs.draft.text.as_str()],
            };
            assert!(
                written
                    .iter()
                    .flat_map(|view| view.lines())
                    .all(|line| known.contains(line)),
                "{name}, seed {seed}"
            );
            // An old line may be missing only if one of the two has deleted it.
            let views = [long, document.view(), theirs.draft.text.as_str()];
            let [long, mine, theirs] = views.map(|view| view.lines().collect::<BTreeSet<_>>());
            assert!(
                mine.intersection(&theirs).all(|line| long.contains(line)),
                "{name}, seed {seed}"
            );
        }
        assert!(
            merged > 50 && equal * 20 >= merged * 19,
            "{name}: {equal} of {merged}"
        );
    }
}

#[test]
fn a_revert_takes_back_just_its_own_lines_and_can_be_undone() {
    for (name, text) in files() {
        let ((folder, lens), mut local) = (folder_with(name, &text), 0);
        for seed in 0..25 {
            let (mut rng, context) = (Rng::with_seed(seed), format!("{name}, seed {seed}"));
            let mut document = edited(&folder, &lens, &mut rng);
            let (changes, before) = (document.preview.changes.clone(), document.preview.text());
            let Some(picked) = rng.choice(0..changes.len()) else {
                continue;
            };
            let old_lines: Vec<&str> = text.split('\n').collect();
            let mut lines: Vec<&str> = before.split('\n').collect();
            for (number, change) in (0..changes.len()).rev().zip(changes.iter().rev()) {
                if number == picked || change.other_end == Some(picked) {
                    lines.splice(change.new, old_lines[change.old].iter().copied());
                }
            }
            if document.revert(picked).is_err() {
                assert_eq!(document.previewed(), before, "{context}");
                continue;
            }
            assert_eq!(
                document.previewed().trim_end(),
                lines.join("\n").trim_end(),
                "{context}"
            );
            compare_with_whole(&document, &context);
            local += usize::from(Arc::ptr_eq(
                &document.state.base.text,
                &document.stored.text,
            ));
            document.undo();
            assert_eq!(document.previewed(), before, "{context}");
        }
        assert!(local > 5, "{name} kept its base only {local} times");
    }
}

#[test]
fn the_changes_lead_from_the_file_to_the_preview_also_when_the_base_is_ahead() {
    let (name, text) = files().remove(0);
    let (folder, lens) = folder_with(name, &text);
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let mut document = folder.open_with(&folder.join("file"), folder.lens("plain"));
        document.retype(
            &format!("note {}\n", rng.usize(..40)),
            "edited\n# and added\n",
        );
        document.retype("# above\n", "");
        document.switch_lens(lens.clone()).unwrap();
        assert!(!document.preview.is_base_on_disk());
        for step in 0..6 {
            edit(&mut document, &mut rng);
            document.refresh();
            compare_with_whole(&document, &format!("seed {seed}, step {step}"));
        }
    }
}

#[test]
fn they_do_so_too_after_undoing_past_a_save_that_changed_much() {
    let (name, text) = files().remove(1);
    for seed in 0..30 {
        let ((folder, lens), mut rng) = (folder_with(name, &text), Rng::with_seed(seed));
        let mut document = folder.open_with(&folder.join("file"), lens);
        let view = document.view().to_owned();
        let (kept, renamed) = (
            view.len() * (1 + seed as usize % 3) / 3,
            view.match_indices(" ->"),
        );
        let kept = line_around(&view, kept).start;
        let mut edits: Vec<_> = renamed
            .map(|(at, _)| (at..at, "x".to_owned()))
            .filter(|edit| edit.0.end < kept)
            .collect();
        edits.push((kept..view.len(), String::new()));
        document.replace_each(edits);
        let saved = document.previewed();
        document.save_dropping().unwrap();
        document.undo();
        assert_eq!(document.previewed(), text);
        assert!(!document.preview.is_base_on_disk());
        for step in 0..4 {
            compare_with_whole(&document, &format!("seed {seed}, step {step}"));
            assert_eq!(
                document.preview.changes.is_empty(),
                document.previewed() == saved
            );
            edit(&mut document, &mut rng);
            document.refresh();
        }
    }
}

#[test]
fn a_view_that_is_spelled_otherwise_stays_so_after_a_save_and_keeps_its_records() {
    let (name, text) = files().remove(1);
    let (folder, lens) = folder_with(name, &text);
    let mut document = folder.open_with(&folder.join("file"), lens);
    document.retype("-> 10.0.0.1", "   ->   10.0.0.91\n\n");
    let typed = document.view().to_owned();
    document.save(&Losses::default(), |_| {}).unwrap();
    assert_eq!(document.view(), typed);
    document.retype("caaa", "renamed");
    let expected = text
        .replace("0.1   baaa", "0.91   baaa")
        .replace("caaa", "renamed");
    assert_eq!(document.previewed(), expected);
    compare_with_whole(&document, name);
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
        let (lens, text) = (folder_with(name, &text).1.lens, Lined::shared(text));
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
                    .put(&Lined::shared(view.clone()), usize::MAX)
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
        progress::observed(|_| true, || document.save(&Losses::default(), |_| {}))
            .unwrap_err()
            .to_string()
            .contains("cancelled")
    );
    assert!(progress::observed(|_| true, || document.switch_lens(plain)).is_err());
    assert!(folder.read() == text && document.view().starts_with("b = 1"));
}

#[test]
fn typing_where_many_records_were_deleted_weaves_none_of_them_again() {
    for (name, text) in files() {
        // These have no records.
        if ["positional", "plain"].contains(&name) {
            continue;
        }
        let (folder, lens) = folder_with(name, &(text.trim_end().to_owned() + "\n"));
        for (is_to_the_end, is_typed_over) in
            [(false, false), (true, false), (false, true), (true, true)]
        {
            let mut document = folder.open_with(&folder.join("file"), lens.clone());
            let view = document.view().to_owned();
            let [start, end] =
                ["daaa", "jbbb"].map(|key| line_around(&view, view.find(key).unwrap()).start);
            document.cut(start..if is_to_the_end { view.len() } else { end });
            if !is_typed_over {
                document.refresh();
            }
            let line = &view[start..line_around(&view, view.find("eaaa").unwrap()).start];
            for (offset, key) in line.replace("daaa", "fresh").char_indices() {
                document.replace(
                    start + offset..start + offset,
                    &key.to_string(),
                    Stroke::Other,
                );
                document.refresh();
                compare_with_whole(&document, name);
                let largest = document.preview.largest_region();
                assert!(
                    largest < 12,
                    "{name}, {is_to_the_end}, {is_typed_over}, {offset}: {largest} pages"
                );
            }
        }
    }
}

#[test]
fn a_save_shares_the_view_that_it_was_given_only_if_the_file_shows_just_that() {
    let (name, text) = files().remove(1);
    let (lens, text) = (folder_with(name, &text).1.lens, Lined::shared(text));
    let own = State::open(&lens, &text).unwrap().draft;
    let view = own.text.as_str();
    let likely = [
        view,
        &view[..50],
        &view.replace("kaaa", "é"),
        &format!("{view}more\n"),
        "",
    ];
    for likely in likely.map(|likely| Lined::shared(likely.to_owned())) {
        let draft = State::open_like(&lens, &text, Some(&likely)).unwrap().draft;
        assert_eq!(draft.text.as_str(), view);
        assert!(draft.extents.iter().eq(own.extents.iter()));
        assert_eq!(Arc::ptr_eq(draft.text.whole(), &likely), **likely == *view);
    }
}

#[test]
fn a_long_paste_becomes_the_base_and_no_record_forgets_what_it_hides() {
    let (name, text) = files().remove(1);
    let (folder, lens) = folder_with(name, &text);
    let mut document = folder.open_with(&folder.join("file"), lens);
    document.cut(0..0);
    let view = document.view().to_owned();
    document.cut(view.find("paaa").unwrap()..view.len());
    let mut previews = Vec::new();
    for offset in [view.find("caaa").unwrap(), 0] {
        let before = document.previewed();
        document.paste(offset..offset);
        let pasted = document.previewed();
        assert_eq!(**document.state.base.text, pasted);
        assert_eq!(pasted.matches("# note").count(), 39);
        let dropped: Vec<_> = document
            .dropped()
            .iter()
            .map(|(at, text)| (at, text.to_owned()))
            .collect();
        assert_eq!(
            dropped,
            [(text.find("  # note 0").unwrap(), "  # note 0".to_owned())]
        );
        document.undo();
        assert_eq!(document.previewed(), before);
        previews.push(pasted);
    }
    document.redo();
    document.save_dropping().unwrap();
    assert!(folder.read() == previews[1] && previews[0] != previews[1]);
}
