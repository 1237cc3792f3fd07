//! One view of several files.

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

use crate::sandbox::keys::{REPLACE, SAVE};
use crate::sandbox::{Sandbox, run};

const VIEW: &str = "==> p/a.ini <==\n[db]\nhost = old\nport = 1\n==> p/sub/b.env <==\nHOST = old\n==> p/sub/c.txt <==\n\\==> p/z.notes <==\nold\n==> p/z.notes <==\nfig = 1\n";

pub fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path("p/sub")).unwrap();
    for (name, text) in [
        ("p/a.ini", "; Top\r\n[db]\r\nhost=old\r\nport=1\r\n"),
        ("p/sub/b.env", "HOST='old' # why\n"),
        ("p/sub/c.txt", "==> p/z.notes <==\nold"),
        ("p/z.notes", "fig 1 # ripe\n"),
        ("p/blob.ini", "\0"),
        ("p/code.rs", "fn old() {}\n"),
        ("p/.hidden.ini", "a=old\n"),
        ("p/skipped.ini", "a=old\n"),
        ("p/.ignore", "skipped.*\n"),
    ] {
        sandbox.write(name, text);
    }
    sandbox
}

#[test]
fn a_folder_shows_each_file_once_through_its_own_lens() {
    let sandbox = project();
    fs::hard_link(sandbox.path("p/a.ini"), sandbox.path("p/twin.ini")).unwrap();
    symlink("p/z.notes", sandbox.path("link.notes")).unwrap();
    let ran = sandbox.run("get p link.notes p/a.ini", "");
    assert_eq!((ran.code, &*ran.out), (0, VIEW));
    assert_eq!(
        ran.err,
        "lensed: passed over 1 binary file, 1 file with no lens\n"
    );
    assert_eq!(
        sandbox.run("get p --only (?i)host", "").out,
        "==> p/a.ini <==\n[db]\nhost = old\n==> p/sub/b.env <==\nHOST = old\n"
    );
    assert_eq!(
        sandbox.run("get ./p -l grep --arg pattern=fn|fig", "").out,
        "==> p/code.rs <==\nfn old() {}\n==> p/z.notes <==\nfig 1 # ripe\n"
    );
    assert_eq!(sandbox.run("get p missing.ini", "").code, 2);
    assert_eq!(sandbox.run("get p -l nonsense", "").code, 2);
}

#[test]
fn a_file_that_does_not_fit_is_named_and_the_rest_are_shown() {
    let sandbox = project();
    sandbox.write("p/bad.notes", "?\n");
    let ran = sandbox.run("get p", "");
    assert_eq!((ran.code, &*ran.out), (0, VIEW));
    assert!(
        ran.err.starts_with("p/bad.notes:1:1: ") && ran.err.contains("1 file that could not"),
        "{}",
        ran.err
    );
    assert_eq!(sandbox.run("get p/a.ini p/bad.notes", "").code, 1);
}

#[test]
fn only_the_files_that_changed_are_written() {
    let sandbox = project();
    let file = |name| sandbox.path(name).metadata().unwrap().ino();
    let untouched = file("p/z.notes");
    assert_eq!(sandbox.run("put p - --diff", VIEW).out, "");
    let ran = sandbox.run("put p - --in-place", &VIEW.replace("old", "new"));
    assert_eq!((ran.code, &*ran.err), (0, ""));
    assert_eq!(
        ["p/a.ini", "p/sub/b.env", "p/sub/c.txt"].map(|name| sandbox.read(name)),
        [
            "; Top\r\n[db]\r\nhost=new\r\nport=1\r\n",
            "HOST='new' # why\n",
            "==> p/z.notes <==\nnew"
        ]
    );
    assert_eq!(file("p/z.notes"), untouched);

    let ran = sandbox.run(
        "put p - -i --only port",
        "==> p/a.ini <==\n[db]\nport = 2\n",
    );
    assert_eq!(
        (ran.code, &*sandbox.read("p/a.ini")),
        (0, "; Top\r\n[db]\r\nhost=new\r\nport=2\r\n")
    );
    assert_eq!(sandbox.read("p/z.notes"), "fig 1 # ripe\n");
}

