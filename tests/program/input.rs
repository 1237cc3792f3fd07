//! The editor notices all that its terminal does, however it is timed.

use std::io::{BufRead, BufReader};

use crate::sandbox::keys::*;
use crate::sandbox::{FILE, Sandbox};
use crate::terminal::spawn;

#[test]
fn keys_and_a_resize_that_come_together_both_take_effect() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("f.notes");
    for round in 1..=20 {
        editor
            .resize(100, 22 + round % 2)
            .send(&["x"])
            .resize(100, 24)
            .expect(&format!("1  {}apple = 3", "x".repeat(round.into())))
            .expect("View through");
    }
}

#[test]
fn a_resize_that_is_taken_back_at_once_repaints_the_screen() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("f.notes");
    editor
        .expect("Ctrl-S Save")
        .at_once(|editor| editor.resize(20, 5).resize(100, 24))
        .expect("lemon = 7");
}

/// This is how a paste arrives from a terminal that does not mark it as one.
#[test]
fn a_long_burst_of_keys_is_read_to_its_end() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("f.notes");
    let digits = "1234567890".repeat(150);
    editor.at_once(|editor| editor.send(&[END, &digits, SAVE]));
    sandbox.expect("f.notes", &FILE.replace('3', &format!("3{digits}")));
}

#[test]
fn a_terminal_that_closes_without_a_signal_ends_the_editor() {
    let sandbox = Sandbox::new();
    let mut shell = sandbox.program("sh");
    let script = r#"trap '' HUP; "$0" f.notes --config config.toml; echo $? > code"#;
    shell.args(["-c", script, env!("CARGO_BIN_EXE_lensed")]);
    let (terminal, mut shell) = spawn(&shell, 100, 24);
    let mut output = BufReader::new(terminal.try_clone_reader().unwrap()).split(b' ');
    assert!(output.any(|word| word.unwrap().ends_with(b"View")));
    drop((output, terminal));
    sandbox.expect("code", "129\n");
    shell.wait().unwrap();
}
