//! State that the release e8fd18c wrote about `a.md`, which held [`BOOK`].

use std::fs;

use rustix::process::Signal;

use crate::sandbox::keys::*;
use crate::sandbox::{BOOK, Sandbox};
use crate::terminal::eventually;

#[test]
fn its_sync_state_is_the_base_of_the_next_merge() {
    let sandbox = Sandbox::new();
    sandbox.write("a.md", "# Other\n");
    assert_eq!(sandbox.run("sync a.md view", "").code, 0);
    fs::write(
        &sandbox.state_files("base")[0],
        include_bytes!("released/markdown.base"),
    )
    .unwrap();
    sandbox.write("a.md", BOOK.replace('c', "theirs"));
    sandbox.write("view", "# Two\n# One\n# Three\n");
    assert_eq!(sandbox.run("sync a.md view", "").code, 0);
    assert_eq!(
        sandbox.read("a.md"),
        "# Two\nb\n# One\na\n# Three\ntheirs\n"
    );
}

#[test]
fn its_unsaved_edits_are_recovered_and_merged() {
    let sandbox = Sandbox::new();
    sandbox.write("a.md", BOOK);
    // The name of a recovery file comes from the path of its file.
    let mut editor = sandbox.edit("a.md");
    editor.send(&[END, "x"]).expect("Onex").signal(Signal::TERM);
    assert!(eventually(|| !editor.is_running()));
    fs::write(
        &sandbox.state_files("unsaved")[0],
        include_bytes!("released/markdown.unsaved"),
    )
    .unwrap();
    sandbox.write("a.md", BOOK.replace('b', "theirs"));
    let mut editor = sandbox.edit("a.md");
    editor
        .expect("Recover unsaved edits?")
        .send(&["y"])
        .expect("oops");
    editor.send(&[BOTTOM, &BACKSPACE.repeat(4), SAVE]);
    sandbox.expect("a.md", "# One more\na\n# Three\nc\n# Two\ntheirs\n");
}
