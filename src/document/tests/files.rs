//! A document of several files does to each what a document of that one file does.

use std::fs;

use super::Folder;
use crate::document::{Document, NotSaved, OpenFile, Resync, Stored, Stroke};
use crate::records::{self, Direction, Losses};
use crate::text::Reading;

const FILES: [[&str; 3]; 6] = [
    [
        "a",
        "notes",
        "# Fruit\napple 3 # red ones\nbanana 12\n\n# Sour\nlemon 7 # cake\nfig 1\n",
    ],
    ["b", "plain", "==> c <==\none\ntwo, and no newline"],
    ["c", "notes", ""],
    [
        "y",
        "yaml",
        "# Top\nenv:\n  - n: 1 # one\n    v: 2\n  - n: 3 # three\nlast: 4\n",
    ],
    ["j", "json", "{\"a\": {\"b\": 1, /* why */ \"c\": [2, 3]}}"],
    [
        "d",
        "ini",
        "; Top\r\n[a]\r\nk=1\r\n; Why\r\nm=2\r\n[b]\r\nk=3\r\n",
    ],
];

fn several(folder: &Folder) -> Document {
    let open = |[name, lens, text]: [&str; 3]| {
        fs::write(folder.join(name), text).unwrap();
        let stored = Stored::decode(text.into(), Reading::Detected).unwrap();
        OpenFile::open(&folder.join(name), stored, None, folder.lens(lens)).unwrap()
    };
    let options = folder
        .open_with(&folder.join("file"), folder.lens("plain"))
        .options;
    Document::of_files(
        &folder.join("all"),
        FILES.map(open).into(),
        folder.lens("plain"),
        options,
    )
    .unwrap()
}

fn save(document: &mut Document) -> Result<(), NotSaved> {
    match document.save(&Losses::default(), drop) {
        Err(NotSaved::WouldDrop(dropped)) => document.save(&dropped, drop),
        saved => saved,
    }
}

fn bytes_of(document: &Document, file: usize) -> std::ops::Range<usize> {
    records::split(&document.view()).swap_remove(file).1
}

