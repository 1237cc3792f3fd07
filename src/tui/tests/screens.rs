//! Snapshots of the main screens.

use crossterm::event::Event as TerminalEvent;
use insta::assert_snapshot;

use super::{FILE, Trial};
use crate::tui::update::Event;

fn with_changes(width: u16) -> Trial {
    let filler: String = ('a'..='l').map(|letter| format!("{letter} 0\n")).collect();
    let mut trial = Trial::new("notes", &format!("{FILE}{filler}y 1\nz 2\n"), width, 36);
    trial.press("end").write("0").press("ctrl-end up alt-up");
    trial
}

#[test]
fn preview() {
    assert_snapshot!(
        Trial::notes()
            .press("end")
            .write("0")
            .press("down ctrl-x down")
            .write("plum = 1")
            .screen()
    );
}

#[test]
fn stacked() {
    assert_snapshot!(Trial::new("notes", FILE, 50, 16).screen());
}

#[test]
fn misfit() {
    assert_snapshot!(
        Trial::notes()
            .press("end backspace down end")
            .write("0")
            .screen()
    );
}

#[test]
fn side_by_side_diff() {
    assert_snapshot!(with_changes(80).press("ctrl-d").screen());
}

#[test]
fn unified_diff() {
    assert_snapshot!(with_changes(60).press("ctrl-d").screen());
}

#[test]
fn hidden_text_question() {
    assert_snapshot!(Trial::notes().press("ctrl-a delete ctrl-s").screen());
}

#[test]
fn conflict() {
    assert_snapshot!(
        Trial::notes()
            .press("end")
            .write("0")
            .change_outside(&FILE.replace('3', "4"))
            .send(Event::Pause)
            .screen()
    );
}

#[test]
fn table() {
    assert_snapshot!(
        Trial::new(
            "plain",
            "name\ttown\tage\nZoë\t\t7\nMaximilian\tBonn\t101\n",
            80,
            8
        )
        .screen()
    );
}

#[test]
fn wrapped() {
    assert_snapshot!(
        Trial::new(
            "plain",
            &format!("{}\x1b[0m\n", "wrapped words ".repeat(5)),
            40,
            8
        )
        .press("alt-z")
        .screen()
    );
}

#[test]
fn help() {
    assert_snapshot!(Trial::new("notes", FILE, 140, 40).press("f1").screen());
}

#[test]
fn every_dialog_survives_every_small_size() {
    for keys in [
        "esc",
        "ctrl-d",
        "f1",
        "ctrl-p",
        "ctrl-l",
        "ctrl-f",
        "ctrl-q",
        "ctrl-x ctrl-s",
        "alt-s",
    ] {
        let mut trial = Trial::notes();
        trial.write("x").press(keys);
        let before = trial.screen();
        for (width, height) in (1..20)
            .flat_map(|width| (1..9).map(move |height| (width, height)))
            .chain([(80, 16)])
        {
            assert_eq!(
                trial
                    .send(Event::Terminal(TerminalEvent::Resize(width, height)))
                    .screen()
                    .lines()
                    .count(),
                height.into()
            );
        }
        assert_eq!(trial.screen(), before);
    }
}
