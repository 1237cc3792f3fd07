//! The editor as `$EDITOR`, and what it says of itself along the way.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, SystemTime};

use rustix::process::Signal;

use crate::sandbox::keys::*;
use crate::sandbox::{FILE, Sandbox, at_both_sizes};
use crate::terminal::{Terminal, eventually};

#[test]
fn a_file_with_no_lens_takes_typing_at_once_in_one_pane() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("letter", "\n# Say what changed.\n");
        let mut editor = edit("letter");
        editor
            .expect("Ctrl-L chooses a lens")
            .expect_no("File to be written");
        assert_eq!(editor.send(&["Mend the gate", SAVE, QUIT]).exit_code(), 0);
        assert_eq!(
            sandbox.read("letter"),
            "Mend the gate\n# Say what changed.\n"
        );
    });
}

#[test]
fn a_missing_file_is_created_on_save_through_the_lens_for_its_name() {
    at_both_sizes(|sandbox, edit| {
        assert_eq!(edit("never.env").send(&[QUIT]).exit_code(), 0);
        assert!(!sandbox.path("never.env").exists());

        let mut editor = edit("new.env");
        editor
            .expect("View through env")
            .expect("new.env is a new file");
        editor.send(&["NAME = a b\r", SAVE]).expect("Saved");
        assert_eq!(sandbox.read("new.env"), "NAME=\"a b\"\n");
        editor.send(&["PORT = 1\r", SAVE]);
        assert!(eventually(|| sandbox.read("new.env").contains("PORT=")));

        let mut editor = edit("new.csv");
        editor.send(&["a\tb\r1\t2\t3\t4\r", SAVE]);
        sandbox.expect("new.csv", "a,b\n1,2\n3,4\n");
    });
}

#[test]
fn a_new_file_that_another_program_creates_first_is_merged() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("new.notes");
    editor.send(&["fig = 1\r"]).expect("+ fig 1");
    sandbox.write("new.notes", "kiwi 2\n");
    editor.expect("kiwi = 2").send(&[SAVE]).expect("Saved");
    let saved = sandbox.read("new.notes");
    assert!(
        saved.contains("fig 1\n") && saved.contains("kiwi 2\n"),
        "{saved}"
    );
}

#[test]
fn a_line_on_the_command_line_is_one_of_the_file() {
    at_both_sizes(|_, edit| {
        for arguments in ["f.notes +5", "+5 f.notes", "f.notes:5", "edit f.notes +"] {
            edit(arguments).expect(" 3:1 ");
        }
        edit("f.notes:3:9").expect(" 2:11 ");
        edit("f.notes:1").expect("Line 1 of the file has this hidden text");
    });
}

#[test]
fn standard_input_is_edited_and_what_was_saved_goes_to_standard_output() {
    let sandbox = Sandbox::new();
    let mut shell = sandbox.program("sh");
    let script = r#"printf 'a,b\r\n1,2\r\n' | "$0" - --config config.toml > out"#;
    shell.args(["-c", script, env!("CARGO_BIN_EXE_lensed")]);
    for (answer, output) in [("y", "a,b\r\n1,7\r\n"), ("n", "a,b\r\n1,2\r\n")] {
        let mut editor = Terminal::run(&shell, 80, 24);
        editor
            .expect("View through csv")
            .expect("goes to standard output");
        editor
            .send(&[DOWN, TAB, "7", QUIT])
            .expect("before quitting?");
        assert_eq!(editor.send(&[answer]).exit_code(), 0);
        assert_eq!(sandbox.read("out"), output);
    }
}

#[test]
fn a_write_protected_file_says_so_at_once() {
    at_both_sizes(|sandbox, edit| {
        fs::set_permissions(sandbox.path("f.notes"), fs::Permissions::from_mode(0o444)).unwrap();
        edit("f.notes")
            .expect("f.notes is read-only")
            .send(&[DOWN])
            .expect(" 2:1 ")
            .expect("read-only");
    });
}

#[test]
fn enter_keeps_the_indentation_of_plain_text_and_of_notebook_cells() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("a.txt", "\t  one\n");
        let mut editor = edit("a.txt");
        editor.send(&[END, "\rtwo\r\rthree\tx", SAVE]);
        sandbox.expect("a.txt", "\t  one\n\t  two\n\n\t  three\tx\n");

        sandbox.write(
            "a.ipynb",
            r#"{"cells": [{"cell_type": "code", "source": ["if a:\n", "    b"]}]}"#,
        );
        edit("a.ipynb")
            .send(&[DOWN, DOWN, END, "\rc", SAVE])
            .expect("Saved");
        assert_eq!(
            sandbox.run("get a.ipynb", "").out,
            "# %%\nif a:\n    b\n    c\n"
        );
    });
}