#[test]
fn the_same_edits_give_the_same_bytes_as_in_each_file_alone() {
    let folder = Folder::with("");
    let unedited = several(&folder);
    let lenses = FILES.map(|file| folder.lens(file[1]));
    for seed in 0..90 {
        let (mut rng, mut all) = (fastrand::Rng::with_seed(seed), unedited.snapshot());
        all.is_snapshot = false;
        let file = rng.usize(..FILES.len());
        let ([name, _, text], twin) = (FILES[file], folder.join("twin"));
        FILES
            .iter()
            .for_each(|[name, _, text]| fs::write(folder.join(name), text).unwrap());
        fs::write(&twin, text).unwrap();
        let mut alone = folder.open_with(&twin, lenses[file].clone());
        for _ in 0..12 {
            let (view, start) = (alone.view_text().clone(), bytes_of(&all, file).start);
            let line = view.line_around(rng.usize(..=view.len()));
            let (kind, text) = (rng.usize(..6), ["x", "\nnew = 5", "7"][rng.usize(..3)]);
            for (document, start) in [(&mut alone, 0), (&mut all, start)] {
                let (first, end) = (start + line.start, start + line.end);
                match kind {
                    0 | 1 => drop(document.replace(end..end, text, Stroke::Other)),
                    2 if line.end < view.len() => drop(document.cut(first..first)),
                    3 => drop(document.paste(first..first)),
                    4 => drop(document.undo()),
                    _ => drop(document.replace(first..first, "q", Stroke::Typing)),
                }
                document.refresh();
            }
            assert_eq!(
                all.view()[bytes_of(&all, file)],
                alone.view(),
                "seed {seed}"
            );
            assert_eq!(
                all.draft.problems().len(),
                alone.draft.problems().len(),
                "seed {seed}"
            );
        }
        assert_eq!(
            save(&mut all).is_ok(),
            save(&mut alone).is_ok(),
            "seed {seed}"
        );
        for [other, _, text] in FILES {
            let expected = if other == name {
                fs::read_to_string(&twin).unwrap()
            } else {
                text.to_owned()
            };
            assert_eq!(
                fs::read_to_string(folder.join(other)).unwrap(),
                expected,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn no_edit_at_any_place_changes_a_header() {
    let folder = Folder::with("");
    let mut document = several(&folder);
    let names = |document: &Document| {
        records::split(&document.view())
            .iter()
            .map(|file| file.0.to_owned())
            .collect::<Vec<_>>()
    };
    let (before, mut rng) = (names(&document), fastrand::Rng::with_seed(2));
    for step in 0..1500 {
        let view = document.view_text().clone();
        let start = view.floor_char_boundary(rng.usize(..=view.len()));
        let range = start..view.floor_char_boundary(start + [0, 1, 90][rng.usize(..3)]);
        match rng.usize(..9) {
            0 | 1 => drop(document.replace(range, ["", "a", "\n"][rng.usize(..3)], Stroke::Other)),
            2 => drop(document.cut(range)),
            3 => drop(document.paste(range)),
            4 => drop(document.move_record(range, [Direction::Up, Direction::Down][step % 2])),
            5 => drop(document.insert_blank_record(start)),
            _ => drop(document.undo()),
        }
        document.take_refusal();
        document.refresh();
        assert_eq!(names(&document), before, "step {step}");
        let problems = document.draft.problems();
        assert!(
            problems
                .iter()
                .all(|problem| !problem.message.contains("header")),
            "step {step}: {problems:?}"
        );
        assert!(document.file_at(start).is_some());
    }
}

#[test]
fn a_section_moves_whole_within_its_file() {
    let folder = Folder::with("");
    let mut document = several(&folder);
    let first = document.view().rfind("[a]").unwrap();
    assert!(document.move_record(first..first, Direction::Up).is_none());
    document.move_record(first..first, Direction::Down).unwrap();
    assert!(document.view().ends_with("[b]\nk = 3\n[a]\nk = 1\nm = 2\n"));
    save(&mut document).unwrap();
    assert!(
        fs::read_to_string(folder.join("d"))
            .unwrap()
            .contains("[a]\r\nk=1\r\n; Why\r\nm=2\r\n")
    );
}

#[test]
fn conflicts_and_trouble_stay_with_their_own_files() {
    let folder = Folder::with("");
    let mut document = several(&folder);
    let end = document.view().find("fig = 1").unwrap() + 7;
    document.replace(end..end, "0", Stroke::Other);
    fs::write(folder.join("c"), "not a note\n!\n").unwrap();
    fs::write(folder.join("b"), "theirs\n").unwrap();
    fs::write(folder.join("a"), FILES[0][2].replace("fig 1", "fig 2")).unwrap();
    assert_eq!(document.resync(), Resync::Conflicts);
    let [conflict] = &document.conflicts().to_vec()[..] else {
        panic!()
    };
    assert_eq!(document.file_with(conflict).unwrap().path, folder.join("a"));
    document.answer(conflict.clone(), records::Answer::Mine);
    assert!(
        document.view().contains("theirs\n")
            && document
                .trouble_with_file()
                .unwrap()
                .contains("no longer fits")
    );

    let empty = bytes_of(&document, 2);
    document.replace(empty, "kiwi = 1\n", Stroke::Other);
    assert!(matches!(save(&mut document), Err(NotSaved::InFile(..))));
    assert!(
        fs::read_to_string(folder.join("a"))
            .unwrap()
            .ends_with("fig 2\n")
    );
    fs::remove_file(folder.join("c")).unwrap();
    let Err(NotSaved::WouldRecreate(names)) = save(&mut document) else {
        panic!("it did not ask");
    };
    document.agree_to_recreate(&names);
    save(&mut document).unwrap();
    assert_eq!(fs::read_to_string(folder.join("c")).unwrap(), "kiwi 1\n");
    assert!(
        fs::read_to_string(folder.join("a"))
            .unwrap()
            .ends_with("fig 10\n")
    );
}

#[test]
fn nested_members_are_renamed_moved_and_merged_as_in_a_file_alone() {
    let folder = Folder::with("");
    let mut document = several(&folder);
    let name = document.view().find("env[0].n").unwrap();
    document.replace(name + 3..name + 3, "s", Stroke::Typing);
    document.refresh();
    let item = document.view().find("envs[0].n").unwrap() + 5;
    document.move_record(item..item, Direction::Down).unwrap();
    let end = document.view().find("a.c[1] = 3").unwrap() + 10;
    document.replace(end..end, "0", Stroke::Other);
    fs::write(folder.join("j"), FILES[4][2].replace("[2", "[7, 2")).unwrap();
    save(&mut document).unwrap();
    assert_eq!(
        ["y", "j"].map(|name| fs::read_to_string(folder.join(name)).unwrap()),
        [
            "# Top\nenvs:\n  - n: 3 # three\n  - n: 1 # one\n    v: 2\nlast: 4\n",
            "{\"a\": {\"b\": 1, /* why */ \"c\": [7, 2, 30]}}"
        ]
    );
    assert!(document.view().contains("envs[0].n = 3\n"));
}
