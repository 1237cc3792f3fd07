//! `lensed match`.

use std::fs;
use std::process::Command;

/// The exit code, the output and the messages.
fn run(arguments: &[&str], text: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("text"), text).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_lensed"))
        .arg("match")
        .args(arguments)
        .arg("text")
        .current_dir(folder.path())
        .env("XDG_CONFIG_HOME", folder.path())
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

#[test]
fn a_group_stays_on_one_line() {
    let (_, out, _) = run(&["--groups", "(ANY)"], "a\\\nb");
    assert_eq!(out, "a\\\\\\nb\n");
}

#[test]
fn a_final_newline_is_forgiven_unless_the_text_is_raw() {
    assert_eq!(run(&[r#""a" . "\n""#], "a").0, 0);
    assert_eq!(run(&[r#""a""#], "a\r\n").0, 0);
    assert_eq!(run(&["--raw", r#""a""#], "a\n").0, 1);
}

#[test]
fn a_mismatch_is_pointed_at() {
    let (code, out, err) = run(&[r#"([0-9]+ . "\n")*"#], "12\nx\n");
    assert_eq!((code, &*out), (1, ""));
    assert!(
        err.starts_with("text:2:1: expected a digit, but found \"x\""),
        "{err}"
    );
}
