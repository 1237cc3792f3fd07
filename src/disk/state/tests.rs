use std::os::unix::fs::symlink;
use std::sync::Arc;

use super::*;
use crate::disk::fixtures::{Scratch, mode, text};

fn unsaved(view: &str) -> Unsaved {
    Unsaved {
        lens: "a \"lens\"\0\n".into(),
        arguments: vec![("columns".into(), "1,2".into())],
        encoding: view.is_empty().then(|| "utf-16le".into()),
        raw: true,
        edition: 3,
        base: b"\0\xff\r\n".to_vec(),
        rebuilt: "é\n".into(),
        misfit_view: (!view.is_empty()).then(|| view.into()),
    }
}

fn whole(bytes: impl Into<Vec<u8>>) -> Piece {
    let text: Vec<u8> = bytes.into();
    Piece {
        bytes: 0..text.len(),
        text: Arc::new(text),
    }
}

fn in_pieces(view: &str) -> Unsaved<Vec<Piece>, Vec<Piece>> {
    let Unsaved {
        lens,
        arguments,
        encoding,
        raw,
        edition,
        base,
        rebuilt,
        misfit_view,
    } = unsaved(view);
    Unsaved {
        lens,
        arguments,
        encoding,
        raw,
        edition,
        base: vec![whole(base)],
        rebuilt: vec![whole(rebuilt)],
        misfit_view: misfit_view.map(|view| vec![whole(view)]),
    }
}

fn found(state: &StateDir, file: &Path) -> Vec<Unsaved> {
    abandoned(state, file)
        .into_iter()
        .map(|entry| entry.unwrap().unsaved)
        .collect()
}

#[test]
fn edits_are_abandoned_only_once_their_editor_is_gone() {
    let scratch = Scratch::with("");
    let (state, file) = (&scratch.options.state, &scratch.file);
    let mut first = RecoverySlot::new(state, file);
    let mut second = RecoverySlot::new(state, file);
    first.store(&in_pieces("replaced")).unwrap();
    first.store(&in_pieces("")).unwrap();
    second.store(&in_pieces("é\0\n")).unwrap();
    assert_eq!(found(state, file), []);
    drop(first);
    assert_eq!(found(state, file), [unsaved("")]);
    drop(second);
    assert_eq!(found(state, file), [unsaved("é\0\n"), unsaved("")]);
    assert_eq!(found(state, &scratch.path("other")), []);

    let offered = abandoned(state, file);
    assert_eq!(found(state, file), []);
    offered
        .into_iter()
        .for_each(|entry| entry.unwrap().discard().unwrap());
    assert!(scratch.state_files("recovery").is_empty());
}

#[test]
fn a_slot_is_private_and_leaves_nothing_when_cleared() {
    let scratch = Scratch::with("");
    let mut slot = RecoverySlot::new(&scratch.options.state, &scratch.file);
    for _ in 0..2 {
        slot.store(&in_pieces("secret")).unwrap();
        let files = scratch.state_files("recovery");
        assert!(files.iter().all(|file| mode(file) == 0o600));
        assert!(
            files[0]
                .ancestors()
                .skip(1)
                .take(2)
                .all(|folder| mode(folder) == 0o700)
        );
        slot.clear().unwrap();
        assert!(scratch.state_files("recovery").is_empty());
    }
}

#[test]
fn edits_are_found_through_a_link_after_the_file_has_vanished() {
    let scratch = Scratch::with("");
    let (state, link) = (&scratch.options.state, scratch.root.path().join("link"));
    symlink("folder/file", &link).unwrap();
    RecoverySlot::new(state, &scratch.file)
        .store(&in_pieces("kept"))
        .unwrap();
    fs::remove_dir_all(&scratch.folder).unwrap();
    assert_eq!(found(state, &link), [unsaved("kept")]);
}

/// The path of a log of two entries, and its bytes after each.
fn two_entries(scratch: &Scratch) -> (PathBuf, [Vec<u8>; 2]) {
    let mut slot = RecoverySlot::new(&scratch.options.state, &scratch.file);
    let stages = ["old", "new"].map(|view| {
        slot.store(&in_pieces(view)).unwrap();
        fs::read(log_in(scratch)).unwrap()
    });
    (log_in(scratch), stages)
}