#[test]
fn the_file_is_edited_as_text_for_a_moment_and_undo_goes_on_through_that() {
    at_both_sizes(|sandbox, edit| {
        let mut editor = edit("f.notes");
        editor
            .send(&[END, "0", FIND, "cake"])
            .expect("Line 5 of the file has this hidden text");
        editor
            .send(&[EDIT_AS_TEXT])
            .expect("as plain text (F4 goes back to notes)");
        editor
            .send(&[&DELETE.repeat(4), "tea", EDIT_AS_TEXT])
            .expect("View through notes");
        editor.send(&[SAVE]).expect("Saved");
        assert_eq!(
            sandbox.read("f.notes"),
            FILE.replace('3', "30").replace("cake", "tea")
        );
        editor
            .send(&[UNDO, UNDO])
            .expect("for the cake")
            .expect("apple = 30");
        editor.send(&[UNDO]).expect_no("apple = 30");
    });
}

#[test]
fn hidden_text_that_was_dropped_before_a_change_of_lens_is_still_asked_about() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("f.notes");
    editor.send(&[CUT, EDIT_AS_TEXT]).expect("as plain text");
    editor.send(&[SAVE]).expect("line 2: # red ones");
    assert_eq!(sandbox.read("f.notes"), FILE);
}

#[test]
fn find_goes_through_the_view_and_then_through_the_hidden_text() {
    at_both_sizes(|_, edit| {
        let mut editor = edit("f.notes");
        editor.send(&[FIND, "on\r"]).expect(" 3:6 ");
        editor
            .send(&[FIND_NEXT])
            .expect("Line 2 of the file has this hidden text");
        editor
            .send(&[FIND_NEXT])
            .expect(" 3:6 ")
            .expect_no("hidden text");
        editor
            .send(&[FIND_PREVIOUS])
            .expect("Line 2 of the file has this hidden text");
    });
}

#[test]
fn the_status_line_names_a_field_without_its_advice() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("php.ini", "memory_limit = 8M\n");
        edit("php.ini")
            .expect(" setting's name │")
            .send(&[END])
            .expect(" value │")
            .expect_no("quotes");
    });
}

#[test]
fn a_short_stacked_diff_leaves_the_rest_of_the_screen_to_the_view() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "f.notes",
        (1..=40).map(|n| format!("fig {n}\n")).collect::<String>(),
    );
    let mut editor = Terminal::run(&sandbox.command("f.notes"), 80, 24);
    editor
        .expect("View through")
        .send(&["x", DIFF])
        .expect("change 1 of 1");
    editor.expect("15  fig = 15").expect("36 unchanged lines");
}

#[test]
fn the_picker_sets_apart_the_lenses_that_cannot_read_the_file() {
    let sandbox = Sandbox::new();
    sandbox.write("hosts", "192.0.2.1 gate\n");
    let mut editor = Terminal::run(&sandbox.command("hosts"), 200, 70);
    editor
        .expect("View through")
        .send(&[CHOOSE_LENS])
        .expect("Cannot read this file");
    let screen = editor
        .expect("(cannot read it) Tables and their keys")
        .screen()
        .contents();
    let places = [
        "For this file",
        " hosts  ",
        " plain  ",
        "Cannot read this file",
        " markdown  ",
        " toml  ",
    ];
    assert!(
        places.map(|text| screen.find(text).unwrap()).is_sorted(),
        "{screen}"
    );
    assert!(editor.raw_output().contains("Trying"));
}

#[test]
fn the_recovery_question_shows_the_edits_and_their_age() {
    at_both_sizes(|sandbox, edit| {
        let mut editor = edit("f.notes");
        editor
            .send(&[END, "0"])
            .expect("apple 30")
            .signal(Signal::TERM);
        assert_eq!(editor.exit_code(), 143);
        let kept = fs::File::open(&sandbox.state_files("unsaved")[0]).unwrap();
        kept.set_modified(SystemTime::now() - Duration::from_secs(3 * 3600 + 60))
            .unwrap();
        edit("f.notes")
            .expect("3 hours ago")
            .expect("- 2  apple 3 # red ones")
            .expect("+ 2  apple 30 # red ones");
    });
}

#[test]
fn what_git_asks_to_have_edited_is_plain_text_whatever_it_looks_like() {
    let sandbox = Sandbox::new();
    sandbox.write("git-rebase-todo", "pick 1 Add a,b\npick 2 Drop a,b\n");
    sandbox.edit("git-rebase-todo").expect("View through plain");
}

#[test]
fn prose_in_a_new_outline_is_saved_as_the_text_of_the_file() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("new.md");
    editor
        .send(&["Hello\r# Title\r"])
        .expect("F4 goes on with this");
    editor
        .send(&[SAVE])
        .expect("Save it as the file's own text?")
        .send(&["y"]);
    sandbox.expect("new.md", "Hello\n# Title\n");
    editor.send(&[EDIT_AS_TEXT]).expect("View through markdown");
}

#[test]
fn a_line_that_is_not_understood_is_explained() {
    let sandbox = Sandbox::new();
    sandbox.write("a.env", "A=1\nbad line\n");
    let mut editor = sandbox.edit("a.env");
    editor
        .send(&[DOWN, &RIGHT.repeat(4)])
        .expect("env does not understand")
        .expect(" odd text │");
    editor.send(&[UP]).expect_no("does not understand");
}