#[test]

fn the_diff_is_one_patch_that_git_applies() {
    let (sandbox, edited) = (project(), VIEW.replace("old", "new"));
    let patch = sandbox.run("put ./p - --diff", &edited).out;
    assert!(
        patch.starts_with("--- a/p/a.ini\n+++ b/p/a.ini\n"),
        "{patch}"
    );
    assert_eq!(sandbox.run("get p", "").out, VIEW);
    let applied = run(sandbox.program("git").arg("apply"), &patch);
    assert_eq!(
        (applied.code, sandbox.run("get p", "").out),
        (0, edited),
        "{}",
        applied.err
    );
}

#[test]
fn one_bad_part_keeps_every_file_from_being_written() {
    let (sandbox, edited) = (project(), VIEW.replace("old", "new"));
    for (view, message) in [
        (edited.replace("fig = 1", "fig"), "standard input:11:4: "),
        (
            format!("{edited}==> f.notes <==\n"),
            "standard input:12:1: \"f.notes\" is not one of the files",
        ),
        (
            format!("{edited}==> p/../f.notes <==\n"),
            "is not one of the files",
        ),
        (
            format!("{edited}==> ./p/z.notes <==\nfig = 1\n"),
            "has a header already",
        ),
        (format!("{edited}==> p/blob.ini <==\n"), "it is binary"),
        (
            format!("stray\n{edited}"),
            "standard input:1:1: expected a header",
        ),
    ] {
        let ran = sandbox.run("put p - --in-place", &view);
        assert!(ran.code == 1 && ran.err.contains(message), "{ran:?}");
        assert_eq!(sandbox.run("get p", "").out, VIEW);
    }
    assert_eq!(sandbox.run("put p -", VIEW).code, 2);
}

#[test]
fn a_failed_write_says_which_files_were_saved_and_keeps_the_view() {
    let sandbox = project();
    sandbox.write(
        "p/sub/b.env",
        format!("{}HOST=old\n", "# padding\n".repeat(1000)),
    );
    let script = r#"ulimit -f 8; exec "$0" put p - --in-place --config config.toml"#;
    let (mut command, edited) = (sandbox.program("sh"), VIEW.replace("old", "new"));
    let ran = run(
        command.args(["-c", script, env!("CARGO_BIN_EXE_lensed")]),
        &edited,
    );
    assert!(
        ran.code == 2
            && ran
                .err
                .contains("saved: p/a.ini\nlensed: not saved: p/sub/b.env, p/sub/c.txt\n"),
        "{ran:?}"
    );
    let kept = ran.err.split_whitespace().last().unwrap();
    assert_eq!(sandbox.run(&format!("put p {kept} --in-place"), "").code, 0);
    assert_eq!(sandbox.run("get p", "").out, edited);
}

#[test]
fn nested_files_share_a_program_and_each_is_read_in_its_own_way() {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path("k")).unwrap();
    let files = [
        ("k/a.json", "{\"image\": \"old\", \"n\": 1}\n"),
        ("k/b.jsonl", "{\"image\": \"old\"}\n"),
        (
            "k/c.yaml",
            "c:\n- name: x\n  image: old # pinned\n- name: y\n",
        ),
        ("k/d.yaml", "kind: A\n---\nimage: old\nkind: B\n"),
    ];
    for (name, text) in files {
        sandbox.write(name, text);
    }
    let view = sandbox.run("get k --only image", "").out;
    assert_eq!(
        view,
        "==> k/a.json <==\nimage = \"old\"\n==> k/b.jsonl <==\n[0].image = \"old\"\n\
         ==> k/c.yaml <==\nc[0].image = \"old\"\n==> k/d.yaml <==\n[1].image = \"old\"\n"
    );
    let ran = sandbox.run(
        "put k - --only image --in-place",
        &view.replace("old", "new"),
    );
    assert_eq!(ran.code, 0, "{ran:?}");
    for (name, text) in files {
        assert_eq!(sandbox.read(name), text.replace("old", "new"));
    }
}

