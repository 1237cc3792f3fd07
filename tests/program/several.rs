//! One view of several files.

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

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
    if sandbox.program("git").arg("--version").output().is_err() {
        return eprintln!("skipped: git is not installed");
    }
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
