//! Follows the pages of the manual that have shell commands in them.
//!
//! A block that names a file after its language is saved under that name. In a `console` block,
//! each `$` line is run, and must print the lines below it.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

fn follow(page: &str) {
    let folder = tempfile::tempdir().unwrap();
    let programs = Path::new(env!("CARGO_BIN_EXE_lensed")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), env::var("PATH").unwrap());
    let mut commands = 0;
    for block in page.split("```").skip(1).step_by(2) {
        let (kind, text) = block.split_once('\n').unwrap();
        if let Some((_, name)) = kind.split_once(' ') {
            fs::write(folder.path().join(name), text).unwrap();
        }
        let session = format!("\n{}", text.trim_end());
        for step in session.split("\n$ ").skip(1).filter(|_| kind == "console") {
            let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
            let output = Command::new("sh")
                .args(["-c", &format!("exec 2>&1; {command}")])
                .current_dir(&folder)
                .env("PATH", &path)
                .env("XDG_CONFIG_HOME", folder.path())
                .env("XDG_STATE_HOME", folder.path())
                .output()
                .unwrap();
            let printed = String::from_utf8(output.stdout).unwrap();
            assert_eq!(printed.trim_end(), expected, "{command}\n{printed}");
            commands += 1;
        }
    }
    assert!(commands >= 3);
}

#[test]
fn the_tutorial_can_be_followed() {
    follow(include_str!("../../docs/tutorial.md"));
}

#[test]
fn the_page_on_matching_can_be_followed() {
    follow(include_str!("../../docs/matching.md"));
}

#[test]
fn the_page_on_synthesis_can_be_followed() {
    follow(include_str!("../../docs/synthesis.md"));
}