#[test]
fn a_retry_under_a_filter_puts_back_only_what_was_not_saved() {
    let (sandbox, padding) = (Sandbox::new(), "# padding\n".repeat(1000));
    sandbox.write("a.env", "A=old\nB=1\n");
    sandbox.write("b.env", format!("{padding}A=old\n"));
    sandbox.write("view", "==> a.env <==\nA = new\n==> b.env <==\nA = new\n");
    let put = |view: &str| format!("put a.env b.env {view} --only old --in-place");
    let script = format!(r#"ulimit -f 8; exec "$0" {}"#, put("view"));
    let ran = run(
        sandbox
            .program("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_lensed")]),
        "",
    );
    assert!(ran.err.contains("not saved: b.env"), "{ran:?}");
    let again = sandbox.run(&put("view"), "");
    assert!(
        again.code == 1
            && again
                .err
                .starts_with("view:2:1: the file has this line already"),
        "{again:?}"
    );
    assert_eq!(
        sandbox
            .run(&put(ran.err.split_whitespace().last().unwrap()), "")
            .code,
        0
    );
    assert_eq!(sandbox.read("a.env"), "A=new\nB=1\n");
    assert_eq!(sandbox.read("b.env"), format!("{padding}A=new\n"));
}

#[test]
fn a_second_file_that_is_taken_for_the_view_loses_no_text() {
    for [first, old, second, other] in [
        [".env", "A=1\n", ".env.prod", "A=2\n"],
        ["a.txt", "one\n", "b.txt", "two\n"],
        ["a.ini", "[s]\na = 1\n", "b.ini", "[t]\nb = 1\n"],
    ] {
        let (sandbox, put) = (Sandbox::new(), format!("put {first} {second} --in-place"));
        sandbox.write(first, old);
        sandbox.write(second, other);
        let ran = sandbox.run(&put, &sandbox.run(&format!("get {first} {second}"), "").out);
        assert!(
            ran.code == 2 && ran.err.contains("end the files with -"),
            "{ran:?}"
        );
        assert_eq!(sandbox.read(first), old);
        let ran = sandbox.run(&put, "");
        assert!(
            ran.code == 0 && ran.err.contains(&format!("old text is in {first}~")),
            "{ran:?}"
        );
        assert_eq!(
            [first, &format!("{first}~")].map(|name| sandbox.read(name)),
            [other, old]
        );
    }
    let sandbox = Sandbox::new();
    sandbox.write("a.env", "A=1\nB=2\n");
    sandbox.write("view.env", "A = 1\nB = 3\n");
    let ran = sandbox.run("put a.env view.env --in-place", "unread");
    assert_eq!(
        (ran.code, &*ran.err, &*sandbox.read("a.env")),
        (0, "", "A=1\nB=3\n")
    );
    assert!(!sandbox.path("a.env~").exists());
}

#[test]
fn the_grep_lens_renames_its_own_pattern() {
    let sandbox = Sandbox::new();
    let texts = [
        (
            "a.c",
            "old_name();\nnew_name();\n\nold_name();\n}\nint old_name;",
        ),
        ("b.c", "x\r\nold_name\r\ny\r\n"),
    ];
    texts
        .iter()
        .for_each(|(name, text)| sandbox.write(name, text));
    let grep = "-l grep --arg pattern=old_name";
    let view = sandbox.run(&format!("get a.c b.c {grep}"), "").out;
    let ran = sandbox.run(
        &format!("put a.c b.c - -i {grep}"),
        &view.replace("old_", "new_"),
    );
    assert_eq!((ran.code, &*ran.err), (0, ""));
    for (name, text) in texts {
        assert_eq!(sandbox.read(name), text.replace("old_", "new_"));
        sandbox.write(name, text);
    }
    let mut editor = sandbox.edit(&format!("a.c b.c {grep}"));
    editor
        .send(&[REPLACE, "old_\rour_\ra"])
        .expect("Replaced 4")
        .send(&[SAVE]);
    for (name, text) in texts {
        sandbox.expect(name, &text.replace("old_", "our_"));
    }
}

