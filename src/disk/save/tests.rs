//! Saves that need no special rights.

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};
use std::thread;

use super::*;
use crate::disk::fixtures::{Scratch, mode, set_mode, text};
use crate::disk::read_settled;
use crate::disk::stamp::Stamp;

#[test]
fn a_save_renames_a_new_file_in_and_keeps_the_mode() {
    for wanted in [0o600, 0o640, 0o666, 0o4755] {
        let scratch = Scratch::with("old");
        set_mode(&scratch.file, wanted);
        let inode = fs::metadata(&scratch.file).unwrap().ino();
        scratch.save("old", "new").unwrap();
        assert_eq!(
            (text(&scratch.file).as_str(), mode(&scratch.file)),
            ("new", wanted)
        );
        assert_ne!(fs::metadata(&scratch.file).unwrap().ino(), inode);
        assert_eq!(scratch.names(), ["file"]);
    }
}

#[test]
fn identical_bytes_write_nothing() {
    let mut scratch = Scratch::with("old");
    scratch.options.backup = true;
    let stamp = || Stamp::of(&fs::metadata(&scratch.file).unwrap());
    let before = stamp();
    scratch.save("old", "old").unwrap();
    assert_eq!(stamp(), before);
    assert_eq!(scratch.names(), ["file"]);
}

#[test]
fn a_changed_or_vanished_file_is_left_alone() {
    let scratch = Scratch::with("theirs");
    for expected in ["", "their", "THEIRS", "theirs too"] {
        assert!(matches!(
            scratch.save(expected, "mine"),
            Err(SaveError::Changed { .. })
        ));
    }
    assert_eq!(text(&scratch.file), "theirs");
    fs::remove_dir_all(&scratch.folder).unwrap();
    assert!(matches!(
        scratch.save("theirs", "mine"),
        Err(SaveError::Vanished { .. })
    ));
}

#[test]
fn a_change_after_the_first_comparison_is_noticed_by_both_ways_of_saving() {
    let scratch = Scratch::with("old");
    let destination = Destination::claim(scratch.file.clone());
    let original = Original::find(&scratch.file, &destination, b"old").unwrap();
    let replacement = Replacement::prepare(&original, b"mine").unwrap().unwrap();
    fs::write(&scratch.file, "new").unwrap();
    assert!(matches!(
        replacement.commit(),
        Err(SaveError::Changed { .. })
    ));
    let result = in_place::overwrite(&original, b"mine", &scratch.options.state);
    assert!(matches!(result, Err(SaveError::Changed { .. })));
    assert_eq!(text(&scratch.file), "new");
    assert_eq!(scratch.names(), ["file"]);
    assert!(scratch.state_files("interrupted").is_empty());
}

#[test]
fn a_chain_of_relative_links_is_kept() {
    let scratch = Scratch::with("old");
    fs::create_dir_all(scratch.path("a/b")).unwrap();
    symlink("a/b", scratch.path("shortcut")).unwrap();
    symlink("../../file", scratch.path("a/b/inner")).unwrap();
    symlink("shortcut/../b/inner", scratch.path("outer")).unwrap();
    save(
        &scratch.path("outer"),
        Some(b"old"),
        b"new",
        &scratch.options,
    )
    .unwrap();
    assert_eq!(text(&scratch.file), "new");
    assert!(scratch.path("outer").is_symlink() && scratch.path("a/b/inner").is_symlink());
}

#[test]
fn hard_links_stay_joined_as_the_file_grows_and_shrinks() {
    let scratch = Scratch::with("old");
    fs::hard_link(&scratch.file, scratch.path("twin")).unwrap();
    for [old, new] in ["old", "much longer", "short", "", "again"].array_windows() {
        scratch.save(old, new).unwrap();
        assert_eq!(text(&scratch.path("twin")), *new);
    }
    assert!(scratch.state_files("interrupted").is_empty());
}

#[test]
fn nothing_is_written_in_place_without_a_recovery_copy() {
    let mut scratch = Scratch::with("old");
    fs::hard_link(&scratch.file, scratch.path("twin")).unwrap();
    scratch.options.state = StateDir::at(scratch.path("twin/state"));
    assert!(matches!(
        scratch.save("old", "new"),
        Err(SaveError::RecoveryCopy { .. })
    ));
    assert_eq!(text(&scratch.file), "old");
}

