//! Several files in the editor.

use std::fs;

use rustix::process::Signal;

use crate::sandbox::keys::*;
use crate::several::project;
use crate::terminal::eventually;

#[test]
fn a_replacement_spans_the_files_and_leaves_their_headers() {
    let sandbox = project();
    let mut editor = sandbox.edit("p");
    editor
        .expect("==> p/sub/b.env <==")
        .expect("passed over 1 binary file")
        .expect("File to be written: p/a.ini");
    editor
        .send(&[REPLACE, "old|sub\rnew\ra"])
        .expect("Replaced 3 matches");
    editor
        .send(&[DIFF])
        .expect("of 3")
        .send(&[DIFF, BOTTOM])
        .expect("File to be written: p/z.notes");
    editor.send(&[SAVE]).expect("Saved");
    assert_eq!(
        ["p/a.ini", "p/sub/b.env", "p/sub/c.txt"].map(|name| sandbox.read(name)),
        [
            "; Top\r\n[db]\r\nhost=new\r\nport=1\r\n",
            "HOST='new' # why\n",
            "==> p/z.notes <==\nnew"
        ]
    );
    editor.send(&[UNDO, SAVE]);
    sandbox.expect("p/sub/c.txt", "==> p/z.notes <==\nold");
    editor
        .send(&["\x1b[1;5H", "x"])
        .expect("A header cannot be edited");
    assert_eq!(editor.send(&[QUIT]).exit_code(), 0);
}

#[test]
fn outside_changes_to_any_file_are_merged_by_one_watcher() {
    for polls in ["0", "1"] {
        let sandbox = project();
        let mut command = sandbox.command("p --only (?i)host");
        let mut editor = crate::terminal::Terminal::run(command.env("LENSED_POLL", polls), 100, 24);
        editor
            .expect("HOST = old")
            .send(&[DOWN, END, "er"])
            .expect("host = older");
        sandbox.write("p/sub/b.env", "HOST=theirs\nPORT=1\n");
        editor.expect("HOST = theirs");
        sandbox.write("p/a.ini", "[db]\nhost=old\nport=2\n");
        editor.expect("port=2").send(&[SAVE]);
        sandbox.expect("p/a.ini", "[db]\nhost=older\nport=2\n");
        fs::remove_file(sandbox.path("p/sub/b.env")).unwrap();
        editor.expect("p/sub/b.env no longer exists");
    }
}

#[test]
fn unsaved_edits_to_several_files_are_recovered_in_any_view_that_has_them() {
    let sandbox = project();
    let mut editor = sandbox.edit("p");
    editor
        .send(&[REPLACE, "= old\r= new\ra"])
        .expect("Replaced 2 matches");
    assert!(eventually(|| !sandbox.state_files("unsaved").is_empty()));
    editor.signal(Signal::TERM);
    editor.exit_code();
    sandbox.write("p/a.ini", "[db]\nhost=old\nport=2\n");

    let mut editor = sandbox.edit("p/sub");
    editor.expect("There are unsaved edits to p/a.ini");
    assert_eq!(editor.send(&[QUIT]).exit_code(), 0);
    let mut editor = sandbox.edit("p/sub/b.env p/a.ini f.notes");
    editor
        .expect("Recover unsaved edits")
        .send(&["y"])
        .expect("Recovered")
        .send(&[SAVE]);
    sandbox.expect("p/a.ini", "[db]\nhost=new\nport=2\n");
    sandbox.expect("p/sub/b.env", "HOST='new' # why\n");
}

#[test]
fn a_failed_write_names_the_saved_files_and_keeps_the_other_edits() {
    let sandbox = project();
    let padding = "# padding\n".repeat(1000);
    sandbox.write("p/sub/b.env", format!("{padding}HOST=old\n"));
    let (mut command, script) = (
        sandbox.program("sh"),
        r#"ulimit -f 8; exec "$0" p --config config.toml"#,
    );
    let mut editor = crate::terminal::Terminal::run(
        command.args(["-c", script, env!("CARGO_BIN_EXE_lensed")]),
        200,
        24,
    );
    editor
        .expect("View through")
        .send(&[REPLACE, "old\rnew\ra"])
        .expect("3 changes");
    editor
        .send(&[SAVE])
        .expect("These were saved: p/a.ini")
        .expect("2 changes");
    assert!(
        sandbox.read("p/a.ini").contains("new") && sandbox.read("p/sub/c.txt").ends_with("old")
    );
    sandbox.write("p/sub/b.env", "HOST=old\n");
    editor.expect("merged").send(&[SAVE]);
    sandbox.expect("p/sub/b.env", "HOST=new\n");
    sandbox.expect("p/sub/c.txt", "==> p/z.notes <==\nnew");
}

#[test]
fn a_deleted_file_is_created_again_only_on_request() {
    let sandbox = project();
    let mut editor = sandbox.edit("p");
    editor
        .send(&[REPLACE, "= old\r= new\ra"])
        .expect("Replaced 2 matches");
    fs::remove_file(sandbox.path("p/sub/b.env")).unwrap();
    editor
        .send(&[SAVE])
        .expect("Create them again")
        .send(&["n"])
        .expect("Not saved");
    assert!(!sandbox.path("p/sub/b.env").exists() && sandbox.read("p/a.ini").contains("old"));
    editor
        .send(&[SAVE])
        .expect("Create them again")
        .send(&["y"]);
    sandbox.expect("p/sub/b.env", "HOST='new' # why\n");
}