fn log_in(scratch: &Scratch) -> PathBuf {
    let mut files = scratch.state_files("recovery").into_iter();
    files
        .find(|file| file.extension().unwrap() == "unsaved")
        .unwrap()
}

#[test]
fn every_truncation_and_flipped_bit_is_reported_or_does_no_harm() {
    let scratch = Scratch::with("");
    let (path, [_, whole]) = two_entries(&scratch);
    let (mut random, mut harmless) = (fastrand::Rng::with_seed(2), 0);
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 1 << random.u8(..8);
        for damaged in [&whole[..at], &flipped] {
            fs::write(&path, damaged).unwrap();
            if let Ok(edits) = abandoned(&scratch.options.state, &scratch.file).remove(0) {
                assert_eq!(edits.unsaved, unsaved("new"), "byte {at}");
                harmless += 1;
            }
            assert_eq!(fs::read(&path).unwrap(), damaged);
        }
    }
    assert_eq!(harmless, 32, "only the mark can be done without");
}

#[test]
fn a_crash_at_any_byte_of_an_entry_leaves_the_edits_before_it() {
    let scratch = Scratch::with("");
    let (path, [old, new]) = two_entries(&scratch);
    for end in old.len()..=new.len() {
        // After a power cut, a file may be longer than what reached the disk.
        for zeros in [0, new.len() - end] {
            fs::write(
                &path,
                [&old, &new[old.len()..end], &vec![0; zeros]].concat(),
            )
            .unwrap();
            let expected = unsaved(if end == new.len() { "new" } else { "old" });
            assert_eq!(found(&scratch.options.state, &scratch.file), [expected]);
        }
    }
}

#[test]
fn a_log_holds_each_text_once_and_stays_short() {
    let (scratch, reader) = (Scratch::with(""), Scratch::with(""));
    let (copy, _) = two_entries(&reader);
    let mut slot = RecoverySlot::new(&scratch.options.state, &scratch.file);
    let mut random = fastrand::Rng::with_seed(4);
    let mut letters = |count| {
        whole(
            (0..count)
                .map(|_| random.u8(b'a'..=b'z'))
                .collect::<Vec<_>>(),
        )
    };
    let (base, other) = (letters(5000), letters(300));
    let mut random = fastrand::Rng::with_seed(5);
    let joined = |pieces: &[Piece]| -> Vec<u8> {
        let bytes = |piece: &Piece| (*piece.text).as_ref()[piece.bytes.clone()].to_vec();
        pieces.iter().flat_map(bytes).collect()
    };
    let (mut length, mut rewrites) = (0, 0);
    for round in 0..100 {
        let part = |mut piece: Piece| {
            let start = random.usize(piece.bytes.clone());
            piece.bytes = start..random.usize(start..=piece.bytes.end);
            piece
        };
        let edits = Unsaved {
            base: vec![base.clone()],
            rebuilt: [
                base.clone(),
                letters(9),
                other.clone(),
                other.clone(),
                base.clone(),
            ]
            .map(part)
            .to_vec(),
            ..in_pieces("")
        };
        if round == 50 {
            fs::remove_file(log_in(&scratch)).unwrap();
        }
        slot.store(&edits).unwrap();
        let (before, now) = (length, fs::copy(log_in(&scratch), &copy).unwrap());
        assert!(
            now < 16_000 && (round == 0 || now < before + 700),
            "round {round}"
        );
        (length, rewrites) = (now, rewrites + usize::from(now < before));
        let read = found(&reader.options.state, &reader.file).remove(0);
        assert!(
            read.base == joined(&edits.base) && read.rebuilt.as_bytes() == joined(&edits.rebuilt)
        );
    }
    assert!((2..6).contains(&rewrites), "{rewrites} rewrites");
}

#[test]
fn what_a_killed_first_write_left_is_removed() {
    let scratch = Scratch::with("");
    let (path, _) = two_entries(&scratch);
    let destination = Destination::claim(path.clone());
    let staged = destination.stage(PRIVATE_FILE).unwrap();
    staged.finish().unwrap().keep().unwrap();
    drop(destination);
    fs::rename(&path, path.with_extension("lock")).unwrap();
    assert_eq!(scratch.state_files("recovery").len(), 2);
    assert_eq!(found(&scratch.options.state, &scratch.file), []);
    assert!(scratch.state_files("recovery").is_empty());
}

