//! The commands that need no terminal, and what they do with bad input.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use crate::sandbox::{FILE, Sandbox, VIEW, run};

#[test]
fn get_put_and_create_take_files_or_standard_input() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("get f.notes", "").out, VIEW);
    assert_eq!(sandbox.run("get - -l notes.boom", FILE).out, VIEW);
    let edited = VIEW.replace('3', "4");
    assert_eq!(
        sandbox.run("put f.notes -", &edited).out,
        FILE.replace('3', "4")
    );
    assert!(
        sandbox
            .run("put f.notes - --diff", &edited)
            .out
            .contains("\n-apple 3 # red ones\n+apple 4 # red ones\n")
    );
    assert_eq!(
        sandbox.run("create - -l notes.boom", "fig = 1\n").out,
        "fig 1\n"
    );
    assert_eq!(sandbox.read("f.notes"), FILE);
}

#[test]
fn a_diff_applies_whatever_the_file_is_called() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};

    let names = [
        "plain",
        "my hosts.txt",
        " ends ",
        "a\tb",
        "\"a\" 'b'",
        "a\\nb",
        "a\nb\r",
        "été 日本",
        "\x1b[1m1",
    ];
    // Other systems refuse a name that is not UTF-8.
    let latin1 = cfg!(target_os = "linux").then(|| OsStr::from_bytes(b"caf\xE9"));
    let sandbox = Sandbox::new();
    for name in names.map(OsStr::new).into_iter().chain(latin1) {
        let path = sandbox.path("").join(name);
        for (tool, arguments) in [("patch", &["-p0"][..]), ("git", &["apply", "-p0"])] {
            fs::write(&path, FILE).unwrap();
            let mut put = sandbox.command("put --diff -l notes.boom");
            let diff = run(put.arg(name).arg("-"), &VIEW.replace('3', "4")).out;
            let applied = run(sandbox.program(tool).args(arguments), &diff);
            assert_eq!(applied.code, 0, "{tool}: {}{diff}", applied.err);
            assert_eq!(fs::read_to_string(&path).unwrap(), FILE.replace('3', "4"));
        }
    }
}

#[test]
fn put_in_place_says_what_it_dropped_and_can_keep_a_backup() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run(
        "put f.notes - --in-place --backup",
        "apple = 3\nbanana = 12\n",
    );
    assert_eq!(
        (ran.code, &ran.out[..], &ran.err[..]),
        (
            0,
            "",
            "f.notes:5:8: hidden text dropped: \"# for the cake\"\n"
        )
    );
    assert_eq!(
        sandbox.read("f.notes"),
        FILE.replace("lemon 7 # for the cake\n", "")
    );
    assert_eq!(sandbox.read("f.notes~"), FILE);
}

#[test]
fn bad_input_gets_its_cause_and_exit_code_and_changes_nothing() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("folder")).unwrap();
    sandbox.write(
        "binary.notes",
        b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0",
    );
    sandbox.write("misfit.notes", "apple 3\nPEAR 4\n");
    sandbox.write(
        "ambiguous.boom",
        "module Ambiguous =\nlet main = copy [a]* . del [a]*\n",
    );
    for (arguments, code, cause) in [
        ("missing.notes", 2, "missing.notes"),
        ("get missing.notes", 2, "missing.notes"),
        ("set folder a b", 2, "folder"),
        ("folder", 2, "needs a terminal"),
        ("get binary.notes", 2, "binary"),
        ("get misfit.notes", 1, "misfit.notes:2:1"),
        ("get f.notes -l ambiguous.boom", 1, "ambiguous.boom:2:"),
        ("get f.notes -l nonsense", 2, "hosts"),
        (
            "put f.notes - --in-place",
            1,
            "standard input:1:9: expected a value",
        ),
        ("put f.notes - --in-place --read-only", 2, "--read-only"),
        ("put - -", 2, "only one"),
        ("create -", 2, "--lens"),
        ("f.notes", 2, "needs a terminal"),
        ("get", 2, "<FILE>"),
    ] {
        let ran = sandbox.run(arguments, "apple = \n");
        assert!(
            ran.code == code && ran.out.is_empty() && ran.err.contains(cause),
            "{arguments}: {ran:?}"
        );
    }
    assert_eq!(sandbox.read("f.notes"), FILE);
}

#[test]
fn a_wrong_setting_is_reported_with_its_line_and_the_nearest_name() {
    let sandbox = Sandbox::new();
    for (config, near) in [
        ("\nthem = \"dark\"", "theme"),
        ("\ntheme = \"drak\"", "dark"),
        ("[layout]\npanes = \"staked\"", "stacked"),
    ] {
        sandbox.write("config.toml", config);
        let ran = sandbox.run("f.notes", "");
        assert!(
            ran.code == 2
                && ran.err.starts_with("config.toml:2:")
                && ran.err.contains(&format!("mean \"{near}\"")),
            "{ran:?}"
        );
    }
}

#[test]
fn check_counts_tests_and_fails_with_them() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "t.boom",
        "module T =\nlet l = copy [a]\ntest l.get \"a\" = \"a\"\ntest l.get \"a\" = \"b\"\n",
    );
    let ran = sandbox.run("check t.boom", "");
    assert_eq!(
        (ran.code, ran.out.lines().last()),
        (1, Some("1 passed, 1 failed"))
    );
}