#[test]
fn creating_never_clobbers_and_follows_a_dangling_link() {
    let scratch = Scratch::with("old");
    let create = |name: &str| save(&scratch.path(name), None, b"new", &scratch.options);
    assert!(matches!(create("file"), Err(SaveError::Changed { .. })));
    symlink("loop", scratch.path("loop")).unwrap();
    for name in [
        "loop",
        "absent/",
        "absent/../other",
        "file/below",
        "",
        "nul\0",
    ] {
        assert!(matches!(create(name), Err(SaveError::Io { .. })), "{name}");
    }
    symlink("target", scratch.path("link")).unwrap();
    create("link").unwrap();
    assert_eq!(text(&scratch.path("target")), "new");
    assert_eq!(scratch.names(), ["file", "link", "loop", "target"]);
    create(&"n".repeat(255)).unwrap();
}

#[test]
fn a_new_file_is_no_more_open_than_its_model() {
    let mut scratch = Scratch::with("secret");
    set_mode(&scratch.file, 0o700);
    for (name, model) in [("view", "file"), ("orphan", "absent")] {
        scratch.options.like = Some(Access::of(&scratch.path(model)));
        save(&scratch.path(name), None, b"secret", &scratch.options).unwrap();
        assert_eq!(mode(&scratch.path(name)), 0o600);
    }
}

#[test]
fn a_backup_has_the_old_bytes_and_mode_and_follows_no_link() {
    let mut scratch = Scratch::with("old");
    scratch.options.backup = true;
    set_mode(&scratch.file, 0o640);
    fs::write(scratch.path("other"), "other").unwrap();
    symlink("other", scratch.path("file~")).unwrap();
    scratch.save("old", "new").unwrap();
    assert_eq!(text(&scratch.path("file~")), "old");
    assert_eq!(mode(&scratch.path("file~")), 0o640);
    assert_eq!(text(&scratch.path("other")), "other");
}

#[test]
fn a_failed_backup_stops_the_save() {
    let mut scratch = Scratch::with("old");
    scratch.options.backup = true;
    fs::create_dir(scratch.path("file~")).unwrap();
    assert!(matches!(
        scratch.save("old", "new"),
        Err(SaveError::Backup { .. })
    ));
    assert_eq!(text(&scratch.file), "old");
    assert_eq!(scratch.names(), ["file", "file~"]);
}

#[test]
fn the_next_save_removes_what_a_killed_one_left() {
    let scratch = Scratch::with("old");
    fs::write(scratch.path(".lensed-mine.tmp"), "not ours").unwrap();
    let destination = Destination::claim(scratch.file.clone());
    destination
        .stage(0o600)
        .unwrap()
        .finish()
        .unwrap()
        .keep()
        .unwrap();
    drop(destination);
    assert_eq!(scratch.names().len(), 3);
    scratch.save("old", "new").unwrap();
    assert_eq!(scratch.names(), [".lensed-mine.tmp", "file"]);
}

#[test]
#[ignore = "needs a file system with extended attributes"]
fn extended_attributes_are_kept() {
    let scratch = Scratch::with("old");
    xattr::set(&scratch.file, "user.colour", b"red").unwrap();
    scratch.save("old", "new").unwrap();
    assert_eq!(
        xattr::get(&scratch.file, "user.colour").unwrap().unwrap(),
        b"red"
    );
}

#[test]
fn racing_saves_lose_no_edit() {
    for hard_linked in [false, true] {
        let scratch = Scratch::with("");
        if hard_linked {
            fs::hard_link(&scratch.file, scratch.path("twin")).unwrap();
        }
        let append = |letter: u8| {
            let Ok(old) = read_settled(&scratch.file, 999) else {
                return false;
            };
            let new = [&old[..], &[letter]].concat();
            match save(&scratch.file, Some(&old), &new, &scratch.options) {
                Err(SaveError::Changed { .. }) => false,
                result => result.map(|()| true).unwrap(),
            }
        };
        thread::scope(|scope| {
            for letter in *b"abc" {
                scope.spawn(move || (0..10).for_each(|_| while !append(letter) {}));
            }
        });
        let counts = ['a', 'b', 'c'].map(|letter| text(&scratch.file).matches(letter).count());
        assert_eq!(counts, [10; 3]);
    }
}
