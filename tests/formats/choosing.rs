//! Finding a lens, the user's own lenses, and what is said when a choice is wrong.

use crate::Folder;

const SCORES: &str = r##"module Scores =
open Lines
let description = "Players"
let globs = #{string}["*.scores"; "*.csv"]
let signature = "SCORES" . ANY
let main = records (comment ("#" | "SCORES")) <key [a-z]+ . del (" " . [0-9]+) . eol>
"##;

#[test]
fn a_lens_of_ones_own_is_listed_matched_and_can_use_the_built_in_modules() {
    let folder = Folder::new();
    folder.write("lenses/scores.boom", SCORES);
    let listed = folder.text("lenses");
    assert!(
        listed
            .lines()
            .any(|line| line.starts_with("scores ") && line.ends_with(" Players"))
    );
    for (name, text) in [
        ("a.scores", "# x\nada 3\n"),
        ("a.csv", "ada 3\n"),
        ("a", "SCORES\nada 3\n"),
    ] {
        folder.write(name, text);
        assert_eq!(folder.text(&format!("get {name}")), "ada\n");
    }
}

#[test]
fn a_lens_of_ones_own_overrides_the_built_in_one_of_its_name() {
    let folder = Folder::new();
    folder.write(
        "lenses/hosts.boom",
        "module Hosts =\nlet main = ins \"mine: \" . ANY\n",
    );
    folder.write("hosts", "::1 a\n");
    assert_eq!(folder.text("get hosts"), "mine: ::1 a\n");
    assert_eq!(
        folder
            .text("lenses")
            .lines()
            .filter(|line| line.starts_with("hosts"))
            .count(),
        1
    );
}

#[test]
fn only_the_lens_in_use_is_loaded() {
    let folder = Folder::new();
    let broken = "let main = [a]* . del [a]*\n";
    folder.write("lenses/ini.boom", format!("module Ini =\n{broken}"));
    folder.write("a.csv", "a,b\n");
    folder.write("a.ini", "");
    assert_eq!(folder.text("get a.csv"), "a\tb\n");
    assert!(folder.refusal("get a.ini", 1).contains("ambiguous"));
}

#[test]
fn a_wrong_choice_is_answered_with_the_choices() {
    let folder = Folder::new();
    folder.write("a.csv", "name,e-mail\nx,y\n");
    for (options, message) in [
        (
            "--arg colums=name",
            "the lens csv has no parameter \"colums\"; it has delimiter, columns",
        ),
        (
            "--arg delimiter=, --arg columns=name,mail",
            "--arg columns=name,mail: there is no column \"mail\"; the columns are name, e-mail (or 1 to 2)",
        ),
        ("--arg columns=3", "there is no column \"3\""),
        ("--arg columns=name,1", "the column \"1\" is named twice"),
        (
            "--arg delimiter=:",
            "the choices are auto, tab, \",\", \";\" and \"|\"",
        ),
        (
            "-l crontab --arg user=maybe",
            "the choices are yes, no and auto",
        ),
        (
            "-l grep --arg pattern=(a",
            "--arg pattern=(a: the pattern \"(a\" is not valid",
        ),
        ("-l cvs", "the lenses are bibtex, "),
    ] {
        let said = folder.refusal(&format!("get a.csv {options}"), 2);
        assert!(
            said.contains(message) && said.lines().count() == 1,
            "{said}"
        );
    }
    folder.write("letter", "Dear all\n");
    let said = folder.refusal("get letter", 1);
    assert!(said.contains("try --lens with one of plain, "), "{said}");
}

#[test]
fn a_lens_that_reads_little_of_a_file_is_not_chosen() {
    let folder = Folder::new();
    let fonts = "<?xml version=\"1.0\"?>\n<fontconfig>\n\t<dir>/usr/share/fonts</dir>\n\t<dir>~/.fonts</dir>\n</fontconfig>\n";
    for (name, text, used) in [
        ("requirements.txt", "flask==3.0\nrich>=13\n", Some("items")),
        ("list", "flask==3.0\nrich==13\n", None),
        ("Makefile", "CC = gcc\nFLAGS = -O2\n", None),
        ("rules", "cc = gcc\nall:\n\t$(cc) a.c\n", None),
        ("rules", "CC=gcc\nall:\n\t$(CC) a.c\n", None),
        ("a.toml", "a = \"\"\"\nnever, ever\nclosed!\n", None),
        ("a.toml", "?\na = 1\nb = 2\n", Some("toml")),
        ("run", "#!/bin/sh\nname=shop ; echo $name\n", None),
        ("run", "#!/bin/sh\nNAME=shop\n", None),
        ("hook", "A=1\nB=2\nif a; then\n  C=3\nfi\n", None),
        ("fonts.conf", fonts, Some("xml")),
        (
            "dirs.conf",
            "</usr/share/fonts>\n</opt/fonts>\n</srv/fonts>\n",
            None,
        ),
        (
            "nsswitch.conf",
            "# Names\npasswd:  files systemd\nhosts:   files dns\n",
            Some("words"),
        ),
        (
            "pam.d/passwd",
            "# PAM\n\n@include common-password\n",
            Some("words"),
        ),
        ("notes/passwd", "Ask at the desk.\n", None),
        (
            "sysctl.conf",
            "# Forward\n#net.ipv4.ip_forward=1\n",
            Some("ini"),
        ),
        ("other.conf", "# Forward\n#forward=1\n", Some("ini")),
    ] {
        folder.write(name, text);
        let listed = folder.text(&format!("lenses {name}"));
        let marked = listed.lines().find(|line| line.contains("<- used"));
        assert_eq!(
            marked.and_then(|line| line.split(' ').next()),
            used,
            "{name}"
        );
        assert_eq!(
            folder.run(&format!("get {name}")).status.success(),
            used.is_some()
        );
    }
    let said = folder.refusal("get notes/passwd", 1);
    assert!(
        said.contains(
            "passwd is for its name, but understands too little of it, beginning with line 1"
        ),
        "{said}"
    );
    folder.write("view", "a = 1\n");
    assert!(folder.text("put sysctl.conf view").ends_with("\na = 1\n"));
}

#[test]
fn the_list_for_a_file_says_which_lens_is_used_and_why() {
    let folder = Folder::new();
    folder.write("a.service", "[Unit]\n");
    folder.write("names", "::1 localhost\n");
    for (name, lens, why) in [
        (
            "a.service",
            "ini ",
            "<- used, in the dialect systemd: the name matches *.service",
        ),
        ("names", "hosts ", "<- used: the content has its signature"),
    ] {
        let listed = folder.text(&format!("lenses {name}"));
        let first = listed.lines().next().unwrap();
        assert!(first.starts_with(lens) && first.ends_with(why), "{listed}");
    }
}

#[test]
fn a_faulty_signature_hides_no_other() {
    let folder = Folder::new();
    folder.write("lenses/a.boom", "module A =\nlet signature = nothing\n");
    folder.write(
        "lenses/b.boom",
        "module B =\nlet signature = Lensed.refuse{regexp} \"no\"\n",
    );
    folder.write("lenses/scores.boom", SCORES);
    folder.write("a", "SCORES\nada 3\n");
    assert_eq!(folder.text("get a"), "ada\n");
}
