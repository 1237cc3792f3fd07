//! The editor in a pseudo-terminal.

use crate::sandbox::keys::*;
use crate::sandbox::{FILE, Sandbox};
use crate::terminal::{Terminal, eventually};

#[test]
fn typing_shows_in_the_preview_and_saving_changes_nothing_else() {
    let sandbox = Sandbox::new();
    let text = format!("\u{feff}{}", FILE.trim_end().replace('\n', "\r\n"));
    sandbox.write("f.notes", &text);
    let mut editor = sandbox.edit("f.notes");
    editor
        .send(&[END, "0"])
        .expect("~ apple 30 # red ones")
        .expect("UTF-8 BOM CRLF │ 1:11 │ modified │ 1 change");
    assert_eq!(sandbox.read("f.notes"), text);
    assert_eq!(editor.send(&[SAVE, QUIT]).exit_code(), 0);
    assert_eq!(sandbox.read("f.notes"), text.replace('3', "30"));
}

#[test]
fn the_demo_moves_a_section_by_its_heading() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("demo");
    assert_eq!(editor.send(&[DOWN, MOVE_DOWN, SAVE, QUIT]).exit_code(), 0);
    let screen = editor.expect("What you saved is in").screen().contents();
    let saved = std::fs::read_to_string(screen.split_whitespace().last().unwrap()).unwrap();
    let places = [
        "## Mix",
        "yeast",
        "## Bake",
        "Forty minutes",
        "## Let it rise",
    ]
    .map(|text| saved.find(text).unwrap());
    assert!(places.is_sorted(), "{saved}");
}

#[test]
fn records_keep_their_hidden_text_through_retyping_cutting_moving_and_replacing() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("f.notes");
    editor
        .send(&[&DELETE.repeat(5), "lemon", CUT, BOTTOM, PASTE])
        .expect("3  lemon = 3");
    editor
        .send(&[REPLACE, "lemon\rlime\ra"])
        .expect("Replaced 2 matches");
    editor.send(&[MOVE_UP, SAVE]).expect("Saved");
    let saved = sandbox.read("f.notes");
    assert!(
        saved.contains("lime 3 # red ones\n") && saved.contains("lime 7 # for the cake\n"),
        "{saved}"
    );
    editor.send(&[&UNDO.repeat(9), SAVE]);
    sandbox.expect("f.notes", FILE);
}

#[test]
fn dropping_hidden_text_asks_first() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("f.notes");
    editor
        .send(&[CUT, SAVE])
        .expect("line 2: # red ones")
        .send(&["n"])
        .expect("Not saved");
    assert_eq!(sandbox.read("f.notes"), FILE);
    editor.send(&[SAVE, "y"]);
    sandbox.expect("f.notes", &FILE.replace("apple 3 # red ones\n", ""));
}

#[test]
fn a_misfit_is_shown_and_never_saved() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("f.notes");
    editor
        .send(&[END, BACKSPACE, BOTTOM, SAVE])
        .expect("Not saved")
        .expect("expected a value")
        .expect("apple 3 # red ones");
    editor
        .send(&[NEXT_PROBLEM])
        .expect("│ 1:9 │")
        .send(&[QUIT])
        .expect("before quitting?");
    assert_eq!(
        (editor.send(&["n"]).exit_code(), sandbox.read("f.notes")),
        (0, FILE.to_owned())
    );
    assert!(sandbox.state_files("unsaved").is_empty());
}

#[test]
fn the_diff_goes_from_change_to_change_and_reverts_one() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("f.notes");
    editor
        .send(&[END, "0", DOWN, DOWN, END, "5", DIFF])
        .expect("change 2 of 2")
        .expect("- lemon 7 #")
        .expect("+ lemon 75 #");
    editor
        .send(&[NEXT_CHANGE])
        .expect("change 1 of 2")
        .send(&[REVERT, SAVE]);
    sandbox.expect("f.notes", &FILE.replace('7', "75"));
}

#[test]
fn clipboard_paste_mouse_and_resizing_work_through_the_terminal() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.edit("f.notes");
    editor.send(&[COPY]);
    assert!(eventually(|| editor
        .raw_output()
        .contains("\x1b]52;c;YXBwbGUgPSAzCg==\x07")));
    let click_on_line_two = "\x1b[<0;6;3M\x1b[<0;6;3m";
    editor
        .send(&[click_on_line_two, "\x1b[200~fig = 1\rkiwi = 2\r\x1b[201~"])
        .expect("+ kiwi 2");
    editor
        .resize(1, 1)
        .send(&[UNDO, "x"])
        .resize(100, 24)
        .expect("2  xbanana = 12");
}

#[test]
fn escape_sequences_in_a_file_or_its_name_never_reach_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("\x1b]0;name\x07", "\x1b]0;text\x07\n");
    let mut editor = sandbox.edit("-l plain \x1b]0;name\x07");
    editor
        .expect("␛]0;text␇")
        .expect("␛]0;name␇")
        .send(&["x", DIFF, SAVE])
        .expect("Saved");
    assert!(!editor.raw_output().contains("\x1b]0;"));
}

#[test]
fn no_color_sends_no_colours() {
    let sandbox = Sandbox::new();
    let mut editor = Terminal::run(sandbox.command("f.notes").env("NO_COLOR", "1"), 100, 24);
    let screen = editor.expect("Ctrl-S").screen();
    let cells: Vec<_> = (0..24)
        .flat_map(|row| (0..100).map(move |column| (row, column)))
        .filter_map(|(row, column)| screen.cell(row, column))
        .collect();
    assert!(
        cells
            .iter()
            .all(|cell| [cell.fgcolor(), cell.bgcolor()] == [vt100::Color::Default; 2])
    );
    assert!(screen.cell(1, 5).unwrap().bold() && !screen.cell(1, 13).unwrap().bold());
}

#[test]
fn a_read_only_file_is_never_written() {
    let sandbox = Sandbox::new();
    sandbox
        .edit("--read-only f.notes")
        .send(&["x", SAVE])
        .expect("Not saved")
        .expect("modified, read-only");
    assert_eq!(sandbox.read("f.notes"), FILE);
}

#[test]
fn keys_that_come_during_work_on_a_long_file_are_taken_in_order() {
    let sandbox = Sandbox::new();
    let text: String = (0..60_000)
        .map(|n| format!("fruit {n} # note {n}\n"))
        .collect();
    sandbox.write("f.notes", &text);
    let mut editor = sandbox.edit("f.notes");
    let replace_all = "\x12fruit\rplum\ra";
    editor.send(&[replace_all, "x", SAVE, "y", SAVE, QUIT]);
    assert_eq!(editor.exit_code(), 0);
    assert!(sandbox.read("f.notes") == format!("xy{}", text.replace("fruit", "plum")));
}