#[test]
fn files_of_version_1_open_whole() {
    let recovery = b"version = 1\nsource_length = 21\n\n[about]\nfile = \"/data/t.csv\"\n\
        lens = \"csv\"\narguments = [[\"columns\", \"1,2\"]]\nencoding = \"windows-1252\"\n\
        raw = false\nview_start = 20\n\x00a,b,c\r\n1,\xe9,3\r\n4,5,6\r\n\
        a,b,c\nx1,\xc3\xa9,3\n4,5,6\na\tb\nx1\t\xc3\xa9\n4\t5\t\t\n\
        bee8820cf0fb38ad";
    let sync =
        b"version = 1\nsource_length = 17\n\n[about]\nfiles = [\"/data/hosts\", \"/data/view\"]\n\
        lens = \"hosts\"\n\x0010.0.0.1 one # c\none -> 10.0.0.1\n\
        9be9714288bb46e0";
    let scratch = Scratch::with("");
    fs::write(two_entries(&scratch).0, recovery).unwrap();
    let expected = Unsaved {
        lens: "csv".into(),
        arguments: vec![("columns".into(), "1,2".into())],
        encoding: Some("windows-1252".into()),
        raw: false,
        edition: 0,
        base: b"a,b,c\r\n1,\xe9,3\r\n4,5,6\r\n".to_vec(),
        rebuilt: "a,b,c\nx1,é,3\n4,5,6\n".into(),
        misfit_view: Some("a\tb\nx1\té\n4\t5\t\t\n".into()),
    };
    assert_eq!(found(&scratch.options.state, &scratch.file), [expected]);

    let slot =
        SyncSlot::open(&scratch.options.state, &scratch.file, &scratch.path("view")).unwrap();
    let path = scratch.state_files("sync")[0].with_extension("base");
    fs::write(path, sync).unwrap();
    let base = slot.load().unwrap().unwrap();
    assert_eq!(base.source, b"10.0.0.1 one # c\n");
    assert_eq!(base.view, b"one -> 10.0.0.1\n");
}

#[test]
fn a_sync_base_is_locked_and_remembered_and_a_newer_format_is_kept() {
    let scratch = Scratch::with("");
    let open = |view| SyncSlot::open(&scratch.options.state, &scratch.file, &scratch.path(view));
    let base = SyncBase {
        lens: "csv".into(),
        source: b"\xff\0".to_vec(),
        view: b"v".to_vec(),
    };
    let slot = open("view").unwrap();
    assert_eq!(slot.load().unwrap(), None);
    slot.store(&base).unwrap();
    assert!(matches!(
        open("view"),
        Err(StateError::AlreadySyncing { .. })
    ));
    assert_eq!(open("other").unwrap().load().unwrap(), None);
    drop(slot);

    let slot = open("view").unwrap();
    assert_eq!(slot.load().unwrap().as_ref(), Some(&base));
    let path = &scratch.state_files("sync")[0];
    fs::write(path, "version = 2\n").unwrap();
    assert!(matches!(
        slot.store(&base),
        Err(StateError::UnknownVersion { version: 2, .. })
    ));
    assert_eq!(text(path), "version = 2\n");
}

#[test]
fn the_copy_from_an_interrupted_save_outlives_later_saves() {
    let scratch = Scratch::with("half");
    let state = &scratch.options.state;
    fs::hard_link(&scratch.file, scratch.path("twin")).unwrap();
    let running = RecoveryCopy::keep(state, &scratch.file, b"old").unwrap();
    assert_eq!(interrupted_save(&scratch.file, state), None);
    drop(running);
    scratch.save("half", "new").unwrap();
    let copy = interrupted_save(&scratch.file, state).unwrap();
    assert_eq!((text(&copy).as_str(), mode(&copy)), ("old", 0o600));
    fs::remove_file(copy).unwrap();
    assert_eq!(interrupted_save(&scratch.file, state), None);
}