#[test]
fn lenses_completions_and_the_manual_page_come_from_the_binary() {
    let sandbox = Sandbox::new();
    for (arguments, part) in [
        ("lenses", "markdown"),
        ("completions bash", "--in-place"),
        ("man", ".TH lensed"),
    ] {
        assert!(sandbox.run(arguments, "").out.contains(part), "{arguments}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::new();
    sandbox.write("f.notes", FILE.repeat(50_000));
    let mut child = sandbox
        .command("get f.notes")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_long_file_streams_to_the_same_view_and_names_the_same_misfit() {
    let sandbox = Sandbox::new();
    let (text, view) = (
        FILE.replace('\n', "\r\n").repeat(80_000),
        VIEW.repeat(80_000),
    );
    sandbox.write("f.notes", [text.as_bytes(), b"fig caf\xe9"].concat());
    assert!(sandbox.run("get f.notes", "").out == format!("{view}fig = café\n"));
    sandbox.write("f.notes", text + "fig\n");
    let ran = sandbox.run("get f.notes", "");
    assert!(
        ran.code == 1 && ran.err.starts_with("f.notes:400001:4: expected"),
        "{}",
        ran.err
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_past_a_limit_or_past_the_memory_is_refused_clearly() {
    let sandbox = Sandbox::new();
    fs::File::create(sandbox.path("huge"))
        .unwrap()
        .set_len(600 << 20)
        .unwrap();
    let ran = sandbox.run("huge", "");
    assert!(
        ran.code == 2 && ran.err.contains("limit of 512 MB"),
        "{ran:?}"
    );

    let ran = run(&mut sandbox.capped(400, "put huge - --in-place"), "");
    assert_eq!((ran.code, &ran.err[..]), (2, "lensed: out of memory\n"));
}

#[test]
fn too_little_memory_for_a_thread_is_not_blamed_on_the_lens_or_the_file() {
    let sandbox = Sandbox::new();
    sandbox.write("view", VIEW);
    for arguments in [
        "get f.notes",
        "get view",
        "get f.notes --lens hosts",
        "lenses",
        "lenses f.notes",
        "check notes.boom",
    ] {
        let ran = run(&mut sandbox.capped(100, arguments), "");
        assert!(
            ran.code == 2 && ran.err.starts_with("lensed: too little memory"),
            "{arguments}: {ran:?}"
        );
    }
}

#[test]
fn a_long_file_is_shown_and_put_where_no_second_thread_can_be_had() {
    let sandbox = Sandbox::new();
    let lines = |line: fn(u32) -> String| (0..20_000).map(line).collect::<String>();
    sandbox.write("f.notes", lines(|n| format!("fruit {n} # note {n}\n")));
    let alone = |arguments, input: &str| {
        // No system has room for such a stack. Loading a lens names a size of its own.
        let stack = (1_u64 << 60).to_string();
        run(
            sandbox.command(arguments).env("RUST_MIN_STACK", stack),
            input,
        )
        .out
    };
    assert!(alone("get f.notes", "") == lines(|n| format!("fruit = {n}\n")));
    let edited = lines(|n| format!("fruit = 9{n:05}\n"));
    assert!(alone("put f.notes -", &edited) == lines(|n| format!("fruit 9{n:05} # note {n}\n")));
}

#[test]
fn an_outside_editor_is_reopened_until_the_view_fits() {
    let sandbox = Sandbox::new();
    sandbox.write("editor.sh", "if [ -e tried ]; then echo 'apple = 4' >\"$1\"; else touch tried; echo 'apple =' >\"$1\"; fi");
    sandbox.write("$(touch owned).notes", "apple 3 # red\n");
    let edit = |answer| {
        run(
            sandbox
                .command("edit --editor")
                .arg("$(touch owned).notes")
                .env("EDITOR", "sh editor.sh"),
            answer,
        )
    };
    let refused = edit("n\n");
    assert!(
        refused.code == 1 && refused.err.contains("your edits are in"),
        "{refused:?}"
    );
    fs::remove_file(sandbox.path("tried")).unwrap();
    assert_eq!(edit("y\n").code, 0);
    assert_eq!(sandbox.read("$(touch owned).notes"), "apple 4 # red\n");
    assert!(!sandbox.path("owned").exists());
}

#[test]
fn a_flag_may_stand_between_any_two_arguments() {
    let sandbox = Sandbox::new();
    sandbox.write("g.notes", FILE);
    sandbox.write("view", VIEW.replace('3', "4"));
    sandbox.write("both", "==> g.notes <==\nfig = 1\n");
    for (command, own_flag) in [
        ("get f.notes", "--key apple"),
        ("get f.notes g.notes", "--only apple"),
        ("put f.notes view", "--diff"),
        ("put f.notes g.notes both --diff", "--pair key"),
        ("set f.notes apple 4", "--diff"),
        ("unset f.notes apple", "--diff"),
        ("sync f.notes synced", "--raw"),
        ("create view", "--raw"),
        ("match [^]* f.notes", "--bits"),
        ("check notes.boom notes.boom", "-I ."),
        ("lenses f.notes", "--raw"),
    ] {
        let (words, flags) = (
            Vec::from_iter(command.split(' ')),
            format!("-l notes.boom {own_flag}"),
        );
        let run_with_flags_at = |place: usize| {
            let line = [&words[..place], &[&*flags], &words[place..]]
                .concat()
                .join(" ");
            let ran = sandbox.run(&line, "");
            assert_eq!(ran.code, 0, "{line}: {}", ran.err);
            ran.out
        };
        let expected = run_with_flags_at(words.len());
        for place in 1..words.len() {
            assert_eq!(run_with_flags_at(place), expected, "{command}, at {place}");
        }
    }
    let ran = sandbox.run("put f.notes --in-place", "");
    assert!(ran.code == 2 && ran.err.contains("needs a VIEW"), "{ran:?}");
}
