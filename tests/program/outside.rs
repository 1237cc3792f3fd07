//! The editor while other programs change its files, or end it.

use std::fs;

use rustix::process::Signal;

use crate::sandbox::keys::*;
use crate::sandbox::{BOOK, FILE, Sandbox};
use crate::terminal::eventually;

#[test]
fn outside_changes_reload_merge_and_conflict() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("f.notes");
    sandbox.write("f.notes", FILE.replace("12", "13"));
    editor
        .expect("* banana = 13")
        .expect("reloaded: 1 changed")
        .send(&[END, "0"])
        .expect("apple 30");

    sandbox.write("new", FILE.replace("12", "14").replace("red", "green"));
    fs::rename(sandbox.path("new"), sandbox.path("f.notes")).unwrap();
    editor.expect("apple 30 # green ones").expect("banana = 14");

    let theirs = FILE.replace('3', "99");
    sandbox.write("f.notes", &theirs);
    editor
        .expect("1 conflict")
        .expect("apple = 99")
        .send(&[SAVE, "m"])
        .expect("apple 30 # red ones");
    assert_eq!(sandbox.read("f.notes"), theirs);
    editor.send(&[SAVE]);
    sandbox.expect("f.notes", &FILE.replace('3', "30"));
}

#[test]
fn a_change_to_the_lens_changes_the_view() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("f.notes");
    editor.send(&["x"]).expect("xapple 3");
    sandbox.write(
        "notes.boom",
        sandbox.read("notes.boom").replace("\" = \"", "\" is \""),
    );
    editor.expect("xapple is 3");
}

#[test]
fn edits_are_recovered_after_a_signal_or_a_crash() {
    for ending in [Signal::TERM, Signal::HUP, Signal::KILL] {
        let sandbox = Sandbox::new();
        let mut editor = sandbox.edit("f.notes");
        editor.send(&[END, "0"]).expect("apple 30");
        if ending == Signal::KILL {
            assert!(eventually(|| !sandbox.state_files("unsaved").is_empty()));
            editor.signal(ending);
            assert!(eventually(|| !editor.is_running()));
        } else {
            editor.signal(ending);
            assert_eq!(editor.exit_code(), 128 + ending.as_raw() as u32);
        }
        sandbox.write("f.notes", FILE.replace('7', "8"));
        let mut editor = sandbox.edit("f.notes");
        assert_eq!(
            editor
                .expect("Recover unsaved edits?")
                .send(&["y", SAVE, QUIT])
                .exit_code(),
            0
        );
        assert_eq!(
            sandbox.read("f.notes"),
            FILE.replace('7', "8").replace('3', "30")
        );
        assert!(sandbox.state_files("unsaved").is_empty());
    }
}

#[test]
fn a_signal_during_long_work_keeps_its_edit_and_the_keys_after_it() {
    let sandbox = Sandbox::new();
    let text: String = (0..60_000)
        .map(|n| format!("fruit {n} # note {n}\n"))
        .collect();
    sandbox.write("f.notes", &text);
    let mut editor = sandbox.edit("f.notes");
    editor.send(&["\x12fruit\rplum\r"]).expect("60000 to go");
    // On a fast machine the work may be done before it is shown.
    editor.send(&["ax"]);
    assert!(eventually(|| {
        let screen = editor.screen().contents();
        screen.contains("1 key waits") || screen.contains("xplum")
    }));
    editor.signal(Signal::TERM);
    assert_eq!(editor.exit_code(), 128 + Signal::TERM.as_raw() as u32);
    let mut editor = sandbox.edit("f.notes");
    editor
        .expect("Recover unsaved edits?")
        .send(&["y", SAVE, QUIT]);
    assert_eq!(editor.exit_code(), 0);
    assert!(sandbox.read("f.notes") == format!("x{}", text.replace("fruit", "plum")));
}

#[test]
fn undo_past_a_save_and_an_outside_change_brings_a_chapter_back_whole() {
    let renamed_and_moved = [DOWN, END, "s", MOVE_UP];
    for (edits, saved) in [
        (&[DOWN, CUT][..], "# One\na\n# Three\nc\n"),
        (&renamed_and_moved, "# Twos\nb\n# One\na\n# Three\nc\n"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.md", BOOK);
        let mut editor = sandbox.edit("a.md");
        editor.send(edits).send(&[SAVE]);
        if edits.contains(&CUT) {
            editor.expect("hidden").send(&["y"]);
        }
        sandbox.expect("a.md", saved);
        sandbox.write("a.md", saved.replace('c', "theirs"));
        editor.expect("theirs").send(&[UNDO, UNDO, SAVE]);
        sandbox.expect("a.md", &BOOK.replace('c', "theirs"));
    }
}
