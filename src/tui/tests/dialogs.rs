//! Questions, prompts and menus.

use std::fs;

use super::{FILE, Trial};
use crate::document::tests::NOTES;
use crate::tui::Exit;
use crate::tui::editor::Editor;
use crate::tui::update::Event;

#[test]
fn quitting_with_edits_asks_and_a_refused_save_does_not_quit() {
    let mut trial = Trial::notes();
    assert_eq!(
        trial.write("!").press("ctrl-q esc ctrl-q y").editor.exit,
        None
    );
    assert!(trial.screen().contains("Not saved"));
    assert_eq!(
        trial
            .press("backspace")
            .write("x")
            .press("ctrl-q y")
            .editor
            .exit,
        Some(Exit::Quit)
    );
    assert_eq!(trial.folder.read(), FILE.replace("apple", "xapple"));
}

#[test]
fn a_conflict_waits_for_a_pause_so_that_typing_cannot_answer_it() {
    let mut trial = Trial::notes();
    trial
        .press("end")
        .write("0")
        .change_outside(&FILE.replace('3', "4"))
        .write("t");
    assert!(trial.view().starts_with("apple = 30t\n") && trial.screen().contains("conflict"));
    trial
        .send(Event::Pause)
        .press("e")
        .write("4")
        .press("enter ctrl-s");
    assert_eq!(trial.folder.read(), FILE.replace('3', "30t4"));
}

#[test]
fn a_vanished_file_is_offered_its_old_name() {
    let mut trial = Trial::notes();
    fs::remove_file(trial.folder.join("file")).unwrap();
    assert!(
        trial
            .write("x")
            .send(Event::FileChanged)
            .screen()
            .contains("no longer exists")
    );
    trial.press("ctrl-s enter");
    assert_eq!(trial.folder.read(), FILE.replace("apple", "xapple"));
}

#[test]
fn replacing_goes_round_from_the_cursor() {
    let mut trial = Trial::notes();
    trial
        .press("down ctrl-r")
        .write(r"(\d+)$")
        .press("enter")
        .write("<$1>")
        .press("enter y n y");
    assert_eq!(trial.view(), "apple = <3>\nbanana = <12>\nlemon = 7\n");
    trial
        .press("ctrl-r")
        .write("a")
        .press("enter")
        .write("oo")
        .press("enter y a");
    assert_eq!(trial.view(), "oopple = <3>\nboonoonoo = <12>\nlemon = 7\n");
}

#[test]
fn the_picker_previews_filters_and_keeps_edits() {
    let mut trial = Trial::notes();
    assert!(
        trial
            .write("x")
            .press("ctrl-l")
            .write("plai")
            .screen()
            .contains("xapple 3 # red ones")
    );
    assert_eq!(trial.press("enter").view(), FILE.replace("apple", "xapple"));
}

#[test]
fn the_picker_asks_for_parameters() {
    let mut trial = Trial::notes();
    fs::write(
        trial.folder.join("signed.boom"),
        NOTES
            .replace("Notes", "Signed")
            .replace("\" = \"", "arg \"sign\" \"=\""),
    )
    .unwrap();
    assert!(
        trial
            .press("ctrl-l")
            .write("signed")
            .press("enter")
            .write(": ")
            .screen()
            .contains("banana: 12")
    );
    assert_eq!(
        trial.press("enter").view(),
        "apple: 3\nbanana: 12\nlemon: 7\n"
    );
}

#[test]
fn the_picker_makes_a_lens_from_an_example_and_keeps_it() {
    let mut trial = Trial::new(
        "plain",
        "root:x:0:ada\nstaff:x:50:bo\naudio:x:29:cy\n",
        80,
        24,
    );
    trial
        .press("ctrl-l")
        .write("example")
        .press("enter")
        .write("ada in root")
        .press("enter")
        .write("bo in staff");
    assert!(
        trial.press("ctrl-s").screen().contains("cy in audio"),
        "{}",
        trial.screen()
    );
    trial.press("ctrl-s").write("m").press("ctrl-s");
    assert!(trial.folder.read().starts_with("root:x:0:mada\n"));
    assert!(trial.editor.document.lens().files[0].starts_with(trial.folder.join("")));
}

#[test]
fn typing_in_one_copy_of_a_linked_text_changes_all() {
    let mut trial = Trial::notes();
    let lens = "module Twice =\nlet main = ((link x : key [a-z]+ in x . (\" \" <-> \"=\") . x) . \"\\n\")*";
    fs::write(trial.folder.join("twice.boom"), lens).unwrap();
    trial.folder.write("ab ab\ncd cd\n");
    let document = trial
        .folder
        .open_with(&trial.folder.join("file"), trial.folder.lens("twice"));
    trial.editor = Editor::new(
        document,
        trial.folder.library(),
        trial.editor.settings.clone(),
        trial.editor.areas.screen,
    );
    assert_eq!(
        trial
            .press("down end backspace backspace")
            .write("xyz")
            .view(),
        "ab=ab\nxyz=xyz\n"
    );
    assert_eq!(
        trial.press("up home").write("q").view(),
        "qab=qab\nxyz=xyz\n"
    );
    assert_eq!(
        trial.press("ctrl-z ctrl-s").folder.read(),
        "ab ab\nxyz xyz\n"
    );
}

#[test]
fn the_palette_runs_a_command_and_a_blank_record_has_the_right_shape() {
    let mut trial = Trial::notes();
    trial
        .press("ctrl-p")
        .write("blank rec")
        .press("enter")
        .write("fig")
        .press("end")
        .write("2");
    assert_eq!(trial.view(), "apple = 3\nfig = 2\nbanana = 12\nlemon = 7\n");
}

#[test]
fn a_broken_lens_shows_its_error_and_a_mended_one_takes_the_edits_over() {
    let mut trial = Trial::notes();
    fs::write(
        trial.folder.join("notes.boom"),
        NOTES.replace("key [", "kye ["),
    )
    .unwrap();
    assert!(
        trial
            .write("x")
            .send(Event::LensChanged)
            .screen()
            .contains("kye")
    );
    fs::write(
        trial.folder.join("notes.boom"),
        NOTES.replace("\" = \"", "\": \""),
    )
    .unwrap();
    assert!(
        trial
            .write("!")
            .send(Event::LensChanged)
            .view()
            .starts_with("x!apple = 3")
    );
    assert!(trial.press("backspace").view().starts_with("xapple: 3"));
}