#[test]
fn every_diff_applies_to_a_file_in_a_folder_in_any_encoding() {
    let sandbox = project();
    let forms: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect()
        },
    ];
    sandbox.write("one", "A = Ċ\nB = 3\n");
    sandbox.write("several", "==> p/u.env <==\nA = Ċ\nB = 3\n");
    for form in forms {
        for (command, strip) in [
            ("put p/u.env one", "-p0"),
            ("put p several", "-p1"),
            ("set p/u.env B 3", "-p1"),
        ] {
            sandbox.write("p/u.env", form("A=Ċ\nB=2\n"));
            let patch = sandbox.command(command).arg("--diff").output().unwrap();
            sandbox.write("patch", patch.stdout);
            let applied = run(sandbox.program("git").args(["apply", strip, "patch"]), "");
            assert_eq!(applied.code, 0, "{command}: {}", applied.err);
            assert_eq!(
                fs::read(sandbox.path("p/u.env")).unwrap(),
                form("A=Ċ\nB=3\n")
            );
        }
    }
}

#[test]
fn files_that_share_a_lens_show_as_each_does_alone() {
    let (sandbox, mut alone) = (Sandbox::new(), String::new());
    fs::create_dir(sandbox.path("d")).unwrap();
    for (name, text) in [
        ("d/a.conf", "a = 1 ; b\n"),
        ("d/a.env", "A='$HOME'\n"),
        ("d/a.ini", "[a]\nb = 1 ; c\n"),
        ("d/a.txt", "A=1\n"),
        ("d/b.conf", "a 1\n"),
        ("d/b.env", "A='$HOME'\nB=$HOME\n"),
        ("d/b.ini", "[PHP]\nb = 1 ; c\n"),
        ("d/b.txt", "Some words.\n"),
        ("d/c.env", "C=3\n"),
        ("d/php.ini", "[a]\nb = 1 ; c\n"),
        ("d/requirements.txt", "A=1\n"),
    ] {
        sandbox.write(name, text);
        alone += &format!(
            "==> {name} <==\n{}",
            sandbox.run(&format!("get {name}"), "").out
        );
    }
    assert_eq!(sandbox.run("get d", "").out, alone);
}

#[test]
fn the_person_s_own_editor_gets_one_view_and_changes_made_meanwhile_are_merged() {
    let sandbox = project();
    let edit = |editor: &str| run(sandbox.command("edit p --editor").env("EDITOR", editor), "");
    let ran = edit("sed -i -e s/old/new/ -e s/fig.*/fig/");
    assert!(
        ran.code == 1 && ran.err.contains("your edits are in"),
        "{ran:?}"
    );
    assert_eq!(sandbox.run("get p", "").out, VIEW);
    let ran = edit("sed -i s/port=1/port=2/ p/a.ini; sed -i s/1/2/ p/z.notes; sed -i s/old/new/");
    assert_eq!(ran.code, 0, "{ran:?}");
    assert_eq!(
        sandbox.run("get p", "").out,
        VIEW.replace("old", "new").replace('1', "2")
    );
}

#[test]
fn a_conflict_in_the_last_file_keeps_the_first_from_being_written() {
    let sandbox = project();
    let editor = "sed -i s/1/3/ p/z.notes; sed -i s/1/2/";
    let ran = run(sandbox.command("edit p --editor").env("EDITOR", editor), "");
    assert!(
        ran.code == 1
            && ran
                .err
                .contains("would undo another program's change to p/z.notes"),
        "{ran:?}"
    );
    assert_eq!(
        sandbox.run("get p", "").out,
        VIEW.replace("fig = 1", "fig = 3")
    );
}
