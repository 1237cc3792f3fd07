use std::os::unix::fs::symlink;

use super::*;
use crate::disk::fixtures::{Scratch, mode, text};

fn unsaved(view: &str) -> Unsaved {
    Unsaved {
        lens: "a \"lens\"\0\n".into(),
        arguments: vec![("columns".into(), "1,2".into())],
        encoding: view.is_empty().then(|| "utf-16le".into()),
        raw: true,
        base: b"\0\xff\r\n".to_vec(),
        rebuilt: "é\n".into(),
        misfit_view: (!view.is_empty()).then(|| view.into()),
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
    first.store(&unsaved("replaced")).unwrap();
    first.store(&unsaved("")).unwrap();
    second.store(&unsaved("é\0\n")).unwrap();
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
        slot.store(&unsaved("secret")).unwrap();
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
        .store(&unsaved("kept"))
        .unwrap();
    fs::remove_dir_all(&scratch.folder).unwrap();
    assert_eq!(found(state, &link), [unsaved("kept")]);
}

#[test]
fn every_truncation_and_flipped_bit_is_reported_and_kept() {
    let scratch = Scratch::with("");
    let state = &scratch.options.state;
    RecoverySlot::new(state, &scratch.file)
        .store(&unsaved("view"))
        .unwrap();
    let path = &scratch.state_files("recovery")[0];
    let whole = fs::read(path).unwrap();
    let mut random = fastrand::Rng::with_seed(2);
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 1 << random.u8(..8);
        for damaged in [&whole[..at], &flipped] {
            fs::write(path, damaged).unwrap();
            assert!(
                matches!(abandoned(state, &scratch.file)[..], [Err(_)]),
                "byte {at}"
            );
            assert_eq!(fs::read(path).unwrap(), damaged);
        }
    }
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
