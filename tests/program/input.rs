//! The editor notices all that its terminal does, however it is timed.

use std::io::{BufRead, BufReader};

use rustix::process::{Pid, Signal, kill_process};

use crate::sandbox::keys::*;
use crate::sandbox::{FILE, Sandbox};
use crate::terminal::{Terminal, eventually, spawn};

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

#[test]
fn alt_up_sent_as_two_escapes_moves_the_record() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("f.notes");
    editor.send(&[DOWN, "\x1b\x1b[A"]).expect("1  banana = 12");
    editor
        .send(&["\x1b\x1bOB"])
        .expect("2  banana = 12")
        .expect("unchanged");
}

#[test]
fn the_kitty_keyboard_protocol_is_asked_for_understood_and_ended() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("f.notes");
    let [find, shift_f3, quit] = ["\x1b[102;5u", "\x1b[13;2~", "\x1b[113;5u"];
    editor
        .send(&[find, "=\r"])
        .expect(" 1:8 ")
        .send(&[shift_f3])
        .expect(" 3:8 ");
    assert_eq!(editor.send(&[quit]).exit_code(), 0);
    let output = editor.raw_output();
    let order = ["\x1b[?1049h", "\x1b[>5u", "\x1b[<1u", "\x1b[?1049l"];
    assert!(order.map(|code| output.find(code).unwrap()).is_sorted());
}

#[test]
fn a_screen_of_more_than_65535_cells_is_whole() {
    let sandbox = Sandbox::new();
    let mut editor = Terminal::run(&sandbox.command("f.notes"), 480, 140);
    let rows: Vec<String> = editor.expect("Ctrl-S Save").screen().rows(0, 480).collect();
    assert!(rows[0].contains("View through") && rows[1].contains("apple = 3"));
    assert!(rows[138].contains("unchanged") && rows[139].contains("Ctrl-S Save"));
}

#[test]
fn a_suspended_editor_gives_the_terminal_to_the_shell_and_takes_it_back() {
    let sandbox = Sandbox::new();
    let mut shell = sandbox.program("bash");
    shell
        .args(["--norc", "-i"])
        .env("PS1", "ready$ ")
        .env("LENSED", env!("CARGO_BIN_EXE_lensed"));
    let mut terminal = Terminal::run(&shell, 80, 24);
    // The editor is not the only process of its job, as when git has started it.
    let start = "sh -c '$LENSED f.notes --config config.toml; true'\r";
    terminal
        .expect("ready$")
        .send(&[start])
        .expect("View through");
    terminal.send(&["x", "\x1bj"]).expect("Stopped");
    assert!(!terminal.screen().alternate_screen());
    assert_eq!(sandbox.state_files("unsaved").len(), 1);
    terminal
        .send(&["fg\r"])
        .expect("xapple = 3")
        .send(&["y", SAVE, QUIT]);
    sandbox.expect("f.notes", &FILE.replace("apple", "xyapple"));
    assert!(eventually(|| !terminal.screen().alternate_screen()));

    let start = "sh -c 'echo $$ > pid; exec $LENSED f.notes --config config.toml'\r";
    terminal.send(&["clear; ", start]).expect("View through");
    let id = sandbox.read("pid").trim().parse().unwrap();
    kill_process(Pid::from_raw(id).unwrap(), Signal::TSTP).unwrap();
    assert!(!terminal.expect("Stopped").screen().alternate_screen());
    terminal
        .send(&["fg\r"])
        .expect("xyapple = 3")
        .send(&["z", SAVE, QUIT]);
    sandbox.expect("f.notes", &FILE.replace("apple", "zxyapple"));
}

#[test]
fn what_is_typed_while_the_editor_ends_goes_to_the_shell() {
    let sandbox = Sandbox::new();
    let mut shell = sandbox.program("sh");
    // The editor cannot end before its output, which is more than a pipe holds, has been read.
    let script = r#"seq 30000 | "$0" - -l plain | { until [ -e go ]; do sleep 0.05; done; cat > out; }
        read line; echo "$line" > typed"#;
    shell.args(["-c", script, env!("CARGO_BIN_EXE_lensed")]);
    let mut terminal = Terminal::run(&shell, 80, 24);
    terminal.expect("View through").send(&[QUIT]);
    assert!(eventually(|| !terminal.screen().alternate_screen()));
    terminal.send(&["ahead\n"]);
    sandbox.write("go", "");
    sandbox.expect("typed", "ahead\n");
}
