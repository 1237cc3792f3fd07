//! `lensed sync`.

use crate::sandbox::{FILE, Sandbox, VIEW};
use crate::terminal::Terminal;

const SYNC: &str = "sync f.notes view";

fn in_step() -> Sandbox {
    let sandbox = Sandbox::new();
    assert_eq!(
        (sandbox.run(SYNC, "").code, sandbox.read("view")),
        (0, VIEW.to_owned())
    );
    sandbox
}

#[test]
fn changes_to_both_sides_between_runs_are_merged() {
    let sandbox = in_step();
    sandbox.write("view", VIEW.replace('3', "4"));
    sandbox.write("f.notes", FILE.replace("12", "15").replace("red", "green"));
    assert_eq!(sandbox.run(SYNC, "").code, 0);
    assert_eq!(
        sandbox.read("view"),
        VIEW.replace('3', "4").replace("12", "15")
    );
    assert_eq!(
        sandbox.read("f.notes"),
        FILE.replace('3', "4")
            .replace("12", "15")
            .replace("red", "green")
    );
}

#[test]
fn a_conflict_or_a_misfit_overwrites_neither_side() {
    for (value, cause) in [("4", "conflict"), ("", "expected a value")] {
        let sandbox = in_step();
        let (view, file) = (VIEW.replace('3', value), FILE.replace('3', "5"));
        sandbox.write("view", &view);
        sandbox.write("f.notes", &file);
        let ran = sandbox.run(SYNC, "");
        assert!(ran.code == 1 && ran.err.contains(cause), "{ran:?}");
        assert_eq!(
            (sandbox.read("view"), sandbox.read("f.notes")),
            (view, file)
        );
    }
}

#[test]
fn an_unrelated_view_file_is_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("view", "fig = 1\n");
    assert_eq!(sandbox.run(SYNC, "").code, 1);
    assert_eq!(
        (sandbox.read("view"), sandbox.read("f.notes")),
        ("fig = 1\n".to_owned(), FILE.to_owned())
    );
}

#[test]
fn watching_follows_both_sides() {
    let sandbox = Sandbox::new();
    let _running = Terminal::run(sandbox.command(SYNC).arg("--watch"), 80, 24);
    sandbox.expect("view", VIEW);
    sandbox.write("view", VIEW.replace('3', "4"));
    sandbox.expect("f.notes", &FILE.replace('3', "4"));
    sandbox.write("f.notes", FILE.replace('7', "8"));
    sandbox.expect("view", &VIEW.replace('7', "8"));
}

#[test]
fn one_host_added_on_both_sides_is_a_conflict_at_any_size() {
    for count in [6000, 120_000] {
        let sandbox = Sandbox::new();
        let inserted = |text: &str, line: usize, new: &str| {
            let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
            lines.insert(line, new);
            lines.concat()
        };
        let file: String = (0..count)
            .map(|host| format!("10.0.0.1 host{host}\n"))
            .collect();
        sandbox.write("hosts", &file);
        assert_eq!(sandbox.run("sync hosts view", "").code, 0);
        sandbox.write(
            "view",
            inserted(&sandbox.read("view"), 100, "new -> 10.0.0.2\n"),
        );
        let theirs = inserted(&file, 5000, "10.0.0.3 new\n");
        sandbox.write("hosts", &theirs);
        let ran = sandbox.run("sync hosts view", "");
        assert!(ran.code == 1 && ran.err.contains("conflict"), "{ran:?}");
        assert!(sandbox.read("hosts") == theirs);
    }
}
